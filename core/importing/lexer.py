"""The one lexer: every role that a heading could be, with its mode, unit and period."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from ..study.vocabulary import listed_as, mode_family, split_words, vocabulary
from .roles import RIDES, ROLES, UNITS, units_for

OTHER = "other"  # the mode that is all the rest
# The roles that a topic may have. What the heading measures picks one; with no sign, the first.
_QUANTITIES = {
    "headway": ("headway",),
    "frequency": ("frequency", "headway"),
    "parking": ("parking", "out"),
    "toll": ("toll", "out"),
    "out": ("out",),
    "wait": ("wait",),
    "walk": ("walk", "cost"),
    "transfers": ("transfers", "wait", "cost"),
}
_PLAIN = {
    "time": "ride",
    "money": "cost",
    "length": "distance",
    "rate": "frequency",
    "share": "share",
}
_WEAK = ("trips", "task", "person", "id", "mode", "kind")  # "trip time" is a time
_LONG_PERIODS = ("a week", "a month", "a year")
_THOUSANDS = re.compile(r"(?i)(?<!\d)1?,?000['’]?s\b|(\bx|×|\bin|(?<=[(\[])) ?1[,. ]?000\b")
_RATE = re.compile(r"(?i)(?:\bper\b|\ban\b|/)[\s_]*(km|mile|mi|litre|liter|hour|hr|h)\b")


@dataclass(frozen=True)
class Hint:
    """What a heading proposes. The values have yet to confirm it."""

    roles: tuple[str, ...] = ()  # all that it could be, the likeliest first
    unit: str = ""
    earlier_units: tuple[str, ...] = ()  # those before its last, as the cents of "cents/km"
    currency: str = ""
    period: str = ""  # such as "a day"
    words: frozenset[str] = frozenset()  # all but its mode's, to tell look-alikes apart by
    unknown: tuple[str, ...] = ()  # with any, its role is in doubt
    short_form: bool = False  # its role rests on letters that different hands use differently
    measured: bool = False  # a word or a unit says what it measures
    refusal: str = ""  # why it is none of our roles, such as a time of departure
    mode: tuple[str, ...] = ()  # her words for the mode, where they are known ones
    per: str = ""  # what it is a rate of, such as "km"

    @property
    def role(self) -> str | None:
        """Its role, if there is only one that it could be."""
        return self.roles[0] if len(self.roles) == 1 and not self.short_form else None

    @property
    def sure(self) -> bool:
        return self.role is not None and not (self.unknown or self.refusal)

    @property
    def says_dimension(self) -> bool:
        """Whether a word, and not a unit alone, says what it measures."""
        return not self.words.isdisjoint(vocabulary().dimensions)

    @property
    def family(self) -> str | None:
        return OTHER if self.mode == (OTHER,) else mode_family(" ".join(self.mode))

    def unit_as(self, role: str) -> str:
        """The unit that it names, of those that suit a role."""
        return next((u for u in (self.unit, *self.earlier_units) if u in units_for(role)), "")

    def has(self, name: str) -> frozenset[str]:
        """Its words that are on one of the vocabulary's lists."""
        return self.words & listed_as(name)


def words_of(text: str) -> list[str]:
    """'busTT2 (€)' as bus, tt, 2 and €. Accents go, in Latin script alone."""
    return list(split_words(text))


def plain(label: str) -> str:
    """A label without its case, accents and punctuation."""
    return " ".join(split_words(label)) or label


def unglued(headings: Sequence[str], labels: Iterable[str] = ()) -> dict[str, list[str]]:
    """Each heading's words, with 'timecar' as time and car. `labels` are modes' names.

    One half must be a known word. The other must be too, or stand beside two known ones, as
    'zq' does in zqbus and zqrail.
    """
    known = vocabulary()
    telling = {
        *known.modes,
        *known.topics,
        *known.dimensions,
        *listed_as("vetoes"),
        *map(plain, labels),
    }
    whole = {*telling, *listed_as("fillers"), *known.units, *known.periods}
    cuts: dict[str, list[tuple[str, str]]] = {}
    beside: dict[str, set[str]] = defaultdict(set)
    for word in {word for heading in headings for word in split_words(heading)} - whole:
        halves = [(word[:n], word[n:]) for n in range(2, len(word) - 1)] if len(word) > 4 else []
        cuts[word] = [pair for pair in halves if not telling.isdisjoint(pair)]
        for pair in cuts[word]:
            for half, other in (pair, pair[::-1]):
                beside[half] |= {other} if other in telling and len(other) > 2 else set()

    def apart(word: str) -> Sequence[str]:
        both = (pair for pair in cuts.get(word, ()) if whole.issuperset(pair))
        recurring = (
            pair
            for pair in cuts.get(word, ())
            if any(half not in whole and len(beside[half]) > 1 for half in pair)
        )
        return next(both, None) or next(recurring, None) or [word]

    return {
        h: [part for word in split_words(_THOUSANDS.sub(" thousands ", h)) for part in apart(word)]
        for h in headings
    }


