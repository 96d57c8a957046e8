"""The report of one scenario: one sentence, its figures, and what must be said beside them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from .. import words
from ..analysis.doubts import doubts_of
from ..analysis.extrapolation import beyond_the_data
from ..analysis.mode_types import typical_values
from ..analysis.new_modes import has_own_figures
from ..analysis.variety import nowhere_better, without_variety
from ..logit.accounts import costs_left_out
from ..logit.bill import overrun_of
from ..logit.evaluate import evaluate, outcome_of
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .describe import challenge_words, question, scenario_lines
from .elsewhere import elsewhere_lines, record_notes
from .figures import Precision, capital_words, figures_of, period_words
from .limits import assumption_notes, limits
from .lines import thin_line_notes
from .report import Figure, Report, gain_sentence, share_bars
from .years import do_nothing_sentence, horizon_sentence


def focus_mode(scenario: Scenario, before: Outcome, after: Outcome) -> str:
    """The mode the question is about: the new one, else a changed one, else a public one."""
    was, now = before.trips, after.trips
    changed = [change.mode for change in scenario.changes if change.mode in now]
    public = after.public_modes
    candidates = [*scenario.new_modes] or changed or public or [*now]

    def rank(key: str) -> tuple[bool, bool, float, float]:
        gain = now[key] - was.get(key, 0)
        return key in public, after.kinds.get(key) == "active", abs(gain), now[key]

    return max(candidates, key=rank)


def study_notes(study: Study) -> list[Note]:
    """What is said beside every answer from this study."""
    caveat, notes = study.definition.caveat, [*doubts_of(study.today)]
    notes += [note("horizon", words=horizon_sentence(study))] if study.future else []
    notes += (
        [note("challenged", values=challenge_words(study.challenge))] if study.challenge else []
    )
    return [*notes, *([note("study_caveat", words=caveat)] if caveat else [])]


def scenario_report(
    study: Study, scenario: Scenario, baseline: Outcome, after: Outcome, focus: str | None = None
) -> Report:
    """What a scenario does against a baseline, as far as that takes no further run of the engine."""
    definition, mode = study.definition, focus or focus_mode(scenario, baseline, after)
    # Works that the baseline has too are no part of this answer's bill.
    shared = [own for own in baseline.remarks if own.code == "unpriced_works"]
    notes = [*study_notes(study), *(own for own in after.remarks if own not in shared)]
    notes += _new_mode_notes(scenario, after)
    if left_out := costs_left_out(baseline, after):
        notes.append(note("cost_left_out", modes=[after.labels[key] for key in left_out]))
    notes += _rescue_notes(baseline, after)
    if study.year and (scenario.opens or 0) > study.year:
        notes.append(note("not_yet_open", opens=scenario.opens, year=study.year))
    figures = figures_of(definition, baseline, after, {own.code: own for own in notes})
    if own := figures.get("capital"):
        built = capital_words(study, scenario, _stated_capital(study, scenario, baseline, after))
        figures["capital"] = replace(own, label=f"{own.label}: {built}", detail=built)
    riders, gained = _riders(figures, mode, after)
    compared: Outcome | None = baseline
    if not scenario.empty:
        headline = _changed(definition, figures, scenario, mode, baseline, after, focus is None)
        headline = f"In {study.year}, {headline}" if study.future else headline
        tiles = [riders, "traffic_change", *_money_tiles(figures, after)]
        detail = f"{figures[gained].text} {figures[gained].period}".strip()
    elif study.future:
        compared = evaluate(study.today)
        headline = do_nothing_sentence(study, mode, compared, after)
        since = figures_of(definition, compared, after, {})
        figures |= {key: own for key, own in since.items() if key == "traffic_change"}
        tiles = [riders, "traffic_change", "fares", "service_cost"]
        detail = f"{since[gained].period}, {since[gained].text} on today".lstrip(", ")
    else:
        headline, compared = _today(definition, figures, mode, after), None
        tiles = [riders, "traffic", "fares", "service_cost"]
        detail = definition.period or "today"
    if study.future and (own := figures.get("traffic_change")):
        since_when = "today" if scenario.empty else "doing nothing"
        figures[own.key] = replace(own, detail=f"on {since_when}; {own.detail}")
    figures[riders] = replace(figures[riders], detail=detail)
    report = Report(
        headline,
        list(figures.values()),
        [*notes, *assumption_notes(study, scenario, after), *limits(definition, baseline)],
        [key for key in tiles if key in figures],
        question=question(definition, study.restated(scenario)),
        changes=list(scenario_lines(definition, study.restated(scenario))),
        bars=share_bars(after.labels, compared.trips if compared else None, after.trips),
    )
    if study.future and not scenario.empty:
        return replace(report, against=f"doing nothing in {study.year}", before_label="Without it")
    return report


def _stated_capital(study: Study, scenario: Scenario, baseline: Outcome, after: Outcome) -> float:
    """What it adds to the baseline's cost to build, before the overrun."""
    assert after.bill and baseline.bill, "only a segment has no bill"
    overrun = overrun_of(study.restated(scenario), study.definition.appraisal)
    return (after.bill.capital - baseline.bill.capital) / (1 + overrun)


