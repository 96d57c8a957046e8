"""What must be said beside an outcome."""

from collections.abc import Iterator

import numpy as np

from ..cache import remembered
from ..errors import counted, listed
from ..study.expressions import parse
from ..study.schema import STRAIGHT_KM, Definition, Scenario
from ..study.study import Study
from ..zones.region import Region
from .choice_set import ChoiceSet
from .demand import observed_trips, segment_trips
from .kernel import Branch
from .mixing import money_near_zero
from .outcome import Outcome
from .shares import pivot_of, runnable, services_to
from .suspects import table_notes
from .tally import Tally

# The brief's first page repeats these two.
PRIVATE_TAKINGS = "is taken to go to private owners, whose loss is not counted"
NO_CAPITAL = "is given no cost to build, so none is counted"


@remembered
def data_notes(study: Study) -> list[str]:
    """What holds in every scenario."""
    notes, region = table_notes(study), study.markets
    if isinstance(region, Region):
        notes += region.network.mismatches()
        base = runnable(study, Scenario())
        for alternative in base.alternatives:
            notes += region.reading(alternative.label, alternative.attributes)[1]
        notes += _instant_rides(study, region, base)
        notes += [*region.value_notes(study.definition), *region.network.file_notes()]
        notes += _made_up(study.definition)
    return [*notes, *(_pivot_notes(study) if study.definition.pivot else ())]


def _made_up(definition: Definition) -> Iterator[str]:
    estimated = [
        mode.title(key)
        for key, mode in definition.modes.items()
        if any(parse(formula).reads(STRAIGHT_KM) for formula in mode.attributes.values())
    ]
    if estimated:
        yield (
            f"The times and costs of {listed(estimated, 12)} are estimated from straight-line "
            "distances, not measured."
        )


def _pivot_notes(study: Study) -> Iterator[str]:
    blocks = study.markets.blocks()
    pivots = [pivot_of(study, rows) for rows in blocks]
    zeros = sum(pivot.zeros for pivot in pivots)
    if zeros and study.definition.pivot != "shrunk":
        trips = sum(float(observed_trips(study, rows).sum(dtype=float)) for rows in blocks)
        stuck = sum(pivot.stuck_trips for pivot in pivots) / trips
        yield (
            "Pivoted on observed trips. A mode that is available but unused in a pair stays "
            f"at zero there: {counted(zeros, 'such case')}. {stuck:.0%} of trips lie in pairs with "
            "one observed mode, and cannot move."
            + " That damps every answer; the shrunk pivot frees them."
            * (stuck >= 0.05)
        )
    if pathless := sum(pivot.pathless_trips for pivot in pivots):
        yield (
            f"{pathless:,.0f} observed trips use a mode with no path. They are kept, pay no "
            "fare, and ignore that mode's levers."
        )


def drift_note(definition: Definition, today: Outcome) -> list[str]:
    shares = today.shares
    gaps = [
        f"{today.labels[k]} {shares[k]:.1%}, not {s:.1%}"
        for k, s in definition.targets.items()
        if abs(shares[k] - s) > 5e-4
    ]
    if not gaps or definition.pivot:
        return []
    return [
        "The model has changed since it was calibrated, and no longer gives the observed shares: "
        f"{'; '.join(gaps)}. Calibrate it again."
    ]


def _instant_rides(study: Study, region: Region, base: ChoiceSet) -> Iterator[str]:
    """Skims often hold 0 within a zone, which would make a fare-charging mode unbeatable there."""
    rows, times = study.markets.sample(), study.definition.attributes_of("in_vehicle_time")
    own = np.nonzero(np.equal(*region.pairs.ends(rows)))
    travelled = np.sum(segment_trips(study, rows), axis=0)[own] > 0
    for service in services_to(study, base, base.groups[0], rows):
        minutes = sum(service.attributes[key] for key in times)
        if (
            service.alternative.operator
            and np.ndim(minutes)
            and (
                service.scope.everywhere((minutes == 0) & service.available)[own] & travelled
            ).any()
        ):
            yield (
                f"{service.alternative.label} takes no time within a zone, which is read as real. If it "
                "means no path, make the mode available only where its time is above 0."
            )


