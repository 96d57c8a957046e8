"""One study has one identity, whatever two tabs, reloads and a failing disk do to it."""

import shutil
import tempfile
from contextlib import nullcontext
from itertools import count
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from core import InputError
from core.hosting import BUNDLED
from core.storage import saved
from core.storage.addresses import CHANGED, open_link
from core.storage.desk import Open
from core.work.kept import with_kept
from core.work.work import Work
from tests.storage.tabs import Tab, fare, full_disk
from tests.studies import study


def edited(work, **fields):
    return work.under(work.study.revised(work.study.definition.but(**fields)))


@pytest.mark.parametrize("table", [None, "n\n1\n2\n"], ids=["sheet", "survey"])
def test_a_reload_after_open_rename_or_duplicate_finds_the_same_study(tmp_path, table):
    tab = Tab(tmp_path).brings(study(table, name="Ours")).keeps("Half")
    first, stale = tab.work.id, tab.address
    tab.desk.rename(first, "Final")
    tab.desk.duplicate(first)
    copy = next(entry.id for entry in tab.desk.entries() if entry.id != first)
    for id in (first, copy):
        tab.desk.show(tab.desk.own(id))
        again = Tab(tmp_path, address=tab.address).keeps("Double", 2)
        assert (again.work.id, again.warning, len(again.work.kept)) == (id, None, 2)
    assert Tab(tmp_path, address=stale).work.name == "Final"
    assert tab.names == ["Final", "Final (copy)"]


def test_the_bare_address_opens_the_study_that_she_had_open_last(tmp_path):
    tab = Tab(tmp_path).brings(study(name="First")).moves(0.5)
    first = tab.work.id
    assert Tab(tmp_path).brings(study(name="Second")) and Tab(tmp_path).work.name == "Second"
    tab.desk.show(tab.desk.own(first))
    assert (Tab(tmp_path).work.name, Tab(tmp_path).work.scenario) == ("First", fare(0.5))


def test_trying_an_example_or_a_link_saves_nothing_until_she_adds_to_it(tmp_path):
    sender = Tab(tmp_path, "sender").brings(study(name="Sent")).moves(0.5)
    for tab in (Tab(tmp_path), Tab(tmp_path, address=sender.address)):
        before = tab.names
        assert tab.moves(2).sets(tab.work.with_settings(budget=5.0)).names == before
        assert len(tab.keeps("Mine").names) == len(before) + 1
    assert tab.work.id != sender.work.id


def test_her_old_link_shows_its_levers_and_overwrites_nothing(tmp_path):
    tab = Tab(tmp_path).brings(study(name="Ours")).moves(0.5)
    old = tab.address
    tab.moves(2).sets(edited(tab.work, trips=5.0))
    opened = Tab(tmp_path, address=old)
    assert (opened.work.scenario, opened.warning) == (fare(0.5), CHANGED)
    assert Tab(tmp_path).work.scenario == fare(2)
    opened.desk.step("study", back=True)
    assert opened.work.scenario == fare(2)


def test_two_tabs_join_what_they_keep_and_say_whose_levers_are_saved(tmp_path):
    first = Tab(tmp_path).brings(study(name="Ours"))
    second = Tab(tmp_path, address=first.address)
    first.keeps("Half").sets(edited(first.work, trips=7.0)).moves(3)
    second.keeps("Double", 2)
    work = Tab(tmp_path).work
    assert (sorted(work.kept), work.study.definition.trips) == (["double", "half"], 7)
    assert first.names == ["Ours"] and len(second.desk.notices) == 2
    second.desk.step("study", back=True)
    assert second.work.scenario == fare(3)


def test_edits_that_clash_become_a_copy_that_is_announced_and_not_shared(tmp_path):
    first = Tab(tmp_path).brings(study("n\n1\n", name="Ours"))
    first.desk.share(first.work.id, True)
    second = Tab(tmp_path, address=first.address)
    first.sets(edited(first.work, trips=7.0))
    second.sets(edited(second.work, trips=9.0))
    assert first.names == ["Ours", "Ours (this tab)"] and not second.desk.key_to(second.item)
    assert "saved as a copy. The original is still open" in second.desk.notices[0]


def test_other_files_on_a_page_are_other_work_and_undo_returns_to_the_first(tmp_path):
    tab = Tab(tmp_path)
    for name in ("a.csv", "b.csv"):
        tab.sets(tab.desk.on("intercity").work.holding("pairs", {name: b"1"}))
    tab.desk.step("intercity", back=True)
    assert tab.run().desk.on("intercity").work.files == ["a.csv"]
    assert tab.names == ["Intercity: a.csv", "Intercity: b.csv"]


TABS, DISK = st.integers(0, 1), st.sampled_from([None, None, None, 0, 1])


