import io

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, NewMode, Scenario, evaluate, limits
from core.analysis.places import places, trips_by_market
from core.fitting.calibrate import calibrate
from core.fitting.estimate import estimate
from core.formats import exports
from core.formats.exports import export_trips, trips_bytes
from core.formats.matrices import read_matrices
from core.logit.notes import data_notes
from core.logit.runnable import runnable
from core.notes import note
from core.report.places import files_read, paths_read
from core.report.report import Report
from core.storage.library import open_published
from core.study.expressions import parse
from core.zones import network
from core.zones.network import Network
from core.zones.zones import Zones
from tests.studies import OUTSIDE, needs_outside, study

TODAY = Scenario()
HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])
NESTS = {"public": {"members": ["bus", "rail"], "coefficient": 0.6}}


def pairs(size=6, seed=0):
    random, ids = np.random.default_rng(seed), 10 * np.arange(1, size + 1)
    frame = pd.DataFrame({"origin": ids.repeat(size), "destination": np.tile(ids, size)})
    for mode, gaps in (("car", 0.1), ("bus", 0.3), ("rail", 0.5)):
        frame[f"{mode}_min"] = np.where(
            random.random(size**2) < gaps, np.nan, random.uniform(5, 60, size**2).round(1)
        )
        frame[f"by_{mode}"] = random.integers(0, 6, size**2) * frame[f"{mode}_min"].notna()
    return frame.assign(
        trips=random.integers(1, 50, size**2), fare=random.uniform(0, 3, size**2).round(2)
    )


def modes(parking="destination.parking", available=False):
    costs = {"car": parking, "bus": "fare", "rail": "fare + 1"}
    return {
        mode: {
            "attributes": {"time": f"{mode}_min", "cost": cost},
            "observed": f"by_{mode}",
            "operator": None if mode == "car" else "Us",
        }
        | ({"available": f"{mode}_min > 0"} if available else {})
        for mode, cost in costs.items()
    }


def region(frame, order=slice(None), matrix=None, layout=(), **keys):
    zones = (
        pd.DataFrame({"zone": frame.origin.unique()})
        .assign(parking=lambda z: z.zone % 7)
        .iloc[order]
    )
    files = {
        "zones.csv": zones.to_csv(index=False).encode(),
        "od": matrix or frame.to_csv(index=False).encode(),
    }
    named = {"zones": "zones.csv", "matrices": ["od"]} | dict(layout)
    return study(
        files=files, **{"region": named, "modes": modes(), "nests": NESTS, "trips": "trips"} | keys
    )


def omx(lookups=(), **matrices):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for name, values in matrices.items():
            file[f"data/{name}"] = values
        for name, ids in dict(lookups).items():
            file[f"lookup/{name}"] = ids
    return buffer.getvalue()


def by_pair(area, scenario=TODAY):
    return trips_by_market(area, runnable(area, scenario), slice(None))


def figures(outcome):
    return [*outcome.trips.values(), outcome.unserved_trips, outcome.revenue, outcome.user_benefit]


@settings(max_examples=15)
@given(st.integers(0, 99), st.permutations(range(6)))
def test_a_region_is_the_same_as_its_pairs_in_a_table_in_any_zone_order(seed, order):
    frame = pairs(seed=seed)
    table = study(
        frame.assign(parking=frame.destination % 7),
        modes=modes("parking", True),
        nests=NESTS,
        trips="trips",
    )
    area = region(frame, list(order))
    assert figures(evaluate(area, HALF_FARE)) == approx(figures(evaluate(table, HALF_FARE)))
    assert by_pair(area, HALF_FARE).sum(axis=0).ravel() == approx(frame.trips.to_numpy())


