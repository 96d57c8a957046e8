"""A first study from a survey's columns, for the user to confirm."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from ..study.expressions import column_formula, parse
from ..study.study import Study, build_study
from ..study.validation import read_definition
from ..tables.durations import unit_in
from ..tables.matching import Columns, Field, match_columns
from ..tables.table import Table, slug
from ..zones.zones import in_order
from .grids import fresh_key
from .starter import ATTRIBUTES

LAYOUT_FIELDS = [
    Field(
        "chosen",
        "What was chosen",
        ("choice", "chosen mode", "mode choice", "chose", "selected", "main mode"),
    ),
    Field(
        "id",
        "Traveller id",
        ("individual", "person", "person id", "case", "case id", "casenum", "respondent", "obs"),
        False,
    ),
    Field(
        "mode", "Each row's mode (long tables)", ("alt", "alternative", "altnum", "alt id"), False
    ),
    Field("weight", "Weight", ("wgt", "wt", "expansion factor", "sampling weight"), False),
]
# Tried in this order, so that "walk time" is time outside the vehicle.
_WORDS = {
    "available": "av avail available availability",
    "out": "out ovt ovtt wait waiting walk walking access egress transfer ttme terminal",
    "cost": "cost co fare price invc toll parking totcost",
    "ride": "ivt ivtt invt vehicle ride riding",
    "time": "time tt duration dur min minutes tottime",
}
_PUBLIC = {
    "bus",
    "rail",
    "train",
    "transit",
    "metro",
    "tram",
    "air",
    "coach",
    "pt",
    "ferry",
    "subway",
    "sm",
}


def words_of(heading: str) -> list[str]:
    return slug(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)).split("_")


def role_of(words: Sequence[str]) -> str | None:
    return next((role for role, known in _WORDS.items() if set(words) & set(known.split())), None)


def operator_of(label: str) -> str | None:
    return f"{label} operator" if set(words_of(label)) & _PUBLIC else None


def propose_layout(table: Table) -> Columns:
    """By the headings where they tell, and otherwise by what the columns hold."""
    columns = match_columns(table, LAYOUT_FIELDS)
    top = table.take(np.arange(min(len(table), 3_000)))
    coded = {heading: top.codes(heading) for heading in top.columns[:200]}
    few = [h for h, (_, labels) in coded.items() if 2 <= len(labels) <= limits.MODES]

    def first(key: str, others: Sequence[str]) -> list[str]:
        return [columns[key]] if columns.get(key) in coded else list(others)

    for person in first(
        "id", [h for h in list(coded)[:3] if 2 * len(coded[h][1]) <= 1.2 * len(top)]
    ):
        who, people = coded[person]
        modes = (
            h
            for h in first("mode", few)
            if h != person and len(set(zip(who, coded[h][0], strict=True))) > 0.98 * len(top)
        )
        flags = (h for h in first("chosen", few) if len(coded[h][1]) <= 3 and top.is_numeric(h))
        mode = next(modes, None)
        chosen = next(
            (
                h
                for h in flags
                if h != mode and np.mean(np.bincount(who, top.numbers(h) == 1) == 1) > 0.8
            ),
            None,
        )
        if mode and chosen and len(people) < len(top):
            return columns | {"id": person, "mode": mode, "chosen": chosen}
    headings = {word for heading in table.columns for word in words_of(heading)}
    named = (h for h in few if not top.is_numeric(h) and {slug(x) for x in coded[h][1]} & headings)
    chosen = columns.get("chosen") or columns.get("mode") or next(named, None)
    return {
        key: heading
        for key, heading in (("chosen", chosen), ("weight", columns.get("weight")))
        if heading
    }


def propose_study(
    table: Table, columns: Columns, data: bytes, reading: Mapping[str, Any]
) -> tuple[Study, list[str]]:
    """The study, still without coefficients, and what the user should check in it."""
    is_long = "mode" in columns
    index, labels = table.codes(columns["mode" if is_long else "chosen"])
    limits.check_count(
        f"'{columns['mode' if is_long else 'chosen']}'",
        len(labels),
        limits.MODES,
        "different modes",
    )
    counts = dict(zip(labels, np.bincount(index).tolist(), strict=True))
    codes = [
        code
        for code in (in_order(labels) if all(x.isdigit() for x in labels if x) else labels)
        if code
    ]
    spare = [h for h in table.numeric_columns() if h not in columns.values()]
    notes: list[str] = []
    if is_long:
        shared = formulas_by_role({heading: words_of(heading) for heading in spare})
        found = {code: (code, shared) for code in codes}
    else:
        found = _wide_modes(codes, counts, spare, notes)
    if len(found) < 2:
        raise InputError(
            f"{table.name}: fewer than two modes were found. Check which column says what was chosen."
        )
    modes: dict[str, Any] = {}
    for code, (name, roles) in found.items():
        label = f"Mode {name}" if name.isdigit() else name.replace("_", " ").capitalize()
        if (
            not is_long
            and "ride" in roles
            and "available" not in roles
            and _has_gaps(table, roles["ride"])
        ):
            roles["available"] = f"{roles['ride']} > 0"
        attributes = {key: roles[key] for key in ATTRIBUTES if key in roles}
        mode = {
            "label": label,
            "code": code,
            "attributes": attributes,
            "available": roles.get("available"),
            "operator": operator_of(label),
        }
        modes[fresh_key(label, modes)] = mode
    used = [key for key in ATTRIBUTES if any(key in mode["attributes"] for mode in modes.values())]
    if not used:
        notes.append("No time or cost column was recognised. Pick them under Modes.")
    layout = {key: heading for key, heading in columns.items() if key != "weight"}
    raw = {
        "format": 1,
        "name": f"Model of {table.name.partition('.')[0]}",
        "trips": column_formula(columns["weight"]) if "weight" in columns else 1,
        "markets": {"file": table.name, **layout, **reading},
        "attributes": ATTRIBUTES,
        "terms": {key: {"label": ATTRIBUTES[key]["label"], "value": key} for key in used},
        "modes": modes,
    }
    return build_study(read_definition(raw), table, {table.name: data}), notes


def _has_gaps(table: Table, time: str) -> bool:
    """A wide table without availability leaves a missing mode's time blank or zero."""
    return not (sum(table.numbers(name.text) for name in parse(time).names) > np.zeros(1)).all()


