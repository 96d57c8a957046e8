"""The step before a study is taken: "Is this your city?", with the table that she corrects."""

from dataclasses import replace
from functools import partial

import streamlit as st

from core.importing.coverage import COVERS, COVERS_UNSAID
from core.importing.draft import PURPOSES
from core.importing.mapping import Mapping
from core.importing.proposal import KINDS, Proposal
from core.importing.shapes.sheet import typed as sheet_typed
from core.report.places import paths_read
from core.study.faults import page_words
from core.study.study import Study
from core.words import figure

from ..parts import mapping_table, show, widgets
from ..shell import session
from . import drop_zone, estimation, intake
from .intake import Intake
from .verdict import section
from .workbench import hand_over


def view(brought: Intake) -> None:
    _what_came(brought)
    if brought.typed:
        drop_zone.typing_grid()
        brought = intake.current() or brought  # with what she has just typed
    if (proposal := brought.proposal) is None:
        _fault(brought)
        if brought.fault and not brought.typed and not brought.wants_more:
            _read_as(brought)
        return
    with st.container(horizontal=True, vertical_alignment="center", key="is-this-your-city"):
        section("Is this your city?")
        hint = "Click anything in the table to change it."
        if proposal.kind != "sheet":
            hint += " Times and costs are the middle ones of all rows, whichever mode was taken."
        show.caption(hint * bool(proposal.mapping.rows))
    mapping, study = _with_the_pages_doubts(brought, proposal), proposal.study
    mapping_table.view(
        f"import {session.shown().id}",
        mapping,
        brought.answers,
        brought.say,
        study.definition.currency if study else brought.answers.get("currency", ""),
        partial(_fault, brought),
    )
    if study:
        _go_on(brought, proposal, study, waiting=bool(mapping.doubts))
    if proposal.kind != "study":
        _assumptions(brought, study)
    if brought.bench:
        below = st.expander("Edit the model", key="edit the draft", on_change="rerun")
        if below.open:
            with below:
                show.tabs("draft parts", estimation.specification(brought.bench))


def _what_came(brought: Intake) -> None:
    kind, files = brought.proposal and brought.proposal.kind, brought.uploads.files
    with st.container(horizontal=True, vertical_alignment="center"):
        if brought.typed:
            st.markdown("**Type your modes**", width="content")
        else:
            st.markdown(f"**Read {KINDS[kind]}:**" if kind else "**Got:**", width="content")
        for name in () if brought.typed else files:
            rest = {other: data for other, data in files.items() if other != name}
            st.button(
                show.literal(name),
                key=f"remove {name}",
                icon=":material/close:",
                help="Remove this file",
                on_click=partial(intake.set_files, rest) if rest else intake.forget,
            )
        st.button("Cancel", type="tertiary", on_click=intake.forget)
    if brought.wants_more:
        show.caption("A file that you drop now joins these. To start another study, cancel first.")


def _fault(brought: Intake) -> None:
    if not brought.fault:
        return
    show.error(
        f"{page_words(brought.fault)}\n{session.work().study.name} is still open, unchanged."
    )
    if given := [key for key in brought.answers if key not in sheet_typed.ANSWERS]:
        st.button("Take back my last answer", on_click=brought.say, args=[given[-1], None])


def _with_the_pages_doubts(brought: Intake, proposal: Proposal) -> Mapping:
    """A script may leave these unsaid. On the page she must answer them."""
    mapping = proposal.mapping
    counted = any("trips" in row.cells for row in mapping.rows) or COVERS in mapping.settled
    own = [sheet_typed.CURRENCY] if brought.typed else [COVERS] * counted
    unsaid = [question for question in own if question.key not in brought.answers]
    settled = {question.key: question for question in (*mapping.settled, *own)}
    return replace(
        mapping,
        doubts=[*mapping.doubts, *unsaid],
        settled=[question for question in settled.values() if question not in unsaid],
    )


