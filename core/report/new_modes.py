"""New modes in words and tables."""

from collections.abc import Mapping

from ..analysis.new_modes import Assumption
from ..logit.outcome import Outcome
from ..study.schema import Definition
from . import words
from .answer import Answer, Figure, share_bars
from .bill import accounts
from .colours import mode_colours
from .sheet import Sheet, column


def newcomer_answer(
    definition: Definition,
    key: str,
    before: Outcome,
    after: Outcome,
    sources: Mapping[str, float],
    plausible: list[Assumption],
) -> Answer:
    label, trips, currency = after.labels[key], after.trips[key], definition.currency
    period = f" {definition.period}" if definition.period else ""
    won, share = words.count(trips), words.percent(after.shares[key])
    headline = f"{label} wins {won} trip{'s' * (won != '1')}{period}, or {share}"
    if sources and trips:
        top = max(sources, key=lambda source: sources[source])
        headline += f"; {sources[top] / trips:.0%} of them come from {after.labels.get(top, top)}"
    shares = [assumption.share for assumption in plausible]
    spread = (
        f"plausibly {words.percent(min(shares))} to {words.percent(max(shares))}"
        if len(shares) > 1
        else ""
    )
    figures = [
        Figure("Its share", words.percent(after.shares[key]), spread),
        Figure("Its trips", words.count(trips), period),
    ]
    if operator := after.operators.get(key):
        net = accounts(before, after)[operator].net
        figures.append(
            Figure("Its fare revenue", words.money(after.revenue_by_mode[key], currency), period)
        )
        shown = "Not known" if net is None else words.money(net, currency, sign=True)
        detail = "needs a running cost" if net is None else "fares less running costs"
        figures.append(Figure(f"Net for {operator}", shown, detail))
    bars = share_bars(after.labels, mode_colours(after.labels), before.trips, after.trips)
    return Answer(f"{headline}.", figures, bars, "Before")


def flows_sheet(flows: Mapping[str, Mapping[str, float]], labels: Mapping[str, str]) -> Sheet:
    rows = [
        (s, new, n, n / sum(sources.values()))
        for new, sources in flows.items()
        for s, n in sources.items()
    ]
    return Sheet(
        "Where riders come from",
        [
            column("From", (labels.get(row[0], row[0]) for row in rows)),
            column("To", (labels[row[1]] for row in rows)),
            column("Trips", (row[2] for row in rows), words.count),
            column("Of its riders", (row[3] for row in rows), words.percent),
        ],
    )


def plausible_sheet(plausible: list[Assumption]) -> Sheet:
    coefficients = list(dict.fromkeys(a.nest_coefficient for a in plausible))
    shifts = list(dict.fromkeys(a.minutes for a in plausible))
    appeal = (f"{abs(m):g} min {'better' if m > 0 else 'worse'}" if m else "As set" for m in shifts)
    shares = (
        column(
            f"Share at λ = {c:.2f}" if c else "Share",
            (a.share for a in plausible if a.nest_coefficient == c),
            words.percent,
        )
        for c in coefficients
    )
    return Sheet("Plausible shares", [column("Its appeal", appeal), *shares])


def red_bus_sheet(before: Outcome, plain: Outcome, nested: Outcome, family: list[str]) -> Sheet:
    """The plain logit's shares beside the nested one's, with the alike modes also taken together."""
    rows = {label: [key] for key, label in nested.labels.items()}
    rows[" and ".join(nested.labels[key] for key in family) + " together"] = family

    def shares(outcome: Outcome) -> list[float]:
        return [sum(outcome.shares.get(key, 0) for key in keys) for keys in rows.values()]

    titles = {"Before": before, "Plain logit": plain, "Nested logit": nested}
    return Sheet(
        "Plain against nested",
        [column("Mode", rows), *(column(t, shares(o), words.percent) for t, o in titles.items())],
    )
