"""A study's inputs as tables, for the brief and the workbook."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import words
from ..analysis.assumptions import ASSUMED_SPREAD, assumptions
from ..analysis.checks import constants_in_minutes
from ..analysis.trials import as_stated
from ..editing.grids import attribute_headings, titles
from ..logit.profile import profiles
from ..logit.runnable import runnable
from ..study.part import OURS
from ..study.schema import Scenario
from ..study.study import Study
from .figures import period_words
from .sheet import Sheet, column
from .years import growth_words


def assumptions_sheet(
    study: Study, scenarios: Sequence[Scenario] = (), spread: float = ASSUMED_SPREAD
) -> Sheet:
    """The list of assumptions. A value under challenge is the one that is tried."""
    tried = study.challenge.tried if study.challenge else ()
    rows = assumptions(as_stated(study), scenarios, spread).values()
    values = {own.name: own.words(own.value) for own in rows}
    values |= {own.name: f"{own.words(v)}, tried for {own.words(own.value)}" for own, v in tried}
    ranges = (own.likely_words if own.likely[0] < own.likely[1] else None for own in rows)
    return Sheet(
        "Assumptions",
        [
            column("Assumption", (own.label for own in rows)),
            column("Value", (values[own.name] for own in rows)),
            column("Likely range", ranges),
            column("Source", (own.source for own in rows)),
            column("Given by", ("Modal Split" if own.ours else "The study" for own in rows)),
        ],
    )


def input_sheets(
    study: Study, scenarios: Sequence[Scenario] = (), spread: float = ASSUMED_SPREAD
) -> list[Sheet]:
    definition, modes = study.definition, profiles(study)
    names, terms, minutes = (
        titles({**definition.modes, **definition.nests}),
        definition.terms,
        constants_in_minutes(study),
    )
    varying = any(mode.varies(key) for mode in modes.values() for key in definition.attributes)
    attributes = (
        column(h.strip(), (mode.typical(key) for mode in modes.values()), words.figure)
        for key, h in attribute_headings(definition).items()
    )

    def among(keys: tuple[str, ...] | None) -> str:
        return "; ".join(names[key] for key in keys) if keys else "All"

    between_people = [
        column("Between people", (term.distribution for term in terms.values())),
        column("Spread", (term.spread for term in terms.values()), words.figure),
    ]
    sheets = [
        Sheet(
            "Modes (median rider)" if varying else "Modes today",
            [
                column("Mode", titles(definition.modes).values()),
                *attributes,
                column(
                    "Constant",
                    (mode.constant for mode in definition.modes.values()),
                    words.decimals(3),
                ),
                column(
                    "As minutes", map(minutes.get, definition.modes), words.decimals(0, sign=True)
                ),
                column("Fares go to", (mode.operator for mode in definition.modes.values())),
            ],
        ),
        Sheet(
            "Weights",
            [
                column("Term", titles(terms).values()),
                column(
                    "Formula",
                    (
                        titles(definition.attributes).get(str(t.value), t.value)
                        for t in terms.values()
                    ),
                ),
                column("Modes", (among(term.modes) for term in terms.values())),
                column("Weight", (term.coefficient for term in terms.values()), words.figure),
                *(between_people if definition.random_terms else ()),
            ],
        ),
        Sheet(
            "Nests",
            [
                column("Nest", titles(definition.nests).values()),
                column("Members", (among(nest.members) for nest in definition.nests.values())),
                column(
                    "Nest coefficient",
                    (nest.coefficient for nest in definition.nests.values()),
                    words.figure,
                ),
            ],
        ),
        Sheet(
            "Segments",
            [
                column("Segment", titles(definition.segments).values()),
                column(
                    "Share",
                    (segment.share for segment in definition.segments.values()),
                    words.percent,
                ),
                column(
                    "Can use", (among(segment.modes) for segment in definition.segments.values())
                ),
                column(
                    "Values",
                    (
                        "; ".join(
                            f"{k} = {v if isinstance(v, str) else f'{v:g}'}"
                            for k, v in s.values.items()
                        )
                        for s in definition.segments.values()
                    ),
                ),
            ],
        ),
        _settings_sheet("Vehicles and services", list(_services(study))),
        assumptions_sheet(study, scenarios, spread),
        _settings_sheet("Rules of the appraisal", list(_rules(study))),
        _settings_sheet("Base year and horizons", list(_years(study))),
    ]
    return [sheet for sheet in sheets if len(sheet)]


_IN_WORDS = {
    "True": "Counted",
    "False": "Not counted",
    "warn": "A warning",
    "add_service": "More are paid for",
}


class _Setting(NamedTuple):
    name: str
    value: float | str | None
    source: str | None = None  # of a value of ours

    @property
    def basis(self) -> str:
        return "Not given" if self.value is None else self.source or "From the study"


def borrowed_sheet(study: Study) -> Sheet:
    """The modes' starting values that she has not replaced."""
    rows = [row for row in _services(study) if row.source not in (None, OURS)]
    return _settings_sheet("Borrowed values", rows)


