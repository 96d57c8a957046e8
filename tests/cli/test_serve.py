import os
import subprocess

import pytest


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
