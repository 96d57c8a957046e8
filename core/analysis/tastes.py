"""How weights differ between people: the spread of the value of time, and wrong signs."""

from statistics import NormalDist

import numpy as np

from ..logit.mixing import people, varying, weight_at
from ..logit.profile import value_of_time
from ..study.expressions import parse
from ..study.schema import Definition, Kind
from ..study.study import Study

PERCENTILES = (0.1, 0.5, 0.9)


def other_sign(definition: Definition) -> dict[str, float]:
    """By term, the share of people whose weight has the opposite sign to the mean."""
    return {
        key: NormalDist().cdf(-abs(term.coefficient) / term.spread)
        for key, term in varying(definition).items()
        if term.distribution == "normal" and term.coefficient and term.spread
    }


def values_of_time_among_people(study: Study) -> list[float] | None:
    """At `PERCENTILES`. None where neither weight differs, or either is made of several terms."""
    definition, typical = study.definition, value_of_time(study)

    def reading(kind: Kind) -> list[str]:
        keys = definition.attributes_of(kind)
        return [
            k for k, term in definition.terms.items() if any(map(parse(term.value).reads, keys))
        ]

    sides, random = (reading("in_vehicle_time"), reading("cost")), varying(definition)
    drawn = [side for side in sides if random.keys() & {*side}]
    if typical is None or not drawn or any(len(side) > 1 for side in drawn) or sides[0] == sides[1]:
        return None
    hourly = np.full(4_096, typical)
    for side, z, power in zip(sides, people(2, 4_096)[0], (1, -1), strict=True):
        if side in drawn:
            term = random[side[0]]
            mean = term.coefficient or np.nan
            hourly *= (weight_at(term, mean, term.spread or 0, z) / mean) ** power
    return np.quantile(hourly, PERCENTILES).tolist()
