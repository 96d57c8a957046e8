"""A study's name, currency, weight of money and usual ranges."""

from functools import partial
from typing import Any, cast

import streamlit as st

from core.editing.amounts import price_in
from core.editing.revise import revise
from core.editing.trips import can_set_total, with_total_trips
from core.errors import InputError
from core.fitting.cost_weight import with_fare_elasticity, with_value_of_time
from core.logit.elasticities import fare_elasticities
from core.logit.evaluate import evaluate
from core.logit.profile import value_of_time
from core.storage.study_file import joined_by
from core.study.study import Study
from core.words import rounded
from core.zones.region import Region

from ..parts import amounts, show, widgets
from ..shell import session


def _set(study: Study, name: str, value: object) -> None:
    session.revise_study(revise(study, study.definition.plain() | {name: value}))


def _text(study: Study, label: str, name: str, **options: Any) -> None:
    def change(text: str) -> None:
        _set(study, name, text if name == "currency" else text or None)

    current = getattr(study.definition, name) or ""
    widgets.bound(st.text_input, label, f"study {name}", current, change, **options)


def money(study: Study) -> None:
    with st.container(horizontal=True, wrap=False):
        _text(study, "Currency", "currency", max_chars=6, width=110)
        if (hourly := value_of_time(study)) is not None:
            amounts.money(
                "Value of time, an hour",
                "study hour",
                round(hourly, 2),
                study.definition.currency,
                lambda value: session.revise_study(with_value_of_time(study, value or 0)),
                read=price_in,
                least=None,
                help="It decides how much fares matter. A quarter to half of the hourly wage is usual.",
            )


def _trips(study: Study) -> None:
    if can_set_total(study.definition):
        amounts.count(
            "Trips in all",
            "study trips",
            rounded(evaluate(study).total_trips, 9),
            lambda total: session.revise_study(with_total_trips(study, total)),
            least=None,
            width=200,
            help="The survey is expanded to this total." if study.definition.markets else None,
        )


def _join(study: Study) -> None:
    from core.formats.regions import joins_for

    if options := joins_for(study):
        drawn = cast(Region, study.markets).geography
        widgets.choice(
            st.selectbox,
            "The map is joined to the zones by",
            "study join",
            options,
            drawn.joined_by if drawn else None,
            lambda heading: session.revise_study(joined_by(study, heading)),
        )


def settings(study: Study) -> None:
    definition = study.definition
    _join(study)
    with st.container(horizontal=True):
        _text(study, "Name", "name")
        _trips(study)
        _text(study, "Period", "period", placeholder="a day")
    with st.container(horizontal=True):
        if not isinstance(definition.distance, str):  # a formula stays in the file
            amounts.number(
                "Distance (km), for CO₂e",
                "study distance",
                definition.distance,
                lambda km: _set(study, "distance", km or None),
            )
        amounts.money(
            "Wage an hour",
            "study wage",
            definition.wage,
            definition.currency,
            partial(_set, study, "wage"),
            read=price_in,
            width=200,
        )
        for mode, elasticity in fare_elasticities(study).items():
            amounts.number(
                f"{definition.modes[mode].title(mode)} fare elasticity",
                f"elasticity {mode}",
                round(elasticity, 3),
                partial(_set_elasticity, study, mode),
                min_value=None,
                step=0.05,
            )
    show.caption(
        "A known fare elasticity sets how much cost matters, in place of the value of time. "
        "Today's shares stay as they are."
    )
    with st.expander("Usual ranges for the checks"):
        for name, label in _RANGES.items():
            ends = getattr(definition.checks, name)
            with st.container(horizontal=True):
                for end, word in enumerate(("from", "to")):
                    amounts.number(
                        f"{label}, {word}",
                        f"range {name} {word}",
                        ends[end],
                        partial(_set_range, study, name, end),
                        min_value=None,
                        step=0.01,
                    )


_RANGES = {
    "in_vehicle_weight": "Weight of a minute",
    "out_of_vehicle_ratio": "Outside over inside",
    "fare_elasticity": "Fare elasticity",
    "share_of_wage": "Share of the wage",
}


def _set_elasticity(study: Study, mode: str, value: float | None) -> None:
    session.revise_study(with_fare_elasticity(study, mode, value or 0))


def _set_range(study: Study, name: str, end: int, value: float | None) -> None:
    checks = study.definition.checks
    ends = [value if place == end else old for place, old in enumerate(getattr(checks, name))]
    if value is None or ends != sorted(cast(list[float], ends)):
        raise InputError("A range needs both ends, the lower first. Change the other end first.")
    _set(study, "checks", checks.plain() | {name: ends})
