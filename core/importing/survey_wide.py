"""A survey with a row for each choice: the modes in its headings, and the labels that mean them."""

import re
from collections import Counter
from itertools import permutations

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, counted, listed
from ..study.recoding import with_choice
from .headings import kind_of, mode_family, mode_in, read_heading, unglued, words_of
from .interview import Question
from .survey_cells import numbers_in
from .survey_reading import QUALITIES, RIDING, SAMPLE, Reading, plain, yes_or_no

_LEAVE_OUT = {"leave_out": "Leave those travellers out"}


def modes_in_headings(reading: Reading) -> list[str]:
    """The names that stand beside a time or a cost: 'car' in car_time, and '2' in tt2."""
    roles: dict[str, set[str]] = {}
    said = []
    for heading in reading.table.columns:
        if (pick := reading.interview.pick(heading)) and (pick.mode or pick.role == "unused"):
            said += [pick.mode] if pick.mode else []
            continue
        text = unglued(heading)
        named = [word for word in words_of(text) if mode_family(word)]
        named = [word for word in named if mode_family(word) != "walk"] or named[:1]
        left = [word for word in read_heading(text).left_over if word not in named]
        letter = [word for word in words_of(text)[-1:] if len(word) == 1 and word in "abcdef"]
        stem = named or left or letter
        meaning = read_heading(text, stem)
        if stem and not meaning.vetoed_by and not read_heading(text).vetoed_by:
            for role in {meaning.role, *meaning.could_be[:1]} & {*QUALITIES, "available"}:
                roles.setdefault(" ".join(stem), set()).add(str(role))
    found = [
        stem
        for stem, has in roles.items()
        if has & {*RIDING, "cost"} and (kind_of(stem) or len(has) > 1 or len(stem) == 1)
    ]
    modes: dict[str, str] = {}
    for name in [*said, *found]:
        same = [m for m in said if mode_family(m) and mode_family(m) == mode_family(name)]
        modes.setdefault(plain(same[0] if same and name not in said else name), name)
    return list(modes.values())


def choice_column(reading: Reading, modes: list[str]) -> str | None:
    """None if there is none, or while that is in question."""
    if picked := reading.picked("chosen") or reading.picked("mode"):
        return picked[0]
    few = [
        h for h, labels in reading.labels.items()
        if 2 <= len(labels) <= limits.MODES and not reading.interview.pick(h)
        and reading.meanings[h].role not in ("available", "weight", "person", "task")
    ]  # fmt: skip

    def names_modes(heading: str) -> bool:
        labels = reading.labels[heading]
        hits = sum(bool(kind_of(x)) or (plain(x) in modes and not x.isdigit()) for x in labels)
        return hits >= max(2, len(labels) / 2)

    headed = [h for h in few if reading.meanings[h].role in ("chosen", "mode")]
    valued = [h for h in few if names_modes(h)]
    sure = [h for h in headed if reading.meanings[h].sure and reading.meanings[h].role == "chosen"]
    likely = sure or valued or headed
    if len(likely) == 1:
        return likely[0]
    likely = likely or [
        h for h in few
        if reading.meanings[h].role not in QUALITIES and not reading.meanings[h].vetoed_by
        and len(modes) - 1 <= len(reading.labels[h]) <= len(modes) + 2
    ]  # fmt: skip
    if not likely:
        return None
    options = {h: f"'{h}': {listed(reading.labels[h], 4)}" for h in likely}
    text = f"Which column holds the choice of mode? It could be {listed(map(repr, likely))}."
    answer = reading.interview.ask(
        Question("chosen", text, options | {"none": "The file holds no choices"}), *likely
    )
    return answer if answer in options else None


