"""Which mode each matrix is about, and the matrices whose names say nothing more."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ....errors import listed
from ....tables.table import ErrorCells
from ...candidates import give_role
from ...interview import Interview, Question
from ...lexer import words_of
from ...roles import COSTS, RIDES, titled
from ...variables import among, modes_of
from .files import Matrix

LEFT_OUT = "You left its mode out."


def name_modes(matrices: list[Matrix], interview: Interview) -> None:
    """Give each matrix its mode, as far as the names and her picks say."""
    uses = [own for own in matrices if own.role or own.is_stranger]
    for own in uses:
        if pick := interview.pick(own.heading):
            own.mode = pick.mode
    _name_modes(uses)
    _parts_of_a_total(uses)
    _bare_modes(uses, interview)
    _strange_modes(uses, interview)
    _walk_to_the_stop(uses, interview)
    _rename(uses, interview)


def _rename(uses: list[Matrix], interview: Interview) -> None:
    for own in uses:
        key = interview.about("label", own.mode) if own.mode else None
        if key and interview.answers[key] == "leave_out":
            if own.role != "trips":  # its trips must first be taken from any total
                own.drop(LEFT_OUT)
        elif key:
            own.mode = interview.answers[key]


def label_of(mode: tuple[str, ...], name: str = "") -> str:
    """A mode's words as they are shown, with the accents that `name` gives them."""
    spelled = {" ".join(words_of(word)): word for word in re.findall(r"[^\W\d_]+", name.lower())}
    text = " ".join(spelled.get(word, word) for word in mode)
    short = mode[0] in ("sov", "hov", "pt", "ov", "miv")
    return text.upper() if short or not re.search("[aeiouy]", "".join(mode)) else text.capitalize()


def _name_modes(uses: list[Matrix]) -> None:
    """'auto_time' and 'car_trips' are one mode; 'bus_trips' and 'coach_trips' are two."""
    own = [use for use in uses if not use.picked]
    spellings: dict[tuple[str | None, str], set[tuple[str, ...]]] = defaultdict(set)
    for use in own:
        if use.hint.mode and use.role in ("trips", "ride", ""):
            spellings[use.hint.family, use.role].add(use.hint.mode)
    split = {family for (family, _), found in spellings.items() if len(found) > 1} | {None}
    labels: dict[object, str] = {}
    for use in sorted(own, key=lambda use: use.role not in ("trips", "")):
        if words := use.hint.mode:
            family = use.hint.family
            label = label_of(words, use.stored_as)
            use.mode = labels.setdefault(words if family in split else family, label)
    # Strange words that come with both trips and a time are the name of a mode.
    strange = [use for use in own if not use.mode and use.hint.unknown]
    for words in {use.hint.unknown for use in among(strange, *RIDES)}:
        alike = [use for use in strange if use.hint.unknown == words]
        if among(alike, "trips", *COSTS):
            for use in alike:
                use.mode = label_of(words, alike[0].stored_as)
    for use in uses:
        if use.picked and use.mode:
            known = [*labels.values(), *(other.mode for other in uses if other.mode)]
            same = [label for label in known if words_of(label) == words_of(use.mode)]
            use.mode = same[0]
        elif use.picked and use.role != "trips":
            words = use.hint.mode
            use.mode = labels.get(words) or labels.get(use.hint.family) or ""
            use.mode = use.mode or (label_of(words) if words else "")


def _parts_of_a_total(uses: list[Matrix]) -> None:
    """Columns with no role are trips if they add up to, or stay within, a total beside them."""
    totals = [
        u
        for u in uses
        if not u.mode and (u.role == "trips" or (u.hint.has("total") and not u.role))
    ]
    for total in sorted(totals, key=lambda use: not use.hint.has("total")):
        if total.mode or not (total.role or total.is_stranger):  # settled by an earlier total
            continue
        others = [u for u in uses if u is not total and u.source is total.source]
        others = [u for u in others if u not in totals or u.hint.unknown]
        beside = [u for u in others if u.role in ("", "trips")]
        # A mode's code may look like a unit or a currency, as M does for a motorbike.
        codes = [u for u in others if u not in beside and not u.picked and _is_code(u.name)]
        named = [use for use in beside if use.mode]
        tries = [(beside, True), *([(beside + codes, True)] if codes else []), (named, False)]
        for parts, exact in tries:
            if (
                len(parts) < 2
                or all(part.role and part.mode for part in parts)
                or not _fit(parts, total, exact)
            ):
                continue
            for part in parts:
                part.unit = part.unit if part.role == "trips" else ""
                part.role, part.mode, part.why = "trips", part.mode or part.stored_as, ""
                part.hint = replace(part.hint, unknown=())
            total.role = "trips"
            for rival in totals if exact else ():
                if (
                    rival not in (total, *parts)
                    and rival.source is total.source
                    and not rival.picked
                ):
                    rival.drop(f"The modes add up to '{total.heading}' instead.")
            break
        else:
            if among(beside, "trips"):
                total.role = "trips"


