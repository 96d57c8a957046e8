"""Challenge it: sliders for the assumptions that matter most, and what they do to the answer."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from core.analysis.assumptions import assumptions
from core.analysis.switching import what_matters
from core.logit.evaluate import TODAY, evaluate, outcome_of
from core.logit.profile import value_of_time
from core.report import challenge as report
from core.report.comparison import Comparison
from core.report.describe import challenge_words
from core.report.report import Report
from core.report.scenario import scenario_report
from core.study.assumption import Assumption
from core.study.lever import Lever, round_up, step_for
from core.study.schema import Scenario
from core.words import rough_money, rounded

from ..parts import show, sliders, widgets
from ..shell import session

_FEW = 4
_SIDE = "beside the answer"


def is_open() -> bool:
    """Whether its sliders stand in the levers' place."""
    return session.settings().tabs.get(_SIDE) == "Challenge"


def button() -> None:
    label, side = ("Back to the levers", "") if is_open() else ("Challenge it", "Challenge")
    st.button(label, key="challenging", on_click=session.set_entry, args=["tabs", _SIDE, side])


def panel(scenario: Scenario) -> None:
    """`scenario` is the one that the answer is about."""
    work = session.work()
    spread, tried = work.settings.spread, work.settings.challenge
    listed = assumptions(work.study, [scenario, work.scenario, *work.kept.values()], spread)
    with show.progress("Finding what matters most…") as progress:
        about = [own for own in (scenario, *work.kept.values()) if not own.empty][:1]
        first = [own.name for own in what_matters(work.in_year, about, spread, progress=progress)]
    rest = (name for name, own in listed.items() if own.likely[0] < own.likely[1] or name in tried)
    names = [name for name in dict.fromkeys([*first, *rest]) if name in listed]
    in_view = {*names[:_FEW], "value_of_time"}  # which every room asks about
    offered = [_lever(listed[name], main=name in in_view) for name in names]
    offered = [_in_money(own) if own.key == "value_of_time" else own for own in offered]

    def move(positions: dict[str, float]) -> None:
        values = dict(session.work().settings.challenge)
        for lever in offered:
            if (position := positions.get(lever.key)) is not None:
                values[lever.key] = round(position / _scale(lever.moves), 10)
                if position == lever.base:
                    del values[lever.key]
        changed = session.work().with_settings(challenge=values)
        if example := session.current().example:  # or a challenge to its new mode would not apply
            changed = changed.on_levers(example)
        evaluate(changed.challenged)  # one that cannot be worked out is refused
        session.change(changed)

    show.caption("What if we are wrong? The study itself stays as it is.")
    positions = {x.key: round(tried[x.key] * _scale(x.moves), 8) for x in offered if x.key in tried}
    sliders.panel("challenges", [sliders.Group("", offered)], positions, move)


def _scale(assumption: Assumption) -> float:
    return 100 if assumption.unit == "%" else 1


def _lever(assumption: Assumption, main: bool) -> Lever[Assumption]:
    """It reaches well past what is likely, since a room asks for half and double."""
    value, low, high, least, most = (
        round(_scale(assumption) * own, 8)
        for own in (assumption.value, *assumption.likely, *assumption.limits)
    )
    ends = value - 2 * (value - low), value + 2 * (high - value)
    if assumption.unit == "×":
        ends = min(ends[0], 0.25), max(ends[1], 3)
    step = step_for(round_up(ends[1] - ends[0] or 1))
    low, high = (rounded(round(end / step) * step, 10) for end in ends)
    likely = " to ".join(map(assumption.words, assumption.likely))
    stated = "" if assumption.unit == "×" else f"study's {assumption.words(assumption.value)}, "
    return Lever(
        assumption.name,
        assumption.label,
        assumption,
        value,
        max(low, least),
        min(high, most),
        step,
        assumption.unit,
        least,
        most,
        main=main,
        caption=f"{stated}likely {likely}",
    )


def beside_the_stated(answer: Report, scenario: Scenario, focus: str | None = None) -> Report:
    """A scenario's report with what its figures were, if a challenge is on."""
    if not session.work().tried:
        return answer
    study = session.work().in_year
    before = scenario_report(study, scenario, evaluate(study), outcome_of(study, scenario), focus)
    return report.with_before(answer, before)


def _in_money(lever: Lever[Assumption]) -> Lever[Assumption]:
    """The value of time's, with the sum that it multiplies, and why it moves riders too."""
    work = session.work()
    if not (hourly := value_of_time(work.study)):
        return lever
    hint = "Where time is worth less, prices count for more, and so move more people."
    return replace(
        lever,
        caption=f"study's {rough_money(hourly, work.study.definition.currency)} an hour, {lever.caption}",
        hint=hint * (lever.key in work.settings.challenge),
    )


def verdict(scenario: Scenario = TODAY, found: Comparison | None = None) -> None:
    """While a challenge is on: what it does over the scheme's life and to the winner, and its end."""
    work = session.work()
    if not work.tried:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="challenged", gap="small"):
        said = st.container(width="stretch")
        st.button("Drop it", on_click=session.set_settings, kwargs={"challenge": {}})
        if not session.hosting().read_only:
            adopt = widgets.guarded(_adopt)
            st.button("Adopt it", on_click=adopt, help="Write these values into the study.")
    with said, show.problems():
        show.text(" ".join(_sentences(scenario, found)) or "The study itself is unchanged.")


def _sentences(scenario: Scenario, found: Comparison | None) -> Sequence[str]:
    if session.current().dragging:  # these take a run of every option in every year
        return ["Let go to weigh the options again."]
    work = session.work()
    before, after = report.ranking(work, False), found or report.ranking(work, True)
    return [
        *filter(
            None, [report.worth_sentence(work, scenario), report.winner_sentence(before, after)]
        )
    ]


def _adopt() -> None:
    session.desk().require_editing()
    challenge = session.work().challenged.challenge
    session.change(session.work().with_challenge_adopted())
    said = f"Now part of the study: {challenge_words(challenge)}." if challenge else ""
    session.current().aside, session.current().redraw = f"{said} Undo (↶) takes it back.", True
