"""How the outcome responds along one lever, and the fare that earns the most."""

from dataclasses import dataclass

import numpy as np

from ..logit.blocks import Progress
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..study.lever import ScenarioLever
from ..study.schema import Scenario
from ..study.study import Study


@dataclass(frozen=True)
class Response:
    lever: ScenarioLever
    positions: list[float]
    outcomes: list[Outcome]

    def revenues(self) -> list[float]:
        """The lever's own operator's takings over all its modes, or else everyone's."""
        return [takings(self.lever, outcome) for outcome in self.outcomes]


def takings(lever: ScenarioLever, outcome: Outcome) -> float:
    operator = outcome.operators.get(lever.moves.mode)
    return outcome.revenue_by_operator[operator] if operator else outcome.revenue


def response(
    study: Study,
    scenario: Scenario,
    lever: ScenarioLever,
    points: int = 31,
    progress: Progress | None = None,
) -> Response:
    """The outcome from one end of the lever to the other, the rest of the scenario staying put."""
    if study.markets.size > 200_000:
        points = min(points, 9)
    positions = np.linspace(*lever.span(scenario), points).round(10).tolist()
    outcomes = []
    for position in positions:
        outcomes.append(evaluate(study, lever.moved(scenario, position)))
        if progress:
            progress(len(outcomes) / points)
    return Response(lever, positions, outcomes)


def best_fare(study: Study, scenario: Scenario, curve: Response) -> tuple[float, float] | None:
    """The position and revenue of the peak; None if revenue is highest at an end of the range."""
    from scipy.optimize import minimize_scalar

    revenues = curve.revenues()
    top = int(np.argmax(revenues))

    def loss(position: float) -> float:
        return -takings(curve.lever, evaluate(study, curve.lever.moved(scenario, float(position))))

    low, high = curve.positions[max(top - 1, 0)], curve.positions[min(top + 1, len(revenues) - 1)]
    peak = minimize_scalar(
        loss, bounds=(low, high), method="bounded", options={"xatol": (high - low) * 1e-4}
    )
    return (float(peak.x), -float(peak.fun)) if -peak.fun > max(revenues[0], revenues[-1]) else None
