"""Short trips set apart from long ones, in a sheet that sums up a whole city.

In one market every walker could as well drive across town, so a new line would win walkers as
readily as anyone. Two segments keep walking to the short trips, and leave her figures as they are.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ....editing.usual import usual_for
from ....errors import listed
from ...draft import Draft
from ...interview import Interview, Question

_IS_SHORT = "short_trip"  # the segments' value, which opens the modes of short trips
_MUCH_SHORTER = 1 / 3
# In km an hour. Traffic is taken to be slow, so that a like journey in a jam is not split.
_IN_TOWN = 20.0
_OPTIONS = {
    "split": "They are a whole area's trips: keep short ones apart from long ones",
    "together": "The rows describe one like journey: keep them together",
}


def split_by_length(draft: Draft, interview: Interview) -> Draft:
    """With short and long trips as segments, if walks or cycle rides are much the shorter.

    The sheet cannot say how many of the other modes' trips are short. It is taken to be the ratio
    of the two mean lengths: an eighth, where walks are 1 km and motor trips 8 km.
    """
    modes, shares = draft.raw["modes"], draft.shares or {}
    km = {key: length for key, mode in modes.items() if (length := _km(mode)) > 0}
    active = [key for key in km if modes[key]["kind"] == "active"]
    motor = [key for key in km if modes[key]["kind"] in ("public", "private")]

    def mean_km(keys: list[str]) -> float:
        return sum(km[key] * shares[key] for key in keys) / sum(shares[key] for key in keys)

    short = [key for key in active if motor and km[key] < _MUCH_SHORTER * mean_km(motor)]
    if not short:
        if interview.answers.get("lengths", "together").casefold() != "together":
            interview.offer(Question("lengths", "Are these trips of like length?", _OPTIONS))
            interview.note("No mode's trips are much shorter than the rest, so they are not split.")
        return draft
    names = listed(modes[key]["label"] for key in short)
    measured = all("distance" in modes[key] for key in (*short, *motor))
    evidence = (
        f"Trips by {names} are about {mean_km(short):,.1f} km, and motor trips "
        f"{mean_km(motor):,.1f} km{'' if measured else ', going by their times'}."
    )
    question = Question("lengths", f"{evidence} What do the rows describe?", _OPTIONS)
    if interview.offer(question) == "together":
        return draft
    part = max(round(mean_km(short) / mean_km(motor), 2), 0.01)
    share = part + (1 - part) * sum(shares[key] for key in short)
    assumption = (
        f"Short trips are taken to be all those by {names} and {part:.0%} of the rest, with "
        f"each mode's times and costs as given. Long trips cannot be made by {names}."
    )
    interview.note(
        f"{evidence} So the sheet is split into short and long trips, and its totals are kept. "
        f"{assumption} If the rows describe one like journey, answer 'together' for lengths."
    )
    opened = {key: modes[key] | {"available": _IS_SHORT} for key in short}
    split = {"modes": modes | opened, "segments": _segments(share), "source": assumption}
    return replace(draft, raw=draft.raw | split)


def _km(mode: Mapping[str, Any]) -> float:
    """The length of a mode's trips: as given, or else from its time at a usual speed."""
    if "distance" in mode:
        return float(mode["distance"])
    minutes = mode["attributes"]
    if mode["kind"] != "active":
        return float(minutes["ride"] * _IN_TOWN / 60)
    speed = usual_for(mode["label"], "active").speed
    return float(sum(minutes.get(key, 0) for key in ("ride", "walk", "out")) * speed / 60)


def _segments(short: float) -> dict[str, Any]:
    """They list no modes, so that nobody is captive and a mode added later is open to both."""
    return {
        "short": {"label": "Short trips", "share": float(short), "values": {_IS_SHORT: 1}},
        "long": {"label": "Long trips", "share": float(1 - short), "values": {_IS_SHORT: 0}},
    }
