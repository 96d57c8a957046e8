"""A panel of sliders, each with a typed value, its base and a reset.

It is one browser component rather than a slider, a number box and a button for each lever: that
is what fits a dozen levers on a projector and keeps a move quick.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from core.words import with_unit

from ..shell import session
from .components import component
from .widgets import guarded


@dataclass(frozen=True)
class Slider:
    key: str
    label: str
    value: float
    base: float
    low: float
    high: float
    step: float
    unit: str = ""
    title: str = ""  # its full name, for screen readers
    base_text: str = ""
    hint: str = ""
    least: float | None = 0  # a typed value may pass the slider's ends, but not these
    most: float | None = None
    more: bool = False  # one click below the group's main sliders


@dataclass(frozen=True)
class Group:
    title: str
    sliders: list[Slider]
    colour: str = ""
    open: bool = True


def panel(key: str, groups: list[Group], on_move: Callable[[dict[str, float]], None]) -> None:
    """`on_move` gets the new positions by slider key, before the page runs again."""
    known = {slider.key for group in groups for slider in group.sliders}

    def moved() -> None:
        move = st.session_state[key].get("moved") or {}
        values, session.current().dragging = move.get("values", {}), bool(move.get("dragging"))
        on_move({k: float(v) for k, v in values.items() if k in known and math.isfinite(v)})

    confirmed = (st.session_state.get(key, {}).get("moved") or {}).get("stamp")
    data = [
        vars(group)
        | {"sliders": [_described(group, s) for s in sorted(group.sliders, key=lambda s: s.more)]}
        for group in groups
    ]
    component("sliders")(
        key=key, data={"groups": data, "confirmed": confirmed}, on_moved_change=guarded(moved)
    )


def positions(key: str) -> dict[str, float]:
    """Where the user has put the sliders of a `remembered_panel`."""
    return session.settings().positions.get(key, {})


def remembered_panel(key: str, groups: list[Group], held_as: str = "") -> None:
    """A panel whose positions are held among the page's settings, under `held_as` or its key."""
    name = held_as or key
    panel(key, groups, lambda moved: session.set_entry("positions", name, positions(name) | moved))


def _described(group: Group, slider: Slider) -> dict[str, object]:
    return vars(slider) | {
        "title": slider.title or f"{group.title} {slider.label.lower()}".strip(),
        "base_text": slider.base_text or f"today {with_unit(slider.base, slider.unit)}",
    }


def moved_lines(groups: list[Group]) -> list[str]:
    """Each slider that is off its base, in words."""
    lines = []
    for group, row in ((own, row) for own in groups for row in own.sliders):
        now, was = (
            with_unit(row.value, row.unit, sign=row.unit == "%" and not row.base),
            with_unit(row.base, row.unit),
        )
        if row.value != row.base:
            lines.append(
                f"{_described(group, row)['title']} {now}" + f", from {was}" * bool(row.base)
            )
    return lines
