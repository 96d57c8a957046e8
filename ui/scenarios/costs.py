"""Asking for a missing cost, once, just under where its figure would be."""

from collections.abc import Callable

import streamlit as st

from core import words
from core.editing.costs import with_fares_covering, with_operating_cost, with_periods_a_year
from core.logit.outcome import Outcome
from core.report.figures import period_words
from core.study.schema import NewMode, Scenario
from core.study.study import Study
from core.study.validation import validated

from ..parts import show, widgets
from ..shell import session


def ask(study: Study, scenario: Scenario, today: Outcome, after: Outcome) -> None:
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
            _running_cost(study, scenario, today, mode, show.literal(after.labels[mode]))
        if needs_year:
            _year(study)


def ask_for_year(study: Study, after: Outcome) -> None:
    """Only where a cost to build, or a yearly one, cannot be added up without it."""
    if after.bill and after.bill.needs_year and not session.hosting().read_only:
        _year(study)


def _year(study: Study) -> None:
    field(
        f"For yearly figures: {words.periods_a_year(study.definition.period)}",
        "such as 300",
        lambda periods: session.revise_study(with_periods_a_year(study, periods)),
    )


def _running_cost(study: Study, scenario: Scenario, today: Outcome, mode: str, label: str) -> None:
    def of_new_mode(cost: float) -> None:
        costed = validated(NewMode, scenario.new_modes[mode].plain() | {"operating_cost": cost})
        session.give_costs(scenario, new_modes=scenario.new_modes | {mode: costed})

    unit = show.literal(f"{study.definition.currency}{period_words(study.definition)}".strip())
    amount = f"Cost of running {label}" + f" ({unit})" * bool(unit)
    if mode in scenario.new_modes:
        field(amount, "", of_new_mode)
    elif today.revenue_by_mode[mode] > 0:
        field(
            f"{label} fares cover what % of its running cost?",
            "such as 60",
            lambda part: session.revise_study(with_fares_covering(study, mode, part / 100)),
        )
    else:
        field(amount, "", lambda cost: session.revise_study(with_operating_cost(study, mode, cost)))


def field(label: str, example: str, on_answer: Callable[[float], object]) -> None:
    widgets.bound(
        st.number_input,
        label,  # only the study's own words are escaped: a screen reader speaks the backslashes
        f"missing {label}",
        None,
        lambda value: value is None or on_answer(value),
        value=None,
        min_value=0.0,
        format="%g",
        placeholder=example,
        width=360,
    )
