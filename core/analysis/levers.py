"""Levers: a scenario's changes seen as the positions of sliders, and back again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from ..cache import recent
from ..logit.choice_set import Alternative
from ..logit.evaluate import TODAY
from ..logit.profile import ModeProfile, profiles
from ..logit.runnable import runnable
from ..study.schema import Change, Definition, Kind, Scenario
from ..study.study import Study
from ..study.validation import validated

# How a lever moves an attribute that differs between markets. One that does not shows its value.
Style: TypeAlias = Literal["percent", "amount"]
Policy: TypeAlias = Literal["frequency", "charge", "in_traffic"]


@dataclass(frozen=True)
class Lever:
    """It writes its change relative to today, so a kept fare cut stays a cut when fares are corrected."""

    mode: str
    attribute: str  # empty for a policy
    mode_label: str
    label: str
    kind: Kind
    style: Style | Literal["value"]
    unit: str
    typical: float  # the attribute before any change; the riders' median where it varies
    low: float
    high: float
    step: float
    is_fare: bool = False
    policy: Policy | None = None
    main: bool = False  # something that a council decides, so it stands in plain view
    flat: bool = False  # the scenario sets one value in place of many

    @property
    def key(self) -> str:
        return f"{self.mode}/{self.attribute}" + (f"+{self.policy}" if self.policy else "")

    @property
    def title(self) -> str:
        return f"{self.mode_label} {self.label[:1].lower()}{self.label[1:]}"

    @property
    def base(self) -> float:
        return self.typical if self.style == "value" else 0.0

    def position(self, scenario: Scenario) -> float:
        factor, added = self.effect(scenario)
        if self.style == "value":
            value = self.typical * factor + added
            return round(value if self.kind == "other" else max(value, min(self.typical, 0)), 10)
        return round(100 * (factor - 1) if self.style == "percent" else added, 10)

    def moved(self, scenario: Scenario, position: float) -> Scenario:
        """The scenario with this lever here. Changes limited to a place or group stay on top."""
        of = {"mode": self.mode, "attribute": self.attribute or None}
        mine = [validated(Change, of | dict([step])) for step in self._steps(scenario, position)]
        rest = [change for change in scenario.changes if not self.owns(change)]
        at = next((i for i, change in enumerate(rest) if change.limited), len(rest))
        return scenario.but(changes=(*rest[:at], *mine, *rest[at:]))

    def policy_value(self, position: float) -> float:
        """What a change holds for a policy lever at this position."""
        value = {"frequency": 1 + position / 100, "in_traffic": 1 - position / 100}
        return round(value.get(str(self.policy), position), 14)

    def _steps(self, scenario: Scenario, position: float) -> list[tuple[str, float]]:
        if self.policy:
            return [] if position == self.base else [(self.policy, self.policy_value(position))]
        factor, added = self.effect(scenario)
        if self.style == "percent":
            factor = 1 + position / 100
        elif self.style == "amount":
            added = position
        elif self.flat and position != self.typical:
            return [("set", position)]
        elif self.typical > 0 and position >= 0:
            factor, added = position / self.typical, 0.0
        else:
            factor, added = 1.0, position - self.typical
        return [("multiply", factor)] * (factor != 1) + [("add", added)] * (added != 0)

    def span(self, scenario: Scenario) -> tuple[float, float]:
        """The slider's ends, stretched to take in a value that was typed."""
        position = self.position(scenario)
        return min(self.low, position), max(self.high, position)

    def owns(self, change: Change) -> bool:
        if change.mode != self.mode or change.limited:
            return False
        if self.policy:
            return getattr(change, self.policy) is not None
        return change.attribute == self.attribute

    def effect(self, scenario: Scenario) -> tuple[float, float]:
        """Any run of changes comes to value × factor + added."""
        factor, added = 1.0, 0.0
        for change in filter(self.owns, scenario.changes):
            if change.set is not None:
                factor, added = 0.0, change.set
            elif change.in_traffic is not None:
                factor, added = 0.0, 100 * (1 - change.in_traffic)
            elif (by := change.frequency or change.multiply) is not None:
                factor, added = factor * by, added * by
            else:
                added += change.add or change.charge or 0.0
        return factor, added


def levers(study: Study, scenario: Scenario = TODAY, style: Style = "percent") -> list[Lever]:
    """A lever for each policy and attribute that matters to a mode. Public modes come first."""
    found = _levers_of(study, Scenario(new_modes=scenario.new_modes), style)
    return [_flat(study, lever) if _is_flat(lever, scenario) else lever for lever in found]


def _is_flat(lever: Lever, scenario: Scenario) -> bool:
    return lever.style != "value" and any(
        change.set is not None and lever.owns(change) for change in scenario.changes
    )


