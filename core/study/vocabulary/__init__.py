"""The words that headings, labels and cells are made of. They only propose: values must confirm.

Each TOML file here is a language, or the short forms of a network model, and all have the same
tables. Where two list one word, the meaning that stands first in english.toml wins.
"""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ...tables.numbers import MULTIPLES
from ..schema import ModeKind


@dataclass(frozen=True)
class Vocabulary:
    """The first six give a word's meaning, in the order of the meanings' precedence."""

    topics: dict[str, str]
    dimensions: dict[str, str]
    units: dict[str, str]
    periods: dict[str, str]
    currencies: dict[str, str]
    modes: dict[str, str]
    kinds: dict[str, ModeKind]  # by mode
    lists: dict[str, frozenset[str]]
    phrases: dict[str, str]  # several words that are one
    ambiguous: dict[str, list[str]]  # a short form, and the roles that different hands mean by it
    spelled: dict[str, str]  # a network model's short form, in everyone's words
    patterns: list[tuple[re.Pattern[str], str]]  # the same, for a part of a matrix's name
    refusals: list[tuple[re.Pattern[str], str]]  # a name that is not what it seems, and why


@cache
def vocabulary() -> Vocabulary:
    paths = sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: path.stem != "english")
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]
    files.append({"units": {unit: words for unit, (_, words) in MULTIPLES.items()}})

    def joined(table: str) -> dict[str, Any]:
        return {key: value for file in files for key, value in file.get(table, {}).items()}

    def by_meaning(table: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for file in files:
            for meaning, words in file.get(table, {}).items():
                found.setdefault(meaning, []).extend(words.split())
        return found

    def by_word(table: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for meaning, words in by_meaning(table).items():
            found |= {word: meaning for word in words if word not in found}
        return found

    def patterns(table: str) -> list[tuple[re.Pattern[str], str]]:
        return [(re.compile(pattern), text) for pattern, text in joined(table).items()]

    kinds: dict[str, Any] = by_word("kinds")
    return Vocabulary(
        by_word("topics"),
        by_word("dimensions"),
        by_word("units"),
        by_word("periods"),
        by_word("currencies"),
        by_word("modes"),
        kinds,
        {name: frozenset(words) for name, words in by_meaning("lists").items()},
        joined("phrases"),
        {word: roles.split() for word, roles in joined("ambiguous").items()},
        joined("spelled"),
        patterns("patterns"),
        patterns("refusals"),
    )


def listed_as(name: str) -> frozenset[str]:
    """One of the plain lists of words, such as "fillers" or "yes"."""
    return vocabulary().lists[name]


@lru_cache(maxsize=65_536)
def split_words(text: str) -> tuple[str, ...]:
    """A text's words, spelled as the vocabulary spells them."""
    text = re.sub(r"(?i)co[2₂]e?", " carbon ", text).replace("%", " percent ").replace("ß", "ss")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " ", text)
    text, kept = re.sub(r"(?<=[^\W\d])['’]s\b", "", text), []  # an owner's s is no seconds
    for letter in unicodedata.normalize("NFKD", text.casefold()):
        category = unicodedata.category(letter)
        if not "\u0300" <= letter <= "\u036f":
            kept.append(
                f" {letter} " if category == "Sc" else letter if category[0] in "LMN" else " "
            )
    spaced = f" {' '.join(''.join(kept).split())} "
    for phrase, word in vocabulary().phrases.items():
        spaced = spaced.replace(f" {phrase} ", f" {word} ")
    return tuple(spaced.split())


def mode_family(label: str, kind: ModeKind | None = None) -> str | None:
    """'City bus' and 'Autobús' are both a bus. None if the name is strange, or fits two.

    A `kind` rules out the families of other kinds: an active 'Shared bike' is no carpool.
    """
    known, kinds = vocabulary().modes, vocabulary().kinds
    found = {known[word] for word in split_words(label) if word in known}
    found = {family for family in found if kind in (None, kinds[family])}
    for general in ("transit", "car"):  # 'public bus' is a bus, and 'auto rickshaw' no car
        if len(found) > 1:
            found.discard(general)
    return found.pop() if len(found) == 1 else None


def kind_of(label: str) -> ModeKind | None:
    """The kind of mode that a name is sure to mean."""
    known, words = vocabulary(), split_words(label)
    if (whole := "".join(words)) in known.modes:
        return known.kinds[known.modes[whole]]
    before = words[words.index("car") - 1] if "car" in words[1:] else ""
    if before.isalpha() and before not in listed_as("of_a_car") and before not in known.modes:
        return None
    kinds = {known.kinds[known.modes[word]] for word in words if word in known.modes}
    return kinds.pop() if len(kinds) == 1 else None
