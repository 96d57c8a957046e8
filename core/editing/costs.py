"""The least that a study needs before it can state a public cost."""

from ..errors import InputError
from ..logit.evaluate import evaluate
from ..study.study import Study
from .periods import check_periods_a_year
from .revise import revise


def with_operating_cost(study: Study, mode: str, cost: float) -> Study:
    raw = study.definition.plain()
    raw["modes"][mode]["operating_cost"] = cost
    return revise(study, raw)


def with_fares_covering(study: Study, mode: str, part: float) -> Study:
    """Operating cost = today's fare revenue ÷ the part of the cost that it covers."""
    if not part > 0:
        raise InputError("Fares must cover more than 0% to tell the cost. Give the cost itself.")
    today = evaluate(study)
    if not (fares := today.revenue_by_mode[mode]) > 0:
        raise InputError(f"{today.labels[mode]} takes no fares today. Give the cost itself.")
    return with_operating_cost(study, mode, fares / part)


def with_periods_a_year(study: Study, periods: float | None) -> Study:
    check_periods_a_year(periods, study.definition.period)
    appraisal = study.definition.appraisal.plain() | {"periods_a_year": periods}
    return revise(study, study.definition.plain() | {"appraisal": appraisal})
