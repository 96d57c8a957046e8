"""A scenario's figures against its baseline. No other module turns an outcome into one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from .. import words
from ..logit.bill import Bill, overrun_of
from ..logit.outcome import Outcome
from ..notes import Note
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .report import Bound, Figure

_CHECKED_BY_HAND = 10_000  # trips
# The codes of the notes that explain an unknown figure, with the few words that go under it.
OBSTACLES = {
    "stranded": "it leaves trips with no mode",
    "newly_served": "it serves trips that had no mode",
    "no_money_weight": "benefit has no value in money",
    "money_near_zero": "benefit has no value in money",
    "uncosted": "needs a running cost",
    "needs_year": "needs the length of a year",
    "carbon_unknown": "needs an emission factor",
    "distance_unknown": "needs a distance",
}
GAIN_LABELS = {
    "travellers": "Benefit to travellers",
    "climate": "Climate",
    "harm_avoided": "Safety, clean air and quiet",
    "health": "Health",
    "relief": "Time saved by other traffic",
}


def valued_gains(definition: Definition) -> list[str]:
    """The keys of the gains that the study puts a value on."""
    appraisal, modes = definition.appraisal, definition.modes.values()
    valued = {
        "travellers": True,
        "climate": appraisal.carbon_price,
        "harm_avoided": any(mode.harm for mode in modes),
        "health": any(mode.health for mode in modes),
        "relief": appraisal.relief and definition.congestion,
    }
    return [key for key, holds in valued.items() if holds]


def period_words(definition: Definition) -> str:
    return f" {definition.period}" if definition.period else ""


def span_of(definition: Definition) -> str:
    """What money is counted over: a year, or else the study's own period."""
    if definition.appraisal.periods_a_year:
        return "a year"
    return definition.period or "on these trips"


def capital_words(study: Study, scenario: Scenario, stated: float) -> str:
    """Such as '£250 million, or £300 million with an overrun of 20%', for a part of its capital."""
    money = partial(words.rough_money, currency=study.definition.currency, digits=4)
    overrun = overrun_of(study.restated(scenario), study.definition.appraisal)
    share = words.with_unit(100 * overrun, "%")
    more = f", or {money(stated * (1 + overrun))} with an overrun of {share}"
    return money(stated) + more * bool(stated and overrun)


@dataclass(frozen=True)
class Precision:
    """A small study's figures can be checked by hand, so they stay whole. A city's are rounded."""

    currency: str
    whole: bool
    yearly: bool

    @classmethod
    def of(cls, definition: Definition, baseline: Outcome) -> "Precision":
        small = baseline.total_trips <= _CHECKED_BY_HAND
        return cls(definition.currency, small, bool(definition.appraisal.periods_a_year))

    def count(self, value: float, sign: bool = False) -> str:
        if self.whole:
            return words.count(value, sign)
        return words.rough_count(value, 3, sign, self.currency)

    def about(self, value: float) -> str:
        """A count for a sentence, with the same digits as the figure under it."""
        if self.whole or abs(value) < 100:
            return words.count(value)
        return f"about {self.count(value)}"

    def money(self, value: float, sign: bool = False) -> str:
        """A sum in the study's period."""
        return (words.money if self.whole else words.rough_money)(value, self.currency, sign=sign)

    def bill(self, value: float, sign: bool = False) -> str:
        """A sum over the study's span. A year's is a forecast, however small the study."""
        return (
            words.rough_money(value, self.currency, sign=sign)
            if self.yearly
            else self.money(value, sign)
        )


def figures_of(
    definition: Definition, baseline: Outcome, after: Outcome, notes: Mapping[str, Note]
) -> dict[str, Figure]:
    """All the figures that the study can give, by key. `notes` are the scenario's, by code."""
    assert after.bill and baseline.bill, "only a segment has no bill"
    shown, bill = Precision.of(definition, baseline), after.bill.beyond(baseline.bill)
    found = (
        *_trips(definition, shown, baseline, after),
        *_traffic(definition, shown, baseline, after),
        *_takings(definition, shown, after),
        *_public_purse(definition, shown, bill, after, notes),
        *_benefits(definition, shown, bill, baseline, after, notes),
    )
    return {figure.key: figure for figure in found}


