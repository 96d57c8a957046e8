"""An outcome, a response curve and a model's checks as tables."""

import numpy as np

from .. import words
from ..analysis.checks import Check, check_study
from ..analysis.levers import levers, of_attributes
from ..analysis.response import Response
from ..logit.blocks import Progress
from ..logit.elasticities import elasticities
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..study.lever import ScenarioLever
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .figures import period_words
from .report import Figure, Report
from .scenario import study_notes
from .sheet import Sheet, column

VERDICTS = {
    "usual": "✓\u00a0Usual",
    "unusual": "⚠\u00a0Unusual",
    "note": "Note",
    "not run": "Not run",
    "passed": "✓\u00a0Passes",
    "failed": "✗\u00a0Fails",
}


def modes_sheet(
    definition: Definition, before: Outcome, after: Outcome, then: str = "Today"
) -> Sheet:
    keys, was, now = list(after.labels), before.trips, after.trips
    columns = [
        column("Mode", after.labels.values()),
        column("Share", after.shares.values(), words.percent),
        column("Trips", now.values(), words.count),
        column("Fare revenue", after.revenue_by_mode.values(), words.money_in(definition.currency)),
    ]
    if after is not before:
        columns.insert(
            1, column(f"Share {then.lower()}", (before.shares.get(k) for k in keys), words.percent)
        )
        columns.insert(
            4, column("Change in trips", (now[k] - was.get(k, 0) for k in keys), words.count_change)
        )
    return Sheet("Modes", columns)


def segments_sheet(
    definition: Definition, before: Outcome, after: Outcome, mode: str, then: str = "Today"
) -> Sheet:
    """Each group's changes from the baseline, which `then` names."""
    was, now = list(before.segments.values()), list(after.segments.values())
    pairs, label = list(zip(was, now, strict=True)), after.labels[mode]
    in_money = after.user_benefit is not None

    def benefit(of: Outcome) -> float | None:
        return of.benefit if in_money else of.benefit_minutes

    def variety_in(of: Outcome) -> np.ndarray:
        whole = of.tally.variety if in_money else of.tally.variety_minutes
        return (1 - of.variety_counted) * np.nan_to_num(whole)

    gains = [None if (g := benefit(b)) is None else g - (benefit(a) or 0) for a, b in pairs]
    variety = variety_in(after) - variety_in(before)
    each = [
        g / s.total_trips if g is not None and s.total_trips else None
        for g, s in zip(gains, now, strict=True)
    ]
    signed = words.money_in(definition.currency, sign=True)
    shown, unit = (signed, "") if in_money else (words.count_change, " (min)")
    columns = [
        column("Segment", after.segment_labels.values()),
        column("Trips", (s.total_trips for s in now), words.count),
        column(f"{label} {then.lower()}", (s.shares.get(mode) for s in was), words.percent),
        column(f"{label} after", (s.shares[mode] for s in now), words.percent),
        column(f"Benefit{period_words(definition)}{unit}", gains, shown),
        column(f"Benefit a trip{unit}", each, shown, "benefit_a_trip"),
    ]
    if abs(variety.sum()) >= 0.005:
        columns.append(column(f"Uncounted worth of more choice{unit}", variety, shown))
    if after.operators:
        columns.append(column("Change in fares", (b.revenue - a.revenue for a, b in pairs), signed))
    if after.co2e_kg is not None and before.co2e_kg is not None:
        columns.append(
            column(
                "Change in CO₂e (kg)",
                ((b.co2e_kg or 0) - (a.co2e_kg or 0) for a, b in pairs),
                words.count_change,
            )
        )
    if after.unserved_trips:
        columns.append(column("Unserved", (s.unserved_trips for s in now), words.count))
    return Sheet(f"Groups of travellers{period_words(definition)}", columns)


def elasticities_sheet(
    study: Study, scenario: Scenario, after: Outcome, progress: Progress | None = None
) -> Sheet:
    all_levers, rows = of_attributes(levers(study, scenario)), []
    for done, lever in enumerate(all_levers, 1):
        found = elasticities(study, lever.moves.mode, lever.moves.attribute, scenario)
        if any(abs(value) > 0 for value in found.values()):
            rows.append((lever.title, found))
        if progress:
            progress(done / len(all_levers))
    modes = [
        column(label, (row[key] for _, row in rows), words.decimals(3, True))
        for key, label in after.labels.items()
    ]
    return Sheet("Elasticities", [column("1% more of", (title for title, _ in rows)), *modes])


def response_sheet(definition: Definition, curve: Response) -> Sheet:
    lever, labels = curve.lever, curve.outcomes[0].labels
    return Sheet(
        "Response curve",
        [
            column(lever_axis(lever), curve.positions, words.figure),
            *(
                column(label, (o.shares[key] for o in curve.outcomes), words.percent)
                for key, label in labels.items()
            ),
            column("Fare revenue", curve.revenues(), words.money_in(definition.currency)),
        ],
    )


def checks_sheet(checks: list[Check]) -> Sheet:
    columns = [
        column("Check", (c.name for c in checks)),
        column("Verdict", (VERDICTS[c.verdict] for c in checks)),
        column("Found", (c.found for c in checks)),
        column("Expected", (c.usual for c in checks)),
        column("Source", (c.source for c in checks)),
    ]
    return Sheet("Checks", [c for c in columns if any(c.values)])


def model_report(study: Study) -> Report:
    """Today's shares, under the count of checks that the model passes."""
    checks = check_study(study)
    judged = [check for check in checks if check.verdict in ("usual", "unusual")]
    odd = sum(check.verdict == "unusual" for check in judged)
    skipped = sum(check.verdict == "not run" for check in checks)
    total = len(judged) + skipped
    if not judged:
        verdict = f"none of the {total} checks could run"
    elif odd:
        verdict = f"{odd} of {total} checks {'finds' if odd == 1 else 'find'} something unusual"
    elif skipped:
        verb = "is" if len(judged) == 1 else "are"
        verdict = f"{len(judged)} of {total} checks {verb} in the usual range"
    else:
        verdict = f"all {total} checks are in the usual range"
    if judged and skipped:
        verdict += f", and {skipped} could not run"
    today = evaluate(study)
    targets = study.definition.calibration_shares
    shares = [
        Figure(
            f"share.{key}",
            today.labels[key],
            share,
            words.percent,
            f"observed {words.percent(targets[key])}" if key in targets else "as modelled",
        )
        for key, share in today.shares.items()
    ]
    return Report(f"{study.name}: {verdict}.", shares, [*study_notes(study), *today.remarks])


def lever_axis(lever: ScenarioLever) -> str:
    unit = f"change in {lever.unit or 'units'}" if lever.relative else lever.unit
    return f"{lever.title} ({unit})" if unit else lever.title
