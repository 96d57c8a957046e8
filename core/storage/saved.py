"""Studies and pages' work, to and from a workspace."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..formats.packed import content
from ..logit.evaluate import evaluate
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .library import open_published
from .page_work import PageWork, work_from
from .study_file import among, as_toml, assemble, parse_definition
from .workspace import Entry, Workspace

ON_THE_LEVERS = "on-the-levers"  # no kept scenario gets a key with hyphens


def write_study(
    workspace: Workspace,
    entry: Entry,
    definition: Definition,
    tables: Mapping[str, Path | bytes] | None,
) -> Entry:
    def main(folder: str) -> bytes:
        return as_toml(definition.with_files(lambda name: f"{folder}/{name}"))

    return workspace.write(replace(entry, name=definition.name), main, tables)


def read_study(
    workspace: Workspace, entry: Entry, published: Path
) -> tuple[Entry, Study, Scenario]:
    """With the scenario that was on the levers, apart from the kept ones."""
    entry, main, tables = workspace.read(entry)
    try:
        definition = parse_definition(main, "Its file")
        scenarios = dict(definition.scenarios)
        on_levers = scenarios.pop(ON_THE_LEVERS, Scenario()).but(label=None)
        study = assemble(definition.but(scenarios=scenarios), among(tables))
        evaluate(study)
    except InputError as fault:
        raise InputError(
            f"{entry.name} cannot be opened. Your other studies are safe. {fault}"
        ) from None
    return entry, _as_published(study, entry.published, published), on_levers


def _as_published(study: Study, key: str, folder: Path) -> Study:
    """On the published study's own tables, if they are still the same, so that its link travels."""
    with suppress(InputError, OSError):
        original = open_published(key, folder) if key else None
        if original and study.files == {
            name: content(file) for name, file in original.files.items()
        }:
            same = (
                study.definition.but(scenarios=original.definition.scenarios) == original.definition
            )
            shared = original if same else original.revised(study.definition)
            return shared.with_definition(study.definition)
    return study


def read_page(workspace: Workspace, entry: Entry) -> tuple[Entry, PageWork]:
    entry, main, tables = workspace.read(entry)
    return entry, work_from(main, tables)


def renamed(workspace: Workspace, entry: Entry, name: str, as_copy: bool = False) -> Entry:
    entry, main, tables = workspace.read(entry)
    if as_copy:
        entry = replace(Entry.new(name), page=entry.page, published=entry.published)
    if entry.page:
        return workspace.write(
            replace(entry, name=name), lambda _: main, tables if as_copy else None
        )
    definition = parse_definition(main, entry.name).with_files(lambda path: Path(path).name)
    return write_study(workspace, entry, definition.but(name=name), tables if as_copy else None)
