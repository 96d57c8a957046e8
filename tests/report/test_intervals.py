import numpy as np

from core import Change, NewMode, Scenario
from core.analysis.switching import swings
from core.analysis.uncertainty import FIGURES, Uncertainty, interval
from core.report import intervals
from core.report.intervals import ranged
from core.report.scenario import scenario_report
from tests.report.made_up import TOWN, billed, outcome, table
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
    found = Uncertainty(central, central - below, central + above, 0 * central, False, 400, (), ())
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


def test_the_tornado_names_the_lists_assumptions_and_leaves_out_what_moves_nothing():
    assert table(intervals.tornado_sheet(swings(study(), [FREE]), "bus"))[1:] == [
        "Value of time, ×0.769 to ×1.43 | +129 | +69"
    ]


def test_an_appeal_that_was_not_varied_is_not_said_to_be():
    timeless = study(terms={"cost": TERMS["cost"]})
    found = interval(timeless, TRAM)
    assert "appeal.tram" not in [own.name for own in found.varied]
    basis = intervals.basis_sentence(timeless, [(TRAM, found)])
    assert "appeal is held fixed" in basis
