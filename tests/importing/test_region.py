import h5py
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, evaluate
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.blocks import each_block

PAIRS = [(11, 11), (11, 25), (25, 11), (25, 25)]
CAR, BUS = [40, 100, 60, 50], [10, 30, 20, 15]
DRIVE, RIDE, FARE = [4, 14, 15, 5], [9, 28, 31, 8], [1, 3, 3, 1]
PLAIN = {
    "auto_demand": CAR,
    "bus_demand": BUS,
    "auto_tt": DRIVE,
    "bus_ivt": RIDE,
    "bus_price": FARE,
}
REVENUE = 10 * 1 + 30 * 3 + 20 * 3 + 15 * 1


def long(columns, ends="home_taz,work_taz"):
    rows = [(*pair, *cells) for pair, *cells in zip(PAIRS, *columns.values(), strict=True)]
    return "\n".join([",".join([ends, *columns]), *(",".join(map(str, r)) for r in rows)]).encode()


def square(cells):
    return ",11,25\n11,{},{}\n25,{},{}\n".format(*cells).encode()


def omx(folder, **matrices):
    with h5py.File(folder / "made.omx", "w") as file:
        file["lookup/taz"], file["lookup/district"] = [11, 25], [1, 1]
        for name, cells in matrices.items():
            file[f"data/{name}"] = np.reshape(cells, (2, 2)).astype(float)
    return (folder / "made.omx").read_bytes()


def without(*names):
    return {name: cells for name, cells in PLAIN.items() if name not in names}


def read(files, answers=None):
    return propose(Uploads(files if isinstance(files, dict) else {"od.csv": files}), answers or {})


def asked(proposal):
    assert proposal.study is None
    return [question.key for question in proposal.questions]


def today(proposal):
    assert not proposal.questions
    result, modes = evaluate(proposal.study), proposal.study.definition.modes
    trips = {mode.label: result.trips[key] for key, mode in modes.items()}
    return trips, sum(result.revenue_by_mode[mode] for mode in result.public_modes)


