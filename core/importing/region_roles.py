"""Which matrix is which mode's trips, times, costs and distance."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError, listed
from ..tables.table import ErrorCells
from .headings import mode_family, words_of
from .interview import Interview, Question
from .region_files import Matrix
from .region_headings import OTHER, Reading, is_public, label_of, read_name
from .vocabulary import COSTS, ROLE_WORDS, ROLES, TIMES

RIDES = ("ride", "total_time")
USABLE = ("trips", *TIMES, "frequency", *COSTS, "distance")
_RIDE_WORDS = (*ROLE_WORDS["ride"].split(), *ROLE_WORDS["distance"].split())
_NONE = {"unused": ROLES["unused"]}


@dataclass(eq=False)
class Use:
    """A matrix and what it is taken for. With no mode, it is of all modes together."""

    matrix: Matrix
    reading: Reading
    role: str | None
    mode: str = ""
    unit: str = ""
    picked: bool = False
    lent_to: list[str] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return self.matrix.heading


def having(uses: Iterable[Use], *roles: str, mode: str | None = None) -> list[Use]:
    return [
        use
        for use in uses
        if use.role in roles and (mode is None or mode == use.mode or mode in use.lent_to)
    ]


def modes_of(uses: Iterable[Use], *roles: str) -> list[str]:
    found = (mode for use in having(uses, *roles) for mode in (use.mode, *use.lent_to))
    return [mode for mode in dict.fromkeys(found) if mode]


def proposed(matrices: list[Matrix], interview: Interview) -> list[Use]:
    """What the names propose and the values confirm. A strange matrix has no role yet."""
    uses = []
    for matrix in matrices:
        reading = read_name(matrix.name, matrix.context)
        use = Use(matrix, reading, reading.role, unit=reading.unit)
        if pick := interview.pick(matrix.heading):
            if pick.role not in (*USABLE, "unused"):
                raise InputError(
                    f"'{matrix.heading}' is a matrix, so it can be: {listed(USABLE, 20)} or unused."
                )
            use.role, use.mode, use.picked = pick.role, pick.mode, True
            use.unit = pick.unit or (reading.unit if pick.role == reading.role else "")
        if use.role == "unused":
            interview.skip(use.heading, "You left it out.")
        elif reading.why_not and not use.picked:
            interview.skip(use.heading, reading.why_not)
        elif use.role not in (*USABLE, None):
            interview.skip(use.heading, "A region's borrowed weights have no place for it.")
        else:
            uses.append(use)
    _name_modes(uses)
    _parts_of_a_total(uses, interview)
    _bare_modes(uses, interview)
    _strange_modes(uses, interview)
    return [use for use in uses if use.role != "unused"]


def _name_modes(uses: list[Use]) -> None:
    """'auto_time' and 'car_trips' are one mode; 'bus_trips' and 'coach_trips' are two."""
    own = [use for use in uses if not use.picked]
    spellings: dict[tuple[str | None, str | None], set[tuple[str, ...]]] = defaultdict(set)
    for use in own:
        if use.reading.mode and use.role in ("trips", "ride", None):
            spellings[use.reading.family, use.role].add(use.reading.mode)
    split = {family for (family, _), found in spellings.items() if len(found) > 1} | {None}
    labels: dict[object, str] = {}
    for use in sorted(own, key=lambda use: use.role not in ("trips", None)):
        if words := use.reading.mode:
            family = use.reading.family
            label = label_of(words, use.matrix.name)
            use.mode = labels.setdefault(words if family in split else family, label)
    # Strange words that come with both trips and a time are the name of a mode.
    strange = [use for use in own if not use.mode and use.reading.left_over]
    for words in {use.reading.left_over for use in having(strange, *RIDES)}:
        alike = [use for use in strange if use.reading.left_over == words]
        if having(alike, "trips", *COSTS):
            for use in alike:
                use.mode = label_of(words, alike[0].matrix.name)
    for use in uses:
        if use.picked and use.mode:
            known = [*labels.values(), *(other.mode for other in uses if other.mode)]
            same = [label for label in known if words_of(label) == words_of(use.mode)]
            use.mode = same[0]
        elif use.picked and use.role != "trips":
            words = use.reading.mode
            use.mode = labels.get(words) or labels.get(use.reading.family) or ""
            use.mode = use.mode or (label_of(words) if words else "")


def _parts_of_a_total(uses: list[Use], interview: Interview) -> None:
    """Columns with no role are trips if they add up to, or stay within, a total beside them."""
    totals = [
        u for u in uses if not u.mode and (u.role == "trips" or (u.reading.total and not u.role))
    ]
    for total in sorted(totals, key=lambda use: not use.reading.total):
        if total.role not in ("trips", None) or total.mode:
            continue
        others = [u for u in uses if u not in totals and u.matrix.source is total.matrix.source]
        beside = [u for u in others if u.role is None or (u.role == "trips" and u.mode)]
        # A mode's code may look like a unit or a currency, as M does for a motorbike.
        codes = [u for u in others if u not in beside and not u.picked and _is_code(u.matrix.name)]
        named = [use for use in beside if use.mode]
        tries = [(beside, True), *([(beside + codes, True)] if codes else []), (named, False)]
        for parts, exact in tries:
            if len(parts) < 2 or all(part.role for part in parts) or not _fit(parts, total, exact):
                continue
            for part in parts:
                part.unit = part.unit if part.role == "trips" else ""
                part.role, part.mode = "trips", part.mode or part.matrix.name
                part.reading = replace(part.reading, left_over=(), could_be=())
            total.role = "trips"
            for rival in totals if exact else ():
                if (
                    rival is not total
                    and rival.matrix.source is total.matrix.source
                    and not rival.picked
                ):
                    rival.role = "unused"
                    interview.skip(rival.heading, f"The modes add up to '{total.heading}' instead.")
            break
        else:
            if having(beside, "trips"):
                total.role = "trips"


def _is_code(name: str) -> bool:
    return all(len(word) <= 2 for word in words_of(name))


def _fit(parts: list[Use], total: Use, exact: bool) -> bool:
    try:
        whole = total.matrix.counts()
        rest = whole - sum(part.matrix.counts() for part in parts)
    except ErrorCells:  # named later, if the column is used
        return False
    slack = 0.02 * whole + (len(parts) / 2 if whole.max() > 50 else 0)
    return bool(((np.abs(rest) if exact else -rest) <= slack).all())


def _bare_modes(uses: list[Use], interview: Interview) -> None:
    """A matrix named only for its mode could hold anything."""
    bare = [use for use in uses if use.role is None and use.mode and not use.reading.left_over]
    bare = [use for use in bare if not use.reading.could_be]
    while bare:
        first = bare[0]
        alike = [
            use
            for use in bare
            if use.matrix.source is first.matrix.source
            or (not use.matrix.context and use.reading.words == first.reading.words)
        ]
        bare = [use for use in bare if use not in alike]
        names = [use.heading for use in alike]
        text = f"{listed(map(repr, names))}: the name gives only a mode. "
        text += f"{first.matrix.evidence} What is in it?"
        options = {role: ROLES[role] for role in ("trips", "ride", "cost", "distance")} | _NONE
        role = interview.ask(Question(f"role:{first.heading}", text, options), *names)
        for use in alike:
            use.role = role or "unused"
            if role == "unused":
                interview.skip(use.heading, "You left it out.")


def _strange_modes(uses: list[Use], interview: Interview) -> None:
    """In a file that holds only trips by mode, a strange column is likely another mode's."""
    for source in dict.fromkeys(use.matrix.source for use in having(uses, "trips") if use.mode):
        beside = [use for use in uses if use.matrix.source is source]
        strange = [u for u in beside if not (u.role or u.reading.total or u.reading.could_be)]
        if not strange or not all(u.role == "trips" and u.mode for u in beside if u.role):
            continue
        names = [use.heading for use in strange]
        text = f"{listed(map(repr, names), 12)}, beside trips by mode. {strange[0].matrix.evidence}"
        options = {"trips": "Trips, each by a mode of its own"} | _NONE
        role = interview.ask(
            Question(f"role:{names[0]}", f"{text} What is in it?", options), *names
        )
        for use in strange:
            use.role, use.mode = role or "unused", use.matrix.name
            use.reading = replace(use.reading, left_over=())
            if role == "unused":
                interview.skip(use.heading, "You left it out.")
    _share_strange_modes(uses)


