"""How much a link may hold. Anyone can send one, so it is held to less than a study file is."""

from .. import limits
from ..errors import InputError
from ..study.expressions import TextIs, parse
from ..study.schema import Scenario

_NAMES = ("name", "label", "operator")


def check_values(raw: object) -> None:
    """Bound unpacked JSON of any shape, before work is spent on what it means."""
    count, waiting = 1, [raw]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            _check(len(item), limits.LINK_TEXT_LENGTH, "characters in one text")
        elif isinstance(item, list | dict):
            count += len(item)
            if count > limits.LINK_VALUES:
                raise InputError(
                    f"This link holds more values than the limit of {limits.LINK_VALUES:,}. Ask "
                    "for the study file instead."
                )
            waiting += item.values() if isinstance(item, dict) else item
        if isinstance(item, dict):
            for name in (*item, *map(item.get, _NAMES)):
                if isinstance(name, str):
                    _check(len(name), limits.LINK_NAME_LENGTH, "characters in one name")
            if isinstance(attributes := item.get("attributes"), dict):
                _check(len(attributes), limits.LINK_ATTRIBUTES, "attributes")


def check_scenarios(current: Scenario, kept: list[Scenario]) -> None:
    _check(len(kept), limits.LINK_SCENARIOS, "kept scenarios")
    changes = [change for scenario in (current, *kept) for change in scenario.changes]
    modes = [mode for scenario in (current, *kept) for mode in scenario.new_modes.values()]
    _check(len(changes), limits.LINK_CHANGES, "changes")
    _check(len(modes), limits.LINK_NEW_MODES, "new modes")
    parts = (*changes, *modes)
    zones = sum(len(part.origins or ()) + len(part.destinations or ()) for part in parts)
    _check(zones, limits.LINK_ZONES, "zones in its lists")
    stated = {part.where for part in parts}.union(
        *((mode.available, mode.distance, *mode.attributes.values()) for mode in modes)
    )
    formulas = [formula for formula in stated if isinstance(formula, str)]
    _check(len(formulas), limits.LINK_FORMULAS, "different conditions and formulas")
    matches = {leaf for f in formulas for leaf in parse(f).leaves if isinstance(leaf, TextIs)}
    _check(len(matches), limits.LINK_TEXT_MATCHES, "different matches of a column to text")


def _check(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"This link holds {count:,} {things}; the limit is {limit:,}. Ask for a link with "
            "fewer, or for the study file."
        )
