"""Starting the dashboard."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

APP = Path(__file__).resolve().parents[2] / "app.py"


def serve(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free one.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "localhost",
) -> None:
    """Open the dashboard."""
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    opens_browser = has_screen and sys.stdout.isatty() and host in ("localhost", "127.0.0.1", "::1")
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": not opens_browser,
        "server.fileWatcherType": "none",
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    # -P keeps the user's folder off the path, where a core.py of hers would hide ours.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(APP), *flags]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that a signal to this process reaches the server
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(0)
