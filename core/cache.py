"""The one cache. Studies and their markets never change, so what follows from them is kept.

Results belong to the object that is the function's first argument, and go when it does, so one
visitor's uploads are out of another's reach. Both shelves are bounded in bytes.
"""

import sys
import weakref
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from dataclasses import is_dataclass
from functools import wraps
from threading import Lock
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeAlias, TypeVar

import numpy as np
from cachetools import LRUCache
from pydantic import BaseModel

from . import limits

P = ParamSpec("P")
T = TypeVar("T")
Owner = TypeVar("Owner")
_ENTRY_BYTES = 600  # the bookkeeping round even the smallest result


class _Entry(NamedTuple):
    value: Any
    size: int


_Key: TypeAlias = tuple[int, object, Hashable]  # the owner's id, the function and its arguments


class Shelf:
    """A decorator that keeps results up to `budget` bytes, dropping the least recently used.

    A keyword argument called `progress` is no part of the question, so it is left out of the key.
    """

    def __init__(self, budget: int) -> None:
        self._entries: LRUCache[_Key, _Entry] = LRUCache(budget, lambda entry: entry.size)
        self._keys: dict[int, set[_Key]] = {}  # by the owner's id
        self._gone: deque[int] = deque()
        self._lock = Lock()

    @property
    def held(self) -> int:
        with self._lock:
            self._forget_the_gone()
            return int(self._entries.currsize)

    def __call__(
        self, work: Callable[Concatenate[Owner, P], T]
    ) -> Callable[Concatenate[Owner, P], T]:
        @wraps(work)
        def kept(owner: Owner, /, *arguments: P.args, **named: P.kwargs) -> T:
            asked = (*arguments, *(item for item in named.items() if item[0] != "progress"))
            key = (id(owner), work, _hashable(asked))
            with self._lock:
                self._forget_the_gone()
                entry = self._entries.get(key)
            if entry is None:
                value = work(owner, *arguments, **named)
                entry = _Entry(value, _ENTRY_BYTES + size_of((key[2], value)))
                self._keep(owner, key, entry)
            result: T = entry.value
            return result

        return kept

    def _keep(self, owner: object, key: _Key, entry: _Entry) -> None:
        if entry.size > self._entries.maxsize:
            return
        with self._lock:
            if (keys := self._keys.get(id(owner))) is None:
                keys = self._keys[id(owner)] = set()
                # The collector can run while the lock is held, so it only leaves word.
                weakref.finalize(owner, self._gone.append, id(owner)).atexit = False
            while self._entries.currsize + entry.size > self._entries.maxsize:
                dropped, _ = self._entries.popitem()
                self._keys[dropped[0]].discard(dropped)  # keys take room too
            self._entries[key] = entry
            keys.add(key)

    def _forget_the_gone(self) -> None:
        while self._gone:
            for key in self._keys.pop(self._gone.popleft()):
                self._entries.pop(key, None)


# For what follows from a study alone. Visitors cannot add to it without adding a study.
remembered = Shelf(limits.REMEMBERED_BYTES)
# For what also follows from a scenario or a formula, of which there is no end.
recent = Shelf(limits.RECENT_BYTES)


def _hashable(value: object) -> Hashable:
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    if isinstance(value, slice):
        return value.start, value.stop, value.step
    if type(value) in (tuple, list):
        return tuple(map(_hashable, value))  # type: ignore[call-overload]
    return value


def size_of(value: object) -> int:
    """Bytes held in arrays, text, containers and dataclasses. What else is met is shared data."""
    size, seen, waiting = 0, set(), [value]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        size += item.nbytes if isinstance(item, np.ndarray) else sys.getsizeof(item)
        if isinstance(item, tuple | list | set | frozenset):
            waiting += item
        elif isinstance(item, Mapping):
            waiting += (*item, *item.values())
        elif is_dataclass(item):
            waiting += vars(item).values()
    return size
