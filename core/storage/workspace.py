"""One visitor's saved work: a folder for each study, holding an ordinary study file and its tables.

Tables go into a new subfolder first, and then the main file is replaced in one step. So whenever
the server stops, the folder holds the old study or the new one. The main file's first line is a
comment with what the list of studies needs.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import RLock

from .. import limits
from ..errors import InputError
from ..formats.packed import content, read_bytes, write_bytes

NOT_SHARED = "This link's study is not shared on this server, or no longer. Ask for its file."
_DELETED, _KEPT_DAYS = "deleted-", 30
_VISITORS = 100  # the whole workspace holds so many full quotas, since a token costs nothing
_MAIN = ("study.toml", "page.json")
_ABOUT = ("name", "page", "published", "secret", "tables")
_lock = RLock()


class ChangedElsewhere(InputError):
    """Another tab has saved this entry since it was opened here."""


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    page: str = ""  # for the work on a page that is no study
    published: str = ""  # the published study that it derives from
    marks: tuple[str, ...] = ()  # by which a link finds it
    secret: str = ""  # while it has one, a link that holds it can read this entry
    tables: str = ""  # their subfolder
    version: str = ""  # of the main file, as last read or written
    changed: float = 0.0
    damaged: bool = False

    @classmethod
    def new(cls, name: str) -> "Entry":
        return cls(secrets.token_hex(6), name)


@dataclass(frozen=True)
class Workspace:
    root: Path
    name: str  # of her subfolder
    quota: float | None = None  # megabytes

    @classmethod
    def of(cls, root: Path, owner: str, quota: float | None = None) -> "Workspace":
        """`owner` is a token or an identity. Only its hash reaches the disk, or a link."""
        return cls(root, hashlib.sha256(owner.encode()).hexdigest()[:32], quota)

    @property
    def folder(self) -> Path:
        return self.root / self.name

    def key_to(self, entry: Entry) -> str | None:
        return f"{self.name}.{entry.id}.{entry.secret}" if entry.secret else None

    def opened_by(self, key: str) -> tuple["Workspace", Entry]:
        """Someone's entry on this server, for as long as she shares it."""
        if parts := re.fullmatch(r"([0-9a-f]{32})\.([0-9a-f]{12})\.([0-9a-f]{32})", key):
            theirs = Workspace(self.root, parts[1])
            entry = theirs._entry(theirs.folder / parts[2] / _MAIN[0])
            if secrets.compare_digest(entry.secret.encode(), parts[3].encode()):
                return theirs, entry
        raise InputError(NOT_SHARED)

    def entries(self) -> list[Entry]:
        """The latest first."""
        found = (self._entry(main) for name in _MAIN for main in self.folder.glob(f"*/{name}"))
        live = (entry for entry in found if not entry.id.startswith(_DELETED))
        return sorted(live, key=lambda entry: -entry.changed)

    def _entry(self, main: Path) -> Entry:
        try:
            with main.open("rb") as file:
                about = json.loads(file.readline(20_000).removeprefix(b"#"))
            said = {key: str(about[key]) for key in _ABOUT}
            found = replace(Entry(main.parent.name, ""), marks=tuple(about["marks"]), **said)  # type: ignore[arg-type]
            return replace(found, changed=main.stat().st_mtime)
        except (OSError, ValueError, KeyError, TypeError):
            return Entry(main.parent.name, f"Damaged study {main.parent.name}", damaged=True)

    def _main(self, entry: Entry) -> Path:
        return self.folder / entry.id / _MAIN[bool(entry.page)]

    def read(self, entry: Entry) -> tuple[Entry, bytes, dict[str, bytes]]:
        """The entry as it is now, its main file, and its tables by name."""
        with _lock:
            main = self._main(entry)
            if not main.exists():
                raise InputError(f"{entry.name} has been deleted, perhaps in another tab.")
            entry, data = self._entry(main), read_bytes(main)
            folder = main.parent / entry.tables if re.fullmatch(r"\w+", entry.tables) else None
            tables = {path.name: read_bytes(path) for path in (folder.glob("*") if folder else ())}
        body = data if entry.damaged else data.partition(b"\n")[2]
        return replace(entry, version=_version(data)), body, tables

    def write(
        self, entry: Entry, main: Callable[[str], bytes], tables: Mapping[str, Path | bytes] | None
    ) -> Entry:
        """`main` makes the file, given its tables' subfolder. With None, those stay as they are."""
        path = self._main(entry)
        with _lock, _saying(entry.name):
            if (_version(path.read_bytes()) if path.exists() else "") != entry.version:
                raise ChangedElsewhere(entry.name)
            new = {name: content(source) for name, source in (tables or {}).items()}
            if tables is not None:
                entry = replace(entry, tables=f"tables_{secrets.token_hex(4)}" if new else "")
            about = {k: getattr(entry, k) for k in (*_ABOUT, "marks")}
            data = f"# {json.dumps(about)}\n".encode() + main(entry.tables)
            growth = len(data) + sum(map(len, new.values()))
            growth -= _size(path if tables is None else path.parent)
            self._check_room(entry, growth, thoroughly=tables is not None)
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            (path.parent / entry.tables).mkdir(parents=True, exist_ok=True)
            try:
                for name, table in new.items():
                    write_bytes(path.parent / entry.tables / name, table)
                write_bytes(path, data)
            finally:
                in_use = self._entry(path).tables
                for other in (p for p in path.parent.glob("tables_*") if p.name != in_use):
                    shutil.rmtree(other, ignore_errors=True)
        return replace(entry, version=_version(data), changed=time.time())

    def _check_room(self, entry: Entry, growth: int, thoroughly: bool) -> None:
        if not entry.version and len(self.entries()) >= limits.SAVED_STUDIES:
            raise InputError(f"You have {limits.SAVED_STUDIES} saved studies. Delete some.")
        if self.quota is None or growth <= 0:
            return
        room = self.quota * limits.MEGABYTE - growth
        if _size(self.folder) > room:
            self._purge(0)
        if _size(self.folder) > room:
            raise InputError(
                f"It would take you past your {self.quota:g} MB on this server. Delete a study "
                "under My studies."
            )
        if thoroughly and _size(self.root) + growth > _VISITORS * self.quota * limits.MEGABYTE:
            raise InputError("This server's workspace is full. Tell whoever runs it.")

    def delete(self, entry: Entry) -> None:
        """It can be restored for a month, or until its room is needed."""
        with _lock, _saying(entry.name):
            self._purge(_KEPT_DAYS)
            os.utime((self.folder / entry.id).rename(self.folder / f"{_DELETED}{entry.id}"))

    def restore(self, entry: Entry) -> None:
        with _lock, _saying(entry.name):
            (self.folder / f"{_DELETED}{entry.id}").rename(self.folder / entry.id)

    def _purge(self, days: float) -> None:
        for folder in self.folder.glob(f"{_DELETED}*"):
            if folder.stat().st_mtime <= time.time() - 86_400 * days:
                shutil.rmtree(folder, ignore_errors=True)


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _size(path: Path) -> int:
    size = 0
    for file in (path, *path.rglob("*")):
        with suppress(OSError):
            size += file.stat().st_size * file.is_file()
    return size


@contextmanager
def _saying(name: str) -> Iterator[None]:
    """A visitor is told why, and never where on the server."""
    try:
        yield
    except (OSError, InputError) as error:
        cause = error if isinstance(error, OSError) else error.__context__
        if not isinstance(cause, OSError):
            raise
        raise InputError(
            f"The disk refused {name}: {cause.strerror or 'it cannot be written'}."
        ) from None
