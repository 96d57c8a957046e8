"""Weights that differ between people, in words."""

from ..analysis.tastes import other_sign, values_of_time_among_people
from ..study.study import Study
from . import words


def taste_lines(study: Study) -> list[str]:
    definition, lines = study.definition, []
    if found := values_of_time_among_people(study):
        low, middle, high = (words.money(value, definition.currency) for value in found)
        lines.append(
            f"The value of an hour differs between people: {middle} for the middle person, and "
            f"{low} to {high} for eight in ten."
        )
    for key, share in other_sign(definition).items():
        if share >= 0.005:
            title = definition.terms[key].title(key).lower()
            hint = " If nobody should, make it lognormal." * (share >= 0.05)
            lines.append(
                f"{share:.0%} of people have a weight on {title} of the opposite sign.{hint}"
            )
    return lines
