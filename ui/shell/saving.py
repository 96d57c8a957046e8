"""Her work saves itself, where the server has a workspace. Elsewhere a mark says that it does not."""

import hashlib
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from core.errors import InputError, listed
from core.storage import saved
from core.storage.links import Link
from core.storage.page_work import PAGES, PageWork
from core.storage.workspace import NOT_SHARED, ChangedElsewhere, Entry, Workspace
from core.study.study import Study

from . import state

COOKIE = "modalsplit_visitor"


@dataclass
class _Saved:
    """What is on disk for one project or page; or, with no entry, what came in a link."""

    entry: Entry | None
    work: state.Project | PageWork
    fault: str = ""
    due: bool = False  # it must be written, though the work is the same
    key: str | None = None  # to another visitor's study, which came in a link


def _saved() -> dict[str, _Saved]:
    return st.session_state.setdefault("saved", {})


def token() -> str:
    if "token" not in st.session_state:
        take_token(st.context.cookies.get(COOKIE))
    return str(st.session_state.setdefault("token", secrets.token_hex(32)))


def take_token(offered: object) -> None:
    if isinstance(offered, str) and re.fullmatch(r"[0-9a-f]{64}", offered):
        st.session_state["token"] = offered


def workspace() -> Workspace | None:
    if (place := state.hosting().saves_to(st.get_option("server.address"))) is None:
        return None
    signed_in = st.user.get("is_logged_in") and st.user.get("sub")
    owner = f"user {st.user.get('iss')} {signed_in}" if signed_in else f"token {token()}"
    return Workspace.of(place[0], owner, place[1])


def entries() -> list[Entry]:
    return found.entries() if (found := workspace()) else []


def key_of(entry: Entry) -> str | None:
    """The project or page under which it is open in this tab."""
    return next(
        (k for k, held in _saved().items() if held.entry and held.entry.id == entry.id), None
    )


def mark_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def model_mark(link: Link) -> str:
    return mark_of(f"{link.name} {link.digest} {link.figures}")


def find(mark: str) -> Entry | None:
    return next((entry for entry in entries() if mark in entry.marks), None)


def open_entry(entry: Entry) -> None:
    if (place := workspace()) is None:
        return
    if entry.page:
        entry, work = saved.read_page(place, entry)
        state.works()[work.page], _saved()[work.page] = work, _Saved(entry, work.copy())
    elif key := key_of(entry):
        state.open_study(key)
    else:
        entry, study, scenario = saved.read_study(place, entry, state.hosting().studies)
        state.projects()
        project = state.Project(state.OWN + entry.id, study, study.definition.scenarios, scenario)
        st.session_state["project"], _saved()[project.key] = project, _Saved(entry, project)


def close(entry: Entry) -> None:
    """Before it is renamed or deleted, so that this tab does not save it back."""
    if (key := key_of(entry)) is None:
        return
    work = _saved().pop(key).work
    if isinstance(work, PageWork):
        state.works()[work.page] = PageWork(work.page)
        return
    state.projects().pop(key, None)
    if st.session_state["project"].key == key:
        del st.session_state["project"]


def came_in_a_link(work: state.Project | PageWork, key: str | None = None) -> None:
    """It becomes hers, and is saved, only once she changes it."""
    if isinstance(work, PageWork):
        _saved()[work.page] = _Saved(None, work.copy())
    else:
        _saved()[work.key] = _Saved(None, work, key=key)


def shared_study(key: str) -> Study:
    if (place := workspace()) is None:
        raise InputError(NOT_SHARED)
    return saved.read_study(*place.opened_by(key), state.hosting().studies)[1]


def key_in_link() -> str | None:
    held, place = _saved().get(state.project().key), workspace()
    if held and held.entry and place:
        return place.key_to(held.entry)
    return held.key if held else None


def can_share() -> bool:
    held = _saved().get(state.project().key)
    return bool(held and held.entry and not held.fault)


