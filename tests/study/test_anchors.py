import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import InputError, NewMode, Scenario, calibrate, estimate, evaluate
from core.analysis.new_modes import appeal_of, with_appeal
from core.editing.revise import revise
from core.fitting.cost_weight import with_value_of_time
from core.storage.library import open_published
from tests.studies import MODES, study


def with_scenario(model, scenario):
    return model.with_definition(model.definition.but(scenarios={"it": scenario}))


@pytest.fixture
def appealing():
    corridor = open_published("captive_corridor")
    return with_scenario(
        corridor, with_appeal(corridor, corridor.scenario("metro"), "metro", 0.125)
    )


def test_a_value_of_time_takes_the_metro_along(appealing):
    assert evaluate(with_value_of_time(appealing, 40), "it").trips["metro"] == approx(6428, abs=1)


def test_calibration_takes_the_metro_along(appealing):
    assert evaluate(calibrate(appealing, {"bus": 0.75}), "it").trips["metro"] == approx(
        15616, abs=1
    )


def test_estimation_takes_a_new_mode_along():
    sydney = open_published("sydney_melbourne").with_coefficients({"constant.train": 0})
    fitted = estimate(
        with_scenario(sydney, Scenario(new_modes={"fast": NewMode(like="train", constant=0.5)}))
    ).study
    assert fitted.scenario("it").new_modes["fast"].constant == approx(3.8712934 + 0.5, abs=1e-4)


@pytest.mark.parametrize("against", [None, "car"])
def test_the_order_of_the_modes_changes_nothing_for_a_mode_that_stands_alone(against):
    alone = Scenario(
        new_modes={"tram": NewMode(against=against, attributes={"time": 25, "cost": 2})}
    )
    found = [
        calibrate(with_scenario(study(modes=dict(order)), alone), {"car": 0.2, "bus": 0.8})
        for order in (MODES.items(), reversed(MODES.items()))
    ]
    assert evaluate(found[0], "it").trips == approx(evaluate(found[1], "it").trips)
    assert found[0].scenario("it").new_modes["tram"].against == (against or "bus")


def test_against_names_a_mode_of_the_study_and_does_not_go_with_like():
    for keys, fault in (
        ({"against": "ship"}, "no mode 'ship'"),
        ({"against": "car", "like": "bus"}, "Remove one"),
    ):
        with pytest.raises(InputError, match=fault):
            evaluate(study(), Scenario(new_modes={"tram": NewMode(**keys)}))


def edited(model, constant):
    raw = model.definition.plain()
    raw["modes"] = dict(reversed(raw["modes"].items()))
    raw["modes"]["bus"]["constant"] = constant
    return revise(model, raw)


EDITS = st.one_of(
    st.floats(0.1, 0.9).map(lambda share: lambda model: calibrate(model, {"bus": share})),
    st.floats(3, 60).map(lambda hourly: lambda model: with_value_of_time(model, hourly)),
    st.floats(-2, 2).map(lambda constant: lambda model: edited(model, constant)),
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(EDITS, min_size=1, max_size=4))
def test_a_new_modes_appeal_survives_any_edits(edits):
    modes = {
        "tram": NewMode(like="bus", constant=0.2),
        "night_tram": NewMode(like="tram", constant=-0.1),
        "taxi": NewMode(like="car"),
        "ferry": NewMode(constant=0.4),
        "launch": NewMode(like="ferry", constant=0.1),
    }
    model = with_scenario(study(), Scenario(new_modes=modes))
    for edit in edits:
        model = edit(model)
    found = [appeal_of(model, model.scenario("it"), key) for key in modes]
    assert [against for against, _ in found] == ["bus", "tram", "car", "bus", "ferry"]
    assert [appeal for _, appeal in found] == approx([0.5, -0.3, 0, 0.7, -0.3], abs=1e-9)
