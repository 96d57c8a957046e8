"""Setting a study's future: its horizon years, their growth, and what is committed by then."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal, TypeAlias

from ..errors import InputError, listed
from ..logit.evaluate import TODAY, evaluate
from ..study.schema import Definition, Horizon
from .work import Work

ColumnHolds: TypeAlias = Literal["factor", "percent", "total"]


def base_year(definition: Definition) -> int:
    """A study that names none is taken to describe this year."""
    return definition.year or date.today().year


def next_year(definition: Definition) -> int:
    """A year to offer: the round one about ten years after the last that the study has."""
    return round((max(definition.horizons, default=base_year(definition)) + 10) / 5) * 5


def with_future(work: Work, base: int, horizons: Mapping[int, Horizon], shown: int | None) -> Work:
    """A scenario that is now committed leaves her kept ones, and one that no longer is returns."""
    whole = work.study.definition.with_schemes(work.kept)
    if lost := {own.year for own in whole.targets} - {None, base, *horizons}:
        raise InputError(
            f"The study has a target for {listed(lost)}, so that year must stay. First remove the "
            "target, under “What would it take?” on Compare."
        )
    checked = work.study.revised(whole.but(year=base, horizons=dict(sorted(horizons.items()))))
    model = checked.with_definition(checked.definition.with_schemes({}))
    on_levers = work.scenario
    if any(map(on_levers.same_as, model.definition.committed.values())):
        on_levers = TODAY
    after = replace(work, model=model, kept=checked.definition.schemes, original=None)
    after = after.on_levers(on_levers).with_settings(year=shown)
    evaluate(after.in_year, on_levers)
    return after


def with_horizon(work: Work, year: int, **changes: object) -> Work:
    """With that horizon changed and on show. A new one starts as the last before it."""
    definition = work.study.definition
    horizons = definition.horizons
    earlier = max((own for own in horizons if own <= year), default=None)
    horizon = (horizons[earlier] if earlier else Horizon()).but(**changes)
    return with_future(work, base_year(definition), horizons | {year: horizon}, year)


def with_horizon_moved(work: Work, year: int, to: int | None) -> Work:
    """With None, it is removed."""
    definition = work.study.definition
    horizons = dict(definition.horizons)
    horizon = horizons.pop(year)
    if to in horizons:
        raise InputError(f"The study already has {to}. Pick it above, or give another year.")
    return with_future(work, base_year(definition), horizons | ({to: horizon} if to else {}), to)


def with_committed(work: Work, year: int, key: str | None) -> Work:
    """What has happened by one horizon has happened by the later ones, unless they say otherwise."""
    definition = work.study.definition
    was = definition.horizons[year].committed
    horizons = {
        own: horizon.but(committed=key) if own >= year and horizon.committed == was else horizon
        for own, horizon in definition.horizons.items()
    }
    return with_future(work, base_year(definition), horizons, year)


def shares_with(shares: Mapping[str, float], key: str, share: float) -> dict[str, float]:
    """One segment at this share. The others divide the rest as they did."""
    others = {other: own for other, own in shares.items() if other != key}
    whole = sum(others.values())
    parts = {other: own / whole if whole else 1 / len(others) for other, own in others.items()}
    return {other: share if other == key else (1 - share) * parts[other] for other in shares}


def growth_formula(holds: ColumnHolds, columns: Sequence[str]) -> str:
    """A pair's growth from its two zones. For totals, `columns` is the future's and today's."""
    future, *today = (f"(origin.{key} + destination.{key})" for key in columns)
    if holds == "total":  # two empty zones do not grow
        return f"({future} + 1e-9) / ({today[0]} + 1e-9)"
    return f"{future} / 2" if holds == "factor" else f"1 + {future} / 200"
