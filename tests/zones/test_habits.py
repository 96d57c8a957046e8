"""Regions as other programs write them give the clean region's result, or a question."""

import math

import h5py
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, evaluate
from core.notes import note
from core.zones.markers import blank_markers
from core.zones.names import unit_in
from tests.studies import OUTSIDE, needs_outside, study

PAIRS = pd.DataFrame(
    {
        "origin": np.repeat([1, 2, 3], 3),
        "destination": np.tile([1, 2, 3], 3),
        "car": [0.0, 10, 40, 20, 0, 10, 40, 35, 0],
        "transit": [0.0, 25, 60, 45, 0, 20, 70, 50, 0],
    }
)
ZONES = "zone,jobs\n1,100\n2,200\n3,400\n"
BOTH = ("--car", "car", "--transit", "transit")
CLEAN = [200, 500, 0], [200, 400, 0]  # jobs within 30 minutes, by hand
CUT_OFF = [200, 500, 0], [0, 400, 0]  # with no transit from 1 to 2
ENDS = ["origin", "destination"]


def changed(frame, column, value, row=1):
    return frame.assign(**{column: frame[column].where(frame.index != row, value)})


@pytest.fixture
def access(cli, tmp_path):
    def run(zones=ZONES, flags=BOTH, **files):
        (tmp_path / "zones.csv").write_text(zones)
        paths = []
        for name, held in (files or {"times": PAIRS}).items():
            paths.append(tmp_path / f"{name}.csv" if isinstance(held, pd.DataFrame) else held)
            if isinstance(held, pd.DataFrame):
                held.to_csv(paths[-1], index=False)
        options = "--attractions", "jobs", "--decay", "within:30", "--json"
        status, out, err = cli("access", tmp_path / "zones.csv", *paths, *flags, *options)
        if status:
            return err
        return tuple([zone[mode] for zone in out["zones"].values()] for mode in ("car", "transit"))

    return run


@pytest.mark.parametrize(
    "ends", [("geo_code1", "geo_code2"), ("o_zone_id", "d_zone_id"), ("row", "column"), ("a", "b")]
)
def test_any_two_id_columns_are_the_ends(access, ends):
    assert access(times=PAIRS.rename(columns=dict(zip(ENDS, ends, strict=True)))) == CLEAN


def test_a_destination_that_comes_first_is_still_the_destination(access):
    times = PAIRS.rename(columns={"origin": "home_area", "destination": "work_area"})
    assert access(times=times[["work_area", "home_area", "car", "transit"]]) == CLEAN


@pytest.mark.parametrize(
    "zones",
    [
        "ID,TAZ,jobs\n1,3,400\n2,1,100\n3,2,200\n",
        "ID,ref,jobs\n0,3,400\n1,1,100\n2,2,200\n",
        "MAZ,TAZ,jobs\n11,1,50\n12,1,50\n13,2,200\n14,3,400\n",
    ],
)
def test_the_zone_id_is_the_column_that_matches(access, zones):
    assert access(zones) == CLEAN


def test_a_tie_for_the_zone_id_is_asked(access):
    zones = "ID,ref,jobs\n1,3,400\n2,1,100\n3,2,200\n"
    assert "each of 'ID' and 'ref' could be the zone id" in access(zones)
    assert access(zones, (*BOTH, "--column", "zone=ref")) == CLEAN


def test_a_repeated_zone_or_a_smaller_zones_own_quality_is_not_added_up(access):
    assert "zones repeat" in access(ZONES + "1,60\n")
    zones = "MAZ,TAZ,jobs,park\n11,1,60,1\n12,1,40,2\n13,2,200,1\n14,3,400,1\n"
    assert "'park' differs" in access(zones, ("--car", "car + destination.park"))


def test_one_name_in_several_files(access):
    files = {m: PAIRS[ENDS].assign(time=PAIRS[m]) for m in ("car", "transit")}
    assert access(**files) == CLEAN
    assert access(flags=("--car", "car.time * 1", "--transit", "transit.time"), **files) == CLEAN
    assert "Write car.time or transit.time" in access(flags=("--car", "time"), **files)


def test_a_row_for_each_mode(access):
    assert access(times=PAIRS.melt(ENDS, var_name="mode", value_name="time")) == CLEAN


def test_transit_alone_leaves_the_car_unknown(access):
    assert access(flags=BOTH[2:]) == ([None] * 3, CLEAN[1])


@pytest.mark.parametrize(("unit", "factor"), [("hours", 1 / 60), ("s", 60)])
def test_access_converts_a_unit_once(access, unit, factor):
    times = PAIRS[ENDS].assign(**{f"{m} ({unit})": PAIRS[m] * factor for m in ("car", "transit")})
    assert access(times=times) == CLEAN
    assert access(flags=("--car", f"car / {factor}", *BOTH[2:]), times=times) == CLEAN


