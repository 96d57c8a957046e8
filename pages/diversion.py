"""Diversion and accessibility: the two classical aggregate models."""

from ui.accessibility import city
from ui.diversion import curves
from ui.parts import show
from ui.shell.frame import show_page


def page() -> None:
    show.tabs("classical", {"Diversion curves": curves.view, "Accessibility": city.view})


show_page(page)