def _new_mode_notes(scenario: Scenario, after: Outcome) -> Iterator[Note]:
    """Where a new mode is more like the mode that it is like than she may think, or less."""
    for key, mode in scenario.new_modes.items():
        if mode.like is None:
            continue
        if not has_own_figures(scenario, key):
            yield note("copied_figures", mode=after.labels[key], like=after.labels[mode.like])
        if mode.like in after.public_modes and key not in after.public_modes:
            yield note("not_public", mode=after.labels[key], like=after.labels[mode.like])


def _rescue_notes(baseline: Outcome, after: Outcome) -> Iterator[Note]:
    """Trips that only the baseline strands. The outcome's own notes are against today."""
    assert after.bill and baseline.bill, "only a segment has no bill"
    if not after.bill.newly_served and (trips := after.bill.beyond(baseline.bill).newly_served):
        yield note("newly_served", trips=trips)


def variety_note(scenario: Scenario, what: str, instead: str) -> Note:
    """For a scheme whose sign or rank changes with its new modes' nest coefficients near 0."""
    modes = [mode.title(key) for key, mode in scenario.new_modes.items() if mode.like]
    return note("rests_on_variety", what=what, modes=modes, instead=instead)


def with_variety_weighed(report: Report, study: Study, scenario: Scenario) -> Report:
    """With a caveat if the sign of its net benefit rests on variety."""
    net, bare = report["net_benefit"], without_variety(study, scenario)
    if net.value is None or bare is None:
        return report
    bill = outcome_of(study, bare).bill
    if bill is None or bill.net is None or (bill.net > 0) == (net.value > 0):
        return report
    instead = f"{net.shown(bill.net)} {net.period}"
    return report.noting([variety_note(scenario, "net benefit", instead)])


def with_copies_noted(report: Report, study: Study, scenario: Scenario) -> Report:
    labels = [scenario.new_modes[key].title(key) for key in nowhere_better(study, scenario)]
    return report.noting([note("nowhere_better", modes=labels)] if labels else [])


def checked(report: Report, study: Study, scenario: Scenario) -> Report:
    """The report set beside the data's range and the record elsewhere, which takes further runs."""
    report = with_copies_noted(report, study, scenario)
    report = report.noting([*thin_line_notes(study, scenario), *_typical_notes(study, scenario)])
    study = study.today  # the data and the record are of today
    report = replace(report, context=elsewhere_lines(study, scenario))
    return report.noting([*beyond_the_data(study, scenario), *record_notes(study, scenario)])


def _typical_notes(study: Study, scenario: Scenario) -> Iterator[Note]:
    """What each new mode still has from its kind."""
    titles = {key: own.title(key).lower() for key, own in study.definition.attributes.items()}
    titles |= {"riding_weight": "the weight of a minute on board", "harm": "harm"}
    titles |= dict.fromkeys(("co2e", "vehicle_co2e"), "emissions")
    for key, mode in scenario.new_modes.items():
        ours = typical_values(study, scenario, key)
        if "reach" in ours:
            yield note("reach_assumed", mode=mode.title(key), reach=mode.reach)
        if ours:
            what = dict.fromkeys(titles.get(name, name) for name in ours)
            yield note("typical_values", mode=mode.title(key), what=list(what))


def _riders(figures: Mapping[str, Figure], mode: str, after: Outcome) -> tuple[str, str]:
    """The keys of the trips that the policy is for, and of their change."""
    if "riders" in figures and after.kinds.get(mode) != "active":
        return "riders", "riders_gained"
    return f"trips.{mode}", f"gain.{mode}"


def cost_key(figures: Mapping[str, Figure]) -> str:
    return "public_income" if "public_income" in figures else "public_cost"