def formulas_by_role(columns: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """A mode's times, cost and availability, from its columns' words. Parts are added up."""
    by_role: dict[str, list[str]] = {}
    for heading, words in columns.items():
        if role := role_of(words):
            hours = role in ("ride", "time", "out") and unit_in(heading) == "hours"
            scale = (
                " / 100" if {"cents", "pence", "paise"} & set(words) else " * 60" if hours else ""
            )
            by_role.setdefault(role, []).append(column_formula(heading) + scale)
    formulas = {
        role: " + ".join(parts) if role in ("out", "cost", "ride") else parts[0]
        for role, parts in by_role.items()
    }
    if "time" in formulas:
        formulas.setdefault("ride", formulas.pop("time"))
    return formulas


def columns_by_mode(
    names: Sequence[str], headings: Sequence[str]
) -> dict[str, dict[str, list[str]]]:
    """Each heading under the mode that it names first, with its remaining words."""
    found: dict[str, dict[str, list[str]]] = {name: {} for name in names}
    for heading in headings:
        words = words_of(heading)
        hits = [
            (at, -len(own), name)
            for name in names
            for own in [words_of(name)]
            for at in range(len(words))
            if words[at : at + len(own)] == own
        ]
        if hits:
            at, size, name = min(hits, key=lambda hit: (role_of([hit[2].lower()]) is not None, hit))
            found[name][heading] = words[:at] + words[at - size :]
    return found


def mode_stems(headings: Sequence[str]) -> list[str]:
    """What the time columns are named after, such as TRAIN in TRAIN_TT."""
    fillers = {word for known in _WORDS.values() for word in known.split()} - {"walk"} | {
        "in",
        "of",
        "travel",
        "total",
    }
    timed = (
        words
        for words in map(words_of, headings)
        if {role_of([word]) for word in words} & {"ride", "time"}
    )
    stems = ([word for word in words if word not in fillers] for words in timed)
    return list(
        dict.fromkeys(
            "_".join(w for w in stem if w != "walk" or len(stem) == 1) for stem in stems if stem
        )
    )


def _wide_modes(
    codes: list[str], counts: Mapping[str, int], headings: list[str], notes: list[str]
) -> dict[str, tuple[str, dict[str, str]]]:
    names = dict(zip(codes, codes, strict=True))
    by_mode = columns_by_mode(codes, headings)
    stems = mode_stems(headings)
    if sum(bool(formulas_by_role(own)) for own in by_mode.values()) < 2 and 2 <= len(stems) <= len(
        codes
    ):
        commonest = sorted(codes, key=lambda code: -counts[code])[: len(stems)]
        names = dict(zip((code for code in codes if code in commonest), stems, strict=True))
        by_mode = columns_by_mode(stems, headings)
        pairs = ", ".join(f"{code} is {stem}" for code, stem in names.items())
        notes.append(
            f"The codes were matched to the columns by their order: {pairs}. Check this under Modes."
        )
    return {code: (name, formulas_by_role(by_mode[name])) for code, name in names.items()}
