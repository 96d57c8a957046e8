"""Asking for the cost that keeps a scenario out of the ranking, one at a time, then for carbon's."""

from functools import partial

from core.analysis.appraisal import runs_of
from core.editing.amounts import amount_a_year, price_in
from core.editing.policies import with_appraisal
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
    if found.lacks_carbon_price and not session.hosting().read_only:
        label, currency = "To count CO₂e: its price a tonne", found.study.definition.currency
        costs.field(label, currency, price_in, _price_carbon)
    return None


def _price_carbon(price: float) -> None:
    session.revise_study(with_appraisal(session.work().study, carbon_price=price))


def _give(scenario: Scenario, cost: float) -> None:
    session.give_costs(scenario, yearly_cost=cost)
