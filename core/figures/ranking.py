"""Each scenario's public cost against what it buys."""

import textwrap
from typing import Any

from ..report import words
from ..report.answer import period_words
from ..report.colours import PALETTE
from ..report.ranking import Ranking, Standing
from .style import GREY, Chart, axis, chart, numbers, plain

_MOST_ROWS = 12


def cost_chart(ranking: Ranking) -> Chart | None:
    """A pair of bars for each scenario, best first. None where no scenario's cost is known.

    Money shares one axis. Where benefit has no value in money, riders get an axis of their own.
    """
    rows = [own for own in ranking.scenarios if own.cost is not None][:_MOST_ROWS]
    if not rows:
        return None
    costs = [own.cost for own in rows]
    spent = _bars(f"Public cost{ranking.span}", costs, PALETTE[1])
    labels = _labels(
        costs, lambda cost: f"{'earns' if cost < 0 else 'costs'} {ranking.money(abs(cost))}", -1
    )
    layout: dict[str, Any]
    if any(own.benefit is not None for own in rows):
        gains = [own.benefit for own in rows]
        carbon = " and climate" * bool(ranking.definition.appraisal.carbon_price)
        bought = _bars(f"Benefit to travellers{carbon}", gains, PALETTE[0])
        labels += _labels(gains, ranking.change, 1)
        layout = {"xaxis": _scale([*costs, *gains])}
    else:
        gains = [own.riders for own in rows]
        title = f"Riders gained{period_words(ranking.definition)}"
        bought = _bars(title, gains, PALETTE[0]) | {"xaxis": "x2"}
        labels += [label | {"xref": "x2"} for label in _labels(gains, words.count_change, 1)]
        layout = {
            "xaxis": _scale(costs) | {"domain": [0, 0.48]},
            "xaxis2": _scale(gains) | {"domain": [0.52, 1]},
        }
    names = axis(
        range=[len(rows) - 0.5, -0.5],
        tickvals=list(range(len(rows))),
        ticktext=[_name(ranking, own) for own in rows],
        showgrid=False,
    )
    row = 16 * max(name.count("<br>") + 2 for name in names["ticktext"])
    figure = chart(
        [spent, bought],
        round(60 + row * len(rows)),
        bargap=0.24,
        yaxis=names,
        annotations=labels,
        **layout,
    )
    figure["layout"]["legend"] |= {"x": 1, "xanchor": "right"}
    return figure


def _name(ranking: Ranking, own: Standing) -> str:
    title = "<br>".join(map(plain, textwrap.wrap(own.result.title, 20, max_lines=2)))
    net = "not ranked" if own.net is None else f"net {ranking.change(own.net)}"
    return f"{title}<br><b>{plain(net)}</b>"


def _bars(name: str, values: list[float | None], colour: str) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "name": plain(name),
        "y": list(range(len(values))),
        "x": numbers(values),
        "hoverinfo": "skip",
        "marker": {"color": colour},
    }


def _labels(values: list[float | None], shown: words.Format, side: int) -> list[dict[str, Any]]:
    """Short, and always right of zero, so that on a phone none runs into a scenario's name."""
    return [
        {
            "x": max(value, 0),
            "y": row + 0.19 * side,
            "text": plain(shown(value).replace(" million", "m").replace(" billion", "bn")),
            "xanchor": "left",
            "showarrow": False,
        }
        for row, value in enumerate(values)
        if value is not None
    ]


def _scale(values: list[float | None]) -> dict[str, Any]:
    """The bars carry their figures, so the axis only marks zero and leaves room for them."""
    known = [0, *(value for value in values if value is not None)]
    low, high = min(known), max(known)
    room = 0.7 * (high - low) or 1
    return axis(
        range=[low - 0.03 * room, high + room],
        showticklabels=False,
        showgrid=False,
        zeroline=True,
        zerolinecolor=GREY,
    )
