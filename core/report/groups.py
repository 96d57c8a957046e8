"""Who gains, as a sentence, a table and a map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import words
from ..analysis.groupings import (
    BLANK,
    SEGMENT,
    Grouping,
    banded,
    by_segment,
    column_title,
    grouping,
    offered,
)
from ..analysis.groups import Gains, gains_by
from ..analysis.residents import is_income
from ..arrays import Array
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY
from ..logit.sums import known
from ..study.privacy import has_respondents, viewer_limits
from ..study.schema import Scenario
from ..study.study import Study
from .figures import period_words
from .sheet import Sheet, column

CHOICE = "groups"  # where the settings hold the grouping
_ALIKE = 0.05  # of the average
_BETTER_OFF = (
    "A trip is better off if its choices improve at all, whichever mode it takes. The model does "
    "not follow single travellers, so a change to one mode counts for every trip that could use it."
)


@dataclass(frozen=True)
class Audience:
    """Someone who asks who gains from these scenarios, and the groupings that she may see."""

    study: Study
    scenarios: Sequence[Scenario]
    published: Study | None = None  # for a read-only server's viewer, the study as its file has it

    @cached_property
    def _limits(self) -> dict[str, list[float]] | None:
        """None if nothing is withheld."""
        if self.published is None or not has_respondents(self.published):
            return None
        return viewer_limits(self.published, self.scenarios)

    @property
    def titles(self) -> dict[str, str]:
        if self._limits is None:
            return offered(self.study)
        keys = [*[SEGMENT] * bool(self.study.definition.segments), *self._limits]
        ranked = sorted(keys, key=lambda key: not is_income(key))
        return {key: column_title(key) for key in ranked} or {SEGMENT: "Everyone"}

    def answer(
        self, scenario: Scenario, by: object = None, progress: Progress | None = None
    ) -> "WhoGains":
        """By the first grouping, unless `by` is another that she may see."""
        key = next((key for key in self.titles if key == by), next(iter(self.titles)))
        if self._limits is None:
            return who_gains(self.study, scenario, key, progress=progress)
        limits = self._limits.get(key)
        groups = banded(self.study, key, limits) if limits else by_segment(self.study)
        gains = gains_by(self.study, scenario, groups, progress=progress)
        # As a lever moves, a count of the better off would step by one respondent at a time.
        return WhoGains(self.study, groups, gains, counts=False)


def who_gains(
    study: Study,
    scenario: Scenario,
    by: str,
    against: Scenario = TODAY,
    progress: Progress | None = None,
) -> "WhoGains":
    groups = grouping(study, by)
    return WhoGains(study, groups, gains_by(study, scenario, groups, against, progress))


@dataclass(frozen=True)
class WhoGains:
    study: Study
    grouping: Grouping
    gains: Gains
    counts: bool = True  # whether it says how many are better and worse off

    @property
    def in_money(self) -> bool:
        return known(self.gains.benefit) is not None

    @property
    def _benefit(self) -> Array:
        return self.gains.benefit if self.in_money else self.gains.minutes

    @property
    def _among(self) -> Array:
        residents = self.grouping.residents
        return self.grouping.totals(residents.by_zone) if residents else self.gains.trips

    @property
    def each(self) -> Array:
        """Each group's benefit a head where its residents are known, and otherwise a trip."""
        return _ratio(self._benefit, self._among)

    @property
    def average(self) -> float:
        return float(self._benefit.sum() / (self._among.sum() or np.nan))

    @property
    def unit(self) -> str:
        residents = self.grouping.residents
        return residents.each + period_words(self.study.definition) if residents else "a trip"

    @property
    def measure(self) -> str:
        return f"{'Benefit' if self.in_money else 'Minutes gained'} {self.unit}"

    def shown(self, value: float, sign: bool = True) -> str:
        """With the places that tell small gains apart."""
        currency = self.study.definition.currency
        if not self.in_money:
            return words.fixed(value, 2 if abs(value) < 10 else 0, sign)
        if 0.0005 <= abs(value) < 1 and abs(self.average) < 0.1:
            return words.fixed(value, 3, sign, words.symbol(currency))
        return words.money(value, currency, sign)

    @property
    def used(self) -> Array:
        """The groups in which anyone travels."""
        return np.flatnonzero(self.gains.trips > 0)

    @property
    def names(self) -> list[str]:
        """Of the groups that are used."""
        names = [self.grouping.names[place] for place in self.used]
        ranked = len(names) - (names[-1] == BLANK)
        if self.grouping.by_income and ranked > 1:
            names[0], names[ranked - 1] = f"Poorest: {names[0]}", f"Richest: {names[ranked - 1]}"
        return names

    @property
    def sentence(self) -> str:
        return " ".join(filter(None, [self._how_many(), self._who()]))

    def _how_many(self) -> str:
        better, worse, same = (float(own.sum()) for own in self.gains[-3:])
        if not self.counts:
            return ""
        if not better + worse:
            return "No trip is better or worse off."
        up, down, slight = (
            _part(own / (better + worse + same)) for own in (better, worse, self.gains.slight.sum())
        )
        hardly = f", but {slight} by less than a minute's worth" * (slight != "none")
        return (
            f"Counting all that could use what changes, even if they do not, {up} of the trips are "
            f"better off and {down} worse off{hardly}."
        )

    def _who(self) -> str:
        each, average, used = self.each, self.average, self.used
        if not np.isfinite(average):
            return "The study has no weight of money or of riding time by which to value that."
        if self.counts and not (self.gains.better.any() or self.gains.worse.any()):
            return ""
        used = used[np.isfinite(each[used])]
        overall = "loss" if average < 0 else "gain"
        alike = len({*map(self.shown, each[used].tolist())}) < 2
        if len(used) < 2 or (alike and not self.grouping.by_income):
            if self._nothing(average):
                return "The average gain or loss is next to nothing."
            return f"The average {overall} is {self._amount(average)} {self.unit}."
        if self.grouping.by_income:
            own, trips = each[used[0]], self.gains.trips_before
            share = trips[used[0]] / trips[np.array(self.grouping.names) != BLANK].sum()
            who = f"The poorest {'fifth' if abs(share - 0.2) < 0.03 else _part(share)}"
            who += ", by home zone," * (self.grouping.of == "origin")
        else:
            # Where most is lost, the news is who loses it.
            place = used[np.argmax(each[used] * (-1 if average < 0 else 1))]
            own, name = each[place], self.grouping.names[place]
            most = "loser" if average < 0 else "winner"
            who = f"The biggest {most}, {by_words(self.grouping.title)}, is “{name}”, which"
        if self._nothing(own):
            said = f"{who} gains or loses next to nothing"
            if self._nothing(average):
                return f"{said}."
            return f"{said}, against an average {overall} of {self._amount(average)} {self.unit}."
        if self._nothing(average):
            against = "against an average of next to nothing"
        elif own * average <= 0:
            against = f"against an average {overall} of {self._amount(average)}"
        else:
            ratio = 1 if self._amount(own) == self._amount(average) else own / average
            than = "about" if abs(ratio - 1) < _ALIKE else "more than" if ratio > 1 else "less than"
            against = f"{than} the average of {self._amount(average)}"
        return f"{who} {self._gains(own)} {self.unit}, {against}.{self._for_its_income(used)}"

    def _for_its_income(self, ranked: Array) -> str:
        """The poorest group's gain or loss over its mean income, against the richest's."""
        incomes = self.grouping.incomes
        if incomes is None or len(ranked := ranked[np.isfinite(incomes[ranked])]) < 2:
            return ""
        ends = ranked[[0, -1]]
        (poor, rich), (low, high) = self.each[ends].tolist(), incomes[ends].tolist()
        if not (self.in_money and low > 0 and poor * rich > 0) or self._nothing(rich):
            return ""
        times = words.figure(poor / low / (rich / high), 2)
        much = "about as much as" if times == "1" else f"{times} times as much as"
        return f" As a share of income, it {'loses' if poor < 0 else 'gains'} {much} the richest."

    def _nothing(self, value: float) -> bool:
        return self.shown(abs(value)) == self.shown(0)

    def _gains(self, value: float) -> str:
        return f"{'loses' if value < 0 else 'gains'} {self._amount(value)}"

    def _amount(self, value: float) -> str:
        return self.shown(abs(value), sign=False) + " min" * (not self.in_money)

    @property
    def divisor(self) -> str:
        """Which column the residents come from."""
        own = self.grouping.residents
        return f"Benefit {own.each} is from the zone column '{own.heading}'." if own else ""

    @property
    def terms(self) -> str:
        """Which columns it rests on, and what its words mean."""
        return " ".join(
            filter(None, [self.grouping.basis, self.divisor, _BETTER_OFF * self.counts])
        )

    @property
    def sheet(self) -> Sheet:
        gains, period = self.gains, period_words(self.study.definition)

        def cells(values: Array, among: Array | None = None) -> list[float | None]:
            """The groups', and then everyone's."""
            found = np.append(values[self.used], values.sum())
            if among is not None:
                found = _ratio(found, np.append(among[self.used], among.sum()))
            return [own if np.isfinite(own) else None for own in found.tolist()]

        what = "Benefit" if self.in_money else "Minutes gained"
        columns = [
            column(self.grouping.title, [*self.names, "All"]),
            column(f"Trips{period}", cells(gains.trips), words.count),
            column(f"{what}{period}", cells(self._benefit), self.shown),
            column(self.measure, cells(self._benefit, self._among), self.shown, "each"),
        ]
        if self.grouping.residents:
            columns.append(column(f"{what} a trip", cells(self._benefit, gains.trips), self.shown))
        if self.counts:
            trips = gains.trips_before
            columns.append(column("Better off", cells(gains.better, trips), words.percent))
            columns.append(column("Worse off", cells(gains.worse, trips), words.percent))
        return Sheet("Who gains", columns, self.terms)

    def to_dict(self) -> dict[str, dict[str, float | None]]:
        """A segment goes by its key."""
        keys = [*self.study.definition.segments] if self.grouping.of == SEGMENT else []
        return {
            (keys or self.grouping.names)[place]: {
                "trips": float(self.gains.trips[place]),
                "user_benefit": known(self.gains.user_benefit[place]),
            }
            for place in self.used
        }


