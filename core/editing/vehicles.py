"""Each mode's kind, vehicles, running costs, harm and health, as grids. A blank cell takes the default."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from ..errors import InputError
from ..study.schema import Definition, Mode
from ..study.validation import validated
from ..tables.table import typed_cell
from ..words import rounded
from .amounts import amount_in, amount_text, price_in, running_cost_in
from .grids import KEY, OUR_MARK, Grid, Raw, Row, cell_of, formula_in

MODE_KINDS = {"public": "Public", "private": "Private motor", "active": "Walk or cycle"}
_Headings: TypeAlias = Callable[[Definition], dict[str, str]]  # by field
_PERCENTS = ("in_traffic", "spare_capacity")


def vehicle_headings(study: Definition) -> dict[str, str]:
    money = f"{study.currency} {study.period or ''}".strip()
    return {
        "occupancy": "Occupancy",
        "road_space": "Road space",
        "in_traffic": "In traffic (%)",
        "operating_cost": "Running cost" + f" ({money})" * bool(money),
        "vehicle_km": "Vehicle-km",
        "spare_capacity": "Spare room (%)",
        "vehicle_co2e": "Vehicle CO₂e (g/km)",
    }


def effect_headings(study: Definition) -> dict[str, str]:
    money = study.currency or "money"
    return {
        "harm": f"Harm ({money} a vehicle-km)",
        "health": f"Health ({money} a person-km)",
        "distance": "Own distance (km)",
    }


def _cell(mode: Mode, field: str, currency: str) -> str:
    if (value := getattr(mode, field)) is None or isinstance(value, str):
        return value or ""
    if field in ("operating_cost", "vehicle_km"):
        return amount_text(rounded(value, 12), currency if field == "operating_cost" else "")
    return f"{value * (100 if field in _PERCENTS else 1):.12g}"


def _rows(headings: _Headings, study: Definition) -> list[Row]:
    return [
        {
            KEY: key,
            "Mode": mode.title(key),
            "Kind": MODE_KINDS.get(mode.kind or ("public" if mode.operator else ""), ""),
            **{
                heading: cell_of(mode, field, _cell(mode, field, study.currency))
                for field, heading in headings(study).items()
            },
        }
        for key, mode in study.modes.items()
    ]


def _number(study: Definition, cell: Any, field: str) -> float | str | None:
    text, percent = typed_cell(cell).removesuffix(OUR_MARK).strip(), field in _PERCENTS
    value: float | str | None
    if field == "operating_cost":
        value = running_cost_in(study)(text, study.currency)
    elif field == "vehicle_km":
        value = amount_in(text)
    elif field in ("harm", "health"):
        value = price_in(text, study.currency)
    else:
        value = formula_in(text.removesuffix("%") if percent else text)
    if value is None or (field == "distance" and isinstance(value, str)):
        return value
    if field == "distance" and not float(value) > 0:
        raise InputError(f"it cannot be {text}. Give km above 0, or leave it blank.")
    if isinstance(value, str) or (not percent and "%" in text):
        raise InputError(f"'{text}' is not a plain number. Type one, or leave it blank.")
    if field == "in_traffic" and not 0 <= value <= 100:
        raise InputError(f"it cannot be {value:g}. Give a percentage from 0 to 100.")
    return float(getattr(validated(Mode, {field: value / 100 if percent else value}), field))


def _apply(headings: _Headings, study: Definition, rows: list[Row]) -> Raw:
    raw, shown = study.plain(), {row[KEY]: row for row in _rows(headings, study)}
    kinds = {label: kind for kind, label in MODE_KINDS.items()}
    for row in rows:
        mode, was = raw["modes"][row[KEY]], shown[row[KEY]]
        if row["Kind"] != was["Kind"]:
            mode["kind"] = kinds.get(row["Kind"])
        for field, heading in headings(study).items():
            if row[heading] == was[heading]:  # an untouched cell keeps all its digits
                continue
            try:
                mode[field] = _number(study, row[heading], field)
            except InputError as fault:
                raise InputError(f"{was['Mode']}, under '{heading}': {fault.reason}") from None
    return raw


VEHICLES = Grid(partial(_rows, vehicle_headings), partial(_apply, vehicle_headings))
EFFECTS = Grid(partial(_rows, effect_headings), partial(_apply, effect_headings))
