"""Asking for the cost that keeps a scenario out of the ranking, one scenario at a time."""

from collections.abc import Callable

import streamlit as st

from core.report.answer import period_words
from core.report.ranking import Ranking, gains_for_nothing
from core.study.schema import NewMode, Scenario
from core.study.study import Study
from core.study.validation import validated

from ..parts import show, widgets
from ..scenarios import costs
from ..shell import state


def ask(study: Study, ranking: Ranking) -> None:
    result = next((own.result for own in ranking.scenarios if own.cost is None), None)
    if result is None or result.outcome.bill is None:
        return
    definition, scenario, after = study.definition, result.scenario, result.outcome
    new = next((key for key in result.outcome.bill.uncosted if key in scenario.new_modes), None)
    if new is not None:

        def running(cost: float) -> dict[str, object]:
            mode = validated(NewMode, scenario.new_modes[new].plain() | {"operating_cost": cost})
            return {"new_modes": scenario.new_modes | {new: mode}}

        unit = f"{definition.currency}{period_words(definition)}".strip()
        _field(f"Cost of running {after.labels[new]} in {result.title}", unit, scenario, running)
    elif gains_for_nothing(definition, scenario):
        unit = f"{definition.currency} a year".strip()
        _field(f"Cost of {result.title}", unit, scenario, lambda cost: {"yearly_cost": cost})
    else:
        costs.ask(study, scenario, ranking.found[0].outcome, after)


def _field(
    label: str, unit: str, scenario: Scenario, keys: Callable[[float], dict[str, object]]
) -> None:
    """The cost goes to that scenario alone: whatever else is on the levers stays there."""

    def give(cost: float | None) -> None:
        if cost is None:
            return

        def costed(other: Scenario) -> Scenario:
            return other.but(**keys(cost)) if other.same_as(scenario) else other

        project = state.project()
        kept = {key: costed(other) for key, other in project.kept.items()}
        state.update(scenario=costed(project.scenario), kept=kept)

    label += f" ({unit})" * bool(unit)
    widgets.bound(
        st.number_input,
        show.literal(label),
        f"unranked {label}",
        None,
        give,
        value=None,
        min_value=0.0,
        format="%g",
        width=420,
    )
