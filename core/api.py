"""The public functions that join several layers, in plain values. `core/__init__.py` lists them all."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .analysis.appraisal import life_of
from .analysis.goals import Goal
from .analysis.packages import Package, best_package, lever_from
from .analysis.switching import switching_values
from .analysis.targets import goal_of
from .analysis.uncertainty import CHANGES, interval
from .errors import InputError
from .formats.packed import read_bytes
from .importing.proposal import propose
from .importing.uploads import Uploads
from .logit.blocks import Progress
from .logit.evaluate import TODAY, evaluate
from .report import goals
from .report.lines import line_figures
from .study.schema import Scenario, Target
from .study.study import Study
from .words import periods_a_year


def uploads_from(paths: list[Path]) -> Uploads:
    if len({path.name for path in paths}) < len(paths):
        raise InputError("Two of these files have the same name. Rename one.")
    return Uploads({path.name: read_bytes(path) for path in paths})


def import_study(*paths: str | Path, answers: Mapping[str, object] | None = None) -> Study:
    """From a sheet, a survey or a region's files. Open questions raise, each with its key."""
    found = propose(
        uploads_from([*map(Path, paths)]), {k: str(v) for k, v in (answers or {}).items()}
    )
    if found.study is None:
        asked = (f"{q.key}: {q.text} {' | '.join(q.options)}".strip() for q in found.questions)
        raise InputError("\n".join(["Give these in `answers`:", *asked]))
    return found.study


def package_for(
    study: Study,
    levers: Mapping[str, str],
    budget: float,
    share: float | None,
    progress: Progress | None = None,
    target: Target | None = None,
) -> Package:
    """The best one that reaches a public share or, with `study` in its year, a target."""
    if share is not None and not evaluate(study).public_modes:
        raise InputError('A public share needs a public mode. Give one kind = "public".')
    chosen = [lever_from(study, *pair) for pair in levers.items()]
    goal = None if share is None else Goal((), share, kinds=("public",))
    goal = goal_of(study, target) if target else goal
    package = best_package(study, TODAY, chosen, budget, goal, progress=progress)
    if package.unmet:  # a program must never take the nearest for an answer
        raise InputError(f"{goals.shortfall(study, package)} {goals.package_words(package)}")
    return package


def plan(
    study: Study,
    levers: Mapping[str, tuple[float, float]],
    *,
    budget: float = 0.0,
    public_share: float | None = None,
    year: int | None = None,
) -> Scenario:
    """The setting of levers such as {"fare:bus": (0, 2)} with the highest net benefit."""
    bounds = {name: f"{low}:{high}" for name, (low, high) in levers.items()}
    return package_for(study.in_year(year), bounds, budget, public_share).scenario


def appraise(study: Study, scenario: Scenario | str | None = None) -> dict[str, dict[str, Any]]:
    """Present values, benefit-cost ratio and switching values: of each scheme, or of this one."""
    schemes = schemes_in(study, scenario)
    figures = [life_of(study.today, own).to_dict() for own in schemes.values()]
    switching = switching_values(study.today, [*schemes.values()])
    return {
        key: {**own, "switching": dict(values)}
        for key, own, values in zip(schemes, figures, switching, strict=True)
    }


def schemes_in(study: Study, scenario: Scenario | str | None) -> dict[str, Scenario]:
    """What `appraise` is asked about, by key. A Scenario given outright has the key "scenario"."""
    definition = study.definition
    if definition.appraisal.periods_a_year is None:
        raise InputError(
            f"present values need the number of {periods_a_year(definition.period)}. Give it.",
            at="appraisal.periods_a_year",
        )
    if scenario is None:
        return definition.schemes
    if not isinstance(scenario, str):
        return {"scenario": scenario}
    if scenario in definition.committed:
        raise InputError(f"'{scenario}' is committed, so it is not appraised. Choose another.")
    return {scenario: study.scenario(scenario)}


def intervals(
    study: Study, scenario: Scenario | str, *, year: int | None = None
) -> dict[str, tuple[float, float, float]]:
    """Each change from the do-minimum, with the ends of its 90% interval. NaN is not known."""
    study = study.in_year(year)
    found = interval(study, chosen := study.scenario(scenario))
    modes = (f"trips.{key}" for key in evaluate(study, chosen).labels)
    ends = zip(found.central.tolist(), found.low.tolist(), found.high.tolist(), strict=True)
    figures = {name: found.of(name) for name in (*CHANGES, "net_present_value")}
    return dict(zip(modes, ends, strict=False)) | figures


def lines(
    study: Study, scenario: Scenario | str, *, year: int | None = None
) -> dict[str, dict[str, object]]:
    """For each new mode that is a line: its length, fleet, boardings and busiest section."""
    return line_figures(study.in_year(year), study.scenario(scenario))