RIGHT = (approx({"Auto": 250, "Bus": 75}), approx(REVENUE))
BY_MODE = "\n".join(
    ["from,to,mode,trips,time,cost"]
    + [
        f"{start},{end},{mode},{trips},{time},{cost}"
        for mode, *columns in (("auto", CAR, DRIVE, [2] * 4), ("bus", BUS, RIDE, FARE))
        for (start, end), trips, time, cost in zip(PAIRS, *columns, strict=True)
    ]
).encode()
LAYOUTS = {
    "a long table": long(PLAIN),
    "ids with no telling heading": long(PLAIN, "area1,area2"),
    "a square table for each matrix": {
        f"{name}.csv": square(cells) for name, cells in PLAIN.items()
    },
    "a row for each mode": BY_MODE,
    "cents": long(without("bus_price") | {"Bus fare (cents)": [100 * fare for fare in FARE]}),
    "decoys": long(PLAIN | {"bus_co2": [7] * 4, "bus_departure_time": [480] * 4}),
    "an error in a column that is not used": {
        "od.csv": long(PLAIN | {"check": [1, "#REF!", 1, 1]}),
        "zones.csv": b"taz,density\n11,#DIV/0!\n25,4\n",
    },
    "one name in two files": {
        "auto.csv": long({"trips": CAR, "time": DRIVE}),
        "bus.csv": long({"trips": BUS, "time": RIDE, "fare": FARE}),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_files_own_trips_and_revenue(layout):
    assert today(read(LAYOUTS[layout])) == RIGHT


def test_omx_files_that_share_names_are_told_apart(tmp_path):
    files = {
        "demand.omx": omx(tmp_path, auto=CAR, bus=BUS),
        "time.omx": omx(tmp_path, auto=DRIVE, bus=RIDE),
        "fare.omx": omx(tmp_path, bus=FARE),
    }
    assert today(read(files)) == RIGHT


def test_the_zone_id_is_the_column_that_matches():
    proposal = read({"od.csv": long(PLAIN), "land.csv": b"ID,Nr,jobs\n1,25,90\n2,11,70\n"})
    assert proposal.study.definition.region.zones.id == "Nr"


def test_a_totals_remainder_is_kept_apart():
    total = [car + bus + 5 for car, bus in zip(CAR, BUS, strict=True)]
    trips, _ = today(read(long(PLAIN | {"all": total})))
    assert trips == approx({"Auto": 250, "Bus": 75, "Other modes": 20})


def test_codes_that_add_up_to_a_total_are_modes():
    columns = {"D": CAR, "KB": BUS, "M": [6] * 4, "Tot": [56, 136, 86, 71], "duration": DRIVE}
    answers = {"mode:duration": "D", "public": "kb", "fare": "2"}
    trips, revenue = today(read(long(columns), answers))
    assert (trips, revenue) == (approx({"D": 250, "KB": 75, "M": 24}), approx(150))


def test_purposes_add_up_as_trips_but_not_as_fares():
    columns = without("bus_demand", "bus_price") | {
        "bus_trips_work": [5] * 4,
        "bus_trips_school": [trips - 5 for trips in BUS],
        "bus_fare_work": FARE,
        "bus_fare_school": [1] * 4,
    }
    proposal = read(long(columns))
    assert ["all" in question.options for question in proposal.questions] == [True, False]
    answers = dict(zip(asked(proposal), ["all", "work"], strict=True))
    assert today(read(long(columns), answers)) == RIGHT


def test_times_too_long_for_minutes_are_asked_about():
    file = long(PLAIN | {"bus_ivt": [60 * time for time in RIDE]})
    assert asked(read(file)) == ["unit:bus_ivt"]
    study = read(file, {"unit:bus_ivt": "seconds"}).study
    assert "bus_ivt / 60" in str(study.definition.modes["bus"].attributes["ride"])


def test_a_short_walk_takes_the_unit_of_its_ride():
    file = long(PLAIN | {"bus_ivt": [60 * time for time in RIDE], "bus_walk": [30, 30, 45, 240]})
    study = read(file, {"unit:bus_ivt": "seconds"}).study
    assert "bus_walk / 60" in str(study.definition.modes["bus"].attributes["walk"])


def test_a_negative_marker_is_no_fare():
    _, revenue = today(read(long(PLAIN | {"bus_price": [1, 3, 3, -999]})))
    assert revenue == approx(REVENUE - 15)


@pytest.mark.parametrize(
    ("lacking", "key"),
    [(("auto_tt", "bus_ivt"), "needs:times"), (("auto_demand", "bus_demand"), "needs:trips")],
)
def test_what_a_region_lacks_is_asked_for(lacking, key):
    (question,) = read(long(without(*lacking))).questions
    assert (question.key, question.needs_file) == (key, True)


@pytest.mark.parametrize(
    "files",
    [
        long(PLAIN | {"bus_demand": [10, "#REF!", 20, 15]}),
        long(PLAIN, "origin,destination").replace(b"\n25,11", b"\n#REF!,11"),
    ],
    ids=["trips", "zone"],
)
def test_a_spreadsheets_error_in_use_is_named(files):
    with pytest.raises(InputError, match="#REF!"):
        read(files)


def test_strange_modes_and_strange_kinds_of_time_are_asked_about():
    files = {
        "podroze.csv": long({"Samochód": CAR, "Autobus": BUS, "Hulajnoga": [5, 6, 7, 8]}),
        "czasy.csv": long(
            {
                "samochod_czas_min": DRIVE,
                "autobus_czas_min": RIDE,
                "autobus_postoj_min": [3, 4, 5, 6],
                "autobus_bilet": FARE,
                "hulajnoga_czas_min": [9, 30, 30, 9],
            }
        ),
    }
    answers = {"role:Samochód": "trips"}
    assert asked(read(files, answers)) == ["role:Hulajnoga"]
    answers |= {"role:Hulajnoga": "trips", "role:autobus_bilet": "cost", "kind:Hulajnoga": "active"}
    study = read(files, answers | {"role:autobus_postoj_min": "wait"}).study
    today = evaluate(study)
    assert {today.labels[k]: round(n) for k, n in today.trips.items()} == {
        "Samochód": 250,
        "Autobus": 75,
        "Hulajnoga": 26,
    }
    assert today.revenue == approx(REVENUE, rel=1e-4)
    assert "hulajnoga_czas_min" in study.definition.modes["hulajnoga"].attributes["ride"]
    assert "postoj" in study.definition.modes["autobus"].attributes["wait"]


@pytest.mark.parametrize("column", ["bus_ivt", "bus_price"])
def test_infinity_in_a_matrix_is_no_path(column):
    cells = {column: ["inf", *PLAIN[column][1:]], "bus_demand": [0, *BUS[1:]]}
    assert evaluate(read(long(PLAIN | cells)).study).revenue == approx(REVENUE - 10, rel=1e-4)


@pytest.mark.parametrize("marker", [-1, -999, 99999])
def test_a_marker_among_trips_can_be_read_as_none(marker):
    table = long(PLAIN | {"bus_demand": [marker, *BUS[1:]]})
    answers = {question.key: next(iter(question.options)) for question in read(table).questions}
    assert evaluate(read(table, answers).study).trips["bus"] == approx(65, rel=1e-4)


def test_infinite_trips_are_refused_before_any_question():
    with pytest.raises(InputError, match="'bus_demand' holds inf, which is no number of trips"):
        read(long(PLAIN | {"bus_demand": ["inf", *BUS[1:]]}))


def test_a_region_whose_every_mode_has_a_strange_name():
    files = {
        "ferdir.csv": long({"Bifreið": CAR, "Strætó": BUS}),
        "tafla.csv": long({"Bifreið time": DRIVE, "Strætó time": RIDE, "Strætó fare": FARE}),
    }
    assert asked(read(files)) == ["holds:trips"]
    answers = {"holds:trips": "each:Bifreið"}
    assert asked(read(files, answers)) == ["kind:Bifreið", "kind:Strætó"]
    for kinds in ({"kind:Strætó": "public"}, {"public": "Strætó"}):
        today = evaluate(read(files, answers | kinds | {"kind:Bifreið": "private"}).study)
        assert (today.revenue, today.private_vehicles) == approx((REVENUE, 250), rel=1e-4)


@pytest.mark.parametrize(
    ("answers", "factor"),
    [
        ({"trips": "650"}, 2),
        ({"riders:Bus": "225"}, 3),
        ({"covers": "commuters"}, 2),
        ({"covers": "commutes"}, 1),
    ],
)
def test_trips_are_scaled_to_what_she_says_they_cover(answers, factor):
    study = read(long(PLAIN), answers).study
    today = evaluate(study)
    assert list(today.trips.values()) == approx([factor * sum(CAR), factor * sum(BUS)])
    assert ("commutes" in study.definition.caveat) == ("covers" in answers)


def test_a_mode_that_she_leaves_out_does_not_come_back_as_the_rest_of_the_total():
    home = [5, 0, 0, 7]
    counts = {"total": np.sum([CAR, BUS, home], axis=0), "stay_home": home}
    trips = {"car": CAR, "bus": BUS} | counts
    files = {"flows.csv": long(trips), "skims.csv": long(without("auto_demand", "bus_demand"))}
    today = evaluate(read(files, {"label:stay_home": "leave_out"}).study)
    assert list(today.trips.values()) == approx([sum(CAR), sum(BUS)])


def test_flows_with_their_own_coordinates_give_zones_and_distances():
    ends = {"o_lon": [8.0, 8.0, 8.1, 8.1], "o_lat": [47.0, 47.0, 47.1, 47.1]}
    ends |= {"d_lon": [8.0, 8.1, 8.0, 8.1], "d_lat": [47.0, 47.1, 47.0, 47.1]}
    answers = {"estimate": "usual", "km:Car": "0.2", "fare": "2"}
    proposal = read(long(ends | {"car_trips": CAR, "bus_trips": BUS}), answers)
    assert list(evaluate(proposal.study).trips.values()) == approx([sum(CAR), sum(BUS)])


def test_a_shrunk_region_of_several_blocks_is_worked_out():
    """Its blocks all need one figure that is itself summed over blocks, which must not hang."""
    zones = np.arange(1, 401)
    origin, destination = np.repeat(zones, 400), np.tile(zones, 400)
    car, bus = 1 + origin % 3, destination % 2
    columns = {"origin": origin, "destination": destination, "car_trips": car, "bus_trips": bus}
    columns |= {"car_time": 10 + origin % 20, "bus_time": 20 + destination % 20, "bus_fare": 2}
    study = read(pd.DataFrame(columns).to_csv(index=False).encode()).study
    assert len(study.markets.blocks()) > 1
    assert list(evaluate(study).trips.values()) == approx([car.sum(), bus.sum()], rel=1e-5)
    nested = each_block(study, lambda _: len(list(each_block(study, str))))
    assert set(nested) == {len(study.markets.blocks())}


def test_a_row_number_beside_trips_is_no_doubt():
    trips = long({"zq": [1, 2, 3, 4], "car_trips": CAR, "bus_trips": BUS})
    files = {"od.csv": trips, "skims.csv": long(without("auto_demand", "bus_demand"))}
    assert list(evaluate(read(files).study).trips.values()) == approx([sum(CAR), sum(BUS)])
