"""A quick fit on some of the choices, to see whether the reading makes sense."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed
from ..fitting.maximise import maximise
from ..fitting.sample import Sample
from ..logit.kernel import Branch
from ..tables.codes import suspect_codes
from .interview import Question
from .survey_cells import numbers_in, read_cells
from .survey_reading import RIDING, Part, Reading, headings, quoted
from .survey_sums import ask_time_unit, sampled, sums_of
from .vocabulary import COSTS, ROLES

_ROLES_OF = {"ride": RIDING, "cost": COSTS, "wait": ("wait", "headway", "frequency")}
_CLEAR = 2.0  # standard errors
_MATTERS = 3.3  # so that one idle column in a thousand is asked about


def term_values(reading: Reading) -> dict[str, Array]:
    """(modes, sampled choices) for each term, NaN where a mode is not available."""
    rows, terms = sampled(reading), dict[str, Array]()
    absent = np.where([reading.available[mode][rows] for mode in reading.codes], 0.0, np.nan)
    for place, mode in enumerate(reading.codes):
        for key, each in sums_of(reading, mode, rows).items():
            if key != "distance":
                terms.setdefault("cost" if key in COSTS else key, absent.copy())[place] += (
                    each.values
                )
    return terms


def varies(values: Array) -> bool:
    """Whether the gap between some two modes differs between travellers. If not, constants hide it."""
    gaps = (a - b for n, a in enumerate(values) for b in values[:n])
    return any(np.ptp(known) > 1e-9 for gap in gaps if (known := gap[np.isfinite(gap)]).size)


def _fit(reading: Reading) -> dict[str, tuple[float, float]]:
    """Each term's weight, and that over its standard error. Empty if it cannot be fitted."""
    rows, modes = sampled(reading), list(reading.codes)
    free = reading.constants
    terms = {k: values for k, values in term_values(reading).items() if varies(values) or not free}
    count, has = len(terms), np.array([reading.available[mode][rows] for mode in modes])
    if not count:
        return {}
    stacked = np.nan_to_num(np.array(list(terms.values())))
    sample = Sample(
        [*terms, *(f"constant.{mode}" for mode in modes[1:] if free)],
        Branch("", 1.0, tuple(range(len(modes)))),
        [
            np.array([*range(count), *([count + n - 1] if n and free else [])])
            for n in range(len(modes))
        ],
        [np.vstack([stacked[:, n], *([has[n]] if n and free else [])]) for n in range(len(modes))],
        np.where(has, 0.0, -np.inf),
        np.array([reading.chose(mode)[rows] for mode in modes], float),
        None,
    )
    try:
        values, found = maximise(sample)
        errors = np.sqrt(np.linalg.inv(found.information).diagonal())
    except (InputError, np.linalg.LinAlgError):  # estimation will say why, of the whole survey
        return {}
    return {key: (float(values[n]), float(values[n] / errors[n])) for n, key in enumerate(terms)}


def ask_about_strangers(reading: Reading) -> None:
    """Leaving out a column that explains the choices would bend the other weights."""
    groups: dict[str, list[Part]] = {}
    gappy = set()
    for part in reading.strangers:
        values = reading.by_choice(numbers_in(reading.table, part.heading)[0], part.mode)
        live = reading.live(part.mode)
        known = np.isfinite(values) & ~np.isin(values, [c for c, _ in suspect_codes(values[live])])
        if (known & live).any():
            if not known[live].all():  # filled for the trial alone; if it is used, she is asked
                gappy.add(part.heading)
                values = np.where(known, values, np.median(values[known & live]))
            groups.setdefault(part.name, []).append(
                replace(part, role="other", unit="", values=values)
            )
        reading.interview.skip(part.heading, "Its heading is not known as a time or a cost.")
    if reading.chosen is None:
        return
    fits = {
        name: _fit(replace(reading, parts=[*reading.parts, *parts])).get(f"other {name}")
        for name, parts in list(groups.items())[:20]
    }
    usable = [name for name, fit in fits.items() if fit]
    for part in (p for name in fits for p in groups[name] if name not in usable):
        why = "Its weight cannot be measured beside the other terms and the modes' constants."
        reading.interview.skip(part.heading, why)
    strong = [name for name, fit in fits.items() if fit and abs(fit[1]) > _MATTERS]
    if not all(any(part.role in group for part in reading.parts) for group in (RIDING, COSTS)):
        strong = usable  # with so little else, any of them may carry the model
    if not strong:
        return
    options = {
        "use": f"Give {listed(strong, 20)} a weight of {'its' if len(strong) == 1 else 'their'} own"
    }
    if usable != strong:
        options["all"] = f"Give a weight to each of {listed(usable, 20)}"
    asked = [part for name in strong for part in groups[name]]
    text = (
        f"What is in {quoted(asked)} may explain the choices, but is no known time or cost. "
        "Should it be used? If it is a time or a cost, say so among the columns."
    )
    answer = reading.interview.ask(
        Question("others", text, options | {"unused": "Leave out"}), *headings(asked)
    )
    for name in {"use": strong, "all": usable}.get(answer or "", []):
        reading.parts += groups[name]
    if gappy & set(headings(reading.parts)):
        read_cells(reading)


def check_weights(reading: Reading) -> None:
    """People avoid time and cost. If they seem to seek it, a column is not what it seemed."""
    interview = reading.interview
    for key, (weight, clearness) in _fit(reading).items():
        parts = [part for part in reading.parts if part.role in _ROLES_OF.get(key, (key,))]
        if not parts or all(part.picked for part in parts):
            continue
        if clearness > _CLEAR:
            text = (
                f"Read as {ROLES[key].lower()}, more of {quoted(parts)} makes a mode more popular. "
                "Either it is something else, or the choices are coded the other way. What should be done?"
            )
            options = {"unused": "Leave it out", "keep": "It is right: keep it"}
            if interview.ask(Question(f"sign:{key}", text, options), *headings(parts)) == "unused":
                reading.parts = [
                    p for p in reading.parts if p.role not in _ROLES_OF.get(key, (key,))
                ]
                for heading in headings(parts):
                    interview.skip(heading, "Its weight had the wrong sign.")
        elif key == "ride" and clearness < -_CLEAR and not -0.6 < weight < -0.0015:
            why = f"and as minutes it would weigh far too {'much' if weight < -0.6 else 'little'}"
            ask_time_unit(reading, "fit", [part for part in parts if not part.unit], why)
