"""A region's files as a study."""

from typing import Any

import numpy as np

from ..editing.grids import fresh_key
from ..errors import InputError, listed
from ..study.schema import ModeKind
from ..zones.zones import positions
from .draft import Draft, ask_kind, attributes_for, mode_keys
from .headings import currency_in, kind_of, mode_family, words_of
from .interview import Interview, Question
from .region_estimates import (
    ESTIMATED_TIMES,
    ROUTE_KM,
    SYNTHETIC,
    USUAL_MODES,
    countable,
    estimate_times,
    synthetic_demand,
)
from .region_files import Holdings, is_matrix_file, sorted_out
from .region_headings import OTHER
from .region_layout import is_of_pairs, is_square
from .region_map import is_map
from .region_roles import RIDES, Use, find_among_strange, having, modes_of, proposed, settled
from .region_trips import Demand, demand_of
from .region_values import Formulas, distance_of, mode_values, settle_units
from .region_versions import one_of_each
from .uploads import Uploads
from .vocabulary import COSTS

_ASKED_ONE_BY_ONE = 4
_PERIODS = {"am": "the morning peak", "aht": "the morning peak", "pm": "the evening peak"}
_PERIODS |= {"weekday": "a weekday", "hourly": "an hour"}


def is_region(uploads: Uploads, interview: Interview) -> bool:
    (name, data), *others = uploads.files.items()
    if others or is_matrix_file(name, data) or is_map(name, data):
        return True
    tables = uploads.tables(name, interview)
    return any(is_square(table) or is_of_pairs(table, interview) for table, _ in tables)


def read_region(uploads: Uploads, interview: Interview) -> Draft | None:
    holdings = sorted_out(uploads, interview)
    uses = proposed(holdings.matrices, interview)
    for matrix in holdings.matrices:
        if matrix.heading not in interview.columns:
            interview.skip(matrix.heading, "")
    if not _has_enough(uses, holdings, interview):
        return None
    uses = one_of_each(_without_idle_modes(settled(uses, interview), interview), interview)
    if any(key.startswith(("role:", "mode:", "which:", "trips:")) for key in interview.open):
        return None
    if not _has_enough(uses, holdings, interview):
        return None
    formulas, gravity, estimated = Formulas(holdings), None, not having(uses, *RIDES)
    if having(uses, "trips"):
        demand = demand_of(uses, formulas, USUAL_MODES, interview)
    else:
        settle_units(uses, interview)
        demand, gravity = synthetic_demand(uses, formulas, interview)
    uses = _of_modes_in_use(uses, demand, interview)
    if interview.open.keys() & {"rest", "total"}:
        return None
    if not _has_a_choice(uses, demand, estimated, interview):
        return None
    if not gravity:
        settle_units(uses, interview)
    kinds = _kinds(list(demand.counts), interview)
    modes: dict[str, Any] = {}
    for label, trips in demand.counts.items():
        mode = mode_keys(label, kinds[label]) | {"observed": demand.observed.get(label)}
        mode |= mode_values(label, uses, trips, not demand.total, formulas, interview)
        modes[fresh_key(label, modes)] = mode
    if estimated:
        estimate_times(list(modes.values()), interview)
    _fill_in(list(modes.values()), interview)
    anyone = np.asarray(sum(demand.counts.values())) > 0
    distance = distance_of(having(uses, "distance", mode=""), anyone, formulas, interview)
    if interview.open:
        return None
    counted = [word for use in having(uses, "trips") for word in use.reading.words]
    periods = {_PERIODS[word] for word in counted if word in _PERIODS}
    attributes = attributes_for(key for mode in modes.values() for key in mode["attributes"])
    for attribute in attributes.values() if estimated else ():
        if attribute["kind"] != "cost":
            attribute["label"] = f"Estimated {attribute['label'].lower()}"
    raw = {
        "currency": currency_in(use.heading for use in having(uses, *COSTS)),
        "period": periods.pop() if len(periods) == 1 else "a day",
        "region": _region_keys(holdings, demand, formulas, interview) | {"gravity": gravity},
        "distance": distance or (ROUTE_KM if estimated else None),
        "caveat": ESTIMATED_TIMES if estimated else SYNTHETIC if gravity else "",
        "attributes": attributes,
        "modes": modes,
    } | ({"trips": demand.total} if demand.total else {"pivot": "shrunk"})
    shares = {key: demand.shares[mode["label"]] for key, mode in modes.items() if demand.total}
    return Draft(raw, uploads.files, shares or None)


def _has_enough(uses: list[Use], holdings: Holdings, interview: Interview) -> bool:
    """Trips and times; or trips and a map; or the times of two modes and counts by zone."""
    lacks = [(("trips",), ask_for_trips), (RIDES, ask_for_times)]
    if interview.open.keys() & {f"role:{heading}" for heading in interview.columns}:
        return False
    for roles, _ in lacks:
        if not having(uses, *roles):
            find_among_strange(uses, roles[0], interview)
    if having(uses, "trips"):
        enough = bool(having(uses, *RIDES) or holdings.map)
    else:
        enough = len(modes_of(uses, *RIDES)) > 1 and bool(countable(holdings))
    if enough and not any(key.startswith("holds:") for key in interview.open):
        return True
    for roles, ask_for in lacks:
        if not having(uses, *roles) and f"holds:{roles[0]}" not in interview.open:
            ask_for(uses, interview)
    for use in uses:
        if use.role and not (use.reading.left_over and not use.picked and use.role != "trips"):
            interview.use(use.heading, use.role, use.mode, use.unit)
    return False


