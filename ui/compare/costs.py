"""Asking for the cost that keeps a scenario out of the ranking, one scenario at a time."""

from core.report.ranking import Ranking, gains_for_nothing
from core.study.study import Study

from ..parts import show
from ..scenarios import costs
from ..shell import session


def ask(study: Study, ranking: Ranking) -> None:
    result = next((own.result for own in ranking.scenarios if own.cost is None), None)
    if result is None or result.outcome.bill is None:
        return
    definition, scenario = study.definition, result.scenario
    if gains_for_nothing(definition, scenario) and not result.outcome.bill.uncosted:
        label = f"Cost of {result.title} ({f'{definition.currency} a year'.strip()})"
        costs.field(label, "", lambda cost: session.give_costs(scenario, yearly_cost=cost))
    else:
        show.caption(f"To rank {result.title}:")
        costs.ask(study, scenario, ranking.found[0].outcome, result.outcome)
