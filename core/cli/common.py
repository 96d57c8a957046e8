"""Options and output that the commands share."""

import json
import math
from pathlib import Path
from typing import Annotated, Any

import typer

StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file or zip, or a bundled study's name.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_with_nulls(result), indent=2, allow_nan=False))


def print_blocks(*blocks: str) -> None:
    print("\n\n".join(filter(None, blocks)))


def _with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
