"""What congestion adds to a scenario, and how many evaluations the best package takes."""

from collections.abc import Iterator
from functools import partial

from core.analysis.goals import Goal
from core.analysis.packages import best_package, lever_from
from core.editing.revise import revise
from core.logit.evaluate import TODAY, evaluate
from core.storage.library import open_published
from core.study.schema import Change, Scenario

from .measure import Result, milliseconds, require

LEVERS = {"fare:bus": "0:2", "frequency:bus": "0.5:3", "charge:car": "0:100"}
ASKED = [(0.0, None, 49.32e6), (0.0, 0.3, 48.05e6), (20e6, 0.3, 54.99e6), (0.0, 0.6, None)]


def measure() -> Iterator[Result]:
    city = open_published("city_corridor")
    for name, mode, charge in (("city_corridor", "car", 40), ("bay_area", "drive_alone", 2)):
        study = open_published(name)
        raw = {key: part for key, part in study.definition.plain().items() if key != "congestion"}
        raw["modes"][mode]["kind"] = "private"
        plain, jammed = revise(study, raw), revise(study, raw | {"congestion": {"delay": 0.5}})
        scenario = Scenario(changes=(Change(mode=mode, charge=charge),))
        require((evaluate(jammed, scenario).road_time_change or 0) < 0, "The road did not clear.")
        ours, floor = (milliseconds(partial(evaluate, s, scenario), 41) for s in (jammed, plain))
        yield Result(f"Traffic equilibrium, {name}", ours, floor, "a plain pass", at_most=7)

    chosen, most = [lever_from(city, *lever) for lever in LEVERS.items()], 0
    for budget, share, worth in ASKED:
        goal = Goal(("bus",), share) if share else None
        package = best_package(city, TODAY, chosen, budget, goal)
        found = package.outcome.net_benefit or 0
        require(
            abs(found - worth) < 1e4 if worth else package.unmet, "The package is not the best."
        )
        most = max(most, package.evaluations)
    yield Result("Best package, three levers", most, 150, "allowed", at_most=1, unit="evaluations")
