"""The brief's first page, which must stand alone for a reader who has one minute."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.extrapolation import beyond_the_data
from ..analysis.uncertainty import Uncertainty
from ..errors import counted, listed
from ..logit.notes import NO_CAPITAL, PRIVATE_TAKINGS
from ..study.study import Study
from .answer import Answer, Bar, Precision, focus_mode, period_words, scenario_answer
from .colours import PALETTE
from .comparison import Result
from .elsewhere import elsewhere_lines
from .ranking import Ranking, Standing, ranking_answer, ranking_sheet, unranked_lines
from .sheet import Sheet, column

_MOST_ROWS, _MOST_BARS = 12, 6


@dataclass(frozen=True)
class FirstPage:
    question: str
    answer: Answer
    options: Sheet | None
    reading: str
    bars: list[tuple[str, list[Bar]]]
    shares: Answer  # its bars are the chart, where no cost is known
    how_sure: str
    caveat: str


def first_page(
    study: Study, ranking: Ranking, ranges: Mapping[int, Uncertainty], lead: Result | None
) -> FirstPage:
    """`ranges` are by the id of each result. `lead` is an option that was asked to come first."""
    today, options = ranking.found[0], ranking.scenarios
    chief = lead or (options[0].result if options else today)
    own = scenario_answer(study.definition, chief.scenario, today.outcome, chief.outcome)
    answer = own if lead or len(options) < 2 else ranking_answer(ranking)
    titles = [result.title for result in ranking.found[1:]]
    question = "How do people travel today?"
    if titles:
        which = f"each of {counted(len(titles), 'option')}" if titles[1:] else f"“{titles[0]}”"
        question = f"What would {which} do for riders, traffic and the public budget?"
    reading = [
        "Net benefit is what travellers gain in time and money, less the cost to the public.",
        "A negative cost is income." * any((own.cost or 0) < 0 for own in options),
        *unranked_lines(ranking)[:3],
        f"The {_MOST_ROWS} best rows are shown." * (len(options) >= _MOST_ROWS),
    ]
    return FirstPage(
        question,
        replace(answer, figures=[] if options else answer.figures),
        _options(ranking) if options else None,
        " ".join(filter(None, reading)),
        _bars(ranking),
        own,
        _how_sure(ranking, chief, ranges) if options else "",
        _caveat(study, chief, [own.result for own in options[:_MOST_BARS]]),
    )


def _options(ranking: Ranking) -> Sheet:
    rows, definition = ranking.standings[:_MOST_ROWS], ranking.definition
    shown, columns = Precision.of(definition, ranking.found[0].outcome), []
    for own in ranking_sheet(replace(ranking, standings=rows)).columns:
        if own.heading.startswith("Riders"):
            title = f"Change in riders{period_words(definition)}"
            columns.append(
                column(title, (row.riders for row in rows), lambda n: shown.count(n, True))
            )
        elif own.heading.startswith("Traffic"):
            columns.append(replace(own, heading="Change in traffic"))
        elif not own.heading.startswith("Variety"):
            columns.append(replace(own, heading=own.heading.replace("Scenario", "Option")))
    return Sheet("The options", columns)


def _bars(ranking: Ranking) -> list[tuple[str, list[Bar]]]:
    known = [
        (o, o.cost, o.benefit)
        for o in ranking.scenarios
        if o.cost is not None and o.benefit is not None
    ]
    most = max((max(abs(cost), abs(gain)) for _, cost, gain in known[:_MOST_BARS]), default=0)

    def bar(who: str, gain: float, verbs: tuple[str, str]) -> Bar:
        said = f"{who} {verbs[gain < 0]} {ranking.money(abs(gain))}"
        return Bar(said, PALETTE[gain < 0], abs(gain) / (most or 1), None, "")

    return [
        (
            own.result.title,
            [
                bar("Travellers", gain, ("gain", "lose")),
                bar("The public", -cost, ("gains", "pays")),
            ],
        )
        for own, cost, gain in known[:_MOST_BARS]
    ]


def _how_sure(ranking: Ranking, chief: Result, ranges: Mapping[int, Uncertainty]) -> str:
    if (found := ranges.get(id(chief))) is None:
        return "This study is too large for ranges to be worked out here, so each figure is one estimate."
    today, after = ranking.found[0].outcome, chief.outcome
    shown, (_, low, high) = Precision.of(ranking.definition, today), found.of("riders")
    what = "public transport riders"
    if not after.public_modes:
        mode = focus_mode(chief.scenario, today, after)
        place, what = list(after.labels).index(mode), f"{after.labels[mode]} trips"
        low, high = float(found.low[place]), float(found.high[place])
    said = (
        f"For {chief.title}, the change in {what} is likely to lie between {shown.count(low, True)} "
        f"and {shown.count(high, True)}{period_words(ranking.definition)}"
    )
    ranked = {id(own.result): own for own in ranking.scenarios if own.net is not None}
    _, least, most = found.of("net_benefit")
    if id(chief) in ranked and np.isfinite(least):
        said += f", and the net benefit between {ranking.change(least)} and {ranking.change(most)} a year"
        said += _rivals(ranking, ranked[id(chief)], least, ranges)
    basis = (
        "That allows for the luck of the survey's sample, but not for faults in the model itself."
        if found.estimated
        else "That comes from varying our assumptions, and was not measured here."
    )
    return f"{said}. Likely means nine chances in ten. {basis}"


def _rivals(
    ranking: Ranking, chief: Standing, least: float, ranges: Mapping[int, Uncertainty]
) -> str:
    others = {
        own.result.title: ranges[id(own.result)].of("net_benefit")[2]
        for own in ranking.scenarios
        if own is not chief and own.net is not None and id(own.result) in ranges
    }
    close = [
        f"{title} (at best {ranking.change(most)})"
        for title, most in others.items()
        if not most < least
    ]
    if close:
        return f". {listed(close, 3)} could do as well"
    return ". No other option's range reaches that" * bool(others)


def _caveat(study: Study, chief: Result, shown: list[Result]) -> str:
    lines = [study.definition.caveat or "This is a forecast from a model, not a measurement."]
    strong = {
        result.title: None
        for result in (chief, *shown)
        for line in elsewhere_lines(study, result.scenario)
        if "outside the record, and stronger" in line
    }
    if strong:
        lines.append(
            f"For {listed(strong, 3)}, the model responds more strongly than other cities have."
        )
    elif beyond_the_data(study, chief.scenario):
        lines.append(f"{chief.title} goes beyond anything in the data.")
    if any(supply.overfull for supply in chief.outcome.supply.values()):
        lines.append(f"{chief.title} would overfill vehicles, and the cost of more is not counted.")
    lines += dict.fromkeys(
        f"{note.partition(said)[0]}{said}."
        for result in (chief, *shown)
        for note in result.outcome.notes
        for said in (NO_CAPITAL, *[PRIVATE_TAKINGS] * (result is chief))
        if said in note
    )
    return " ".join(lines)
