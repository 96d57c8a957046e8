import pytest

from core import NewMode, Scenario, evaluate
from core.analysis.goals import Goal, ways_to
from core.analysis.levers import levers
from core.analysis.response import response
from core.analysis.switching import swings, switching_values
from core.cli.common import terminal_progress
from core.report.full import full_report
from core.report.outcomes import elasticities_sheet
from core.work.work import Work
from tests.studies import study

TRAM = Scenario(new_modes={"tram": NewMode(like="bus")})
WORK = {
    "goals": lambda s, **keys: ways_to(s, TRAM, Goal(("bus",), 0.5), levers(s)[:2], **keys),
    "response": lambda s, **keys: response(s, TRAM, levers(s)[0], 3, **keys),
    "swings": lambda s, **keys: swings(s, [TRAM], **keys),
    "switching": lambda s, **keys: switching_values(s, [TRAM], **keys),
    "elasticities": lambda s, **keys: elasticities_sheet(s, TRAM, evaluate(s, TRAM), **keys),
}


@pytest.mark.parametrize("work", WORK.values(), ids=WORK)
def test_progress_climbs_to_one(work):
    seen = []
    work(study(), progress=seen.append)
    assert seen == sorted(seen) and 0 <= seen[0] < seen[-1] == 1


def test_a_briefs_progress_never_goes_back():
    seen = []
    full_report(Work.on(study(scenarios={"tram": TRAM.plain()})), progress=seen.append)
    assert seen == sorted(seen) and seen[0] == 0 and 0.8 < seen[-1] <= 1


def test_only_a_terminal_is_shown_progress(capsys, monkeypatch):
    with terminal_progress("Writing") as progress:
        assert progress is None
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with terminal_progress("Writing") as progress:
        progress(0.5)
    out, err = capsys.readouterr()
    assert not out and err.split() == ["Writing:", "50%"]
