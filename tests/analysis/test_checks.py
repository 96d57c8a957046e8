import pytest

from core.analysis.checks import check_study
from core.files.library import open_published
from tests.studies import MODES, TERMS, study

LECTURE = open_published("two_wheeler_and_bus")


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
