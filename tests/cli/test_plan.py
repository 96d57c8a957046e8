import pytest
from pytest import approx

LEVERS = ["--lever=fare:bus=0:2", "--lever=frequency:bus=0.5:3", "--lever=charge:car=0:100"]


@pytest.mark.parametrize(
    ("flags", "setting", "share", "millions"),
    [
        ("", (0.537, 1.028, 29.1), 0.295, 49.32),
        ("--public-share 30%", (0.532, 1.046, 36.1), 0.3, 48.05),
        ("--public-share 0.3 --budget 20e6", (0.436, 1.069, 28.0), 0.306, 54.99),
    ],
)
def test_plan_matches_an_independent_search(cli, flags, setting, share, millions):
    _, out, _ = cli("plan", "city_corridor", *LEVERS, *flags.split(), "--json")
    assert tuple(map(round, out["levers"].values(), (3, 3, 1))) == setting
    assert round(out["public_share"], 3) == share
    assert round(out["yearly"]["net_benefit"] / 1e6, 2) == millions


def test_the_written_package_runs(cli, tmp_path):
    status, out, _ = cli("plan", "city_corridor", *LEVERS, "--out", tmp_path / "s.toml")
    assert status == 0 and "Bus fare −46.3%" in out
    _, out, _ = cli("run", tmp_path / "s.toml", "--scenario", "best_package", "--json")
    assert out["yearly"]["net_benefit"] == approx(49.32e6, rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "from 1 to 6 levers"),
        ("--lever fare:buss=0:2", "Did you mean 'fare:bus'"),
        ("--lever fare:bus=2:0", "the lower first"),
        ("--lever fare:bus=0:inf", "two numbers"),
        ("--lever frequency:bus=0:2", "from 0.01"),
        ("--lever fare:bus=0:2 --budget nan", "is not an amount"),
        ("--lever fare:bus=0:2 --public-share 30", "0.3 or 30%"),
        ("--lever fare:bus=0:2 --public-share 0.6", "No package reaches 60.0%"),
    ],
)
def test_bad_or_impossible_requests_exit_with_status_2(cli, flags, message):
    status, out, err = cli("plan", "city_corridor", *flags.split())
    assert (status, out) == (2, "")
    assert message in err
