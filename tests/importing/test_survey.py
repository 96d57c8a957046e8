# ruff: noqa: E501
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize
from scipy.special import logsumexp

from core import InputError, calibrate, evaluate, load_study
from core.fitting.estimate import estimate
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.logit.profile import value_of_time
from core.storage.study_file import save_study

MODES, N = ["car", "bus", "rail"], 400
_random = np.random.default_rng(3)
TIME = _random.integers(10, 60, (N, 3)).astype(float)
COST = _random.uniform(1, 7, (N, 3)).round(1)
WAIT = _random.integers(2, 16, (N, 3)) * [0, 1, 1]
CHOICE = (-0.06 * TIME - 0.4 * COST - 0.1 * WAIT + _random.gumbel(size=(N, 3))).argmax(axis=1)
NAMES = np.array(MODES)[CHOICE]
LACKS = (_random.random((N, 3)) < 0.25) & (CHOICE[:, None] != np.arange(3)) & [True, False, True]
EVERY_TENTH = np.arange(N) % 10 == 0
SLIP = np.outer(np.arange(N) == 5, CHOICE[5] == np.arange(3))


def reference(lacks=False, weight=None, wait=False):
    """Log-likelihood and value of time, from a logit written out here."""
    weight = np.ones(N) if weight is None else weight / weight[weight > 0].mean()

    def loss(b):
        v = b[0] * TIME / 10 + b[1] * COST + wait * b[2] * WAIT + [0, *b[3:]]
        v = np.where(lacks, -1e9, v)
        return -weight @ (v[np.arange(N), CHOICE] - logsumexp(v, axis=1))

    found = minimize(loss, np.zeros(5))
    return approx((-found.fun, 6 * found.x[0] / found.x[1]), rel=1e-3)


CLEAN = reference()


def wide(time="{}_time", cost="{}_cost", modes=MODES, times=TIME, costs=COST, **more):
    columns = {"choice": NAMES}
    for n, mode in enumerate(modes):
        columns |= {time.format(mode): times[:, n], cost.format(mode): costs[:, n]}
    return pd.DataFrame(columns | more)


def long(**more):
    columns = {"id": np.repeat(np.arange(N), 3), "mode": MODES * N, "time": TIME, "cost": COST}
    columns["choice"] = (CHOICE[:, None] == np.arange(3)).astype(int)
    return pd.DataFrame({k: np.ravel(v) for k, v in (columns | more).items() if v is not None})


def read(frame, answers=None):
    return propose(Uploads({"survey.csv": frame.to_csv(index=False).encode()}), answers or {})


def result(study):
    found = estimate(study)
    return found.log_likelihood, value_of_time(found.study)


def broken(cells):
    return np.where(np.resize(EVERY_TENTH, len(cells)), "#REF!", np.array(cells, object))


def gap(cell):
    return wide(bus_cost=np.where(EVERY_TENTH, cell, COST[:, 1].astype(object)))


