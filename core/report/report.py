"""The Report: an answer's figures and notes, worked out once for every surface that shows them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isfinite
from typing import TYPE_CHECKING, Literal, TypeAlias

from .. import words
from ..notes import Note, Severity, gravest_first
from .colours import mode_colours

if TYPE_CHECKING:
    from .maps import ZoneMap
    from .sheet import Sheet

Bound: TypeAlias = Literal["", "at least", "at most"]
UNKNOWN = "Not known"


@dataclass(frozen=True)
class Figure:
    """One number of an answer. Every surface prints its `text`, so all round it alike."""

    key: str
    label: str
    value: float | None
    shown: words.Format = words.count
    detail: str = ""  # the few words under it
    unit: str = ""
    period: str = ""  # such as "a year"
    bound: Bound = ""  # where something is left out that can only move it one way
    range: tuple[float, float] | None = None
    why_unknown: Note | None = None
    was: str = ""  # its text without the challenge
    instead: str = ""  # what stands for a value that does not exist, as against one not known

    @property
    def text(self) -> str:
        if self.value is None:
            return self.instead or self.range_text or UNKNOWN
        return f"{self.bound} {self.shown(self.value)}".strip()

    @property
    def range_text(self) -> str:
        if self.range is None:
            return ""
        return " to ".join(map(self.shown, self.range)) if isfinite(sum(self.range)) else "No bound"

    @property
    def heading(self) -> str:
        return f"{self.label} {self.period}".strip()


@dataclass(frozen=True)
class Bar:
    label: str
    colour: str
    share: float  # of the full width
    before: float | None = None  # None when there is nothing to compare with
    detail: str = ""


@dataclass(frozen=True)
class Balance:
    """What makes up one option's worth."""

    title: str
    net: str
    zero: float  # where along the width losses end and gains begin
    bars: Sequence[Bar]  # a loss has a negative share
    was: str = ""  # its worth without the challenge


@dataclass(frozen=True)
class Trend:
    """One mode's share over the years, as points of year and share."""

    label: str
    colour: str
    without: Sequence[tuple[float, float]]
    with_it: Sequence[tuple[float, float]]

    @property
    def highest(self) -> float:
        return max(share for _, share in (*self.without, *self.with_it))

    @property
    def differs(self) -> bool:
        return self.with_it[-1] != self.without[-1]


@dataclass(frozen=True)
class Report:
    """The answer to a question. A page shows its top; the brief and the workbook show it all."""

    headline: str
    figures: Sequence[Figure] = ()
    notes: Sequence[Note] = ()
    tiles: Sequence[str] | None = None  # keys of the few figures beside the headline; None: all
    title: str = ""
    about: str = ""  # of several scenarios, the one that the headline names
    question: str = ""  # what was asked, for a reader who did not move the levers
    changes: Sequence[str] = ()
    against: str = "today"  # what its changes are measured from
    # Its one chart.
    bars: Sequence[Bar] = ()
    before_label: str = "Today"
    balances: Sequence[Balance] = ()
    map: "ZoneMap | None" = None
    # Depth.
    trends: Sequence[Trend] = ()
    summary: "Sheet | None" = None  # the table of the first page
    targets: "Sheet | None" = None  # each option as meeting or missing them
    why: str = ""  # what its benefit is made of, and where its riders come from
    how_sure: str = ""
    if_wrong: Sequence[str] = ()  # switching values, and whether the winner holds
    best_package: str = ""  # where she has set a budget, its levers or a target
    tables: Sequence["Sheet"] = ()
    context: Sequence[str] = ()  # what happened elsewhere, and what its new modes are
    parts: Sequence["Report"] = ()  # one for each option
    method: Sequence[str] = ()
    inputs: Sequence["Sheet"] = ()
    data: Sequence["Sheet"] = field(default=(), repr=False)  # for the workbook alone

    @cached_property
    def _by_key(self) -> dict[str, Figure]:
        return {figure.key: figure for figure in self.figures}

    def __getitem__(self, key: str) -> Figure:
        return self._by_key[key]

    def get(self, key: str) -> Figure | None:
        return self._by_key.get(key)

    @property
    def worth(self) -> Figure:
        """What a scenario is ranked by: its net present value or, without a year, its net benefit."""
        return self.get("net_present_value") or self["net_benefit"]

    @property
    def main_figures(self) -> Sequence[Figure]:
        return self.figures if self.tiles is None else [self[key] for key in self.tiles]

    @property
    def codes(self) -> set[str]:
        return {note.code for note in self.notes}

    @cached_property
    def _ordered(self) -> list[Note]:
        def rank(own: Note) -> tuple[int, bool]:
            of_another = own.subjects and self.about not in own.subjects
            return own.severity, bool(of_another) and own.code != "cannot_run"

        return sorted(gravest_first(self.notes), key=rank)

    @property
    def caveat(self) -> Note | None:
        """The one note that leads: the gravest, unless all are mere labels and limits."""
        return next((own for own in self._ordered if own.severity < Severity.LABEL), None)

    @property
    def labels(self) -> list[Note]:
        """Those that stay in view. One about a single scenario of several folds away."""
        return [own for own in self._ordered if own.severity == Severity.LABEL and not own.subjects]

    @property
    def folded(self) -> list[Note]:
        """The notes that are neither the caveat nor labels."""
        shown = [self.caveat, *self.labels]
        return [own for own in self._ordered if own not in shown]

    def noting(self, notes: Iterable[Note]) -> "Report":
        return replace(self, notes=[*self.notes, *notes])

    def to_text(self) -> str:
        """The headline, its caveat and its figures, for a terminal."""
        figures = (
            f"{own.label}: {own.text}" + f" ({own.detail})" * bool(own.detail)
            for own in self.main_figures
        )
        return "\n".join([self.headline, *map(str, filter(None, [self.caveat])), *figures])

    def notes_text(self) -> str:
        """The notes that `to_text` leaves out, but for the general limits."""
        rest = (own for own in (*self.folded, *self.labels) if own.severity != Severity.LIMIT)
        return "\n".join(map(str, rest))


def share_bars(
    labels: Mapping[str, str], before: Mapping[str, float] | None, after: Mapping[str, float]
) -> list[Bar]:
    """A bar for each mode's share, from trips by mode."""
    bars = []
    for (key, label), colour in zip(labels.items(), mode_colours(labels).values(), strict=True):
        share, detail = after[key] / (sum(after.values()) or 1), f"{words.count(after[key])} trips"
        was = None if before is None else before.get(key, 0) / (sum(before.values()) or 1)
        if before is not None and was is not None:
            detail += f", {words.points(share - was)}" if key in before else ", new"
        bars.append(Bar(label, colour, share, was, detail))
    return bars


def gain_sentence(
    label: str,
    gain: float,
    was: float,
    now: float,
    period: str = "",
    shown: words.Format = words.count,
) -> str:
    """'Bus gains 337 trips a day, from 27.0% to 33.7%', without a full stop."""
    trips = shown(abs(gain))
    if trips == "0":
        return f"{label} stays at {words.percent(now)}"
    start, end = words.percent(was), words.percent(now)
    shares = f"staying near {end}" if start == end else f"from {start} to {end}"
    if start != end and (now > was) != (gain > 0):  # the trips of all modes together have changed
        shares = f"though its share {'rises' if now > was else 'falls'} {shares}"
    return (
        f"{label} {'gains' if gain > 0 else 'loses'} {trips} "
        f"trip{'' if trips == '1' else 's'}{period}, {shares}"
    )
