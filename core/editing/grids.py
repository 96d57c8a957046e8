"""Parts of a study as rows of a grid, and back again.

Rows speak in labels. A hidden key ties each to its part, so that renaming loses nothing.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

from ..errors import InputError, suggestion
from ..study.expressions import Name, parse
from ..study.schema import Definition, Distribution, Labelled, Mode
from ..tables.durations import written_minutes
from ..tables.numbers import readings
from ..tables.table import slug, typed_cell
from .amounts import amount_in
from .weights import terms_without, weight_of_kind

Row: TypeAlias = dict[str, Any]
Raw: TypeAlias = dict[str, Any]  # a definition as it stands in its file
KEY = "key"
BETWEEN_PEOPLE: dict[Distribution | None, str] = {
    None: "The same for all",
    "normal": "Differs (normal)",
    "lognormal": "Differs, one sign (lognormal)",
}
OUR_MARK = " (ours)"
KINDS = {
    "in_vehicle_time": "Time in the vehicle",
    "out_of_vehicle_time": "Time outside it",
    "waiting_time": "Waiting, which frequency changes",
    "cost": "Cost",
    "other": "Other",
}
PAYEES = {"operator": "The mode's operator", "public": "The public purse", "private": "Others"}


@dataclass(frozen=True)
class Grid:
    rows: Callable[[Definition], list[Row]]
    apply: Callable[[Definition, list[Row]], Raw]


def titles(parts: Mapping[str, Labelled]) -> dict[str, str]:
    return {key: part.title(key) for key, part in parts.items()}


def fresh_key(label: str, taken: Collection[str]) -> str:
    """A key that a formula could use as a name."""
    stem = slug(label) or "item"
    try:
        usable = parse(stem).root == Name(stem)
    except InputError:
        usable = False
    stem = stem if usable else f"_{stem}"
    return next(
        key
        for n in range(1, len(taken) + 2)
        if (key := stem if n == 1 else f"{stem}_{n}") not in taken
    )


def formula_in(cell: Any) -> float | str | None:
    """A number however it was typed, or else a formula."""
    if not (text := typed_cell(cell).strip()):
        return None
    reading = readings(text)
    if reading.ambiguous and "," in text:
        raise InputError(
            f"'{text}' could be {reading.point:g} or {reading.comma:g}. Type it without the comma."
        )
    found = (
        value for value in (*reading, written_minutes(text)) if value is not None and value == value
    )
    return next(found, text) if any(map(str.isdigit, text)) else text


def _amount_or_formula(cell: Any, currency: str, fine: bool) -> float | str | None:
    text = typed_cell(cell).strip()
    with suppress(InputError):
        return amount_in(text, currency, fine)
    return text


def _text(formula: float | str | None) -> str:
    return f"{formula:.15g}" if isinstance(formula, float) else formula or ""


def cell_of(mode: Mode, field: str, text: str) -> str:
    """A mode's cell, marked if we gave its value. Typed again without the mark, it is hers."""
    return text + OUR_MARK * (field in mode.ours)


def _short(coefficient: float | None) -> str:
    return "" if coefficient is None else f"{coefficient:.5g}"


def _named(
    rows: list[Row], heading: str, parts: Mapping[str, Labelled], taken: Collection[str] = ()
) -> Iterator[tuple[str, Row, Raw]]:
    """Each filled row with its key, and what the study held for it."""
    keys, seen = {*parts, *taken}, set()
    for number, row in enumerate(rows, 1):
        label = typed_cell(row[heading]).strip()
        if not label and not any(value for name, value in row.items() if name != KEY):
            continue
        if not label or label in seen:
            raise InputError(f"Row {number} needs a name of its own under '{heading}'. Type one.")
        seen.add(label)
        key = row.get(KEY) or fresh_key(label, keys)
        keys.add(key)
        held = parts[key].plain() if key in parts else {}
        yield (
            key,
            row,
            held if key in parts and label == parts[key].title(key) else held | {"label": label},
        )


def _keys(labels: Any, known: Mapping[str, str]) -> list[str] | None:
    keys = {label: key for key, label in known.items()}
    for label in labels or ():
        if label not in keys:
            raise InputError(f"There is no '{label}'. {suggestion(label, keys)}")
    return [keys[label] for label in labels or ()] or None


def attribute_headings(study: Definition) -> dict[str, str]:
    units = {"cost": study.currency, "other": ""}
    shown = {key: (a.title(key), units.get(a.kind, "min")) for key, a in study.attributes.items()}
    return {
        key: f"{title} ({unit})" if unit else f"{title} " for key, (title, unit) in shown.items()
    }


