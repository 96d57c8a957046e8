"""How sure a change is, in words and tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .. import words
from ..analysis import inputs
from ..analysis.draws import SAMPLE
from ..analysis.uncertainty import GAINS, LEVEL, PRESENT_VALUES, Uncertainty, intervals, place_of
from ..errors import listed
from ..fitting.sample import coefficient_title
from ..fitting.sampling import lacks_sample_size
from ..logit.bill import overrun_of
from ..logit.blocks import Progress
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..study.schema import Definition, Scenario
from ..study.study import Study
from ..study.variants import GROWTH, NEW_TRIPS, POWER
from .comparison import Comparison, Option
from .report import Figure, Report
from .sheet import Sheet, column

_TITLES = {
    POWER: "How steeply delay grows",
    NEW_TRIPS: "New trips",
    GROWTH: "Growth in trips",
    inputs.OVERRUN: "Building costs",
    inputs.HARM: "Cost of crashes, dirty air and noise",
    inputs.HEALTH: "Worth of health",
}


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


def _input_title(definition: Definition, after: Outcome, name: str) -> str:
    kind, _, key = name.partition(".")
    # A committed mode may open only after the year on show.
    new_modes = (pair for own in definition.scenarios.values() for pair in own.new_modes.items())
    labels = {key: mode.title(key) for key, mode in new_modes} | dict(after.labels)
    if name in _TITLES:
        return _TITLES[name]
    if kind == "constant" and key not in definition.modes:
        return f"{labels[key]} appeal"
    if kind == "nest" and key not in definition.nests:
        return f"Closeness to {labels[key.removeprefix('like ')]}, λ"
    return coefficient_title(definition, name)


def place_in(after: Outcome, figure: str) -> int:
    """Where an `Uncertainty` holds a figure, or as `gain.KEY` a mode's change in trips."""
    kind, _, mode = figure.partition(".")
    return list(after.labels).index(mode) if kind == "gain" else place_of(figure)


def tornado_sheet(
    definition: Definition,
    after: Outcome,
    found: Uncertainty,
    figure: str,
    shown: words.Format = words.count_change,
    most: int = 6,
) -> Sheet:
    """The inputs that move a figure the most, of those that move it at all."""
    place = place_in(after, figure)
    ends = {name: swing[:, place] for name, swing in found.swings.items()}
    moving = (name for name in ends if np.ptp(ends[name]) > 1e-6 * np.abs(ends[name]).max())
    ranked = sorted(moving, key=lambda name: -np.ptp(ends[name]))[:most]
    titles = (_input_title(definition, after, name) for name in ranked)
    columns = (
        column(heading, (ends[name][end] for name in ranked), shown)
        for end, heading in enumerate(("At one end", "At the other"))
    )
    return Sheet("What matters most", [column("Input", titles), *columns])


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
        return "It changes nothing, so its figures have no ranges."
    chief, *others = options
    changes = (own for own in chief.report.figures if own.range and own.unit == "trips")
    gain = chief.report.get("riders_gained") or max(changes, key=lambda own: abs(own.value or 0))
    what = gain.label[0].lower() + gain.label[1:]
    said = f"For {chief.title}, the {what} is likely to be {gain.range_text} {gain.period}".strip()
    net = chief.report.worth
    if chief.net is not None and net.range:
        said += f", and the {net.label.lower()} {net.range_text} {net.period}".rstrip()
        tops = {own.title: own.report[net.key].range for own in others if own.net is not None}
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
    also = " and for what we assumed" * bool(spread.varied)
    basis = (
        f"That allows for the luck of the survey's sample{also}, but not for faults in the model itself."
        if spread.estimated
        else "That comes from varying our assumptions, and was not measured here."
    )
    return f"{said}. Likely means nine chances in ten. {basis}"


def basis_sentence(study: Study, scenario: Scenario, found: Uncertainty, spread: float) -> str:
    return basis_of_all(study, [(scenario, found)], spread)


def basis_of_all(
    study: Study, ranges: Iterable[tuple[Scenario, Uncertainty]], spread: float
) -> str:
    """What several scenarios' intervals rest on, with nothing said twice."""
    lines = (line for own in ranges for line in _basis_lines(study, *own, spread))
    return " ".join(dict.fromkeys(lines))


def _basis_lines(study: Study, scenario: Scenario, found: Uncertainty, spread: float) -> list[str]:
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
    names = {inputs.HARM: "harm from traffic", inputs.HEALTH: "health"}
    borrowed = [name for key, name in names.items() if key in found.varied]
    of_the_study = {
        f"the weight of {listed(bounded)} within its stated range": found.estimated and bounded,
        "the power of delay within a third of itself": POWER in found.varied,
        "new trips within half of their rate": NEW_TRIPS in found.varied,
        "the increase in trips and other traffic within half of itself": GROWTH in found.varied,
        f"the worth of {listed(borrowed)} from half to double": borrowed,
    }
    of_a_new_mode = {
        f"its appeal within {inputs.APPEAL_MINUTES:g} minutes of riding": "constant" in kinds,
        f"its λ from {low:g} to {high:g} times its parent's": "nest" in kinds,
    }
    lines = [f"From {found.draws} seeded draws of {source}"]
    for opening, assumed in (("Also assumed", of_the_study), ("For a new mode", of_a_new_mode)):
        if parts := [text for text, holds in assumed.items() if holds]:
            lines.append(f"{opening}: {'; '.join(parts)}.")
    if inputs.OVERRUN in found.varied:
        lines.append(_building_line(overrun_of(scenario, definition.appraisal)))
    if found.sampled:
        lines.append(
            f"The draws ran on up to {SAMPLE:,} of its markets, picked by their trips and by how "
            "much they change, and are centred on the exact figures."
        )
    if scenario.new_modes and not minute_weight(study.today):
        lines.append(
            "A new mode's appeal is held fixed, because riding time has no weight to measure it "
            "by, so the interval is too narrow."
        )
    if lacks_sample_size(definition):
        lines.append(
            "The weights were fitted to trips that may be expanded from a sample, so their errors "
            "cannot be used until its size is given."
        )
    return [*lines, *unbounded_lines(found)]


def _building_line(overrun: float) -> str:
    cheap, dear = (1 + overrun) * inputs.building_factor(overrun, np.array([0, 1]))
    span = f"building is taken to cost {cheap:.2f} to {dear:.2f} times its estimate"
    if overrun:
        return f"With an overrun of {overrun:.0%}, {span}, going by past projects."
    return f"With no overrun allowed for, {span}, though past projects ran 20% to 45% over."
