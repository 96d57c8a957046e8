import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import InputError, evaluate, load_study
from core.hosting import BUNDLED
from core.study.expressions import parse
from tests.studies import MODES, TERMS, study


class Values:
    def __init__(self, **values):
        self.values = values

    def number(self, name):
        return self.values[name.text]


def scenario(**keys):
    return {"scenarios": {"s": keys}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": 2}, "format 2, which is newer"),
        ({"format": "one"}, "format = 1"),
        ({"curency": "$"}, "curency: .*Did you mean 'currency'"),
        (
            {"terms": {"t": {"value": "time", "coeficient": 1}}},
            "terms.t.coeficient: .*'coefficient'",
        ),
        ({"terms": {"t": {"value": "time"}}}, "terms.t.coefficient: missing.*estimate"),
        ({"terms": {"t": {"coefficient": 1}}}, "terms.t.value: is missing"),
        (
            {"terms": {"t": {"value": "tme", "coefficient": 1}}},
            "terms.t.value: .*Did you mean 'time'",
        ),
        (
            {"terms": {"t": {"value": "time", "coefficient": math.nan}}},
            "terms.t.coefficient: .*finite",
        ),
        ({"terms": {"t": TERMS["time"] | {"modes": ["buss"]}}}, "terms.t.modes: .*'bus'"),
        ({"attributes": {"time": {"kind": "time"}}}, "attributes.time.kind: .*in_vehicle_time"),
        (
            {"modes": {"car": {"attributes": {"price": 1}}}},
            "modes.car.attributes: there is no attribute 'price'",
        ),
        ({"modes": {f"m{i}": {} for i in range(41)}}, "modes: .*limit of 40"),
        (
            {"nests": {"n": {"members": ["bus"], "coefficient": 0}}},
            "nests.n.coefficient: .*greater than 0",
        ),
        (
            {"nests": {"a": {"members": ["b"]}, "b": {"members": ["a"]}}},
            "nests.a.members: .*inside itself",
        ),
        (
            {"nests": {"a": {"members": ["bus"]}, "b": {"members": ["bus"]}}},
            "already in the nest 'a'",
        ),
        ({"nests": {"bus": {"members": ["car"]}}}, "nests.bus: a mode has the same name"),
        ({"segments": {"a": {"share": 0.5}, "b": {"share": 0.4}}}, "segments: .*add up to 90%"),
        ({"segments": {"a": {"share": -0.5}, "b": {"share": 1.5}}}, "segments.a.share: negative"),
        ({"trips": 0}, "trips: nobody travels"),
        (
            scenario(changes=[{"mode": "bus", "attribute": "cost"}]),
            r"scenarios.s.changes\[1\]: .*exactly one",
        ),
        (
            scenario(changes=[{"mode": "bus", "attribute": "cost", "mutliply": 1}]),
            "Did you mean 'multiply'",
        ),
        (scenario(changes=[{"mode": "tram", "attribute": "cost", "add": 1}]), "no mode 'tram'"),
        (scenario(new_modes={"bus": {}}), "already has a mode 'bus'"),
        (scenario(new_modes={"x": {"like": "x"}}), "new_modes.x.like"),
        (scenario(new_modes={"x": {"nest_coefficient": 0.5}}), "Say which it is like.*'like'"),
        (
            scenario(
                new_modes={
                    k: {"like": "bus", "nest_coefficient": c} for k, c in (("x", 0.5), ("y", 0.4))
                }
            ),
            "share one nest",
        ),
    ],
)
def test_a_broken_study_is_told_its_key_and_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        evaluate(study(**keys), "s" if "scenarios" in keys else None)


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('os').getcwd()", "time.__class__", "[x for x in time]", "lambda: 1", "9 << 9 << 9",
        "open('f')", "time[0]", "(x := 1)", "f'{time}'", "log(time, base=2)", "'a' * 9", "1e999", "9" * 400,
        "-" * 900 + "1", "(" * 300 + "1" + ")" * 300, "1+" * 5000 + "1", "time if 1 else 2", "", "a\0b",
    ],
)  # fmt: skip
def test_a_formula_can_run_no_code(formula):
    with pytest.raises(InputError, match="terms.t.value"):
        study(terms={"t": {"value": formula, "coefficient": 1}}, modes=MODES)


def _formulas(templates):
    leaves = st.sampled_from(["x", "y", "2", "0.5"])
    return st.recursive(
        leaves,
        lambda parts: st.builds(str.format, st.sampled_from(templates), parts, parts),
        max_leaves=8,
    )


SMOOTH = [
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "({0} / (1 + {1} * {1}))",
    "log(1 + {0} * {0})",
    "(-{})",
]
STEPPED = [
    "min({}, {})",
    "max({}, {})",
    "({} < {})",
    "(0 < {} <= {})",
    "(not {} == {})",
    "({} > 1 and {} > 1)",
    "({} > 1 or {} > 1)",
]


@given(_formulas(SMOOTH + STEPPED), st.floats(-3, 3), st.floats(-3, 3))
def test_formulas_mean_what_they_mean_in_python(formula, x, y):
    assert parse(formula)(Values(x=x, y=y)) == approx(
        float(eval(formula, {"x": x, "y": y, "log": math.log}))
    )


@given(_formulas([*SMOOTH, "max({}, 0.123)", "min(1.234, {})"]), st.sampled_from([-1.3, 0.7, 2.1]))
def test_slopes_match_finite_differences(formula, x):
    up, down = (parse(formula)(Values(x=x + step, y=1.7)) for step in (1e-6, -1e-6))
    assert parse(formula).slope("x")(Values(x=x, y=1.7)) == approx(
        (up - down) / 2e-6, abs=1e-5, rel=1e-5
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_study_saved_by_windows_is_the_same_study(tmp_path, encoding):
    original = BUNDLED / "two_wheeler_and_bus.toml"
    (tmp_path / "s.toml").write_bytes(
        original.read_text("utf-8").replace("\n", "\r\n").encode(encoding)
    )
    assert load_study(tmp_path / "s.toml").definition == load_study(original).definition
