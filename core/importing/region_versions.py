"""Matrices that look alike: pieces to add up, a total beside its pieces, or versions to pick from."""

from collections import defaultdict

from ..errors import listed
from .interview import Interview, Question
from .region_roles import RIDES, Use, having
from .vocabulary import ROLES

_ALL = "all"


def one_of_each(uses: list[Use], interview: Interview) -> list[Use]:
    """Afterwards, the matrices that share a mode and a role are meant to be added up."""
    groups: dict[tuple[str, str | None], list[Use]] = defaultdict(list)
    for use in sorted(uses, key=lambda use: use.role != "trips"):
        groups[use.mode, "ride" if use.role in RIDES else use.role].append(use)
    kept: list[Use] = []
    chosen: list[frozenset[str]] = []  # what she has picked holds for the other matrices too
    for group in groups.values():
        group = _best_named(group, interview)
        if len(group) > 1 and not group[0].picked:
            group = _one_version(group, chosen, interview)
        kept += group
    return [use for use in uses if use in kept]


def _is_waiting(role: str, interview: Interview) -> bool:
    """The answer about one matrix, such as the morning, may settle the next."""
    return role != "trips" and any(key.startswith("which:") for key in interview.open)


def _best_named(group: list[Use], interview: Interview) -> list[Use]:
    def prefer(better: list[Use], why: str) -> list[Use]:
        for use in group if better else ():
            if use not in better:
                interview.skip(use.heading, why.format(listed(repr(u.heading) for u in better)))
        return better or group

    if picked := [use for use in group if use.picked]:
        return prefer(picked, "You picked {} in its place.")
    if group[0].role in RIDES:
        riding = [use for use in group if use.role == "ride" and use.reading.in_vehicle]
        group = prefer(riding or having(group, "ride"), "The time in the vehicle is {}.")
    elif group[0].role != "trips":
        group = prefer([use for use in group if use.reading.total], "It is a part of {}.")
    return group


def _one_version(group: list[Use], chosen: list[frozenset[str]], interview: Interview) -> list[Use]:
    role = str(group[0].role)
    if role == "trips" and not group[0].mode:
        first = group[0].matrix.counts()
        if all((use.matrix.counts() == first).all() for use in group[1:]):
            for use in group[1:]:
                interview.skip(use.heading, f"It is the same as '{group[0].heading}'.")
            return group[:1]
    pieces = [use.reading.pieces for use in group]
    # A plain 'wait' beside 'transfer wait' could be the first wait or the whole, so it is asked.
    additive = role in ("walk", "wait", "toll") and all(pieces) and len(set(pieces)) > 1
    synonyms = {"walk", "time", "min", "minutes", "wait", "trips"} if additive else set()
    words = [u.reading.words - synonyms - (u.reading.pieces if additive else set()) for u in group]
    common = frozenset.intersection(*words)
    tags = [own - common for own in words]
    if additive and not any(tags) and len(set(pieces)) == len(pieces):
        return group
    names = [" ".join(sorted(tag)) for tag in tags]
    if not all(names) or len(set(zip(names, pieces, strict=True))) < len(group):
        names, tags = [use.heading for use in group], [frozenset()] * len(group)
    answer = next((name for name, tag in zip(names, tags, strict=True) if tag in chosen), None)
    if answer is None:
        options = {name: name for name in sorted(names)}
        # Trips for work and for leisure add up, but their fares do not.
        pieces_of_one = len({use.reading.versions for use in group}) == 1
        if role == "trips" or (
            pieces_of_one and role not in (*RIDES, "distance", "headway", "frequency")
        ):
            options[_ALL] = "Add them up"
        key = f"{'trips' if role == 'trips' else 'which'}:{'/'.join(sorted(set(names)))}"
        headings = [use.heading for use in group]
        text = (
            f"{listed(map(repr, headings))} all look like {ROLES[role].lower()}"
            f"{group[0].mode and ' for '}{group[0].mode}. Which is meant?"
        )
        earlier = interview.open.get(key) or interview.answered.get(key)
        if not earlier and key not in interview.answers and _is_waiting(role, interview):
            return []
        answer = interview.ask(earlier or Question(key, text, options), *headings)
        if answer is None:
            return group[:1] if role == "trips" else []
        if answer == _ALL and _ALL not in options:
            answer = interview.ask(Question(f"{key}:{role}", text, options), *headings)
        if answer == _ALL:
            return group
        chosen += [tag for name, tag in zip(names, tags, strict=True) if name == answer and tag]
    for use, name in zip(group, names, strict=True):
        if name != answer:
            interview.skip(use.heading, f"The version in use is '{answer}'.")
    return [use for use, name in zip(group, names, strict=True) if name == answer]
