"""A new mode's levers. What a planner knows is in view; what only a model has is one click below."""

from dataclasses import replace

from core.analysis import new_modes
from core.analysis.levers import is_fare, of_attributes
from core.analysis.mode_types import started_as
from core.errors import listed
from core.logit.profile import minute_weight
from core.report.colours import mode_colours
from core.study.lever import LARGEST, Lever, ScenarioLever
from core.study.schema import Line
from core.study.validation import validated
from core.words import figure

from ..parts import sliders
from ..scenarios.levers import current_levers, moved, positions_in
from ..shell import session
from . import line
from .form import Newcomer


def panel(new: Newcomer) -> None:
    study, scenario, key = new.study, new.scenario, new.key
    offered, route = current_levers(study, scenario), new.mode.line
    own = [x for x in offered if x.moves.mode == key and (not route or x.is_set_in(scenario))]
    attributes = of_attributes(own)
    waits = (x for x in attributes if x.moves.kind == "waiting_time" and x.moves.style == "value")
    if (wait := next(waits, None)) and not route and wait.position(scenario) > 0:
        own = [x for x in own if not x.moves.scales_service or x.position(scenario)]
    else:
        wait = None
    # An inherited walk to the stop weighs heavily, so it must not go unseen.
    walks = (x for x in attributes if x.moves.kind == "out_of_vehicle_time" and x.moves.typical)
    walk, folds = next(walks, None), any(x.main for x in own)
    rows: list[Lever[object]] = [
        _headway(new, wait)
        if wait and x is wait
        else replace(x, main=x.main or x is walk or not folds)
        for x in own
    ]
    cuts, weight = _cuts(new), minute_weight(study)
    per_unit = -weight if weight else 1.0
    now = positions_in(scenario, [*own, *cuts]) | {
        "reach": round(100 * new.runs.reach, 6),
        "appeal": round(new_modes.appeal_of(study, scenario, key)[1] / per_unit, 2),
    }
    if wait:
        now["headway"] = 2 * now[wait.key]
    if route:
        fares = (x.moves for x in of_attributes(offered) if is_fare(x))
        usual = next((fare.typical for fare in fares if fare.mode == new.rival), 0.0)
        rows = [*line.levers_of(route, usual, study.definition.currency), *rows]
    rows = [*[_reach(new)] * (not route or new.runs.reach < 1), *rows, *cuts, *_competition(new)]

    def on_move(positions: dict[str, float]) -> None:
        mode = new.mode.but(nest_coefficient=positions["nest"]) if "nest" in positions else new.mode
        if route and (figures := {k: v for k, v in positions.items() if k in line.FIGURES}):
            mode = mode.but(line=validated(Line, route.plain() | figures))
            mode = new_modes.with_service_scaled(
                mode, route.headway / figures.get("headway", route.headway)
            )
        if "reach" in positions:
            mode = mode.but(reach=positions["reach"] / 100)
        if wait and "headway" in positions:
            positions[wait.key] = positions["headway"] / 2
        revised = new_modes.with_new_mode(scenario, key, mode)
        if "appeal" in positions:
            revised = new_modes.with_appeal(study, revised, key, positions["appeal"] * per_unit)
        revised = moved(revised, [*own, *cuts], positions)
        if "headway" in positions and new.cost_is_held:
            held = revised.new_modes[key].but(operating_cost=new.mode.operating_cost)
            revised = new_modes.with_new_mode(revised, key, held)
        new.apply(revised)
        if "headway" in positions and not session.current().dragging:
            new.marks.headway_set = True

    colour = (
        mode_colours([*study.definition.modes, *study.with_committed(scenario).new_modes])[key]
        if own
        else ""
    )
    sliders.panel("new_levers", [sliders.Group("", rows, colour)], now, on_move)


def _reach(new: Newcomer) -> Lever[None]:
    kind = started_as(new.key, new.mode)
    usual = kind.reach if kind and not (new.mode.line or new.mode.limited) else 1.0
    guess = "Our assumption, and it" if new.mode.reach == usual < 1 else "This"
    return Lever(
        "reach",
        "Trips that start and end near it",
        None,
        round(100 * usual, 6),
        0,
        100,
        1,
        "%",
        most=100,
        full_name="Reach",
        caption="",
        hint=f"{guess} decides the forecast. Count those within a walk of its stops.",
    )


def _headway(new: Newcomer, wait: ScenarioLever) -> Lever[None]:
    costed = new.mode.operating_cost is not None and not new.cost_is_held
    return Lever(
        "headway",
        "One every",
        None,
        2 * wait.base,
        1,
        30,
        0.5,
        "min",
        least=0.1,
        full_name=f"{wait.group} headway",
        caption="the wait is half" + "; its running cost follows" * costed,
    )


def _cuts(new: Newcomer) -> list[ScenarioLever]:
    """Cuts to the public modes, the likeliest to run alongside first: a bus, or its rival."""
    found = new_modes.service_cuts(new.study, new.scenario)
    found.sort(key=lambda x: ("bus" not in x.group.lower(), x.moves.mode != new.rival))
    return [replace(cut, main=not place) for place, cut in enumerate(found)]


def _competition(new: Newcomer) -> list[Lever[None]]:
    in_minutes, rival = minute_weight(new.study) is not None, new.title_of(new.rival)
    unit, reach, step = ("min", 60, 1) if in_minutes else ("", 3, 0.05)
    hint = (
        f"Comfort and image{', as minutes of riding saved' * in_minutes}. Its constant is "
        f"{figure(new.runs.constant, 3)}."
    )
    appeal = Lever("appeal", "Appeal", None, 0, -reach, reach, step, unit, least=-LARGEST)
    rows = [replace(appeal, main=False, caption=f"against {rival}", hint=hint)]
    mates = new_modes.nest_mates(new.study, new.scenario, new.key)
    if (
        new.mode.like and mates.keys() <= new.scenario.new_modes.keys()
    ):  # or a committed mode sets it
        parent = new_modes.parent_coefficient(new.study, new.runs.family)
        hint = f"An assumption: near 0 it is a twin of {rival}, and at {parent:.2g} unrelated."
        if mates:
            hint += f" It is shared with {listed(map(new.title_of, mates))}."
        title, value = "Nest coefficient", new.mode.nest_coefficient or parent
        nest = Lever("nest", f"{title} λ", None, value, 0.05, 1, 0.01, least=0.001)
        rows.append(replace(nest, main=False, full_name=title, caption="", hint=hint))
    return rows
