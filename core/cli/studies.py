"""Commands on a study."""

from typing import Annotated

import typer

from .common import AsJson, StudyFile, print_blocks, print_json


def run(
    file: StudyFile,
    scenario: Annotated[
        str | None, typer.Option(metavar="KEY", help="One of the study's scenarios.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Shares, trips and revenue, today or in a scenario."""
    from ..files.library import find_study
    from ..logit.evaluate import TODAY, evaluate

    study = find_study(file)
    chosen = study.scenario(scenario) if scenario else TODAY
    before, after = evaluate(study), evaluate(study, chosen)
    if as_json:
        segments = {key: outcome.to_dict() for key, outcome in after.segments.items()}
        print_json(after.to_dict() | {"segments": segments, "notes": after.notes})
        return

    from ..report.answer import focus_mode, scenario_answer
    from ..report.outcomes import modes_sheet, segments_sheet

    definition = study.definition
    answer = scenario_answer(definition, chosen, before, after)
    focus = focus_mode(chosen, before, after)
    print_blocks(
        f"{study.name}\n{answer.headline}",
        modes_sheet(definition, before, after).to_text(),
        "\n".join(
            f"{figure.label}: {figure.value} ({figure.change})" for figure in answer.figures[2:]
        ),
        segments_sheet(definition, before, after, focus).to_text() if after.segment_labels else "",
        "\n".join(filter(None, [*after.notes, definition.caveat])),
    )
