"""Maps of zones, as SVG paths and colours. The page's map and the brief's draw the same values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..words import Format, rounded

if TYPE_CHECKING:
    from ..zones.geography import Geography

_SIDE = 10_000  # units across the longer side
_MOST_POINTS = 60_000
_RISING = ("#E4EFF7", "#A9CDE6", "#5FA5D1", "#1F78B4", "#08457E")
_DIVERGING = ("#9E3D00", "#E5823F", "#F9D3B4", "#C4DDEF", "#5FA5D1", "#0B5394")
_STILL, _UNKNOWN = "#EFEFEF", "#BDBDBD"


@dataclass(frozen=True)
class Outlines:
    """What never changes, and so travels to the browser once."""

    paths: list[str]
    centres: list[list[int] | None]
    size: tuple[int, int]
    corner: Array  # the top left, on the plane
    units_a_km: float

    def drawn(self, points: Array) -> list[list[int]]:
        return np.rint((points - self.corner) * [1, -1] * self.units_a_km).astype(int).tolist()

    def on_plane(self, drawn: Sequence[float]) -> Array:
        return np.array([drawn]) / self.units_a_km * [1, -1] + self.corner


@dataclass(frozen=True)
class ZoneMap:
    geography: "Geography"
    title: str
    legend: list[tuple[str, str]]  # words and colour
    classes: list[int]  # each zone's place in the legend
    captions: list[str]
    marked: list[int] = field(default_factory=list)  # the zones that a change is limited to
    lines: list[list[list[int]]] = field(default_factory=list)  # each one's stops
    # From and to which zone, its width against the largest, and whether it is a gain.
    flows: list[tuple[int, int, float, bool]] = field(default_factory=list)

    @property
    def outlines(self) -> Outlines:
        return outlines_of(self.geography)


@remembered
def outlines_of(geography: "Geography") -> Outlines:
    """Simplified until they are quick to draw. Areas and distances use the outlines as given."""
    import shapely

    west, south, east, north = shapely.total_bounds(geography.shapes).tolist()
    scale = _SIDE / max(east - west, north - south)
    size = (round((east - west) * scale), round((north - south) * scale))
    found = Outlines([], [], size, np.array([west, north]), scale)
    for tolerance in (1, 3, 9, 27):
        shapes = shapely.simplify(geography.shapes, tolerance / scale)
        if shapely.get_num_coordinates(shapes).sum() <= _MOST_POINTS:
            break
    for shape in shapes:
        rings = shapely.get_rings(shapely.get_parts(shape))
        found.paths.append("".join(_path(found.drawn(shapely.get_coordinates(r))) for r in rings))
    found.centres.extend(
        None if np.isnan(centre).any() else found.drawn(centre[None])[0]
        for centre in geography.centres
    )
    return found


def _path(points: list[list[int]]) -> str:
    steps = " ".join(f"{x} {y}" for x, y in np.diff(points[:-1], axis=0).tolist())
    return f"M{points[0][0]} {points[0][1]}l{steps}z".replace(" -", "-")


def zone_map(
    geography: "Geography", values: Array, title: str, shown: Format, change: bool = False
) -> ZoneMap:
    """A change has a scale that is the same on both sides of zero."""
    known = np.isfinite(values)
    still = change & (np.abs(values) <= 1e-6 * np.abs(values[known]).max(initial=0))
    scale = _changes if change else _levels
    legend, classes = scale(values, values[known & ~still], shown)
    classes[still], classes[~known] = len(legend), len(legend) + 1
    legend += [("No change", _STILL), ("No value", _UNKNOWN)]
    # The highest comes first, and no change stands between the gains and the losses.
    order = (5, 4, 3, 6, 2, 1, 0, 7) if change else (*range(len(legend) - 2)[::-1], len(legend) - 1)
    used = [place for place in order if (classes == place).any()]
    return ZoneMap(
        geography,
        title,
        [legend[place] for place in used],
        [used.index(place) for place in classes.tolist()],
        [shown(value) if np.isfinite(value) else "no value" for value in values.tolist()],
    )


def _changes(values: Array, moved: Array, shown: Format) -> tuple[list[tuple[str, str]], Array]:
    sizes = np.quantile(np.abs(moved), [0.35, 0.75]).tolist() if moved.size else [1, 2]
    small, large = (rounded(size, 2) for size in sizes)
    small = max(small, rounded(large / 10, 2)) if small < large else large / 2
    edges = [-large, -small, 0, small, large]
    said = [shown(edge) if edge else "0" for edge in edges]
    words = [f"Below {said[0]}", *(f"{a} to {b}" for a, b in pairwise(said)), f"Over {said[-1]}"]
    return list(zip(words, _DIVERGING, strict=True)), np.searchsorted(edges, values)


def _levels(values: Array, known: Array, shown: Format) -> tuple[list[tuple[str, str]], Array]:
    steady = [rounded(value, 5) for value in np.nan_to_num(values).tolist()]  # noise makes patterns
    edges = np.quantile(known, np.linspace(0, 1, 6)) if known.size else np.zeros(1)
    edges = np.unique([rounded(edge, 5) for edge in edges.tolist()])
    edges = edges if len(edges) > 1 else np.repeat(edges, 2)
    words = [" to ".join(dict.fromkeys(map(shown, pair))) for pair in pairwise(edges.tolist())]
    legend = list(zip(words, _RISING[-len(words) :], strict=True))
    return legend, np.searchsorted(edges[1:-1], steady, side="right")
