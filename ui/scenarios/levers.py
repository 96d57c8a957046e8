"""The controls beside the answer: the study, its scenarios and its levers."""

from dataclasses import replace
from itertools import groupby

import streamlit as st

from core import words
from core.analysis.levers import Style, is_fare, levers, of_attributes
from core.analysis.new_modes import with_lever
from core.fitting.cost_weight import with_value_of_time
from core.logit.elasticities import fare_elasticities
from core.logit.evaluate import TODAY
from core.logit.profile import value_of_time
from core.report.colours import mode_colours
from core.storage.library import study_paths, study_title
from core.study.lever import Lever, ScenarioLever, round_up, step_for
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import sliders, widgets
from ..shell import session
from .years import year_picker

_OPEN_ROWS = 6  # as many as fit beside the answer on a projector


def study_picker(with_year: bool = True) -> None:
    with st.container(horizontal=True, wrap=False, gap="xsmall", key="study and year"):
        _studies()
        if with_year:
            year_picker()


def _studies() -> None:
    """Her own studies, saved or open in this tab, and then the published ones."""
    desk, work = session.desk(), session.work()
    own = {e.id: e.name for e in desk.entries() if e.page == "study" and not e.damaged}
    own |= {
        id: item.work.name
        for id, item in desk.open.items()
        if item.work.model and (item.saved or item.work.is_hers)
    }
    titles = {(True, id): f"My studies: {name}" for id, name in own.items()}
    paths = study_paths(session.hosting().studies)
    titles |= {(False, key): study_title(path) for key, path in paths.items()}
    current = (True, work.id) if work.id in own else (False, work.study.published_as or "")
    widgets.choice(
        st.selectbox,
        "Study",
        "study",
        titles,
        current if current in titles else None,
        lambda picked: desk.show((desk.own if picked[0] else desk.example)(picked[1])),
        label_visibility="collapsed",
    )


def scenario_picker() -> None:
    work = session.work()
    offered, nothing = {"": TODAY, **work.kept}, "Do nothing" if work.in_year.future else "Today"
    titles = {key: scenario.title(key) if key else nothing for key, scenario in offered.items()}
    current = next(
        (key for key, scenario in offered.items() if scenario.same_as(work.scenario)), None
    )
    if current is None:
        titles[""] = "↺ Reset"
    widgets.choice(
        st.pills,
        "Scenario",
        "scenario",
        titles,
        current,
        lambda key: session.set_scenario(offered[key or ""]),
        wrap=True,
        required=True,  # or a second click on an option would put it away
        label_visibility="collapsed",
    )


def lever_style(study: Study, scenario: Scenario) -> Style:
    """Ask how to move attributes that differ between travellers, if the study has any."""
    if all(lever.moves.style == "value" for lever in of_attributes(levers(study, scenario))):
        return "percent"
    titles: dict[Style, str] = {"percent": "Change by percent", "amount": "Add an amount"}
    return widgets.pick(
        st.segmented_control, "Move levers", "lever_style", titles, label_visibility="collapsed"
    )


def current_levers(study: Study, scenario: Scenario) -> list[ScenarioLever]:
    by_amount = session.settings().choices.get("lever_style") == "amount"
    return levers(study, scenario, "amount" if by_amount else "percent")


def lever_groups(
    study: Study, scenario: Scenario, shown: list[ScenarioLever]
) -> list[sliders.Group]:
    """A group for each mode. As many are open as fit beside the answer, and any that was changed."""
    colours = mode_colours(
        [*study.definition.modes, *study.committed.new_modes, *scenario.new_modes]
    )
    groups: list[sliders.Group] = []
    rows = 0
    for mode, members in groupby(shown, lambda lever: lever.moves.mode):
        own = list(members)
        rows += (main := sum(lever.main for lever in own))
        changed = any(lever.is_set_in(scenario) for lever in own)
        opened = (main > 0 and rows <= _OPEN_ROWS) or not groups or changed
        groups.append(sliders.Group(own[0].group, own, colours[mode], opened))
    return groups


def positions_in(scenario: Scenario, shown: list[ScenarioLever]) -> dict[str, float]:
    return {lever.key: lever.position(scenario) for lever in shown}


def moved(scenario: Scenario, shown: list[ScenarioLever], positions: dict[str, float]) -> Scenario:
    for lever in shown:
        if lever.key in positions:
            scenario = with_lever(scenario, lever, positions[lever.key])
    return scenario


def lever_panel(study: Study, scenario: Scenario) -> None:
    shown = current_levers(study, scenario)
    groups, now = lever_groups(study, scenario, shown), positions_in(scenario, shown)
    study = study.today  # whose weights are checked, and may be tried anew
    original = session.work().original or study
    # Where fares hardly matter to the model, say why beside the fare, and offer the remedy there.
    weak = _weak_fares(study) or _weak_fares(session.work().published or original)
    fare = next((lever for lever in shown if is_fare(lever) and lever.moves.mode in weak), None)
    if (
        fare
        and not session.hosting().read_only
        and (remedy := _value_of_time_lever(study, original, fare.moves.mode))
    ):
        groups = [_with_after(group, fare, remedy) for group in groups]
        now[remedy.key] = round(value_of_time(study) or 0, 2)

    def on_move(positions: dict[str, float]) -> None:
        session.set_scenario(moved(session.work().scenario, shown, positions))
        if hourly := positions.get("hour"):
            session.desk().require_editing()
            restored = hourly == round(value_of_time(original) or 0, 2)
            variant = original if restored else with_value_of_time(original, hourly)
            session.change(session.work().trying(variant))

    sliders.panel("levers", groups, now, on_move)


def _with_after(group: sliders.Group, fare: ScenarioLever, added: Lever[None]) -> sliders.Group:
    rows = list(group.levers)
    if fare in rows:
        rows.insert(rows.index(fare) + 1, added)
    return replace(group, levers=rows)


def _value_of_time_lever(study: Study, original: Study, mode: str) -> Lever[None] | None:
    hourly, own = value_of_time(study), value_of_time(original)
    if not hourly or not own or own < 0.01:
        return None
    currency = study.definition.currency
    elasticity = words.figure(fare_elasticities(study).get(mode, 0), 2)
    hint = f"The fare elasticity is now {elasticity}; about −0.3 is usual."
    if mode in _weak_fares(study):
        captives = any(segment.captive for segment in study.definition.segments.values())
        hint = (
            f"⚠ Fares move few riders here (elasticity {elasticity}, usually −0.3): the study values "
            f"an hour at {words.money(hourly, currency)}{', and captives cannot switch' * captives}. "
            "Lowering that makes every cost matter more."
        )
    step = step_for(own)
    return Lever(
        "hour",
        "Value of time",
        None,
        round(own, 2),
        step,
        round_up(own),
        step,
        f"{currency}/h",
        least=0.01,
        caption=f"study's {words.money(own, currency)} an hour",
        hint=hint,
    )


def _weak_fares(study: Study) -> dict[str, float]:
    weakest = max(study.definition.checks.fare_elasticity)
    return {mode: value for mode, value in fare_elasticities(study).items() if weakest < value <= 0}
