"""Levers: a scenario's changes seen as the positions of sliders, and back again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..cache import recent
from ..logit.evaluate import TODAY
from ..logit.profile import profiles
from ..logit.shares import runnable
from ..study.schema import Change, Kind, Scenario
from ..study.study import Study

# How a lever moves an attribute that differs between markets. One that does not is simply set.
Style: TypeAlias = Literal["percent", "amount"]


@dataclass(frozen=True)
class Lever:
    mode: str
    attribute: str
    mode_label: str
    label: str
    kind: Kind
    style: Style | Literal["value"]
    unit: str
    typical: float  # the attribute before any change; the riders' median where it varies
    low: float
    high: float
    step: float
    is_fare: bool

    @property
    def key(self) -> str:
        return f"{self.mode}/{self.attribute}"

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
        factor, added = self.effect(scenario)
        steps: dict[str, float]
        if self.style == "value":
            steps = {} if position == self.typical else {"set": position}
        else:
            factor, added = (
                (1 + position / 100, added) if self.style == "percent" else (factor, position)
            )
            steps = ({} if factor == 1 else {"multiply": factor}) | (
                {"add": added} if added else {}
            )
        mine = [
            Change.model_validate({"mode": self.mode, "attribute": self.attribute, how: by})
            for how, by in steps.items()
        ]
        rest = [change for change in scenario.changes if not self._owns(change)]
        at = next((i for i, change in enumerate(rest) if change.limited), len(rest))
        return scenario.but(changes=(*rest[:at], *mine, *rest[at:]))

    def span(self, scenario: Scenario) -> tuple[float, float]:
        """The slider's ends, stretched to take in a value that was typed."""
        position = self.position(scenario)
        return min(self.low, position), max(self.high, position)

    def _owns(self, change: Change) -> bool:
        return (change.mode, change.attribute) == (self.mode, self.attribute) and not change.limited

    def effect(self, scenario: Scenario) -> tuple[float, float]:
        """Any run of changes comes to value × factor + added."""
        factor, added = 1.0, 0.0
        for change in filter(self._owns, scenario.changes):
            if change.set is not None:
                factor, added = 0.0, change.set
            elif change.multiply is not None:
                factor, added = factor * change.multiply, added * change.multiply
            else:
                added += change.add or 0.0
        return factor, added


def levers(study: Study, scenario: Scenario = TODAY, style: Style = "percent") -> list[Lever]:
    """A lever for each attribute that matters to a mode. Modes that charge a fare come first."""
    return _levers_of(study, Scenario(new_modes=scenario.new_modes), style)


@recent
def _levers_of(study: Study, cast: Scenario, style: Style) -> list[Lever]:
    return list(_levers(study, cast, style))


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


def _levers(study: Study, cast: Scenario, style: Style) -> Iterator[Lever]:
    definition, modes = study.definition, profiles(study, cast)
    typical = {m: {k: np.nan_to_num(p.typical(k)) for k in p.attributes} for m, p in modes.items()}
    costs = definition.attributes_of("cost")
    alternatives = runnable(study, cast).alternatives
    for alternative in sorted(
        alternatives, key=lambda o: (o.key in definition.modes, o.operator is None)
    ):
        profile = modes[alternative.key]
        for key, attribute in sorted(
            definition.attributes.items(), key=lambda a: a[1].kind != "cost"
        ):
            is_fare = attribute.kind == "cost" and alternative.operator is not None
            if not profile.riders.size or not (key in profile.slopes or is_fare):
                continue
            own = float(typical[alternative.key][key])
            widest = max(abs(values[key]) for values in typical.values())
            reach = round_up(
                max(2 * abs(own), 1.5 * widest) or (1 if attribute.kind == "other" else 10)
            )
            unit = {"cost": definition.currency, "other": ""}.get(attribute.kind, "min")
            # A zero everywhere cannot move by a percent; in a survey it is not a value to set either.
            uniform = not profile.varies(key) and (own != 0 or study.markets.size == 1)
            moves: Style | Literal["value"] = "value" if uniform else style
            if moves == "percent" and not profile.attributes[key].any():
                moves = "amount"
            if moves == "value":
                low, high = attribute.range or (-reach if own < 0 else 0, reach)
            elif moves == "percent":
                low, high, unit = -100, 100 if attribute.kind != "cost" else 200, "%"
            else:
                low, high = -reach if profile.attributes[key].any() else 0, reach
            step = 5 if moves == "percent" else step_for(high - low)
            label = "Fare" if is_fare and len(costs) == 1 else attribute.title(key)
            yield Lever(
                alternative.key,
                key,
                alternative.label,
                label,
                attribute.kind,
                moves,
                unit,
                own,
                min(low, own) if uniform else low,
                max(high, own) if uniform else high,
                step,
                is_fare,
            )
