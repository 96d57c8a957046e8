"""The questions that the reading of a file asks. Answers are text."""

from collections.abc import Callable, Container, Iterable
from functools import partial
from typing import Any, TypeAlias

import streamlit as st

from core.importing.interview import Question

from ..shell import session
from . import show, widgets

Say: TypeAlias = Callable[[str, str | None], object]  # holds an answer; None takes it back
_FITS_AS_RADIO = 5


def answers(purpose: str) -> dict[str, str]:
    """What she has said about the files brought for this purpose."""
    return session.settings().answers.get(purpose, {})


def record(purpose: str, key: str, answer: str | None) -> None:
    """Hold an answer, after all the others. An empty one takes the earlier one back."""
    given = {own: said for own, said in answers(purpose).items() if own != key}
    if answer := (answer or "").strip():
        given[key] = answer
    session.set_entry("answers", purpose, given)


def ask(questions: Iterable[Question], purpose: str, settled: Container[str] = ()) -> None:
    """A suggestion is only marked, unless the files `settled` that question by themselves."""
    for question in questions:
        given = answers(purpose).get(question.key)
        if given is None and question.key in settled:
            given = question.suggested
        ask_one(question, purpose, given, partial(record, purpose))


def ask_one(question: Question, place: str, given: str | None, say: Say) -> None:
    """`place` sets its widget apart from that of the same question elsewhere."""
    label, key = show.literal(question.text), f"{place} {question.key}"
    keep = partial(say, question.key)
    if question.needs_file:
        st.info(label, icon=":material/upload_file:")
    elif question.options:
        few = len(question.options) <= _FITS_AS_RADIO
        shown = {
            answer: f"{text} (likely)" if answer == question.suggested else text
            for answer, text in question.options.items()
        }
        widget: Any = partial(st.radio, horizontal=True) if few else st.selectbox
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
