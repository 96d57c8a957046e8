"""Which scenario is worth most, and why any cannot be judged."""

from dataclasses import dataclass

from ..errors import listed
from ..study.schema import Change, Definition, Scenario
from . import words
from .answer import Answer, Figure, period_words, periods_label, scenario_answer
from .bill import LEFT_OUT
from .comparison import Result, shares_sheet
from .sheet import Column, Sheet, column

_CLOSE = 0.8  # well within what the assumptions can move a net benefit


@dataclass(frozen=True)
class Standing:
    """One scenario against today. Money is over the ranking's `span`, and None is unknown."""

    result: Result
    riders: float  # the change in public transport trips, in the study's period
    cost: float | None
    benefit: float | None  # to travellers, less variety, with the worth of the CO₂e saved
    variety: float | None
    obstacle: str  # why it is not ranked; empty if it is

    @property
    def net(self) -> float | None:
        if self.obstacle or self.cost is None or self.benefit is None:
            return None
        return self.benefit - self.cost


@dataclass(frozen=True)
class Ranking:
    definition: Definition
    found: list[Result]  # as given, Today first
    standings: list[Standing]  # by net benefit, Today among them, and then the unranked

    @property
    def span(self) -> str:
        """A year, or else the study's own period, which orders scenarios just as a year would."""
        if self.definition.appraisal.periods_a_year:
            return " a year"
        return period_words(self.definition) or " on these trips"

    @property
    def scenarios(self) -> list[Standing]:
        return [own for own in self.standings if own.result is not self.found[0]]

    def money(self, value: float, sign: bool = False) -> str:
        return words.rough_money(value, self.definition.currency, 3, sign)

    def change(self, value: float) -> str:
        return self.money(value, sign=True)


def rank(definition: Definition, found: list[Result]) -> Ranking:
    today, *others = found
    standings = [Standing(today, 0, 0, 0, 0, "")]
    standings += [_standing(definition, today, result) for result in others]
    # To the cent, so that rounding error never lifts a scenario above Today.
    standings.sort(key=lambda own: (own.net is None, -round(own.net or 0, 2)))
    return Ranking(definition, found, standings)


def gains_for_nothing(definition: Definition, scenario: Scenario) -> bool:
    """Whether it may shorten a trip by decree. The engine bills nothing for that; someone pays."""

    def shortens(change: Change) -> bool:
        if change.attribute is None:
            return change.in_traffic is not None and change.in_traffic < 1
        kind = definition.attributes[change.attribute].kind
        longer = kind != "other" and ((change.multiply or 0) >= 1 or (change.add or 0) > 0)
        return kind != "cost" and not longer

    return not (scenario.capital_cost or scenario.yearly_cost) and any(
        shortens(change) for change in scenario.changes if change.mode not in scenario.new_modes
    )


def _standing(definition: Definition, today: Result, result: Result) -> Standing:
    before, after, bill = today.outcome, result.outcome, result.outcome.bill
    riders = after.public_trips - before.public_trips
    if bill is None:
        return Standing(result, riders, None, None, None, "its cost is not known")
    periods, unpriced = bill.periods or 1, gains_for_nothing(definition, result.scenario)
    cost = None if unpriced else bill.public_cost if bill.periods else bill.cost_a_period
    benefit = None
    if bill.travellers is not None and bill.carbon is not None:
        benefit = periods * (bill.travellers + bill.carbon)
    # The benefit leaves out trips that are unserved before or after: less today's, the newly so.
    stranded = max(after.unserved_trips, after.tally.left_out.sum()) - before.unserved_trips
    obstacle = ""
    if stranded > 1e-6 * before.total_trips:
        lost = words.count(stranded)
        obstacle = f"it leaves {lost} trip{'s' * (lost != '1')} with no mode, an unpriced loss"
        benefit = None
    elif bill.travellers is None:
        obstacle = "its benefit has no value in money"
    elif bill.uncosted:
        modes = listed(after.labels[key] for key in bill.uncosted)
        obstacle = f"the cost of running {modes} is not known"
    elif unpriced:
        obstacle = "the cost of its faster or better trips is not known"
    elif cost is None:
        obstacle = f"its yearly costs need the number of {periods_label(definition).lower()}"
    elif bill.carbon is None:
        obstacle = "carbon has a price, and its CO₂e is not known"
    variety = after.user_benefit_variety
    return Standing(result, riders, cost, benefit, variety and periods * variety, obstacle)


