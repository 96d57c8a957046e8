import json
import zlib
from base64 import urlsafe_b64encode
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, NewMode, Scenario, evaluate
from core.fitting.calibrate import calibrate
from core.hosting import BUNDLED
from core.storage.library import DATA, open_published
from core.storage.links import link_to, read_link, study_in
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
    link = read_link(link_to(model, HALF_FARE, KEPT, BUNDLED).text())
    restored = study_in(link, BUNDLED)
    assert (link.scenario, link.kept, link.made_from(restored)) == (HALF_FARE, KEPT, True)
    assert evaluate(restored, HALF_FARE).to_dict() == evaluate(model, HALF_FARE).to_dict()


def test_a_version_1_link_from_the_first_release_still_opens():
    link = read_link((Path(__file__).parents[1] / "saved/link_1.txt").read_text())
    restored = study_in(link, BUNDLED)
    assert link.made_from(restored)
    assert evaluate(restored, link.scenario).shares["transit"] == approx(0.104266, abs=1e-6)


@given(st.data())
def test_a_damaged_link_is_refused_or_unchanged(data):
    text = link_to(CAPTIVE, HALF_FARE, KEPT, BUNDLED).text()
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
    assert not link_to(CAPTIVE, TODAY, {}, BUNDLED).made_from(
        CAPTIVE.with_coefficients({"wait": -0.07})
    )
    assert not link_to(study("n\n1\n"), TODAY, {}, BUNDLED).travels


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
        study_in(read_link(text), BUNDLED)