def _go_on(brought: Intake, proposal: Proposal, study: Study, waiting: bool) -> None:
    definition = study.definition
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if brought.bench is None or waiting:
            st.button(
                "Estimate" if brought.bench else "Yes, show the first answer",
                key="take the reading",
                type="primary",
                disabled=waiting or bool(brought.fault),
                on_click=widgets.guarded(intake.confirm, study),
            )
        else:
            estimation.estimate_buttons(brought.bench, partial(_use_fit, brought))
        if proposal.kind != "study":
            _field(brought, "Currency", "currency", definition.currency, "Such as €", max_chars=6)
            _field(brought, "Period", "period", definition.period or "", "Such as: a day")
        if COVERS in proposal.mapping.settled:
            with st.popover("Scale the trips", key="scale the trips", on_change="rerun"):
                _scaling(brought, proposal.mapping)
    if brought.bench and brought.bench.fault:
        show.error(brought.bench.fault)
    said = (note for note in proposal.notes if note != COVERS_UNSAID)  # here she is asked instead
    if notes := "\n".join(dict.fromkeys([*said, *paths_read(study)])):
        st.caption(show.literal(notes))


def _scaling(brought: Intake, mapping: Mapping) -> None:
    """To a total, or to one mode's counted riders. The one that she types replaces the other."""
    trips = {row.name: row.total("trips") or 0 for row in mapping.rows}
    boxes = {
        f"riders:{row.name}": (f"Counted on {row.label}", trips[row.name]) for row in mapping.rows
    }
    if all(question.key != "trips" for question in mapping.settled):
        boxes = {"trips": ("Trips in all", sum(trips.values()))} | boxes

    def scale(key: str, count: str) -> None:
        for other in boxes.keys() & brought.answers.keys():
            brought.say(other, None)
        brought.say(key, count)

    show.caption("Type one count that you trust. Every trip is scaled to match it.")
    with st.container(horizontal=True):
        for key, (label, now) in boxes.items():
            widgets.bound(
                st.text_input,
                show.literal(label),
                f"import scale {key}",
                brought.answers.get(key, ""),
                partial(scale, key),
                placeholder=figure(now, 6),
                width=160,
            )


def _use_fit(brought: Intake) -> None:
    if (bench := brought.bench) and bench.fit:
        trial = bench.trial
        intake.confirm(bench.fit.study)
        hand_over(trial)


def _field(
    brought: Intake, label: str, key: str, read: str = "", hint: str = "", max_chars: int = 40
) -> None:
    widgets.bound(
        st.text_input,
        label,
        f"import field {key}",
        brought.answers.get(key, read),
        partial(brought.say, key),
        placeholder=hint,
        max_chars=max_chars,
        width=160,
    )


def _assumptions(brought: Intake, study: Study | None) -> None:
    borrows = study is not None and brought.bench is None
    with st.expander("Name, purpose and value of time" if borrows else "Name and kind of file"):
        with st.container(horizontal=True):
            _field(brought, "Name of the study", "name", study.name if study else "", max_chars=120)
            year = study and study.definition.year
            _field(brought, "Year of the data", "year", str(year or ""), "Not known", max_chars=4)
            if not brought.typed:
                _read_as(brought)
        if borrows:
            _borrowed_weights(brought)


def _borrowed_weights(brought: Intake) -> None:
    with st.container(horizontal=True):
        widgets.choice(
            st.selectbox,
            "Purpose of the trips",
            "import field purpose",
            {key: purpose[0] for key, purpose in PURPOSES.items()},
            brought.answers.get("purpose", "work"),
            partial(brought.say, "purpose"),
            width=220,
        )
        _field(brought, "Wage an hour", "wage", hint="Not known")
        _field(brought, "Or value of an hour", "value_of_time", hint="Not known")
    show.caption(
        "The purpose picks the borrowed weights of time. A wage or a value of time decides how "
        "much fares matter."
    )


def _read_as(brought: Intake) -> None:
    widgets.choice(
        st.selectbox,
        "Read it as",
        f"{session.shown().id} read as",
        {"": "Whatever it looks like"}
        | {kind: shown.capitalize() for kind, shown in KINDS.items() if kind != "study"},
        brought.answers.get("kind", ""),
        partial(brought.say, "kind"),
        width=220,
    )
