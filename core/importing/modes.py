"""What she says of the modes themselves: their names, their kinds, and amounts that she types."""

from collections.abc import Iterable
from typing import Any, cast

from ..errors import InputError, listed
from ..study.schema import ModeKind
from ..study.vocabulary import kind_of, mode_family
from .interview import Question
from .lexer import OTHER, words_of
from .variables import Mode, Reading

KINDS = {
    "public": "Public transport",
    "private": "A private motor vehicle",
    "active": "Walking or cycling",
}
TYPED_ROLES = ("ride", "walk", "wait", "cost", "parking", "toll")  # she may type any mode's
_MANY = 4  # strange names, past which one question serves for all


def label_of(name: str) -> str:
    """How a mode that a file calls so is shown."""
    if name.isdigit() or len(name) == 1:
        return f"Option {name.upper()}"
    return name[:1].upper() + (name[1:].lower() if name.isupper() and len(name) > 3 else name[1:])


def given_name(reading: Reading, name: str) -> str:
    """What she calls a mode, or else what her file does."""
    return reading.interview.answers.get(f"name:{name}", reading.modes[name].label)


def _take_names(reading: Reading) -> None:
    for name, mode in reading.modes.items():
        mode.label = given_name(reading, name)
    labels = [mode.label for mode in reading.modes.values()]
    for name in reading.modes:
        if labels.count(said := reading.interview.answers.get(f"name:{name}", "")) > 1:
            raise InputError(f"Two modes are called {said}. Give one of them another name.")


def settle_kinds(reading: Reading) -> None:
    """It decides whose fare is revenue and whose trip is traffic, so a strange name is a doubt."""
    interview, modes = reading.interview, reading.modes
    _take_names(reading)
    strange = []
    for name, mode in modes.items():
        if interview.about("kind", mode.label, name):
            mode.kind = _ask_kind(reading, name)
        elif mode.kind is None and not _has_no_kind(reading, mode):
            mode.kind = kind_of(mode.label) or kind_of(name)
            strange += [name] * (mode.kind is None)
    if len(strange) > _MANY or (strange and "public" in interview.answers):
        _ask_which_are_public(reading, strange)
    else:
        for name in strange:
            modes[name].kind = _ask_kind(reading, name)


def _has_no_kind(reading: Reading, mode: Mode) -> bool:
    """The mixed remainder has none, and nor do the passengers of drivers who are counted."""
    if not reading.of_pairs:
        return False
    drivers = any(mode_family(own.label) == "car" for own in reading.modes.values())
    if drivers and mode_family(mode.label) == "carpool" and "passenger" in words_of(mode.label):
        reading.interview.note(
            f"{mode.label} rides with a driver who is counted, so adds no traffic."
        )
        return True
    return words_of(mode.label)[:1] == [OTHER]


def _ask_kind(reading: Reading, name: str) -> ModeKind | None:
    label = reading.modes[name].label
    key = reading.interview.about("kind", label, name) or f"kind:{label}"
    question = Question(key, f"What kind of mode is {label}?", KINDS, cell=(name, "kind"))
    return cast(ModeKind | None, reading.interview.ask(question))


def _ask_which_are_public(reading: Reading, strange: list[str]) -> None:
    labels = [reading.modes[name].label for name in strange]
    text = f"Which of {listed(labels, 30)} are public transport? Put commas between them."
    question = Question(
        "public", text, hint=f"{', '.join(labels[:2])}, or none", cell=("*", "kind")
    )
    answer = reading.interview.ask(question)
    names = {name.strip() for name in (answer or "").split(",")} - {"none", "None", ""}
    if unknown := sorted(name for name in names if reading.mode_named(name) is None):
        raise InputError(f"There is no mode {listed(unknown)}. Use: {listed(labels, 30)}.")
    for name in {*map(reading.mode_named, names)} & {*strange}:
        reading.modes[str(name)].kind = "public"
    if answer and (
        rest := [own for n, own in zip(strange, labels, strict=True) if not reading.modes[n].kind]
    ):
        reading.interview.note(
            f"No kind is set for {listed(rest, 30)}. Set it to count road traffic."
        )


def take_typed(reading: Reading, roles: Iterable[str] = TYPED_ROLES) -> None:
    """An amount that she types for a mode stands in place of any column."""
    _take_names(reading)
    for name, mode in reading.modes.items():
        for role in roles:
            if key := reading.interview.about(role, mode.label, name):
                mode.typed[role] = reading.interview.number(key) or 0.0


def ask_amount(reading: Reading, name: str, role: str, text: str, unit: str = "") -> None:
    """Ask for what no column gives a mode."""
    mode = reading.modes[name]
    key = reading.interview.about(role, mode.label, name) or f"{role}:{mode.label}"
    given = reading.interview.ask_number(Question(key, text, unit=unit, cell=(name, role)))
    if given is not None:
        mode.typed[role] = given


def mode_keys(mode: Mode) -> dict[str, Any]:
    operator = mode.label if mode.kind == "public" else None
    return {"label": mode.label, "kind": mode.kind, "operator": operator}
