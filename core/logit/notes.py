"""What must be said beside an outcome."""

from collections.abc import Iterator

import numpy as np

from .. import words
from ..cache import remembered
from ..notes import Note, note
from ..study.expressions import parse
from ..study.policies import Aspect, policy_of
from ..study.schema import STRAIGHT_KM, Definition, Scenario
from ..study.study import Study
from ..zones.region import Region
from .baseline import pivot_of
from .choice_set import Alternative, ChoiceSet
from .demand import observed_trips, segment_trips, trip_growth
from .kernel import Branch
from .mixing import money_near_zero
from .outcome import Outcome
from .runnable import runnable
from .service import services_to
from .supply import electric_vehicle
from .suspects import table_notes
from .tally import Tally

_FASTEST_GROWTH = 0.1  # a year; beyond it, a percentage was probably typed for a factor


@remembered
def data_notes(study: Study) -> list[Note]:
    """What holds in every scenario."""
    notes, region = table_notes(study), study.markets
    if isinstance(region, Region):
        notes += region.network.mismatches()
        base = runnable(study, Scenario())
        for alternative in base.alternatives:
            notes += region.blank_notes(alternative.label, alternative.attributes)
        notes += [*region.value_notes(study.definition), *region.network.file_notes()]
        notes += [*_instant_rides(study, region, base), *_made_up(study.definition)]
    notes += _pivot_notes(study) if study.definition.pivot else ()
    return notes


def _made_up(definition: Definition) -> Iterator[Note]:
    estimated = [
        mode.title(key)
        for key, mode in definition.modes.items()
        if any(parse(formula).reads(STRAIGHT_KM) for formula in mode.attributes.values())
    ]
    if estimated:
        yield note("estimated_times", modes=estimated)


def _pivot_notes(study: Study) -> Iterator[Note]:
    blocks = study.markets.blocks()
    pivots = [pivot_of(study, rows) for rows in blocks]
    zeros = sum(pivot.zeros for pivot in pivots)
    if zeros and study.definition.pivot != "shrunk":
        trips = sum(float(observed_trips(study, rows).sum(dtype=float)) for rows in blocks)
        stuck = sum(pivot.stuck_trips for pivot in pivots) / trips
        yield note("pivot_damped" if stuck >= 0.05 else "pivot_zeros", cases=zeros, stuck=stuck)
    if pathless := sum(pivot.pathless_trips for pivot in pivots):
        yield note("pathless_trips", trips=pathless)


def drift_note(definition: Definition, today: Outcome) -> list[Note]:
    """Where today's shares no longer match those that the study was calibrated to."""
    shares = today.shares
    gaps = [
        f"{today.labels[k]} {shares[k]:.1%}, not {s:.1%}"
        for k, s in definition.calibration_shares.items()
        if abs(shares[k] - s) > 5e-4
    ]
    if not gaps or definition.pivot:
        return []
    return [note("drifted", gaps="; ".join(gaps))]


def _instant_rides(study: Study, region: Region, base: ChoiceSet) -> Iterator[Note]:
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
            yield note("instant_rides", mode=service.alternative.label)


def scenario_notes(
    choices: ChoiceSet, scenario: Scenario, tally: Tally, held: set[tuple[str, str]]
) -> Iterator[Note]:
    attributes = choices.definition.attributes
    for label, key in sorted(held):
        yield note("held_at_zero", mode=label, attribute=attributes[key].title(key).lower())
    if unserved := tally.unserved.sum():
        yield note("unserved", trips=float(unserved))
    yield from nest_warnings(choices)
    if scenario.empty:
        return
    if left_out := tally.left_out.sum():
        yield note("benefit_leaves_out", trips=float(left_out))
    if np.isnan(tally.benefit).any():
        instead = (
            "cannot be given" if np.isnan(tally.minutes).any() else "is given in minutes of riding"
        )
        near_zero = money_near_zero(choices.definition)
        yield note("money_near_zero" if near_zero else "no_money_weight", instead=instead)
    for key, new in scenario.new_modes.items():
        alternative = choices.alternatives[choices.position(key)]
        stated = {*new.attributes, *alternative.touched}
        unstated = [
            a.title(k).lower() for k, a in attributes.items() if k not in stated and a.value is None
        ]
        if new.line:
            yield note("direct_trips_only", mode=alternative.label)
            if new.like and choices.definition.pivot:
                rival = choices.alternatives[choices.position(new.like)].label
                yield note("line_needs_rival", mode=alternative.label, rival=rival)
        elif new.like is None and unstated:
            yield note("unstated_attributes", mode=alternative.label, attributes=unstated)
        factor = alternative.co2e if new.vehicle_km is None else new.vehicle_co2e
        if factor is None and choices.alternatives[0].co2e is not None:
            yield note("no_emission_factor", mode=alternative.label)
        if new.like is None:
            yield note("unsplit_variety", mode=alternative.label)


