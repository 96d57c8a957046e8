import numpy as np

from core import Change, NewMode, Scenario
from core.analysis.uncertainty import FIGURES, Uncertainty, uncertainty
from core.report import intervals
from core.report.intervals import ranged
from core.report.scenario import scenario_report
from tests.report.made_up import DEFINITION, TOWN, billed, outcome, table
from tests.studies import TERMS, study

FREE = Scenario(changes=[Change(mode="bus", attribute="cost", set=0)])
TRAM = Scenario(new_modes={"tram": NewMode(like="bus")})


def test_intervals_in_words_and_tables():
    before, after = outcome([600, 400]), billed(outcome([600, 300, 100]), fares=-200)
    central, below, above = np.zeros((3, 3 + len(FIGURES)))
    central[:5], below[:5], above[:5] = (
        [0, -100, 100, -100, -200],
        [0, 30, 20, 30, 50],
        [0, 20, 30, 20, 40],
    )
    swings = {
        "time": np.array([[0, -50, 95], [0, -150, 105]]),
        "constant.tram": np.array([[0, -99, 70], [0, -101, 140]]),
    }
    found = Uncertainty(
        central, central - below, central + above, 0 * central, False, 400, tuple(swings), swings
    )
    report = ranged(scenario_report(TOWN, TRAM, before, after), after, found)
    assert intervals.interval_sentence(report, "Tram", "tram", TRAM) == (
        "Tram wins 100 trips, with a 90% interval of 80 to 130."
    )
    assert table(intervals.intervals_sheet(report)) == [
        "Figure | Change | 90% from | 90% to",
        "Change in Bus trips a day | −100 | −130 | −80",
        "Change in Tram trips a day | +100 | +80 | +130",
        "Change in fare revenue a day | −$200 | −$250 | −$160",
    ]
    assert table(intervals.tornado_sheet(DEFINITION, after, found, "gain.tram"))[1:] == [
        "Tram appeal | +70 | +140",
        "Time | +95 | +105",
    ]
    basis = intervals.basis_sentence(study(), TRAM, found, 0.3)
    assert all(part in basis for part in ("400 seeded draws of assumed", "30%", "10 minutes"))
    assert "appeal" not in intervals.basis_sentence(study(), FREE, uncertainty(study(), FREE), 0.3)


def test_a_constant_is_not_taken_for_a_new_modes_appeal():
    found = Uncertainty(*np.zeros((4, 9)), True, 400, (), {"constant.bus": np.eye(2)})
    assert (
        "appeal"
        not in table(intervals.tornado_sheet(DEFINITION, outcome([5, 5]), found, "gain.bus"))[1]
    )


def test_an_appeal_that_was_not_varied_is_not_said_to_be():
    timeless = study(terms={"cost": TERMS["cost"]})
    found = uncertainty(timeless, TRAM)
    assert "constant.tram" not in found.swings
    basis = intervals.basis_sentence(timeless, TRAM, found, 0.3)
    assert "appeal is held fixed" in basis and "10 minutes" not in basis
