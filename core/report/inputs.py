"""A study's inputs as tables, for the brief and the workbook."""

from collections.abc import Iterator
from typing import TypeAlias

from .. import words
from ..analysis.checks import constants_in_minutes
from ..editing.grids import attribute_headings, titles
from ..logit.profile import profiles
from ..logit.runnable import runnable
from ..study.schema import Part, Scenario
from ..study.study import Study
from .figures import period_words
from .sheet import Sheet, column


def input_sheets(study: Study) -> list[Sheet]:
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
                        "; ".join(f"{k} = {v:g}" for k, v in s.values.items())
                        for s in definition.segments.values()
                    ),
                ),
            ],
        ),
        _settings_sheet("Vehicles and services", list(_services(study))),
        _settings_sheet("Traffic and appraisal", list(_appraisal(study))),
    ]
    return [sheet for sheet in sheets if len(sheet)]


_Setting: TypeAlias = tuple[str, float | str | None, bool]  # name, value, whether it is our default


def _settings_sheet(title: str, rows: list[_Setting]) -> Sheet:
    bases = (
        "Not given" if value is None else "Assumed" if ours else "From the study"
        for _, value, ours in rows
    )
    return Sheet(
        title,
        [
            column("Input", (name for name, _, _ in rows)),
            column("Value", (value for _, value, _ in rows), words.figure),
            column("Basis", bases),
        ],
    )


def _services(study: Study) -> Iterator[_Setting]:
    definition = study.definition
    period, congested = period_words(definition), definition.congestion is not None
    for mode in runnable(study, Scenario()).alternatives:
        own, private = mode.stated, mode.kind == "private"
        rows: list[_Setting] = [("kind", mode.kind, own.kind is None)] if mode.kind else []
        if private:
            rows.append(("people in a vehicle", mode.occupancy, own.occupancy is None))
        if private and congested:
            rows.append(("road space, in cars", mode.road_space, own.road_space is None))
        if congested and mode.kind != "active":
            rows.append(("share of route in traffic", mode.in_traffic, own.in_traffic is None))
        if mode.runs_a_service:
            rows += [
                (f"running cost{period}", own.operating_cost, False),
                (f"vehicle-km{period}", own.vehicle_km, False),
                ("spare capacity", mode.spare_capacity, own.spare_capacity is None),
            ]
        if own.vehicle_km is not None:
            rows.append(("CO₂e, g a vehicle-km", own.vehicle_co2e, False))
        elif mode.co2e is not None:
            rows.append(("CO₂e, g a passenger-km", mode.co2e, False))
        yield from ((f"{mode.label}: {name}", value, ours) for name, value, ours in rows)


def _appraisal(study: Study) -> Iterator[_Setting]:
    definition = study.definition

    def setting(name: str, part: Part, key: str) -> _Setting:
        return name, getattr(part, key), getattr(part, key) == type(part).model_fields[key].default

    if road := definition.congestion:
        yield setting("Delay, against empty roads", road, "delay")
        yield setting("Share of traffic outside the study", road, "other_traffic")
        yield setting("Power of the delay curve", road, "power")
    yield setting("Response of total trips to better travel", definition, "new_trips")
    appraisal = definition.appraisal
    yield setting(words.periods_a_year(definition.period).capitalize(), appraisal, "periods_a_year")
    yield setting("Discount rate", appraisal, "discount_rate")
    yield setting("Years to repay capital", appraisal, "years")
    yield setting("Carbon price a tonne", appraisal, "carbon_price")
    yield setting("Share of running cost that follows a change in speed", appraisal, "cost_by_time")
    for key in definition.costs_paid_to("public") + definition.costs_paid_to("private"):
        cost = definition.attributes[key]
        yield f"{cost.title(key)} is paid to", cost.paid_to, cost.paid_to == "private"
