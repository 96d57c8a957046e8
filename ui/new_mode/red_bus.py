"""The red bus and the blue bus: why a new mode shares a nest with the one that it is like."""

from core.analysis.new_modes import plain_and_nested
from core.logit.outcome import Outcome
from core.report.new_modes import red_bus_sheet

from ..parts import show
from .form import Newcomer


def view(new: Newcomer, before: Outcome) -> None:
    show.text(
        "A plain logit takes a new mode's riders from all others in proportion, so painting half "
        "the buses blue would seem to win riders from the car. Nesting it with the mode it is like "
        "corrects that."
    )
    family, plain, nested = plain_and_nested(new.study, new.scenario, new.key)
    if new.mode.like is None:
        show.caption(
            "Your mode stands alone, as in a plain logit. The nested column has it compete closely",
            f"with {new.title_of(family[0])}.",
        )
    show.table(red_bus_sheet(before, plain, nested, family))
