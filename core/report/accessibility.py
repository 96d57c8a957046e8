"""Accessibility in words and tables."""

import numpy as np

from ..arrays import Array
from ..classical.accessibility.city import Access, City
from ..classical.accessibility.index import Decay, ratio
from ..classical.accessibility.surface import Surface
from ..classical.regression.judge import Equation, failures
from ..tables.table import Table
from . import words
from .answer import Answer, Figure
from .sheet import Sheet, column


def _change(after: Array, before: Array) -> Array:
    return after / np.where(before > 0, before, np.nan) - 1


def example_working(table: Table, decay: Decay) -> tuple[Answer, Sheet]:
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
    figures = [Figure(f"{mode} index", words.fixed(value, 4)) for mode, value in index.items()]
    return Answer(
        headline, [*figures, Figure("Ratio", words.fixed(times, 4), "car over transit")]
    ), Sheet("The working", columns)


def city_answer(city: City, before: Access, after: Access) -> Answer:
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
    figures = [
        Figure(
            "Car over transit",
            words.fixed(now, 2),
            f"{words.fixed(was, 2)} today" if moved else f"average {everyone}",
        )
    ]
    if alone:
        figures.clear()
    if known.size:
        figures.append(
            Figure(
                "Ratio by zone", f"{words.figure(known.min(), 2)} to {words.figure(known.max(), 2)}"
            )
        )
    for who, gain in gains.items():
        index = words.figure(float(mean(after, mode, who)[0]), 3)
        figures.append(
            Figure(
                f"{mode.capitalize()} index{', no car' * ('car' in who)}",
                index,
                words.percent_change(gain) if moved else "average",
            )
        )
    if stranded := int(((after.transit == 0) & city.origins).sum()):
        figures.append(
            Figure("Zones with no transit access", words.count(stranded), "they have no ratio")
        )
    return Answer(headline, figures)


def measures(before: Access, after: Access) -> dict[str, Array]:
    """What can be mapped, with any change first."""
    changes = {
        f"Change in {mode} index": _change(getattr(after, mode), getattr(before, mode))
        for mode in ("transit", "car")
        if not np.array_equal(getattr(after, mode), getattr(before, mode), True)
    }
    levels = {
        "Ratio, car over transit": after.ratio,
        "Transit index": after.transit,
        "Car index": after.car,
    }
    if np.isnan(after.car).all():
        return changes | {"Transit index": after.transit}
    return changes | ({"Car index": after.car} if np.isnan(after.transit).all() else levels)


def measure_format(name: str) -> words.Format:
    return (
        words.percent_change if name.startswith("Change") else lambda value: words.figure(value, 3)
    )


def zones_sheet(city: City, before: Access, after: Access) -> Sheet:
    """Ranked by any change; or else by transit access, or by the car's if there is no transit."""
    title, first = next(iter(measures(before, after).items()))
    level = after.car if city.transit is None else after.transit
    order = np.argsort(-(first if title.startswith("Change") else level), kind="stable")
    order = order[city.origins[order]]
    return Sheet(
        "Accessibility by zone",
        [
            column("Rank", range(1, len(order) + 1)),
            column("Zone", (city.labels[i] for i in order)),
            *(
                column(name, values[order], measure_format(name))
                for name, values in reversed(measures(before, after).items())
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
