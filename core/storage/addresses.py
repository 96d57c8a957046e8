"""From a tab's work to its link, and from a link back to the same work."""

from dataclasses import replace

from ..editing.revise import fitting
from ..errors import InputError, listed
from ..work.settings import OF_TABLES
from ..work.work import Work
from . import saved
from .desk import Desk, Open
from .links import Link, link_to, read_link, with_levers_of, work_in
from .version_1 import mark_of
from .workspace import NOT_SHARED

CHANGED = (
    "The study has changed since this link was made, so these numbers may differ from those its "
    "sender saw."
)


class StudyNeeded(InputError):
    """A link holds scenarios for a study whose tables it could not carry."""

    def __init__(self, link: Link) -> None:
        super().__init__(
            f"This link holds scenarios for '{link.name}', whose tables cannot travel in a link. "
            "Open its study file on the Model page, and the scenarios come back."
        )
        self.link = link


def link_of(desk: Desk, item: Open) -> Link | None:
    """The link to open work. None if it is too large for one, and is not saved either."""
    work, place = item.work, desk.workspace()
    where: dict[str, str | None] = {}
    if place and (item.saved or item.fault):
        where["id"] = work.id
        if item.fault:
            where["unsaved_over"] = (
                item.saved.version if item.saved else place.read(work.id).version
            )
    link = link_to(work, desk.hosting().studies, **where)
    if link is None and item.saved:  # a reload still finds it
        link = Link(page=work.page, id=work.id, name=work.name, tables=tuple(work.tables))
    if link and link.lacking and work.model and (key := desk.key_to(item)):
        return link.but(held=key)
    return link


def open_link(desk: Desk, text: str) -> tuple[Work, str | None]:
    """Put a link's work on its page. With it comes a warning, if it may not be what was sent."""
    link = read_link(text)
    item = _her_own(desk, link, text) or _as_sent(desk, link)
    desk.show(item)
    if item.saved and not item.work.same_step(item.saved.work):
        desk.history(link.page).before.append(item.saved.work)
    if link.settings.challenge and not item.work.settings.challenge:
        return item.work, f"{CHANGED} Its challenge was to the earlier study, and is left off."
    return item.work, CHANGED if _differs(link, item.work) else None


def _differs(link: Link, work: Work) -> bool:
    """Whether the work's model, or its tables, are not those that the link was made from."""
    if work.model:
        return bool(link.digest) and not link.made_from(work.model)
    read_otherwise = any(
        getattr(link.settings, field) != getattr(work.settings, field)
        for field in ("pairs", "curves")
    )
    return read_otherwise or any(
        text.encode("latin-1", "replace") != work.tables.get(path)
        for path, text in link.contents.items()
    )


def _her_own(desk: Desk, link: Link, text: str) -> Open | None:
    """The saved work that the link was made from, if that is hers, with the link's levers."""
    if (place := desk.workspace()) is None:
        return None
    marks = {mark_of(text)}
    if link.lacking:
        marks.add(mark_of(f"{link.name} {link.digest} {link.figures}"))
    entry = next((e for e in desk.entries() if e.id == link.id or marks & {*e.marks}), None)
    item = desk.own(entry.id) if entry else None
    if link.id and link.unsaved_over:
        if link.unsaved_over == place.read(link.id).version and (item or not link.lacking):
            work = work_in(link, desk.hosting().studies, item.work if item else None)
            return Open(replace(work, id=link.id), item.saved if item else None)
        if item and not link.lacking and _holds_more(link, item.work):
            desk.notices.append(
                f"This link holds changes that could not be saved, and {item.work.name} has "
                "changed since. They are open as a copy."
            )
            work = work_in(link, desk.hosting().studies)
            return Open(work.named(f"{work.name} (this tab)"))
    if item and (link.digest or link.page != "study"):  # or else it was too large to hold levers
        saved_as = {field: getattr(item.work.settings, field) for field in OF_TABLES}
        shown = with_levers_of(link, item.work).with_settings(**saved_as)
        return Open(shown, item.saved, linked=shown)
    return item


def _holds_more(link: Link, work: Work) -> bool:
    """Whether the link has scenarios, words or a model that the work lacks."""
    return (
        any(work.kept.get(key) != scenario for key, scenario in (link.kept or {}).items())
        or link.cover not in (None, work.cover)
        or _differs(link, work)
    )


def _as_sent(desk: Desk, link: Link) -> Open:
    """Someone else's work, which becomes hers only once she adds to it."""
    if link.lacking and link.page == "study":
        raise StudyNeeded(link)
    if link.lacking:
        raise InputError(
            f"This link could not carry {listed(link.lacking)}. "
            + (
                "Drop your files again."
                if link.page == "import"
                else "Ask for the page's file, and open it under Share."
            )
        )
    if link.definition is not None or link.contents or link.page == "import":
        desk.require_editing()
    source, place = None, desk.workspace()
    if link.held:
        if place is None:
            raise InputError(NOT_SHARED)
        source = saved.read(*place.opened_by(link.held), desk.hosting().studies).work
    work = work_in(link, desk.hosting().studies, source)
    if work.model:
        desk.admit(work.model, link.scenario, *(link.kept or {}).values())
    return Open(work, linked=work, held=link.held)


def with_awaited(work: Work, link: Link) -> Work:
    """A study that has just been opened, with what a link held for it."""
    kept = fitting(work.study, {**work.kept, **(link.kept or {})})
    return with_levers_of(link, replace(work, kept=kept, cover=link.cover or work.cover))
