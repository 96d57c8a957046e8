"""Servers and a browser on loopback, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from core.hosting import BUNDLED
from core.storage.links import link_to
from core.study.schema import Scenario
from core.study.study import Study
from core.work.work import Work

ROOT = Path(__file__).resolve().parents[1]
DASHBOARD = [sys.executable, "-m", "core", "serve", "--port", "{port}"]
NO_BROWSER = (
    "No Chrome, Chromium or Edge found. Install one, or set MODALSPLIT_BROWSER to its path."
)
_QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking"]
_QUIET += ["--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader"]
_QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]
# Each new window would load the address bar's hidden pages, which takes a core over a second.
# This list replaces Playwright's, so it repeats those of its features that bear on our pages.
_QUIET += [
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,AimEnabled,"
    "PaintHolding,HttpsUpgrades,DestroyProfileOnBrowserClose,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "LensOverlay,MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch"
]


@dataclass(frozen=True)
class Server:
    port: int
    process: "subprocess.Popen[bytes]"

    @property
    def url(self) -> str:
        return f"http://localhost:{self.port}"

    def stop(self) -> None:
        if os.name == "nt":  # the server is a child of the command there
            subprocess.run(
                ["taskkill", "/f", "/t", "/pid", str(self.process.pid)], capture_output=True
            )
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()


def link_text(
    study: Study, scenario: Scenario, kept: Mapping[str, Scenario], folder: Path = BUNDLED
) -> str:
    """What follows `?s=` in the link to a study with these scenarios."""
    link = link_to(replace(Work.on(study), kept=kept).on_levers(scenario), folder)
    assert link is not None, "it is too large for a link"
    return link.text()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serving(
    command: list[str], cwd: Path = ROOT, env: dict[str, str] | None = None, port: int = 0
) -> Iterator[Server]:
    """Run a command, with {port} filled in, until the block ends."""
    port = port or free_port()
    words = [word.replace("{port}", str(port)) for word in command]
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as workspace:
        env = {"MODALSPLIT_WORKSPACE": workspace} | (env or {})  # never the user's own folder
        server = Server(
            port,
            subprocess.Popen(words, cwd=cwd, env=os.environ | env, stdout=log, stderr=log),
        )
        try:
            deadline = time.monotonic() + 90
            while not _listening(port):
                if server.process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.01)
            yield server
        finally:
            server.stop()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def find_browser() -> str | None:
    programs = [
        os.environ.get(name, "") for name in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
    ]
    places = [
        os.environ.get("MODALSPLIT_BROWSER", ""),
        *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
        *(f"{folder}/Google/Chrome/Application/chrome.exe" for folder in programs if folder),
        *(f"{folder}/Microsoft/Edge/Application/msedge.exe" for folder in programs if folder),
    ]
    return next(filter(None, map(shutil.which, filter(None, places))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if (path := find_browser()) is None:
        raise RuntimeError(NO_BROWSER)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
