"""Maps of zones."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..report.colours import PALETTE
from ..report.words import Format
from .style import GREY, SHADE, Chart, axis, chart, dots, numbers, plain

_RISING = ("#E4EFF7", "#A9CDE6", "#5FA5D1", "#1F78B4", "#08457E")
_FALLING = ("#8C3500", "#C9590A", "#EA8B4A", "#F5BB93", "#FBE3D0")
_DIVERGING = ("#B84A00", "#F2B48A", "#F6F3EE", "#8FC0E0", "#0060A0")
_BARS_SHOWN = 25


def zone_chart(
    labels: Sequence[str],
    values: Array,
    title: str,
    shown: Format,
    boundaries: Mapping[str, list[Array]] | None,
    change: bool = False,
) -> Chart:
    """A map in five classes, as plain polygons that need no network. Without boundaries, bars."""
    if not boundaries:
        return _bars(labels, values, title, shown)
    values = np.array(
        [float(f"{value:.5g}") for value in values]
    )  # or rounding noise makes a pattern
    still = change & (np.abs(values) <= 1e-6 * np.abs(np.nan_to_num(values)).max())
    drawn = [i for i, label in enumerate(labels) if label in boundaries]
    edges, colours = _classes(values[np.isfinite(values) & ~still], change)
    classes = np.where(np.isfinite(values), np.searchsorted(edges[1:-1], values, side="right"), -1)
    classes[still] = -2
    styles = {
        place: (" to ".join(dict.fromkeys(map(shown, (a, b)))), colour)
        for place, ((a, b), colour) in enumerate(zip(pairwise(edges), colours, strict=False))
    }
    traces = []
    for place, (name, colour) in (
        styles | {-2: ("No change", "#E8E8E8"), -1: ("No value", SHADE)}
    ).items():
        rings = [
            np.vstack([ring, [np.nan, np.nan]])
            for i in drawn
            if classes[i] == place
            for ring in boundaries[labels[i]]
        ]
        if rings:
            x, y = np.vstack(rings).round(5).T
            look = {
                "fill": "toself",
                "fillcolor": colour,
                "line": {"color": GREY, "width": 0.6},
                "hoverinfo": "skip",
            }
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "name": plain(name),
                    "x": numbers(x),
                    "y": numbers(y),
                }
                | look
            )
    x, y = np.array([max(boundaries[labels[i]], key=len)[:-1].mean(axis=0) for i in drawn]).T
    captions = (f"Zone {labels[i]}: {shown(values[i])}" for i in drawn)
    traces.append(dots("", x, y, "rgba(0,0,0,0)", captions, hoverinfo="text", showlegend=False))
    tags = (
        []
        if len(drawn) > 40
        else [
            {
                "x": a,
                "y": b,
                "text": plain(labels[i]),
                "showarrow": False,
                "bgcolor": "rgba(255,255,255,0.8)",
                "font": {"size": 11, "color": "#222"},
                "borderpad": 0,
            }
            for i, a, b in zip(drawn, x.tolist(), y.tolist(), strict=True)
        ]
    )
    # A degree of longitude shrinks with latitude; projected coordinates are left as they are.
    stretch = (
        1 / np.cos(np.radians(y.mean())) if np.abs(y).max() < 90 and np.abs(x).max() <= 360 else 1.0
    )
    legend = {"title": {"text": plain(title)}, "x": 0, "y": 1, "bgcolor": "rgba(0,0,0,0)"}
    vertical = {"visible": False, "scaleanchor": "x", "scaleratio": float(stretch)}
    return chart(
        traces,
        340,
        xaxis={"visible": False, "domain": [0.3, 1]},
        yaxis=vertical,
        legend=legend,
        annotations=tags,
        hoverdistance=60,
    )


def _classes(values: Array, change: bool) -> tuple[Array, Sequence[str]]:
    if not values.size:
        return np.zeros(2), _RISING[:1]
    if change and values.min() < 0 < values.max():
        return np.abs(values).max() * np.array([-1, -0.4, -0.05, 0.05, 0.4, 1]), _DIVERGING
    edges = np.unique(np.quantile(values, np.linspace(0, 1, 6)))
    edges = edges if len(edges) > 1 else np.repeat(edges, 2)
    return edges, _FALLING if change and values.max() < 0 else _RISING[-(len(edges) - 1) :]


def _bars(labels: Sequence[str], values: Array, title: str, shown: Format) -> Chart:
    order = np.argsort(-np.abs(np.nan_to_num(values)))[:_BARS_SHOWN]
    bars = {
        "type": "bar",
        "x": [plain(labels[i]) for i in order],
        "y": numbers(values[order]),
        "marker": {"color": PALETTE[0]},
    }
    bars |= {"text": [shown(value) for value in values[order]], "hoverinfo": "x+text"}
    across = (
        "Zone"
        if len(order) == len(labels)
        else f"The {len(order)} largest of {len(labels):,} zones"
    )
    return chart(
        [bars], 320, xaxis=axis(across, type="category"), yaxis=axis(title, showticklabels=False)
    )
