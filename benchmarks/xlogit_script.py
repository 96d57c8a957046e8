"""What a modeller would write to fit the simulated survey with xlogit."""

import sys

import pandas as pd
from xlogit import MultinomialLogit


def fit(long: pd.DataFrame, names: list[str], id_column: str) -> float:
    model = MultinomialLogit()
    available = long.get("available")
    model.fit(
        long[names],
        long["chosen"],
        names,
        long["mode"],
        long[id_column],
        avail=available,
        verbose=0,
    )
    return float(model.loglikelihood)


def with_dummies(long: pd.DataFrame, modes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Constants and income terms for all modes but the first."""
    own = {mode: (long["mode"] == mode).astype(float) for mode in modes[1:]}
    extra = {f"is_{m}": flag for m, flag in own.items()} | {
        f"income_{m}": flag * long["income"] for m, flag in own.items()
    }
    return long.assign(**extra), ["time", "cost", *extra]


if __name__ == "__main__":
    survey = pd.read_csv(sys.argv[1])
    print(fit(*with_dummies(survey, list(survey["mode"].unique())), "id"))
