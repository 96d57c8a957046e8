"""The one entry: files and answers in; a study, or the questions that stand before one, out."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePath
from typing import Literal, TypeAlias, cast

from ..errors import InputError
from ..storage.study_file import open_upload
from ..study.study import Study
from ..tables.table import AmbiguousNumbers
from .draft import Draft, finish, year_of
from .interview import Answers, Column, Interview, Question
from .mapping import Mapping, mapping_of
from .shapes.region.region import is_region, read_region
from .shapes.sheet.layout import is_sheet
from .shapes.sheet.sheet import read_sheet
from .shapes.survey.survey import read_survey
from .uploads import Uploads, ask_decimal_mark
from .variables import Reading
from .writer import note_whole_times

Kind: TypeAlias = Literal["sheet", "survey", "region", "study"]
KINDS: dict[Kind, str] = {
    "sheet": "a sheet of modes",
    "survey": "a survey",
    "region": "a region",
    "study": "a saved study",
}


@dataclass(frozen=True)
class Proposal:
    kind: Kind | None  # None until the file can be read
    mapping: Mapping
    notes: list[str]
    study: Study | None  # a sheet or region is calibrated, and a survey is ready to estimate
    unread: Sequence[str] = ()  # the keys of answers that nothing asked for

    @property
    def questions(self) -> Sequence[Question]:
        return self.mapping.doubts

    @property
    def answered(self) -> Sequence[Question]:
        return self.mapping.settled

    @property
    def columns(self) -> Sequence[Column]:
        return self.mapping.columns


def propose(uploads: Uploads, answers: Answers) -> Proposal:
    """It starts from nothing: no currency, trips or weights carry over from another study."""
    interview, study = Interview(answers), None
    reading = Reading(interview)
    title = PurePath(next(iter(uploads.files), "")).stem.replace("_", " ").strip()
    loose = len(uploads.files) > 1  # no one file's name is the study's
    if uploads.files and not any(_is_study(*file) for file in uploads.files.items()):
        uploads = uploads.unpacked()
    kind = _kind(uploads, interview)
    try:
        if kind == "study":
            study = open_upload(uploads.files)
        elif kind and (draft := _draft(kind, uploads, reading)) and not interview.open:
            note_whole_times(reading)
            title = "my region" if loose else title
            draft.raw.setdefault("name", title[:1].upper() + title[1:])
            draft.raw["year"] = year_of(list(uploads.files), interview)
            study = finish(draft, interview)
    except AmbiguousNumbers as doubt:
        ask_decimal_mark(doubt, list(uploads.files), interview)
        if not interview.open:
            raise
    return Proposal(kind, mapping_of(reading), interview.notes, study, [*interview.answers.unread])


def _kind(uploads: Uploads, interview: Interview) -> Kind | None:
    if not uploads.files:
        raise InputError("There is no file to read. Add a sheet, a survey or a region's files.")
    if any(_is_study(name, data) for name, data in uploads.files.items()):
        return "study"
    if said := interview.answers.get("kind"):
        if said not in ("sheet", "survey", "region"):
            raise InputError(f"'{said}' is no kind of file. Use sheet, survey or region.")
        return cast(Kind, said)
    if is_region(uploads, interview):
        return "region"
    table = uploads.table(_only_file(uploads), interview)
    return None if table is None else "sheet" if is_sheet(table) else "survey"


def _is_study(name: str, data: bytes) -> bool:
    if not name.lower().endswith(".zip"):
        return name.lower().endswith(".toml")
    try:
        return any(n.lower().endswith(".toml") for n in zipfile.ZipFile(BytesIO(data)).namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return True  # whose reader says what is wrong with it


def _only_file(uploads: Uploads) -> str:
    if len(uploads.files) > 1:
        raise InputError(
            "A sheet or a survey is one file, and these are not a region's. Bring one at a time."
        )
    return next(iter(uploads.files))


def _draft(kind: Kind, uploads: Uploads, reading: Reading) -> Draft | None:
    interview = reading.interview
    if kind == "region":
        return read_region(uploads, reading)
    if (table := uploads.table(name := _only_file(uploads), interview)) is None:
        return None
    interview.note(table.reading)
    if kind == "sheet":
        return read_sheet(table, reading)
    return read_survey(
        table, {"file": name} | uploads.options(name, interview), uploads.files, reading
    )
