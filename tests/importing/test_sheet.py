import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate, load_study
from core.analysis.doubts import doubts_of
from core.importing.lexer import mode_in, read_heading, unglued
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.elasticities import public_fare_elasticity
from core.logit.profile import value_of_time

CLEAN = "Mode,Trips,Time,Walk,Wait,Cost\nCar,600,24,2,0,60\nBus,300,36,8,6,20\nBike,100,45,0,0,0\n"
MESSY = {
    "hours, a headway, cents and dashes": "Travel mode,Daily trips,Time (h),Walk to stop,Headway "
    "(min),Fare / fuel (cents)\n"
    "Car,600,0.4,2,-,6000\nBus,300,0.6,8,12,2000\nBike,100,0.75,,n/a,\nTotal,1000,,,,\n",
    "modes across, with units": "Item,Unit,Car,Bus,Bike\nTrips,,600,300,100\nRiding,min,24,36,45\n"
    "Walk,min,2,8,0\nWaiting,min,0,6,0\nCost,Rs,60,20,free\n",
    "a total beside its parts, and decoys": "No,Mode,Trips,Time,Walk,Wait,Fuel,Fare,Total "
    "cost,CO2 cost,Departure time\n"
    "1,Car,600,24,2,0,60,,60,9,8\n2,Bus,300,36,8,6,,20,20,4,7\n3,Bike,100,45,0,0,,,0,0,9\n",
    "door to door, and buses an hour": "Mode,Trips,Door-to-door time,Walk,Frequency (per hour),Cost\n"
    "Car,600,26,2,,60\nBus,300,50,8,5,20\nBike,100,45,0,,0\n",
    "in German": "Verkehrsmittel;Wege;Fahrzeit;Gehzeit;Wartezeit;Kosten (€)\n"
    "Pkw;600;24;2;0;60,00\nBus;300;36;8;6;20,00\nFahrrad;100;45;0;0;0\n",
}  # fmt: skip


def read(text, **answers):
    return propose(Uploads({"modes.csv": text.encode()}), answers)


def figures(study):
    return [
        (mode.kind, approx(mode.constant, abs=1e-5), approx(mode.attributes))
        for mode in study.definition.modes.values()
    ]


def test_a_sheet_gives_its_own_shares_and_the_usual_response_to_fares():
    study = read(CLEAN).study
    assert evaluate(study).trips == approx({"car": 600, "bus": 300, "bike": 100})
    assert evaluate(study).revenue == approx(6000)
    assert public_fare_elasticity(study) == approx(-0.3, rel=1e-4)
    # elasticity = weight × fare × (1 − share), and a minute weighs −0.025
    assert value_of_time(study) == approx(60 * 0.025 / (0.3 / (20 * 0.7)), rel=1e-4)


@pytest.mark.parametrize(("heading", "cell"), [("Frequency (per hour)", 4), ("Headway (min)", 15)])
def test_the_wait_is_half_the_gap_between_vehicles(heading, cell):
    text = f"Mode,Trips,Time,{heading},Cost\nCar,600,24,,60\nBus,300,36,{cell},20\n"
    assert read(text).study.definition.modes["bus"].attributes["wait"] == approx(7.5)


@pytest.mark.parametrize("habit", MESSY)
def test_a_messy_sheet_gives_the_clean_ones_study(habit):
    proposal = read(MESSY[habit])
    assert (proposal.kind, proposal.questions) == ("sheet", [])
    modes = proposal.study.definition.modes.values()
    assert [(m.kind, m.constant, m.attributes) for m in modes] == figures(read(CLEAN).study)


@pytest.mark.parametrize(
    ("old", "new", "key", "answer"),
    [
        ("Bus,", "Zippy,", "kind:Zippy", "public"),
        (",36,", ",30-40,", "cell:Bus:Time", "36"),
        (",20\n", ",-9\n", "cell:Bus:Cost", "20"),
        (",20\n", ",\n", "cost:Bus", "20"),
        ("Wait", "WT", "role:WT", "wait"),
        ("Time", "Qux", "role:Qux", "ride"),
    ],
)
def test_doubt_is_a_question_and_its_answer_gives_the_clean_study(old, new, key, answer):
    text = CLEAN.replace(old, new)
    asked = read(text)
    assert ([question.key for question in asked.questions], asked.study) == ([key], None)
    assert value_of_time(read(text, **{key: answer}).study) == approx(70, rel=1e-4)


def test_what_she_picks_is_used_and_added_up():
    study = read(CLEAN, **{"column:Walk": "cost,,cents", "column:Cost": "cost"}).study
    assert study.definition.modes["bus"].attributes == approx(
        {"ride": 36, "wait": 6, "cost": 20.08}
    )


