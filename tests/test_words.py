import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import words
from tests.report.made_up import says

AMOUNTS = st.builds(
    lambda digits, power: digits * 10.0**power, st.floats(-10, 10), st.integers(-3, 11)
)


@given(AMOUNTS, st.booleans())
def test_an_amount_reads_back_in_its_unit_and_with_its_sign(value, sign):
    for text in (words.count(value, sign), words.money(value, "$", sign), words.mass(value, sign)):
        assert says(text, value)
        nothing = not set(text) & set("123456789")
        assert text.startswith("+") == (sign and value > 0 and not nothing)
        assert text.startswith("−") == (value < 0 and not nothing)


@given(AMOUNTS.filter(lambda value: 100 <= abs(value) < 9e11), st.integers(2, 3), st.booleans())
def test_a_rough_amount_is_right_to_its_digits_and_shows_no_more(value, digits, sign):
    nearest = round(value, digits - 1 - math.floor(math.log10(abs(value))))
    for text in (
        words.rough_count(value, digits, sign),
        words.rough_money(value, "$", digits, sign),
    ):
        assert says(text, nearest)
        assert len("".join(filter(str.isdigit, text)).rstrip("0")) <= digits
        assert (text[0] == "+", text[0] == "−") == (sign and value > 0, value < 0)


@given(st.floats(0.0005, 1), st.floats(-1, 1))
def test_shares_and_their_changes_read_back(share, change):
    assert says(words.percent(share), share)
    assert says(words.percent_change(change), change)
    assert says(words.points(change), change) and words.points(change).endswith(" pts")


@pytest.mark.parametrize(
    ("show", "arguments", "text"),
    [
        (words.mass, [9_999], "9,999 kg"),
        (words.mass, [10_000], "10.0 t"),
        (words.mass, [-1_234_567], "−1,235 t"),
        (words.money, [0.004, "$"], "$0"),
        (words.money, [7.5, "Rs"], "Rs 7.50"),
        (words.money, [100.4, "$"], "$100"),
        (words.money, [0.5, "US$"], "US$0.50"),
        (words.money, [5, "R"], "R 5.00"),
        (words.money, [9_999_999, "$"], "$9,999,999"),
        (words.money, [10_000_000, "$"], "$10.0 million"),
        (words.money, [-2.5e10, "$"], "−$25.0 billion"),
        (words.money, [math.inf, "$"], "–"),
        (words.rough_count, [1_849], "1,800"),
        (words.rough_count, [99.4], "99"),
        (words.rough_count, [3_340_000, 3, False, "₹"], "33.4 lakh"),
        (words.rough_count, [112_300, 3, False, "₹"], "112,000"),
        (words.rough_count, [-2_345_678, 3], "−2.35 million"),
        (words.rough_money, [6_908, "$"], "$6,910"),
        (words.rough_money, [999_999, "$", 2, True], "+$1 million"),
        (words.rough_money, [999_999, "Rs", 2, True], "+Rs 10 lakh"),
        (words.rough_money, [7.5, "$"], "$7.50"),
        (words.rough_money, [3.04e12, "$"], "$3.04 trillion"),
        (words.rough_money, [3.04e10, "₹"], "₹3,040 crore"),
        (words.rough_money, [math.nan, "$"], "–"),
        (words.count, [0.004], "0"),
        (words.count, [0.25], "0.25"),
        (words.count, [1.26], "1.3"),
        (words.count, [3], "3"),
        (words.count, [9.7], "10"),
        (words.count, [math.nan], "–"),
        (words.percent, [0], "0.0%"),
        (words.percent, [0.0004], "<0.1%"),
        (words.percent, [1], "100.0%"),
        (words.percent, [math.nan], "–"),
        (words.percent_change, [0.5], "+50.0%"),
        (words.points, [0.0004], "+0.04 pts"),
        (words.points, [0], "0.0 pts"),
        (words.p_value, [0.0009], "<0.001"),
        (words.p_value, [0.0456], "0.046"),
        (words.fixed, [12.3], "12"),
        (words.decimals(2), [1], "1.00"),
        (words.figure, [0], "0"),
        (words.figure, [1], "1"),
        (words.count_change, [12], "+12"),
        (words.money_in("$"), [120], "$120"),
        (words.figure, [math.nan], "–"),
        (words.points, [0.067], "+6.7 pts"),
        (words.figure, [1200], "1,200"),
        (words.figure, [12345.6], "12,346"),
        (words.figure, [-0.0123456], "−0.01235"),
        (words.figure, [-1.234e-7], "−1.2e−07"),
        (words.with_unit, [15, "min"], "15 min"),
        (words.with_unit, [0, "min", True], "0 min"),
        (words.with_unit, [-50, "%"], "−50%"),
        (words.with_unit, [7.5, "₹", True], "+₹7.50"),
        (words.with_unit, [0.25, "₹"], "₹0.25"),
    ],
)
def test_how_a_number_is_shown(show, arguments, text):
    assert show(*arguments) == text
