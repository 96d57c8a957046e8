"""One browser tab's open work: what is on each page, its undo, and how it stands on disk."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..errors import InputError
from ..hosting import Hosting
from ..study.privacy import check_for_viewer, has_respondents
from ..study.schema import Scenario
from ..study.study import Study
from ..work.history import History
from ..work.merging import joined
from ..work.work import Page, Work, new_id
from . import saved
from .library import open_published, study_paths
from .saved import Entry, Saved
from .workspace import ChangedElsewhere, Workspace

SHARED_STILL = "The original is still open to its link: stop that under My studies."


@dataclass
class Open:
    """A piece of work that is open in this tab."""

    work: Work
    saved: Saved | None = None  # as this tab last read or wrote it
    linked: Work | None = None  # as a link showed it; that alone is nothing to save
    held: str | None = None  # the key by which a link opened another visitor's study
    fault: str = ""  # why the last save failed

    @property
    def unsaved(self) -> bool:
        """Whether it holds something of hers that should be on disk, and is not."""
        if self.held:  # saving would copy its owner's tables, which she could then never take back
            return False
        if self.saved:
            shown = (self.saved.work, *filter(None, [self.linked]))
            return not any(map(self.work.same_step, shown))
        tried_only = self.linked and self.work.substance == self.linked.substance
        return self.work.is_hers and not tried_only


@dataclass
class Desk:
    """The server's settings and her identity can change during a visit, so both are asked for."""

    hosting: Callable[[], Hosting]
    workspace: Callable[[], Workspace | None]
    open: dict[str, Open] = field(default_factory=dict)  # by id
    notices: list[str] = field(default_factory=list)  # for the page to show, and then clear
    _on_page: dict[Page, str] = field(default_factory=dict)
    _histories: dict[str, History] = field(default_factory=dict)

    def on(self, page: Page = "study") -> Open:
        """What is on a page: at first her last study or the first published one, or the example."""
        if page not in self._on_page:
            self.show(self._first_study() if page == "study" else Open(Work(page)))
        return self.open[self._on_page[page]]

    def show(self, item: Open) -> None:
        """Put work on its page. What was there stays open."""
        self.open[item.work.id], self._on_page[item.work.page] = item, item.work.id
        self.history(item.work.page)
        if item.saved and item.work.model and (place := self.workspace()):
            place.note_opened(item.work.id)

    def change(self, work: Work) -> None:
        """Take the work as changed. Other files on a page are other work, and the last stays saved."""
        before = self.on(work.page)
        if before.saved and work.page != "import" and not {*before.work.files} <= {*work.files}:
            work = replace(work, id=new_id(), title="")
        self._put(work)

    def _put(self, work: Work) -> None:
        self.open.setdefault(work.id, Open(work)).work = work
        self._on_page[work.page] = work.id

    def history(self, page: Page) -> History:
        """Each study has its own. On any other page it runs on from one file to the next."""
        work = self.on(page).work
        return self._histories.setdefault(_history_key(work), History(work))

    def record(self) -> None:
        """Make what has changed on each page one step that can be undone."""
        for page in self._on_page:
            self.history(page).record(self.on(page).work)

    def step(self, page: Page, back: bool) -> None:
        """Undo, or redo."""
        self.record()
        self._put(self.history(page).step(back))

    def require_editing(self) -> None:
        """Refuse on a read-only server. Every way to bring in or change a model passes here."""
        if self.hosting().read_only:
            raise InputError(
                "This server shows its published studies only, so it takes no uploaded or edited "
                "study."
            )

    def admit(self, study: Study, *scenarios: Scenario) -> None:
        """Refuse a scenario that would show a read-only server's viewer too much of a survey."""
        if self.hosting().read_only and has_respondents(study):
            for scenario in scenarios:
                check_for_viewer(study, scenario)

    def example(self, key: str) -> Open:
        """A published study, with its levers as she left them unless she has made it her own."""
        study = open_published(key, self.hosting().studies)
        tried = (item for item in self.open.values() if not (item.saved or item.work.is_hers))
        fresh = Open(Work.on(study, study))
        return next((item for item in tried if item.work.published is study), fresh)

    def _first_study(self) -> Open:
        studies = [entry for entry in self.entries() if entry.page == "study" and not entry.damaged]
        if studies and (place := self.workspace()):
            last = place.last_opened()
            try:
                return self.own(next((e for e in studies if e.id == last), studies[0]).id)
            except InputError as fault:
                self.notices.append(str(fault))
        return self.first_example()

    def first_example(self) -> Open:
        """The first published study that opens. A broken one does not take the others down."""
        faults = []
        for key in study_paths(self.hosting().studies):
            try:
                return self.example(key)
            except InputError as fault:
                faults.append(f"{key}: {fault}")
        raise InputError(
            "\n".join(["No study here can be opened. Tell whoever runs this server.", *faults])
        )

    def entries(self, deleted: bool = False) -> list[Entry]:
        return saved.entries(place, deleted) if (place := self.workspace()) else []

    def own(self, id: str) -> Open:
        """Her work with this id: as saved, unless this tab has changes of its own to it."""
        item, place = self.open.get(id), self.workspace()
        if item and (
            not (item.saved and place)
            or item.unsaved
            or item.saved.version == place.read(id).version
        ):
            return item
        found = saved.read(self._place(), id, self.hosting().studies, item.saved if item else None)
        self._histories.pop(id, None)  # its steps would undo what another tab has done since
        self.open[id] = Open(found.work, found)
        return self.open[id]

    def _place(self) -> Workspace:
        if (place := self.workspace()) is None:
            raise InputError("This server stores nothing. Save the study's file under Share.")
        return place

    def save(self) -> None:
        """Write all that is unsaved, which also tries again whatever failed before."""
        for item in list(self.open.values()):
            item.fault = ""
            if item.unsaved and (place := self.workspace()):
                try:
                    self._write(place, item)
                except InputError as fault:
                    item.fault = str(fault)

    def _write(self, place: Workspace, item: Open) -> None:
        is_new = item.saved is None
        try:
            item.saved = saved.write(place, item.work, item.saved)
        except ChangedElsewhere:
            self._reconcile(place, item)
            item.saved = saved.write(place, item.work, item.saved)
        item.linked = None
        if is_new and self._on_page.get("study") == item.work.id:
            place.note_opened(item.work.id)

    def _reconcile(self, place: Workspace, item: Open) -> None:
        """Join this tab's changes to another's. Where they clash, this tab's become a copy."""
        mine, theirs = item.work, None
        with suppress(InputError):
            theirs = saved.read(place, mine.id, self.hosting().studies, item.saved)
        base = item.saved.work if item.saved else None
        if base and theirs and (work := joined(base, mine, theirs.work)):
            if work.substance != mine.substance:
                self.notices.append(f"{work.name} now has another tab's changes too.")
            if _levers(theirs.work) not in (_levers(base), _levers(mine)):
                self.notices.append(
                    f"Another tab had set {work.name} differently. This tab's levers are saved "
                    "now, and Undo shows the other's."
                )
            item.work, item.saved = work, theirs
            self._histories[_history_key(work)] = History(work, [theirs.work])
            return
        happened = "changed" if place.read(mine.id).files else "deleted"
        still = f" {SHARED_STILL}" * bool(place.key_to(mine.id))
        item.work, item.saved = replace(mine.named(f"{mine.name} (this tab)"), id=new_id()), None
        self.open[item.work.id] = self.open.pop(mine.id)
        if self._on_page.get(mine.page) == mine.id:
            self._on_page[mine.page] = item.work.id
        self._histories.pop(_history_key(mine), None)
        self.notices.append(
            f"{mine.name} was {happened} elsewhere, so your work here is saved as a copy.{still}"
        )

    def rename(self, id: str, name: str) -> None:
        if not name.strip():
            raise InputError("A study needs a name. Type one.")
        item = self.own(id)
        item.work = item.work.named(name.strip())
        self.save()

    def duplicate(self, id: str) -> None:
        work = self.own(id).work
        saved.write(self._place(), replace(work.named(f"{work.name} (copy)"), id=new_id()), None)

    def delete(self, id: str) -> None:
        """Delete saved work. Its last changes are saved first, so that restoring brings them back."""
        self.save()
        self._place().delete(id)
        self.close(id)

    def discard(self, id: str) -> None:
        """Remove an import for good, once it is cancelled or has become a study."""
        if id in self.open and self.open[id].saved:
            self._place().discard(id)
        self.close(id)

    def close(self, id: str) -> None:
        """Drop work from this tab, so that it is not saved again."""
        if item := self.open.pop(id, None):
            if self._on_page.get(item.work.page) == id:
                del self._on_page[item.work.page]
            self._histories.pop(_history_key(item.work), None)

    def key_to(self, item: Open) -> str | None:
        """The key by which a link opens this study, if it is shared."""
        place = self.workspace()
        return place.key_to(item.work.id) if item.saved and place else item.held

    def share(self, id: str, on: bool) -> None:
        """Act on the saved study itself and at once, whatever other tabs have done to it."""
        place = self._place()
        try:
            (place.share if on else place.revoke)(id)
        except InputError as fault:
            state = "Its link does not work yet" if on else "Its link is still open"
            raise InputError(f"{fault} {state}. Try again.") from None


def _history_key(work: Work) -> str:
    return work.id if work.model else work.page


def _levers(work: Work) -> tuple[object, ...]:
    return work.scenario, work.apart_from_view.settings.but(started_from=None)
