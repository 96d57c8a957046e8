"""The two journeys as stacked bars, and the family of curves."""

from collections.abc import Mapping

import numpy as np

from ... import words
from ...classical.diversion.curves import SERVICE_RATIOS, Curves
from ...classical.diversion.journeys import CAR_TIMES, TRANSIT_TIMES, Journeys
from ..colours import PALETTE
from ..sheet import Sheet, column
from .style import GREY, Chart, axis, chart, dots, faded, line, numbers, share_axis

CAR, TRANSIT = PALETTE[:2]


def journeys_chart(today: Mapping[str, float], after: Mapping[str, float]) -> Chart:
    traces, totals = [], []
    for mode, labels, colour in (("Transit", TRANSIT_TIMES, TRANSIT), ("Car", CAR_TIMES, CAR)):
        changed = any(today[key] != after[key] for key in labels)
        rows = {f"{mode} today": today, f"{mode} after": after} if changed else {mode: after}
        for place, (key, label) in enumerate(labels.items()):
            minutes = [parts[key] for parts in rows.values()]
            look = {"color": faded(colour, (1, 0.2, 0.7, 0.35, 0.55)[place])}
            text = [f"{value:g}" for value in minutes]
            bar = {
                "type": "bar",
                "orientation": "h",
                "y": list(rows),
                "x": minutes,
                "marker": look,
                "name": label,
            }
            traces.append(
                bar
                | {
                    "text": text,
                    "textposition": "inside",
                    "insidetextanchor": "middle",
                    "textangle": 0,
                    "hoverinfo": "name+x",
                }
            )
        for name, parts in rows.items():
            total = sum(parts[key] for key in labels)
            totals.append(
                {
                    "x": total,
                    "y": name,
                    "text": f" <b>{total:g}</b>",
                    "xanchor": "left",
                    "showarrow": False,
                }
            )
    return chart(
        traces,
        100 + 52 * len(totals),
        barmode="stack",
        annotations=totals,
        xaxis=axis("Minutes, door to door"),
        yaxis=axis(autorange="reversed"),
    )


def curves_chart(curves: Curves, today: Journeys, after: Journeys) -> tuple[Chart, Sheet]:
    """The family at this trip's income and cost ratio, with its evidence and the trip itself."""
    reach = np.nanmax([5, *(1.1 * trip.ratios["time_ratio"][0] for trip in (today, after))])
    times, points = np.linspace(0, reach, 51), curves.points
    cost = np.nan_to_num(after.ratios["cost_ratio"][0]) or 1.0
    tabulated = (
        np.unique(points.journeys.ratios["service_ratio"])[:5]
        if not curves.coefficients
        else SERVICE_RATIOS
    )
    traces, columns = [], [column("Travel time ratio", times, words.figure)]
    for service, colour in zip(
        tabulated if "service_ratio" in curves.ranges else [1.0], PALETTE[2:], strict=False
    ):
        ratios = {
            "time_ratio": times,
            "cost_ratio": np.full(51, cost),
            "service_ratio": np.full(51, service),
        }
        shares = curves.share(Journeys(ratios, np.full(51, after.income[0])))
        name = f"Service ratio {service:g}" if "service_ratio" in curves.ranges else "The curve"
        traces.append(line(name, times, shares, colour, width=2.5))
        columns.append(column(name, shares, words.percent))
    at = points.journeys.ratios["time_ratio"]
    if points.low is not None and points.high is not None:
        bars = {
            "array": numbers(points.high - points.share),
            "arrayminus": numbers(points.share - points.low),
            "color": GREY,
        }
        traces.append(
            dots("Observed, all groups", at, points.share, GREY, points.names, error_y=bars)
        )
    else:
        traces.append(
            dots(
                "Readings, all groups" if curves.coefficients else "Tabulated",
                at,
                points.share,
                GREY,
                symbol="x",
            )
        )
    if any(today.ratios[key] != after.ratios[key] for key in after.ratios):
        traces.append(
            dots(
                "Today",
                today.ratios["time_ratio"],
                curves.share(today),
                TRANSIT,
                size=15,
                symbol="circle-open",
            )
        )
    traces.append(
        dots("This trip", after.ratios["time_ratio"], curves.share(after), TRANSIT, size=15)
    )
    vertical = share_axis("Transit share of those with a choice", range=[-0.04, 1.04])
    return chart(
        traces, 320, xaxis=axis("Travel time ratio: transit over car"), yaxis=vertical
    ), Sheet("Diversion curves", columns)
