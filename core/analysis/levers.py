"""A study's levers: one for each policy and each attribute that suits a mode."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, cast

import numpy as np

from ..cache import recent
from ..logit.choice_set import Alternative
from ..logit.evaluate import TODAY
from ..logit.profile import ModeProfile, profiles
from ..logit.runnable import runnable
from ..study import policies
from ..study.lever import LARGEST, Control, Lever, ModeFacts, ScenarioLever, round_up, step_for
from ..study.schema import Attribute, Change, Definition, Kind, Scenario
from ..study.study import Study
from ..words import rounded, with_unit

# How a lever moves an attribute that differs between markets. One that does not shows its value.
Style: TypeAlias = Literal["percent", "amount"]
FARE = "fare"


@dataclass(frozen=True, kw_only=True)
class AttributeControl(Control):
    """It writes its change relative to today, so a kept fare cut stays a cut when fares are corrected."""

    attribute: str
    kind: Kind
    style: Style | Literal["value"]
    typical: float  # the attribute before any change; the riders' median where it varies
    flat: bool = False  # the scenario sets one value in place of many

    @property
    def floor(self) -> float:
        """The least that the attribute can be: a discount stops at a free fare."""
        return -LARGEST if self.kind == "other" else min(self.typical, 0)

    def reads(self, change: Change) -> bool:
        return change.attribute == self.attribute

    def effect(self, scenario: Scenario) -> tuple[float, float]:
        """Any run of changes comes to value × factor + added."""
        factor, added = 1.0, 0.0
        for change in filter(self.owns, scenario.changes):
            if change.set is not None:
                factor, added = 0.0, change.set
            elif change.multiply is not None:
                factor, added = factor * change.multiply, added * change.multiply
            else:
                added += change.add or 0.0
        return factor, added

    def position(self, scenario: Scenario) -> float:
        factor, added = self.effect(scenario)
        if self.style == "value":
            return round(max(self.typical * factor + added, self.floor), 10)
        return round(100 * (factor - 1) if self.style == "percent" else added, 10)

    def changes_at(self, scenario: Scenario, position: float) -> list[dict[str, Any]]:
        factor, added = self.effect(scenario)
        if self.style == "percent":
            factor = 1 + position / 100
        elif self.style == "amount":
            added = position
        elif self.flat and position != self.typical:
            return [{"attribute": self.attribute, "set": position}]
        elif self.typical > 0 and position >= 0:
            factor, added = position / self.typical, 0.0
        else:
            factor, added = 1.0, position - self.typical
        steps = [("multiply", factor)] * (factor != 1) + [("add", added)] * (added != 0)
        return [{"attribute": self.attribute, how: size} for how, size in steps]


AttributeLever: TypeAlias = Lever[AttributeControl]


def levers(
    study: Study, scenario: Scenario = TODAY, style: Style = "percent"
) -> list[ScenarioLever]:
    """A lever for each policy and attribute that suits a mode. Public modes come first."""
    found = _levers_of(study, Scenario(new_modes=scenario.new_modes), style)
    changed = [lever for lever in of_attributes(found) if lever.is_set_in(scenario)]
    reworded = {lever.key: _as_set(study.definition, lever, scenario) for lever in changed}
    return [reworded.get(lever.key, lever) for lever in found]


def of_attributes(offered: list[ScenarioLever]) -> list[AttributeLever]:
    """Those that move a time, a cost or another attribute, as against a policy."""
    return [cast(AttributeLever, x) for x in offered if isinstance(x.moves, AttributeControl)]


def is_fare(lever: ScenarioLever) -> bool:
    return lever.moves.name == FARE


def _as_set(definition: Definition, lever: AttributeLever, scenario: Scenario) -> AttributeLever:
    """The lever of an attribute that the scenario changes, saying what its position leaves out."""
    control, unit = lever.moves, definition.unit_of(lever.moves.kind)
    if control.style == "value":
        return lever
    if any(change.set is not None and control.owns(change) for change in scenario.changes):
        # A percent of a flat fare would be measured from the wrong base, so it shows the fare.
        high = round_up(3 * abs(control.typical) or 10)
        return replace(
            lever,
            moves=replace(control, style="value", flat=True),
            base=control.typical,
            low=0,
            high=high,
            step=step_for(high),
            unit=unit,
            least=control.floor,
            relative=False,
            hint="The same for every trip.",
        )
    factor, added = control.effect(scenario)
    rest, unit = (added, unit) if control.style == "percent" else (100 * (factor - 1), "%")
    return replace(lever, hint=f"Also {with_unit(rest, unit, sign=True)}.") if rest else lever


@recent
def _levers_of(study: Study, new_modes: Scenario, style: Style) -> list[ScenarioLever]:
    modes, choices = profiles(study, new_modes), runnable(study, new_modes)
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
) -> Iterator[AttributeLever]:
    definition = study.definition
    fares = definition.costs_paid_to("operator") if mode.operator else []
    fares = [key for key in fares if profile.attributes[key].any()] or fares[:1]
    family = policies.family_of(mode.key, mode.stated)
    for key, attribute in definition.attributes.items():
        own, present = typical[mode.key][key], profile.attributes[key].any()
        suits = present or _could_have(mode, family, attribute)
        if not (key in fares or (key in profile.slopes and suits)):
            continue
        on_foot = family == "walk" and attribute.kind == "in_vehicle_time"
        widest = max(abs(values[key]) for values in typical.values())
        reach = round_up(2 * abs(own) or 1.5 * widest or (1 if attribute.kind == "other" else 10))
        # A zero everywhere cannot move by a percent; in a survey it is not a value to show either.
        uniform = not profile.varies(key) and (own != 0 or study.markets.size == 1)
        control = AttributeControl(
            mode=mode.key,
            name=FARE if key in fares else attribute.kind,
            # The bill knows nothing of the works behind a faster ride, nor who pays for cheaper fuel.
            priced=key in fares or key in definition.costs_paid_to("public"),
            attribute=key,
            kind=attribute.kind,
            style="value" if uniform else style if present else "amount",
            typical=own,
        )
        unit = definition.unit_of(attribute.kind)
        caption = f"typically {with_unit(rounded(own, 2), unit)}"
        if control.style == "value":
            low, high = attribute.range or (-reach if own < 0 else 0, reach)
            low, high, least = max(min(low, own), control.floor), max(high, own), control.floor
            caption = f"{'base' if mode.is_new else 'today'} {with_unit(rounded(own, 4), unit)}"
        elif control.style == "percent":
            low, high, least, unit = -100, 100 if attribute.kind != "cost" else 200, -100, "%"
        else:
            low, high = -reach if present else 0, reach
            least = _most_taken_off(control, profile, low)
        yield Lever(
            f"{mode.key}/{key}",
            "Fare" if fares == [key] else "Time" if on_foot else attribute.title(key),
            control,
            own if uniform else 0.0,
            low,
            high,
            1 if control.style == "percent" else step_for(high - low or reach),
            unit,
            least,
            relative=not uniform,
            main=False,
            group=mode.label,
            caption=caption,
        )


def _could_have(mode: Alternative, family: str | None, attribute: Attribute) -> bool:
    """Whether a time or cost that is zero today could come to apply to this mode."""
    if mode.is_new or attribute.kind == "other":
        return True
    if mode.kind == "active" or family in ("bike", "walk"):
        return False
    if mode.kind == "public":
        return attribute.paid_to == "operator"  # and so no parking or toll
    return attribute.kind != "waiting_time" or family == "taxi" or mode.kind is None


def _most_taken_off(control: AttributeControl, profile: ModeProfile, low: float) -> float:
    """Taking off more than the largest time or cost could change nothing further."""
    values = profile.attributes[control.attribute]
    largest = float(values.max(initial=0, where=np.isfinite(values)))
    return -LARGEST if control.kind == "other" else min(low, -round_up(largest) if largest else 0)


def _arranged(
    definition: Definition, mode: Alternative, profile: ModeProfile, own: list[AttributeLever]
) -> list[ScenarioLever]:
    """In plain view are a public mode's fare or a private one's cost, its main policies, and riding."""
    present = [x for x in own if profile.attributes[x.moves.attribute].any()]

    def first(kind: Kind) -> list[AttributeLever]:
        return [lever for lever in present if lever.moves.kind == kind][:1]

    typical: dict[Kind, list[float]] = {}
    for lever in sorted(own, key=lambda x: x not in present):
        typical.setdefault(lever.moves.kind, []).append(lever.moves.typical)
    paid = definition.costs_paid_to("operator") if mode.operator else []
    fares = np.nan_to_num(sum(profile.attributes[key] for key in paid))
    by_vehicle = mode.stated.vehicle_km is not None
    facts = ModeFacts(
        definition,
        mode.key,
        mode.label,
        mode.kind,
        policies.family_of(mode.key, mode.stated),
        mode.is_new,
        mode.occupancy,
        mode.in_traffic,
        typical,
        frozenset(lever.moves.kind for lever in present),
        bool(mode.stated.vehicle_co2e if by_vehicle else mode.co2e),
        (float(np.min(fares)), float(np.max(fares))),
    )
    offered = [*filter(None, (policy.lever(facts) for policy in policies.POLICIES))]
    main: list[ScenarioLever] = [lever for lever in offered if lever.main]
    if mode.kind == "public":
        fare = [lever for lever in own if is_fare(lever)][:1] or first("cost")
        main = [*fare, *main, *first("in_vehicle_time")]
    elif mode.kind == "private" or (mode.kind is None and first("cost")):
        main = [*main, *first("cost"), *first("in_vehicle_time")]
    rest: list[ScenarioLever] = [*offered, *own]
    return [*(replace(x, main=True) for x in main), *(x for x in rest if x not in main)]
