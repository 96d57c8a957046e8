"""A city for the Accessibility page, from a zone table, matrices of times and boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from ..cache import remembered
from ..classical.accessibility.city import ZONE_FIELDS, City
from ..classical.forms import Form, Quantity
from ..errors import InputError, listed
from ..formats.matrices import MATRIX_ENDINGS
from ..formats.regions import read_region
from ..notes import Note, note
from ..study.expressions import column_formula
from ..study.faults import page_words
from ..tables.matching import match_columns
from ..tables.table import AmbiguousNumbers, Table
from ..zones.matrices import matrices_in
from ..zones.network import NO_PATH_MINUTES, Network, Zeros
from ..zones.zones import DESTINATION, ORIGIN, WhichLookup, WhichZoneId
from .classical import NONE, Reading, settle
from .classical_values import with_numbers
from .interview import Answers, Interview, Question
from .lexer import is_public, read_matrix_name
from .shapes.region.map import is_map, is_part_of_map, joined_map
from .uploads import Uploads, ask_decimal_mark

MODES = ("Car", "Transit")
SCALES = {
    "minutes": ("Minutes", ""),
    "seconds": ("Seconds", " / 60"),
    "hours": ("Hours", " * 60"),
    "hundredths": ("Minutes × 100", " / 100"),
}
_MOST_CARS = 6  # in the average household of a zone
_JOBS = ("emp", "total emp", "totemp", "emp total", "emptot", "total employment", "workplaces")
_FORM = Form(
    [
        Quantity(f.key, f.label, (*f.phrases, *_JOBS * f.required), f.required, "count")
        for f in ZONE_FIELDS
        if f.key != "zone"
    ],
    gaps=("no_car", "cars"),
)


@dataclass(eq=False)
class CityReading(Reading):
    """`source` is the zone table. There is no city while anything is open."""

    city: City | None = None
    zone_id: str = ""
    doubts: list[Note] = field(default_factory=list)
    matrices: list[str] = field(default_factory=list)
    times: dict[str, list[str]] = field(default_factory=dict)  # the matrices added up, by mode
    ends: dict[str, tuple[list[str], tuple[str, str]]] = field(default_factory=dict)  # by file


def read_city(uploads: Uploads, answers: Answers) -> CityReading:
    """`answers` may also hold `time:MODE` (a matrix a line), `scale:MODE`, `zone id`, `lookup`,
    `origin:FILE`, `destination:FILE`, `zeros` and `no path from`."""
    reading = CityReading(Interview(answers), form=_FORM)
    try:
        _read(reading, uploads)
    except AmbiguousNumbers as doubt:
        ask_decimal_mark(doubt, list(uploads.files), reading.interview)
        reading.problem = "" if reading.interview.open else str(doubt)
    except WhichZoneId as tie:
        text = "Which column holds the zone ids that the matrices use?"
        reading.interview.ask(Question("zone id", text, {h: h for h in tie.headings}))
    except WhichLookup as doubt:
        if "lookup" in reading.interview.answers:
            reading.problem = str(doubt)
        else:
            reading.interview.ask(_which_lookup(doubt))
    except InputError as problem:
        reading.problem = page_words(problem)
    return reading


def _which_lookup(doubt: WhichLookup) -> Question:
    from ..formats.omx import BY_POSITION

    options = {name: f"From the lookup {name}" for name in doubt.lookups}
    options[BY_POSITION] = "Its rows are the table's zones, in ascending order"
    return Question("lookup", f"{doubt.evidence} How are its zones known?", options)


def _read(reading: CityReading, uploads: Uploads) -> None:
    interview = reading.interview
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
    reading.source = table
    settle(reading, table)
    _cars_a_household(reading)
    zones, sources = read_region(
        table if reading.table is None else reading.table,
        interview.answers.get("zone id"),
        [(uploads.files[name], options | {"file": name}) for name, options in files],
        other_origins=True,
    )
    reading.zone_id = zones.heading or ""
    interview.use(reading.zone_id, "", why="Zone id.")
    reading.ends = {s.file: ([*s.ends, *s.names], s.ends) for s in sources if s.ends}
    zeros = cast(Zeros | None, interview.answers.get("zeros"))
    network = Network(
        zones, sources, (), zeros, interview.number("no path from") or NO_PATH_MINUTES
    )
    reading.matrices = network.columns()
    reading.times = {mode: _times(network, mode, interview) for mode in MODES}
    for name in reading.matrices:
        if modes := [mode for mode in MODES if name in reading.times[mode]]:
            interview.use(name, "", why=f"{listed(modes)} time.")
        elif name not in interview.columns:
            interview.skip(name, "")
    if interview.open:
        return
    city = City.of(network, reading.columns, *(_formula(reading, mode) for mode in MODES))
    for mode, minutes in zip(MODES, (city.car, city.transit), strict=True):
        if minutes is not None:
            _check_scale(mode, minutes, interview)
    keys = joined_map(maps[0], uploads, zones, interview) if maps else {}
    if not interview.open:
        if keys:
            from ..zones.layers import join_for, placed

            join = join_for(uploads.layers(maps[0]), zones, keys["boundaries_id"])[0]
            city = replace(city, geography=placed(zones, join, None, keys["crs"]))
        reading.city = city
        if city.car is not None and city.transit is not None:
            quicker, slower = (city.transit < city.car).sum(), (city.transit > city.car).sum()
            if quicker > slower:
                reading.doubts.append(note("transit_quicker"))


def _cars_a_household(reading: CityReading) -> None:
    """A heading such as 'vehicles' may hold each zone's total."""
    table, columns = reading.table, reading.columns
    if table is None or "cars" not in columns:
        return
    heading, cars = columns["cars"], table.numbers(columns["cars"])
    if not (cars > _MOST_CARS).sum() > (cars <= _MOST_CARS).sum():
        return
    if "households" not in columns:
        del columns["cars"]
        reading.interview.skip(heading, "It is a total, and there are no households to divide by.")
        return
    homes = table.numbers(columns["households"])
    columns["cars"] = f"{heading} per household"
    rates = cars / np.where(homes > 0, homes, np.nan)
    reading.table = with_numbers(table, heading, rates, columns["cars"])
    reading.interview.note(f"'{heading}' is a total, so it is divided by the households.")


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
    found = match_columns(table, [ORIGIN, DESTINATION, *_FORM.fields])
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


