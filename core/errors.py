"""The one error that bad input raises, and helpers that word it."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message says what is wrong, where, and what to do.

    As text it is worded for the terminal, with `at`, the key in a study file where it arose, and
    `hint`, the flag or key that mends it. A page shows neither: see `study.faults.page_words`.
    `others` are further faults that the same check found.
    """

    def __init__(
        self, reason: str = "", *, at: str = "", hint: str = "", others: Sequence["InputError"] = ()
    ) -> None:
        self.reason, self.at, self.hint, self.others = reason, at, hint, tuple(others)
        line = f"{str(reason).removesuffix('.')} ({hint})." if hint else str(reason)
        super().__init__("\n".join([f"{at}: {line}" if at else line, *map(str, others)]))


class BadMarkets(InputError):
    """Bad input in particular markets, which the user may choose to leave out."""

    def __init__(self, message: str, markets: Any = (), *, at: str = "", hint: str = "") -> None:
        super().__init__(message, at=at, hint=hint)
        self.markets = markets  # their positions


_withheld: Callable[[], bool] = bool


def withhold_data_when(test: Callable[[], bool]) -> None:
    """Set once by a server. Messages become text long before a page shows them, too late to edit."""
    global _withheld
    _withheld = test


def from_data(words: str, instead: str) -> str:
    """Words of a message that quote a table or name its rows, unless viewers will read them."""
    return instead if _withheld() else words


def listed(items: Iterable[object], most: int = 6) -> str:
    """'a, b and c', cut short when there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def named(noun: str, items: Sequence[object]) -> str:
    """'row 4' or 'rows 4, 9 and 12'."""
    return f"{noun}{'' if len(items) == 1 else 's'} {listed(items)}"


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """Point to the nearest known name, or else list the known ones."""
    names = {name.lower(): name for name in known}
    if close := get_close_matches(wrong.lower(), names, n=1):
        return f"Did you mean '{names[close[0]]}'?"
    return f"Use one of: {listed(names.values(), 20)}." if names else "None is defined yet."
