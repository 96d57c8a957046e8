"""Who pays and who gains: the public bill and the net benefit, line by line."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import listed
from ..logit.choice_set import SPARE_CAPACITY
from ..logit.outcome import Outcome
from ..study.schema import Appraisal, Congestion, Definition, Scenario
from . import words
from .answer import Precision, periods_label
from .sheet import Sheet, column

UNKNOWN = "Not known"
LEFT_OUT = "Net benefit leaves out safety, health, air quality, and relief to other traffic."


@dataclass(frozen=True)
class Span:
    """A year where the study says how many periods make one, and otherwise its period."""

    periods: float
    words: str

    @classmethod
    def of(cls, definition: Definition) -> "Span":
        if periods := definition.appraisal.periods_a_year:
            return cls(periods, "a year")
        return cls(1.0, definition.period or "on these trips")

    def over(self, amount: float | None) -> float | str:
        return UNKNOWN if amount is None else amount * self.periods


@dataclass(frozen=True)
class Account:
    """One operator's changes, in a period."""

    fares: float = 0.0
    running: float | None = 0.0

    @property
    def net(self) -> float | None:
        return None if self.running is None else self.fares - self.running


def accounts(before: Outcome, after: Outcome) -> dict[str, Account]:
    """By operator. A service with none stands under its own name."""
    found: dict[str, Account] = {}
    was, now = before.revenue_by_mode, after.revenue_by_mode
    for mode, label in after.labels.items():
        if mode in after.operators or mode in after.supply:
            name, running = after.operators.get(mode, label), _running(before, after, mode)
            rest = found.get(name, Account())
            found[name] = Account(
                rest.fares + now[mode] - was.get(mode, 0),
                None if running is None or rest.running is None else rest.running + running,
            )
    return found


def _running(before: Outcome, after: Outcome, mode: str) -> float | None:
    """The change in its cost. Service that stays as it is adds none, whatever it costs."""
    was, now = before.supply.get(mode), after.supply.get(mode)
    if now is None:
        return 0.0
    if now.operating_cost is None:
        return None if abs(now.level - (was.level if was else 0)) > 1e-6 else 0.0
    return now.operating_cost - ((was and was.operating_cost) or 0.0)


def signed_money(definition: Definition, today: Outcome) -> words.Format:
    shown = Precision.of(definition, today)
    return lambda amount: shown.money(amount, sign=True)


def bill_sheet(definition: Definition, today: Outcome, after: Outcome) -> Sheet:
    """Gains are positive. The public's lines add up to its total, and the rest to net benefit."""
    span = Span.of(definition)
    names, amounts = zip(*_bill_rows(definition, span, today, after), strict=True)
    return Sheet(
        "Who pays, who gains",
        [
            column("Against today", names),
            column(f"Gain or loss {span.words}", amounts, signed_money(definition, today)),
        ],
    )


def _bill_rows(
    definition: Definition, span: Span, today: Outcome, after: Outcome
) -> Iterator[tuple[str, float | str]]:
    bill = after.bill
    assert bill is not None, "only a segment has no bill"
    yearly = bill.periods is not None
    if after.operators or after.supply:
        net = None if bill.running is None else bill.fares - bill.running
        yield "Operators: fares less running costs", span.over(net)
    if bill.charges:
        yield "Charges, tolls and parking collected", span.over(bill.charges)
    for name, amount in (
        (f"Capital, repaid over {definition.appraisal.years:g} years", bill.capital_a_year),
        ("Other yearly costs", bill.yearly_costs),
    ):
        if amount:  # a year's cost cannot be put in a period's column
            said = f"{signed_money(definition, today)(-amount)} a year"
            yield name, -amount if yearly else said
    cost = bill.public_cost if yearly else bill.cost_a_period
    total = "Public income" if (cost or 0) <= -0.005 else "Public cost"
    yield f"{total}, in all", UNKNOWN if cost is None else -cost

    variety = after.user_benefit_variety
    unsplit = variety is None and bill.travellers is not None
    yield f"Travellers: time and money{', with variety' * unsplit}", span.over(bill.travellers)
    worth = span.over(bill.carbon) if definition.appraisal.carbon_price else "Not priced"
    if today.co2e_kg is None or after.co2e_kg is None:
        yield "CO₂e: change not known", worth
    else:
        change = (after.co2e_kg - today.co2e_kg) * span.periods
        yield f"CO₂e: {words.mass(abs(change))} {'more' if change > 0 else 'less'}", worth
    if cost is None or bill.travellers is None or bill.carbon is None:
        yield "Net benefit", UNKNOWN
    else:
        yield "Net benefit", span.periods * (bill.travellers + bill.carbon) - cost
    if variety is not None and abs(variety) >= 0.005:
        yield "Not counted: variety, a logit's bonus for any added mode", span.over(variety)


def bill_notes(definition: Definition, scenario: Scenario, after: Outcome) -> list[str]:
    """What the bill leaves out, and which of its figures rest on our defaults."""
    notes, bill = [LEFT_OUT], after.bill
    if bill and bill.periods is None and (bill.capital_a_year or bill.yearly_costs):
        notes.append(f"The totals need the number of {periods_label(definition).lower()}.")
    if assumed := list(_assumed(definition, scenario, after)):
        notes.append(f"Our assumptions, not measured here: {'; '.join(assumed)}.")
    return notes


def _assumed(definition: Definition, scenario: Scenario, after: Outcome) -> Iterator[str]:
    def left_alone(part: Appraisal | Congestion, **said: str) -> list[str]:
        fields = type(part).model_fields
        return [text for key, text in said.items() if getattr(part, key) == fields[key].default]

    appraisal = definition.appraisal
    if (road := definition.congestion) and (
        taken := left_alone(
            road,
            other_traffic=f"{road.other_traffic:.0%} of traffic being outside the study",
            power=f"delay growing with traffic to the power {road.power:g}",
        )
    ):
        yield f"road times, and all that follows from them, rest on {listed(taken)}"
    if any(supply.operating_cost for supply in after.supply.values()):
        yield from left_alone(
            appraisal,
            cost_by_time=f"running costs rest on {appraisal.cost_by_time:.0%} of them following "
            "vehicle-hours",
        )
    rate, years = appraisal.discount_rate, appraisal.years
    if after.bill and after.bill.capital_a_year:
        taken = left_alone(appraisal, discount_rate=f"a {rate:.0%} rate", years=f"{years:g} years")
        if taken:
            yield f"capital rests on {listed(taken)}"
    modes = {**definition.modes, **scenario.new_modes}
    if any(
        supply.riders_a_vehicle is not None and modes[key].spare_capacity is None
        for key, supply in after.supply.items()
    ):
        yield f"vehicles have room for {SPARE_CAPACITY:.0%} more riders at no cost"
