"""Calibration: moving the constants until the model reproduces today's shares."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..errors import InputError, listed, suggestion
from ..logit.blocks import each_block
from ..logit.demand import observed_trips
from ..logit.evaluate import TODAY, baseline_sums, evaluate
from ..logit.runnable import runnable
from ..logit.shares import block_shares
from ..logit.sums import total
from ..study.schema import PANEL_CAVEAT
from ..study.study import Study
from ..study.survey import Survey
from ..study.variants import in_batches
from .sample import chosen_trips, has_choices

TOLERANCE = 1e-10
_CALIBRATED = "Constants are calibrated to observed shares."
_ROUNDING = 1e-6


def calibrate(study: Study, shares: Mapping[str, float] | None = None) -> Study:
    """The study with constants that give these shares (fractions of the trips that have a mode).

    Modes without a target share what is left, and keep their constants. With no shares given, the
    targets are those of the last calibration, or else the study's observed trips.
    """
    if study.definition.pivot:
        raise InputError(
            "This study pivots on its observed trips, so it already reproduces them. Turn 'pivot' "
            "off to calibrate."
        )
    targets = _checked_targets(
        study, shares or study.definition.calibration_shares or observed_shares(study) or {}
    )
    fitted = with_shares(study, targets).definition
    if shares and fitted.caveat:
        fitted = fitted.but(caveat=fitted.caveat.replace(PANEL_CAVEAT, "").strip() or None)
    source = (fitted.source or "").replace(_CALIBRATED, "").strip()
    return study.with_definition(
        fitted.with_calibration_shares(targets).but(source=f"{source} {_CALIBRATED}".strip())
    )


def recalibrated(study: Study) -> Study:
    """After an edit, back on its observed shares if they can be reached. If not, its outcomes say so."""
    targets = study.definition.calibration_shares
    if not targets or study.definition.pivot:
        return study
    if all(abs(evaluate(study).shares[key] - share) < 1e-7 for key, share in targets.items()):
        return study
    with suppress(InputError):
        return calibrate(study)
    return study


def with_shares(study: Study, targets: dict[str, float]) -> Study:
    """Only the constants change, until ln(sⱼ ÷ s₀) = ln(targetⱼ ÷ target₀) for every mode j.

    s is a share summed over all markets, and 0 stands for the modes that are held.
    """
    modes = study.definition.modes
    _check_reachable(study, targets)
    moving = {key: share for key, share in targets.items() if share > 0}
    complete = sum(moving.values()) > 1 - 1e-12
    if complete:  # only differences between constants matter, so one mode is held
        del moving[max(moving, key=lambda key: moving[key])]
    keys = list(moving)
    exact = replace(study, markets=study.markets.in_full_precision())

    def shares_with(constants: Array) -> dict[str, float]:
        """Trips alone, with none of an outcome's money or notes."""
        drawn = {name: np.array(value) for name, value in _named(keys, constants).items()}
        choices = runnable(exact, TODAY).varied(drawn)

        def work(rows: slice) -> list[Array]:
            parts = block_shares(exact, choices, rows)
            return [np.array([total(own, part.all_trips) for own in part.shares]) for part in parts]

        trips = np.sum([part for block in each_block(exact, work) for part in block], axis=0)
        return dict(zip(modes, (trips / (trips.sum() or 1)).tolist(), strict=True))

    def miss(constants: Array) -> Array:
        return _log_odds_gap(shares_with(constants), moving)

    constants = _solve(miss, np.array([modes[key].constant for key in keys]))
    found = shares_with(constants)
    if off := [k for k in targets if not abs(found[k] - targets[k]) < 100 * TOLERANCE]:
        nearest = listed(
            f"{modes[k].title(k)} {found[k]:.1%} (target {targets[k]:.1%})" for k in off
        )
        raise InputError(
            f"No constants give these shares; the nearest were {nearest}. Availability, captive "
            "riders or a nest coefficient near zero tie the modes together. Revise those, or the "
            "targets."
        )
    solved = {key: mode.constant for key, mode in modes.items()} | dict(
        zip(keys, constants, strict=True)
    )
    first = next(iter(modes))
    shift = (
        modes[first].constant - solved[first] if complete else 0
    )  # the first mode stays the base
    return study.with_coefficients(_named(list(solved), np.array(list(solved.values())) + shift))


