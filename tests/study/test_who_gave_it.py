"""Who gave each value is recorded, and no default of a stored study ever moves."""

import tomllib
import typing

import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.assumptions import assumptions
from core.analysis.challenge import assuming
from core.editing.grids import GRIDS
from core.editing.policies import with_appraisal, with_congestion
from core.editing.starting_values import following, with_starting_values
from core.editing.usual import table
from core.editing.vehicles import EFFECTS
from core.fitting.cost_weight import with_value_of_time
from core.hosting import BUNDLED
from core.report.inputs import assumptions_sheet
from core.storage.library import open_published
from core.storage.links import link_to, read_link, work_in
from core.storage.study_file import open_upload, study_bytes
from core.study.part import Part
from core.study.schema import Definition
from core.work.work import Work
from tests.editing.test_starting_values import corridor, with_cells
from tests.zones.grids import town
from tests.zones.test_lines import tram

HARM = "Harm (money a vehicle-km)"
BUILT = Scenario(changes=(Change(mode="bus", attribute="cost", set=0),), capital_cost=1e6)


def through_a_file(study):
    return open_upload({"study.toml": study_bytes(study)})


def through_a_link(study):
    return work_in(read_link(link_to(Work.on(study), BUNDLED).text()), BUNDLED).study


@pytest.mark.parametrize("carry", [through_a_file, through_a_link])
@pytest.mark.parametrize("start", [corridor, lambda: open_published("city_corridor")])
def test_a_rate_that_she_types_is_hers_even_at_the_default(start, carry):
    before = with_appraisal(with_starting_values(start()), discount_rate=None)
    typed = with_appraisal(before, discount_rate=0.04)
    assert typed.definition != before.definition  # so that it is a step to undo and to save
    for study, ours in ((before, True), (typed, False)):
        assert carry(study).definition.appraisal == study.definition.appraisal
        assert carry(study).definition.modes == study.definition.modes
        assert assumptions(carry(study))["discount_rate"].ours is ours


def test_a_key_that_she_writes_beside_ours_is_used():
    text = study_bytes(with_starting_values(corridor()))
    text = text.replace(b"[appraisal.ours]", b"[appraisal]\noverrun = 0.5\n[appraisal.ours]")
    appraisal = open_upload({"study.toml": text}).definition.appraisal
    assert (appraisal.overrun, appraisal.is_hers("overrun")) == (0.5, True)


@pytest.mark.parametrize(
    "ours", [{"overun": 0.2}, {"overrun": {"source": "x"}}, {"overrun": "high"}, {"overrun": -3}, 4]
)
def test_a_faulty_table_of_ours_is_refused(ours):
    with pytest.raises(InputError, match="appraisal"):
        corridor(appraisal={"ours": ours})


def test_clearing_gives_a_value_back_to_us():
    study = with_congestion(with_starting_values(corridor()), delay=0.5)
    for edit, key in ((with_appraisal, "overrun"), (with_congestion, "power")):
        assert edit(edit(study, **{key: 2}), **{key: None}).definition == study.definition
    typed = with_cells(study, EFFECTS, "car", {HARM: "0.15"})
    cleared = following(typed, with_cells(typed, EFFECTS, "car", {HARM: ""}))
    assert cleared.definition == study.definition


def test_our_number_typed_again_is_hers_and_no_longer_follows():
    study = with_starting_values(corridor())
    study = with_cells(study, EFFECTS, "car", {HARM: "0.15"})
    study = with_cells(study, GRIDS["Modes"], "bus", {"CO₂e (g/km)": "97"})
    car, bus, _ = following(study, with_value_of_time(study, 40)).definition.modes.values()
    assert (car.harm, bus.harm) == (0.15, 1.32)
    assert (car.is_hers("co2e"), bus.is_hers("co2e")) == (False, True)


def test_a_challenge_is_hers_only_once_adopted():
    work = Work.on(with_starting_values(corridor()))
    work = work.with_settings(challenge={"discount_rate": 0.04, "harm": 2})
    assert "4%, tried for 4%" in assumptions_sheet(work.challenged).to_csv().decode()
    before, after = (assumptions(own.study) for own in (work, work.with_challenge_adopted()))
    assert [name for name in before if before[name].ours != after[name].ours] == [
        "discount_rate",
        "harm",
    ]