def share(on: bool) -> None:
    """The next save writes it. Switching off ends every link made so far."""
    held = _saved()[state.project().key]
    held.entry = held.entry and replace(held.entry, secret=secrets.token_hex(16) * on)
    held.due = True
    state.update()  # so that the address is made again


def save(marks: Callable[[], tuple[str, ...]]) -> None:
    """What is on screen, if it has changed."""
    if (place := workspace()) is None:
        return
    if work := state.page_work():
        _save_page(place, work, marks)
        return
    project, held = state.project(), _saved().get(state.project().key)
    was = held.work if held and isinstance(held.work, state.Project) else None
    if held and was and held.entry is None and not held.fault:
        was = replace(was, scenario=project.scenario)  # trying a link's levers makes no study
    if not (held and held.due) and (project.same_as(was) if was else not project.is_hers):
        return
    study = project.to_save(saved.ON_THE_LEVERS)
    same_tables = bool(held and not held.fault and was and was.study.files is study.files)

    def write(entry: Entry, suffix: str) -> Entry:
        entry = replace(entry, marks=marks(), published=study.published_as or "")
        definition = study.definition.but(name=study.name + suffix)
        tables = None if same_tables and entry.version else study.files
        return saved.write_study(place, entry, definition, tables)

    if suffix := _write(project.key, project, held.entry if held else None, study.name, write):
        named = project.study.definition.but(name=study.name + suffix)
        state.update(study=project.study.with_definition(named))


def _save_page(place: Workspace, work: PageWork, marks: Callable[[], tuple[str, ...]]) -> None:
    held = _saved().get(work.page)
    was = held.work if held and isinstance(held.work, PageWork) else None
    if not work.tables:
        _saved().pop(work.page, None)
        return
    if held and was and was.tables == work.tables and (was.picks == work.picks or not held.entry):
        return
    # Another file is another piece of work, and the last one stays in the list.
    entry = held.entry if held and was and {*was.names} <= {*work.names} else None
    name = f"{PAGES[work.page]}: {listed(work.names, 2)}"
    same_tables = bool(held and not held.fault and was and was.files == work.files)

    def write(own: Entry, suffix: str) -> Entry:
        own = replace(own, name=own.name + suffix, page=work.page, marks=marks())
        return place.write(
            own, lambda _: work.text(), None if same_tables and own.version else work.files
        )

    _write(work.page, work.copy(), entry, name, write)


def _write(
    key: str,
    work: state.Project | PageWork,
    entry: Entry | None,
    name: str,
    write: Callable[[Entry, str], Entry],
) -> str:
    """What was added to its name, if it had to become a copy."""
    suffix = ""
    try:
        try:
            entry = write(entry or Entry.new(name), "")
        except ChangedElsewhere:
            entry = write(Entry.new(name), suffix := " (this tab)")
            st.toast(
                "Another tab has changed this, so your work here is saved as a copy.",
                duration="infinite",
            )
    except InputError as fault:
        _saved()[key] = _Saved(entry, work, f"{fault} To keep it, save its file under Share.")
        return ""
    _saved()[key] = _Saved(entry, work)
    return suffix


def status() -> tuple[str, str]:
    """The mark in the toolbar, and what it means."""
    work = state.page_work()
    held = _saved().get(work.page if work else state.project().key)
    if held and held.fault:
        return "Not saved", held.fault
    if workspace():
        return (
            ("Saved", "It is under My studies, on the Model page.")
            if held and held.entry
            else ("", "")
        )
    own = [p.study.name for p in state.projects().values() if p.is_hers]
    own += [name for other in state.works().values() for name in other.names]
    keep = "Keep the link" if state.hosting().read_only else "Save the file or keep the link"
    why = f"This server stores nothing, so your work on {listed(own, 3)} ends with this tab."
    why += f" {keep}, under Share."
    return ("Not saved", why) if own else ("", "")


def fault() -> str:
    work = state.page_work()
    held = _saved().get(work.page if work else state.project().key)
    return held.fault if held else ""
