import pytest

from core import InputError
from core.editing.amounts import amount_a_period, amount_in, amount_text


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("6 billion", 6e9),
        ("€2.5m", 2.5e6),
        ("40 crores", 4e8),
        ("1,200,000", 1.2e6),
        ("15,000", 15_000),
        ("8.000", 8_000),
        ("12 trillion", 12e12),
        ("6,5 mld", 6.5e9),
        ("0", 0),
        (" ", None),
    ],
)
def test_sums_are_read_as_people_write_them(text, amount):
    assert amount_in(text, "€") == amount == amount_in(amount_text(amount))


@pytest.mark.parametrize("text", ["a lot", "5%", "million", "3 miles"])
def test_what_is_no_sum_is_refused(text):
    with pytest.raises(InputError, match="is not an amount"):
        amount_in(text)


@pytest.mark.parametrize("text", ["7.5 million a year", "7.5m/yr", "25,000 a day", "25k"])
def test_a_running_cost_may_be_given_for_a_year(text):
    assert amount_a_period(text, "€", "a day", 300) == 25_000


def test_a_yearly_cost_is_not_spread_over_an_unknown_year():
    with pytest.raises(InputError, match="Give the cost a day"):
        amount_a_period("7.5 million a year", "€", "a day", None)
