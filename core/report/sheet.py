"""A table of results. The page, the terminal, the brief and the downloads all show this one thing."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..tables.table import Table
from ..words import NOT_GIVEN, Format
from .report import Figure


class Live(NamedTuple):
    """A cell that the workbook holds as a formula."""

    value: float
    formula: str


@dataclass(frozen=True)
class Column:
    heading: str
    values: list[Any]  # text, numbers or figures
    format: Format | None = None  # None for text
    key: str = ""  # by which code finds it, whatever its heading

    @property
    def unrounded(self) -> list[Any]:
        """The cells as a spreadsheet takes them."""
        return [
            (own.text if own.value is None else own.value) if isinstance(own, Figure) else own
            for own in self.values
        ]

    @property
    def bare_mass(self) -> str:
        """The unit for its heading, where a cell that is shown in tonnes is written in kg."""
        in_kg = any(isinstance(own, Figure) and own.unit == "kg" for own in self.values)
        return " (kg)" if in_kg and "kg" not in self.heading else ""

    def shown(self, value: Any) -> str:
        if isinstance(value, Figure):
            return value.text
        if value is None:
            return NOT_GIVEN if self.format else ""
        return str(value) if self.format is None or isinstance(value, str) else self.format(value)


def column(
    heading: str, values: Iterable[Any], shown_as: Format | None = None, key: str = ""
) -> Column:
    cells = values.tolist() if hasattr(values, "tolist") else list(values)
    return Column(heading, cells, shown_as, key)


class SheetChart(NamedTuple):
    """A bar chart of some columns, by their keys, for the workbook to draw."""

    title: str
    keys: Sequence[str]
    stacked: bool = False


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: list[Column]
    terms: str = ""  # what its headings mean
    chart: SheetChart | None = None

    def __getitem__(self, key: str) -> Column:
        return {own.key: own for own in self.columns}[key]

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def rows(self, most: int | None = None) -> Iterator[list[str]]:
        for row in zip(*(c.values[:most] for c in self.columns), strict=True):
            yield [c.shown(value) for c, value in zip(self.columns, row, strict=True)]

    def to_text(self) -> str:
        rows = [[c.heading for c in self.columns], *self.rows()]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        pads = [str.rjust if c.format else str.ljust for c in self.columns]
        return "\n".join(
            "  ".join(
                pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)
            ).rstrip()
            for row in rows
        )

    def to_csv(self) -> bytes:
        """Unrounded, with the byte-order mark that Excel needs to read UTF-8."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(inert(c.heading + c.bare_mass) for c in self.columns)
        writer.writerows(zip(*(map(inert, c.unrounded) for c in self.columns), strict=True))
        return text.getvalue().encode("utf-8-sig")


def stacked(title: str, heading: str, sheets: Mapping[str, Sheet]) -> Sheet:
    """Tables with the same columns, one below another, after a column of their names."""
    names = column(heading, (name for name, own in sheets.items() for _ in range(len(own))))
    alike = zip(*(own.columns for own in sheets.values()), strict=True)
    joined = (replace(c[0], values=[value for own in c for value in own.values]) for c in alike)
    return Sheet(title, [names, *joined])


def table_sheet(table: Table) -> Sheet:
    return Sheet(
        table.name, [column(heading, cells.to_pylist()) for heading, cells in table.cells.items()]
    )


def inert(value: Any) -> Any:
    """A cell that a spreadsheet will not run as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value if re.fullmatch(r"[-+][\d.,:]+", value) else f"'{value}"
    return "" if isinstance(value, float) and math.isnan(value) else value
