"""What a heading proposes: a role, a mode and a unit, and the words that it leaves over."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from ..study.schema import ModeKind
from . import vocabulary as known


def _by_word(table: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in reversed(table.items()) for word in words.split()}


_ROLE_OF, _UNIT_OF = _by_word(known.ROLE_WORDS), _by_word(known.UNIT_WORDS)
_CURRENCY_OF, _PERIOD_OF = _by_word(known.CURRENCIES), _by_word(known.PERIOD_WORDS)
_MODE_OF = _by_word({mode: words for mode, (_, words) in known.MODES.items()})
_FILLERS, _VETOES = frozenset(known.FILLERS.split()), frozenset(known.NOT_A_ROLE.split())
_UNIT_ROLES = {"minutes": "ride", "seconds": "ride", "hours": "ride", "cents": "cost"}
_THOUSANDS = re.compile(r"(?i)(?<!\d)1?,?000['’]?s\b|(\bx|×|\bin|(?<=[(\[])) ?1[,. ]?000\b")
_A_VEHICLE = re.compile(r"(?i)^(pax|passengers|persons|people)\s*(per|/|a)\s*(veh\.?|vehicle|car)$")
_UNIT_ROLES |= {"km": "distance", "metres": "distance", "miles": "distance", "percent": "share"}


@dataclass(frozen=True)
class Meaning:
    role: str | None = None
    unit: str = ""
    currency: str = ""
    left_over: tuple[str, ...] = ()  # with any, the role is in doubt
    vetoed_by: str = ""  # a word that makes it something else, such as "departure"
    could_be: tuple[str, ...] = ()  # the roles of an ambiguous short form
    total: bool = False

    @property
    def sure(self) -> bool:
        return self.role is not None and not (self.left_over or self.vetoed_by)


def words_of(text: str) -> list[str]:
    """'busTT2 (€)' as bus, tt, 2 and €. Accents go, in Latin script alone."""
    text = re.sub(r"(?i)co[2₂]e?", " carbon ", text).replace("%", " percent ").replace("ß", "ss")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " ", text)
    kept = []
    for letter in unicodedata.normalize("NFKD", text.casefold()):
        category = unicodedata.category(letter)
        if not "\u0300" <= letter <= "\u036f":
            kept.append(
                f" {letter} " if category == "Sc" else letter if category[0] in "LMN" else " "
            )
    return "".join(kept).split()


def currency_in(texts: Iterable[str]) -> str:
    """The one currency that these headings or cells show."""
    found = {
        "R$" if "R$" in text else _CURRENCY_OF.get(word)
        for text in texts
        for word in words_of(text)
    } - {None}
    if len(found) == 2:  # many currencies write $, so a code beside it says which
        found.discard("$")
    return str(found.pop()) if len(found) == 1 else ""


def period_in(texts: Iterable[str]) -> str | None:
    """Such as 'a year'."""
    found = {_PERIOD_OF.get(word) for text in texts for word in words_of(text)}
    return next((period for period in known.PERIOD_WORDS if period in found), None)


def read_heading(heading: str, without: Iterable[str] = ()) -> Meaning:
    """`without` holds the words that are already explained, such as those of a mode's name."""
    words = words_of(_THOUSANDS.sub(" thousands ", heading))
    for word in without:
        if word in words:
            words.remove(word)
    text = " ".join(words)
    rate = re.search(
        r"\bper (km|mile|litre|liter|hour|h|hr)\b|/\s*(km|h|hr|hour)\b", heading.lower()
    )
    unit = next((_UNIT_OF[word] for word in reversed(words) if word in _UNIT_OF), "")
    roles = {_ROLE_OF[word] for word in words if word in _ROLE_OF}
    role = next((role for role in known.ROLE_WORDS if role in roles), None)
    currency = currency_in([heading])
    if _A_VEHICLE.search(heading):
        return Meaning("occupancy")
    if {"walk", "wait"} <= roles or "out of vehicle" in text or "out vehicle" in text:
        role = "out"
    elif role == "ride" and {"total", "door"} & set(words):
        role = "total_time"
    elif role == "transfers" and ("ride" in roles or _UNIT_ROLES.get(unit) == "ride"):
        role = "wait"
    elif role == "chosen" and "id" in roles:
        role = "id"
    elif role == "frequency" and unit == "minutes":
        role = "headway"
    elif role in ("parking", "toll") and ("ride" in roles or unit == "minutes"):
        role = "out"  # the time that it takes
    elif role == "cost" and "running" in words and {"service", "daily", "day"} & set(words):
        role = "operating_cost"
    if role in (None, "trips", "mode") and unit in _UNIT_ROLES:
        role = "frequency" if rate and unit == "hours" else _UNIT_ROLES[unit]
    elif role in ("walk", "out") and _UNIT_ROLES.get(unit) == "distance":
        role = "distance"
    elif role in (None, "trips") and currency:
        role = "cost"
    elif (
        role == "cost"
        and {"running", "operation", "operations"} & set(words)
        and unit in known.MULTIPLES
    ):
        role = "operating_cost"
    # A service's cost may be for any period; a fare or a time may not.
    spans = _PERIOD_OF if role == "operating_cost" else ()
    explained = (_ROLE_OF, _UNIT_OF, _CURRENCY_OF, _FILLERS, spans, ("door", "running"))
    could_be = (
        ()
        if role and role != "ride"
        else next(
            (known.AMBIGUOUS[w] for w in words if w in known.AMBIGUOUS and (w != "at" or not role)),
            (),
        )
    )
    left = [
        word
        for word in words
        if not any(word in table for table in explained)
        and not (could_be and word in known.AMBIGUOUS)
        and not re.fullmatch(r"(19|20)\d\d", word)
    ]
    veto = next((word for word in left if word in _VETOES), "")
    if rate and role != "frequency":
        veto = rate[0].strip()
    if role == "distance" and roles & {"walk", "out"}:
        veto = "walking distance"
    return Meaning(
        None if could_be else role, unit, currency, tuple(left), veto, could_be, "total" in words
    )


