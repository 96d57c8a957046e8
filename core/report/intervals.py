"""How sure a change is, in words and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .. import words
from ..analysis.draws import SAMPLE
from ..analysis.inputs import is_weight
from ..analysis.switching import Swing
from ..analysis.trials import Result
from ..analysis.uncertainty import GAINS, LEVEL, PRESENT_VALUES, Uncertainty, intervals, place_of
from ..errors import listed
from ..fitting.sampling import lacks_sample_size
from ..logit.blocks import Progress
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..study.schema import Scenario
from ..study.study import Study
from .comparison import Comparison, Option
from .report import Figure, Report
from .sheet import Sheet, column


def ranges_of(
    found: Comparison, spread: float, progress: Progress | None = None
) -> dict[str | None, Uncertainty]:
    """By the key of each option that changes anything."""
    doubted = {own.key: own.scenario for own in found.options if not own.scenario.empty}
    ranges = intervals(found.study, [*doubted.values()], spread, progress=progress)
    return dict(zip(doubted, ranges, strict=True))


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
    drawn |= {key: (key, 1.0) for key in (*GAINS, *PRESENT_VALUES, "benefit_cost_ratio")}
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
            share = found.unknown[place_of(figure)]
            lines.append(
                f"The benefit in {unit} has no interval. It divides by the weight of {weight}, "
                f"which is so uncertain that it is not below zero in {words.percent(share)} of draws."
            )
    return lines


def tornado_sheet(
    found: Mapping[str, Swing],
    mode: str | None,
    shown: words.Format = words.count_change,
    most: int = 6,
) -> Sheet:
    """The assumptions that move the first scenario's trips by a mode the most, or else its worth."""

    def figure(result: Result) -> float:
        return result.worth if mode is None else result.trips[mode]

    ends = {name: np.array([*map(figure, swing.ends[0])]) for name, swing in found.items()}
    moving = (name for name in ends if np.ptp(ends[name]) > 1e-3 * np.abs(ends[name]).max())
    ranked = sorted(moving, key=lambda name: -np.ptp(ends[name]))[:most]
    named = (found[name].assumption for name in ranked)
    labels = (f"{own.label}, {own.likely_words}" for own in named)
    columns = (
        column(heading, (ends[name][end] for name in ranked), shown)
        for end, heading in enumerate(("At the low end", "At the high end"))
    )
    return Sheet("What matters most", [column("Assumption", labels), *columns])


def _varies(figure: Figure) -> bool:
    """Whether its range has two ends that a reader could tell apart, or no bound."""
    return figure.range is not None and not np.ptp(figure.range) < 0.005


def interval_sentence(report: Report, label: str, mode: str, scenario: Scenario) -> str:
    """One mode's change in trips, with its interval. `report` has its ranges."""
    if not _varies(gain := report[f"gain.{mode}"]) and not gain.value:
        return f"{label} trips do not change."
    if mode in scenario.new_modes:
        gain = replace(gain, shown=report[f"trips.{mode}"].shown)
    said = (
        f"wins {gain.text} trips" if mode in scenario.new_modes else f"trips change by {gain.text}"
    )
    return f"{label} {said}, with a {LEVEL:.0%} interval of {gain.range_text}."


def how_sure(options: Sequence[Option], spread: Uncertainty | None, year: int | None = None) -> str:
    """The ranges of the first option, and the others that overlap it. Trips are in `year`."""
    if spread is None:
        return "It changes nothing, so its figures have no ranges."
    chief, *others = options
    changes = (own for own in chief.report.figures if own.range and own.unit == "trips")
    gain = chief.report.get("riders_gained") or max(changes, key=lambda own: abs(own.value or 0))
    what = gain.label[0].lower() + gain.label[1:] + f" in {year}" * bool(year)
    net, ranked = chief.report.worth, chief.net is not None
    doubted = [(what, gain), *[(net.label.lower(), net)] * ranked]
    ranges = [
        f"the {name} is likely to be {own.range_text} {own.period}".strip()
        for name, own in doubted
        if _varies(own)
    ]
    if not ranges:
        return f"No range can be given for {chief.title}."
    said = f"For {chief.title}, {', and '.join(ranges)}"
    if chief.net is not None and net.range:
        said += ", so it may or may not pay" * (net.range[0] < 0 < net.range[1])
        rivals = {own.title: own.report[net.key].range for own in others if own.net is not None}
        low, high = net.range
        if close := [
            k for k, ends in rivals.items() if ends and ends[1] >= low and ends[0] <= high
        ]:
            said += f". That overlaps the range for {listed(close, 3)}"
    also = " and for what we assumed" * any(not is_weight(own.name) for own in spread.varied)
    basis = (
        f"That allows for the luck of the survey's sample{also}, but not for faults in the model itself."
        if spread.estimated
        else "That comes from varying our assumptions, and was not measured here."
    )
    held = listed([f"“{own.label}”" for own in spread.held]) if spread.held else ""
    basis += f" It does not allow for doubt about {held}." * bool(held)
    return f"{said}. Likely means nine chances in ten. {basis}"


def basis_sentence(study: Study, ranges: Sequence[tuple[Scenario, Uncertainty]]) -> str:
    """What these scenarios' intervals rest on, and what they leave out."""
    first = ranges[0][1]
    source = (
        "the estimates' sampling error and of the assumptions' likely ranges. They do not cover "
        "error in the model's form."
        if first.estimated
        else "the assumptions' likely ranges, which are assumed and not measured."
    )
    lines = [f"Ranges hold {LEVEL:.0%} of {first.draws} seeded draws of {source}"]
    held = (own.label[0].lower() + own.label[1:] for _, found in ranges for own in found.held)
    if labels := "; ".join(dict.fromkeys(held)):
        lines.append(f"The draws hold these fixed: {labels}.")
    if first.sampled:
        lines.append(
            f"They ran on up to {SAMPLE:,} of its markets, picked by their trips and by how "
            "much they change, and are centred on the exact figures."
        )
    if any(own.new_modes for own, _ in ranges) and not minute_weight(study.today):
        lines.append(
            "A new mode's appeal is held fixed, because riding time has no weight to measure it "
            "by, so the interval is too narrow."
        )
    if lacks_sample_size(study.definition):
        lines.append(
            "The weights were fitted to trips that may be expanded from a sample, so their errors "
            "cannot be used until its size is given."
        )
    lines += (line for _, found in ranges for line in unbounded_lines(found))
    return " ".join(dict.fromkeys(lines))