def _log_odds_gap(found: Mapping[str, float], targets: Mapping[str, float]) -> Array:
    """Against all the other modes together. A plain logit makes it linear in the constants."""
    others = sum(share for key, share in found.items() if key not in targets)
    shares = np.maximum([*(found[key] for key in targets), others], 1e-300)
    logs = np.log(shares / [*targets.values(), 1 - sum(targets.values())])
    return logs[:-1] - logs[-1]


def recentred(study: Study, count: int, weights: Mapping[str, Array]) -> dict[str, Array]:
    """Constants that bring each of many draws of the weights back near today's shares."""
    today, modes = evaluate(study).shares, study.definition.modes
    keys = [key for key in sorted(today, key=today.__getitem__)[:-1] if today[key] > 0]
    if study.definition.pivot or not keys or not weights:
        return {}
    names, moving = [f"constant.{key}" for key in keys], np.isin(list(modes), keys)
    places, start = [list(modes).index(key) for key in keys], [modes[k].constant for k in keys]

    def odds(trips: Array) -> Array:
        logs = np.log(np.maximum([*trips[places], trips[~moving].sum(axis=0)], 1e-300))
        return logs[:-1] - logs[-1]

    def miss(values: Mapping[str, Array], constants: Array) -> Array:
        drawn = {**values, **dict(zip(names, constants, strict=True))}
        trips = [
            baseline_sums(part).trips.sum(axis=0)
            for _, part in in_batches(study, constants.shape[1], drawn)
        ]
        return odds(np.hstack(trips)) - odds(np.array(list(today.values())))[:, None]

    centre = np.array(start)[:, None]
    inverse = np.linalg.pinv(miss({}, centre + 0.01 * np.eye(len(keys))) / 0.01, rcond=1e-4)
    constants, active = np.tile(centre, count), np.arange(count)
    for _ in range(12):
        step = inverse @ miss({n: v[active] for n, v in weights.items()}, constants[:, active])
        constants[:, active] -= step
        if not (active := active[np.abs(step).max(axis=0) > 5e-3]).size:
            break
    return dict(zip(names, constants, strict=True))


def shares_of(counts: Mapping[str, float], modes: Collection[str]) -> dict[str, float]:
    """Shares from counted trips."""
    if set(counts) != set(modes) or min(counts.values()) < 0 or not sum(counts.values()) > 0:
        raise InputError("Give a count of zero or more for every mode, and not zero for all.")
    return {key: count / sum(counts.values()) for key, count in counts.items()}


@remembered
def observed_shares(study: Study) -> dict[str, float] | None:
    """From the study's own choices or counts, if it has them."""
    if not has_choices(study):
        return None
    modes = study.definition.modes
    if isinstance(study.markets, Survey):
        trips = chosen_trips(study)[0].sum(axis=1)
    else:
        blocks = each_block(
            study, lambda rows: [float(total(part)) for part in observed_trips(study, rows)]
        )
        trips = np.sum(list(blocks), axis=0)
    return shares_of(dict(zip(modes, trips.tolist(), strict=True)), modes)


def _named(keys: list[str], constants: Array) -> dict[str, float]:
    return {f"constant.{key}": float(value) for key, value in zip(keys, constants, strict=True)}


