"""The files that she brought, each read once however many questions follow."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from ..cache import remembered
from ..errors import InputError
from ..formats.dbf import shapefile_encoding
from ..formats.reader import read_table
from ..formats.workbooks import SeveralSheets
from ..storage.study_file import unzipped
from ..tables.table import AmbiguousNumbers, Table
from .interview import Interview, Question

if TYPE_CHECKING:
    from ..zones.layers import Layer


@dataclass(frozen=True, eq=False)
class Uploads:
    files: Mapping[str, bytes]

    def table(self, name: str, interview: Interview) -> Table | None:
        """None while it is not known which of a workbook's sheets is meant."""
        options = self.options(name, interview)
        try:
            table = self._read(name, options.get("sheet"), options.get("encoding"))
        except SeveralSheets as several:
            sheets = {sheet: sheet for sheet in several.sheets}
            interview.ask(Question(f"sheet:{name}", f"Which sheet of {name} is it?", sheets))
            return None
        return _marked(table, options, interview)

    def tables(self, name: str, interview: Interview) -> list[tuple[Table, dict[str, Any]]]:
        """A region may fill every sheet of a workbook. Each comes with its `options`."""
        options = self.options(name, interview)
        readings = [options]
        try:
            self._read(name, options.get("sheet"), options.get("encoding"))
        except SeveralSheets as several:
            readings = [options | {"sheet": sheet} for sheet in several.sheets]
        found = []
        for how in readings:
            try:
                table = self._read(name, how.get("sheet"), how.get("encoding"))
            except InputError:  # a sheet of notes
                continue
            found.append((_marked(table, how, interview), how))
        return found

    def with_files(self, files: Mapping[str, bytes]) -> "Uploads":
        """Other files, which are read once for as long as these are."""
        return self._with(tuple(files.items()))

    @remembered
    def _with(self, files: tuple[tuple[str, bytes], ...]) -> "Uploads":
        return Uploads(dict(files))

    @remembered
    def layers(self, name: str) -> list["Layer"]:
        from ..formats.boundaries import read_layers

        return read_layers(name, self.files)

    @remembered
    def unpacked(self) -> "Uploads":
        """With each zip's files in its place."""
        files: dict[str, bytes] = {}
        for name, data in self.files.items():
            members = unzipped(name, data) if name.lower().endswith(".zip") else {name: data}
            plain = Counter(PurePosixPath(path).name for path in members)
            for path, content in members.items():
                # Folders such as am/ and pm/ are all that tells some files apart.
                short = PurePosixPath(path).name
                short = short if plain[short] == 1 else path.replace("/", "_")
                if files.setdefault(short, content) != content:
                    raise InputError(f"Two of these files are called {short}. Rename one.")
        if not files:
            raise InputError("The zip is empty. Add a sheet, a survey or a region's files.")
        return self if files.keys() == self.files.keys() else Uploads(files)

    def options(self, name: str, interview: Interview) -> dict[str, Any]:
        """How the file was read, as the keys that stand beside `file` in a study."""
        given = {
            key: interview.answers.get(f"{key}:{name}") for key in ("sheet", "decimal", "encoding")
        }
        stem, _, ending = name.lower().rpartition(".")
        code_page = next((n for n in self.files if n.lower() == f"{stem}.cpg"), None)
        if ending == "dbf" and code_page and not given["encoding"]:
            given["encoding"] = shapefile_encoding(self.files[name], self.files[code_page])
        return {key: value for key, value in given.items() if value}

    @remembered
    def _read(self, name: str, sheet: str | None, encoding: str | None) -> Table:
        return read_table(self.files[name], name, sheet=sheet, encoding=encoding)


def _marked(table: Table, options: dict[str, Any], interview: Interview) -> Table:
    """Commas between cells prove no decimal point: $ 2.950 is a fare in Bogotá."""
    if "decimal" in options:
        table = replace(table, decimal=options["decimal"])
    interview.decimal_commas |= table.mark == "comma"
    return table if table.mark else table.in_doubt


def ask_decimal_mark(doubt: AmbiguousNumbers, names: list[str], interview: Interview) -> None:
    # A sheet's table is named after its workbook.
    name = max((name for name in names if doubt.table.startswith(name)), key=len, default=names[0])
    marks = {
        "point": "A point: 1,500 is fifteen hundred, and 1.500 one and a half",
        "comma": "A comma: 1.500 is fifteen hundred, and 1,500 one and a half",
    }
    interview.ask(
        Question(f"decimal:{name}", f"{doubt.evidence} Which is the decimal mark?", marks)
    )