def unranked_lines(ranking: Ranking) -> list[str]:
    return [
        f"{own.result.title} is not ranked: {own.obstacle}."
        for own in ranking.standings
        if own.obstacle
    ]


def terms_explained(ranking: Ranking) -> list[str]:
    varied = any((own.variety or 0) >= 0.005 for own in ranking.standings)
    return [
        "Net benefit is what travellers gain less the public cost. A negative cost is income.",
        *["Variety is the worth of merely having one more mode to choose."] * varied,
        LEFT_OUT,
    ]


def ranking_answer(ranking: Ranking) -> Answer:
    today, scenarios, span = ranking.found[0], ranking.scenarios, ranking.span
    if len(scenarios) < 2:
        only = ranking.found[-1]
        return scenario_answer(ranking.definition, only.scenario, today.outcome, only.outcome)
    ranked, best = [own for own in scenarios if own.net is not None], ranking.standings[0]
    figures, opening = [], f"Of {len(scenarios)} scenarios, "
    if not ranked:
        verdict = "none can be named best until costs and benefits are known in money"
    else:
        if len(ranked) < len(scenarios):
            opening += f"{len(ranked)} can be ranked, and "
        if best.result is today:
            verdict = "Today is best: none of those brings a net benefit"
            best, title = ranked[0], "Nearest to Today"
        else:
            worth = words.rough_money(best.net or 0, ranking.definition.currency, 3)
            verdict = f"{best.result.title} has the highest net benefit, {worth}{span}"
            title = "Highest net benefit"
            if len(ranked) > 1 and (ranked[1].net or 0) >= _CLOSE * (best.net or 0):
                verdict += f"; {ranked[1].result.title} is close behind"
        cost = best.cost or 0
        figures = [
            Figure(title, ranking.change(best.net or 0), f"{span.strip()}: {best.result.title}"),
            Figure(
                f"Its public {'income' if cost < 0 else 'cost'}",
                ranking.money(abs(cost)),
                span.strip(),
            ),
        ]
    busiest = max(scenarios, key=lambda own: own.riders)
    if busiest.riders >= 0.005:
        gain = words.rough_count(busiest.riders, 3, sign=True)
        detail = f"trips{period_words(ranking.definition)}: {busiest.result.title}"
        figures.append(Figure("Most riders gained", gain, detail))
    return Answer(f"{opening}{verdict}.", figures)


def ranking_sheet(ranking: Ranking) -> Sheet:
    """Riders, traffic, public cost and net benefit, best first."""
    rows, span = ranking.standings, ranking.span
    columns = [column("Scenario", (own.result.title for own in rows))]
    if any(own.result.outcome.public_modes for own in rows):
        riders = (own.result.outcome.public_trips for own in rows)
        columns.append(column(f"Riders{period_words(ranking.definition)}", riders, words.count))
    costs = ("Not known" if own.cost is None else own.cost for own in rows)
    nets = ("Not ranked" if own.net is None else own.net for own in rows)
    columns += [
        *_traffic(ranking),
        column(f"Public cost{span}", costs, ranking.money),
        column(f"Net benefit{span}", nets, ranking.change),
    ]
    if any((own.variety or 0) >= 0.005 for own in rows):
        varieties = (own.variety for own in rows)
        columns.append(column(f"Variety{span}, not counted", varieties, ranking.change))
    return Sheet("Ranking", columns)


def whole_sheet(ranking: Ranking) -> Sheet:
    """The ranking, then each scenario's shares and other figures."""
    rest = shares_sheet(ranking.definition, [own.result for own in ranking.standings])
    return Sheet("Scenarios", [*ranking_sheet(ranking).columns, *rest.columns[1:]])


def _traffic(ranking: Ranking) -> list[Column]:
    for unit, measure in (("km", "private_vehicle_km"), ("trips", "private_vehicles")):
        today = getattr(ranking.found[0].outcome, measure)
        after = [getattr(own.result.outcome, measure) for own in ranking.standings]
        if today and None not in after:
            changes = (traffic / today - 1 for traffic in after)
            return [column(f"Traffic (vehicle {unit})", changes, words.percent_change)]
    return []
