import pytest

from core import InputError
from core.editing.amounts import amount_in, amount_text


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("6 billion", 6e9),
        ("€2.5m", 2.5e6),
        ("40 crores", 4e8),
        ("1,200,000", 1.2e6),
        ("15,000", 15_000),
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
