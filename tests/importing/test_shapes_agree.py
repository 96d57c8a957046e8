"""Properties of the one pipeline: a file's shape and its words never decide the model."""

import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import Change, Scenario, evaluate
from core.fitting.estimate import estimate
from core.importing.proposal import propose
from core.importing.uploads import Uploads

MODES = ["Car", "Bus", "Rail"]
KINDS = ["private", "public", "public"]
SEEDS = st.integers(0, 10_000)
quick = settings(max_examples=8, deadline=None, derandomize=True)


def read(files, answers=None):
    written = {name: frame.to_csv(index=False).encode() for name, frame in files.items()}
    return propose(Uploads(written), answers or {})


def nonsense(seed, count):
    """Different words that are in no language."""
    random = np.random.default_rng(seed)
    words = ("".join(random.choice(list("qxzjv"), 7)) for _ in range(4 * count))
    return list(dict.fromkeys(words))[:count]


def service(seed, size):
    random = np.random.default_rng(seed)
    return random.integers(12, 60, (size, 3)), random.uniform(1, 7, (size, 3)).round(2)


def survey(seed, size=300):
    time, cost = service(seed, size)
    noise = np.random.default_rng(seed + 1).gumbel(size=(size, 3))
    return time, cost, (noise - 0.06 * time - 0.4 * cost).argmax(axis=1)


def by_mode(**quantities):
    return {
        f"{mode}_{name}": values[:, n]
        for name, values in quantities.items()
        for n, mode in enumerate(MODES)
    }


def wide(time, cost, choice):
    return pd.DataFrame({"choice": np.array(MODES)[choice]} | by_mode(time=time, cost=cost))


def long(time, cost, choice):
    rows = {"id": np.repeat(np.arange(len(choice)), 3), "mode": MODES * len(choice)}
    chosen = 1 * (choice[:, None] == np.arange(3))
    return pd.DataFrame(
        rows | {"choice": chosen.ravel(), "time": time.ravel(), "cost": cost.ravel()}
    )


def fitted(proposal):
    assert not proposal.questions
    found = estimate(proposal.study)
    weights = found.study.definition.coefficients()
    return [found.log_likelihood, weights["ride"], weights["cost"]]


def half_fares(proposal):
    """Today's trips by mode, and those at half the bus fare."""
    assert not proposal.questions
    study = proposal.study
    keys = {mode.title(key): key for key, mode in study.definition.modes.items()}
    cheaper = Scenario(changes=[Change(mode=keys["Bus"], attribute="cost", multiply=0.5)])
    results = evaluate(study), evaluate(study, cheaper)
    return [result.trips[keys[mode]] for result in results for mode in MODES]


@quick
@given(SEEDS)
def test_a_survey_gives_one_model_in_every_shape(seed):
    time, cost, choice = data = survey(seed)
    ticks = by_mode(chosen=np.where(choice[:, None] == np.arange(3), "x", ""))
    shapes = [
        long(*data),
        long(*data).sort_values("mode"),
        wide(*data).drop(columns="choice").assign(**ticks),
        wide(time * 60, cost, choice).rename(columns=lambda h: h.replace("time", "time (s)")),
    ]
    clean = fitted(read({"s.csv": wide(*data)}))
    for frame in shapes:
        assert fitted(read({"s.csv": frame})) == approx(clean)


def sheet(seed):
    time, cost = service(seed, 1)
    trips = np.random.default_rng(seed).integers(1_000, 9_000, 3)
    return pd.DataFrame({"Mode": MODES, "Trips": trips, "Time": time[0], "Cost": cost[0]})


@quick
@given(SEEDS)
def test_a_sheet_gives_one_model_down_or_across_in_trips_or_shares(seed):
    down = sheet(seed)
    across = pd.read_csv(io.StringIO(down.T.to_csv(header=False)))
    shares = down.assign(Trips=100 * down.Trips / down.Trips.sum())
    shares = shares.rename(columns={"Trips": "Share (%)"})
    clean = half_fares(read({"s.csv": down}))
    assert clean[:3] == approx(list(down.Trips))
    assert half_fares(read({"s.csv": across})) == approx(clean)
    assert half_fares(read({"s.csv": shares}, {"trips": str(down.Trips.sum())})) == approx(clean)


