"""Reading city pairs from a table of times and fares, or of ready-made differences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError, listed
from ...notes import note
from ...tables.durations import UNIT_WORDS, TimeUnit, could_be_clock, likely_unit, unit_in
from ...tables.matching import Columns, Field, has_columns, match_columns, meaning, require_columns
from ...tables.table import Table, slug
from ..forms import Form, Measure, Quantity, code_notes, measured
from ..regression.fit import Variable
from .pairs import Fares, Options, Pairs

_KM_A_MILE = 1.609344
_ANOTHER_UNIT = 8  # times larger or smaller than in the fit
COSTS_ARE: dict[Fares, str] = {
    "whole": "whole fares, and divided by the distance",
    "per_km": "fares per km",
    "per_trip": "whole fares, and compared as they are",
}


class NoDistance(InputError):
    """Whole fares cannot be turned into fares per km."""


def mode_names(table: Table) -> tuple[str, str]:
    """From headings such as air_trips; rail and bus unless two others are named."""
    counted = [
        words - {"trips"}
        for words in map(meaning, table.columns)
        if "trips" in words and len(words) == 2
    ]
    found = [word for (word,) in counted if word not in ("total", "all")]
    if len(found) != 2 or set(found) == {"rail", "bus"}:
        return "Rail", "Bus"
    first, second = sorted(found, key=lambda word: word != "rail")
    return first.capitalize(), second.capitalize()


def pair_fields(modes: tuple[str, str]) -> list[Field]:
    def each(thing: str, measure: Measure, role: str, required: bool = False) -> list[Field]:
        return [
            Quantity(
                f"{slot}_{thing}",
                f"{mode} {thing}",
                (mode,) * required,
                required,
                measure,
                role,
                (mode,),
            )
            for slot, mode in zip(("rail", "bus"), modes, strict=True)
        ]

    def optional(key: str, label: str, *phrases: str) -> Field:
        return Field(key, label, phrases, required=False)

    return [
        optional(
            "destination",
            "City or pair",
            "city",
            "pair",
            "name",
            "corridor",
            "route",
            "to",
            "city pair",
            "destination city",
        ),
        optional("origin", "Origin"),
        *each("trips", "count", "trips", required=True),
        *each("time", "duration", "ride"),
        *each("cost", "money", "cost"),
        Quantity("distance", "Distance", ("km", "miles"), False, "distance", "distance", ("",)),
        *each("distance", "distance", "distance"),
        Quantity("long_distance", "Long distance (0 or 1)", ("long", "Q"), False),
        Quantity("time_difference", "Time difference", ("T",), False, "duration", signed=True),
        Quantity("cost_difference", "Cost difference", ("C",), False, "money", signed=True),
    ]


def pair_form(modes: tuple[str, str]) -> Form:
    return Form(pair_fields(modes), _needed)


def _needed(columns: Mapping[str, str], without: Sequence[str] = ()) -> list[str]:
    return [
        key
        for thing in ("time", "cost")
        if f"{thing}_difference" not in columns and thing not in without
        for key in (f"rail_{thing}", f"bus_{thing}")
    ]


def holds_pairs(table: Table) -> bool:
    return has_columns(table, pair_fields(mode_names(table)))


def read_pairs(table: Table, options: Options) -> Pairs:
    modes = options.modes or mode_names(table)
    fields = pair_fields(modes)
    settled = options.columns if options.modes else None
    columns = dict(settled or match_columns(table, fields, options.columns))
    needed = _needed(columns, options.without)
    require_columns(
        table, [replace(f, required=f.required or f.key in needed) for f in fields], columns
    )
    names = _names(table, columns)
    trips = np.array([table.amounts(columns[key]) for key in ("rail_trips", "bus_trips")])
    left_out = []
    if (empty := trips.sum(axis=0) == 0).all():
        raise InputError(f"{table.name}: no pair has any trips. Check the columns of trips.")
    if empty.any():
        nobody = [names[i] for i in np.flatnonzero(empty)]
        left_out.append(note("empty_pairs", pairs=nobody, rows=table.rows_named(empty)))
        rows = np.flatnonzero(~empty)
        table, trips, names = table.take(rows), trips[:, rows], [names[i] for i in rows]
    cautions = (*left_out, *code_notes(table, measured(columns, fields)))
    how: list[str] = []
    km = _distances(table, columns)
    hours, time_gap, unit = _times(table, columns, options.times, how)
    unused = "cost" in options.without and km is None
    cost, cost_gap, fares = _costs(table, {} if unused else columns, km, options.fares, how)
    found = [
        ("time", "Time difference", time_gap, -1),
        ("long_distance", "Long distance", _long(table, columns, km, options.long_km, how), 1),
        ("cost", "Cost difference", cost_gap, -1),
    ]
    variables = [
        Variable(key, label, values, sign)
        for key, label, values, sign in found
        if values is not None
    ]
    variables += [_extra(table, heading, logged) for heading, logged in options.extras]
    keys = [variable.key for variable in variables]
    if unknown := set(options.without) - {*keys, "time", "long_distance", "cost"}:
        raise InputError(
            f"There is no variable {listed(map(repr, unknown))} to leave out. There are: {listed(keys)}."
        )
    if not (kept := tuple(v for v in variables if v.key not in options.without)):
        raise InputError("The equation needs at least one variable. Put one back.")
    long_km = options.long_km or (
        400.0 if km is not None and "long_distance" not in columns else None
    )
    read_as = replace(
        options, long_km=long_km, columns=columns, modes=modes, times=unit, fares=fares
    )
    return Pairs(modes, names, trips, kept, hours, cost, km, tuple(how), read_as, cautions)


def read_like(fitted: Pairs, table: Table, columns: Columns) -> Pairs:
    """Other pairs, with times and fares read as those of the fit were.

    A few pairs are too few to judge by. They are judged afresh only where a heading of their own
    gives a unit, or where the fit's reading would put them on quite another scale.
    """
    options = replace(fitted.read_as, columns=columns)
    known = {*(fitted.read_as.columns or {}).values()}
    if any(unit_in(heading) for heading in {*_headings(columns, "time")} - known):
        options = replace(options, times=None)
    per_trip = options.fares == "per_trip"
    if _say_per_km([*{*_headings(columns, "cost")} - known]):
        if per_trip:
            raise InputError(f"{table.name} has fares per km. Give whole fares, as the fit had.")
        options = replace(options, fares="per_km")
    pairs = read_pairs(table, options)
    if _are_far_apart(pairs.hours, fitted.hours):
        options = replace(options, times=None)
    if _are_far_apart(pairs.cost_per_km, fitted.cost_per_km) and not per_trip:
        options = replace(options, fares=None)
    return read_pairs(table, options)


def _are_far_apart(values: Array | None, others: Array | None) -> bool:
    if values is None or others is None:
        return False
    low, high = sorted((np.median(values), np.median(others)))
    return bool(high > _ANOTHER_UNIT * low)


def _names(table: Table, columns: Columns) -> list[str]:
    headings = [columns[key] for key in ("origin", "destination") if key in columns]
    headings = headings or [
        heading for heading in table.columns[:1] if not table.is_numeric(heading)
    ]
    labels = zip(table.lines, *(table.labels(heading) for heading in headings), strict=True)
    return [" – ".join(filter(None, parts)) or f"Row {line}" for line, *parts in labels]


def _distances(table: Table, columns: Columns) -> Array | None:
    """Both fares are divided by the same distance: the shorter route's."""
    headings = [
        columns[key] for key in ("distance", "rail_distance", "bus_distance") if key in columns
    ]
    if not headings:
        return None
    km = np.min(
        [table.amounts(h) * (_KM_A_MILE if "mile" in h.lower() else 1) for h in headings], axis=0
    )
    if (km == 0).any():
        raise InputError(
            f"{table.name}: the distance is 0 in {table.rows_named(km == 0)}. Correct it."
        )
    return km


