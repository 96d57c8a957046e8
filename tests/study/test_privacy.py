from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from core import errors
from core.errors import InputError
from core.logit.evaluate import evaluate
from core.storage.study_file import load_study
from core.study.privacy import check_for_viewer, viewer_groups, viewer_limits
from core.study.schema import Formula, Limit, Scenario
from tests.studies import MODES, study

random = np.random.default_rng(3)
PEOPLE = pd.DataFrame(
    {
        "income": random.uniform(5, 120, 600).round(2),
        "age": random.integers(18, 90, 600),
        "served": random.integers(0, 2, 600),
        "phone": np.arange(600),
        "home": [f"{n} Elm Street" for n in range(600)],
    }
)


def free_bus(*conditions):
    return {
        "changes": [{"mode": "bus", "attribute": "cost", "set": 0, "where": c} for c in conditions]
    }


def tram(**keys):
    return {"new_modes": {"tram": {"like": "bus", **keys}}}


@pytest.fixture(scope="module")
def survey():
    return study(
        PEOPLE,
        modes=MODES | {"bus": MODES["bus"] | {"available": "served"}},
        segments={"low": {"share": "income < 50"}, "high": {"share": "income >= 50"}},
        scenarios={"old": free_bus("age > 88"), "tram": tram(attributes={"time": "age / 2"})},
    )


@pytest.mark.parametrize(
    "asked",
    [
        free_bus("age>88", "income < 50"),
        free_bus("income < 20", "income >= 100"),
        tram(attributes={"time": "age / 2", "cost": 3}, where="income < 20", available=0),
    ],
)
def test_named_groups_and_bands_are_allowed(survey, asked):
    check_for_viewer(survey, Scenario.model_validate(asked))


@pytest.mark.parametrize(
    "asked",
    [
        free_bus("phone == 7"),
        free_bus("phone != 7"),
        free_bus("phone < 300"),
        free_bus("income < 20.01"),
        free_bus("income < 20 or phone == 7"),
        free_bus("income < 20", "age > 88"),
        free_bus("home > 0"),
        tram(where='home == "7 Elm Street"'),
        tram(available="phone == 7"),
        tram(distance="phone"),
        tram(attributes={"cost": "income * (phone == 7)"}),
        tram(attributes={"cost": "age / 2"}),
    ],
)
def test_anything_else_is_refused(survey, asked):
    with pytest.raises(InputError, match="protect the survey's respondents"):
        check_for_viewer(survey, Scenario.model_validate(asked))


def test_a_new_kind_of_change_is_covered_without_being_listed(survey):
    class Toll(Limit):
        amount: Formula = 1.0

    class Later(Scenario):
        tolls: tuple[Toll, ...] = ()

    check_for_viewer(survey, Later(tolls=(Toll(where="income < 20"),)))
    for toll in (Toll(where="phone == 7"), Toll(amount="phone")):
        with pytest.raises(InputError, match="protect"):
            check_for_viewer(survey, Later(tolls=(toll,)))


def test_no_two_bands_of_a_column_differ_by_a_few_respondents(survey):
    offered = viewer_groups(survey)
    assert {condition.split()[0] for condition in offered} == {"income", "age"}
    for column in ("income", "age"):
        masks = [PEOPLE.eval(c) for c in offered if c.startswith(column) and c != "age > 88"]
        assert len(masks) > 4
        for segment in (PEOPLE.income < 50, PEOPLE.income >= 50):
            for one, other in combinations(masks, 2):
                assert not 0 < ((one ^ other) & segment & (PEOPLE.served == 1)).sum() < 20


@pytest.mark.parametrize("name", ["bay_area", "bay_area_simple", "sydney_melbourne"])
def test_a_bundled_survey_keeps_its_scenarios_and_every_offered_group_runs(name):
    published = load_study(name)
    for scenario in published.definition.scenarios.values():
        check_for_viewer(published, scenario)
    definition = published.definition
    change = {
        "mode": next(iter(definition.modes)),
        "attribute": next(iter(definition.attributes)),
        "add": 1,
    }
    for where in viewer_groups(published):
        scenario = Scenario.model_validate({"changes": [change | {"where": where}]})
        check_for_viewer(published, scenario)
        evaluate(published, scenario)


@pytest.mark.parametrize(
    ("table", "keys", "secret"),
    [
        ("home\n7 Elm Street\n", {"trips": "home"}, "Elm|row 2"),
        ("home,x\n7 Elm Street,1\nb,\n", {"trips": "x"}, "row 3"),
        ("home,x\na,1\n", {"trips": "nothing"}, "home"),
        ("id,by\nAnn,car\nAnn,Elm\n", {"markets": {"id": "id", "mode": "by"}}, "Elm|row 3"),
        (
            "id,by,x\nAnn,car,1\nAnn,bus,2\n",
            {"markets": {"id": "id", "mode": "by"}, "trips": "x"},
            "Ann",
        ),
    ],
)
def test_messages_quote_the_table_to_its_owner_only(monkeypatch, table, keys, secret):
    with pytest.raises(InputError, match=secret):
        evaluate(study(table, **keys))
    monkeypatch.setattr(errors, "_withheld", lambda: True)
    with pytest.raises(InputError, match=f"^(?!.*({secret}))"):
        evaluate(study(table, **keys))


def test_a_value_that_is_a_formula_names_no_group_and_its_column_has_bands():
    published = study(
        PEOPLE,
        terms={"cost": {"value": "cost / means", "coefficient": -1}},
        segments={
            "young": {"share": 0.5, "values": {"means": 30, "card": 1}},
            "old": {"share": 0.5, "values": {"means": "age / 2", "card": 0}},
        },
    )
    offered = viewer_groups(published)
    assert {"card == 1.0", "age < 50"} <= offered.keys()
    assert not any("means" in condition for condition in offered)
    with pytest.raises(InputError):
        check_for_viewer(published, Scenario.model_validate(free_bus("means == 30.0")))


@pytest.mark.parametrize(
    ("where", "columns"),
    [("income < 50", ["income"]), ("income < 20", ["income"]), ("age > 88", [])],
)
def test_a_committed_schemes_group_is_never_cut_by_another_columns_bands(where, columns):
    published = study(
        PEOPLE,
        segments={"low": {"share": "income < 50"}, "high": {"share": "income >= 50"}},
        scenarios={"anyway": tram(where=where)},
        year=2025,
        horizons={"2040": {"committed": "anyway"}},
    )
    assert list(viewer_limits(published, [Scenario()])) == columns
    assert ("income < 20" in viewer_groups(published)) == bool(columns)
