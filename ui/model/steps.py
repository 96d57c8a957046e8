"""The two steps before a study is taken: its questions, and "Is this your city?"."""

from functools import partial

import streamlit as st

from core.importing.draft import PURPOSES
from core.importing.modes import KINDS as MODE_KINDS
from core.importing.proposal import KINDS, Proposal
from core.importing.shapes.sheet import typed as sheet_typed
from core.report.first_answer import city_sheet, total_trips
from core.report.places import paths_read
from core.study.faults import page_words
from core.study.study import Study
from core.words import figure

from ..parts import questions, show, widgets
from ..shell import session
from . import columns, drop_zone, estimation, intake
from .intake import Intake
from .verdict import section
from .workbench import hand_over


def view(brought: Intake) -> None:
    _what_came(brought)
    if brought.typed:
        drop_zone.typing_grid()
        brought = intake.current() or brought  # with what she has just typed
    if brought.fault:
        show.error(
            f"{page_words(brought.fault)}\n{session.work().study.name} is still open, unchanged."
        )
    if (proposal := brought.proposal) is None:
        if brought.fault and not brought.typed and not brought.wants_more:
            columns.read_as(brought)
        return
    waiting = _questions(brought, proposal)
    if proposal.study is None or waiting:
        columns.view(brought, proposal)
    else:
        _city(brought, proposal, proposal.study)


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


def _questions(brought: Intake, proposal: Proposal) -> bool:
    """Whether any is open."""
    asked = [*proposal.questions, *proposal.answered]
    asked += [sheet_typed.CURRENCY] * brought.typed
    asked = brought.in_order(list({question.key: question for question in asked}.values()))
    waiting = bool(proposal.questions) or (brought.typed and "currency" not in brought.answers)
    settled = {question.key for question in proposal.answered}
    if waiting:
        section("1. Questions")
        questions.ask(asked, intake.PURPOSE, settled)
    elif asked:
        with st.expander(f"1. Questions: {len(asked)} answered", expanded=bool(brought.fault)):
            questions.ask(asked, intake.PURPOSE, settled)
    return waiting


def _city(brought: Intake, proposal: Proposal, study: Study) -> None:
    section("2. Is this your city?")
    trips = ""
    if not brought.fault:
        with show.problems():
            show.table(city_sheet(study))
            trips = figure(total_trips(study), 6)
    if study.markets.size > 1:
        show.caption("Times and costs are those of the middle trip.", *paths_read(study))
    saved, definition = proposal.kind == "study", study.definition
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not saved:
            _field(brought, "Currency", "currency", definition.currency, "Such as €", max_chars=6)
            _field(brought, "Period", "period", definition.period or "", "Such as: a day")
            _field(brought, "Trips in all", "trips", trips)
        if brought.bench is None:
            st.button(
                "Yes, show the first answer",
                type="primary",
                disabled=bool(brought.fault),
                on_click=widgets.guarded(intake.confirm, study),
            )
        else:
            estimation.estimate_buttons(brought.bench, partial(_use_fit, brought))
    if brought.bench and brought.bench.fault:
        show.error(brought.bench.fault)
    if notes := "\n".join(proposal.notes):
        st.caption(show.literal(notes))
    if not saved:
        with st.expander(
            "Kinds of mode" if brought.bench else "Kinds of mode, purpose and value of time"
        ):
            _assumptions(brought, study)
        columns.view(brought, proposal)
    if brought.bench:
        below = st.expander("Edit the model", key="edit the draft", on_change="rerun")
        if below.open:
            with below:
                show.tabs("draft parts", estimation.specification(brought.bench))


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


def _assumptions(brought: Intake, study: Study) -> None:
    with st.container(horizontal=True):
        _field(brought, "Name of the study", "name", study.name, max_chars=120)
        for key, mode in study.definition.modes.items():
            label = mode.title(key)
            widgets.choice(
                st.selectbox,
                show.literal(f"{label} is"),
                f"import kind of {key}",
                MODE_KINDS,
                mode.kind,
                partial(brought.say, f"kind:{label}"),
                width=220,
            )
    if brought.bench:
        return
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
