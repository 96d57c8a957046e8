"""A specification being tried. The open study is untouched until the user takes a fit."""

from dataclasses import dataclass

from core.cache import remembered
from core.errors import InputError
from core.fitting.estimate import Estimation, estimate
from core.logit.evaluate import evaluate
from core.study.study import Study
from core.study.validation import read_definition
from core.work.settings import RawDefinition, Trial
from core.work.work import fingerprint, model_of

from ..parts import show
from ..shell import session
from ..shell.session import Memo

_DRAFTS, _FITS, _FAULTS = Memo[Study](), Memo[Estimation](size=3), Memo[InputError]()


@dataclass(frozen=True)
class Workbench:
    """The trial in the page's Work. It serves for as long as `base` stays as it is."""

    base: Study

    @property
    def trial(self) -> Trial:
        held, of = session.settings().trial, fingerprint(self.base)
        return held if held and held.of == of else Trial(of=of, draft=_raw(self.base))

    @property
    def draft(self) -> Study:
        raw = self.trial.draft
        if raw == _raw(self.base):
            return self.base
        return _DRAFTS.of(self._inputs(raw), lambda: self.base.revised(read_definition(raw)))

    @property
    def fit(self) -> Estimation | None:
        """The draft's own estimates, unless it has been edited since."""
        return self._fitted(self.trial.fit) if self.trial.fit == self.trial.draft else None

    @property
    def previous(self) -> Estimation | None:
        return self._fitted(self.trial.previous)

    @property
    def fault(self) -> InputError | None:
        return _FAULTS.get(self._inputs(self.trial.draft))

    def _inputs(self, raw: RawDefinition) -> object:
        return self.base.files, raw

    def _fitted(self, raw: RawDefinition | None) -> Estimation | None:
        """After a reload the same specification is estimated again, to the same result."""
        if raw is None:
            return None
        return _FITS.of(
            self._inputs(raw), lambda: _estimated(self.base.revised(read_definition(raw)))
        )

    def revise(self, draft: Study) -> Study:
        """Take an edited draft, and return it as `draft` will give it."""
        _DRAFTS.put(self._inputs(_raw(draft)), draft)
        session.set_settings(trial=self.trial.but(draft=_raw(draft), in_use=False))
        return self.draft

    def run(self, drop_bad_rows: bool = False) -> None:
        try:
            fit = _estimated(self.draft, drop_bad_rows)
        except InputError as fault:
            _FAULTS.put(self._inputs(self.trial.draft), fault)
            return
        _FITS.put(self._inputs(raw := _raw(fit.study)), fit)
        self.revise(fit.study)
        session.set_settings(trial=self.trial.but(fit=raw, previous=self.trial.fit))

    def use(self) -> None:
        """Make the draft the open study, which keeps its name, targets and observed shares."""
        trial, own = self.trial, self.base.definition
        definition = self.draft.definition.with_calibration_shares(own.calibration_shares).but(
            name=own.name, targets=own.targets
        )
        session.revise_study(self.draft.with_definition(definition))
        hand_over(trial)


def hand_over(trial: Trial) -> None:
    """Keep a trial's fits with the open study, which has just been made from it."""
    work = session.work()
    session.change(work.with_settings(trial=trial.but(of=fingerprint(work.study), in_use=True)))


def _estimated(draft: Study, drop_bad_rows: bool = False) -> Estimation:
    with show.progress("Estimating…") as progress:
        fit = estimate(draft, drop_bad_rows=drop_bad_rows, progress=progress)
    evaluate(fit.study)
    return fit


@remembered
def _raw(study: Study) -> RawDefinition:
    return model_of(study.definition).plain()
