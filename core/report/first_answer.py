"""The first thing that a new study says."""

from dataclasses import replace

from .. import words
from ..logit.evaluate import evaluate
from ..logit.profile import value_of_time
from ..study.schema import Change, Scenario
from ..study.study import Study
from .figures import period_words
from .report import Figure, Report
from .scenario import scenario_report


def needs_estimating(study: Study) -> bool:
    return None in study.definition.coefficients().values()


def first_answer(study: Study) -> Report:
    """What 10% off every public fare would do."""
    definition, today, period = study.definition, evaluate(study), period_words(study.definition)
    paying = [mode for mode in today.public_modes if today.revenue_by_mode[mode] > 0]
    cut = Scenario(
        changes=tuple(
            Change(mode=mode, attribute=key, multiply=0.9)
            for mode in paying
            for key in definition.costs_paid_to("operator")
        )
    )
    after = evaluate(study, cut)
    report, figures = scenario_report(study, cut, today, after), []
    if paying:
        won, riders, fares = report["riders_gained"].value or 0, report["riders"], report["fares"]
        verb = "lose" if won < 0 else "win"
        headline = (
            f"A 10% fare cut would {verb} about {words.rough_count(abs(won))} riders{period}."
        )
        share = Figure("public_share", "Public share", after.public_share, words.percent)
        figures = [
            replace(own, label=label, detail=f"{own.shown(was)} today")
            for own, label, was in (
                (riders, f"Riders{period}, after the cut", today.public_trips),
                (share, share.label, today.public_share),
                (fares, f"Fares{period}", today.revenue),
            )
        ]
    elif today.public_modes:
        headline = "No public mode collects a fare here, so there is none to cut."
    else:
        headline = "No mode is marked as public transport, so there is no fare to cut."
    if (hourly := value_of_time(study)) is not None:
        in_money = words.money_in(definition.currency)
        figures.append(Figure("value_of_time", "Value of time", hourly, in_money, "an hour"))
    question = f"{study.name} · {words.count(today.total_trips)} trips{period}"
    return Report(headline, figures, report.notes, question=question)
