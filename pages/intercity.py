"""Intercity rail and bus: a regression on city pairs, and what it says a fare or a faster train would do."""

from ui.intercity import data, equations, fit, what_if
from ui.parts import show
from ui.shell.frame import show_page


def page() -> None:
    views = {
        "What if": what_if.view,
        "Fit": fit.fit_view,
        "Validation": fit.validation_view,
        "Data": data.view,
        "Compare equations": equations.view,
    }
    show.tabs("intercity", views)


show_page(page)
