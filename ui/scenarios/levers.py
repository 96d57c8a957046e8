"""The controls beside the answer: the study, its scenarios and its levers."""

from dataclasses import replace
from itertools import groupby

import streamlit as st

from core import words
from core.analysis.levers import Lever, Style, levers, round_up, step_for
from core.analysis.new_modes import with_lever
from core.fitting.cost_weight import with_value_of_time
from core.logit.elasticities import fare_elasticities
from core.logit.evaluate import TODAY
from core.logit.profile import value_of_time
from core.report.colours import mode_colours
from core.storage.library import study_paths, study_title
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import sliders, widgets
from ..shell import session

_OPEN_ROWS = 6  # as many as fit beside the answer on a projector


def study_picker() -> None:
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
    offered = {"": TODAY, **work.kept}
    titles = {key: scenario.title(key) if key else "Today" for key, scenario in offered.items()}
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
        label_visibility="collapsed",
    )


def lever_style(study: Study, scenario: Scenario) -> Style:
    """Ask how to move attributes that differ between travellers, if the study has any."""
    if all(lever.style == "value" for lever in levers(study, scenario)):
        return "percent"
    titles: dict[Style, str] = {"percent": "Change by percent", "amount": "Add an amount"}
    return widgets.pick(
        st.segmented_control, "Move levers", "lever_style", titles, label_visibility="collapsed"
    )


def current_levers(study: Study, scenario: Scenario) -> list[Lever]:
    by_amount = session.settings().choices.get("lever_style") == "amount"
    return levers(study, scenario, "amount" if by_amount else "percent")


def lever_groups(study: Study, scenario: Scenario, shown: list[Lever]) -> list[sliders.Group]:
    """A group for each mode. As many are open as fit beside the answer, and any that was changed."""
    colours = mode_colours([*study.definition.modes, *scenario.new_modes])
    groups: list[sliders.Group] = []
    rows = 0
    for mode, members in groupby(shown, lambda lever: lever.mode):
        own = list(members)
        rows += (main := sum(lever.main for lever in own))
        changed = any(lever.owns(change) for lever in own for change in scenario.changes)
        opened = (main > 0 and rows <= _OPEN_ROWS) or not groups or changed
        own_sliders = [
            replace(_slider(study, scenario, x), more=main > 0 and not x.main) for x in own
        ]
        groups.append(sliders.Group(own[0].mode_label, own_sliders, colours[mode], opened))
    return groups


def moved(scenario: Scenario, shown: list[Lever], positions: dict[str, float]) -> Scenario:
    for lever in shown:
        if lever.key in positions:
            scenario = with_lever(scenario, lever, positions[lever.key])
    return scenario


def lever_panel(study: Study, scenario: Scenario) -> None:
    shown = current_levers(study, scenario)
    groups = lever_groups(study, scenario, shown)
    original = session.work().original or study
    # Where fares hardly matter to the model, say why beside the fare, and offer the remedy there.
    weak = _weak_fares(study) or _weak_fares(session.work().published or original)
    fare = next((lever for lever in shown if lever.is_fare and lever.mode in weak), None)
    if (
        fare
        and not session.hosting().read_only
        and (remedy := _value_of_time_slider(study, original, fare.mode))
    ):
        rows = next(
            group.sliders for group in groups if any(s.key == fare.key for s in group.sliders)
        )
        rows.insert([row.key for row in rows].index(fare.key) + 1, remedy)

    def on_move(positions: dict[str, float]) -> None:
        session.set_scenario(moved(session.work().scenario, shown, positions))
        if hourly := positions.get("hour"):
            session.desk().require_editing()
            restored = hourly == round(value_of_time(original) or 0, 2)
            variant = original if restored else with_value_of_time(original, hourly)
            session.change(session.work().trying(variant))

    sliders.panel("levers", groups, on_move)


def _value_of_time_slider(study: Study, original: Study, mode: str) -> sliders.Slider | None:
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
    return sliders.Slider(
        "hour",
        "Value of time",
        round(hourly, 2),
        round(own, 2),
        step,
        round_up(own),
        step,
        f"{currency}/h",
        "Value of time",
        f"study's {words.money(own, currency)} an hour",
        hint,
        least=0.01,
    )


def _weak_fares(study: Study) -> dict[str, float]:
    weakest = max(study.definition.checks.fare_elasticity)
    return {mode: value for mode, value in fare_elasticities(study).items() if weakest < value <= 0}


def _policy_slider(scenario: Scenario, lever: Lever) -> sliders.Slider:
    wait = f"today's wait {words.figure(lever.typical, 2)} min"
    base_text, least, most = {
        "frequency": ("against its plan" if lever.mode in scenario.new_modes else wait, -99.0, 1e4),
        "charge": ("parking or toll, a vehicle", None, None),
        "in_traffic": ("of the route", 0.0, 100.0),
    }[str(lever.policy)]
    return sliders.Slider(
        lever.key,
        lever.label,
        lever.position(scenario),
        lever.base,
        lever.low,
        lever.high,
        lever.step,
        lever.unit,
        lever.title,
        base_text,
        least=least,
        most=most,
    )


def _slider(study: Study, scenario: Scenario, lever: Lever) -> sliders.Slider:
    if lever.policy:
        return _policy_slider(scenario, lever)
    unit = study.definition.unit_of(lever.kind)
    typical = words.with_unit(
        float(f"{lever.typical:.4g}" if lever.style == "value" else f"{lever.typical:.2g}"), unit
    )
    base_text = (
        f"{'base' if lever.mode in scenario.new_modes else 'today'} {typical}"
        if lever.style == "value" and not lever.flat
        else f"typically {typical}"
    )
    hints = []
    factor, added = lever.effect(scenario)
    if lever.style == "percent" and added:
        hints.append(f"Also {words.with_unit(added, unit, sign=True)}.")
    if lever.style == "amount" and factor != 1:
        hints.append(f"Also {words.with_unit(100 * (factor - 1), '%', sign=True)}.")
    if lever.flat:
        hints.append("The same for every trip.")
    least = {"percent": -100.0, "amount": None}.get(
        lever.style, None if lever.kind == "other" else min(lever.typical, 0)
    )
    return sliders.Slider(
        lever.key,
        lever.label,
        lever.position(scenario),
        lever.base,
        lever.low,
        lever.high,
        lever.step,
        lever.unit,
        lever.title,
        base_text,
        " ".join(hints),
        least,
    )