def _settings_sheet(title: str, rows: list[_Setting]) -> Sheet:
    return Sheet(
        title,
        [
            column("Input", (row.name for row in rows)),
            column("Value", (row.value for row in rows), words.figure),
            column("Basis", (row.basis for row in rows)),
        ],
    )


def _services(study: Study) -> Iterator[_Setting]:
    definition = study.definition
    period, congested = period_words(definition), definition.congestion is not None
    for mode in runnable(study.today, Scenario()).alternatives:
        own, private = mode.stated, mode.kind == "private"
        shown = [
            ("kind", "kind", mode.kind),
            ("occupancy", "people in a vehicle", private),
            ("road_space", "road space, in cars", private and congested),
            ("in_traffic", "share of route in traffic", congested and mode.kind != "active"),
            ("operating_cost", f"running cost{period}", mode.runs_a_service),
            ("vehicle_km", f"vehicle-km{period}", mode.runs_a_service),
            ("vehicle_co2e", "CO₂e, g a vehicle-km", own.vehicle_km is not None),
            ("co2e", "CO₂e, g a passenger-km", own.vehicle_km is None and own.co2e is not None),
            ("distance", "distance, km", own.distance is not None),
            ("harm", "crashes, dirty air and noise, a vehicle-km", own.harm is not None),
            ("health", "health, a person-km", own.health is not None),
        ]
        for key, name, applies in shown:
            if applies:
                stated = getattr(own, key)
                value = getattr(mode, key, None) if stated is None else stated
                source = OURS if stated is None else own.source_of(key)
                yield _Setting(f"{mode.label}: {name}", value, source)


def _years(study: Study) -> Iterator[_Setting]:
    definition = study.definition
    if definition.year:
        yield _Setting("Base year", str(definition.year))
    for year, own in sorted(definition.horizons.items()):
        rows: dict[str, float | str] = {"growth in trips": growth_words(study.in_year(year))}
        rows |= {f"share of {definition.segments[k].title(k)}": s for k, s in own.segments.items()}
        rows["factor on the value of time"] = own.value_of_time
        if own.committed:
            rows["happens anyway"] = definition.scenarios[own.committed].title(own.committed)
        yield from (_Setting(f"{year}: {name}", value) for name, value in rows.items())
        if definition.congestion:
            other = own.other_traffic
            shown = ("As all trips", OURS) if other is None else (other, None)
            yield _Setting(f"{year}: factor on other traffic", *shown)


def _rules(study: Study) -> Iterator[_Setting]:
    """What is settled by choice, and so has no likely range."""
    definition = study.definition
    for key, name in (
        ("periods_a_year", words.periods_a_year(definition.period).capitalize()),
        ("years", "Years to repay capital"),
        ("relief", "Time saved by other traffic"),
        ("when_full", "When vehicles are full"),
    ):
        value = getattr(definition.appraisal, key)
        if key == "relief" and value and not definition.congestion:
            value = "Not counted: the study has no congestion"
        yield _Setting(name, _IN_WORDS.get(str(value), value), definition.appraisal.source_of(key))
    for key in definition.costs_paid_to("public") + definition.costs_paid_to("private"):
        cost = definition.attributes[key]
        yield _Setting(f"{cost.title(key)} is paid to", cost.paid_to)