def by_words(title: str) -> str:
    """'by home zone', but 'by TAZ'."""
    return f"by {title if title[1:2].isupper() else title[:1].lower() + title[1:]}"


def zone_gains(found: WhoGains) -> Array:
    """For a map: each zone's benefit a head or a trip, without what is only rounding."""
    moved = found.gains.better + found.gains.worse > 0
    return found.each * moved


def _ratio(amounts: Array, among: Array) -> Array:
    return amounts / np.where(among > 0, among, np.nan)


def _part(share: float) -> str:
    if share in (0, 1):
        return "all" if share else "none"
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def options_sheet(answers: Mapping[str, WhoGains]) -> Sheet:
    """Each option's benefit a head or a trip, group by group. They share one grouping."""
    first = next(iter(answers.values()))
    columns = [column(f"{first.measure}, {by_words(first.grouping.title)}", [*first.names, "All"])]
    for title, own in answers.items():
        each = [
            x if np.isfinite(x) else None for x in (*own.each[first.used].tolist(), own.average)
        ]
        heading = title if own.measure == first.measure else f"{title}: {own.measure.lower()}"
        columns.append(column(heading, each, own.shown))
    return Sheet("Who gains and loses", columns, f"{first.grouping.basis} {first.divisor}".strip())


def sentences_sheet(answers: Mapping[str, WhoGains]) -> Sheet:
    said = (own.sentence for own in answers.values())
    columns = [column("Scenario", answers), column("Who gains", said)]
    return Sheet(
        "Who gains, in words", columns, _BETTER_OFF * any(x.counts for x in answers.values())
    )