def ask_for_trips(_: list[Use], interview: Interview) -> None:
    text = (
        "These files do not say how many travel between the zones. Add today's trips: a table of "
        "origin, destination and trips, or a matrix, for each mode or for all together. Or add a "
        "table of each zone's residents and jobs, to make up synthetic trips."
    )
    interview.ask(Question("needs:trips", text, needs_file=True))


def ask_for_times(uses: list[Use], interview: Interview) -> None:
    timed = modes_of(uses, *RIDES)
    lacking = [mode for mode in modes_of(uses, "trips") if mode not in timed]
    whose = f" for {listed(lacking, 8)}" if lacking else " for a second mode" * bool(timed)
    text = (
        f"These files have no travel times{whose}. Add a table of origin, destination and minutes "
        "by each mode, or a matrix for each."
    )
    text += " Or add the zones' boundaries, to estimate them." * (not timed)
    interview.ask(Question("needs:times", text, needs_file=True))


def _without_idle_modes(uses: list[Use], interview: Interview) -> list[Use]:
    """Spares her questions about modes that have no trips, when no other could need their times."""
    counted, timed = modes_of(uses, "trips"), modes_of(uses, *RIDES)
    if not counted or having(uses, "trips", mode="") or not set(counted) <= set(timed):
        return uses
    return _only(counted, uses, interview)


def _of_modes_in_use(uses: list[Use], demand: Demand, interview: Interview) -> list[Use]:
    for mode in [mode for mode, share in demand.shares.items() if not share and not interview.open]:
        interview.note(f"{mode} has no trips today, so it is left out. Add it as a new mode.")
        del demand.counts[mode]
    return _only(list(demand.counts), uses, interview)


def _only(modes: list[str], uses: list[Use], interview: Interview) -> list[Use]:
    kept = []
    for use in uses:
        if not use.mode or set(modes) & {use.mode, *use.lent_to}:
            kept.append(use)
        elif use.role != "trips":
            interview.skip(use.heading, f"There are no trips by {use.mode}.")
            if use.role in RIDES:
                interview.note(f"{use.mode} has times but no trips, so it is left out.")
    return kept


def _has_a_choice(uses: list[Use], demand: Demand, estimated: bool, interview: Interview) -> bool:
    if not (estimated or having(uses, *RIDES)) or (demand.total and len(demand.counts) < 2):
        ask_for_times(uses, interview)
    elif len(demand.counts) < 2:
        text = f"Only {listed(demand.counts) or 'no mode'} has trips. "
        text += "Add those of another mode, or of all modes together."
        interview.ask(Question("needs:trips", text, needs_file=True))
    return not any(question.needs_file for question in interview.open.values())


def _kinds(labels: list[str], interview: Interview) -> dict[str, ModeKind | None]:
    """Many strange names are one question, and the mixed remainder has no kind."""
    unsaid = [label for label in labels if f"kind:{label}" not in interview.answers]
    kinds: dict[str, ModeKind | None] = {x: None for x in unsaid if words_of(x)[:1] == [OTHER]}
    if any(mode_family(label) == "car" for label in labels):
        for label in (
            x for x in unsaid if mode_family(x) == "carpool" and "passenger" in x.lower()
        ):
            kinds[label] = None
            interview.note(f"{label} rides with a driver who is counted, so adds no traffic.")
    strange = [label for label in unsaid if not kind_of(label) and label not in kinds]
    if len(strange) > _ASKED_ONE_BY_ONE or (strange and "public" in interview.answers):
        text = f"Which of {listed(strange, 30)} are public transport? Put commas between them."
        answer = interview.ask(Question("public", text, hint=f"{', '.join(strange[:2])}, or none"))
        said = {name.strip().casefold() for name in (answer or "none").split(",")} - {"none", ""}
        if unknown := said - {label.casefold() for label in labels}:
            raise InputError(
                f"There is no mode {listed(sorted(unknown))}. Use: {listed(strange, 30)}."
            )
        kinds |= {label: "public" if label.casefold() in said else None for label in strange}
        if answer and (rest := [label for label in strange if not kinds[label]]):
            interview.note(f"No kind is set for {listed(rest, 30)}. Set it to count road traffic.")
    return {x: kinds[x] if x in kinds else ask_kind(x, interview) for x in labels}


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
        if (cost := interview.number(f"cost:{label}")) is not None:
            mode["attributes"]["cost"] = cost
        elif mode["kind"] == "private":
            interview.note(f"{label} has no running cost in the files, so only a charge prices it.")
        if mode["kind"] == "public" and cost is None and f"cost:{label}" not in interview.open:
            unpriced.append(mode)
    if unpriced:
        names = listed([mode["label"] for mode in unpriced], 30)
        text = f"The files give no fare for {names}. What does a typical trip cost?"
        if (fare := interview.ask_number(Question("fare", text))) is not None:
            interview.note(f"Every trip by {names} is taken to cost {fare:,.10g}.")
        for mode in unpriced:
            mode["attributes"]["cost"] = fare or 0.0


def _region_keys(
    holdings: Holdings, demand: Demand, formulas: Formulas, interview: Interview
) -> dict[str, Any]:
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
        "blank_is_zero": list(dict.fromkeys(formulas.blank_is_zero)),
    }
