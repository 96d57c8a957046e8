"""A first regional study from the names of its matrices, with borrowed weights."""

from collections.abc import Sequence
from typing import Any

from ..study.expressions import column_formula
from ..study.schema import BORROWED_CAVEAT, Definition
from ..study.validation import read_definition
from ..tables.matching import meaning
from .grids import Raw, fresh_key
from .propose import columns_by_mode, formulas_by_role, mode_stems, operator_of
from .starter import ATTRIBUTES, BORROWED, borrowed_terms

_MOST_MODES = 8  # more stems than this are periods or paths, not modes


def propose_region(region: dict[str, Any], matrices: Sequence[str]) -> Definition:
    counts = [name for name in matrices if meaning(name) & {"trips", "commuters"}]
    stems = mode_stems([name for name in matrices if name not in counts])
    stems = stems if 2 <= len(stems) <= _MOST_MODES else ["car", "transit"]
    skims, observed = (
        columns_by_mode(stems, names)
        for names in ([m for m in matrices if m not in counts], counts)
    )
    modes: dict[str, Any] = {}
    for stem in stems:
        roles, label = formulas_by_role(skims[stem]), stem.replace("_", " ").capitalize()
        modes[fresh_key(label, modes)] = {
            "label": label,
            "attributes": {key: roles[key] for key in ATTRIBUTES if key in roles},
            "operator": operator_of(label),
            "observed": " + ".join(map(column_formula, observed[stem])) or None,
        }
    by_mode = [mode["observed"] for mode in modes.values()]
    raw = {
        "format": 1,
        "name": "My region",
        "source": BORROWED,
        "caveat": BORROWED_CAVEAT,
        "currency": "$",
        "trips": " + ".join(by_mode)
        if all(by_mode)
        else column_formula(counts[0])
        if counts
        else 0,
        "region": region,
        "attributes": ATTRIBUTES,
        "terms": borrowed_terms(10),
        "modes": modes,
    }
    return read_definition(raw)


def with_region(study: Definition, **fields: Any) -> Raw:
    raw = study.plain()
    return raw | {"region": raw["region"] | fields}