@pytest.mark.parametrize(
    ("purpose", "weights"), [("home_other", (-0.008, -0.02)), ("not_home", (-0.02, -0.05))]
)
def test_weights_by_purpose_and_a_wage(purpose, weights):
    study = read(CLEAN, purpose=purpose, wage="80").study
    terms = study.definition.terms
    assert (terms["ride"].coefficient, terms["wait"].coefficient) == weights
    assert value_of_time(study) == approx(30)


def test_the_command_asks_with_the_flag_that_answers(cli, tmp_path):
    (sheet := tmp_path / "modes.csv").write_text(
        "Mode,Share,Time,Cost (€)\nCar,70%,20,3\nBus,30%,30,2\n", "utf-8"
    )
    out = tmp_path / "study.toml"
    status, _, said = cli("import", sheet, "--out", out)
    assert (status, "--trips NUMBER" in said, out.exists()) == (2, True, False)
    status, found, _ = cli("import", sheet, "--out", out, "--trips", "5000", "--json")
    assert found["fare_elasticity"] == approx(-0.3, rel=1e-4)
    assert {column["status"] for column in found["columns"]} == {"used"}
    assert (load_study(out).definition.currency, evaluate(load_study(out)).revenue) == (
        "€",
        approx(3000),
    )


def test_a_mode_listed_twice_is_refused():
    with pytest.raises(InputError, match="each on one row"):
        read(CLEAN + "Bus,10,36,8,6,20\n", kind="sheet")


@pytest.mark.parametrize(
    "heading",
    ["car_co2_cost", "departure time", "cost per km", "Generalized cost", "access_distance_m"],
)
def test_a_heading_with_words_left_over_is_not_that_role(heading):
    assert not read_heading(heading, mode_in(unglued([heading])[heading], ["car"])[1]).sure


@pytest.mark.parametrize(
    ("heading", "mode", "role"),
    [
        ("bus_walk_time", "City bus", "walk"),
        ("walk_time", "Walk", "ride"),
        ("TTtrain", "Rail", "ride"),
        ("cost.train", "Rail", "cost"),
    ],
)
def test_which_mode_a_heading_is_about(heading, mode, role):
    found, rest = mode_in(unglued([heading])[heading], ["City bus", "Walk", "Rail"])
    assert (found, read_heading(heading, rest).role) == (mode, role)


@pytest.mark.parametrize("unit", ["(000s)", "('000)", "'000s", "(1,000)", "x1000", "in thousands"])
def test_trips_in_thousands_are_never_seconds(unit):
    study = read(CLEAN.replace("Trips", f'"Daily trips {unit}"')).study
    assert evaluate(study).total_trips == approx(1_000_000)


def test_points_that_may_mark_thousands_are_asked_about():
    pesos = "Mode,Trips,Time,Cost (COP)\nCar,600,24,$ 6.500\nBus,300,36,$ 2.950\nBike,100,45,$ 0\n"
    assert read(pesos).study is None
    study = read(pesos, **{"decimal:modes.csv": "comma"}).study
    assert evaluate(study).revenue == approx(300 * 2950)
    assert study.definition.currency == "COP"
    assert evaluate(read(pesos.replace("6.500", "6.50")).study).revenue == approx(300 * 2.95)


def costed(trips, cost, bus, **answers):
    text = f"Mode,{trips},Time,Fare,{cost}\nCar,600,24,6,\nBus,300,36,4,{bus}\nBike,100,45,0,\n"
    return read(text, **answers)


@pytest.mark.parametrize(
    ("heading", "bus", "answers"),
    [
        ("Operating cost (mln zł/yr)", 600, {"periods_a_year": "300"}),
        ("Annual operating cost (thousands)", 600_000, {"periods_a_year": "300"}),
        ("Monthly operating cost (millions)", 50, {"periods_a_year": "300"}),
        (
            "Operating cost",
            600,
            {"unit:Operating cost": "millions a year", "periods_a_year": "300"},
        ),
        ("Operating cost", 2_000, {"unit:Operating cost": "thousands a day"}),
        ("Operating cost", 2_000_000, {}),
    ],
)
def test_a_budget_becomes_the_cost_of_the_studys_period(heading, bus, answers):
    trips = "Daily trips (thous.)"
    assert (costed(trips, heading, bus).study is None) == bool(answers)
    study = costed(trips, heading, bus, **answers).study
    today = evaluate(study)
    assert (today.total_trips, today.operating_cost) == approx((1e6, 2e6))
    assert study.definition.appraisal.periods_a_year == (
        300 if "periods_a_year" in answers else None
    )


def test_few_trips_under_a_strange_heading_may_be_thousands():
    said = {"role:Trips (tis.)": "trips"}
    asked = costed("Trips (tis.)", "Notes", "", **said).questions
    assert [question.key for question in asked] == ["unit:Trips (tis.)"]
    study = costed("Trips (tis.)", "Notes", "", **said, **{asked[0].key: "thousands"}).study
    assert evaluate(study).total_trips == approx(1e6)


