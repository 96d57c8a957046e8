"""Today's trips: by mode where the files count them so, and otherwise a total and its shares."""

from dataclasses import dataclass, field

import numpy as np

from ....arrays import Array
from ....errors import InputError, listed
from ....study.expressions import column_formula
from ....study.vocabulary import mode_family
from ...interview import Interview, Question
from ...lexer import is_public
from ...roles import RIDES
from ...variables import among, modes_of
from .files import Matrix
from .names import LEFT_OUT

_OTHER = "Other modes"
_ROUNDING = 0.005  # of the total


@dataclass
class Demand:
    """Either `observed` or `total` and `shares`, by mode."""

    counts: dict[str, Array] = field(default_factory=dict)
    observed: dict[str, str] = field(default_factory=dict)
    total: str | None = None
    shares: dict[str, float] = field(default_factory=dict)


def demand_of(uses: list[Matrix], usual_modes: list[str], interview: Interview) -> Demand:
    demand = Demand()
    for mode in ["", *modes_of(uses, "trips")]:
        if parts := among(uses, "trips", mode=mode):
            counted = [_counted(use, interview) for use in parts]
            demand.observed[mode] = " + ".join(formula for formula, _ in counted)
            demand.counts[mode] = sum((values for _, values in counted[1:]), counted[0][1])
    total, whole = demand.observed.pop("", None), demand.counts.pop("", None)
    _without_subtotals(demand, uses, interview)
    _lend_times(demand, uses, interview)
    if not demand.observed and whole is not None:
        demand.total, demand.counts = (
            total,
            dict.fromkeys(modes_of(uses, *RIDES) or usual_modes, whole),
        )
        demand.shares = ask_shares(list(demand.counts), f"the {whole.sum():,.0f} trips", interview)
    elif total and whole is not None:
        _rest_of_total(demand, total, whole, uses, interview)
    for mode in list(demand.observed):
        if interview.answers.get(interview.about("label", mode) or "") == "leave_out":
            _drop(mode, LEFT_OUT, demand, uses)
    for mode in [mode for mode, counts in demand.counts.items() if not counts.any()]:
        interview.note(f"{mode} has no trips today, so it is left out. Add it as a new mode.")
        demand.observed.pop(mode, None)
        del demand.counts[mode]
    return demand


def _counted(use: Matrix, interview: Interview) -> tuple[str, Array]:
    formula, values, why = column_formula(use.heading), use.counts(), ""
    name = formula
    # The largest flow is often far above the rest, so only a long run of nines is suspect.
    if codes := [(code, n) for code, n in use.codes if code < 0 or code >= 9999]:
        code = codes[0][0]
        if (top := max(codes)[0]) >= 2**31 - 1:  # the engine refuses it, whatever she answers
            raise InputError(
                f"'{use.heading}' holds {top:,.10g}, which is no number of trips. Correct the "
                "cells, or leave them blank."
            )
        options = {"none": "No trips"} | ({"real": "A real count"} if code > 0 else {})
        text = (
            f"'{use.heading}' is {code:,.10g} in {codes[0][1]:,} pairs. What does that stand for?"
        )
        if interview.ask(Question(f"marker:{code:.10g}", text, options), use.heading) != "real":
            for code, _ in codes:
                formula += f" * ({name} {'>= 0' if code < 0 else f'< {code * 0.999999:.10g}'})"
                values[values >= (code * 0.999999 if code > 0 else np.inf)] = 0
            why = f"{codes[0][0]:,.10g} is read as no trips. "
    elif (use.real < 0).any():
        raise InputError(f"{use.evidence} Trips cannot be negative. Correct the cells.")
    if use.factor != 1:
        formula, values = f"{formula} * {use.factor:.0f}", values * use.factor
    use.why = f"{why}{values.sum(dtype=float):,.0f} trips."
    return formula, values


def _drop(mode: str, why: str, demand: Demand, uses: list[Matrix]) -> None:
    del demand.observed[mode], demand.counts[mode]
    for use in among(uses, "trips", mode=mode):
        use.drop(why)


def _without_subtotals(demand: Demand, uses: list[Matrix], interview: Interview) -> None:
    """'transit' beside 'bus' and 'rail' may be their sum, and would count each rider twice."""
    timed = modes_of(uses, *RIDES)
    for mode in list(demand.counts):
        family, others = mode_family(mode), [m for m in demand.counts if m != mode]
        if family == "transit":
            parts = [m for m in others if is_public(mode_family(m))]
        else:
            parts = [m for m in others if family == "car" and mode_family(m) in ("car", "carpool")]
            parts = parts if len(parts) > 1 else []
        if not parts or mode not in demand.counts:
            continue
        whole = demand.counts[mode]
        rest, slack = whole - sum(demand.counts[part] for part in parts), _ROUNDING * whole.sum()
        if -rest[rest < 0].sum() > slack:
            continue
        if rest.sum() > slack:
            text = (
                f"{mode} has more trips than {listed(parts)} in every pair. Does it include them?"
            )
            options = {"yes": "Yes, it includes them", "no": "No, they are apart"}
            if interview.ask(Question(f"includes:{mode}", text, options)) == "no":
                continue
        if rest.sum() > slack or (mode in timed and not set(parts) & set(timed)):
            for part in parts:
                _drop(part, f"These trips are counted in {mode}.", demand, uses)
        else:
            _drop(mode, f"It is the sum of {listed(parts)}.", demand, uses)


