"""Why? What the travellers' benefit is made of, and where the riders come from."""

from core.logit.outcome import Outcome
from core.report import why as report
from core.report.charts.scenarios import gains_chart
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show


def why(study: Study, scenario: Scenario, before: Outcome, after: Outcome) -> None:
    """`before` is the do-minimum of the study's year."""
    if study.scheme(scenario).empty:
        show.text("Move a lever to see how much each change gives travellers, or takes from them.")
        return
    whole, parts = report.benefit_parts(study, scenario, before, after)
    show.text(report.benefit_sentence(whole, parts))
    if parts[1:]:
        labels, gains = [own.label for own in parts], [own.value for own in parts]
        chart = gains_chart(labels, gains, whole.heading, whole.shown)
        show.chart(chart, "What the benefit is made of", report.parts_sheet(whole, parts))
    if riders := report.riders_sentence(study, scenario, before, after):
        show.text(riders)
