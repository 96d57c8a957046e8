"""The catalogue of notes agrees with the code that makes them."""

import ast
from pathlib import Path
from string import Formatter

import pytest

from core.notes import Severity, catalogue, gravest_first, note

ROOT = Path(__file__).parent.parent


def codes_in(value, scope):
    """The codes that an argument may be: a literal, a choice of two, or a name given either."""
    match value:
        case ast.Constant(str(code)):
            return {code}
        case ast.IfExp(_, one, other):
            return codes_in(one, scope) | codes_in(other, scope)
        case ast.Name(name):
            given = [
                node.value
                for node in ast.walk(scope)
                if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name
            ]
            if given:
                return {code for own in given for code in codes_in(own, scope)}
    pytest.fail(f"Spell out the code in note({ast.unparse(value)}), line {value.lineno}.")


def names_in(call, scope):
    """The names of a call's values, with those of any dict literal that it unpacks."""
    names = {keyword.arg for keyword in call.keywords if keyword.arg}
    unpacked = {ast.unparse(keyword.value) for keyword in call.keywords if not keyword.arg}
    for node in ast.walk(scope):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in unpacked:
            names |= {key.value for key in node.value.keys}
    return names


@pytest.fixture(scope="module")
def calls():
    """For each call of `note`: where it is, the codes that it may give, and its values' names."""
    found = []
    for path in (p for folder in ("core", "ui", "pages") for p in (ROOT / folder).rglob("*.py")):
        tree = ast.parse(path.read_text("utf-8"))
        imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
        if not any(alias.name == "note" for node in imports for alias in node.names):
            continue
        parts = [n.body if isinstance(n, ast.ClassDef) else [n] for n in tree.body]
        for scope in (node for part in parts for node in part):
            found += [
                (f"{path.name}:{call.lineno}", codes_in(call.args[0], scope), names_in(call, scope))
                for call in ast.walk(scope)
                if isinstance(call, ast.Call) and ast.unparse(call.func) == "note"
            ]
    return found


def needs(code):
    return {name for _, name, _, _ in Formatter().parse(catalogue()[code].sentence) if name}


def test_the_codes_in_use_are_those_of_the_catalogue(calls):
    assert {code for _, codes, _ in calls for code in codes} == set(catalogue())


def test_each_note_is_given_exactly_the_values_that_its_sentence_needs(calls):
    needed = {where: set().union(*map(needs, codes)) for where, codes, _ in calls}
    assert {where: names for where, _, names in calls} == needed


def test_the_gravest_comes_first_and_then_the_earlier_in_its_file():
    ordered = [note(code) for code in ("no_weights", "stranded", "uncosted", "no_congestion")]
    ordered += [note("journey_invented"), note("trips_fixed")]
    assert {own.severity for own in ordered} == set(Severity)
    assert gravest_first(reversed(ordered)) == ordered


def test_a_note_is_said_once_and_names_all_its_scenarios():
    bus, tram = (note("no_capital", mode=mode) for mode in ("Bus", "Tram"))
    assert gravest_first([bus, tram, bus]) == [bus, tram]
    merged = gravest_first([bus.about("A"), tram.about("B"), bus.about("C"), bus.about("A")])
    assert merged == [bus.about("A", "C"), tram.about("B")]
    assert str(merged[0]) == f"A and C: {bus}"


def test_a_note_on_the_whole_study_covers_every_scenario():
    whole = note("no_congestion")
    assert gravest_first([whole, whole.about("A")]) == [whole]
    assert gravest_first([whole.about("A"), whole, whole.about("B")]) == [whole]


@pytest.mark.parametrize(
    ("sentence", "value", "expected"),
    [
        ("{x:list 2}", ["a", "b", "c"], "a, b and 1 more"),
        ("{x:quoted}", ["a", "b"], "'a' and 'b'"),
        ("{x:named Zone}", ["7", "9"], "Zones 7 and 9"),
        ("{x:counted pair}", 1200, "1,200 pairs"),
        ("{x:.0%}", 0.25, "25%"),
    ],
)
def test_a_sentence_formats_its_values(monkeypatch, sentence, value, expected):
    monkeypatch.setitem(catalogue(), "trial", catalogue()["unserved"]._replace(sentence=sentence))
    assert str(note("trial", x=value)) == expected