def test_float32_blocks_on_all_cores_agree_with_float64(monkeypatch):
    monkeypatch.setattr("core.zones.region.Region.block", 65_536)
    frame = pairs(330)
    data = omx(
        {"taz": frame.origin.unique()},
        **{name: frame[name].to_numpy().reshape(330, 330) for name in frame.columns[2:]},
    )
    quick = region(frame, matrix=data)
    monkeypatch.setattr(network, "MANY", 10**9)
    monkeypatch.setattr("core.zones.region.MANY", 10**9)
    exact = region(frame, matrix=data)
    assert (quick.markets.dtype, exact.markets.dtype, len(quick.markets.blocks())) == (
        np.float32,
        np.float64,
        2,
    )
    assert figures(evaluate(quick, HALF_FARE)) == approx(
        figures(evaluate(exact, HALF_FARE)), rel=2e-6
    )
    assert evaluate(calibrate(quick, {"bus": 0.4})).shares["bus"] == approx(0.4, abs=1e-6)


def test_omx_rows_follow_its_lookup_not_their_position():
    frame, order = pairs(), [3, 0, 5, 1, 4, 2]
    matrices = {
        name: frame[name].fillna(99999).to_numpy().reshape(6, 6)[np.ix_(order, order)]
        for name in frame.columns[2:]
    }
    data = omx({"district": [1, 1, 2, 2, 3, 3], "no": frame.origin.unique()[order]}, **matrices)
    assert figures(evaluate(region(frame, matrix=data))) == approx(figures(evaluate(region(frame))))


def test_a_marker_in_a_fare_is_never_added_up_and_a_large_fare_is():
    frame = pairs().fillna(20)
    marked = region(frame.assign(fare=frame.fare.where(frame.index != 1, 99999)))
    assert by_pair(marked)[1:3, 0, 1].tolist() == [0, 0]
    assert evaluate(marked).remarks[0] == note(
        "blank_closes_timed_path", mode="Bus", name="fare", pairs=1
    )
    terms = {"cost": {"value": "cost", "coefficient": -1e-5}}
    assert evaluate(region(frame.assign(fare=8000 + 4000 * frame.fare), terms=terms)).notes == ()


def test_setting_a_time_opens_no_path():
    frame = pairs()
    faster = Scenario(changes=[Change(mode="rail", attribute="time", set=5)])
    assert ((by_pair(region(frame), faster)[2] > 0).ravel() == frame.rail_min.notna()).all()
    assert paths_read(region(frame))[2] == str(
        note("no_path", mode="Rail", closed=frame.rail_min.isna().sum(), pairs=36)
    )


@pytest.mark.parametrize(
    ("limit", "inside"),
    [
        ({"destinations": [20]}, "destination == 20"),
        ({"origins": [20, 30]}, "origin in (20, 30)"),
        ({"origins": [10, 20], "destinations": [10, 20]}, "origin <= 20 and destination <= 20"),
        ({"where": "origin.parking > 3 and fare < 2"}, "origin % 7 > 3 and fare < 2"),
    ],
)
def test_a_limited_change_or_mode_touches_only_its_markets(limit, inside):
    frame = pairs().fillna(20)
    area, mask = region(frame), frame.eval(inside).to_numpy().reshape(6, 6)
    charge = {"mode": "car", "attribute": "cost", "add": 5}
    expected = np.where(mask, by_pair(area, Scenario(changes=[Change(**charge)])), by_pair(area))
    assert by_pair(area, Scenario(changes=[Change(**charge, **limit)])) == approx(expected)
    assert (
        (by_pair(area, Scenario(new_modes={"tram": NewMode(like="bus", **limit)}))[3] > 0) == mask
    ).all()


def test_half_fare_below_an_income():
    survey = open_published("bay_area")
    half = Change(mode="transit", attribute="cost", multiply=0.5, where="income < 40")
    gains = [s.user_benefit for s in evaluate(survey, Scenario(changes=[half])).segments.values()]
    assert gains == approx(
        [evaluate(survey, "half_fare").segments["low_income"].user_benefit, 0, 0]
    )


