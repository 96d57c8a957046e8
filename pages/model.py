"""Model: a planner's own city, from whatever she has."""

from ui.model import drop_zone, intake, my_studies, opened, steps
from ui.shell import state
from ui.shell.frame import show_page


def page() -> None:
    if state.hosting().read_only:
        opened.published_view()
        return
    drop_zone.view()
    brought = intake.current()
    if brought and not brought.done:
        steps.view(brought)
    else:
        my_studies.view()
        opened.view(brought if brought and brought.project == state.project().key else None)


show_page(page)
