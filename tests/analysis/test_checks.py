import pytest
from markupsafe import escape

from core.analysis.checks import check_study
from core.analysis.doubts import doubts_of
from core.report.brief import brief
from core.report.outcomes import model_report
from core.storage.library import open_published
from tests.studies import MODES, TERMS, study

LECTURE = open_published("two_wheeler_and_bus")


def codes(model):
    return [doubt.code for doubt in doubts_of(model)]


@pytest.mark.parametrize(
    ("corridor", "check", "verdict"),
    [
        (LECTURE, "Fare elasticity", "unusual"),
        (LECTURE, "Waiting, against a minute in the vehicle", "usual"),
        (study(), "Weight of a minute in the vehicle", "usual"),
        (
            study(checks={"in_vehicle_weight": [-0.02, -0.01]}),
            "Weight of a minute in the vehicle",
            "unusual",
        ),
        (
            study(terms=TERMS | {"cost": {"value": "cost", "coefficient": 0.1}}),
            "Time and cost weights",
            "unusual",
        ),
        (study(wage=24), "Value of time", "usual"),
        (study(wage=10), "Value of time", "unusual"),
        (
            study(nests={"n": {"members": ["car", "bus"], "coefficient": 1.2}}),
            "Nest coefficients",
            "unusual",
        ),
    ],
)
def test_reasonableness_verdicts(corridor, check, verdict):
    assert {c.name: c.verdict for c in check_study(corridor)}[check] == verdict


def test_what_the_checks_find():
    modes = MODES | {"car": MODES["car"] | {"constant": 0.3}}
    terms = TERMS | {"crush": {"value": "time", "coefficient": -0.01, "modes": ["bus"]}}
    found = {c.name: c.found for c in check_study(study(modes=modes, wage=36, currency="$"))}
    assert found["Value of time"] == "$9.00 an hour, 25% of the wage"
    assert found["Constants as minutes of riding, against Car"] == "Bus −20 min"
    found = {c.name: c.found for c in check_study(study(terms=terms))}
    assert found["Weight of a minute in the vehicle"] == "−0.030 for Car; −0.040 for Bus"


def test_negative_weights_are_usual():
    assert check_study(study())[0].found == "All negative"


def priced(hourly, fare, kind=None, **keys):
    """A bus with no operator and a quarter of the trips, whatever the weight of cost."""
    weight = -0.025 * 60 / hourly
    terms = {
        "time": {"value": "time", "coefficient": -0.025},
        "cost": {"value": "cost", "coefficient": weight},
    }
    modes = {
        "car": {"attributes": {"time": 25, "cost": 2 * fare}},
        "bus": {"attributes": {"time": 40, "cost": fare}, "constant": weight * fare - 0.72},
    }
    modes["bus"]["kind"] = kind
    return study(terms=terms, modes=modes, **keys)


def verdicts(corridor):
    return {c.name: c.verdict for c in check_study(corridor)}


def test_a_fare_without_an_operator_is_still_tested():
    found = verdicts(priced(10, 20))
    assert found["Other modes' elasticity to their own cost"] == "unusual"
    assert found["Fare elasticity"] == "not run"
    assert codes(priced(10, 20)) == ["time_value_low"]
    public = MODES | {"bus": {"attributes": {"time": 35, "cost": 2}, "kind": "public"}}
    assert verdicts(study(modes=public))["Fare elasticity"] == "usual"


def test_constants_alone_pass_nothing():
    bare = study(terms={}, modes={"car": {}, "bus": {"constant": -1}})
    assert set(verdicts(bare).values()) == {"not run"}
    assert "none of the 6 checks could run" in model_report(bare).headline
    assert codes(bare) == ["no_weights"]


@pytest.mark.parametrize(("constant", "verdict"), [(-1.7, "usual"), (-1.9, "unusual")])
def test_a_constant_over_an_hour_is_unusual(constant, verdict):
    corridor = study(modes=MODES | {"bus": MODES["bus"] | {"constant": constant}})
    assert verdicts(corridor)["Constants as minutes of riding, against Car"] == verdict


@pytest.mark.parametrize("rate", [0.01, 1, 15_000])
@pytest.mark.parametrize(
    ("hourly", "fare", "wage", "word"),
    [
        (10, 20, None, "low"),
        (75, 20, None, None),
        (75, 2, None, "high"),
        (10, 2, 300, "low"),
        (10, 2, 2, "high"),
        (10, 20, 30, None),
    ],
)
def test_an_absurd_value_of_time_is_found_in_any_currency(rate, hourly, fare, wage, word):
    doubts = doubts_of(priced(hourly * rate, fare * rate, "public", wage=wage and wage * rate))
    sides = [own.values.get("side") or own.code.removeprefix("time_value_") for own in doubts]
    assert sides == [word] * bool(word)


def test_a_wrong_sign_follows_the_study_into_the_brief():
    wrong = study(terms=TERMS | {"cost": {"value": "cost", "coefficient": 0.1}})
    doubt, *_ = doubts_of(wrong)
    assert (doubt.code, [*doubt.values["attributes"]]) == ("wrong_sign", ["cost"])
    assert escape(str(doubt)) in brief(wrong).split("</section>")[0]


@pytest.mark.parametrize(
    "key",
    [
        "bay_area",
        "bay_area_simple",
        "captive_corridor",
        "city_corridor",
        "san_francisco",
        "sydney_melbourne",
    ],
)
def test_sound_bundled_studies_raise_no_doubt(key):
    assert codes(open_published(key)) == []