ROWS, WEIGHT = np.repeat(np.arange(N), 3), 5.0 + np.arange(N) % 30
WITHOUT, GAPS, WAITING = (
    reference(LACKS),
    reference(weight=1.0 * ~EVERY_TENTH),
    reference(wait=True),
)
# Each habit: the file, the answers to exactly the questions that it raises, and the right result.
HABITS = {
    "plain": (wide(), {}, CLEAN),
    "seconds and cents": (wide("{} time (s)", "{}_cost_cents", times=TIME * 60, costs=COST * 100), {}, CLEAN),
    "bare hours": (wide(times=TIME / 60), {"unit:short": "hours"}, CLEAN),
    "one mode in bare seconds": (wide(times=TIME * [1, 60, 1]), {"unit:long": "seconds"}, CLEAN),
    "bare cents": (wide(costs=(COST * 100).round()), {"unit:cost": "cents"}, CLEAN),
    "glued capitals": (wide("{}time", "{}cost").rename(columns=str.upper), {}, CLEAN),
    "decoys": (wide(car_co2=COST[:, 1], bus_access_distance_m=TIME[:, 0] * 20), {}, CLEAN),
    "a total and its parts": (wide(car_fuel=COST[:, 0] - 0.5, car_parking=0.5), {}, CLEAN),
    "labels in other words": (wide(choice=np.array(["Private car", "BUS ", "Train"])[CHOICE]), {}, CLEAN),
    "a strange label": (wide(choice=np.array(["car", "bus", "Luas"])[CHOICE]), {"label:Luas": "rail"}, CLEAN),
    "numbers for modes": (wide(choice=np.array([2, 1, 3])[CHOICE]), {"codes": "bus,car,rail"}, CLEAN),
    "numbered options": (wide("tt{}", "tc{}", "123", choice=CHOICE + 1), {"alternatives": "public"}, CLEAN),
    "a column for each choice": (wide(**{f"chose_{m}": 1 * (m == NAMES) for m in MODES}).drop(columns="choice"), {}, CLEAN),
    "German": (wide("Fahrzeit {}", "Kosten {} (€)", ["Pkw", "Bus", "Bahn"], choice=np.array(["Auto", "Bus", "Zug"])[CHOICE]).rename(columns={"choice": "Verkehrsmittel"}), {}, CLEAN),
    "Portuguese, long": (long(choice=np.where(CHOICE[:, None] == np.arange(3), "Sim", "Não"), mode=["Carro", "Ônibus", "Trem"] * N).set_axis(["entrevista", "modo", "tempo_min", "tarifa", "escolha"], axis=1), {}, CLEAN),
    "house codes": (wide("{}_x1", "{}_x2"), {"find:ride": "x 1", "find:cost": "x 2"}, CLEAN),
    "-9": (gap(-9), {"code:-9": "leave_out"}, GAPS),
    "999": (gap(999), {"code:999": "leave_out"}, GAPS),
    "text": (gap("refused"), {"text:bus_cost": "leave_out"}, GAPS),
    "a slip of the pen": (wide(times=np.where(SLIP, 4500, TIME)), {f"odd:{NAMES[5]}_time": "leave_out"}, reference(weight=1.0 * ~SLIP.any(axis=1))),
    "a flag of revealed choices": (wide(RP_journey=1 * EVERY_TENTH), {}, CLEAN),
    "blanks": (gap(""), {"blanks:main": "leave_out"}, GAPS),
    "a code in a long table": (long(cost=np.where(np.outer(EVERY_TENTH, [0, 1, 0]), -9, COST)), {"code:-9": "leave_out"}, GAPS),
    "a code for no such mode": (wide(times=np.where(LACKS, -1, TIME)), {"code:-1": "unavailable"}, WITHOUT),
    "1 yes, 2 no": (wide(car_available=1 + LACKS[:, 0], rail_av=1 + LACKS[:, 2]), {}, WITHOUT),
    "padded with zeros": (long(time=TIME * ~LACKS, cost=COST * ~LACKS), {}, WITHOUT),
    "padded with blanks": (long(time=np.where(LACKS, np.nan, TIME), cost=np.where(LACKS, np.nan, COST)), {}, WITHOUT),
    "weights": (wide(trip_weight=WEIGHT), {}, reference(weight=WEIGHT)),
    "wt is a weight": (long(wt=WEIGHT[ROWS]), {"weight:wt": "wt"}, reference(weight=WEIGHT)),
    "wt is waiting": (long(WT=WAIT), {"role:wt": "wait"}, WAITING),
    "headways": (wide(bus_headway=2 * WAIT[:, 1], rail_headway=2 * WAIT[:, 2]), {}, WAITING),
    "a clock time": (long(departure_time=8 + WAIT / 60), {}, CLEAN),
    "person and task": (long(id=None, person=ROWS // 5, task=ROWS % 5), {}, CLEAN),
    "the choice on every row": (long(choice=NAMES[ROWS]), {}, CLEAN),
    "Dutch, with a weight": (wide("reistijd_{}_sec", "prijs_{}_ct", ["auto", "bus", "trein"], TIME * 60, COST * 100, weegfactor=WEIGHT), {"weight:weegfactor": "weegfactor"}, reference(weight=WEIGHT)),
    "a weight known by its mean": (wide(v17=WEIGHT / WEIGHT.mean()), {"weight:v17": "v17"}, reference(weight=WEIGHT)),
    "availability in other words": (wide(permis=np.where(LACKS[:, 0], "Non", "Oui"), rail_closed=1 * LACKS[:, 2]), {"flag:permis": "unavailable", "flag:rail_closed": "unavailable"}, WITHOUT),
    "availability in other words, long": (long(offered=1 * ~LACKS), {"flag:offered": "unavailable"}, WITHOUT),
    "errors in unused columns": (wide(income=broken(WEIGHT), bus_seats=broken(WEIGHT), distance_km=broken(WEIGHT), person=broken(np.arange(N))), {}, CLEAN),
    "errors among written times": (wide(bus_time=broken([f"{t:g} min" for t in TIME[:, 1]])), {"text:bus_time": "leave_out"}, GAPS),
    "sorted by mode": (long().sort_values("mode"), {}, CLEAN),
}  # fmt: skip


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_gives_the_right_model_and_reopens_the_same(habit, tmp_path):
    frame, answers, right = HABITS[habit]
    first = read(frame)
    assert {question.key for question in first.questions} == set(answers)
    assert (first.study is None) == bool(answers)
    proposal = read(frame, answers)
    assert {column.heading for column in proposal.columns} == set(frame)
    save_study(proposal.study, tmp_path / "study.zip")
    assert result(load_study(tmp_path / "study.zip")) == right


def test_picked_columns_take_any_role_mode_and_unit_and_add_up():
    frame = wide().drop(columns=["bus_time", "bus_cost"])
    frame = frame.assign(q1=(TIME[:, 1] - 5) * 60, q2=5, q3=COST[:, 1] * 100, car_fare=TIME[:, 2])
    picks = {
        "q1": "ride,bus,seconds",
        "q2": "ride,bus",
        "q3": "cost,bus,cents",
        "car_fare": "unused",
    }
    assert result(read(frame, {f"column:{h}": pick for h, pick in picks.items()}).study) == CLEAN


def test_a_cost_that_attracts_is_a_question():
    assert [q.key for q in read(wide(costs=8 - COST)).questions] == ["sign:cost"]


def test_options_counted_from_zero_are_not_matched_by_number():
    frame = wide("tt{}", "tc{}", "123", choice=CHOICE)
    assert read(frame).questions[0].suggested == "1,2,3"
    assert result(read(frame, {"codes": "1,2,3", "alternatives": "public"}).study) == CLEAN


def test_a_strange_column_with_gaps_is_still_tried():
    frame = long(zq=np.where(np.outer(EVERY_TENTH, [0, 1, 0]), -9, WAIT))
    assert [q.key for q in read(frame).questions] == ["others"]
    assert [q.key for q in read(frame, {"others": "use"}).questions] == ["code:-9"]
    study = read(frame, {"others": "use", "code:-9": "leave_out"}).study
    assert result(study) == reference(weight=1.0 * ~EVERY_TENTH, wait=True)


def test_a_spreadsheet_error_is_no_id():
    with pytest.raises(InputError, match="'id' holds the spreadsheet error #REF!"):
        read(long(id=broken(ROWS)))


def test_one_persons_habit_is_not_taken_for_availability():
    loyal = np.isin(np.arange(N), np.flatnonzero(CHOICE == 1)[:40])
    frame = wide(student=1 * loyal)
    assert [q.key for q in read(frame).questions] == ["flag:student"]
    assert not read(frame.assign(person=np.where(loyal, 0, 1 + np.arange(N) // 20))).questions


def test_a_person_is_recorded():
    columns = read(long(respondent=ROWS // 5)).columns
    assert [column.heading for column in columns if column.role == "person"] == ["respondent"]


def test_a_panels_shares_carry_a_caveat_until_real_ones_are_given():
    fitted = estimate(read(long(respondent=ROWS // 5)).study).study
    assert "calibrate to real shares" in calibrate(fitted).definition.caveat
    assert calibrate(fitted, {"bus": 0.1}).definition.caveat is None


def test_only_the_chosen_mode_is_calibrated_to_its_shares():
    own = np.arange(N), CHOICE
    frame = pd.DataFrame({"Mode used": NAMES, "Time": TIME[own], "Cost": COST[own]})
    assert "other modes" in read(frame).questions[0].text
    shares = evaluate(read(frame, {"chosen_only": "shares"}).study).shares
    assert shares == approx({mode: np.mean(mode == NAMES) for mode in MODES})


def test_no_choices_asks_for_shares():
    frame, shares = wide().drop(columns="choice"), {"car": 50, "bus": 30, "rail": 20}
    answers = {f"share:{mode.title()}": str(share) for mode, share in shares.items()}
    assert {question.key for question in read(frame).questions} == set(answers)
    assert evaluate(read(frame, answers).study).shares == approx(
        {m: s / 100 for m, s in shares.items()}
    )
    with pytest.raises(InputError, match="add up to 140"):
        read(frame, answers | {"share:Car": "90"})


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    time=st.sampled_from(["time", "TT", "ivt", "tiempo", "Fahrzeit", "zq"]),
    cost=st.sampled_from(["cost", "fare", "TC", "prix", "xk"]),
    per_minute=st.sampled_from([("", 1), ("min", 1), ("sec", 60), ("", 60), ("h", 1 / 60), ("", 1 / 60)]),
    per_coin=st.sampled_from([("", 1), ("eur", 1), ("cents", 100), ("", 100)]),
    pattern=st.sampled_from(["{mode}_{what}_{unit}", "{what}.{mode} {unit}", "{what} {unit} by {mode}", None]),
    labels=st.sampled_from([MODES, ["Auto", "Coach", "Train"], ["3", "1", "2"]]),
    code=st.sampled_from([None, -9, -1, 99999]),
    decoys=st.sets(st.sampled_from(["co2", "departure_time", "distance", "generalized_cost", "cost_index", "seats"])),
)  # fmt: skip
def test_a_dressed_survey_gives_the_clean_result_or_a_question(
    time, cost, per_minute, per_coin, pattern, labels, code, decoys
):
    noise = np.random.default_rng(1)
    values = {(time, per_minute[0]): TIME * per_minute[1]}
    values[cost, per_coin[0]] = (COST * per_coin[1]).round(1)
    if code:
        values[cost, per_coin[0]][EVERY_TENTH, 1] = code
    values |= {(decoy, ""): noise.integers(1, 30, (N, 3)) for decoy in sorted(decoys)}
    if pattern:
        columns = {
            pattern.format(mode=mode, what=what, unit=unit): cells[:, n]
            for (what, unit), cells in values.items()
            for n, mode in enumerate(MODES)
        }
        frame = pd.DataFrame(columns | {"choice": np.array(labels)[CHOICE]})
    else:
        frame = long(time=None, cost=None).assign(
            **{" ".join(k): v.ravel() for k, v in values.items()}
        )
    proposal = read(frame)
    assert proposal.questions or result(proposal.study) == CLEAN


def test_a_column_that_names_no_mode_but_acts_like_its_time_is_a_doubt():
    frame = wide().rename(columns={"bus_time": "zq"}).assign(shoe=36 + np.arange(N) % 11)
    frame["bus_time"] = 30 + np.arange(N) % 3
    (question,) = read(frame).questions
    assert (question.key, question.headings) == ("others", ("zq",))
    mapped = {"column:zq": "ride,bus", "column:bus_time": "unused"}
    assert result(read(frame, mapped).study) == CLEAN


def test_a_forms_duration_is_no_travel_time():
    frame = pd.DataFrame({"Duration (in seconds)": 900 + TIME[:, 0], "Usual travel mode": NAMES})
    asked = [question.key for question in read(frame, {"chosen_only": "shares"}).questions]
    assert {f"ride:{mode}" for mode in MODES} <= set(asked)


def test_a_coded_diary_goes_on_with_named_codes_and_typed_amounts():
    frame = pd.DataFrame({"household": np.arange(N) // 2, "MAINMODE": CHOICE + 1})
    answers = {"chosen_only": "shares"} | {f"label:{n + 1}": m for n, m in enumerate(MODES)}
    answers |= {f"{role}:{mode}": "20" for role in ("ride", "cost") for mode in MODES}
    today = evaluate(read(frame, answers).study).trips
    assert [today[mode] for mode in MODES] == approx(np.bincount(CHOICE))


def test_a_row_number_is_no_doubt_though_the_file_is_sorted_by_the_choice():
    assert result(read(wide().sort_values("choice").assign(zq=1 + np.arange(N))).study) == CLEAN


def test_a_column_of_availability_stands_in_its_modes_row():
    rows = read(wide(car_av=1 * ~LACKS[:, 0])).mapping.rows
    shown = {row.name: row.cells["available"].headings for row in rows if "available" in row.cells}
    assert shown == {"car": ["car_av"]}


def test_an_expansion_factor_in_short_is_a_doubt():
    assert [question.key for question in read(wide(EXPF=WEIGHT)).questions] == ["weight:EXPF"]
