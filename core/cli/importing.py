"""`modalsplit import`: the Model page's way in, with flags for answers."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, listed, suggestion
from .common import AsJson, key_values, print_blocks, print_json

if TYPE_CHECKING:
    from ..importing.interview import Question
    from ..importing.proposal import Proposal

_Text = str | None
_COLUMN_KEYS = ("heading", "status", "role", "mode", "unit", "why")
_OF_A_MODE = ("riders", "ride", "walk", "wait", "cost", "parking", "toll", "name")
_OWN_FLAGS = ("trips", "currency", "value_of_time")


def import_files(
    files: Annotated[list[Path], typer.Argument(help="A sheet, a survey or a region's files.")],
    out: Annotated[Path, typer.Option(metavar="STUDY", help="Write the study: .toml or .zip.")],
    trips: Annotated[_Text, typer.Option(metavar="N", help="Trips in all, by every mode.")] = None,
    currency: Annotated[_Text, typer.Option(help="Such as € or CHF.")] = None,
    value_of_time: Annotated[_Text, typer.Option(metavar="X", help="An hour's.")] = None,
    wage: Annotated[_Text, typer.Option(metavar="X", help="An hour's, in its place.")] = None,
    purpose: Annotated[_Text, typer.Option(help="work, home_other or not_home.")] = None,
    answer: Annotated[
        list[str] | None, typer.Option(metavar="KEY=ANSWER", help="Answer a question.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=ROLE[,MODE[,UNIT]]", help="Say what a column is."),
    ] = None,
    mode: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL=NAME[,KIND]", help="Say which mode a label or code stands for."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a study from your own files. Open questions are printed, with status 2."""
    from ..api import uploads_from
    from ..importing.proposal import KINDS, propose
    from ..logit.elasticities import public_fare_elasticity
    from ..logit.profile import value_of_time as hourly
    from ..storage.study_file import save_study

    flags = {"trips": trips, "currency": currency, "value_of_time": value_of_time}
    flags |= {"wage": wage, "purpose": purpose}
    answers = {key: text for key, text in flags.items() if text is not None} | key_values(
        answer, "--answer"
    )
    answers |= {
        f"column:{heading}": pick for heading, pick in key_values(column, "--column").items()
    }
    for label, said in key_values(mode, "--mode").items():
        name, _, kind = (part.strip() for part in said.partition(","))
        answers |= {f"label:{label}": name, f"kind:{name}": kind}
    proposal = propose(uploads_from(files), answers)
    known = {found.heading for found in proposal.columns}
    if known and (
        strange := [heading for heading in key_values(column, "--column") if heading not in known]
    ):
        raise InputError(f"--column: there is no '{strange[0]}'. {suggestion(strange[0], known)}")
    for label in key_values(mode, "--mode") if proposal.study else ():
        if f"label:{label}" in proposal.unread:
            raise InputError(f"--mode: the files have no label or code '{label}'.")
    if (study := proposal.study) is None or proposal.kind is None:
        raise InputError("\n\n".join(map(_asked, proposal.questions)))
    notes = [*proposal.notes, *_unread(proposal)]
    save_study(study, out)
    runs = None not in study.definition.coefficients().values()
    if as_json:
        found: dict[str, Any] = {"kind": proposal.kind, "notes": notes}
        found["columns"] = [
            {key: getattr(each, key) for key in _COLUMN_KEYS} for each in proposal.columns
        ]
        keys = {own.title(key): key for key, own in study.definition.modes.items()}
        rows = (row for row in proposal.mapping.rows if row.label in keys)
        found["modes"] = {keys[row.label]: row.summary for row in rows}
        if runs:
            found |= {
                "value_of_time": hourly(study),
                "fare_elasticity": public_fare_elasticity(study),
            }
        print_json(found)
        return
    print_blocks(
        f"Read {KINDS[proposal.kind]}.",
        "\n".join(each.words for each in proposal.columns),
        "\n".join(notes),
        f"Wrote {out}. Next: modalsplit {'run' if runs else 'estimate'} {shlex.quote(str(out))}",
    )


def _unread(proposal: "Proposal") -> list[str]:
    """An answer about a mode that is not there is refused. Any other spare one is named."""
    modes = [row.label for row in proposal.mapping.rows]
    for key in proposal.unread:
        topic, _, mode = key.partition(":")
        if topic in _OF_A_MODE and mode.casefold() not in map(str.casefold, modes):
            raise InputError(f"'{key}': there is no mode '{mode}'. Use {listed(modes, 30)}.")
    return [f"Nothing asks for '{key}', so it is not used." for key in proposal.unread]


def _asked(question: "Question") -> str:
    if question.needs_file:
        return question.text
    if question.key in _OWN_FLAGS:
        return f"{question.text}\n  --{question.key.replace('_', '-')} NUMBER"
    free = "TEXT" if question.hint[:1].isalpha() and not question.unit else "NUMBER"
    lines = [question.text]
    for value, shown in (question.options or {question.suggested or free: question.unit}).items():
        likely = " (likely)" * bool(question.options and value == question.suggested)
        lines.append(
            f"  --answer {shlex.quote(f'{question.key}={value}')}  {shown}{likely}".rstrip()
        )
    return "\n".join(lines)
