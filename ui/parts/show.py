"""Showing results: the answer, charts, tables, messages and progress."""

import json
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Literal, TypeAlias

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.errors import InputError
from core.report.charts.style import Chart
from core.report.html import render
from core.report.report import Report
from core.report.sheet import Sheet
from core.study.faults import page_words

from ..shell import session
from .components import component, plotly_address

Look: TypeAlias = Literal["primary", "secondary", "tertiary"]
_ROWS_SHOWN = 300
# Where to find the tabs that released links name.
_MOVED_TO = {
    "Who pays, who gains": "Who pays",
    "Response": "Why",
    "The working": "Why",
    "What each changes": "One option",
}


def literal(text: object) -> str:
    """Text that Markdown will leave alone. A joiner stops it from making links, arrows or emoji."""
    joined = re.sub(
        r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=-)(?=[->])|(?<=<)(?=[-=])|(?<=>)(?==)",
        "\u2060",
        str(text),
    )
    # No more than Markdown needs, because screen readers read a label's backslashes aloud.
    marks = r"[\\`*_\[\]<>$~#|&]|^[-+=]|(?<=\d)[.)](?=\s|$)|(?<=^\s)[-+=]"
    return re.sub(f"(?m)({marks})", r"\\\1", joined).replace("\n", "  \n")


def stage() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Levers on the left, the answer on the right."""
    left, right = st.container(key="stage").columns([1, 2], gap="large")
    return left, right


def html(key: str, template: str, **values: object) -> None:
    """For what `st.html` would spoil: MathML, SVG, and markup that a script changes in place."""
    component("html")(key=key, data={"html": render(template, **values)})


def answer(report: Report) -> None:
    """The headline and its figures, and under them the one caveat that leads."""
    headline(report)
    notes(report)


def headline(report: Report) -> None:
    st.html(render("answer", report=report))


def notes(report: Report) -> None:
    """The gravest caveat, with the other notes folded under it."""
    st.html(render("notes", report=report))


def bars(report: Report) -> None:
    st.html(render("bars", report=report))


def balances(report: Report) -> None:
    if report.balances:
        st.html(render("balances", report=report))


def trends(report: Report) -> None:
    if report.trends:
        html("trends", "trends", report=report)


def let_browser_draw() -> None:
    """The browser draws nothing while messages keep coming, so leave a gap after the answer."""
    # On a first visit it must also fetch the code that draws the answer.
    time.sleep(0.025 if session.current().answered else 0.15)
    session.current().answered = True


def chart(figure: Chart, label: str, numbers: Sheet | None = None) -> None:
    """A chart, with its numbers as text one click below unless the page shows them anyway."""
    data = {"chart": json.dumps(figure), "label": label, "script": plotly_address()}
    component("chart")(key=f"chart {label}".replace("__", "_"), data=data)
    if numbers is not None:
        numbers_below(numbers)


def below(title: str, draw: Callable[[], object], key: str = "") -> None:
    """Depth one click down, which is worked out only once it is opened."""
    fold = st.expander(title, key=key or f"below {title}", on_change="rerun", type="compact")
    if fold.open:
        with fold, problems():
            draw()


def numbers_below(sheet: Sheet, label: str = "The numbers") -> None:
    below(label, lambda: table(sheet), f"numbers {sheet.title}")


def table(sheet: Sheet) -> None:
    st.html(render("sheet", sheet=sheet, most=_ROWS_SHOWN))
    label = "Download table" if len(sheet) <= _ROWS_SHOWN else f"Download all {len(sheet):,} rows"
    download(label, sheet.to_csv, f"{sheet.title}.csv", "tertiary")


def file_name(name: str) -> str:
    return re.sub(r"[^\w.]+", "_", name).lower()


def download(label: str, make: Callable[[], bytes], name: str, look: Look = "secondary") -> None:
    """`make` runs on the click, without the session, so it must hold what it needs."""
    name = file_name(name)
    st.download_button(
        label,
        make,
        name,
        key=f"download {label} {name}",
        on_click="ignore",
        type=look,
        icon=":material/download:",
    )


def open_tab(key: str, views: Mapping[str, object]) -> str:
    opened = session.settings().tabs.get(key, "")
    opened = opened if opened in views else _MOVED_TO.get(opened, "")
    return opened if opened in views else next(iter(views))


def tabs(key: str, views: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is worked out, which keeps the others off the slider's path."""
    opened = open_tab(key, views)

    def remember() -> None:
        if (title := (st.session_state[key].get("picked") or {}).get("title")) in views:
            session.set_entry("tabs", key, title)

    component("tabs")(
        key=key, data={"titles": list(views), "open": opened}, on_picked_change=remember
    )
    # A container of its own for each view, so that one view's charts never stand in for another's.
    with st.container(key=f"{key} {opened}"), problems():
        views[opened]()


def text(words: str) -> None:
    st.markdown(literal(words))


def caption(*lines: str | None) -> None:
    if words := " ".join(filter(None, lines)):
        st.caption(literal(words))


def warning(words: str) -> None:
    """About a control. What qualifies a figure is a note of its report."""
    st.warning(literal(words))


def error(problem: InputError | str) -> None:
    st.error(literal(problem if isinstance(problem, str) else worded(problem)))


def worded(problem: InputError) -> str:
    """An error's message for a page, with the labels of the open study."""
    return page_words(problem, session.work().study.definition if problem.at else None)


@contextmanager
def problems() -> Iterator[None]:
    """Show bad input where it arose, and let the rest of the page carry on."""
    try:
        yield
    except InputError as problem:
        error(problem)


@contextmanager
def progress(label: str = "Working…") -> Iterator[Callable[[float], None]]:
    """A progress bar that appears only if the work turns out to be slow."""
    place, due = st.empty(), time.monotonic() + 0.4
    shown = False

    def report(done: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due:
            due, shown = time.monotonic() + 0.15, True
            place.progress(min(done, 1.0), label)

    try:
        yield report
    finally:
        if shown:
            place.empty()
