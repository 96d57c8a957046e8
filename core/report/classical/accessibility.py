"""Accessibility in words and tables."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import words
from ...arrays import Array
from ...classical.accessibility.city import Access, City
from ...classical.accessibility.index import Decay, ratio
from ...classical.accessibility.surface import Surface
from ...classical.regression.judge import Equation, failures
from ...notes import note
from ...tables.table import Table
from ..maps import ZoneMap, zone_map
from ..report import Figure, Report
from ..sheet import Sheet, column


def _change(after: Array, before: Array) -> Array:
    return after / np.where(before > 0, before, np.nan) - 1


def example_report(table: Table, decay: Decay) -> Report:
    """One origin's indexes, term by term."""
    attractions = table.amounts("attractions")
    columns = [
        column("To zone", [*table.labels("destination"), "Index"]),
        column("Attractions", [*attractions, None], words.figure),
    ]
    index = {}
    for mode in ("Car", "Transit"):
        minutes = table.amounts(f"{mode.lower()}_time")
        terms = attractions * decay(minutes)
        index[mode] = terms.sum()
        columns += [
            column(f"{mode} minutes", [*minutes, None], words.figure),
            column("Factor", [*decay(minutes), None], words.figure),
            column(f"{mode}: attractions × factor", [*terms, terms.sum()], words.decimals(4)),
        ]
    times = float(ratio(index["Car"], index["Transit"]))
    headline = (
        f"From this zone, the car gives {words.fixed(times, 2)} times the access of transit."
        if np.isfinite(times)
        else "Transit reaches nothing from this zone, so there is no ratio."
    )
    four = words.decimals(4)
    figures = [Figure(mode.lower(), f"{mode} index", value, four) for mode, value in index.items()]
    figures.append(Figure("ratio", "Ratio", times, four, "car over transit"))
    return Report(
        headline, figures, [note("access_averages")], tables=[Sheet("The working", columns)]
    )


def in_full(report: Report, city: City, before: Access, after: Access, decay: Decay) -> Report:
    """A city's answer with its map, its zones and its method."""
    weights = {
        "power": f"each divided by its minutes to the power {decay.size:g}",
        "exponential": f"each fading at {decay.size:g} a minute",
        "within": f"within {decay.size:g} minutes",
    }
    return replace(
        report,
        title=f"Access to {city.columns['attractions'].replace('_', ' ')}",
        how_sure="It is a sum of the times and counts that were given, not a forecast of trips.",
        map=measure_map(city, *next(iter(measures(before, after).items()))),
        tables=[zones_sheet(city, before, after)],
        method=[
            f"A zone's index adds up what it reaches in other zones, {weights[decay.kind]}.",
            *report.method,
        ],
    )


def city_report(city: City, before: Access, after: Access) -> Report:
    weights, goal = city.weights(), city.columns["attractions"].replace("_", " ")
    moved = [
        mode
        for mode in ("transit", "car")
        if not np.array_equal(getattr(before, mode), getattr(after, mode), True)
    ]
    mode = moved[0] if moved else "car" if city.transit is None else "transit"
    alone = city.car is None or city.transit is None

    def mean(access: Access, of: str, who: str) -> Array:
        return np.average(getattr(access, of), weights=weights[who], keepdims=True)

    everyone = next(iter(weights))
    gains = {
        who: float(_change(mean(after, mode, who), mean(before, mode, who))[0]) for who in weights
    }
    was, now = (
        float(ratio(mean(a, "car", everyone), mean(a, "transit", everyone))[0])
        for a in (before, after)
    )
    if moved:
        sizes = " and ".join(
            f"{words.percent_change(gain)} for the average {who}" for who, gain in gains.items()
        )
        headline = f"Access to {goal} by {mode} changes by {sizes}."
    elif alone:
        index = words.figure(float(mean(after, mode, everyone)[0]), 3)
        other = "car" if mode == "transit" else "transit"
        headline = (
            f"For the average {everyone}, the index of access to {goal} by {mode} is {index}. A "
            f"ratio needs {other} times too."
        )
    else:
        headline = (
            f"For the average {everyone}, the car gives {words.fixed(now, 1)} times transit's "
            f"access to {goal}."
        )
    known = after.ratio[np.isfinite(after.ratio)]
    detail = f"{words.fixed(was, 2)} today" if moved else f"average {everyone}"
    figures = [] if alone else [Figure("ratio", "Car over transit", now, words.decimals(2), detail)]
    if known.size:
        ends, shown = (float(known.min()), float(known.max())), partial(words.figure, digits=2)
        figures.append(Figure("ratios", "Ratio by zone", None, shown, range=ends))
    for who, gain in gains.items():
        label = f"{mode.capitalize()} index{', no car' * (who != everyone)}"
        detail = words.percent_change(gain) if moved else "average"
        figures.append(
            Figure(f"index.{who}", label, float(mean(after, mode, who)[0]), _index, detail)
        )
    if stranded := int(((after.transit == 0) & city.origins).sum()):
        label = "Zones with no transit access"
        figures.append(Figure("without_transit", label, stranded, detail="they have no ratio"))
    return Report(headline, figures, [*city.notes, note("access_averages")])


