"""What a matrix's name proposes, with its file's name to fill in what it leaves unsaid."""

import re
from dataclasses import dataclass

from . import vocabulary as known
from .headings import mode_family, read_heading, unglued, words_of

OTHER = "other"
# The short forms of network models, in the words of every other heading.
_SPELLED = {
    "totivt": "ivt", "jrt": "total time", "owt": "initial wait", "twt": "transfer wait",
    "iwait": "initial wait", "xwait": "transfer wait", "wacc": "access", "wegr": "egress",
    "waux": "transfer walk", "wkt": "walk time", "far": "fare", "btoll": "bridge toll",
    "vtoll": "value toll", "boards": "transfers", "boardings": "transfers", "put": "transit",
    "prt": "car", "distbike": "bike distance", "distwalk": "walk distance", "workers": "trips",
    "flows": "trips", "nachfrage": "trips", "pendler": "trips", "all": "total", "sum": "total",
    "tot": "total", "gesamt": "total", "others": OTHER, "otros": OTHER, "outros": OTHER,
    "autres": OTHER, "sonstige": OTHER, "freeflow": "uncongested", "ff": "uncongested",
    "gjt": "generalized time", "pjt": "generalized time", "perceived": "generalized",
    "weighted": "generalized", "logsum": "generalized", "impedance": "generalized",
}  # fmt: skip
# US models name a path by its access, service and egress, as in WLK_LOC_WLK.
_SERVICES = {
    "trn": "transit",
    "loc": "bus",
    "exp": "coach",
    "lrf": "tram",
    "hvy": "metro",
    "com": "rail",
}
_SILENT = "matrix matrices matriz mat mtx skim skims od pair pairs shortest path los zone zones mf"
_FREIGHT = frozenset(
    ["truck", "trucks", "lorry", "hgv", "lgv", "van", "vans", "freight", "goods", "lkw", "camion"]
)
_IN_VEHICLE = frozenset(["ivt", "ivtt", "invt", "ride", "riding", "vehicle", "veh"])
# Pieces of one walk, wait or cost, which add up.
_PIECES = "access egress acc egr transfer transfers xfer initial first bridge fuel"
# They tell versions of a matrix apart without changing what it is.
_VERSIONS = (
    "am pm md ea ev nt op ip aht pt iht peak offpeak off inter interpeak midday morning evening "
    "night daily weekday weekend work leisure school shopping business education commute hbw hbo "
    "nhb hbs congested loaded base"
)


@dataclass(frozen=True)
class Reading:
    role: str | None
    mode: tuple[str, ...]  # her words for it
    family: str | None
    unit: str
    words: frozenset[str]  # all but the mode's, to tell look-alikes apart by
    left_over: tuple[str, ...] = ()
    why_not: str = ""
    could_be: tuple[str, ...] = ()
    total: bool = False

    @property
    def in_vehicle(self) -> bool:
        return bool(self.words & _IN_VEHICLE)

    @property
    def versions(self) -> frozenset[str]:
        return self.words & frozenset(_VERSIONS.split())

    @property
    def pieces(self) -> frozenset[str]:
        return self.words & frozenset(_PIECES.split())


def read_name(name: str, file: str = "") -> Reading:
    own, around = _words(name), _words(file)
    mode, file_mode = _mode_words(own), _mode_words(around)
    if mode and mode_family(" ".join(mode)) == "walk" and file_mode:
        counted = read_heading(" ".join(own + around)).role == "trips" or "trips" in own
        if mode_family(" ".join(file_mode)) != "walk" and not counted:
            mode = ()  # in bus.omx, walk_time is the walk to the bus
    rest, hints = _without(own, mode), _without(around, file_mode)
    meaning, hinted = read_heading(" ".join(rest)), read_heading(" ".join(hints))
    rate = read_heading(name).vetoed_by
    veto = meaning.vetoed_by or (rate if rate.startswith(("per ", "/")) else "")
    role, unit = meaning.role, meaning.unit
    if role is None and not meaning.could_be and hinted.role not in ("id", "mode", "origin"):
        role, unit = hinted.role, unit or hinted.unit
        veto = veto or (hinted.vetoed_by if role else "")
    elif role == hinted.role:
        unit = unit or hinted.unit
    if role == "ride" and meaning.total and _IN_VEHICLE.isdisjoint(rest):
        role = "total_time"
    elif role == "total_time" and not _IN_VEHICLE.isdisjoint(rest):
        role = "ride"
    elif role == "person":
        role = "trips"
    if "generalized" in rest:
        veto = "generalized"
    why_not = f"'{veto}' makes it something else." if veto else ""
    if _FREIGHT & {*own, *around} and not mode:
        why_not = "It is freight, not people."
    elif re.match(r"(?i)(sov|hov\d)toll", name) or ("toll" in rest and role in ("out", "distance")):
        why_not = "It is of the tolled route alone."
    elif re.search("(?i)_(key|ferry)ivt", name):
        why_not = "It is a part of the time in the vehicle."
    elif "drv" in own:
        why_not = "It is for those who drive to the stop."
    mode = mode or file_mode
    harmless = {*_VERSIONS.split(), *_PIECES.split()}
    return Reading(
        role,
        mode,
        OTHER if mode == (OTHER,) else mode_family(" ".join(mode)),
        unit,
        frozenset([*rest, *hints]),
        tuple(w for w in meaning.left_over if w not in harmless and not w.isdigit()),
        why_not,
        meaning.could_be,
        meaning.total,
    )


def label_of(mode: tuple[str, ...], name: str = "") -> str:
    """With its accents, as `name` has them."""
    spelled = {" ".join(words_of(word)): word for word in re.findall(r"[^\W\d_]+", name.lower())}
    text = " ".join(spelled.get(word, word) for word in mode)
    short = len(mode[0]) < 4 and (mode[0] in ("sov", "pt", "ov", "miv") or mode[0] == "hov")
    return text.upper() if short or not re.search("[aeiouy]", "".join(mode)) else text.capitalize()


def _words(text: str) -> list[str]:
    text = re.sub(
        rf"(?i)^wlk_({'|'.join(_SERVICES)})_wlk(?=_)",
        lambda found: _SERVICES[found[1].lower()],
        text,
    )
    text = re.sub(r"(?i)free[\W_]?flow", "uncongested", text)
    text = re.sub(r"(?<![A-Za-z])P(uT|rT)(?![a-z])", lambda found: found[0].lower(), text)
    spelled = " ".join(_SPELLED.get(word, word) for word in words_of(unglued(text))).split()
    return [word for word in spelled if word not in _SILENT.split()]


def _mode_words(words: list[str]) -> tuple[str, ...]:
    """Walking counts last, since bus_walk is the bus's."""
    named = [word for word in words if mode_family(word)]
    others = [word for word in named if mode_family(word) != "walk"]
    if "passenger" in others and {mode_family(word) for word in others} - {"car", "carpool"}:
        others.remove("passenger")
    if others == ["passenger"] and "trips" in words:
        return ()
    if "hov" in others and (after := words[words.index("hov") + 1 :]) and after[0].isdigit():
        others.append(after[0])
    if not named and OTHER in words:
        return (OTHER,)
    if not others and {"wait", "access", "egress", "transfer"} & set(words):
        return ()
    return tuple(others or named[:1])


def _without(words: list[str], mode: tuple[str, ...]) -> list[str]:
    rest = list(words)
    for word in mode:
        rest.remove(word)
    return rest


def is_public(family: str | None) -> bool:
    return family in known.MODES and known.MODES[str(family)][0] == "public"
