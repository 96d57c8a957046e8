"""What would it take? The best package and the single policies, in words."""

from dataclasses import replace

from .. import words
from ..analysis.extrapolation import beyond_the_data
from ..analysis.goals import Goal, Way
from ..analysis.levers import FARE
from ..analysis.packages import (
    Package,
    chosen_levers,
    costed,
    held_in,
    needs,
    package_levers,
    packages_to_offer,
)
from ..errors import InputError, listed
from ..logit.evaluate import evaluate, outcome_of
from ..logit.notes import overfilled
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.lever import ScenarioLever
from ..study.schema import Scenario
from ..study.study import Study
from ..work.aim import Aim, aim_in, check_known
from ..work.work import Work
from .describe import current_title, new_mode_costs, scenario_lines
from .figures import Precision
from .report import Report
from .scenario import focus_mode, scenario_report
from .targets import shown_as, standing_words, target_words, verdict_words


def _precision(study: Study) -> Precision:
    return Precision.of(study.definition, evaluate(study))


def _report(study: Study, scenario: Scenario, outcome: Outcome) -> Report:
    """What the levers will say once the scenario is on them."""
    return scenario_report(study, scenario, evaluate(study), outcome)


def _cost_words(report: Report) -> str:
    cost = report["public_cost"]
    if income := report.get("public_income"):
        return f"brings in {income.text} {income.period}"
    if cost.bound or (cost.value or 0) >= 0.005:
        return f"costs {cost.text} {cost.period}"
    return "no extra public cost"


def way_words(study: Study, goal: Goal, way: Way) -> str:
    setting = f"{way.lever.title} at {way.lever.words(way.rounded)}"
    if way.reached:
        return setting
    return f"{setting} gives {shown_as(study, goal, way.achieved)(way.achieved)} at best"


def way_bill(study: Study, scenario: Scenario, way: Way) -> str:
    applied, cost = way.lever.moved(scenario, way.rounded), "cost not known"
    if way.outcome and way.cost is not None:
        cost = _cost_words(_report(study, applied, way.outcome))
    already = beyond_the_data(study, scenario)
    doubts = {
        "overfills vehicles": way.overfills,
        "strands trips": way.strands,
        "beyond the data": any(own not in already for own in beyond_the_data(study, applied)),
    }
    return "; ".join([cost, *(doubt for doubt, holds in doubts.items() if holds)])


def ways_sentence(scenario: Scenario, ways: list[Way]) -> str:
    if not ways:
        return "No policy moves this figure."
    if not (reached := [way for way in ways if way.reached]):
        return "No single policy reaches it. Apply the nearest, and the rest are worked out again."
    ranked = len(reached) > 1 and any(way.cost is not None for way in reached)
    one = "one policy alone" if scenario.empty else "one more policy"
    return f"With {one}{', cheapest first' * ranked}. Click to apply:"


def needs_sentence(missing: list[str]) -> str:
    return f"To find the best package, the study needs {listed(missing)}."


def _setting_words(lever: ScenarioLever, position: float) -> str:
    position = round(position, 1) if lever.unit == "%" else words.rounded(position, 3)
    if position != lever.base:
        return f"{lever.title} {lever.words(position)}"
    return f"{lever.title} as today" if lever.relative or lever.base else f"no {lever.title}"


def package_title(study: Study, package: Package) -> str:
    """A budget is rounded like the figures beside it, which so never pass it."""
    if package.unmet:
        return "Nearest package"
    if package.goal:
        return "Best that reaches the target"
    if not package.budget:
        return "Best package at no extra cost"
    budget = _precision(study).bill(abs(package.budget))
    if package.budget < 0:
        return f"Best package that brings in {budget} a year or more"
    return f"Best package within {budget} a year"


def package_words(package: Package) -> str:
    text = listed(_setting_words(*setting) for setting in package.settings)
    return f"{text[:1].upper()}{text[1:]}."


def package_result(study: Study, package: Package, aim: Aim | None = None) -> str:
    """What it reaches, costs and is worth. With an `aim`, it reaches that target or misses it."""
    outcome, goal = package.outcome, package.goal
    report = _report(study, package.scenario, outcome)
    reach, net = f"Public share {words.percent(outcome.public_share)}", report["net_benefit"]
    if aim:
        said = verdict_words(study, aim.target, aim.goal.measure(outcome), aim.goal.met(outcome))
        reach = f"Target {said[0].lower()}{said[1:]}"
    elif goal:
        reached = goal.measure(outcome)
        shown = shown_as(study, goal, reached if package.unmet == "target" else None)
        reach = f"Reaches {shown(reached)}"
    return f"{reach}; {_cost_words(report)}; net benefit {net.text} {net.period}."


def other_targets(aim: Aim, package: Package) -> list[str]:
    """A package aims at one target. This is how it stands against the rest."""
    return [
        f"Not aimed at: {target_words(aim.study, own)}. "
        f"{standing_words(aim.study, own, package.scenario)}."
        for own in aim.study.definition.targets
        if own != aim.target
    ]


