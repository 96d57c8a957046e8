"""The command that finds the best package."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .common import (
    AsJson,
    StudyFile,
    YearOption,
    key_values,
    outcome_json,
    print_blocks,
    print_json,
)

if TYPE_CHECKING:
    from ..study.schema import Target
    from ..study.study import Study


def plan(
    file: StudyFile,
    lever: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND:MODE=LOW:HIGH",
            help="A fare or frequency (factors of today's) or a charge (money), such as "
            "fare:bus=0:2. Give up to six.",
        ),
    ] = None,
    budget: Annotated[
        str,
        typer.Option(
            metavar="AMOUNT",
            help="The most extra public cost in a year, as 20e6, 20m or '2 crore'.",
        ),
    ] = "0",
    public_share: Annotated[
        str | None, typer.Option(metavar="SHARE", help="The least public share, as 0.3 or 30%.")
    ] = None,
    target: Annotated[
        int | None,
        typer.Option(metavar="NUMBER", help="Reach this one of the study's targets, in its year."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write the study with the package (.toml or .zip), or its trips (.csv or .omx).",
        ),
    ] = None,
    year: YearOption = None,
    as_json: AsJson = False,
) -> None:
    """The setting of some levers with the highest net benefit, within a budget."""
    from ..api import package_for
    from ..editing.amounts import amount_a_year
    from ..editing.grids import formula_in
    from ..formats.exports import export_trips
    from ..logit.evaluate import evaluate
    from ..report import goals as report
    from ..report.outcomes import modes_sheet
    from ..report.places import paths_read
    from ..report.targets import target_words
    from ..storage.study_file import load_study, save_study

    if out and out.suffix.lower() not in (".toml", ".zip", ".csv", ".omx"):
        raise InputError(f"--out {out}: name a file that ends in .toml, .zip, .csv or .omx.")
    study = load_study(file).in_year(year)
    aim = None if target is None else _numbered(study, target)
    if aim:
        asked, study = study, study.in_year(aim.year)
        if public_share is not None or (year is not None and asked is not study):
            raise InputError("--target has its own level and year. Drop --public-share and --year.")
    definition, today, share = study.definition, evaluate(study), formula_in(public_share)
    if isinstance(share, str) or not 0 <= (share or 0) <= 1:
        raise InputError(f"--public-share {public_share}: write the share as 0.3 or 30%.")
    try:
        if (most := amount_a_year(budget, definition.currency)) is None:
            raise InputError("it is blank. Give an amount.")
    except InputError as error:
        raise InputError(f"--budget: {error}") from None
    hidden, levers = not sys.stderr.isatty(), key_values(lever, "--lever")
    with typer.progressbar(length=100, label="Searching", file=sys.stderr, hidden=hidden) as bar:
        package = package_for(
            study, levers, most, share, lambda done: bar.update(round(100 * done) - bar.pos), aim
        )
    if out and out.suffix.lower() in (".csv", ".omx"):
        export_trips(study, out, package.scenario)
    elif out:
        key = "best_package"
        while key in definition.scenarios:
            key += "_again"
        scenarios = definition.scenarios | {key: package.scenario}
        save_study(study.with_definition(definition.but(scenarios=scenarios)), out)
    notes = [*map(str, report.package_notes(study, package)), *paths_read(study.today)]
    if as_json:
        settings = {own.key: own.moves.value_at(position) for own, position in package.settings}
        print_json(outcome_json(package.outcome, notes) | {"levers": settings})
        return
    print_blocks(
        f"{study.name}\n"
        + (f"Target: {target_words(study, aim)}.\n" if aim else "")
        + f"{report.package_words(package)}\n"
        + report.package_result(study, package),
        modes_sheet(
            definition, today, package.outcome, "Without it" if study.future else "Today"
        ).to_text(),
        "\n".join(filter(None, [*package.outcome.notes, *notes, definition.caveat])),
    )


def _numbered(study: "Study", number: int) -> "Target":
    from ..report.targets import target_words

    targets = dict(enumerate(study.definition.targets, 1))
    if number not in targets:
        known = "; ".join(f"{n} for {target_words(study, own)}" for n, own in targets.items())
        remedy = f"Give {known}." if known else "Add one to its file, under [[targets]]."
        raise InputError(f"--target {number}: the study has no such target. {remedy}")
    return targets[number]
