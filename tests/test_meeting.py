import io
import json
import zlib
from base64 import urlsafe_b64encode
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, NewMode, Scenario, evaluate
from core.analysis.goals import Goal, ways_to
from core.analysis.levers import levers
from core.analysis.uncertainty import LEVEL, changes, intervals, uncertainty
from core.files.library import DATA, open_published
from core.files.links import link_to, read_link, study_in
from core.fitting.calibrate import calibrate
from core.fitting.estimate import estimate
from core.hosting import BUNDLED, Hosting
from core.report.brief import brief
from core.report.outcomes import modes_sheet
from core.report.workbook import workbook
from tests.studies import ATTRIBUTES, MODES, TERMS, study

TODAY = Scenario()
LECTURE, CAPTIVE, BAY = map(open_published, ("two_wheeler_and_bus", "captive_corridor", "bay_area"))
HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


@settings(max_examples=15)
@given(
    st.sampled_from([(CAPTIVE, "bus"), (BAY, "transit")]),
    st.booleans(),
    st.floats(0.05, 0.95),
    st.data(),
)
def test_goal_seeking_round_trips_through_the_engine(case, revenue, part, data):
    model, mode = case
    lever = data.draw(st.sampled_from(levers(model)[:5]))
    probe = Goal(() if revenue else (mode,), 0)
    goal = Goal(
        probe.modes,
        probe.measure(
            evaluate(model, lever.moved(TODAY, lever.low + part * (lever.high - lever.low)))
        ),
    )
    (way,) = ways_to(model, TODAY, goal, [lever])
    assert way.reached
    assert goal.measure(evaluate(model, lever.moved(TODAY, way.position))) == approx(
        goal.value, rel=1e-6
    )


def test_the_briefs_intervals_are_the_compare_pages():
    corridor = open_published("captive_corridor")
    scenarios = list(corridor.definition.scenarios.values())
    together = intervals(corridor, scenarios)
    assert any(scenario.new_modes for scenario in scenarios)
    for scenario, found in zip(scenarios, together, strict=True):
        alone = uncertainty(corridor, scenario)
        assert (found.low, found.high) == (approx(alone.low), approx(alone.high))


def test_a_lever_that_cannot_reach_the_goal_gives_its_best():
    ways = {
        way.lever.key: way for way in ways_to(LECTURE, TODAY, Goal(("bus",), 0.3), levers(LECTURE))
    }
    assert ways["bus/wait"].position == approx(15 - (0.995 + np.log(0.3 / 0.7)) / 0.032)
    assert (ways["bus/cost"].reached, ways["bus/cost"].position) == (False, 0)


def test_intervals_cover_the_truth_at_their_nominal_rate():
    layout = {
        "modes": {"car": {}, "bus": {"attributes": {"time": "minutes", "cost": "fare"}}},
        "markets": {"chosen": "took"},
        "trips": 1,
    }
    random, covered = np.random.default_rng(7), []
    for seed in range(100):
        frame = pd.DataFrame(
            {"minutes": random.normal(0, 15, 500), "fare": random.uniform(0, 6, 500)}
        )
        frame["took"] = np.where(
            random.logistic(size=500) < -0.03 * frame.minutes - 0.2 * frame.fare, "bus", "car"
        )
        true = study(frame, **layout)
        found = uncertainty(estimate(true).study, HALF_FARE, seed=seed, draws=60)
        covered.append(
            found.low[1] < changes(evaluate(true), evaluate(true, HALF_FARE))[1] < found.high[1]
        )
    assert np.mean(covered) == approx(LEVEL, abs=0.07)


def test_assumed_ranges_hold_todays_shares_and_repeat_with_their_seed():
    corridor = study(terms=TERMS | {"cost": TERMS["cost"] | {"range": [-0.4, -0.1]}})
    found, bus = uncertainty(corridor, HALF_FARE), evaluate(corridor).shares["bus"]
    gains = [1000 * (1 / (1 + (1 - bus) / bus * np.exp(-weight)) - bus) for weight in (0.4, 0.1)]
    assert found.swings["cost"][:, 1] == approx(gains, rel=1e-3)
    assert found.swings["time"][:, 1] == approx([found.central[1]] * 2, rel=1e-3)
    assert not found.estimated and (uncertainty(corridor, HALF_FARE).low == found.low).all()


KEPT = {
    "mine": Scenario(
        label="என் திட்டம்", new_modes={"tram": NewMode(like="bus", nest_coefficient=0.5)}
    )
}


@pytest.mark.parametrize(
    "model",
    [CAPTIVE, study(), calibrate(open_published("sydney_melbourne"), {"bus": 0.3})],
    ids=["published", "own", "edited"],
)
def test_a_link_restores_the_study_and_its_scenarios(model):
    link = read_link(link_to(model, HALF_FARE, KEPT, BUNDLED).text())
    restored = study_in(link, BUNDLED)
    assert (link.scenario, link.kept, link.made_from(restored)) == (HALF_FARE, KEPT, True)
    assert evaluate(restored, HALF_FARE).to_dict() == evaluate(model, HALF_FARE).to_dict()


