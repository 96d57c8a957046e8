import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import InputError, Scenario, evaluate, import_study, load_study, save_study
from core.analysis.appraisal import life_of
from core.analysis.assumptions import assumptions
from core.analysis.challenge import assuming
from core.hosting import BUNDLED
from core.logit.profile import value_of_time
from core.report.brief import brief_of
from core.report.challenge import ranking, winner_sentence, with_before, worth_sentence
from core.report.describe import as_study
from core.report.full import full_report
from core.storage.library import open_published
from core.storage.links import link_to, read_link, with_levers_of, work_in
from core.storage.study_file import study_bytes
from core.work.work import Work, fingerprint
from tests.analysis.test_ranges_over_life import SCHEME, town
from tests.logit.random_studies import random_case
from tests.report.made_up import report_of

GROWING = open_published("growing_corridor")
SEVERAL = {"value_of_time": 0.5, "growth": 2, "overrun": 1, "harm": 2, "appeal.metro": 5}


def worth(study, key="metro"):
    return life_of(study, study.scenario(key)).net_present_value


def by_hand(**keys):
    return GROWING.revised(GROWING.definition.but(**keys))


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.integers(0, 100))
def test_no_challenge_moves_todays_shares_and_its_own_value_moves_nothing(seed, place):
    study, _, raw, _ = random_case(seed)
    scenario = Scenario(**raw)
    listed = [*assumptions(study, [scenario]).values()]
    own = listed[place % len(listed)]
    same, other = (assuming(study, {own.name: v}, [scenario]) for v in (own.value, own.likely[1]))
    assert evaluate(other).shares == approx(evaluate(study).shares, abs=1e-6)
    assert evaluate(same, scenario).trips == approx(
        evaluate(study, scenario).trips, rel=1e-5, abs=1e-6
    )


def test_growth_scales_the_increase():
    early, late = GROWING.definition.horizons.values()
    halved = {2035: early.but(trips=1.125), 2045: late.but(trips=1.225, other_traffic=1.15)}
    assert worth(assuming(GROWING, {"growth": 0.5})) == approx(worth(by_hand(horizons=halved)))


def test_the_value_of_time_is_multiplied():
    assert value_of_time(assuming(GROWING, {"value_of_time": 0.5})) == approx(62.5 / 2)


def test_an_overrun_stands_in_for_a_scenarios_own():
    assert evaluate(assuming(GROWING, {"overrun": 1}), "metro").bill.capital == 12e9


def test_a_new_modes_stated_constant_moves_with_its_rivals():
    metro = GROWING.scenario("metro")
    level = metro.new_modes["metro"].but(constant=GROWING.definition.modes["bus"].constant)
    study = assuming(GROWING, {"value_of_time": 2})
    stated = metro.but(new_modes={"metro": level})
    assert evaluate(study, stated).trips == approx(evaluate(study, metro).trips)


@pytest.mark.parametrize("word", ["overun=1", "overrun=11", "growth=lots", "value_of_time=0"])
def test_a_bad_challenge_is_refused(cli, word):
    assert cli("run", "growing_corridor", "--assume", word)[0] == 2


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="overrun"):
        assuming(GROWING, {"overun": 1})


def test_the_command_line_assumes(cli):
    flags = ["--scenario", "metro", "--year", "2035", "--assume", "health=200%", "--json"]
    assert cli("run", "growing_corridor", *flags)[1]["yearly"]["health"] == approx(2 * -14576917.4)


def challenged_work():
    work = Work.on(GROWING, GROWING).on_levers(GROWING.scenario("metro"))
    return work.with_settings(challenge=SEVERAL, year=2035)


def test_it_travels_in_the_link_and_leaves_the_saved_study_as_it_was():
    work = challenged_work()
    opened = work_in(read_link(link_to(work, BUNDLED).text()), BUNDLED)
    assert evaluate(opened.challenged, opened.scenario).net_benefit == approx(
        evaluate(assuming(GROWING, SEVERAL), "metro", year=2035).net_benefit
    )
    assert not work.is_hers
    assert study_bytes(as_study(work)) == study_bytes(as_study(work.with_settings(challenge={})))


def test_adopting_it_gives_the_same_figures_from_the_study_alone(tmp_path):
    adopted = challenged_work().with_challenge_adopted()
    (tmp_path / "s.toml").write_bytes(study_bytes(as_study(adopted)))
    assert adopted.study.definition.source.endswith("Value of time ×0.5.")
    assert not adopted.tried and not adopted.unkept
    assert worth(load_study(tmp_path / "s.toml")) == approx(worth(assuming(GROWING, SEVERAL)))


def test_the_answer_shows_what_it_was_and_the_brief_is_marked():
    work = replace(challenged_work(), kept={})
    was, now = (report_of(own, work.scenario) for own in (work.in_year, work.challenged))
    assert with_before(now, was)["public_cost"].was == was["public_cost"].text
    assert "<mark>Challenged</mark>" in brief_of(full_report(work), work.cover)


def test_a_challenged_brief_says_what_it_did_and_uses_no_other_overrun():
    model = town()
    scheme = SCHEME.but(label="Works", capital_cost=1e6, overrun=0.45)
    work = replace(Work.on(model), kept={"works": scheme}).with_settings(challenge={"overrun": 1})
    report = full_report(work)
    assert worth_sentence(work, scheme).removeprefix("The") in report.if_wrong[0]
    assert "The best option" in report.if_wrong[0]
    assert all(own.startswith("With the challenge") for own in report.parts[0].if_wrong)
    assert not re.findall(r"overrun[^.;<%]* \+?(?:45|20)%", brief_of(report, work.cover))


def test_no_note_quotes_our_value_of_what_is_challenged():
    work = challenged_work()
    notes = report_of(work.challenged, work.scenario).notes
    assert not any("overrun" in str(own) for own in notes if own.code == "our_assumptions")


def test_it_says_whether_the_winner_changes():
    kept = {key: GROWING.scenario(key) for key in ("cycle_routes", "charge")}

    def said(**values):
        work = replace(Work.on(GROWING), kept=kept).with_settings(challenge=values)
        return winner_sentence(ranking(work, False), ranking(work, True))

    assert said(harm=1.1) == "The best option is still Congestion charge."
    assert said(health=4).endswith("it was Congestion charge, and is now Protected cycle routes.")


def test_a_link_drops_its_challenge_once_the_shared_study_has_changed():
    work = challenged_work()
    link = link_to(work, BUNDLED)
    assert with_levers_of(link, work).tried
    assert not with_levers_of(link, work.with_challenge_adopted()).tried


def test_a_challenge_to_an_imported_study_outlasts_saving_it(tmp_path):
    (tmp_path / "t.csv").write_text("Mode,Trips a day,Minutes,Fare\nCar,900,20,4\nBus,300,35,2\n")
    study = import_study(tmp_path / "t.csv")
    save_study(study, tmp_path / "t.zip")
    assert fingerprint(load_study(tmp_path / "t.zip")) == fingerprint(study)
