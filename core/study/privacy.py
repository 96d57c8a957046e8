"""What a viewer may ask of a survey: a closed list of groups, and no formula of her own.

Counting the respondents in whatever condition arrives would not do. Two large groups can differ by
one person, and the refusal would itself say who is in the table. So the groups are fixed
beforehand, in families, and a scenario keeps to one family. docs/privacy.md has the rule in full.
"""

from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from ..arrays import Array, Value
from ..cache import remembered
from ..errors import InputError
from .expressions import Name, column_formula, parse
from .schema import Formula, Part, Scenario, Segment
from .study import Study
from .survey import Survey

FEWEST_RESPONDENTS = 20
_CONDITIONS = ("where", "available")
# Round numbers, so that no limit is a respondent's own value. The roundest get first pick.
_ROUND = [0.0] + [
    float(f"{digits}e{power}")
    for digits in (1, 5, 2, 4, 3, 6, 8, 7, 9, 1.5, 2.5)
    for power in (*range(9), -1, -2)
]


def has_respondents(study: Study) -> bool:
    return isinstance(study.markets, Survey)


def check_for_viewer(published: Study, scenario: Scenario) -> None:
    """Refuse a scenario that could single out respondents. `published` is as its file has it."""
    if not has_respondents(published):
        return
    own = {(at, parse(formula)) for at, formula in _formulas(published.definition)}
    asked = set()
    for at, formula in _formulas(scenario):
        if at in _CONDITIONS:
            asked.add(parse(formula))
        elif (at, parse(formula)) not in own:
            raise InputError(
                "To protect the survey's respondents, this server takes only the study's own "
                f"formulas. Give a plain number for '{at}'."
            )
    asked -= set(map(parse, _segments(published)))
    if not asked:
        return
    families = [set(map(parse, family)) for family in _families(published)]
    if not asked <= set().union(*families):
        raise InputError(
            "To protect the survey's respondents, this server shows only groups that the study "
            f"names, and set bands of at least {FEWEST_RESPONDENTS} respondents. Pick one under "
            "'Change for a place or group only'."
        )
    if not any(asked <= family for family in families):
        raise InputError(
            "To protect the survey's respondents, this server does not combine these groups, "
            "since few people may be in both. Remove one of the limited changes or modes."
        )


def viewer_groups(published: Study) -> dict[str, str]:
    """The conditions on offer, with their titles."""
    named = {
        formula: formula.replace("_", " ")
        for scenario in published.definition.scenarios.values()
        for at, formula in _formulas(scenario)
        if at == "where"
    }
    bands = {k: title for family in _bands(published) for k, title in family.items()}
    return named | bands | _segments(published)


def viewer_limits(published: Study, scenarios: Iterable[Scenario]) -> dict[str, list[float]]:
    """The columns by whose bands a viewer may see these scenarios' results, with their limits.

    The bands count as conditions of each scenario, so they must be of its one family.
    """
    return _within_bands(published, scenarios, _band_limits(published))


def _within_bands(
    study: Study, scenarios: Iterable[Scenario], bands: dict[str, list[float]]
) -> dict[str, list[float]]:
    """The columns whose bands, with the segments, hold every condition of these scenarios."""
    asked = {parse(f) for own in scenarios for at, f in _formulas(own) if at in _CONDITIONS}
    asked -= set(map(parse, _segments(study)))
    return {
        heading: limits
        for heading, limits in bands.items()
        if limits and asked <= set(map(parse, _conditions(heading, limits)))
    }


def _families(study: Study) -> Iterator[list[str]]:
    for scenario in study.definition.scenarios.values():
        yield [formula for at, formula in _formulas(scenario) if at in _CONDITIONS]
    yield from map(list, _bands(study))


def _formulas(value: object, at: str = "", is_formula: bool = False) -> Iterator[tuple[str, str]]:
    """Each formula that reads something, with its key. Found by type, so none can be forgotten."""
    if isinstance(value, Part):
        for key, info in type(value).model_fields.items():
            typed = any(map(_holds_formula, (info.annotation, *info.metadata)))
            yield from _formulas(getattr(value, key), key, typed)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _formulas(item, f"{at}.{key}", is_formula)
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _formulas(item, at, is_formula)
    elif is_formula and isinstance(value, str) and parse(value).names:
        yield at, value


def _holds_formula(hint: object) -> bool:
    return hint is get_args(Formula)[1] or any(map(_holds_formula, get_args(hint)))


