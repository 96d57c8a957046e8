"""From what each heading could be to what it is. One survivor is used; none or several is a doubt."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, listed
from ..study.vocabulary import mode_family
from .interview import Question
from .lexer import OTHER, is_public, words_of
from .roles import COSTS, RIDES, ROLES, TIMES, titled, units_for
from .variables import EACH, Reading, Variable, families, headings, quoted

SAID_SO = "You left it out."
ROW_NUMBER = "It only numbers the rows."
_UNUSED = titled("unused")
_ENOUGH = 30  # records, from which a handful of whole numbers looks like codes
_SHORTEST_TRIP = 3  # minutes


def apply_picks(reading: Reading) -> None:
    """Give each variable the role that she said, or else the one that its heading is sure of."""
    for own in reading.variables:
        if pick := reading.interview.pick(own.heading):
            if pick.role not in (*reading.roles, "unused"):
                raise InputError(
                    f"'{own.heading}' can be: {listed(reading.roles, 20)} or unused, not {pick.role}."
                )
            own.picked = True
            give_role(own, pick.role, pick.unit)
        elif own.hint.refusal:
            own.drop(own.hint.refusal)
        elif own.hint.role in reading.roles:
            give_role(own, str(own.hint.role))
        elif own.hint.role and (reading.of_pairs or own.hint.role == "transfers"):
            own.drop("The borrowed weights have no place for it.")
        else:
            own.is_stranger, own.why = True, "Its heading is not known as a time or a cost."


def give_role(variable: Variable, role: str, unit: str = "") -> None:
    """With her unit, or else the heading's if that suits the role."""
    if role == "unused":
        return variable.drop(SAID_SO)
    if unit and unit not in units_for(role):
        raise InputError(
            f"'{variable.heading}' cannot be {ROLES[role].label.lower()} in {unit}. "
            + (f"Use: {listed(units_for(role), 12)}." if units_for(role) else "Give no unit.")
        )
    variable.role, variable.unit, variable.why = role, unit or variable.hint.unit_as(role), ""
    return None


def settle_roles(reading: Reading) -> None:
    """Strike out the roles that the values rule out, and ask about what is left open."""
    # Words that several modes' matrices share name a version, such as a scenario.
    spread = {
        (word, own.mode) for own in reading.variables if own.role for word in own.hint.unknown
    }
    shared = Counter(word for word, _ in spread if reading.of_pairs)
    doubtful: dict[Variable, list[str]] = {}
    for own in reading.variables:
        if own.picked or not (own.role or own.is_stranger):
            continue
        has_digits = own.real.size or any(map(str.isdigit, "".join(own.examples)))
        if not (has_digits or reading.of_pairs or own.hint.sure or own.role == "available"):
            own.drop("It holds no numbers.")
        elif own.role:
            known = words_of(own.mode)
            left = [word for word in own.hint.unknown if shared[word] < 2 and word not in known]
            if left or _ruled_out(reading, own):
                doubtful[own] = left
        elif _confirmed(reading, own):
            give_role(own, own.hint.roles[0])
        elif {*own.hint.roles} & {*reading.roles} or _may_be_the_fare(reading, own):
            doubtful[own] = list(own.hint.unknown)
    plain = {(own.mode, own.role) for own in reading.variables if own.role and own not in doubtful}
    for own, left in list(doubtful.items()):
        if reading.of_pairs and _is_a_version(own, left, plain):
            del doubtful[own]
    _name_families(reading, doubtful)
    for family in families(own for own in doubtful if not own.picked).values():
        _ask_role(reading, family, doubtful[family[0]])


def _ruled_out(reading: Reading, variable: Variable) -> bool:
    """Whether its values cannot be the amount that its heading says."""
    values, role = variable.real, variable.role
    if role not in (*TIMES, *COSTS) or reading.of_pairs or not values.any():
        return False
    if role in RIDES and variable.unit and variable.typical * variable.factor < _SHORTEST_TRIP:
        return True
    distinct = np.unique(values)
    if values.size < _ENOUGH or len(distinct) < 2 or variable.unit or variable.hint.currency:
        return False
    codes = (
        len(distinct) <= 5 and np.isin(distinct, range(6)).all() and distinct.max() <= len(distinct)
    )
    return bool(distinct.tolist() == [0, 1] or (codes and not variable.hint.measured))


def _confirmed(reading: Reading, variable: Variable) -> bool:
    """A short form with one reading, and values to match. A survey's quick fit tests its sign."""
    hint = variable.hint
    if (
        reading.of_pairs
        or len(hint.roles) != 1
        or hint.unknown
        or hint.roles[0] not in reading.roles
    ):
        return False
    if hint.roles == ("transfers",):
        return bool(np.isin(variable.real, range(8)).mean() > 0.9)
    return variable.real.size >= _ENOUGH and bool((variable.real > 1).any())


def _may_be_the_fare(reading: Reading, variable: Variable) -> bool:
    """The one strange matrix of a public mode that has no fare."""
    alone = [own for own in reading.strangers if own.mode == variable.mode] == [variable]
    priced = reading.having("cost", mode=variable.mode)
    return reading.of_pairs and is_public(variable.hint.family) and alone and not priced


