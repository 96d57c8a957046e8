"""What happened elsewhere, in a line beside each answer."""

from collections.abc import Iterator
from typing import Literal

from .. import words
from ..analysis.elsewhere import Precedent, precedents
from ..errors import listed
from ..notes import Note, note
from ..study.schema import Scenario
from ..study.study import Study


def elsewhere_lines(study: Study, scenario: Scenario) -> list[str]:
    """A line for each kind of policy in the scenario that has a record, with its source."""
    by_policy: dict[str, list[Precedent]] = {}
    for found in precedents(study, scenario):
        by_policy.setdefault(found.policy, []).append(found)
    when = f" in {study.year}" * bool(study.definition.horizons)
    return [
        f"Elsewhere, {same[0].record.observed} ({same[0].record.source}). "
        + " ".join(dict.fromkeys(_ours(own, when) for own in same))
        for same in by_policy.values()
    ]


def record_notes(study: Study, scenario: Scenario) -> Iterator[Note]:
    """A note for each policy whose response lies outside the record."""
    for found in precedents(study, scenario):
        if side := _side(found):
            what = f"{listed(found.modes)} {'fares' if found.policy == 'free' else found.policy}"
            yield note(
                "stronger_than_record" if side == "stronger" else "weaker_than_record", what=what
            )


def _as_shown(found: Precedent) -> float:
    return round(found.ours or 0, 2 if found.policy in ("fare", "frequency") else 3)


def _side(found: Precedent) -> Literal["stronger", "weaker"] | None:
    """On which side of the record our response lies, judged as it is shown."""
    ours, record = _as_shown(found), found.record
    if found.ours is None or record.low <= ours <= record.high:
        return None
    return "stronger" if ours / (record.low if ours < record.low else record.high) > 1 else "weaker"


def _ours(found: Precedent, when: str) -> str:
    modes, ours = listed(found.modes), _as_shown(found)
    if found.policy == "new_line":
        return "Our forecast makes no allowance for that."
    if found.ours is None:
        return f"This change to {modes} has no single elasticity to set beside that."
    if found.policy in ("fare", "frequency"):
        said = (
            f"Ours for {modes}{when}, from that change alone, is {words.fixed(ours, 2, sign=True)}"
        )
    else:
        counted = f"charged {modes} traffic" if found.policy == "charge" else f"those {modes} trips"
        how = ", with all of the way protected," if found.policy == "routes" else " alone"
        said = f"Ours{how} changes {counted} by {words.percent_change(ours)}{when}"
    return f"{said}: outside the record, and {side}." if (side := _side(found)) else f"{said}."
