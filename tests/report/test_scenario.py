import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from core import Change, NewMode, Scenario, evaluate
from core.editing.costs import with_periods_a_year
from core.notes import note
from core.report.report import gain_sentence
from core.report.scenario import focus_mode, scenario_report
from core.storage.library import open_published
from tests.report.made_up import TOWN, billed, outcome, report_of, says, tiles


def test_the_headline():
    assert (
        report_of(open_published("two_wheeler_and_bus"), "frequent_bus").headline
        == "City bus gains 337 trips a day, from 27.0% to 33.7%; fare revenue rises ₹1,686."
    )


@pytest.mark.parametrize(
    ("key", "headline", "money"),
    [
        (
            "fare_cut",
            "Bus gains about 1,820 trips a day, from 24.0% to 26.2%; "
            "the public budget pays ₹2.71 crore a year.",
            "public_cost",
        ),
        (
            "charge",
            "Car loses about 6,050 trips a day, from 18.0% to 10.6%; "
            "the public budget gains ₹16.1 crore a year.",
            "public_income",
        ),
        (
            "metro",
            "Metro wins about 11,900 trips a day, or 14.6%; "
            "the public budget pays ₹55 crore a year.",
            "public_cost",
        ),
    ],
)
def test_a_citys_answer_is_rounded_and_gives_the_bill(key, headline, money):
    city = open_published("city_corridor")
    before, after, report = evaluate(city), evaluate(city, key), report_of(city, key)
    assert report.headline == headline
    assert report.tiles == ["riders", "traffic_change", money, "net_benefit"]
    riders, traffic, cost, net = (figure.text for figure in report.main_figures)
    assert says(riders, round(after.trips["bus"] + after.trips.get("metro", 0), -2))
    assert says(traffic, after.private_vehicle_km / before.private_vehicle_km - 1)
    assert says(cost, abs(after.public_cost)) and says(net, after.net_benefit)


def with_year(periods):
    return with_periods_a_year(TOWN, periods) if periods else TOWN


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
    headline = scenario_report(TOWN, changing("bus"), before, after).headline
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
    report = scenario_report(with_year(periods), changing("bus"), BEFORE, after)
    said = report.headline.removesuffix(".").split("; ")[1]
    cost = (running - fares - charges) * (periods or 1)
    if running == charges and not periods:
        assert said.startswith("fare revenue")
    elif cost == 0:
        assert said == "the public cost is unchanged"
    else:
        verb, amount, year = re.fullmatch(r"the public budget (\w+) (.+?)( a year)?", said).groups()
        assert (verb, bool(year)) == ("pays" if cost > 0 else "gains", bool(periods))
        assert says(amount, float(f"{abs(cost):.2e}") if periods else abs(cost))
        key = "public_cost" if cost > 0 else "public_income"
        assert tiles(report)[key] == (amount, "more a year" if periods else "more a day")


@pytest.mark.parametrize(
    ("stated", "why", "ending"),
    [
        ({"running": None, "periods": 300}, "uncosted", "$150,000 a year, before running costs."),
        ({"capital_a_year": 9}, "needs_year", "$500, before other costs."),
    ],
)
def test_an_unknown_cost_is_never_taken_for_none(stated, why, ending):
    after = billed(BEFORE, note(why), fares=500, **stated)
    report = scenario_report(with_year(stated.get("periods")), changing("bus"), BEFORE, after)
    assert (
        report.headline.endswith(f"fare revenue rises {ending}") and "public_cost" in report.tiles
    )
    for figure in (report["public_cost"], report["net_benefit"]):
        assert (figure.value, figure.text, figure.why_unknown.code) == (None, "Not known", why)


def test_a_fraction_of_a_trip_keeps_its_direction():
    assert gain_sentence("Bus", 0.2, 0.3, 0.5) == "Bus gains 0.20 trips, from 30.0% to 50.0%"


def test_a_share_that_moves_against_the_trips_is_said_to():
    assert gain_sentence("Bus", -9, 0.3, 0.5) == (
        "Bus loses 9 trips, though its share rises from 30.0% to 50.0%"
    )


def test_the_figures_and_bars_of_a_loss():
    after = outcome([720, 180], revenue=540, benefit=-290, co2e=42_000, unserved=150)
    after = billed(after, fares=-260)
    report = scenario_report(TOWN, changing("bus"), BEFORE, after)
    assert (
        report.headline
        == "Bus loses 220 trips a day, from 40.0% to 20.0%; fare revenue falls $260."
    )
    assert tiles(report) == {
        "riders": ("180", "−220 a day"),
        "public_cost": ("$260", "more a day"),
        "travellers": ("−$290", "a day in time and money"),
    }
    assert [(bar.before, bar.share, bar.detail) for bar in report.bars] == [
        (0.6, 0.8, "720 trips, +20.0 pts"),
        (0.4, 0.2, "180 trips, −20.0 pts"),
    ]


def test_today_is_compared_with_nothing():
    report = scenario_report(TOWN, Scenario(), BEFORE, BEFORE)
    assert (
        report.headline
        == "Today Bus carries 400 of 1,000 trips a day that have a mode, or 40.0%; fares bring in $800."
    )
    assert tiles(report) == {"riders": ("400", "a day"), "fares": ("$800", "a day")}
    assert [(bar.before, bar.detail) for bar in report.bars] == [
        (None, "600 trips"),
        (None, "400 trips"),
    ]


def test_a_new_mode_starts_from_nothing_and_unknown_figures_are_left_out():
    scenario = changing("bus").but(new_modes={"tram": NewMode(like="bus")})
    report = scenario_report(TOWN, scenario, BEFORE, outcome([500, 250, 250], fares=False))
    assert report.headline == "Tram wins 250 trips a day, or 25.0%."
    assert report.tiles == ["trips.tram", "travellers"]
    assert tiles(report)["trips.tram"] == ("250", "+250 a day")
    assert (report.bars[2].before, report.bars[2].detail) == (0, "250 trips, new")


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
        ((nan, nan), (nan, nan), "Not known"),
    ]:
        after, before = (outcome([1, 1], 0, *own) for own in zip(benefits, minutes, strict=True))
        assert scenario_report(TOWN, changing("bus"), before, after)["travellers"].text == text


def test_gains_carry_a_plus_sign():
    after = outcome([500, 500], revenue=1000, benefit=float("nan"), minutes=90)
    report = scenario_report(TOWN, changing("bus"), BEFORE, after)
    assert (report["riders"].detail, report["travellers"].text) == ("+100 a day", "+90 min")


def test_unserved_trips_are_told_only_where_there_are_some():
    city = open_published("city_corridor")
    for mode, stranded in (("bus", [pytest.approx(6400)]), ("cycle", [])):
        notes = report_of(city, Scenario(changes=[Change(mode=mode, closed=True)])).notes
        assert [own.values["trips"] for own in notes if own.code == "stranded"] == stranded


def test_variety_is_kept_out_of_the_benefit_and_both_are_a_years():
    city = open_published("city_corridor")
    after, report = evaluate(city, "metro"), report_of(city, "metro")
    assert report["variety"].value == pytest.approx(310 * after.user_benefit_variety)
    assert report["travellers"].value + report["variety"].value == pytest.approx(
        310 * after.user_benefit
    )
    assert report["travellers"].period == report["variety"].period == "a year"
