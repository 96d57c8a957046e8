import pytest

from core import InputError, limits
from core.study.validation import read_definition

LINE = {"speed": 20, "headway": 10, "fare": 1}


def refusal(**keys):
    with pytest.raises(InputError) as caught:
        read_definition({"format": 1, "modes": {"bus": {}}} | keys)
    return str(caught.value)


def test_too_many_draws_and_stops_are_refused_with_the_limit():
    assert "20 to 10,000" in refusal(draws=limits.DRAWS + 1)
    tram = {"line": LINE | {"stops": list(range(limits.STOPS + 1))}}
    assert "100" in refusal(scenarios={"a": {"new_modes": {"tram": tram}}})


def test_a_faulty_only_item_is_one_fault():
    assert refusal(region={"matrices": [{"file": "a.csv", "decimal": "."}]}) == (
        "region.matrices[1].decimal: should be 'point' or 'comma'."
    )
