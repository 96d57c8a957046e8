"""Is the model reasonable? Warnings with their source, never refusals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..cache import remembered
from ..errors import listed
from ..logit.elasticities import elasticities, fare_elasticities
from ..logit.evaluate import TODAY, evaluate
from ..logit.notes import nest_warnings
from ..logit.profile import minute_weight, minute_weights, profiles, value_of_time
from ..logit.runnable import runnable
from ..study.schema import OUTSIDE
from ..study.study import Study
from . import doubts

Verdict: TypeAlias = Literal["usual", "unusual", "note", "not run", "passed", "failed"]
_FHWA = "FHWA, Travel Model Validation and Reasonableness Checking Manual"
_MOST_CONSTANT = 60  # minutes of riding
_COST_ELASTICITY = (-1.5, -0.01)
_NO_RIDING = "No time in the vehicle has a weight"


@dataclass(frozen=True)
class Check:
    name: str
    verdict: Verdict
    found: str
    usual: str = ""
    source: str = ""
    code: str = ""  # which test it is, for code that acts on its verdict
    variables: tuple[str, ...] = ()  # those that the verdict is about


@remembered
def check_study(study: Study) -> list[Check]:
    """Where a figure varies between markets, each mode's trip-weighted median is judged."""
    return [*_weights(study), *_structure(study), *_responses(study), _value_of_time(study)]


def constants_in_minutes(study: Study) -> dict[str, float]:
    """How many minutes of riding each mode's constant is worth, against the first mode's."""
    weight, modes = minute_weight(study), study.definition.modes
    first = next(iter(modes.values())).constant
    return {key: (mode.constant - first) / -weight for key, mode in modes.items()} if weight else {}


def _ranged(
    name: str,
    figures: dict[str, float],
    usual: tuple[float, float],
    shown: str,
    source: str,
    why_not: str,
) -> Iterator[Check]:
    by_text: dict[str, list[str]] = {}
    for label, value in figures.items():
        by_text.setdefault(shown.format(value).replace("-", "−"), []).append(label)
    if not by_text:
        yield Check(name, "not run", why_not)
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


def _signs(study: Study) -> Check:
    attributes, modes = study.definition.attributes, study.definition.modes
    times, costs = doubts.weights_in_use(study, *doubts.TIMES), doubts.weights_in_use(study, "cost")
    wrong = [
        f"{attributes[key].title(key).lower()} ({modes[name].title(name)})"
        for (key, name), weight in (times | costs).items()
        if weight >= 0
    ]
    name, why = "Time and cost weights", "More time or cost should deter"
    if wrong:
        return Check(name, "unusual", f"Not negative: {listed(wrong)}", "negative", why)
    if lacking := [word for word, found in (("time", times), ("cost", costs)) if not found]:
        return Check(name, "not run", f"No {' or '.join(lacking)} has a weight", "negative", why)
    return Check(name, "usual", "All negative", "negative", why)


def _weights(study: Study) -> Iterator[Check]:
    definition, modes = study.definition, profiles(study)
    yield _signs(study)
    riding_counts = doubts.weights_in_use(study, "in_vehicle_time")
    ranges = definition.checks
    yield from _ranged(
        "Weight of a minute in the vehicle",
        _labelled(study, minute_weights(study) if riding_counts else {}),
        ranges.in_vehicle_weight,
        "{:.3f}",
        f"FTA guidance for urban work trips, in {_FHWA}",
        _NO_RIDING,
    )
    if not definition.attributes_of(*OUTSIDE):
        name = "Walking and waiting, against a minute in the vehicle"
        yield Check(name, "not run", "The study has no walking or waiting time")
    for key in definition.attributes_of(*OUTSIDE):
        ratios = {}
        for name, mode in modes.items():
            riding = mode.slope(study, "in_vehicle_time")
            if riding is not None and key in mode.slopes and mode.attributes[key].any():
                with np.errstate(all="ignore"):
                    ratios[name] = mode.median(mode.slopes[key] / riding)
        title = f"{definition.attributes[key].title(key)}, against a minute in the vehicle"
        yield from _ranged(
            title,
            _labelled(study, ratios),
            ranges.out_of_vehicle_ratio,
            "{:.2f}",
            _FHWA,
            "No mode has both this and a time in the vehicle, with weights",
        )


def _structure(study: Study) -> Iterator[Check]:
    if nests := study.definition.nests:
        faults = [*map(str, nest_warnings(runnable(study, TODAY)))]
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
    name = "Constants as minutes of riding"
    if len(study.definition.modes) < 2 or study.definition.pivot:  # each pair has its own
        return
    if len(minutes) < 2 or not doubts.weights_in_use(study, "in_vehicle_time"):
        yield Check(name, "not run", "No time in the vehicle has a negative weight")
        return
    yield Check(
        f"{name}, against {minutes[0][0]}",
        "unusual" if any(abs(value) > _MOST_CONSTANT for _, value in minutes) else "usual",
        "; ".join(f"{label} {value:+,.0f} min".replace(" -", " −") for label, value in minutes[1:]),
        f"within {_MOST_CONSTANT} min",
        "Rule of thumb: a large constant is choice that times and costs do not explain",
    )


def _responses(study: Study) -> Iterator[Check]:
    """Every mode that costs anything is tested, whoever is paid."""
    costs, today = study.definition.attributes_of("cost"), evaluate(study)
    fares, others = dict(fare_elasticities(study)), dict[str, float]()
    for key, mode in profiles(study).items():
        if key not in fares and any(mode.attributes[cost].any() for cost in costs):
            group = fares if key in today.public_modes else others
            group[key] = elasticities(study, key, costs)[key]
    yield from _ranged(
        "Fare elasticity",
        _labelled(study, fares),
        study.definition.checks.fare_elasticity,
        "{:.3f}",
        f"{_FHWA}; TCRP Report 95. These include trips gained and lost, so a mode-only model may read lower",
        "No mode is marked as public and has both a fare and riders",
    )
    if others:
        yield from _ranged(
            "Other modes' elasticity to their own cost",
            _labelled(study, others),
            _COST_ELASTICITY,
            "{:.3f}",
            "Rule of thumb",
            "Nobody takes those modes",
        )


def _value_of_time(study: Study) -> Check:
    name, definition = "Value of time", study.definition
    if (hourly := value_of_time(study)) is None:
        return Check(name, "not run", "It needs weights on both cost and time in the vehicle")
    found = f"{doubts.money(study, hourly)} an hour"
    low, high = definition.checks.share_of_wage
    usual = f"{low:.0%} to {high:.0%} of the wage"
    if definition.wage:
        found += f", {hourly / definition.wage:.0%} of the wage"
        inside = low <= hourly / definition.wage <= high
        return Check(name, "usual" if inside else "unusual", found, usual, "Common practice")
    if hourly <= 0:
        return Check(name, "unusual", found, "above zero")
    if absurd := doubts.absurd_value_of_time(study):
        return Check(name, "unusual", str(absurd), "in keeping with the study's costs and times")
    found += ", but the study gives no wage to judge it by"
    return Check(name, "not run", found, usual, "Common practice")
