from math import exp, log

import pytest

from core import Change, NewMode, Scenario
from core.analysis.elsewhere import precedents
from core.report.elsewhere import elsewhere_lines
from core.storage.library import open_published
from tests.studies import MODES, study

DRIVEN = MODES | {"car": MODES["car"] | {"kind": "private", "occupancy": 2}}
FARES = {"modes": DRIVEN | {"bus": MODES["bus"] | {"attributes": {"time": 35, "cost": "fare"}}}}


def bus(fare=2, driving=4):
    return 1 / (1 + exp(0.75 + 0.2 * (fare - driving)))


def fare(**how):
    return Change(mode="bus", attribute="cost", **how)


def ours(of, *changes):
    return [found.ours for found in precedents(of, Scenario(changes=changes))]


@pytest.mark.parametrize("how", [{"multiply": 0.5}, {"add": -1}, {"set": 1}])
def test_each_policy_is_measured_alone(how):
    assert ours(study(modes=DRIVEN), fare(**how), Change(mode="car", charge=6)) == pytest.approx(
        [log(bus(1) / bus()) / log(0.5), (1 - bus(driving=7)) / (1 - bus()) - 1]
    )


def test_a_limited_policy_is_measured_on_the_trips_it_touches():
    survey = study("fare\n2\n5\n", **FARES)
    assert ours(survey, fare(set=0, where="fare < 3")) == pytest.approx([bus(0) / bus() - 1])
    assert ours(survey, fare(set=3)) == [None]  # a rise for one and a cut for the other


def test_frequency_is_an_arc_elasticity():
    waits = study(
        attributes={"wait": {"kind": "waiting_time"}},
        terms={"wait": {"value": "wait", "coefficient": -0.1}},
        modes={"car": {}, "bus": {"operator": "Buses", "attributes": {"wait": 10}}},
    )
    growth = (1 + exp(1)) / (1 + exp(0.5))
    assert ours(waits, Change(mode="bus", frequency=2)) == pytest.approx([log(growth, 2)])


@pytest.mark.parametrize(
    ("change", "ending"),
    [
        (
            fare(set=1),
            "(TCRP Report 95, chapter 12). Ours for Bus, from that change alone, is −0.16.",
        ),
        (fare(set=0.1), "is −0.07: outside the record, and weaker."),
        (fare(set=0), "Ours alone changes those Bus trips by +24.0%."),
        (Change(mode="car", charge=20), "by −72.5%: outside the record, and stronger."),
    ],
)
def test_the_line_says_when_ours_is_outside_the_record(change, ending):
    (line,) = elsewhere_lines(study(modes=DRIVEN), Scenario(changes=[change]))
    assert line.endswith(ending)


def test_only_a_policy_with_a_record_gets_a_line():
    city = open_published("city_corridor")
    counts = {k: len(elsewhere_lines(city, s)) for k, s in city.definition.scenarios.items()}
    assert (counts["bus_lane"], counts["metro"], counts["package"]) == (0, 1, 2)
    assert ours(study(modes=DRIVEN), fare(multiply=1), Change(mode="car", charge=-1)) == []
    assert elsewhere_lines(city, Scenario(new_modes={"taxi": NewMode(like="car")})) == []
