"""Every list in a link is bounded, and a study file is not held to those bounds."""

import pytest

from core import limits
from core.errors import InputError
from core.report.comparison import compare
from core.storage.library import open_published
from core.storage.links import Link, link_to, read_link, work_in
from core.storage.study_file import study_bytes
from core.study.expressions import parse
from core.study.schema import Change, NewMode, Scenario
from core.work.work import Work

from ..studies import study


def fare(**limit):
    return Change(mode="bus", attribute="cost", add=1, **limit)


def spread(items, each):
    return [items[start : start + each] for start in range(0, len(items), each)]


def changing(changes):
    return [Scenario(changes=part) for part in spread(changes, 400)]


def new_modes(count):
    return [Scenario(new_modes={f"n{n}": NewMode() for n in p}) for p in spread(range(count), 20)]


def matches(count):
    conditions = (" or ".join(f'a == "{n}"' for n in p) for p in spread(range(count), 20))
    return changing([fare(where=condition) for condition in conditions])


def zones(count):
    return changing([fare(origins=part) for part in spread(["1"] * count, 5_000)])


def link_of(scenarios, figures=(1.0,)):
    kept = {f"s{n}": scenario for n, scenario in enumerate(scenarios)}
    return Link(name="A", published="a", digest="0", figures=figures, kept=kept)


@pytest.mark.parametrize(
    ("things", "limit", "make"),
    [
        ("kept scenarios", limits.LINK_SCENARIOS, lambda n: [Scenario()] * n),
        ("changes", limits.LINK_CHANGES, lambda n: changing([fare()] * n)),
        ("new modes", limits.LINK_NEW_MODES, new_modes),
        ("zones", limits.LINK_ZONES, zones),
        ("different matches", limits.LINK_TEXT_MATCHES, matches),
        (
            "different conditions",
            limits.LINK_FORMULAS,
            lambda n: changing([fare(where=f"a > {i}") for i in range(n)]),
        ),
        ("characters in one name", limits.LINK_NAME_LENGTH, lambda n: [Scenario(label="x" * n)]),
        (
            "characters in one text",
            limits.LINK_TEXT_LENGTH,
            lambda n: [Scenario(description="x" * n)],
        ),
        (
            "attributes",
            limits.LINK_ATTRIBUTES,
            lambda n: [Scenario(new_modes={"n": {"attributes": {f"a{i}": 1 for i in range(n)}}})],
        ),
    ],
)
def test_a_link_opens_at_each_limit_and_is_refused_past_it(things, limit, make):
    full, over = link_of(make(limit)), link_of(make(limit + 1))
    assert full.fits and read_link(full.text()) == full
    assert not over.fits
    with pytest.raises(InputError, match=f"{limit + 1:,} {things}.*the limit is {limit:,}"):
        read_link(over.text())


def test_figures_and_lists_of_any_other_kind_are_bounded():
    assert link_of([], [1.0] * (limits.MODES + 1)).fits
    assert not link_of([], [1.0] * (limits.MODES + 2)).fits
    with pytest.raises(InputError, match="more values than the limit"):
        read_link(link_of([]).but(definition={"x": [0] * limits.LINK_VALUES}).text())


def test_scenarios_cannot_slip_in_with_the_model(tmp_path):
    definition = study(scenarios={"a": {}}).definition.plain()
    with pytest.raises(InputError, match="damaged"):
        work_in(read_link(link_of([]).but(definition=definition).text()), tmp_path)


def test_a_published_file_with_more_scenarios_still_opens_and_has_a_link(tmp_path):
    count = 2 * limits.LINK_SCENARIOS
    many = study(scenarios={f"s{n}": {"changes": [fare().plain()]} for n in range(count)})
    (tmp_path / "many.toml").write_bytes(study_bytes(many))
    opened = open_published("many", tmp_path)
    link = link_to(Work.on(opened), tmp_path)
    assert len(work_in(read_link(link.text()), tmp_path).kept) == count


def test_a_comparison_stops_when_its_progress_report_does():
    seen = []

    def leave(done):
        seen.append(done)
        if done >= 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        compare(study(), {key: Scenario(changes=[fare()]) for key in "abcd"}, leave)
    assert seen == [0, 0.25, 0.5]


def test_a_short_formula_cannot_double_at_every_level():
    with pytest.raises(InputError, match="comparisons inside comparisons"):
        parse("0 < (" * 14 + "x" + ") < 2" * 14)

    class Scope:
        reads = 0

        def number(self, name):
            self.reads += 1
            return 1.0

    scope = Scope()
    assert parse("min(9, " * 14 + "2 * x" + ")" * 14).slope("x")(scope) == 2
    assert scope.reads < 200