def horizon_doubts(study: Study, do_minimum: Outcome) -> Iterator[Note]:
    """Where a horizon year's do-minimum is hard to believe, and so every scheme measured from it."""
    if not study.future:
        return
    definition, year, horizon = study.definition, study.future.year, study.horizon
    earlier = [own.committed for y, own in sorted(definition.horizons.items()) if y < year]
    if horizon.committed is None and (key := next(filter(None, reversed(earlier)), None)):
        yield note("committed_lapses", scenario=study.scenario(key).title(key), year=year)
    if horizon.committed and horizon.committed not in earlier and (opens := study.committed.opens):
        last = max((y for y in definition.horizons if y < year), default=definition.year)
        if (last, year) != (opens - 1, opens):
            title = study.committed.title(horizon.committed)
            yield note("committed_phased", scenario=title, opens=opens, last=last, year=year)
    most = max(2, (1 + _FASTEST_GROWTH) ** (year - (definition.year or year)))
    factors = {
        "trips": trip_growth(study),
        "other traffic": horizon.other_traffic,
        "the value of time": horizon.value_of_time,
    }
    for what, factor in factors.items():
        if factor is not None and not 0.5 < factor <= most:
            yield note("odd_growth", what=what, factor=factor, year=year)
    if (slower := do_minimum.road_time_change or 0) > 0.5:
        yield note("gridlock", year=study.year, slower=slower)


def future_notes(study: Study, do_minimum: Outcome) -> Iterator[Note]:
    """What growth alone does to the road and the vehicles."""
    yield from horizon_doubts(study, do_minimum)
    for key, supply in do_minimum.supply.items():
        if supply.overfull:
            more = (supply.riders_a_vehicle or 1) - 1
            yield note("overfull_anyway", mode=do_minimum.labels[key], more=more, year=study.year)


def overfilled(before: Outcome, after: Outcome) -> list[str]:
    """The modes whose vehicles a scheme leaves too full, and fuller than they would be without it."""

    def was(key: str) -> float:
        return (before.supply[key].riders_a_vehicle or 0) if key in before.supply else 0

    full = {key: own.riders_a_vehicle or 0 for key, own in after.supply.items() if own.overfull}
    return [key for key, riders in full.items() if riders > was(key) + 1e-6]


def policy_notes(
    choices: ChoiceSet, scenario: Scenario, after: Outcome, before: Outcome
) -> Iterator[Note]:
    """Where a policy costs more than the figures show, or cannot do what its name promises."""
    definition, labels = choices.definition, after.labels
    for key, supply in after.supply.items():
        if key in overfilled(before, after):
            more = (supply.riders_a_vehicle or 1) - 1
            yield note("overfull", mode=labels[key], more=more, spare=supply.spare_capacity)
        was = before.supply.get(key)
        if supply.added > (was.added if was else 1) + 1e-3:
            more = supply.added / (was.added if was else 1) - 1
            yield note("service_added", mode=labels[key], more=more, spare=supply.spare_capacity)
        mode = choices.alternatives[choices.position(key)]
        moves = abs(supply.vehicles - (was.vehicles if was else 0)) > 1e-6
        if moves and mode.stated.harm and mode.kind != "private" and supply.vehicle_km is None:
            yield note("harm_not_counted", mode=labels[key])
        if supply.level != 1 and supply.vehicle_km is None and after.co2e_kg is not None:
            yield note("emissions_by_rider", mode=labels[key])
    yield from _gaps_in_the_bill(choices, scenario, after)
    waits, costs = definition.attributes_of("waiting_time"), definition.attributes_of("cost")
    for mode in choices.alternatives:
        waits_for = any(mode.attributes[k].root != 0 and choices.reads(mode, k) for k in waits)
        if Aspect.FREQUENCY in mode.touched and not waits_for:
            yield note("frequency_without_wait", mode=mode.label)
        if Aspect.CHARGE in mode.touched and not any(choices.reads(mode, key) for key in costs):
            yield note("charge_unweighted", mode=mode.label)
    yield from _costs_left_out(choices, scenario, after)
    yield from _painless_cuts(choices)
    yield from _policy_assumptions(choices, scenario)
    lanes = any(Aspect.LANE in mode.touched for mode in choices.alternatives)
    if definition.congestion is None and (lanes or scenario.road_capacity != 1):
        yield note("no_congestion")


