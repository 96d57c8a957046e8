"""The intercity model in words and tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import words
from ...classical.intercity.model import ACCEPTED_ERROR, Prediction, predict
from ...classical.intercity.pairs import SHORTEST_KM, Pairs
from ...classical.intercity.what_if import (
    WhatIf,
    outside_the_data,
    pair_levers,
    position_for,
    what_if,
)
from ...classical.regression.fit import Fit
from ...classical.regression.judge import Equation, judge
from ...errors import counted
from ...notes import Note, note
from ...tables.table import Table
from ..outcomes import checks_sheet
from ..report import Figure, Report, gain_sentence, share_bars
from ..sheet import Sheet, column, table_sheet
from .regression import coefficients_sheet, fit_report, right_side, soundness_notes

_SYMBOLS = {"time": "T", "long_distance": "Q", "cost": "C"}


def outcome_name(pairs: Pairs) -> str:
    return f"ln({pairs.modes[0].lower()} / {pairs.modes[1].lower()})"


def equation_text(fit: Fit, pairs: Pairs) -> str:
    symbols = [_SYMBOLS.get(v.key, v.label) for v in fit.variables]
    return f"{outcome_name(pairs)} = {right_side(Equation.of(fit), symbols)}"


def equation_in_words(fit: Fit, pairs: Pairs) -> list[str]:
    first, second = (mode.lower() for mode in pairs.modes)
    lines = []
    for variable in fit.variables:
        step = (
            10.0 ** np.floor(np.log10(np.ptp(variable.values)))
            if variable.key not in ("time", "long_distance")
            else 1.0
        )
        cause = {
            "time": f"T is {first} minus {second} time, in hours. Each extra hour",
            "long_distance": "Q is 1 for a long distance. A long journey",
            "cost": f"C is {first} minus {second} fare, {pairs.fare_basis}. "
            f"Each extra {words.figure(step)}",
        }.get(variable.key, f"Each extra {words.figure(step)} of {variable.label}")
        change = float(np.expm1(min(fit.slope(variable.key) * step, 50)))
        lines.append(
            f"{cause} {'raises' if change > 0 else 'cuts'} the odds of {first} by {abs(change):.0%}."
        )
    return lines


def pairs_notes(pairs: Pairs) -> list[Note]:
    """The cautions of the reading, and the pairs that are too short for two modes."""
    short = [note("short_pairs", km=SHORTEST_KM, pairs=pairs.too_short)] if pairs.too_short else []
    return [*pairs.cautions, *short]


def in_full(report: Report, fit: Fit, pairs: Pairs, table: Table) -> Report:
    """Any of the page's answers, followed by the equation and its data."""
    first, second = pairs.modes
    return replace(
        report,
        title=f"{first} and {second.lower()} between cities",
        how_sure=f"It rests on {len(pairs)} city pairs in {table.name}. {fit_report(fit).headline}",
        method=[equation_text(fit, pairs), *equation_in_words(fit, pairs), *pairs.how],
        inputs=[
            coefficients_sheet(fit),
            checks_sheet(judge(Equation.of(fit), 0.05)),
            replace(table_sheet(table), title="City pairs"),
        ],
    )


def what_if_report(fit: Fit, result: WhatIf, observed: bool) -> Report:
    pairs = result.pairs
    before, after = pairs.trips.sum(axis=1), result.trips.sum(axis=1)
    moved = observed and not np.allclose(before, after, rtol=0, atol=1e-6)
    where = (
        f"Over all {len(pairs)} pairs"
        if len(pairs) > 1
        else f"For {pairs.names[0]}"
        if observed
        else "On this new pair"
    )
    if moved:
        winner = int(after[1] > before[1])
        shares = before[winner] / before.sum(), after[winner] / after.sum()
        sentence = gain_sentence(
            pairs.modes[winner], after[winner] - before[winner], *shares, " a day"
        )
    else:
        sentence = (
            f"{pairs.modes[1]} {'carries' if observed else 'would carry'} {words.count(after[1])} of "
            f"{words.count(after.sum())} trips a day, or {words.percent(result.share)}"
        )
    figures, still = [], "today" if observed else "predicted"
    for place, (mode, was, now) in enumerate(zip(pairs.modes, before, after, strict=True)):
        points = words.points((now - was) / after.sum()) if moved else still
        gain = words.count_change(now - was) if moved else still
        figures += [
            Figure(f"share.{place}", f"{mode} share", now / after.sum(), words.percent, points),
            Figure(f"trips.{place}", f"{mode} trips a day", now, detail=gain, unit="trips"),
        ]
    notes = [*soundness_notes(fit), note("two_modes_only")]
    if beyond := outside_the_data(fit, result.values):
        notes.append(note("variables_extrapolated", variables=beyond))
    today, then = (dict(zip(pairs.modes, own.tolist(), strict=True)) for own in (before, after))
    bars = share_bars({mode: mode for mode in pairs.modes}, today if moved else None, then)
    return Report(
        f"{where}, {sentence}.", figures, notes, bars=bars, tables=[what_if_sheet(result)]
    )


