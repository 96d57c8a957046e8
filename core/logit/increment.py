"""A large region's shares from today's, redoing only the modes and nests that a change touches.

It is the logit's own identity, so the results are those of the plain pass. With s for today's
shares, a nest's utility moves by ΔU = λ·ln(Σ sⱼ·exp(ΔUⱼ/λ) ÷ Σ sⱼ) over its members j, and a
member's part of the nest grows by exp((ΔUⱼ − ΔU)/λ).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array, Value
from .choice_set import ChoiceSet
from .kernel import Branch
from .service import Service

# Beyond these, float32 has lost what matters, and the plain pass takes over.
_LARGEST_STEP = 25.0
_SMALLEST_SUM = 0.05


def touched_modes(choices: ChoiceSet) -> list[int] | None:
    """The modes whose utility may differ from today's. None if the modes on offer may too."""
    touched = []
    for place, mode in enumerate(choices.alternatives):
        if mode.is_new or any(change.closed for change in mode.changes):
            return None
        if mode.changes or choices.slows(mode):
            if mode.available and any(map(mode.available.reads, mode.attributes)):
                return None
            touched.append(place)
    return touched


def utility_gain(choices: ChoiceSet, service: Service, most: float) -> Value | None:
    """ΔV, from the terms that read a changed attribute. None if it is too large, or no number."""
    moved = [key for key, value in service.attributes.items() if value is not service.today[key]]
    before = replace(service.scope, own={**service.scope.own, **service.today})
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
    choices: ChoiceSet, services: Mapping[int, Service], today: Array, logsum: Array
) -> tuple[Array, Array] | None:
    """Shares and logsum, from today's and the services that differ. None if it cannot be done."""
    most = _LARGEST_STEP * min(nest.coefficient for nest in choices.tree.branches())
    gains: dict[int, Array] = {}
    for mode, service in services.items():
        if (gain := utility_gain(choices, service, most)) is None:
            return None
        gains[mode] = np.asarray(gain, today.dtype)
    if not gains:
        return today, logsum
    update = _Update(today, gains)
    with np.errstate(all="ignore"):
        overall = update.climb(choices.tree, top=True)[1]
    if not all(mean.min() > _SMALLEST_SUM for mean in update.means.values()):
        return None
    shares, after = np.empty_like(today), np.log(overall)
    update.descend(choices.tree, 1.0, shares)
    after += logsum
    return shares, after


@dataclass
class _Update:
    today: Array
    gains: Mapping[int, Array]
    growths: dict[object, Array] = field(default_factory=dict)  # exp(ΔUⱼ/λ), by touched member
    means: dict[str, Array] = field(default_factory=dict)  # exp(ΔU/λ), by touched nest

    def climb(self, nest: Branch, top: bool = False) -> tuple[Value, Array]:
        """The nest's share today, and exp(ΔU/λ), which is exactly 1 where nothing changes."""
        extra: list[Array] = []
        for member in nest.members:
            share: Value
            if isinstance(member, int) and member in self.gains:
                share, step = self.today[member], self.gains[member] * (1 / nest.coefficient)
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
            first, *rest = (self.today[mode] for mode in nest.modes())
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
                    np.multiply(self.today[mode], own, out=shares[mode])
