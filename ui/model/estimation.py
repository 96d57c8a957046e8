"""Estimating a model from observed choices, and trying other terms."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from core import limits
from core.editing.grids import BETWEEN_PEOPLE, titles
from core.editing.revise import Form, revise, with_term
from core.errors import BadMarkets
from core.fitting.estimate import Estimation
from core.fitting.sampling import may_be_expanded
from core.report import estimation as report
from core.report.tastes import taste_notes
from core.study.study import Study

from ..parts import show, widgets
from ..parts.amounts import count, number
from ..shell import session
from . import editor
from .workbench import Workbench

_FORMS: dict[Form, str] = {
    "shared": "One weight",
    "by_mode": "A weight for each mode",
    "dummy": "A dummy",
    "cost_over": "Cost over it (income)",
}


def view(study: Study) -> None:
    bench = Workbench(study)
    fit, in_use = bench.fit, bench.trial.in_use
    with st.container(horizontal=True, vertical_alignment="center"):
        if fit is None:
            estimate_buttons(bench)
            show.caption("The open study stays as it is until you use the new estimates.")
        else:
            if not in_use:
                st.button("Use this model", type="primary", on_click=widgets.guarded(bench.use))
            show.text(report.estimation_report(fit).headline)
    _between_people(bench)
    if may_be_expanded(bench.draft.definition):
        _sample_size(bench)
    if bench.fault:
        show.error(bench.fault)
    results: dict[str, Callable[[], object]] = {}
    if fit:
        show.notes(report.estimation_report(fit))
        if study.definition.calibration_shares:
            show.caption(
                "With these weights the study stays calibrated to the shares that you gave."
            )
        results = {"Estimates": lambda: _estimates(fit, bench.previous), "Fit": lambda: _fit(fit)}
    elif bench.draft is study and study.definition.covariance:
        results = {"Estimates": lambda: show.table(report.stored_sheet(study.definition))}
    show.tabs("survey parts", results | specification(bench))


def _between_people(bench: Workbench) -> None:
    draft, raw = bench.draft, bench.draft.definition.plain()

    def change(key: str, kind: str) -> None:
        term = raw["terms"][key] | {"distribution": kind or None, "spread": None}
        bench.revise(revise(draft, raw | {"terms": raw["terms"] | {key: term}}))

    random = draft.definition.random_terms
    below = st.expander(
        "Mixed logit: weights that differ between people", bool(random), type="compact"
    )
    with below, st.container(horizontal=True):
        for key, term in list(draft.definition.terms.items())[: limits.RANDOM_WEIGHTS]:
            widgets.choice(
                st.selectbox,
                show.literal(term.title(key)),
                f"between people {key}",
                {kind or "": text for kind, text in BETWEEN_PEOPLE.items()},
                term.distribution or "",
                partial(change, key),
                width=250,
            )
        if random:
            number(
                "Draws",
                "estimation draws",
                draft.definition.draws,
                lambda draws: bench.revise(revise(draft, raw | {"draws": draws or 500})),
                width=140,
                step=100.0,
            )


def _sample_size(bench: Workbench) -> None:
    draft = bench.draft
    count(
        "How many trips were surveyed?",
        "estimation sample size",
        draft.definition.sample_size,
        lambda size: bench.revise(draft.revised(draft.definition.but(sample_size=size))),
        width=300,
        help="Before they were expanded to all travellers. The errors depend on it.",
    )


def estimate_buttons(bench: Workbench, then: Callable[[], object] = lambda: None) -> None:
    plain = st.button("Estimate", type="primary")
    without = isinstance(bench.fault, BadMarkets) and st.button("Leave out such rows and estimate")
    if plain or without:
        with st.spinner("Estimating…"):
            bench.run(drop_bad_rows=without)
            if not bench.fault:
                session.set_entry("tabs", "survey parts", "Estimates")
                widgets.guarded(then)()
        st.rerun()


def specification(bench: Workbench) -> dict[str, Callable[[], object]]:
    def grids(*parts: str) -> Callable[[], None]:
        return lambda: editor.edit_several(parts, "survey", bench.draft, bench.revise)

    return {
        "Terms": lambda: _terms(bench),
        "Times and costs": grids("Modes"),
        "Groups": grids("Nests", "Segments"),
        "Rows": lambda: _rows(bench),
    }


def _fit(fit: Estimation) -> None:
    with st.spinner("Fitting again on four fifths…"):
        show.table(report.statistics_sheet(fit, thorough=True))
    show.table(report.shares_sheet(fit.study))


def _estimates(fit: Estimation, previous: Estimation | None) -> None:
    if previous:
        show.text(report.contest_sentence(fit, previous))
    show.text(" ".join(map(str, taste_notes(fit.study))))
    show.table(report.coefficients_sheet(fit))


def _terms(bench: Workbench) -> None:
    draft, definition = bench.draft, bench.draft.definition
    variables = {heading: heading for heading in draft.markets.columns()} | titles(
        definition.attributes
    )
    modes = titles(definition.modes)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        variable = widgets.pick(
            st.selectbox,
            "Add a term in",
            "term variable",
            variables,
            next(iter(definition.attributes), None),
        )
        form = widgets.pick(st.selectbox, "As", "term form", _FORMS, "by_mode")
        test = (
            st.text_input(
                "Which is 1 when it is", "> 0", help='Such as: >= 60, or == "work"', width=130
            )
            if form == "dummy"
            else ""
        )
        chosen = st.multiselect(
            "For", list(modes), format_func=modes.__getitem__, placeholder="All that it can"
        )
        st.button(
            "Add the term",
            on_click=widgets.guarded(
                lambda: bench.revise(revise(draft, with_term(draft, variable, form, chosen, test)))
            ),
        )
    editor.edit("Weights", "survey", draft, bench.revise)


def _rows(bench: Workbench) -> None:
    draft, raw = bench.draft, bench.draft.definition.plain()

    if (layout := draft.definition.markets) is None:
        show.text("This study has no table of travellers to filter.")
        return

    def change(**fields: object) -> None:
        bench.revise(revise(draft, raw | {"markets": layout.plain() | fields}))

    widgets.bound(
        st.text_input,
        "Keep only rows where",
        "survey filter",
        str(layout.filter or ""),
        lambda text: change(filter=text.strip() or None),
        placeholder='purpose == "work" and age >= 18',
    )
    widgets.bound(
        st.multiselect,
        "The person behind several choices",
        "survey respondent",
        list(layout.respondent_columns),
        lambda columns: change(respondent=columns or None),
        options=list(dict.fromkeys([*layout.respondent_columns, *draft.markets.columns()])),
        placeholder="Each choice is another person's",
    )
    kinds = {"sampling": "A sampling weight", "counts": "A count of identical travellers"}
    widgets.choice(
        st.segmented_control,
        "The trips in each row are",
        "weighting",
        kinds,
        layout.weighting,
        lambda kind: change(weighting=kind),
        required=True,
    )