def what_if_sheet(result: WhatIf) -> Sheet:
    pairs, columns = result.pairs, []
    for mode, was, now in zip(pairs.modes, pairs.trips, result.trips, strict=True):
        columns += [
            column(f"{mode} today", was, words.count),
            column(f"{mode} after", now, words.count),
        ]
    share = column(
        f"{pairs.modes[1]} share after", result.trips[1] / result.trips.sum(axis=0), words.percent
    )
    return Sheet("Trips by pair", [column("Pair", pairs.names), *columns, share])


def target_sheet(fit: Fit, pairs: Pairs, positions: Mapping[str, float], share: float) -> Sheet:
    """What each lever alone would have to be for the second mode to win a share."""
    rows = []
    for lever in pair_levers(pairs):
        position = position_for(fit, pairs, positions, lever, share)
        needed, remark = "Out of reach", ""
        if position is not None:
            needed = lever.words(words.rounded(position, 3))
            beyond = outside_the_data(
                fit, what_if(fit, pairs, {**positions, lever.key: position}).values
            )
            remark = "Beyond the data" if beyond else "Within the data"
        now = lever.words(positions.get(lever.key, lever.base))
        rows.append((lever.title, now, needed, remark))
    headings = ("Lever", "Now", "Needed", "Evidence")
    return Sheet(
        "What it would take", [column(h, (row[i] for row in rows)) for i, h in enumerate(headings)]
    )


def validation_report(fit: Fit, prediction: Prediction, unseen: str) -> Report:
    miss, pairs = words.fixed(100 * prediction.mean_miss, 1), prediction.pairs
    return Report(
        f"{unseen}, the {pairs.modes[1].lower()} share is missed by {miss} points on average.",
        [
            Figure(
                "mean_miss",
                "Mean miss",
                100 * prediction.mean_miss,
                lambda points: f"{words.fixed(points, 1)} pts",
                f"over {counted(len(pairs), 'pair')}",
            ),
            Figure(
                "accepted",
                f"Within {ACCEPTED_ERROR:.0%} for both modes",
                prediction.accepted,
                lambda count: f"{count:.0f} of {len(pairs)}",
                "the lecture's tolerance",
            ),
        ],
        soundness_notes(fit),
        tables=[validation_sheet(prediction)],
    )


def validation_sheet(prediction: Prediction) -> Sheet:
    pairs, columns = prediction.pairs, []
    for mode, actual, predicted, error in zip(
        pairs.modes, pairs.trips, prediction.trips, prediction.errors, strict=True
    ):
        columns += [
            column(f"{mode} actual", actual, words.count),
            column(f"{mode} predicted", predicted, words.count),
            column(f"{mode} error", error, words.percent_change),
        ]
    return Sheet("Validation", [column("Pair", pairs.names), *columns])


def printed_validation_sheet(table: Table) -> Sheet:
    columns = [column("City", table.labels("destination"))]
    for mode in ("rail", "bus"):
        actual, predicted = (
            table.numbers(f"{mode}_trips"),
            table.numbers(f"printed_{mode}_prediction"),
        )
        columns += [
            column(f"{mode.title()} actual", actual, words.count),
            column("Printed prediction", predicted, words.count),
            column(
                "Printed error",
                table.numbers(f"printed_{mode}_error_pct") / 100,
                words.percent_change,
            ),
        ]
    return Sheet("The lecture's validation", columns)


def residuals_sheet(fit: Fit, pairs: Pairs) -> Sheet:
    """Most influential first. Cook's distance above 4/n is the usual flag."""
    order, second = np.argsort(-np.nan_to_num(fit.influence, nan=np.inf)), pairs.modes[1]
    return Sheet(
        "Residuals",
        [
            column("Pair", (pairs.names[i] for i in order)),
            column(f"{second} share", pairs.second_share[order], words.percent),
            column("Predicted", predict(fit, pairs).share[order], words.percent),
            column(
                "Residual (log-odds)",
                (fit.outcome - fit.fitted)[order],
                words.decimals(2, sign=True),
            ),
            column("Cook's distance", fit.influence[order], words.decimals(2)),
            column(
                "Influential",
                ("" if d <= 4 / len(pairs) else "⚠ Yes" for d in fit.influence[order]),
            ),
        ],
    )
