"""Who pays and who gains: the public bill and the net benefit, line by line."""

from dataclasses import replace
from functools import partial

from ..logit.accounts import Account, accounts
from ..logit.outcome import Outcome
from ..study.schema import Definition
from .figures import Precision, span_of
from .report import UNKNOWN, Figure, Report
from .sheet import Sheet, column


def bill_sheet(report: Report) -> Sheet:
    """Gains are positive. The public's lines add up to its total, and the rest to net benefit."""
    cost, net = report["public_cost"], report["net_benefit"]
    total = replace(
        cost,
        label="The public budget, in all",
        value=None if cost.value is None else -cost.value,
        shown=net.shown,
        bound="at most" if cost.bound else "",
    )
    emitted = report.get("co2e_change")
    climate = report.get("climate") or Figure("climate", "", None, detail="Not priced")
    climate = replace(climate, label=f"CO₂e: {emitted.text if emitted else 'change not known'}")
    public = map(report.get, ("operators", "charges", "capital", "yearly_costs"))
    gains = [report["travellers"], *map(report.get, ("relief", "health", "harm_avoided")), climate]
    rows = [*filter(None, [*public, total, *gains, net, report.get("variety")])]
    rows = [own if own.period in ("", net.period) else _with_period(own) for own in rows]
    amounts = (own if report.get(own.key) else own.detail for own in rows)
    columns = [
        column(f"Against {report.against}", (own.label for own in rows)),
        column(f"Gain or loss {net.period}", amounts, net.shown),
    ]
    return Sheet("Who pays, who gains", columns, "A gain is positive here, and a cost negative.")


def _with_period(figure: Figure) -> Figure:
    """A year's cost for a column of days. Its label says so too, for a download's bare number."""
    return replace(
        figure,
        label=f"{figure.label} (yearly)",
        shown=lambda value: f"{figure.shown(value)} {figure.period}",
    )


def operators_sheet(definition: Definition, before: Outcome, after: Outcome) -> Sheet:
    """Each operator's account, so that one's fares never hide another's loss."""
    found, periods = accounts(before, after), definition.appraisal.periods_a_year or 1
    signed = partial(Precision.of(definition, before).bill, sign=True)

    def cell(amount: float | None) -> float | str:
        return UNKNOWN if amount is None else periods * amount

    def running(own: Account) -> float | str:
        return "Not counted" if own.cost_left_out and own.running == 0 else cell(own.running)

    columns = [
        column("Change in fares", (cell(own.fares) for own in found.values()), signed),
        column("Change in running cost", map(running, found.values()), signed),
        column(f"Net {span_of(definition)}", (cell(own.net) for own in found.values()), signed),
    ]
    return Sheet("Operators", [column("Operator", found), *columns])
