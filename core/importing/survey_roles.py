"""What each column of a survey is, once its shape is known."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError, listed
from ..study.expressions import column_formula
from .headings import Meaning, kind_of, words_of
from .interview import Question
from .survey_cells import numbers_in
from .survey_reading import QUALITIES, RIDING, SAMPLE, Part, Reading, headings, plain, quoted
from .vocabulary import COSTS, ROLES, STATED, TIMES, WEIGHT_HINTS

_OF_A_MODE = (*QUALITIES, "available", "distance")
_UNITS = dict.fromkeys(TIMES, ("minutes", "seconds", "hours"))
_UNITS |= dict.fromkeys(COSTS, ("money", "cents", "thousands"))
_UNITS |= {"distance": ("km", "metres", "miles")}


def read_roles(reading: Reading) -> None:
    doubtful: dict[str, tuple[Meaning, list[Part]]] = {}
    for heading in reading.free():
        pick = reading.interview.pick(heading)
        mode, meaning, name = reading.mode_of.get(
            heading, ("", reading.meanings[heading], plain(heading))
        )
        if pick:
            meaning = Meaning(pick.role, pick.unit or meaning.unit)
        modes = [mode] if mode else []
        if reading.rows and (
            _differs_by_mode(reading, heading) or (pick and pick.role in _OF_A_MODE)
        ):
            modes = [
                m for m in reading.codes if not (pick and pick.mode) or plain(m) == plain(pick.mode)
            ]
        if pick and pick.role in _OF_A_MODE and not modes:
            if pick.role != "distance":
                raise InputError(
                    f"Say which mode '{heading}' is about: {listed(reading.codes, 12)}."
                )
            modes = list(reading.codes)
        parts = [
            Part(heading, m, meaning.role or "", name, meaning.unit, bool(pick), meaning.total)
            for m in modes
        ]
        if not parts or (pick and pick.role not in _OF_A_MODE):
            _of_the_traveller(reading, heading, meaning)
        elif meaning.vetoed_by:
            reading.interview.skip(heading, f"Its heading says '{meaning.vetoed_by}'.")
        elif meaning.sure and meaning.role in _OF_A_MODE and (pick or _suits(meaning)):
            reading.parts += parts
        elif _confirmed(reading, heading, meaning):
            reading.parts += [replace(part, role=meaning.could_be[0]) for part in parts]
        elif not np.isfinite(numbers_in(reading.head, heading)[0]).any():
            reading.interview.skip(heading, "It holds no numbers.")
        elif meaning.could_be or meaning.role in (*QUALITIES, "available"):
            doubtful.setdefault(name, (meaning, []))[1].extend(parts)
        else:
            reading.strangers += parts
    for name, (meaning, parts) in doubtful.items():
        _ask_role(reading, name, meaning, parts)
    if not reading.interview.open:
        _ask_for_what_lacks(reading)
    for part in reading.parts:
        part.unit = part.unit if part.unit in _UNITS.get(part.role, ()) else ""


def _suits(meaning: Meaning) -> bool:
    """A time in km is no time."""
    return not meaning.unit or meaning.unit in _UNITS.get(meaning.role or "", (meaning.unit,))


def _differs_by_mode(reading: Reading, heading: str) -> bool:
    rows = np.array([rows[:SAMPLE] for rows in reading.rows.values()])
    rows = np.where(rows >= 0, rows, rows.max(axis=0))
    cells = reading.table.cells[heading].take(rows.ravel()).combine_chunks()
    index = cells.dictionary_encode("encode").indices.to_numpy().reshape(rows.shape)
    return bool(np.ptp(index, axis=0).any())


def _confirmed(reading: Reading, heading: str, meaning: Meaning) -> bool:
    """A short form with one reading, and values to match. The quick fit tests its sign."""
    if len(meaning.could_be) != 1 or meaning.left_over:
        return False
    values = numbers_in(reading.head, heading)[0]
    if meaning.could_be == ("transfers",):
        return bool(np.isin(values, range(8)).mean() > 0.9)
    return bool((values > 1).any())


def _of_the_traveller(reading: Reading, heading: str, meaning: Meaning) -> None:
    interview, role = reading.interview, meaning.role
    labels = reading.labels[heading]
    if role == "cost" and set(words_of(heading)) & set(STATED.split()):
        role = None  # RP is not the rupiah here
    if interview.pick(heading) and role == "unused":
        interview.skip(heading, "You said so.")
    elif role == "weight" or "weight" in meaning.could_be:
        read_weight(reading, heading, meaning)
    elif _may_be_weight(reading, heading):
        read_weight(reading, heading, Meaning(vetoed_by=meaning.vetoed_by))
    elif role in ("person", "id") and (meaning.sure or "id" in words_of(heading)):
        index, ids = reading.head.codes(heading)
        shared = len(ids) < 0.75 * len(index) / max(1.0, len(reading.table) / reading.size)
        taken = any(column.role == "person" for column in interview.columns.values())
        if (interview.pick(heading) and role == "person") or (
            shared and len(ids) > 9 and not taken
        ):
            interview.use(heading, "person", why="Each person made several choices.")
        else:
            interview.skip(heading, "An id that the model does not need.")
    elif len(labels) == 2 and set(map(plain, [heading, *labels])) & set(STATED.split()):
        _stated_or_revealed(reading, heading, labels)
    elif role == "distance" and meaning.sure and meaning.unit:
        reading.parts += [Part(heading, m, role, heading, meaning.unit) for m in reading.codes]
    elif (
        role in ("parking", "toll", "wait", "headway", "cost") and meaning.sure and not reading.rows
    ):
        text = f"'{heading}' holds {listed(labels[:3])}, and names no mode. Whose is it?"
        options = {mode: mode.capitalize() for mode in reading.codes} | {"unused": ROLES["unused"]}
        if (
            mode := interview.ask(Question(f"mode:{heading}", text, options), heading)
        ) in reading.codes:
            reading.parts.append(Part(heading, str(mode), str(role), plain(heading), meaning.unit))
    else:
        interview.skip(heading, "It does not tell one mode from another.")


def _may_be_weight(reading: Reading, heading: str) -> bool:
    """A hint in the heading, or values that were scaled to a mean of 1."""
    known = any(m.role == "weight" and not m.vetoed_by for m in reading.meanings.values())
    if (
        known
        or reading.weight
        or reading.interview.pick(heading)
        or len(reading.labels[heading]) < 2
    ):
        return False
    if re.search(WEIGHT_HINTS, plain(heading)):
        return True
    if reading.meanings[heading].role:
        return False
    values = numbers_in(reading.head, heading)[0]
    return bool(values.min() > 0 and (values < 1).any() and abs(values.mean() - 1) < 0.02)


def read_weight(reading: Reading, heading: str, meaning: Meaning) -> None:
    interview, values = reading.interview, numbers_in(reading.head, heading)[0]
    if (
        not (values > 0).any()
        or meaning.vetoed_by
        or {"kg", "lb", "lbs", "body"} & set(words_of(heading))
    ):
        interview.skip(heading, "It is no sampling weight.")
        return
    picked = reading.picked("weight")
    rivals = [h for h, m in reading.meanings.items() if m.role == "weight" and not m.vetoed_by]
    answer: str | None = picked[0] if picked else heading
    if not picked and (not meaning.sure or len(rivals) > 1):
        text = (
            f"'{heading}' runs from {np.nanmin(values):g} to {np.nanmax(values):g}. Is there a "
            "sampling weight, which says how many trips a row stands for?"
        )
        options = {h: f"Yes, '{h}'" for h in rivals or [heading]} | {"none": "No"}
        answer = interview.ask(
            Question("weight" if rivals else f"weight:{heading}", text, options), heading
        )
    if answer == heading:
        reading.weight = heading
        interview.use(heading, "weight")
    elif answer:
        interview.skip(heading, "It is not the sampling weight.")


def _stated_or_revealed(reading: Reading, heading: str, labels: list[str]) -> None:
    """Real and imagined choices differ in scale, so pooling them is hers to decide."""
    interview = reading.interview
    flags = [
        h
        for h in reading.labels
        if plain(h) in STATED.split() and set(reading.labels[h]) == {"0", "1"}
    ]
    groups = {h: (h, "1") for h in flags} if heading in flags else {}
    if len(groups) < 2:
        groups = {label: (heading, label) for label in labels}
    options = {key: f"Only where '{h}' is {x}" for key, (h, x) in groups.items()} | {
        "all": "All together"
    }
    text = f"'{heading}' shows that the file mixes real trips with stated choices. Which should be used?"
    answer = interview.ask(Question("rows", text, options), heading)
    if answer in groups and groups[answer][0] == heading:
        label = groups[answer][1]
        kept = reading.by_choice(reading.table.matches(heading, label)) == 1
        column = column_formula(heading)
        reading.leave_out(
            ~kept, f"'{heading}' is not {label}", f'{column} != "" and {column} == {label!r}'
        )
        interview.use(heading, "", why=f"Only rows where it is {label} are read.")
    elif answer:
        interview.skip(heading, "")


def _ask_role(reading: Reading, name: str, meaning: Meaning, parts: list[Part]) -> None:
    likely = [role for role in (*meaning.could_be, meaning.role) if role in _OF_A_MODE]
    roles = [*likely, "ride", "walk", "wait", "cost", "other", "unused"]
    held = listed(reading.labels[parts[0].heading][:4])
    question = Question(
        f"role:{name}",
        f"What is in {quoted(parts)}? It holds {held}.",
        {r: ROLES[r] for r in roles if r},
    )
    role = reading.interview.ask(question, *headings(parts))
    if role == "unused":
        for heading in headings(parts):
            reading.interview.skip(heading, "You said so.")
    elif role:
        reading.parts += [replace(part, role=role) for part in parts]


def _ask_for_what_lacks(reading: Reading) -> None:
    """No time or no cost at all. A model without one is never built unasked."""
    for role, group, word in (("ride", RIDING, "travel time"), ("cost", COSTS, "cost")):
        if any(part.role in group for part in reading.parts):
            continue
        if role == "cost" and all(kind_of(mode) == "active" for mode in reading.codes):
            continue
        names = {
            p.name: quoted([q for q in reading.strangers if q.name == p.name])
            for p in reading.strangers
        }
        text = f"No column was recognised as the {word}, so no change in it can be tested. Which is it?"
        answer = reading.interview.ask(
            Question(f"find:{role}", text, names | {"none": "There is none: go on without"})
        )
        if answer in names:
            reading.parts += [replace(p, role=role) for p in reading.strangers if p.name == answer]
            reading.strangers = [p for p in reading.strangers if p.name != answer]
        elif answer:
            reading.interview.note(
                f"The survey has no {word}, so the model does not respond to it."
            )
