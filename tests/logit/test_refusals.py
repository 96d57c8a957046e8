"""What the engine says of demand that cannot be, and of levers that can do nothing."""

import pytest

from core import InputError, Scenario, evaluate
from core.errors import BadMarkets
from tests.studies import MODES, TERMS, study

from .remarks import remarks


def pivoted(bus):
    modes = {key: mode | {"observed": key} for key, mode in MODES.items()}
    return study(f"car,bus\n5,0\n5,{bus}\n5,2\n", modes=modes, pivot=True)


@pytest.mark.parametrize(("bus", "said"), [(-0.5, "observed: negative in"), ("", "needs 'bus'")])
def test_observed_trips_that_cannot_be_are_refused_by_row(bus, said):
    with pytest.raises(BadMarkets, match=said) as refusal:
        evaluate(pivoted(bus))
    assert "row 3" in str(refusal.value)
    assert list(refusal.value.markets) == [1]


def test_no_observed_trips_is_an_observation():
    assert evaluate(pivoted(0)).trips == pytest.approx({"car": 15, "bus": 2})


def test_segments_that_do_not_add_up_are_told_their_sum():
    with pytest.raises(InputError, match="add up to 87.5%"):
        evaluate(study(segments={"a": {"share": 0.5}, "b": {"share": 0.375}}))


@pytest.mark.parametrize(("terms", "said"), [(TERMS, False), ({"time": TERMS["time"]}, True)])
def test_a_charge_that_nobody_weighs_is_named(terms, said):
    after = evaluate(study(terms=terms), Scenario(changes=[{"mode": "car", "charge": 2}]))
    assert ("charge_unweighted" in remarks(after)) == said


@pytest.mark.parametrize(("inner", "bound"), [(1.2, "1"), (0.8, "0.50")])
def test_a_loose_nest_is_told_which_bound_it_passes(inner, bound):
    nests = {
        "all": {"members": ["road", "rail"], "coefficient": 0.5},
        "road": {"members": ["car", "bus"], "coefficient": inner},
    }
    modes = MODES | {"rail": MODES["bus"], "walk": {"attributes": {"time": 90}}}
    assert remarks(evaluate(study(modes=modes, nests=nests)))["nest_above_parent"][
        "bound"
    ].endswith(bound)


def test_a_fare_held_at_zero_is_named_however_few_ride():
    cut = Scenario(changes=[{"mode": "bus", "attribute": "cost", "add": -5}])
    assert "held_at_zero" in remarks(evaluate(study(trips=0.5), cut))
