"""Describing a new mode: what it is, what it costs, and how it competes."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from core.analysis import mode_types, new_modes
from core.analysis.mode_types import TYPES, type_of
from core.editing.amounts import amount_text, running_cost_in
from core.editing.starting_values import with_factors
from core.logit.choice_set import Alternative, unweighted_attributes
from core.logit.runnable import runnable
from core.report.describe import limit_words, scenario_lines
from core.report.figures import period_words
from core.study.schema import Line, NewMode, Scenario, Stop
from core.study.study import Study
from core.study.validation import validated
from core.words import rough_money

from ..parts import show, widgets
from ..parts.amounts import money
from ..scenarios.limited import can_limit, limit_input
from ..shell import session, viewers
from ..shell.session import Memo
from . import service

_ALONE = _OTHER = ""


@dataclass
class Marks:
    """What she has done to a new mode in this visit, which decides how its costs follow an edit."""

    typed_cost: float | None = None  # its running cost, as she gave it
    scaled_cost: float | None = None  # that, as the headway has scaled it since
    headway_set: bool = False
    costed_stops: tuple[Stop, ...] | None = None  # its line when she gave its costs
    begun: tuple[Line | None, list[Stop]] | None = None  # too few stops, in place of that line


_MARKS = Memo[Marks]()


@dataclass(frozen=True)
class Newcomer:
    """The new mode on the page. Any edit makes its scenario, perhaps an example, the visitor's own."""

    study: Study
    scenario: Scenario
    key: str

    @property
    def mode(self) -> NewMode:
        return self.scenario.new_modes[self.key]

    @property
    def runs(self) -> Alternative:
        """With all that it inherits."""
        choices = runnable(self.study, self.scenario)
        return choices.alternatives[choices.position(self.key)]

    @property
    def rival(self) -> str:
        return new_modes.appeal_of(self.study, self.scenario, self.key)[0]

    @property
    def marks(self) -> Marks:
        return _MARKS.of(session.work().id, Marks, self.key)

    @property
    def cost_is_held(self) -> bool:
        """A running cost typed before any headway is that of the headway that she sets next."""
        waiting = self.marks.typed_cost is not None and not self.marks.headway_set
        return waiting and self.mode.operating_cost is not None

    @property
    def is_example(self) -> bool:
        return self.key not in session.work().scenario.new_modes

    @property
    def hers(self) -> Scenario:
        """What stays when it becomes another kind of mode: nothing of an example but its route."""
        if not self.is_example:
            return self.scenario
        route = mode_types.route_only(self.mode)
        return session.work().scenario.but(new_modes={self.key: route})

    def title_of(self, key: str) -> str:
        return self.study.definition.modes_with(self.scenario)[key].title(key)

    def apply(self, revised: Scenario) -> None:
        viewers.admit(self.study, revised)
        runnable(self.study, revised)
        session.set_scenario(with_factors(self.study, revised))
        if self.marks.scaled_cost == self.mode.operating_cost:
            self.marks.scaled_cost = revised.new_modes[self.key].operating_cost

    def change(self, **fields: Any) -> None:
        mode = validated(NewMode, self.mode.plain() | fields)
        revised = new_modes.with_new_mode(self.scenario, self.key, mode)
        if "kind" in fields:
            revised = new_modes.with_usual_captives(self.study, revised, self.key)
        self.apply(revised)


def pick_mode(study: Study, scenario: Scenario) -> Newcomer:
    viewers.admit(study, scenario)  # the study's example may have joined the visitor's own groups
    titles = {key: mode.title(key) for key, mode in scenario.new_modes.items()}
    key = [*titles][-1]
    if len(titles) > 1:
        key = widgets.pick(st.pills, "New mode to show", "newcomer", titles, key)
    return Newcomer(study, scenario, key)


def what_it_is(new: Newcomer) -> None:
    def become(name: str) -> None:
        if name:
            new.apply(mode_types.as_type(new.study, new.hers, new.key, name))
        else:
            new.change(label="New mode")

    widgets.choice(
        st.pills,
        "What is it?",
        "new type",
        {key: own.label for key, own in TYPES.items()} | {_OTHER: "Something else"},
        type_of(new.key, new.mode) or _OTHER,
        become,
        required=True,
        wrap=True,
        # Under the row of new modes, its names could be taken for theirs.
        label_visibility="visible" if len(new.scenario.new_modes) > 1 else "collapsed",
    )


