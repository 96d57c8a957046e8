"""Streamlit's own command, which also loads the slow libraries while the browser loads its own."""

import threading
import time
from importlib import import_module

_THREAD = "modalsplit preload"


def wait_for_libraries() -> None:
    """Two threads that import one library by different doors can deadlock."""
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join()


def _preload() -> None:
    from streamlit import runtime

    while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
        time.sleep(0.02)  # sooner would only delay the server
    for library in ("numpy", "pandas", "pyarrow.compute", "jinja2"):
        import_module(library)


if __name__ == "__main__":
    from streamlit.web.cli import main

    threading.Thread(target=_preload, name=_THREAD, daemon=True).start()
    main(prog_name="streamlit")
