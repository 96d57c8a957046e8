"""Limiting a change or a new mode to a place or a group."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from core.analysis.levers import AttributeControl, levers
from core.analysis.places import counts_both_directions
from core.editing.amounts import price_in
from core.editing.grids import formula_in
from core.errors import InputError, counted
from core.logit.evaluate import evaluate
from core.report.describe import measure_words
from core.study.expressions import column_formula
from core.study.lever import PolicyControl, ScenarioLever
from core.study.policies import Parking, measures
from core.study.privacy import FEWEST_RESPONDENTS, viewer_groups
from core.study.schema import Change, Scenario
from core.study.study import Study
from core.study.validation import validated
from core.tables.table import slug
from core.zones.region import Region

from ..parts import amounts, show, widgets
from ..shell import session, viewers
from ..shell.session import Memo

_TESTS = {"<": "is under", ">=": "is at least", "==": "is", "!=": "is not"}
_PICKED = Memo[list[str]]()
_WAYS = {"to": "To zones", "from": "From", "between": "Between"}
_HOWS = {"multiply": "By percent", "add": "By an amount", "set": "To a value"}
_ASKED = {"parking": "Price of a stay", "fare_cap": "Most for one trip", "protected": "Of the way"}


class Effect(NamedTuple):
    """What she has chosen to change."""

    policy: str  # the key of the change that names it
    keys: Callable[[], dict[str, Any]]  # gives all of its keys, but for its limit


def picked_zones(region: Region) -> list[str]:
    """On the map or in the list, which show the same pick."""
    zones = _PICKED.get(session.work().id) or []
    return zones if {*zones} <= {*region.zones.labels} else []


def pick_zones(zones: list[str]) -> None:
    _PICKED.put(session.work().id, zones)


def _between(way: str, zones: list[str]) -> dict[str, Any]:
    return {
        "origins": zones if way != "to" else None,
        "destinations": zones if way != "from" else None,
    }


def for_picked_zones(study: Study, scenario: Scenario, region: Region) -> None:
    """One row, beside the map, that turns a pick into a cordon or a local change."""
    if not (zones := picked_zones(region)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"), show.problems():
        effect = _effect(study, scenario, "picked", cordon=True, width=170)
        parked = effect.policy == Parking.key
        limits = _stays(study, region, zones, "picked") if parked else [_cordon(region, zones)]
        add = widgets.guarded(_add, study, scenario, effect, limits)
        st.button("Apply", on_click=add, type="primary")
        st.button("Clear", on_click=pick_zones, args=[[]], type="tertiary")


def _others(region: Region, zones: list[str]) -> list[str]:
    return list(np.compress(~region.zones.mask(zones), region.zones.labels).tolist())


def _cordon(region: Region, zones: list[str]) -> dict[str, Any]:
    """Ask which of the picked zones' trips a change is for."""
    ways = {
        "into": "Entering them",
        "to": "Ending there",
        "from": "Starting there",
        "between": "Within them",
    }
    title = f"{counted(len(zones), 'zone')}: trips"
    way = widgets.pick(st.selectbox, title, "picked way", ways, width=150)
    return _between(way, zones) | (
        {"origins": _others(region, zones) or None} if way == "into" else {}
    )


def _stays(study: Study, region: Region, zones: list[str], key: str) -> list[dict[str, Any]]:
    """The trips that share a stay in the picked zones: those there, and any counted back."""
    ways = {"one": "One way only", "both": "There and back"}
    likely = "both" if counts_both_directions(study.today) else "one"
    hint = (
        "Each trip bears half the price of a stay. Commutes, or a morning peak, run one way only. "
        "A whole day's trips run there and back, so those that leave these zones pay too."
    )
    title = f"{counted(len(zones), 'zone')}: trips run"
    way = widgets.pick(st.selectbox, title, f"{key} stay", ways, likely, width=160, help=hint)
    rest = _others(region, zones)
    back = [{"origins": zones, "destinations": rest}] if way == "both" and rest else []
    return [{"destinations": zones}, *back]


def _add(study: Study, scenario: Scenario, effect: Effect, limits: list[dict[str, Any]]) -> None:
    added = (validated(Change, effect.keys() | limit) for limit in limits)
    revised = scenario.but(changes=(*scenario.changes, *added))
    viewers.admit(study, revised)
    evaluate(study, revised)
    session.set_scenario(revised)
    pick_zones([])


def can_limit(study: Study) -> bool:
    return bool(viewer_groups(study) if viewers.aggregates_only(study) else _variables(study))


def _variables(study: Study) -> dict[str, str]:
    """What a condition can test, as formulas with their titles."""
    markets = study.markets
    names = [
        *dict.fromkeys(
            name for segment in study.definition.segments.values() for name in segment.values
        ),
        *markets.columns(),
    ]
    found = {column_formula(name): name.replace("_", " ") for name in names}
    if isinstance(markets, Region) and markets.zones.table:
        for end in ("origin", "destination"):
            keys = {slug(heading): heading for heading in markets.zones.table.columns}
            found |= {
                f"{end}.{key}": f"{heading.replace('_', ' ')} at the {end}"
                for key, heading in keys.items()
                if column_formula(key) == key
            }
    return found


