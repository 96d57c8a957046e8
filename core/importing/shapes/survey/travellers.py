"""A survey's columns that are of the traveller: her weight, her id, and which rows are real."""

import numpy as np

from ....study.expressions import column_formula
from ....study.vocabulary import listed_as
from ...interview import Question
from ...lexer import Hint, plain, read_heading
from ...variables import EACH
from .choices import Choices, SurveyColumn, numbers_in

_OF_SOME_MODE = ("parking", "toll", "wait", "headway", "cost")
_PEOPLE = 10  # fewer different values are a group, and no id


def read_travellers(survey: Choices) -> None:
    """Settle each column that tells no mode from another."""
    for heading in survey.free():
        _of_the_traveller(survey, heading, survey.hints[heading])
    if not _names_people(survey):
        _ask_about_runs(survey)


def _names_people(survey: Choices) -> bool:
    return any(column.role == "person" for column in survey.interview.columns.values())


def _of_the_traveller(survey: Choices, heading: str, hint: Hint) -> None:
    interview, role, labels = survey.interview, hint.role, survey.labels[heading]
    pick = interview.pick(heading)
    unowned = hint.sure and role in _OF_SOME_MODE and not survey.rows
    if pick and role == "unused":
        interview.skip(heading, "You left it out.")
    elif "weight" in hint.roles:
        read_weight(survey, heading, hint)
    elif _may_be_weight(survey, heading):
        read_weight(survey, heading, Hint(refusal=hint.refusal))
    elif role in ("person", "id") and (hint.sure or "id" in hint.words):
        index, ids = survey.head.codes(heading)
        shared = len(ids) < 0.75 * len(index) / max(1.0, len(survey.table) / survey.size)
        if (
            role == "person"
            if pick
            else shared and len(ids) >= _PEOPLE and not _names_people(survey)
        ):
            interview.use(heading, "person", why="Each person made several choices.")
        else:
            interview.skip(heading, "An id that the model does not need.")
    elif len(labels) == 2 and {*map(plain, [heading, *labels])} & listed_as("stated"):
        _stated_or_revealed(survey, heading, labels)
    elif (
        unowned
        or (pick and role in survey.reading.roles)
        or (role == "distance" and hint.sure and hint.unit)
    ):
        mode = EACH if role == "distance" else ""
        column = SurveyColumn(heading, read_heading(heading), plain(heading), mode, choices=survey)
        survey.reading.variables.append(column)
    else:
        interview.skip(heading, "It does not tell one mode from another.")


def _ask_about_runs(survey: Choices) -> None:
    """A column whose every value comes in one run of rows is likely a person's id, whatever its name."""
    choices = len(survey.head) * survey.size / len(survey.table)
    for heading, fate in list(survey.interview.columns.items()):
        hint = survey.hints.get(heading)
        if (
            fate.status != "not used"
            or not hint
            or hint.refusal
            or hint.measured
            or hint.role == "unused"
        ):
            continue
        index, values = survey.head.codes(heading)
        if not _PEOPLE <= len(values) <= choices / 1.8 or np.count_nonzero(np.diff(index)) >= len(
            values
        ):
            continue
        text = f"'{heading}' stays the same over runs of choices. Is it the person who made them?"
        options = {"yes": "Yes, one person's choices", "no": "No"}
        answer = survey.interview.ask(
            Question(f"person:{heading}", text, options, cell=("", "person")), heading
        )
        if answer == "yes":
            survey.interview.use(heading, "person", why="Each person made several choices.")
        if answer != "no":
            return


def _may_be_weight(survey: Choices, heading: str) -> bool:
    """A hint in the heading, or values that were scaled to a mean of 1."""
    known = any(m.role == "weight" and not m.refusal for m in survey.hints.values())
    if known or survey.weight or survey.interview.pick(heading) or len(survey.labels[heading]) < 2:
        return False
    words = survey.words[heading]
    in_part = any(
        part in word or word.endswith("wt") for part in listed_as("weight_parts") for word in words
    )
    if in_part or not listed_as("weight_words").isdisjoint(words):
        return True
    if survey.hints[heading].roles:
        return False
    values = numbers_in(survey.head, heading)[0]
    return bool(values.min() > 0 and (values < 1).any() and abs(values.mean() - 1) < 0.02)


def read_weight(survey: Choices, heading: str, hint: Hint) -> None:
    interview, values = survey.interview, numbers_in(survey.head, heading)[0]
    if not (values > 0).any() or hint.refusal or listed_as("body") & {*survey.words[heading]}:
        interview.skip(heading, "It is no sampling weight.")
        return
    picked = survey.picked("weight")
    rivals = [h for h, m in survey.hints.items() if m.role == "weight" and not m.refusal]
    answer: str | None = picked[0] if picked else heading
    if not picked and (not hint.sure or len(rivals) > 1):
        text = (
            f"'{heading}' runs from {np.nanmin(values):g} to {np.nanmax(values):g}. Is there a "
            "sampling weight, which says how many trips a row stands for?"
        )
        options = {h: f"Yes, '{h}'" for h in rivals or [heading]} | {"none": "No"}
        answer = interview.ask(
            Question("weight" if rivals else f"weight:{heading}", text, options), heading
        )
    if answer == heading:
        survey.weight = heading
        interview.use(heading, "weight")
    elif answer:
        interview.skip(heading, "It is not the sampling weight.")


def _stated_or_revealed(survey: Choices, heading: str, labels: list[str]) -> None:
    """Real and imagined choices differ in scale, so pooling them is hers to decide."""
    interview = survey.interview
    flags = [
        h
        for h in survey.labels
        if plain(h) in listed_as("stated") and set(survey.labels[h]) == {"0", "1"}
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
        kept = survey.by_choice(survey.table.matches(heading, label)) == 1
        column = column_formula(heading)
        survey.leave_out(
            ~kept, f"'{heading}' is not {label}", f'{column} != "" and {column} == {label!r}'
        )
        interview.use(heading, "", why=f"Only rows where it is {label} are read.")
    elif answer:
        interview.skip(heading, "")
