"""Columns of a study's table whose numbers may not mean what its times and costs take them for.

Nothing is converted or dropped: a formula keeps its meaning, and the planner is told.
"""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Value
from ..cache import remembered
from ..errors import BadMarkets
from ..notes import Note, note
from ..study.expressions import Expression, Name, column_formula
from ..study.schema import Scenario
from ..study.study import Study
from ..study.survey import Survey
from ..tables.codes import suspect_codes
from .choice_set import Alternative, ChoiceSet, choices_in
from .scope import MarketScope
from .service import service_of

_ALL = slice(None)
# The words of a heading that give a unit, and what turns that unit into the study's.
_TIME_UNITS = {
    "seconds": (r"\b(secs?|seconds|sekunden|segundos|secondes)\b|.\b(s|second)$", "/ 60"),
    "hours": (r"\b(hrs?|hours|stunden|horas|heures)\b|.\b(h|hour)$", "* 60"),
}
_COST_UNITS = {"cents": (r"\b(cents?|cts?|pence|paise|centavos|centimes)\b", "/ 100")}
_NOT_A_UNIT = r"\b(min|mins|minutes?|per|(peak|rush|off) hours?)\b"
_SMALL_COINS = ("¢", "c", "ct", "p", "cent", "cents", "pence", "paise")


@dataclass(frozen=True)
class _Finding:
    note: Note
    impossible: Array | None = None  # the markets, if the value cannot be real


@dataclass(frozen=True)
class _Nudged:
    """A scope in which one column is a little greater or less."""

    scope: MarketScope
    name: Name
    step: Value

    def number(self, name: Name) -> Value:
        return self.scope.number(name) + (self.step if name == self.name else 0.0)

    def text_is(self, name: Name, text: str) -> Value:
        return self.scope.text_is(name, text)


def table_notes(study: Study) -> list[Note]:
    return list(dict.fromkeys(finding.note for finding in _findings(study)))


def refuse_impossible(study: Study) -> None:
    """For fitting and the command line. A page only warns, so that the study can be mended there."""
    if bad := [(str(f.note), f.impossible) for f in _findings(study) if f.impossible is not None]:
        raise BadMarkets(
            "\n".join(dict.fromkeys(words for words, _ in bad)),
            np.unique(np.concatenate([markets for _, markets in bad])),
        )


@remembered
def _findings(study: Study) -> list[_Finding]:
    survey, definition = study.markets, study.definition
    if not isinstance(survey, Survey):
        return []
    choices, found = choices_in(definition, Scenario()), list[_Finding]()
    units: dict[tuple[str, str], list[str]] = {}
    for mode in choices.alternatives:
        for key, formula in mode.attributes.items():
            if (kind := definition.attributes[key].kind) == "other":
                continue
            for name in formula.leaves:
                if not isinstance(name, Name) or not survey.has(name):
                    continue
                heading = survey.table.heading(name.text)
                unit = _unit_in(heading, kind == "cost", definition.currency)
                codes = _codes(survey, name, mode.key)
                if not (unit or codes):
                    continue
                rate, value = _effect(survey, choices, mode, formula, name)
                if unit and np.isclose(rate, 1, rtol=1e-3).any():
                    units.setdefault(unit, []).append(heading)
                column = np.asarray(survey.number(name, mode.key, _ALL))
                for code in codes:
                    if (used := (column == code) & (rate != 0)).any():
                        # A small negative cost, or one in a column of its own, may be a subsidy.
                        subsidy = kind == "cost" and (code > -9 or not (column > 0).any())
                        impossible = abs(code) >= 1e15 or (
                            code < 0 and not subsidy and (value[used] < 0).any()
                        )
                        own = _code_note(heading, code, int(used.sum()), mode, kind == "cost")
                        found.append(_Finding(own, np.flatnonzero(used) if impossible else None))
    return found + [_Finding(_unit_note(*unit, names)) for unit, names in units.items()]


@remembered
def _codes(survey: Survey, name: Name, mode: str) -> list[float]:
    return [code for code, _ in suspect_codes(survey.number(name, mode, _ALL))]


def _effect(
    survey: Survey, choices: ChoiceSet, mode: Alternative, formula: Expression, name: Name
) -> tuple[Array, Array]:
    """How much of the column passes into the attribute in each market, and the attribute.

    None passes where the mode is unavailable, or the formula sets the value aside.
    """
    rate, value = np.zeros(survey.size), np.zeros(survey.size)
    step = 1e-6 * np.maximum(np.abs(survey.number(name, mode.key, _ALL)), 1)
    for group in choices.groups:
        if not group.allowed[choices.position(mode.key)]:
            continue
        scope = MarketScope(
            survey, _ALL, mode.key, MarketScope(survey, _ALL).worked_out(group.values)
        )
        available = service_of(choices, mode, survey, _ALL, group.values).available
        with np.errstate(all="ignore"):
            less, same, more = (formula(_Nudged(scope, name, by * step)) for by in (-1, 0, 1))
            up, down = (more - same) / step, (same - less) / step
            passes = np.isclose(up, down, rtol=1e-2, atol=0) & (up != 0) & available
        rate, value = np.where(passes, up, rate), np.where(passes, same, value)
    return rate, value


def _unit_in(heading: str, is_cost: bool, currency: str) -> tuple[str, str] | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    words = " ".join(re.findall(r"[^\W\d_]+", spaced))
    if re.search(_NOT_A_UNIT, words) or (is_cost and currency.strip().lower() in _SMALL_COINS):
        return None
    units = _COST_UNITS if is_cost else _TIME_UNITS
    return next(((u, fix) for u, (signs, fix) in units.items() if re.search(signs, words)), None)


def _code_note(heading: str, code: float, rows: int, mode: Alternative, is_cost: bool) -> Note:
    return note(
        "missing_value_code",
        heading=heading,
        number=f"{code:.10g}".replace("-", "−"),
        rows=rows,
        mode=mode.label,
        amount="price" if is_cost else "time",
        test=f"{column_formula(heading)} != {code:.17g}",
    )


def _unit_note(unit: str, remedy: str, headings: list[str]) -> Note:
    names = list(dict.fromkeys(headings))
    wanted = "whole units of money" if unit in _COST_UNITS else "minutes"
    formula = f"{column_formula(names[0])} {remedy}"
    if len(names) > 1:
        return note("columns_unit", headings=names, unit=unit, wanted=wanted, formula=formula)
    return note("column_unit", heading=names[0], unit=unit, wanted=wanted, formula=formula)
