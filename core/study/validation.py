"""Checking a study's keys and cross-references, with messages that name the key and the remedy."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, ValidationError

from .. import limits
from ..errors import InputError, suggestion
from .policies import policy_of
from .schema import FORMAT, Covariance, Definition, Horizon, Part, Scenario, Target

P = TypeVar("P", bound=Part)

_REMEDIES = {
    "missing": "is missing. Add it.",
    "float_parsing": "should be a number, with a point for decimals and no units.",
    "float_type": "should be a number.",
    "int_from_float": "should be a whole number.",
    "int_parsing": "should be a whole number.",
    "finite_number": "should be a finite number.",
    "string_type": "should be text in quotes.",
    "tuple_type": "should be a list in square brackets.",
    "dict_type": 'should be a table of keys, such as { label = "Bus" }.',
    "model_type": 'should be a table of keys, such as { label = "Bus" }.',
    "too_short": "is empty or too short. Add to it.",
}


def validated(model: type[P], raw: Any) -> P:
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better clue.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        # A list whose only item is faulty is also reported as too short.
        holders = {fault["loc"][:n] for fault in faults for n in range(len(fault["loc"]))}
        faults = [f for f in faults if f["type"] != "too_short" or f["loc"] not in holders]
        first, *others = (_explain(model, fault) for fault in faults[:5])
        raise InputError(first.reason, at=first.at, others=others) from None


def read_definition(raw: Mapping[str, Any]) -> Definition:
    version = raw.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"This study is in format {version}, which is newer than this Modal Split reads "
            f"(format {FORMAT}). Update Modal Split."
        )
    if version != FORMAT:
        raise InputError(
            f"format: a study file begins with the line format = {FORMAT}, without quotes. Add it."
        )
    definition = validated(Definition, raw)
    if len(definition.horizons) < len(raw.get("horizons", ())):
        raise InputError("a year is given twice. Remove one.", at="horizons")
    _check_references(definition)
    return definition


def check_scenario(definition: Definition, scenario: Scenario, at: str = "scenario") -> None:
    modes, committed = list(definition.modes), definition.committed.values()
    is_committed = any(map(scenario.same_as, committed))
    coming = {key: mode for own in committed for key, mode in own.new_modes.items()}
    _check_timing(definition, scenario, at)
    for key, mode in scenario.new_modes.items():
        here = f"{at}.new_modes.{key}"
        if coming.get(key, mode) != mode and not is_committed:
            raise InputError(
                f"a committed scenario already opens '{key}'. Give it another name.", at=here
            )
        if key in modes:
            raise InputError(
                f"the study already has a mode '{key}'. Give it another name.", at=here
            )
        _known(f"{here}.like", "mode", [mode.like] if mode.like else [], modes)
        _known(f"{here}.attributes", "attribute", mode.attributes, definition.attributes)
        if mode.against is not None:
            _known(f"{here}.against", "mode", [mode.against], definition.modes)
            if mode.like:
                raise InputError(
                    "it is measured against the mode that it is like. Remove one.",
                    at=f"{here}.against",
                )
        if mode.captives and not mode.like:
            raise InputError(
                "it takes the captives of the mode that it is like. Say which that is.",
                at=f"{here}.captives",
                hint="'like'",
            )
        if mode.like and (first := scenario.new_modes.get(mode.like)) and first.line:
            raise InputError(
                f"'{mode.like}' is a line. Name one of the study's modes.", at=f"{here}.like"
            )
        if mode.line and not definition.attributes_of("in_vehicle_time"):
            raise InputError(
                "a line needs an attribute for time in the vehicle. Add one.",
                at=f"{here}.line",
                hint='kind = "in_vehicle_time"',
            )
        modes.append(key)
    lines = sum(mode.line is not None for mode in scenario.new_modes.values())
    limits.check_count("The scenario", lines, limits.LINES, "lines")
    limits.check_count("The scenario", len({*modes, *coming}), limits.MODES, "modes")
    for number, change in enumerate(scenario.changes, 1):
        here = f"{at}.changes[{number}]"
        _known(f"{here}.mode", "mode", [change.mode], modes if is_committed else [*modes, *coming])
        policy = policy_of(change)
        if fault := policy.fault(definition):
            raise InputError(f"{fault}", at=f"{here}.{policy.key}")


def _check_timing(definition: Definition, scenario: Scenario, at: str) -> None:
    year, years, building = definition.year, definition.appraisal.years, scenario.build_years
    if scenario.opens is None:
        if building > years:
            raise InputError(
                f"it would open after the {years:g} years that are appraised. Shorten the "
                "building, or appraise more years.",
                at=f"{at}.build_years",
            )
    elif year is None:
        raise InputError(
            "the study does not say which year its data describe. Give that year.",
            at=f"{at}.opens",
            hint="'year', at the top of the file",
        )
    elif scenario.opens - building < year:
        raise InputError(
            f"building would start in {scenario.opens - building}, before the base year {year}. "
            f"Open it in {year + building} or later, or shorten the building.",
            at=f"{at}.opens",
        )
    elif scenario.opens > year + years:
        raise InputError(
            f"the appraisal ends in {int(year + years)}. Open it by then, or appraise more years.",
            at=f"{at}.opens",
        )


def _check_horizon(study: Definition, year: int, horizon: Horizon) -> None:
    at = f"horizons.{year}"
    if study.year is None:
        raise InputError(
            "a horizon needs the year that the data describe. Give that year.",
            at=at,
            hint="'year', at the top of the file",
        )
    if year <= study.year:
        raise InputError(
            f"it must come after the base year, {study.year}. Give a later one.", at=at
        )
    if horizon.committed is not None:
        _known(f"{at}.committed", "scenario", [horizon.committed], study.scenarios)
        if (opens := study.scenarios[horizon.committed].opens) and opens > year:
            raise InputError(
                f"'{horizon.committed}' opens only in {opens}. Commit it in a later year, or open "
                f"it by {year}.",
                at=f"{at}.committed",
            )
    if isinstance(horizon.trips, float) and not 0 < horizon.trips <= 100:
        raise InputError(
            f"cannot be {horizon.trips:g}. Give a factor above 0, such as 1.25 for a quarter more.",
            at=f"{at}.trips",
        )
    if not horizon.segments:
        return
    _known(f"{at}.segments", "segment", horizon.segments, study.segments)
    whole = 0.0
    for key, segment in study.segments.items():
        if not isinstance(share := horizon.segments.get(key, segment.share), float):
            raise InputError(f"'{key}' has no share. Give every segment one.", at=f"{at}.segments")
        whole += share
    if abs(whole - 1) > 1e-6:
        raise InputError(
            f"the shares add up to {100 * whole:.6g}%, not 100%. Give every segment its share in "
            "that year.",
            at=f"{at}.segments",
        )


def _check_target(study: Definition, target: Target, at: str) -> None:
    _known(f"{at}.modes", "mode", target.modes, study.modes_with(Scenario()))
    if target.year not in (None, study.year, *study.horizons):
        raise InputError(
            f"{target.year} is neither the base year nor a horizon. Add it as a horizon, or give "
            "the target another year.",
            at=f"{at}.year",
            hint=f"[horizons.{target.year}]",
        )


def _known(at: str, thing: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"there is no {thing} '{name}'. {suggestion(name, known)}", at=at)


def _check_references(study: Definition) -> None:
    if study.markets and study.region:
        raise InputError("a study has either a markets table or a region. Remove one.", at="region")
    for key, mode in study.modes.items():
        if study.pivot and mode.observed is None:
            raise InputError(
                "pivoting needs every mode's trips today. Add them.", at=f"modes.{key}.observed"
            )
    if study.congestion and all(mode.kind != "private" for mode in study.modes.values()):
        raise InputError(
            "no mode loads the road. Mark the car, or another mode, as private.",
            at="congestion",
            hint='kind = "private"',
        )
    if study.appraisal.relief and study.congestion and study.congestion.other_traffic == 1:
        raise InputError(
            "the study's own trips are none of the traffic, so there is no relief to count. Lower "
            "the share of other traffic, or leave relief out.",
            at="appraisal.relief",
        )
    for year, horizon in study.horizons.items():
        _check_horizon(study, year, horizon)
    for number, target in enumerate(study.targets, 1):
        _check_target(study, target, f"targets[{number}]")
    for key, attribute in study.attributes.items():
        if attribute.paid_to != "operator" and attribute.kind != "cost":
            raise InputError("only a cost is paid. Remove it.", at=f"attributes.{key}.paid_to")
        if attribute.range and attribute.range[0] >= attribute.range[1]:
            raise InputError("give the lower end first.", at=f"attributes.{key}.range")
    for key, term in study.terms.items():
        _known(f"terms.{key}.modes", "mode", term.modes or (), study.modes)
        if key.startswith(("constant.", "nest.")):
            raise InputError(
                "that name is kept for constants and nests. Rename it.", at=f"terms.{key}"
            )
    for table, parts in (("terms", study.terms), ("nests", study.nests)):
        for key, part in parts.items():
            if part.fixed and part.coefficient is None:
                raise InputError(
                    "a fixed one needs its value. Add it.", at=f"{table}.{key}.coefficient"
                )
    for key, mode in study.modes.items():
        _known(f"modes.{key}.attributes", "attribute", mode.attributes, study.attributes)
    for key, segment in study.segments.items():
        _known(f"segments.{key}.modes", "mode", segment.modes or (), study.modes)
    _check_nests(study)
    _check_random_terms(study)
    if study.markets and (shares := study.markets.population_shares):
        _known("markets.population_shares", "mode", shares, study.modes)
        if (
            len(shares) < len(study.modes)
            or abs(sum(shares.values()) - 1) > 1e-3
            or 0 in shares.values()
        ):
            raise InputError(
                "give every mode a share above 0, adding up to 1.", at="markets.population_shares"
            )
    if study.covariance:
        _check_covariance(study.covariance, study)
    for key, scenario in study.scenarios.items():
        check_scenario(study, scenario, f"scenarios.{key}")


def _check_random_terms(study: Definition) -> None:
    limits.check_count(
        "The study", len(study.random_terms), limits.RANDOM_WEIGHTS, "random weights"
    )
    for key, term in study.terms.items():
        if term.spread is not None and term.distribution is None:
            raise InputError(
                'it needs a distribution, "normal" or "lognormal".', at=f"terms.{key}.spread"
            )
        if term.distribution == "lognormal" and (term.spread or 0) > 8:
            raise InputError(
                "it is the spread of the logarithm. Give under 8.", at=f"terms.{key}.spread"
            )
        if term.distribution and study.pivot:
            raise InputError(
                "a pivoted study cannot have a weight that differs "
                "between people. Start from the model alone, and calibrate instead.",
                at=f"terms.{key}.distribution",
                hint="pivot = false",
            )


def _check_covariance(covariance: Covariance, study: Definition) -> None:
    _known("covariance.names", "coefficient", covariance.names, study.coefficients())
    size = len(set(covariance.names))
    if {size} != {len(covariance.names), len(covariance.matrix), *map(len, covariance.matrix)}:
        raise InputError(
            "it needs one row and one column for each name. Estimate the study again.",
            at="covariance.matrix",
        )
    matrix = np.array(covariance.matrix)
    scale = np.sqrt(np.abs(matrix.diagonal())) + 1e-150
    matrix = matrix / np.outer(scale, scale)
    if not np.allclose(matrix, matrix.T, atol=1e-4) or np.linalg.eigvalsh(matrix)[0] < -1e-4:
        raise InputError(
            "it is not symmetric and positive. Estimate the study again, or remove it.",
            at="covariance.matrix",
        )


def _check_nests(study: Definition) -> None:
    parents: dict[str, str] = {}
    for key, nest in study.nests.items():
        if key in study.modes:
            raise InputError("a mode has the same name. Rename the nest.", at=f"nests.{key}")
        _known(f"nests.{key}.members", "mode or nest", nest.members, [*study.modes, *study.nests])
        for member in nest.members:
            if member in parents:
                raise InputError(
                    f"'{member}' is already in the nest '{parents[member]}'. List it once.",
                    at=f"nests.{key}.members",
                )
            parents[member] = key
    for key in study.nests:
        above = parents.get(key)
        for _ in study.nests:
            if above == key:
                raise InputError(
                    "the nest ends up inside itself. Take it out.", at=f"nests.{key}.members"
                )
            above = parents.get(above or "")


def _explain(model: type[BaseModel], fault: Any) -> InputError:
    path = tuple(step for step in fault["loc"] if step != "[key]")
    if path[:1] == ("horizons",):  # its keys are years, not places in a list
        path = tuple(map(str, path))
    at = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
    if fault["type"] == "extra_forbidden":
        reason = f"this key is not known. {suggestion(str(path[-1]), _keys_at(model, path[:-1]))}"
    elif fault["type"] == "value_error":
        reason = str(fault["ctx"]["error"])
    elif fault["type"] == "too_long":
        reason = f"has more entries than the limit of {fault['ctx']['max_length']}. Merge some."
    else:
        reason = _REMEDIES.get(fault["type"]) or fault["msg"].removeprefix("Input ") + "."
    return InputError(reason, at=at or model.__name__)


def _keys_at(model: type[BaseModel], path: tuple[Any, ...]) -> list[str]:
    def inner(annotation: Any) -> type[BaseModel] | None:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(inner, get_args(annotation))), None)

    steps = iter(path)
    for step in steps:
        annotation = model.model_fields[step].annotation
        model = inner(annotation) or model
        if getattr(annotation, "__origin__", None) in (dict, tuple):
            next(steps, None)  # the user's own key, or a position
    return list(model.model_fields)
