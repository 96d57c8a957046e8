"""Strangers' tables for the classical models give the clean table's numbers, or a question."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.classical.diversion.fitted import fit_table
from core.classical.diversion.journeys import pair_form, survey_form
from core.classical.intercity.model import fit_pairs, leave_one_out, predict
from core.classical.intercity.pairs import Options
from core.classical.intercity.reading import mode_names, read_like, read_pairs
from core.classical.intercity.reading import pair_form as city_form
from core.classical.intercity.what_if import what_if
from core.importing.shapes.pairs.pairs import pair_options, read_columns
from core.importing.uploads import Uploads
from core.report.classical.diversion import split_pairs, split_report
from core.report.classical.intercity import validation_report, what_if_report
from core.storage.curves import bundled_curves
from core.storage.library import DATA

CHENNAI = [1.221870, -0.287172, 0.541802, -13.251602]
MODES = ("Rail", "Bus")
CURVES = bundled_curves("illustrative")
# A time ratio of 40 / 20, a cost ratio of 1 and a service ratio of 10 / 4, at middle incomes.
SHARE = 1 / (1 + np.exp(-(4.73 - 1.62 * 2 - 1.40 * np.log(2.5) - 0.27)))
JOURNEY = {"ride": 30, "wait": 10, "fare": 2, "drive": 16, "car_walk": 4, "fuel": 2}


def read(frame, form, answers=None):
    return read_columns(
        Uploads({"mine.csv": frame.to_csv(index=False).encode()}), form, answers or {}
    )


def cities(frame, answers=None):
    reading = read(frame, lambda table: city_form(mode_names(table)), answers)
    if reading.table is None:
        return reading, None
    return reading, read_pairs(reading.table, Options(reading.columns, ("Rail", "Bus")))


def coefficients(pairs):
    return [estimate.value for estimate in fit_pairs(pairs).coefficients.values()]


def chennai():
    return pd.read_csv(DATA / "lectures/chennai.csv")


def sample(name):
    return pd.read_csv(Path(__file__).parent / f"samples/intercity_{name}.csv")


def od(rows=4, **changes):
    places = {"origin": "A", "destination": list("BCDEFGHI")[:rows], "trips": 100}
    return pd.DataFrame(places | JOURNEY | changes)


IN_SECONDS = od(ride=1800, wait=600, drive=960, car_walk=240)


def split(frame, answers=None):
    reading = read(frame, lambda _: pair_form(CURVES.ranges), answers)
    assert reading.table is not None, (reading.problem, reading.interview.open)
    result, notes = split_pairs(reading.table, reading.columns, CURVES, captive=0)
    return (
        result,
        {own.code: own.values for own in notes},
        split_report(result, reading.table, reading.columns),
    )


def asked(frame, answers=None):
    return list(read(frame, lambda _: pair_form(CURVES.ranges), answers).interview.open)


def test_city_pairs_in_german_seconds_and_cents_give_the_lectures_fit():
    frame = chennai()
    strange = pd.DataFrame({"Ziel": frame.destination, "Q": frame.long_distance})
    for mode, name in (("rail", "Bahn"), ("bus", "Bus")):
        strange[f"Fahrten {name}"] = frame[f"{mode}_trips"]
        strange[f"Fahrzeit {name} (s)"] = pd.to_timedelta(frame[f"{mode}_time"] + ":00").dt.seconds
        strange[f"{name} cost (cents/km)"] = frame[f"{mode}_cost"] * 100
    reading, pairs = cities(strange.assign(rail_co2=3))
    assert coefficients(pairs) == approx(CHENNAI, abs=1e-6)
    assert "'Fahrzeit Bahn (s)' is converted from seconds to minutes." in reading.interview.notes
    assert reading.mapping.column("rail_co2").status == "not used"


def test_a_code_is_asked_about_and_a_pair_with_no_trips_is_named_and_left_out():
    frame = chennai()
    frame.loc[26] = ["Coded", 50, 60, "8:00", "9:00", 999, 0.1, 0]
    frame.loc[27] = ["Nowhere", 0, 0, "8:00", "9:00", 0.2, 0.1, 0]
    reading, pairs = cities(frame)
    assert (pairs, list(reading.interview.open)) == (None, ["code:rail_cost:999"])
    _, pairs = cities(frame, {"code:rail_cost:999": "missing"})
    assert coefficients(pairs) == approx(CHENNAI, abs=1e-6)
    (empty,) = pairs.cautions
    assert (empty.code, empty.values) == ("empty_pairs", {"pairs": ["Nowhere"], "rows": "row 29"})
    _, pairs = cities(frame, {"code:rail_cost:999": "real"})
    assert [own.code for own in pairs.cautions] == ["empty_pairs", "number_like_code"]


def test_an_unknown_heading_is_asked_about_and_her_pick_is_used():
    frame = chennai().rename(columns={"bus_time": "Czas 2"})
    assert list(cities(frame)[0].interview.open) == ["field:bus_time"]
    assert coefficients(cities(frame, {"field:bus_time": "Czas 2"})[1]) == approx(CHENNAI, abs=1e-6)


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda frame: frame,
        lambda frame: frame.assign(**{h: frame[h] / 60 for h in ("Rail time", "Bus time")}),
        lambda frame: frame.assign(
            **{f"{m} cost per km": frame.pop(f"{m} cost") / frame["Distance km"] for m in MODES}
        ),
    ],
)
def test_a_validation_file_is_read_as_its_fit_was_unless_it_plainly_differs(rewritten):
    fitted = cities(sample("fit"))[1]
    upload = read(rewritten(sample("validation")), lambda _: city_form(MODES))
    others = read_like(fitted, upload.table, upload.columns)
    assert predict(fit_pairs(fitted), others).mean_miss == approx(0.01, abs=0.005)


def test_every_answer_from_an_unsound_equation_says_so():
    pairs = cities(sample("wrong_sign"))[1]
    fit = fit_pairs(pairs)
    assert "equation_unsound" in what_if_report(fit, what_if(fit, pairs, {}), True).codes
    assert "equation_unsound" in validation_report(fit, leave_one_out(pairs), "").codes


def test_no_path_goes_by_car_no_trips_is_left_out_and_the_rest_add_up():
    frame = od(5, ride=[30, None, 30, 0, 30], fare=[2, None, 2, 0, 2])
    result, notes, answer = split(frame.assign(trips=[100, 50, 0, 10, 7], drive=[16] * 4 + [None]))
    assert result["destination"].tolist() == ["B", "C", "E", "F"]
    assert result["car_trips"] == approx([100 - 100 * SHARE, 50, 10, np.nan], nan_ok=True)
    assert notes["pairs_without_transit"] == {"pairs": "A → C and A → E"}
    assert notes["pairs_without_trips"] == {"pairs": "A → D"}
    assert f"{100 * SHARE:.0f} of 160 trips" in answer.headline
    assert answer["unsplit"].value == 7


@pytest.mark.parametrize(
    ("frame", "answers", "shares"),
    [
        (
            od(ride=1800, fare=200).rename(columns={"ride": "ride (s)", "fare": "fare_cents"}),
            {},
            [1] * 4,
        ),
        (od(drive=16 / 60).rename(columns={"drive": "Car time [h]"}), {}, [1] * 4),
        (od(wait=20).rename(columns={"wait": "Bus headway"}), {}, [1] * 4),
        (od(transit_time=40), {}, [1] * 4),
        (IN_SECONDS, {"unit:long": "seconds"}, [1] * 4),
        (od(Nr=[1, 2, 3, 4]).drop(columns="fare"), {"all:fare": "2"}, [1] * 4),
        (od(trip_id=[1001, 1002, 1004, 1005]), {}, [1] * 4),
        (
            od().rename(columns={"drive": "Car driver's time"}),
            {"field:drive": "Car driver's time"},
            [1] * 4,
        ),
        (od(ride=[30, 30, 30, 999]), {"code:ride:999": "no_path"}, [1, 1, 1, 0]),
        (od(fare=[2, 2, 2, -9]), {"code:fare:-9": "missing"}, [1] * 3),
        (od(transfer=[0, 0, 0, None]), {"blank:transfer": "zero"}, [1] * 4),
        (od().drop(columns="fare"), {"all:fare": "2"}, [1] * 4),
        (od(wait=6, bus_walk=4), {"column:bus_walk": "walk_to"}, [1] * 4),
    ],
)
def test_pairs_give_the_clean_split_after_just_these_questions(frame, answers, shares):
    assert asked(frame) == list(answers)
    assert split(frame, answers)[0]["transit_share"] == approx(SHARE * np.array(shares))


@pytest.mark.parametrize(
    ("frame", "answers"),
    [
        (IN_SECONDS, {"unit:times": "seconds"}),
        (od(x=30).drop(columns="ride"), {"field:ride": "x"}),
        (od(oil=9), {"field:oil": "(none)"}),
        (od(ride=5, x=1800), {"column:x": "ride,Transit,seconds"}),
        (od(x=30, y=7).drop(columns="ride"), {"field:ride": "y", "column:x": "ride,transit"}),
        (od(fare=1.5, x=50), {"column:x": "cost,Transit,cents"}),
        (od(fuel=1, x=2), {"column:x": "parking,Car,return"}),
        (od(oil=9), {"column:oil": "unused"}),
    ],
)
def test_what_she_says_unasked_is_used_in_its_stored_form_and_in_the_mappings(frame, answers):
    assert split(frame, answers)[0]["transit_share"] == approx([SHARE] * 4)


def test_the_mapping_has_a_row_for_each_mode_and_outlives_a_refusal():
    form = pair_form(CURVES.ranges)
    mapping = read(od(), lambda _: form).mapping
    assert {row.name: row.summary for row in mapping.rows} == {
        "Transit": {"ride": 30, "walk": 0, "wait": 10, "cost": 2},
        "Car": {"ride": 16, "walk": 4, "wait": 0, "cost": 2},
    }
    assert mapping.common("trips") == ["trips"]
    refused = read(od(x=3), lambda _: form, {"column:x": "wait,Car"})
    assert refused.problem and refused.table is None
    assert refused.mapping.column("x").status == "not used"


def test_a_row_number_is_neither_taken_for_the_trips_nor_offered_as_a_time():
    frame = od(x=[30, 20, 35, 30]).drop(columns=["trips", "ride"]).assign(**{"Trip": range(1, 5)})
    mapping = read(frame, lambda _: pair_form(CURVES.ranges)).mapping
    assert [list(doubt.options) for doubt in mapping.doubts] == [["x"]]
    assert mapping.common("trips") == []


@pytest.mark.parametrize(
    ("way", "variables"), [("per_trip", ["time", "cost"]), ("unused", ["time"])]
)
def test_whole_fares_with_no_distances_are_a_doubt_with_a_way_on(way, variables):
    frame = sample("no_distance")
    upload = read(frame, lambda _: city_form(MODES))
    assert pair_options(upload) is None and way in upload.interview.open["fares"].options
    upload = read(frame, lambda _: city_form(MODES), {"fares": way})
    pairs = read_pairs(upload.table, pair_options(upload))
    assert list(pairs.values) == variables
    if way == "per_trip":
        assert pairs.values["cost"] == approx(frame["Rail fare"] - frame["Bus fare"])
        assert pairs.fare_basis == "per trip"


def test_curves_are_fitted_without_the_pairs_that_transit_cannot_make():
    ride = np.linspace(10, 60, 30)
    transit = 1000 / (1 + np.exp(-(2 - 1.1 * ride / 20)))
    frame = pd.DataFrame(
        {"ride": ride, "drive": 20, "transit_trips": transit, "car_trips": 1000 - transit}
    )
    frame.loc[30] = [None, 20, 0, 500]
    reading = read(frame, lambda _: survey_form())
    curves = fit_table(reading.table, reading.columns)
    assert curves.coefficients == approx({"constant": 2, "time_ratio": -1.1})
