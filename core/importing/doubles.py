"""Columns that look alike: pieces to add up, a total beside its pieces, or versions to pick from."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..arrays import Array
from ..errors import listed
from .interview import Question
from .roles import COSTS, OUTSIDE, RIDES, ROLES
from .variables import EACH, Reading, Variable, headings, quoted

_PLAIN_WORDS = {"walk", "time", "min", "minutes", "wait", "trips"}


def settle_doubles(reading: Reading) -> None:
    """Afterwards, the variables that share a mode and a role are meant to be added up."""
    modes = [*dict.fromkeys(own.mode for own in reading.variables if own.role)]
    for mode in modes if not reading.of_pairs else ():
        _drop_sums(reading, mode)
    groups: dict[tuple[str, str], list[Variable]] = defaultdict(list)
    for own in sorted(reading.variables, key=lambda own: own.role != "trips"):
        if ROLES[own.role or "unused"].dimension or own.role == "occupancy":
            groups[own.mode, "ride" if own.role in RIDES else own.role].append(own)
    chosen: list[frozenset[str]] = []  # a version that she has picked holds for other matrices too
    for group in groups.values():
        group = _best_named(reading, group)
        if len(group) > 1 and not all(own.picked for own in group):
            _one_version(reading, group, chosen)


def _drop_sums(reading: Reading, mode: str) -> None:
    """A cost or time that is the sum of its neighbours would be counted twice."""
    for roles in (COSTS, (*RIDES, *OUTSIDE)):
        while found := _sum_among([own for own in reading.having(*roles) if own.mode == mode]):
            whole, parts = found
            if roles is COSTS and mode != EACH:
                _drop(parts, f"It is part of '{whole.heading}'.")
            elif whole.role in RIDES and not any(part.role in RIDES for part in parts):
                break
            else:
                _drop([whole], f"It is the sum of {quoted(parts)}.")


def _sum_among(members: Sequence[Variable]) -> tuple[Variable, Sequence[Variable]] | None:
    if len(members) < 3:
        return None
    values = {
        own: np.nan_to_num(own.sample()) * own.factor for own in members[:8] if not own.picked
    }
    values = {own: sample for own, sample in values.items() if sample.any()}
    for whole, total in values.items():
        others = [own for own in values if own is not whole]
        for parts in (c for size in range(len(others), 1, -1) for c in combinations(others, size)):
            if is_sum(total, [values[part] for part in parts]):
                return whole, parts
    return None


def is_sum(total: Array, parts: Sequence[Array]) -> bool:
    """Whether nearly every record that has them all adds up, rounding apart."""
    summed = sum(parts[1:], parts[0])
    rows = ((total != 0) | (summed != 0)) & np.isfinite(total + summed)
    return bool(rows.any() and np.isclose(total, summed, rtol=0.03)[rows].mean() > 0.95)


def _drop(variables: Sequence[Variable], why: str) -> None:
    for own in variables:
        own.drop(why)


def _best_named(reading: Reading, group: list[Variable]) -> list[Variable]:
    """Those that are left once her pick, or a plainer name, has settled what it can."""

    def prefer(better: list[Variable], why: str) -> list[Variable]:
        if better:
            _drop([own for own in group if own not in better], why.format(quoted(better)))
        return better or group

    role, picked = group[0].role, [own for own in group if own.picked]
    if picked and ROLES[role].adds_up:
        # What she names is added to the rest. It replaces only another version of itself.
        plain = [own.hint.words - own.hint.has("versions") for own in picked]
        rest = [own for own in group if own.hint.words - own.hint.has("versions") not in plain]
        prefer(
            [*picked, *(own for own in rest if not own.picked)], "You picked another version of it."
        )
        return [own for own in rest if not own.picked]
    if picked:
        return prefer(picked, "You picked {} in its place.")
    if role in RIDES:
        rides = [own for own in group if own.role == "ride"]
        inside = [own for own in rides if own.hint.has("in_vehicle") and reading.of_pairs]
        return prefer(inside or rides, "The time in the vehicle is {}.")
    if role != "trips" and reading.of_pairs:
        return prefer([own for own in group if own.hint.has("total")], "It is a part of {}.")
    return group


def _are_pieces(reading: Reading, group: list[Variable]) -> bool:
    """Whether they plainly add up, such as the walks to and from a stop."""
    role, pieces = group[0].role, [own.hint.has("pieces") for own in group]
    if not ROLES[role].adds_up or any(own.hint.has("total") for own in group):
        return False
    if reading.of_pairs:
        # A plain 'wait' beside 'transfer wait' could be the first wait or the whole.
        rest = {own.hint.words - _PLAIN_WORDS - own.hint.has("pieces") for own in group}
        return role != "cost" and all(pieces) and len({*pieces}) == len(pieces) and len(rest) == 1
    if role == "cost":  # fuel for some modes and a fare for others
        return not (np.sum([own.sample() > 0 for own in group], axis=0) > 1).any()
    return len({own.hint.has("versions") for own in group}) == 1


def _one_version(reading: Reading, group: list[Variable], chosen: list[frozenset[str]]) -> None:
    role, interview = group[0].role, reading.interview
    if role == "trips" and not group[0].mode:
        first = group[0].sample()
        if all(np.array_equal(own.sample(), first, equal_nan=True) for own in group[1:]):
            return _drop(group[1:], f"It is the same as '{group[0].heading}'.")
    if _are_pieces(reading, group):
        return None
    names, tags = _told_apart(group) if reading.of_pairs else ([own.name for own in group], [])
    answer = next((name for name, tag in zip(names, tags, strict=False) if tag in chosen), None)
    add = "all" if reading.of_pairs else "sum"
    if answer is None:
        question = _which(reading, group, names, add)
        earlier = interview.open.get(question.key) or interview.answered.get(question.key)
        answer = interview.ask(earlier or question, *headings(group))
        if answer == add and add not in question.options:  # trips add up, but not their times
            own = Question(
                f"{question.key}:{role}", question.text, question.options, cell=question.cell
            )
            answer = interview.ask(own, *headings(group))
        chosen += [tag for name, tag in zip(names, tags, strict=False) if name == answer and tag]
    if answer not in (None, add):
        others = [own for own, name in zip(group, names, strict=True) if name != answer]
        _drop(others, f"'{answer}' is used instead.")
    return None


def _told_apart(group: list[Variable]) -> tuple[list[str], list[frozenset[str]]]:
    """Each matrix's version, such as "am", as a name and as its words."""
    pieces = [own.hint.has("pieces") for own in group]
    in_pieces = group[0].role in ("walk", "wait", "toll") and all(pieces) and len({*pieces}) > 1
    words = [
        own.hint.words - ((_PLAIN_WORDS | own.hint.has("pieces")) if in_pieces else set())
        for own in group
    ]
    tags = [own - frozenset.intersection(*words) for own in words]
    names = [" ".join(sorted(tag)) for tag in tags]
    if not all(names) or len(set(zip(names, pieces, strict=True))) < len(group):
        return headings(group), [frozenset()] * len(group)
    return names, tags


def _which(reading: Reading, group: list[Variable], names: list[str], add: str) -> Question:
    role, mode = group[0].role, group[0].mode
    options = {name: f"Only {name}" for name in sorted(names)}
    # Trips for work and for leisure add up, but their fares do not.
    one_version = len({own.hint.has("versions") for own in group}) == 1
    if role == "trips" or not reading.of_pairs or (one_version and ROLES[role].adds_up):
        options[add] = "Add them up"
    keys = [f"which:{'+'.join(names)}", f"which:{role}"]
    if reading.of_pairs:
        keys = [f"{'trips' if role == 'trips' else 'which'}:{'/'.join(sorted(set(names)))}"]
    whose = f" for {mode}" * (mode not in ("", EACH))
    text = (
        f"{listed(map(repr, headings(group)))} each look like {ROLES[role].label.lower()}{whose}."
    )
    return Question(
        keys[0],
        f"{text} Which counts?",
        options,
        aliases=tuple(keys[1:]),
        cell=(mode or EACH, role),
    )
