"""A study's inputs as tables, for the brief and the workbook."""

from ..analysis.checks import constants_in_minutes
from ..editing.grids import attribute_headings, titles
from ..logit.profile import profiles
from ..study.study import Study
from . import words
from .sheet import Sheet, column


def input_sheets(study: Study) -> list[Sheet]:
    definition, modes = study.definition, profiles(study)
    names, terms, minutes = (
        titles({**definition.modes, **definition.nests}),
        definition.terms,
        constants_in_minutes(study),
    )
    varying = any(mode.varies(key) for mode in modes.values() for key in definition.attributes)
    attributes = (
        column(h.strip(), (mode.typical(key) for mode in modes.values()), words.figure)
        for key, h in attribute_headings(definition).items()
    )

    def among(keys: tuple[str, ...] | None) -> str:
        return "; ".join(names[key] for key in keys) if keys else "All"

    sheets = [
        Sheet(
            "Modes (median rider)" if varying else "Modes today",
            [
                column("Mode", titles(definition.modes).values()),
                *attributes,
                column(
                    "Constant",
                    (mode.constant for mode in definition.modes.values()),
                    words.decimals(3),
                ),
                column(
                    "As minutes", map(minutes.get, definition.modes), words.decimals(0, sign=True)
                ),
                column("Fares go to", (mode.operator for mode in definition.modes.values())),
            ],
        ),
        Sheet(
            "Weights",
            [
                column("Term", titles(terms).values()),
                column(
                    "Formula",
                    (
                        titles(definition.attributes).get(str(t.value), t.value)
                        for t in terms.values()
                    ),
                ),
                column("Modes", (among(term.modes) for term in terms.values())),
                column("Weight", (term.coefficient for term in terms.values()), words.figure),
            ],
        ),
        Sheet(
            "Nests",
            [
                column("Nest", titles(definition.nests).values()),
                column("Members", (among(nest.members) for nest in definition.nests.values())),
                column(
                    "Coefficient λ",
                    (nest.coefficient for nest in definition.nests.values()),
                    words.figure,
                ),
            ],
        ),
        Sheet(
            "Segments",
            [
                column("Segment", titles(definition.segments).values()),
                column(
                    "Share",
                    (segment.share for segment in definition.segments.values()),
                    words.percent,
                ),
                column(
                    "Can use", (among(segment.modes) for segment in definition.segments.values())
                ),
                column(
                    "Values",
                    (
                        "; ".join(f"{k} = {v:g}" for k, v in s.values.items())
                        for s in definition.segments.values()
                    ),
                ),
            ],
        ),
    ]
    return [sheet for sheet in sheets if len(sheet)]
