"""How sure a change is, in words and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .. import words
from ..analysis import inputs
from ..analysis.uncertainty import FIGURES, LEVEL, QUICK_MARKETS, Uncertainty, intervals
from ..errors import listed
from ..fitting.sample import coefficient_title
from ..fitting.sampling import lacks_sample_size
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..study.schema import Definition, Scenario
from ..study.study import Study
from ..study.variants import NEW_TRIPS, POWER
from .comparison import Comparison, Option
from .report import Figure, Report
from .sheet import Sheet, column


def ranges_of(found: Comparison, spread: float) -> dict[str | None, Uncertainty]:
    """By each option's key. A very large study has none."""
    quick = found.study.markets.size <= QUICK_MARKETS
    doubted = {own.key: own.scenario for own in found.options if quick and not own.scenario.empty}
    return dict(zip(doubted, intervals(found.study, [*doubted.values()], spread), strict=True))


def ranged(report: Report, after: Outcome, found: Uncertainty) -> Report:
    """The report of a scenario against today, with each change's interval."""
    figures = _with_ranges({own.key: own for own in report.figures}, after, found)
    return replace(report, figures=list(figures.values()))


def _with_ranges(
    figures: Mapping[str, Figure], after: Outcome, found: Uncertainty
) -> dict[str, Figure]:
    """The figures of a scenario against today, with the interval of each change."""
    assert after.bill is not None
    span = after.bill.span
    ends = {
        f"gain.{key}": (float(low), float(high))
        for key, low, high in zip(after.labels, found.low, found.high, strict=False)
    }
    benefit = "minutes" if figures["travellers"].unit == "min" else "benefit"
    drawn = {"riders_gained": ("riders", 1.0), "fares_change": ("revenue", span)}
    drawn |= {"travellers": (benefit, span), "variety": ("variety", span)}
    if after.bill.periods:
        drawn |= {"public_cost": ("public_cost", 1.0), "net_benefit": ("net_benefit", 1.0)}
    for key, (name, times) in drawn.items():
        _, low, high = found.of(name)
        ends[key] = (times * low, times * high)
    return {
        key: replace(own, range=ends[key]) if key in ends and own.value is not None else own
        for key, own in figures.items()
    }


def intervals_sheet(report: Report) -> Sheet:
    """Each change that has a range, rounded and over the period that it has everywhere else."""
    rows = [own for own in report.figures if own.range and (own.value or any(own.range))]
    same = {(own.value, own.range) for own in rows if own.key != "riders_gained"}
    rows = [own for own in rows if own.key != "riders_gained" or (own.value, own.range) not in same]

    def ends(place: int) -> Iterator[Figure | str]:
        for own in rows:
            end = own.range[place] if own.range else np.nan
            yield replace(own, value=end, bound="") if np.isfinite(end) else "No bound"

    return Sheet(
        "Intervals",
        [
            column("Figure", (own.heading for own in rows)),
            column("Change", rows, words.count_change),
            column(f"{LEVEL:.0%} from", ends(0), words.count_change),
            column(f"{LEVEL:.0%} to", ends(1), words.count_change),
        ],
    )


def unbounded_lines(found: Uncertainty) -> list[str]:
    """Why a figure has a value and no interval."""
    lines = []
    for figure, unit, weight in (("benefit", "money", "cost"), ("minutes", "minutes", "riding")):
        central, low, _ = found.of(figure)
        if np.isfinite(low):
            break
        if np.isfinite(central):
            share = found.unknown[FIGURES.index(figure) - len(FIGURES)]
            lines.append(
                f"The benefit in {unit} has no interval. It divides by the weight of {weight}, "
                f"which is so uncertain that it is not below zero in {words.percent(share)} of draws."
            )
    return lines


def _input_title(definition: Definition, after: Outcome, name: str) -> str:
    kind, _, key = name.partition(".")
    if name in (POWER, NEW_TRIPS):
        return "How steeply delay grows" if name == POWER else "New trips"
    if kind == "constant" and key not in definition.modes:
        return f"{after.labels[key]} appeal"
    if kind == "nest" and key not in definition.nests:
        return f"Closeness to {after.labels[key.removeprefix('like ')]}, λ"
    return coefficient_title(definition, name)


