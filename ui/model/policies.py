"""What a policy sets off and what it is worth: congestion, new trips and the yearly figures."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core import words
from core.editing import policies
from core.editing.costs import with_fares_covering, with_periods_a_year
from core.report.describe import limit_words
from core.study.study import Study
from core.words import percent

from ..parts import show, widgets
from ..parts.amounts import assumed, money, number
from ..scenarios.limited import can_limit, limit_input
from ..shell import session


def view(study: Study) -> None:
    congestion(study)
    new_trips(study)
    yearly(study)
    assumptions(study)


def _setter(revised: Callable[..., Study], study: Study, name: str) -> Callable[[Any], Study]:
    return lambda value: session.revise_study(revised(study, **{name: value}))


def congestion(study: Study) -> None:
    road, sets = study.definition.congestion, partial(_setter, policies.with_congestion, study)
    st.markdown("**Congestion**")
    if all(mode.kind != "private" for mode in study.definition.modes.values()):
        show.caption("No mode loads the road. Mark one as Private motor in the grid above.")
        return
    with st.container(horizontal=True):
        number(
            "Delay on the roads (%)",
            "congestion delay",
            road.delay if road else None,
            sets("delay"),
            most=1000,
            placeholder="None: times stay fixed",
            help="How much longer trips take than on empty roads, as city congestion indexes say.",
        )
        if road is None:
            return
        assumed(
            "Other traffic (%)",
            "congestion other",
            road,
            "other_traffic",
            sets("other_traffic"),
            most=100,
            help="The share of the road's traffic that is outside this study.",
        )
        assumed(
            "Steepness of delay",
            "congestion power",
            road,
            "power",
            sets("power"),
            help="Delay grows as traffic to this power. A single link's is 4; an area responds less.",
        )

    def limit_to(limit: dict[str, Any]) -> None:
        anywhere = dict.fromkeys(("where", "origins", "destinations"))
        session.revise_study(policies.with_congestion(study, **anywhere | limit))

    if road.limited:
        st.button(
            show.literal(f"Congested only{limit_words(road)}"),
            help="Let every trip load and feel the road",
            icon=":material/close:",
            wrap=True,
            on_click=widgets.guarded(limit_to, {}),
        )
    elif can_limit(study):
        with st.expander("Congestion for a place or group only", type="compact"):
            limit = limit_input(study, "congestion limit")
            st.button("Limit it", disabled=limit is None, on_click=widgets.guarded(limit_to, limit))


def new_trips(study: Study) -> None:
    st.markdown("**New trips**")
    part, hers = policies.new_riders_part(study), study.definition.is_hers("new_trips")
    number(
        "What share of a better service's new riders did not travel before? (%)",
        "new riders",
        round(part, 4) if hers else None,
        lambda part: session.revise_study(policies.with_new_riders_part(study, part)),
        placeholder=None if hers else f"{100 * part:.3g} (ours)",
        most=99,
        width=480,
        help=(
            "At 0 every new rider comes from another mode. It is reckoned for a service that "
            f"carries {percent(policies.service_share(study))} of trips today."
        ),
    )


def yearly(study: Study) -> None:
    definition, sets = study.definition, partial(_setter, policies.with_appraisal, study)
    appraisal, priced = definition.appraisal, definition.appraisal.is_hers("carbon_price")

    def covering(mode: str, part: float | None) -> None:
        if part is not None:
            session.revise_study(with_fares_covering(study, mode, part))

    st.markdown("**Yearly figures**")
    with st.container(horizontal=True):
        number(
            words.periods_a_year(definition.period).capitalize(),
            "appraisal periods",
            appraisal.periods_a_year,
            lambda periods: session.revise_study(with_periods_a_year(study, periods)),
            placeholder="Not known",
            help="Without it there is no yearly cost or net benefit.",
        )
        money(
            "Carbon price, a tonne",
            "appraisal carbon",
            appraisal.carbon_price if priced else None,
            definition.currency,
            sets("carbon_price"),
            placeholder=None if priced else f"{appraisal.carbon_price:g} (ours)",
            width=200,
        )
        for mode, part in policies.fares_cover(study).items():
            number(
                f"{definition.modes[mode].title(mode)} fares cover (%)",
                f"fares cover {mode}",
                part and round(part, 4),
                partial(covering, mode),
                most=float("inf"),
                placeholder="Not known",
                help="Of its running cost today. Typing it sets that cost.",
            )
    with st.expander("Capital and running costs", type="compact"), st.container(horizontal=True):
        assumed(
            "Discount rate (%)",
            "appraisal rate",
            appraisal,
            "discount_rate",
            sets("discount_rate"),
            most=99,
        )
        assumed("Years to repay capital", "appraisal years", appraisal, "years", sets("years"))
        assumed(
            "Cost that follows time (%)",
            "appraisal by time",
            appraisal,
            "cost_by_time",
            sets("cost_by_time"),
            most=100,
            help="The part of running cost that follows vehicle-hours, not vehicle-km.",
        )


_ASSUMPTIONS = {  # each one's label, and its highest percentage if it is one
    "spare_capacity": ("Spare room in vehicles (%)", 1000),
    "electric_co2e": ("Electric CO₂e (% of today's)", 300),
    "electric_cost": ("Electric cost (% of today's)", 300),
    "protected_ease": ("Ease of a protected route (%)", 100),
    "trips_a_stay": ("Trips that share a parking charge", None),
    "walking_speed": ("Walk to a stop (km/h, straight)", None),
    "layover": ("Layover (% of running time)", 100),
}


def assumptions(study: Study) -> None:
    part, sets = study.definition.assumptions, partial(_setter, policies.with_assumptions, study)
    with st.expander("Policies and lines", type="compact"), st.container(horizontal=True):
        for name, (label, most) in _ASSUMPTIONS.items():
            assumed(label, f"assumed {name}", part, name, sets(name), most)
