from pytest import approx

from core import evaluate
from core.editing.pivoting import with_pivot
from core.importing.proposal import propose
from core.importing.uploads import Uploads

PAIRS = b"""origin,destination,car_trips,bus_trips,car_time,bus_time,bus_fare
1,1,50,10,5,12,1
1,2,200,60,15,28,2
2,1,150,0,16,30,2
2,2,100,30,6,14,1
"""


def test_a_region_keeps_its_trips_with_the_pivot_off_and_on_again():
    study = propose(Uploads({"od.csv": PAIRS}), {}).study
    assert study.definition.pivot
    for on in (False, True):
        study = with_pivot(study, on)
        assert evaluate(study).trips == approx({"car": 500, "bus": 100}, rel=1e-4)
