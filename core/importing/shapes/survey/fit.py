"""A quick fit on some of the choices, to see whether the reading makes sense."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....arrays import Array
from ....errors import InputError, listed
from ....fitting.maximise import maximise
from ....fitting.sample import Sample
from ....logit.kernel import Branch
from ....tables.codes import suspect_codes
from ...candidates import ROW_NUMBER, give_role
from ...interview import Question
from ...lexer import plain
from ...roles import COSTS, RIDES, ROLES
from ...units import ask_time_unit
from ...variables import Variable, families, headings, quoted
from ...writer import amounts_of
from .cells import read_cells
from .choices import Choices, SurveyColumn

_ROLES_OF = {"ride": RIDES, "cost": COSTS, "wait": ("wait", "headway", "frequency")}
_MOST_TRIED = 20
_FEW_VALUES = 7  # a column with no more is a class of traveller
_CLEAR = 2.0  # standard errors
_MATTERS = 3.3  # so that one idle column in a thousand is asked about


def term_values(survey: Choices) -> dict[str, Array]:
    """(modes, sampled choices) for each term, NaN where a mode is not available."""
    rows, terms = survey.sampled(), dict[str, Array]()
    absent = np.where([survey.available[mode][rows] for mode in survey.codes], 0.0, np.nan)
    for place, mode in enumerate(survey.codes):
        for key, each in amounts_of(survey.reading, mode).items():
            terms.setdefault("cost" if key in COSTS else key, absent.copy())[place] += each.values()
    return terms


def varies(values: Array) -> bool:
    """Whether the gap between some two modes differs between travellers. If not, constants hide it."""
    gaps = (a - b for n, a in enumerate(values) for b in values[:n])
    return any(np.ptp(known) > 1e-9 for gap in gaps if (known := gap[np.isfinite(gap)]).size)


def _fit(survey: Choices, terms: Mapping[str, Array]) -> dict[str, tuple[float, float]]:
    """Each term's weight, and that over its standard error. Empty if it cannot be fitted."""
    rows, modes = survey.sampled(), list(survey.codes)
    free = survey.constants
    terms = {k: values for k, values in terms.items() if varies(values) or not free}
    count, has = len(terms), np.array([survey.available[mode][rows] for mode in modes])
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
        np.array([survey.chose(mode)[rows] for mode in modes], float),
        None,
    )
    try:
        values, found = maximise(sample)
        errors = np.sqrt(np.linalg.inv(found.information).diagonal())
    except (InputError, np.linalg.LinAlgError):  # estimation will say why, of the whole survey
        return {}
    return {key: (float(values[n]), float(values[n] / errors[n])) for n, key in enumerate(terms)}


def _trial_values(survey: Choices, family: Sequence[Variable]) -> Array:
    """A strange family as a term. Its gaps are filled for the trial alone; if it is used, she is asked."""
    rows = survey.sampled()
    term = np.where([survey.available[mode][rows] for mode in survey.codes], 0.0, np.nan)
    for place, mode in enumerate(survey.codes):
        for own in (own for own in family if own.serves(mode)):
            values = own.sample(mode)
            known = np.isfinite(values) & ~np.isin(
                values, [code for code, _ in suspect_codes(values)]
            )
            term[place] += np.where(known, values, np.median(values[known])) if known.any() else 0
    return term


def _strays(survey: Choices, terms: dict[str, Array]) -> list[Variable]:
    """Columns that name no mode, and yet act like one mode's time or cost."""
    found: list[Variable] = []
    unread = [
        heading
        for heading, hint in survey.hints.items()
        if not (survey.rows or hint.refusal or hint.roles)
        and heading in survey.interview.columns
        and survey.interview.columns[heading].status == "not used"
        and len(survey.labels[heading]) > _FEW_VALUES
        and survey.interview.columns[heading].why != ROW_NUMBER
        and survey.head.is_numeric(heading)
    ]
    rows = survey.sampled()
    for heading in unread[:_MOST_TRIED]:
        own = SurveyColumn(heading, survey.hints[heading], plain(heading), choices=survey)
        spread = np.nan_to_num(own.sample() - own.typical)
        chose = {mode: survey.chose(mode)[rows] for mode in survey.codes}
        own.mode = min(
            chose, key=lambda m: spread @ (chose[m] - chose[m].mean()) / (chose[m].std() or 1)
        )
        fit = _fit(survey, terms | {"": _trial_values(survey, [own])}).get("")
        if fit and fit[1] < -_MATTERS - 1:  # the mode was picked to suit, so the bar is higher
            own.is_stranger = True
            found.append(own)
    return found


def ask_about_strangers(survey: Choices) -> None:
    """Leaving out a column that explains the choices would bend the other weights."""
    reading, terms = survey.reading, term_values(survey)
    reading.variables += _strays(survey, terms)
    groups = families(reading.strangers)
    fits = {
        name: _fit(survey, terms | {"": _trial_values(survey, family)}).get("")
        for name, family in list(groups.items())[:_MOST_TRIED]
    }
    usable = [name for name, fit in fits.items() if fit]
    for own in (own for name in fits for own in groups[name] if name not in usable):
        own.why = "Its weight cannot be measured beside the other terms and the modes' constants."
    strong = [name for name, fit in fits.items() if fit and abs(fit[1]) > _MATTERS]
    if not (reading.having(*RIDES) and reading.having(*COSTS)):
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
        "Should it be used? If it is a time or a cost, put it in its cell."
    )
    answer = survey.interview.ask(
        Question("others", text, options | {"unused": "Leave out"}), *headings(asked)
    )
    for name in {"use": strong, "all": usable}.get(answer or "", []):
        for own in groups[name]:
            give_role(own, "other")
    if answer in ("use", "all"):
        read_cells(survey)


def check_weights(survey: Choices) -> None:
    """People avoid time and cost. If they seem to seek it, a column is not what it seemed."""
    interview = survey.interview
    for key, (weight, clearness) in _fit(survey, term_values(survey)).items():
        parts = survey.reading.having(*_ROLES_OF.get(key, (key,)))
        if not parts or all(part.picked for part in parts):
            continue
        if clearness > _CLEAR:
            text = (
                f"Read as {ROLES[key].label.lower()}, more of {quoted(parts)} makes a mode more popular. "
                "Either it is something else, or the choices are coded the other way. What should be done?"
            )
            options = {"unused": "Leave it out", "keep": "It is right: keep it"}
            if interview.ask(Question(f"sign:{key}", text, options), *headings(parts)) == "unused":
                for part in parts:
                    part.drop("Its weight had the wrong sign.")
        elif key == "ride" and clearness < -_CLEAR and not -0.6 < weight < -0.0015:
            why = f"and as minutes it would weigh far too {'much' if weight < -0.6 else 'little'}"
            ask_time_unit(survey.reading, [part for part in parts if not part.unit], "fit", why)
