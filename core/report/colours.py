"""A mode's colour, in bars, charts and sliders alike."""

from collections.abc import Iterable
from itertools import cycle

# Okabe and Ito's colour-blind-safe set, then Tol's muted one.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#8C6BD6",
    "#999933",
    "#AA4499",
    "#44AA99",
)


def mode_colours(modes: Iterable[str]) -> dict[str, str]:
    """By place in the study, so that a mode keeps its colour on every page."""
    return dict(zip(modes, cycle(PALETTE), strict=False))
