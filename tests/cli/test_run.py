import pytest
from pytest import approx


def test_run_prints_json_or_a_table(cli):
    status, out, _ = cli("run", "bay_area", "--scenario", "half_fare", "--json")
    assert (status, out["user_benefit"]) == (0, approx(375.88, abs=0.005))
    assert out["modes"]["transit"] == approx(
        {"share": 0.104266, "trips": 524.35, "revenue": 387.29}, rel=1e-4
    )
    assert "Income under $40,000" in cli("run", "bay_area")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["nowhere.toml"], "Cannot read"), (["bay_area", "--scenario", "half"], "half_fare")],
)
def test_bad_input_exits_with_status_2(cli, arguments, message):
    status, out, err = cli("run", *arguments)
    assert (status, out) == (2, "")
    assert message in err
