"""The surface of transit share over accessibility and car ownership."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array
from ...classical.accessibility.surface import Surface
from ..colours import PALETTE
from .style import Chart, axis, chart, dots, numbers


def surface_chart(
    surface: Surface, labels: Sequence[str], ratios: Array, cars: Array, solid: bool
) -> Chart:
    """Contours, or the same in three dimensions, with the zones as points."""
    known = np.isfinite(ratios) & np.isfinite(cars)
    x = np.linspace(
        0, 1.15 * np.quantile(np.append(ratios[known], 5), 0.98 if known.sum() > 50 else 1), 40
    )
    y = np.linspace(0, 1.15 * cars[known].max(initial=1.5), 40)
    known &= ratios <= x[-1]
    scale = [[0, "#F4F8FB"], [1, "#3D94CC"]]
    grid: dict[str, Any] = {
        "x": numbers(x),
        "y": numbers(y),
        "z": numbers(100 * surface.share(x, y[:, None])),
        "colorscale": scale,
        "showscale": False,
    }
    names = [f"Zone {label}" for label, kept in zip(labels, known, strict=True) if kept]
    points = dots(
        "Zones", ratios[known], cars[known], PALETTE[1], names, 5 if solid else 9, hoverinfo="text"
    )
    titles = {"xaxis": "Accessibility ratio", "yaxis": "Cars per household"}
    if not solid:
        lines = {
            "showlabels": True,
            "labelfont": {"size": 16, "color": "#111"},
            "start": 10,
            "end": 90,
            "size": 10,
        }
        return chart(
            [
                grid
                | {
                    "type": "contour",
                    "contours": lines,
                    "zmin": 0,
                    "zmax": 100,
                    "name": "Transit share (%)",
                },
                points,
            ],
            320,
            showlegend=False,
            **{k: axis(t) for k, t in titles.items()},
        )
    points |= {"type": "scatter3d", "z": numbers(100 * surface.share(ratios[known], cars[known]))}
    scene = {
        key: {"title": {"text": title}}
        for key, title in (titles | {"zaxis": "Transit share (%)"}).items()
    }
    camera = {"eye": {"x": 1.5, "y": 1.5, "z": 0.6}, "center": {"z": -0.2}}
    return chart(
        [grid | {"type": "surface", "opacity": 0.9}, points],
        400,
        showlegend=False,
        scene=scene | {"camera": camera, "dragmode": "turntable"},
    )
