import os
import shutil
import time
from pathlib import Path

import pytest
from pytest import approx

from core import InputError, evaluate, load_study
from core.hosting import Hosting
from core.storage import saved, workspace
from core.storage.links import read_link
from core.storage.workspace import Workspace, sweep
from tests.storage.tabs import Tab, fare, full_disk
from tests.storage.test_saved import SAVED
from tests.studies import study
from tests.zones.grids import shapefiles, town

DAY = 86_400


def survey(name="Ours", rows=2):
    return study("n\n" + "1\n" * rows, name=name)


def aged(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


def test_a_saved_study_is_an_ordinary_file_and_only_its_owner_sees_it(tmp_path):
    own = town(shapefiles(), name="Squareton")
    Tab(tmp_path, "her token").brings(own).moves(0.5)
    (path,), again = tmp_path.glob("*/*/study.toml"), Tab(tmp_path, "her token").work
    assert (again.name, again.kept, again.scenario) == ("Squareton", {}, fare(0.5))
    assert evaluate(again.study, fare(0.5)).trips == approx(evaluate(own, fare(0.5)).trips)
    on_disk = evaluate(load_study(path), saved.ON_THE_LEVERS)
    assert on_disk.trips == approx(evaluate(own, fare(0.5)).trips)
    assert Tab(tmp_path, "another").names == [] and "token" not in str(path.relative_to(tmp_path))


def test_a_published_studys_tables_are_kept_once_and_outside_her_quota(tmp_path):
    for owner in ("her", "her", "him"):
        tab = Tab(tmp_path, owner, quota=0.05)
        tab.desk.show(tab.desk.example("san_francisco"))
        scenario = next(iter(tab.work.kept))
        tab.desk.rename(tab.run().work.id, "Mine")
        assert not tab.item.fault
    assert len(list(tmp_path.rglob("od.csv"))) == 1
    link = read_link(Tab(tmp_path, "him").address)
    assert (link.published, link.lacking) == ("san_francisco", [])
    # Her study outlives the published one.
    alone = saved.read(tab.place, tab.work.id, tmp_path).work
    assert alone.published is None
    assert evaluate(alone.study, alone.kept[scenario]).trips == approx(
        evaluate(tab.work.study, scenario).trips
    )


@pytest.mark.parametrize(
    "retouch",
    [
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: b"# Checked in March\n" + data,
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.decode().encode("utf-16"),
        None,
    ],
    ids=["byte-order mark", "comment", "windows", "utf-16", "calibrate"],
)
@pytest.mark.parametrize("released", [False, True])
def test_any_valid_study_file_opens_and_renames_with_its_tables(tmp_path, cli, retouch, released):
    owner = "token " + "0" * 64
    if released:
        shutil.unpack_archive(SAVED / "workspace_1.zip", tmp_path)
    else:
        Tab(tmp_path, owner).brings(load_study(SAVED / "format_1_panel.zip"))
    (path,) = tmp_path.glob("*/*/study.toml")
    if retouch:
        path.write_bytes(retouch(path.read_bytes()))
    else:
        assert cli("calibrate", path, "--share", "bus=0.3", "--out", path)[0] == 0
    before, tab = evaluate(load_study(path)).trips, Tab(tmp_path, owner)
    tab.desk.rename(path.parent.name, "Final")
    assert "Final" in tab.names and not any(entry.damaged for entry in tab.desk.entries())
    assert evaluate(load_study(path)).trips == approx(before)


def test_nothing_touches_a_study_that_cannot_be_read(tmp_path):
    tab = Tab(tmp_path).brings(survey("Good")).brings(survey("Bad"))
    bad = tab.place.folder_of(tab.work.id)
    (bad / "study.toml").write_bytes(b"\0\1 = [")
    files = {path: path.read_bytes() for path in bad.rglob("*.*")}
    later = Tab(tmp_path)
    for action in (later.desk.duplicate, lambda id: later.desk.rename(id, "New")):
        with pytest.raises(InputError, match="Your other studies are safe"):
            action(bad.name)
    tab.moves(2)  # the tab that still has it open saves a copy
    sweep(tmp_path)
    assert later.work.name == "Good" and "Bad (this tab)" in tab.names
    assert {path: path.read_bytes() for path in bad.rglob("*.*")} == files and len(files) == 3


def test_a_released_workspace_opens_whole_and_stays_so_once_saved_again(tmp_path):
    shutil.unpack_archive(SAVED / "workspace_1.zip", tmp_path)
    tab = Tab(tmp_path, "token " + "0" * 64)
    before = {entry.id: tab.desk.own(entry.id).work for entry in tab.desk.entries()}
    for id in before:
        tab.desk.rename(id, f"New {id}")
    for id, was in before.items():
        now = Tab(tmp_path, "token " + "0" * 64).desk.own(id).work
        assert now.name == f"New {id}" and (now.tables or now.study.files)
        assert (now.tables, now.settings, now.kept) == (was.tables, was.settings, was.kept)
    assert len(before) == 2


@pytest.mark.parametrize("writes_that_succeed", [0, 1])
def test_a_full_disk_leaves_the_last_version_whole(tmp_path, writes_that_succeed):
    tab = Tab(tmp_path).brings(survey(rows=1))
    with full_disk(writes_that_succeed):
        tab.sets(tab.work.under(survey(rows=3)))
    assert "No space left" in tab.item.fault and str(tmp_path) not in tab.item.fault
    assert Tab(tmp_path).work.study.markets.size == 1
    assert len(list(tab.place.folder_of(tab.work.id).rglob("*.*"))) == 3


def test_a_failed_save_is_tried_again_once_she_has_made_room(tmp_path):
    tab = Tab(tmp_path, quota=0.015).brings(survey("First", 5_000))
    first = tab.work.id
    assert "past your 0.015 MB" in tab.brings(survey("Second", 5_000)).item.fault
    tab.desk.delete(first)
    assert (tab.run().item.fault, tab.names) == ("", ["Second"])
    assert [entry.name for entry in tab.desk.entries(deleted=True)] == ["First"]
    with pytest.raises(InputError, match="past your"):
        tab.place.restore(first)


def test_deleted_studies_are_bounded_by_a_second_quota_and_the_server_by_its_own(
    tmp_path, monkeypatch
):
    tab = Tab(tmp_path, quota=0.025)
    for name in "ABC":
        tab.desk.delete(tab.brings(survey(name, 5_000)).work.id)
        time.sleep(0.02)
    assert [entry.name for entry in tab.desk.entries(deleted=True)] == ["C", "B"]
    monkeypatch.setattr(workspace, "_VISITORS", 1)
    his = Tab(tmp_path, "him", quota=0.025).brings(survey("His", 5_000))
    assert "workspace is full" in his.item.fault


def test_deleted_studies_are_kept_thirty_days_and_no_longer(tmp_path):
    tab, ids = Tab(tmp_path), {}
    for days in (29.9, 30.1):
        ids[days] = tab.brings(survey(f"{days}")).work.id
        aged(tab.place.folder_of(ids[days]), 400 * DAY)  # the days count from the deletion
        tab.desk.delete(ids[days])
    sweep(tmp_path)
    for days, id in ids.items():
        aged(tab.place.folder_of(id, deleted=True), days * DAY)
    sweep(tmp_path)
    assert tab.place.ids(deleted=True) == [ids[29.9]]
    tab.place.restore(ids[29.9])
    assert Tab(tmp_path).work.study.markets.size == 2


def test_the_sweep_takes_old_scraps_and_published_tables_that_nobody_uses(tmp_path):
    tab = Tab(tmp_path)
    tab.desk.show(tab.desk.example("san_francisco"))
    tab.desk.rename(tab.run().work.id, "Mine")
    (used,), unused = (tmp_path / "published").iterdir(), tmp_path / "published" / ("0" * 24)
    old, fresh = (tab.place.folder_of(tab.work.id) / f".{name}.1.part" for name in "ab")
    unused.mkdir(), old.touch(), fresh.touch()
    for path in (used, unused, old):
        aged(path, 2 * DAY)
    tab.desk.delete(tab.work.id)  # it may yet be brought back
    sweep(tmp_path)
    assert [path.name for path in tmp_path.rglob("*.part")] == [fresh.name]
    assert list((tmp_path / "published").iterdir()) == [used]


def test_where_a_server_saves(tmp_path):
    stated = {"MODALSPLIT_WORKSPACE": str(tmp_path)}
    assert Hosting.of({}).saves_to("localhost")[0].name == "Modal Split"
    assert Hosting.of({}).saves_to("0.0.0.0") is Hosting.of({}).saves_to(None) is None
    assert Hosting.of(stated).saves_to("0.0.0.0") == (tmp_path, 200)
    assert Hosting.of(stated | {"MODALSPLIT_READ_ONLY": "1"}).saves_to("localhost") is None


def test_only_the_right_secret_opens_a_shared_study(tmp_path):
    tab, his = Tab(tmp_path), Workspace.of(tmp_path, "him")
    private, other, shared = (tab.brings(survey(name)).work.id for name in "ABC")
    tab.desk.share(other, True), tab.desk.share(shared, True)
    owner, _, secret = (key := tab.place.key_to(shared)).split(".")
    assert his.opened_by(key)[1] == shared and tab.place.key_to(private) is None
    near = [secret[:n] + "01"[secret[n] == "0"] + secret[n + 1 :] for n in range(len(secret))]
    wrong = [*near, "0" * 32, "", secret[:-1], secret + "0", tab.place.key_to(other)[-32:]]
    keys = [f"{owner}.{shared}.{text}" for text in wrong]
    for bad in (*keys, f"{owner}.{private}.{secret}", f"{owner}.{private}.", "../x"):
        with pytest.raises(InputError, match="not shared"):
            his.opened_by(bad)


def test_a_link_shared_by_the_last_release_opens_until_it_is_revoked(tmp_path):
    shutil.unpack_archive(SAVED / "workspace_1.zip", tmp_path)
    (path,) = tmp_path.glob("*/*/study.toml")
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace('"secret": ""', f'"secret": "{"a" * 32}"'), encoding="utf-8")
    key, stored = f"{path.parts[-3]}.{path.parts[-2]}.{'a' * 32}", path.read_bytes()
    for saved_since in (False, True):
        path.write_bytes(stored)
        tab = Tab(tmp_path, "token " + "0" * 64)
        if saved_since:
            tab.desk.rename(tab.work.id, "Renamed")
        assert tab.place.opened_by(key)[1] == tab.work.id
        tab.desk.share(tab.work.id, False)
        with pytest.raises(InputError, match="not shared"):
            tab.place.opened_by(key)


