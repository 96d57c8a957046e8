import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import NewMode, Scenario
from core.classical.accessibility.index import Decay, accessibility
from core.classical.accessibility.region import ARRIVING, city_of
from core.classical.accessibility.surface import ILLUSTRATIVE, fit_surface
from core.notes import note
from core.report.classical.accessibility import example_report
from core.storage.cities import san_francisco
from core.storage.library import DATA, bundled_table
from tests.studies import OUTSIDE, needs_outside
from tests.zones.grids import town

NAMES = ["--attractions", "jobs", "--car", "car", "--transit", "transit", "--json"]


@pytest.mark.parametrize(
    ("zones", "figures"),
    [("five", (2.566667, 1.417222, 1.811054)), ("six", (2.882778, 1.573333, 1.832274))],
)
def test_the_lecture_examples(cli, zones, figures):
    name = f"lectures/accessibility_{zones}_zones.csv"
    _, out, _ = cli(
        "access",
        DATA / name,
        DATA / name,
        "--attractions",
        "attractions",
        "--car",
        "car_time",
        "--transit",
        "transit_time",
        "--json",
    )
    assert list(out["zones"]["1"].values()) == approx(figures, abs=1e-6)
    assert [float(f.value) for f in example_report(bundled_table(name), Decay()).figures] == approx(
        figures, abs=1e-4
    )


def test_san_franciscos_ratios():
    ratios = san_francisco().access(Decay()).ratio
    assert (ratios.min(), ratios.max()) == approx((1.1, 5.1), abs=0.05)


@given(
    st.integers(0, 99),
    st.sampled_from(["power:2", "power:1.5", "exponential:0.1", "within:30"]),
    st.booleans(),
)
def test_the_index_is_the_written_sum(seed, decay, own_zone):
    random = np.random.default_rng(seed)
    jobs, chosen = random.uniform(0, 100, 6), random.random(6) < 0.3
    minutes = np.where(random.random((6, 6)) < 0.2, np.nan, random.uniform(0, 60, (6, 6)))
    weigh = {
        "power:2": lambda t: max(t, 1) ** -2,
        "power:1.5": lambda t: max(t, 1) ** -1.5,
        "exponential:0.1": lambda t: np.exp(-0.1 * t),
        "within:30": lambda t: t <= 30,
    }[decay]
    expected = [
        sum(
            jobs[j] * weigh(t * (0.8 if chosen[i] or chosen[j] else 1))
            for j, t in enumerate(row)
            if t == t and (own_zone or i != j)
        )
        for i, row in enumerate(minutes)
    ]
    assert accessibility(jobs, minutes, Decay.parse(decay), own_zone, 0.8, chosen) == approx(
        expected
    )


@pytest.fixture
def access(cli, tmp_path):
    def run(zones, *flags, **times):
        for name, text in {"zones": zones, **times}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        status, out, err = cli(
            "access",
            tmp_path / "zones.csv",
            *(tmp_path / f"{name}.csv" for name in times),
            *NAMES,
            *flags,
        )
        return err if status == 2 else out

    return run


ZONES = "zone,jobs\nB,200\n007,100\n"


def test_square_tables_join_by_label_with_origins_down_the_side(access):
    square = access(ZONES, car=",B,7\n7,10,0\nB,0,5\n", transit="from,007,B\n007,0,20\nB,10,0\n")
    long = access(ZONES, od="Origin,Destination,car,transit\n007,B,10,20\nB,007,5,10\n")
    assert (
        square["zones"]
        == long["zones"]
        == {
            "007": {"car": 2, "transit": 0.5, "ratio": 4},
            "B": {"car": 4, "transit": 1, "ratio": 4},
        }
    )


@pytest.mark.parametrize("marker", ["", "N/A", "inf", "9999", "99999", "32767", "1e20", "0"])
def test_a_zone_that_transit_cannot_leave_has_no_ratio(access, marker):
    out = access(
        ZONES, od=f"o,d,car,transit\n007,B,10,{marker}\nB,007,5,10\n007,007,1,1\nB,B,1,1\n"
    )
    assert out["zones"]["007"] == {"car": 2, "transit": 0, "ratio": None}
    assert out["notes"][1] in {
        str(note("no_path", mode="Transit", closed=1, pairs=4)),
        str(note("zeros_are_no_path", mode="Transit", closed=1, pairs=4, zeros=1)),
    }


def test_a_zero_is_real_beside_other_markers_or_when_the_user_says(access):
    assert (
        access(ZONES, od="o,d,car,transit\n007,B,10,0\nB,007,5,9999\n")["zones"]["007"]["transit"]
        == 200
    )
    assert (
        access(ZONES, "--zeros", "real", od="o,d,car,transit\n007,B,10,0\nB,007,5,9\n")["zones"][
            "007"
        ]["transit"]
        == 200
    )


