import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest
from streamlit import cli_util, config

from core.hosting import owner_key
from ui.shell import launch

ROOT = Path(__file__).parents[2]


@pytest.fixture
def started(monkeypatch):
    """The commands that `serve` would have run."""
    commands = []

    def start(*arguments):
        commands.append(arguments[-1])
        raise SystemExit(0)

    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(os, "execv", start)
    monkeypatch.setattr(subprocess, "call", start)
    return commands


@pytest.mark.parametrize("text", ["", 'unclosed = "'])
def test_a_misnamed_variable_stops_the_start(cli, started, tmp_path, text):
    (secrets := tmp_path / "secrets.toml").write_text(text)
    os.environ["MODALSPLIT_READONLY"] = "1"
    status, _, error = cli("serve", "--secrets", secrets)
    assert (status, started) == (2, [])
    assert error == (
        "The environment variable MODALSPLIT_READONLY is not a setting. "
        "Did you mean 'MODALSPLIT_READ_ONLY'?\n"
    )


def test_a_misnamed_secret_stops_the_start(cli, started, tmp_path):
    (secrets := tmp_path / "secrets.toml").write_text("MODAL_SPLIT_READ_ONLY = true")
    status, _, error = cli("serve", "--secrets", secrets)
    assert (status, started) == (2, [])
    assert error == (
        "In the secrets file secrets.toml, MODAL_SPLIT_READ_ONLY is not a setting. "
        "Did you mean 'MODALSPLIT_READ_ONLY'?\n"
    )


@pytest.mark.parametrize(("text", "closed"), [("", False), ('unclosed = "', True)])
def test_secrets_that_cannot_be_parsed_only_turn_uploads_off(cli, started, tmp_path, text, closed):
    (secrets := tmp_path / "secrets.toml").write_text(text)
    assert cli("serve", "--secrets", secrets)[0] == 0
    assert ("--server.maxUploadSize=0" in started[0]) == closed


@pytest.fixture
def welcome(monkeypatch, tmp_path, capsys):
    """Welcome the owner; returns what is printed, what is opened and the options that are set."""

    def run(address="localhost", headless=True, **variables):
        options = {"server.address": address, "server.headless": headless, "secrets.files": []}
        opened, changed, usual = [], {}, config.get_option
        monkeypatch.setattr("streamlit.get_option", options.get)
        monkeypatch.setattr(config, "get_option", lambda name: options.get(name, usual(name)))
        monkeypatch.setattr(config, "set_option", changed.__setitem__)
        monkeypatch.setattr(cli_util, "open_browser", opened.append)
        for name, value in ({"WORKSPACE": str(tmp_path / "work")} | variables).items():
            monkeypatch.setenv(f"MODALSPLIT_{name}", value)
        launch._welcome_owner()
        return capsys.readouterr().out, opened, changed

    return run


@pytest.mark.parametrize("headless", [False, True])
def test_the_browser_opens_at_the_key_unless_headless(welcome, tmp_path, headless):
    printed, opened, changed = welcome("127.0.0.1", headless)
    url = f"http://localhost:8501/?key={owner_key(tmp_path / 'work')}"
    assert url in printed and opened == ([] if headless else [url])
    assert changed == {"logger.hideWelcomeMessage": True, "server.headless": True}


@pytest.mark.parametrize("setup", [{"address": "0.0.0.0"}, {"READ_ONLY": "1"}, {"QUOTA": "lots"}])
def test_a_public_read_only_or_faulty_server_has_no_key(welcome, tmp_path, setup):
    assert welcome(**setup) == ("", [], {})
    assert not (tmp_path / "work").exists()


def test_a_folder_that_cannot_be_written_is_named_and_the_start_goes_on(welcome, tmp_path):
    (tmp_path / "work").touch()
    printed, opened, changed = welcome()
    assert "without a key" in printed and str(tmp_path / "work") in printed
    assert (opened, changed) == ([], {})


@pytest.mark.skipif(os.name == "nt", reason="The server is a child of the command there")
def test_a_real_server_prints_one_address_with_its_own_port_and_key(tmp_path):
    command = [sys.executable, "-m", "core", "serve", "--base-path", "/plans/"]
    log = tmp_path / "log"
    with ExitStack() as stack:
        with suppress(OSError):  # taken already, which serves as well
            stack.enter_context(socket.create_server(("127.0.0.1", 8501)))
        output = stack.enter_context(log.open("wb"))
        command += ["--host", "127.0.0.1", "--workspace", str(tmp_path / "work")]
        server = stack.enter_context(subprocess.Popen(command, cwd=ROOT, stdout=output))
        stack.callback(server.terminate)
        deadline = time.monotonic() + 90
        while not (found := re.search(r"localhost:(\d+)", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        port = int(found[1])
        assert port > 8501
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            connection.request("GET", "/plans/")
            assert connection.getresponse().status == 200
    key = owner_key(tmp_path / "work")
    assert re.findall(r"http\S+", log.read_text()) == [f"http://localhost:{port}/plans/?key={key}"]
