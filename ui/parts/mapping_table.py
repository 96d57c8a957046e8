"""How a file was read, as one table: a row for each mode and a column for each role.

A click on any part of it opens that part's editor. Doubts are numbered, and mark their cells.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from core import words
from core.importing.interview import Answers, Question
from core.importing.mapping import Mapping, Row, cell_of, role_of
from core.importing.roles import ROLES
from core.importing.variables import EACH

from . import questions
from .components import component
from .mapping_editors import Editors, cell_title

_KINDS = {"public": "Public", "private": "Private motor", "active": "Walk or cycle"}
_UNITS = {"time": " min", "length": " km"}
_SHORT_FAMILY = 3
_ALWAYS_NAMED = ("chosen", "weight", "origin", "destination")  # even where no column has the role


@dataclass
class _Screen:
    """What one table has open. None of it changes a number, so it is no part of her work."""

    target: tuple[str, ...] = ()  # the editor, and what it is of
    all_roles: bool = False
    asked: list[str] = field(default_factory=list)  # so that no doubt moves once it is settled

    def toggle(self, target: tuple[str, ...]) -> None:
        if target == ("more",):
            self.all_roles = not self.all_roles
        else:
            self.target = () if target == self.target else target


def view(
    key: str,
    mapping: Mapping,
    answers: Answers,
    say: questions.Say,
    currency: str = "",
    draw_fault: Callable[[], object] = lambda: None,
) -> None:
    """`answers` are all that she has said, and may be newer than the mapping if one was refused."""
    screen: _Screen = st.session_state.setdefault(f"{key} screen", _Screen())
    screen.asked += [doubt.key for doubt in mapping.doubts if doubt.key not in screen.asked]
    known = {question.key: question for question in (*mapping.settled, *mapping.doubts)}
    listed = [known.pop(own) for own in screen.asked if own in known]
    marks = {n: own for n, own in enumerate(listed, 1) if own in mapping.doubts}
    drawing = _Drawing(mapping, marks, currency, screen.all_roles)
    name = f"{key} table".replace("__", "_")
    component("mapping")(
        key=name,
        data={"table": json.dumps(drawing.plain()), "open": screen.target},
        on_picked_change=lambda: screen.toggle(tuple(st.session_state[name]["picked"]["target"])),
    )
    # Containers that are always there, so that what she is typing below never changes its place.
    with st.container(key=f"mapping-below {key}"):
        editors = Editors(key, mapping, answers, say, close=partial(screen.toggle, ()))
        editors.draw(screen.target)
        draw_fault()

    def ask(question: Question) -> None:
        said = (answers[own] for own in (question.key, *question.aliases) if own in answers)
        unasked = None if question in marks.values() else question.suggested
        shown = replace(question, text=f"{numbers.get(question.key, '')}{question.text}")
        questions.ask_one(shown, key, next(said, unasked), say)

    numbers = {own.key: f"{n}. " for n, own in enumerate(listed, 1)}
    with st.container(key=f"mapping-doubts {key}", gap="xsmall"):
        for question in listed:
            ask(question)
    if known:
        with st.expander(f"Already settled ({len(known)})", type="compact"):
            for question in known.values():
                ask(question)


@dataclass(frozen=True)
class _Drawing:
    """The table as the browser's script takes it."""

    mapping: Mapping
    doubts: dict[int, Question]  # by the number that marks it
    currency: str
    all_roles: bool

    def plain(self) -> dict[str, Any]:
        mapping = self.mapping
        keys = mapping.cells if self.all_roles else mapping.cells_in_play
        more = _button(("more",), "Fewer roles" if self.all_roles else "More roles")
        return {
            "common": self._common(),
            "headings": ["Mode", *map(cell_title, keys)],
            "more": more if mapping.cells != mapping.cells_in_play else None,
            "rows": [
                [self._mode(row), *(self._cell(row, key) for key in keys)] for row in mapping.rows
            ],
            "unused": self._unused(),
        }

    def _marks(self, modes: Sequence[str], *keys: str, headings: Sequence[str] = ()) -> list[int]:
        def marks(doubt: Question) -> bool:
            mode, role = doubt.cell or ("", "")
            if {*doubt.headings} & {*headings} and mode in ("", EACH, *modes):
                return True
            everywhere = mode == EACH and not (doubt.headings and headings)
            return cell_of(role) in keys and (mode in modes or (everywhere and "" not in modes))

        return [number for number, doubt in self.doubts.items() if marks(doubt)]

    def _common(self) -> list[dict[str, Any]]:
        found = []
        for role in self.mapping.common_roles:
            headings = self.mapping.common(role)
            own = () if role in self.mapping.roles else (role,)
            marks = self._marks([""], *own, headings=headings)
            if headings or marks or role in _ALWAYS_NAMED or self.all_roles:
                detail = ", ".join(headings) or "none"
                found.append(_button(("common", role), ROLES[role].label, detail, marks))
        return found

    def _mode(self, row: Row) -> dict[str, Any]:
        codes = [code for code in row.codes if code.casefold() != row.label.casefold()]
        detail = [_KINDS.get(row.kind or "", ""), f"code {', '.join(codes)}" * bool(codes)]
        marks = self._marks([row.name], "kind", "mode")
        return _button(("modes", row.name), row.label, " · ".join(filter(None, detail)), marks)

    def _cell(self, row: Row, key: str) -> dict[str, Any]:
        cell, text, detail = row.cells.get(key), "–", ""
        if cell and cell.typical is not None:
            text = self._amount(key, cell.typical)
            detail = "assumed" if cell.assumed else "typed" * (key != "trips")
        elif cell and key == "trips":
            text = "…" if cell.share is None else words.percent(cell.share)
        elif cell and key == "available":
            text = "To some"
        headings = cell.headings if cell else ()
        marks = self._marks([row.name], key, headings=headings)
        label = f"{row.label}, {cell_title(key).lower()}"
        return _button(("cell", row.name, key), text, " + ".join(headings) or detail, marks, label)

    def _amount(self, key: str, value: float) -> str:
        if key == "trips":
            total = sum(row.total("trips") or 0 for row in self.mapping.rows)
            known = all(row.total("trips") is not None for row in self.mapping.rows)
            return words.count(value) + (
                f" ({words.percent(value / total)})" if known and total else ""
            )
        if (dimension := ROLES[role_of(key)].dimension) == "money":
            return words.money(value, self.currency)
        return words.figure(value, 3) + _UNITS.get(dimension, "")

    def _unused(self) -> list[dict[str, Any]]:
        """A long family is one button, since naming its first column names them all."""
        found = []
        for family in self.mapping.unused:
            for part in [family] if len(family) > _SHORT_FAMILY else [[own] for own in family]:
                first, headings = part[0], {own.heading for own in part}
                text = first.heading + f" … {part[-1].heading}" * (len(part) > 1)
                marks = [n for n, doubt in self.doubts.items() if headings & {*doubt.headings}]
                found.append(_button(("column", first.heading), text, first.sample, marks))
        return found


def _button(
    target: tuple[str, ...], text: str, detail: str = "", marks: Sequence[int] = (), label: str = ""
) -> dict[str, Any]:
    return {"target": target, "text": text, "detail": detail, "marks": marks, "label": label}
