"""Asking for the cost that keeps a scenario out of the ranking, one scenario at a time."""

from functools import partial

from core.analysis.appraisal import runs_of
from core.editing.amounts import amount_a_year
from core.report.comparison import Comparison
from core.study.schema import Scenario

from ..parts import show
from ..scenarios import costs
from ..shell import session


def ask(found: Comparison) -> None:
    for option in found.options:
        scenario, obstacle = option.scenario, option.obstacle.code if option.obstacle else ""
        if obstacle == "unpriced_works":
            show.caption(f"To rank {option.title}:")
            label = "Cost of making trips faster or better, a year"
            currency = found.study.definition.currency
            return costs.field(label, currency, amount_a_year, partial(_give, scenario))
        if obstacle in ("uncosted", "needs_year"):
            show.caption(f"To rank {option.title}:")
            runs = runs_of(found.study, scenario)  # it may lack a cost in another year alone
            run = next((own for own in runs if own.after.public_cost is None), runs[0])
            return costs.ask(found.study, scenario, run.after)
    return None


def _give(scenario: Scenario, cost: float) -> None:
    session.give_costs(scenario, yearly_cost=cost)
