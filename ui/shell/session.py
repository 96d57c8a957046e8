"""The one typed session: a visitor's desk of open work, and what passes between runs of a page.

Whatever changes a number belongs in her Work. What is here besides is lost on a reload.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import streamlit as st

from core.editing.revise import horizon_notes
from core.editing.starting_values import following, starting_notes
from core.errors import listed
from core.fitting.calibrate import recalibrated
from core.logit.evaluate import evaluate
from core.report.describe import reversal_lines
from core.storage.addresses import with_awaited
from core.storage.desk import Desk, Open
from core.storage.links import Link
from core.study.schema import Scenario
from core.study.study import Study
from core.work.kept import with_costs
from core.work.settings import Keyed, Settings
from core.work.work import Page, Work

from . import visitor
from .visitor import hosting as hosting

if TYPE_CHECKING:
    from core.report.report import Report

T = TypeVar("T")

# Whether the whole app is being drawn, and not its page alone. It is the run's and not the
# session's, since a run that was cut short may end after the next has begun.
in_frame = ContextVar("in_frame", default=False)


@dataclass(frozen=True)
class LinkProblem:
    """Why the page does not show what the address held, and the work that it shows instead."""

    message: str
    instead: Work
    text: str | None  # what could not be opened; it stays in the address


@dataclass
class Session:
    desk: Desk
    first_address: dict[str, str] | None  # until it has been opened
    page: Page = "study"  # whose work is on screen
    link_problems: list[LinkProblem] = field(default_factory=list)
    awaited: Link | None = None  # a link whose study she has yet to open
    finished_import: Work | None = None  # to which she can go back
    user_info: dict[str, Any] | None = None  # from the sign-in provider
    memos: dict[object, list[tuple[object, Any]]] = field(default_factory=dict)
    # From a callback to the run that follows it.
    problem: str = ""
    aside: str = ""  # a passing remark
    dragging: bool = False
    redraw: bool = False  # the frame too, and not the page alone
    go_to: str = ""
    wanted_file: str = ""
    # From the page to the frame around it.
    answered: bool = False
    example: Scenario | None = None  # a new mode that is on screen but not yet hers
    page_report: Callable[[], "Report"] | None = None
    reads_study: bool = False  # a page with work of its own is showing the study too


def current() -> Session:
    if "session" not in st.session_state:
        desk = Desk(hosting, visitor.workspace)
        st.session_state["session"] = Session(desk, st.query_params.to_dict())
    found: Session = st.session_state["session"]
    return found


class Memo(Generic[T]):
    """A value that this visit keeps for as long as the inputs that it follows from stay the same."""

    def __init__(self, size: int = 1) -> None:
        self._size = size

    def get(self, inputs: object, slot: str = "") -> T | None:
        held = current().memos.get((self, slot), ())
        return next((value for own, value in held if own == inputs), None)

    def put(self, inputs: object, value: T, slot: str = "") -> T:
        others = [pair for pair in current().memos.get((self, slot), ()) if pair[0] != inputs]
        current().memos[self, slot] = [(inputs, value), *others][: self._size]
        return value

    def of(self, inputs: object, make: Callable[[], T], slot: str = "") -> T:
        found = self.get(inputs, slot)
        return self.put(inputs, make(), slot) if found is None else found


def desk() -> Desk:
    return current().desk


def work() -> Work:
    """The work on the open study, whichever page is on screen."""
    return desk().on("study").work


def shown() -> Work:
    """The work of the page that is on screen."""
    return desk().on(current().page).work


def change(changed: Work) -> None:
    desk().change(changed)


def settings() -> Settings:
    return shown().settings


def set_settings(**changes: Any) -> None:
    change(shown().with_settings(**changes))


def set_entry(field: Keyed, key: str, value: object) -> None:
    """Set what one control holds, among the settings of the page on screen."""
    set_settings(**{field: getattr(settings(), field) | {key: value}})


def drop_entries(unwanted: Callable[[str], bool], *fields: Keyed) -> None:
    """Forget what the controls whose keys are `unwanted` hold."""
    held = ((name, getattr(settings(), name)) for name in fields)
    set_settings(**{name: {k: v for k, v in own.items() if not unwanted(k)} for name, own in held})


def tell(message: str) -> None:
    """Say something at the top of the page, once."""
    current().problem = message


def set_scenario(scenario: Scenario) -> None:
    change(work().on_levers(scenario))


def give_costs(scenario: Scenario, **costs: object) -> None:
    change(with_costs(work(), scenario, **costs))


def adopt(study: Study) -> None:
    """Open a study of the visitor's own as new work. The one before stays in the list."""
    desk().require_editing()
    new, link = Work.on(study), current().awaited
    if link and link.made_from(study):
        new, current().awaited = with_awaited(new, link), None
    desk().show(Open(new))


def revise_study(study: Study) -> Study:
    """Change the open study's model, if it still runs. A calibrated one stays calibrated."""
    assert study.challenge is None, "a challenge reaches the study only when she adopts it"
    desk().require_editing()
    before = work()
    evaluate(study := recalibrated(study))
    if study is not before.published:
        study = following(before.study, study)
    after = before.under(study)
    lost = [s.title(key) for key, s in before.kept.items() if key not in after.kept]
    lost += ["The current scenario"] * (after.scenario.empty and not before.scenario.empty)
    on_levers = {"": after.scenario.but(label="The current scenario")} if after.unkept else {}
    said = list(reversal_lines(before.study, study, {**after.kept, **on_levers}))
    if study is not before.published:
        was, now = before.study.definition, study.definition
        said += map(str, (*starting_notes(was, now), *horizon_notes(was, now)))
    if lost:
        said.append(
            f"{listed(lost)} used something that is now gone, and had to go too. Undo brings it back."
        )
    if said:
        tell("\n".join(said))
    change(after)
    return study
