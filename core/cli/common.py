"""Options and output that the commands share."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ..errors import InputError

if TYPE_CHECKING:
    from ..logit.outcome import Outcome
    from ..study.study import Study

StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file or zip, or a bundled study's name.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
YearOption = Annotated[
    int | None, typer.Option(metavar="YEAR", help="One of the study's horizon years.")
]
AssumeOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Try another value, as overrun=0.8 or growth=0.5."),
]
ColumnOption = Annotated[
    list[str] | None, typer.Option(metavar="NAME=HEADING", help="Match a column by hand.")
]
SheetOption = Annotated[str | None, typer.Option(help="The workbook's sheet to read.")]
DecimalOption = Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark.")]
EncodingOption = Annotated[str | None, typer.Option(help="The text's code page, such as cp1250.")]


def key_values(words: list[str] | None, flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words or ():
        key, equals, value = (part.strip() for part in word.partition("="))
        if not equals or key in pairs:
            raise InputError(f"{flag} {word}: write each as {flag} NAME=VALUE, and each name once.")
        pairs[key] = value
    return pairs


def with_assumed(study: "Study", words: list[str] | None) -> "Study":
    """The study under `--assume`."""
    if not words:
        return study
    from ..analysis.challenge import assuming
    from ..editing.grids import formula_in

    values = {}
    for name, text in key_values(words, "--assume").items():
        if not isinstance(value := formula_in(text), float):
            raise InputError(f"--assume {name}={text}: give a number, such as 0.5 or 50%.")
        values[name] = value
    return assuming(study, values)


def outcome_json(outcome: "Outcome", notes: Iterable[object]) -> dict[str, Any]:
    """The outcome's figures and notes, and then these further notes."""
    segments = {key: part.to_dict() for key, part in outcome.segments.items()}
    return outcome.to_dict() | {"segments": segments, "notes": [*outcome.notes, *map(str, notes)]}


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_with_nulls(result), indent=2, allow_nan=False))


def print_blocks(*blocks: str) -> None:
    print("\n\n".join(filter(None, blocks)))


@contextmanager
def terminal_progress(label: str) -> Iterator[Callable[[float], object] | None]:
    """A percentage on one line of standard error, wiped at the end. A pipe or a log gets none."""
    if not sys.stderr.isatty():
        yield None
        return

    def write(text: str) -> None:
        print(f"\r{text:{len(label) + 6}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield lambda done: write(f"{label}: {done:.0%}")
    finally:
        write("")


def _with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
