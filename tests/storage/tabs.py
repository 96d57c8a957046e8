"""A browser tab without the browser: a desk on a workspace, and the address that it would show."""

import errno
import os
from contextlib import contextmanager
from unittest import mock

from core import Change, Scenario
from core.hosting import Hosting
from core.storage.addresses import link_of, open_link
from core.storage.desk import Desk, Open
from core.storage.workspace import Workspace
from core.work.kept import with_kept
from core.work.work import Work


def fare(factor):
    return Scenario(changes=(Change(mode="bus", attribute="cost", multiply=factor),))


class Tab:
    def __init__(self, root, owner="her", address=None, quota=None):
        self.place = Workspace.of(root, owner, quota)
        self.desk = Desk(Hosting, lambda: self.place)
        self.warning = open_link(self.desk, address)[1] if address else None
        self.run()

    @property
    def item(self):
        return self.desk.on("study")

    @property
    def work(self):
        return self.item.work

    @property
    def address(self):
        return link_of(self.desk, self.item).text()

    @property
    def names(self):
        return sorted(entry.name for entry in self.desk.entries())

    def run(self):
        """What the frame does at the end of each run of a page."""
        self.desk.on("study")
        self.desk.record()
        self.desk.save()
        return self

    def brings(self, study):
        self.desk.show(Open(Work.on(study)))
        return self.run()

    def sets(self, work):
        self.desk.change(work)
        return self.run()

    def moves(self, factor):
        return self.sets(self.work.on_levers(fare(factor)))

    def keeps(self, name, factor=0.5):
        return self.sets(with_kept(self.work, fare(factor), name))


@contextmanager
def full_disk(writes_that_succeed=0):
    left = iter(range(writes_that_succeed))

    def fsync(_):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with mock.patch("os.fsync", fsync):
        yield
