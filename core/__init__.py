"""Modal Split without the dashboard. These names are the public API; the rest may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import appraise as appraise
    from .api import import_study as import_study
    from .api import intervals as intervals
    from .api import lines as lines
    from .api import plan as plan
    from .errors import InputError as InputError
    from .fitting.calibrate import calibrate as calibrate
    from .fitting.estimate import Estimation as Estimation
    from .fitting.estimate import estimate as estimate
    from .formats.exports import export_trips as export_trips
    from .logit.evaluate import evaluate as evaluate
    from .logit.outcome import Outcome as Outcome
    from .report.brief import brief as brief
    from .storage.study_file import load_study as load_study
    from .storage.study_file import save_study as save_study
    from .study.schema import Change as Change
    from .study.schema import NewMode as NewMode
    from .study.schema import Scenario as Scenario
    from .study.study import Study as Study

# Loaded on first use, so that the dashboard and each command start with only what they need.
_HOMES = {
    "api": ["appraise", "import_study", "intervals", "lines", "plan"],
    "errors": ["InputError"],
    "formats.exports": ["export_trips"],
    "storage.study_file": ["load_study", "save_study"],
    "fitting.calibrate": ["calibrate"],
    "fitting.estimate": ["Estimation", "estimate"],
    "logit.evaluate": ["evaluate"],
    "logit.outcome": ["Outcome"],
    "report.brief": ["brief"],
    "study.schema": ["Change", "NewMode", "Scenario"],
    "study.study": ["Study"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
