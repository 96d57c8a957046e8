"""What programs may rely on. Add to these lists; never take from them."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import core
from core.cli import app
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.report.classical.diversion import example_pairs
from core.study import schema

ROOT = Path(__file__).resolve().parents[1]
COMMANDS = (ROOT / "docs/commands.md").read_text("utf-8")

SIGNATURES = {
    "appraise": "study scenario=None",
    "brief": "study scenario=None",
    "calibrate": "study shares=None",
    "estimate": "study drop_bad_rows=False progress=None",
    "evaluate": "study scenario=None year=None progress=None",
    "export_trips": "study path scenario=None year=None",
    "import_study": "paths answers=None",
    "intervals": "study scenario year=None",
    "lines": "study scenario year=None",
    "load_study": "path",
    "plan": "study levers budget=0.0 public_share=None year=None",
    "save_study": "study path",
}
OUTCOME = "unserved_trips revenue revenue_by_operator user_benefit user_benefit_minutes co2e_kg"
POLICIES = (
    "public_share new_trips charges operating_cost private_vehicle_km road_time_change "
    "user_benefit_variety"
)
RUN = f"modes segments notes yearly {OUTCOME} {POLICIES}"
ESTIMATION = (
    "observations log_likelihood null_log_likelihood rho_squared aic bic notes coefficients"
)
READING = "--column --sheet --decimal --encoding --json"
FLAGS = {
    "serve": "--port --host --studies --read-only --allow --secrets --base-path --workspace --quota",
    "run": "--scenario --out --year --assume --by --json",
    "appraise": "--scenario --assume --json",
    "plan": "--lever --budget --public-share --target --year --out --json",
    "import": "--out --trips --currency --value-of-time --wage --purpose --answer --column --json"
    " --mode",
    "estimate": "--out --drop-bad-rows --json",
    "calibrate": "--share --out --json",
    "brief": "--out --scenario --json",
    "regress": f"--binomial --times --fares --long-km --add --add-log --without {READING}",
    "divert": f"--curves --income --income-bands --captive --out {READING}",
    "access": f"--attractions --car --transit --decay --own-zone --zeros --no-path-from --lookup {READING}",
}


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)\n *```", (ROOT / "docs" / page).read_text("utf-8"), re.S
    )


def test_the_python_api():
    classes = ["Change", "Estimation", "InputError", "NewMode", "Outcome", "Scenario", "Study"]
    assert core.__all__ == [*classes, *SIGNATURES]
    assert all(f"`{name}" in COMMANDS for name in core.__all__)
    for name, expected in SIGNATURES.items():
        parameters = inspect.signature(getattr(core, name)).parameters.values()
        assert [
            p.name + ("" if p.default is p.empty else f"={p.default}") for p in parameters
        ] == expected.split()
    fit = core.estimate(core.load_study("sydney_melbourne"))
    members = {
        fit: f"{ESTIMATION} study to_dict",
        fit.study: "name scenario",
        core.evaluate(fit.study): f"{OUTCOME} {POLICIES} public_cost net_benefit shares trips "
        "revenue_by_mode segments notes to_dict",
    }
    assert [
        name
        for thing, names in members.items()
        for name in names.split()
        if not hasattr(thing, name)
    ] == []


def test_the_flags():
    commands = typer.main.get_command(app).commands
    found = {
        name: {flag for p in command.params for flag in p.opts if flag.startswith("--")}
        for name, command in commands.items()
    }
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}
    assert [flag for flags in found.values() for flag in flags if f"`{flag}" not in COMMANDS] == []


@pytest.mark.parametrize(
    ("command", "top", "path", "inner"),
    [
        (
            "run bay_area",
            RUN,
            ["modes", "walk"],
            "share trips revenue",
        ),
        (
            "run bay_area",
            RUN,
            ["segments", "low_income"],
            f"modes {OUTCOME}",
        ),
        (
            "estimate sydney_melbourne",
            f"{ESTIMATION} value_of_time",
            ["coefficients", "constant.air"],
            "value std_error robust_std_error",
        ),
        (
            "run san_francisco --scenario market_street_tram",
            f"{RUN} lines",
            ["lines", "tram"],
            "km vehicles vehicle_km boardings busiest_section",
        ),
        (
            "import modes.csv --out s.zip --trips 100",
            "kind columns modes notes value_of_time fare_elasticity",
            ["columns", 0],
            "heading status role mode unit why",
        ),
        (
            "run city_corridor",
            RUN,
            ["yearly"],
            "public_cost net_benefit travellers climate harm_avoided health relief",
        ),
        ("run san_francisco --by origin", f"{RUN} groups", ["groups", "1"], "trips user_benefit"),
        ("plan city_corridor --lever fare:bus=0:2", f"{RUN} levers", ["levers"], "fare:bus"),
        ("calibrate sydney_melbourne --out s.zip", "modes", ["modes", "air"], "constant share"),
        ("brief two_wheeler_and_bus --out b.xlsx", "file", [], "file"),
        (
            "regress data/lectures/chennai.csv",
            "observations r_squared std_error f dispersion sound coefficients notes",
            ["coefficients", "time"],
            "value std_error t",
        ),
        (
            "divert pairs.csv",
            "curves rows notes",
            ["rows", 0],
            "row origin destination time_ratio cost_ratio service_ratio transit_share "
            "transit_trips car_trips",
        ),
        (
            "access data/san_francisco/zones.csv data/san_francisco/od.csv --attractions jobs "
            "--car car_time --transit transit_ivt",
            "zones notes",
            ["zones", "1"],
            "car transit ratio",
        ),
    ],
)
def test_the_json_keys(cli, desk, command, top, path, inner):
    status, out, _ = cli(*command.split(), "--json")
    assert (status, set(out)) == (0, set(top.split()))
    for step in path:
        out = out[step]
    assert set(out) == set(inner.split())


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder to run the manual's examples in."""
    for folder in ("lectures", "san_francisco"):
        shutil.copytree(ROOT / "data" / folder, tmp_path / "data" / folder)
    (tmp_path / "pairs.csv").write_bytes(example_pairs().to_csv())
    (tmp_path / "modes.csv").write_text(blocks("own-study.md", "csv")[0], "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_manuals_commands_run(cli, desk):
    (script,) = blocks("commands.md", "sh")
    assert {line: cli(*shlex.split(line)[1:])[0] for line in script.splitlines()} == dict.fromkeys(
        script.splitlines(), 0
    )


def test_the_manuals_python_prints_what_it_says(desk, capsys):
    (script,) = blocks("commands.md", "python")
    exec(script.replace("modalsplit.core", "core"), {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", script)


def test_the_manuals_study_and_spreadsheet_work(desk):
    (desk / "s.toml").write_text(blocks("study-file.md", "toml")[0], "utf-8")
    assert core.evaluate(core.load_study("s.toml"), "tram").shares["tram"] > 0.2
    sheet = Uploads({"modes.csv": blocks("own-study.md", "csv")[0].encode()})
    calibrated = propose(sheet, {"trips": "10000"}).study
    assert core.evaluate(calibrated).revenue == pytest.approx(10_000 * (0.28 * 1.8 + 0.14 * 2.6))


def test_every_study_key_is_in_the_manual():
    manual = "".join(
        (ROOT / "docs" / page).read_text("utf-8") for page in ("study-file.md", "tables.md")
    )
    keys = {
        key
        for part in vars(schema).values()
        if inspect.isclass(part) and issubclass(part, schema.Part)
        for key in part.model_fields
    }
    assert [key for key in keys if f"`{key}" not in manual] == []


def test_an_import_from_python_names_what_it_must_be_told(desk):
    with pytest.raises(core.InputError, match="trips: The sheet gives shares"):
        core.import_study("modes.csv")
    found = core.import_study("modes.csv", answers={"trips": 10_000})
    assert core.evaluate(found).total_trips == pytest.approx(10_000)
