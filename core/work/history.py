"""Undo and redo for one piece of work."""

from dataclasses import dataclass, field

from .. import limits
from .work import Work


@dataclass
class History:
    """The steps before and after the work as it was last recorded."""

    now: Work
    before: list[Work] = field(default_factory=list)
    after: list[Work] = field(default_factory=list)

    def record(self, work: Work) -> None:
        """Make whatever has changed since the last call one step."""
        if not work.same_step(self.now):
            self.before, self.after = [*self.before, self.now][-limits.UNDO_STEPS :], []
        self.now = work

    def step(self, back: bool) -> Work:
        """The work one step back or forward, or as it is if there is no such step."""
        source, target = (self.before, self.after) if back else (self.after, self.before)
        if source:
            target.append(self.now)
            self.now = source.pop()
        return self.now