def _index(value: float) -> str:
    return words.figure(value, 3)


class Measure(NamedTuple):
    """Something that can be mapped by zone."""

    values: Array
    is_change: bool = False

    @property
    def shown(self) -> words.Format:
        return words.percent_change if self.is_change else _index


def measures(before: Access, after: Access) -> dict[str, Measure]:
    """What can be mapped, by title, with any change first."""
    changes = {
        f"Change in {mode} index": Measure(
            _change(getattr(after, mode), getattr(before, mode)), True
        )
        for mode in ("transit", "car")
        if not np.array_equal(getattr(after, mode), getattr(before, mode), True)
    }
    transit, car = {"Transit index": Measure(after.transit)}, {"Car index": Measure(after.car)}
    if np.isnan(after.car).all():
        return changes | transit
    if np.isnan(after.transit).all():
        return changes | car
    return changes | {"Ratio, car over transit": Measure(after.ratio)} | transit | car


def measure_map(city: City, title: str, measure: Measure) -> ZoneMap | None:
    if city.geography is None:
        return None
    values = np.where(city.origins, measure.values, np.nan)
    return zone_map(city.geography, values, title, measure.shown, measure.is_change)


def zones_sheet(city: City, before: Access, after: Access) -> Sheet:
    """Ranked by any change; or else by transit access, or by the car's if there is no transit."""
    first = next(iter(measures(before, after).values()))
    level = after.car if city.transit is None else after.transit
    order = np.argsort(-(first.values if first.is_change else level), kind="stable")
    order = order[city.origins[order]]
    return Sheet(
        "Accessibility by zone",
        [
            column("Rank", range(1, len(order) + 1)),
            column("Zone", (city.labels[i] for i in order)),
            *(
                column(name, measure.values[order], measure.shown)
                for name, measure in reversed(measures(before, after).items())
            ),
        ],
    )


def surface_note(surface: Surface) -> str:
    parts = (
        words.fixed(surface.constant, 2),
        words.fixed(surface.per_ratio, 3, True),
        words.fixed(surface.per_car, 2, True),
    )
    equation = "Log-odds of transit = {} {} × ratio {} × cars.".format(*parts)
    if surface.fit is None:
        return f"Illustrative, not fitted to these zones. {equation}"
    faults = failures(Equation.of(surface.fit))
    return f"Fitted to {surface.fit.observations} zones. {equation} " + (
        f"It is not sound: {'; '.join(faults)}." if faults else "It passes the checks."
    )


def trip_ends_sheet(
    city: City, ratios: Array, cars: Array, surface: Surface, productions: Array
) -> Sheet:
    share = surface.share(ratios, cars)
    return Sheet(
        "Trip ends",
        [
            column("Zone", city.labels),
            column("Ratio", ratios, words.decimals(2)),
            column("Cars per household", cars, words.decimals(2)),
            column("Transit share", share, words.percent),
            column("Productions", productions, words.count),
            column("Transit trips", productions * share, words.count),
            column("Car trips", productions * (1 - share), words.count),
        ],
    )
