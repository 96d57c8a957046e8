"""An answer under a challenge: what it was before, and whether the best option changes."""

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.appraisal import life_of
from ..logit.evaluate import evaluate
from ..study.schema import Scenario
from ..work.work import Work
from .comparison import Comparison, Option, compare
from .describe import as_study
from .figures import Precision
from .report import UNKNOWN, Report


def with_before(report: Report, before: Report) -> Report:
    """With what each figure beside the headline was without the challenge, where that differs."""
    moved = {}
    for figure in report.main_figures:
        was = before.get(figure.key)
        if was is None and figure.key == "public_income":
            moved[figure.key] = replace(figure, was=f"a cost of {before['public_cost'].text}")
        elif was and was.text != figure.text:
            moved[figure.key] = replace(figure, was=was.text)
    return replace(report, figures=[moved.get(own.key, own) for own in report.figures])


def with_worths_before(report: Report, before: Comparison) -> Report:
    """A comparison's chart, with what each option was worth without the challenge."""
    worths = {own.title: own.report.worth.text for own in before.options}
    moved = (replace(own, was=worths.get(own.title, "")) for own in report.balances)
    return replace(report, balances=list(moved))


def worth_sentence(work: Work, scenario: Scenario) -> str:
    """The scenario's net present value, without the challenge and with it."""
    definition = work.study.definition
    if scenario.empty or definition.appraisal.periods_a_year is None:
        return ""
    shown = Precision.of(definition, evaluate(work.study))
    values = (
        life_of(own, scenario).net_present_value for own in (work.study, work.challenged.today)
    )
    was, now = (UNKNOWN if value is None else shown.bill(value, sign=True) for value in values)
    if was == now:
        return "" if now == UNKNOWN else f"The net present value stays at {now}."
    return f"The net present value goes from {was} to {now}."


def ranking(work: Work, challenged: bool) -> Comparison:
    """Her scenarios, with no more checks than it takes to name the best."""
    study = work.challenged if challenged else work.in_year
    return compare(study, as_study(work).definition.schemes, thorough=False)


def what_it_did(work: Work, found: Comparison, leading: Option) -> list[str]:
    """For a brief, if a challenge is on: what it does to the leading option and to the winner."""
    if not work.tried:
        return []
    worth = worth_sentence(work, leading.scenario).removeprefix("The ")
    said = (
        worth and f"For {leading.title}, the {worth}",
        winner_sentence(ranking(work, False), found),
    )
    return [" ".join(["What the challenge does:", *filter(None, said)])] if any(said) else []


def labelled(work: Work, lines: Sequence[str]) -> list[str]:
    """Switching values, which say so if they were found under a challenge."""
    return [f"With the challenge: {own}" if work.tried else own for own in lines if own]


def winner_sentence(before: Comparison, after: Comparison) -> str:
    if not any(own.net is not None for own in (*before.options, *after.options)):
        return ""
    was, now = (own.best.title if own.best.key else "to do nothing" for own in (before, after))
    if was == now:
        return f"The best option is still {now}."
    return f"The best option changes: it was {was}, and is now {now}."
