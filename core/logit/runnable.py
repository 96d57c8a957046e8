"""The way into the engine: a study and a scenario, checked and resolved into a set of choices."""

from ..cache import remembered
from ..errors import InputError
from ..study.sample import unsampled
from ..study.schema import Scenario
from ..study.study import Study, check_scenario_names
from ..study.validation import check_scenario
from ..study.variants import plain
from .choice_set import ChoiceSet, choices_in
from .demand import check_demand
from .lines import with_fleets


def runnable(study: Study, scenario: Scenario) -> ChoiceSet:
    """The scenario's choices, once study and scenario are known to be fit to run.

    In a horizon year the committed scenario comes first, so the empty one is the do-minimum.
    """
    definition = study.definition
    if missing := [name for name, value in definition.coefficients().items() if value is None]:
        where = {"nest": "nests.{}.coefficient", "spread": "terms.{}.spread"}
        keys = [
            f"terms.{name}.coefficient" if name in definition.terms else where[kind].format(key)
            for name in missing
            for kind, _, key in [name.partition(".")]
        ]
        raise InputError(
            "missing, so the study cannot run. Give the value, or estimate it.",
            at=keys[0],
            hint="with 'modalsplit estimate'",
            others=[InputError("missing too.", at=key) for key in keys[1:6]],
        )
    check_demand(unsampled(plain(study)))
    scenario = study.scheme(scenario)
    if scenario.empty and study.committed.empty:
        return unchanged_choices(study)
    check_scenario(definition, scenario)
    check_scenario_names(study, scenario)
    whole = with_fleets(study.with_committed(study.restated(scenario)), study)
    choices = choices_in(definition, whole, study.horizon.value_of_time, study.committed.new_modes)
    return choices.varied(study.markets.drawn)


@remembered
def unchanged_choices(study: Study) -> ChoiceSet:
    """The choices in a study as it stands, with no scenario, not even a committed one."""
    choices = choices_in(study.definition, Scenario(), study.horizon.value_of_time)
    return choices.varied(study.markets.drawn)
