"""A survey with a row for each choice: the column of choices, and the mode that each label means."""

from itertools import permutations

import numpy as np

from .... import limits
from ....arrays import Array
from ....errors import InputError, counted, listed
from ....study.recoding import with_choice
from ....study.vocabulary import kind_of
from ...interview import Question
from ...lexer import mode_called, mode_in, mode_words, plain, read_heading, without, yes_or_no
from ...modes import label_of
from ...roles import RIDES
from .choices import LEAVE_OUT, QUALITIES, SAMPLE, Choices, numbers_in
from .families import hand_over, with_labelled


def read_wide(survey: Choices, modes: list[str]) -> bool:
    """False if fewer than two modes are described."""
    own = set(survey.hints)
    column = _marked_choice(survey, modes) or _choice_column(survey, modes)
    if column in own:
        survey.interview.use(str(column), "chosen")
    survey.layout["chosen"] = column
    hand_over(survey, with_labelled(survey, modes, column) if column else modes)
    modes = list(survey.reading.modes)
    if len(modes) < 2:
        survey.reading.variables.clear()
        survey.reading.modes.clear()
        return False
    survey.codes = {mode: mode for mode in modes}
    survey.left_out = np.zeros(survey.size, bool)
    survey.available = {mode: np.ones(survey.size, bool) for mode in modes}
    if column:
        _read_choices(survey, column, modes)
    return True


def _choice_column(survey: Choices, modes: list[str]) -> str | None:
    """None if there is none, or while that is in question."""
    if picked := survey.picked("chosen") or survey.picked("mode"):
        return picked[0]
    few = [
        h for h, labels in survey.labels.items()
        if 2 <= len(labels) <= limits.MODES and not survey.interview.pick(h)
        and survey.hints[h].role not in ("available", "weight", "person", "task")
    ]  # fmt: skip

    def names_modes(heading: str) -> bool:
        labels = survey.labels[heading]
        hits = sum(bool(kind_of(x)) or (plain(x) in modes and not x.isdigit()) for x in labels)
        return hits >= max(2, len(labels) / 2)

    headed = [h for h in few if survey.hints[h].role in ("chosen", "mode")]
    valued = [h for h in few if names_modes(h)]
    sure = [h for h in headed if survey.hints[h].sure and survey.hints[h].role == "chosen"]
    # Whatever its heading, the choice is the column whose values are the parts of the families.
    fitting = [h for h in few if len(modes) > 2 and {*map(plain, survey.labels[h])} == {*modes}]
    likely = sure or valued or headed or [h for h in fitting if not survey.hints[h].roles]
    if len(likely) == 1:
        return likely[0]
    likely = likely or [
        h for h in few
        if survey.hints[h].role not in QUALITIES and not survey.hints[h].refusal
        and len(modes) - 1 <= len(survey.labels[h]) <= len(modes) + 2
    ]  # fmt: skip
    if not likely and modes[1:]:
        return None
    options = {h: f"'{h}': {listed(survey.labels[h], 4)}" for h in dict.fromkeys([*likely, *few])}
    could_be = f" It could be {listed(map(repr, likely))}." if likely else ""
    question = Question(
        "chosen",
        f"Which column holds the choice of mode?{could_be}",
        options | {"none": "The file holds no choices"},
        cell=("", "chosen"),
    )
    answer = survey.interview.ask(question, *likely)
    return answer if answer in options else None


def _marked_choice(survey: Choices, modes: list[str]) -> str | None:
    """A 0/1 column or a tick box for each mode, joined into one column."""
    groups: dict[str, dict[str, str]] = {}
    for heading, words in survey.words.items():
        pick, (mode, rest) = survey.interview.pick(heading), mode_in(words, modes)
        if pick and pick.mode:
            mode = mode_called(pick.mode, modes) or pick.mode
        elif not modes[1:] and (named := mode_words(words)):  # it has tick boxes, and no times
            mode, rest = label_of(" ".join(named)), without(words, named)
        hint = read_heading(heading, rest)
        role = pick.role if pick else next(iter(hint.roles), None)
        if mode and role in ("chosen", "mode", "trips", None) and _ticks(survey, heading):
            groups.setdefault(role or " ".join(hint.unknown), {})[heading] = mode
    has_choice = any(hint.role == "chosen" for hint in survey.hints.values())
    for name, marks in sorted(groups.items(), key=lambda group: group[0] != "chosen"):
        if len(marks) < 2 or (name != "chosen" and has_choice):
            continue
        ticks = {heading: _ticks(survey, heading) for heading in marks}
        yes = (
            (h, [cell for cell, meant in said.items() if meant == "1"]) for h, said in ticks.items()
        )
        count = sum(np.isin(survey.head.labels(heading), cells) for heading, cells in yes)
        if np.mean(count == 1) > 0.6 and np.mean(count == 0) < 0.2:
            for heading, mode in marks.items():
                survey.recode(heading, ticks[heading])
                survey.interview.use(heading, "chosen", mode)
            column = "chosen mode" + "_" * ("chosen mode" in survey.table.cells)
            survey.table = with_choice(survey.table, column, marks)
            survey.layout["marks"] = marks
            return column
    return None


