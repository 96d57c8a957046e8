"""Streamlit's own command, which also loads the slow libraries while the browser loads its own."""

import gc
import sys
import threading
import time
from importlib import import_module
from pathlib import Path

_THREAD = "modalsplit preload"
_SLOW = ("streamlit.emojis", "ui.shell.frame", "ui.scenarios.details")


def wait_for_libraries() -> None:
    """Two threads that import one library by different doors can deadlock."""
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join()


def _preload() -> None:
    usual = sys.getswitchinterval()
    try:
        from streamlit import runtime

        while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
            time.sleep(0.02)  # sooner would only delay the server
        sys.setswitchinterval(0.0002)  # the browser is waiting for its files meanwhile
        for library in _SLOW:
            import_module(library)
        # The first study that is read also builds the rules that check every later one.
        example = import_module("core.storage.library").open_published("city_corridor")
        import_module("core.analysis.checks").chief_doubt(example)
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        gc.enable()


if __name__ == "__main__":
    gc.disable()  # until the imports are done: they make many objects and little garbage
    from streamlit.web.cli import main

    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # as Streamlit will, too late
    import_module("ui.shell.secrets_file").share_with_streamlit()
    threading.Thread(target=_preload, name=_THREAD, daemon=True).start()
    main(prog_name="streamlit")
