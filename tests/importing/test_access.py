import pytest
from pytest import approx

from core.classical.accessibility.index import Decay
from core.importing.shapes.city import read_city
from core.importing.shapes.pairs.fields import NONE
from core.importing.uploads import Uploads
from core.report.classical.accessibility import city_report, measures

ZONES = "Row,Gebiet,Stellen\n1,30,900\n2,10,100\n3,20,400\n"
MINUTES = {(10, 20): 10, (10, 30): 30, (20, 10): 10, (20, 30): 20, (30, 10): 30, (30, 20): 20}
# Jobs over squared minutes, by car. Transit takes twice as long.
CAR = [400 / 100 + 900 / 900, 100 / 100 + 900 / 400, 100 / 900 + 400 / 400]
JOBS = {"field:attractions": "Stellen"}


def long(**factors):
    rows = [[*pair, *(m * f for f in factors.values())] for pair, m in MINUTES.items()]
    return "\n".join(",".join(map(str, row)) for row in [["von", "nach", *factors], *rows])


def read(answers=JOBS, **files):
    return read_city(
        Uploads({f"{name}.csv": text.encode() for name, text in files.items()}), answers
    )


@pytest.mark.parametrize(
    ("files", "answers"),
    [
        ({"od": long(car_time=1, transit_time=2)}, {}),
        ({"od": long(car_time_sec=60, transit_time=2, transit_ivt=1, transit_wait=1)}, {}),
        ({"car": long(time=1), "bus": long(time=2)}, {}),
        ({"od": long(car_time=60, transit_time=2)}, {"unit:car_time": "seconds"}),
        ({"od": long(car_time=1, x2=2)}, {"time:Transit": "x2"}),
        ({"od": long(car=1, pt_ivt=1.5, pt_wait=0.5)}, {"time:Transit": "pt_ivt\npt_wait"}),
    ],
)
def test_strangers_files_give_the_indexes_after_just_these_questions(files, answers):
    assert list(read(zones=ZONES, **files).interview.open) == list(answers)
    found = read(JOBS | answers, zones=ZONES, **files).city.access(Decay())
    assert (found.car, found.transit * 4) == (approx(CAR), approx(CAR))


@pytest.mark.parametrize(
    ("times", "answers"),
    [
        (long(car_time=60, transit_time=2), {"scale:Car": "seconds"}),
        (long(car_time=1, a=150, b=50), {"time:Transit": "a\nb", "scale:Transit": "hundredths"}),
        (long(car_time=1, transit_time=5, x=120), {"column:x": "total_time,Transit,seconds"}),
        (long(car=1, pt_ivt=1.5, pt_wait=0.5), {"column:pt_ivt": "ride,Transit"}),
        (long(car=1, a=1.5, b=0.5), {"time:Transit": "a", "column:b": "wait,Transit"}),
        (long(car=1, a=2, b=9), {"time:Transit": "a\nb", "column:b": "unused"}),
    ],
)
def test_what_she_says_unasked_is_used_in_its_stored_form_and_in_the_mappings(times, answers):
    intake = read(JOBS | answers, zones=ZONES, od=times)
    found = intake.city.access(Decay())
    assert (found.car, found.transit * 4) == (approx(CAR), approx(CAR))
    minutes = [row.total("ride", "wait") for row in intake.mapping.rows]
    assert minutes == approx([20, 40])


def test_row_numbers_and_zone_ids_are_not_offered_as_amounts():
    rows = enumerate(long(car_time=1, x=2).splitlines())
    times = "\n".join(f"{row},{n or 'Lfd'}" for n, row in rows)
    doubts = read({}, zones=ZONES, od=times).interview.open
    assert list(doubts["field:attractions"].options) == ["Stellen"]
    assert list(doubts["time:Transit"].options) == ["car_time", "x", NONE]


def test_what_is_lacking_is_asked_for():
    times = long(car_time=1, transit_time=2)
    assert read(zones=ZONES).interview.open["times"].needs_file
    assert read(od=times).interview.open["zone file"].needs_file
    assert list(read({}, zones=ZONES, od=times).interview.open) == ["field:attractions"]
    coded = read(zones=ZONES.replace("400", "-9"), od=times)
    assert (coded.city, list(coded.interview.open)) == (None, ["code:Stellen:-9"])


def test_a_tie_for_the_zone_id_is_a_choice():
    files = {"zones": "A,B,jobs\n10,30,900\n20,10,100\n30,20,400\n", "od": long(car=1, transit=2)}
    assert list(read({}, **files).interview.open["zone id"].options) == ["A", "B"]
    assert read({"zone id": "B"}, **files).city.access(Decay()).car == approx(CAR)


def test_transit_alone_has_an_index_and_no_ratio():
    city = read(JOBS | {"time:Car": NONE}, zones=ZONES, od=long(transit_time=1)).city
    found = city.access(Decay())
    assert [own.value for own in city_report(city, found, found).figures] == approx([sum(CAR) / 3])
    assert list(measures(found, found)) == ["Transit index"]


def test_a_total_of_vehicles_becomes_cars_a_household_and_quick_transit_is_doubted():
    zones = "zone,EMP,HH,VEH\n10,100,50,75\n20,400,200,100\n30,900,40,80\n"
    reading = read({}, zones=zones, od=long(car=2, transit=1))
    assert reading.city.network.zones.numbers(reading.columns["cars"]) == approx([1.5, 0.5, 2])
    assert reading.doubts[0].code == "transit_quicker"