def pairs(seed, zones=5):
    time, cost = service(seed, zones**2)
    trips = np.random.default_rng(seed + 1).integers(1, 9, (zones**2, 3))
    origin, destination = np.divmod(np.arange(zones**2), zones)
    ends = {"origin": origin + 101, "destination": destination + 101}
    return pd.DataFrame(ends | by_mode(trips=trips, time=time, cost=cost))


@quick
@given(SEEDS)
def test_a_region_gives_one_model_as_pairs_matrices_rows_by_mode_or_a_list_of_trips(seed):
    table = pairs(seed)
    ends, columns = ["origin", "destination"], table.columns[2:]
    squares = {
        f"{name}.csv": table.pivot(index="origin", columns="destination", values=name).reset_index()
        for name in columns
    }
    parts = {
        mode: table[ends].assign(
            mode=mode, **{what: table[f"{mode}_{what}"] for what in ("trips", "time", "cost")}
        )
        for mode in MODES
    }
    rows = pd.concat(parts.values(), ignore_index=True)
    listed = {
        "diary.csv": rows.loc[rows.index.repeat(rows.trips), [*ends, "mode"]],
        "skims.csv": table.drop(columns=[name for name in columns if "trips" in name]),
    }
    clean = half_fares(read({"od.csv": table}))
    assert clean[:3] == approx([table[f"{mode}_trips"].sum() for mode in MODES])
    for files in (squares, {"od.csv": rows}, listed):
        assert half_fares(read(files)) == approx(clean, rel=1e-6)


def disguised(frame, seed):
    """With every heading and label replaced, and what each became."""
    names = dict(zip([*frame.columns, *MODES], nonsense(seed, frame.shape[1] + 3), strict=True))
    return frame.replace({mode: names[mode] for mode in MODES}).rename(columns=names), names


def told(names, columns, labelled=True):
    answers = {f"column:{names[heading]}": said for heading, said in columns.items()}
    answers |= {f"kind:{mode}": kind for mode, kind in zip(MODES, KINDS, strict=True)}
    return answers | {f"label:{names[mode]}": mode for mode in MODES if labelled}


def picks(**roles):
    return {f"{mode}_{what}": f"{role},{mode}" for what, role in roles.items() for mode in MODES}


def assert_is_a_doubt(frame):
    proposal = read({"x.csv": frame})
    assert proposal.study is None
    assert proposal.questions


@quick
@given(SEEDS)
def test_a_wide_survey_in_nonsense_is_a_doubt_until_it_is_mapped(seed):
    clean = wide(*survey(seed))
    frame, names = disguised(clean, seed)
    assert_is_a_doubt(frame)
    answers = told(names, {"choice": "chosen"} | picks(time="ride", cost="cost"))
    assert fitted(read({"x.csv": frame}, answers)) == approx(fitted(read({"x.csv": clean})))


@quick
@given(SEEDS)
def test_a_long_survey_in_nonsense_is_a_doubt_until_it_is_mapped(seed):
    clean = long(*survey(seed))
    frame, names = disguised(clean, seed)
    assert_is_a_doubt(frame)
    roles = {"id": "id", "mode": "mode", "choice": "chosen", "time": "ride", "cost": "cost"}
    answers = told(names, roles)
    assert fitted(read({"x.csv": frame}, answers)) == approx(fitted(read({"x.csv": clean})))


@quick
@given(SEEDS)
def test_a_sheet_in_nonsense_is_a_doubt_until_it_is_mapped(seed):
    frame, names = disguised(sheet(seed), seed)
    assert_is_a_doubt(frame)
    answers = told(names, {"Mode": "mode", "Trips": "trips", "Time": "ride", "Cost": "cost"})
    clean = half_fares(read({"x.csv": sheet(seed)}))
    assert half_fares(read({"x.csv": frame}, answers)) == approx(clean)


@quick
@given(SEEDS)
def test_a_region_in_nonsense_is_a_doubt_until_it_is_mapped(seed):
    frame, names = disguised(pairs(seed), seed)
    assert_is_a_doubt(frame)
    roles = {"origin": "origin", "destination": "destination"}
    answers = told(names, roles | picks(trips="trips", time="ride", cost="cost"), labelled=False)
    clean = half_fares(read({"x.csv": pairs(seed)}))
    assert half_fares(read({"x.csv": frame}, answers)) == approx(clean)