def test_revoking_needs_no_room_and_says_when_it_fails(tmp_path, monkeypatch):
    tab = Tab(tmp_path).brings(survey())
    tab.desk.share(tab.work.id, True)

    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patched, pytest.raises(InputError, match="link is still open"):
        patched.setattr(Path, "unlink", refuse)
        tab.desk.share(tab.work.id, False)
    assert tab.desk.key_to(tab.item)
    with full_disk():
        tab.desk.share(tab.work.id, False)
    assert tab.desk.key_to(tab.item) is None


def test_adopting_a_cookies_studies_keeps_their_links(tmp_path):
    old = Tab(tmp_path, "cookie").brings(survey())
    old.desk.share(old.work.id, True)
    link = old.address
    Workspace.of(tmp_path, "key").adopt(old.place)
    assert (old.names, Tab(tmp_path, "key").work.name) == ([], "Ours")
    assert Tab(tmp_path, "councillor", link).work.name == "Ours"


def test_a_visitors_scenarios_never_copy_a_shared_survey(tmp_path):
    owner = Tab(tmp_path).brings(survey())
    owner.desk.share(owner.work.id, True)
    visitor = Tab(tmp_path, "councillor", owner.address).keeps("Mine")
    assert visitor.names == [] and "mine" in Tab(tmp_path, "councillor", visitor.address).work.kept
    owner.desk.share(owner.work.id, False)
    with pytest.raises(InputError, match="not shared"):
        Tab(tmp_path, "councillor", visitor.address)
