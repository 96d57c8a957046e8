"""A new mode's constant means something only against another mode's, so it moves with that one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .schema import Definition, Mode, NewMode, Scenario


def anchor_of(modes: Mapping[str, Mode], scenario: Scenario, key: str) -> str:
    """The study's mode at the end of its chain of `like`, or else the one that it names."""
    while key in scenario.new_modes:
        mode = scenario.new_modes[key]
        key = mode.like or (mode.against if mode.against in modes else usual_anchor(modes)) or ""
    return key


def usual_anchor(modes: Mapping[str, Mode]) -> str:
    """A public mode if there is one. It goes by key, so the order of the modes changes nothing."""

    def is_public(mode: Mode) -> bool:
        return mode.kind == "public" if mode.kind else bool(mode.operator)

    return min(modes, key=lambda key: (not is_public(modes[key]), key))


def carried(
    scenarios: Mapping[str, Scenario], before: Definition, after: Definition
) -> dict[str, Scenario]:
    """The scenarios, with each new mode as far from its anchor as it was before the edit."""
    lasting = {key: mode for key, mode in before.modes.items() if key in after.modes}
    moves = {key: after.modes[key].constant - mode.constant for key, mode in lasting.items()}
    if not moves or (not any(moves.values()) and before.modes.keys() == after.modes.keys()):
        return dict(scenarios)

    def moved(scenario: Scenario, key: str, mode: NewMode) -> NewMode:
        anchor = anchor_of(lasting, scenario, key)
        move = moves.get(anchor, 0.0)
        if mode.like is None:  # named for good, so that a mode added later cannot take its place
            return mode.but(against=anchor, constant=(mode.constant or 0.0) + move)
        return mode if mode.constant is None else mode.but(constant=mode.constant + move)

    return {
        name: scenario.but(
            new_modes={k: moved(scenario, k, mode) for k, mode in scenario.new_modes.items()}
        )
        for name, scenario in scenarios.items()
    }
