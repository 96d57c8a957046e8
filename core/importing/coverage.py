"""What the trips in her files cover, and the total that she scales them to."""

from dataclasses import dataclass

from ..errors import InputError
from .interview import Question
from .variables import Reading

COVERS = Question(
    "covers",
    "What do these trips cover?",
    {
        "all": "All travel, each way counted",
        "commutes": "Commutes only, each way counted",
        "commuters": "Commuters, each counted once: double them for the way back",
        "one_way": "Commutes only, one way: leave them so",
    },
)
COVERS_UNSAID = (
    "The trips are taken to be all travel, each way counted. If they are commutes, or count each "
    "person once, say so, or scale them to a total or to a mode's counted riders."
)
_CAVEATS = {
    "commutes": "The trips are commutes only, so riders leave out all other travel.",
    "commuters": "The trips are commutes, there and back, so riders leave out all other travel.",
    "one_way": "The trips are commutes one way, so riders leave out the way back and all other travel.",
}


@dataclass(frozen=True)
class Coverage:
    factor: float  # on every count in her files
    caveat: str  # what the trips leave out, which stands beside every answer
    from_home: bool = False  # doubling for the way back leaves each origin a home
    each_way: bool = False  # she has said that the trips back are in her files


def coverage_of(reading: Reading, total: float) -> Coverage:
    """`total` is the trips of all modes in her files. Each mode's are in `reading.modes`.

    It is never a doubt here, so that scripts keep working. A page asks before it goes on.
    """
    interview = reading.interview
    covers = interview.offer(COVERS)
    if covers is None:
        interview.note(COVERS_UNSAID)
    wanted = {} if "trips" in interview.answered else {"trips": (interview.number("trips"), total)}
    for name, mode in reading.modes.items():
        if key := interview.about("riders", mode.label, name):
            wanted[key] = (interview.number(key), mode.trips or 0.0)
    scales = {key: (goal, have) for key, (goal, have) in wanted.items() if goal is not None}
    if len(scales) > 1:
        raise InputError("Give either the trips in all or one mode's counted riders, not both.")
    factor = 2.0 if covers == "commuters" else 1.0
    for goal, have in scales.values():
        if not (goal > 0 and have > 0):
            raise InputError(
                "Trips can be scaled only from a count above zero to another. Check it."
            )
        factor = goal / have
    if abs(factor - 1) > 1e-9:
        interview.note(f"Every count in the files is multiplied by {factor:,.4g}.")
        for mode in reading.modes.values():
            mode.trips = mode.trips and mode.trips * factor
    scaled = " They are scaled to a counted total, as if the rest were like them." * bool(scales)
    caveat = _CAVEATS[covers] + scaled if covers in _CAVEATS else ""
    return Coverage(
        factor, caveat, covers in ("commuters", "one_way"), covers in ("all", "commutes")
    )
