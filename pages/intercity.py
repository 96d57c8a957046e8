"""Intercity rail and bus: a regression on city pairs, and what it says a fare or a faster train would do."""

from ui import shell, show
from ui.intercity import data, equations, fit, what_if


def page() -> None:
    views = {
        "What if": what_if.view,
        "Fit": fit.fit_view,
        "Validation": fit.validation_view,
        "Data": data.view,
        "Compare equations": equations.view,
    }
    show.tabs("intercity", views)


shell.show_page(page)
