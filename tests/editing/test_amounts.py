import pytest

from core import InputError
from core.editing.amounts import (
    amount_a_period,
    amount_a_year,
    amount_in,
    amount_text,
    at_least,
    price_in,
)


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


@pytest.mark.parametrize(
    "text", ["a lot", "5%", "million", "3 miles", "2h", "8:20", "yes", "1e999"]
)
def test_what_is_no_sum_is_refused(text):
    with pytest.raises(InputError, match="is not an amount"):
        amount_in(text)


@pytest.mark.parametrize("text", ["7.5 million a year", "7.5m/yr", "25,000 a day", "25k"])
def test_a_running_cost_may_be_given_for_a_year(text):
    assert amount_a_period(text, "€", "a day", 300) == 25_000


def test_a_yearly_cost_is_not_spread_over_an_unknown_year():
    with pytest.raises(InputError, match="Give the cost a day"):
        amount_a_period("7.5 million a year", "€", "a day", None)


@pytest.mark.parametrize(
    ("text", "amount", "shown"),
    [
        ("50 million", 5e7, "5 crore"),
        ("₹1.1 lac", 110_000, "1.1 lakh"),
        ("Rs. 2.5 Cr.", 2.5e7, "2.5 crore"),
        ("1,50,000", 150_000, "1.5 lakh"),
        ("12345678", 12_345_678, "1,23,45,678"),
        ("1,500 crore", 1.5e10, "1500 crore"),
        ("2 lakh crore", 2e12, "200000 crore"),
        ("−3 lakhs", -3e5, "-3 lakh"),
        ("5 INR", 5, "5"),
        ("7.1250", 7.125, "7.1250"),
    ],
)
def test_rupees_are_read_and_shown_in_lakh_and_crore(text, amount, shown):
    assert amount_in(text, "₹") == amount == amount_in(shown, "₹")
    assert amount_text(amount, "₹") == shown


def test_a_price_may_have_thousandths():
    assert [price_in(text) for text in ("1.250", "1,250", "1,25")] == [1.25, 1250, 1.25]


def test_an_amount_below_the_least_is_refused():
    assert at_least(None, -50) == -50
    with pytest.raises(InputError, match="Give 0 or more"):
        at_least(0, -50)
    with pytest.raises(InputError, match="-5 crore"):
        at_least(0, -5e7, "₹")


@pytest.mark.parametrize("read", [amount_in, price_in, amount_a_year])
@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("$5 million", "₹"),
        ("5 million USD", "₹"),
        ("5 RMB", "Rs"),
        ("PKR 5", "₹"),
        ("€5", "$"),
        ("R45", "€"),
        ("R$ 5", "$"),
        ("AUD 5", "$"),
        ("US$5", "AUD"),
        ("$5", "min"),
    ],
)
def test_another_currency_is_refused(read, text, currency):
    with pytest.raises(InputError, match="exchange rate"):
        read(text, currency)


@pytest.mark.parametrize(
    ("text", "currency"),
    [("₹5", "Rs."), ("₨5", "PKR"), ("US$5", "$"), ("$5", "AUD"), ("5 EUR", "€"), ("$5", "")],
)
def test_the_studys_currency_may_be_written_another_way(text, currency):
    assert amount_in(text, currency) == 5


@pytest.mark.parametrize(
    ("text", "currency", "amount"),
    [
        ("R45.00", "ZAR", 45),
        ("R45", "R", 45),
        ("R 2,5 million", "", 2.5e6),
        ("S/ 3.50", "PEN", 3.5),
    ],
)
def test_a_currency_may_be_written_as_a_letter(text, currency, amount):
    assert amount_in(text, currency) == amount


def test_a_sum_past_any_budget_is_called_too_large():
    with pytest.raises(InputError, match="too large"):
        amount_in("1e30", "₹")
