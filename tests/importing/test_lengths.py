import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from pytest import approx

from core import InputError, NewMode, Scenario, calibrate, evaluate, load_study, save_study
from core.analysis.mode_types import as_type
from core.analysis.new_modes import rider_sources, with_another_mode
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.elasticities import public_fare_elasticity

HEAD = "Mode,Trips,Time (min),Wait (min),Cost,Distance (km)\n"
CITY = HEAD + "Walk,4000,12,0,0,1\nCar,2000,25,0,3,8\nBus,4000,35,6,1.5,8\n"


def read(text, **answers):
    return propose(Uploads({"city.csv": text.encode()}), answers)


def short_modes(study):
    return [key for key, mode in study.definition.modes.items() if mode.available]


def test_a_city_is_split_and_keeps_its_figures():
    proposal = read(CITY)
    today = evaluate(proposal.study)
    assert today.trips == approx({"walk": 4000, "car": 2000, "bus": 4000})
    assert (today.revenue, today.private_vehicle_km) == approx((6000, 16000))
    # 1 km over 8 km is 12% to the nearest even percent, of each motor mode's trips.
    assert today.segments["short"].trips == approx({"walk": 4000, "car": 240, "bus": 480})
    assert today.segments["long"].trips == approx({"walk": 0, "car": 1760, "bus": 3520})
    assert public_fare_elasticity(proposal.study) == approx(-0.3, rel=1e-4)
    assert proposal.mapping.rows[2].summary == {"ride": 35, "walk": 0, "wait": 6, "cost": 1.5}
    assert "lengths" in [question.key for question in proposal.answered]
    assert "12%" in proposal.study.definition.source


@pytest.mark.parametrize(
    ("rows", "short"),
    [
        ("Walk,40,60,0,0,\nCar,20,20,0,3,", []),
        ("Walk,40,60,0,0,\nCar,20,35,0,3,", []),
        ("Bike,40,20,0,0,\nCar,20,35,0,3,", []),
        ("Walk,40,15,0,0,\nCar,20,25,0,3,", ["walk"]),
        ("Walk,40,15,0,0,2\nCar,20,25,0,3,2", []),
        ("Walk,40,15,0,0,\nBike,5,25,0,0,\nCar,20,25,0,3,", ["walk"]),
        ("Walk,40,15,0,0,1\nBike,5,25,0,0,3\nCar,20,25,0,3,12", ["walk", "bike"]),
    ],
)
def test_only_trips_that_are_plainly_shorter_are_set_apart(rows, short):
    study = read(f"{HEAD}{rows}\nBus,10,30,5,1,\n").study
    assert (short_modes(study), bool(study.definition.segments)) == (short, bool(short))


def test_she_can_refuse_the_split():
    study = read(CITY, lengths="together").study
    assert (short_modes(study), study.definition.segments) == ([], {})
    with pytest.raises(InputError, match="lengths"):
        read(CITY, lengths="perhaps")


def test_a_twin_of_the_bus_draws_from_each_segment_as_a_logit_must():
    # An unnested twin takes p ÷ (1 + p) of every mode, where the bus has the share p.
    short, long = 480 / (4720 + 480), 3520 / (5280 + 3520)
    twin = Scenario(new_modes={"metro": NewMode(like="bus")})
    drawn = rider_sources(read(CITY).study, twin)["metro"]
    assert drawn["walk"] == approx(4000 * short)
    assert drawn["car"] == approx(240 * short + 1760 * long)


@pytest.mark.parametrize(("lengths", "mostly_walkers"), [("split", False), ("together", True)])
def test_a_metro_wins_more_drivers_than_walkers(lengths, mostly_walkers):
    study = read(CITY, lengths=lengths).study
    metro = as_type(study, with_another_mode(study, Scenario()), "new_mode", "metro")
    drawn = rider_sources(study, metro)["new_mode"]
    assert (drawn["walk"] > drawn["car"]) == mostly_walkers


def test_with_one_motor_mode_a_new_mode_still_serves_long_trips():
    study = read(HEAD + "Walk,400,12,0,0,1\nBus,600,35,6,1.5,10\n").study
    twin = Scenario(new_modes={"metro": NewMode(like="bus")})
    assert evaluate(study, twin).segments["long"].trips["metro"] == approx(540 / 2)


def test_a_split_study_is_saved_and_calibrated_like_any_other(tmp_path):
    save_study(read(CITY).study, tmp_path / "city.toml")
    shares = {"walk": 0.42, "car": 0.28, "bus": 0.3}
    assert evaluate(calibrate(load_study(tmp_path / "city.toml"), shares)).shares == approx(shares)


@seed(23)
@settings(max_examples=12, deadline=None)
@given(
    trips=st.tuples(*[st.integers(50, 90_000)] * 4),
    km=st.tuples(st.integers(1, 3), st.integers(1, 9), st.integers(10, 40), st.integers(10, 40)),
    fare=st.integers(1, 20),
)
def test_the_split_keeps_her_totals(trips, km, fare):
    modes = {"walk": (15, 0), "bike": (20, 0), "car": (25, 4), "bus": (35, fare)}
    rows = (
        f"{name},{count},{minutes},0,{cost},{length}\n"
        for (name, (minutes, cost)), count, length in zip(modes.items(), trips, km, strict=True)
    )
    study = read(HEAD + "".join(rows)).study
    today = evaluate(study)
    assert today.segments["long"].trips["walk"] == 0
    assert today.trips == approx(dict(zip(modes, trips, strict=True)))
    assert (today.revenue, today.private_vehicle_km) == approx((trips[3] * fare, trips[2] * km[2]))
    assert public_fare_elasticity(study) == approx(-0.3, rel=1e-4)
