"""Charts of a scenario: response curves, gains by segment, and where new riders come from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ... import words
from ...analysis.response import Response
from ..colours import PALETTE, mode_colours
from ..sheet import Column, Sheet
from .style import GREY, Chart, axis, chart, dots, faded, line, numbers, plain, share_axis


def response_chart(
    curve: Response, title: str, currency: str, now: float, peak: tuple[float, float] | None
) -> Chart:
    """Share above and revenue below, on one horizontal axis."""
    lever, first = curve.lever, curve.outcomes[0]
    colour = mode_colours(first.labels)[lever.moves.mode]
    traces = [
        line(
            lever.group,
            curve.positions,
            [o.shares[lever.moves.mode] for o in curve.outcomes],
            colour,
        )
    ]
    layout = {
        "xaxis": axis(title),
        "yaxis": share_axis(f"{lever.group} share", rangemode="tozero"),
    }
    if first.operators:
        traces.append(line("Fare revenue", curve.positions, curve.revenues(), GREY, yaxis="y2"))
        if peak:
            traces.append(dots("Most revenue", [peak[0]], [peak[1]], colour, size=12, yaxis="y2"))
        layout["yaxis"]["domain"] = [0.54, 1]
        layout["xaxis"]["anchor"] = "y2"
        revenue = f"Fare revenue ({currency})" if currency else "Fare revenue"
        layout["yaxis2"] = axis(revenue, domain=[0, 0.46], rangemode="tozero", hoverformat=",.0f")
    marker = {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1}
    marker |= {"line": {"color": GREY, "dash": "dot"}}
    label = {
        "x": now,
        "y": 0.5,
        "yref": "paper",
        "text": "now",
        "showarrow": False,
        "xanchor": "left",
    }
    return chart(
        traces, 310, showlegend=False, hovermode="x", shapes=[marker], annotations=[label], **layout
    )


def gains_chart(
    labels: Sequence[str],
    gains: Sequence[float | None],
    title: str,
    shown: words.Format,
    average: float | None = None,
) -> Chart:
    values = [gain or 0.0 for gain in gains]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [plain(label) for label in labels],
        "x": numbers(values),
        "text": [plain(shown(value)) for value in values],
        "textposition": "auto",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": [PALETTE[0] if value >= 0 else PALETTE[1] for value in values]},
    }
    marks: dict[str, Any] = {}
    if average is not None:
        rule = {"type": "line", "x0": average, "x1": average, "yref": "paper", "y0": 0, "y1": 1}
        label = {"x": average, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
        marks = {
            "shapes": [rule | {"line": {"color": GREY, "dash": "dot"}, "layer": "below"}],
            "annotations": [label | {"text": plain(f"Average {shown(average)}")}],
            "margin": {"l": 8, "r": 12, "t": 24, "b": 8},
        }
    return chart(
        [bars],
        70 + 34 * len(labels),
        **marks,
        xaxis=axis(title),
        yaxis=axis(autorange="reversed", type="category"),
    )


def flow_chart(flows: Mapping[str, Mapping[str, float]], labels: Mapping[str, str]) -> Chart:
    """A ribbon from each existing mode to each new one, as wide as the trips that move."""
    colours = mode_colours(labels)
    links = [
        (source, new, trips) for new, sources in flows.items() for source, trips in sources.items()
    ]
    nodes = list(dict.fromkeys([*(source for source, _, _ in links), *flows]))

    def caption(node: str) -> str:
        moved = sum(trips for source, new, trips in links if node in (source, new))
        if node not in labels:  # new trips, and those that had no mode
            return f"{node.capitalize()} {words.count(moved)}"
        return f"{plain(labels[node])} {words.count_change(moved if node in flows else -moved)}"

    sankey = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.0f",
        "valuesuffix": " trips",
        "textfont": {"size": 15, "shadow": "none"},
        "node": {
            "label": [caption(node) for node in nodes],
            "color": [colours.get(node, GREY) for node in nodes],
            "pad": 18,
            "line": {"width": 0},
        },
        "link": {
            "source": [nodes.index(source) for source, _, _ in links],
            "target": [nodes.index(new) for _, new, _ in links],
            "value": [trips for _, _, trips in links],
            "color": [faded(colours.get(source, GREY), 0.3) for source, _, _ in links],
        },
    }
    return chart([sankey], 290)


def stacked_shares_chart(
    rows: Column, shares: Sequence[Column], labels: Mapping[str, str]
) -> Chart:
    """A bar for each row, split among the modes. `shares` starts with a column for each mode."""
    places = list(range(len(rows.values)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plain(mode.heading),
            "y": places,
            "x": numbers(mode.unrounded),
        }
        | {
            "text": [
                words.percent(share) if (share or 0) > 0.04 else "" for share in mode.unrounded
            ],
            "marker": {"color": colour},
        }
        | {
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": "#fff" if colour == PALETTE[0] else "#000"},
            "hoverinfo": "x+name",
        }
        for mode, colour in zip(shares, mode_colours(labels).values(), strict=False)
    ]
    names = axis(
        autorange="reversed",
        tickvals=places,
        ticktext=[plain(name) for name in rows.values],
        showgrid=False,
    )
    return chart(
        traces,
        95 + 38 * len(places),
        barmode="stack",
        uniformtext={"minsize": 11, "mode": "hide"},
        xaxis=share_axis("Share of trips"),
        yaxis=names,
    )


def tornado_chart(sheet: Sheet, central: float, title: str, shown: words.Format) -> Chart:
    """For each input, a bar from the result at one end of its range to that at the other."""
    names, *ends = (c.values for c in sheet.columns)
    low, high = np.sort(np.array(ends, float).reshape(2, -1), axis=0)
    text = [f"{shown(a)} to {shown(b)}" for a, b in zip(low, high, strict=True)]
    bars: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "y": [plain(name) for name in names],
        "base": numbers(low),
        "x": numbers(high - low),
    }
    bars |= {
        "text": text,
        "textposition": "auto",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": PALETTE[0]},
    }
    middle = {
        "type": "line",
        "x0": central,
        "x1": central,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": GREY, "dash": "dot"},
    }
    return chart(
        [bars],
        70 + 30 * len(names),
        shapes=[middle],
        xaxis=axis(title),
        yaxis=axis(autorange="reversed", type="category"),
    )