def costs(new: Newcomer) -> None:
    definition = new.study.definition
    example = amount_text(8e7, definition.currency)

    def field(name: str, label: str, **options: Any) -> None:
        def give(amount: float | None) -> None:
            new.change(**{name: amount})
            new.marks.costed_stops = None
            if name == "operating_cost":
                new.marks.typed_cost = new.marks.scaled_cost = amount

        current = getattr(new.mode, name)
        money(label, f"new {name}", current, definition.currency, give, **options)

    with st.container(horizontal=True, wrap=False):
        field("capital_cost", "To build", placeholder=f"such as {example}")
        blank = "From its vehicles" if new.mode.line else "Not known"
        field(
            "operating_cost",
            f"To run{period_words(definition)}",
            read=running_cost_in(definition),
            help=f"Or type a year's, such as {example} a year.",
            placeholder=blank,
        )
    given, now = new.marks.typed_cost, new.marks.scaled_cost
    if given and now and now == new.mode.operating_cost and abs(now / given - 1) > 1e-4:
        was, is_now = (rough_money(n, definition.currency, 3) for n in (given, now))
        st.info(show.literal(f"You gave {was} to run. At this headway that becomes {is_now}."))
        st.button(
            show.literal(f"It costs {was} at this headway"),
            on_click=widgets.guarded(lambda: new.change(operating_cost=given)),
        )


def details(new: Newcomer) -> None:
    below = st.expander(
        "Name, rival and vehicles", key="new more", on_change="rerun", type="compact"
    )
    if below.open:
        with below:
            _identity(new)
            service.details(new.study.definition, new.mode, new.runs, new.change)
    if new.mode.limited:
        st.button(
            show.literal(f"Runs only{limit_words(new.mode)}"),
            help="Let it run everywhere",
            icon=":material/close:",
            wrap=True,
            on_click=widgets.guarded(
                lambda: new.change(where=None, origins=None, destinations=None)
            ),
        )
    elif can_limit(new.study) and not new.mode.line:
        with st.expander("Run it for a place or group only", type="compact"):
            limit = limit_input(new.study, "new limit")
            st.button(
                "Limit it",
                disabled=limit is None,
                on_click=widgets.guarded(lambda: new.change(**limit or {})),
            )


def _identity(new: Newcomer) -> None:
    mode, definition = new.mode, new.study.definition
    existing = {key: new.title_of(key) for key in definition.modes}
    likes = existing | ({mode.like: new.title_of(mode.like)} if mode.like else {})
    can_stand_alone = not unweighted_attributes(definition) or not mode.like

    def rename(name: str) -> None:
        kind = type_of(new.key, mode.but(label=name))
        scenario = new.scenario if kind in (None, type_of(new.key, mode)) else new.hers
        new.apply(mode_types.renamed(new.study, scenario, new.key, name.strip()))

    with st.container(horizontal=True, wrap=False):
        widgets.bound(
            st.text_input,
            "Name",
            "new_name",
            mode.title(new.key),
            rename,
            max_chars=60,
        )
        widgets.choice(
            st.selectbox,
            "It is like",
            "new_like",
            ({_ALONE: "No other mode"} if can_stand_alone else {}) | likes,
            mode.like or _ALONE,
            lambda like: new.apply(
                mode_types.with_rival(new.study, new.scenario, new.key, like or None)
            ),
            help="It takes that mode's weights and availability, and competes most closely with it.",
        )
    if not mode.like:
        widgets.choice(
            st.selectbox,
            "Its appeal is measured against",
            "new_against",
            existing,
            new.rival,
            lambda against: new.change(against=against),
            help="When the study is calibrated or estimated, it keeps its distance from that mode.",
        )
    if not can_stand_alone:
        show.caption(
            "This study weighs time or cost mode by mode. A mode that nobody has used has no",
            "weights of its own, so it must borrow those of a mode that it is like.",
        )


def actions(new: Newcomer) -> None:
    def add_another() -> None:
        session.set_scenario(new_modes.with_another_mode(new.study, new.scenario))
        widgets.choose("newcomer", None)

    with st.container(horizontal=True):
        if new.is_example:
            st.button(
                "Add to my scenario",
                type="primary",
                on_click=session.set_scenario,
                args=[new.scenario],
            )
        else:
            st.button(
                "Remove it",
                on_click=session.set_scenario,
                args=[mode_types.removed(new.scenario, new.key)],
            )
        st.button("Add another mode", on_click=widgets.guarded(add_another))


def other_changes(study: Study, others: Scenario) -> None:
    """Levers moved elsewhere are easy to forget, and would be kept under the new mode's name."""
    if others.empty:
        return
    own = session.work().scenario
    changes = tuple(c for c in own.changes if c not in others.changes)
    alone = own.but(changes=changes, road_capacity=1.0, capital_cost=0.0, yearly_cost=0.0)
    alone = alone.but(label=None, description=None)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            show.literal(
                f"Your scenario also has: {'; '.join(scenario_lines(study.definition, others))}."
            )
        )
        st.button("Clear that", on_click=session.set_scenario, args=[alone])
