"""Visum's $V and $O files and Emme's batch files, as rows of origin, destination and values."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..arrays import Array
from ..errors import InputError, counted, from_data, listed
from ..tables.table import Table
from .heading_rows import stem

_VISUM = re.compile(r"\s*\$([VOEST])([MNR]*)[ \t]*(;.*)?(\n|$)")
_VISUM_BINARY = re.compile(rb"\x03\0\$B[A-Z]")
_EMME = re.compile(
    r"(?im)\A(?:[ \t]*(?:[c/](?![a-z,;]).*)?\n)*+(t +matri|[adm] +(matrix *= *)?m[fods][\d\"])"
)
_EMME_MATRIX = re.compile(
    r"""(?ix) [am] \s+ (?:matrix\s*=\s*)? (?: (?:m[fods])? "(?P<quoted>[^"]+)" | (?P<id>m[fods]\d+) )
    (?:\s+ (?:name\s*=\s*)? (?P<name>'[^']*'|"[^"]*"|[^\s=]++(?!\s*=)))?
    (?:\s+ (?:default\s*=\s* | (?=[-+]?[\d.]+(?:e[-+]?\d+)?(?!\S) | incr(?!\S))) (?P<default>\S+))?"""
)
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_ALL = -1  # Emme's word for every zone
_ADD_UP = "incr"  # in place of Emme's default: each entry is added to its pair


@dataclass(frozen=True)
class _Listed:
    """A matrix as the pairs that its file lists, and the value of the others."""

    origins: Array
    destinations: Array
    values: Array
    default: float = 0.0
    adds_up: bool = False  # a pair that is listed again


def is_batch(start: str) -> bool:
    return bool(_VISUM.match(start) or _EMME.match(start))


def refuse_visum_binary(data: bytes, name: str) -> None:
    if _VISUM_BINARY.match(data):
        raise InputError(
            f"{name} is a matrix in Visum's binary format, which cannot be read here. Save it "
            "from Visum as text ($V or $O), or export it as OMX."
        )


def read_batch(text: str, name: str) -> Table:
    kind = _VISUM.match(text)
    return _visum(text, kind, name) if kind else _emme(text, name)


def _visum(text: str, kind: re.Match[str], name: str) -> Table:
    form, flags = kind[1], kind[2]
    if form not in "VO":
        raise InputError(f"{name} is in Visum's ${form} form. Save it from Visum as $V or $O.")
    # Emptied, not removed, so that lines keep their numbers.
    text = re.sub(r"(?m)^[ \t]*\*.*", "", text.replace(kind[0].strip(), "", 1))
    body, *names = re.split(r"(?im)^[ \t]*\$NAMES\b", text, maxsplit=1)
    numbers, lines = _numbers(body.replace(",", "."), name, word="-")
    # The mode's number, then the hours that the matrix covers and a factor.
    start = ("M" in flags) + (0 if "N" in flags else 3)
    if len(numbers) <= start:
        raise InputError(f"{name} has no values. Export the matrix again.")
    factor = 1.0 if "N" in flags else float(numbers[start - 1])
    alone = "N" in flags or lines[start - 2] < lines[start - 1] < lines[start]
    if not (factor > 0 and alone):
        raise InputError(
            f"{name} lacks the hours and the factor that follow ${form}. Export it again."
        )
    numbers, lines = numbers[start:], lines[start:]
    dashes = np.isnan(numbers)
    numbers[dashes] = 0
    if form == "V":
        matrix, zones = _visum_rows(numbers, name), np.empty(0)
        ids = np.arange(len(numbers) - len(matrix.values))
    else:
        ids = np.flatnonzero(np.arange(len(numbers)) % 3 < 2)
        matrix = _visum_pairs(numbers, lines, name)
        zones = np.array(re.findall(r"(?m)^[ \t]*([0-9]{1,12})\s", "".join(names)), float)
    if dashes[ids].any():
        raise _bad_line(name, lines[ids][dashes[ids]][0], "a zone's number in place of the dash")
    with np.errstate(over="ignore"):
        matrix.values[:] *= factor
    how = [f"Visum ${form}", *([f"multiplied by its factor of {factor:g}"] if factor != 1 else [])]
    if dashes.any():
        how.append(f"a dash read as 0 in {counted(int(dashes.sum()), 'pair')}")
    return _table(name, {stem(name): matrix}, zones, how)


def _visum_rows(numbers: Array, name: str) -> _Listed:
    count = int(numbers[0])
    if count < 1 or count != numbers[0] or len(numbers) != 1 + count + count**2:
        raise InputError(
            f"{name} declares {numbers[0]:g} zones, but does not hold an id and a full row for "
            "each. It may be cut short. Export it again."
        )
    zones = _zone_numbers(numbers[1 : 1 + count], name)
    if len(np.unique(zones)) < count:
        raise InputError(f"{name} lists a zone twice. Export it again.")
    return _Listed(np.repeat(zones, count), np.tile(zones, count), numbers[1 + count :])


def _visum_pairs(numbers: Array, lines: Array, name: str) -> _Listed:
    counts = np.bincount(lines)
    if (odd := np.flatnonzero((counts != 0) & (counts != 3))).size:
        raise _bad_line(name, odd[0], "an origin, a destination and a value")
    origins, destinations = (_zone_numbers(numbers[i::3], name) for i in (0, 1))
    order = np.lexsort((destinations, origins))
    again = (np.diff(origins[order]) == 0) & (np.diff(destinations[order]) == 0)
    if again.any():
        raise _bad_line(name, lines[::3][order[1:][again][0]], "a pair that is not listed above")
    return _Listed(origins, destinations, numbers[2::3])


def _emme(text: str, name: str) -> Table:
    text = re.sub(r"(?im)^[ \t]*(/|[cdt](?![a-z])).*", "", text)
    before, *parts = re.split(r"(?im)^[ \t]*([am][ \t].*)", text)
    line = before.count("\n") + 1
    if before.strip() or not parts:
        raise InputError(
            f"{name} has no line such as 'a matrix=mf01' above its values. Export it again."
        )
    matrices: dict[str, _Listed] = {}
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        number, label, default = _emme_title(title, name, line)
        if not label or label in (*matrices, "origin", "destination"):
            label = f"{label} {number}".strip()
        if label in matrices or title[0] in "mM":
            raise InputError(
                f"{name} changes a matrix that is already there (line {line:,}). "
                "Export each matrix once, whole."
            )
        matrices[label] = _emme_pairs(body, name, line, default)
        line += body.count("\n")
        limits.check_count(name, len(matrices), limits.COLUMNS, "matrices")
    added = [f"'{label}'" for label, matrix in matrices.items() if matrix.adds_up]
    how = [f"a pair's entries are added up in {listed(added)}"] if added else []
    return _table(name, matrices, np.empty(0), ["Emme batch file", *how])


def _emme_title(title: str, name: str, line: int) -> tuple[str, str, str]:
    """A matrix's number and name, either of which may be blank, and its default or `incr`."""
    if found := _EMME_MATRIX.match(title):
        label, default = found["name"] or "", found["default"]
        if default is None and (label.lower() == _ADD_UP or re.match(_NUMBER, label)):
            label, default = "", label
        unread = default is None and re.search(r"(?i)\sdefault\s*=", title[found.end() :])
        default = (default or "0").lower()
        if not unread and (default == _ADD_UP or re.match(_NUMBER, default)):
            return found["id"] or "", (found["quoted"] or label).strip("'\" "), default
    raise _bad_line(name, line, "a matrix's number, name and default value")


def _emme_pairs(body: str, name: str, line: int, default: str) -> _Listed:
    """Each line is an origin, then destinations each with its value."""
    numbers, lines = _numbers(body.lower().replace(":", " "), name, line, word="all")
    counts = np.bincount(lines)
    if (odd := np.flatnonzero((counts == 1) | ((counts > 0) & (counts % 2 == 0)))).size:
        raise _bad_line(name, odd[0], "an origin, then destination:value")
    first = (np.cumsum(counts) - counts)[lines]
    at = np.flatnonzero((np.arange(len(numbers)) - first) % 2 == 1)
    if (blank := np.isnan(numbers[at + 1])).any():
        raise _bad_line(name, lines[at][blank][0], "an origin, then destination:value")
    origins, destinations = (_zone_numbers(numbers[ends], name) for ends in (first[at], at))
    adds_up = default == _ADD_UP
    return _Listed(
        origins, destinations, numbers[at + 1], 0 if adds_up else float(default), adds_up
    )


def _numbers(text: str, name: str, line: int = 1, *, word: str) -> tuple[Array, Array]:
    """Every number, and the line that it is on. The one `word` that is allowed comes back as NaN."""
    split = pc.ascii_split_whitespace(
        pc.split_pattern(pa.array([text], pa.large_string()), "\n")[0].values
    )
    words, lines = split.flatten(), pc.list_parent_indices(split).to_numpy() + line
    filled = pc.not_equal(words, "")
    words, lines = words.filter(filled), lines[filled.to_numpy(zero_copy_only=False)]
    words = pc.if_else(pc.equal(words, word), None, words)
    if (bad := pc.index(pc.match_substring_regex(words, _NUMBER), False).as_py()) >= 0:
        found = from_data(f"'{words[bad].as_py()[:30]}'", "text")
        raise _bad_line(name, lines[bad], f"a number in place of {found}")
    numbers = np.array(words.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if (huge := np.isinf(numbers)).any():
        raise _bad_line(name, lines[huge][0], "a smaller number")
    return numbers, lines


def _zone_numbers(numbers: Array, name: str) -> Array:
    given = numbers[~np.isnan(numbers)]
    if (odd := given[(given < 0) | (given > 1e12) | (given != np.floor(given))]).size:
        example = from_data(f"{odd[0]:g}", "another number")
        raise InputError(f"{name} has {example} where a zone's number belongs. Export it again.")
    return np.nan_to_num(numbers, nan=_ALL)


def _bad_line(name: str, line: int, needed: str) -> InputError:
    return InputError(
        f"{name}: line {line:,} needs {needed}. Correct it, or export the file again."
    )


def _table(name: str, matrices: dict[str, _Listed], zones: Array, how: list[str]) -> Table:
    for matrix in matrices.values():
        zones = np.union1d(zones, np.union1d(matrix.origins, matrix.destinations))
    zones = zones[zones != _ALL].astype(np.int64)
    count = len(zones)
    if not count:
        raise InputError(f"{name} lists no pair of zones. Export it again with its values.")
    limits.check_count(name, count, limits.ZONES, "zones")
    limits.check_count(name, count**2, limits.ROWS, "pairs of zones")
    size = 8 * count**2 * (len(matrices) + 2)
    limits.check_bytes(name, size, limits.UNPACKED_BYTES, "unpacks to")
    cells = {"origin": np.repeat(zones, count), "destination": np.tile(zones, count)}
    defaults = []
    for label, matrix in matrices.items():
        values = _square(matrix, zones)
        if (absent := np.isnan(values)).any():
            values[absent] = matrix.default
            defaults.append(f"{matrix.default:g} in '{label}'")
        cells[f"{label} value" if label in cells else label] = values.ravel()
    if defaults:
        how.append(f"pairs that it does not list are {listed(defaults)}")
    columns = {label: pa.chunked_array([values]) for label, values in cells.items()}
    return Table(name, columns, np.arange(1, count**2 + 1), tuple(how))


def _square(matrix: _Listed, zones: Array) -> Array:
    """In the file's order, so that a later entry overrules an earlier one, unless they add up."""
    values = np.full((len(zones), len(zones)), 0.0 if matrix.adds_up else np.nan)
    enter: Callable[..., None] = np.add.at if matrix.adds_up else operator.setitem
    ends = matrix.origins, matrix.destinations
    down, across = (np.searchsorted(zones, end) for end in ends)
    start = 0
    for stop in [*np.flatnonzero((ends[0] == _ALL) | (ends[1] == _ALL)), len(down)]:
        enter(values, (down[start:stop], across[start:stop]), matrix.values[start:stop])
        if stop < len(down):
            row = slice(None) if ends[0][stop] == _ALL else down[stop]
            column = slice(None) if ends[1][stop] == _ALL else across[stop]
            enter(values, (row, column), matrix.values[stop])
        start = stop + 1
    return values
