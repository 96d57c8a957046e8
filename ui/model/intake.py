"""What a visitor brought and has said about it. The open study is untouched until she confirms.

Her files, typed cells and answers are the Work of the import, so they outlive a reload.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from core.errors import InputError
from core.importing.mapping import with_assumed
from core.importing.proposal import Proposal, propose
from core.importing.shapes.sheet import typed as sheet_typed
from core.importing.uploads import Uploads
from core.logit.evaluate import evaluate
from core.report.first_answer import needs_estimating
from core.storage.desk import Open
from core.study.study import Study
from core.work.merging import with_her_edits
from core.work.settings import Imported, Settings
from core.work.work import Work, model_of

from ..parts import questions
from ..shell import session
from ..shell.session import Memo
from .workbench import Workbench

PURPOSE, TYPED = "import", "typed modes"  # of her files and answers, and of the grid's cells


@dataclass
class Intake:
    """The reading of the import's files, which is kept while they stay the same."""

    uploads: Uploads
    proposal: Proposal | None = None  # the last that could be made, so a bad answer can be mended
    fault: InputError | None = None
    _read_with: Mapping[str, str] | None = None

    @property
    def typed(self) -> bool:
        return TYPED in _work().settings.cells

    @property
    def answers(self) -> Mapping[str, str]:
        return _work().settings.answers.get(PURPOSE, {})

    @property
    def study(self) -> Study | None:
        return self.proposal.study if self.proposal and not self.fault else None

    @property
    def bench(self) -> Workbench | None:
        return Workbench(self.study) if self.study and needs_estimating(self.study) else None

    @property
    def wants_more(self) -> bool:
        """Whether the next file joins these, instead of starting another study."""
        if self.typed:
            return False
        if self.proposal is None:
            return any(name.lower().endswith((".toml", "json")) for name in self.uploads.files)
        return self.proposal.kind == "region" or any(q.needs_file for q in self.proposal.questions)

    def say(self, key: str, answer: str | None) -> None:
        questions.record(PURPOSE, key, answer)

    def read(self) -> None:
        """Propose a study, if the answers have changed. A saved study needs no confirming."""
        if self._read_with == self.answers or not self.uploads.files:
            return
        self._read_with = self.answers
        try:
            with st.spinner("Reading…"):
                self.proposal, self.fault = self._proposal(self.answers), None
                if self.study and self.proposal.kind == "study" and not self.bench:
                    confirm(self.study)
        except InputError as fault:
            self.fault = fault
            self.proposal = self.proposal or self._before_the_fault()
        except BaseException:  # Streamlit stopped the run, so the next one must read again
            self._read_with = None
            raise

    def _proposal(self, answers: Mapping[str, str]) -> Proposal:
        made = propose(self.uploads, answers)
        if made.kind == "region" and made.study:
            return replace(made, mapping=with_assumed(made.mapping, made.study))
        return made

    def _before_the_fault(self) -> Proposal | None:
        """After a reload: the proposal without her latest answers, one of which was refused."""
        given = list(self.answers.items())
        for count in reversed(range(len(given))):
            with suppress(InputError):
                return self._proposal(dict(given[:count]))
        return None


_INTAKES = Memo[Intake]()


def _work() -> Work:
    return session.desk().on("import").work


def _intake_of(work: Work) -> Intake:
    files = work.tables_for(PURPOSE)
    if (cells := work.settings.cells.get(TYPED)) and (sheet := sheet_typed.typed_sheet(cells)):
        files = {sheet_typed.NAME: sheet}
    return _INTAKES.of((work.id, files), lambda: Intake(Uploads(files)))


def current() -> Intake | None:
    """The import that is under way, read as far as her answers allow."""
    if _work().is_hers:
        _intake_of(_work()).read()
    return _intake_of(_work()) if _work().is_hers else None


def just_finished() -> Intake | None:
    """The import that the open study was made from, in this visit."""
    done = session.current().finished_import
    became = done and done.settings.imported and done.settings.imported.id
    return _intake_of(done) if done and became == session.work().id else None


def go_back() -> None:
    if done := session.current().finished_import:
        session.desk().show(Open(done))


def confirm(study: Study) -> None:
    """Take the reading as the open study. A second reading revises the study that the first made."""
    evaluate(study)
    desk, work = session.desk(), _work()
    first = work.settings.imported
    if first and (first.id in desk.open or first.id in (entry.id for entry in desk.entries())):
        desk.show(desk.own(first.id))
        edited = with_her_edits(study, first.reading, session.work().study)
        session.revise_study(edited or study)
        if edited is None:
            session.tell(
                "Your edits to the model do not fit the new reading. Undo brings them back."
            )
    else:
        session.adopt(study)
    became = Imported(id=session.work().id, reading=model_of(study.definition).plain())
    session.current().finished_import = work.with_settings(imported=became)
    forget()


def start(files: Mapping[str, bytes]) -> None:
    """Nothing carries over, not even the answers about the last file."""
    session.desk().require_editing()
    forget()
    set_files(files)


def start_typing() -> None:
    start({})
    typing = Settings(cells={TYPED: sheet_typed.BLANK}, answers={PURPOSE: sheet_typed.ANSWERS})
    session.change(replace(_work(), settings=typing))


def set_files(files: Mapping[str, bytes]) -> None:
    """With none of the first files left it is another city, and so another study."""
    work = _work()
    if not files.keys() & work.tables_for(PURPOSE).keys():
        work = work.with_settings(imported=None)
    session.change(work.holding(PURPOSE, files))


def add(files: Mapping[str, bytes]) -> None:
    held = _intake_of(_work())
    if held.wants_more and not any(name.lower().endswith((".toml", ".zip")) for name in files):
        set_files({**held.uploads.files, **files})
    else:
        start(files)


def forget() -> None:
    session.desk().discard(_work().id)