def _mode_rows(study: Definition) -> list[Row]:
    rows = []
    measured = any(
        own is not None for own in (study.distance, *(m.distance for m in study.modes.values()))
    )
    for key, mode in study.modes.items():
        row: Row = {KEY: key, "Mode": mode.title(key)} | (
            {"Code": mode.code or key} if study.markets else {}
        )
        row |= {
            h: _text(mode.attributes.get(k, study.attributes[k].value))
            for k, h in attribute_headings(study).items()
        }
        row |= {"Trips today": _text(mode.observed)} if study.region else {}
        row |= {"Fares go to": mode.operator or "", "Available if": _text(mode.available)}
        rows.append(
            row | ({"CO₂e (g/km)": cell_of(mode, "co2e", _text(mode.co2e))} if measured else {})
        )
    return rows


def _mode_cell(
    study: Definition, row: Row, heading: str, kind: str, held: Any
) -> float | str | None:
    """A mode's attribute, or its trips. An untouched cell stands, whatever its file gave it."""
    if (cell := row.get(heading)) == _text(held):
        return cast(float | str | None, held)
    if kind in ("cost", "trips"):
        value = _amount_or_formula(cell, study.currency, fine=kind == "cost")
    else:
        value = formula_in(cell)
    if kind != "other" and (number := _constant(value)) is not None and number < 0:
        raise InputError(
            f"{row['Mode']}, under '{heading}': it cannot be {number:g}. Give 0 or more."
        )
    return value


def _constant(formula: float | str | None) -> float | None:
    """What a formula comes to, if it reads no name. One that is faulty is refused later."""
    with suppress(InputError):
        return None if formula is None else parse(formula).constant
    return None


def _with_modes(study: Definition, rows: list[Row]) -> Raw:
    modes, headings = {}, attribute_headings(study)
    shown = {row[KEY]: row for row in _mode_rows(study)}
    for key, row, held in _named(rows, "Mode", study.modes, study.nests):
        before = held.get("attributes", {})
        values = {
            k: _mode_cell(study, row, headings[k], attribute.kind, before.get(k, attribute.value))
            for k, attribute in study.attributes.items()
        }
        own = {k: v for k, v in values.items() if v is not None and v != study.attributes[k].value}
        modes[key] = held | {
            "attributes": own,
            "operator": (row.get("Fares go to") or "").strip() or None,
        }
        modes[key] |= {"available": formula_in(row.get("Available if"))}
        for heading, field, kind in (
            ("CO₂e (g/km)", "co2e", "emissions"),
            ("Trips today", "observed", "trips"),
        ):
            if heading in row and row[heading] != shown.get(key, {}).get(heading):
                cells = row | {heading: typed_cell(row[heading]).removesuffix(OUR_MARK)}
                modes[key][field] = _mode_cell(study, cells, heading, kind, held.get(field))
        if row.get("Code") not in (None, "", held.get("code", key)):
            modes[key]["code"] = row["Code"]
    return _pruned(study.plain() | {"modes": modes})


def _pruned(raw: Raw) -> Raw:
    """Without what only made sense for modes or nests that are gone."""
    for table, field in (
        ("terms", "modes"),
        ("segments", "modes"),
        *[("nests", "members")] * (1 + len(raw.get("nests", {}))),
    ):
        known = {*raw["modes"], *raw.get("nests", {})}
        for key, part in list(raw.get(table, {}).items()):
            if part.get(field) is not None:
                part[field] = [name for name in part[field] if name in known]
                if not part[field] and table == "segments":
                    raise InputError(
                        f"The segment '{part.get('label', key)}' would have no mode left. Change it first."
                    )
                if not part[field]:
                    del raw[table][key]
    return raw


def _attribute_rows(study: Definition) -> list[Row]:
    return [
        {
            KEY: key,
            "Attribute": attribute.title(key),
            "Kind": KINDS[attribute.kind],
            "Paid to": PAYEES[attribute.paid_to] if attribute.kind == "cost" else "",
            "Name in formulas": key,
        }
        for key, attribute in study.attributes.items()
    ]


def _with_attributes(study: Definition, rows: list[Row]) -> Raw:
    raw: Raw = study.plain() | {"attributes": {}}
    for key, row, held in _named(rows, "Attribute", study.attributes):
        (kind,) = _keys([row["Kind"] or "Other"], KINDS) or []
        payee = row.get("Paid to") if kind == "cost" else None
        (paid_to,) = _keys([payee or PAYEES["operator"]], PAYEES) or []
        raw["attributes"][key] = held | {"kind": kind, "paid_to": paid_to}
    gone = study.attributes.keys() - raw["attributes"].keys()
    raw["terms"] = terms_without(study, gone)
    for mode in raw["modes"].values():
        mode["attributes"] = {k: v for k, v in mode.get("attributes", {}).items() if k not in gone}
    for key, new in raw["attributes"].items():
        if key not in study.attributes:
            own = {"label": new["label"], "value": key}
            raw["terms"][fresh_key(key, raw["terms"])] = weight_of_kind(study, new["kind"]) | own
    return raw


def _term_rows(study: Definition) -> list[Row]:
    modes = titles(study.modes)
    return [
        {
            KEY: k,
            "Term": t.title(k),
            "Formula": _text(t.value),
            "Weight": _short(t.coefficient),
            "Only for": [modes[m] for m in t.modes or ()],
            "Fixed": t.fixed,
            "Between people": BETWEEN_PEOPLE[t.distribution],
            "Spread": _short(t.spread),
        }
        for k, t in study.terms.items()
    ]


