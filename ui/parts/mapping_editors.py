"""The editors that open under the mapping's table. Each turns what she picks into answers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from core.errors import listed
from core.importing.interview import Answers, Column
from core.importing.lexer import plain
from core.importing.mapping import Mapping, Row, cell_of, role_of
from core.importing.modes import KINDS, label_of
from core.importing.roles import ROLES, UNITS, titled, units_for

from . import show, widgets
from .questions import Say

_LEAVE_OUT = "leave_out"
_NOT_OF_MODES = ("column", "role", "unit", "label", "name")  # topics whose keys name something else


def cell_title(key: str) -> str:
    return key.partition(" ")[2].capitalize() or ROLES[key].label


@dataclass(frozen=True)
class Editors:
    key: str
    mapping: Mapping
    answers: Answers
    say: Say
    close: Callable[[], None]

    def draw(self, target: tuple[str, ...]) -> None:
        """The editor of what she clicked, if that is still in the table."""
        rows = {row.name: row for row in self.mapping.rows}
        contents: Callable[[], None]
        match target:
            case ("cell", name, key) if name in rows and key in self.mapping.cells:
                title = f"{rows[name].label}: {cell_title(key).lower()}"
                contents = partial(self._cell, rows[name], key)
            case ("common", role) if role in self.mapping.common_roles:
                title, contents = ROLES[role].label, partial(self._common, role)
            case ("column", heading) if column := self.mapping.column(heading):
                title, contents = f"What is in '{heading}'?", partial(self._column, column)
            case ("modes", _) if self.mapping.fixed_modes:
                title, contents = "Modes", partial(show.caption, "This model has just these two.")
            case ("modes", _):
                title, contents = "Modes", self._modes
            case _:
                return
        with st.container(border=True, key=f"mapping-editor {self.key}", gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{show.literal(title)}**")
                st.button("Close", key=f"{self.key} close", type="tertiary", on_click=self.close)
            contents()

    def _cell(self, row: Row, key: str) -> None:
        headings = row.cells[key].headings if key in row.cells else ()
        roles = [role for role in self.mapping.roles if cell_of(role) == role_of(key)]
        mode = "" if self.mapping.shared_columns else row.name
        for column in filter(None, map(self.mapping.column, headings)):
            self._placed(column, roles, mode)
        typed = next((role for role in roles if role in self.mapping.typed_roles), None)
        typed_key = self._key_of(typed, row) if typed else ""

        def add(heading: str) -> None:
            if typed_key in self.answers:  # which would stand in the column's place
                self.say(typed_key, None)
            self._place(heading, roles[0], mode)

        with st.container(horizontal=True):
            if roles:
                self._pick_column("Add a column", f"{row.name} {key}", add)
            if typed:
                widgets.bound(
                    st.text_input,
                    "Or type the amount",
                    f"{self.key} typed {typed_key}",
                    self.answers.get(typed_key, ""),
                    partial(self.say, typed_key),
                    placeholder=self._typed_in(typed),
                    width=220,
                )
        if not roles:
            show.caption("These are counted from the choices in the file.")
        elif headings:
            shared = "Each serves every mode." * self.mapping.shared_columns
            show.caption("Columns in one cell are added up.", shared)

    def _typed_in(self, role: str) -> str:
        if role == "share":
            in_shares = any(column.role == "share" for column in self.mapping.columns)
            return "Percent of trips" if in_shares else "Trips"
        return next((UNITS[unit].label for unit in units_for(role)), "")

    def _placed(self, column: Column, roles: list[str], mode: str) -> None:
        """A column in a cell: how it is read, and the way to take it out."""
        heading, here = column.heading, f"{self.key} placed {column.heading}"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.choice(
                st.selectbox,
                show.literal(f"'{heading}' holds"),
                f"{here} role",
                titled(*dict.fromkeys([*roles, column.role])),
                column.role,
                lambda role: self._place(heading, role, mode),
                width=240,
            )
            if units := units_for(column.role):
                widgets.choice(
                    st.selectbox,
                    show.literal(f"Unit of '{heading}'"),
                    f"{here} {column.role} unit",
                    {"": "As it is written"} | {unit: UNITS[unit].label for unit in units},
                    column.unit if column.unit in units else "",
                    lambda unit: self._place(heading, column.role, mode, unit),
                    width=240,
                )
            remove = partial(self.say, f"column:{heading}", "unused")
            st.button("Take it out", key=f"{here} out", on_click=widgets.guarded(remove))
        show.caption(column.sample and f"It holds {column.sample}.", column.why)

    def _common(self, role: str) -> None:
        held = self.mapping.common(role)

        def use(heading: str) -> None:
            for other in held if role not in ("id", "person") else ():  # ids may take several
                self.say(f"column:{other}", "unused")
            self._place(heading, role, "")

        for column in filter(None, map(self.mapping.column, held)):
            self._placed(column, [role], "")
        self._pick_column("Use the column", role, use)
        if role == "chosen" and not self.mapping.shared_columns:
            self._codes()

    def _codes(self) -> None:
        """Which code is which mode."""
        meant = {code: row.name for row in self.mapping.rows for code in row.codes}
        meant |= dict.fromkeys(self._left_out(), _LEAVE_OUT)
        modes = {row.name: row.label for row in self.mapping.rows}
        # Half way through swapping two codes, one mode has none, and so has no row.
        idle = [own.mode for own in self.mapping.columns if own.status == "not used" and own.mode]
        modes |= {name: label_of(name) for name in idle if name not in modes.values()}
        modes[_LEAVE_OUT] = "Left out"
        with st.container(horizontal=True):
            for code, name in sorted(meant.items()):
                said = self.answers.get(f"label:{code}")
                widgets.choice(
                    st.selectbox,
                    show.literal(f"'{code}' is"),
                    f"{self.key} code {code}",
                    modes,
                    said if said in modes else name,
                    partial(self.say, f"label:{code}"),
                    width=160,
                )

    def _column(self, column: Column) -> None:
        mapping, here = self.mapping, f"{self.key} column {column.heading}"
        show.caption(column.sample and f"It holds {column.sample}.", column.why)
        family = next((own for own in mapping.unused if column in own), [])
        if rest := [own.heading for own in family if own != column]:
            show.caption(f"Naming it also names {listed(rest)}, each for its own mode.")
        roles = titled(*mapping.roles, *mapping.common_roles, "unused")
        names = {row.label: row.name for row in mapping.rows}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            role = st.selectbox("Holds", roles, None, roles.__getitem__, f"{here} role", width=240)
            mode = unit = None
            if role in mapping.roles and not mapping.shared_columns:
                mode = st.selectbox(
                    "Of the mode",
                    names,
                    list(names).index(column.mode) if column.mode in names else None,
                    key=f"{here} mode",
                    placeholder="Pick one, or name a new one",
                    accept_new_options=True,
                    width=240,
                )
            if role and (units := {own: UNITS[own].label for own in units_for(role)}):
                unit = st.selectbox(
                    "In",
                    units,
                    None,
                    units.__getitem__,
                    f"{here} {role} unit",
                    placeholder="As it is written",
                    width=240,
                )

            def place() -> None:
                name = names.get(mode, mode) if mode else ""
                self._place(column.heading, str(role), name, unit or "")
                self.close()

            st.button(
                "Read it so", key=f"{here} so", disabled=not role, on_click=widgets.guarded(place)
            )
            if (said := f"column:{column.heading}") in self.answers:
                undo = widgets.guarded(self.say, said, None)
                st.button("Take back what I said", key=f"{here} back", on_click=undo)

    def _modes(self) -> None:
        """All of them at once, so that she can go from name to name with the Tab key."""
        with st.container(horizontal=True):
            for row in self.mapping.rows:
                widgets.bound(
                    st.text_input,
                    show.literal(f"Name of {row.name}"),
                    f"{self.key} name {row.name}",
                    self.answers.get(f"name:{row.name}", row.label),
                    partial(self._rename, row),
                    max_chars=60,
                    width=190,
                )
        with st.container(horizontal=True):
            for row in self.mapping.rows:
                self._kind(row)
        if self.mapping.takes_typed_modes:
            self._add_a_mode()
        elif not self.mapping.shared_columns:
            show.caption("To add a mode, click one of its columns and type the mode's name.")
        for label in self._left_out():
            undo = widgets.guarded(self.say, f"label:{label}", None)
            st.button(show.literal(f"Bring back {label}"), key=f"{self.key} {label}", on_click=undo)

    def _kind(self, row: Row) -> None:
        def said(kind: str) -> None:
            if kind != _LEAVE_OUT:
                self.say(self._key_of("kind", row), kind)
            for code in row.codes if kind == _LEAVE_OUT else ():
                self.say(f"label:{code}", _LEAVE_OUT)

        widgets.choice(
            st.selectbox,
            show.literal(f"{row.label} is"),
            f"{self.key} kind of {row.name}",
            KINDS | ({_LEAVE_OUT: "Left out"} if row.codes else {}),
            row.kind,
            said,
            index=None,
            width=190,
        )

    def _add_a_mode(self) -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.bound(
                st.text_input,
                "Add a mode",
                f"{self.key} new mode",
                "",
                lambda name: self.say(f"label:{name.strip()}", name),
                placeholder="Its name",
                max_chars=60,
                width=190,
            )
            for row in (row for row in self.mapping.rows if not row.codes):
                undo = widgets.guarded(self.say, f"label:{row.name}", None)
                label = show.literal(f"Remove {row.label}")
                st.button(label, key=f"{self.key} remove {row.name}", on_click=undo)

    def _rename(self, row: Row, name: str) -> None:
        """What she has said of the mode under its old name stays with it."""
        for doubt in self.mapping.doubts:
            if doubt.cell == (row.name, "mode"):  # a code that waits for its name
                self.say(doubt.key, name)
                return
        for key, said in list(self.answers.items()):
            topic, _, about = key.partition(":")
            if about == row.label != row.name and topic not in _NOT_OF_MODES:
                self.say(key, None)
                self.say(f"{topic}:{row.name}", said)
        self.say(f"name:{row.name}", name)

    def _left_out(self) -> list[str]:
        said = (key for key, answer in self.answers.items() if answer == _LEAVE_OUT)
        return [key.removeprefix("label:") for key in said if key.startswith("label:")]

    def _key_of(self, topic: str, row: Row) -> str:
        """The key of her answer about a mode: the one that she has used, if she has."""
        names = {plain(row.name), plain(row.label)}
        given = (key.partition(":") for key in self.answers)
        about = (name for own, _, name in given if own == topic and plain(name) in names)
        return f"{topic}:{next(about, row.name)}"

    def _place(self, heading: str, role: str, mode: str, unit: str = "") -> None:
        self.say(f"column:{heading}", f"{role},{mode},{unit}".rstrip(","))

    def _pick_column(self, label: str, place: str, use: Callable[[str], None]) -> None:
        columns = sorted(self.mapping.columns, key=lambda column: column.status == "used")
        widgets.choice(
            st.selectbox,
            label,
            f"{self.key} column for {place}",
            {own.heading: f"{own.heading}: {own.sample}".removesuffix(": ") for own in columns},
            None,
            use,
            index=None,
            width=340,
        )
