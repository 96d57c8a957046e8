"""Modal Split without the dashboard. These names are the public API; the rest may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError
    from .files.study_file import load_study
    from .logit.evaluate import evaluate
    from .study.schema import Change, NewMode, Scenario

__all__ = ["Change", "InputError", "NewMode", "Scenario", "evaluate", "load_study"]

# Loaded on first use, so that the dashboard and each command start with only what they need.
_HOMES = {
    "errors": ["InputError"],
    "files.study_file": ["load_study"],
    "logit.evaluate": ["evaluate"],
    "study.schema": ["Change", "NewMode", "Scenario"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
