"""One visitor's saved work on disk: a folder for each piece, named by its id.

    study.toml   an ordinary study file, where the work has a study
    work.json    the rest of the work
    tables_…/    her tables
    shared       the secret that a link needs, while she shares it

Tables go into a new subfolder first, and then each file is replaced in one step, so a stopped
server leaves the old study or the new one. A published study's tables are kept once for everyone.
"""

import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import RLock

from .. import limits
from ..errors import InputError
from ..formats.packed import content, replace_patiently, write_all, write_bytes
from .version_1 import split_header

NOT_SHARED = "This link's study is not shared on this server, or no longer. Ask for its file."
STUDY, WORK, PAGE = MAIN_FILES = "study.toml", "work.json", "page.json"  # the last is version 1's
PUBLISHED = "published"  # the folder, beside the visitors', for published studies' tables
KEPT_DAYS = 30
_DELETED, _SHARED, _LAST = "deleted-", "shared", "last"
_VISITORS = 100  # the whole workspace holds so many full quotas, since a token costs nothing
_HOUR, _DAY = 3_600, 86_400
_lock = RLock()
_swept: dict[Path, float] = {}


class ChangedElsewhere(InputError):
    """Another tab has saved or deleted this work since it was opened here."""


@dataclass(frozen=True)
class Stored:
    """A folder's main files as they are now, by name."""

    files: Mapping[str, bytes]
    header: Mapping[str, object]  # version 1 kept what is now work.json in a comment
    version: str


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

    def folder_of(self, id: str, deleted: bool = False) -> Path:
        return self.folder / f"{_DELETED * deleted}{id}"

    def ids(self, deleted: bool = False) -> list[str]:
        """Her saved work, or else what she has deleted."""
        try:
            names = [entry.name for entry in os.scandir(self.folder) if entry.is_dir()]
        except OSError:
            return []
        return [n.removeprefix(_DELETED) for n in names if n.startswith(_DELETED) == deleted]

    def read(self, id: str, deleted: bool = False) -> Stored:
        """The main files, of which there are none if nothing is saved under this id."""
        files, header = {}, dict[str, object]()
        with _lock, _saying("to be read"):
            for name in MAIN_FILES:
                with suppress(FileNotFoundError, NotADirectoryError):
                    said, files[name] = split_header(
                        (self.folder_of(id, deleted) / name).read_bytes()
                    )
                    header |= said
        # With her folder's name, so that no version, even an absent file's, is another visitor's.
        digest = hashlib.sha256(b"\0".join([self.name.encode(), *files.values()]))
        return Stored(files, header, digest.hexdigest()[:16])

    def write(
        self,
        id: str,
        over: str | None,
        files: Mapping[str, bytes],
        tables: Mapping[str, Path | bytes],
        outdated: str | None = None,
    ) -> str:
        """Save the main files over that version, or over nothing, and return the new version.

        `tables` are by their paths from the work's folder. `outdated` is the subfolder of those
        that they replace.
        """
        folder = self.folder_of(id)
        with _lock, _saying("it"):
            before = self.read(id)
            if before.version != over if over else before.files:
                raise ChangedElsewhere(id)
            new = {Path(os.path.normpath(folder / path)): data for path, data in tables.items()}
            new = {path: data for path, data in new.items() if not path.exists()}
            own = [path for path in new if folder in path.parents]
            growth = sum(map(len, (*files.values(), *(content(new[path]) for path in own))))
            growth -= sum(map(len, before.files.values()))
            growth -= _size(folder / outdated) if outdated else 0
            self._check_room(growth, not before.files, bool(own))
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            try:
                for path, data in new.items():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_bytes(path, content(data))
                folder.mkdir(exist_ok=True)
                if secret := before.header.get("secret"):
                    write_bytes(folder / _SHARED, str(secret).encode())
                same = {} if before.header else before.files
                write_all({folder / n: data for n, data in files.items() if same.get(n) != data})
            except BaseException:
                self._take_back(id, before, own)
                raise
            (folder / PAGE).unlink(missing_ok=True)
            if outdated:
                shutil.rmtree(folder / outdated, ignore_errors=True)
            return self.read(id).version

    def _take_back(self, id: str, before: Stored, tables: list[Path]) -> None:
        """Remove what a failed write added, unless a main file already points to it."""
        if self.read(id).version == before.version:
            for subfolder in {path.parent for path in tables}:
                shutil.rmtree(subfolder, ignore_errors=True)
            with suppress(OSError):
                self.folder_of(id).rmdir()  # only if it is empty

    def _check_room(self, growth: int, is_new: bool, adds_tables: bool) -> None:
        if is_new and len(self.ids()) >= limits.SAVED_STUDIES:
            raise InputError(f"You have {limits.SAVED_STUDIES} saved studies. Delete some.")
        if self.quota is None or growth <= 0:
            return
        quota = self.quota * limits.MEGABYTE
        if sum(_size(self.folder_of(id)) for id in self.ids()) + growth > quota:
            raise InputError(
                f"It would take you past your {self.quota:g} MB on this server. Delete a study "
                "under My studies."
            )
        if (is_new or adds_tables) and _size(self.root) + growth > _VISITORS * quota:
            sweep(self.root)
            if _size(self.root) + growth > _VISITORS * quota:
                raise InputError("This server's workspace is full. Tell whoever runs it.")

    def delete(self, id: str) -> None:
        """End its links and set it aside, from where it can be restored for `KEPT_DAYS`.

        What she deletes is outside her quota. Past another quota's worth, the oldest goes early.
        """
        with _lock, _saying("to delete it"):
            self.revoke(id)
            replace_patiently(self.folder_of(id), self.folder_of(id, deleted=True))
            os.utime(self.folder_of(id, deleted=True))
            older = [self.folder_of(own, True) for own in self.ids(True) if own != id]
            room = (self.quota or float("inf")) * limits.MEGABYTE - _size(self.folder_of(id, True))
            for folder in sorted(older, key=lambda path: -path.stat().st_mtime):
                if (room := room - _size(folder)) < 0:
                    shutil.rmtree(folder, ignore_errors=True)

    def discard(self, id: str) -> None:
        with _lock:
            shutil.rmtree(self.folder_of(id), ignore_errors=True)

    def restore(self, id: str) -> None:
        with _lock, _saying("to bring it back"):
            folder = self.folder_of(id, deleted=True)
            self._check_room(_size(folder), is_new=True, adds_tables=False)
            replace_patiently(folder, self.folder_of(id))

    def key_to(self, id: str) -> str | None:
        """What a link needs to open this work, while she shares it."""
        with _saying("to be read"):
            if (shared := self.folder_of(id) / _SHARED).exists():
                secret = shared.read_text(encoding="ascii", errors="replace")
            else:
                secret = str(self.read(id).header.get("secret") or "")
        return f"{self.name}.{id}.{secret}" if secret else None

    def share(self, id: str) -> None:
        with _lock, _saying("to share it"):
            if not self.key_to(id):
                write_bytes(self.folder_of(id) / _SHARED, secrets.token_hex(16).encode())

    def revoke(self, id: str) -> None:
        """End every link made so far. It needs no room on the disk, and no version to match."""
        with _lock, _saying("to stop sharing it"):
            stored, path = self.read(id), self.folder_of(id) / STUDY
            if secret := str(stored.header.get("secret") or "").encode():
                write_bytes(path, path.read_bytes().replace(secret, b""))
            if (shared := self.folder_of(id) / _SHARED).exists():
                shared.unlink()

    def opened_by(self, key: str) -> tuple["Workspace", str]:
        """The workspace and id of someone's work on this server, for as long as she shares it."""
        if parts := re.fullmatch(r"[0-9a-f]{32}\.([0-9a-f]{12})\.([0-9a-f]{32})", key):
            # Not by the folder that the key names, since `adopt` may have moved it.
            for folder in self.root.glob(f"*/{parts[1]}"):
                theirs = Workspace(self.root, folder.parent.name)
                secret = (theirs.key_to(parts[1]) or "").rpartition(".")[2]
                if secrets.compare_digest(secret.encode(), parts[2].encode()):
                    return theirs, parts[1]
        raise InputError(NOT_SHARED)

    def adopt(self, other: "Workspace") -> None:
        """Take over all that another token has saved."""
        with _lock, _saying("to move your studies"):
            for deleted in (False, True):
                for id in {*other.ids(deleted)} - {*self.ids(deleted)}:
                    self.folder.mkdir(0o700, parents=True, exist_ok=True)
                    replace_patiently(other.folder_of(id, deleted), self.folder_of(id, deleted))

    def last_opened(self) -> str | None:
        with suppress(OSError, ValueError):
            return (self.folder / _LAST).read_text(encoding="ascii")
        return None

    def note_opened(self, id: str) -> None:
        """Remember the study that the bare address opens. Nothing is lost if that fails."""
        if self.last_opened() != id:
            with suppress(InputError):
                write_bytes(self.folder / _LAST, id.encode())


