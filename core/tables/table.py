"""A table of text cells that turns columns into numbers, minutes or labels on request.

Cells stay text until a caller says what a column is, so that zone 007 keeps its zeros and a
column nobody uses cannot fail.
"""

import os
import re
import unicodedata
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Array
from ..cache import recent
from ..errors import InputError, counted, from_data, listed, named, suggestion
from .durations import TimeUnit, to_minutes, written_minutes
from .numbers import EITHER_WAY, ERROR_CELL, marks_shown, readings

if TYPE_CHECKING:
    import pandas as pd

Decimal: TypeAlias = Literal["point", "comma"]
_EVIDENCE_ROWS = 300


class AmbiguousNumbers(InputError):
    """Nothing in the file says whether 2,001 is two or two thousand."""

    def __init__(self, table: str, doubt: str = "") -> None:
        self.table, self.evidence = table, f"{table}: {doubt}."
        super().__init__(
            f"{self.evidence} Say whether the decimal mark is a point or a comma.",
            hint="the 'decimal' option: point or comma",
        )


class ErrorCells(InputError):
    """A column that is needed holds a spreadsheet's errors, such as #REF!."""


@lru_cache(maxsize=4096)
def slug(heading: str, units: bool = True) -> str:
    """'Travel time (min)' as travel_time_min, or as travel_time without its units."""
    text = unicodedata.normalize("NFKC", heading)
    if not units:
        text = re.sub(r"\(.*?\)|\[.*?\]", " ", text)
    # Marks count as letters, or Tamil and Hindi words would fall apart.
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in text.casefold())
    return "_".join("".join(kept).split())


def as_label(cell: object) -> str:
    """An id as text. Tools that hold ids as floats write 12 as 12.0, and 100000 as 1e+05."""
    text = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    if text.isdecimal():
        return unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"\d(\.\d+)?[eE]\+0\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return re.sub(r"^(-?\d+)[.,]0$", r"\1", text)


def typed_cell(value: object) -> str:
    """Text for a cell whose type is known, written so that it can be read only one way."""
    if value is None or value != value:
        return ""
    if isinstance(value, float | np.floating):
        whole = float(value).is_integer() and abs(float(value)) < 1e15
        text = str(int(value)) if whole else str(value)
        return text + "0" if re.fullmatch(EITHER_WAY, text) else text
    return str(value)


