"""A panel of levers, each a slider with a typed value, its base and a reset.

It is one browser component rather than a slider, a number box and a button for each lever: that
is what fits a dozen levers on a projector and keeps a move quick.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

import streamlit as st

from core.study.lever import Lever

from ..shell import session
from .components import component
from .widgets import guarded

_DRAWN = ("key", "label", "base", "low", "high", "step", "unit", "title", "hint", "least", "most")


@dataclass(frozen=True)
class Group:
    title: str
    levers: Sequence[Lever[object]]
    colour: str = ""
    open: bool = True


def panel(
    key: str,
    groups: list[Group],
    positions: Mapping[str, float],
    on_move: Callable[[dict[str, float]], None],
) -> None:
    """Positions are by the lever's key. `on_move` gets the new ones, before the page runs again."""
    known = _by_key(groups)

    def moved() -> None:
        move = st.session_state[key].get("moved") or {}
        values, session.current().dragging = move.get("values", {}), bool(move.get("dragging"))
        on_move({k: known[k].checked(float(v)) for k, v in values.items() if k in known})

    confirmed = (st.session_state.get(key, {}).get("moved") or {}).get("stamp")
    data = [
        {"title": group.title, "colour": group.colour, "open": group.open}
        | {"sliders": _sliders(group.levers, positions)}
        for group in groups
    ]
    component("sliders")(
        key=key, data={"groups": data, "confirmed": confirmed}, on_moved_change=guarded(moved)
    )


def held(key: str) -> dict[str, float]:
    """The positions that the page's settings hold under this key."""
    return session.settings().positions.get(key, {})


def remembered_panel(key: str, groups: list[Group], held_as: str = "") -> dict[str, float]:
    """Every lever's position. They are held among the page's settings, under `held_as` or its key."""
    name, positions = held_as or key, {}

    def placed(lever: Lever[object]) -> Lever[object]:
        # A link can hold what the panel would have refused.
        position = held(name).get(lever.key, lever.base)
        reason = position != lever.base and lever.refusal(position)
        positions[lever.key] = lever.base if reason else position
        if reason:
            return replace(lever, hint=f"{lever.words(position)} was not used. {reason}")
        return lever

    def hold(moved: dict[str, float]) -> None:
        session.set_entry("positions", name, held(name) | moved)

    panel(key, [replace(own, levers=[*map(placed, own.levers)]) for own in groups], positions, hold)
    return positions


def moved_lines(groups: list[Group], positions: Mapping[str, float]) -> list[str]:
    """Each lever that is off its base, in words."""
    return [
        f"{lever.title} {lever.words(positions[key])}"
        + f", from {lever.words(lever.base)}" * bool(lever.base)
        for key, lever in _by_key(groups).items()
        if positions[key] != lever.base
    ]


def _by_key(groups: list[Group]) -> dict[str, Lever[object]]:
    return {lever.key: lever for group in groups for lever in group.levers}


def _sliders(
    levers: Sequence[Lever[object]], positions: Mapping[str, float]
) -> list[dict[str, object]]:
    """What the browser draws. A group with no main lever shows them all."""
    folds = any(lever.main for lever in levers)
    return [
        {name: getattr(lever, name) for name in _DRAWN}
        | {
            "value": positions.get(lever.key, lever.base),
            "caption": f"today {lever.words(lever.base)}"
            if lever.caption is None
            else lever.caption,
            "more": folds and not lever.main,
            "too_low": lever.refusal(-inf),
            "too_high": lever.refusal(inf),
        }
        for lever in sorted(levers, key=lambda lever: not lever.main)
    ]
