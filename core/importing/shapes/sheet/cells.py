"""A sheet's columns as variables. Its cells are typed by hand, so each may carry words or a unit."""

from dataclasses import dataclass, field, replace

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ....study.vocabulary import listed_as, vocabulary
from ....tables.durations import written_minutes
from ....tables.numbers import readings
from ....tables.table import AmbiguousNumbers, Table
from ...interview import Question
from ...lexer import currency_in, plain, read_heading, words_of
from ...roles import COSTS, TIMES
from ...variables import EACH, Reading, Variable


@dataclass(eq=False)
class SheetColumn(Variable):
    """Its records are the modes. The dictionaries are by mode."""

    cells: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)  # NaN is a blank, and −1 unreadable
    written: set[str] = field(default_factory=set)  # the modes whose cell gives its own minutes

    def sample(self, mode: str = "") -> Array:
        def value(name: str) -> float:
            return self.numbers.get(name, np.nan) / (self.factor if name in self.written else 1)

        return np.array([value(mode)] if mode else [*map(value, self.cells)])

    @property
    def examples(self) -> list[str]:
        return [cell for cell in self.cells.values() if cell][:4]


def column_of(table: Table, heading: str, rows: dict[str, int]) -> SheetColumn:
    """`rows` gives each mode's row. A unit in the cells counts as much as one in the heading."""
    cells = {mode: str(table.labels(heading)[row]) for mode, row in rows.items()}
    read = {mode: _read(table, heading, row, cells[mode]) for mode, row in rows.items()}
    shown = {unit for value, unit in read.values() if value > 0}
    words = {word for cell in cells.values() for word in words_of(cell)}
    said = shown.copy().pop() if len(shown) == 1 else ""
    if shown == {"minutes", "per hour"}:  # gaps beside rates, so all become gaps
        said = "minutes"
        read = {
            mode: (60 / value, said) if unit == "per hour" and value > 0 else (value, unit)
            for mode, (value, unit) in read.items()
        }
    currency = currency_in(cells.values())
    hint = read_heading(
        f"{heading} {said} {'every' * ('every' in words)} {'money' * bool(currency)}"
    )
    hint = replace(hint, currency=hint.currency or currency)
    numbers = {mode: value for mode, (value, _) in read.items()}
    written = {mode for mode, (_, unit) in read.items() if unit == "minutes"}
    return SheetColumn(
        heading, hint, heading, EACH, table, cells=cells, numbers=numbers, written=written
    )


def _read(table: Table, heading: str, row: int, cell: str) -> tuple[float, str]:
    """A cell's number, and the unit that the cell itself gives."""
    if plain(cell) in (*listed_as("free"), "x"):
        return 0.0, ""
    if vocabulary().periods.get(plain(cell)) == "an hour":
        return 1.0, "per hour"
    one = table.take(np.array([row]))
    try:
        value = float(one.numbers(heading)[0])
        return value, "minutes" * (value > 0 and not one.bare_numbers(heading).size)
    except AmbiguousNumbers:
        raise
    except InputError:
        pass
    # Words around the number, as in "every 15 min" or "4 an hour".
    start = next((n for n, letter in enumerate(cell) if letter.isdigit()), len(cell))
    before, number = words_of(cell[:start]), cell[start:]
    if not all(
        w in listed_as("fillers") or vocabulary().topics.get(w) == "headway" for w in before
    ):
        return -1.0, ""
    if (minutes := written_minutes(number)) is not None:
        return minutes, "minutes"
    digits = number[: len(number) - len(number.lstrip("0123456789."))]
    hourly = read_heading(f"x {number.removeprefix(digits)}").roles == ("frequency",)
    count = readings(digits).point
    return (count, "per hour") if hourly and count is not None else (-1.0, "")


def settle_cells(reading: Reading) -> None:
    """Name each cell in use that holds no amount. It never decides its column's unit."""
    for own in reading.variables:
        assert isinstance(own, SheetColumn)
        for mode, cell in own.cells.items() if own.role else ():
            nines = own.role in (*TIMES, *COSTS) and set(cell) == {"9"} and len(cell) > 2
            if own.serves(mode) and (own.numbers[mode] < 0 or own.numbers[mode] == np.inf or nines):
                label = reading.modes[mode].label
                text = f"'{own.heading}' is '{cell}' for {label}. "
                text += (
                    "What is it for one trip?"
                    if own.role in COSTS
                    else "Which number should be used?"
                )
                question = Question(f"cell:{mode}:{own.heading}", text, cell=(mode, own.role))
                given = reading.interview.ask_number(question, own.heading)
                own.numbers[mode] = np.nan if given is None else given
                vars(own).pop("real", None)
