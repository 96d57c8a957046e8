"""Model: a planner's own city, from whatever she has."""

import streamlit as st

from ui.model import drop_zone, intake, my_studies, opened, steps
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    if session.hosting().read_only:
        opened.published_view()
        return
    zone, brought = st.container(), intake.current()
    session.current().page = "import" if brought else "study"
    with zone:
        drop_zone.view(importing=brought is not None)
    if brought:
        steps.view(brought)
    else:
        my_studies.view()
        opened.view(intake.just_finished())


show_page(page)
