import json
import random
import zlib
from base64 import urlsafe_b64encode
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.rig import link_text
from core import Change, InputError, NewMode, Scenario, evaluate
from core.fitting.calibrate import calibrate
from core.hosting import BUNDLED
from core.storage.library import DATA, open_published
from core.storage.links import link_to, packed, read_link, work_in
from core.storage.saved import open_page_file, page_file
from core.study.schema import Cover
from core.work.settings import Settings, TriedTarget
from core.work.work import Work
from tests.studies import study

TODAY = Scenario()
CAPTIVE = open_published("captive_corridor")
HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])
KEPT = {
    "mine": Scenario(
        label="என் திட்டம்", new_modes={"tram": NewMode(like="bus", nest_coefficient=0.5)}
    )
}


@pytest.mark.parametrize(
    "model",
    [CAPTIVE, study(), calibrate(open_published("sydney_melbourne"), {"bus": 0.3})],
    ids=["published", "own", "edited"],
)
def test_a_link_restores_the_study_and_its_scenarios(model):
    sent = replace(Work.on(model), kept=KEPT, cover=Cover(author="Ann")).on_levers(HALF_FARE)
    sent = sent.with_settings(spread=0.6, budget=5e6, target=TriedTarget(modes=("bus",), level=40))
    link = read_link(link_to(sent, BUNDLED).text())
    work = work_in(link, BUNDLED)
    restored = work.study
    assert (work.scenario, work.kept, link.made_from(restored)) == (HALF_FARE, KEPT, True)
    assert (work.settings, work.cover) == (sent.settings, sent.cover)
    assert evaluate(restored, HALF_FARE).to_dict() == evaluate(model, HALF_FARE).to_dict()


def test_a_version_1_link_from_the_first_release_still_opens():
    link = read_link((Path(__file__).parents[1] / "saved/link_1.txt").read_text())
    restored = work_in(link, BUNDLED).study
    assert link.made_from(restored)
    assert evaluate(restored, link.scenario).shares["transit"] == approx(0.104266, abs=1e-6)


@given(st.data())
def test_a_damaged_link_is_refused_or_unchanged(data):
    text = link_text(CAPTIVE, HALF_FARE, KEPT)
    at = data.draw(st.integers(0, len(text) - 1))
    damaged = (
        text[:at]
        + data.draw(st.sampled_from(["", "A", "z", "é", "."]))
        + data.draw(st.sampled_from(["", text[at + 1 :]]))
    )
    try:
        assert read_link(damaged) == read_link(text)
    except InputError as error:
        assert "damaged" in str(error) or "newer" in str(error)


def test_a_link_notices_a_changed_study_and_leaves_uploads_behind():
    assert not link_to(Work.on(CAPTIVE), BUNDLED).made_from(
        CAPTIVE.with_coefficients({"wait": -0.07})
    )
    assert link_to(Work.on(study("n\n1\n", name="Ours")), BUNDLED).lacking == ["Ours"]


@pytest.mark.parametrize(
    "fields",
    [
        {"published": "../studies/bay_area"},
        {
            "definition": {
                "format": 1,
                "modes": {"a": {}},
                "markets": {"file": str(DATA / "bay_area/commuters.csv")},
            }
        },
        {
            "published": "bay_area",
            "definition": {
                "format": 1,
                "modes": {"a": {}},
                "markets": {"file": "../lectures/chennai.csv"},
            },
        },
        {"published": "bay_area", "name": " " * 3_000_000},
    ],
)
def test_a_link_reaches_only_what_is_published(fields):
    text = (
        "1."
        + urlsafe_b64encode(
            zlib.compress(json.dumps({"name": "", "digest": "", "figures": []} | fields).encode())
        ).decode()
    )
    with pytest.raises(InputError, match="no study|damaged"):
        work_in(read_link(text), BUNDLED)


def test_a_pages_small_tables_travel_and_large_ones_are_named_and_saved_in_its_file():
    tables = {"a/ü.csv": "x,y\nü,2".encode(), "b/big.omx": random.Random(1).randbytes(50_000)}
    levers = Settings(positions={"trip": {"ride": 20.0}}, choices={"zones": ("7",), "n": 2.0})
    work = Work("diversion", settings=levers, tables=tables)
    link = read_link(link_to(work, BUNDLED).text())
    carried = work_in(link, BUNDLED)
    assert link.lacking == ["big.omx"]
    assert (carried.settings, carried.tables) == (levers, {"a/ü.csv": tables["a/ü.csv"]})
    assert type(carried.settings.choices["n"]) is float
    assert replace(open_page_file("work.zip", page_file(work)), id=work.id) == work


def test_files_that_are_still_being_imported_stay_out_of_the_link():
    link = link_to(Work("import", tables={"import/survey.csv": b"a,b"}), BUNDLED)
    assert (link.contents, link.lacking) == ({}, ["survey.csv"])


@pytest.mark.parametrize(
    "picks", [{"trip positions": {"ride": "x"}}, {"access answers": 3}, {"n": float("nan")}]
)
def test_a_pages_link_of_the_wrong_shape_is_damaged(picks):
    with pytest.raises(InputError, match="damaged"):
        read_link(packed({"format": 1, "page": "diversion", "picks": picks, "tables": []}, 1))


@pytest.mark.parametrize("id", ["../other", "a/b", "..", ""])
def test_a_links_id_can_name_no_other_folder(id):
    with pytest.raises(InputError, match="damaged"):
        read_link(packed({"id": id}))
