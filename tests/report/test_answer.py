import re
from dataclasses import astuple, replace

import pytest
from core.report.answer import benefit_figure, focus_mode, gain_sentence, scenario_answer
from hypothesis import example, given
from hypothesis import strategies as st

from core import Change, NewMode, Scenario, evaluate
from core.logit.bill import Bill
from core.storage.library import open_published
from tests.report.made_up import DEFINITION, outcome, says

LECTURE = open_published("two_wheeler_and_bus")


def test_the_headline():
    scenario = LECTURE.scenario("frequent_bus")
    answer = scenario_answer(
        LECTURE.definition, scenario, evaluate(LECTURE), evaluate(LECTURE, scenario)
    )
    assert (
        answer.headline
        == "City bus gains 337 trips a day, from 27.0% to 33.7%; fare revenue rises ₹1,686."
    )


@pytest.mark.parametrize(
    ("key", "headline", "figures"),
    [
        (
            "fare_cut",
            "Bus gains about 1,800 trips a day, from 24.0% to 26.2%; "
            "the public budget pays ₹27 million a year.",
            ["Bus trips", "Traffic", "Public cost", "Net benefit"],
        ),
        (
            "charge",
            "Car loses about 6,000 trips a day, from 18.0% to 10.6%; "
            "the public budget gains ₹161 million a year.",
            ["Bus trips", "Traffic", "Public income", "Net benefit"],
        ),
        (
            "metro",
            "Metro wins about 12,000 trips a day, or 14.6%; "
            "the public budget pays ₹550 million a year.",
            ["Public transport trips", "Traffic", "Public cost", "Net benefit"],
        ),
    ],
)
def test_a_citys_answer_is_rounded_and_gives_the_bill(key, headline, figures):
    city = open_published("city_corridor")
    before, after = evaluate(city), evaluate(city, city.scenario(key))
    answer = scenario_answer(city.definition, city.scenario(key), before, after)
    assert (answer.headline, [figure.label for figure in answer.figures]) == (headline, figures)
    riders, traffic, cost, net = (figure.value.replace("₹", "") for figure in answer.figures)
    assert says(riders, round(after.trips["bus"] + after.trips.get("metro", 0), -2))
    assert says(traffic, after.private_vehicle_km / before.private_vehicle_km - 1)
    for shown, exact in ((cost, abs(after.public_cost)), (net, after.net_benefit)):
        assert says(shown, float(f"{exact:.{2 if abs(exact) >= 1e8 else 1}e}"))


def billed(after, **stated):
    """With a bill of nothing but what is stated."""
    return replace(after, bill=replace(Bill(0, 0, 0, 0, 0, 0, 0, None, ()), **stated))


def changing(*modes):
    return Scenario(changes=[Change(mode=mode, attribute="cost", add=1) for mode in modes])


RIDERS, FARES = st.integers(10, 9_990), st.integers(0, 10**10).map(lambda cents: cents / 100)
BEFORE = outcome([600, 400], revenue=800, co2e=30_000, unserved=50)


@given(RIDERS, RIDERS, FARES, FARES)
@example(400, 400, 800, 800)
@example(400, 399, 800, 800.01)
def test_the_headline_agrees_with_its_numbers(was, now, took, takes):
    before, after = outcome([10_000 - was, was], took), outcome([10_000 - now, now], takes)
    after = billed(after, fares=takes - took)
    headline = scenario_answer(DEFINITION, changing("bus"), before, after).headline
    riders, fares = headline.removesuffix(".").split("; fare revenue ")
    if now == was:
        assert says(riders.removeprefix("Bus stays at "), now / 10_000)
    else:
        verb, trips, noun, start, end = re.fullmatch(
            r"Bus (\w+) (\S+) (\w+) a day, (?:from (\S+) to|staying near) (\S+)", riders
        ).groups()
        assert says(trips, {"gains": now - was, "loses": was - now}[verb]) and trips[0].isdigit()
        assert (noun == "trip") == (abs(now - was) == 1)
        assert says(start or end, was / 10_000) and says(end, now / 10_000) and start != end
    if takes == took:
        assert fares == "is unchanged"
    else:
        verb, amount = fares.split(" ", 1)
        assert says(amount, {"rises": takes - took, "falls": took - takes}[verb])
        assert amount[0] == "$"


@given(*[st.integers(-5_000, 5_000)] * 3, st.sampled_from([None, 300]))
@example(100, 40, 60, None)
@example(100, 40, 60, 300)
def test_the_bill_agrees_with_its_numbers(running, fares, charges, periods):
    after = billed(BEFORE, running=running, fares=fares, charges=charges, periods=periods)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    said = answer.headline.removesuffix(".").split("; ")[1]
    cost = (running - fares - charges) * (periods or 1)
    if running == charges and not periods:
        assert said.startswith("fare revenue")
    elif cost == 0:
        assert said == "the public cost is unchanged"
    else:
        verb, amount, year = re.fullmatch(r"the public budget (\w+) (.+?)( a year)?", said).groups()
        assert (verb, bool(year)) == ("pays" if cost > 0 else "gains", bool(periods))
        assert says(amount, float(f"{abs(cost):.1e}") if periods else abs(cost))
        label = "Public cost" if cost > 0 else "Public income"
        assert astuple(answer.figures[1]) == (
            label,
            amount,
            "more a year" if periods else "more a day",
        )


