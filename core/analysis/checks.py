"""Is the model reasonable? Warnings with their source, never refusals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..cache import remembered
from ..errors import listed
from ..logit.elasticities import fare_elasticities
from ..logit.evaluate import TODAY
from ..logit.notes import nest_warnings
from ..logit.profile import minute_weight, minute_weights, profiles, value_of_time
from ..logit.shares import runnable
from ..study.schema import OUTSIDE
from ..study.study import Study

Verdict: TypeAlias = Literal["usual", "unusual", "note", "passed", "failed"]
_FHWA = "FHWA, Travel Model Validation and Reasonableness Checking Manual"


@dataclass(frozen=True)
class Check:
    name: str
    verdict: Verdict
    found: str
    usual: str = ""
    source: str = ""


@remembered
def check_study(study: Study) -> list[Check]:
    """Where a figure varies between markets, each mode's trip-weighted median is judged."""
    return [*_weights(study), *_structure(study), *_money(study)]


def constants_in_minutes(study: Study) -> dict[str, float]:
    """How many minutes of riding each mode's constant is worth, against the first mode's."""
    weight, modes = minute_weight(study), study.definition.modes
    first = next(iter(modes.values())).constant
    return {key: (mode.constant - first) / -weight for key, mode in modes.items()} if weight else {}


def _ranged(
    name: str, figures: dict[str, float], usual: tuple[float, float], shown: str, source: str
) -> Iterator[Check]:
    by_text: dict[str, list[str]] = {}
    for label, value in figures.items():
        by_text.setdefault(shown.format(value).replace("-", "−"), []).append(label)
    if not by_text:
        return
    low, high = sorted(usual)
    inside = all(low - 1e-9 <= value <= high + 1e-9 for value in figures.values())
    several = "; ".join(f"{text} for {listed(labels, 4)}" for text, labels in by_text.items())
    found = several if len(by_text) > 1 else next(iter(by_text))
    yield Check(
        name,
        "usual" if inside else "unusual",
        found,
        f"{low:g} to {high:g}".replace("-", "−"),
        source,
    )


def _labelled(study: Study, figures: dict[str, float]) -> dict[str, float]:
    modes = study.definition.modes
    return {modes[key].title(key): value for key, value in figures.items() if np.isfinite(value)}


def _weights(study: Study) -> Iterator[Check]:
    definition, modes = study.definition, profiles(study)
    wrong = [
        f"{definition.attributes[key].title(key).lower()} ({definition.modes[name].title(name)})"
        for name, mode in modes.items()
        for key, slope in mode.slopes.items()
        if definition.attributes[key].kind != "other" and mode.median(slope) >= 0
    ]
    found = f"Not negative: {listed(wrong)}" if wrong else "All negative"
    yield Check(
        "Time and cost weights",
        "unusual" if wrong else "usual",
        found,
        "negative",
        "More time or cost should deter",
    )
    ranges = definition.checks
    yield from _ranged(
        "Weight of a minute in the vehicle",
        _labelled(study, minute_weights(study)),
        ranges.in_vehicle_weight,
        "{:.3f}",
        f"FTA guidance for urban work trips, in {_FHWA}",
    )
    for key in definition.attributes_of(*OUTSIDE):
        ratios = {}
        for name, mode in modes.items():
            riding = mode.slope(study, "in_vehicle_time")
            if riding is not None and key in mode.slopes and mode.attributes[key].any():
                with np.errstate(all="ignore"):
                    ratios[name] = mode.median(mode.slopes[key] / riding)
        title = f"{definition.attributes[key].title(key)}, against a minute in the vehicle"
        yield from _ranged(
            title, _labelled(study, ratios), ranges.out_of_vehicle_ratio, "{:.2f}", _FHWA
        )


def _structure(study: Study) -> Iterator[Check]:
    if nests := study.definition.nests:
        faults = list(nest_warnings(runnable(study, TODAY)))
        found = " ".join(faults) or "; ".join(
            f"{n.title(k)} {n.coefficient:.2f}" for k, n in nests.items()
        )
        yield Check(
            "Nest coefficients",
            "unusual" if faults else "usual",
            found,
            "0 to 1, not above the parent's",
            _FHWA,
        )
    minutes = list(_labelled(study, constants_in_minutes(study)).items())
    if len(minutes) > 1:
        found = "; ".join(
            f"{label} {value:+,.0f} min".replace(" -", " −") for label, value in minutes[1:]
        )
        yield Check(
            f"Constants as minutes of riding, against {minutes[0][0]}", "note", found, "", _FHWA
        )


def _money(study: Study) -> Iterator[Check]:
    definition = study.definition
    yield from _ranged(
        "Fare elasticity",
        _labelled(study, fare_elasticities(study)),
        definition.checks.fare_elasticity,
        "{:.3f}",
        f"{_FHWA}; TCRP Report 95. These include trips gained and lost, so a mode-only model may read lower",
    )
    if (hourly := value_of_time(study)) is None:
        return
    found = f"{definition.currency}{hourly:,.2f} an hour"
    low, high = definition.checks.share_of_wage
    usual = f"{low:.0%} to {high:.0%} of the wage"
    if definition.wage:
        found += f", {hourly / definition.wage:.0%} of the wage"
        inside = low <= hourly / definition.wage <= high
        yield Check(
            "Value of time", "usual" if inside else "unusual", found, usual, "Common practice"
        )
    else:
        yield Check(
            "Value of time", "note", f"{found} (the study gives no wage)", usual, "Common practice"
        )
