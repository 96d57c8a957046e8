"""The modes in a wide survey's headings. Structure comes before vocabulary.

Headings that differ in one part, as TVJ1 and TVJ2 do, are one quantity for several modes.
"""

import re
from collections import defaultdict

from .... import limits
from ....errors import InputError, listed
from ....study.vocabulary import kind_of, mode_family
from ...lexer import mode_called, mode_in, plain, read_heading, without, words_of
from ...modes import label_of
from ...roles import RIDES
from ...variables import Mode
from .choices import QUALITIES, Choices, SurveyColumn


def modes_in_headings(survey: Choices) -> list[str]:
    """The parts of the headings that stand for modes, and any that she has named besides."""
    found = _beside_known_words(survey)
    found = found if len(found) > 1 else _by_structure(survey) or found
    modes = {plain(name): name for name in found}
    for heading in survey.table.columns:
        pick = survey.interview.pick(heading)
        if pick and pick.mode and not _renames(survey, heading, pick.mode, found):
            known = mode_called(pick.mode, found) if mode_family(pick.mode) else None
            same = (
                known
                and mode_family(known) == mode_family(pick.mode)
                and len(words_of(pick.mode)) == 1
            )
            modes.setdefault(plain(known if known and same else pick.mode), pick.mode)
    return list(modes.values())


def _beside_known_words(survey: Choices) -> list[str]:
    """The names that stand beside a time or a cost: 'car' in car_time, and '2' in tt2."""
    roles: dict[str, set[str]] = defaultdict(set)
    for heading, words in survey.words.items():
        if (pick := survey.interview.pick(heading)) and pick.role == "unused":
            continue
        named, whole = [word for word in words if mode_family(word)], read_heading(heading, words)
        named = [word for word in named if mode_family(word) != "walk"] or named[:1]
        letter = [word for word in words[-1:] if len(word) == 1 and word in "abcdef"]
        stem = named or [word for word in whole.unknown if word not in named] or letter
        hint = read_heading(heading, without(words, stem))
        if stem and not (hint.refusal or whole.refusal):
            roles[" ".join(stem)] |= {*hint.roles[:1]} & {*QUALITIES, "available"}
    return [
        stem
        for stem, has in roles.items()
        if has & {*RIDES, "cost"} and (kind_of(stem) or len(has) > 1 or len(stem) == 1)
    ]


def _by_structure(survey: Choices) -> list[str]:
    """The parts that the most families of numeric columns share, whatever the words mean."""
    parts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for heading, words in survey.words.items():
        if len(words) > 1 and len(survey.labels[heading]) > 2 and survey.head.is_numeric(heading):
            for place, word in enumerate(words):
                parts[(*words[:place], "", *words[place + 1 :])].append(word)
    found = [own for own in parts.values() if 1 < len(own) <= limits.MODES]
    cells = [{*map(plain, own)} for own in survey.labels.values() if len(own) <= limits.MODES]

    def evidence(own: list[str]) -> tuple[bool, bool, int]:
        """Some column's values are those parts; they look like modes; many headings have them."""
        alike = all(word.isdigit() or len(word) == 1 or mode_family(word) for word in own)
        return (
            {*own} in cells,
            bool(alike),
            sum(len(other) for other in found if {*other} <= {*own}),
        )

    best = max(found, key=evidence, default=[])
    chosen_among, alike, headings = evidence(best)
    return best if chosen_among or (alike and headings >= 2 * len(best)) else []


def _mode_of(survey: Choices, heading: str, modes: list[str]) -> tuple[str | None, list[str]]:
    """A heading's mode, and its other words. In Q2_1 it is the number that runs over the modes."""
    words = survey.words[heading]
    places = [place for place, word in enumerate(words) if word.isdigit() and word in modes]
    if len(places) < 2:
        return mode_in(words, modes)
    alike = [own for own in survey.words.values() if len(own) == len(words)]
    at = max(reversed(places), key=lambda place: len({own[place] for own in alike} & {*modes}))
    return words[at], [*words[:at], *words[at + 1 :]]


def _renames(survey: Choices, heading: str, name: str, modes: list[str]) -> str | None:
    """The meaningless part, such as '1', that her name for this column's mode stands for."""
    stem = _mode_of(survey, heading, modes)[0]
    return stem if stem and not mode_family(stem) and plain(name) not in map(plain, modes) else None


def with_labelled(survey: Choices, modes: list[str], column: str) -> list[str]:
    """With the modes that only the choices name, whose headings are in words that are not known."""
    labels = {plain(x): x for x in survey.table.codes(column)[1] if x and not re.match(r"-\d", x)}
    free = [{*survey.words[heading]} for heading in survey.free()]
    return modes + [
        label
        for key, label in labels.items()
        if any({*key.split()} < words for words in free)
        and key not in map(plain, modes)
        and (" " in key or not mode_called(label, modes))
        and not (key.isdigit() and modes[1:])
    ]


def hand_over(survey: Choices, modes: list[str]) -> None:
    """Make a variable of each column that is about a mode, and a mode of each that has one."""
    reading, interview, names = survey.reading, survey.interview, dict[str, str]()
    for heading in survey.free():
        pick = interview.pick(heading)
        if pick and pick.mode and (stem := _renames(survey, heading, pick.mode, modes)):
            names.setdefault(stem, pick.mode)
    for stem in modes:
        said = interview.answers.get(f"label:{stem}", "leave_out")
        if said != "leave_out" and plain(said) not in map(plain, [*modes, *names.values()]):
            names.setdefault(stem, said)
    reading.modes = {mode: Mode(label_of(names.get(mode, mode))) for mode in modes}
    for heading in survey.free():
        pick, (mode, rest) = interview.pick(heading), _mode_of(survey, heading, modes)
        name = " ".join(rest) if mode else plain(heading)
        if pick and pick.mode:
            mode = reading.mode_named(pick.mode) or mode_called(pick.mode, modes)
            if mode is None:
                raise InputError(
                    f"'{heading}': there is no mode '{pick.mode}'. Use {listed(modes)}."
                )
        if mode and (not pick or pick.role in (*reading.roles, "unused")):
            hint = read_heading(heading, rest)
            reading.variables.append(
                SurveyColumn(heading, hint, name or heading, mode, choices=survey)
            )
    described = {own.mode for own in reading.variables}
    reading.modes = {name: mode for name, mode in reading.modes.items() if name in described}
