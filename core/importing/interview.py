"""What the reading of a file asks, is told, and says.

Everything that the user says is one mapping of text, so the page and the command share all the
code. Besides the keys of questions, it may hold:

    kind                     sheet, survey or region
    name, currency, period, trips, purpose, value_of_time, wage
    covers, riders:MODE      what the trips cover, and a mode's counted riders to scale them to
    segments                 "none" refuses the segment of those without a car
    kind:MODE                public, private or active
    name:MODE                what she calls a mode
    label:LABEL              the mode that a label or code in the file stands for
    ride:MODE, cost:MODE…    an amount that stands in place of any column
    column:HEADING           role[,mode[,unit]], or "unused"
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Any, Literal, TypeAlias

from ..editing.amounts import amount_in, at_least
from ..errors import InputError, listed
from ..tables.numbers import readings
from .lexer import currency_in, plain
from .roles import ROLES, UNITS

Answers: TypeAlias = Mapping[str, str]
Status: TypeAlias = Literal["used", "not used", "in question"]
_AMOUNTS = ("trips", "value_of_time", "wage")  # which may be written as 2 lakh or 50k


@dataclass(frozen=True)
class Question:
    """It quotes the evidence. With no options it takes a number, unless it needs another file."""

    key: str
    text: str
    options: Mapping[str, str] = field(default_factory=dict)  # the answer, and how it is shown
    unit: str = ""
    suggested: str | None = None  # shown for her to confirm, never applied unasked
    needs_file: bool = False
    hint: str = ""  # for an answer in words, an example
    aliases: tuple[str, ...] = ()  # other keys that answer it
    cell: tuple[str, str] | None = None  # the mode ("*" for several) and the role that it marks
    takes_any: bool = False  # a name that is not among the options will do too
    headings: tuple[str, ...] = ()  # the columns that wait on it


@dataclass(frozen=True)
class Pick:
    """What she says that a column is."""

    role: str
    mode: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    status: Status
    role: str = ""
    mode: str = ""
    unit: str = ""
    why: str = ""  # how it is converted or added up, or why it is left out
    sample: str = ""
    family: str = ""  # the heading without its mode

    @property
    def words(self) -> str:
        what = ", ".join(
            filter(None, [ROLES[self.role].label if self.role else "", self.mode, self.unit])
        )
        return f"{self.heading}: {what or self.status}. {self.why}".strip()


class _Said(dict[str, str]):
    """Answers that remember which of them were read."""

    def __init__(self, answers: Answers) -> None:
        super().__init__({key: text.strip() for key, text in answers.items() if text.strip()})
        self.unread = dict.fromkeys(self)

    def __getitem__(self, key: str) -> str:
        self.unread.pop(key, None)
        return super().__getitem__(key)

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401


class Interview:
    """Collects the open questions, the fate of each column, and the notes."""

    def __init__(self, answers: Answers) -> None:
        self.answers = _Said(answers)
        self.open: dict[str, Question] = {}
        self.answered: dict[str, Question] = {}
        self.columns: dict[str, Column] = {}
        self.notes: list[str] = []
        self.decimal_commas = False  # her file has them, so her answers will too

    def ask(self, question: Question, *about: str) -> str | None:
        """Her answer, or None while it is open. `about` names the columns that wait on it."""
        question = replace(question, headings=about)
        given = (
            self.answers[key] for key in (question.key, *question.aliases) if key in self.answers
        )
        answer = None if question.needs_file else next(given, None)
        if answer is None:
            self.open.setdefault(question.key, question)
            for heading in about:
                self.columns[heading] = Column(heading, "in question", why=question.text)
            return None
        if question.options:
            known = {option.casefold(): option for option in question.options}
            if answer.casefold() not in known and not question.takes_any:
                raise InputError(
                    f"'{answer}' does not answer '{question.key}'. Use one of: "
                    f"{listed(question.options, 30)}."
                )
            answer = known.get(answer.casefold(), answer)
        self.answered[question.key] = question
        return answer

    def offer(self, question: Question) -> str | None:
        """Her answer to what she may say unasked, or None."""
        self.answered[question.key] = question
        return self.ask(question) if question.key in self.answers else None

    def ask_number(self, question: Question, *about: str, positive: bool = False) -> float | None:
        if self.ask(question, *about) is None:
            return None
        if (value := self.number(question.key)) == 0 and positive:
            raise InputError(f"That cannot be 0. {question.text}")
        return value

    def about(self, topic: str, *names: str) -> str | None:
        """The key of what she has said on a topic about something, however she spelt its name."""
        wanted = {*map(plain, names)}
        keys = (key for key in self.answers if key.partition(":")[0] == topic)
        return next((key for key in keys if plain(key.partition(":")[2]) in wanted), None)

    def number(self, key: str) -> float | None:
        """A number of zero or more that she gave, asked or not."""
        if (text := self.answers.get(key)) is None:
            return None
        read = readings(text.rstrip("% "))
        if key in _AMOUNTS and (key == "trips" or read == (None, None) or currency_in([text])):
            try:
                return at_least(0, amount_in(text, self.answers.get("currency", "")))
            except InputError as error:
                raise InputError(error.reason, at=key) from None
        by_comma = read.point is None or (self.decimal_commas and read.comma is not None)
        value = read.comma if by_comma else read.point
        if value is None or not isfinite(value) or value < 0:
            raise InputError(f"'{text}' is not a number of zero or more. Write it as 12.5.", at=key)
        return value

    def pick(self, heading: str) -> Pick | None:
        if (text := self.answers.get(f"column:{heading}")) is None:
            return None
        role, *rest = (part.strip() for part in text.split(","))
        unit = rest.pop() if len(rest) > 1 else ""
        for word, known, what in ((role, ROLES, "role"), (unit or "minutes", UNITS, "unit")):
            if word not in known:
                raise InputError(
                    f"'{word}' is no {what} for '{heading}'. Use: {listed(known, 40)}."
                )
        return Pick(role, ", ".join(rest), unit)

    def use(self, heading: str, role: str, mode: str = "", unit: str = "", why: str = "") -> None:
        self._settle(Column(heading, "used", role, mode, unit, why))

    def skip(self, heading: str, why: str) -> None:
        self._settle(Column(heading, "not used", why=why))

    def describe(self, heading: str, sample: str, why: str = "") -> None:
        """Give a column a few of its cells to be known by. One with no fate yet is not used."""
        known = self.columns.get(heading) or Column(heading, "not used", why=why)
        self.columns[heading] = replace(known, sample=sample)

    def note(self, line: str) -> None:
        if line not in self.notes:
            self.notes.append(line)

    def _settle(self, column: Column) -> None:
        earlier = self.columns.get(column.heading)
        if earlier is None or earlier.status != "in question":
            self.columns[column.heading] = column
