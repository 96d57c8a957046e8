"""Mixed logit against xlogit, at the same number of draws."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from core.fitting.estimate import estimate
from core.storage.study_file import load_study, save_study

from .measure import Result, milliseconds, require
from .rig import DASHBOARD, chromium, serving
from .sliders import floor_ms, opened, timed_moves

_MODES = ["bus", "car", "rail"]
_WEIGHTS = {"time": -1.0, "cost": -0.8, "wait": -0.6, "crowding": -0.5, "changes": -0.4}
_KINDS = {"time": "in_vehicle_time", "cost": "cost"}


def simulated(folder: Path, people: int, tasks: int, random_weights: int, draws: int = 500) -> Path:
    """The first so many weights are normal, with a spread of 0.6."""
    random, shape = np.random.default_rng(1), (people, tasks, len(_MODES))
    values = random.uniform(0, 3, (*shape, len(_WEIGHTS))).round(2)
    spreads = 0.6 * (np.arange(len(_WEIGHTS)) < random_weights)
    weights = [*_WEIGHTS.values()] + spreads * random.normal(size=(people, 1, 1, len(_WEIGHTS)))
    chosen = ((values * weights).sum(axis=3) + random.gumbel(size=shape)).argmax(axis=2)
    table = pd.DataFrame(values.reshape(-1, len(_WEIGHTS)), columns=list(_WEIGHTS)).assign(
        person=np.arange(people).repeat(tasks * 3),
        task=np.arange(people * tasks).repeat(3),
        mode=_MODES * (people * tasks),
        chosen=(chosen[..., None] == np.arange(3)).ravel().astype(int),
    )
    table.to_csv(folder / "panel.csv", index=False)
    layout = {"id": "task", "mode": "mode", "chosen": "chosen", "respondent": "person"}
    study = {
        "format": 1,
        "draws": draws,
        "markets": {"file": "panel.csv"} | layout,
        "attributes": {key: {"kind": kind, "value": key} for key, kind in _KINDS.items()},
        "terms": {
            key: {"value": key} | ({"distribution": "normal"} if spread else {})
            for key, spread in zip(_WEIGHTS, spreads, strict=True)
        },
        "modes": {mode: {"fixed": True, "operator": mode} for mode in _MODES},
    }
    (folder / "panel.toml").write_text(tomli_w.dumps(study))
    return folder / "panel.toml"


def _race(folder: Path, random_weights: int) -> Result:
    from xlogit import MixedLogit

    study = load_study(simulated(folder, 500, 8, random_weights))
    long, names, model = pd.read_csv(folder / "panel.csv"), list(_WEIGHTS), MixedLogit()

    def theirs() -> None:
        model.fit(
            long[names],
            long["chosen"],
            names,
            long["mode"],
            long["task"],
            randvars=dict.fromkeys(names[:random_weights], "n"),
            panels=long["person"],
            n_draws=study.definition.draws,
            verbose=0,
        )

    times = milliseconds(lambda: estimate(study), 3), milliseconds(theirs, 1, warm=False)
    fits = estimate(study).log_likelihood, model.loglikelihood
    require(abs(fits[0] - fits[1]) < 1 + random_weights, f"The fits differ: {fits}")
    return Result(f"Mixed fit, {random_weights} random of 5 weights", *times, "xlogit", at_least=5)


def _peak(folder: Path, draws: int) -> float:
    study = load_study(simulated(folder, 4_000, 8, 1, draws))
    tracemalloc.start()
    estimate(study)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return peak


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from (_race(folder, count) for count in (1, 4))
        many, few = _peak(folder, 1_000), _peak(folder, 100)
        yield Result(
            "Its memory, 32,000 choices × 1,000 draws", many, few, "100 draws", 1.5, unit="MB"
        )
        with chromium() as browser:
            floor = floor_ms(browser)
            for count in (1, 4):
                path = simulated(folder, 625, 8, count)
                save_study(estimate(load_study(path)).study, path)
                command = [*DASHBOARD, "--studies", name]
                with serving(command) as server, opened(browser, server.url) as page:
                    text, _ = timed_moves(page, ".ms-rail", ".ms-headline", ".ms-bars")
                title = f"Slider, 5,000 travellers, {count} random of 5 weights"
                yield Result(title, text, floor, "bare slider", at_most=4)
