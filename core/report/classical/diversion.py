"""Diversion curves in words and tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ... import words
from ...arrays import Array
from ...classical.diversion.curves import Curves, transit_share
from ...classical.diversion.journeys import (
    CAR_TIMES,
    EXAMPLE,
    INCOMES,
    PARTS,
    RATIOS,
    TRANSIT_TIMES,
    Journeys,
    journey,
    read_journeys,
)
from ...errors import InputError, counted, listed
from ...notes import Note, note
from ...tables.table import Table
from ..report import Figure, Report, gain_sentence, share_bars
from ..sheet import Sheet, column


def trip_share(curves: Curves, parts: Mapping[str, float], income: str) -> float:
    return float(transit_share(curves, journey(parts, income), parts["captive"] / 100)[0])


def trip_report(
    curves: Curves, today: Mapping[str, float], after: Mapping[str, float], income: str
) -> Report:
    was, now = (trip_share(curves, parts, income) for parts in (today, after))
    trips, before = now * after["trips"], was * today["trips"]
    compared = after != today and np.isfinite(was)
    if np.isnan(now):
        headline = "These curves cannot be read for this journey."
    elif compared:
        headline = f"{gain_sentence('Transit', trips - before, was, now)}."
    else:
        headline = (
            f"Transit carries {words.count(trips)} of {words.count(after['trips'])} trips, or "
            f"{words.percent(now)}."
        )
    points = words.points(now - was) if compared else ""
    figures = [Figure("transit_share", "Transit share", now, words.percent, points)]
    old, new = (journey(parts, income) for parts in (today, after))
    for key, label in RATIOS.items():
        detail = f"{words.fixed(old.ratios[key][0], 2)} today" if compared else "transit over car"
        figures.append(Figure(key, label, float(new.ratios[key][0]), words.decimals(2), detail))
    notes = [note("curves_source", words=curves.label), note("zonal_averages")]
    notes += [note("journey_invented")] * (today == EXAMPLE)
    notes += [own for _, own in curves.remarks(new)]
    split = [{"Car": n["trips"] - on, "Transit": on} for n, on in ((today, before), (after, trips))]
    modes = {mode: mode for mode in split[0]}
    bars = share_bars(modes, split[0] if compared else None, split[1]) if np.isfinite(now) else []
    parts = [column("Part", (PARTS.get(key, key.capitalize()) for key in EXAMPLE))]
    parts += [
        column(when, map(own.get, EXAMPLE), words.figure)
        for when, own in (("Today", today), ("After", after))
    ]
    return Report(
        headline,
        figures,
        notes,
        title="Transit and car on one journey",
        bars=bars,
        how_sure=f"It is read for travellers of {income} income, and has no measured range.",
        tables=[Sheet("The journey", parts)],
        method=[equation(curves)],
        inputs=[points_sheet(curves)],
    )


def working_lines(curves: Curves, parts: Mapping[str, float], income: str) -> list[str]:
    """From the parts of one journey to its share, to be followed by hand."""

    def added(keys: Iterable[str]) -> str:
        return f"({' + '.join(words.figure(parts[key]) for key in keys)})"

    trip, transit, car = journey(parts, income), list(TRANSIT_TIMES), list(CAR_TIMES)
    fare, fuel, oil, parking, people = (
        words.figure(parts[key]) for key in ("fare", "fuel", "oil", "parking", "occupancy")
    )
    sums = {
        "time_ratio": f"door to door, {added(transit)} ÷ {added(car)}",
        "cost_ratio": f"the fare over fuel, oil and half the parking for each person, {fare} ÷ "
        f"(({fuel} + {oil} + {parking} ÷ 2) ÷ {people})",
        "service_ratio": f"time outside the vehicle, {added(transit[1:])} ÷ {added(car[1:])}",
    }
    lines = [f"{RATIOS[k]}: {s} = {words.fixed(trip.ratios[k][0], 3)}." for k, s in sums.items()]
    read, captive = float(curves.share(trip)[0]), parts["captive"] / 100
    if not 0 < read < 1 or not curves.coefficients:
        lines.append(f"Read between the nearest points of the curves: {words.percent(read)}.")
    else:
        odds = words.fixed(np.log(read / (1 - read)), 3)
        lines.append(f"{equation(curves)} = {odds}.")
        lines.append(f"Transit's share: 1 ÷ (1 + exp(−({odds}))) = {words.percent(read)}.")
    if captive:
        lines.append(
            f"With those who have no car: {words.percent(captive)} + {words.percent(1 - captive)} × "
            f"{words.percent(read)} = {words.percent(trip_share(curves, parts, income))}."
        )
    return lines


def journeys_sheet(today: Mapping[str, float], after: Mapping[str, float]) -> Sheet:
    keys = [*TRANSIT_TIMES, *CAR_TIMES]
    minutes = (
        column(f"{when} (min)", (parts[k] for k in keys), words.figure)
        for when, parts in (("Today", today), ("After", after))
    )
    return Sheet("Journeys", [column("Part", (PARTS[key] for key in keys)), *minutes])


def points_sheet(curves: Curves) -> Sheet:
    points, journeys = curves.points, curves.points.journeys
    if points.people is not None and points.low is not None and points.high is not None:
        columns = [
            column("Travel time ratio", points.names),
            column("Travellers", points.people, words.count),
            column("Took transit", points.share, words.percent),
            column("95% from", points.low, words.percent),
            column("95% to", points.high, words.percent),
        ]
    else:
        columns = (
            [column("Income", (INCOMES[i] for i in journeys.income))]
            if journeys.income.min() >= 0
            else []
        )
        columns += [
            column(label, journeys.ratios[key], words.figure)
            for key, label in RATIOS.items()
            if key in curves.ranges
        ]
        columns += [column("Reading", points.share, words.percent)]
        if curves.coefficients:
            columns.append(column("On the curve", curves.share(journeys), words.percent))
    return Sheet("Evidence", columns)


def equation(curves: Curves) -> str:
    names = {
        "time_ratio": "time ratio",
        "cost_ratio": "ln cost ratio",
        "service_ratio": "ln service ratio",
    }
    terms = [
        f"{'−' if value < 0 else '+'} {abs(value):.3f} × {names.get(key, f'{key} income')}"
        for key, value in curves.coefficients.items()
        if key != "constant"
    ]
    return (
        " ".join(
            [f"Log-odds of transit = {words.fixed(curves.coefficients['constant'], 3)}", *terms]
        )
        if terms
        else ""
    )


def example_pairs() -> Sheet:
    """A template: the worked example, and the same with a faster ride."""
    rows = [EXAMPLE, EXAMPLE | {"ride": 24.0}]
    places = [
        column("origin", ["A", "A"]),
        column("destination", ["B", "C"]),
        column("income", ["low", "middle"]),
    ]
    return Sheet(
        "Example pairs", [*places, *(column(key, (row[key] for row in rows)) for key in EXAMPLE)]
    )


def split_pairs(
    table: Table,
    columns: Mapping[str, str],
    curves: Curves,
    income: str = "middle",
    captive: float = 0.0,
    bands: tuple[float, float] | None = None,
) -> tuple[dict[str, Array], list[Note]]:
    """Each row's ratios, share and trips, and what to say of them."""
    journeys: Journeys = read_journeys(table, columns, income, bands)
    for key in curves.ranges.keys() & RATIOS.keys():
        if np.isnan(journeys.ratios[key]).all() and "time_ratio" in columns:
            raise InputError(
                f"{table.name} has no {RATIOS[key].lower()}, which these curves need. Add its column."
            )
    share = transit_share(
        curves, journeys, table.amounts(columns["captive"]) if "captive" in columns else captive
    )
    trips = table.amounts(columns["trips"]) if "trips" in columns else np.full(len(table), np.nan)
    no_path = np.broadcast_to(journeys.no_path, len(table))
    # Without a driving time nobody can be said to go by car.
    no_drive = np.zeros(len(table), bool)
    if "drive" in columns and "time_ratio" not in columns:
        no_drive = np.isnan(table.numbers(columns["drive"]))
    share, kept = np.where(no_drive, np.nan, share), trips != 0
    if not kept.any():
        raise InputError(f"{table.name}: no pair has any trips. Check '{columns['trips']}'.")
    places = {
        key: table.labels(columns[key]) for key in ("origin", "destination") if key in columns
    }
    spare = [heading for heading in table.columns if heading not in columns.values()]
    if not places and table.columns[0] in spare:
        places = {"name": table.labels(spare.pop(0))}
    result = {"row": table.lines} | places | dict(journeys.ratios)
    result |= {
        "transit_share": share,
        "transit_trips": share * trips,
        "car_trips": (1 - share) * trips,
    }

    def pairs(rows: Array) -> str:
        if not places:
            return table.rows_named(rows)
        ends = zip(*(labels[rows] for labels in places.values()), strict=True)
        return listed((" → ".join(pair) for pair in ends), 3)

    notes = []
    if (rows := kept & no_path & ~no_drive).any():
        notes.append(note("pairs_without_transit", pairs=pairs(rows)))
    if (rows := kept & no_drive).any():
        notes.append(note("pairs_without_drive", pairs=pairs(rows)))
    if not kept.all():
        notes.append(note("pairs_without_trips", pairs=pairs(~kept)))
    notes += [
        note("in_rows", rows=table.rows_named(rows).capitalize(), said=own)
        for found, own in curves.remarks(journeys)
        if (rows := found & kept & ~no_drive).any()
    ]
    unused = [note("columns_unused", columns=", ".join(spare))] if spare else []
    return {k: v[kept] for k, v in result.items()}, [*notes, *journeys.notes, *unused]


