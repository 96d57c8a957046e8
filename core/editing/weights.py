"""What becomes of the weights when an attribute is added or removed."""

import re
from collections.abc import Collection
from typing import Any

from ..errors import InputError
from ..study.expressions import parse
from ..study.schema import OUTSIDE, Definition, Kind


def weight_of_kind(study: Definition, kind: Kind) -> dict[str, Any]:
    """The term of another of its kind, alone or in a sum. Walking and waiting lend to each other."""
    peers = study.attributes_of(kind) if kind != "other" else []
    for peer in peers + (study.attributes_of(*OUTSIDE) if kind in OUTSIDE else []):
        for term in study.terms.values():
            parts = {part.strip() for part in str(term.value).split("+")}
            if not term.modes and peer in parts and parts <= study.attributes.keys():
                return term.plain()
    return {"coefficient": 0}


def terms_without(study: Definition, gone: Collection[str]) -> dict[str, Any]:
    """A weight on 'fare + parking' stays on the fare when parking goes."""
    terms, left = {}, study.attributes.keys() - set(gone)
    for key, term in study.terms.items():
        value = term.value
        if any(map(parse(value).reads, gone)):
            if not any(map(parse(value).reads, left)):
                continue
            for name in map(re.escape, gone):
                first, later = (
                    rf"(?:^|(?<=\())\s*{name}\s*\+\s*",
                    rf"\s*\+\s*{name}(?=\s*(?:$|[)+-]))",
                )
                value = re.sub(f"{first}|{later}", "", str(value))
            if any(map(parse(value).reads, gone)):
                raise InputError(
                    f"The weight '{term.title(key)}' reads it together with another attribute. "
                    "Change that formula under Weights first."
                )
        terms[key] = term.plain() | {"value": value}
    return terms
