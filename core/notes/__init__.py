"""Notes: all that must be said beside a figure, as typed values that are worded only when shown.

A note's code decides what is done with it. The TOML files here give each code its sentence, under
its severity and gravest first, so rewording one changes no behaviour.
"""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

from .. import words
from ..errors import counted, listed, named


class Severity(IntEnum):
    UNSOUND = 0  # the model behind the answer is not to be trusted
    MISLEADING = 1  # the figures leave out something that could change the verdict
    CAUTION = 2  # they rest on less than they seem to
    LABEL = 3  # the data are illustrative or borrowed; always in view, in small print
    LIMIT = 4  # true of any answer of this kind


class Wording(NamedTuple):
    severity: Severity
    place: int  # among the notes of that severity
    sentence: str


@dataclass(frozen=True)
class Note:
    code: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    subjects: tuple[str, ...] = ()  # the scenarios that it is about, where several are on show

    @property
    def severity(self) -> Severity:
        return catalogue()[self.code].severity

    def about(self, *subjects: str) -> "Note":
        return replace(self, subjects=subjects)

    def __str__(self) -> str:
        sentence = _Filler().vformat(catalogue()[self.code].sentence, (), self.values)
        return f"{listed(self.subjects, 4)}: {sentence}" if self.subjects else sentence


def note(code: str, /, **values: Any) -> Note:
    return Note(code, values)


def gravest_first(notes: Iterable[Note]) -> list[Note]:
    """Each note once. One that holds for several scenarios names them all."""
    merged: list[Note] = []
    for own in notes:
        place = next((n for n, seen in enumerate(merged) if seen.about() == own.about()), None)
        if place is None:
            merged.append(own)
        elif merged[place].subjects:  # one about the whole study already covers every scenario
            subjects = (*merged[place].subjects, *own.subjects) if own.subjects else ()
            merged[place] = own.about(*dict.fromkeys(subjects))
    return sorted(merged, key=lambda own: catalogue()[own.code][:2])


@cache
def catalogue() -> dict[str, Wording]:
    found: dict[str, Wording] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for severity, sentences in tomllib.loads(path.read_text(encoding="utf-8")).items():
            for code, sentence in sentences.items():
                assert code not in found, f"two notes have the code {code}"
                found[code] = Wording(Severity[severity.upper()], len(found), sentence)
    return found


class _Filler(Formatter):
    """Python's formats, and also list, quoted (a list), count, "counted trip" and "named Zone"."""

    def format_field(self, value: Any, format_spec: str) -> str:
        how, _, detail = format_spec.partition(" ")
        if how == "list":
            return listed(value, int(detail or 6))
        if how == "quoted":
            return listed(map(repr, value), int(detail or 6))
        if how == "named":
            return named(detail, value)
        if how == "counted":
            return counted(value, detail)
        return words.count(value) if how == "count" else format(value, format_spec)
