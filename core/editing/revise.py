"""Applying an edit to a study, and adding terms by picking."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, TypeAlias

import numpy as np

from ..errors import InputError, listed
from ..logit.choice_set import choices_in
from ..logit.service import services_to
from ..notes import Note, note
from ..study.anchors import carried
from ..study.expressions import column_formula
from ..study.schema import Definition, Scenario
from ..study.study import Study, check_scenario_names
from ..study.validation import check_scenario, read_definition
from .grids import Raw, fresh_key, titles

Form: TypeAlias = Literal["shared", "by_mode", "dummy", "cost_over"]

# A change of unit, as in "100 * cost" or "ride / 60".
_SCALE = re.compile(r"^[\d.]+\s*\*\s*|\s*[*/]\s*[\d.]+$")


def revise(study: Study, raw: Raw) -> Study:
    """The study as edited, less its scenarios that no longer fit and a covariance that no longer holds."""
    before = study.definition
    if raw.get("congestion") and all(m.get("kind") != "private" for m in raw["modes"].values()):
        raise InputError(
            "Congestion needs a private motor mode to load the road. Mark one as such, or clear "
            "the delay on the roads first."
        )
    anyway = {own.get("committed") for own in raw.get("horizons", {}).values()}
    committed = {key: own for key, own in raw.get("scenarios", {}).items() if key in anyway}
    _check_committed(before, raw, committed)
    aimed_at = {key for own in raw.get("targets", ()) for key in own.get("modes", ())}
    if gone := [m.title(k) for k, m in before.modes.items() if k in aimed_at - raw["modes"].keys()]:
        raise InputError(
            f"The study has a target for {listed(gone)}. First remove the target, under “What "
            "would it take?” on Compare."
        )
    definition = read_definition(raw | {"scenarios": committed, "covariance": None})
    definition = definition.but(scenarios=carried(definition.committed, before, definition))
    if _model_of(definition) == _model_of(before):
        definition = definition.but(covariance=before.covariance)
    elif before.covariance:  # which goes with this edit, so it is said only once
        definition = definition.but(
            source=f"{definition.source or ''} The model was edited afterwards.".strip()
        )
    revised = study.revised(definition)
    scenarios = fitting(revised, carried(before.schemes, before, definition))
    return revised.with_definition(definition.with_schemes(scenarios))


def _check_committed(before: Definition, raw: Raw, committed: Raw) -> None:
    """A scheme goes with a mode that it uses. One that happens anyway cannot go unasked."""
    for key in committed.keys() & before.committed.keys():
        own = before.committed[key]
        used = {*(c.mode for c in own.changes), *(m.like for m in own.new_modes.values())}
        if gone := [m.title(k) for k, m in before.modes.items() if k in used - raw["modes"].keys()]:
            raise InputError(
                f"{own.title(key)} happens anyway in a horizon year, and it needs {listed(gone)}. "
                "First take it out of that year."
            )


def horizon_notes(before: Definition, after: Definition) -> Iterator[Note]:
    """The horizons whose shares an edit of the segments has moved."""
    both = sorted(before.horizons.keys() & after.horizons.keys())
    moved = [str(y) for y in both if before.horizons[y].segments != after.horizons[y].segments]
    if moved and before.segments != after.segments:
        yield note("horizon_shares_moved", years=moved)


def _model_of(definition: Definition) -> object:
    parts, layout = (*definition.terms.values(), *definition.nests.values()), definition.markets
    return (
        layout and layout.respondent_columns,
        definition.coefficients(),
        [part.but(label=None) for part in parts],
    )


def fitting(study: Study, scenarios: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """Those whose modes, attributes and columns the study has."""
    kept = {}
    for key, scenario in scenarios.items():
        with suppress(InputError):
            check_scenario(study.definition, scenario)
            check_scenario_names(study, scenario)
            kept[key] = scenario
    return kept


def with_term(
    draft: Study, variable: str, form: Form, modes: Sequence[str] = (), test: str = ""
) -> Raw:
    """`variable` is an attribute's key or a column's heading; `test` is a dummy's, such as '>= 60'."""
    study = draft.definition
    raw, names = study.plain(), titles(study.modes)
    terms: dict[str, Any] = raw.setdefault("terms", {})
    is_attribute = variable in study.attributes
    value = variable if is_attribute else column_formula(variable)
    label = study.attributes[variable].title(variable) if is_attribute else variable
    if form == "cost_over":
        if not (costs := study.attributes_of("cost")):
            raise InputError("The study has no cost to divide. Add a cost attribute first.")
        replaced = costs
        value, label = f"({' + '.join(costs)}) / {value}", f"Cost over {label}"
    else:
        replaced = [variable] if form == "by_mode" and is_attribute and not modes else []
    if form == "dummy":
        value, label = f"{value} {test}", f"{label} {test}"
    # The plain term would be collinear with its parts, or count the cost twice.
    for key, term in list(terms.items()):
        if _SCALE.sub("", str(term["value"])) in replaced and "modes" not in term:
            del terms[key]
    if form in ("shared", "cost_over"):
        terms[fresh_key(label, terms)] = {
            "label": label,
            "value": value,
            "modes": list(modes) or None,
        }
        return raw

    def has(mode: str) -> bool:
        choices = choices_in(study, Scenario())
        services = services_to(draft, choices, choices.groups[0], draft.markets.sample())
        return bool(np.nan_to_num(services[choices.position(mode)].attributes[variable]).any())

    # A traveller's own trait is measured against the first mode.
    for mode in modes or (filter(has, names) if is_attribute else list(names)[1:]):
        terms[fresh_key(f"{label} {mode}", terms)] = {
            "label": f"{label}, {names[mode]}",
            "value": value,
            "modes": [mode],
        }
    return raw


def with_region(study: Definition, **fields: Any) -> Raw:
    raw = study.plain()
    return raw | {"region": raw["region"] | fields}