def split_report(result: Mapping[str, Array], table: Table, columns: Mapping[str, str]) -> Report:
    """The total over the pairs, and each pair's split."""
    title = f"Transit's share in {table.name}"
    return replace(_total(result, table, columns), title=title, tables=[split_sheet(result)])


def _total(result: Mapping[str, Array], table: Table, columns: Mapping[str, str]) -> Report:
    """Trips that could not be split stand apart from it."""
    share = result["transit_share"]
    split = np.isfinite(share)
    pairs = counted(int(split.sum()), "pair")
    if not split.any():
        return Report("These curves cannot be read for any of your pairs.", [])
    if "trips" not in columns:
        low, high = (words.percent(end) for end in (share[split].min(), share[split].max()))
        return Report(
            f"Transit's share runs from {low} to {high} over your {pairs}. A total needs a column "
            "of trips.",
            [],
        )
    trips = table.amounts(columns["trips"])[np.isin(table.lines, result["row"])]
    transit, total = float(share[split] @ trips[split]), float(trips[split].sum())
    figures = [
        Figure("transit_share", "Transit share", transit / total, words.percent),
        Figure("transit_trips", "Transit trips", transit, unit="trips"),
        Figure("car_trips", "Car trips", total - transit, unit="trips"),
    ]
    if not split.all():
        rest = f"in {counted(int((~split).sum()), 'more pair')}"
        figures.append(Figure("unsplit", "Trips not split", trips[~split].sum(), detail=rest))
    return Report(
        f"Over your {pairs}, transit carries {words.count(transit)} of {words.count(total)} trips, "
        f"or {words.percent(transit / total)}.",
        figures,
    )


def split_sheet(result: Mapping[str, Array]) -> Sheet:
    formats = dict.fromkeys(RATIOS, words.decimals(2)) | {"transit_share": words.percent}
    formats |= {"transit_trips": words.count, "car_trips": words.count}
    return Sheet(
        "Split by pair",
        [column(k.replace("_", " ").capitalize(), v, formats.get(k)) for k, v in result.items()],
    )
