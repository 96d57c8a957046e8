"""Asking for a missing cost, once, just under where its figure would be."""

from collections.abc import Callable

import streamlit as st

from core import words
from core.editing.amounts import running_cost_in
from core.editing.costs import with_fares_covering, with_operating_cost, with_periods_a_year
from core.logit.evaluate import evaluate
from core.logit.outcome import Outcome
from core.report.figures import period_words
from core.study.schema import NewMode, Scenario
from core.study.study import Study
from core.study.validation import validated

from ..parts import amounts
from ..shell import session

_WIDTH = 360


def ask(study: Study, scenario: Scenario, after: Outcome) -> None:
    bill, definition = after.bill, study.definition
    if bill is None or scenario.empty or after.public_cost is not None:
        return
    editing = not session.hosting().read_only
    mode = next((key for key in bill.uncosted if editing or key in scenario.new_modes), None)
    # A survey's trips belong to no period, so it is asked for a year only when nothing else will do.
    needs_year = editing and bill.periods is None and (definition.period or bill.cost is None)
    if mode is None and not needs_year:
        return
    with st.container(horizontal=True, key="missing_costs"):
        if mode is not None:
            _running_cost(scenario, mode, after.labels[mode])
        if needs_year:
            _year()


def ask_for_year(after: Outcome) -> None:
    """Only where a cost to build, or a yearly one, cannot be added up without it."""
    if after.bill and after.bill.needs_year and not session.hosting().read_only:
        _year()


def ask_for_package(study: Study, scenario: Scenario, after: Outcome, modes: list[str]) -> None:
    """The year, and the running cost of the first of these modes, which the best package needs."""
    editing = not session.hosting().read_only
    if mode := next((key for key in modes if editing or key in scenario.new_modes), None):
        _running_cost(scenario, mode, after.labels[mode])
    if editing and study.definition.appraisal.periods_a_year is None:
        _year()


def _year() -> None:
    study = session.work().study
    amounts.number(
        f"For yearly figures: {words.periods_a_year(study.definition.period)}",
        "missing year",
        None,
        _answered(lambda periods: session.revise_study(with_periods_a_year(study, periods))),
        placeholder="such as 300",
        width=_WIDTH,
    )


def _running_cost(scenario: Scenario, mode: str, label: str) -> None:
    study = session.work().study

    def give(cost: float) -> None:
        if mode in scenario.new_modes:
            costed = validated(NewMode, scenario.new_modes[mode].plain() | {"operating_cost": cost})
            session.give_costs(scenario, new_modes=scenario.new_modes | {mode: costed})
        else:
            session.revise_study(with_operating_cost(study, mode, cost))

    definition = study.definition
    if mode in scenario.new_modes or not evaluate(study).revenue_by_mode.get(mode, 0) > 0:
        title = f"Cost of running {label}{period_words(definition)}"
        field(title, definition.currency, running_cost_in(definition), give)
        return
    amounts.number(
        f"{label} fares cover what % of its running cost?",
        f"missing cover {mode}",
        None,
        _answered(lambda part: session.revise_study(with_fares_covering(study, mode, part / 100))),
        placeholder="such as 60",
        width=_WIDTH,
    )


def field(
    label: str,
    currency: str,
    read: Callable[[str, str], float | None],
    on_answer: Callable[[float], object],
) -> None:
    """An empty box for a sum that is missing."""
    key = f"missing {label}"
    amounts.money(label, key, None, currency, _answered(on_answer), read, width=_WIDTH)


def _answered(on_answer: Callable[[float], object]) -> amounts.OnChange:
    return lambda value: value is None or on_answer(value)
