"""Undo, redo and the mark that says whether her work is saved."""

from core.errors import listed

from ..parts import widgets
from ..parts.components import component
from . import session, visitor


def toolbar() -> None:
    def stepped() -> None:
        if asked := widgets.value_of("toolbar").get("step"):
            session.desk().step(session.current().page, back=bool(asked.get("back")))
            session.current().redraw = True

    def recognised() -> None:  # the browser has a token that did not reach us with its connection
        visitor.take_token(widgets.value_of("toolbar").get("token"))

    history, stores = session.desk().history(session.current().page), bool(visitor.workspace())
    mark, why = _status(stores)
    data = {"undo": bool(history.before), "redo": bool(history.after), "mark": mark, "why": why}
    token = {"token": visitor.token() if stores else None, "replace": visitor.has_key()}
    component("toolbar", "commas")(
        key="toolbar",
        data=data | token | {"cookie": visitor.COOKIE},
        on_step_change=stepped,
        on_token_change=recognised,
    )


def faults() -> list[str]:
    """Why any open work could not be saved, on this page or another."""
    return [
        f"{item.work.name} is not saved. {item.fault} It is tried again with each change; to be "
        "safe, save its file under Share."
        for item in session.desk().open.values()
        if item.fault
    ]


def _status(stores: bool) -> tuple[str, str]:
    """The mark, and what it means."""
    desk = session.desk()
    if failed := faults():
        return "Not saved", " ".join(failed)
    item = desk.on(session.current().page)
    if item.held and item.linked and item.work.substance != item.linked.substance:
        return "Not saved", (
            "This is someone else's study. Your scenarios are in the link, which works while they "
            "share it. To keep them for good, save its file under Share."
        )
    if stores:
        return ("Saved", "It is under My studies, on the Model page.") if item.saved else ("", "")
    own = [item.work.name for item in desk.open.values() if item.work.is_hers]
    keep = "Keep the link" if session.hosting().read_only else "Save the file or keep the link"
    why = f"This server stores nothing, so your work on {listed(own, 3)} ends with this tab."
    return ("Not saved", f"{why} {keep}, under Share.") if own else ("", "")
