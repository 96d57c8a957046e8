"""Each operator's change in fares and in running costs."""

from dataclasses import dataclass

from .outcome import Outcome


@dataclass(frozen=True)
class Account:
    """One operator's changes, in a period."""

    fares: float = 0.0
    running: float | None = 0.0
    cost_left_out: bool = False  # `running` goes without a change that is not known

    @property
    def net(self) -> float | None:
        return None if self.running is None else self.fares - self.running


def accounts(before: Outcome, after: Outcome) -> dict[str, Account]:
    """Each operator's changes. A service with none stands under its own name."""
    found: dict[str, Account] = {}
    was, now = before.revenue_by_mode, after.revenue_by_mode
    left_out = costs_left_out(before, after)
    for mode, label in after.labels.items():
        if mode in after.operators or mode in after.supply:
            name, running = after.operators.get(mode, label), _running(before, after, mode)
            rest = found.get(name, Account())
            found[name] = Account(
                rest.fares + now[mode] - was.get(mode, 0),
                None if running is None or rest.running is None else rest.running + running,
                rest.cost_left_out or mode in left_out,
            )
    return found


def costs_left_out(before: Outcome, after: Outcome) -> list[str]:
    """The modes whose running cost changes by an unknown sum, which the bill goes without."""

    def of(outcome: Outcome) -> list[str]:
        return [key for key, own in outcome.supply.items() if own.cost_left_out]

    # Such as a shared bike: it opens and takes fares, with no service on the bill.
    opened = [key for key in after.operators if key not in (*before.labels, *after.supply)]
    changed = [key for key in of(after) if key not in of(before)]
    return [key for key in (*changed, *opened) if _running(before, after, key) == 0]


def _running(before: Outcome, after: Outcome, mode: str) -> float | None:
    """The change in its cost. Service that stays as it is adds none, whatever it costs."""
    was, now = before.supply.get(mode), after.supply.get(mode)
    if now is None:
        return 0.0
    if now.operating_cost is None:
        return None if abs(now.vehicles - (was.vehicles if was else 0)) > 1e-6 else 0.0
    return now.operating_cost - ((was and was.operating_cost) or 0.0)