def _trips(
    definition: Definition, shown: Precision, baseline: Outcome, after: Outcome
) -> Iterator[Figure]:
    trips = partial(Figure, unit="trips", period=definition.period or "")
    signed, was, now = partial(shown.count, sign=True), baseline.trips, after.trips
    for (key, label), share in zip(after.labels.items(), after.shares.values(), strict=True):
        yield Figure(f"share.{key}", f"{label} share", share, words.percent, unit="share")
        yield trips(f"trips.{key}", f"{label} trips", now[key], shown.count)
        yield trips(f"gain.{key}", f"Change in {label} trips", now[key] - was.get(key, 0), signed)
    if public := after.public_modes:
        # All together, so that a new line's riders never hide the bus's loss.
        label = "Public transport" if public[1:] else after.labels[public[0]]
        yield trips("riders", f"{label} trips", after.public_trips, shown.count)
        gain = after.public_trips - baseline.public_trips
        yield trips("riders_gained", "Change in riders", gain, signed)
    if active := [key for key, kind in after.kinds.items() if kind == "active"]:
        gain = sum(now[key] - was.get(key, 0) for key in active)
        yield trips("active_gained", "Change in walking and cycling", gain, signed)
    if after.unserved_trips:
        yield trips("unserved", "Unserved trips", after.unserved_trips)


def _traffic(
    definition: Definition, shown: Precision, baseline: Outcome, after: Outcome
) -> Iterator[Figure]:
    period = definition.period or ""
    measures = {
        "vehicle-km": (baseline.private_vehicle_km, after.private_vehicle_km),
        "vehicle trips": (baseline.private_vehicles, after.private_vehicles),
    }
    for unit, (was, now) in measures.items():
        if was and now is not None:
            yield Figure("traffic", "Traffic", now, shown.count, f"{unit} {period}", unit, period)
            detail = f"in {unit}"
            if after.road_time_change is not None:
                slower = (1 + after.road_time_change) / (1 + (baseline.road_time_change or 0)) - 1
                detail = f"road times {words.percent_change(slower)}"
            yield Figure(
                "traffic_change", "Traffic", now / was - 1, words.percent_change, detail, "ratio"
            )
            if unit == "vehicle-km":
                km = (now - was) * (definition.appraisal.periods_a_year or 1)
                rough = partial(words.rough_count, digits=3, sign=True, currency=shown.currency)
                yield Figure("car_km", "Change in car-km", km, rough, "", unit, span_of(definition))
            break
    if after.co2e_kg is not None:
        yield Figure("co2e", "CO₂e (kg)", after.co2e_kg, unit="kg", period=period)
    if after.co2e_kg is not None and baseline.co2e_kg is not None:
        change = (after.co2e_kg - baseline.co2e_kg) * (definition.appraisal.periods_a_year or 1)

        def signed(kilograms: float) -> str:
            return words.mass(kilograms if shown.whole else words.rounded(kilograms, 3), sign=True)

        yield Figure("co2e_change", "Change in CO₂e", change, signed, "", "kg", span_of(definition))


def _takings(definition: Definition, shown: Precision, after: Outcome) -> Iterator[Figure]:
    period = definition.period or ""
    money = partial(Figure, shown=shown.money, unit=definition.currency, period=period)
    if after.operators:
        yield money("fares", "Fare revenue", after.revenue, detail=period or "today")
    if cost := after.operating_cost:
        cover = f"fares cover {after.revenue / cost:.0%}"
        yield money("service_cost", "Cost of service", cost, detail=cover)


