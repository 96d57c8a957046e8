"""The second way in: estimate a model from observed choices."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from core.editing.grids import titles
from core.editing.propose import LAYOUT_FIELDS, propose_layout, propose_study
from core.editing.revise import Form, revise, with_term
from core.errors import BadMarkets, InputError
from core.files.library import DATA, open_published
from core.fitting.estimate import Estimation, estimate
from core.fitting.sample import has_choices
from core.hosting import BUNDLED
from core.logit.evaluate import evaluate
from core.report import estimation as report
from core.report.answer import Answer
from core.study.study import Study
from core.tables.matching import require_columns

from ..parts import show, uploads, widgets
from ..shell import state
from . import editor
from .verdict import verdict

_FORMS: dict[Form, str] = {
    "shared": "One weight",
    "by_mode": "A weight for each mode",
    "dummy": "A dummy",
    "cost_over": "Cost over it (income)",
}


@dataclass
class Workbench:
    """A specification being tried. The current study is untouched until the user takes a fit."""

    draft: Study
    notes: list[str]
    fit: Estimation | None = None
    fitted_from: Study | None = None
    previous: Estimation | None = None
    fault: InputError | None = None

    def revise(self, draft: Study) -> Study:
        self.draft, self.fault = draft, None
        return draft

    def set_currency(self, sign: str) -> None:
        """It changes no estimate, so a fit stays in place."""
        fitted = self.fit if self.fitted_from is self.draft else None
        self.draft = self.draft.with_definition(self.draft.definition.but(currency=sign.strip()))
        if fitted:
            self.fit, self.fitted_from = replace(fitted, study=self.draft), self.draft

    def run(self, drop_bad_rows: bool = False) -> None:
        try:
            fit = estimate(self.draft, drop_bad_rows=drop_bad_rows)
            evaluate(fit.study)
        except InputError as fault:
            self.fault = fault
            return
        self.previous, self.fit, self.fault = self.fit, fit, None
        self.draft = self.fitted_from = fit.study
        state.picks()["survey parts"] = "Estimates"


def start(study: Study, notes: list[str] | None = None) -> Workbench:
    bench = st.session_state["workbench"] = Workbench(study, notes or [])
    state.picks()["survey parts"] = "Modes"
    return bench


def _accept(upload: uploads.Upload) -> None:
    require_columns(upload.table, LAYOUT_FIELDS, upload.columns)
    start(*propose_study(upload.table, upload.columns, upload.data, upload.options))


def view() -> None:
    if "workbench" not in st.session_state:
        start(open_published("sydney_melbourne", BUNDLED)).run()
    bench: Workbench = st.session_state["workbench"]
    fit = bench.fit if bench.fitted_from is bench.draft else None
    left, right = show.stage()
    with left:
        template = (DATA / "sydney_melbourne/travellers.csv").read_bytes
        uploads.table_upload(
            "choices",
            "Your survey: a row a traveller, or a row for each of their modes",
            LAYOUT_FIELDS,
            template,
            _accept,
            propose_layout,
        )
        show.caption(
            "Wide or long, it needs each traveller's chosen mode and the times and costs of the modes.",
            "The layout is proposed from the columns, for you to confirm.",
        )
        widgets.bound(
            st.text_input,
            "Currency of its costs",
            "survey currency",
            bench.draft.definition.currency,
            bench.set_currency,
            max_chars=6,
            placeholder="Such as $ or ₹",
        )
        current = state.project().study
        if has_choices(current) and current.markets is not bench.draft.markets:
            st.button(
                show.literal(f"Or re-estimate {current.name}"),
                on_click=widgets.guarded(start, current),
                wrap=True,
            )
    with right:
        draft = bench.draft
        waiting = (
            f"{draft.markets.size:,} travellers and {len(draft.definition.modes)} modes: check "
            "them below, then estimate."
        )
        show.headline(report.estimation_answer(fit) if fit else Answer(waiting, []))
        _actions(bench, fit)
        setup: dict[str, Callable[[], object]] = {
            part: partial(editor.edit, part, "survey", draft, bench.revise)
            for part in ("Modes", "Weights", "Nests", "Segments")
        }
        setup |= {"Weights": lambda: _terms(bench), "Rows": lambda: _rows(bench)}
        results = (
            {}
            if fit is None
            else {
                "Estimates": lambda: _estimates(fit, bench.previous),
                "Fit": lambda: show.table(report.statistics_sheet(fit, thorough=True)),
                "Predicted shares": lambda: show.table(report.shares_sheet(fit.study)),
            }
        )
        show.tabs("survey parts", {**results, **setup})
        if fit:
            verdict(fit.study)


def _actions(bench: Workbench, fit: Estimation | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if fit is None:
            if st.button("Estimate", type="primary"):
                with st.spinner("Estimating…"):
                    bench.run()
                st.rerun()
            if isinstance(bench.fault, BadMarkets):
                st.button("Leave out such rows and estimate", on_click=bench.run, args=[True])
        elif state.project().study is fit.study:
            st.page_link(
                "pages/scenarios.py",
                label="This is now your study. Try a scenario",
                icon=":material/arrow_forward:",
            )
        else:
            st.button("Use this model", type="primary", on_click=state.adopt, args=[fit.study])
        show.caption(f"{bench.draft.name}.", bench.draft.definition.caveat)
    if bench.fault:
        show.error(bench.fault)
    show.warnings(fit.notes if fit else bench.notes)


def _estimates(fit: Estimation, previous: Estimation | None) -> None:
    if previous:
        show.text(report.contest_sentence(fit, previous))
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
