from core import evaluate
from core.files.library import open_published
from core.report.answer import scenario_answer

LECTURE = open_published("two_wheeler_and_bus")


def test_the_headline():
    scenario = LECTURE.scenario("frequent_bus")
    answer = scenario_answer(
        LECTURE.definition, scenario, evaluate(LECTURE), evaluate(LECTURE, scenario)
    )
    assert (
        answer.headline
        == "City bus gains 337 trips a day, from 27.0% to 33.7%; fare revenue rises ₹1,686."
    )