def test_an_unbelievable_running_cost_stands_beside_every_answer():
    said = {"unit:Operating cost": "money a day"}
    (doubt,) = doubts_of(costed("Trips", "Operating cost", 2, **said).study)
    assert doubt.code == "running_cost_absurd"
    assert not doubts_of(costed("Trips", "Operating cost", 2_000).study)


def test_a_charge_says_who_is_taken_to_receive_todays_parking():
    study = read("Mode,Trips,Time,Fare,Parking\nCar,600,24,6,2\nBus,300,36,4,\n").study
    notes = evaluate(study, Scenario(changes=(Change(mode="car", charge=3),))).notes
    assert any("parking is taken to go to private owners" in note for note in notes)


def test_an_infinite_time_is_asked_about():
    assert [question.key for question in read(CLEAN.replace("24", "inf")).questions] == [
        "cell:Car:Time"
    ]


def test_money_is_read_with_its_sign_and_an_answer_with_the_files_decimal_mark():
    text = (
        "Mode;Trips;Time (mnt);Fare;Pax per veh\nCar;600;24,5;Rp 15.000,-;1,5\nBus;300;36;ask;30\n"
    )
    modes = read(text, **{"cell:Bus:Fare": "4.500"}).study.definition.modes
    assert [mode.attributes["cost"] for mode in modes.values()] == [15_000, 4_500]
    assert modes["car"].occupancy == 1.5


def amounts(proposal, role):
    return [row.summary[role] for row in proposal.mapping.rows]


def test_gaps_and_rates_in_one_column_are_each_half_a_gap():
    text = (
        "Mode,Trips,Time (h:mm),Fare,Frequency\nCar,500,0:20,R30.00,\nBus,200,0:30,R15.00,every 15 min\n"
        "Rail,90,0:20,R25.00,6 per hour\nFerry,10,0:20,R25.00,hourly\n"
    )
    proposal = read(text)
    assert amounts(proposal, "wait") == [0, 7.5, 5, 30]
    assert (amounts(proposal, "cost"), proposal.study.definition.currency) == (
        [30, 15, 25, 25],
        "R",
    )


def test_a_days_parking_is_halved_and_a_second_cost_leaves_the_fare():
    text = "Mode,Trips,Time,Fare,Parking per day,Levy\nCar,500,20,3,10,1\nBus,200,30,2,,\n"
    answers = {"unit:Parking per day": "return", "column:Levy": "cost"}
    assert amounts(read(text, **answers), "cost") == [3 + 5 + 1, 2]


def test_a_row_that_adds_up_others_is_a_doubt_and_a_mode_called_all_is_not():
    text = (
        "Mode,Trips,Time,Fare\nCar,500,20,3\nAll-stops bus,200,30,2\nTram,50,25,2\n"
        "Public transport,250,29,2\n"
    )
    assert [question.key for question in read(text).questions] == ["includes:Public transport"]
    study = read(text, **{"includes:Public transport": "yes"}).study
    assert list(evaluate(study).trips.values()) == approx([500, 200, 50])


def test_shares_by_place_go_on_with_typed_times_and_costs():
    text = "City,Car,Bus\nAubrac,70,30\nBelval,55,45\n"
    typed = {"ride:Car": "20", "ride:Bus": "30", "cost:Car": "3", "cost:Bus": "2"}
    study = read(text, place="Belval", trips="1000", **typed).study
    assert list(evaluate(study).trips.values()) == approx([550, 450])


@pytest.mark.parametrize(
    "flags",
    [("--answer", "riders:Tram=500"), ("--answer", "cost:Buss=9"), ("--mode", "Buss=Coach")],
)
def test_an_answer_about_a_mode_that_is_not_there_is_refused(cli, tmp_path, flags):
    (sheet := tmp_path / "modes.csv").write_text(CLEAN)
    status, _, said = cli("import", sheet, "--out", tmp_path / "s.zip", *flags)
    assert status == 2
    assert flags[1].partition("=")[0].rpartition(":")[2] in said


def test_a_spare_answer_is_named_and_a_used_one_is_not():
    proposal = read(CLEAN, lenghts="together", currency="€", trips="500", **{"cost:bus": "9"})
    assert proposal.unread == ["lenghts"]


def test_fares_that_may_be_cents_are_a_doubt():
    sheet = "Mode,Trips,Time,Fare\nCar,600,24,300\nBus,300,36,150\n"
    for currency in ("", "£"):
        assert [own.key for own in read(sheet, currency=currency).questions] == ["unit:cost"]
    assert evaluate(read(sheet, **{"unit:cost": "cents"}).study).revenue == approx(450)
    assert evaluate(read(sheet, currency="₹").study).revenue == approx(45_000)
    assert not read(sheet.replace("Fare", "Fare ($)")).questions
    assert not read(sheet.replace("24", "240").replace("36", "200")).questions  # between cities
