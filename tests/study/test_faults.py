import pytest

from core import InputError, evaluate, load_study
from core.editing.revise import revise
from core.storage.study_file import open_upload
from core.study.faults import page_words
from core.study.schema import Scenario
from core.study.validation import validated

STUDY = load_study("two_wheeler_and_bus")


def test_the_terminal_names_each_key_and_a_page_does_not():
    with pytest.raises(InputError) as raised:
        validated(Scenario, {"road_capacity": 0, "capital_cost": -1})
    error = raised.value
    assert [line.split(":")[0] for line in str(error).split("\n")] == [
        "road_capacity",
        "capital_cost",
    ]
    shown = [line.split(":")[0] for line in page_words(error).split("\n")]
    assert shown == ["Road space left", "Cost to build"]


def test_only_the_terminal_names_a_flag():
    error = InputError("Leave those out.", hint="--drop-bad-rows")
    assert str(error) == "Leave those out (--drop-bad-rows)."
    assert page_words(error) == "Leave those out."


@pytest.mark.parametrize(
    "edit", [{"value": "nonsense"}, {"value": "1 / 0"}, {"spread": 1}, {"coefficient": None}]
)
def test_a_page_calls_a_term_by_its_label(edit):
    raw = STUDY.definition.plain()
    raw["terms"]["x_1"] = {"label": "Comfort", "value": 1, "coefficient": 1}
    labelled = revise(STUDY, raw).definition
    raw["terms"]["x_1"] |= edit
    with pytest.raises(InputError, match=r"terms\.x_1") as raised:
        evaluate(revise(STUDY, raw))
    shown = page_words(raised.value, labelled)
    assert shown.startswith("Comfort")
    assert "x_1" not in shown


def test_a_fault_in_an_uploaded_study_file_keeps_its_key():
    with pytest.raises(InputError) as raised:
        open_upload({"study.toml": b"format = 1\n[modes.bus]\nconstnt = 1\n"})
    assert page_words(raised.value).startswith("modes.bus.constnt:")
