"""Who gains: one sentence, one choice of groups, and one chart."""

from dataclasses import replace

import numpy as np
import streamlit as st

from core.analysis.groupings import BLANK, SEGMENT
from core.logit.outcome import Outcome
from core.report.charts.scenarios import gains_chart
from core.report.comparison import Comparison
from core.report.groups import CHOICE, Audience, WhoGains, by_words, options_sheet, sentences_sheet
from core.report.outcomes import segments_sheet
from core.report.scenario import focus_mode
from core.study.schema import Scenario
from core.study.study import Study
from core.zones.region import Region

from ..parts import show, widgets
from ..shell import session, viewers

_MOST_BARS = 12


def who_gains(study: Study, scenario: Scenario, before: Outcome, after: Outcome) -> None:
    if study.scheme(scenario).empty:
        show.caption("Move a lever to see who gains and who loses.")
    else:
        audience, said = Audience(study, [scenario], viewers.published()), st.container()
        by = _grouping(audience)
        with show.progress() as progress:
            found = audience.answer(scenario, by, progress)
        with said:
            show.text(found.sentence)
        _chart(found)
        show.caption(found.terms)
        show.numbers_below(replace(found.sheet, terms=""))
        if found.grouping.of != SEGMENT:
            return
    if after.segment_labels:
        mode, then = focus_mode(scenario, before, after), "without" if study.future else "today"
        sheet = segments_sheet(study.definition, before, after, mode, then)
        show.numbers_below(sheet, "Each segment's shares, fares and carbon")


def for_all(found: Comparison) -> None:
    """The same groups, for every option."""
    if not found.options:
        show.caption("Keep a scenario to see who gains and who loses.")
        return
    audience = Audience(found.study, [own.scenario for own in found.options], viewers.published())
    by = _grouping(audience)
    with show.progress() as progress:
        answers = {own.title: audience.answer(own.scenario, by, progress) for own in found.options}
    show.table(sentences_sheet(answers))
    show.table(options_sheet(answers))


def _grouping(audience: Audience) -> str:
    titles = audience.titles
    with st.container(horizontal=True, vertical_alignment="center"):
        by = next(iter(titles))
        if len(titles) > 1:
            named = {key: f"Grouped {by_words(title)}" for key, title in titles.items()}
            by = widgets.pick(
                st.selectbox, "Group by", CHOICE, named, label_visibility="collapsed", width=300
            )
        _ask_if_from_home(audience.study.today)
    return by


def _ask_if_from_home(study: Study) -> None:
    if not isinstance(study.markets, Region) or session.hosting().read_only:
        return

    def say(from_home: bool) -> None:
        own = session.work().study  # without any challenge
        session.revise_study(own.with_definition(own.definition.but(from_home=from_home)))

    widgets.bound(
        st.toggle,
        "These trips start at home",
        "from home",
        study.definition.from_home,
        say,
        help="As in a census of commuters, even if doubled for the way back. Then a zone's gain is "
        "its residents', and can be shown a head and by their income.",
    )


def _chart(found: WhoGains) -> None:
    """Of many groups, those at the two extremes."""
    each, names, title = found.each[found.used], found.names, found.measure
    shown = np.flatnonzero(np.isfinite(each))
    if len(shown) < 2:
        return
    if found.grouping.by_income and found.grouping.of == "origin":  # the table has their limits
        ranks = ("2nd", "3rd", *(f"{n}th" for n in range(4, _MOST_BARS)))
        ranked_groups = len(names) - (names[-1] == BLANK)
        middle = (f"{rank} poorest" for rank in ranks[: max(ranked_groups - 2, 0)])
        names = ["Poorest zones", *middle, "Richest zones"][:ranked_groups] + names[ranked_groups:]
    if len(shown) > _MOST_BARS and not found.grouping.ordered:
        title, half = f"{title}: the highest and lowest of {len(shown):,}", _MOST_BARS // 2 - 1
        ranked = shown[np.argsort(-each[shown], kind="stable")]
        shown = np.concatenate([ranked[:half], ranked[-half:]])
    labels, values = [names[place] for place in shown], each[shown].tolist()
    show.chart(gains_chart(labels, values, title, found.shown, found.average), "Who gains")
