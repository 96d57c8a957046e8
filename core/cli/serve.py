"""Starting the dashboard."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..hosting import LOOPBACK, QUOTA_MB, Hosting, MisnamedSetting, read_secrets

APP = Path(__file__).resolve().parents[2] / "app.py"
# By default the browser matches every message against Community Cloud's addresses, which costs a
# tenth of a slider's delay. Streamlit takes an empty list as unset.
NO_FRAMING_SITE = "STREAMLIT_CLIENT_ALLOWED_ORIGINS", "https://none.invalid"


def _read_only(secrets: Path | None) -> bool:
    """Whether to start without uploads. A misnamed setting raises, so that nothing starts.

    Settings that cannot be read count as read-only. The server starts, and its pages say why.
    """
    usual = [home / ".streamlit/secrets.toml" for home in (Path.home(), Path.cwd(), APP.parent)]
    found: dict[str, Any] = {}
    unreadable = False
    for file in [secrets] if secrets else usual:
        try:
            found |= read_secrets(file)
        except MisnamedSetting:
            raise
        except InputError:
            unreadable = True
    try:
        return Hosting.of(os.environ, found).read_only or unreadable
    except MisnamedSetting:
        raise
    except InputError:
        return True


def serve(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free one.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "localhost",
    studies: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", exists=True, file_okay=False, help="Publish this folder's studies."
        ),
    ] = None,
    read_only: Annotated[
        bool, typer.Option("--read-only", help="Turn off uploads and model editing.")
    ] = False,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="WHO", help="An address, domain or Entra tenant that may sign in."),
    ] = None,
    secrets: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", exists=True, dir_okay=False, help="The sign-in provider's settings."
        ),
    ] = None,
    base_path: Annotated[
        str | None, typer.Option(metavar="PATH", help="Serve under this sub-path.")
    ] = None,
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="DIR", file_okay=False, help="Save visitors' work in this folder."),
    ] = None,
    quota: Annotated[
        float | None,
        typer.Option(
            metavar="MB", min=0.001, help=f"For each visitor's work. Default: {QUOTA_MB}."
        ),
    ] = None,
) -> None:
    """Open the dashboard."""
    settings = {
        "STUDIES": studies and studies.resolve(),
        "READ_ONLY": read_only,
        "ALLOW": ",".join(allow or ()),
        "WORKSPACE": workspace and workspace.resolve(),
        "QUOTA": quota and f"{quota:f}",
    }
    os.environ.update(
        {f"MODALSPLIT_{name}": str(value) for name, value in settings.items() if value}
    )
    os.environ.setdefault(*NO_FRAMING_SITE)
    closed = _read_only(secrets)
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    opens_browser = has_screen and sys.stdout.isatty() and host in LOOPBACK
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": not opens_browser,
        "server.fileWatcherType": "none",
        "server.baseUrlPath": base_path,
        "server.maxUploadSize": 0 if closed else None,
        "client.showErrorDetails": "none" if closed else None,
        "secrets.files": secrets and secrets.resolve(),
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    # -P keeps its folder off the path, where its modules could hide others of the same name.
    command = [
        sys.executable,
        "-P",
        str(APP.parent / "ui/shell/launch.py"),
        "run",
        str(APP),
        *flags,
    ]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that a signal to this process reaches the server
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(0)