def test_a_file_holds_every_value_of_ours():
    raw = tomllib.loads(study_bytes(with_congestion(corridor(), delay=0.5)).decode())
    assert raw["congestion"] == {"delay": 0.5, "ours": {"other_traffic": 0.3, "power": 3}}
    assert raw["appraisal"]["ours"]["discount_rate"] == 0.04
    assert raw["assumptions"]["ours"]["layover"] == 0.1


def test_new_starting_values_move_no_saved_study(monkeypatch):
    def net_benefit(study):
        return evaluate(study, BUILT).net_benefit

    def plain():
        return corridor(appraisal={"periods_a_year": 300})

    studies = plain(), with_starting_values(plain())
    files, figures = list(map(study_bytes, studies)), list(map(net_benefit, studies))
    monkeypatch.setitem(table()["appraisal"], "overrun", 0.9)
    monkeypatch.setitem(table()["modes"]["car"], "harm", 1.0)
    assert net_benefit(with_starting_values(plain())) != approx(figures[1])
    assert [net_benefit(open_upload({"study.toml": own})) for own in files] == figures


def defaults_of(kind):
    if isinstance(kind, type) and issubclass(kind, Part):
        for key, field in kind.model_fields.items():
            if field.description or (isinstance(field.default, int | float) and field.default):
                yield f"{kind.__name__}.{key}", field.default
            yield from defaults_of(field.annotation)
    for inner in typing.get_args(kind):
        yield from defaults_of(inner)


def test_the_defaults_of_format_1_never_change():
    """Files that lack a key rest on these. New studies start from starting_values.toml."""
    assert dict(defaults_of(Definition)) == {
        "Definition.trips": 1,
        "Definition.draws": 500,
        "Definition.new_trips": 0,
        "RegionFiles.no_path_from": 9999,
        "Horizon.trips": 1,
        "Horizon.value_of_time": 1,
        "Congestion.other_traffic": 0.3,
        "Congestion.power": 3,
        "Appraisal.discount_rate": 0.04,
        "Appraisal.years": 30,
        "Appraisal.carbon_price": 0,
        "Appraisal.cost_by_time": 0.6,
        "Appraisal.relief": False,
        "Appraisal.when_full": "warn",
        "Appraisal.variety": 0,
        "Appraisal.overrun": 0,
        "Assumptions.layover": 0.1,
        "Assumptions.walking_speed": 4,
        "Assumptions.protected_ease": 0.25,
        "Assumptions.trips_a_stay": 2,
        "Assumptions.spare_capacity": 0.2,
        "Assumptions.electric_co2e": 0.4,
        "Assumptions.electric_cost": 0.9,
        "Line.catchment": 0.8,
        "Scenario.road_capacity": 1,
        "Scenario.build_years": 1,
    }


@pytest.mark.parametrize(
    ("policy", "names"),
    [
        ({"protected": 1}, {"protected_ease"}),
        ({"parking": 2}, {"trips_a_stay"}),
        ({"electric": 1}, {"electric_co2e", "electric_cost.bus"}),
    ],
)
def test_a_row_appears_where_it_bears_and_moves_the_answer(policy, names):
    modes = corridor().definition.plain()["modes"]
    modes["bus"] |= {"operating_cost": 900, "electric_cost": 1.2}
    appraisal = {"periods_a_year": 300, "carbon_price": 100}
    study = with_starting_values(corridor(modes=modes, appraisal=appraisal))
    scenario = Scenario(changes=(Change(mode="bus", **policy),))
    rows = assumptions(study, [scenario])
    assert rows.keys() - assumptions(study).keys() == names
    for name in names:
        tried = assuming(study, {name: rows[name].likely[1]}, [scenario])
        assert evaluate(tried, scenario).net_benefit != approx(
            evaluate(study, scenario).net_benefit
        )


def test_a_lines_walk_and_layover_by_hand():
    study, line = town(), tram(line={"cost_a_km": 0, "cost_an_hour": 1})
    tried = evaluate(assuming(study, {"layover": 0.5, "walking_speed": 2}, [line]), line)
    # 18 minutes there and back are 27 with the layover: 5 vehicles, for 10 hours.
    assert tried.supply["tram"].operating_cost == 50
    # 0.6 km of walking takes 9 minutes more, which weigh as 18 more of headway.
    slower = evaluate(study, tram(line={"headway": 24}))
    assert tried.trips["tram"] == approx(slower.trips["tram"], rel=1e-2)