def _share_strange_modes(uses: list[Use]) -> None:
    """Once a strange word is known for a mode, the other matrices that bear it are that mode's."""
    for mode in sorted(modes_of(uses, "trips"), key=len, reverse=True):
        for use in uses:
            bears = not use.mode and set(words_of(mode)) <= set(use.reading.left_over)
            if bears or words_of(use.mode) == words_of(mode):
                use.mode = mode


def find_among_strange(uses: list[Use], role: str, interview: Interview) -> None:
    """Before a file is asked for, see whether a matrix with a strange name is what is lacking."""
    strange = {use.heading: use for use in uses if use.role is None}
    if not 0 < len(strange) <= 30:
        return
    what = "today's trips" if role == "trips" else "travel times"
    text = f"No name says that it holds {what}. Does one of these?"
    options = {heading: f"{heading} ({use.matrix.span})" for heading, use in strange.items()}
    by_file: dict[object, list[Use]] = defaultdict(list)
    for use in strange.values() if role == "trips" else ():
        by_file[use.matrix.source].append(use)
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
            use.role, use.mode, use.picked = role, use.matrix.name * (not use.reading.total), True
        _share_strange_modes(uses)


def settled(uses: list[Use], interview: Interview) -> list[Use]:
    """Ask about what the names leave in doubt, and give each time and cost its mode."""
    uses = _doubtful(uses, interview)
    modes = modes_of(uses, "trips", *RIDES)
    _walk_to_the_stop(uses, interview)
    for use in uses:
        if not use.mode and use.role not in ("trips", "distance"):
            _whose(use, uses, modes, interview)
    return [use for use in uses if use.mode or use.role in ("trips", "distance")]