@dataclass(frozen=True)
class _Today:
    """Every respondent as the scope of a formula, as one mode or the whole market sees them."""

    study: Study
    mode: str | None = None
    values: Mapping[str, float | str] = field(default_factory=dict)  # a segment's

    def number(self, name: Name) -> Value:
        definition, markets = self.study.definition, self.study.markets
        if markets.has(name):
            return markets.number(name, self.mode, slice(None))
        if self.mode and (attribute := definition.attributes.get(name.text)):
            formula = definition.modes[self.mode].attributes.get(name.text, attribute.value)
            if not parse(formula or 0.0).reads(name.text):
                return parse(formula or 0.0)(self)
        return _Today(self.study)(self.values[name.text]) if name.text in self.values else np.nan

    def text_is(self, name: Name, text: str) -> Value:
        return self.study.markets.text_is(name, text, self.mode, slice(None))

    def __call__(self, formula: str | float) -> Array:
        return np.broadcast_to(parse(formula)(self), self.study.markets.shape)


@remembered
def _segments(study: Study) -> dict[str, str]:
    """Segments as conditions. Results come by segment anyway, so these go with any family."""
    found, segments = {}, study.definition.segments
    # A value that is anyone's formula differs by respondent, so one number may be one person's.
    varied = {n for own in segments.values() for n, v in own.values.items() if isinstance(v, str)}
    for key, segment in segments.items():
        for name, value in segment.values.items():
            if name in varied:
                continue
            if not study.markets.has(Name(name)) and column_formula(name) == name:
                found[f"{name} == {value!r}"] = f"{name.replace('_', ' ')} is {value:g}"
        if isinstance(segment.share, str) and np.isin(_Today(study)(segment.share), (0, 1)).all():
            found[segment.share] = segment.title(key)
    return found


def _strata(study: Study) -> Iterator[Array]:
    """Whom a figure can be about: a segment, or those of it who have a mode to be changed."""
    definition, today = study.definition, _Today(study)
    counted = today(1.0 if definition.pivot else definition.trips) > 0
    for segment in definition.segments.values() or [Segment(share=1.0)]:
        yield (inside := counted & (today(segment.share) > 0))
        for key, mode in definition.modes.items():
            has_row = study.markets.served(key, {}, {}, slice(None))
            rule = 1.0 if mode.available is None else mode.available
            has = np.abs(_Today(study, key, segment.values)(rule)) > 0
            yield inside & has & (True if has_row is None else has_row)


def _bands(study: Study) -> list[dict[str, str]]:
    return [_conditions(heading, limits) for heading, limits in _band_limits(study).items()]


def _conditions(heading: str, limits: list[float]) -> dict[str, str]:
    column, title = column_formula(heading), heading.replace("_", " ")
    return {
        f"{column} {test} {limit:.15g}": f"{title} is {words} {limit:,.15g}"
        for limit in limits
        for test, words in (("<", "under"), (">=", "at least"))
    }


@remembered
def _band_limits(study: Study) -> dict[str, list[float]]:
    """Fixed limits, for each column that the model reads of its travellers."""
    markets = study.markets
    if not isinstance(markets, Survey):
        return {}
    headings = dict.fromkeys(
        markets.table.heading(name.text)
        for at, formula in _formulas(study.definition)
        if at in ("share", "where", "value", "distance") or at.startswith("values.")
        for name in parse(formula).names
        if markets.has(name)
    )
    strata, families = list(_strata(study)), {}
    # In a panel, so many rows are sure to hold enough people.
    people = markets.respondents()
    fewest = FEWEST_RESPONDENTS * (1 if people is None else int(np.bincount(people).max()))
    for heading in headings:
        try:
            values = _Today(study)(column_formula(heading))
        except InputError:  # text, or different from mode to mode
            continue
        if np.isfinite(values).all():
            families[heading] = _limits([np.sort(values[those]) for those in strata], fewest)
    # In its horizon, a committed scheme is part of every scenario.
    return _within_bands(study, study.definition.committed.values(), families)


def _limits(strata: list[Array], fewest: int) -> list[float]:
    """Limits that split no stratum's sorted values into a part of too few, whichever are used."""
    limits = [-np.inf, np.inf]
    for limit in _ROUND:
        at = bisect(limits, limit)
        edges = [limits[at - 1], limit, limits[at]]
        parts = np.array([np.diff(np.searchsorted(values, edges)) for values in strata])
        split = parts[parts.all(axis=1)]
        if split.size and split.min() >= fewest:
            limits.insert(at, limit)
    return limits[1:-1]
