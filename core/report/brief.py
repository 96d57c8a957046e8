"""The brief: one HTML file that needs no network and prints on A4."""

from datetime import date

from ..study.schema import Cover
from ..study.study import Study
from ..work.work import Work
from .full import full_report
from .html import render, stylesheet
from .report import Report

_ROWS_PRINTED = 60


def brief(study: Study, scenario: str | None = None) -> str:
    """The study's scenarios as HTML, led by the one with this key or else by their comparison."""
    return brief_of(full_report(Work.on(study), scenario), study.definition.brief)


def brief_of(report: Report, cover: Cover) -> str:
    """Any page's report, under her own title and with her recommendation."""
    today = date.today()
    dated = f"{today.day} {today:%B %Y}"
    return render(
        "brief", report=report, cover=cover, date=dated, styles=stylesheet(), most=_ROWS_PRINTED
    )
