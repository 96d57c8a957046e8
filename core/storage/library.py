"""The studies on offer: the bundled examples, or a folder that an agency publishes."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from ..errors import InputError, suggestion
from ..formats.packed import open_zip, read_bytes
from ..hosting import BUNDLED
from ..logit.evaluate import evaluate
from ..study.study import Study
from ..tables.table import Table
from .study_file import load_study, parse_definition

DATA = BUNDLED.parent
FIRST = ("city_corridor", "two_wheeler_and_bus")


def study_paths(folder: Path = BUNDLED) -> dict[str, Path]:
    """By key, the default first."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder} to read studies from. Check the path.")
    files = [
        p for p in folder.iterdir() if p.suffix.lower() in (".toml", ".zip") and p.name[0] != "."
    ]
    return {path.stem: path for path in sorted(files, key=lambda p: (p.stem not in FIRST, p.stem))}


def open_published(key: str, folder: Path = BUNDLED) -> Study:
    """One shared, ready-to-run copy of a study, read again when its file changes."""
    paths = study_paths(folder)
    if key not in paths:
        raise InputError(f"There is no study '{key}' here. {suggestion(key, paths)}")
    with _contained(paths[key]):
        return _opened(paths[key], paths[key].stat().st_mtime_ns)


def published_as(study: Study, folder: Path) -> Study | None:
    """The published study that this one began as, if that is still on offer."""
    with suppress(InputError):
        return open_published(study.published_as, folder) if study.published_as else None
    return None


def study_title(path: Path) -> str:
    """The study's name, without reading its tables."""
    try:
        with _contained(path):
            title = _title(path, path.stat().st_mtime_ns)
    except InputError:
        title = None
    return f"{path.stem} (cannot be opened)" if title is None else title


@contextmanager
def _contained(path: Path) -> Iterator[None]:
    """Whatever one study raises is that study's fault alone. The details may quote its data."""
    try:
        yield
    except BaseException as error:
        kind = type(error).__name__
        # A reader written in Rust panics with something that is no Exception.
        failed = isinstance(error, Exception) or kind == "PanicException"
        if isinstance(error, InputError) or not failed:
            raise
        logging.getLogger(__name__).exception("%s cannot be opened", path)
        raise InputError(
            f"{path.name} cannot be opened ({kind}). Choose another study, and tell whoever runs "
            "this server: its log has the details."
        ) from error


@cache
def bundled_table(name: str) -> Table:
    from ..formats.reader import read_table

    return read_table(DATA / name)


@lru_cache(maxsize=32)
def _opened(path: Path, _version: int) -> Study:
    study = replace(load_study(path), published_as=path.stem)
    evaluate(study)
    return study


@lru_cache(maxsize=1024)
def _title(path: Path, _version: int) -> str | None:
    try:
        data = read_bytes(path)
        if data.startswith(b"PK"):
            with open_zip(data, path.name) as archive:
                data = next(
                    (archive.read(n) for n in archive.namelist() if n.endswith(".toml")), b""
                )
        return parse_definition(data, path.name).name
    except InputError:
        return None
