"""How sure a change is, in words and tables."""

import numpy as np

from ..analysis import inputs
from ..analysis.uncertainty import FIGURES, LEVEL, Uncertainty
from ..errors import listed
from ..fitting.sampling import lacks_sample_size
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..study.schema import Definition, Scenario
from ..study.study import Study
from ..study.variants import NEW_TRIPS, POWER
from . import words
from .answer import Precision, focus_mode
from .estimation import coefficient_title
from .sheet import Sheet, column


def _titles(definition: Definition, after: Outcome, found: Uncertainty) -> dict[int, str]:
    """The figures worth a row, by their places."""
    unit = f" ({definition.currency})" if definition.currency else ""
    split = np.isfinite(found.of("variety")[0])
    titles = {
        "riders": "Public transport trips" * (len(after.public_modes) > 1),
        "revenue": f"Fare revenue{unit}",
        "benefit": f"Benefit to travellers{', with variety' * (not split)}{unit}",
        "variety": f"Variety, apart{unit}",
        "minutes": "Benefit to travellers (min)" * (not np.isfinite(found.of("benefit")[1])),
        "public_cost": f"Public cost a year{unit}",
        "net_benefit": f"Net benefit a year{unit}",
    }
    names = [*(f"{label} trips" for label in after.labels.values()), *(titles[f] for f in FIGURES)]
    moves = np.isfinite(found.central) & ((found.high > found.low) | (found.central != 0))
    return {place: name for place, name in enumerate(names) if name and moves[place]}


def intervals_sheet(definition: Definition, after: Outcome, found: Uncertainty) -> Sheet:
    titles = _titles(definition, after, found)
    figures = {
        "Change": found.central,
        f"{LEVEL:.0%} from": found.low,
        f"{LEVEL:.0%} to": found.high,
    }
    return Sheet(
        "Intervals",
        [
            column("Figure", titles.values()),
            *(
                column(
                    heading,
                    (float(values[i]) if np.isfinite(values[i]) else "No bound" for i in titles),
                    words.count_change,
                )
                for heading, values in figures.items()
            ),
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


def trips_range(
    definition: Definition, today: Outcome, after: Outcome, found: Uncertainty, mode: str
) -> str:
    """'1,200 to 1,900' for a new mode, and signed for the change in an existing one."""
    shown, place = Precision.of(definition, today), list(after.labels).index(mode)
    return " to ".join(shown.count(v[place], mode in today.labels) for v in (found.low, found.high))


def interval_sentence(
    definition: Definition,
    scenario: Scenario,
    before: Outcome,
    after: Outcome,
    found: Uncertainty,
    mode: str | None = None,
) -> str:
    mode = mode or focus_mode(scenario, before, after)
    central, shown = found.central[list(after.labels).index(mode)], Precision.of(definition, before)
    said = (
        f"trips change by {shown.count(central, sign=True)}"
        if mode in before.labels
        else f"wins {shown.count(central)} trips"
    )
    spread = trips_range(definition, before, after, found, mode)
    return f"{after.labels[mode]} {said}, with a {LEVEL:.0%} interval of {spread}."


def basis_sentence(study: Study, scenario: Scenario, found: Uncertainty, spread: float) -> str:
    definition = study.definition
    source = (
        "the estimated covariance. That is sampling error only, not error in the model's form."
        if found.estimated
        else f"assumed ranges, not measured ones: each weight within {spread:.0%} of itself or "
        "its stated range, with today's shares held."
    )
    kinds = {name.partition(".")[0] for name in found.varied if name not in definition.terms}
    ranged = [t.title(k).lower() for k, t in definition.terms.items() if k in found.varied]
    low, high = inputs.CLOSENESS
    assumed = {
        f"the weight of {listed(ranged)} within its stated range": found.estimated and ranged,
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
