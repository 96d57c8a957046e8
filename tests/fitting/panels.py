"""Seeded simulations of people who each make several choices."""

import numpy as np
import pandas as pd

from tests.studies import study

MODES = ("car", "bus", "rail")


def answers(people=400, tasks=6, time=0.0, cost=0.0, seed=1):
    """Time's weight is normal round −0.05, and cost's lognormal round −0.4, with these spreads."""
    random, shape = np.random.default_rng(seed), (people, tasks, len(MODES))
    minutes, fares = random.uniform(5, 60, shape).round(), random.uniform(0, 8, shape).round(1)
    z = random.normal(size=(2, people, 1, 1))
    utility = (-0.05 + time * z[0]) * minutes - 0.4 * np.exp(cost * z[1]) * fares + [0, -0.3, 0.2]
    chosen = (utility + random.gumbel(size=shape)).argmax(axis=2)
    columns = {"person": np.arange(people).repeat(tasks), "choice": np.take(MODES, chosen.ravel())}
    for place, mode in enumerate(MODES):
        columns |= {
            f"{mode}_time": minutes[..., place].ravel(),
            f"{mode}_cost": fares[..., place].ravel(),
        }
    return pd.DataFrame(columns)


def panel(table, time=None, cost=None, markets=None, **keys):
    return study(
        table,
        **{
            "trips": 1,
            "markets": {"chosen": "choice", "respondent": "person"} | (markets or {}),
            "terms": {
                "time": {"value": "time", "distribution": time},
                "cost": {"value": "cost", "distribution": cost},
            },
            "modes": {m: {"attributes": {"time": f"{m}_time", "cost": f"{m}_cost"}} for m in MODES},
        }
        | keys,
    )
