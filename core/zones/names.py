"""What formulas call a matrix, and the unit that its heading gives."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, listed
from ..tables.table import slug
from .matrices import Matrices


class Home(NamedTuple):
    source: Matrices
    name: str  # in that file

    @property
    def in_full(self) -> str:
        return f"{slug(self.source.stem)}.{slug(self.name)}"


class MatrixNames:
    """A matrix goes by its own name, by `file.matrix`, or by its file's if it is alone there."""

    def __init__(self, sources: Sequence[Matrices]) -> None:
        self._sources = sources
        self._own: dict[str, list[Home]] = {}
        self._other: dict[str, list[Home]] = {}
        for source in sources:
            for name in source.names:
                for key in {name, slug(name), slug(name, units=False)}:
                    self._own.setdefault(key, []).append(Home(source, name))
            alone = {source.stem: source.names[0]} if len(source.names) == 1 else {}
            for key, name in {(slug(k), n) for k, n in (alone | dict(source.aliases)).items()}:
                self._other.setdefault(key, []).append(Home(source, name))

    def find(self, name: str) -> Home | None:
        homes = self._matches(name)
        if len(homes) > 1:
            full = [home.in_full for home in homes]
            remedy = f"Write {' or '.join(full[:3])}" if len({*full}) == len(full) else "Rename one"
            raise InputError(
                f"'{name}' could mean "
                f"{listed(f'{own} in {source.file}' for source, own in homes)}. {remedy}."
            )
        return homes[0] if homes else None

    def of(self, source: Matrices, name: str) -> str:
        """The plainest name that means this matrix and no other."""
        home = Home(source, name)
        choices = (name, *([source.stem] if len(source.names) == 1 else []), home.in_full)
        return next((c for c in choices if self._matches(c) == [home]), f"{source.stem}.{name}")

    def all(self) -> list[str]:
        return [self.of(source, name) for source in self._sources for name in source.names]

    def _matches(self, name: str) -> list[Home]:
        homes = self._called(name)
        if not any(home.name == name for home in homes):
            homes = [
                home
                for dot in re.finditer(r"\.", name)
                for home in self._called(name[dot.end() :], slug(name[: dot.start()]))
            ] or homes
        other = self._other.get(slug(name), [])
        return other if len(other) == 1 and len(homes) != 1 else homes or other

    def _called(self, name: str, file: str | None = None) -> list[Home]:
        def listed_as(key: str) -> list[Home]:
            return [h for h in self._own.get(key, []) if file in (None, slug(h.source.stem))]

        homes = listed_as(name) or listed_as(slug(name))
        return [home for home in homes if home.name == name] or homes


class Unit(NamedTuple):
    name: str
    wanted: str  # what the models work in
    factor: float

    @property
    def step(self) -> str:
        return f"* {self.factor:g}" if self.factor > 1 else f"/ {1 / self.factor:g}"


# The words that are a unit anywhere, and those that are one only in brackets or after "time".
_UNITS = {
    Unit("seconds", "minutes", 1 / 60): ("sec secs seconds sekunden segundos secondes", "s second"),
    Unit("hours", "minutes", 60.0): ("hrs hours stunden horas heures", "h hr hour std"),
    Unit("cents", "whole money", 0.01): ("cents pence paise centavos centimes", "cent ct"),
    Unit("miles", "km", 1.609344): ("miles", "mi mile"),
    Unit("metres", "km", 0.001): ("metres meters metros", "m"),
}


def unit_in(heading: str, wanted: str) -> Unit | None:
    """The unit that a heading gives, where that is not the wanted one."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower().replace("_", " ")
    if re.search(r"\b(min|mins|minutes)\b", text):
        return None
    text = re.sub(r"(\bper|\bpeak|/|\b\d+) ?[a-z]+", " ", text)  # a rate or a period is no unit
    for unit, (plain, short) in _UNITS.items():
        anywhere, brief = ("|".join(words.split()) for words in (plain, short))
        pattern = rf"\b({anywhere})\b|[(\[]({brief})\.?[)\]]"
        pattern += rf"|\b(time|tt|ivt|duration|distance|dist|length) ({brief})$"
        if unit.wanted == wanted and re.search(pattern, text):
            return unit
    return None
