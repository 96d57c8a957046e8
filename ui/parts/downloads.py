"""A download that holds what she typed up to the moment of the click."""

from collections.abc import Callable
from secrets import token_hex

import streamlit as st

from ..shell import session
from . import show
from .components import component


def latest(label: str, make: Callable[[], bytes], name: str) -> None:
    """A button whose file is made in the run after its click, and then handed to the browser.

    Streamlit's own button makes its file from the run before. Text that is committed by that same
    click is missing from it, and the run that the text starts can cancel the download.
    """
    now = session.current()
    with st.container(gap=None, width="content"):
        st.button(
            label, icon=":material/download:", on_click=setattr, args=[now, "wanted_file", label]
        )
        if now.wanted_file != label:
            return
        data = None
        with show.problems(), st.spinner("Preparing it…"):
            data = make()
        if data is not None:
            with st.container(key=(key := f"ready_{token_hex(4)}")):
                st.download_button("Ready", data, show.file_name(name), on_click="ignore")
                component("download")(data={"within": f".st-key-{key}"})
        now.wanted_file = ""
