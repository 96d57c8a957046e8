"""A region's files as a study."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....editing.grids import fresh_key
from ....errors import InputError, listed
from ....zones.zones import positions
from ...candidates import apply_picks, settle_owners, settle_roles
from ...coverage import Coverage, coverage_of
from ...doubles import settle_doubles
from ...draft import Draft, attributes_for
from ...interview import Interview, Question
from ...lexer import currency_in
from ...modes import mode_keys, settle_kinds, take_typed
from ...roles import COSTS, RIDES, SERVICE
from ...units import settle_units
from ...uploads import Uploads
from ...variables import Mode, Reading, among, modes_of
from .estimates import (
    ESTIMATED_TIMES,
    ROUTE_KM,
    SYNTHETIC,
    USUAL_MODES,
    countable,
    estimate_times,
    synthetic_demand,
)
from .files import Holdings, Matrix, is_matrix_file, sorted_out
from .households import split_by_cars
from .layout import is_of_pairs, is_square
from .lists import forget_implied_zones, with_implied_tables
from .map import is_map
from .names import find_among_strange, name_modes
from .paths import distance_of, service_of
from .trips import Demand, demand_of


def is_region(uploads: Uploads, interview: Interview) -> bool:
    (name, data), *others = uploads.files.items()
    if others or is_matrix_file(name, data) or is_map(name, data):
        return True
    tables = uploads.tables(name, interview)
    return any(is_square(table) or is_of_pairs(table, interview) for table, _ in tables)


def read_region(uploads: Uploads, reading: Reading) -> Draft | None:
    interview = reading.interview
    reading.roles, reading.of_pairs = ("trips", *SERVICE, "distance"), True
    reading.common_roles = ("origin", "destination", "mode", "id", "trips", "distance")
    uploads = with_implied_tables(uploads, interview)
    holdings = sorted_out(uploads, interview)
    forget_implied_zones(uploads, interview)
    reading.variables += (uses := holdings.matrices)
    apply_picks(reading)
    name_modes(uses, interview)
    enough = _has_enough(uses, holdings, interview)
    if enough:
        settle_roles(reading)
        settle_owners(reading)
        _drop_idle_modes(uses, interview)
        settle_doubles(reading)
    reading.modes = {mode: Mode(mode, codes=[mode]) for mode in modes_of(uses, *reading.roles)}
    # Which modes there are rests on these answers, and every later doubt on that.
    in_doubt = any(key.startswith(("role:", "mode:", "which:", "trips:")) for key in interview.open)
    if in_doubt or not (enough and _has_enough(uses, holdings, interview)):
        return None
    gravity, estimated = None, not among(uses, *RIDES)
    if among(uses, "trips"):
        demand = demand_of(uses, USUAL_MODES, interview)
    else:
        settle_units(reading)
        demand, gravity = synthetic_demand(uses, holdings, interview)
    _keep_modes_in_use(uses, demand, interview)
    reading.modes = {mode: Mode(mode, codes=[mode]) for mode in demand.counts}
    if interview.open.keys() & {"rest", "total"} or not _has_a_choice(
        uses, demand, estimated, interview
    ):
        return None
    for stage in (settle_units, settle_kinds, take_typed):
        stage(reading)
    draft = _draft(reading, holdings, demand, gravity)
    if draft and holdings.zone_table and draft.raw["region"]["zones"]:
        draft = split_by_cars(draft, holdings.zone_table[0], interview)
    return draft and replace(draft, files=uploads.files)


def _draft(
    reading: Reading, holdings: Holdings, demand: Demand, gravity: dict[str, Any] | None
) -> Draft | None:
    interview, estimated, blank_is_zero = reading.interview, not reading.having(*RIDES), list[str]()
    coverage = Coverage(1.0, "") if gravity else _coverage(reading, demand)

    def scaled(formula: str | None) -> str | None:
        return (
            f"({formula}) * {coverage.factor:.12g}" if formula and coverage.factor != 1 else formula
        )

    modes: dict[str, Any] = {}
    for name, trips in demand.counts.items():
        mode = mode_keys(reading.modes[name]) | {"observed": scaled(demand.observed.get(name))}
        modes[fresh_key(name, modes)] = mode | service_of(
            name, reading, trips, not demand.total, blank_is_zero
        )
    if estimated:
        estimate_times(list(modes.values()), interview)
    _fill_in(list(modes.values()), interview)
    distance = distance_of(reading, "", np.asarray(sum(demand.counts.values())) > 0)
    if interview.open:
        return None
    periods = {use.hint.period for use in reading.having("trips")} - {""}
    attributes = attributes_for(key for mode in modes.values() for key in mode["attributes"])
    for attribute in attributes.values() if estimated else ():
        if attribute["kind"] != "cost":
            attribute["label"] = f"Estimated {attribute['label'].lower()}"
    made_up = ESTIMATED_TIMES if estimated else SYNTHETIC if gravity else ""
    keys = {"gravity": gravity, "blank_is_zero": list(dict.fromkeys(blank_is_zero))}
    raw: dict[str, Any] = {
        "currency": currency_in(use.heading for use in reading.having(*COSTS)),
        "period": periods.pop() if len(periods) == 1 else "a day",
        "region": _region_keys(holdings, demand, interview) | keys,
        "distance": distance or (ROUTE_KM if estimated else None),
        "caveat": f"{made_up} {coverage.caveat}".strip(),
        "attributes": attributes,
        "modes": modes,
    } | ({"trips": scaled(demand.total)} if demand.total else {"pivot": "shrunk"})
    if coverage.from_home:
        raw["from_home"] = True
    if coverage.each_way:
        raw["each_way"] = True
    if coverage.factor != 1 and not demand.total:  # the counts are as thin as they were
        raw["sample_size"] = sum(float(own.sum(dtype=float)) for own in demand.counts.values())
    named = zip(modes, demand.counts, strict=True)
    shares = {key: demand.shares[name] for key, name in named if demand.total}
    return Draft(raw, shares=shares or None)


def _coverage(reading: Reading, demand: Demand) -> Coverage:
    for name, counts in demand.counts.items():
        reading.modes[name].trips = float(counts.sum(dtype=float)) * demand.shares.get(name, 1.0)
    return coverage_of(reading, sum(mode.trips or 0 for mode in reading.modes.values()))


def _has_enough(uses: list[Matrix], holdings: Holdings, interview: Interview) -> bool:
    """Trips and times; or trips and a map; or the times of two modes and counts by zone."""
    lacks = [(("trips",), ask_for_trips), (RIDES, ask_for_times)]
    if interview.open.keys() & {f"role:{heading}" for heading in interview.columns}:
        return False
    for roles, _ in lacks:
        if not among(uses, *roles):
            find_among_strange(uses, roles[0], interview)
    if among(uses, "trips"):
        enough = bool(among(uses, *RIDES) or holdings.map)
    else:
        enough = len(modes_of(uses, *RIDES)) > 1 and bool(countable(holdings))
    if enough and not any(key.startswith("holds:") for key in interview.open):
        return True
    for roles, ask_for in lacks:
        if not among(uses, *roles) and f"holds:{roles[0]}" not in interview.open:
            ask_for(uses, interview)
    return False


def ask_for_trips(_: list[Matrix], interview: Interview) -> None:
    text = (
        "These files do not say how many travel between the zones. Add today's trips: a table of "
        "origin, destination and trips, or a matrix, for each mode or for all together. Or add a "
        "table of each zone's residents and jobs, to make up synthetic trips."
    )
    interview.ask(Question("needs:trips", text, needs_file=True))


def ask_for_times(uses: list[Matrix], interview: Interview) -> None:
    timed = modes_of(uses, *RIDES)
    lacking = [mode for mode in modes_of(uses, "trips") if mode not in timed]
    whose = f" for {listed(lacking, 8)}" if lacking else " for a second mode" * bool(timed)
    text = (
        f"These files have no travel times{whose}. Add a table of origin, destination and minutes "
        "by each mode, or a matrix for each."
    )
    text += " Or add the zones' boundaries, to estimate them." * (not timed)
    interview.ask(Question("needs:times", text, needs_file=True))


def _drop_idle_modes(uses: list[Matrix], interview: Interview) -> None:
    """Spare her questions about modes that have no trips, when no other could need their times."""
    counted, timed = modes_of(uses, "trips"), modes_of(uses, *RIDES)
    if (
        counted
        and not among(uses, "trips", mode="")
        and set(counted) <= set(timed)
        and not interview.open
    ):
        _keep_only(counted, uses, interview)


def _keep_modes_in_use(uses: list[Matrix], demand: Demand, interview: Interview) -> None:
    for mode in [mode for mode, share in demand.shares.items() if not share and not interview.open]:
        interview.note(f"{mode} has no trips today, so it is left out. Add it as a new mode.")
        del demand.counts[mode]
    _keep_only(list(demand.counts), uses, interview)


def _keep_only(modes: list[str], uses: list[Matrix], interview: Interview) -> None:
    for use in uses:
        if use.role and use.mode and not any(map(use.serves, modes)):
            if use.role in RIDES:
                interview.note(f"{use.mode} has times but no trips, so it is left out.")
            use.drop(f"There are no trips by {use.mode}.")


def _has_a_choice(
    uses: list[Matrix], demand: Demand, estimated: bool, interview: Interview
) -> bool:
    if not (estimated or among(uses, *RIDES)) or (demand.total and len(demand.counts) < 2):
        ask_for_times(uses, interview)
    elif len(demand.counts) < 2:
        text = f"Only {listed(demand.counts) or 'no mode'} has trips. "
        text += "Add those of another mode, or of all modes together."
        interview.ask(Question("needs:trips", text, needs_file=True))
    return not any(question.needs_file for question in interview.open.values())


def _fill_in(modes: list[dict[str, Any]], interview: Interview) -> None:
    """What no matrix gives: a flat price, or a word that there is none."""
    if untimed := [mode["label"] for mode in modes if "ride" not in mode["attributes"]]:
        interview.note(
            f"There are no times for {listed(untimed, 30)}. Today's trips are kept, and do not "
            "respond to changes in their own speed."
        )
    unpriced = []
    for mode in (mode for mode in modes if "cost" not in mode["attributes"]):
        label = mode["label"]
        if mode["kind"] == "private":
            interview.note(f"{label} has no running cost in the files, so only a charge prices it.")
        if mode["kind"] == "public" and f"cost:{label}" not in interview.open:
            unpriced.append(mode)
    if unpriced:
        names = listed([mode["label"] for mode in unpriced], 30)
        text = f"The files give no fare for {names}. What does a typical trip cost?"
        if (fare := interview.ask_number(Question("fare", text))) is not None:
            interview.note(f"Every trip by {names} is taken to cost {fare:,.10g}.")
        for mode in unpriced:
            mode["attributes"]["cost"] = fare or 0.0


def _region_keys(holdings: Holdings, demand: Demand, interview: Interview) -> dict[str, Any]:
    sources = sorted(holdings.entries, key=lambda source: -len(source.labels))
    zones, listed_zones = None, sources[0].labels
    if holdings.zone_table:
        table, zones = holdings.zone_table
        listed_zones = table.codes(zones["id"])[1]
    outside = positions(holdings.zones, listed_zones) < 0
    beyond = np.logical_or(*(outside[end] for end in holdings.pairs.ends()))
    if any(trips[beyond].any() for trips in demand.counts.values()):
        lacker = zones["file"] if zones else sources[0].file
        if len(sources[0].labels) < len(holdings.zones):
            missing = [zone for zone, out in zip(holdings.zones, outside, strict=True) if out]
            raise InputError(
                f"{lacker} lacks the zones {listed(missing)}, which have trips. Add them."
            )
        interview.note(
            f"{lacker} lacks zones that have trips, so it is left out and they are kept."
        )
        if zones:
            interview.skip(zones["id"], f"{lacker} is left out.")
        if zones and zones.get("coordinates"):
            raise InputError(
                f"{lacker} lacks zones that have trips, and so their places. Add them."
            )
        zones = None
    return {
        "matrices": [holdings.entries[source] for source in sources],
        "zones": zones,
        **holdings.map,
    }
