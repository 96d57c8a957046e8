"""Weights that differ between people, in words."""

from collections.abc import Iterator

from .. import words
from ..analysis.tastes import other_sign, values_of_time_among_people
from ..notes import Note, note
from ..study.study import Study


def taste_notes(study: Study) -> Iterator[Note]:
    definition = study.definition
    if found := values_of_time_among_people(study):
        low, middle, high = (words.money(value, definition.currency) for value in found)
        yield note("time_value_varies", low=low, middle=middle, high=high)
    for key, share in other_sign(definition).items():
        if share >= 0.005:
            code = "opposite_sign" if share >= 0.05 else "opposite_sign_rare"
            yield note(code, share=share, term=definition.terms[key].title(key).lower())
