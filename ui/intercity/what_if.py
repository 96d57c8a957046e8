"""What other times and fares would do."""

from dataclasses import replace

import numpy as np
import streamlit as st

from core.classical.intercity.pairs import Pairs
from core.classical.intercity.what_if import Shift, new_pair, pair_levers, what_if
from core.report.charts.regression import policy_chart
from core.report.classical import intercity as report
from core.report.colours import PALETTE
from core.study.lever import Lever

from ..parts import show, sliders, widgets
from .data import Corridors, answer, corridors

_ALL, _NEW = -1, -2


def view() -> None:
    now = corridors()
    left, right = show.stage()
    with left:
        titles = {_ALL: f"All {len(now.pairs)} city pairs", _NEW: "A new pair…"} | dict(
            enumerate(now.pairs.names[:2000])
        )
        picked = widgets.pick(
            st.selectbox, "City pair", "pair", titles, label_visibility="collapsed"
        )
        pairs = (
            _typed_pair(now)
            if picked == _NEW
            else now.pairs
            if picked == _ALL
            else now.pairs.take(np.array([picked]))
        )
        positions, changes = _levers(
            pairs, f"pair {picked} of {now.pairs.fingerprint}", picked != _NEW
        )
        show.caption(
            "Daily trips from Chennai to 26 cities."
            if now.is_chennai
            else f"From {now.table.name}.",
            "A regression on their times and fares says how far a change moves today's shares.",
            "Use your own corridors under Data.",
        )
    result = what_if(now.fit, pairs, positions)

    def policy() -> None:
        figure, numbers = policy_chart(now.fit, result)
        show.chart(figure, "Policy chart", numbers)
        show.caption(
            "Curves are the equation; dots start from each pair's observed share. Shading is beyond the data."
        )

    def target() -> None:
        label = show.literal(f"Share that {pairs.modes[1]} should win (%)")
        bounds = {"min_value": 0.1, "max_value": 99.9, "step": 5.0, "format": "%g"}
        wanted = widgets.kept(st.number_input, label, "target share", 40.0, **bounds)
        show.table(report.target_sheet(now.fit, pairs, positions, wanted / 100))

    with right:
        answer(replace(report.what_if_report(now.fit, result, picked != _NEW), changes=changes))
        views = {"Policy chart": policy} if "cost" in pairs.values else {}
        views |= {
            "What would it take?": target,
            "Trips by pair": lambda: show.table(report.what_if_sheet(result)),
        }
        show.tabs("what if", views)


def _typed_pair(now: Corridors) -> Pairs:
    label = "Trips a day, both modes"
    trips = widgets.kept(st.number_input, label, "new pair trips", 500, min_value=1, step=50)
    stated = {}
    for variable in now.pairs.variables:
        key = f"new pair {variable.key}"
        if variable.key == "long_distance":
            stated[variable.key] = float(widgets.kept(st.toggle, "A long distance", key, True))
        elif variable.key not in ("time", "cost"):
            usual = float(np.median(variable.values))
            stated[variable.key] = widgets.kept(
                st.number_input, show.literal(variable.label), key, usual
            )
    return new_pair(now.fit, now.pairs, trips, stated)


def _levers(pairs: Pairs, key: str, observed: bool) -> tuple[dict[str, float], list[str]]:
    by_mode: dict[str, list[Lever[Shift]]] = {mode: [] for mode in (*pairs.modes, "")}
    for lever in pair_levers(pairs):
        base = f"{'today' if observed else 'typically'} {lever.words(lever.base)}"
        caption = "against today" if len(pairs) > 1 else base
        by_mode[lever.group].append(replace(lever, caption=caption))
    colours = dict(zip(pairs.modes, PALETTE, strict=False))
    groups = [sliders.Group(k, own, colours.get(k, "")) for k, own in by_mode.items() if own]
    positions = sliders.remembered_panel("pair levers", groups, key)
    return positions, sliders.moved_lines(groups, positions)
