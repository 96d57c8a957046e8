"""The brief and the workbook of a classical page, whose work is no study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..classical.accessibility.city import Access, City
from ..classical.accessibility.index import Decay
from ..classical.diversion.curves import Curves
from ..classical.diversion.journeys import EXAMPLE, PARTS, journey
from ..classical.intercity.pairs import Pairs
from ..classical.regression.fit import Fit
from ..classical.regression.judge import Equation, judge
from ..study.schema import Cover
from ..tables.table import Table
from . import accessibility, diversion, intercity, words
from .answer import Answer, share_bars
from .colours import PALETTE
from .html import dated, render, stylesheet
from .maps import ZoneMap, zone_map
from .outcomes import checks_sheet
from .regression import coefficients_sheet, fit_answer
from .sheet import Sheet, column, table_sheet

_ROWS_PRINTED = 60


@dataclass(frozen=True)
class PageReport:
    title: str
    answer: Answer
    changes: Sequence[str] = ()
    how_sure: str = ""
    notes: Sequence[str] = ()
    sheets: Sequence[Sheet] = ()
    method: Sequence[str] = ()
    inputs: Sequence[Sheet] = ()
    map: ZoneMap | None = None


def page_brief(report: PageReport, cover: Cover) -> str:
    title = cover.title or report.title
    return render(
        "page_brief",
        report=report,
        cover=cover,
        title=title,
        date=dated(),
        styles=stylesheet(),
        most=_ROWS_PRINTED,
    )


def page_workbook(report: PageReport) -> bytes:
    from .workbook import SheetChart, book_of

    figures, bars = report.answer.figures, report.answer.bars
    about = [report.title, report.answer.headline, *report.changes]
    about += [f"{figure.label}: {figure.value} {figure.change}".strip() for figure in figures]
    about += [report.how_sure, *report.notes, *report.method]
    shares = [
        column("Mode", (bar.label for bar in bars)),
        column(
            "Today",
            (bar.share if bar.before is None else bar.before for bar in bars),
            words.percent,
        ),
        column("After", (bar.share for bar in bars), words.percent),
    ]
    sheets = [Sheet("About", [column("About this work", filter(None, about))])]
    sheets += [Sheet("Shares", shares)] * bool(bars)
    return book_of(
        [*sheets, *report.sheets, *report.inputs], {"Shares": SheetChart("Shares", [1, 2])}
    )


def intercity_report(
    fit: Fit,
    pairs: Pairs,
    table: Table,
    answer: Answer,
    changes: Sequence[str],
    sheets: Sequence[Sheet],
    notes: Sequence[str],
) -> PageReport:
    first, second = pairs.modes
    return PageReport(
        f"{first} and {second.lower()} between cities",
        answer,
        changes,
        f"It rests on {len(pairs)} city pairs in {table.name}. {fit_answer(fit).headline}",
        [
            *notes,
            "Total trips are fixed, other modes are left out, and no cost of the change is counted.",
        ],
        sheets,
        [intercity.equation_text(fit, pairs), *intercity.equation_in_words(fit, pairs), *pairs.how],
        [
            coefficients_sheet(fit),
            checks_sheet(judge(Equation.of(fit), 0.05)),
            replace(table_sheet(table), title="City pairs"),
        ],
    )


def journey_report(
    curves: Curves,
    today: Mapping[str, float],
    after: Mapping[str, float],
    income: str,
    changes: Sequence[str],
) -> PageReport:
    def trips(parts: Mapping[str, float]) -> dict[str, float]:
        share = diversion.trip_share(curves, parts, income)
        return {"Car": (1 - share) * parts["trips"], "Transit": share * parts["trips"]}

    answer, modes = (
        diversion.trip_answer(curves, today, after, income),
        {"Car": "Car", "Transit": "Transit"},
    )
    if np.isfinite([*trips(today).values(), *trips(after).values()]).all():
        colours = dict(zip(modes, PALETTE, strict=False))
        answer = replace(
            answer, bars=share_bars(modes, colours, trips(today) if changes else None, trips(after))
        )
    parts_of = [column("Part", (PARTS.get(key, key.capitalize()) for key in EXAMPLE))]
    parts_of += [
        column(when, map(parts.get, EXAMPLE), words.figure)
        for when, parts in (("Today", today), ("After", after))
    ]
    remarks = [text for _, text in curves.remarks(journey(after, income))]
    return PageReport(
        "Transit and car on one journey",
        answer,
        changes,
        f"{curves.label} It is read for travellers of {income} income, and has no measured range.",
        [
            *["The example journey is invented."] * (today == EXAMPLE),
            *remarks,
            "It rests on zonal averages, and no cost of the change is counted.",
        ],
        [Sheet("The journey", parts_of)],
        [diversion.equation(curves)],
        [diversion.points_sheet(curves)],
    )


def access_report(
    city: City,
    before: Access,
    after: Access,
    decay: Decay,
    changes: Sequence[str],
    notes: Sequence[str],
) -> PageReport:
    name, values = next(iter(accessibility.measures(before, after).items()))
    shown = accessibility.measure_format(name)
    weights = {
        "power": f"each divided by its minutes to the power {decay.size:g}",
        "exponential": f"each fading at {decay.size:g} a minute",
        "within": f"within {decay.size:g} minutes",
    }
    return PageReport(
        f"Access to {city.columns['attractions'].replace('_', ' ')}",
        accessibility.city_answer(city, before, after),
        changes,
        "It is a sum of the times and counts that were given, not a forecast of trips.",
        [*filter(None, notes)],
        [accessibility.zones_sheet(city, before, after)],
        [
            f"A zone's index adds up what it reaches in other zones, {weights[decay.kind]}.",
            *city.notes,
        ],
        map=None
        if city.geography is None
        else zone_map(
            city.geography,
            np.where(city.origins, values, np.nan),
            name,
            shown,
            name.startswith("Change"),
        ),
    )
