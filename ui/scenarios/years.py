"""The year beside the study's name: which one is on show, and how the future differs from today."""

from collections.abc import Callable
from functools import partial
from math import inf

import streamlit as st

from core import limits
from core.editing.grids import titles
from core.errors import InputError, counted, listed
from core.logit.demand import trip_growth
from core.report.years import growth_words, horizon_sentence
from core.study.expressions import column_formula
from core.study.study import Study
from core.tables.table import slug
from core.work import future
from core.work.work import Work
from core.zones.region import Region

from ..parts import amounts, show, widgets
from ..shell import session
from ..shell.session import Memo
from .limited import pick_zones, picked_zones

_GROWING = Memo[list[str]]()  # picked in this form, since the last pick on the map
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
            with st.container():  # or a caption that comes or goes would fold what follows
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

    def growth(label: str, name: str, factor: float, change: Callable[[Work, float], Work]) -> None:
        def give(part: float | None) -> None:
            if part is not None and part <= -0.9:
                raise InputError("Give a fall of less than 90%.")
            _edit(lambda work: change(work, 1 + (part or 0)))

        current = round(factor - 1, 4) if shown else None
        options = {"min_value": None, "placeholder": "0", "width": "stretch"}
        amounts.number(label, f"horizon {name}", current, give, most=inf, **options)

    base = future.base_year(study.definition)
    show.caption(
        "" if shown else "Look ahead to another year.", f"Give the growth in all since {base}."
    )
    with st.container(horizontal=True, wrap=False, key="narrow growth"):
        amounts.number(
            "Future year", "horizon", shown, set_year, placeholder=str(year), width="stretch"
        )
        growth(
            "More trips (%)",
            "trips",
            trip_growth(study) if shown else 1,
            lambda work, factor: future.with_growth(work, year, factor),
        )
        growth(
            "More income (%)",
            "value_of_time",
            horizon.value_of_time,
            lambda work, factor: future.with_horizon(work, year, value_of_time=factor),
        )
    if shown and (horizon.zones or isinstance(horizon.trips, str)):
        show.caption(f"{growth_words(study)}. Type another total to scale this pattern.")
    if years := future.markers(study):
        show.caption(
            f"To mark the opening of what happens anyway, the study also has {listed(years)}. "
            "Growth there follows the other years, on a straight line, unless you change it."
        )


def _details(study: Study) -> None:
    definition = study.definition
    if study.future:
        _segments(study, study.future.year)
        _committed(study, study.future.year)
        if isinstance(study.markets, Region):
            _zones(study, study.future.year, study.markets)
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
    today = future.segment_shares(study)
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


def _zones(study: Study, year: int, region: Region) -> None:
    horizon, on_map, total = study.horizon, picked_zones(region), trip_growth(study)

    def give(**changes: object) -> None:
        _edit(lambda work: future.with_horizon(work, year, **changes))
        pick_zones([])
        _GROWING.put((session.work().id,), [])
        if abs((now := trip_growth(session.work().in_year)) - total) > 5e-5:
            session.current().aside = (
                f"Growth in all trips is now {now - 1:.1%}, not {total - 1:.1%}. To keep this "
                "pattern at another total, type that under More trips."
            )

    since = session.work().id, *on_map
    picked = on_map if (own := _GROWING.get(since)) is None else own
    label, hint = "Zones that grow differently", "Click them on the map, or pick here"
    options = {"options": region.zones.labels, "placeholder": hint}
    pick = partial(_GROWING.put, since)
    widgets.bound(st.multiselect, label, "growing zones", picked, pick, **options)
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
    with show.problems():
        _column(study, year, region, lambda formula: give(trips=formula))
    show.caption(
        "Today's trips between two zones grow by the mean of their ends. So all trips may grow "
        "less than the population does, where it grows most in zones with few trips today."
    )
    if horizon.zones or isinstance(horizon.trips, str):
        alike = widgets.guarded(lambda: give(trips=round(total, 4), zones={}))
        st.button("Grow all zones alike", on_click=alike, type="tertiary")


def _column(study: Study, year: int, region: Region, use: Callable[[str], None]) -> None:
    table = region.zones.table
    headings = [h for h in table.numeric_columns() if h != region.zones.heading] if table else []
    columns = {slug(h): h for h in headings if column_formula(slug(h)) == slug(h)}
    key = widgets.pick(st.selectbox, "Or from a column", "growth column", {"": "None"} | columns)
    if not key:
        return
    with st.container(horizontal=True, wrap=False):
        holds, keys = widgets.pick(st.selectbox, "It holds", "growth holds", _HOLDS), [key]
        if holds == "total":
            others = {"": "Pick one"} | {k: h for k, h in columns.items() if k != key}
            likely = future.todays_column(key, list(columns))
            keys.append(widgets.pick(st.selectbox, "Today's is", f"before {key}", others, likely))
    if not all(keys):
        return
    formula = future.growth_formula(holds, keys)
    # Tried before it is offered, so that a fault in the column shows here.
    tried = study.definition.but(horizons={year: study.horizon.but(trips=formula)})
    growth = trip_growth(study.with_definition(tried).in_year(year))
    show.caption(f"Unscaled, it changes all trips by {growth - 1:+.1%}.")
    used = study.horizon.trips == formula
    label = "In use" if used else "Use this column"
    st.button(label, on_click=widgets.guarded(use, formula), disabled=used)