def test_a_version_1_link_from_the_first_release_still_opens():
    link = read_link((Path(__file__).parent / "saved/link_1.txt").read_text())
    restored = study_in(link, BUNDLED)
    assert link.made_from(restored)
    assert evaluate(restored, link.scenario).shares["transit"] == approx(0.104266, abs=1e-6)


@given(st.data())
def test_a_damaged_link_is_refused_or_unchanged(data):
    text = link_to(CAPTIVE, HALF_FARE, KEPT, BUNDLED).text()
    at = data.draw(st.integers(0, len(text) - 1))
    damaged = (
        text[:at]
        + data.draw(st.sampled_from(["", "A", "z", "é", "."]))
        + data.draw(st.sampled_from(["", text[at + 1 :]]))
    )
    try:
        assert read_link(damaged) == read_link(text)
    except InputError as error:
        assert "damaged" in str(error) or "newer" in str(error)


def test_a_link_notices_a_changed_study_and_leaves_uploads_behind():
    assert not link_to(CAPTIVE, TODAY, {}, BUNDLED).made_from(
        CAPTIVE.with_coefficients({"wait": -0.07})
    )
    assert not link_to(study("n\n1\n"), TODAY, {}, BUNDLED).travels


@pytest.mark.parametrize(
    "fields",
    [
        {"published": "../studies/bay_area"},
        {
            "definition": {
                "format": 1,
                "modes": {"a": {}},
                "markets": {"file": str(DATA / "bay_area/commuters.csv")},
            }
        },
        {
            "published": "bay_area",
            "definition": {
                "format": 1,
                "modes": {"a": {}},
                "markets": {"file": "../lectures/chennai.csv"},
            },
        },
        {"published": "bay_area", "name": " " * 3_000_000},
    ],
)
def test_a_link_reaches_only_what_is_published(fields):
    text = (
        "1."
        + urlsafe_b64encode(
            zlib.compress(json.dumps({"name": "", "digest": "", "figures": []} | fields).encode())
        ).decode()
    )
    with pytest.raises(InputError, match="no study|damaged"):
        study_in(read_link(text), BUNDLED)


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "Ana@City.example"}, True),
        ({"email": "guest@other.example"}, True),
        ({"email": "ana@notcity.example"}, False),
        ({"email": "city.example@other.example"}, False),
        ({"email": "ana@city.example", "email_verified": False}, False),
        ({"email": "city.example"}, False),
        ({}, False),
    ],
)
def test_the_allow_list(claims, admitted):
    assert (
        Hosting.of({"MODALSPLIT_ALLOW": "city.example, guest@other.example"}).admits(claims)
        == admitted
    )


ODD = "=1+1 <b>*x*</b> ($) and ($) பேருந்து"


def awkward():
    modes = MODES | {"bus": MODES["bus"] | {"label": ODD, "operator": ODD}}
    scenarios = {"s": HALF_FARE.but(label=ODD).plain()}
    return study(
        name=ODD,
        modes=modes,
        scenarios=scenarios,
        attributes=ATTRIBUTES | {"time": {"kind": "in_vehicle_time", "label": ODD}},
    )


def test_users_text_stays_text_in_the_brief_the_workbook_and_downloads():
    html = brief(awkward())
    assert "<b>*x*" not in html and "=1+1 &lt;b&gt;*x*&lt;/b&gt; ($) and ($) பேருந்து gains" in html
    book = openpyxl.load_workbook(io.BytesIO(workbook(awkward())))
    assert {
        cell.data_type
        for sheet in book
        for row in sheet.rows
        for cell in row
        if "=1+1" in str(cell.value)
    } == {"s"}
    outcome = evaluate(awkward())
    assert f"'{ODD}" in modes_sheet(awkward().definition, outcome, outcome).to_csv().decode()


def test_the_brief_leads_with_the_finding_and_needs_no_network(cli, tmp_path):
    assert (
        cli(
            "brief",
            "two_wheeler_and_bus",
            "--scenario",
            "frequent_bus",
            "--out",
            tmp_path / "b.html",
        )[0]
        == 0
    )
    html = (tmp_path / "b.html").read_text("utf-8")
    order = [
        html.index(text)
        for text in (
            "City bus gains 337",
            'class="ms-bars',
            "<h2>Assumptions",
            "<h2>Sources",
            "<h2>Checks",
            "<h2>Limits",
        )
    ]
    assert order == sorted(order)
    assert not any(outside in html for outside in ("http:", "https:", "<script", "<link", "url("))


def test_the_workbook_holds_the_unrounded_results(cli, tmp_path):
    assert cli("brief", "bay_area", "--out", tmp_path / "b.xlsx")[0] == 0
    sheet = pd.read_excel(tmp_path / "b.xlsx", "Scenarios", index_col=0, engine="openpyxl")
    assert sheet.loc["Half fare", ["Transit", "Benefit"]].tolist() == approx(
        [0.104266, 375.88], rel=1e-5
    )
