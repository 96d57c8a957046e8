"""The map on a page, and the zones or stops that are picked on it."""

import hashlib
import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import streamlit as st

from core.cache import remembered
from core.report.maps import ZoneMap, outlines_of

from .components import component
from .widgets import guarded

if TYPE_CHECKING:
    from core.zones.geography import Geography

Points = list[list[int]]


def zone_map(
    key: str,
    shown: ZoneMap,
    picked: Sequence[str] = (),
    on_zones: Callable[[list[str]], object] | None = None,
    stops: Points | None = None,
    on_stops: Callable[[Points], object] | None = None,
) -> None:
    """Clicks pick zones with `on_zones`, or add and remove stops with `on_stops`."""
    labels, outlines = shown.geography.labels, _sent_once(shown.geography)

    def on_pick() -> None:
        pick: dict[str, Any] = st.session_state[key].get("pick") or {}
        if on_zones and "picked" in pick:
            on_zones([labels[zone] for zone in sorted({*pick["picked"]} & {*range(len(labels))})])
        if on_stops and "stops" in pick:
            on_stops(pick["stops"])

    chosen = set(picked)
    hint = "Click or lasso zones to pick them." if on_zones else ""
    data = {name: value for name, value in vars(shown).items() if name != "geography"} | {
        "name": outlines["name"],
        "picked": [zone for zone, label in enumerate(labels) if label in chosen],
        "stops": stops or [],
        "clicks": "stops" if on_stops else "zones" if on_zones else "",
        "hint": "Click to add a stop, at the end or on the line. Click a stop to remove it."
        if on_stops
        else hint,
        "confirmed": (st.session_state.get(key, {}).get("pick") or {}).get("stamp"),
    }
    component("map")(key=key, data=data, on_pick_change=guarded(on_pick))
    component("outlines")(key=f"{key} outlines", data=outlines)


@remembered
def _sent_once(geography: "Geography") -> dict[str, str]:
    drawn = outlines_of(geography)
    text = json.dumps(
        {
            "paths": drawn.paths,
            "centres": drawn.centres,
            "size": drawn.size,
            "labels": geography.labels,
            "names": geography.names,
        },
        separators=(",", ":"),
    )
    return {"name": hashlib.sha256(text.encode()).hexdigest()[:16], "outlines": text}
