"""Observed choices laid out for estimation, from the same offers that the engine sees."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import BadMarkets, InputError, listed
from ..logit.choice_set import ChoiceSet, choices_in
from ..logit.demand import check_demand, observed_trips, segment_trips
from ..logit.evaluate import TODAY
from ..logit.kernel import Branch
from ..logit.scope import MarketScope
from ..logit.service import Service, services_to
from ..study.expressions import parse
from ..study.schema import Definition, Segment
from ..study.study import Study, formulas_in
from ..study.survey import Survey

_ALL = slice(None)


class RandomTerm(NamedTuple):
    key: str
    lognormal: bool
    coefficient: float  # if it is fixed
    values: Array  # (modes, observations)


@dataclass(frozen=True)
class Sample:
    """The observation axis comes last. A mode holds only the coefficients that its utility reads."""

    names: list[str]  # the free coefficients: terms and constants, then nests or spreads
    tree: Branch
    columns: list[Array]  # for each mode, positions in `names`
    design: list[Array]  # for each mode, (columns, observations)
    offset: Array  # (modes, observations): fixed terms, and −∞ where unavailable
    chosen: Array  # (modes, observations): weighted choices
    weight: Array | None  # sampling weights; None when `chosen` holds counts
    person: Array | None = None  # who made each choice
    random: tuple[RandomTerm, ...] = ()
    draws: int = 0
    titles: Mapping[str, str] = field(default_factory=dict)  # by name, for messages

    @property
    def people(self) -> int | None:
        return None if self.person is None else len(np.unique(self.person))

    @property
    def size(self) -> int:
        return self.chosen.shape[1]

    @property
    def observations(self) -> float:
        return float(self.chosen.sum()) if self.weight is None else self.size

    def titled(self, names: Iterable[str], most: int = 6) -> str:
        """These coefficients as a reader knows them, quoted since a title may hold a comma."""
        return listed((repr(self.titles[name]) for name in names), most)

    def take(self, rows: Array | slice) -> "Sample":
        weight = None if self.weight is None else self.weight[rows]
        design = [values[:, rows] for values in self.design]
        return replace(
            self,
            design=design,
            offset=self.offset[:, rows],
            chosen=self.chosen[:, rows],
            weight=weight,
            person=None if self.person is None else self.person[rows],
            random=tuple(term._replace(values=term.values[:, rows]) for term in self.random),
        )

    def constants_only(self) -> "Sample":
        kept = [i for i, name in enumerate(self.names) if name.startswith("constant.")]
        masks = [np.isin(own, kept) for own in self.columns]
        return replace(
            self,
            names=[self.names[i] for i in kept],
            tree=flat(self.tree),
            random=(),
            columns=[
                np.searchsorted(kept, own[mask])
                for own, mask in zip(self.columns, masks, strict=True)
            ],
            design=[values[mask] for values, mask in zip(self.design, masks, strict=True)],
            offset=np.where(np.isfinite(self.offset), 0, -np.inf),
        )


def flat(tree: Branch) -> Branch:
    return Branch(tree.key, 1.0, tuple(tree.modes()))


def coefficient_title(definition: Definition, name: str) -> str:
    """What a reader is shown for a coefficient's name, such as spread.ride."""
    if name in definition.terms:
        return definition.terms[name].title(name)
    kind, _, key = name.partition(".")
    if kind == "spread":
        term = definition.terms[key]
        return (
            f"{term.title(key)}, spread{' of its logarithm' * (term.distribution == 'lognormal')}"
        )
    return (
        f"{definition.modes[key].title(key)} constant"
        if kind == "constant"
        else f"{definition.nests[key].title(key)} nest, λ"
    )


def free_coefficients(definition: Definition) -> list[str]:
    """Shared terms, then each mode's own side by side, which keeps a mode's columns in few runs."""
    modes = list(definition.modes)
    first = {
        key: min(map(modes.index, t.modes or modes)) + (t.modes is not None)
        for key, t in definition.terms.items()
        if not t.fixed
    }
    first |= {
        f"constant.{key}": place + 1
        for place, key in enumerate(modes)
        if place and not definition.modes[key].fixed
    }
    return [
        *sorted(first, key=first.__getitem__),
        *(f"nest.{k}" for k, nest in definition.nests.items() if not nest.fixed),
        *(f"spread.{key}" for key in definition.random_terms),
    ]


def has_choices(study: Study) -> bool:
    layout, modes = study.definition.markets, study.definition.modes.values()
    return bool(layout and layout.chosen) or all(mode.observed is not None for mode in modes)


def chosen_trips(study: Study) -> tuple[Array, Array | None]:
    """Trips by mode in each market as observed, and each market's weight unless they are counts."""
    markets, definition = study.markets, study.definition
    if not isinstance(markets, Survey) or markets.layout.chosen is None:
        if not has_choices(study):
            raise InputError(
                "estimation needs the column of choices, or every mode's observed trips. Name it.",
                at="markets.chosen",
            )
        return observed_trips(study, _ALL).reshape(len(definition.modes), -1).astype(float), None
    trips = sum(segment_trips(study, _ALL), np.zeros(markets.size))
    return markets.choices(
        markets.layout.chosen
    ) * trips, trips if markets.layout.weighting == "sampling" else None


