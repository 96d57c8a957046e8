import io
import zipfile
from pathlib import Path

import pytest
from pytest import approx

from core import InputError, evaluate, load_study
from core.editing.grids import GRIDS
from core.editing.revise import revise, with_term
from core.fitting.estimate import estimate
from core.hosting import BUNDLED
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.storage.library import DATA, open_published, study_paths
from core.storage.study_file import open_upload, save_study, study_bytes
from tests.fitting.test_estimation import REFERENCE

SAVED = Path(__file__).parents[1] / "saved"


def typed_corridor():
    sheet = b"Mode,Trips,Riding,Walking,Waiting,Cost\nCar,7000,20,4,0,4\nBus,3000,30,6,6,2\n"
    return propose(Uploads({"modes.csv": sheet}), {"value_of_time": "10"}).study


def edited(study, part, change):
    rows = GRIDS[part].rows(study.definition)
    return revise(study, GRIDS[part].apply(study.definition, change(rows)))


@pytest.mark.parametrize("part", GRIDS)
@pytest.mark.parametrize("key", study_paths())
def test_an_untouched_grid_changes_nothing(key, part):
    assert edited(open_published(key), part, list).definition == open_published(key).definition


def test_adding_renaming_and_removing_modes():
    corridor = open_published("captive_corridor")
    metro = {"key": "", "Mode": "மெட்ரோ", "Riding (min)": "0:20", "Cost (₹)": "₹35,5"}
    changed = edited(
        corridor, "Modes", lambda rows: [rows[1], rows[2] | {"Mode": "City bus"}, metro]
    ).definition
    assert changed.modes["மெட்ரோ"].attributes == {"ride": 20, "cost": 35.5}
    assert (changed.modes["bus"].label, changed.modes["bus"].constant) == ("City bus", -0.1)
    assert (changed.nests["private"].members, list(changed.scenarios)) == (
        ("two_wheeler",),
        ["half_fare", "metro"],
    )
    with pytest.raises(InputError, match="would have no mode left"):
        edited(corridor, "Modes", lambda rows: rows[:2])


def test_captive_riders_typed_into_the_segments_grid():
    rows = [
        {"Segment": "No car", "Share": "25", "Can only use": ["Bus"], "Values": ""},
        {"Segment": "Others", "Share": "75%", "Can only use": [], "Values": ""},
    ]
    share = evaluate(edited(typed_corridor(), "Segments", lambda _: rows)).shares["bus"]
    assert share == approx(0.25 + 0.75 * 0.3)


def test_changing_a_weight_drops_the_covariance():
    changed = edited(
        open_published("sydney_melbourne"),
        "Weights",
        lambda rows: [rows[0] | {"Weight": "-0.01"}, *rows[1:]],
    )
    assert changed.definition.covariance is None


def test_the_bay_area_model_is_reached_by_picking():
    published = open_published("bay_area_simple")
    draft = edited(published, "Weights", lambda rows: rows[:2])
    draft = revise(draft, with_term(draft, "income", "by_mode"))
    assert estimate(draft).log_likelihood == approx(
        REFERENCE["bay_area_simple"]["log_likelihood"], abs=1e-4
    )
    draft = revise(draft, with_term(draft, "income", "cost_over"))
    draft = revise(draft, with_term(draft, "age", "dummy", ["bike"], ">= 50"))
    assert [term.value for term in draft.definition.terms.values()][-2:] == [
        "(cost) / income",
        "age >= 50",
    ]
    assert "cost" not in draft.definition.terms


@pytest.mark.parametrize("key", study_paths())
def test_a_saved_study_reopens_identical(key, tmp_path):
    study = open_published(key)
    copies = [open_upload({f"s.{'zip' if study.files else 'toml'}": study_bytes(study)})]
    for name in ("s.zip", "s.toml"):
        save_study(study, tmp_path / name)
        copies.append(load_study(tmp_path / name))
    for copy in copies:
        assert (copy.definition, evaluate(copy).to_dict()) == (
            study.definition,
            evaluate(study).to_dict(),
        )
        assert list(copy.definition.modes) == list(study.definition.modes)


def test_format_1_files_saved_by_the_first_release_still_open():
    corridor, survey = load_study(SAVED / "format_1.toml"), load_study(SAVED / "format_1.zip")
    assert evaluate(corridor, "metro").shares["metro"] == approx(0.218343, abs=1e-6)
    assert evaluate(survey).trips["train"] == approx(63, abs=1e-3)
    assert (len(survey.definition.covariance.names), list(survey.definition.scenarios)) == (
        7,
        ["fast_train", "cheap_flights"],
    )


@pytest.mark.parametrize(
    "path",
    [
        DATA / "bay_area/commuters.csv",
        "../bay_area/commuters.csv",
        "http://localhost/commuters.csv",
    ],
)
def test_an_uploaded_study_reaches_only_what_came_with_it(path):
    text = (
        (BUNDLED / "bay_area.toml")
        .read_text("utf-8")
        .replace("../bay_area/commuters.csv", Path(path).as_posix())
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("study.toml", text)
    for files in ({"s.toml": text.encode()}, {"s.zip": packed.getvalue()}):
        with pytest.raises(InputError, match="needs the file 'commuters.csv'"):
            open_upload(files)