def _marked_choice(reading: Reading, modes: list[str]) -> str | None:
    """One 0/1 column for each mode, joined into one."""
    groups: dict[str, dict[str, str]] = {}
    for heading in reading.table.columns:
        pick, (mode, meaning) = reading.interview.pick(heading), mode_in(unglued(heading), modes)
        mode = _mode_called(pick.mode, modes) if pick and pick.mode else mode
        role = pick.role if pick else meaning.role
        if mode and role in ("chosen", "mode", None) and yes_or_no(reading.labels[heading]):
            groups.setdefault(role or " ".join(meaning.left_over), {})[heading] = mode
    for name, marks in sorted(groups.items(), key=lambda group: group[0] != "chosen"):
        if len(marks) < 2 or (
            name != "chosen" and any(m.role == "chosen" for m in reading.meanings.values())
        ):
            continue
        said = {h: yes_or_no(reading.labels[h]) or {} for h in marks}
        count = sum(
            np.isin(reading.head.labels(h), [x for x in s if s[x] == "1"]) for h, s in said.items()
        )
        if np.mean(count == 1) > 0.8:
            for heading, mode in marks.items():
                reading.recode(heading, said[heading])
                reading.interview.use(heading, "chosen", mode)
            column = "chosen mode" + "_" * ("chosen mode" in reading.table.cells)
            reading.table = with_choice(reading.table, column, marks)
            reading.layout["marks"] = marks
            return column
    return None


def _mode_called(name: str, modes: list[str]) -> str | None:
    return next((m for m in modes if plain(m) == plain(name)), None) or mode_in(name, modes)[0]


def _assign(reading: Reading, modes: list[str]) -> None:
    reading.mode_of = {}
    for heading in reading.free():
        text, pick = unglued(heading), reading.interview.pick(heading)
        mode, meaning = mode_in(text, modes)
        if pick and pick.mode and (mode := _mode_called(pick.mode, modes)) is None:
            raise InputError(f"'{heading}': there is no mode '{pick.mode}'. Use {listed(modes)}.")
        if mode:
            words = words_of(text)
            own = [w for w in words if w in words_of(mode)] or [
                w for w in words if mode_family(w) and mode_family(w) == mode_family(mode)
            ]
            name = " ".join((Counter(words) - Counter(set(own))).elements())
            reading.mode_of[heading] = mode, meaning, name or heading


def read_wide(reading: Reading, modes: list[str]) -> bool:
    """False if fewer than two modes are described."""
    interview = reading.interview
    own = set(reading.meanings)
    column = _marked_choice(reading, modes) or choice_column(reading, modes)
    if interview.open:
        return True
    labels: dict[str, str] = {}
    if column:
        if column in own:
            interview.use(column, "chosen")
        for label in filter(None, reading.table.codes(column)[1]):
            labels.setdefault(label if re.match(r"-\d", label) else plain(label), label)
        # A label may name a mode whose headings are in words that are not known.
        modes = modes + [
            label for key, label in labels.items()
            if not mode_in(label, modes)[0] and not key.startswith("-")
            and any(set(key.split()) < set(words_of(unglued(h))) for h in reading.free())
            and not (key.isdigit() and len(modes) > 1)
        ]  # fmt: skip
        longer = [
            x for x in labels.values() if len(words_of(x)) > 1 and plain(x) not in map(plain, modes)
        ]
        modes += [
            x for x in longer if any(set(words_of(x)) < set(words_of(h)) for h in reading.free())
        ]
    _assign(reading, modes)
    modes = [m for m in modes if any(mode == m for mode, _, _ in reading.mode_of.values())]
    if len(modes) < 2:
        reading.layout["chosen"] = column
        return False
    reading.codes = {mode: mode for mode in modes}
    reading.left_out = np.zeros(reading.size, bool)
    reading.available = {mode: np.ones(reading.size, bool) for mode in modes}
    if column:
        _read_choices(reading, column, modes)
    return True


