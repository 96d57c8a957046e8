"""Commands on a table."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..errors import InputError, suggestion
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
    from ..classical.intercity.model import fit_pairs
    from ..classical.intercity.pairs import Options
    from ..classical.intercity.reading import holds_pairs, mode_names, pair_fields, read_pairs
    from ..classical.regression.judge import Equation, failures, judge, screen
    from ..formats.reader import read_table
    from ..importing.shapes.pairs.pairs import as_headed
    from ..report.classical import intercity, regression
    from ..report.outcomes import checks_sheet
    from ..tables.matching import match_columns

    table = read_table(file, sheet=sheet, decimal=decimal, encoding=encoding, suits=holds_pairs)
    extras = (*((name, False) for name in add or ()), *((name, True) for name in add_log or ()))
    fields = pair_fields(modes := mode_names(table))
    columns = match_columns(table, fields, key_values(column, "--column"))
    table, columns, units = as_headed(table, fields, columns)
    options = Options(columns, modes, times, fares, long_km, extras, tuple(without or ()))
    pairs = read_pairs(table, options)
    fit = fit_pairs(pairs, binomial)
    equation = Equation.of(fit)
    notes = [*units, *pairs.how, *map(str, intercity.pairs_notes(pairs))]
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
    print_blocks(
        regression.fit_report(fit).to_text(),
        intercity.equation_text(fit, pairs),
        regression.coefficients_sheet(fit).to_text(),
        checks_sheet([*judge(equation), *screen(fit.outcome, fit.variables)]).to_text(),
        "\n".join([table.reading, *notes]),
    )


def divert(
    file: TableFile,
    curves: Annotated[
        str, typer.Option(help="illustrative, toronto, bay_area, or a table of curves.")
    ] = "illustrative",
    income: Annotated[
        Literal["low", "middle", "high"], typer.Option(help="For a table without incomes.")
    ] = "middle",
    income_bands: Annotated[
        tuple[float, float] | None, typer.Option(help="Where middle and high incomes start.")
    ] = None,
    captive: Annotated[float, typer.Option(help="The share with no car, from 0 to 1.")] = 0.0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the split as CSV.")
    ] = None,
    column: ColumnOption = None,
    sheet: SheetOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    as_json: AsJson = False,
) -> None:
    """Split origin-destination pairs by diversion curves."""
    from ..classical.diversion.curves import tabulated
    from ..classical.diversion.journeys import PAIR_FIELDS, holds_journeys
    from ..formats.packed import write_bytes
    from ..formats.reader import read_table
    from ..importing.shapes.pairs.pairs import as_headed
    from ..report.classical.diversion import split_pairs, split_sheet
    from ..storage.curves import BUNDLED_CURVES, bundled_curves
    from ..tables.matching import match_columns

    if curves in BUNDLED_CURVES:
        family = bundled_curves(curves)
    elif Path(curves).exists():
        family = tabulated(
            read_table(curves, decimal=decimal), f"Interpolated from {Path(curves).name}."
        )
    else:
        raise InputError(
            f"--curves {curves}: there is no such file. {suggestion(curves, BUNDLED_CURVES)}"
        )
    table = read_table(file, sheet=sheet, decimal=decimal, encoding=encoding, suits=holds_journeys)
    columns = match_columns(table, PAIR_FIELDS, key_values(column, "--column"))
    table, columns, units = as_headed(table, PAIR_FIELDS, columns)
    result, remarks = split_pairs(table, columns, family, income, captive, income_bands)
    notes = [*units, *map(str, remarks)]
    if out:
        write_bytes(out, split_sheet(result).to_csv())
    if as_json:
        rows = zip(*(values.tolist() for values in result.values()), strict=True)
        print_json(
            {
                "curves": family.label,
                "rows": [dict(zip(result, row, strict=True)) for row in rows],
                "notes": notes,
            }
        )
    else:
        print_blocks(
            family.label,
            "" if out else split_sheet(result).to_text(),
            "\n".join([table.reading, *notes]),
        )


def access(
    zones: Annotated[
        Path, typer.Argument(metavar="ZONES", help="A table with a row for each zone.")
    ],
    times: Annotated[
        list[Path], typer.Argument(metavar="TIMES...", help="A long table, square tables or OMX.")
    ],
    attractions: Annotated[
        str, typer.Option(metavar="COL", help="The zone column to reach, such as jobs.")
    ],
    car: Annotated[
        str | None, typer.Option(metavar="NAME", help="A matrix of times, or a formula of several.")
    ] = None,
    transit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The same for transit. Either will do alone.")
    ] = None,
    decay: Annotated[str, typer.Option(help="power:2, exponential:0.1 or within:30.")] = "power:2",
    own_zone: Annotated[
        bool, typer.Option("--own-zone", help="Count a zone's own attractions.")
    ] = False,
    zeros: Annotated[
        Literal["no_path", "real"] | None,
        typer.Option(help="What a time of 0 between zones means."),
    ] = None,
    lookup: Annotated[str | None, typer.Option(help="The OMX lookup of zone ids, or none.")] = None,
    no_path_from: Annotated[
        float, typer.Option(help="This many minutes or more means no path.")
    ] = 9999,
    column: ColumnOption = None,
    sheet: SheetOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    as_json: AsJson = False,
) -> None:
    """Each zone's accessibility by car and by transit."""
    from .. import words
    from ..classical.accessibility.city import City
    from ..classical.accessibility.index import Decay
    from ..formats.reader import read_table
    from ..formats.regions import read_region
    from ..report.classical.accessibility import city_report, zones_sheet
    from ..report.sheet import Sheet
    from ..report.sheet import column as sheet_column
    from ..zones.network import Network
    from ..zones.zones import positions

    weigh, named = Decay.parse(decay), key_values(column, "--column")
    if unknown := named.keys() - {"zone", "origin", "destination"}:
        raise InputError(f"--column {unknown.pop()}: use zone, origin or destination.")
    table = read_table(
        zones,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        suits=lambda t: bool(t.find(attractions)),
    )
    heading = named.pop("zone", None)
    options = named | {"lookup": lookup, "decimal": decimal, "encoding": encoding}
    places, sources = read_region(
        table,
        heading,
        [(path, options | {"file": path.name}) for path in times],
        other_origins=True,
    )
    city = City.of(
        Network(places, sources, (), zeros, no_path_from),
        {"attractions": table.heading(attractions)},
        car,
        transit,
    )
    found = city.access(weigh, own_zone)
    notes = [*map(str, city.notes)]
    if not as_json and not (car and transit):
        mode, index = ("Car", found.car) if car else ("Transit", found.transit)
        order = (-index).argsort(kind="stable")
        order = order[city.origins[order]]
        ranked = [
            sheet_column("Zone", (city.labels[i] for i in order)),
            sheet_column(f"{mode} index", index[order], lambda value: words.figure(value, 3)),
        ]
        print_blocks(Sheet("Accessibility by zone", ranked).to_text(), "\n".join(notes))
        return
    if not as_json:
        print_blocks(
            city_report(city, found, found).headline,
            zones_sheet(city, found, found).to_text(),
            "\n".join(notes),
        )
        return
    rows = zip(
        city.labels, found.car.tolist(), found.transit.tolist(), found.ratio.tolist(), strict=True
    )
    figures = {
        zone: {"car": by_car, "transit": by_transit, "ratio": ratio}
        for zone, by_car, by_transit, ratio in rows
    }
    for source in sources:
        for zone, place in zip(source.labels, positions(source.labels, city.labels), strict=True):
            if place < 0:
                figures[zone] = {
                    "car": 0.0 if car else None,
                    "transit": 0.0 if transit else None,
                    "ratio": None,
                }
    print_json({"zones": figures, "notes": notes})