def _times(network: Network, mode: str, interview: Interview) -> list[str]:
    """The matrices whose sum is the mode's time from door to door."""
    names, key = network.columns(), f"time:{mode}"
    whole: list[tuple[str, bool]] = []  # a name, and whether it is sure
    rides: list[tuple[str, bool]] = []
    parts = []
    for source in network.sources:
        for own in source.names:
            name, meant = network.names.of(source, own), read_matrix_name(own, source.stem)
            mine = meant.family == "car" if mode == "Car" else is_public(meant.family)
            if not mine or meant.refusal:
                continue
            if meant.role in ("walk", "wait", "out"):
                parts.append(name)
            elif meant.role in ("ride", "total_time") or not (meant.role or meant.unknown):
                (rides if meant.has("in_vehicle") else whole).append((name, not meant.unknown))
    summed = [name for name, _ in (rides or whole)[:1]] + parts
    if (said := interview.answers.get(key)) is not None:
        chosen = [] if said == NONE else said.split("\n")
        if set(chosen) <= set(names):
            return _noted(mode, chosen, interview)
        del interview.answers[key]  # its file has gone
    # Beside a riding time, another time is the whole journey's. Alone among parts it may be either.
    if len(whole) == 1 and whole[0][1] and (rides or not parts):
        return _noted(mode, [whole[0][0]], interview)
    options = {"\n".join(summed): " + ".join(summed)} if parts else {}
    options |= {name: name for name, _ in [*whole, *rides]}
    likely = next(iter(options), None)
    options |= {name: name for name in names} | {NONE: f"There is no {mode.lower()} time"}
    text = f"Which matrix holds the time by {mode.lower()}, from door to door?"
    interview.ask(Question(key, text, options, suggested=likely))
    return []


def _noted(mode: str, chosen: Sequence[str], interview: Interview) -> list[str]:
    if chosen:
        interview.note(f"{mode} time is {' + '.join(map(repr, chosen))}.")
    return list(chosen)


def _formula(reading: CityReading, mode: str) -> str | None:
    if not (total := " + ".join(map(column_formula, reading.times[mode]))):
        return None
    unit, step = SCALES[reading.interview.answers.get(f"scale:{mode}", "minutes")]
    if not step:
        return total
    reading.interview.note(f"{mode} times are converted from {unit.lower()} to minutes.")
    return f"({total}){step}"


def _check_scale(mode: str, minutes: Any, interview: Interview) -> None:
    sample = minutes[:: max(1, len(minutes) // 200)]
    if f"scale:{mode}" in interview.answers or not (sample > 0).any():
        return
    if not 1.5 < (typical := float(np.median(sample[sample > 0]))) < 180:
        text = f"A typical time by {mode.lower()} is {typical:,.4g}. What is that in?"
        interview.ask(Question(f"scale:{mode}", text, {k: v[0] for k, v in SCALES.items()}))
