"""A city for the Accessibility page, from a zone table, matrices of times and boundaries."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from ...arrays import Array
from ...cache import remembered
from ...classical.accessibility.city import ZONE_FIELDS, City
from ...classical.forms import Form, Quantity
from ...errors import InputError
from ...formats.matrices import MATRIX_ENDINGS
from ...formats.regions import read_region
from ...notes import Note, note
from ...study.expressions import Name, column_formula
from ...tables.codes import counts_rows
from ...tables.matching import Field, match_columns
from ...tables.table import Table
from ...zones.matrices import matrices_in
from ...zones.network import NO_PATH_MINUTES, Network, Zeros
from ...zones.zones import DESTINATION, ORIGIN, WhichLookup, WhichZoneId
from ..candidates import give_role
from ..doubles import settle_doubles
from ..interview import Answers, Interview, Question
from ..lexer import Hint, is_public, read_matrix_name
from ..roles import OUTSIDE, RIDES
from ..units import settle_units
from ..uploads import Uploads
from ..variables import Mode, Reading, Variable, headings
from .pairs.fields import NONE
from .pairs.pairs import Intake, take_in
from .pairs.values import with_numbers
from .region.map import is_map, is_part_of_map, joined_map

_MODES = ("Car", "Transit")
_MOST_CARS = 6  # in the average household of a zone
_JOBS = ("emp", "total emp", "totemp", "emp total", "emptot", "total employment", "workplaces")
_FORM = Form(
    [
        Field(f.key, f.label, required=False)
        if f.key == "zone"
        else Quantity(
            f.key,
            f.label,
            (*f.phrases, *_JOBS * f.required),
            f.required,
            "count",
            named_by=f.named_by,
        )
        for f in ZONE_FIELDS
    ],
    gaps=("no_car", "cars"),
)


@dataclass(eq=False)
class CityIntake(Intake):
    """`source` is the zone table. There is no city while anything is open."""

    city: City | None = None
    doubts: list[Note] = field(default_factory=list)
    ends: dict[str, tuple[list[str], tuple[str, str]]] = field(default_factory=dict)  # by file


@dataclass(eq=False, kw_only=True)
class Skim(Variable):
    """A matrix as the network reads it, with no number where there is no path."""

    network: Network
    is_row_number: bool = False

    def sample(self, mode: str = "") -> Array:
        values = self.network.matrix(self.heading)
        return values[:: max(1, len(values) // 200)].ravel()

    @property
    def examples(self) -> list[str]:
        return super().examples if self.role else []  # the others are never read

    @property
    def formula(self) -> str:
        """The network converts a unit that the name gives, and says so."""
        named = self.network.unit(Name(self.heading), "minutes")
        return (
            column_formula(self.heading) if named and named.name == self.unit else super().formula
        )


def read_city(uploads: Uploads, answers: Answers) -> CityIntake:
    """`answers` may also hold `time:MODE` (a matrix a line), `scale:MODE`, `zone id`, `lookup`,
    `origin:FILE`, `destination:FILE`, `zeros` and `no path from`."""
    intake = CityIntake(Reading(interview := Interview(answers)))
    with intake.catching(list(uploads.files)):
        try:
            _read(intake, uploads)
        except WhichZoneId as tie:
            text = "Which column holds the zone ids that the matrices use?"
            interview.ask(Question("zone id", text, {h: h for h in tie.headings}))
        except WhichLookup as doubt:
            if "lookup" in interview.answers:
                intake.problem = str(doubt)
            else:
                interview.ask(_which_lookup(doubt))
    return intake


def _which_lookup(doubt: WhichLookup) -> Question:
    from ...formats.omx import BY_POSITION

    options = {name: f"From the lookup {name}" for name in doubt.lookups}
    options[BY_POSITION] = "Its rows are the table's zones, in ascending order"
    return Question("lookup", f"{doubt.evidence} How are its zones known?", options)


def _read(intake: CityIntake, uploads: Uploads) -> None:
    reading, interview = intake.reading, intake.interview
    maps = [name for name, data in uploads.files.items() if is_map(name, data)]
    names = [n for n in uploads.files if n not in maps and not is_part_of_map(n, maps)]
    zone_file = _zone_file(uploads, names, interview)
    if zone_file is None or (table := uploads.table(zone_file, interview)) is None:
        return
    files = [(n, _options(uploads, n, interview)) for n in names if n != zone_file]
    if not files:
        text = f"{zone_file} is in. Now add the times between its zones, by car and by transit."
        interview.ask(Question("times", text, needs_file=True))
    if interview.open:
        return
    take_in(intake, table, _FORM)
    _cars_a_household(intake)
    intake.columns.pop("zone", None)
    picked = (own.heading for own in reading.having("zone") if own.picked)
    zones, sources = read_region(
        table if intake.table is None else intake.table,
        next(picked, interview.answers.get("zone id")),
        [(uploads.files[name], options | {"file": name}) for name, options in files],
        other_origins=True,
    )
    _mark_zone_id(zones.heading, reading)
    intake.ends = {s.file: ([*s.ends, *s.names], s.ends) for s in sources if s.ends}
    zeros = cast(Zeros | None, interview.answers.get("zeros"))
    network = Network(
        zones, sources, (), zeros, interview.number("no path from") or NO_PATH_MINUTES
    )
    formulas = _times(network, reading)
    if interview.open:
        return
    city = City.of(network, intake.columns, *formulas)
    keys = joined_map(maps[0], uploads, zones, interview) if maps else {}
    if not interview.open:
        if keys:
            from ...zones.layers import join_for, placed

            join = join_for(uploads.layers(maps[0]), zones, keys["boundaries_id"])[0]
            city = replace(city, geography=placed(zones, join, None, keys["crs"]))
        intake.city = city
        if city.car is not None and city.transit is not None:
            quicker, slower = (city.transit < city.car).sum(), (city.transit > city.car).sum()
            if quicker > slower:
                intake.doubts.append(note("transit_quicker"))


def _mark_zone_id(heading: str | None, reading: Reading) -> None:
    """The column that the matrices' zones were found in is no option for an amount."""
    for own in reading.variables:
        if own.role in ("zone", ""):
            own.role = "zone" * (own.heading == heading)
    if question := reading.interview.open.get("field:attractions"):
        options = {key: text for key, text in question.options.items() if key != heading}
        reading.interview.open[question.key] = replace(
            question, options=options or question.options
        )


