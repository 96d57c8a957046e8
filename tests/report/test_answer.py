import re
from dataclasses import astuple

from hypothesis import example, given
from hypothesis import strategies as st

from core import Change, NewMode, Scenario, evaluate
from core.files.library import open_published
from core.report.answer import benefit_words, focus_mode, gain_sentence, scenario_answer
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


def changing(*modes):
    return Scenario(changes=[Change(mode=mode, attribute="cost", add=1) for mode in modes])


RIDERS, FARES = st.integers(10, 9_990), st.integers(0, 10**10).map(lambda cents: cents / 100)
BEFORE = outcome([600, 400], revenue=800, co2e=30_000, unserved=50)


@given(RIDERS, RIDERS, FARES, FARES)
@example(400, 400, 800, 800)
@example(400, 399, 800, 800.01)
def test_the_headline_agrees_with_its_numbers(was, now, took, takes):
    before, after = outcome([10_000 - was, was], took), outcome([10_000 - now, now], takes)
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


def test_a_fraction_of_a_trip_keeps_its_direction():
    assert gain_sentence("Bus", 0.2, 0.3, 0.5) == "Bus gains 0.20 trips, from 30.0% to 50.0%"


def test_the_figures_and_bars_of_a_loss():
    after = outcome([720, 180], revenue=540, benefit=-290, co2e=42_000, unserved=150)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    assert (
        answer.headline
        == "Bus loses 220 trips a day, from 40.0% to 20.0%; fare revenue falls $260."
    )
    assert list(map(astuple, answer.figures)) == [
        ("Bus share", "20.0%", "−20.0 pts"),
        ("Bus trips", "180", "−220"),
        ("Fare revenue", "$540", "−$260"),
        ("Benefit to travellers", "−$290", "in time and money"),
        ("CO₂e", "42.0 t", "+12.0 t"),
        ("Unserved trips", "150", "+100"),
    ]
    assert [(bar.before, bar.share, bar.detail) for bar in answer.bars] == [
        (0.6, 0.8, "720 trips, +20.0 pts"),
        (0.4, 0.2, "180 trips, −20.0 pts"),
    ]


def test_today_is_compared_with_nothing():
    answer = scenario_answer(DEFINITION, Scenario(), BEFORE, BEFORE)
    assert (
        answer.headline
        == "Today Bus carries 400 of 1,050 trips a day, or 40.0%; fares bring in $800."
    )
    assert [figure.change for figure in answer.figures] == ["today"] * 5
    assert [(bar.before, bar.detail) for bar in answer.bars] == [
        (None, "600 trips"),
        (None, "400 trips"),
    ]


def test_a_new_mode_starts_from_nothing_and_unknown_figures_are_left_out():
    scenario = changing("bus").but(new_modes={"tram": NewMode(like="bus")})
    answer = scenario_answer(DEFINITION, scenario, BEFORE, outcome([500, 250, 250], fares=False))
    assert answer.headline == "Tram wins 250 trips a day, or 25.0%."
    assert {figure.label: figure.change for figure in answer.figures} == {
        "Tram share": "+25.0 pts",
        "Tram trips": "+250",
        "Benefit to travellers": "in time and money",
        "Unserved trips": "−50",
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
        assert benefit_words(DEFINITION, *pair) == text


def test_gains_carry_a_plus_sign():
    after = outcome([500, 500], revenue=1000, benefit=float("nan"), minutes=90)
    answer = scenario_answer(DEFINITION, changing("bus"), BEFORE, after)
    assert (answer.figures[2].change, answer.figures[3].value) == ("+$200", "+90 min")


def test_unserved_trips_show_only_where_there_are_some():
    for unserved in (0, 30):
        after = outcome([5, 5], unserved=unserved)
        figures = scenario_answer(DEFINITION, changing("bus"), outcome([5, 5]), after).figures
        assert (figures[-1].label == "Unserved trips") == bool(unserved)
