"""A new study as its maker would recognise it, and the first thing that it says."""

from dataclasses import replace

from .. import words
from ..fitting.calibrate import observed_shares
from ..logit.evaluate import evaluate
from ..logit.profile import profiles, value_of_time
from ..study.schema import Change, Scenario
from ..study.study import Study
from .figures import period_words
from .report import Figure, Report
from .scenario import scenario_report
from .sheet import Sheet, column

_KINDS = {"public": "Public", "private": "Private motor", "active": "Walk or cycle"}


def needs_estimating(study: Study) -> bool:
    return None in study.definition.coefficients().values()


def _runnable(study: Study) -> Study:
    """Weights that are still unknown take no part."""
    unknown = (key for key, value in study.definition.coefficients().items() if value is None)
    neutral = {key: float(key.startswith("nest.")) for key in unknown}
    return study.with_coefficients(neutral) if neutral else study


def total_trips(study: Study) -> float:
    return evaluate(_runnable(study)).total_trips


def city_sheet(study: Study) -> Sheet:
    """Before estimation, the shares are those observed, and the middles are of all who could choose."""
    definition, running = study.definition, _runnable(study)
    today, modes = evaluate(running), profiles(running)
    shares = (observed_shares(study) if running is not study else None) or today.shares
    served = sum(today.trips.values())
    typical = []
    for key, attribute in definition.attributes.items():
        priced = attribute.kind == "cost"
        if attribute.kind != "other":
            typical.append(
                column(
                    attribute.title(key) + " (min)" * (not priced),
                    (m.typical(key) if key in m.attributes else None for m in modes.values()),
                    words.money_in(definition.currency) if priced else _minutes,
                )
            )
    costs = [mode.operating_cost for mode in definition.modes.values()]
    if any(costs):
        heading = f"To run {definition.period or ''}".strip()
        typical.append(column(heading, costs, words.money_in(definition.currency)))
    return Sheet(
        "Your city",
        [
            column("Mode", today.labels.values()),
            column("Kind", (_KINDS.get(today.kinds[key] or "", "Not given") for key in modes)),
            column("Share", (shares.get(key, 0.0) for key in modes), words.percent),
            column("Trips", (served * shares.get(key, 0.0) for key in modes), words.count),
            *typical,
        ],
    )


def _minutes(value: float) -> str:
    return words.figure(value, 3)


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