def _cars_a_household(intake: CityIntake) -> None:
    """A heading such as 'vehicles' may hold each zone's total."""
    table, columns = intake.table, intake.columns
    if table is None or "cars" not in columns:
        return
    heading, cars = columns["cars"], table.numbers(columns["cars"])
    if not (cars > _MOST_CARS).sum() > (cars <= _MOST_CARS).sum():
        return
    if "households" not in columns:
        del columns["cars"]
        for own in intake.reading.having("cars"):
            own.drop("It is a total, and there are no households to divide by.")
        return
    homes = table.numbers(columns["households"])
    columns["cars"] = f"{heading} per household"
    rates = cars / np.where(homes > 0, homes, np.nan)
    intake.table = with_numbers(table, heading, rates, columns["cars"])
    intake.interview.note(f"'{heading}' is a total, so it is divided by the households.")


@remembered
def _plain_table(uploads: Uploads, name: str) -> Table | None:
    """The file's table, unless it reads as matrices."""
    if name.lower().rpartition(".")[2] in (*MATRIX_ENDINGS, "h5"):
        return None
    if (table := uploads.table(name, Interview({}))) is None:
        return None
    try:
        guessed = bool(matrices_in(table).notes)
    except InputError:
        return table
    # Two counts of a zone table can pass for origins and destinations.
    found = match_columns(table, [ORIGIN, DESTINATION, *_FORM.fields[1:]])
    return table if guessed and "attractions" in found and "origin" not in found else None


def _zone_file(uploads: Uploads, names: list[str], interview: Interview) -> str | None:
    plain = [name for name in names if _plain_table(uploads, name) is not None]
    if len(plain) == 1:
        return plain[0]
    books = [name for name in names if name.lower().endswith(("xlsx", "xls", "ods"))]
    if choices := plain or books:
        text = "Which file has a row for each zone?"
        return interview.ask(Question("zone file", text, {name: name for name in choices}))
    text = "Now add a table with a row for each zone, and its jobs or other attractions."
    return interview.ask(Question("zone file", text, needs_file=True))


def _options(uploads: Uploads, name: str, interview: Interview) -> dict[str, Any]:
    options = uploads.options(name, interview) | {"lookup": interview.answers.get("lookup")}
    table = _plain_table(uploads, name)
    for end in ("origin", "destination"):
        options[end] = interview.answers.get(f"{end}:{name}")
        if table is not None:
            text = f"Which column of {name} holds the {end} zone?"
            options[end] = interview.ask(
                Question(f"{end}:{name}", text, {h: h for h in table.columns})
            )
    return options


