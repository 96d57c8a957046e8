"""Running work over a study's blocks of markets, on all cores, and keeping it by block."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice
from threading import current_thread
from typing import TypeVar

from ..cache import recent, remembered
from ..study.study import Study

T = TypeVar("T")
B = TypeVar("B")
Progress = Callable[[float], object]
_WORKER = "block"


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of one stage, which takes the whole from `start` to `end`."""
    return (lambda done: progress(start + done * (end - start))) if progress else None


def each_block(
    study: Study, work: Callable[[slice], T], progress: Progress | None = None
) -> Iterator[T]:
    """Results in block order, so that sums do not depend on which core finishes first."""
    blocks = study.markets.blocks()
    if len(blocks) == 1 or _on_a_worker():
        yield from map(work, blocks)
        return
    for done, result in enumerate(workers().map(work, blocks), 1):
        if progress:
            progress(done / len(blocks))
        yield result


def each_batch(study: Study, batches: Iterator[B], work: Callable[[B], T]) -> Iterator[T]:
    """On all cores, unless the study's blocks fill them. Few are held at a time."""
    if len(study.markets.blocks()) > 1 or _on_a_worker():
        yield from map(work, batches)
    while some := list(islice(batches, 2 * (os.cpu_count() or 1))):
        yield from workers().map(work, some)


@cache
def workers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), _WORKER)


def _on_a_worker() -> bool:
    """Workers that handed work to their own pool would all wait for each other for ever."""
    return current_thread().name.startswith(_WORKER)


def by_block(work: Callable[[Study, slice], T]) -> Callable[[Study, slice], T]:
    """Keep what follows from a study's own blocks for good, and from any other rows for a while."""
    own, other = remembered(work), recent(work)
    return lambda study, rows: (own if rows in study.markets.blocks() else other)(study, rows)