def limit_input(study: Study, key: str) -> dict[str, Any] | None:
    """The limit as described so far; None until it is complete."""
    if viewers.aggregates_only(study):
        where = widgets.pick(st.selectbox, "For the group", f"{key} group", viewer_groups(study))
        show.caption(
            f"The study's own groups, and bands of {FEWEST_RESPONDENTS} or more respondents."
        )
        return {"where": where}
    if isinstance(study.markets, Region):
        way = widgets.pick(
            st.segmented_control, "For trips", f"{key} way", _WAYS | {"if": "A condition"}
        )
        if way != "if":
            zones, labels = picked_zones(study.markets), study.markets.zones.labels
            widgets.bound(
                st.multiselect,
                "Zones",
                f"{key} zones",
                zones,
                pick_zones,
                options=labels,
                wrap=True,
            )
            return _between(way, zones) if zones else None
    variables = _variables(study)
    likely = next((name for name in variables if "income" in name.lower()), None)
    variable = widgets.pick(
        st.selectbox, "For travellers whose", f"{key} variable", variables, likely
    )
    with st.container(horizontal=True, wrap=False):
        test = widgets.pick(
            st.selectbox, "Test", f"{key} test", _TESTS, label_visibility="collapsed"
        )
        value = formula_in(
            st.text_input(
                "Limit", key=f"{key} value", placeholder="40", label_visibility="collapsed"
            )
        )
    if value is None:
        return None
    return {
        "where": f"{variable} {test} {value:.15g}"
        if isinstance(value, float)
        else f"{variable} {test} {value!r}"
    }


def limited_changes(study: Study, scenario: Scenario) -> None:
    """The changes that no slider shows, each as a button that removes it."""
    sliders = levers(study, scenario)
    every = measures(scenario)
    for place, measure in enumerate(every):
        if not any(lever.moves.owns(measure[0]) for lever in sliders):
            rest = scenario.but(changes=tuple(chain(*every[:place], *every[place + 1 :])))
            label = show.literal(measure_words(study.definition, scenario, measure))
            st.button(
                label,
                f"limited {place}",
                "Remove this change",
                session.set_scenario,
                [rest],
                icon=":material/close:",
                wrap=True,
            )


def add_limited_change(study: Study, scenario: Scenario) -> None:
    if not can_limit(study):
        return
    form = st.expander(
        "Change for a place or group only", key="limit form", on_change="rerun", type="compact"
    )
    if not form.open:
        return
    with form, show.problems():
        effect, limit = _effect(study, scenario, "limit"), limit_input(study, "limit")
        limits = [ends := limit or {}]
        to_zones = ends.get("destinations") and not ends["origins"]
        if effect.policy == Parking.key and to_zones and isinstance(study.markets, Region):
            limits = _stays(study, study.markets, ends["destinations"], "limit")
        add = widgets.guarded(_add, study, scenario, effect, limits)
        st.button("Add this change", on_click=add, disabled=limit is None, type="primary")


def _effect(
    study: Study, scenario: Scenario, key: str, cordon: bool = False, **options: Any
) -> Effect:
    """Ask what changes, and by how much. A `cordon` is offered the policy that suits one first."""
    every = levers(study, scenario, "amount")
    policies = {x.key: x.moves for x in every if isinstance(x.moves, PolicyControl)}
    likely = [x for x in every if x.key in policies and policies[x.key].suits_a_cordon]
    offered = [x for x in every if x.key not in policies or policies[x.key].can_be_limited]
    offered.sort(key=lambda x: not (x.main or x in likely))
    by_key, modes = {x.key: x for x in offered}, study.definition.modes_with(scenario)
    titles = {name: lever.title for name, lever in by_key.items()}
    titles |= {name: f"Close {mode.title(name)}" for name, mode in modes.items()}
    trips = evaluate(study).trips
    first = max(likely, key=lambda x: trips.get(x.moves.mode, 0)).key if likely and cordon else None
    picked = widgets.pick(st.selectbox, "Change", f"{key} lever", titles, first, **options)
    if (lever := by_key.get(picked)) is None:
        return Effect("closed", lambda: {"mode": picked, "closed": True})
    control, width = lever.moves, 130 if options else "stretch"
    if not isinstance(control, AttributeControl):
        start = lever.high if lever.high == lever.most else lever.high / 2
        label = _ASKED.get(control.name, "How much")
        size = _size(lever, f"{key} size {lever.key}", start, label=label, width=width)
        return Effect(
            control.name, lambda: {"mode": control.mode, control.name: control.value_at(size())}
        )
    with st.container(horizontal=True, wrap=False, width=290 if options else "stretch"):
        how = widgets.pick(st.selectbox, "How", f"{key} how", _HOWS)
        unit, least = study.definition.unit_of(control.kind), control.floor
        if how == "multiply":
            unit, least = "%", -100
        elif how == "add":
            least = lever.least if lever.relative else lever.least - lever.position(scenario)
        typed = replace(lever, unit=unit, least=least, relative=how != "set")
        size = _size(typed, f"{key} size {how}", -50.0 if how == "multiply" else 1.0, width=width)
    keys = {"mode": control.mode, "attribute": control.attribute}
    return Effect(
        "attribute", lambda: keys | {how: 1 + size() / 100 if how == "multiply" else size()}
    )


def _size(
    lever: ScenarioLever, key: str, start: float, label: str = "How much", **options: Any
) -> Callable[[], float]:
    """Ask for an amount. It is read at the click, so what was just typed is used or refused."""

    def read(text: str, unit: str) -> float:
        if (size := price_in(text.replace(unit, "") if unit == "%" else text, unit)) is None:
            raise InputError("Say how much.")
        return lever.checked(size)

    held, hold = widgets.kept_value(key, float(start)), partial(widgets.choose, key)
    amounts.money(label, key, held, lever.unit, hold, read, least=None, **options)
    return lambda: read(widgets.value_of(key), lever.unit)