@pytest.mark.parametrize(
    "segments", [{}, {str(n): {"share": 0.5, "values": {"income": n}} for n in (1, 5)}]
)
def test_pivoting_reproduces_each_pair_and_zeros_stay_zero(segments):
    frame = pairs()
    terms = {"cost": {"value": "cost / income" if segments else "cost", "coefficient": -0.5}}
    area, observed = (
        region(frame, pivot=True, segments=segments, terms=terms),
        frame[["by_car", "by_bus", "by_rail"]].to_numpy().T,
    )
    assert by_pair(area)[:3].reshape(3, -1) == approx(observed, abs=1e-7)
    after = by_pair(area, HALF_FARE.but(new_modes={"tram": NewMode(like="bus")}))
    assert ((after[3].ravel() > 0) == (observed[1] > 0)).all()
    zeros = sum(
        ((frame[f"by_{m}"] == 0) & frame[f"{m}_min"].notna() & observed.any(axis=0)).sum()
        for m in ("car", "bus", "rail")
    )
    assert evaluate(area).remarks[0].values["cases"] == zeros


def test_pivoting_is_the_incremental_logit():
    frame = pairs()
    weights = frame[["by_car", "by_bus", "by_rail"]].assign(
        by_bus=frame.by_bus * np.exp(0.1 * frame.fare)
    )
    expected = (
        weights.by_bus / weights.sum(axis=1) * (frame.by_car + frame.by_bus + frame.by_rail)
    ).sum()
    assert evaluate(region(frame, pivot=True, nests={}), HALF_FARE).trips["bus"] == approx(expected)


@pytest.mark.parametrize(("fare", "leads"), [(np.nan, "blank_closes_timed_path"), (2, None)])
def test_a_probable_misreading_leads_and_a_mere_account_never_does(fare, leads):
    frame = pairs().fillna({"rail_min": 99999})
    frame.loc[1, "fare"] = fare
    study = region(frame)
    report = Report("", notes=data_notes(study))
    (marker,) = (own for own in report.notes if own.code == "marker_is_no_path")
    assert str(marker) in files_read(study)
    assert (report.caveat and report.caveat.code) == leads


def test_observed_trips_with_no_path_are_kept_and_said():
    frame = pairs().assign(by_rail=2)
    outcome = evaluate(region(frame, pivot=True))
    assert (outcome.trips["rail"], np.isfinite(outcome.revenue)) == (approx(72), True)
    assert outcome.remarks[-1] == note("pathless_trips", trips=2 * frame.rail_min.isna().sum())


def test_trips_by_mode_are_estimated_from_as_counts():
    frame = pairs()
    frame[["by_car", "by_bus", "by_rail"]] = by_pair(region(frame))[:3].reshape(3, -1).T
    found = {name: c.value for name, c in estimate(region(frame)).coefficients.items()}
    assert found == approx(
        {"time": -0.03, "cost": -0.2, "constant.bus": 0, "constant.rail": 0, "nest.public": 0.6},
        abs=1e-4,
    )


def test_the_map_pairs_and_bands_add_up_to_the_outcome():
    city = open_published("san_francisco")
    scenario = city.scenario("cordon_charge")
    found, after = places(city, scenario, "car"), evaluate(city, scenario)
    assert (found.by_origin[1].sum(), found.by_destination[1].sum()) == approx(
        [after.trips["car"]] * 2
    )
    assert found.by_band[1].sum(axis=0) == approx(list(after.trips.values()))
    assert found.pairs[0][3] - found.pairs[0][2] == approx(
        (by_pair(city, scenario) - by_pair(city))[0].min()
    )


def test_exports_carry_the_zones_and_every_trip(cli, tmp_path):
    import openmatrix

    area = region(pairs())
    export_trips(area, tmp_path / "trips.omx", HALF_FARE)
    with openmatrix.open_file(str(tmp_path / "trips.omx")) as file:
        assert (list(file.mapping("zone")), tuple(file.shape())) == (
            [10, 20, 30, 40, 50, 60],
            (6, 6),
        )
        assert np.array(file["bus"]) == approx(by_pair(area, HALF_FARE)[1])
        assert "bus" in file.list_matrices()
    long = pd.read_csv(io.BytesIO(trips_bytes(area, HALF_FARE, ".csv"))).set_index(
        ["origin", "destination"]
    )
    assert long.sum(axis=1).to_dict() == approx(
        pairs().set_index(["origin", "destination"]).trips.to_dict()
    )
    assert (
        cli("run", "san_francisco", "--scenario", "new_line", "--out", tmp_path / "sf.csv")[0] == 0
    )
    assert pd.read_csv(tmp_path / "sf.csv").iloc[:, 2:].sum().sum() == approx(8871)


