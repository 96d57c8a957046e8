"""What would it take? A target, the best package for it, and then single policies."""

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
from core.study.lever import ScenarioLever
from core.study.schema import Scenario
from core.study.study import Study
from core.work.settings import Target

from ..parts import amounts, show, widgets
from ..scenarios import costs
from ..scenarios.levers import current_levers
from ..shell import session

_FEW = 3


def goal_seek(study: Study, scenario: Scenario, focus: str | None = None) -> None:
    today, now = evaluate(study), outcome_of(study, scenario)
    offered = package_levers(study, scenario)
    with st.container(horizontal=True, wrap=False):
        goal = _target(study, today, now, focus or focus_mode(scenario, today, now))
    missing, uncosted = needs(study, now, offered.values()), uncosted_modes(now, offered.values())
    if (usable := costed(now, offered)) and not needs(study, now):
        with st.container(border=True, gap="xsmall"), show.problems():
            _package(study, scenario, goal, usable)
            show.caption(report.left_out_sentence(missing))
            costs.ask_for_package(study, scenario, now, uncosted)
    elif offered:
        elsewhere = model_needs(study, now)
        where = f"Give {listed(elsewhere)} on the Model page." if elsewhere else None
        show.caption(report.needs_sentence(missing), where)
        costs.ask_for_package(study, scenario, now, uncosted)
    if goal.met(now):
        st.success("The levers reach this target as they stand.")
    else:
        _single_policies(study, scenario, goal)


def _target(study: Study, today: Outcome, now: Outcome, focus: str) -> Goal:
    public = tuple(now.public_modes)
    targets: dict[tuple[str, ...], str] = {public: "Public transport share"} if public[1:] else {}
    targets |= {(key,): f"{label} share" for key, label in now.labels.items()}
    if now.operators:
        targets[()] = "Fare revenue"
    held = session.settings().target
    target = held if held and held.modes in targets else Target(modes=public or (focus,))

    def aim(**changes: object) -> None:
        session.set_settings(target=target.but(**changes))

    modes, level = target.modes, session.settings().level_of(target, today, now)
    widgets.choice(
        st.selectbox, "Target", "goal", targets, modes, lambda own: aim(modes=own, level=None)
    )
    if modes:
        if target.level is None and session.settings().choices.get(target.first_key) != level:
            widgets.choose(target.first_key, level)  # or reaching it would move it further off
        bounds = {"min_value": 0.0, "max_value": 100.0, "step": 1.0, "format": "%g"}
        widgets.bound(
            st.number_input, "At (%)", "goal share", level, lambda own: aim(level=own), **bounds
        )
    else:
        label, currency = "At, first today's", study.definition.currency
        amounts.money(label, "goal revenue", level, currency, lambda own: aim(level=own))
    return session.settings().goal(target, today, now)


def _package(
    study: Study, scenario: Scenario, goal: Goal, offered: dict[str, ScenarioLever]
) -> None:
    settings = session.settings()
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
    with answer:
        with show.progress("Looking for the best package…") as progress:
            packages, given_up = packages_to_offer(
                study, scenario, chosen, settings.budget, goal, progress
            )
        if given_up:
            show.text(report.given_up_sentence(session.work(), given_up))
        elif basis := report.built_on_sentence(session.work(), packages[0]):
            show.text(basis)
        for package in packages:
            _offer(study, scenario, package)
        show.caption("It sets only the levers named.")


def _offer(study: Study, scenario: Scenario, package: Package) -> None:
    applied = package.scenario.same_as(scenario)
    if package.unmet:
        show.text(report.shortfall(study, package))
    title = show.literal(report.package_title(study, package))
    st.markdown(f"**{title}:** {show.literal(report.package_words(package))}")
    show.text(report.package_result(study, package))
    st.button(
        "Applied" if applied else "Apply this package",
        f"apply package {package.goal is None}",
        on_click=session.set_scenario,
        args=[package.scenario],
        type="secondary" if package.unmet or package.goal else "primary",
        disabled=applied,
    )
    show.caption(*map(str, report.package_notes(study, package)))


def _single_policies(study: Study, scenario: Scenario, goal: Goal) -> None:
    with show.progress() as progress:
        levers = policies(current_levers(study, scenario))
        ways = ways_to(study, scenario, goal, levers, progress=progress)
    first = ([way for way in ways if way.reached] or ways)[:_FEW]
    with st.container(gap="xsmall"):
        if basis := report.built_on_sentence(session.work()):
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
