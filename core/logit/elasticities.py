"""Direct and cross elasticities, by central differences through the engine."""

from collections.abc import Sequence

import numpy as np

from ..cache import remembered
from ..study.schema import Change, Scenario
from ..study.study import Study
from .evaluate import TODAY, evaluate


def elasticities(
    study: Study, mode: str, attribute: str | Sequence[str], scenario: Scenario = TODAY
) -> dict[str, float]:
    """Percent change in each mode's trips for a 1% rise in one mode's attribute, in all markets.

    E = (∂T/∂x)·x ÷ T ≈ (T₊ − T₋) ÷ (h·(T₊ + T₋)), with x scaled by 1 ± h.
    """
    step = 1e-4 if study.markets.dtype is np.float64 else 1e-2
    keys = [attribute] if isinstance(attribute, str) else attribute
    scenario = study.scheme(scenario)

    def trips(factor: float) -> dict[str, float]:
        scaled = (Change(mode=mode, attribute=key, multiply=factor) for key in keys)
        return evaluate(study, scenario.but(changes=(*scenario.changes, *scaled))).trips

    up, down = trips(1 + step), trips(1 - step)
    return {
        k: (up[k] - down[k]) / (step * (up[k] + down[k])) if up[k] + down[k] else np.nan for k in up
    }


@remembered
def fare_elasticities(study: Study) -> dict[str, float]:
    """Each fare-charging mode's response to its own fare, in the base."""
    costs = study.definition.attributes_of("cost")
    earning = [mode for mode, revenue in evaluate(study).revenue_by_mode.items() if revenue]
    return {mode: elasticities(study, mode, costs)[mode] for mode in earning}


@remembered
def public_fare_elasticity(study: Study) -> float | None:
    """The response of all public riders to all public fares together. None without any."""
    today, step = evaluate(study), 1e-4 if study.markets.dtype is np.float64 else 1e-2
    fares = [
        (mode, key)
        for mode in today.public_modes
        for key in study.definition.costs_paid_to("operator")
    ]
    if not any(today.revenue_by_mode[mode] for mode, _ in fares):
        return None
    up, down = (
        evaluate(
            study,
            Scenario(changes=tuple(Change(mode=m, attribute=k, multiply=by) for m, k in fares)),
        ).public_trips
        for by in (1 + step, 1 - step)
    )
    return (up - down) / (step * (up + down))
