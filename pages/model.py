"""Model: a planner's own city, from whatever she has."""

from ui.model import files, matrices, shares, survey
from ui.parts import show
from ui.shell import state
from ui.shell.frame import show_page


def page() -> None:
    if state.hosting().read_only:
        files.published_view()
        return
    views = {
        "I know today's shares": shares.view,
        "I have a survey": survey.view,
        "I have matrices": matrices.view,
        "I have a study file": files.view,
    }
    show.tabs("model", views)


show_page(page)
