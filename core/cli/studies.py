"""Commands on a study."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .common import (
    AsJson,
    AssumeOption,
    StudyFile,
    YearOption,
    key_values,
    outcome_json,
    print_blocks,
    print_json,
    terminal_progress,
    with_assumed,
)


def run(
    file: StudyFile,
    scenario: Annotated[
        str | None, typer.Option(metavar="KEY", help="One of the study's scenarios.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write trips by mode in each market: .csv or .omx."),
    ] = None,
    year: YearOption = None,
    assume: AssumeOption = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Who gains, as by segment, origin or origin.income."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Shares, trips and revenue, today or in a scenario, in the base year or a horizon."""
    from ..analysis.doubts import doubts_of
    from ..logit.evaluate import evaluate
    from ..logit.suspects import refuse_impossible
    from ..report.groups import who_gains
    from ..report.places import files_read, paths_read
    from ..storage.study_file import load_study

    study = load_study(file)
    refuse_impossible(study)
    study = with_assumed(study, assume).in_year(year)
    chosen = study.scheme(scenario)
    before, after = evaluate(study), evaluate(study, chosen)
    gains = None if by is None else who_gains(study, chosen, by)
    if out:
        from ..formats.exports import export_trips

        export_trips(study, out, chosen)
    if as_json:
        figures = outcome_json(after, [*doubts_of(study.today), *paths_read(study.today)])
        if any(mode.line for mode in chosen.new_modes.values()):
            from ..report.lines import line_figures

            figures["lines"] = line_figures(study, chosen)
        print_json(figures | ({"groups": gains.to_dict()} if gains else {}))
        return

    from ..report.new_modes import new_mode_lines
    from ..report.outcomes import modes_sheet, segments_sheet
    from ..report.scenario import focus_mode, scenario_report

    definition = study.definition
    report = scenario_report(study, chosen, before, after)
    focus, then = focus_mode(chosen, before, after), "Without it" if study.future else "Today"
    print_blocks(
        f"{study.name}\n{report.to_text()}",
        "\n".join(new_mode_lines(study, chosen)),
        modes_sheet(definition, before, after, then).to_text(),
        segments_sheet(definition, before, after, focus, then).to_text()
        if after.segment_labels
        else "",
        "\n".join([gains.sentence, gains.sheet.to_text(), gains.terms]).strip() if gains else "",
        "\n".join([report.notes_text(), *files_read(study.today)]).strip(),
    )


def appraise(
    file: StudyFile,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="One scenario. Default: all but the committed."),
    ] = None,
    assume: AssumeOption = None,
    as_json: AsJson = False,
) -> None:
    """Each scenario's present values, benefit-cost ratio and switching values."""
    from .. import api
    from ..analysis.appraisal import life_of
    from ..logit.suspects import refuse_impossible
    from ..report.comparison import compare, comparison_report
    from ..report.switching import lines_by_option, winner_line
    from ..storage.study_file import load_study

    study = load_study(file)
    refuse_impossible(study)
    study = with_assumed(study, assume)
    for own in (schemes := api.schemes_in(study, scenario)).values():
        life_of(study, own)  # one that cannot run is an error here, where a page would only name it
    report = comparison_report(found := compare(study, schemes))
    if as_json:
        notes = (str(report.caveat or ""), *report.notes_text().splitlines())
        print_json({"scenarios": api.appraise(study, scenario), "notes": [*filter(None, notes)]})
        return
    table = "\n\n".join(own.to_text() for own in (report.summary, report.targets) if own)
    with terminal_progress("Trying each assumption") as progress:
        lines = [line for own in lines_by_option(found, progress=progress).values() for line in own]
    wrong = "\n".join([winner_line(found)] * bool(found.options[1:]) + lines)
    print_blocks(f"{study.name}\n{report.to_text()}", table, wrong, report.notes_text())


def estimate(
    file: StudyFile,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the estimated study: .toml or .zip.")
    ] = None,
    drop_bad_rows: Annotated[
        bool,
        typer.Option("--drop-bad-rows", help="Leave out travellers whose rows cannot be used."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Estimate a study's coefficients from its observed choices."""
    from ..fitting.estimate import estimate
    from ..notes import gravest_first
    from ..report.estimation import coefficients_sheet, estimation_report, statistics_sheet
    from ..storage.study_file import load_study, save_study

    fit = estimate(load_study(file), drop_bad_rows=drop_bad_rows)
    if out:
        save_study(fit.study, out)
    report = estimation_report(fit)
    if as_json:
        print_json(fit.to_dict() | {"notes": [*map(str, gravest_first(report.notes))]})
        return
    print_blocks(
        report.to_text(),
        coefficients_sheet(fit).to_text(),
        statistics_sheet(fit, thorough=False).to_text(),
        "\n".join(map(str, report.folded)),
    )


def calibrate(
    file: StudyFile,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Write the calibrated study: .toml or .zip.")
    ],
    share: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MODE=0.4", help="Today's share. Default: the study's observed trips."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Move the constants until the study reproduces today's shares."""
    from ..editing.grids import formula_in
    from ..fitting.calibrate import calibrate
    from ..logit.evaluate import evaluate
    from ..report.estimation import calibration_sheet
    from ..storage.study_file import load_study, save_study

    targets = {}
    for mode, text in key_values(share, "--share").items():
        if not isinstance(value := formula_in(text), float):
            raise InputError(f"--share {mode}={text}: write the share as 0.4 or 40%.")
        targets[mode] = value
    before = load_study(file)
    after = calibrate(before, targets)
    save_study(after, out)
    if as_json:
        shares = evaluate(after).shares
        print_json(
            {
                "modes": {
                    k: {"constant": m.constant, "share": shares[k]}
                    for k, m in after.definition.modes.items()
                }
            }
        )
    else:
        print_blocks(calibration_sheet(before, after).to_text(), f"Wrote {out}.")


def brief(
    file: StudyFile,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help=".html for the brief, or .xlsx for the workbook.")
    ],
    scenario: Annotated[
        str | None, typer.Option(metavar="KEY", help="The scenario to lead with.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a brief of the study's scenarios, for a decision maker."""
    from ..formats.packed import write_bytes
    from ..report.brief import brief_of
    from ..report.full import full_report
    from ..report.workbook import workbook
    from ..storage.study_file import load_study
    from ..work.work import Work

    if (ending := out.suffix.lower()) not in (".html", ".htm", ".xlsx"):
        raise InputError(f"--out {out}: name a file that ends in .html or .xlsx.")
    study = load_study(file)
    with terminal_progress("Writing the brief") as progress:
        report = full_report(Work.on(study), scenario, progress)
    cover = study.definition.brief
    write_bytes(out, workbook(report) if ending == ".xlsx" else brief_of(report, cover).encode())
    if as_json:
        print_json({"file": str(out)})
    else:
        print(f"Wrote {out}.")