def sample_of(study: Study) -> Sample:
    definition, choices = study.definition, choices_in(_pooled(study.definition), TODAY)
    names = free_coefficients(definition)
    own = [
        sorted(names.index(n) for n in (*o.terms, f"constant.{o.key}") if n in names)
        for o in choices.alternatives
    ]
    limits.check_bytes(
        "Estimation",
        8
        * study.markets.size
        * (sum(map(len, own)) + (4 + len(definition.random_terms)) * len(own)),
        limits.MATRIX_BYTES,
        "needs memory",
    )
    check_demand(study)
    chosen, weight = chosen_trips(study)
    used = np.asarray(chosen.any(axis=0))
    design = [np.zeros((len(columns), len(used))) for columns in own]
    offset = np.full(chosen.shape, -np.inf)
    random = {
        key: RandomTerm(
            key, t.distribution == "lognormal", t.coefficient or 0, np.zeros(chosen.shape)
        )
        for key, t in definition.random_terms.items()
    }
    for group, members in zip(choices.groups, _members(study, choices, used), strict=True):
        for mode, service in enumerate(services_to(study, choices, group, _ALL)):
            present = members & service.scope.everywhere(service.available).ravel()
            if (stranded := members & ~present & (chosen[mode] > 0)).any():
                mask = stranded.reshape(study.markets.shape)
                raise BadMarkets(
                    f"{service.alternative.label} is chosen where it is not available: "
                    f"{service.scope.where(mask)}. "
                    "Correct the availability or the choice, or leave those travellers out.",
                    np.flatnonzero(stranded),
                    hint="--drop-bad-rows",
                )
            _fill(
                definition,
                service,
                present,
                {names[c]: row for c, row in zip(own[mode], design[mode], strict=True)},
                offset[mode],
                {key: term.values[mode] for key, term in random.items()},
                base=not mode,
            )
    if never := [
        o.label for o, trips in zip(choices.alternatives, chosen, strict=True) if not trips.any()
    ]:
        raise InputError(
            f"Nobody chose {listed(never)}, so its constant would fall for ever. Check its code, "
            "or remove the mode."
        )
    if weight is not None:
        scale = 1 / weight[used].mean()
        chosen *= scale
        weight = weight * scale
    elif definition.sample_size:
        chosen *= definition.sample_size / chosen.sum()
    person = study.markets.respondents() if isinstance(study.markets, Survey) else None
    sample = Sample(
        names, choices.tree, [np.array(c, int) for c in own], design, offset, chosen, weight
    )
    titles = {name: coefficient_title(definition, name) for name in names}
    sample = replace(
        sample, person=person, random=(*random.values(),), draws=definition.draws, titles=titles
    )
    return sample if used.all() else sample.take(np.flatnonzero(used))


def _pooled(definition: Definition) -> Definition:
    """Under a pivot, segments that differ only in fixed terms are fitted as each market's mean.

    Counts do not say which segment made them, and the pivot takes up what the mean misses.
    """
    segments = definition.segments.values()
    names = {name for own in segments for name in own.values}
    free = {key: term for key, term in definition.terms.items() if not term.fixed}
    rest = formulas_in(definition.but(terms=free, segments={}))
    if (
        not (definition.pivot and names)
        or any(own.modes or own.values.keys() != names for own in segments)
        or any(parse(formula).reads(name) for formula in rest for name in names)
    ):
        return definition
    means: dict[str, float | str] = {
        n: " + ".join(f"({own.share}) * ({own.values[n]})" for own in segments) for n in names
    }
    return definition.but(segments={"all": Segment(share=1.0, values=means)})


def _members(study: Study, choices: ChoiceSet, used: Array) -> list[Array]:
    """Which observations face each group's choice."""
    if len(choices.groups) == 1:
        return [used]
    trips = segment_trips(study, _ALL)
    members = [
        used & np.any([trips[s].ravel() > 0 for s in group.segments], axis=0)
        for group in choices.groups
    ]
    if (mixed := np.sum(members, axis=0) > 1).any():
        where = MarketScope(study.markets, _ALL).where(mixed.reshape(study.markets.shape))
        raise InputError(
            f"in {where}, travellers are split between segments with different choices, so it "
            "is not known who chose what. Define the segments by a column, or estimate without them.",
            at="segments",
        )
    return members


def _fill(
    definition: Definition,
    service: Service,
    present: Array,
    rows: dict[str, Array],
    offset: Array,
    random: dict[str, Array],
    base: bool,
) -> None:
    alternative, everywhere = service.alternative, bool(present.all())
    where = True if everywhere else present
    mode = definition.modes[alternative.key]
    np.copyto(offset, mode.constant if mode.fixed else 0.0, where=where)
    if not base and not mode.fixed:
        np.copyto(rows[f"constant.{alternative.key}"], 1.0, where=where)
    for key in alternative.terms:
        term = definition.terms[key]
        formula = parse(term.value)
        value = service.scope.everywhere(formula(service.scope))
        target = np.zeros(len(present)) if term.fixed else rows[key]
        np.copyto(target, value.ravel(), where=where)
        if not np.isfinite(target).all():
            service.check("it", formula, value, present.reshape(value.shape), f"terms.{key}")
        if key in random:
            np.copyto(random[key], target, where=where)
        if term.fixed:
            offset += (term.coefficient or 0) * target
