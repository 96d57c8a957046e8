"""A scheme over its life, as figures, notes, tables and a chart of the years."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .. import words
from ..analysis.appraisal import COSTS, Life, Run, in_service, life_of, runs_of
from ..logit.bill import GAINS, stated_capital
from ..logit.notes import overfilled
from ..notes import Note, note
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .colours import mode_colours
from .figures import GAIN_LABELS, OBSTACLES, capital_words, explained
from .report import UNKNOWN, Figure, Report, Trend
from .sheet import Live, Sheet, column

_LABELS = GAIN_LABELS | {
    "running": "Running costs",
    "fares": "Fares lost",
    "charges": "Charges lost",
    "yearly_costs": "Other yearly costs",
    "capital": "Building, with its overrun",
    "residual": "Less its unspent life",
}
# Notes that bear on the present value, whichever year is shown.
_OF_ANY_YEAR = {*OBSTACLES, "gridlock", "odd_growth", "committed_lapses", "committed_phased"}


def over_its_life(report: Report, study: Study, scenario: Scenario) -> Report:
    """The report with the scheme's present values, if the study says how long a year is."""
    definition = study.definition
    if definition.appraisal.periods_a_year is None:
        return report
    runs, life = runs_of(study, scenario), life_of(study.today, scenario)
    notes = list(_notes(report, runs, scenario))
    figures = _figures(definition, life, report.noting(notes))
    return replace(
        report.noting([*notes, note("appraisal_leaves_out")]),
        figures=[*report.figures, *figures],
        trends=_trends(runs, life) if definition.horizons else (),
    )


def _notes(report: Report, runs: Sequence[Run], scenario: Scenario) -> Iterator[Note]:
    """What holds in a year of its running, though not in the year on show."""
    said, first = report.codes, runs[0].after
    for run in in_service(runs, scenario):
        found = [own for own in run.after.remarks if own.code in _OF_ANY_YEAR]
        if "overfull" not in said and (full := overfilled(run.before, run.after)):
            modes = [run.after.labels[key] for key in full]
            found.append(note("overfull_in", modes=modes, year=run.study.year))
        for key in scenario.new_modes.keys() & run.after.supply.keys():
            more = run.after.trips[key] / (first.trips[key] or np.inf) - 1
            if more > run.after.supply[key].spare_capacity:
                years = {"year": run.study.year, "base": runs[0].study.year}
                found.append(note("outgrown", mode=first.labels[key], more=more, **years))
        yield from (own for own in found if own.code not in said)
        said |= {own.code for own in found}


def _figures(definition: Definition, life: Life, report: Report) -> Iterator[Figure]:
    currency, notes = definition.currency, {own.code: own for own in report.notes}
    plain = partial(words.rough_money, currency=currency)
    money = partial(Figure, shown=partial(plain, sign=True), unit=currency)
    span, bound = f"over {definition.appraisal.years:g} years", report["net_benefit"].bound
    net = money("net_present_value", "Net present value", life.net_present_value, detail=span)
    yield (net := explained(replace(net, bound=bound), notes, *OBSTACLES))
    ratio = Figure("benefit_cost_ratio", "Benefit-cost ratio", life.benefit_cost_ratio, _ratio)
    if net.value is not None and ratio.value is None:
        earns = "Pays for itself" if net.value > 0 else "Earns, but people lose more"
        instead = earns if (life.costs or 0) < -0.005 else "No public cost"
        instead += ", before the works" * ("unpriced_works" in notes)
        ratio = replace(ratio, instead=instead if life.benefits or life.costs else words.NOT_GIVEN)
    yield replace(ratio, bound=bound, unit="ratio", why_unknown=net.why_unknown)
    yield money("benefits", "Present value of benefits", life.benefits, shown=plain)
    yield money("costs", "Present value of costs", life.costs, shown=plain)
    for key, label in _LABELS.items():
        if (value := life.present_value(key)) != 0:
            yield money(f"present.{key}", f"{label}, present value", value)


def _ratio(value: float) -> str:
    """With as many places as show on which side of 1 it lies."""
    places = next((n for n in range(2, 10) if round(value, n) != 1), 2)
    return words.fixed(value, places if abs(value) < 9.995 else 1)


