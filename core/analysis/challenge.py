"""A challenge: a study under other values of its assumptions, with today's shares as they are."""

import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from ..cache import remembered
from ..errors import InputError, suggestion
from ..fitting.calibrate import with_shares
from ..logit.evaluate import evaluate
from ..study.assumption import Assumption, Challenge
from ..study.schema import Scenario
from ..study.study import Study
from .assumptions import assumptions

Tried = tuple[tuple[Assumption, float], ...]
_KEPT = 8  # challenges of one study, each of which keeps what follows from it


def assuming(
    study: Study, values: Mapping[str, float], scenarios: Sequence[Scenario] = ()
) -> Study:
    """The study in its own year, under these values by name.

    Scenarios are given to it as they are stated. Those given here bring their new modes' assumptions.
    """
    listed = assumptions(study.today, [*scenarios, *study.definition.schemes.values()])
    for name in values.keys() - listed.keys():
        raise InputError(f"The study has no assumption '{name}'. {suggestion(name, listed)}")
    return challenged(study, tuple((listed[k], listed[k].checked(v)) for k, v in values.items()))


def challenged(study: Study, tried: Tried) -> Study:
    """The same, from the assumptions themselves. Asked again, it gives the very same study."""
    return _recent_challenges(study.today)(tried).in_year(study.year) if tried else study


@remembered
def _recent_challenges(study: Study) -> Callable[[Tried], Study]:
    held = weakref.ref(study)  # or the cache would keep its own owner alive

    @lru_cache(_KEPT)
    def make(tried: Tried) -> Study:
        study = held()
        assert study is not None, "whoever asks still holds it"
        return under(study, tried)

    return make


def under(study: Study, tried: Tried) -> Study:
    """The base year under these values, made afresh."""
    assert study.challenge is None, "a challenge is put to the study as it is stated"
    before = after = study.definition
    for assumption, value in tried:
        after = assumption.in_study(after, value)
    if not before.pivot and any(assumption.moves == "constants" for assumption, _ in tried):
        today = {key: share for key, share in evaluate(study).shares.items() if share > 0}
        after = with_shares(study.with_definition(after), today).definition
    challenge = Challenge(tried, before, after)
    committed = {key: challenge.restated(own) for key, own in before.committed.items()}
    after = after.but(scenarios=before.scenarios | committed)
    return replace(study.with_definition(after), challenge=challenge)