def _lend_times(demand: Demand, uses: list[Matrix], interview: Interview) -> None:
    """Times for 'transit' may be those of 'bus' trips, and a car's are its passengers' too."""
    timed = modes_of(uses, *RIDES)
    for lender in timed if demand.observed else ():
        family = mode_family(lender)
        lacking = [mode for mode in demand.observed if mode not in modes_of(uses, *RIDES)]
        skims = [use for use in uses if use.mode == lender and use.role != "trips"]
        if family == "car":
            takers = [mode for mode in lacking if mode_family(mode) in ("car", "carpool")]
            skims = among(skims, *RIDES, "distance")
        elif is_public(family) and lender not in demand.observed:
            takers = [mode for mode in lacking if is_public(mode_family(mode))]
            text = f"{lender} has times but no trips. Are they the times of {listed(takers)}?"
            question = Question(f"times:{lender}", text, {"yes": "Yes", "no": "No"})
            if takers and interview.ask(question) == "no":
                continue
        else:
            continue
        for use in skims:
            use.lent_to += [mode for mode in takers if not among(uses, use.role, mode=mode)]
        if takers:
            interview.note(f"The times of {lender} stand for {listed(takers)}.")


def _rest_of_total(
    demand: Demand, total: str, whole: Array, uses: list[Matrix], interview: Interview
) -> None:
    headings = [use.heading for use in among(uses, "trips", mode="")]
    rest, everyone = whole - sum(demand.counts.values()), whole.sum(dtype=float)
    over, under = rest[rest > 0].sum(dtype=float), -rest[rest < 0].sum(dtype=float)
    answer: str | None = "unused"
    why = "It is the sum of the modes' trips."
    uncounted = [mode for mode in modes_of(uses, *RIDES) if mode not in demand.observed]
    if (
        under > _ROUNDING * everyone
        and under > over / 2
        and abs(over - under) > _ROUNDING * everyone
    ):
        text = (
            f"'{headings[0]}' has {everyone:,.0f} trips, and the modes have "
            f"{everyone + under - over:,.0f}. If one mode is counted twice, set its column to "
            "Not used. Otherwise, what is it?"
        )
        options = {
            "unused": "Not the total: go by the modes' trips",
            "own": "Trips by another mode",
        }
        answer, why = interview.ask(Question("total", text, options), *headings), "You left it out."
    elif over - under > _ROUNDING * everyone:
        answer = _OTHER
        if uncounted:
            text = f"'{headings[0]}' has {over:,.0f} trips more than {listed(demand.observed)}. "
            text += "Whose are they?"
            options = {mode: mode for mode in (*uncounted, _OTHER)}
            answer = interview.ask(Question("rest", text, options), *headings)
    if answer == "own":
        demand.observed[_OTHER], demand.counts[_OTHER] = total, whole
    elif answer and answer != "unused":
        known = " + ".join(demand.observed.values())
        demand.observed[answer] = f"max({total} - ({known}), 0)"
        demand.counts[answer] = np.maximum(rest, 0)
        why = f"The {over:,.0f} trips that no mode's column counts go to {answer}."
        interview.note(f"'{headings[0]}' is the total. {why}")
        among(uses, "trips", mode="")[0].why = why
    else:
        for use in among(uses, "trips", mode=""):
            use.drop(why)


def ask_shares(modes: list[str], trips: str, interview: Interview) -> dict[str, float]:
    """The car, or else the first mode, has what the others leave."""
    rest = next((mode for mode in modes if mode_family(mode) == "car"), modes[0])
    shares = {}
    for mode in (mode for mode in modes if mode != rest):
        text = f"The files do not split {trips} by mode. "
        text += f"What is {mode}'s share today? {rest} has the rest."
        shares[mode] = (
            interview.ask_number(Question(f"share:{mode}", text, unit="%", cell=(mode, "trips")))
            or 0
        ) / 100
    if sum(shares.values()) >= 1:
        raise InputError(f"These shares leave nothing for {rest}. Give percentages of all trips.")
    return shares | {rest: 1 - sum(shares.values())}