class TwoTabs(RuleBasedStateMachine):
    """Each thing that she makes gets a name of its own, by which it is looked for on disk."""

    def __init__(self):
        super().__init__()
        self.root, self.serial = Path(tempfile.mkdtemp()), count(1)
        first = Tab(self.root).brings(study("n\n1\n2\n", name="Survey"))
        self.tabs = [first, Tab(self.root, address=first.address)]
        self.made = set()  # scenarios and edits that have been marked as saved
        self.ids = {first.work.id}  # studies that she asked for, or was told of
        self.links = []  # each with the study that it opens, until that is revoked
        self.revoked = []

    def teardown(self):
        shutil.rmtree(self.root)

    def act(self, which, disk, action=lambda tab: None):
        """One run of a page. A study that appears must be on screen, or have been announced."""
        tab = self.tabs[which]
        was = {*tab.desk.open}
        with nullcontext() if disk is None else full_disk(disk):
            try:
                asked_for = action(tab)
            except InputError:
                asked_for = None
            tab.run()
        if asked_for or any("copy" in notice for notice in tab.desk.notices):
            self.ids |= {*tab.desk.open} - was | ({asked_for} if asked_for else set())
        tab.desk.notices.clear()
        for item in tab.desk.open.values():
            assert item.fault or not item.unsaved
            assert disk is not None or not item.fault
            if item.saved and not item.fault:
                self.made |= {own.label for key, own in item.work.kept.items() if "kept_" in key}

    def pick(self, which, n, deleted=False):
        entries = sorted(self.tabs[which].desk.entries(deleted), key=lambda entry: entry.name)
        return entries[n % len(entries)].id if entries else None

    @rule(which=TABS, disk=DISK, table=st.sampled_from([None, "n\n1\n"]))
    def bring(self, which, disk, table):
        work = Work.on(study(table, name=f"Study {next(self.serial)}"))
        self.act(which, disk, lambda tab: tab.desk.show(Open(work)) or work.id)

    @rule(which=TABS, disk=DISK, factor=st.sampled_from([0.5, 2, 3]))
    def move(self, which, disk, factor):
        self.act(which, disk, lambda tab: tab.desk.change(tab.work.on_levers(fare(factor))))

    @rule(which=TABS, disk=DISK)
    def keep(self, which, disk):
        def keep(tab):
            tab.desk.change(with_kept(tab.work, fare(0.7), f"Kept {next(self.serial)}"))
            return tab.work.id

        self.act(which, disk, keep)

    @rule(which=TABS, disk=DISK)
    def edit(self, which, disk):
        trips, tab = 1000.0 + next(self.serial), self.tabs[which]
        self.act(
            which, disk, lambda _: tab.desk.change(edited(tab.work, trips=trips)) or tab.work.id
        )
        if not tab.item.fault:
            assert saved.read(tab.place, tab.work.id, BUNDLED).work.study.definition.trips == trips

    @rule(which=TABS, disk=DISK, n=st.integers(0, 5))
    def rename(self, which, disk, n):
        if id := self.pick(which, n):
            name = f"Name {next(self.serial)}"
            self.act(which, disk, lambda tab: tab.desk.rename(id, name))
            assert disk is not None or any(own.startswith(name) for own in self.tabs[which].names)

    @rule(which=TABS, disk=DISK, n=st.integers(0, 5))
    def duplicate(self, which, disk, n):
        if id := self.pick(which, n):
            before = {*self.tabs[which].place.ids()}
            self.act(which, disk, lambda tab: tab.desk.duplicate(id))
            new = {*self.tabs[which].place.ids()} - before - self.ids
            assert len(new) == 1 or (disk is not None and not new)
            self.ids |= new

    @rule(which=TABS, n=st.integers(0, 5))
    def open(self, which, n):
        if id := self.pick(which, n):
            self.act(which, None, lambda tab: tab.desk.show(tab.desk.own(id)))

    @rule(which=TABS, n=st.integers(0, 5))
    def delete(self, which, n):
        if id := self.pick(which, n):
            self.act(which, None, lambda tab: tab.desk.delete(id))
            self.end_links_to(id)

    @rule(which=TABS, n=st.integers(0, 5))
    def restore(self, which, n):
        if id := self.pick(which, n, deleted=True):
            self.act(which, None, lambda tab: tab.place.restore(id))

    @rule(which=TABS)
    def share(self, which):
        self.act(which, None)
        tab = self.tabs[which]
        if tab.work.id in tab.place.ids() and tab.work.study.files:
            tab.desk.share(tab.work.id, True)
            self.links.append((tab.address, tab.work.id))

    @precondition(lambda self: self.links)
    @rule(which=TABS, disk=DISK, n=st.integers(0, 5))
    def revoke(self, which, disk, n):
        id = self.links[n % len(self.links)][1]
        self.act(which, disk, lambda tab: tab.desk.share(id, False))
        self.end_links_to(id)

    def end_links_to(self, id):
        self.revoked += [link for link, own in self.links if own == id]
        self.links = [(link, own) for link, own in self.links if own != id]

    @rule(which=TABS)
    def reload(self, which):
        old = self.tabs[which]
        was, failed = old.work, bool(old.item.fault)
        gone = old.item.saved and was.id not in old.place.ids()
        self.tabs[which] = tab = Tab(self.root)
        try:
            open_link(tab.desk, old.address)
        except InputError:
            assert gone or failed  # she was told of both
            return
        if any("copy" in notice for notice in tab.desk.notices):
            self.ids.add(tab.work.id)
        elif old.item.saved and not gone:
            assert tab.work.id == was.id
        assert tab.work.scenario == was.scenario
        if not (was.study.files and failed):
            assert {*was.kept} <= {*tab.work.kept}
        self.act(which, None)

    @rule()
    def restart(self):
        saved._entry.cache_clear()
        for which in (0, 1):
            self.reload(which)

    @invariant()
    def nothing_is_lost_or_forked_unannounced(self):
        place, found = self.tabs[0].place, set()
        for deleted in (False, True):
            for id in place.ids(deleted):
                found.add(place.read(id, deleted).files["study.toml"].decode())
        assert all(any(f'"{name}"' in text for text in found) for name in self.made)
        assert {*place.ids()} <= self.ids
        assert not any(entry.damaged for entry in saved.entries(place))

    @invariant()
    def a_link_opens_until_it_is_revoked_and_never_after(self):
        for link, _ in self.links[-2:]:
            assert Tab(self.root, "councillor", link).work.study.files
        for link in self.revoked[-3:]:
            with pytest.raises(InputError, match="not shared"):
                Tab(self.root, "councillor", link)


TestTwoTabs = TwoTabs.TestCase
TestTwoTabs.settings = settings(max_examples=25, stateful_step_count=30)
