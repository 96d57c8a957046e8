"""Zones as bars, for a region that has no map."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...words import Format
from ..colours import PALETTE
from .style import Chart, axis, chart, numbers, plain

_BARS_SHOWN = 25


def zone_bars(labels: Sequence[str], values: Array, title: str, shown: Format) -> Chart:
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
