"""A zone's transit share from its accessibility ratio and its cars per household."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...arrays import Array
from ..regression.fit import CONSTANT, Fit, Variable, binomial

PURPOSES = ("Home-based work", "Home-based shopping", "Home-based other", "Non-home-based")


@dataclass(frozen=True)
class Surface:
    """logit(share) = constant + per_ratio × ratio + per_car × cars."""

    constant: float
    per_ratio: float
    per_car: float
    fit: Fit | None = None

    def share(self, ratio: Array, cars: Array) -> Array:
        """A zone that transit cannot leave has no ratio, and no transit trips."""
        return np.where(
            np.isnan(ratio), 0, expit(self.constant + self.per_ratio * ratio + self.per_car * cars)
        )


# Meets the one reading we have of the Wisconsin surface for work trips: about 20% at ratio 5, one car.
ILLUSTRATIVE = Surface(1.6, -0.2, -2.0)


def fit_surface(ratio: Array, cars: Array, transit_trips: Array, car_trips: Array) -> Surface:
    known = np.isfinite(ratio) & np.isfinite(cars) & (transit_trips + car_trips > 0)
    variables = [
        Variable("ratio", "Accessibility ratio", ratio[known], -1),
        Variable("cars", "Cars per household", cars[known], -1),
    ]
    fit = binomial(transit_trips[known], car_trips[known], variables)
    return Surface(fit.slope(CONSTANT), fit.slope("ratio"), fit.slope("cars"), fit)
