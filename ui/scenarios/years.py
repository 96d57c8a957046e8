"""The year beside the study's name: which one is on show, and how the future differs from today."""

from collections.abc import Callable
from math import inf

import streamlit as st

from core import limits
from core.editing.grids import titles
from core.errors import InputError, counted
from core.logit.evaluate import evaluate
from core.report.years import horizon_sentence
from core.study.expressions import column_formula
from core.study.schema import Horizon
from core.study.study import Study
from core.tables.table import slug
from core.work import future
from core.work.work import Work
from core.zones.region import Region

from ..parts import amounts, show, widgets
from ..shell import session
from .limited import pick_zones, picked_zones

_HOLDS: dict[future.ColumnHolds, str] = {
    "total": "A future total",
    "percent": "Growth in percent",
    "factor": "A factor, as 1.2",
}


def year_picker() -> None:
    study, editing = session.work().in_year, not session.hosting().read_only
    definition = study.definition
    if not (editing or definition.horizons):
        return
    label = str(study.year or "Year")
    box = st.popover(label, icon=":material/calendar_month:", key="year", on_change="rerun")
    if not box.open:
        return
    with box, st.container(width=400), show.problems():
        if definition.horizons:
            years = {0: f"{definition.year}, today"} | {y: str(y) for y in definition.horizons}
            widgets.choice(
                st.segmented_control,
                "Year to show",
                "year shown",
                years,
                study.future.year if study.future else 0,
                lambda year: session.set_settings(year=year or None),
                required=True,
            )
        if not editing:
            show.caption(study.future and horizon_sentence(study))
        elif study.future or len(definition.horizons) < limits.HORIZONS:
            _three_fields(study)
            with st.expander("Car ownership, committed schemes and zones", type="compact"):
                _details(study)


def _edit(change: Callable[[Work], Work]) -> None:
    session.desk().require_editing()
    session.change(change(session.work()))
    widgets.keep_open("year")


def _whole_year(value: float | None) -> int | None:
    if value is not None and not (value.is_integer() and 1900 <= value <= 2300):
        raise InputError("Give a year in full, such as 2035.")
    return None if value is None else int(value)


def _three_fields(study: Study) -> None:
    """Of the horizon on show, or of a new one."""
    shown, horizon = study.future and study.future.year, study.horizon
    year = shown or future.next_year(study.definition)

    def set_year(value: float | None) -> None:
        if shown:
            _edit(lambda work: future.with_horizon_moved(work, year, _whole_year(value)))
        elif new := _whole_year(value):
            _edit(lambda work: future.with_horizon(work, new))

    def growth(label: str, name: str) -> None:
        def give(part: float | None) -> None:
            if part is not None and part <= -0.9:
                raise InputError("Give a fall of less than 90%.")
            _edit(lambda work: future.with_horizon(work, year, **{name: 1 + (part or 0)}))

        factor = getattr(horizon, name)
        current = factor - 1 if shown and isinstance(factor, float) else None
        hint = "By zone" if isinstance(factor, str) else "0"
        options = {"min_value": None, "placeholder": hint, "width": "stretch"}
        amounts.number(label, f"horizon {name}", current, give, most=inf, **options)

    base = future.base_year(study.definition)
    show.caption(
        "" if shown else "Look ahead to another year.", f"Give the growth in all since {base}."
    )
    with st.container(horizontal=True, wrap=False, key="narrow growth"):
        amounts.number(
            "Future year", "horizon", shown, set_year, placeholder=str(year), width="stretch"
        )
        growth("More trips (%)", "trips")
        growth("More income (%)", "value_of_time")


def _details(study: Study) -> None:
    definition = study.definition
    if study.future:
        _segments(study, study.future.year)
        _committed(study, study.future.year)
        if isinstance(study.markets, Region):
            _zones(study.horizon, study.future.year, study.markets)
    else:
        show.caption("Give a future year first.")

    def set_base(value: float | None) -> None:
        year, shown = _whole_year(value) or future.base_year(definition), session.settings().year
        _edit(lambda work: future.with_future(work, year, definition.horizons, shown))

    label = "The year that the data describe"
    amounts.number(label, "base year", future.base_year(definition), set_base, width="stretch")
    if ahead := study.future:
        remove = widgets.guarded(_edit, lambda w: future.with_horizon_moved(w, ahead.year, None))
        st.button(f"Remove {ahead.year}", on_click=remove, type="tertiary")


def _segments(study: Study, year: int) -> None:
    segments = study.definition.segments
    if len(segments) < 2 or not any(own.modes or own.values for own in segments.values()):
        show.caption("To vary car ownership, set apart those with no car, on the Model page.")
        return
    now = evaluate(study.today)
    today = {key: own.total_trips / now.total_trips for key, own in now.segments.items()}
    shares = today | study.horizon.segments

    def field(key: str) -> None:
        def give(share: float | None) -> None:
            wanted = {} if share is None else future.shares_with(shares, key, share)
            _edit(lambda work: future.with_horizon(work, year, segments=wanted))

        label = f"{segments[key].title(key)} (%), today {100 * today[key]:.3g}"
        amounts.number(label, f"horizon share {key}", round(shares[key], 4), give, 100, width=180)

    with st.container(horizontal=True):
        for key in segments:
            field(key)


def _committed(study: Study, year: int) -> None:
    offered = titles({**study.definition.committed, **session.work().kept})
    widgets.choice(
        st.selectbox,
        f"Happens anyway by {year}",
        "horizon committed",
        {"": "Nothing"} | offered,
        study.horizon.committed or "",
        lambda key: _edit(lambda work: future.with_committed(work, year, key or None)),
        help="One of your kept scenarios. To commit several, combine them first.",
    )


def _zones(horizon: Horizon, year: int, region: Region) -> None:
    def give(**changes: object) -> None:
        _edit(lambda work: future.with_horizon(work, year, **changes))
        pick_zones([])

    picked = picked_zones(region)
    label, hint = "Zones that grow differently", "Click them on the map, or pick here"
    options = {"options": region.zones.labels, "placeholder": hint}
    widgets.bound(st.multiselect, label, "growing zones", picked, pick_zones, **options)
    if picked:
        amounts.number(
            f"More trips to and from {counted(len(picked), 'zone')} (%)",
            "zone growth",
            None,
            lambda part: give(zones=horizon.zones | dict.fromkeys(picked, 1 + (part or 0))),
            most=9900,
            min_value=-100.0,
            width="stretch",
        )
    if horizon.zones:
        label = f"Clear the growth of {counted(len(horizon.zones), 'zone')}"
        st.button(label, on_click=widgets.guarded(lambda: give(zones={})), type="tertiary")
    headings = region.zones.table.columns if region.zones.table else ()
    columns = {slug(h): h for h in headings if column_formula(slug(h)) == slug(h)}
    key = widgets.pick(st.selectbox, "Or from a column", "growth column", {"": "None"} | columns)
    if not key:
        return
    with st.container(horizontal=True, wrap=False):
        holds, keys = widgets.pick(st.selectbox, "It holds", "growth holds", _HOLDS), [key]
        if holds == "total":
            keys.append(widgets.pick(st.selectbox, "Today's is", "growth from", columns))
    formula = future.growth_formula(holds, keys)
    used = horizon.trips == formula
    use = widgets.guarded(lambda: give(trips=formula))
    st.button("In use" if used else "Use this column", on_click=use, disabled=used)