def _money_tiles(figures: Mapping[str, Figure], after: Outcome) -> Iterator[str]:
    if after.supply or figures["public_cost"].value != 0:
        yield cost_key(figures)
    net = figures["net_benefit"]
    unpriced = net.why_unknown and net.why_unknown.code in ("stranded", "newly_served")
    yield "net_benefit" if after.net_benefit is not None or unpriced else "travellers"


def _today(definition: Definition, figures: Mapping[str, Figure], mode: str, today: Outcome) -> str:
    served = Precision.of(definition, today).count(today.total_trips - today.unserved_trips)
    sentence = (
        f"Today {today.labels[mode]} carries {figures[f'trips.{mode}'].text} of {served} trips"
        f"{period_words(definition)}{' that have a mode' * (today.unserved_trips >= 0.5)}, or "
        f"{figures[f'share.{mode}'].text}"
    )
    if "fares" not in figures:
        return f"{sentence}."
    whose = "" if list(today.operators) == [mode] else " on all modes"
    return f"{sentence}; fares{whose} bring in {figures['fares'].text}."


def wins_sentence(definition: Definition, mode: str, baseline: Outcome, after: Outcome) -> str:
    """'Metro wins about 6,420 trips a day, or 7.9%', without a full stop."""
    won = Precision.of(definition, baseline).about(after.trips[mode])
    trips = f"{won} trip{'s' * (won != '1')}{period_words(definition)}"
    return f"{after.labels[mode]} wins {trips}, or {words.percent(after.shares[mode])}"


def _changed(
    definition: Definition,
    figures: Mapping[str, Figure],
    scenario: Scenario,
    mode: str,
    before: Outcome,
    after: Outcome,
    together: bool,
) -> str:
    about, period = Precision.of(definition, before).about, period_words(definition)
    changed = {change.mode for change in scenario.changes} & set(before.public_modes)
    # A scheme that moves no trips, as an electric fleet, is for its carbon.
    moved = any(abs(figures[f"gain.{key}"].value or 0) >= 0.005 for key in after.labels)
    emitted = figures.get("co2e_change")
    if emitted and emitted.value and abs(emitted.value) >= 0.5 and not moved:
        amount = emitted.shown(abs(emitted.value)).lstrip("+")
        sentence = f"CO₂e {'falls' if emitted.value < 0 else 'rises'} {amount} {emitted.period}"
    elif together and mode in changed and len(changed) > 1:  # the bill is for them all
        gain, shares = figures["riders_gained"], (before.public_share, after.public_share)
        sentence = gain_sentence("Public transport", gain.value or 0, *shares, period, about)
    elif mode in before.labels:
        gain, shares = figures[f"gain.{mode}"], (before.shares[mode], after.shares[mode])
        sentence = gain_sentence(after.labels[mode], gain.value or 0, *shares, period, about)
    else:
        sentence = wins_sentence(definition, mode, before, after)
    bill = _bill_words(figures, after, mode)
    # Or a new line would seem to earn what a charge, or another line, beside it does.
    others = {*scenario.new_modes, *(change.mode for change in scenario.changes)} - {mode}
    if bill and mode in scenario.new_modes and others:
        bill = f"with the other changes, {bill}"
    return "; ".join(filter(None, [sentence, bill])) + "."


def _bill_words(figures: Mapping[str, Figure], after: Outcome, mode: str) -> str:
    """The fullest account of public money that the study can give."""
    cost, fares = figures[cost_key(figures)], figures.get("fares_change")
    fares_gained = (fares and fares.value) or 0.0
    yearly = after.public_cost is not None
    known = figures["public_cost"].value
    if known is not None and (yearly or abs(known + fares_gained) >= 0.005):
        if abs(known) < (0.5 if yearly else 0.005):
            return "the public cost is unchanged" + ", before the works" * bool(cost.bound)
        verb = "gains" if cost.key == "public_income" else "pays"
        return f"the public budget {verb} {cost.text}" + f" {cost.period}" * yearly
    if fares is None or not after.operators:
        return ""
    rest = ""
    if cost.why_unknown:
        rest = f", before {'running' if cost.why_unknown.code == 'uncosted' else 'other'} costs"
    whose = "" if list(after.operators) == [mode] else " on all modes"
    if abs(fares_gained) < 0.005:
        return f"fare revenue{whose} is unchanged{rest}"
    amount = fares.shown(abs(fares_gained)).lstrip("+")
    span = f" {fares.period}" * bool(after.bill and after.bill.periods)
    return f"fare revenue{whose} {'rises' if fares_gained > 0 else 'falls'} {amount}{span}{rest}"
