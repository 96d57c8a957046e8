"""Work: the one value that the link, undo, saving and the brief take."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from hashlib import sha256
from secrets import token_hex
from typing import Any, Literal, TypeAlias

from ..analysis.assumptions import assumptions
from ..analysis.challenge import Tried, challenged
from ..cache import remembered
from ..editing.revise import fitting
from ..editing.starting_values import with_factors
from ..errors import listed
from ..logit.evaluate import TODAY
from ..study.anchors import carried
from ..study.schema import Cover, Definition, Scenario
from ..study.study import Study
from ..study.validation import read_definition
from .settings import Settings

# Scenarios, New mode, Compare and Model share "study". "import" is files that are not yet one.
Page: TypeAlias = Literal["study", "intercity", "diversion", "import"]
TITLES: dict[Page, str] = {
    "intercity": "Intercity",
    "diversion": "Diversion and accessibility",
    "import": "Unfinished import",
}


def new_id() -> str:
    return token_hex(6)


def model_of(definition: Definition) -> Definition:
    """A definition without what a Work holds apart from it: the schemes and the brief's words."""
    return definition.with_schemes({}).but(brief=Cover())


@remembered
def fingerprint(study: Study) -> str:
    """Of what its model states, so that a key which a later release adds changes nothing."""
    model = read_definition(model_of(study.definition).but(name="", targets=()).plain())
    return sha256(json.dumps(model.plain(), sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Work:
    """All that she has set on one page. Its `id` stays through edits, renames and reloads."""

    page: Page
    id: str = field(default_factory=new_id)
    settings: Settings = field(default_factory=Settings)
    cover: Cover = field(default_factory=Cover)
    # Where there is no study: her tables, by "purpose/name", and the name that she gave them.
    tables: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    title: str = ""
    # Where there is one.
    model: Study | None = None
    kept: Mapping[str, Scenario] = field(default_factory=dict)
    scenario: Scenario = TODAY  # on the levers
    published: Study | None = None  # the published study that it began as
    original: Study | None = None  # the model before a value of time was tried on it

    @classmethod
    def on(cls, study: Study, published: Study | None = None) -> "Work":
        """Fresh work on a study, with the scenarios and the brief's words from its file."""
        own = study.definition
        return cls("study", cover=own.brief, model=study, kept=own.schemes, published=published)

    @property
    def study(self) -> Study:
        assert self.model is not None, f"the {self.page} page has no study"
        return self.model

    @property
    def in_year(self) -> Study:
        """The study in the year that she is looking at."""
        year = self.settings.year
        return self.study.in_year(year if year in self.study.definition.horizons else None)

    @property
    def tried(self) -> Tried:
        """Her challenge. The part of it on a new mode that has since gone no longer applies."""
        if not self.settings.challenge:
            return ()
        listed = assumptions(self.study, [self.scenario, *self.kept.values()])
        pairs = ((listed.get(name), value) for name, value in self.settings.challenge.items())
        return tuple((own, value) for own, value in pairs if own and own.allows(value))

    @property
    def challenged(self) -> Study:
        """The study that answers come from: in her year, and under any challenge."""
        return challenged(self.in_year, self.tried)

    def with_challenge_adopted(self) -> "Work":
        """With the challenge's values written into the study and its scenarios."""
        study = self.challenged.today
        # A factor on a weight leaves no other trace, as a key does in becoming hers.
        factors = [
            f"{a.label} {a.words(value)}" for a, value in self.tried if a.moves == "constants"
        ]
        if factors:
            source = f"{study.definition.source or ''} Then adopted by hand: {listed(factors)}."
            study = study.with_definition(study.definition.but(source=source.strip()))
        model = replace(study.with_definition(study.definition.with_schemes({})), challenge=None)
        kept = {key: study.restated(own) for key, own in self.kept.items()}
        scenario = study.restated(self.scenario)
        adopted = replace(self, model=model.revised(model.definition), kept=kept, original=None)
        return replace(adopted, scenario=scenario).with_settings(challenge={})

    @property
    def name(self) -> str:
        if self.model:
            return self.model.name
        return self.title or f"{TITLES[self.page]}: {listed(self.files, 2) or 'typed modes'}"

    @property
    def files(self) -> list[str]:
        """The names of her own tables."""
        return list(dict.fromkeys(path.partition("/")[2] for path in self.tables))

    @property
    def edited(self) -> bool:
        """Whether its model differs from the published one that it began as."""
        return self.published is not None and self.model is not self.published

    @property
    def unkept(self) -> bool:
        """Whether the levers hold a scenario that is not among the kept ones."""
        return not any(self.scenario.same_as(other) for other in (TODAY, *self.kept.values()))

    @property
    def substance(self) -> tuple[object, ...]:
        """What she has made, as against where the levers and controls stand."""
        if self.model:
            return self.original or self.model, self.kept, self.cover
        return self.tables, self.title, self.settings.cells if self.page == "import" else None

    @property
    def is_hers(self) -> bool:
        """Whether it holds more than an example with its levers moved."""
        if self.model is None:
            return any(self.substance)
        return self.published is None or self.substance != Work.on(self.published).substance

    @property
    def apart_from_view(self) -> "Work":
        """Without what only says what is in view: tabs, and on a study the choice of chart."""
        return self.with_settings(tabs={}, choices={} if self.model else self.settings.choices)

    def same_step(self, other: "Work") -> bool:
        """Whether there is nothing between them to undo or to save."""
        return self is other or self.apart_from_view == other.apart_from_view

    def with_settings(self, **changes: Any) -> "Work":
        return replace(self, settings=self.settings.but(**changes))

    def named(self, name: str) -> "Work":
        def renamed(study: Study | None) -> Study | None:
            return study and study.with_definition(study.definition.but(name=name))

        if self.model is None:
            return replace(self, title=name)
        return replace(self, model=renamed(self.model), original=renamed(self.original))

    def on_levers(self, scenario: Scenario) -> "Work":
        """With this scenario on the levers. It remembers the kept one that she started from."""
        start = self.settings.started_from
        if scenario.empty:
            start = None
        elif not (start and start in self.kept and self.kept[start].same_as(scenario)):
            start = next((key for key, own in self.kept.items() if own.same_as(scenario)), start)
        plain = scenario.but(label=None, description=None)
        return replace(self, scenario=plain).with_settings(started_from=start)

    def under(self, study: Study) -> "Work":
        """With a changed model. New modes follow its constants, and scenarios that it lacks go."""
        moved = carried({**self.kept, "": self.scenario}, self.study.definition, study.definition)
        kept = {key: with_factors(study, own) for key, own in fitting(study, moved).items()}
        return replace(self, model=study, scenario=kept.pop("", TODAY), kept=kept, original=None)

    def trying(self, variant: Study) -> "Work":
        """With a variant of the model on the levers, and the model itself remembered."""
        return replace(self.under(variant), original=self.original or self.model)

    def tables_for(self, purpose: str) -> dict[str, bytes]:
        """The tables brought for one purpose, by file name."""
        found = ((path.partition("/"), data) for path, data in self.tables.items())
        return {name: data for (own, _, name), data in found if own == purpose}

    def holding(self, purpose: str, files: Mapping[str, bytes]) -> "Work":
        """With these tables in place of those for the same purpose."""
        others = {p: data for p, data in self.tables.items() if p.partition("/")[0] != purpose}
        return replace(self, tables=others | {f"{purpose}/{n}": data for n, data in files.items()})
