"""The segment of those without a car, as the import proposes it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.fitting.estimate import estimate
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.evaluate import evaluate
from core.study.schema import Horizon
from core.zones.households import names_carless, names_cars_owned, names_households

ZONES = {"zone": ["A", "B", "C"], "households": [100, 300, 0], "households_no_car": [80, 30, 0]}


def proposed(answers, **tables):
    files = {f"{n}.csv": pd.DataFrame(t).to_csv(index=False).encode() for n, t in tables.items()}
    found = propose(Uploads(files), answers)
    assert not found.questions and not found.unread
    return found.study


def region(zones=ZONES, **answers):
    pairs = {
        "origin": [*"AAABBBCCC"],
        "destination": [*"ABC"] * 3,
        "car_trips": [90, 400, 50, 70, 200, 30, 10, 20, 30],  # far more than A's owners make
        "bus_trips": [30, 0, 20, 35, 60, 5, 8, 4, 6],
        "car_time": [8, 15, 20, 15, 9, 12, 20, 12, 7],
        "bus_time": [12, 40, 28, 22, 16, 30, 26, 33, 15],
        "bus_fare": [2, 3, 2.5, 2, 1.5, 3, 2, 2.5, 2],
    }
    return proposed(answers, od=pairs, zones=zones)


def carless_trips(study):
    return evaluate(study).segments["carless"].total_trips


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "no_car_share",
            "zero car households",
            "hh_0_veh_2021",
            "% carless",
            "Haushalte ohne Pkw",
        ),
        *("Ménages sans voiture", "hogares_sin_coche", "No cars or vans in household"),
    ],
)
def test_headings_of_those_without_a_car(heading):
    assert (
        names_carless(heading) and not names_cars_owned(heading) and not names_households(heading)
    )


@pytest.mark.parametrize("heading", ["No. of cars", "no_cars", "hh_1_car", "car_time_0", "VEH"])
def test_headings_that_only_look_so(heading):
    assert not names_carless(heading)


def test_today_is_the_files_though_a_pair_has_more_car_trips_than_owners():
    split, whole = evaluate(region()), evaluate(region(segments="none"))
    assert not whole.segments
    assert split.trips == approx({"car": 900, "bus": 168})
    assert split.revenue_by_mode == approx(whole.revenue_by_mode)
    assert split.segments["carless"].shares["bus"] > split.segments["others"].shares["bus"]


def test_a_household_without_a_car_makes_half_the_trips_from_its_home():
    by_origin = [40 / 60, 15 / 285, 55 / 345]  # C has no households, and takes the region's
    expected = np.dot(by_origin, [590, 400, 78])
    assert carless_trips(region(covers="one_way")) == approx(expected, rel=1e-3)


def test_where_either_end_may_be_home_both_count():
    a, b, both = 40 / 60, 15 / 285, 55 / 345
    expected = a * (120 + 70 + 18) + b * (260 + 35 + 24) + both * (400 + 105 + 36)
    assert carless_trips(region()) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("column", [{"no_car": [0.2] * 3}, {"Anteil ohne Auto (%)": [20] * 3}])
def test_a_share_needs_no_households(column):
    assert carless_trips(region({"zone": ZONES["zone"]} | column)) == approx(1068 / 9)


def test_she_can_name_the_columns_or_leave_one_out():
    zones = dict(zip(["zone", "B1", "B2"], ZONES.values(), strict=True))
    named = region(zones, **{"column:B1": "households", "column:B2": "no_car"})
    assert carless_trips(named) == approx(carless_trips(region()))
    assert not region(**{"column:households_no_car": "unused"}).definition.segments


@pytest.mark.parametrize(
    "cells", [[80, None, 0], [180, 30, 0], [-999, 30, 0], ["few", 3, 0], [0] * 3]
)
def test_a_column_that_cannot_be_right_gives_no_segments_and_stops_nothing(cells):
    assert not region(ZONES | {"households_no_car": cells}).definition.segments


def test_more_car_owners_means_fewer_bus_riders():
    study = region()
    horizon = Horizon(segments={"carless": 0.1, "others": 0.9})
    later = study.revised(study.definition.but(year=2025, horizons={2035: horizon})).in_year(2035)
    assert evaluate(later).total_trips == approx(1068)
    assert 100 < evaluate(later).trips["bus"] < 160


def test_the_region_can_still_be_estimated():
    assert evaluate(estimate(region()).study).trips == approx({"car": 900, "bus": 168})


def survey(penalty, available=False, **answers):
    random, size = np.random.default_rng(1), 1500
    rows = {f"time_{mode}": random.uniform(10, 50, size).round(1) for mode in ("car", "bus")}
    rows |= {f"cost_{mode}": random.uniform(1, 5, size).round(2) for mode in ("car", "bus")}
    cars = random.integers(0, 3, size)
    gap = -0.05 * (rows["time_car"] - rows["time_bus"]) - 0.3 * (
        rows["cost_car"] - rows["cost_bus"]
    )
    drove = gap + 1 - penalty * (cars == 0) + random.logistic(size=size) > 0
    rows |= {"Anzahl Pkw": cars, "choice": np.where(drove, "car", "bus")}
    rows |= {"av_car": (cars > 0) * 1} if available else {}
    return estimate(proposed(answers, survey=rows)).study


def test_a_survey_measures_how_much_less_they_drive():
    assert survey(2).definition.terms["carless"].coefficient == approx(-2, abs=0.3)


def test_a_survey_column_can_be_named_or_refused():
    assert survey(2, **{"column:Anzahl Pkw": "cars"}).definition.segments
    for refusal in ({"segments": "none"}, {"column:Anzahl Pkw": "unused"}, {"others": "unused"}):
        assert "carless" not in survey(2, **refusal).definition.terms


def test_where_none_of_them_drove_the_weight_is_borrowed():
    assert survey(99).definition.terms["carless"].fixed


def test_beside_availability_they_change_no_fit():
    split, whole = survey(99, True), survey(99, True, segments="none")
    assert split.definition.coefficients() == approx(whole.definition.coefficients())
    assert evaluate(split).segments["carless"].shares["bus"] == approx(1)
