"""Work to and from its files: in a workspace, or as the zip of a page's work."""

import hashlib
import json
import re
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Literal

from pydantic import Field

from ..cache import remembered
from ..errors import InputError
from ..formats.packed import content, read_bytes, zipped
from ..logit.evaluate import TODAY, evaluate
from ..report.describe import as_study
from ..study.schema import Cover, Definition, Part
from ..study.study import Study
from ..study.validation import validated
from ..work.settings import Settings
from ..work.work import Page, Work, model_of
from . import version_1
from .library import open_published
from .study_file import as_toml, assemble, parse_definition, unzipped
from .workspace import MAIN_FILES, PAGE, PUBLISHED, STUDY, WORK, Stored, Workspace

ON_THE_LEVERS = "on-the-levers"  # no kept scenario gets a key with hyphens
_UNREADABLE = "It is not a page's saved work, or it is damaged. Save it again under Share."
_OWN_TABLES = re.compile(r"tables_\w+")


class _WorkFile(Part):
    """work.json: all of the work that its study file does not hold."""

    format: Literal[2] = 2
    page: Page = "study"
    settings: Settings = Field(default_factory=Settings)
    published: str = ""  # the key of the published study that it began as
    marks: tuple[str, ...] = ()  # by which links of version 1 find it
    # Of a page with no study.
    title: str = ""
    cover: Cover = Field(default_factory=Cover)
    tables: tuple[str, ...] = ()  # stored in this order, as table-1, table-2…
    folder: str = ""


@dataclass(frozen=True)
class Saved:
    """Work as it is on disk."""

    work: Work
    version: str
    folder: str  # of its tables, from its own; empty if they are not all in one of ours
    marks: tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """A line in the list of her studies."""

    id: str
    name: str
    page: Page = "study"
    marks: tuple[str, ...] = ()
    changed: float = 0.0
    damaged: bool = False


def entries(place: Workspace, deleted: bool = False) -> list[Entry]:
    """Her saved work, or else what she has deleted, with the latest first."""
    found = []
    for id in place.ids(deleted):
        folder, stamps = place.folder_of(id, deleted), []
        for path in (folder / name for name in MAIN_FILES):
            with suppress(OSError):
                stamps.append(((stat := path.stat()).st_mtime, stat.st_size, stat.st_ino))
        with suppress(OSError):  # it went meanwhile
            changed = folder.stat().st_mtime if deleted or not stamps else max(stamps)[0]
            found.append(replace(_entry(place, id, deleted, tuple(stamps)), changed=changed))
    return sorted(found, key=lambda entry: -entry.changed)


@lru_cache(maxsize=4096)
def _entry(place: Workspace, id: str, deleted: bool, _stamps: object) -> Entry:
    try:
        stored = place.read(id, deleted)
        about = _about(stored)
        if about.page == "study":
            return Entry(id, _definition(stored).name, "study", about.marks)
        return Entry(id, _page_work(about, lambda _: b"").name, about.page, about.marks)
    except InputError:
        return Entry(id, f"Damaged study {id}", damaged=True)


def _about(stored: Stored) -> _WorkFile:
    """The folder's work.json, or what version 1 had in its place. A study opens without one."""
    if WORK in stored.files:
        try:
            return _work_file(stored.files[WORK])
        except InputError:
            if STUDY not in stored.files:
                raise
    about = _work_file(stored.files[PAGE]) if PAGE in stored.files else _WorkFile()
    names = {"published": "published", "marks": "marks", "title": "name", "folder": "tables"}
    said = {field: stored.header[key] for field, key in names.items() if key in stored.header}
    return validated(_WorkFile, about.plain() | said)


def _work_file(data: bytes) -> _WorkFile:
    try:
        return validated(_WorkFile, version_1.page_from(json.loads(data)))
    except (ValueError, RecursionError):
        raise InputError(_UNREADABLE) from None


def _definition(stored: Stored) -> Definition:
    if STUDY not in stored.files:
        raise InputError("It has been deleted, perhaps in another tab.")
    return parse_definition(stored.files[STUDY], "Its file")


def _page_work(about: _WorkFile, table: Callable[[str], bytes]) -> Work:
    tables = {path: table(f"table-{place}") for place, path in enumerate(about.tables, 1)}
    return Work(
        about.page, settings=about.settings, cover=about.cover, tables=tables, title=about.title
    )


def read(place: Workspace, id: str, published: Path, known: Saved | None = None) -> Saved:
    """The work as it is saved now. `known` is an earlier version, whose model may still serve."""
    home = place.folder_of(id)
    try:
        about = _about(stored := place.read(id))
        if about.page != "study":
            folder = about.folder if _OWN_TABLES.fullmatch(about.folder) else ""
            work = _page_work(about, lambda name: _table(home, f"{folder or '.'}/{name}"))
        else:
            folder = _folder_of(definition := _definition(stored))
            example = _example(about.published, published, definition, home / folder)
            same = known.work.model if known and folder == known.folder else None
            work = _study_work(definition, home, about.settings, example, same)
    except InputError as fault:
        name = next((entry.name for entry in entries(place) if entry.id == id), "This study")
        raise InputError(f"{name} cannot be opened. Your other studies are safe. {fault}") from None
    return Saved(replace(work, id=id), stored.version, folder, about.marks)