def _is_code(name: str) -> bool:
    return all(len(word) <= 2 for word in words_of(name))


def _fit(parts: list[Matrix], total: Matrix, exact: bool) -> bool:
    try:
        # A suppressed count is unknown, so its pairs prove nothing.
        known = np.all([~(own.values() < 0) for own in (*parts, total)], axis=0)
        whole = total.counts()
        rest = whole - sum(part.counts() for part in parts)
    except ErrorCells:  # named later, if the column is used
        return False
    slack = 0.02 * whole + (len(parts) / 2 if whole.max() > 50 else 0)
    return bool(((np.abs(rest) if exact else -rest) <= slack)[known].all() and known.any())


def _bare_modes(uses: list[Matrix], interview: Interview) -> None:
    """A matrix named only for its mode could hold anything."""
    bare = [use for use in uses if not use.role and use.mode and not use.hint.unknown]
    bare = [use for use in bare if not use.hint.roles]
    while bare:
        first = bare[0]
        alike = [
            use
            for use in bare
            if use.source is first.source
            or (not use.context and use.hint.words == first.hint.words)
        ]
        bare = [use for use in bare if use not in alike]
        names = [use.heading for use in alike]
        text = f"{listed(map(repr, names))}: the name gives only a mode. "
        text += f"{first.evidence} What is in it?"
        options = titled("trips", "ride", "cost", "distance", "unused")
        role = interview.ask(Question(f"role:{first.heading}", text, options), *names)
        for use in alike:
            give_role(use, role) if role else use.drop("")


def _strange_modes(uses: list[Matrix], interview: Interview) -> None:
    """In a file that holds only trips by mode, a strange column is likely another mode's."""
    for source in dict.fromkeys(use.source for use in among(uses, "trips") if use.mode):
        beside = [use for use in uses if use.source is source]
        strange = [
            u
            for u in beside
            if u.is_stranger and not (u.role or u.hint.has("total") or u.hint.roles)
        ]
        if not strange or not all(u.role == "trips" and u.mode for u in beside if u.role):
            continue
        names = [use.heading for use in strange]
        text = f"{listed(map(repr, names), 12)}, beside trips by mode. {strange[0].evidence}"
        options = {"trips": "Trips, each by a mode of its own"} | titled("unused")
        role = interview.ask(
            Question(f"role:{names[0]}", f"{text} What is in it?", options), *names
        )
        for use in strange:
            give_role(use, role) if role else use.drop("")
            use.mode, use.hint = use.stored_as, replace(use.hint, unknown=())
    _share_strange_modes(uses)


def _share_strange_modes(uses: list[Matrix]) -> None:
    """Once a strange word is known for a mode, the other matrices that bear it are that mode's."""
    for mode in sorted(modes_of(uses, "trips"), key=len, reverse=True):
        for use in uses:
            bears = not use.mode and set(words_of(mode)) <= set(use.hint.unknown)
            if bears or words_of(use.mode) == words_of(mode):
                use.mode = mode


def find_among_strange(uses: list[Matrix], role: str, interview: Interview) -> None:
    """Before a file is asked for, see whether a matrix with a strange name is what is lacking."""
    strange = {use.heading: use for use in uses if use.is_stranger and not use.role}
    if not 0 < len(strange) <= 30:
        return
    what = "today's trips" if role == "trips" else "travel times"
    text = f"No name says that it holds {what}. Does one of these?"
    options = {heading: f"{heading} ({use.span})" for heading, use in strange.items()}
    by_file: dict[object, list[Matrix]] = defaultdict(list)
    for use in strange.values() if role == "trips" else ():
        by_file[use.source].append(use)
    together = {f"each:{own[0].heading}": own for own in by_file.values() if len(own) > 1}
    each = {
        key: f"{listed((use.heading for use in own), 8)}: each holds a mode's trips"
        for key, own in together.items()
    }
    options = each | options | {"none": "None of them"}
    answer = interview.ask(Question(f"holds:{role}", text, options))
    if answer in strange:
        strange[answer].role, strange[answer].picked = role, True
    elif answer in together:
        for use in together[answer]:
            use.role, use.mode, use.picked = role, use.stored_as * (not use.hint.has("total")), True
        _share_strange_modes(uses)


def _walk_to_the_stop(uses: list[Matrix], interview: Interview) -> None:
    """Beside a plain 'wait_time', 'walk_time' may be the walk to the stop and no mode at all."""
    if not any(not use.mode for use in among(uses, "wait", "headway")):
        return
    for use in among(uses, "ride"):
        if use.hint.family != "walk" or use.picked or among(uses, "trips", mode=use.mode):
            continue
        options = {"walk": "The walk to and from the stop", "ride": "Walking all the way"}
        text = f"Which walk is '{use.heading}'? {use.evidence}"
        role = interview.ask(Question(f"role:{use.heading}", text, options), use.heading)
        if role != "ride":
            use.role, use.mode = "walk", ""