def _headings(columns: Columns, thing: str) -> list[str]:
    both = [columns[key] for key in (f"rail_{thing}", f"bus_{thing}") if key in columns]
    return (
        both
        if len(both) == 2
        else [columns[key] for key in [f"{thing}_difference"] if key in columns]
    )


def _gap(values: Array) -> tuple[Array | None, Array]:
    return (values, values[0] - values[1]) if len(values) == 2 else (None, values[0])


def _times(
    table: Table, columns: Columns, stated: TimeUnit | None, how: list[str]
) -> tuple[Array | None, Array | None, TimeUnit | None]:
    if not (headings := _headings(columns, "time")):
        return None, None, None
    bare = [table.bare_numbers(heading) for heading in headings]
    longest = 30 if len(headings) == 2 else 12
    alone = [likely_unit(h, values, longest) for h, values in zip(headings, bare, strict=True)]
    # Hours or h.mm is one habit for the whole table, so both columns are evidence.
    hourly = [values for values, unit in zip(bare, alone, strict=True) if unit in ("hours", "h.mm")]
    habit = likely_unit("hours", np.concatenate([np.empty(0), *hourly]), longest)
    units = [
        stated or (habit if unit == "hours" or (unit == "h.mm" and unit_in(h) != unit) else unit)
        for h, unit in zip(headings, alone, strict=True)
    ]
    used = [unit for unit, values in zip(units, bare, strict=True) if values.size]
    if "h.mm" in used and any((np.abs(values) % 1 > 0.595).any() for values in bare):
        raise InputError(
            f"{table.name}: some times have a fraction of .60 or more, so they are not hours and "
            "minutes. Read them as decimal hours."
        )
    if used:
        line = f"Times are read as {listed(UNIT_WORDS[unit] for unit in dict.fromkeys(used))}."
        if not stated and used[0] in ("hours", "h.mm") and could_be_clock(np.concatenate(bare)):
            other: TimeUnit = "hours" if used[0] == "h.mm" else "h.mm"
            line += (
                f" They could also be {UNIT_WORDS[other]}: set the 'times' option to {other} if so."
            )
        how.append(line)
    minutes = [
        table.amounts(h, unit, signed=len(headings) == 1)
        for h, unit in zip(headings, units, strict=True)
    ]
    return *_gap(np.array(minutes) / 60), used[0] if used else None


