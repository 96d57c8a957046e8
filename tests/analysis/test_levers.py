from hypothesis import given
from hypothesis import strategies as st

from core import Scenario
from core.analysis.levers import levers
from core.files.library import open_published

TODAY = Scenario()


@given(
    st.sampled_from(["two_wheeler_and_bus", "bay_area"]),
    st.sampled_from(["percent", "amount"]),
    st.data(),
)
def test_a_lever_reads_back_where_it_was_put_and_resets_to_today(key, style, data):
    lever = data.draw(st.sampled_from(levers(open_published(key), TODAY, style)))
    position = data.draw(st.integers(int(lever.low), int(lever.high)))
    scenario = lever.moved(lever.moved(TODAY, lever.high), position)
    assert lever.position(scenario) == position
    assert lever.moved(scenario, lever.base).empty


def test_a_surveys_percent_lever_is_the_studys_half_fare():
    survey = open_published("bay_area")
    assert levers(survey)[0].moved(TODAY, -50).same_as(survey.scenario("half_fare"))
