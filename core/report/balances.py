"""The chart of what makes up each option's worth: gains to the right, and losses to the left."""

from collections.abc import Sequence

from .report import Balance, Bar, Report

# Each part's label, colour and keys. No mode has these colours.
_GAINS = (
    ("Travellers", "#1B5E9B", "travellers"),
    ("Other traffic", "#7FB6E0", "relief"),
    ("Health", "#2E8B57", "health"),
    ("Safety and clean air", "#9CCB86", "harm_avoided"),
    ("Climate", "#3BB3AA", "climate"),
)
_BUDGET = (
    ("Fares and charges", "#E8B93C", ("fares", "charges")),
    ("Running", "#D9742B", ("running", "yearly_costs")),
    ("Building", "#8A3B12", ("capital", "residual")),
)


def balances(reports: Sequence[Report]) -> list[Balance]:
    """One for each report whose worth is known in money, all to one scale."""
    known = [own for own in reports if own.worth.value is not None]
    parts = [[part for part in _parts(own) if abs(part[2]) >= 0.005] for own in known]
    left, right = (
        max((sum(max(side * gain, 0) for _, _, gain in own) for own in parts), default=0)
        for side in (-1, 1)
    )
    width = (left + right) or 1
    return [
        Balance(
            report.title,
            f"{report.worth.text} {report.worth.period}".strip(),
            left / width,
            [
                Bar(label, colour, gain / width, detail=report.worth.shown(gain))
                for label, colour, gain in own
            ],
        )
        for report, own in zip(known, parts, strict=True)
    ]


def _parts(report: Report) -> list[tuple[str, str, float]]:
    """They add up to its worth."""

    def value(key: str) -> float:
        return (figure.value or 0.0) if (figure := report.get(key)) else 0.0

    if report.worth.key == "net_benefit":
        gains = [(label, colour, value(key)) for label, colour, key in _GAINS]
        return [*gains, ("The public budget", _BUDGET[1][1], -value("public_cost"))]
    return [
        *((label, colour, value(f"present.{key}")) for label, colour, key in _GAINS),
        *(
            (label, colour, -sum(value(f"present.{k}") for k in keys))
            for label, colour, keys in _BUDGET
        ),
    ]
