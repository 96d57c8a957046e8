"""Charts of a regression, and the intercity policy chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import words
from ...arrays import Array
from ...classical.intercity.what_if import WhatIf, policy_share
from ...classical.regression.fit import Fit
from ...study.lever import round_up
from ..colours import PALETTE
from ..sheet import Sheet, column
from .style import GREY, SHADE, Chart, axis, chart, dots, line, plain, share_axis

_HOVER = "%{text}<br>%{x:.3~f}, %{y:.3~f}<extra></extra>"
_CURVES = ("#56B4E9", "#0072B2", GREY, "#009E73", "#8C6BD6", "#CC79A7")


def policy_chart(fit: Fit, result: WhatIf) -> tuple[Chart, Sheet]:
    """The second mode's share against the cost difference, for short and long distances."""
    (first, second), known = result.pairs.modes, {v.key: v.values for v in fit.variables}
    seen, now = known["cost"], result.values["cost"]
    margin = 0.25 * float(np.ptp(seen))
    low, high = min(seen.min(), now.min()) - margin, max(seen.max(), now.max()) + margin
    costs, times = np.linspace(low, high, 41), _time_steps(known.get("time"))
    panels = (
        {0.0: "Short distance", 1.0: "Long distance"} if "long_distance" in known else {0.0: ""}
    )
    traces, shapes, notes, layout = [], [], [], {}
    columns = [column(f"Cost difference {result.pairs.fare_basis}", costs, words.figure)]
    for flag, title in panels.items():
        suffix = "2" if flag else ""
        on: dict[str, Any] = {"xaxis": f"x{suffix}", "showlegend": not flag}
        for time, colour in zip(times, _CURVES, strict=False):
            name = (
                f"{first} {abs(time):g} h {'faster' if time < 0 else 'slower'}"
                if time
                else "Same time"
            )
            shares = policy_share(fit, costs, time, flag)
            traces.append(line(name, costs, shares, colour, width=2, legendgroup=name, **on))
            columns.append(column(f"{title} {name}".strip(), shares, words.percent))
        here = np.flatnonzero(result.values.get("long_distance", np.zeros(len(now))) == flag)
        share, size = result.trips[1] / result.trips.sum(axis=0), 16 if len(now) == 1 else 8
        label = "Your pair" if len(now) == 1 else "City pairs"
        on["showlegend"] = bool(here.size) and not any(
            t["name"] == label and t["showlegend"] for t in traces
        )
        names = [result.pairs.names[i] for i in here]
        traces.append(
            dots(
                label,
                now[here],
                share[here],
                PALETTE[1],
                names,
                size,
                hovertemplate="%{text}: %{y:.1%}<extra></extra>",
                **on,
            )
        )
        domain = [0, 1] if len(panels) == 1 else [0.52 * flag, 0.48 + 0.52 * flag]
        layout[f"xaxis{suffix}"] = axis(title, domain=domain, range=[low, high])
        shade = {
            "type": "rect",
            "xref": f"x{suffix}",
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": SHADE,
            "line": {"width": 0},
        }
        shapes += [
            shade | {"x0": float(a), "x1": float(b)}
            for a, b in ((low, seen.min()), (seen.max(), high))
        ]
    text = plain(f"{first} fare minus {second.lower()} fare, {result.pairs.fare_basis}")
    notes.append(
        {
            "text": text,
            "xref": "paper",
            "yref": "paper",
            "x": 0.5,
            "y": 0,
            "yshift": -72,
            "showarrow": False,
        }
    )
    figure = chart(
        traces,
        345,
        yaxis=share_axis(f"{second} share", rangemode="tozero"),
        shapes=shapes,
        annotations=notes,
        margin={"l": 8, "r": 8, "t": 8, "b": 76},
        **layout,
    )
    return figure, Sheet("Policy curves", columns)


def _time_steps(hours: Array | None) -> list[float]:
    """Up to six round time differences inside the data."""
    if hours is None:
        return [0.0]
    step = round_up(float(np.ptp(hours)) / 5.99)
    return [
        float(n * step) + 0.0
        for n in np.arange(np.ceil(hours.min() / step), np.floor(hours.max() / step) + 1)
    ]


def scatter_chart(
    x: Array, y: Array, names: Sequence[str], x_title: str, y_title: str, guide: str = ""
) -> Chart:
    """Named points. The guide is a least-squares 'trend', the 'equal' diagonal, or the 'zero' line."""
    known = np.isfinite(x) & np.isfinite(y)
    ends = np.array([x[known].min(), x[known].max()])
    heights = ends if guide == "equal" else np.zeros(2)
    if guide == "trend" and ends[0] < ends[1]:
        heights = np.polyval(np.polyfit(x[known], y[known], 1), ends)
    traces = [
        line("", ends, heights, GREY, "dot", 2, hoverinfo="skip"),
        dots("", x, y, PALETTE[0], names, hovertemplate=_HOVER),
    ]
    return chart(traces, 300, showlegend=False, xaxis=axis(x_title), yaxis=axis(y_title))
