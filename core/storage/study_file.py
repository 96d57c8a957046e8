"""Opening and saving studies: a TOML file, or a zip of one with its tables."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from .. import limits
from ..errors import InputError, listed
from ..formats.packed import content, open_zip, read_bytes, spellings, write_bytes, zipped
from ..formats.reader import TABLE_ENDINGS, read_table
from ..formats.text import decode
from ..hosting import BUNDLED
from ..study.schema import Definition, RegionFiles, TableFile
from ..study.study import Study, build_study, checked
from ..study.validation import read_definition
from ..tables.table import Table
from ..zones.region import Region

Source = Path | bytes
_BACKSLASHES = (
    "Between double quotes a backslash starts a special character. Write a path with forward "
    "slashes (\"C:/data/trips.csv\"), or between single quotes ('C:\\data\\trips.csv')."
)


def load_study(path: str | Path) -> Study:
    """Open a study file or zip, or a bundled study by its name. Tables are found relative to it."""
    path = Path(path)
    if not path.exists() and (BUNDLED / f"{path}.toml") in BUNDLED.iterdir():
        path = BUNDLED / f"{path}.toml"
    data = read_bytes(path)
    if data.startswith(b"PK"):
        return open_upload({path.name: data})
    return assemble(
        parse_definition(data, path.name),
        lambda name: (path.parent / name.replace("\\", "/")).resolve(),
    )


def open_upload(files: Mapping[str, bytes]) -> Study:
    """Open a study from uploaded files. It reaches these files, and nothing on the server."""
    members: dict[str, bytes] = {}
    for name, data in files.items():
        members |= (
            unzipped(name, data)
            if name.lower().endswith(".zip") or _holds_study(data)
            else {name: data}
        )
    studies = [name for name in members if name.lower().endswith(".toml")]
    if len(studies) != 1:
        found = f"There are {len(studies)}: {listed(studies)}" if studies else "There is none"
        raise InputError(f"Open one study file (.toml) with its tables, or a zip of them. {found}.")
    return assemble(parse_definition(members[studies[0]], studies[0]), among(members))


def among(files: Mapping[str, Source]) -> Callable[[str], Source]:
    """Find a study's files among these alone, by name."""

    def find(wanted: str) -> Source:
        base, ending = _comparable(_base_name(wanted)), "/" + _plain_path(wanted).lstrip("./")
        paths = [(name, name) for name in files]
        if not any(_comparable(_base_name(name)) == base for name in files):
            paths = [(name, path) for name in files for path in spellings(name)]
        paths = [(name, path) for name, path in paths if _comparable(_base_name(path)) == base]
        matches = {name for name, _ in paths}
        if len(matches) > 1:
            matches = {
                name
                for name, path in paths
                for spelt in (path, *spellings(name))
                if f"/{_plain_path(spelt)}".endswith(ending)
            }
        if len(matches) != 1:
            raise InputError(
                f"The study needs the file '{_base_name(wanted)}'. Upload it together with the "
                "study."
            )
        return files[matches.pop()]

    return find


def parse_definition(data: bytes, name: str) -> Definition:
    if name.lower().rpartition(".")[2] in TABLE_ENDINGS and b"format" not in data[:4096]:
        raise InputError(
            f"{name} is a table, and this needs a study file. Make one from it on the dashboard's Model page."
        )
    limits.check_bytes(name, len(data), limits.STUDY_BYTES)
    text = decode(data, name)[0]
    try:
        raw = _parse_toml(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        if _is_backslash(error, text):
            raise InputError(
                f"{name} is not a readable study file: {error}. {_BACKSLASHES}"
            ) from None
        raise InputError(
            f'{name} is not a readable study file: {error}. Text needs straight quotes ("), numbers '
            "a decimal point, and each key may stand only once."
        ) from None
    try:
        return read_definition(raw)
    except InputError as error:  # it is mended in the file's text, so even a page names the key
        raise InputError(str(error)) from None


def _is_backslash(error: Exception, text: str) -> bool:
    """Whether the line that failed has a backslash between double quotes."""
    at = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(at[1]) - 1 if at else -1]
    return bool(re.search(r'"[^"]*\\', line.partition("#")[0])) or "'\\'" in str(error)


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text copied from a page or a message brings no-break spaces
        return tomllib.loads(text.replace("\u00a0", " "))