def _table(home: Path, path: str) -> bytes:
    try:
        return read_bytes(home / path.replace("\\", "/"))
    except InputError:  # its message would say where on the server
        raise InputError(f"Its table {PurePosixPath(path).name} cannot be read.") from None


def _folder_of(definition: Definition) -> str:
    folders = {str(PurePosixPath(name).parent) for name in definition.file_names}
    folder = folders.pop() if len(folders) == 1 else ""
    ours = _OWN_TABLES.fullmatch(folder) or folder.startswith(f"../../{PUBLISHED}/")
    return folder if ours else ""


def _example(key: str, published: Path, definition: Definition, tables: Path) -> Study | None:
    """The published study that it began as, if that still has the same tables."""
    with suppress(InputError):
        study = open_published(key, published) if key else None
        names = [PurePosixPath(name).name for name in definition.file_names]
        if study and names == study.definition.file_names:
            same = tables.name == _digest(study) or all(
                content(file) == read_bytes(tables / name) for name, file in study.files.items()
            )
            return study if same else None
    return None


def _study_work(
    definition: Definition,
    home: Path,
    settings: Settings,
    example: Study | None,
    known: Study | None,
) -> Work:
    kept = definition.schemes
    on_levers = kept.pop(ON_THE_LEVERS, kept.get(settings.started_from or "", TODAY))
    model = model_of(definition).with_files(lambda path: PurePosixPath(path).name)
    study = next((s for s in (known, example) if s and model_of(s.definition) == model), None)
    if study is None and example and model.region == example.definition.region:
        study = example.revised(model)  # on the server's own tables, so that its link travels
    study = study or assemble(model_of(definition), lambda path: _table(home, path))
    evaluate(study)
    work = replace(Work.on(study, example), kept=kept, cover=definition.brief, settings=settings)
    return work.on_levers(on_levers)


def write(place: Workspace, work: Work, over: Saved | None) -> Saved:
    """Save the work over its last version, or for the first time. Unchanged tables stay put."""
    tables = _tables(work)
    if work.published and tables and tables == work.published.files:
        folder = f"../../{PUBLISHED}/{_digest(work.published)}"
    elif over and over.folder and tables == _tables(over.work):
        folder = over.folder
    else:
        folder = f"tables_{secrets.token_hex(4)}" if tables else ""
    marks = over.marks if over else ()
    files = {}
    if work.model:
        definition = as_study(work, ON_THE_LEVERS).definition
        files[STUDY] = as_toml(definition.with_files(lambda name: f"{folder}/{name}"))
    files[WORK] = _work_bytes(work, marks=marks, folder="" if work.model else folder)
    replaced = over and over.folder != folder and _OWN_TABLES.fullmatch(over.folder)
    version = place.write(
        work.id,
        over.version if over else None,
        files,
        {f"{folder}/{name}": data for name, data in tables.items()},
        replaced[0] if replaced else None,
    )
    return Saved(work, version, folder, marks)


def _tables(work: Work) -> Mapping[str, Path | bytes]:
    """The work's tables, under names that any disk takes."""
    if work.model:
        return work.model.files
    return {f"table-{place}": data for place, data in enumerate(work.tables.values(), 1)}


@remembered
def _digest(study: Study) -> str:
    """A name for the study's tables that changes if they do."""
    digest = hashlib.sha256()
    for name, file in study.files.items():
        digest.update(name.encode() + hashlib.sha256(content(file)).digest())
    return digest.hexdigest()[:24]


def _work_bytes(work: Work, **fields: object) -> bytes:
    if work.published:
        fields["published"] = work.published.published_as
    if work.model is None:
        fields |= {"title": work.title, "cover": work.cover, "tables": tuple(work.tables)}
    about = _WorkFile(page=work.page, settings=work.settings).but(**fields)
    return json.dumps({"format": about.format} | about.plain(), indent=1).encode()


def page_file(work: Work) -> bytes:
    """The work of a page with no study, as one zip."""
    tables = {name: content(data) for name, data in _tables(work).items()}
    return zipped({WORK: _work_bytes(work)} | tables)


def open_page_file(name: str, data: bytes) -> Work:
    members = unzipped(name, data)
    try:
        about = _work_file(members.get(WORK) or members[PAGE])
        if about.page != "study":
            return _page_work(about, members.__getitem__)
    except KeyError:
        pass
    raise InputError(_UNREADABLE)