def fares_sentence(study: Study, package: Package) -> str:
    """Why it raises fares, if it does: what would go wrong were they left alone."""
    left, goal = package.scenario, package.goal
    for lever, position in package.settings:
        if lever.moves.name == FARE and position > lever.base:
            left = lever.moved(left, lever.base)
    if left is package.scenario:
        return ""
    without, own = outcome_of(study, left), package.outcome
    full = {*overfilled(evaluate(study), without)} - {*overfilled(evaluate(study), own)}
    reasons = {
        "keep to the budget": (without.public_cost or 0)
        > max(package.budget, own.public_cost or 0),
        "keep vehicles from overfilling": full,
    }
    aims = {
        "help towards the target": goal and goal.beyond(without) < min(0, goal.beyond(own)),
        "add to the net benefit": (without.net_benefit or 0) < (own.net_benefit or 0),
    }
    why = [k for k, holds in reasons.items() if holds] or [k for k, holds in aims.items() if holds]
    return f"Fares rise to {listed(why)}." if why else ""


def shortfall(study: Study, package: Package) -> str:
    """Which limit stops every package, and how near the nearest comes."""
    outcome, goal = package.outcome, package.goal
    if package.unmet == "target" and goal:
        names = {"budget": "the budget", "room": "the room in the vehicles"}
        stops = [names[limit] for limit in package.held_by]
        ends = [
            lever.title
            for lever, at in package.settings
            if min(at - lever.low, lever.high - at) < 1e-4 * (lever.high - lever.low)
        ]
        stops += [f"the range of {listed(ends)}"] if ends else []
        shown = shown_as(study, goal, nearest := goal.measure(outcome))
        return f"No package reaches {shown(goal.value)}. The nearest gives {shown(nearest)}" + (
            f", held back by {listed(stops)}." if stops else "."
        )
    if package.unmet == "budget" and outcome.public_cost is not None:
        over = _precision(study).bill(outcome.public_cost - package.budget)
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
    return f"To set its service too, the study needs {listed(missing)}." if missing else ""


def ranges_sentence(levers: list[ScenarioLever]) -> str:
    ranges = (f"{x.title} from {x.words(x.low)} to {x.words(x.high)}" for x in levers)
    return f"It tries {listed(ranges, len(levers))}."


def built_on_sentence(work: Work, package: Package | None = None) -> str:
    """The scenario that a package, or else each single policy, adds to, and what stays of it."""
    kept = _held(package) if package else work.scenario
    if kept.empty:
        return "" if work.scenario.empty else "Built on today, with no other change."
    return f"Built on {_with_costs(work, kept)}. The figures count that too."


def given_up_sentence(work: Work, package: Package) -> str:
    """Why the search started again from today."""
    fault = "keeps to the budget" if package.unmet else "brings a net benefit"
    return f"With {_with_costs(work, _held(package))}, no package {fault}. Starting from today:"


def _held(package: Package) -> Scenario:
    return held_in(package.scenario, [lever for lever, _ in package.settings])


def _with_costs(work: Work, kept: Scenario) -> str:
    """The current scenario's name, with the changes and costs of this part of it."""
    definition, title = work.study.definition, current_title(work)
    lines = list(scenario_lines(work.challenged.definition, work.challenged.restated(kept)))
    for key, mode in kept.new_modes.items():
        if costs := new_mode_costs(definition, mode):
            lines.append(f"{mode.title(key)} costs {costs}")
    return f"“{title}”" + f" (keeping: {'; '.join(lines)})" * (lines != [title])


def aim_sentence(work: Work, aim: Aim) -> str:
    """What doing nothing gives, and why the levers' scenario is set aside, if it is."""
    figure = aim.goal.measure(evaluate(aim.study))
    said = f"{'Doing nothing gives' if aim.study.future else 'Today it is'} "
    said += f"{shown_as(aim.study, aim.goal)(figure)}."
    if aim.opens:
        said += f" “{current_title(work)}” opens only in {aim.opens}, so this starts without it."
    return said


def package_summary(work: Work) -> str:
    """The package that the page offers, if she has set a budget, its levers or a target."""
    study, scenario, settings = work.challenged, work.scenario, work.settings
    if not (settings.budget or settings.package_levers or settings.target):
        return ""
    aim, goal, opening = None, None, ""
    try:
        if settings.target or study.definition.targets:
            focus = focus_mode(scenario, evaluate(study), outcome_of(study, scenario))
            check_known(aim := aim_in(study, scenario, settings, focus))
            opening = (
                f"Target: {target_words(study, aim.target, scenario)}. {aim_sentence(work, aim)}"
            )
            study, scenario, goal = aim.study, aim.scenario, aim.goal
            work = replace(work, scenario=scenario)
        now, offered = outcome_of(study, scenario), package_levers(study, scenario)
        if needs(study, now) or not (usable := costed(now, offered)):
            return needs_sentence(needs(study, now, offered.values())) if offered else ""
        chosen = chosen_levers(usable, scenario, settings.package_levers)
        (*_, package), given_up = packages_to_offer(study, scenario, chosen, settings.budget, goal)
    except InputError as problem:
        return f"No package could be worked out. {problem}"
    sentences = (
        opening,
        given_up_sentence(work, given_up) if given_up else built_on_sentence(work, package),
        shortfall(study, package),
        f"{package_title(study, package)}: {package_words(package)}",
        package_result(study, package, aim),
        fares_sentence(study, package),
        *(other_targets(aim, package) if aim else ()),
        *map(str, package_notes(study, package)),
    )
    return " ".join(filter(None, sentences))
