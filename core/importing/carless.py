"""Travellers without a car as a segment, proposed where her files show who they are.

They are not barred from cars, for they get lifts and borrow them. A term makes a car less likely,
so that any observed trips can still be reproduced.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..errors import listed
from ..study.vocabulary import mode_family
from .draft import Draft
from .interview import Interview, Question

_KEY = "carless"  # of the segment, its value and the term
# The log of the odds of going by car, against those of an owner: with lifts, and as the driver.
_ANY_SEAT, _DRIVING = -2.5, -3.5
_OPTIONS = {"cars": "Set apart those without a car", "none": "Keep all travellers together"}
_REFUSAL = "To keep all travellers together, answer 'none' for segments."


def accepted(evidence: str, interview: Interview) -> bool:
    """It is never a doubt, so that scripts keep working."""
    question = Question("segments", f"{evidence} Should they be a segment?", _OPTIONS)
    return interview.offer(question) != "none"


def cars_among(modes: Mapping[str, Any]) -> list[str]:
    """The modes that need a car of one's own. Taxis and a passenger's seat do not."""
    private = (key for key, mode in modes.items() if mode["kind"] == "private")
    return [key for key in private if mode_family(modes[key]["label"]) == "car"]


def borrowed_term(modes: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """How much less they go by car, and that in words."""
    cars = cars_among(modes)
    lifts_apart = any(mode_family(mode["label"]) == "carpool" for mode in modes.values())
    weight, odds = (_DRIVING, "a thirtieth") if lifts_apart else (_ANY_SEAT, "a twelfth")
    return (
        {"coefficient": weight, "fixed": True, "range": [weight - 1, weight + 1]},
        f"Their odds of going by {listed(modes[key]['label'] for key in cars)} are taken to be "
        f"{odds} of an owner's, as they can still {'borrow one' if lifts_apart else 'get a lift'}.",
    )


def with_carless(
    draft: Draft,
    share: str,
    said: str,
    interview: Interview,
    term: Mapping[str, Any] | None,
    differ: bool = True,
) -> Draft:
    """`share` is their part of each market. Unless they `differ` in the model, it only labels them."""
    interview.note(f"{said} Today's totals are kept. {_REFUSAL}")
    segments = {
        _KEY: {"label": "No car", "share": share, "values": {_KEY: 1} if differ else {}},
        "others": {
            "label": "With a car",
            "share": f"1 - ({share})",
            "values": {_KEY: 0} if differ else {},
        },
    }
    raw = draft.raw | {
        "segments": segments,
        "source": f"{draft.raw.get('source', '')} {said}".strip(),
    }
    if term is None:
        return replace(draft, raw=raw)
    own = {
        "label": "No car at home",
        "value": _KEY,
        "modes": cars_among(draft.raw["modes"]),
        **term,
    }
    return replace(draft, raw=raw, terms={_KEY: own})
