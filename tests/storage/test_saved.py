"""What a release stored still opens, whole and with the figures that it gave. Never remake these files."""

import tomllib
import typing
import zipfile
from pathlib import Path

import pytest
from pydantic import BaseModel
from pytest import approx

from core import evaluate, load_study
from core.storage.links import read_link
from core.storage.saved import open_page_file
from core.study.schema import Definition

SAVED = Path(__file__).parents[1] / "saved"


@pytest.mark.parametrize(
    ("name", "scenario", "mode", "trips", "benefit"),
    [
        ("panel", "package", "bus", 10558.73, 5569.75),
        ("panel", "no_cars", "bus", 18592.55, -46914.86),
        ("panel", "ferry", "ferry", 1834.40, 9992.02),
        ("panel", "express", "express", 2326.41, 13355.86),
        ("region", "tram", "tram", 34.70, 119.51),
        ("gravity", "tram", "tram", 145.42, 504.08),
    ],
)
def test_a_stored_study_gives_its_figures(name, scenario, mode, trips, benefit):
    outcome = evaluate(load_study(SAVED / f"format_1_{name}.zip"), scenario)
    assert (outcome.trips[mode], outcome.user_benefit) == approx((trips, benefit), abs=0.01)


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
