"""Why? What the travellers' benefit is made of, and where the riders come from, in words."""

from dataclasses import replace

from ..analysis.why import Cause, benefit_by_cause, sources_of
from ..errors import listed
from ..logit.outcome import Outcome
from ..study.schema import Scenario
from ..study.study import Study
from .figures import Precision, figures_of, period_words
from .report import Figure
from .scenario import focus_mode
from .sheet import Sheet, column

_LABELS = {
    "fares": "Fares",
    "charges": "Charges and other costs",
    "waiting": "Waiting",
    "walking": "Walking",
    "riding": "Riding",
    "traffic": "Traffic",
    "closures": "Closures",
    "other": "Other changes",
}
_SLIGHT = 0.005  # of the trips that move, which rounds to 0%


def benefit_parts(
    study: Study, scenario: Scenario, before: Outcome, after: Outcome
) -> tuple[Figure, list[Figure]]:
    """The travellers' benefit as every page shows it, and its parts, the largest first."""
    notes = {own.code: own for own in after.remarks}
    whole = figures_of(study.definition, before, after, notes)["travellers"]
    span = after.bill.span if after.bill else 1
    parts = benefit_by_cause(study, scenario) or {}

    def label(cause: Cause) -> str:
        if cause.kind == "new_mode":
            return listed(mode.title(key) for key, mode in scenario.new_modes.items())
        return cause.title or _LABELS[cause.kind]

    return whole, [
        replace(whole, key=cause.kind, label=label(cause), value=span * part, bound="")
        for cause, part in sorted(parts.items(), key=lambda item: -abs(item[1]))
        if abs(span * part) >= 0.005
    ]


def parts_sheet(whole: Figure, parts: list[Figure]) -> Sheet:
    rows = [*parts, replace(whole, label="In all")]
    labels = column("What changed", (own.label for own in rows))
    return Sheet("Why", [labels, column(whole.heading, rows, whole.shown)])


def benefit_sentence(whole: Figure, parts: list[Figure], in_full: bool = False) -> str:
    """The whole and its largest part or, `in_full`, each part."""
    if whole.value is None:
        return "Time and money have no single weight here, so the benefit cannot be split."
    if not parts and abs(whole.value) < 0.005:
        return "Travellers neither gain nor lose."
    said = f"{whole.label} is {whole.text} {whole.period}"
    if not parts:
        return f"{said}. This study cannot say what each change adds to it."
    if not parts[1:]:
        return f"{said}, all from one change: {parts[0].label}."
    if in_full:
        return f"{said}: {'; '.join(f'{own.label} {own.text}' for own in parts)}."
    return f"{said}. What counts most: {parts[0].label}."


def riders_sentence(study: Study, scenario: Scenario, before: Outcome, after: Outcome) -> str:
    """Where the trips that the policy's mode gains come from, or where those that it loses go."""
    mode, shown = focus_mode(scenario, before, after), Precision.of(study.definition, before)
    gain = after.trips[mode] - before.trips.get(mode, 0)
    if shown.count(abs(gain)) == "0":
        return ""
    sign, found = (1 if gain > 0 else -1), sources_of(mode, before, after)
    by_mode = [(after.labels[key], sign * trips) for key, trips in found.modes.items()]
    sources = [
        *by_mode,
        ("new trips" if gain > 0 else "trips no longer made", sign * found.new_trips),
        ("trips that had no mode" if gain > 0 else "trips left with none", sign * found.unserved),
    ]
    moved = sum(trips for _, trips in sources if trips > 0)
    parts = [
        f"{name} ({trips / moved:.0%})"
        for name, trips in sorted(sources, key=lambda own: -own[1])
        if trips > _SLIGHT * moved
    ]
    verb, way = ("gain", "come from") if gain > 0 else ("lose", "go to")
    count = shown.about(abs(gain))
    said = f"{after.labels[mode]} {verb}s {count} trip{'s' * (count != '1')}"
    said += period_words(study.definition)
    # Only each mode's net change is known, so those that move the same way share their sources.
    if alike := [name for name, trips in by_mode if trips < -_SLIGHT * moved]:
        said += f", and {listed(alike, len(alike))} {verb}{'s' * (len(alike) == 1)} too"
    return f"{said}. {'Together, these' if alike else 'They'} {way} {listed(parts, len(parts))}."


def why_words(study: Study, scenario: Scenario, before: Outcome, after: Outcome) -> str:
    """Both, for the brief."""
    benefit = benefit_sentence(*benefit_parts(study, scenario, before, after), in_full=True)
    return f"{benefit} {riders_sentence(study, scenario, before, after)}".strip()