def _public_purse(
    definition: Definition, shown: Precision, bill: Bill, after: Outcome, notes: Mapping[str, Note]
) -> Iterator[Figure]:
    """Gains to the public are positive, but for the public cost itself."""
    span = span_of(definition)
    gain = partial(
        Figure, shown=partial(shown.bill, sign=True), unit=definition.currency, period=span
    )
    if after.operators or after.supply:
        yield gain("fares_change", "Change in fare revenue", bill.span * bill.fares)
        net = None if bill.running is None else bill.span * (bill.fares - bill.running)
        costs = "less running costs" + " (where counted)" * ("cost_left_out" in notes)
        yield gain("operators", f"Operators: fares {costs}", net)
    if bill.charges:
        yield gain("charges", "Charges, tolls and parking collected", bill.span * bill.charges)
    a_year = partial(
        gain,
        shown=partial(words.rough_money, currency=definition.currency, sign=True),
        period="a year",
    )
    if bill.capital_a_year:
        label = f"Capital, repaid over {definition.appraisal.years:g} years"
        yield a_year("capital", label, -bill.capital_a_year)
    if bill.yearly_costs:
        yield a_year("yearly_costs", "Other yearly costs", -bill.yearly_costs)
    unpriced = "unpriced_works" in notes
    cost = gain("public_cost", "Public cost", bill.cost, shown=shown.bill, detail=f"more {span}")
    yield explained(
        replace(cost, bound=_bound("at least", unpriced)), notes, "uncosted", "needs_year"
    )
    if bill.cost is not None and bill.cost <= -0.005:
        income = replace(cost, key="public_income", label="Public income", value=-bill.cost)
        yield replace(income, bound=_bound("at most", unpriced))


def _benefits(
    definition: Definition,
    shown: Precision,
    bill: Bill,
    baseline: Outcome,
    after: Outcome,
    notes: Mapping[str, Note],
) -> Iterator[Figure]:
    span, signed = span_of(definition), partial(shown.bill, sign=True)
    money = partial(Figure, shown=signed, unit=definition.currency, period=span)
    unsplit, variety = "unsplit_variety" in notes, after.user_benefit_variety
    flattered, understated = unsplit or bool(bill.stranded), bool(bill.newly_served)
    # With both a loss and a gain left out, it is no bound either way.
    bound = _bound("at most" if flattered else "at least", flattered != understated)
    label, detail = GAIN_LABELS["travellers"], f"{span} in time and money"
    if bill.travellers is not None:
        yield money("travellers", label, bill.span * bill.travellers, detail=detail, bound=bound)
    elif (now := after.benefit_minutes) is not None:
        minutes = bill.span * (now - (baseline.benefit_minutes or 0))

        def in_minutes(value: float) -> str:
            return f"{shown.count(value, sign=True)} min"

        yield Figure("travellers", label, minutes, in_minutes, detail, "min", span, bound)
    else:
        yield money("travellers", label, None, detail="time and money have no single weight")
    uncounted = (variety or 0) - (baseline.user_benefit_variety or 0)
    if variety is not None and abs(uncounted := uncounted * (1 - after.variety_counted)) >= 0.005:
        yield money("variety", "Uncounted worth of more choice", bill.span * uncounted)
    for key, gain in bill.gains.items():
        if key != "travellers" and (gain != 0 or key in valued_gains(definition)):
            yield money(key, GAIN_LABELS[key], gain)
    bound = _bound("at most", unsplit or "unpriced_works" in notes)
    net = money("net_benefit", "Net benefit", bill.net, detail=span, bound=bound)
    yield explained(net, notes, *OBSTACLES)


def _bound(bound: Bound, holds: bool) -> Bound:
    return bound if holds else ""


def explained(figure: Figure, notes: Mapping[str, Note], *codes: str) -> Figure:
    """An unknown figure with the first of these notes that says why."""
    code = next((code for code in codes if code in notes), None)
    if figure.value is not None or code is None:
        return figure
    return replace(figure, why_unknown=notes[code], detail=OBSTACLES[code])
