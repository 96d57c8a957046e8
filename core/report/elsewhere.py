"""What happened elsewhere, in a line beside each answer."""

from ..analysis.elsewhere import Precedent, precedents
from ..errors import listed
from ..study.schema import Scenario
from ..study.study import Study
from . import words


def elsewhere_lines(study: Study, scenario: Scenario) -> list[str]:
    """A line for each kind of policy in the scenario that has a record, with its source."""
    by_policy: dict[str, list[Precedent]] = {}
    for found in precedents(study, scenario):
        by_policy.setdefault(found.policy, []).append(found)
    return [
        f"Elsewhere, {same[0].record.observed} ({same[0].record.source}). "
        + " ".join(dict.fromkeys(map(_ours, same)))
        for same in by_policy.values()
    ]


def _ours(found: Precedent) -> str:
    modes, record = listed(found.modes), found.record
    if found.policy == "new_line":
        return "Our forecast makes no allowance for that."
    if found.ours is None:
        return f"This change to {modes} has no single elasticity to set beside that."
    elastic = found.policy in ("fare", "frequency")
    ours = round(found.ours, 2 if elastic else 3)  # judged as it is shown
    if elastic:
        said = f"Ours for {modes}, from that change alone, is {words.fixed(ours, 2, sign=True)}"
    else:
        counted = f"charged {modes} traffic" if found.policy == "charge" else f"those {modes} trips"
        said = f"Ours alone changes {counted} by {words.percent_change(ours)}"
    if record.low <= ours <= record.high:
        return f"{said}."
    nearest = record.low if ours < record.low else record.high
    return f"{said}: outside the record, and {'stronger' if ours / nearest > 1 else 'weaker'}."