@pytest.mark.parametrize(
    "heading", ["time_peak_hour", "second_wait", "speed km/h", "WLK_H", "24 hours"]
)
def test_a_word_that_only_looks_like_a_unit(heading):
    assert unit_in(heading, "minutes") is None


@pytest.mark.parametrize("marker", [-1, -999, -3.4028235e38, -32768, 32767, 2**31 - 1, 999])
def test_a_marker_is_no_path(access, marker):
    assert access(times=changed(PAIRS, "transit", marker)) == CUT_OFF


@pytest.mark.parametrize(("kind", "marker", "na"), [("f4", 0.1, 0.1), ("u1", 255, None)])
def test_omx_markers_of_the_stored_type(access, tmp_path, kind, marker, na):
    with h5py.File(tmp_path / "t.omx", "w") as file:
        for mode in ("car", "transit"):
            values = changed(PAIRS, "transit", marker)[mode].to_numpy(kind)
            file[f"data/{mode}"] = values.reshape(3, 3)
        if na:
            file["data/transit"].attrs["NA"] = na
    flags = ("--car", "car", "--transit", "transit / 10" if kind == "u1" else "transit")
    expected = [400, 500, 300] if kind == "u1" else CUT_OFF[1]
    assert access(flags=flags, times=tmp_path / "t.omx")[1] == expected


def test_a_stray_blank_does_not_make_zeros_real(access):
    assert access(times=changed(changed(PAIRS, "transit", 0), "transit", np.nan, 6)) == CUT_OFF


def test_real_negatives_stay_beside_a_marker():
    values = np.array([-1, -2.5, -9, 3, -999])
    assert (blank_markers(values).values, values[:4].tolist()) == ((-999,), [-1, -2.5, -9, 3])


def region(frame, other, **layout):
    return study(
        files={"od.csv": frame.assign(trips=100).to_csv(index=False).encode()},
        region={"matrices": ["od.csv"], **layout},
        trips="trips",
        attributes={
            "time": {"kind": "in_vehicle_time"},
            "out": {"kind": "out_of_vehicle_time"},
            "cost": {"kind": "cost"},
        },
        terms={key: {"value": key, "coefficient": -0.1} for key in ("time", "out", "cost")},
        modes={"car": {"attributes": {"time": "car"}}, "other": {"attributes": other}},
    )


def by_hand(extra, closed=()):
    gaps = (PAIRS.transit + extra - PAIRS.car).drop(list(closed))
    return approx(sum(100 / (1 + math.exp(0.1 * gap)) for gap in gaps))


def test_a_marker_in_a_fare_closes_the_pair_unless_the_study_says_otherwise():
    frame, bus = changed(PAIRS.assign(fare=2), "fare", -9), {"time": "transit", "cost": "fare"}
    outcome = evaluate(region(frame, bus))
    assert outcome.trips["other"] == by_hand(2, [1])
    assert note("marker_is_no_path", name="fare", markers="-9", pairs=1) in outcome.remarks
    assert evaluate(region(frame, bus, markers={"fare": []})).trips["other"] == by_hand(frame.fare)
    free = evaluate(region(frame, bus, blank_is_zero=["fare"]))
    assert free.trips["other"] == by_hand(frame.fare.clip(0))
    with pytest.raises(InputError, match="no matrix 'fair'"):
        region(frame, bus, markers={"fair": [1]})


def test_a_walk_of_zero_is_no_walk():
    outcome = evaluate(region(changed(PAIRS, "transit", 0), {"out": "transit"}))
    assert outcome.trips["other"] == by_hand(0, [1])


def test_a_study_is_told_of_a_unit_and_never_converted():
    frame = PAIRS.rename(columns={"transit": "bus (seconds)"})
    outcome = evaluate(region(frame, {"time": "bus"}))
    assert outcome.trips["other"] == by_hand(0)
    assert [(own.code, own.values["step"]) for own in outcome.remarks] == [("matrix_unit", "/ 60")]
    assert evaluate(region(frame, {"time": "bus / 60"})).notes == ()


def test_riders_with_no_path_pay_no_fare():
    frame = changed(PAIRS, "transit", np.nan).assign(riders=25)
    bus = {"observed": "riders", "operator": "Us", "attributes": {"time": "transit", "cost": 2}}
    area = study(
        files={"od.csv": frame.to_csv(index=False).encode()},
        region={"matrices": ["od.csv"]},
        pivot=True,
        modes={"car": {"observed": "riders", "attributes": {"time": "car"}}, "bus": bus},
    )
    assert evaluate(area).revenue == approx(8 * 25 * 2)


@needs_outside
def test_roanoke_is_joined_on_its_zone_id(cli):
    folder, car = OUTSIDE / "regions/roanoke", "shortest_path_matrix_time_car"
    flags = "--attractions", "EMP", "--car", car, "--decay", "within:15", "--json"
    _, out, _ = cli("access", folder / "zones.csv", folder / f"{car}.csv", *flags)
    assert out["zones"]["1"]["car"] == 53_228