def _ticks(survey: Choices, heading: str) -> dict[str, str]:
    """Each cell as 1 or 0, if the column says yes or no. An unticked box is blank."""
    labels = survey.labels[heading]
    said = yes_or_no(labels) or (dict.fromkeys(labels, "1") if len(labels) == 1 else {})
    return said | {"": "0"} if said and "" in survey.head.codes(heading)[1] else said


def _read_choices(survey: Choices, column: str, modes: list[str]) -> None:
    interview = survey.interview
    index, labels = survey.table.codes(column)
    limits.check_count(f"'{column}'", len(labels), 4 * limits.MODES, "different answers")
    meant = {
        x: None if x.startswith("-") else mode_called(x, modes) or survey.reading.mode_named(x)
        for x in labels
        if x
    }
    for label, mode in meant.items():  # 'Bus' and 'School bus' may or may not be one mode
        rivals = {plain(x) for x in meant if meant[x] == mode}
        if mode and len(rivals) > 1 and plain(label) != plain(mode):
            meant[label] = None
    numbers = sorted((x for x in meant if x.isdigit() and int(x) < 90), key=int)
    if "codes" in interview.answers or (
        len(numbers) == len(modes) and not all(map(meant.get, numbers))
    ):
        meant |= dict.fromkeys(numbers)  # 0, 1 and 2 beside tt1, tt2 and tt3: 1 may not be tt1
    unsaid = any(f"label:{x}" not in interview.answers for x in numbers)
    if not any(meant.values()) and len(modes) <= 7 and unsaid:
        numbers = numbers[1:] if len(numbers) > len(modes) and numbers[0] == "0" else numbers
        if 2 <= len(numbers) <= len(modes):
            places = [labels.index(x) for x in numbers]
            meant |= _numbered(survey, column, numbers, index[:SAMPLE] == np.c_[places], modes)
            if "codes" in interview.open:
                return
    for label, mode in meant.items():
        if mode is None or f"label:{label}" in interview.answers:
            count = int((index == labels.index(label)).sum())
            text = f"'{column}' is '{label}' in {counted(count, 'row')}, and no heading says so."
            text += " Which mode is it?"
            options = {m: survey.reading.modes[m].label for m in modes} | LEAVE_OUT
            question = Question(
                f"label:{label}", text, options, cell=("", "chosen"), takes_any=True
            )
            said = interview.ask(question, column)
            meant[label] = (
                said if said in (None, *options) else survey.reading.mode_named(str(said))
            )
            if said and meant[label] is None:
                raise InputError(
                    f"No column describes {said}, the mode of '{label}'. Put its time and cost in "
                    f"its row, or use one of: {listed(options, 30)}."
                )
    if None in meant.values():
        return
    for mode in modes:
        if own := [x for x in meant if meant[x] == mode]:
            survey.codes[mode] = min(own, key=lambda x: x != mode)
            survey.reading.modes[mode].codes = own
            if kind_of(survey.codes[mode]) and survey.reading.modes[mode].label == label_of(mode):
                survey.reading.modes[mode].label = label_of(survey.codes[mode])
            survey.recode(column, dict.fromkeys(own, survey.codes[mode]))
            if other := [x for x in own if plain(x) != plain(mode)]:
                interview.note(f"In '{column}', {listed(map(repr, other))} is read as {mode}.")
        else:
            survey.codes[mode] = f"no {mode}"
    place = {mode: n for n, mode in enumerate(modes)}
    survey.chosen = np.array([place.get(meant.get(x) or "", -1) for x in labels])[index]
    if unwanted := [x for x in meant if meant[x] == "leave_out"]:
        gone = np.isin(index, [labels.index(x) for x in unwanted])
        survey.leave_out(gone, f"'{column}' is {listed(map(repr, unwanted))}")


def _numbered(
    survey: Choices, column: str, numbers: list[str], chose: Array, modes: list[str]
) -> dict[str, str]:
    """Which number is which mode. People choose what they have, and lean to the quick and cheap."""
    appeal, absent = np.zeros((2, len(numbers), len(modes)))
    for own in survey.reading.variables:
        heading, mode, hint = own.heading, own.mode, own.hint
        if hint.sure and hint.role in (*RIDES, "cost", "available"):
            values, at = numbers_in(survey.head, heading)[0], modes.index(mode)
            has = values == 1 if hint.role == "available" else values > 0
            if hint.role != "cost":
                absent[:, at] += (chose & ~has).sum(axis=1)
            if hint.role != "available" and has.any() and values[has].std():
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
    if (
        "codes" in survey.interview.answers
        or absent[each, orders[0]].sum()
        or absent[each, orders[1]].sum() < 10
    ):
        text = f"'{column}' holds the numbers {listed(numbers, 8)}. Which mode is which?"
        options |= {"each": "Another order"}
        answer = survey.interview.ask(
            Question("codes", text, options, suggested=answer, cell=("", "chosen"), takes_any=True),
            column,
        )
    else:
        survey.interview.note(
            "Only one reading of the choice's numbers has everyone choose a mode that they have."
        )
    if answer in (None, "each"):
        return {}
    order = [survey.reading.mode_named(name) or "" for name in str(answer).split(",")]
    if "" in order or len(order) != len(numbers):
        raise InputError(f"'{answer}' does not answer 'codes'. Use one of: {listed(options, 30)}.")
    return dict(zip(numbers, order, strict=True))
