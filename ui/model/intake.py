"""What a visitor brought and has said about it. The open study is untouched until she confirms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from uuid import uuid4

import streamlit as st

from core.errors import InputError
from core.importing.interview import Question
from core.importing.proposal import Proposal, propose
from core.importing.uploads import Uploads
from core.logit.evaluate import evaluate
from core.report.first_answer import needs_estimating
from core.study.study import Study

from ..parts import questions
from ..shell import state
from .estimation import Workbench


@dataclass
class Intake:
    uploads: Uploads
    typed: bool = False
    key: str = field(default_factory=lambda: f"answers {uuid4().hex}")
    proposal: Proposal | None = None  # the last that could be made, so a bad answer can be mended
    fault: InputError | None = None
    bench: Workbench | None = None
    asked: list[str] = field(default_factory=list)  # so that no question moves once answered
    done: bool = False
    project: str | None = None  # the key of the study that it became
    taken: Study | None = None
    _read_with: object = None

    @property
    def answers(self) -> dict[str, str]:
        return questions.answers(self.key)

    @property
    def study(self) -> Study | None:
        return self.proposal.study if self.proposal and not self.fault else None

    @property
    def wants_more(self) -> bool:
        """Whether the next file joins these, instead of starting another study."""
        if self.done or self.typed:
            return False
        if self.proposal is None:
            return any(name.lower().endswith((".toml", "json")) for name in self.uploads.files)
        return self.proposal.kind == "region" or any(q.needs_file for q in self.proposal.questions)

    def say(self, key: str, answer: str | None) -> None:
        questions.record(self.key, key, answer)

    def set_files(self, files: Mapping[str, bytes]) -> None:
        if files != self.uploads.files:
            self.uploads, self.proposal = Uploads(files), None

    def read(self) -> None:
        """Only when the files or the answers have changed."""
        if self._read_with == (now := (self.uploads, dict(self.answers))):
            return
        try:
            with st.spinner("Reading…"):
                self.proposal, self.fault = propose(self.uploads, self.answers), None
                study = self.proposal.study
                self.bench = Workbench(study) if study and needs_estimating(study) else None
                if study and self.proposal.kind == "study" and not self.bench:
                    self.confirm(study)
        except InputError as fault:
            self.fault, self.bench = fault, None
        self._read_with = now

    def in_order(self, asked: list[Question]) -> list[Question]:
        self.asked += [question.key for question in asked if question.key not in self.asked]
        return sorted(asked, key=lambda question: self.asked.index(question.key))

    def confirm(self, study: Study) -> None:
        """A second reading replaces the first, unless that has been edited since."""
        evaluate(study)
        if state.project().study is self.taken:
            state.revise_study(study)
        else:
            state.adopt(study)
        self.done, self.project, self.taken = True, state.project().key, state.project().study


def current() -> Intake | None:
    brought: Intake | None = st.session_state.get("intake")
    if brought and brought.uploads.files and not brought.done:
        brought.read()
    return brought


def start(files: Mapping[str, bytes], typed: bool = False) -> Intake:
    """Nothing carries over, not even the answers about the last file."""
    state.require_editing()
    forget()
    brought = st.session_state["intake"] = Intake(Uploads(files), typed)
    return brought


def add(files: Mapping[str, bytes]) -> None:
    held: Intake | None = st.session_state.get("intake")
    if held and held.wants_more and not any(n.lower().endswith((".toml", ".zip")) for n in files):
        held.set_files({**held.uploads.files, **files})
    else:
        start(files)


def forget() -> None:
    if held := st.session_state.pop("intake", None):
        state.picks().pop(held.key, None)
