"""What would it take? A target, the best package for it, and then single policies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from core.analysis.goals import Goal, Way, policies, ways_to
from core.analysis.packages import (
    MOST_LEVERS,
    Package,
    chosen_levers,
    costed,
    model_needs,
    needs,
    package_levers,
    packages_to_offer,
    uncosted_modes,
)
from core.editing.amounts import amount_a_year
from core.errors import listed
from core.logit.evaluate import evaluate, outcome_of
from core.logit.outcome import Outcome
from core.report import goals as report
from core.report.scenario import focus_mode
from core.report.targets import measure_words, target_words
from core.study.lever import ScenarioLever
from core.study.schema import Scenario, Target
from core.study.study import Study
from core.work.aim import Aim, aim_in, check_known, first_key, on_offer, with_target, without_target
from core.work.settings import TriedTarget

from ..parts import amounts, show, widgets
from ..scenarios import costs
from ..scenarios.levers import current_levers
from ..shell import session

_FEW = 3


def goal_seek(study: Study, scenario: Scenario, focus: str | None = None) -> None:
    now = outcome_of(study, scenario)
    focus = focus or focus_mode(scenario, evaluate(study), now)
    aim = aim_in(study, scenario, session.settings(), focus)
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        _target(aim, now)
    check_known(aim)
    said = report.aim_sentence(session.work(), aim)
    if aim.tried is None:
        show.caption(said)
    else:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            show.caption(f"{target_words(study, aim.target, scenario)}.", said)
            _keep(aim)
    study, scenario, goal = aim.study, aim.scenario, aim.goal
    now, offered = outcome_of(study, scenario), package_levers(study, scenario)
    missing, uncosted = needs(study, now, offered.values()), uncosted_modes(now, offered.values())
    if (usable := costed(now, offered)) and not needs(study, now):
        with st.container(border=True, gap="xsmall"), show.problems():
            _package(aim, usable)
            show.caption(report.left_out_sentence(missing))
            costs.ask_for_package(study, scenario, now, uncosted)
    elif offered:
        elsewhere = model_needs(study, now)
        where = f"Give {listed(elsewhere)} on the Model page." if elsewhere else None
        show.caption(report.needs_sentence(missing), where)
        costs.ask_for_package(study, scenario, now, uncosted)
    if goal.met(now):
        nothing = "Doing nothing reaches this target."
        st.success(nothing if aim.opens else "The levers reach this target as they stand.")
    else:
        _single_policies(study, scenario, goal)


def _target(aim: Aim, now: Outcome) -> None:
    study, tried = aim.study, aim.tried
    own = {TriedTarget(kept=each): target_words(study, each) for each in study.definition.targets}
    titles = own | {each: measure_words(now.labels, each.goal) for each in on_offer(now)}
    options = {each.model_dump_json(): each for each in titles}
    widgets.choice(
        st.selectbox,
        "Target",
        "goal",
        dict(zip(options, titles.values(), strict=True)),
        (tried.blank if tried else TriedTarget(kept=aim.target)).model_dump_json(),
        lambda key: session.set_settings(target=options[key]),
    )
    if tried:
        _level(tried, now, study.definition.currency)
    elif not session.hosting().read_only:
        st.button("Remove", "remove target", on_click=widgets.guarded(_remove, aim.target))


def _level(tried: TriedTarget, now: Outcome, currency: str) -> None:
    def give(field: str) -> Callable[[float | None], None]:
        return lambda value: session.set_settings(target=tried.but(**{field: value}))

    percent = partial(widgets.bound, st.number_input, step=1.0, format="%g")
    if tried.measure:
        bounds = {"min_value": -100.0, "max_value": 1000.0}
        percent("Change on today (%)", "goal change", tried.change, give("change"), **bounds)
    elif tried.goal.of == "share":
        settings, first = session.settings(), first_key(tried, now)
        if settings.target != tried and settings.choices.get(first) != tried.level:
            widgets.choose(first, tried.level)  # or reaching it would move it further off
        percent("At (%)", "goal share", tried.level, give("level"), min_value=0.0, max_value=100.0)
    else:
        amounts.money("At, first today's", "goal revenue", tried.level, currency, give("level"))


def _keep(aim: Aim) -> None:
    """Offered once she has set a target, unless it names a mode that only her scenario has."""

    def keep() -> None:
        study = session.revise_study(with_target(session.work().study, aim.target))
        (own, *_) = (t for t in study.definition.targets if t.but(label=None) == aim.target)
        session.set_settings(target=TriedTarget(kept=own))

    stays = {*aim.target.modes} <= aim.study.definition.modes_with(Scenario()).keys()
    if session.settings().target and stays and not session.hosting().read_only:
        st.button("Keep in the study", "keep target", on_click=widgets.guarded(keep))


def _remove(target: Target) -> None:
    session.revise_study(without_target(session.work().study, target))
    session.set_settings(target=None)


def _package(aim: Aim, offered: dict[str, ScenarioLever]) -> None:
    study, scenario, goal, settings = aim.study, aim.scenario, aim.goal, session.settings()
    chosen = chosen_levers(offered, scenario, settings.package_levers)
    answer = st.container(gap="xsmall")
    with st.expander("Budget and levers", type="compact"):
        amounts.money(
            "Most extra public cost a year",
            "package budget",
            settings.budget,
            study.definition.currency,
            lambda value: session.set_settings(budget=value or 0.0),
            read=amount_a_year,
            least=None,
        )
        widgets.bound(
            st.multiselect,
            f"Levers to set (up to {MOST_LEVERS})",
            "package levers",
            [lever.key for lever in chosen],
            lambda keys: session.set_settings(package_levers=tuple(keys)),
            options=list(offered),
            format_func=lambda key: offered[key].title,
            max_selections=MOST_LEVERS,
            wrap=True,
        )
        show.caption(
            "The best has the highest net benefit, and overfills no vehicle.",
            report.ranges_sentence(chosen),
            "Other levers stay as you have set them.",
            "The cost of collecting a charge counts only if the scenario gives it.",
        )
    work = replace(session.work(), scenario=scenario)
    with answer:
        with show.progress("Looking for the best package…") as progress:
            packages, given_up = packages_to_offer(
                study, scenario, chosen, settings.budget, goal, progress
            )
        if given_up:
            show.text(report.given_up_sentence(work, given_up))
        elif basis := report.built_on_sentence(work, packages[0]):
            show.text(basis)
        if settings.target or aim.tried is None:  # the target is hers, so its package leads
            packages = packages[::-1]
        for package in packages:
            _offer(aim, package, leads=package is packages[0])
        show.caption("It sets only the levers named.")


def _offer(aim: Aim, package: Package, leads: bool) -> None:
    study, applied = aim.study, package.scenario.same_as(aim.scenario)
    if package.unmet:
        show.text(report.shortfall(study, package))
    title = show.literal(report.package_title(study, package))
    st.markdown(f"**{title}:** {show.literal(report.package_words(package))}")
    show.text(report.package_result(study, package, aim))
    show.caption(report.fares_sentence(study, package), *report.other_targets(aim, package))
    st.button(
        "Applied" if applied else "Apply this package",
        f"apply package {package.goal is None}",
        on_click=session.set_scenario,
        args=[package.scenario],
        type="primary" if leads and not package.unmet else "secondary",
        disabled=applied,
    )
    show.caption(*map(str, report.package_notes(study, package)))


def _single_policies(study: Study, scenario: Scenario, goal: Goal) -> None:
    with show.progress() as progress:
        levers = policies(current_levers(study, scenario))
        ways = ways_to(study, scenario, goal, levers, progress=progress)
    first = ([way for way in ways if way.reached] or ways)[:_FEW]
    with st.container(gap="xsmall"):
        if basis := report.built_on_sentence(replace(session.work(), scenario=scenario)):
            show.text(basis)
        show.text(report.ways_sentence(scenario, ways))
        for way in first:
            _way(study, scenario, goal, way)
        if rest := ways[len(first) :]:
            with st.expander(f"{len(rest)} more", type="compact"):
                for way in rest:
                    _way(study, scenario, goal, way)


def _way(study: Study, scenario: Scenario, goal: Goal, way: Way) -> None:
    setting = show.literal(report.way_words(study, goal, way))
    st.button(
        f"**{setting}** · {show.literal(report.way_bill(study, scenario, way))}",
        f"way {way.lever.key}",
        on_click=session.set_scenario,
        args=[way.lever.moved(scenario, way.rounded)],
        wrap=True,
    )
