"""Diversion and accessibility: the two classical aggregate models."""

from ui import shell, show
from ui.classical import accessibility, diversion


def page() -> None:
    show.tabs(
        "classical", {"Diversion curves": diversion.view, "Accessibility": accessibility.view}
    )


shell.show_page(page)
