"""What the names in a formula mean in a block of markets, and which markets meet a limit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from ..arrays import Array, Value
from ..errors import BadMarkets, InputError
from ..study.expressions import Expression, Name, parse
from ..study.markets import Markets
from ..study.schema import Limit


@dataclass(frozen=True)
class MarketScope:
    """The scope of a formula: what its names mean in a block of markets."""

    markets: Markets
    rows: slice
    mode: str | None = None
    own: Mapping[str, Value] = field(default_factory=dict)  # attributes and segment values
    columns_first: bool = True

    def number(self, name: Name) -> Value:
        if name.kind == "line":
            return self.own[f"line.{name.text}"]
        own = name.kind == "bare" and name.text in self.own
        if own and not (self.columns_first and self.markets.has(name)):
            return self.own[name.text]
        return self.markets.number(name, self.mode, self.rows)

    def text_is(self, name: Name, text: str) -> Value:
        if not self.markets.has(name):
            raise InputError(f"'{name.text}' is a number, so it cannot be matched to \"{text}\".")
        return self.markets.text_is(name, text, self.mode, self.rows)

    def worked_out(self, values: Mapping[str, float | str]) -> dict[str, Value]:
        """A segment's values in these markets."""
        return {k: parse(own)(self) if isinstance(own, str) else own for k, own in values.items()}

    def everywhere(self, value: Value) -> Array:
        return np.broadcast_to(value, self.markets.shape_of(self.rows))

    def inside(self, limit: Limit, served: Array | bool | None) -> Array:
        """The markets that meet a limit. Its condition may be blank only where nothing is `served`."""
        inside = np.ones(1, bool)
        if limit.origins or limit.destinations:
            inside = self.markets.between(limit.origins, limit.destinations, self.rows)
        if limit.where is not None:
            formula = parse(limit.where)
            met = formula(self)
            if (unknown := np.isnan(met) & inside & (True if served is None else served)).any():
                self.refuse(f"The condition '{limit.where}'", unknown, [formula])
            inside = inside & (met != 0)
        return inside

    def where(self, mask: Array) -> str:
        return self.markets.describe(self.everywhere(mask), self.rows, self.mode)

    def reject(self, message: str, bad: Array, at: str = "") -> NoReturn:
        markets = (self.rows.start or 0) + np.flatnonzero(self.everywhere(bad))
        raise BadMarkets(message, markets, at=at)

    def refuse(
        self, what: str, bad: Array, formulas: Iterable[Expression], at: str = ""
    ) -> NoReturn:
        """Name the blank column behind a missing number, or else the arithmetic."""
        for name in (name for formula in formulas for name in formula.names):
            if self.markets.has(name):
                try:
                    blank = bad & ~np.isfinite(self.markets.number(name, self.mode, self.rows))
                except InputError:  # a column of text
                    blank = bad & np.isnan(self.markets.text_is(name, " x", self.mode, self.rows))
                if blank.any():
                    self.reject(
                        f"{what} needs '{name.text}', which has no value in {self.where(blank)}. "
                        "Fill the cells, or leave those travellers out.",
                        blank,
                        at,
                    )
        self.reject(
            f"{what} cannot be worked out in {self.where(bad)}: it divides by zero, overflows, or "
            "takes a root or logarithm of too little. Guard the formula, as in max(x, 0.1).",
            bad,
            at,
        )