def assemble(
    definition: Definition, find: Callable[[str], Source], table: Table | None = None
) -> Study:
    """Join a definition to its files, which from here on go by plain names.

    `table` is the file of markets, if that has been read already.
    """
    files: dict[str, Source] = {}

    def adopt(name: str) -> str:
        if re.search(r"[\x00-\x1f]", name):  # "data\trips.csv" is valid TOML, with a tab in it
            raise InputError(f"The study's file name {name!r} cannot be used. {_BACKSLASHES}")
        source, plain = find(name), _base_name(name)
        while files.setdefault(plain, source) != source:
            plain = f"_{plain}"
        return plain

    if (outlines := definition.region and definition.region.boundaries) and outlines[
        -4:
    ].lower() == ".shp":
        for ending in ("dbf", "prj", "cpg"):  # a shapefile is several files
            name = outlines[:-3] + (ending.upper() if outlines.endswith("SHP") else ending)
            with suppress(InputError, KeyError):
                if isinstance(part := find(name), bytes) or part.exists():
                    adopt(name)
    definition = definition.with_files(adopt)
    if definition.region is not None:
        return checked(Study(definition, _region(definition, definition.region, files), files))
    if definition.markets is None:
        return build_study(definition)
    layout = definition.markets
    wanted = layout.named_columns
    if table is None or table.name != layout.file:
        table = read_named(layout, files, lambda sheet: all(map(sheet.find, wanted)))
    return build_study(definition, table, files)


def _region(definition: Definition, named: RegionFiles, files: Mapping[str, Source]) -> Region:
    from ..formats.regions import read_geography, read_region, with_worked_out

    zones, sources = read_region(
        read_named(named.zones, files) if named.zones else None,
        named.zones.id if named.zones else None,
        [(files[entry.file], entry.plain()) for entry in named.matrices],
    )
    geography, notes = read_geography(zones, named, files)
    zones = replace(zones, notes=(*zones.notes, *notes))
    sources = with_worked_out(sources, zones, named, geography)
    return Region(definition, named, zones, sources, geography)


def joined_by(study: Study, heading: str) -> Study:
    """With its boundaries joined to its zones by this property."""
    named = study.definition.region
    changed = study.definition.but(region=named and named.but(boundaries_id=heading))
    return assemble(changed, study.files.__getitem__)


def read_named(
    entry: TableFile, files: Mapping[str, Source], suits: Callable[[Table], bool] | None = None
) -> Table:
    return read_table(
        content(files[entry.file]),
        entry.file,
        sheet=entry.sheet,
        decimal=entry.decimal,
        encoding=entry.encoding,
        suits=suits,
    )


def study_bytes(study: Study) -> bytes:
    """The study as one file: TOML, or a zip if it has tables."""
    return _zipped(study) if study.files else as_toml(study.definition)


def save_study(study: Study, path: str | Path) -> None:
    """Write a zip, or a TOML file that points to the tables where they are."""
    path = Path(path)
    if path.suffix.lower() == ".zip":
        write_bytes(path, _zipped(study))
        return

    def pointer(name: str) -> str:
        source = study.files[name]
        if isinstance(source, bytes):
            raise InputError(
                f"This study carries its own tables. Save it as {path.stem}.zip instead."
            )
        try:
            return Path(os.path.relpath(source, path.resolve().parent)).as_posix()
        except ValueError:  # another drive, on Windows
            return source.as_posix()

    write_bytes(path, as_toml(study.definition.with_files(pointer)))


def as_toml(definition: Definition) -> bytes:
    """With every value of ours written out, so that the file says all that it rests on."""
    import tomli_w

    tables = {key: getattr(definition, key).in_full() for key in ("appraisal", "assumptions")}
    return tomli_w.dumps(definition.in_full() | tables).encode()


def _zipped(study: Study) -> bytes:
    tables = {name: content(source) for name, source in study.files.items()}
    return zipped({"study.toml": as_toml(study.definition)} | tables)


def _holds_study(data: bytes) -> bool:
    """Workbooks are zips too, so look inside."""
    if not data.startswith(b"PK"):
        return False
    with open_zip(data, "The file") as archive:
        return any(name.lower().endswith(".toml") for name in archive.namelist())


def unzipped(name: str, data: bytes) -> dict[str, bytes]:
    with open_zip(data, name) as archive:
        # macOS adds a shadow of each file, whose name starts with a dot.
        return {
            n: archive.read(n)
            for n in archive.namelist()
            if not n.endswith("/")
            and not all(_base_name(path).startswith(".") for path in (n, *spellings(n)))
        }


def _plain_path(name: str) -> str:
    """macOS stores an accent apart from its letter."""
    return unicodedata.normalize("NFC", name.replace("\\", "/"))


def _comparable(name: str) -> str:
    return _plain_path(name).lower()


def _base_name(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name
