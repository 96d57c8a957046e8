"""The questions that the reading of a file asks. Answers are text."""

from collections.abc import Container, Iterable
from functools import partial
from typing import Any

import streamlit as st

from core.importing.interview import Question

from ..shell import session
from . import show, widgets

_FITS_AS_RADIO = 5


def answers(purpose: str) -> dict[str, str]:
    """What she has said about the files brought for this purpose."""
    return session.settings().answers.get(purpose, {})


def record(purpose: str, key: str, answer: str | None) -> None:
    """Hold an answer. An empty one takes the earlier one back."""
    given = answers(purpose) | {key: (answer or "").strip()}
    session.set_entry("answers", purpose, {key: said for key, said in given.items() if said})


def ask(questions: Iterable[Question], purpose: str, settled: Container[str] = ()) -> None:
    """A suggestion is only marked, unless the files `settled` that question by themselves."""
    for question in questions:
        label, key = show.literal(question.text), f"{purpose} {question.key}"
        given = answers(purpose).get(question.key)
        if given is None and question.key in settled:
            given = question.suggested
        keep = partial(record, purpose, question.key)
        if question.needs_file:
            st.info(label, icon=":material/upload_file:")
        elif question.options:
            few = len(question.options) <= _FITS_AS_RADIO
            shown = {
                answer: f"{text} (likely)" if answer == question.suggested else text
                for answer, text in question.options.items()
            }
            widget: Any = st.radio if few else st.selectbox
            widgets.bound(
                widget,
                label,
                key,
                given if given in shown else None,
                keep,
                options=list(shown),
                format_func=({a: show.literal(t) for a, t in shown.items()} if few else shown).get,
                index=None,
            )
        else:
            hint = f"Perhaps {question.suggested}" if question.suggested else "A number"
            hint += f" ({question.unit})" if question.unit else ""
            widgets.bound(
                st.text_input, label, key, given or "", keep, placeholder=question.hint or hint
            )