def _doubtful(uses: list[Use], interview: Interview) -> list[Use]:
    # Words that several modes' matrices share name a version, such as a scenario.
    shared = Counter(
        word for word, _ in {(w, use.mode) for use in uses for w in use.reading.left_over if use.role}
    )  # fmt: skip
    kept, doubts = [], []
    for use in uses:
        mode = words_of(use.mode)
        left = [w for w in use.reading.left_over if shared[w] < 2 and w not in mode]
        if use.picked or (use.role and not left):
            kept.append(use)
        elif use.role or use.reading.could_be or _may_be_the_fare(use, uses):
            doubts.append((use, left))
        else:
            interview.skip(use.heading, "Its name says nothing of trips, time or cost.")
    sure = {(use.mode, use.role) for use in kept}
    for use, left in doubts:
        if use.role == "trips" and not use.mode and not modes_of(kept, "trips"):
            kept.append(use)  # a version of the total, such as one purpose
            continue
        # Minutes alone do not make it a ride: it may be the wait.
        may_wait = use.mode and (is_public(use.reading.family) or not use.reading.family)
        named = not (may_wait and use.reading.words.isdisjoint(_RIDE_WORDS))
        if use.role in (*RIDES, "distance") and (use.mode, use.role) in sure and named:
            interview.skip(use.heading, f"'{' '.join(left)}' sets it apart from the plain one.")
            continue
        roles = [role for role in use.reading.could_be or [use.role or "cost"] if role in USABLE]
        if roles == ["ride"]:  # the word that is not known may be the one that says which time
            roles += ["walk", "wait", "headway"]
        options = {role: f"{ROLES[role]} {use.mode and 'of'} {use.mode}".strip() for role in roles}
        if use.role == "trips" and left:
            options["mode"] = "Trips by a mode of its own"
        text = (
            f"The name '{use.heading}' leaves its meaning open. {use.matrix.evidence} What is it?"
        )
        role = interview.ask(Question(f"role:{use.heading}", text, options | _NONE), use.heading)
        if role == "mode":
            role, use.mode = "trips", label_of((*words_of(use.mode), *left))
        if role == "unused":
            interview.skip(use.heading, "You left it out.")
        elif role:
            use.role = role
            kept.append(use)
    return [use for use in uses if use in kept]


def _may_be_the_fare(use: Use, uses: list[Use]) -> bool:
    """The one strange matrix of a public mode that has no fare."""
    own = [other for other in uses if other.mode == use.mode]
    alone = sum(other.role is None for other in own) == 1
    return is_public(use.reading.family) and alone and not having(own, "cost")


def _walk_to_the_stop(uses: list[Use], interview: Interview) -> None:
    """Beside a plain 'wait_time', 'walk_time' may be the walk to the stop and no mode at all."""
    if not any(not use.mode for use in having(uses, "wait", "headway")):
        return
    for use in having(uses, "ride"):
        if use.reading.family != "walk" or use.picked or having(uses, "trips", mode=use.mode):
            continue
        options = {"walk": "The walk to and from the stop", "ride": "Walking all the way"}
        text = f"Which walk is '{use.heading}'? {use.matrix.evidence}"
        role = interview.ask(Question(f"role:{use.heading}", text, options), use.heading)
        if role != "ride":
            use.role, use.mode = "walk", ""


def _whose(use: Use, uses: list[Use], modes: list[str], interview: Interview) -> None:
    role = str(use.role)
    roles = RIDES if role in RIDES and not use.reading.in_vehicle else (role,)
    if role == "ride" and use.reading.in_vehicle:
        taken = [other.mode for other in having(uses, "ride") if other.reading.in_vehicle]
    else:
        taken = [other.mode for other in having(uses, *roles) if other.reading.mode]
    free = [mode for mode in modes if (use.picked or mode not in taken) and mode.lower() != OTHER]
    transit = role in ("walk", "wait", "headway", "frequency", "out") or "fare" in use.reading.words
    if transit or (role == "ride" and "ivt" in use.reading.words):
        likely = [mode for mode in modes if is_public(mode_family(mode))]
    else:
        likely = [mode for mode in modes if mode_family(mode) == "car" and role in COSTS[1:]]
    if len(counted := [mode for mode in likely if mode in modes_of(uses, "trips")]) == 1:
        likely = counted
    timed = [mode for mode in likely if mode in modes_of(uses, *RIDES)] or likely
    if len(timed) == 1 and timed[0] in free:
        use.mode = timed[0]
        return
    if not modes or (role in RIDES and not modes_of(uses, "trips")):
        free += [mode for mode in ("Car", "Transit") if mode not in modes]
    options = {mode: mode for mode in free if mode in (likely or free)}
    if not options:
        interview.skip(use.heading, "It names no mode, and each has its own.")
        return
    if len(likely) > 1:
        options["public"] = "Every public mode"
    text = f"'{use.heading}' names no mode. {use.matrix.evidence} Whose is it?"
    answer = interview.ask(Question(f"mode:{use.heading}", text, options | _NONE), use.heading)
    if answer == "unused":
        interview.skip(use.heading, "You left it out.")
    elif answer == "public":
        use.mode, *use.lent_to = likely
    elif answer:
        use.mode = answer
