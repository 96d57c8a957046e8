"""What all charts share: colours, margins and safe text."""

import html
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

Chart: TypeAlias = dict[str, Any]

GREY = "#8A8F98"
SHADE = "rgba(138,143,152,0.18)"


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: object) -> str:
    """Plotly reads tags and %{…}; users' text must stay text."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def numbers(values: Any) -> list[Any]:
    """A list that JSON can carry: gaps become null."""
    array = np.asarray(values, dtype=float)
    result: list[Any] = np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
    return result


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "standoff": 8, "font": {"size": 14}},
        "automargin": True,
        "gridcolor": SHADE,
        "zeroline": False,
        "ticklabelstandoff": 4,
    } | more


def share_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, tickformat=".1~%", hoverformat=".1%", **more)


def line(
    name: str, x: Any, y: Any, colour: str, dash: str = "solid", width: float = 3, **more: Any
) -> dict[str, Any]:
    style = {"color": colour, "width": width, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name),
        "x": numbers(x),
        "y": numbers(y),
        "line": style,
    } | more


def dots(
    name: str,
    x: Any,
    y: Any,
    colour: str,
    labels: Iterable[object] = (),
    size: int = 8,
    symbol: str = "circle",
    **more: Any,
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(name),
        "x": numbers(x),
        "y": numbers(y),
        "text": [plain(label) for label in labels],
        "marker": {"color": colour, "size": size, "symbol": symbol},
    } | more


def chart(traces: list[dict[str, Any]], height: int = 360, **layout: Any) -> Chart:
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,  # a finger on a phone should scroll the page
    }
    return {"data": traces, "layout": shared | layout}
