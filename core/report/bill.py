"""Who pays and who gains: the public bill and the net benefit, line by line."""

from dataclasses import replace
from functools import partial

from ..logit.accounts import accounts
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
        label=f"{(report.get('public_income') or cost).label}, in all",
        value=None if cost.value is None else -cost.value,
        shown=net.shown,
        bound="at most" if cost.bound else "",
    )
    emitted = report.get("co2e_change")
    climate = report.get("climate") or Figure("climate", "", None, detail="Not priced")
    climate = replace(climate, label=f"CO₂e: {emitted.text if emitted else 'change not known'}")
    public = map(report.get, ("operators", "charges", "capital", "yearly_costs"))
    rows = [
        *filter(None, [*public, total, report["travellers"], climate, net, report.get("variety")])
    ]
    # A year's cost keeps its period in a column of days.
    names = (own.label if own.period in ("", net.period) else own.heading for own in rows)
    amounts = (own if report.get(own.key) else own.detail for own in rows)
    return Sheet(
        "Who pays, who gains",
        [column("Against today", names), column(f"Gain or loss {net.period}", amounts, net.shown)],
    )


def operators_sheet(definition: Definition, before: Outcome, after: Outcome) -> Sheet:
    """Each operator's account, so that one's fares never hide another's loss."""
    found, periods = accounts(before, after), definition.appraisal.periods_a_year or 1
    signed = partial(Precision.of(definition, before).bill, sign=True)
    amounts: dict[str, list[float | None]] = {
        "Change in fares": [own.fares for own in found.values()],
        "Change in running cost": [own.running for own in found.values()],
        f"Net {span_of(definition)}": [own.net for own in found.values()],
    }
    columns = (
        column(heading, (UNKNOWN if own is None else periods * own for own in sums), signed)
        for heading, sums in amounts.items()
    )
    return Sheet("Operators", [column("Operator", found), *columns])