def _flat(study: Study, lever: Lever) -> Lever:
    """A percent of a flat fare would be measured from the wrong base, so the lever shows the fare."""
    high = round_up(3 * abs(lever.typical) or 10)
    unit = study.definition.unit_of(lever.kind)
    return replace(
        lever, style="value", flat=True, unit=unit, low=0, high=high, step=step_for(high)
    )


def round_up(value: float) -> float:
    """The next of 1, 1.5, 2, 3, 4, 5, 6, 8 or 10 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return round(
        next(n for n in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if n * power >= value * (1 - 1e-9)) * power,
        12,
    )


def step_for(span: float) -> float:
    """A round step that gives a slider about a hundred stops."""
    power = 10.0 ** math.floor(math.log10(span / 50))
    return round(5 * power if span / power >= 190 else power, 12)


@recent
def _levers_of(study: Study, cast: Scenario, style: Style) -> list[Lever]:
    modes, choices = profiles(study, cast), runnable(study, cast)
    typical = {
        mode: {key: float(np.nan_to_num(profile.typical(key))) for key in profile.attributes}
        for mode, profile in modes.items()
    }
    order = {"public": 0, "private": 1, None: 2, "active": 3}
    found = []
    for mode in sorted(choices.alternatives, key=lambda m: (not m.is_new, order[m.kind])):
        if modes[mode.key].riders.size:
            own = list(_attribute_levers(study, mode, modes[mode.key], typical, style))
            found += _arranged(study.definition, mode, modes[mode.key], own)
    return found


def _attribute_levers(
    study: Study,
    mode: Alternative,
    profile: ModeProfile,
    typical: dict[str, dict[str, float]],
    style: Style,
) -> Iterator[Lever]:
    definition = study.definition
    fares = definition.costs_paid_to("operator") if mode.operator else []
    fares = [key for key in fares if profile.attributes[key].any()] or fares[:1]
    for key, attribute in definition.attributes.items():
        if not (key in profile.slopes or key in fares):
            continue
        own, present = typical[mode.key][key], profile.attributes[key].any()
        widest = max(abs(values[key]) for values in typical.values())
        reach = round_up(2 * abs(own) or 1.5 * widest or (1 if attribute.kind == "other" else 10))
        unit = definition.unit_of(attribute.kind)
        # A zero everywhere cannot move by a percent; in a survey it is not a value to show either.
        uniform = not profile.varies(key) and (own != 0 or study.markets.size == 1)
        moves: Style | Literal["value"] = "value" if uniform else style if present else "amount"
        if moves == "value":
            low, high = attribute.range or (-reach if own < 0 else 0, reach)
            low, high = min(low, own), max(high, own)
        elif moves == "percent":
            low, high, unit = -100, 100 if attribute.kind != "cost" else 200, "%"
        else:
            low, high = -reach if present else 0, reach
        label = "Fare" if fares == [key] else attribute.title(key)
        step = 1 if moves == "percent" else step_for(high - low)
        yield Lever(
            mode.key,
            key,
            mode.label,
            label,
            attribute.kind,
            moves,
            unit,
            own,
            low,
            high,
            step,
            key in fares,
        )


def _arranged(
    definition: Definition, mode: Alternative, profile: ModeProfile, own: list[Lever]
) -> list[Lever]:
    """In plain view a public mode has fare, frequency and riding; a private one charge, cost and riding."""

    def first(kind: Kind) -> list[Lever]:
        return [x for x in own if x.kind == kind and profile.attributes[x.attribute].any()][:1]

    named = partial(Lever, mode.key, "", mode.label)
    costs, main, rest = [lever for lever in own if lever.kind == "cost"], [], []
    if mode.kind == "public":
        main = [lever for lever in own if lever.is_fare][:1] or first("cost")
        main += [
            named(
                "Frequency", "other", "percent", "%", wait.typical, -75, 200, 1, policy="frequency"
            )
            for wait in first("waiting_time")
        ]
    elif costs and (mode.kind == "private" or (mode.kind is None and first("cost"))):
        high = round_up(2 * mode.occupancy * sum(abs(lever.typical) for lever in costs) or 10)
        money = definition.currency
        main = [
            named("Charge", "cost", "amount", money, 0, 0, high, step_for(high), policy="charge")
        ]
        main += first("cost")
    if main or mode.kind in ("public", "private"):
        main += first("in_vehicle_time")
    if definition.congestion and mode.kind == "public" and mode.in_traffic:
        clear = round(100 * (1 - mode.in_traffic), 10)
        rest = [named("Own lane", "other", "value", "%", clear, 0, 100, 1, policy="in_traffic")]
    return [*(replace(x, main=True) for x in main), *rest, *(x for x in own if x not in main)]
