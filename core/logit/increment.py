"""The incremental pass: a large region's shares from its baseline's, redoing only what changed.

It is the logit's own identity, so the results are those of the full pass. With s for the
baseline's shares, a nest's utility moves by ΔU = λ·ln(Σ sⱼ·exp(ΔUⱼ/λ) ÷ Σ sⱼ) over its members j,
and a member's part of the nest grows by exp((ΔUⱼ − ΔU)/λ).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, Value
from ..study.policies import Aspect
from .choice_set import ChoiceSet
from .kernel import Branch
from .service import Service

# Beyond these, float32 has lost what matters, and the full pass takes over.
_LARGEST_STEP = 25.0
_SMALLEST_SUM = 0.05


def can_update(choices: ChoiceSet) -> bool:
    """Whether the same modes are available as in the baseline, under the same coefficients."""
    for mode, changed in zip(choices.alternatives, choices.changed, strict=True):
        if Aspect.AVAILABILITY in changed:
            return False
        if changed and mode.available and any(map(mode.available.reads, mode.attributes)):
            return False
    return not choices.drawn


def utility_gain(choices: ChoiceSet, service: Service, most: float) -> Value | None:
    """ΔV, from the terms that read a changed attribute. None if it is too large, or no number."""
    moved = [key for key, value in service.attributes.items() if value is not service.before[key]]
    before = replace(service.scope, own={**service.scope.own, **service.before})
    gain: Value = 0.0
    with np.errstate(all="ignore"):
        for weight, formula in choices.weights(service.alternative):
            if any(map(formula.reads, moved)):
                part = formula(service.scope) - formula(before)
                part *= weight
                gain = part if isinstance(gain, float) and not gain else gain + part
    if not -most < np.min(gain) <= np.max(gain) < most:
        if not ((np.abs(gain) < most) | ~np.asarray(service.available)).all():
            return None
        gain = np.fmin(np.fmax(gain, -most), most)  # blanks, where it does not run
    if choices.definition.pivot and service.available is not True:
        gain = gain * np.asarray(service.available)  # riders with no path ignore its levers
    return gain


def updated(
    choices: ChoiceSet, services: Sequence[Service], before: Array, logsum: Array
) -> tuple[Array, Array] | None:
    """Shares and logsum, from the baseline's. None where float32 would lose precision."""
    most = _LARGEST_STEP * min(nest.coefficient for nest in choices.tree.branches())
    gains: dict[int, Array] = {}
    for mode in (place for place, changed in enumerate(choices.changed) if changed):
        if (gain := utility_gain(choices, services[mode], most)) is None:
            return None
        gains[mode] = np.asarray(gain, before.dtype)
    if not gains:
        return before, logsum
    update = _Update(before, gains)
    with np.errstate(all="ignore"):
        overall = update.climb(choices.tree, top=True)[1]
    if not all(mean.min() > _SMALLEST_SUM for mean in update.means.values()):
        return None
    shares, after = np.empty_like(before), np.log(overall)
    update.descend(choices.tree, 1.0, shares)
    after += logsum
    return shares, after


@dataclass
class _Update:
    before: Array
    gains: Mapping[int, Array]
    growths: dict[object, Array] = field(default_factory=dict)  # exp(ΔUⱼ/λ), by touched member
    means: dict[str, Array] = field(default_factory=dict)  # exp(ΔU/λ), by touched nest

    def climb(self, nest: Branch, top: bool = False) -> tuple[Value, Array]:
        """The nest's share before, and exp(ΔU/λ), which is exactly 1 where nothing changes."""
        extra: list[Array] = []
        for member in nest.members:
            share: Value
            if isinstance(member, int) and member in self.gains:
                share, step = self.before[member], self.gains[member] * (1 / nest.coefficient)
            elif isinstance(member, Branch) and self.gains.keys() & member.modes():
                share, mean = self.climb(member)
                step = np.log(mean)
                step *= member.coefficient / nest.coefficient
            else:
                continue
            self.growths[member] = growth = np.exp(step, out=step if step.ndim else None)
            extra.append(share * (growth - 1))
        mean = sum(extra[1:], extra[0])
        whole: Value = 1.0
        if not top:
            first, *rest = (self.before[mode] for mode in nest.modes())
            whole = sum(rest, first)
            mean /= whole + np.finfo(mean.dtype).tiny
        mean += 1
        self.means[nest.key] = mean
        return whole, mean

    def descend(self, nest: Branch, above: Value, shares: Array) -> None:
        factor = np.divide(above, self.means[nest.key], out=self.means[nest.key])
        for member in nest.members:
            own = factor * self.growths[member] if member in self.growths else factor
            if isinstance(member, Branch) and member in self.growths:
                self.descend(member, own, shares)
            else:
                for mode in [member] if isinstance(member, int) else member.modes():
                    np.multiply(self.before[mode], own, out=shares[mode])
