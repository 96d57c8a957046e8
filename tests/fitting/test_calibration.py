import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import InputError, NewMode, Scenario, brief, estimate, evaluate, load_study
from core.editing.revise import revise
from core.fitting.calibrate import calibrate, recalibrated
from core.fitting.cost_weight import with_fare_elasticity
from core.logit.elasticities import fare_elasticities
from core.storage.library import open_published
from tests.studies import MODES, study

CAPTIVE = open_published("captive_corridor")


@settings(max_examples=20)
@given(
    st.sampled_from(["two_wheeler_and_bus", "captive_corridor", "bay_area"]),
    st.lists(st.floats(-3, 3), min_size=6, max_size=6),
)
def test_any_reachable_shares_are_hit(key, constants):
    start = open_published(key)
    names = (f"constant.{mode}" for mode in start.definition.modes)
    targets = evaluate(start.with_coefficients(dict(zip(names, constants, strict=False)))).shares
    calibrated = calibrate(start, targets)
    assert evaluate(calibrated).shares == approx(targets, abs=1e-8)
    assert next(iter(calibrated.definition.modes.values())).constant == approx(0, abs=1e-12)


@pytest.mark.parametrize(("constant", "scale"), [(900, 1), (-900, 1), (3, 0.02)])
def test_from_a_hopeless_start_or_in_a_tight_nest(constant, scale):
    start = study(
        modes=MODES | {"tram": {"constant": constant}},
        nests={"n": {"members": ["bus", "tram"], "coefficient": scale}},
    )
    targets = {"car": 0.6, "bus": 0.399, "tram": 0.001}
    assert evaluate(calibrate(start, targets)).shares == approx(targets, abs=1e-8)


def test_modes_without_a_target_keep_their_constants():
    calibrated = calibrate(CAPTIVE, {"bus": 0.3})
    assert evaluate(calibrated).shares["bus"] == approx(0.3, abs=1e-8)
    assert calibrated.definition.modes["two_wheeler"].constant == -0.4


def test_a_survey_calibrates_to_its_own_choices():
    assert evaluate(calibrate(open_published("bay_area"))).trips["transit"] == approx(498)


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (
            {"car": 0, "two_wheeler": 0.5, "bus": 0.5},
            "0.0% for Car.*above 0.0% and below 45.0%.*never gives",
        ),
        ({"car": 0.2, "two_wheeler": 0.3, "bus": 0.4}, "add up to 90%"),
        ({"bus": 0.1}, "above 20.0% and below 100.0%"),
        ({"car": 0.5}, "below 45.0%"),
        ({"buss": 0.5}, "Did you mean 'bus'"),
        ({"bus": 40}, "between 0% and 100%"),
    ],
)
def test_a_target_out_of_reach_is_explained_with_its_range(targets, message):
    with pytest.raises(InputError, match=message):
        calibrate(CAPTIVE, targets)


def test_a_known_fare_elasticity_sets_the_cost_weight_and_keeps_the_shares():
    tuned = with_fare_elasticity(CAPTIVE, "bus", -0.35)
    assert fare_elasticities(tuned)["bus"] == approx(-0.35, abs=1e-5)
    assert evaluate(tuned).shares == approx(evaluate(CAPTIVE).shares, abs=1e-8)


def test_the_command_writes_only_on_success(cli, tmp_path):
    out = tmp_path / "mine.toml"
    assert (
        cli("calibrate", "captive_corridor", "--share", "bus=0.1", "--out", out)[0],
        out.exists(),
    ) == (2, False)
    assert (
        cli(
            "calibrate",
            "captive_corridor",
            "--share",
            "bus=40%",
            "--share",
            "car=0.1",
            "--out",
            out,
        )[0]
        == 0
    )
    assert evaluate(load_study(out)).shares == approx(
        {"car": 0.1, "two_wheeler": 0.5, "bus": 0.4}, abs=1e-8
    )


def test_an_edit_cannot_silently_undo_a_calibration():
    calibrated = calibrate(study(), {"car": 0.74, "bus": 0.26})

    def with_captives(share):
        segments = {"captive": {"share": share, "modes": ["bus"]}, "free": {"share": 1 - share}}
        return revise(calibrated, calibrated.definition.plain() | {"segments": segments})

    drift = evaluate(with_captives(0.15)).remarks[0]
    assert drift.code == "drifted" and "Bus 37.1%, not 26.0%" in drift.values["gaps"]
    kept = evaluate(recalibrated(with_captives(0.15)))
    assert (kept.shares["bus"], kept.notes) == (approx(0.26), ())
    out_of_reach = recalibrated(with_captives(0.3))
    assert 'data-code="drifted"' in brief(out_of_reach)
    with_new_mode = evaluate(out_of_reach, Scenario(new_modes={"x": NewMode(like="bus")}))
    assert with_new_mode.remarks[0].code == "drifted"


def test_an_edit_after_estimation_is_said_once_whatever_the_file_is_called():
    study = estimate(load_study("sydney_melbourne")).study
    study = study.with_definition(study.definition.but(source="Fitted to edited.csv."))
    sources = [study.definition.source]
    for _ in range(2):
        raw = study.definition.plain()
        next(iter(raw["terms"].values()))["coefficient"] *= 2
        study = revise(study, raw)
        sources.append(study.definition.source)
    assert sources[0] != sources[1] == sources[2]