def _floats(column: pa.ChunkedArray) -> Array:
    """Chunk by chunk, on all cores."""
    if column.num_chunks < 2:
        return column.cast(pa.float64(), safe=False).to_numpy()
    values = np.empty(len(column))

    def convert(chunk: pa.Array, end: int) -> None:
        values[end - len(chunk) : end] = chunk.cast(pa.float64(), safe=False).to_numpy(
            zero_copy_only=False
        )

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(convert, column.chunks, accumulate(map(len, column.chunks))))
    return values


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    cells: Mapping[str, pa.ChunkedArray] = field(repr=False)  # text; Parquet's numbers stay numbers
    lines: Array = field(repr=False)  # each row's number in the file
    how: tuple[str, ...] = ()  # how the file was read
    decimal: Decimal | None = None  # the user's word, where the file leaves it open
    point_by_default: bool = True
    sheets: tuple[str, ...] = ()
    encoding_guessed: bool = False  # its code page was judged from its letters

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame", name: str = "The table") -> "Table":
        cells = {}
        for heading, column in frame.items():
            if column.dtype.kind in "iuf":
                values = pa.array(column, from_pandas=True)
            else:
                text = [typed_cell(v) for v in column.astype(object).where(column.notna(), None)]
                values = pa.array(text, pa.string())
            cells[str(heading)] = pa.chunked_array([values])
        return cls(name, cells, np.arange(1, len(frame) + 1))

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def mark(self) -> Decimal | None:
        """The decimal mark, as stated or as the whole file shows it."""
        if self.decimal or len(self._marks) != 1:
            return self.decimal
        return "comma" if "," in self._marks else "point"

    @cached_property
    def in_doubt(self) -> "Table":
        """This table, with the decimal point no longer taken for granted."""
        return replace(self, point_by_default=False) if self.point_by_default else self

    @property
    def reading(self) -> str:
        """A line saying how the file was read."""
        how = [*self.how, *(["decimal commas"] if self.mark == "comma" else [])]
        size = f"{counted(len(self), 'row')} and {counted(len(self.cells), 'column')}"
        return f"Read {size} from {self.name}{': ' if how else ''}{'; '.join(how)}."

    def edited(self, frame: "pd.DataFrame", kept: Array | bool = True) -> "Table":
        """This table as a grid now holds it, less empty rows and those not kept."""
        grid = Table.from_frame(frame, self.name)
        grid = replace(grid, decimal=self.decimal, point_by_default=self.point_by_default)
        filled = np.array([grid.labels(heading) != "" for heading in grid.cells]).any(axis=0)
        return grid.take(np.flatnonzero(filled & kept))

    def same_cells(self, other: "Table") -> bool:
        return self.columns == other.columns and all(
            c.equals(other.cells[k]) for k, c in self.cells.items()
        )

    def take(self, rows: Array) -> "Table":
        """The rows at these positions, read the way the whole file is."""
        part = replace(
            self, cells={k: v.take(rows) for k, v in self.cells.items()}, lines=self.lines[rows]
        )
        part.__dict__["_marks"] = self._marks
        return part

    def to_frame(self, rows: int | None = None) -> "pd.DataFrame":
        """The cells as they stand in the file."""
        frame: pd.DataFrame = pa.table(dict(self.cells)).slice(0, rows).to_pandas()
        return frame

    def find(self, name: str) -> str | None:
        """The heading that `name` means, whatever its case, spacing or units."""
        if name in self.cells:
            return name
        for headings in self._slugs:
            matches = headings.get(slug(name), [])
            if len(matches) > 1:
                raise InputError(
                    f"{self.name}: '{name}' could mean {named('column', matches)}. "
                    "Give each its own heading."
                )
            if matches:
                return matches[0]
        return None

    def heading(self, name: str) -> str:
        if (found := self.find(name)) is None:
            hint = from_data(suggestion(name, self.cells), "Check its heading.")
            raise InputError(f"{self.name} has no column '{name}'. {hint}")
        return found

    def rows_named(self, mask: Array) -> str:
        return from_data(named("row", self.lines[mask].tolist()), "some rows")

    def codes(self, name: str) -> tuple[Array, list[str]]:
        """Each row's position in the list of the column's labels, in order of appearance."""
        index, cells = self._distinct(name)
        if (joined := "".join(cells)).isascii() and joined.isdigit():  # most ids: nothing to merge
            return index.astype(np.int32), cells
        positions: dict[str, int] = {}
        merged = [
            positions.setdefault(
                cell if cell.isascii() and cell.isdigit() else as_label(cell), len(positions)
            )
            for cell in cells
        ]
        return np.array(merged, dtype=np.int32)[index], list(positions)

    def labels(self, name: str) -> Array:
        index, labels = self.codes(name)
        return np.array(labels, dtype=object)[index]

    def ids(self, name: str) -> tuple[Array, list[str]]:
        """The codes of a column that rows are joined or grouped by, where #REF! is no label."""
        index, labels = self.codes(name)
        self._refuse_errors(name, index, labels)
        return index, labels

    def matches(self, name: str, text: str) -> Array:
        """1 where a column holds this text, in any case; NaN where it is blank."""
        index, labels = self.ids(name)
        found = [
            float(x.casefold() == text.casefold()) if x or not text else np.nan for x in labels
        ]
        return np.array(found)[index]

    def numbers(self, name: str, unit: TimeUnit = "minutes") -> Array:
        """A column as floats: blanks are NaN, 45% is 0.45, and 8:20 is 500 minutes.

        `unit` says what a bare number in a column of times stands for.
        """
        values = self._plain_numbers(self.cells[self.heading(name)])
        if values is None:
            return self._typed_numbers(name, unit)
        return values if unit == "minutes" else to_minutes(values, unit)

    def amounts(self, name: str, unit: TimeUnit = "minutes", signed: bool = False) -> Array:
        """Numbers from a column in which every row needs one."""
        values = self.numbers(name, unit)
        for bad, fault in (
            (~np.isfinite(values), "has no number"),
            ((values < 0) & (not signed), "is negative"),
        ):
            if bad.any():
                raise InputError(
                    f"{self.name}: '{self.heading(name)}' {fault} in {self.rows_named(bad)}. "
                    "Correct the cells, or leave those rows out."
                )
        return values

    def bare_numbers(self, name: str) -> Array:
        """The numbers in a column of times that do not show their own units."""
        values = self.numbers(name)
        written = (values == self.numbers(name, "days")) & (values != 0)
        bare = values[np.isfinite(values) & ~written]
        return bare if bare.any() else bare[:0]

    def numeric_columns(self) -> list[str]:
        return [heading for heading in self.cells if self.is_numeric(heading)]

    def is_numeric(self, name: str) -> bool:
        try:
            return bool(np.isfinite(self.numbers(name)).any())
        except AmbiguousNumbers:
            return True
        except ErrorCells:  # so that the column is not passed over as text
            cells = [c for c in self._distinct(name)[1] if not ERROR_CELL.fullmatch(c.strip())]
            return all(readings(c) != (None, None) or written_minutes(c) is not None for c in cells)
        except InputError:
            return False

    @cached_property
    def _slugs(self) -> list[dict[str, list[str]]]:
        indexes: list[dict[str, list[str]]] = [{}, {}]
        for index, units in zip(indexes, (True, False), strict=True):
            for heading in self.cells:
                index.setdefault(slug(heading, units), []).append(heading)
        return indexes

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the file shows beyond doubt."""
        texts = [c for c in self.cells.values() if pa.types.is_string(c.type)]
        rows = max(5, min(_EVIDENCE_ROWS, 5_000 // max(1, len(texts))))
        top = {cell for column in texts for cell in column.slice(0, rows).to_pylist()}
        marks = marks_shown(readings(cell) for cell in top if cell and not cell.isdigit())
        if marks or self.point_by_default:
            return marks
        for column in texts:
            marked = column.filter(pc.match_substring_regex(column, r"\d[.,]\d"))
            marks |= marks_shown(map(readings, pc.unique(marked).slice(0, 5_000).to_pylist()))
        return marks

    @recent
    def _encoded(self, heading: str) -> pa.DictionaryArray:
        return self.cells[heading].combine_chunks().dictionary_encode("encode")

    def _distinct(self, name: str) -> tuple[Array, list[str]]:
        encoded = self._encoded(self.heading(name))
        if pa.types.is_string(encoded.dictionary.type) and not encoded.dictionary.null_count:
            text = encoded.dictionary.to_numpy(zero_copy_only=False).tolist()
            return encoded.indices.to_numpy(), text
        cells = encoded.dictionary.to_pylist()
        return encoded.indices.to_numpy(), [c if type(c) is str else typed_cell(c) for c in cells]

    def _refuse_errors(self, name: str, index: Array, cells: list[str]) -> None:
        if "#" not in (joined := "".join(cells)) and ":" not in joined:
            return
        if bad := [i for i, cell in enumerate(cells) if ERROR_CELL.fullmatch(cell.strip())]:
            raise ErrorCells(
                f"{self.name}: '{self.heading(name)}' holds the spreadsheet "
                f"{named('error', [cells[i].strip() for i in bad])} in "
                f"{self.rows_named(np.isin(index, bad))}. Mend the formula, or type the value, "
                "and save the file again."
            )

    def _plain_numbers(self, column: pa.ChunkedArray) -> Array | None:
        """The quick way, for a column in which no cell needs a second look."""
        if pa.types.is_string(column.type):
            sure = self.decimal == "point" or (
                self.decimal is None and self.point_by_default and "," not in self._marks
            )
            if not sure and pc.any(pc.match_substring_regex(column, f"^{EITHER_WAY}$")).as_py():
                return None
            if pc.min(pc.binary_length(column)).as_py() == 0:
                column = pc.if_else(pc.equal(column, ""), None, column)
        try:
            return _floats(column)
        except pa.ArrowInvalid:
            return None

    def _typed_numbers(self, name: str, unit: TimeUnit) -> Array:
        index, cells = self._distinct(name)
        self._refuse_errors(name, index, cells)
        read = [readings(cell) for cell in cells]
        marks = {"." if self.decimal == "point" else ","} if self.decimal else None
        marks = marks or marks_shown(read) or self._marks
        values, timed = np.empty(len(cells)), np.zeros(len(cells), bool)
        unread = []
        for i, (cell, reading) in enumerate(zip(cells, read, strict=True)):
            value = reading.comma if reading.point is None else reading.point
            if reading.ambiguous and marks == {","}:
                value = reading.comma
            elif reading.ambiguous and marks != {"."}:
                if marks or "," in cell or not self.point_by_default:
                    doubt = from_data(
                        f"'{cell}' in '{self.heading(name)}', row {self.lines[index == i][0]}, "
                        f"could be {reading.point:g} or {reading.comma:g}",
                        f"a number in '{self.heading(name)}' could be read in two ways",
                    )
                    raise AmbiguousNumbers(self.name, doubt)
            elif value is None:
                value, timed[i] = written_minutes(cell), True
            if value is None:
                unread.append(i)
            values[i] = np.nan if value is None else value
        if unread:
            examples = from_data(listed((f"'{cells[i][:30]}'" for i in unread), 3), "text")
            raise InputError(
                f"{self.name}: '{self.heading(name)}' holds {examples} where a number is needed "
                f"({self.rows_named(np.isin(index, unread))}). Correct the cells."
            )
        return np.where(timed, values, to_minutes(values, unit))[index]