def test_a_failed_export_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    (tmp_path / "trips.csv").write_text("last week's")
    monkeypatch.setattr(exports, "trips_by_market", full_disk)
    with pytest.raises(InputError, match="Cannot write"):
        export_trips(region(pairs()), tmp_path / "trips.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["last week's"]


SQUARE = np.ones((6, 6))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (omx(a=SQUARE, b=np.ones((5, 5))), "'b' is 5 × 5, and 'a' is 6 × 6"),
        (omx(a=np.ones((6, 5))), "must be square"),
        (omx(a=np.ones((5, 5))), "5 zones and no lookup.*zone table has 6"),
        (omx(a=SQUARE), "not numbered 1 to 6.*'lookup' option"),
        (omx({"no": np.arange(6) + 100}, a=SQUARE), "does not hold the zone table's ids"),
        (omx(a=h5py.ExternalLink("other.h5", "/x")), "link to data elsewhere"),
        (omx(), "no matrices"),
        (omx(a=SQUARE)[:900], "cannot be read as OMX"),
        (b"origin,destination,trips\nA,B,1\n", "same zone ids"),
        (pairs(7).to_csv(index=False).encode(), "trips to or from zones that are missing. Zone 70"),
    ],
    ids=range(10),
)
def test_mismatched_shapes_and_zones_are_refused_with_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        evaluate(region(pairs(), matrix=data))


def test_too_many_zones_are_refused_before_reading():
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.create_dataset("data/time", (limits.ZONES + 1,) * 2, "f4", chunks=True)
    with pytest.raises(InputError, match="10,001 zones; the limit is 10,000"):
        read_matrices(buffer.getvalue(), "huge.omx")


def test_a_zone_that_does_not_exist_is_named():
    with pytest.raises(InputError, match=r"changes\[1\]: There is no zone 99"):
        evaluate(
            region(pairs()),
            Scenario(changes=[Change(mode="car", attribute="cost", add=1, origins=[99])]),
        )


def outside(name, formula):
    (source,) = read_matrices(OUTSIDE / name, name)
    with h5py.File(OUTSIDE / name) as file:
        raw = file["data"][parse(formula).names[0].text][()]
    return source.labels, Network(Zones(source.labels), [source]).paths(parse(formula)).open, raw


@needs_outside
def test_other_softwares_omx_files():
    zones, is_open, raw = outside("omx/visum_example.omx", "IVT")
    assert (len(zones), zones[0], zones[-1], (is_open == (raw < 999999)).all()) == (
        485,
        "4071",
        "4648",
        True,
    )
    zones, is_open, raw = outside("omx/mtc_25_zones.omx", "WLK_LRF_WLK_TOTIVT__AM / 100")
    assert zones[0] == "1" and (is_open == ((raw > 0) | np.eye(25, dtype=bool))).all()
    assert outside("omx/omxr_skims.omx", "DIST")[0] == [str(n) for n in range(1, 26)]


@needs_outside
def test_salt_lakes_commuters_with_neither_mode_are_unserved():
    files = {name: (OUTSIDE / "salt_lake" / name).read_bytes() for name in ("zones.csv", "od.csv")}
    both = {mode: {"attributes": {"time": f"{mode}_time"}} for mode in ("car", "transit")}
    county = study(
        files=files,
        region={"zones": "zones.csv", "matrices": ["od.csv"]},
        modes=both,
        trips="commuters",
    )
    assert evaluate(county).unserved_trips == 5282