def _is_a_version(variable: Variable, left: list[str], plain: set[tuple[str, str]]) -> bool:
    """Settle a matrix whose strange words only set it apart from another, if they do."""
    if variable.role == "trips" and not variable.mode:  # of the total, such as one purpose
        return not any(mode and role == "trips" for mode, role in plain)
    family = variable.hint.family
    # Minutes alone do not make it a ride: it may be the wait.
    may_wait = (
        variable.mode and (is_public(family) or not family) and not variable.hint.says_dimension
    )
    if (
        variable.role in (*RIDES, "distance")
        and (variable.mode, variable.role) in plain
        and not may_wait
    ):
        variable.drop(f"'{' '.join(left)}' sets it apart from the plain one.")
        return True
    return False


def _name_families(reading: Reading, doubtful: dict[Variable, list[str]]) -> None:
    """Naming one column names the rest of its family, where they were unknown or in doubt."""
    for family in families(reading.variables).values():
        if said := next((own for own in family if own.picked and own.role), None):
            for own in family:
                if not own.picked and own.mode and (own in doubtful or own in reading.strangers):
                    give_role(own, said.role, said.unit)
                    own.picked, own.why = True, f"It is read as '{said.heading}' is."


def _ask_role(reading: Reading, family: list[Variable], left: list[str]) -> None:
    first = family[0]
    likely = [role for role in first.hint.roles if role in reading.roles]
    options = titled(*dict.fromkeys([*likely, *reading.roles]))
    if first.role == "trips" and left and reading.of_pairs:
        options["mode"] = "Trips by a mode of its own"
    question = Question(
        f"role:{first.heading if reading.of_pairs else first.name}",
        f"What is in {quoted(family)}? It holds {listed(first.examples)}.",
        options | _UNUSED,
        suggested=likely[0] if len(likely) == 1 and not _ruled_out(reading, first) else None,
        aliases=tuple(f"role:{heading}" for heading in headings(family)),
        cell=(first.mode if len(family) == 1 else EACH, next(iter(likely), "")),
    )
    answer = reading.interview.ask(question, *headings(family))
    for own in family:
        role, key = answer, f"role:{own.heading}"
        if key in reading.interview.answers and family[1:]:  # it has an answer of its own
            role = reading.interview.ask(replace(question, key=key, aliases=()))
        if role == "mode":
            own.mode = " ".join([*words_of(own.mode), *left]).capitalize()
        elif role:
            give_role(own, role)
        else:
            own.drop("")


def find_lacking(reading: Reading, role: str, keys: Sequence[str], what: str, none: str) -> bool:
    """Ask which strange family has a role that nothing has. False until she has said."""
    strange = families(own for own in reading.strangers if own.mode)
    options = {name: quoted(family) for name, family in strange.items()}
    text = f"No column was recognised as the {what}. Which is it?"
    question = Question(
        keys[0], text, options | {"none": none}, aliases=tuple(keys[1:]), cell=(EACH, role)
    )
    answer = reading.interview.ask(question)
    for own in strange.get(answer or "", ()):
        give_role(own, role)
    return answer is not None


def settle_owners(reading: Reading) -> None:
    """Give a mode to each time or cost whose heading names none."""
    modes = list(reading.modes) or reading.modes_having("trips", *RIDES)
    for own in reading.variables:
        if own.role and not own.mode and own.role not in ("trips", "distance"):
            _whose(reading, own, modes)


def _whose(reading: Reading, variable: Variable, modes: list[str]) -> None:
    role, words = variable.role, variable.hint.words
    in_vehicle = role == "ride" and variable.hint.has("in_vehicle")
    rivals = reading.having(*(RIDES if role in RIDES and not in_vehicle else (role,)))
    taken = [own.mode for own in rivals if own.hint.has("in_vehicle") or not in_vehicle]
    displaces = role in RIDES or reading.of_pairs
    free = [
        m
        for m in modes
        if (variable.picked or not displaces or m not in taken) and m.lower() != OTHER
    ]
    if role in ("walk", "wait", "headway", "frequency", "out") or {"fare", "ivt"} & words:
        likely = [mode for mode in modes if is_public(mode_family(mode))]
    else:
        likely = [mode for mode in modes if mode_family(mode) == "car" and role in COSTS[1:]]
    if len(counted := [mode for mode in likely if mode in reading.modes_having("trips")]) == 1:
        likely = counted
    timed = [mode for mode in likely if mode in reading.modes_having(*RIDES)] or likely
    if reading.of_pairs and len(timed) == 1 and timed[0] in free:
        variable.mode = timed[0]
        return None
    if reading.of_pairs and (not modes or (role in RIDES and not reading.modes_having("trips"))):
        free += [mode for mode in ("Car", "Transit") if mode not in modes]
    if not any(mode in (likely or free) for mode in free) and (displaces or not free):
        return variable.drop("It names no mode, and each has its own.")
    options = {mode: mode[:1].upper() + mode[1:] for mode in free}
    if len(likely) > 1:
        options["public"] = "Every public mode"
    question = Question(
        f"mode:{variable.heading}",
        f"'{variable.heading}' names no mode. {variable.evidence} Whose is it?",
        options | _UNUSED,
        suggested=timed[0] if len(timed) == 1 and timed[0] in free else None,
        cell=(EACH, role),
    )
    answer = reading.interview.ask(question, variable.heading)
    if answer == "public":
        variable.mode, *variable.lent_to = likely
    elif answer in (None, "unused"):
        variable.drop(SAID_SO if answer else "")
    else:
        variable.mode = str(answer)
    return None