def _read_choices(reading: Reading, column: str, modes: list[str]) -> None:
    interview = reading.interview
    index, labels = reading.table.codes(column)
    limits.check_count(f"'{column}'", len(labels), 4 * limits.MODES, "different answers")
    meant = {x: None if x.startswith("-") else _mode_called(x, modes) for x in labels if x}
    for label, mode in meant.items():  # 'Bus' and 'School bus' may or may not be one mode
        rivals = {plain(x) for x in meant if meant[x] == mode}
        if mode and len(rivals) > 1 and plain(label) != plain(mode):
            meant[label] = None
    numbers = sorted((x for x in meant if x.isdigit() and int(x) < 90), key=int)
    if len(numbers) == len(modes) and not all(meant[x] for x in numbers):
        meant |= dict.fromkeys(numbers)  # 0, 1 and 2 beside tt1, tt2 and tt3: 1 may not be tt1
    if not any(meant.values()) and len(modes) <= 7:
        numbers = numbers[1:] if len(numbers) > len(modes) and numbers[0] == "0" else numbers
        if 2 <= len(numbers) <= len(modes):
            places = [labels.index(x) for x in numbers]
            meant |= _numbered(reading, column, numbers, index[:SAMPLE] == np.c_[places], modes)
            if interview.open:
                return
    for label, mode in meant.items():
        if mode is None or f"label:{label}" in interview.answers:
            count = int((index == labels.index(label)).sum())
            text = f"'{column}' is '{label}' in {counted(count, 'row')}, and no heading says so."
            text += " Which mode is it?"
            options = {m: m.capitalize() for m in modes} | _LEAVE_OUT
            meant[label] = interview.ask(Question(f"label:{label}", text, options), column)
    if interview.open:
        return
    for mode in modes:
        if own := [x for x in meant if meant[x] == mode]:
            reading.codes[mode] = min(own, key=lambda x: x != mode)
            reading.recode(column, dict.fromkeys(own, reading.codes[mode]))
            if other := [x for x in own if plain(x) != plain(mode)]:
                interview.note(f"In '{column}', {listed(map(repr, other))} is read as {mode}.")
        else:
            reading.codes[mode] = f"no {mode}"
    reading.layout["chosen"] = column
    place = {mode: n for n, mode in enumerate(modes)}
    reading.chosen = np.array([place.get(meant.get(x) or "", -1) for x in labels])[index]
    if unwanted := [x for x in meant if meant[x] == "leave_out"]:
        gone = np.isin(index, [labels.index(x) for x in unwanted])
        reading.leave_out(gone, f"'{column}' is {listed(map(repr, unwanted))}")


def _numbered(
    reading: Reading, column: str, numbers: list[str], chose: Array, modes: list[str]
) -> dict[str, str]:
    """Which number is which mode. People choose what they have, and lean to the quick and cheap."""
    appeal, absent = np.zeros((2, len(numbers), len(modes)))
    for heading, (mode, meaning, _) in reading.mode_of.items():
        if meaning.sure and meaning.role in (*RIDING, "cost", "available"):
            values, at = numbers_in(reading.head, heading)[0], modes.index(mode)
            has = values == 1 if meaning.role == "available" else values > 0
            if meaning.role != "cost":
                absent[:, at] += (chose & ~has).sum(axis=1)
            if meaning.role != "available" and has.any() and values[has].std():
                score = np.where(has, (values[has].mean() - values) / values[has].std(), 0)
                appeal[:, at] += chose @ score
    each = np.arange(len(numbers))
    orders = sorted(
        permutations(range(len(modes)), len(numbers)),
        key=lambda order: (absent[each, order].sum(), -appeal[each, order].sum()),
    )
    as_headed = tuple(range(len(numbers)))
    options = {
        ",".join(modes[m] for m in order): ", ".join(
            f"{x} is {modes[m]}" for x, m in zip(numbers, order, strict=True)
        )
        for order in [*orders[:6], as_headed]
    }
    answer: str | None = next(iter(options))
    if absent[each, orders[0]].sum() or absent[each, orders[1]].sum() < 10:
        text = f"'{column}' holds the numbers {listed(numbers, 8)}. Which mode is which?"
        options[str(answer)] += " (fits best)"
        options |= {"each": "Another order"}
        answer = reading.interview.ask(Question("codes", text, options, suggested=answer), column)
    else:
        reading.interview.note(
            "Only one reading of the choice's numbers has everyone choose a mode that they have."
        )
    return (
        {} if answer in (None, "each") else dict(zip(numbers, str(answer).split(","), strict=True))
    )
