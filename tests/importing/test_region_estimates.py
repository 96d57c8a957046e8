import numpy as np
import pytest
from pytest import approx

from core import InputError, evaluate
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.profile import profiles
from tests.zones.grids import ZONES, geojson, pairs, shapefiles, squares

TRIPS = {"od.csv": pairs("car,bus", lambda i, j: f"{30 + int(i) % 3},{10 + int(j) % 4}")}
COUNTS = {"role:car": "trips", "estimate": "usual", "fare": "2", "km:Car": "0.2"}
TIMES = {
    "od.csv": pairs("car_time,bus_time", lambda i, j: f"{(t := 3 * abs(int(i) - int(j)))},{2 * t}"),
    "zones.csv": "\n".join(
        [
            "zone,residents,jobs",
            *(f"{z},{100 * n + 100},{900 - 100 * n}" for n, z in enumerate(ZONES)),
        ]
    ).encode(),
}
GRAVITY = {"origins": "residents", "destinations": "jobs", "trips": "7200", "mean": "9"}
GRAVITY |= {"share:Bus": "20", "fare": "2"}


def read(files, answers):
    return propose(Uploads(files), answers)


@pytest.mark.parametrize("outlines", [geojson, shapefiles])
def test_trips_and_boundaries_give_estimated_times_that_say_so(outlines):
    files = TRIPS | outlines()
    assert "estimate" in [q.key for q in read(files, {"role:car": "trips"}).questions]
    study = read(files, COUNTS).study
    today = evaluate(study)
    assert today.trips == approx({"car": 1984, "bus": 736})
    longest = profiles(study)["bus"].attributes["ride"].max()
    assert longest == approx(1.3 * 10**0.5 / 18 * 60, rel=1e-3)
    assert "estimated from straight-line" in " ".join(today.notes)
    assert study.definition.attributes["ride"].label == "Estimated riding"


def test_her_own_speeds_are_used_and_coordinates_stand_in_for_boundaries():
    rows = (
        f"{z},{box.centroid.x},{box.centroid.y}" for z, box in zip(ZONES, squares(), strict=True)
    )
    files = TRIPS | {"zones.csv": "\n".join(["zone,x,y", *rows]).encode()}
    own = {"speed:Car": "40", "walk:Car": "0", "speed:Bus": "13", "walk:Bus": "5", "wait:Bus": "4"}
    answers = COUNTS | own | {"estimate": "own", "cost:Bus": "1.5"}
    assert [question.key for question in read(files, answers).questions] == ["crs"]
    bus = profiles(read(files, answers | {"crs": "metres"}).study)["bus"]
    assert (bus.attributes["ride"].max(), bus.typical("wait"), bus.typical("cost")) == approx(
        (6 * 10**0.5, 4, 1.5)
    )


def test_two_properties_that_both_fit_are_a_question():
    both = geojson(properties=lambda n: {"old": ZONES[-1 - n], "new": ZONES[n]})
    (question,) = read(TRIPS | both, {"role:car": "trips"}).questions[:1]
    assert list(question.options) == ["old", "new", "none"]
    study = read(TRIPS | both, COUNTS | {question.key: "new"}).study
    assert study.markets.geography.joined_by == "new"


def test_times_and_zone_counts_give_synthetic_trips_with_her_totals():
    study = read(TIMES, GRAVITY).study
    trips, minutes = map(study.markets.network.matrix, ("synthetic_trips", "car_time"))
    assert trips.sum(axis=1) == approx(200 * np.arange(1, 9))
    assert trips.sum(axis=0) == approx(7200 * np.arange(9, 1, -1) / 44, rel=1e-5)
    assert np.average(minutes, weights=trips) == approx(9, rel=1e-5)
    assert evaluate(study).shares["bus"] == approx(0.2)
    assert "synthetic" in " ".join(evaluate(study).notes)


def test_a_mean_that_the_zones_cannot_give_says_what_they_can():
    with pytest.raises(InputError, match="Give one between"):
        read(TIMES, GRAVITY | {"mean": "60"})