def _trends(runs: Sequence[Run], life: Life) -> list[Trend]:
    """Each mode's share in the years that were run. The scheme's line starts when it opens."""
    years = np.array([run.study.year for run in runs], float)
    opens = min(years[0] + life.opens, years[-1])
    later = [opens, *years[years > opens]]
    labels = {key: label for run in runs for key, label in run.after.labels.items()}
    trends = []
    for (key, label), colour in zip(labels.items(), mode_colours(labels).values(), strict=True):
        without = [run.before.shares.get(key, 0.0) for run in runs]
        after = np.interp(later, years, [run.after.shares.get(key, 0.0) for run in runs])
        start = opens, float(np.interp(opens, years, without))
        with_it = [start, *zip(later, after.tolist(), strict=True)]
        trends.append(Trend(label, colour, list(zip(years, without, strict=True)), with_it))
    return trends


def life_sheet(report: Report) -> Sheet:
    """The present value of each benefit and cost that the scheme has."""

    def parts(keys: Sequence[str], total: str) -> Iterator[tuple[str, Figure]]:
        for key in keys:
            if own := report.get(f"present.{key}"):
                taken = key in ("fares", "charges") and (own.value or 0) < 0
                label = f"Less {key} taken" if taken else _LABELS[key]
                label = f"Building: {report[key].detail}" if key == "capital" else label
                yield label, replace(own, shown=report[total].shown)
        yield f"{total.capitalize()} in all", report[total]

    rows = [*parts(GAINS, "benefits"), *parts(COSTS, "costs")]
    rows += [
        (report[key].label, report[key]) for key in ("net_present_value", "benefit_cost_ratio")
    ]
    labels, figures = zip(*rows, strict=True)
    net = report["net_present_value"]
    columns = [column("Benefit or cost", labels), column("Present value", figures, net.shown)]
    terms = f"Sums {net.detail}, discounted to the base year and in its prices."
    return Sheet("Over its life", columns, terms if net.value is not None else "")


def flows_sheet(title: str, study: Study, scenario: Scenario) -> Sheet:
    """Each year's flows. Its sums and present values are formulas, for an auditor to follow."""
    life, rate = life_of(study.today, scenario), study.definition.appraisal.discount_rate
    last = len(life.years) + 1  # the row of the last year; the headings are row 1
    rows, present = range(2, last + 1), last + 1
    gains, costs = (np.sum([life.flows[key] for key in keys], axis=0) for keys in (GAINS, COSTS))
    gains = gains + (np.nan if life.unpriced else 0)

    def cells(values: object, formula: str = "") -> list[object]:
        """A spreadsheet would add up a blank as zero, so an unknown sum has no formula."""
        return [
            UNKNOWN if np.isnan(value) else Live(value, formula.format(row)) if formula else value
            for row, value in zip(rows, np.asarray(values).tolist(), strict=True)
        ]

    labels = dict(_LABELS)
    if stated := stated_capital(study.restated(scenario)):
        labels["capital"] = f"Building: {capital_words(study, scenario, stated)}"
    # A: year, B: discount factor, C to G: gains, H: benefits, I to N: costs, O: costs, P: net.
    amounts = [
        *((_LABELS[key], life.flows[key], "") for key in GAINS),
        ("Benefits", gains, "=SUM(C{0}:G{0})"),
        *((labels[key], life.flows[key], "") for key in COSTS),
        ("Costs", costs, "=SUM(I{0}:N{0})"),
        ("Benefits less costs", gains - costs, "=H{0}-O{0}"),
    ]
    ratio: object = life.benefit_cost_ratio
    if isinstance(ratio, float):
        ratio = Live(ratio, f"=H{present}/O{present}")
    money = words.money_in(study.definition.currency)
    years = (life.years + (study.definition.year or 0)).tolist()
    factors = cells(life.discount, f"=1/(1+B${present + 2})^(A{{0}}-A$2)")
    columns = [
        column(
            "Year", [*years, "Present value", "Benefit-cost ratio", "Discount rate"], words.figure
        ),
        column("Discount factor", [*factors, None, ratio, rate], words.figure),
    ]
    for letter, (heading, values, formula) in zip("CDEFGHIJKLMNOP", amounts, strict=True):
        total, discounted = float(values @ life.discount), f"B2:B{last},{letter}2:{letter}{last}"
        worth = UNKNOWN if np.isnan(total) else Live(total, f"=SUMPRODUCT({discounted})")
        columns.append(column(heading, [*cells(values, formula), worth, None, None], money))
    return Sheet(title, columns)
