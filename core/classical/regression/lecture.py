"""The lecture's four equations for peak-hour trip attractions, from their printed statistics."""

from .judge import Equation, Slope

LEVEL = 0.01
_ZONES = 16


def _printed(
    name: str, constant: float, r_squared: float, error: float, **slopes: tuple[float, float]
) -> Equation:
    terms = tuple(Slope(label, value, t, expected_sign=1) for label, (value, t) in slopes.items())
    return Equation(name, constant, terms, r_squared, error, _ZONES)


EQUATIONS = (
    _printed("A", 61.4, 0.992, 288.4, jobs=(0.93, 42)),
    _printed("B", 507.7, 0.921, 935.9, manufacturing=(0.98, 14)),
    _printed("C", 25.8, 0.996, 199.4, manufacturing=(0.89, 51), retail=(1.29, 17)),
    _printed(
        "D",
        -69.9,
        0.998,
        142.6,
        manufacturing=(1.26, 3.7),
        retail=(-0.37, -1.1),
        other=(0.02, 0.06),
    ),
)