def _times(network: Network, reading: Reading) -> list[str | None]:
    """The formulas of the car's and of transit's minutes from door to door."""
    skims: list[Skim] = []
    for source in network.sources:
        for name in source.names:
            heading, hint = network.names.of(source, name), read_matrix_name(name, source.stem)
            skims.append(Skim(heading, hint, heading, source=source, network=network))
            with suppress(InputError):  # refused later, if it is used
                skims[-1].is_row_number = bool(source.listed) and counts_rows(source.given(name))
    reading.variables += skims
    reading.modes, reading.roles = {mode: Mode(mode) for mode in _MODES}, (*RIDES, *OUTSIDE)
    for own in skims:
        _apply_pick(own, reading)
    for mode in _MODES:
        _give_times(mode, skims, reading)
    of_pairs = replace(reading, of_pairs=True, variables=[*skims])
    settle_doubles(of_pairs)
    settle_units(of_pairs)
    formulas = []
    for mode in _MODES:
        if parts := of_pairs.having(*reading.roles, mode=mode):
            names = " + ".join(repr(own.heading) for own in parts)
            reading.interview.note(f"{mode} time is {names}.")
        formulas.append(" + ".join(own.formula for own in parts) or None)
    return formulas


def _apply_pick(skim: Skim, reading: Reading) -> None:
    if pick := reading.interview.pick(skim.heading):
        skim.picked, skim.mode = True, reading.mode_named(pick.mode) or ""
        if pick.role != "unused" and not (skim.mode and pick.role in reading.roles):
            raise InputError(f"'{skim.heading}' is a matrix. Use it as a time by car or transit.")
        give_role(skim, pick.role, pick.unit)


def _give_times(mode: str, skims: list[Skim], reading: Reading) -> None:
    """Give a mode the matrices that add up to its time, beside those that she has placed."""
    interview, free = (
        reading.interview,
        [own for own in skims if not reading.interview.pick(own.heading)],
    )
    if whole := reading.having("total_time", mode=mode):
        for own in reading.having("ride", *OUTSIDE, mode=mode):
            own.drop(f"'{whole[0].heading}' is the whole time already.")
        return
    said = interview.answers.get(f"time:{mode}", "").split("\n")
    answered = said == [NONE] or {*said} <= {own.heading for own in skims}
    its = [own for own in free if _is_of(mode, own.hint)]
    if answered:
        chosen = [own for name in said for own in free if own.heading == name]
    elif reading.having("ride", mode=mode):
        chosen = [own for own in its if own.hint.role in OUTSIDE]
    else:
        chosen = _door_to_door(mode, its, free, interview)
    if reading.having("ride", mode=mode):
        chosen = [own for own in chosen if own.hint.role in OUTSIDE]
    alone = len(chosen) == 1 and not reading.having(*reading.roles, mode=mode)
    scale = interview.answers.get(f"scale:{mode}", "")
    for own in chosen:
        if own.role:
            own.lent_to.append(mode)
            continue
        role = "total_time" if alone else own.hint.role if own.hint.role in OUTSIDE else "ride"
        give_role(own, str(role), scale if scale != "minutes" else "")
        own.mode, own.picked, own.unit = mode, answered, own.unit or scale


def _is_of(mode: str, hint: Hint) -> bool:
    return not hint.refusal and (hint.family == "car" if mode == "Car" else is_public(hint.family))


def _door_to_door(mode: str, its: list[Skim], free: list[Skim], interview: Interview) -> list[Skim]:
    """The one matrix that is surely the whole journey's time. Anything else is a doubt."""
    parts = [own for own in its if own.hint.role in OUTSIDE]
    times = [
        own for own in its if own.hint.role in RIDES or not (own.hint.role or own.hint.unknown)
    ]
    rides = [own for own in times if own.hint.has("in_vehicle")]
    whole = [own for own in times if own not in rides]
    # Beside a riding time, another time is the whole journey's. Alone among parts it may be either.
    if len(whole) == 1 and not whole[0].hint.unknown and (rides or not parts):
        return whole
    summed = headings([*(rides or whole)[:1], *parts])
    options = {"\n".join(summed): " + ".join(summed)} if parts else {}
    options |= {name: name for name in headings([*whole, *rides])}
    likely = next(iter(options), None)
    options |= {own.heading: own.heading for own in free if not own.is_row_number}
    options[NONE] = f"There is no {mode.lower()} time"
    text = f"Which matrix holds the time by {mode.lower()}, from door to door?"
    interview.answers.pop(f"time:{mode}", None)  # its file has gone
    interview.ask(Question(f"time:{mode}", text, options, suggested=likely, cell=(mode, "ride")))
    return []
