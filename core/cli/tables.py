"""Commands on a table."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from .common import (
    AsJson,
    ColumnOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    key_values,
    print_blocks,
    print_json,
)

TableFile = Annotated[
    Path, typer.Argument(metavar="TABLE", help="CSV, text, a workbook or Parquet.")
]
Names = list[str] | None


def regress(
    file: TableFile,
    binomial: Annotated[
        bool, typer.Option("--binomial", help="Fit the counts instead of the log-odds.")
    ] = False,
    times: Annotated[
        Literal["minutes", "hours", "h.mm", "days"] | None,
        typer.Option(help="What bare times stand for."),
    ] = None,
    fares: Annotated[
        Literal["per_km", "whole"] | None, typer.Option(help="What the costs are.")
    ] = None,
    long_km: Annotated[float | None, typer.Option(help="Long distance means over this.")] = None,
    add: Annotated[Names, typer.Option(metavar="COLUMN", help="A further variable.")] = None,
    add_log: Annotated[
        Names, typer.Option(metavar="COLUMN", help="Its logarithm as a variable.")
    ] = None,
    without: Annotated[
        Names, typer.Option(metavar="NAME", help="Leave out time, long_distance or cost.")
    ] = None,
    column: ColumnOption = None,
    sheet: SheetOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    as_json: AsJson = False,
) -> None:
    """Fit and judge the intercity rail and bus equation."""
    from ..files.reader import read_table
    from ..intercity.model import fit_pairs
    from ..intercity.pairs import Options, holds_pairs, read_pairs
    from ..regression.judge import Equation, failures, judge, screen
    from ..report import intercity, regression
    from ..report.outcomes import checks_sheet

    table = read_table(file, sheet=sheet, decimal=decimal, encoding=encoding, suits=holds_pairs)
    extras = (*((name, False) for name in add or ()), *((name, True) for name in add_log or ()))
    options = Options(
        key_values(column, "--column"), None, times, fares, long_km, extras, tuple(without or ())
    )
    pairs = read_pairs(table, options)
    fit = fit_pairs(pairs, binomial)
    equation = Equation.of(fit)
    notes = [*pairs.how, *intercity.short_pairs_note(pairs)]
    if as_json:
        figures = {
            "observations": fit.observations,
            "r_squared": fit.r_squared,
            "std_error": fit.std_error,
            "f": equation.f,
        }
        coefficients = {
            key: {"value": e.value, "std_error": e.std_error, "t": e.t}
            for key, e in fit.coefficients.items()
        }
        print_json(
            figures
            | {
                "dispersion": fit.dispersion,
                "sound": not failures(equation),
                "coefficients": coefficients,
                "notes": notes,
            }
        )
        return
    answer = regression.fit_answer(fit)
    print_blocks(
        f"{answer.headline}\n{intercity.equation_text(fit, pairs)}",
        "  ".join(f"{figure.label} {figure.value}" for figure in answer.figures),
        regression.coefficients_sheet(fit).to_text(),
        checks_sheet([*judge(equation), *screen(fit.outcome, fit.variables)]).to_text(),
        "\n".join([table.reading, *notes]),
    )
