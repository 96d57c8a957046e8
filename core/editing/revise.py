"""Applying an edit to a study, and adding terms by picking."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from ..errors import InputError
from ..logit.choice_set import choices_in
from ..logit.shares import services_to
from ..study.expressions import column_formula
from ..study.schema import Definition, Scenario
from ..study.study import Study, check_scenario_names
from ..study.validation import check_scenario, read_definition
from ..tables.matching import Field, require_columns
from ..tables.table import Table
from .grids import GRIDS, KEY, Raw, attribute_headings, fresh_key, titles

Form: TypeAlias = Literal["shared", "by_mode", "dummy", "cost_over"]


def revise(study: Study, raw: Raw) -> Study:
    """The study as edited, less its scenarios that no longer fit and a covariance that no longer holds."""
    before = study.definition
    if raw.get("congestion") and all(m.get("kind") != "private" for m in raw["modes"].values()):
        raise InputError(
            "Congestion needs a private motor mode to load the road. Mark one as such, or clear "
            "the delay on the roads first."
        )
    definition = read_definition(raw | {"scenarios": {}, "covariance": None})
    if _model_of(definition) == _model_of(before):
        definition = definition.but(covariance=before.covariance)
    elif before.covariance and "edited" not in (definition.source or ""):
        definition = definition.but(
            source=f"{definition.source or ''} The model was edited afterwards.".strip()
        )
    revised = study.revised(definition)
    return revised.with_definition(definition.but(scenarios=fitting(revised, before.scenarios)))


def _model_of(definition: Definition) -> object:
    parts = (*definition.terms.values(), *definition.nests.values())
    return definition.coefficients(), [part.but(label=None) for part in parts]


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
    for key in [
        key for key, term in terms.items() if term["value"] in replaced and "modes" not in term
    ]:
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


def mode_fields(study: Definition) -> list[Field]:
    """The columns of a spreadsheet with a row for each mode."""
    usual = {
        "in_vehicle_time": ("in vehicle time", "time", "ride", "riding time", "ivt"),
        "out_of_vehicle_time": (
            "out of vehicle time",
            "walk and wait",
            "walk wait",
            "walking waiting",
            "walking and waiting",
            "walk",
            "walking",
            "ovt",
        ),
        "waiting_time": ("wait", "waiting", "waiting time"),
        "cost": ("cost", "cost or fare"),
    }
    attributes = [
        Field(
            f"attribute {key}",
            a.title(key),
            (key, *(usual.get(a.kind, ()) if len(study.attributes_of(a.kind)) == 1 else ())),
            # Many sheets give walking and waiting as one figure.
            required=a.kind != "waiting_time" or not study.attributes_of("out_of_vehicle_time"),
        )
        for key, a in study.attributes.items()
    ]
    optional = [
        Field("share", "Share today", ("share", "mode share", "percent")),
        Field("trips", "Trips today", ("trips",)),
        Field("operator", "Fares go to"),
    ]
    return [
        Field("mode", "Mode", ("name",)),
        *attributes,
        *(replace(field, required=False) for field in optional),
    ]


def with_modes_from(study: Definition, table: Table, columns: Mapping[str, str]) -> Raw:
    """Modes that keep their name keep their constants, nests and terms."""
    require_columns(table, mode_fields(study), dict(columns))
    held = {row["Mode"].casefold(): row for row in GRIDS["Modes"].rows(study)}
    values = {
        h: table.amounts(columns[f"attribute {key}"], signed=True)
        if f"attribute {key}" in columns
        else np.zeros(len(table.labels(columns["mode"])))
        for key, h in attribute_headings(study).items()
    }
    rows = []
    for place, label in enumerate(table.labels(columns["mode"])):
        row = (
            held.get(label.casefold(), {KEY: None})
            | {"Mode": label}
            | {h: v[place] for h, v in values.items()}
        )
        rows.append(
            row
            | (
                {"Fares go to": table.labels(columns["operator"])[place]}
                if "operator" in columns
                else {}
            )
        )
    return GRIDS["Modes"].apply(study.with_targets({}), rows)
