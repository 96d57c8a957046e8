import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError
from core.classical.diversion.curves import tabulated, transit_share
from core.classical.diversion.fitted import fit_table
from core.classical.diversion.journeys import EXAMPLE, SURVEY_FIELDS, Journeys, journey
from core.formats.reader import read_table
from core.report.classical.diversion import example_pairs, working_lines
from core.storage.curves import bundled_curves
from core.tables.matching import match_columns
from core.tables.table import Table


def at(time, cost=1.0, service=1.2, income=0):
    ratios = {"time_ratio": time, "cost_ratio": cost, "service_ratio": service}
    return Journeys({key: np.array([value]) for key, value in ratios.items()}, np.array([income]))


def test_the_three_ratios():
    ratios = {key: value[0] for key, value in journey(EXAMPLE, "low").ratios.items()}
    assert ratios == approx(
        {"time_ratio": 48 / 24, "cost_ratio": 2 / (2.4 / 1.2), "service_ratio": 14 / 6}
    )


def test_the_illustrative_family_is_within_reach_of_all_nine_readings():
    curves = bundled_curves("illustrative")
    assert len(curves.points.share) == 9
    assert curves.share(curves.points.journeys) == approx(curves.points.share, abs=0.026)


def test_the_bay_area_fit():
    curves = bundled_curves("bay_area")
    assert list(curves.coefficients.values()) == approx(
        [1.364, -1.017, -1.213, -0.660, -0.096, -0.472], abs=5e-4
    )
    assert (curves.points.people.sum(), curves.points.people @ curves.points.share) == approx(
        (3143, 360)
    )
    assert curves.points.share[:5] == approx([0.62, 0.59, 0.25, 0.07, 0.02], abs=0.005)


def test_the_intervals_are_wilsons():
    from statsmodels.stats.proportion import proportion_confint

    points = bundled_curves("bay_area").points
    low, high = proportion_confint(points.share * points.people, points.people, method="wilson")
    assert [*points.low, *points.high] == approx([*low, *high], abs=1e-6)


@pytest.mark.parametrize(
    ("time", "service", "share"),
    [(2, 2.3, 0.40), (1.5, 1.2, 0.70), (2, (1.2 * 2.3) ** 0.5, 0.525), (9, 1.2, 0.5)],
)
def test_the_toronto_panel_is_interpolated(time, service, share):
    assert bundled_curves("toronto").share(at(time, service=service))[0] == approx(share)


def test_captives_are_set_apart_first():
    assert transit_share(bundled_curves("toronto"), at(2, service=2.3), 0.25)[0] == approx(
        0.25 + 0.75 * 0.4
    )


def test_what_cannot_be_read_or_lies_outside_is_said():
    curves = bundled_curves("illustrative")
    for parts, code in [
        ({"parking_delay": 0, "car_walk": 0}, "no_service_ratio"),
        ({"fare": 0}, "ratio_of_zero"),
    ]:
        trip = journey(EXAMPLE | parts, "low")
        assert np.isnan(curves.share(trip)[0])
        assert code in [own.code for _, own in curves.remarks(trip)]
    assert curves.remarks(at(7))[0][1].code == "ratio_extrapolated"
    assert curves.remarks(journey(EXAMPLE, "low")) == []


def test_an_agencys_table_with_incomes():
    rows = "".join(
        f"{income},{time},{start - 10 * time}\n"
        for income, start in (("low", 80), ("middle", 60), ("high", 40))
        for time in (1, 3)
    )
    assert tabulated(read_table(f"Income,TTR,Transit %\n{rows}".encode()), "").share(
        at(2, income=2)
    )[0] == approx(0.2)
    with pytest.raises(InputError, match="rows 2 and 3 give the same point"):
        tabulated(read_table(b"TTR,share\n1,50\n1,40\n2,10\n"), "")


def test_curves_are_recovered_from_pair_counts():
    time, service = np.random.default_rng(3).uniform(0.8, 4, (2, 40))
    transit = 1000 / (1 + np.exp(-(2 - 1.1 * time - 0.6 * np.log(service))))
    table = Table.from_frame(
        pd.DataFrame(
            {"TTR": time, "SR": service, "transit_trips": transit, "car_trips": 1000 - transit}
        )
    )
    curves = fit_table(table, match_columns(table, SURVEY_FIELDS))
    assert curves.coefficients == approx({"constant": 2, "time_ratio": -1.1, "service_ratio": -0.6})


def test_divert_splits_each_row(cli, tmp_path):
    (tmp_path / "pairs.csv").write_bytes(example_pairs().to_csv())
    status, out, _ = cli(
        "divert", tmp_path / "pairs.csv", "--json", "--out", tmp_path / "split.csv"
    )
    share = 1 / (1 + np.exp(-(4.73 - 1.62 * 2 - 1.40 * np.log(14 / 6))))
    assert (status, out["rows"][0]["destination"], out["rows"][0]["transit_trips"]) == (
        0,
        "B",
        approx(1000 * share),
    )
    assert pd.read_csv(tmp_path / "split.csv")[["Transit trips", "Car trips"]].sum(
        axis=1
    ).tolist() == approx([1000, 1000])


def test_the_working_can_be_followed_by_hand():
    lines = working_lines(bundled_curves("illustrative"), EXAMPLE | {"captive": 20}, "low")
    assert lines[0].endswith("(34 + 2 + 5 + 4 + 3) ÷ (18 + 3 + 3) = 2.000.")
    odds, share, whole = (
        float(x.rpartition("= ")[2].rstrip("%.").replace("−", "-")) for x in lines[3:]
    )
    assert share == approx(100 / (1 + np.exp(-odds)), abs=0.06)
    assert whole == approx(20 + 0.8 * share, abs=0.1)
