"""What a release stored still opens, whole and with the figures that it gave. Never remake these files."""

import shutil
import tomllib
import typing
import zipfile
from pathlib import Path

import pytest
from pydantic import BaseModel
from pytest import approx

from core import Change, Scenario, appraise, evaluate, load_study
from core.hosting import BUNDLED
from core.storage.links import read_link, work_in
from core.storage.saved import open_page_file
from core.study.schema import Cover, Definition
from core.work.settings import Settings, TriedTarget
from tests.storage.tabs import Tab, fare

SAVED = Path(__file__).parents[1] / "saved"
# What was set on each piece of work in the files of version 2.
COVER = Cover(
    title="Cheaper buses", author="Planning office", recommendation="An invented example."
)
ON_THE_LEVERS = Scenario(
    changes=[*fare(0.5).changes, Change(mode="bus", frequency=1.5), Change(mode="car", charge=2)],
    yearly_cost=1000,
)
SETTINGS = Settings(
    spread=0.4,
    budget=2e6,
    package_levers=("fare:bus", "charge:car"),
    presented_levers=("bus/cost",),
    target=TriedTarget(modes=("bus",), level=45),
    started_from="half_fare",
)
CITY_SCENARIOS = ["fare_cut", "more_buses", "bus_lane", "charge", "metro", "package"]


@pytest.mark.parametrize(
    ("name", "scenario", "mode", "trips", "benefit"),
    [
        ("panel", "package", "bus", 10558.73, 5569.75),
        ("panel", "no_cars", "bus", 18592.55, -46914.86),
        ("panel", "ferry", "ferry", 1834.40, 9992.02),
        ("panel", "express", "express", 2326.41, 13355.86),
        ("region", "tram", "tram", 34.01, 119.51),  # shrunk, so it starts from the files' trips
        ("gravity", "tram", "tram", 145.42, 504.08),
        ("each_way", "tram", "tram", 34.01, 119.51),
    ],
)
def test_a_stored_study_gives_its_figures(name, scenario, mode, trips, benefit):
    outcome = evaluate(load_study(SAVED / f"format_1_{name}.zip"), scenario)
    assert (outcome.trips[mode], outcome.user_benefit) == approx((trips, benefit), abs=0.01)


def test_a_stored_study_gives_its_horizon_year_and_present_value():
    """The figures are those of the second engine, in tests/logit."""
    study = load_study(SAVED / "format_1_horizons.zip")
    outcome = evaluate(study, "package", year=2045)
    trips = {"car": 6458.11, "bus": 2994.67, "cycle": 4022.98, "tram": 1893.38}
    assert outcome.trips == approx(trips, abs=0.01)
    assert outcome.net_benefit == approx(4_767_433, abs=1)
    life = appraise(study, "package")["package"]
    assert life["net_present_value"] == approx(48_209_547, abs=1)
    assert life["benefit_cost_ratio"] == approx(12.2500, abs=1e-4)


def test_a_stored_study_keeps_its_assumptions_and_who_gave_them():
    study = load_study(SAVED / "format_1_assumptions.zip")
    outcome, appraisal = evaluate(study, "tram"), study.definition.appraisal
    assert outcome.trips == approx(
        {"car": 4289.07, "bus": 2281.0, "cycle": 2374.11, "tram": 55.82}, abs=0.01
    )
    assert outcome.net_benefit == approx(-2_302_152, abs=1)
    assert appraisal.is_hers("discount_rate") and "Flyvbjerg" in appraisal.source_of("overrun")


def keys_of(kind):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for key, field in kind.model_fields.items():
            yield key
            yield from keys_of(field.annotation)
    for inner in typing.get_args(kind):
        yield from keys_of(inner)


def keys_in(raw):
    if isinstance(raw, dict):
        yield from raw
        raw = list(raw.values())
    for inner in raw if isinstance(raw, list) else ():
        yield from keys_in(inner)


def test_every_new_key_of_the_format_stands_in_a_stored_study():
    texts = [(SAVED / "format_1.toml").read_bytes()]
    for path in SAVED.glob("format_1*.zip"):
        with zipfile.ZipFile(path) as stored:
            texts.append(stored.read("study.toml"))
    used = {key for text in texts for key in keys_in(tomllib.loads(text.decode()))}
    assert set(keys_of(Definition)) - used == {
        "sheet",
        "lookup",
        "weighting",
    }  # from the first release


def test_a_pages_file_and_link_hold_the_same_work():
    whole = open_page_file("work.zip", (SAVED / "page_1_intercity.zip").read_bytes())
    text = (SAVED / "link_1_intercity.txt").read_text().strip().partition("w=")[2]
    link = read_link(text.partition("&")[0])
    assert (link.settings, link.lacking) == (whole.settings, [])
    assert whole.files == ["ours.csv"] and whole.settings.tabs == {"intercity": "What if"}
    assert {"time 0": -20.0} in whole.settings.positions.values()
    assert whole.settings.pairs.options.modes == ("Rail", "Bus")


def check_study_work(work, scenarios, bus_trips):
    assert (work.scenario, work.settings, work.cover) == (ON_THE_LEVERS, SETTINGS, COVER)
    assert list(work.kept) == [*scenarios, "half_fare"]
    assert work.kept["half_fare"] == fare(0.5).but(label="Half fare")
    assert evaluate(work.study, work.scenario).trips["bus"] == approx(bus_trips, abs=0.01)


def check_intercity_work(work):
    first = open_page_file("work.zip", (SAVED / "page_1_intercity.zip").read_bytes())
    assert (work.page, work.name, work.cover) == ("intercity", "Our corridors", COVER)
    assert (work.tables, work.settings) == (first.tables, first.settings)


def test_a_version_2_link_opens_whole():
    link = read_link((SAVED / "link_2.txt").read_text())
    work = work_in(link, BUNDLED)
    assert link.made_from(work.study) and not link.lacking
    check_study_work(work, CITY_SCENARIOS, 24698.84)


def test_a_pages_file_of_format_2_opens_whole():
    check_intercity_work(open_page_file("work.zip", (SAVED / "page_2_intercity.zip").read_bytes()))


def test_a_workspace_of_format_2_opens_whole(tmp_path):
    shutil.unpack_archive(SAVED / "workspace_2.zip", tmp_path)
    tab = Tab(tmp_path, "token " + "0" * 64)
    found = {entry.name: tab.desk.own(entry.id).work for entry in tab.desk.entries()}
    city, panel = found["City corridor (illustrative)"], found["Simulated panel"]
    check_study_work(city, CITY_SCENARIOS, 24698.84)
    check_study_work(panel, ["package", "express", "no_cars", "ferry"], 11969.54)
    check_intercity_work(found["Our corridors"])
    assert (len(found), tab.work.id) == (3, panel.id)  # the one that she last had open
    assert city.published.published_as == "city_corridor" and panel.published is None
