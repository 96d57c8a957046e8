"""What would it take? The best package and the single policies, in words."""

from .. import words
from ..analysis.extrapolation import beyond_the_data
from ..analysis.goals import Goal, Way
from ..analysis.packages import Dial, Package
from ..errors import listed
from ..notes import Note, note
from ..study.schema import Definition
from ..study.study import Study
from .figures import period_words


def _measured(definition: Definition, goal: Goal, value: float) -> str:
    return words.percent(value) if goal.modes else words.money(value, definition.currency)


def _cost_words(definition: Definition, cost: float, yearly: bool = True) -> str:
    if abs(cost) < 0.5:
        return "no extra public cost"
    amount = words.rough_money(abs(cost), definition.currency)
    when = " a year" if yearly else period_words(definition)
    return f"{'costs' if cost > 0 else 'brings in'} {amount}{when}"


def way_words(definition: Definition, goal: Goal, way: Way) -> str:
    lever = way.lever
    relative = lever.style != "value" and lever.policy != "charge"
    setting = f"{lever.title} at {words.with_unit(way.rounded, lever.unit, sign=relative)}"
    if way.reached:
        return setting
    return f"{setting} gives {_measured(definition, goal, way.achieved)} at best"


def way_bill(definition: Definition, way: Way, extrapolated: bool = False) -> str:
    cost = "cost not known" if way.cost is None else _cost_words(definition, way.cost, way.yearly)
    doubts = {
        "overfills vehicles": way.overfills,
        "strands trips": way.strands,
        "beyond the data": extrapolated,
    }
    return "; ".join([cost, *(doubt for doubt, holds in doubts.items() if holds)])


def ways_sentence(ways: list[Way]) -> str:
    if not ways:
        return "No policy moves this figure."
    if not (reached := [way for way in ways if way.reached]):
        return "No single policy reaches it. Apply the nearest, and the rest are worked out again."
    ranked = len(reached) > 1 and any(way.cost is not None for way in reached)
    return f"With one policy alone{', cheapest first' * ranked}. Click to apply:"


def needs_sentence(missing: list[str]) -> str:
    return f"To find the best package, the study needs {listed(missing)}."


def _setting_words(dial: Dial, value: float) -> str:
    position = round(dial.position(value), 1) if dial.kind != "charge" else words.rounded(value, 3)
    if not position:
        return f"no {dial.title}" if dial.kind == "charge" else f"{dial.title} as today"
    unit, relative = dial.levers[0].unit, dial.kind != "charge"
    return f"{dial.title} {words.with_unit(position, unit, sign=relative)}"


def package_title(definition: Definition, package: Package) -> str:
    if package.unmet:
        return "Nearest package"
    if goal := package.goal:
        return f"Best that reaches {_measured(definition, goal, goal.value)}"
    if not package.budget:
        return "Best package at no extra cost"
    return f"Best package within {words.rough_money(package.budget, definition.currency, 3)} a year"


def package_words(package: Package) -> str:
    text = listed(_setting_words(*setting) for setting in package.settings)
    return f"{text[:1].upper()}{text[1:]}."


def package_result(definition: Definition, package: Package) -> str:
    outcome, goal = package.outcome, package.goal
    net, cost = outcome.net_benefit, outcome.public_cost
    assert net is not None and cost is not None
    reach = f"Public share {words.percent(outcome.public_share)}"
    if goal:
        reach = f"Reaches {_measured(definition, goal, goal.measure(outcome))}"
    # A package that spends its budget to the last coin would otherwise "bring in" the rounding.
    even = -0.01 * abs(net) < cost <= 0
    bill = "no extra public cost" if even else _cost_words(definition, cost)
    worth = words.rough_money(abs(net), definition.currency)
    return f"{reach}; {bill}; net {'benefit' if net >= 0 else 'loss'} {worth} a year."


def shortfall(definition: Definition, package: Package) -> str:
    """Which limit stops every package, and how near the nearest comes."""
    outcome, goal = package.outcome, package.goal
    if package.unmet == "target" and goal:
        names = {"budget": "the budget", "room": "the room in the vehicles"}
        stops = [names[limit] for limit in package.held_by]
        ends = [
            dial.title
            for dial, value in package.settings
            if min(value - dial.low, dial.high - value) < 1e-4 * (dial.high - dial.low)
        ]
        stops += [f"the range of {listed(ends)}"] if ends else []
        return (
            f"No package reaches {_measured(definition, goal, goal.value)}. The nearest gives "
            f"{_measured(definition, goal, goal.measure(outcome))}"
            + (f", held back by {listed(stops)}." if stops else ".")
        )
    if package.unmet == "budget" and outcome.public_cost is not None:
        over = words.rough_money(outcome.public_cost - package.budget, definition.currency, 3)
        return (
            f"No package keeps to the budget. The cheapest that overfills no vehicle is {over} a "
            "year over it."
        )
    if package.unmet is None:
        return ""
    key, full = max(
        outcome.supply.items(),
        key=lambda item: (item[1].riders_a_vehicle or 0) - item[1].spare_capacity,
    )
    return (
        f"Every package overfills {outcome.labels[key]}. At best each vehicle carries "
        f"{(full.riders_a_vehicle or 1) - 1:.1%} more riders, with room for "
        f"{full.spare_capacity:.0%}. Allow more frequency."
    )


def package_notes(study: Study, package: Package) -> list[Note]:
    unsettled = [] if package.settled else [note("search_unsettled")]
    return [*unsettled, *beyond_the_data(study, package.scenario)]


def left_out_sentence(missing: list[str]) -> str:
    return f"To set its frequency too, the study needs {listed(missing)}." if missing else ""
