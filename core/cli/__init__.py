"""The `modalsplit` command. Each subcommand imports its models when it runs, to start quickly."""

import io
import sys

import typer

from ..errors import InputError
from . import importing, plan, serve, studies, tables

app = typer.Typer(
    help="Mode choice scenarios. With no command, opens the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    serve.serve,
    studies.run,
    studies.appraise,
    plan.plan,
    studies.estimate,
    studies.calibrate,
    studies.brief,
    tables.regress,
    tables.divert,
    tables.access,
):
    app.command()(command)
app.command("import")(importing.import_files)


@app.callback()
def _commands() -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or (arguments[0].startswith("-") and arguments[0] != "--help"):
        arguments = ["serve", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows pipes default to a code page without ₹
            stream.reconfigure(encoding="utf-8")
    try:
        app(arguments, prog_name="modalsplit")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