def test_a_zone_in_only_one_table_is_listed(access):
    out = access(ZONES + "C,50\n", od="o,d,car,transit\n007,B,10,20\nB,007,5,10\nD,B,1,1\n")
    assert out["zones"]["C"] == out["zones"]["D"] == {"car": 0, "transit": 0, "ratio": None}
    assert out["notes"][2:] == [
        str(note("zones_mismatched", zones=["C"], holder="zones.csv", lacker="od.csv")),
        str(note("zones_mismatched", zones=["D"], holder="od.csv", lacker="zones.csv")),
    ]


@pytest.mark.parametrize(
    ("zones", "times", "message"),
    [
        (ZONES + "B,1\n", "o,d,car,transit\nB,7,1,1\n", "zones repeat"),
        (ZONES, "o,d,car,transit\nB,7,1,1\nB,7,2,2\n", "pairs repeat in rows 2 and 3"),
        (ZONES, "o,d,car,transit\nB,7,-4.5,1\n", "negative time for the pair B → 007"),
        (ZONES, "o,d,car,transt\nB,7,1,1\n", "Did you mean 'transt'"),
        (ZONES, "a,b,car,transit\nX,Y,1,1\n", "not laid out as a matrix"),
        (ZONES, "o,d,car,transit\nX,Y,1,1\n", "the same zone ids"),
    ],
)
def test_faults_are_named(access, zones, times, message):
    assert message in access(zones, od=times)


def test_the_illustrative_surface_meets_its_reading_and_a_fit_recovers_it():
    assert ILLUSTRATIVE.share(np.array(5.0), np.array(1.0)) == approx(0.2, abs=0.005)
    ratio, cars = np.random.default_rng(2).uniform(0.2, 3, (2, 30))
    transit = 500 * ILLUSTRATIVE.share(ratio, cars)
    fitted = fit_surface(ratio, cars, transit, 500 - transit)
    assert (fitted.constant, fitted.per_ratio, fitted.per_car) == approx((1.6, -0.2, -2.0))


@needs_outside
@pytest.mark.parametrize("own", ["with", "no"])
@pytest.mark.parametrize(
    ("decay", "name"),
    [("power:2", "inv_square"), ("exponential:0.1", "exp_0.1"), ("within:30", "cum_30")],
)
def test_salt_lake_matches_pysal(cli, decay, name, own):
    folder = OUTSIDE / "salt_lake"
    flags = [
        "--attractions",
        "jobs",
        "--car",
        "car_time",
        "--transit",
        "transit_time",
        "--decay",
        decay,
        "--json",
    ]
    _, out, _ = cli(
        "access", folder / "zones.csv", folder / "od.csv", *flags, *["--own-zone"] * (own == "with")
    )
    reference = pd.read_csv(folder / "accessibility_reference.csv", dtype={"zone": str}).fillna(0)
    for mode in ("car", "transit"):
        assert [out["zones"][zone][mode] for zone in reference.zone] == approx(
            reference[f"{mode}_{name}_{own}_intrazonal"].tolist(), rel=1e-6
        )


def test_origins_may_differ_from_destinations_and_transit_may_stand_alone(cli, tmp_path):
    (tmp_path / "work.csv").write_text("zone,jobs\nJ1,100\nJ2,50\n")
    (tmp_path / "od.csv").write_text(
        "origin,destination,bus\nH1,J1,10\nH1,J2,40\nH2,J1,20\nH2,J2,5\n"
    )
    files = tmp_path / "work.csv", tmp_path / "od.csv"
    flags = "--attractions", "jobs", "--transit", "bus", "--decay", "within:30"
    zones = cli("access", *files, *flags, "--json")[1]["zones"]
    assert (zones["H1"]["transit"], zones["H2"]["transit"]) == (100, 150)
    assert "J1" not in cli("access", *files, *flags)[1]


def test_a_region_gains_access_where_its_line_reaches():
    line = {"stops": ("101", "104"), "speed": 60, "headway": 2, "fare": 1, "catchment": 0.45}
    scenario, study = Scenario(new_modes={"tram": NewMode(like="bus", line=line)}), town()
    # The bus takes 25 minutes everywhere, and the line 3 + 9 + 1.
    access = city_of(study, scenario, ARRIVING).access(Decay("within", 15)).transit
    gain = 800 * (np.pi * 0.45**2) ** 2
    assert access == approx([gain, 0, 0, gain, 0, 0, 0, 0], rel=1e-3)