def currency_in(texts: Iterable[str]) -> str:
    """The one currency that these headings or cells show."""
    known = vocabulary().currencies
    found = {
        "R$" if "R$" in text else "R" if re.match(r"R ?\d", text) else known.get(word)
        for text in texts
        for word in split_words(text)
    } - {None}
    if len(found) == 2:  # many currencies write $, so a code beside it says which
        found.discard("$")
    return str(found.pop()) if len(found) == 1 else ""


def _period_in(words: Collection[str]) -> str:
    known = vocabulary()
    found = next((period for word, period in known.periods.items() if word in words), "")
    hourly = any(known.units.get(word) == "hours" for word in words)
    return f"{found} hour" if hourly and found.endswith("peak") else found


def read_heading(heading: str, words: Sequence[str] | None = None) -> Hint:
    """What a heading proposes. `words` are its words, where some are explained by a mode's name."""
    known = vocabulary()
    words = unglued([heading])[heading] if words is None else words
    topics = [*dict.fromkeys(topic for word, topic in known.topics.items() if word in words)]
    unit, *earlier = [known.units[w] for w in reversed(words) if w in known.units] or [""]
    rate, currency, period = _RATE.search(heading), currency_in([heading]), _period_in(words)
    hourly = rate is not None and known.units.get(rate[1].lower()) == "hours"
    measures = [*dict.fromkeys(known.dimensions[w] for w in words if w in known.dimensions)]
    if rate and not hourly and known.units.get(rate[1].lower()) == unit:
        unit = ""  # the km of a fare per km measures nothing
    if unit == "hours" and (hourly or period.endswith("hour")):
        unit, period = "", period or "an hour"
    if unit and UNITS[unit].dimension:
        measures = [UNITS[unit].dimension, *(m for m in measures if m != UNITS[unit].dimension)]
    elif currency and not measures and listed_as("stated").isdisjoint(words):
        measures = ["money"]
    if not measures and (
        (hourly and "trips" not in topics)
        or (period and "frequency" in topics and not period.endswith("peak"))
    ):
        measures = ["rate"]
    roles = _roles(topics, measures, words, unit, period)
    short = next(
        (word for word in words if word in known.ambiguous and (word != "at" or not roles)), ""
    )
    if short := short if roles in ((), ("ride",)) else "":
        roles = tuple(known.ambiguous[short])
    explained = (known.topics, known.dimensions, known.units, known.currencies, known.periods)
    harmless = {short, *listed_as("fillers"), *listed_as("total"), *listed_as("return")}
    if roles == ("frequency",):  # "trains per hour" counts vehicles
        harmless |= {word for word in words if is_public(mode_family(word))}
    unknown = [
        word
        for word in words
        if not (
            any(word in table for table in explained)
            or word in harmless
            or re.fullmatch(r"(19|20)\d\d", word)
        )
    ]
    if not measures and topics and topics[0] in _QUANTITIES:  # "access mode" is no time
        unknown += [word for word in words if known.topics.get(word) in ("mode", "kind", "id")]
    counts_an_hour = hourly and roles in (("frequency",), ("trips",))
    hint = Hint(
        roles=roles,
        unit=unit,
        earlier_units=tuple(earlier),
        currency=currency,
        period=period,
        words=frozenset(words),
        unknown=tuple(unknown),
        short_form=bool(short),
        measured=bool(measures),
        per=rate[1].lower() if rate and not counts_an_hour else "",
    )
    return replace(hint, refusal=_refusal(hint, topics, measures))


def _roles(
    topics: list[str], measures: list[str], words: Sequence[str], unit: str, period: str
) -> tuple[str, ...]:
    if measures:  # "parking at the destination" is parking
        topics = [topic for topic in topics if topic not in ("origin", "destination", *_WEAK)]
    if "chosen" in topics and "id" in topics:
        return ("id",)
    topic = "out" if {"walk", "wait"} <= {*topics} else next(iter(topics), "")
    if topic and topic not in _QUANTITIES:
        return (topic,)
    options = _QUANTITIES.get(topic, ())
    if not measures:
        return options if topic == "frequency" else options[:1]
    roles = [
        next((role for role in options if ROLES[role].dimension == measure), _PLAIN[measure])
        for measure in measures
    ]
    if options and roles[0] not in options:  # a wait in euros is one or the other
        roles.append(options[0])
    whole_trip = not {"door", *listed_as("total")}.isdisjoint(words)
    if roles == ["ride"] and whole_trip and listed_as("in_vehicle").isdisjoint(words):
        return ("total_time",)
    of_a_service = "service" in words or period or (unit and not UNITS[unit].dimension)
    if roles == ["cost"] and of_a_service and {"running", "operation", "operations"} & {*words}:
        return ("operating_cost",)
    return tuple(dict.fromkeys(roles))