@pytest.mark.parametrize(
    ("stated", "ending", "needs"),
    [
        ({"running": None, "uncosted": ("bus",), "periods": 300}, "running", "a running cost"),
        ({"capital_a_year": 9}, "other", "days a year"),
    ],
)
def test_an_unknown_cost_is_never_taken_for_none(stated, ending, needs):
    after = billed(BEFORE, fares=500, **stated)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    assert answer.headline.endswith(f"fare revenue rises $500, before {ending} costs.")
    assert astuple(answer.figures[1]) == ("Public cost", "Not known", f"needs {needs}")


def test_a_fraction_of_a_trip_keeps_its_direction():
    assert gain_sentence("Bus", 0.2, 0.3, 0.5) == "Bus gains 0.20 trips, from 30.0% to 50.0%"


def test_the_figures_and_bars_of_a_loss():
    after = outcome([720, 180], revenue=540, benefit=-290, co2e=42_000, unserved=150)
    after = billed(after, fares=-260)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    assert (
        answer.headline
        == "Bus loses 220 trips a day, from 40.0% to 20.0%; fare revenue falls $260."
    )
    assert list(map(astuple, answer.figures)) == [
        ("Bus trips", "180", "−220 a day"),
        ("Public cost", "$260", "more a day"),
        ("Benefit to travellers", "−$290", "a day in time and money"),
    ]
    assert [(bar.before, bar.share, bar.detail) for bar in answer.bars] == [
        (0.6, 0.8, "720 trips, +20.0 pts"),
        (0.4, 0.2, "180 trips, −20.0 pts"),
    ]


def test_today_is_compared_with_nothing():
    answer = scenario_answer(DEFINITION, Scenario(), BEFORE, BEFORE)
    assert (
        answer.headline
        == "Today Bus carries 400 of 1,000 trips a day that have a mode, or 40.0%; fares bring in $800."
    )
    assert list(map(astuple, answer.figures)) == [
        ("Bus trips", "400", "a day"),
        ("Fare revenue", "$800", "a day"),
    ]
    assert [(bar.before, bar.detail) for bar in answer.bars] == [
        (None, "600 trips"),
        (None, "400 trips"),
    ]


def test_a_new_mode_starts_from_nothing_and_unknown_figures_are_left_out():
    scenario = changing("bus").but(new_modes={"tram": NewMode(like="bus")})
    answer = scenario_answer(DEFINITION, scenario, BEFORE, outcome([500, 250, 250], fares=False))
    assert answer.headline == "Tram wins 250 trips a day, or 25.0%."
    assert {figure.label: figure.change for figure in answer.figures} == {
        "Tram trips": "+250 a day",
        "Benefit to travellers": "a day in time and money",
    }
    assert (answer.bars[2].before, answer.bars[2].detail) == (0, "250 trips, new")


def test_the_focus_is_a_changed_mode_with_a_fare_or_else_the_one_that_moves_most():
    before, after = outcome([700, 200, 100]), outcome([680, 170, 150])
    assert focus_mode(Scenario(), before, outcome([100, 200, 700])) == "bus"
    assert focus_mode(Scenario(), before, outcome([680, 170, 150], fares=False)) == "tram"
    assert focus_mode(changing("car"), before, after) == "car"
    assert focus_mode(changing("car", "tram"), before, after) == "tram"
    assert focus_mode(changing("bus", "tram"), before, after) == "bus"


def test_a_benefit_is_in_money_or_else_minutes_and_never_zero_for_unknown():
    nan = float("nan")
    for benefits, minutes, text in [
        ((500, 200), (9, 1), "+$300"),
        ((nan, nan), (40, 100), "−60 min"),
        ((nan, nan), (nan, nan), "–"),
    ]:
        pair = (outcome([1, 1], 0, *gains) for gains in zip(benefits, minutes, strict=True))
        assert benefit_figure(DEFINITION, *pair).value == text


def test_gains_carry_a_plus_sign():
    after = outcome([500, 500], revenue=1000, benefit=float("nan"), minutes=90)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    assert (answer.figures[0].change, answer.figures[-1].value) == ("+100 a day", "+90 min")


def test_unserved_trips_are_told_only_where_there_are_some():
    city = open_published("city_corridor")
    for mode, told in (("bus", True), ("cycle", False)):
        notes = evaluate(city, Scenario(changes=[Change(mode=mode, closed=True)])).notes
        assert any(note.startswith("6,400 trips lose their only mode") for note in notes) == told


def test_variety_is_kept_out_of_the_benefit():
    after = outcome([1, 1], benefit=500)
    after.tally.variety[:] = 200
    assert astuple(benefit_figure(DEFINITION, after))[1:] == ("+$300", "a day and $200 for variety")
