"""How sure a change is, in words and tables."""

import numpy as np

from ..analysis.new_modes import PLAUSIBLE_MINUTES
from ..analysis.uncertainty import LEVEL, Uncertainty
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..study.schema import Definition, Scenario
from ..study.study import Study
from . import words
from .answer import focus_mode
from .estimation import coefficient_title
from .sheet import Sheet, column


def intervals_sheet(definition: Definition, after: Outcome, found: Uncertainty) -> Sheet:
    names = [
        *(f"{label} trips" for label in after.labels.values()),
        "Fare revenue",
        "Benefit to travellers",
    ]
    unit = f" ({definition.currency})" if definition.currency else ""
    rows = np.flatnonzero(
        np.isfinite(found.central) & ((found.high != found.low) | (found.central != 0))
    )
    figures = {
        "Change": found.central,
        f"{LEVEL:.0%} from": found.low,
        f"{LEVEL:.0%} to": found.high,
    }
    labels = (names[i] + unit * (i >= len(after.labels)) for i in rows.tolist())
    return Sheet(
        "Intervals",
        [
            column("Figure", labels),
            *(column(h, values[rows], words.count_change) for h, values in figures.items()),
        ],
    )


def tornado_sheet(
    definition: Definition, after: Outcome, found: Uncertainty, mode: str, most: int = 6
) -> Sheet:
    """The inputs that move one mode's change in trips the most."""
    place = list(after.labels).index(mode)
    ranked = sorted(found.swings, key=lambda name: -np.ptp(found.swings[name][:, place]))[:most]
    titles = (
        f"{after.labels[n[4:]]} appeal"
        if n.startswith("new.") and n not in definition.terms
        else coefficient_title(definition, n)
        for n in ranked
    )
    ends = (
        column(h, (found.swings[name][end, place] for name in ranked), words.count_change)
        for end, h in enumerate(("At one end", "At the other"))
    )
    return Sheet("What matters most", [column("Input", titles), *ends])


def interval_sentence(
    scenario: Scenario, before: Outcome, after: Outcome, found: Uncertainty
) -> str:
    mode = focus_mode(scenario, before, after)
    central, low, high = (
        words.count_change(v[list(after.labels).index(mode)])
        for v in (found.central, found.low, found.high)
    )
    return f"{after.labels[mode]} trips change by {central}, with a {LEVEL:.0%} interval of {low} to {high}."


def basis_sentence(study: Study, scenario: Scenario, found: Uncertainty, spread: float) -> str:
    source = (
        "the estimated covariance. That is sampling error only, not error in the model's form."
        if found.estimated
        else f"assumed ranges, not measured ones: each weight within {spread:.0%} of itself or "
        "its stated range, with today's shares held."
    )
    appeal = ""
    if scenario.new_modes and minute_weight(study):
        appeal = f" A new mode's appeal is assumed to lie within {PLAUSIBLE_MINUTES:g} minutes of riding."
    elif scenario.new_modes:
        appeal = (
            " A new mode's appeal is held fixed, because riding time has no weight to measure it "
            "by, so the interval is too narrow."
        )
    return f"From {found.draws} seeded draws of {source}{appeal}"