def _solve(miss: Callable[[Array], Array], start: Array) -> Array:
    """Newton's method with step halving; where shares are saturated, the classic log-ratio step."""
    constants, gap = start.copy(), miss(start)
    for _ in range(200):
        if np.abs(gap).max(initial=0) < TOLERANCE:
            break
        jacobian = np.array(
            [(miss(constants + 1e-6 * unit) - gap) / 1e-6 for unit in np.eye(len(gap))]
        ).T
        newton = -np.linalg.lstsq(jacobian, gap, rcond=1e-7)[0]
        newton *= min(1, max(5, 2 * np.abs(gap).max()) / max(np.abs(newton).max(), 1e-300))
        for step in (*(newton / 2**halvings for halvings in range(12)), -gap):
            trial = miss(constants + step)
            if trial @ trial < (1 - 1e-6) * (gap @ gap):
                break
        constants, gap = constants + step, trial
    return constants


def _checked_targets(study: Study, shares: Mapping[str, float]) -> dict[str, float]:
    modes = study.definition.modes
    if not shares:
        raise InputError("Give today's share of at least one mode.")
    for key, share in shares.items():
        if key not in modes:
            raise InputError(f"The study has no mode '{key}'. {suggestion(key, modes)}")
        if not 0 <= share <= 1:
            raise InputError(f"The share of {modes[key].title(key)} must lie between 0% and 100%.")
    whole = sum(shares.values())
    complete = len(shares) == len(modes)
    if whole > 1 + _ROUNDING or (complete and whole < 1 - _ROUNDING):
        raise InputError(
            f"The shares add up to {100 * whole:.6g}%, not 100%. Correct them, or give counts."
        )
    return {key: shares[key] / (whole if complete else 1) for key in modes if key in shares}


def _check_reachable(study: Study, targets: dict[str, float]) -> None:
    """Any set of modes has at least the trips with no other choice, and at most those it is open to."""
    modes = study.definition.modes
    bits = {key: 1 << place for place, key in enumerate(modes)}
    patterns = _availability(study)
    served = sum(patterns.values())
    wanted: dict[tuple[str, ...], float] = {(key,): share for key, share in targets.items()}
    if rest := tuple(key for key in modes if key not in targets):
        wanted[rest] = 1 - sum(targets.values())
    for size in range(1, min(len(wanted), 4 if len(wanted) > 12 else 12)):
        for parts in combinations(wanted, size):
            keys = [key for part in parts for key in part]
            mask, share = sum(bits[key] for key in keys), sum(wanted[part] for part in parts)
            low = sum(n for offered, n in patterns.items() if not offered & ~mask) / served
            high = sum(n for offered, n in patterns.items() if offered & mask) / served
            settled = high - low < 1e-12 and abs(share - low) < 1e-9
            if not settled and not low + 1e-12 < share < high - 1e-12:
                names = listed(modes[key].title(key) for key in keys)
                why = (
                    "A logit never gives an available mode no trips: use a small share, or remove "
                    "the mode."
                    if share < 1e-12 and not low
                    else f"{low:.1%} of trips have no other mode, and {high:.1%} can use it at all. "
                    "Revise the target, the captive riders or the availability."
                )
                raise InputError(
                    f"{share:.1%} for {names} is out of reach: it must lie above {low:.1%} and "
                    f"below {high:.1%}. {why}"
                )


def _availability(study: Study) -> dict[int, float]:
    """Trips by the set of modes open to them, as a bit mask."""
    choices = runnable(study, TODAY)

    def work(rows: slice) -> list[tuple[int, float]]:
        found: list[tuple[int, float]] = []
        for split in block_shares(study, choices, rows):
            masks = sum(
                np.int64(1 << m) * service.available for m, service in enumerate(split.services)
            )
            kinds, index = np.unique(
                np.broadcast_to(masks, split.logsum.shape), return_inverse=True
            )
            found += zip(
                kinds.tolist(),
                np.bincount(index.ravel(), split.all_trips.ravel()).tolist(),
                strict=True,
            )
        return found

    patterns: dict[int, float] = {}
    for block in each_block(study, work):
        for mask, trips in block:
            if mask:
                patterns[mask] = patterns.get(mask, 0) + trips
    if not sum(patterns.values()):
        raise InputError(
            "No trip has an available mode, so there is nothing to calibrate. Check availability."
        )
    return patterns
