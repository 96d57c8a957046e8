"""What a study's figures leave out, which depends on what the study gives."""

from collections.abc import Iterator

from ..logit.outcome import Outcome
from ..study.schema import Definition
from .bill import LEFT_OUT


def limits(definition: Definition, today: Outcome) -> Iterator[str]:
    if definition.new_trips:
        yield (
            "A better service creates some new trips, and a worse one loses some. Homes, jobs and "
            "destinations stay where they are."
        )
    else:
        yield (
            "Total trips are fixed. A better service wins riders from other modes, but creates no "
            "new trips."
        )
    if definition.congestion:
        yield (
            "Road times respond to traffic as one bottleneck, not street by street. Crowding on "
            "board deters nobody."
        )
    else:
        yield "Times do not respond to demand: there is no congestion or crowding feedback."
    yield (
        "Revenue is fares only. Public cost is the change in running costs, less that in fares and "
        "charges, plus the capital and yearly costs that a scenario states."
    )
    if missing := [
        today.labels[k] for k, own in today.supply.items() if own.operating_cost is None
    ]:
        yield (
            f"No running cost is given for {', '.join(missing)}, so a change in that service has "
            "no public cost or net benefit here."
        )
    if definition.appraisal.periods_a_year is None:
        yield "The study does not say how its trips add up to a year, so it has no yearly figures."
    if definition.pivot == "shrunk":
        yield (
            "Thin counts between zones are smoothed. Each mode's trips add up to the files', but its "
            "kilometres and fares may differ a little from theirs."
        )
    yield LEFT_OUT
    if definition.covariance is None:
        yield (
            "Borrowed weights describe the place they were measured in. Calibration matches "
            "today's shares, not the response to change."
        )