def _coefficient(cell: Any, held: Raw) -> float | str | None:
    """A cell that nobody touched keeps all its digits."""
    return held.get("coefficient") if cell == _short(held.get("coefficient")) else formula_in(cell)


def _with_terms(study: Definition, rows: list[Row]) -> Raw:
    terms = {
        key: held
        | {"value": formula_in(row["Formula"]), "coefficient": _coefficient(row["Weight"], held)}
        | {"modes": _keys(row["Only for"], titles(study.modes)), "fixed": bool(row["Fixed"])}
        | _between_people(row, held)
        for key, row, held in _named(rows, "Term", study.terms)
    }
    return study.plain() | {"terms": terms}


def _between_people(row: Row, held: Raw) -> Raw:
    """A spread means something else under another distribution, so it does not carry over."""
    kind = {text: key for key, text in BETWEEN_PEOPLE.items()}.get(row.get("Between people") or "")
    if row.get("Spread") != _short(held.get("spread")):
        return {"distribution": kind, "spread": formula_in(row.get("Spread"))}
    same = kind == held.get("distribution")
    return {"distribution": kind, "spread": held.get("spread") if same else None}


_VALUE = re.compile(r"""(?:"[^"]*"|'[^']*'|[^;])+""")  # up to a semicolon outside quotes


def _segment_rows(study: Definition) -> list[Row]:
    modes = titles(study.modes)
    return [
        {
            KEY: key,
            "Segment": segment.title(key),
            "Share": f"{100 * segment.share:.12g}%"
            if isinstance(segment.share, float)
            else segment.share,
            "Can only use": [modes[mode] for mode in segment.modes or ()],
            "Values": "; ".join(
                f"{name} = {_text(value)}" for name, value in segment.values.items()
            ),
        }
        for key, segment in study.segments.items()
    ]


def _with_segments(study: Definition, rows: list[Row]) -> Raw:
    segments = {}
    for key, row, held in _named(rows, "Segment", study.segments):
        if (share := formula_in(row["Share"])) is None:
            raise InputError(f"{row['Segment']} needs its share of the travellers, such as 15%.")
        pairs = [
            part.partition("=") for part in _VALUE.findall(row["Values"] or "") if part.strip()
        ]
        if not all(name.strip() and value.strip() for name, _, value in pairs):
            raise InputError(
                f"Each value of {row['Segment']} needs a name and a number or formula, such as "
                "income = 200. Put a semicolon between two."
            )
        segments[key] = held | {
            "share": share / 100 if isinstance(share, float) and share > 1 else share,
            "modes": _keys(row["Can only use"], titles(study.modes)),
            "values": {name.strip(): formula_in(value) for name, _, value in pairs},
        }
    raw: Raw = study.plain() | {"segments": segments}
    for horizon in raw.get("horizons", {}).values():
        horizon["segments"] = _adding_up(horizon.get("segments", {}), segments)
    return raw


def _adding_up(shares: Mapping[str, float], segments: Raw) -> dict[str, float]:
    """A horizon's shares of the segments that are left, scaled to fill what the others leave."""
    kept = {key: share for key, share in shares.items() if key in segments}
    others = [own["share"] for key, own in segments.items() if key not in kept]
    if not all(isinstance(share, float) for share in others) or not sum(kept.values()):
        return kept
    scale = max(1 - sum(others), 0) / sum(kept.values())
    return kept if abs(scale - 1) < 1e-9 else {key: share * scale for key, share in kept.items()}


def _nest_rows(study: Definition) -> list[Row]:
    names = titles({**study.modes, **study.nests})
    return [
        {
            KEY: k,
            "Nest": n.title(k),
            "Members": [names[m] for m in n.members],
            "Coefficient λ": _short(n.coefficient),
            "Fixed": n.fixed,
        }
        for k, n in study.nests.items()
    ]


def _with_nests(study: Definition, rows: list[Row]) -> Raw:
    names = titles({**study.modes, **study.nests})
    if empty := [row["Nest"] for row in rows if row["Nest"] and not row["Members"]]:
        raise InputError(f"Pick the members of {empty[0]}.")
    nests = {
        key: held
        | {
            "members": _keys(row["Members"], names) or [],
            "coefficient": _coefficient(row["Coefficient λ"] or "1", held),
            "fixed": bool(row["Fixed"]),
        }
        for key, row, held in _named(rows, "Nest", study.nests, study.modes)
    }
    return study.plain() | {"nests": nests}


GRIDS = {
    "Modes": Grid(_mode_rows, _with_modes),
    "Attributes": Grid(_attribute_rows, _with_attributes),
    "Weights": Grid(_term_rows, _with_terms),
    "Segments": Grid(_segment_rows, _with_segments),
    "Nests": Grid(_nest_rows, _with_nests),
}
