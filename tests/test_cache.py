"""The cache keeps to its budget, and never gives one question another's answer."""

import gc
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

from core.cache import Shelf, recent, size_of
from core.logit.profile import profiles
from core.study.expressions import parse
from core.study.schema import Change, NewMode, Scenario

from .studies import study


class Owner:
    pass


def counting(budget=1_000_000):
    shelf, calls = Shelf(budget), []

    @shelf
    def work(owner, question=None, size=10, progress=None):
        calls.append(question)
        return np.zeros(size, np.uint8)

    return shelf, work, calls


def test_each_question_is_worked_out_once_whatever_its_progress_bar():
    (_, work, calls), owner = counting(), Owner()
    fares = [Scenario(changes=[Change(mode="bus", attribute="cost", set=x)]) for x in (1, 2, 1)]
    for question in (*fares, slice(0, 4), slice(0, 4, 2), slice(0, 4), ["a"], ["a"]):
        work(owner, question, progress=lambda done: None)
    assert calls == [*fares[:2], slice(0, 4), slice(0, 4, 2), ["a"]]


def test_results_go_with_their_owner_and_never_to_the_next_at_its_address():
    shelf, work, calls = counting()
    results = [weakref.ref(work(Owner())) for _ in range(50)]
    assert len(calls) == 50
    assert shelf.held == 0
    assert all(result() is None for result in results)


def test_the_least_recently_used_goes_first():
    (_, work, calls), owner = counting(350_000), Owner()
    for question in "abcadab":
        work(owner, question, 100_000)
    assert "".join(calls) == "abcdb"


def test_a_result_over_the_budget_is_returned_and_displaces_nothing():
    (_, work, calls), owner = counting(), Owner()
    work(owner, "small")
    assert work(owner, "large", 2_000_000).size == 2_000_000
    work(owner, "small")
    assert calls == ["small", "large"]


@pytest.mark.parametrize(("key", "value"), [(1, 1), (20_000, 1), (1, 20_000)])
def test_real_memory_stays_near_the_budget(key, value):
    (_, work, calls), owner = counting(500_000), Owner()
    tracemalloc.start()
    try:
        for number in range(4_000):
            work(owner, "x" * key + str(number), value)
            calls.clear()
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 250_000 < held < 750_000


def test_threads_get_their_own_answers_while_entries_come_and_go():
    shelf, owners = Shelf(20_000), [Owner(), Owner()]
    square = shelf(lambda owner, number: number**2)
    numbers = np.random.default_rng(0).integers(60, size=3_000).tolist()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda n: square(owners[n % 2] if n % 5 else Owner(), n), numbers))
    assert found == [n**2 for n in numbers]
    assert 0 < shelf.held <= 20_000


def test_size_reaches_into_containers_and_counts_an_array_once():
    @dataclass
    class Box:
        parts: dict

    shared = np.zeros(100_000)
    assert 1_600_000 < size_of(Box({"a": [shared, (shared, shared.copy())]})) < 1_602_000


def test_formulas_count_against_a_budget():
    formula = " + ".join(f"counted_{n}" for n in range(50))
    before = recent.held
    assert parse(formula) is parse(formula)
    assert recent.held != before


def test_profiles_of_many_new_modes_keep_one_number_a_mode_and_market():
    rows, new = 10_000, 30
    survey = study("km\n" + "".join(f"{n % 99 + 1}\n" for n in range(rows)))
    modes = {f"n{n}": NewMode(like="bus", attributes={"time": f"km + {n}"}) for n in range(new)}
    profiles(survey)
    tracemalloc.start()
    try:
        found = profiles(survey, Scenario(new_modes=modes))
        least = [found[key].attributes["time"].min() for key in modes]
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert least == list(range(1, new + 1))
    assert held < 2 * 8 * rows * new