def tornado_sheet(
    definition: Definition, after: Outcome, found: Uncertainty, mode: str, most: int = 6
) -> Sheet:
    """The inputs that move one mode's change in trips the most."""
    place = list(after.labels).index(mode)
    ranked = sorted(found.swings, key=lambda name: -np.ptp(found.swings[name][:, place]))[:most]
    titles = (_input_title(definition, after, name) for name in ranked)
    ends = (
        column(h, (found.swings[name][end, place] for name in ranked), words.count_change)
        for end, h in enumerate(("At one end", "At the other"))
    )
    return Sheet("What matters most", [column("Input", titles), *ends])


def interval_sentence(report: Report, label: str, mode: str, scenario: Scenario) -> str:
    """One mode's change in trips, with its interval. `report` has its ranges."""
    gain = report[f"gain.{mode}"]
    if mode in scenario.new_modes:
        gain = replace(gain, shown=report[f"trips.{mode}"].shown)
    said = (
        f"wins {gain.text} trips" if mode in scenario.new_modes else f"trips change by {gain.text}"
    )
    return f"{label} {said}, with a {LEVEL:.0%} interval of {gain.range_text}."


def how_sure(options: Sequence[Option], spread: Uncertainty | None) -> str:
    """The ranges of the first option, and whether another could do as well."""
    if spread is None:
        return "No ranges were worked out, as for any very large study, so each figure is one estimate."
    chief, *others = options
    changes = (own for own in chief.report.figures if own.range and own.unit == "trips")
    gain = chief.report.get("riders_gained") or max(changes, key=lambda own: abs(own.value or 0))
    what = gain.label[0].lower() + gain.label[1:]
    said = f"For {chief.title}, the {what} is likely to be {gain.range_text} {gain.period}".strip()
    net = chief.report["net_benefit"]
    if chief.net is not None and net.range:
        said += f", and the net benefit {net.range_text} {net.period}"
        tops = {own.title: own.report["net_benefit"].range for own in others if own.net is not None}
        close = [
            f"{title} (at best {net.shown(ends[1])})"
            for title, ends in tops.items()
            if ends and not ends[1] < net.range[0]
        ]
        said += (
            f". {listed(close, 3)} could do as well"
            if close
            else ". No other option's range reaches that" * bool(tops)
        )
    basis = (
        "That allows for the luck of the survey's sample, but not for faults in the model itself."
        if spread.estimated
        else "That comes from varying our assumptions, and was not measured here."
    )
    return f"{said}. Likely means nine chances in ten. {basis}"


def basis_sentence(study: Study, scenario: Scenario, found: Uncertainty, spread: float) -> str:
    definition = study.definition
    source = (
        "the estimated covariance. That is sampling error only, not error in the model's form."
        if found.estimated
        else f"assumed ranges, not measured ones: each weight within {spread:.0%} of itself or "
        "its stated range, with today's shares held."
    )
    kinds = {name.partition(".")[0] for name in found.varied if name not in definition.terms}
    bounded = [t.title(k).lower() for k, t in definition.terms.items() if k in found.varied]
    low, high = inputs.CLOSENESS
    assumed = {
        f"the weight of {listed(bounded)} within its stated range": found.estimated and bounded,
        f"a new mode's appeal within {inputs.APPEAL_MINUTES:g} minutes of riding": "constant"
        in kinds,
        f"its λ from {low:g} to {high:g} times its parent's": "nest" in kinds,
        "the power of delay within a third of itself": POWER in found.varied,
        "new trips within half of their rate": NEW_TRIPS in found.varied,
    }
    lines = [f"From {found.draws} seeded draws of {source}"]
    if parts := [text for text, holds in assumed.items() if holds]:
        lines.append(f"Also assumed: {'; '.join(parts)}.")
    if scenario.new_modes and not minute_weight(study):
        lines.append(
            "A new mode's appeal is held fixed, because riding time has no weight to measure it "
            "by, so the interval is too narrow."
        )
    if lacks_sample_size(definition):
        lines.append(
            "The weights were fitted to trips that may be expanded from a sample, so their errors "
            "cannot be used until its size is given."
        )
    return " ".join([*lines, *unbounded_lines(found)])
