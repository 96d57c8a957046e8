"""The columns of a long table that say what a row is about: its two zones, and perhaps its mode."""

import re
from itertools import combinations

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..tables.table import Table, slug
from .zones import positions

_FROM = (
    "o i 1 from fr origin orig org ori otaz ozone ptaz row start source home residence production "
)
_FROM += "origen origem origine von quelle de desde"
_TO = "d j 2 to destination dest dst des dtaz dzone ataz column col end target work workplace "
_TO += "attraction destino destinazione nach ziel vers hasta"
_SIDES = dict.fromkeys(_FROM.split(), 1) | dict.fromkeys(_TO.split(), -1)
_KINDS = frozenset(
    ["mode", "modes", "modo", "alt", "alternative", "period", "purpose", "matrix", "skim", "class"]
)
_SAMPLE, _MOST_COLUMNS = 2_000, 12


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    return re.sub(r"^(from|to|orig|dest)(zone|taz|id|no)", r"\1_\2", slug(spaced)).split("_")


def _side(heading: str) -> int:
    """1 if it sounds like an origin, −1 if like a destination. A number is the weakest sign."""
    words = _words(heading)
    total = sum(_SIDES.get(word, 0) * (1 if word.isdigit() else 2) for word in words)
    return int(np.sign(total))


def _holds_ids(labels: list[str]) -> bool:
    return not any(re.fullmatch(r"|-\d+|-?\d*[.,]\d+", label) for label in labels)


def find_ends(table: Table, known: dict[str, str]) -> tuple[str, str] | None:
    """Two columns that hold the same ids, origins first. `known` holds an end that is settled."""
    sample = table.take(np.arange(0, len(table), max(1, len(table) // _SAMPLE)))
    sides = {heading: _side(heading) for heading in table.columns}
    sides |= {heading: 1 if end == "origin" else -1 for end, heading in known.items()}
    likely = sorted(table.columns, key=lambda h: (h not in known.values(), not sides[h]))
    likely = [h for h in likely[: 4 * _MOST_COLUMNS] if _holds_ids(sample.codes(h)[1])]
    coded = {h: table.codes(h) for h in likely[:_MOST_COLUMNS]}
    coded = {h: coded[h] for h in table.columns if h in coded and len(coded[h][1]) <= limits.ZONES}
    found = []
    for first, second in combinations(coded, 2):
        if not {*known.values()} <= {first, second}:
            continue
        (starts, origins), (stops, destinations) = coded[first], coded[second]
        shared = int((positions(origins, destinations) >= 0).sum())
        alike = shared / (len(origins) + len(destinations) - shared)
        named = sides[first] * sides[second] < 0
        repeat = max(len(origins), len(destinations)) < len(table)
        if 2 * shared < min(len(origins), len(destinations)) or not (
            named or (alike >= 0.5 and repeat)
        ):
            continue
        cells = starts.astype(np.int64) * len(destinations) + stops
        if row_kinds(table, cells, (first, second)) is not None:
            ends = (second, first) if sides[first] < sides[second] else (first, second)
            found.append((alike + named / 2, ends))
    best = [ends for score, ends in found if score >= max(found)[0] - 0.05]
    if len(best) > 1:
        raise InputError(
            f"{table.name}: the origin and destination could be "
            f"{' or '.join(listed(map(repr, ends)) for ends in best[:3])}. Say which.",
            hint="the 'origin' and 'destination' options; on the command line, "
            f"--column origin={best[0][0]}",
        )
    return best[0] if best else None


def row_kinds(table: Table, cells: Array, ends: tuple[str, str]) -> list[str] | None:
    """The columns, such as a mode, that tell apart the rows of one pair. None if nothing does."""
    kinds: list[str] = []
    distinct = _distinct(cells)
    sample = table.take(np.arange(min(len(table), _SAMPLE)))
    for heading in sorted(table.columns, key=lambda h: not _KINDS & {*_words(h)}):
        if distinct == len(table):
            break
        said = _words(heading)[0] in _KINDS and {*_words(heading)[1:]} <= {"id", "code", "no"}
        if heading in ends or not (said or all(map(_is_word, sample.codes(heading)[1]))):
            continue
        index, labels = table.codes(heading)
        if len(labels) <= limits.MODES and "" not in labels:
            finer = np.unique(cells, return_inverse=True)[1] * len(labels) + index
            if (more := _distinct(finer)) > distinct:
                kinds, cells, distinct = [*kinds, heading], finer, more
    return kinds if distinct == len(table) else None


def _is_word(label: str) -> bool:
    return label[:1].isalpha()


def _distinct(cells: Array) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(cells))))