def sweep(root: Path) -> None:
    """Remove expired deletions, scraps of stopped writes, and published tables that nobody uses."""

    def older(path: Path, seconds: float) -> bool:
        return path.stat().st_mtime < time.time() - seconds

    with _lock, suppress(OSError):
        _swept[root] = time.time()
        for folder in list(root.glob(f"*/{_DELETED}*")):
            if older(folder, KEPT_DAYS * _DAY):
                shutil.rmtree(folder, ignore_errors=True)
        for scrap in list(root.rglob(".*.part")):
            if older(scrap, _HOUR):
                scrap.unlink()
        if unused := [folder for folder in root.glob(f"{PUBLISHED}/*") if older(folder, _DAY)]:
            for study in root.glob(f"*/*/{STUDY}"):
                text = study.read_bytes().replace(b"\0", b"")  # an editor may have saved UTF-16
                unused = [folder for folder in unused if folder.name.encode() not in text]
        for folder in unused:
            shutil.rmtree(folder, ignore_errors=True)


def sweep_daily(root: Path) -> None:
    if time.time() - _swept.get(root, 0) > _DAY:
        sweep(root)


def _size(folder: Path) -> int:
    size = 0
    for path in folder.rglob("*"):
        with suppress(OSError):
            size += path.stat().st_size * path.is_file()
    return size


@contextmanager
def _saying(what: str) -> Iterator[None]:
    """Turn the disk's refusal into a message that says why, and never where on the server."""
    try:
        yield
    except (OSError, InputError) as error:
        cause = error if isinstance(error, OSError) else error.__context__
        if not isinstance(cause, OSError):
            raise
        why = cause.strerror or "it cannot be written"
        raise InputError(f"The disk refused {what}: {why}.") from None