def _refusal(hint: Hint, topics: list[str], measures: list[str]) -> str:
    """Why a heading is none of our roles, whatever its other words propose."""
    if hint.per:
        return f"Its heading says 'per {hint.per}'."
    if veto := next((word for word in hint.unknown if word in listed_as("vetoes")), ""):
        return f"Its heading says '{veto}'."
    if measures[:1] == ["length"] and {"walk", "out"} & {*topics}:
        return "It is a distance on foot, not a time."
    of_one_trip = hint.roles and hint.roles[0] in (*RIDES, "cost", "toll", "distance")
    if of_one_trip and hint.period in _LONG_PERIODS:
        return f"It is for {hint.period}, not for one trip."
    return ""


def read_matrix_name(name: str, file: str = "") -> Hint:
    """What a matrix's name proposes, with its file's name to fill in what it leaves unsaid."""
    own, around = _spelled_out(name), _spelled_out(file)
    mode, file_mode = mode_words(own), mode_words(around)
    if mode and file_mode and mode_family(" ".join(mode)) == "walk":
        counted = read_heading("", own + around).role == "trips" or "trips" in own
        if mode_family(" ".join(file_mode)) != "walk" and not counted:
            mode = ()  # in bus.omx, walk_time is the walk to the bus
    hint, hinted = (
        read_heading(name, without(own, mode)),
        read_heading("", without(around, file_mode)),
    )
    if not hint.roles and hinted.role not in (None, "id", "mode", "origin"):
        hint = replace(hint, roles=hinted.roles, refusal=hint.refusal or hinted.refusal)
    if hint.roles == hinted.roles:
        hint = replace(hint, unit=hint.unit or hinted.unit)
    refusals = [why for pattern, why in vocabulary().refusals if pattern.search(name)]
    if not mode and listed_as("freight") & {*own, *around}:
        refusals.insert(0, "It is freight, not people.")
    harmless = listed_as("versions") | listed_as("pieces")
    return replace(
        hint,
        roles=("trips",) if hint.role == "person" else hint.roles,
        period=hint.period or hinted.period,
        words=hint.words | hinted.words,
        unknown=tuple(word for word in hint.unknown if word not in harmless and not word.isdigit()),
        refusal=next(iter(refusals), hint.refusal),
        mode=mode or file_mode,
    )


def _spelled_out(text: str) -> list[str]:
    known = vocabulary()
    for pattern, words in known.patterns:
        text = pattern.sub(words, text)
    words = " ".join(known.spelled.get(word, word) for word in unglued([text])[text])
    kept = (word for word in words.split() if word not in listed_as("silent"))
    return [OTHER if word in listed_as("other") else word for word in kept]


def mode_words(words: Sequence[str]) -> tuple[str, ...]:
    """Those of a heading's words that are known to name a mode. Walking counts last: bus_walk."""
    named = [word for word in words if mode_family(word)]
    others = [word for word in named if mode_family(word) != "walk"]
    if "passenger" in others and {mode_family(word) for word in others} - {"car", "carpool"}:
        others.remove("passenger")
    if others == ["passenger"] and "trips" in words:
        return ()
    if "hov" in others and (after := words[words.index("hov") + 1 :]) and after[0].isdigit():
        others.append(after[0])
    if not named and OTHER in words:
        return (OTHER,)
    if not others and {"wait", "access", "egress", "transfer"} & {*words}:
        return ()
    return tuple(others or named[:1])


def without(words: Sequence[str], explained: Iterable[str]) -> list[str]:
    rest = list(words)
    for word in explained:
        rest.remove(word)
    return rest


def is_public(family: str | None) -> bool:
    return vocabulary().kinds.get(family or "") == "public"


def mode_in(words: Sequence[str], modes: Iterable[str]) -> tuple[str | None, list[str]]:
    """Which of these modes a heading's words are about, and the words that are left.

    The longest match wins, then a name before a synonym, and walking last: bus_walk is the bus's.
    """
    matches = []
    for mode in modes:
        own, family = words_of(mode), mode_family(mode)
        if own and all(words.count(word) >= own.count(word) for word in own):
            matches.append(((family != "walk", len(own), True), mode, own))
        elif alike := [word for word in words if family and mode_family(word) == family]:
            matches.append(((family != "walk", 1, alike[0] in own), mode, alike[:1]))
    matches.sort(key=lambda match: match[0], reverse=True)
    if not matches or (len(matches) > 1 and matches[0][0] == matches[1][0]):
        return None, list(words)
    return matches[0][1], without(words, matches[0][2])


def mode_called(name: str, modes: Collection[str]) -> str | None:
    """Which of these modes a label stands for."""
    same = (mode for mode in modes if plain(mode) == plain(name))
    return next(same, None) or mode_in(words_of(name), modes)[0]


def yes_or_no(labels: Sequence[str]) -> dict[str, str] | None:
    """Each cell as 1 or 0, if all are ways to say yes or no."""
    if len(labels) > 8:
        return None
    yes, no = listed_as("yes"), listed_as("no")
    said = {x: "1" if plain(x) in yes else "0" if plain(x) in no else "" for x in labels}
    signed = any(x.startswith("-") for x in labels)
    return None if signed or "" in said.values() or {"0", "1", "2"} <= set(labels) else said
