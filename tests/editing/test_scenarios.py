import pytest
from pytest import approx

from core import Change, NewMode, Scenario, evaluate
from core.editing.costs import with_fares_covering, with_operating_cost, with_periods_a_year
from core.editing.scenarios import combined, reversed_changes, with_closed
from core.errors import InputError
from core.report.describe import reversal_lines, scenario_lines
from core.storage.library import open_published
from core.study.schema import Appraisal
from tests.studies import MODES, study


def fare(**how):
    return Scenario(changes=[Change(mode="bus", attribute="cost", **how)])


def with_fare(amount):
    bus = MODES["bus"] | {"attributes": {"time": 35, "cost": amount}}
    return study(currency="$", modes=MODES | {"bus": bus})


def test_a_package_of_parts_is_the_package_written_by_hand():
    city = open_published("city_corridor")
    parts = {key: city.scenario(key) for key in ("charge", "bus_lane")}
    parts["buses"] = Scenario(changes=[Change(mode="bus", frequency=1.5)])
    made, written = (
        evaluate(city, combined(parts, Appraisal())),
        evaluate(city, city.scenario("package")),
    )
    assert made.trips == approx(written.trips)
    assert made.public_cost == approx(written.public_cost)


def test_a_package_opens_with_its_last_part_and_keeps_each_overrun():
    rail = Scenario(capital_cost=300, overrun=0.6, opens=2032, build_years=4)
    package = combined({"A": rail, "B": Scenario(capital_cost=100)}, Appraisal(overrun=0.2))
    assert (package.overrun, package.opens, package.build_years) == (approx(0.5), 2032, 4)


def test_a_package_adds_costs_multiplies_road_space_and_keeps_new_modes():
    tram = {"tram": NewMode(like="bus")}
    package = combined(
        {
            "A": Scenario(road_capacity=0.9, capital_cost=5, yearly_cost=1, new_modes=tram),
            "B": Scenario(road_capacity=0.5, capital_cost=7, yearly_cost=2),
        },
        Appraisal(),
    )
    assert (package.road_capacity, package.capital_cost, package.yearly_cost) == (0.45, 12, 3)
    assert package.new_modes == tram


@pytest.mark.parametrize(
    "parts",
    [
        (fare(multiply=0.7), fare(add=1)),
        [Scenario(changes=[Change(mode="bus", in_traffic=part)]) for part in (0, 0.5)],
        [Scenario(new_modes={"tram": NewMode(like=like)}) for like in ("bus", "car")],
    ],
)
def test_two_scenarios_that_move_one_lever_do_not_add_up(parts):
    with pytest.raises(InputError, match="A and B both change the same thing"):
        combined(dict(zip("AB", parts, strict=True)), Appraisal())


@pytest.mark.parametrize("order", [1, -1])
def test_a_concession_stays_on_top_of_a_flat_fare_whichever_was_kept_first(order):
    parts = [("Concession", fare(set=0, where="n == 1")), ("Flat", fare(set=3))]
    survey = study("n\n1\n2\n")
    by_hand = Scenario(changes=[*parts[1][1].changes, *parts[0][1].changes])
    made = evaluate(survey, combined(dict(parts[::order]), Appraisal()))
    assert made.trips == approx(evaluate(survey, by_hand).trips)


def test_a_part_keeps_the_order_of_its_own_changes():
    part = Scenario(changes=[*fare(add=1, where="n == 1").changes, *fare(multiply=2).changes])
    assert combined({"A": part, "B": Scenario(yearly_cost=1)}, Appraisal()).changes == part.changes


def test_closing_modes_replaces_only_the_closures_that_hold_everywhere():
    rest = (*fare(add=1).changes, Change(mode="car", closed=True, where="n == 1"))
    closed = with_closed(with_closed(Scenario(changes=rest), ["car"]), ["bus"])
    assert closed.changes == (*rest, Change(mode="bus", closed=True))
    assert with_closed(closed, []).changes == rest


@pytest.mark.parametrize(
    ("was", "now", "effect"), [(20, 12, "a rise"), (12, 20, "a cut"), (20, 14, "no change")]
)
def test_an_edit_that_reverses_a_set_value_is_told(was, now, effect):
    kept = {"flat": fare(set=14).but(label="Flat fare")}
    assert list(reversal_lines(with_fare(was), with_fare(now), kept)) == [
        f"Flat fare has Bus fare set to $14. Today's value is now ${now}, so that has become {effect}."
    ]


@pytest.mark.parametrize(
    ("scenario", "was", "now"),
    [(fare(set=14), 20, 15), (fare(set=14), 14, 14), (fare(multiply=0.7), 20, 12)],
)
def test_an_edit_that_reverses_nothing_is_not(scenario, was, now):
    assert not list(reversed_changes(with_fare(was), with_fare(now), scenario))


def test_two_answers_give_a_yearly_public_cost():
    corridor, free = study(), fare(set=0)
    fares = evaluate(corridor).revenue
    costed = with_fares_covering(corridor, "bus", 0.4)
    assert evaluate(costed).operating_cost == approx(2.5 * fares)
    assert evaluate(costed, free).public_cost is None
    yearly = with_periods_a_year(costed, 300)
    assert evaluate(yearly, free).public_cost == approx(300 * fares)
    assert evaluate(yearly).trips == evaluate(corridor).trips


def test_the_periods_leave_the_rest_of_the_appraisal_alone():
    appraisal = with_periods_a_year(open_published("city_corridor"), 250).definition.appraisal
    assert (appraisal.periods_a_year, appraisal.carbon_price) == (250, 4000)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda: with_fares_covering(study(), "bus", 0), "more than 0%"),
        (lambda: with_fares_covering(with_fare(0), "bus", 0.5), "Bus takes no fares"),
        (lambda: with_operating_cost(study(), "bus", -1), "operating_cost"),
        (lambda: with_periods_a_year(study(), 0), "periods_a_year"),
    ],
)
def test_an_answer_that_gives_no_cost_is_refused(answer, message):
    with pytest.raises(InputError, match=message):
        answer()


def test_a_package_is_described_with_its_whole_cost_and_its_one_opening():
    tram = Scenario(new_modes={"tram": {"like": "bus", "capital_cost": 250}}, opens=2032)
    lanes = Scenario(road_capacity=0.9, capital_cost=55, opens=2029)
    package = combined({"A": tram, "B": lanes}, Appraisal())
    *_, cost, opens = scenario_lines(study().definition, package)
    assert "305 to build" in cost and opens == "all parts open together in 2032"
