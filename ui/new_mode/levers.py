"""A new mode's levers. What a planner knows is in view; what only a model has is one click below."""

from dataclasses import replace

from core.analysis import new_modes
from core.analysis.levers import Lever
from core.logit.evaluate import evaluate
from core.logit.profile import minute_weight
from core.study.schema import Line, Scenario
from core.study.validation import validated
from core.words import figure

from ..parts import sliders
from ..parts.sliders import Slider
from ..scenarios.levers import current_levers, lever_groups, moved
from ..shell import session
from . import line
from .form import Newcomer


def panel(new: Newcomer) -> None:
    study, scenario, key = new.study, new.scenario, new.key
    offered, route = current_levers(study, scenario), new.mode.line
    own = [
        x for x in offered if x.mode == key and (not route or any(map(x.owns, scenario.changes)))
    ]
    wait = next((x for x in own if x.kind == "waiting_time" and x.style == "value"), None)
    if wait and not route and wait.position(scenario) > 0:
        own = [x for x in own if x.policy != "frequency" or x.position(scenario)]
    else:
        wait = None
    # An inherited walk to the stop weighs heavily, so it must not go unseen.
    walk = next((x for x in own if x.kind == "out_of_vehicle_time" and x.typical), None)
    groups = lever_groups(study, scenario, [replace(x, main=True) if x is walk else x for x in own])
    rows = [
        _headway(new, wait) if wait and row.key == wait.key else row
        for group in groups
        for row in group.sliders
    ]
    cuts, weight = _cuts(new), minute_weight(study)
    per_unit = -weight if weight else 1.0
    if route:
        usual = next((x.typical for x in offered if x.mode == new.rival and x.is_fare), 0.0)
        rows = [*line.sliders_of(route, usual, study.definition.currency), *rows]
    rows += [
        *[_reach(new)] * (not route or new.runs.reach < 1),
        *_cut_sliders(new, cuts),
        *_competition(new, per_unit),
    ]

    def on_move(positions: dict[str, float]) -> None:
        mode = new.mode.but(nest_coefficient=positions.get("nest", new.mode.nest_coefficient))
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

    colour = next((group.colour for group in groups), "")
    sliders.panel("new_levers", [sliders.Group("", rows, colour)], on_move)


def _headway(new: Newcomer, wait: Lever) -> Slider:
    costed = new.mode.operating_cost is not None and not new.cost_is_held
    follows = "; its running cost follows" * costed
    return Slider(
        "headway",
        "One every",
        2 * wait.position(new.scenario),
        2 * wait.base,
        1,
        30,
        0.5,
        "min",
        f"{wait.mode_label} headway",
        f"the wait is half{follows}",
        least=0.1,
    )


def _reach(new: Newcomer) -> Slider:
    reach = round(100 * new.runs.reach, 6)
    return Slider("reach", "Trips it can serve", reach, 100, 0, 100, 1, "%", "Reach", " ", most=100)


def _cuts(new: Newcomer) -> list[Lever]:
    """The frequencies of the public modes, the likeliest to run alongside first: a bus, or its rival."""
    public = evaluate(new.study).public_modes
    found = [
        lever
        for lever in current_levers(new.study, Scenario())
        if lever.mode in public and lever.policy == "frequency"
    ]
    return sorted(found, key=lambda x: ("bus" not in x.mode_label.lower(), x.mode != new.rival))


def _cut_sliders(new: Newcomer, cuts: list[Lever]) -> list[Slider]:
    rows: list[Slider] = []
    for cut in cuts:
        label, at = f"Cut to {cut.mode_label} service", cut.position(new.scenario)
        row = Slider(cut.key, label, at, 0, -75, 0, 1, "%", label, " ", least=-99, most=10_000)
        rows.append(replace(row, more=bool(rows)))
    return rows


def _competition(new: Newcomer, per_unit: float) -> list[Slider]:
    in_minutes, rival = minute_weight(new.study) is not None, new.title_of(new.rival)
    unit, reach, step = ("min", 60, 1) if in_minutes else ("", 3, 0.05)
    appeal = round(new_modes.appeal_of(new.study, new.scenario, new.key)[1] / per_unit, 2)
    hint = (
        f"Comfort and image{', as minutes of riding saved' * in_minutes}. Its constant is "
        f"{figure(new.runs.constant, 3)}."
    )
    rows = [
        Slider(
            "appeal",
            "Appeal",
            appeal,
            0,
            -reach,
            reach,
            step,
            unit,
            "Appeal",
            f"against {rival}",
            hint,
            None,
        )
    ]
    if new.mode.like:
        parent = new_modes.parent_coefficient(new.study, new.runs.family)
        value = new.mode.nest_coefficient or parent
        hint = f"An assumption: near 0 it is a twin of {rival}, and at {parent:.2g} unrelated."
        title = "Nest coefficient"
        rows.append(
            Slider("nest", f"{title} λ", value, value, 0.05, 1, 0.01, "", title, " ", hint, 0.001)
        )
    return [replace(row, more=True) for row in rows]
