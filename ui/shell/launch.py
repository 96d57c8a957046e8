"""Streamlit's own command, which also preloads the slow libraries and gives the owner her key."""

import gc
import os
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
        import_module("core.analysis.doubts").doubts_of(example)
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        gc.enable()


def _key_folder() -> Path | None:
    """Where the owner's key belongs: with the saved work, if the server listens on loopback."""
    from streamlit import config

    from core.errors import InputError
    from core.hosting import LOOPBACK, Hosting
    from ui.shell import secrets_file

    address = config.get_option("server.address")
    try:
        place = Hosting.of(os.environ, secrets_file.current()).saves_to(address)
    except InputError:
        return None  # the pages say why
    return place[0] if place and address in LOOPBACK else None


def _welcome_owner() -> None:
    """Print and open the address with the owner's key, in place of Streamlit's own."""
    from streamlit import cli_util, config
    from streamlit.web.server.server_util import get_url

    from core.hosting import owner_key

    if (folder := _key_folder()) is None:
        return
    if (key := owner_key(folder, create=True)) is None:
        cli_util.print_to_cli(
            f"\n  Starting without a key, since none can be kept in {folder}. "
            "Check the folder and its permissions."
        )
        return
    url = f"{get_url('localhost')}/?key={key}"
    cli_util.print_to_cli(
        f"\n  Open Modal Split at this address. It holds the key to your work, so do not share it."
        f"\n\n  {url}\n"
    )
    if not config.get_option("server.headless"):
        cli_util.open_browser(url)
    for option in ("logger.hideWelcomeMessage", "server.headless"):
        config.set_option(option, True)  # or Streamlit would go on to do both without the key


def _welcome_on_start() -> None:
    """Add the owner's welcome to Streamlit's start, when the port is known and no page has run."""
    from streamlit.web import bootstrap
    from streamlit.web.server import Server

    usual = bootstrap._on_server_start

    def on_start(server: Server) -> None:
        _welcome_owner()
        usual(server)

    bootstrap._on_server_start = on_start


if __name__ == "__main__":
    gc.disable()  # until the imports are done: they make many objects and little garbage
    from streamlit.web.cli import main

    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # as Streamlit will, too late
    import_module("ui.shell.secrets_file").share_with_streamlit()
    _welcome_on_start()
    threading.Thread(target=_preload, name=_THREAD, daemon=True).start()
    main(prog_name="streamlit")