def scenario_notes(
    choices: ChoiceSet, scenario: Scenario, tally: Tally, held: set[tuple[str, str]]
) -> Iterator[str]:
    attributes = choices.definition.attributes
    for label, key in sorted(held):
        yield (
            f"{label}: {attributes[key].title(key).lower()} would fall below zero, and is held at "
            "zero."
        )
    if unserved := tally.unserved.sum():
        yield (
            f"{unserved:,.0f} trips have no available mode. They are unserved, and not in the "
            "shares."
        )
    yield from nest_warnings(choices)
    if scenario.empty:
        return
    if left_out := tally.left_out.sum():
        yield f"The benefit leaves out {left_out:,.0f} trips that are unserved before or after."
    if np.isnan(tally.benefit).any():
        instead = (
            "cannot be given" if np.isnan(tally.minutes).any() else "is given in minutes of riding"
        )
        why = "Money has no single negative weight in this study"
        if money_near_zero(choices.definition):
            why = "Money's weight can be near zero for some people, whose gains would have no limit in money"
        yield f"{why}, so the benefit {instead}."
    for key, new in scenario.new_modes.items():
        alternative = choices.alternatives[choices.position(key)]
        stated = {*new.attributes, *(change.attribute for change in alternative.changes)}
        unstated = [
            a.title(k).lower() for k, a in attributes.items() if k not in stated and a.value is None
        ]
        if new.line:
            yield f"{alternative.label} serves direct trips only: nobody changes onto it or drives to it."
            if new.like and choices.definition.pivot:
                rival = choices.alternatives[choices.position(new.like)].label
                yield f"{alternative.label} wins nobody between zones where {rival} can carry nobody today."
        elif new.like is None and unstated:
            yield f"{alternative.label} states no {listed(unstated)}, taken as zero."
        factor = alternative.co2e if new.vehicle_km is None else new.vehicle_co2e
        if factor is None and choices.alternatives[0].co2e is not None:
            yield f"{alternative.label} has no emission factor, so CO₂e is not given."
        if new.like is None:
            yield (
                f"{alternative.label} is like no other mode, so its benefit includes the bonus that "
                "a logit pays for any added mode. Read it as an upper figure."
            )


def policy_notes(
    choices: ChoiceSet, scenario: Scenario, today: Outcome, after: Outcome
) -> Iterator[str]:
    """Where a policy costs more than the figures show, or cannot do what its name promises."""
    definition, labels = choices.definition, after.labels
    for key, supply in after.supply.items():
        if supply.overfull:
            yield (
                f"{labels[key]} would carry {(supply.riders_a_vehicle or 1) - 1:.0%} more riders a "
                f"vehicle, past the {supply.spare_capacity:.0%} that is assumed spare. It needs "
                "more service than this pays for."
            )
        if supply.level != 1 and supply.vehicle_km is None and after.co2e_kg is not None:
            yield (
                f"{labels[key]} has no vehicle-km, so CO₂e follows its riders and leaves out the "
                "change in its vehicles."
            )
    if after.bill and after.bill.uncosted:
        yield (
            f"The cost of running {listed(labels[key] for key in after.bill.uncosted)} is not "
            "known, so neither is the public cost."
        )
    if (stranded := after.unserved_trips - today.unserved_trips) >= 0.5:
        yield (
            f"{stranded:,.0f} trips lose their only mode. Their loss has no price here, so the "
            "benefit flatters this scenario."
        )
    waits, costs = definition.attributes_of("waiting_time"), definition.attributes_of("cost")
    for mode in choices.alternatives:
        waits_for = any(mode.attributes[k].root != 0 and choices.reads(mode, k) for k in waits)
        if any(change.frequency is not None for change in mode.changes) and not waits_for:
            yield f"{mode.label} has no waiting time, so its frequency changes costs and no trips."
        charged = any(change.charge for change in mode.changes)
        if charged and not any(choices.reads(mode, key) for key in costs):
            yield f"Cost has no weight for {mode.label}, so its charge deters nobody."
    yield from _costs_left_out(choices, scenario, after)
    yield from _painless_cuts(choices)
    lanes = any(change.in_traffic is not None for change in scenario.changes)
    if definition.congestion is None and (lanes or scenario.road_capacity != 1):
        yield "The study gives no delay from congestion, so lanes and road space change no times."


def _costs_left_out(choices: ChoiceSet, scenario: Scenario, after: Outcome) -> Iterator[str]:
    definition = choices.definition
    charged = [mode for mode in choices.alternatives if any(c.charge for c in mode.changes)]
    if private := [
        definition.attributes[key].title(key).lower()
        for key in definition.costs_paid_to("private")
        if any(mode.attributes[key].root != 0 for mode in charged)
    ]:
        yield (
            f"Today's {listed(private)} {PRIVATE_TAKINGS}. If it is public income, say so under "
            "Edit the model: the charge then earns less."
        )
    if after.public_cost is not None and not scenario.capital_cost:
        for key, mode in scenario.new_modes.items():
            if mode.capital_cost is None and key in after.public_modes:
                yield f"{after.labels[key]} {NO_CAPITAL}. Give one, or 0."


def _painless_cuts(choices: ChoiceSet) -> Iterator[str]:
    """Benefit without variety has each traveller take the better of a family, so a cut can look free."""
    for new in choices.alternatives:
        if new.is_new and new.family != new.key and new.reach == 1 and not (new.limits or new.line):
            old = choices.alternatives[choices.position(new.family)]
            if any(change.closed or (change.frequency or 1) < 1 for change in old.changes):
                yield (
                    f"{new.label} is taken to serve every trip that {old.label} does, so the cut to "
                    f"{old.label} may seem to harm nobody. Lower the share of trips it can serve."
                )


def nest_warnings(choices: ChoiceSet) -> Iterator[str]:
    for parent in choices.tree.branches():
        for nest in parent.members:
            if isinstance(nest, Branch) and nest.coefficient > min(1, parent.coefficient) + 1e-9:
                members = listed(choices.alternatives[mode].label for mode in nest.modes())
                bound = "1" if nest.coefficient > 1 else f"its parent's {parent.coefficient:.2f}"
                yield (
                    f"The nest of {members} has a coefficient of {nest.coefficient:.2f}, above "
                    f"{bound}: "
                    "improving one of its modes can then gain riders for another."
                )
