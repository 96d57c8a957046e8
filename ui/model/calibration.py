"""Calibrating the open study to today's shares, or pivoting a region on its trips."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from core.editing.grids import titles
from core.editing.pivoting import with_pivot
from core.fitting.calibrate import calibrate, shares_of
from core.fitting.population import weighted_to
from core.fitting.sample import has_choices
from core.logit.evaluate import evaluate
from core.report.estimation import calibration_sheet
from core.study.schema import Pivoting
from core.study.study import Study

from ..parts import amounts, show, widgets
from ..shell import session
from ..shell.session import Memo

_BEFORE = Memo[Study]()  # the study before the calibration that made this one
_TYPED = Memo[dict[str, float | None]]()
_TOTAL = Memo[list[float | None]]()  # the trips to weight a survey to, as typed
_STARTS: dict[Pivoting, tuple[str, str]] = {
    "shrunk": (
        "Today's trips, with a smoothed response",
        "Today is the files'. A pair with few trips leans on the model for how it responds.",
    ),
    True: ("Today's trips, exactly", "A mode that nobody uses in a pair stays at zero there."),
    False: ("The model alone", "It is calibrated to each mode's total."),
}


def view(study: Study) -> None:
    if study.definition.region and has_choices(study):
        widgets.choice(
            st.radio,
            "Start each pair of zones from",
            "pivot",
            {key: title for key, (title, _) in _STARTS.items()},
            study.definition.pivot,
            partial(_pivot, study),
            captions=[caption for _, caption in _STARTS.values()],
        )
    if not study.definition.pivot:
        _targets(study)
    if before := _BEFORE.get(study):
        show.text(
            "A constant in minutes is the riding time that a mode's appeal is worth, against the "
            "first mode."
        )
        show.table(calibration_sheet(before, study))


def _pivot(study: Study, on: Pivoting) -> None:
    session.revise_study(with_pivot(study, on))


def _typed(unit: str) -> dict[str, float | None]:
    """The figures in the boxes, which start from the study's last calibration."""
    work = session.work()
    start = {
        key: round(share, 8) for key, share in work.study.definition.calibration_shares.items()
    }
    return _TYPED.of((work.id, start), lambda: dict(start) if unit == "share" else {}, unit)


def _calibrate(study: Study, unit: str, typed: Mapping[str, float | None]) -> None:
    modes = study.definition.modes
    given = {key: value for key, value in typed.items() if value is not None and key in modes}
    start, targets = study, given
    if unit == "trips" and given:
        targets = shares_of(given, modes)
        if study.markets.size == 1:
            start = study.revised(study.definition.but(trips=float(sum(given.values()))))
    _BEFORE.put(session.revise_study(calibrate(start, targets)), study)
    widgets.choose("target unit", "share")


def _weight(
    study: Study, unit: str, typed: Mapping[str, float | None], totals: list[float | None]
) -> None:
    modes, (total,) = study.definition.modes, totals
    given = {key: value for key, value in typed.items() if value is not None and key in modes}
    shares = given
    if unit == "trips":
        shares, total = shares_of(given, modes), sum(given.values())
    _BEFORE.put(session.revise_study(weighted_to(study, shares, total)), study)
    widgets.choose("target unit", "share")


def _targets(study: Study) -> None:
    unit = widgets.pick(
        st.segmented_control,
        "What each mode carries today",
        "target unit",
        {"share": "Shares (%)", "trips": "Counts"},
    )
    typed, now = _typed(unit), evaluate(study)
    modelled = (
        {key: 100 * share for key, share in now.shares.items()} if unit == "share" else now.trips
    )
    with st.container(horizontal=True):
        for key, title in titles(study.definition.modes).items():
            box = partial(amounts.number, most=100) if unit == "share" else amounts.count
            box(
                title,
                f"target {unit} {key}",
                typed.get(key),
                partial(typed.__setitem__, key),
                placeholder=f"model: {modelled[key]:,.1f}",
                width=185,
            )
    layout = study.definition.markets
    with st.container(horizontal=True, vertical_alignment="bottom"):
        calibrated = widgets.guarded(_calibrate, study, unit, typed)
        st.button("Calibrate", type="primary", on_click=calibrated)
        if layout and layout.chosen and layout.weighting == "sampling":
            total = _TOTAL.of((session.work().id, layout.total_trips), lambda: [layout.total_trips])
            if unit == "share":
                amounts.count(
                    f"Trips in all, {study.definition.period or 'a day'}",
                    "target total",
                    total[0],
                    partial(total.__setitem__, 0),
                    least=1,
                    placeholder=f"now {now.total_trips:,.0f}",
                    width=185,
                )
            st.button(
                "Weight the survey to these",
                help="For a survey that caught too many of some modes, such as one on board. It is "
                "estimated again, and stands for all your trips.",
                on_click=widgets.guarded(_weight, study, unit, typed, total),
            )
    observed = (
        "With none typed, the study's observed trips are used." if has_choices(study) else None
    )
    show.caption(
        "Calibrating moves each mode's constant until the model gives these figures. Later edits keep them.",
        observed,
    )
