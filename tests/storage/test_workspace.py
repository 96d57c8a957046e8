import errno
import os
from dataclasses import replace

import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate, load_study
from core.hosting import BUNDLED, Hosting
from core.storage import saved, workspace
from core.storage.library import open_published
from core.storage.links import link_to
from core.storage.workspace import ChangedElsewhere, Entry, Workspace
from tests.studies import study
from tests.zones.grids import shapefiles, town

HALF = Scenario(changes=(Change(mode="bus", attribute="cost", multiply=0.5),))


@pytest.fixture
def mine(tmp_path):
    return Workspace.of(tmp_path, "her token")


def keep(place, own, entry=None):
    return saved.write_study(place, entry or Entry.new(own.name), own.definition, own.files)


def opened(place, entry):
    return saved.read_study(place, entry, BUNDLED)[1]


def test_a_saved_study_is_an_ordinary_file_and_only_its_owner_sees_it(mine, tmp_path):
    own = town(shapefiles(), name="Squareton", scenarios={saved.ON_THE_LEVERS: HALF.plain()})
    keep(mine, own)
    (entry,), (path,) = mine.entries(), tmp_path.glob("*/*/study.toml")
    _, again, on_levers = saved.read_study(mine, entry, BUNDLED)
    assert (entry.name, again.definition.scenarios, on_levers) == ("Squareton", {}, HALF)
    for copy in (again, load_study(path)):
        assert evaluate(copy, HALF).trips == approx(evaluate(own, HALF).trips)
    assert Workspace.of(tmp_path, "another").entries() == [] and "token" not in str(
        path.relative_to(tmp_path)
    )


def test_a_published_study_with_her_scenarios_still_travels_in_a_link(mine):
    original = open_published("san_francisco")
    own = original.with_definition(original.definition.but(scenarios={}))
    again = opened(mine, keep(mine, own, Entry("abc", "", published="san_francisco")))
    link = link_to(again, Scenario(), {}, BUNDLED)
    assert (link.published, link.definition, link.kept) == ("san_francisco", None, {})


def test_rename_duplicate_delete_and_restore(mine):
    first = saved.renamed(mine, keep(mine, study("n\n1\n")), "First")
    saved.renamed(mine, first, "Second", as_copy=True)
    mine.delete(first)
    assert [opened(mine, entry).name for entry in mine.entries()] == ["Second"]
    mine.restore(first)
    assert opened(mine, first).name == "First"


def test_a_second_tab_does_not_overwrite_the_first(mine):
    shared = keep(mine, study(name="Before"))
    keep(mine, study(name="First tab"), shared)
    with pytest.raises(ChangedElsewhere):
        keep(mine, study(name="Second tab"), shared)
    assert opened(mine, shared).name == "First tab"


@pytest.mark.parametrize("writes_that_succeed", [0, 1])
def test_a_full_disk_leaves_the_last_version_whole(mine, monkeypatch, writes_that_succeed):
    entry, left = keep(mine, study("n\n1\n")), iter(range(writes_that_succeed))

    def fsync(_):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left") as fault:
        keep(mine, study("n\n1\n2\n3\n"), entry)
    assert str(mine.root) not in str(fault.value)
    assert opened(mine, entry).markets.size == 1
    assert len([path for path in mine.folder.rglob("*") if path.is_file()]) == 2


def test_a_damaged_file_costs_no_other_study(mine):
    bad, good = keep(mine, study(name="Bad")), keep(mine, study(name="Good"))
    (mine.folder / bad.id / "study.toml").write_bytes(b"\0\1 = [")
    by_id = {entry.id: entry for entry in mine.entries()}
    with pytest.raises(InputError, match="Your other studies are safe"):
        opened(mine, by_id[bad.id])
    assert opened(mine, by_id[good.id]).name == "Good"


def test_the_quota_frees_deleted_studies_first_and_bounds_the_whole(tmp_path, monkeypatch):
    small, large = Workspace.of(tmp_path, "her", 0.015), study("n\n" + "1\n" * 5_000)
    first = keep(small, large)
    with pytest.raises(InputError, match="past your 0.015 MB"):
        keep(small, large)
    small.delete(first)
    keep(small, large)
    monkeypatch.setattr(workspace, "_VISITORS", 1)
    with pytest.raises(InputError, match="workspace is full"):
        keep(Workspace.of(tmp_path, "him", 0.015), large)


def test_where_a_server_saves(tmp_path):
    stated = {"MODALSPLIT_WORKSPACE": str(tmp_path)}
    assert Hosting.of({}).saves_to("localhost")[0].name == "Modal Split"
    assert Hosting.of({}).saves_to("0.0.0.0") is Hosting.of({}).saves_to(None) is None
    assert Hosting.of(stated).saves_to("0.0.0.0") == (tmp_path, 200)
    assert Hosting.of(stated | {"MODALSPLIT_READ_ONLY": "1"}).saves_to("localhost") is None


def test_a_key_opens_one_study_for_as_long_as_it_is_shared(mine, tmp_path):
    private, entry = keep(mine, study(name="Private")), replace(Entry.new(""), secret="a" * 32)
    shared, his = keep(mine, study(name="Shared"), entry), Workspace.of(tmp_path, "him")
    key = mine.key_to(shared)
    assert mine.key_to(private) is None and opened(*his.opened_by(key)).name == "Shared"
    keep(mine, study(), replace(shared, secret=""))
    for wrong in (key, key.replace(shared.id, private.id), f"{mine.name}.{private.id}.", "../x"):
        with pytest.raises(InputError, match="not shared"):
            his.opened_by(wrong)