def _policy_assumptions(choices: ChoiceSet, scenario: Scenario) -> Iterator[Note]:
    """What the scheme's own policies take for granted."""
    assumed = choices.definition.assumptions
    for mode in choices.alternatives:
        own = [change for change in scenario.changes if change.mode == mode.key]
        if any(change.protected for change in own):
            code = "protected_stated" if assumed.is_hers("protected_ease") else "protected_routes"
            yield note(code, less=assumed.protected_ease)
        if any(change.electric for change in own):
            stated = all(
                mode.stated.is_hers(key) or assumed.is_hers(key)
                for key in ("electric_co2e", "electric_cost")
            )
            co2e, cost = electric_vehicle(mode, choices.definition)
            yield note(
                "electric_stated" if stated else "electric_assumed",
                mode=mode.label,
                co2e=co2e,
                cost=cost,
            )
            hers = mode.stated.is_hers("electric_cost") or assumed.is_hers("electric_cost")
            fleet = "fleet_not_renewed" if hers or cost >= 1 else "electric_saving"
            yield note(fleet, saving=1 - cost, years=choices.definition.appraisal.years)
    if any(change.fare_cap is not None for change in scenario.changes):
        yield note("cap_on_one_trip")
    if stays := [change for change in scenario.changes if change.parking]:
        ends = {zone for change in stays for zone in change.destinations or ()}
        one_way = all(own.destinations and ends.isdisjoint(own.origins or ()) for own in stays)
        missed = "parking_half_missed" if choices.definition.each_way else "parking_one_way"
        shared = choices.definition.from_home or not one_way
        yield note("parking_shared" if shared else missed, part=1 / assumed.trips_a_stay)


def _gaps_in_the_bill(choices: ChoiceSet, scenario: Scenario, after: Outcome) -> Iterator[Note]:
    """Why the public cost or the net benefit is unknown, or too good to be true."""
    definition, bill = choices.definition, after.bill
    assert bill is not None, "only a segment has no bill"
    if bill.stranded:
        yield note("stranded", trips=bill.stranded)
    if bill.newly_served:
        yield note("newly_served", trips=bill.newly_served)
    if bill.uncosted:
        yield note("uncosted", modes=[after.labels[key] for key in bill.uncosted])
    if bill.needs_year:
        yield note("needs_year", periods=words.periods_a_year(definition.period))
    if bill.climate is None:
        unknown = zip(choices.alternatives, np.isnan(after.tally.co2e.sum(axis=0)), strict=True)
        yield note("carbon_unknown", gaps=[_carbon_gap(mode) for mode, gap in unknown if gap])
    if bill.harm_avoided is None or bill.health is None:
        unmeasured = np.isnan(after.tally.km.sum(axis=0))
        valued = [
            mode.label
            for mode, unknown in zip(choices.alternatives, unmeasured, strict=True)
            if unknown and (mode.health or (mode.stated.harm and mode.kind == "private"))
        ]
        yield note("distance_unknown", modes=valued)
    if _gains_for_nothing(definition, scenario):
        yield note("unpriced_works")


def _carbon_gap(mode: Alternative) -> str:
    """What a mode's CO₂e is waiting for."""
    if mode.stated.vehicle_km is not None:
        return f"{mode.label} its CO₂e a vehicle-km"
    needs = {"an emission factor": mode.co2e, "a distance": mode.distance}
    return f"{mode.label} {' and '.join(name for name, own in needs.items() if own is None)}"


def _gains_for_nothing(definition: Definition, scenario: Scenario) -> bool:
    """Whether it may shorten a trip by decree. The engine bills nothing for that; someone pays."""
    policies = (policy_of(c) for c in scenario.changes if c.mode not in scenario.new_modes)
    return not (scenario.capital_cost or scenario.yearly_cost) and any(
        policy.needs_works(definition) for policy in policies
    )


def _costs_left_out(choices: ChoiceSet, scenario: Scenario, after: Outcome) -> Iterator[Note]:
    definition = choices.definition
    charged = [mode for mode in choices.alternatives if Aspect.CHARGE in mode.touched]
    if private := [
        definition.attributes[key].title(key).lower()
        for key in definition.costs_paid_to("private")
        if any(mode.attributes[key].root != 0 for mode in charged)
    ]:
        yield note("private_takings", costs=private)
    if after.public_cost is not None and not scenario.capital_cost:
        for key, mode in scenario.new_modes.items():
            if mode.capital_cost is None and key in after.public_modes:
                yield note("no_capital", mode=after.labels[key])


def _painless_cuts(choices: ChoiceSet) -> Iterator[Note]:
    """Benefit without variety has each traveller take the better of a family, so a cut can look free."""
    for new in choices.alternatives:
        if new.is_new and new.family != new.key and new.reach == 1 and not (new.limits or new.line):
            old = choices.alternatives[choices.position(new.family)]
            if any(policy.cuts_service for policy in old.policies):
                yield note("painless_cut", new=new.label, old=old.label)


def nest_warnings(choices: ChoiceSet) -> Iterator[Note]:
    for parent in choices.tree.branches():
        for nest in parent.members:
            if isinstance(nest, Branch) and nest.coefficient > min(1, parent.coefficient) + 1e-9:
                members = [choices.alternatives[mode].label for mode in nest.modes()]
                bound = "1" if nest.coefficient > 1 else f"its parent's {parent.coefficient:.2f}"
                yield note(
                    "nest_above_parent", modes=members, coefficient=nest.coefficient, bound=bound
                )
