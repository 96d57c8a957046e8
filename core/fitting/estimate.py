"""Estimating a study's coefficients by maximum likelihood."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..editing.starting_values import following, starting_notes
from ..errors import BadMarkets, InputError
from ..logit.blocks import Progress
from ..logit.profile import value_of_time
from ..logit.suspects import refuse_impossible, table_notes
from ..notes import Note, note
from ..study.schema import BORROWED_CAVEAT, ESTIMATED, Covariance, Definition
from ..study.study import Study
from ..study.survey import Survey
from .likelihood import Likelihood
from .maximise import maximise
from .mixed import draws_note, maximise_mixed
from .sample import Sample, sample_of
from .sampling import lacks_sample_size, panel_notes


@dataclass(frozen=True)
class Coefficient:
    value: float
    std_error: float | None  # from the inverse Hessian; None if the coefficient is fixed
    robust_std_error: float | None  # the sandwich, by respondent if named; no small-sample factor


@dataclass(frozen=True, eq=False)
class Estimation:
    study: Study  # with the estimates and their covariance
    coefficients: Mapping[str, Coefficient]
    log_likelihood: float
    null_log_likelihood: float  # all available modes equally likely
    observations: float
    remarks: tuple[Note, ...]
    sample: Sample = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What must be said beside it, in words."""
        return tuple(map(str, self.remarks))

    @property
    def rho_squared(self) -> float:
        return 1 - self.log_likelihood / self.null_log_likelihood

    @property
    def aic(self) -> float:
        return 2 * len(self.sample.names) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return len(self.sample.names) * float(np.log(self.observations)) - 2 * self.log_likelihood

    def to_dict(self) -> dict[str, Any]:
        figures = (
            "observations",
            "log_likelihood",
            "null_log_likelihood",
            "rho_squared",
            "aic",
            "bic",
            "notes",
        )
        coefficients = {name: vars(found) for name, found in self.coefficients.items()}
        return {name: getattr(self, name) for name in figures} | {
            "value_of_time": value_of_time(self.study),
            "coefficients": coefficients,
        }


def estimate(
    study: Study, *, drop_bad_rows: bool = False, progress: Progress | None = None
) -> Estimation:
    """Fit a multinomial, nested or mixed logit to the observed choices. The first mode is the base.

    Rows that cannot be used are named in an error, or left out of the study with `drop_bad_rows`.
    """
    everyone = study.markets.size
    study, sample = _usable(study, drop_bad_rows)
    values, found = best_fit(sample, progress)
    size = np.sqrt(found.information.diagonal())
    classical = np.linalg.inv(found.information / np.outer(size, size)) / np.outer(size, size)
    robust = classical @ found.scatter @ classical
    rows = np.column_stack([values, np.sqrt(classical.diagonal()), np.sqrt(robust.diagonal())])
    free = {name: Coefficient(*row) for name, row in zip(sample.names, rows.tolist(), strict=True)}

    definition = study.definition
    base, base_mode = next(iter(definition.modes.items()))
    stated = definition.coefficients()
    coefficients = {
        n: free.get(n) or Coefficient(v or 0.0, None, None)
        for n, v in stated.items()
        if n != f"constant.{base}"
    }
    weighted = sample.weight is not None and np.ptp(sample.weight) > 1e-9
    kept = robust if weighted or sample.person is not None else classical
    observations = sample.observations
    by_people = f" by {sample.people:,} people" if sample.people else ""
    definition = (
        definition.with_coefficients(
            {name: c.value for name, c in free.items()}
            | ({} if base_mode.fixed else {f"constant.{base}": 0.0})
        )
        .with_calibration_shares({})
        .but(
            caveat=(definition.caveat or "").replace(BORROWED_CAVEAT, "").strip() or None,
            covariance=Covariance(
                names=tuple(sample.names),
                matrix=((kept + kept.T) / 2).tolist(),
                sample_size=definition.sample_size,
            ),
            source=(
                f"{ESTIMATED} on {observations:,.0f} choices{by_people} in "
                f"{', '.join(study.files) or 'the study'}."
            ),
        )
    )
    left_out = everyone - study.markets.size
    notes = [note("travellers_left_out", travellers=left_out)] if left_out else []
    notes += table_notes(study)
    notes += [note("weighted_sample")] if weighted else []
    notes += panel_notes(study, sample)
    if sample.random:
        notes += draws_note(sample, values, found, kept)
    if lacks_sample_size(definition):
        notes.append(note("sample_size_unknown", trips=observations))
    notes += _doubtful_estimates(definition, free)
    count = round(observations) if abs(observations - round(observations)) < 1e-6 else observations
    estimated = following(study, study.with_definition(definition))
    notes += starting_notes(definition, estimated.definition)
    return Estimation(
        estimated,
        coefficients,
        found.value,
        null_log_likelihood(sample),
        count,
        tuple(notes),
        sample,
    )


def _doubtful_estimates(definition: Definition, free: Mapping[str, Coefficient]) -> Iterator[Note]:
    for key, term in definition.terms.items():
        if (found := free.get(f"spread.{key}")) and found.value < 2 * (found.robust_std_error or 0):
            yield note("spread_insignificant", term=term.title(key))
    for key, nest in definition.nests.items():
        if (found := free.get(f"nest.{key}")) and found.value > 1:
            yield note("nest_above_one", nest=nest.title(key))


def best_fit(sample: Sample, progress: Progress | None = None) -> tuple[Array, Likelihood]:
    return maximise_mixed(sample, progress) if sample.random else maximise(sample)


def null_log_likelihood(sample: Sample) -> float:
    return -float(sample.chosen.sum(axis=0) @ np.log(np.isfinite(sample.offset).sum(axis=0)))


def _usable(study: Study, drop: bool) -> tuple[Study, Sample]:
    while True:
        try:
            refuse_impossible(study)
            return study, sample_of(study)
        except BadMarkets as fault:
            survey = study.markets
            if not drop or not isinstance(survey, Survey):
                raise
            if len(fault.markets) == survey.size:
                raise InputError(
                    f"No traveller would be left. {fault.reason}", at=fault.at
                ) from None
            layout = survey.layout.but(
                leave_out=(*survey.layout.leave_out, *survey.identify(fault.markets))
            )
            study = study.revised(study.definition.but(markets=layout))
