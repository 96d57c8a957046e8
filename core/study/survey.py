"""Markets from a table: wide (a row a market) or long (a row for each mode in a market)."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import BadMarkets, InputError, from_data, listed, named, suggestion
from ..tables.table import Table, as_label, slug
from .expressions import Expression, Name, parse
from .markets import Markets
from .recoding import id_codes, recoded, with_choice
from .schema import Definition, MarketsTable


class _Rows:
    """A table's rows as the scope of a formula."""

    def __init__(self, table: Table) -> None:
        self.table = table

    def number(self, name: Name) -> Array:
        return self.table.numbers(name.text)

    def text_is(self, name: Name, text: str) -> Array:
        return self.table.matches(name.text, as_label(text))


class Survey(Markets):
    def __init__(self, definition: Definition, layout: MarketsTable, table: Table) -> None:
        self.whole_table = table
        self.layout = layout
        self.codes = {key: mode.code or key for key, mode in definition.modes.items()}
        self._titles = {key: mode.title(key) for key, mode in definition.modes.items()}
        table = with_choice(recoded(table, layout.recode), layout.chosen, layout.marks)
        self.table = table if layout.filter is None else _filtered(table, layout.filter)
        self._id = " / ".join(layout.id_columns)
        if layout.leave_out:
            names = self._row_ids() if layout.mode else self.table.lines.astype(str)
            unwanted = set(layout.leave_out)
            self.table = self.table.take(np.flatnonzero([name not in unwanted for name in names]))
        self.ids: list[str] | None = None
        self._row_of: dict[str, Array] = {}  # long: each market's row for a mode, or -1
        if layout.mode and layout.id:
            self._arrange(self._id, layout.mode)
        elif layout.id:
            self.ids = self._row_ids().tolist()
        self.shape = (len(self.table if self.ids is None else self.ids),)

    def _row_ids(self) -> Array:
        market, ids = id_codes(self.table, self.layout.id_columns)
        return np.array(ids, dtype=object)[market]

    def under(self, definition: Definition) -> "Survey":
        codes = [(key, mode.code or key) for key, mode in definition.modes.items()]
        if definition.markets == self.layout and codes == list(self.codes.items()):
            return self
        return Survey(definition, definition.markets or self.layout, self.whole_table)

    def columns(self) -> list[str]:
        return self.table.columns

    def has(self, name: Name) -> bool:
        return name.kind in ("bare", "column") and self.table.find(name.text) is not None

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        return self._read(name, None, mode)[rows]

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        return self._read(name, text, mode)[rows]

    def served(
        self,
        mode: str | None,
        formulas: Mapping[str, Expression],
        values: Mapping[str, Value],
        rows: slice,
    ) -> Array | None:
        return self._row_of[mode][rows] >= 0 if mode in self._row_of else None

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        exact = self._named(np.arange(self.size)[rows][mask], mode)
        return from_data(exact, f"{self.table.name}, some rows")

    def _named(self, markets: Array, mode: str | None) -> str:
        if not self._row_of:
            return f"{self.table.name}, {named('row', self.table.lines[markets].tolist())}"
        ids = listed(self.ids[i] for i in markets) if self.ids else ""
        where = f"{self.table.name}, {self._id} {ids}"
        if mode in self._row_of and (lines := self._row_of[mode][markets]).min() >= 0:
            where += f" ({named('row', self.table.lines[lines].tolist())})"
        return where

    def identify(self, markets: Array) -> list[str]:
        """What `markets.leave_out` calls these markets: ids if the table is long, else row numbers."""
        return [
            self.ids[i] if self.ids and self._row_of else str(self.table.lines[i]) for i in markets
        ]

    @remembered
    def people(self, columns: tuple[str, ...]) -> Array:
        """Each market's place among the ids in these columns, or −1 where they are blank."""
        index, ids = id_codes(self.table, columns)
        index = np.where(index == (ids.index("") if "" in ids else -1), -1, index)
        if not self._row_of:
            return index
        rows = np.array(list(self._row_of.values()))
        first: Array = index[rows.max(axis=0)]
        return np.where(((index[rows] == first) | (rows < 0)).all(axis=0), first, -1)

    def respondents(self) -> Array | None:
        if not (columns := self.layout.respondent_columns):
            return None
        if (unknown := (found := self.people(columns)) < 0).any():
            raise BadMarkets(
                f"{listed(map(repr, columns))} is blank, or differs within one "
                f"choice, in {self.describe(unknown, slice(None))}. Give each choice one person, or "
                "leave those out.",
                np.flatnonzero(unknown),
                at="markets.respondent",
                hint="--drop-bad-rows",
            )
        return found

    def choices(self, column: str) -> Array:
        """True for the mode chosen in each market, (modes, markets)."""
        if self._row_of and (repeated := self._repeated_code(column)) is not None:
            chosen = repeated == np.arange(len(self.codes))[:, None]
            faults = {"names no mode": ~chosen.any(axis=0)}
        elif self._row_of:
            marks = np.array([self._read(Name(column), None, mode) for mode in self.codes])
            chosen = marks == 1
            odd = (marks != 0) & ~chosen & (np.array(list(self._row_of.values())) >= 0)
            faults = {
                "is blank, or not 0 or 1": odd.any(axis=0),
                "marks no mode": ~chosen.any(axis=0),
                "marks more than one mode": chosen.sum(axis=0) > 1,
            }
        else:
            chosen = self.mode_positions(column) == np.arange(len(self.codes))[:, None]
            faults = {
                f"is blank, or not one of the codes {listed(self.codes.values(), 12)},": ~chosen.any(
                    axis=0
                )
            }
        for fault, bad in faults.items():
            if bad.any():
                raise BadMarkets(
                    f"'{column}' {fault} in {self.describe(bad, slice(None))}. Mark exactly one mode for "
                    "each traveller, or leave those out.",
                    np.flatnonzero(bad),
                    hint="--drop-bad-rows",
                )
        return chosen

    def _repeated_code(self, column: str) -> Array | None:
        """The chosen mode's place, if a long table names it on all of a traveller's rows."""
        if set(self.table.codes(column)[1]) <= {"0", "1", ""}:
            return None
        rows = np.array(list(self._row_of.values()))
        places = self.mode_positions(column)
        first: Array = places[rows.max(axis=0)]
        return first if first.max() >= 0 and ((places[rows] == first) | (rows < 0)).all() else None

    def mode_positions(self, column: str) -> Array:
        """Each row's place among the study's modes, by the codes in a column; -1 for none."""
        index, labels = self.table.codes(column)
        places: dict[str, int] = {}
        for place, (key, code) in enumerate(self.codes.items()):
            if places.setdefault(code, place) != place:
                raise InputError(
                    f"another mode has the code '{code}'. Change one.", at=f"modes.{key}.code"
                )
        loose = {slug(title): place for place, title in enumerate(self._titles.values())}
        loose |= {slug(code): place for code, place in places.items()}
        loose = {text: place for text, place in loose.items() if text and not text.isdigit()}
        return np.array([places.get(x, loose.get(slug(x), -1)) for x in labels], np.int8)[index]

    def _arrange(self, id_column: str, mode_column: str) -> None:
        table = self.table
        market, self.ids = id_codes(table, self.layout.id_columns)
        if "" in self.ids:
            raise InputError(
                f"{table.name}: '{id_column}' is blank in "
                f"{table.rows_named(market == self.ids.index(''))}. Give every row its id."
            )
        mode = self.mode_positions(mode_column)
        if (mode < 0).any():
            unknown = list(dict.fromkeys(table.labels(mode_column)[mode < 0]))
            codes = from_data(listed(map(repr, unknown)), f"in '{mode_column}'")
            hint = from_data(f"{suggestion(unknown[0], self.codes.values())} ", "")
            raise InputError(
                f"{table.name}: no mode has the code {codes} ({table.rows_named(mode < 0)}). {hint}"
                "Add the mode, set its code, or leave those rows out with a filter.",
                hint="markets.filter",
            )
        row_of = np.full((len(self.codes), len(self.ids)), -1, np.int32)
        row_of[mode, market] = np.arange(len(table))
        if (twice := row_of[mode, market] != np.arange(len(table))).any():
            raise InputError(
                f"{table.name}: the '{id_column}' and '{mode_column}' of {table.rows_named(twice)} "
                "come again further down. Keep one row for each mode of each traveller."
            )
        self._row_of = dict(zip(self.codes, row_of, strict=True))
        for key, rows in self._row_of.items():
            if rows.max() < 0:
                raise InputError(
                    f"no row of {table.name} has '{self.codes[key]}' in "
                    f"'{mode_column}'. Correct its code, or remove the mode.",
                    at=f"modes.{key}",
                )

    def _read(self, name: Name, text: str | None, mode: str | None) -> Array:
        # By heading, so that the many spellings of one column are held once.
        name, mode = Name(self.table.heading(name.text)), mode if self._row_of else None
        if text is None:
            return self._numbers(name, mode is None)[mode]
        return self._matches(name, text, mode is None)[mode]

    @remembered
    def _numbers(self, name: Name, whole: bool) -> dict[str | None, Array]:
        return self._by_mode(name, _Rows(self.table).number(name), whole)

    @recent
    def _matches(self, name: Name, text: str, whole: bool) -> dict[str | None, Array]:
        return self._by_mode(name, _Rows(self.table).text_is(name, text), whole)

    def _by_mode(self, name: Name, values: Array, whole: bool) -> dict[str | None, Array]:
        if whole:
            return {None: self._market_wide(name, values) if self._row_of else values}
        return {key: np.where(at >= 0, values[at], np.nan) for key, at in self._row_of.items()}

    def _market_wide(self, name: Name, values: Array) -> Array:
        by_mode = [np.where(rows >= 0, values[rows], np.nan) for rows in self._row_of.values()]
        low: Array = np.fmin.reduce(by_mode)
        if (varies := np.fmax.reduce(by_mode) > low).any():
            raise InputError(
                f"'{name.text}' differs from mode to mode ({self.describe(varies, slice(None))}), "
                "so only a mode with rows in the table can read it. Use a column that is the same "
                "on all of a traveller's rows; a new mode can instead be like an existing one."
            )
        return low


def _filtered(table: Table, formula: str | float) -> Table:
    try:
        kept = np.broadcast_to(parse(formula)(_Rows(table)), len(table))
    except InputError as error:
        raise type(error)(error.reason, at="markets.filter") from None
    if np.isnan(kept).any():
        raise InputError(
            f"a column it reads is blank in {table.name}, "
            f"{table.rows_named(np.isnan(kept))}. Fill the cells, or leave those rows out with "
            'a first condition such as income != "".',
            at="markets.filter",
        )
    if not kept.any():
        raise InputError(
            f"no row of {table.name} meets '{formula}'. Loosen it.", at="markets.filter"
        )
    return table.take(np.flatnonzero(kept))
