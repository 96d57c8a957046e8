import json
from math import exp

from pytest import approx

from core.importing.proposal import propose
from core.importing.shapes.sheet import typed as sheet_typed
from core.importing.uploads import Uploads
from core.report.first_answer import first_answer
from tests.editing.test_editing import typed_corridor
from tests.studies import MODES, TERMS, study


def test_the_first_answer_is_a_tenth_off_the_fare():
    odds = 3 / 7 * exp(0.15 * 0.2)  # $10 an hour makes a dollar weigh −0.15
    won = 10_000 * odds / (1 + odds) - 3000
    headline = first_answer(typed_corridor()).headline
    assert headline == f"A 10% fare cut would win about {won:.0f} riders a day."


def test_a_wrong_sign_leads_the_caveats():
    wrong = study(terms=TERMS | {"cost": {"value": "cost", "coefficient": 0.2}})
    report = first_answer(wrong)
    assert report.caveat.code == "wrong_sign"
    assert report.headline.startswith("A 10% fare cut would lose")


def test_without_public_transport_no_riders_are_promised():
    modes = MODES | {"bus": {"attributes": {"time": 35, "cost": 2}}}
    assert "no fare to cut" in first_answer(study(modes=modes)).headline


def test_typed_rows_wait_for_their_shares_and_then_ask_for_the_trips():
    def rows(share):
        figures = {"Riding (min)": 20.0, "Fare or fuel cost": 1.125, "Waiting (min)": None}
        typed = [
            {"Mode": "Car", sheet_typed.SHARE: 60.0} | figures,
            {"Mode": "Zippy", sheet_typed.SHARE: share} | figures,
            {"Mode": None},
        ]
        return json.dumps(typed)

    assert sheet_typed.typed_sheet(rows(None)) is None
    typed = Uploads({sheet_typed.NAME: sheet_typed.typed_sheet(rows(40.0))})
    assert [q.key for q in propose(typed, sheet_typed.ANSWERS).questions] == ["kind:Zippy", "trips"]
    made = propose(typed, sheet_typed.ANSWERS | {"kind:Zippy": "public", "trips": "20.000"})
    shown = [(row.total("trips"), row.total("cost")) for row in made.mapping.rows]
    assert shown == [approx((12_000, 1.125)), approx((8000, 1.125))]