def mode_family(label: str) -> str | None:
    """'City bus' and 'Autobús' are both a bus. None if the name is strange, or fits two."""
    found = {_MODE_OF[word] for word in words_of(label) if word in _MODE_OF}
    for general in ("transit", "car"):  # 'public bus' is a bus, and 'auto rickshaw' no car
        if len(found) > 1:
            found.discard(general)
    return found.pop() if len(found) == 1 else None


def unglued(heading: str) -> str:
    """'CARTIME' as 'car time': a strange word that is two known ones is taken apart."""

    def is_known(word: str) -> bool:
        return word in _MODE_OF or word in _ROLE_OF or word in _VETOES or word in _FILLERS

    def apart(word: str) -> str:
        cuts = (f"{word[:n]} {word[n:]}" for n in range(2, len(word) - 1))
        good = (c for c in cuts if all(map(is_known, c.split())) and set(c.split()) - _FILLERS)
        return word if is_known(word) or word in _UNIT_OF or len(word) < 5 else next(good, word)

    words = words_of(heading)
    parts = list(map(apart, words))
    return heading if parts == words else " ".join(parts)


def kind_of(label: str) -> ModeKind | None:
    if (whole := "".join(words_of(label))) in _MODE_OF:  # a water taxi is no taxi
        return known.MODES[_MODE_OF[whole]][0]
    kinds = {known.MODES[_MODE_OF[word]][0] for word in words_of(label) if word in _MODE_OF}
    return kinds.pop() if len(kinds) == 1 else None


def mode_in(heading: str, labels: Iterable[str]) -> tuple[str | None, Meaning]:
    """Which of these modes a heading is about, and what the rest of it proposes.

    The longest match wins, then a name before a synonym, and walking last: bus_walk is the bus's.
    """
    words, matches = words_of(heading), []
    for label in labels:
        own, family = words_of(label), mode_family(label)
        if own and all(word in words for word in own):
            matches.append(((family != "walk", len(own), True), label, own))
        elif alike := [word for word in words if family and _MODE_OF.get(word) == family]:
            matches.append(((family != "walk", 1, alike[0] in own), label, alike[:1]))
    matches.sort(key=lambda match: match[0], reverse=True)
    if not matches or (len(matches) > 1 and matches[0][0] == matches[1][0]):
        return None, read_heading(heading)
    return matches[0][1], read_heading(heading, matches[0][2])
