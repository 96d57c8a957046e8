"""Limiting a change or a new mode to a place or a group."""

from typing import Any

import numpy as np
import streamlit as st

from core.analysis.levers import levers
from core.editing.grids import formula_in
from core.errors import counted
from core.logit.evaluate import evaluate
from core.report.describe import change_words
from core.study.expressions import column_formula
from core.study.privacy import FEWEST_RESPONDENTS, viewer_groups
from core.study.schema import Change, Scenario
from core.study.study import Study
from core.study.validation import validated
from core.tables.table import slug
from core.zones.region import Region

from ..parts import show, widgets
from ..shell import session, viewers
from ..shell.session import Memo

_TESTS = {"<": "is under", ">=": "is at least", "==": "is", "!=": "is not"}
_PICKED = Memo[list[str]]()
_WAYS = {"to": "To zones", "from": "From", "between": "Between"}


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
        effect = _effect(study, scenario, "picked", "charge", width=170)
        ways = {
            "into": "Entering them",
            "to": "Ending there",
            "from": "Starting there",
            "between": "Within them",
        }
        title = f"{counted(len(zones), 'zone')}: trips"
        way = widgets.pick(st.selectbox, title, "picked way", ways, width=150)
        limit = _between(way, zones)
        if way == "into":
            limit["origins"] = (
                np.compress(~region.zones.mask(zones), region.zones.labels).tolist() or None
            )
        add = widgets.guarded(_add, study, scenario, effect | limit)
        st.button("Apply", on_click=add, type="primary")
        st.button("Clear", on_click=pick_zones, args=[[]], type="tertiary")


def _add(study: Study, scenario: Scenario, change: dict[str, Any]) -> None:
    revised = scenario.but(changes=(*scenario.changes, validated(Change, change)))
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
    for place, change in enumerate(scenario.changes):
        if change.limited or change.closed:
            rest = scenario.but(changes=scenario.changes[:place] + scenario.changes[place + 1 :])
            label = show.literal(change_words(study.definition, scenario, change))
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
        add = widgets.guarded(_add, study, scenario, effect | (limit or {}))
        st.button("Add this change", on_click=add, disabled=limit is None, type="primary")


def _effect(
    study: Study, scenario: Scenario, key: str, policy: str = "", **options: Any
) -> dict[str, Any]:
    """`policy` is the kind of lever that is offered first."""
    by_key = {x.key: x for x in sorted(levers(study, scenario), key=lambda x: not x.main)}
    modes = {**study.definition.modes, **scenario.new_modes}
    offered = {name: lever.title for name, lever in by_key.items()}
    offered |= {name: f"Close {mode.title(name)}" for name, mode in modes.items()}
    trips = evaluate(study).trips
    likely = [lever for lever in by_key.values() if lever.policy == policy]
    first = max(likely, key=lambda lever: trips.get(lever.mode, 0)).key if likely else None
    picked = widgets.pick(st.selectbox, "Change", f"{key} lever", offered, first, **options)
    if (lever := by_key.get(picked)) is None:
        return {"mode": picked, "closed": True}
    narrow: dict[str, Any] = {"format": "%g", "width": 110 if options else "stretch"}
    if lever.policy:
        start = float(lever.high / 2 if lever.policy == "charge" else 100)
        label = show.literal(f"How much ({lever.unit})" if lever.unit else "How much")
        size = st.number_input(label, value=start, key=f"{key} size {lever.key}", **narrow)
        return {"mode": lever.mode, lever.policy: lever.policy_value(size)}
    with st.container(horizontal=True, wrap=False, width=270 if options else "stretch"):
        hows = {"multiply": "By percent", "add": "By an amount", "set": "To a value"}
        how = widgets.pick(st.selectbox, "How", f"{key} how", hows, label_visibility="collapsed")
        start = -50.0 if how == "multiply" else 1.0
        size = st.number_input(
            "How much", value=start, key=f"{key} size {how}", label_visibility="collapsed", **narrow
        )
    by = 1 + size / 100 if how == "multiply" else size
    return {"mode": lever.mode, "attribute": lever.attribute, how: by}