def _costs(
    table: Table, columns: Columns, km: Array | None, stated: Fares | None, how: list[str]
) -> tuple[Array | None, Array | None, Fares | None]:
    if not (headings := _headings(columns, "cost")):
        return None, None, None
    costs = np.array([table.amounts(h, signed=len(headings) == 1) for h in headings])
    fares = stated or "per_km"
    if not stated and not _say_per_km(headings):
        named_whole = any(
            word in heading.lower() for heading in headings for word in ("fare", "price")
        )
        if km is None:
            fares = "whole" if named_whole and np.median(np.abs(costs)) > 10 else "per_km"
        else:
            fares = "whole" if _grow_with(np.abs(costs).sum(axis=0), km, named_whole) else "per_km"
    if fares == "whole":
        if km is None:
            raise NoDistance(
                f"{table.name}: {listed(map(repr, headings))} look like whole fares, which need a "
                "distance column. Add one, or leave the cost out.",
                hint="--without cost, or --fares per_km if they are per km",
            )
        costs = costs / km
    how.append(f"Costs are read as {COSTS_ARE[fares]}.")
    return *_gap(costs), fares


def _say_per_km(headings: Sequence[str]) -> bool:
    return any("km" in slug(heading).split("_") for heading in headings)


def _grow_with(costs: Array, km: Array, otherwise: bool) -> bool:
    """Whole fares grow with the distance, and fares per km do not."""
    known = costs > 0
    if known.sum() < 3 or np.log(km[known]).std() < 0.1:
        return otherwise
    return bool(np.polyfit(np.log(km[known]), np.log(costs[known]), 1)[0] > 0.3)


def _long(
    table: Table, columns: Columns, km: Array | None, threshold: float | None, how: list[str]
) -> Array | None:
    if km is not None and (threshold is not None or "long_distance" not in columns):
        threshold = 400 if threshold is None else threshold
        how.append(f"Long distance means over {threshold:g} km.")
        return (km > threshold).astype(float)
    if threshold is not None:
        raise InputError(
            f"{table.name} has no distances to hold against {threshold:g} km. Add a distance column."
        )
    if "long_distance" not in columns:
        how.append("With no distance column, the equation has no long-distance term.")
        return None
    flags = table.amounts(columns["long_distance"])
    if (odd := ~np.isin(flags, (0, 1))).any():
        raise InputError(
            f"{table.name}: '{columns['long_distance']}' is not 0 or 1 in {table.rows_named(odd)}. "
            "Correct it."
        )
    return flags


def _extra(table: Table, name: str, logged: bool) -> Variable:
    heading = table.heading(name)
    values = table.amounts(heading, signed=True)
    key = slug(heading)
    if not logged:
        return Variable(
            f"{key}_column" if key in ("constant", "time", "cost", "long_distance") else key,
            heading,
            values,
        )
    if (values <= 0).any():
        raise InputError(
            f"'{heading}' is zero or less in {table.rows_named(values <= 0)}, so it has no "
            "logarithm. Use it as it is."
        )
    return Variable(f"log_{key}", f"log of {heading}", np.log(values))
