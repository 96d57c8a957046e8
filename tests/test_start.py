import re
from importlib.metadata import files

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import start

PINS = dict(re.findall(r"(?m)^(\S+)==(\S+)", start.TESTED.read_text()))


@pytest.fixture
def calls(monkeypatch, tmp_path):
    monkeypatch.setattr(start, "VENV", tmp_path)
    monkeypatch.setattr(start, "runs", lambda *_: True)
    monkeypatch.setattr(start, "paths_are_limited", lambda: False)
    made = []
    monkeypatch.setattr(start.subprocess, "call", lambda command, **_: made.append(command))
    return made


def test_every_requirement_has_a_tested_version_in_its_range():
    for line in (start.ROOT / "requirements.txt").read_text().splitlines():
        wanted = Requirement(line.partition("#")[0].strip())
        assert PINS[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_tested_versions_are_installed_once(calls):
    start.install("requirements.txt")
    start.install("requirements.txt")
    (command,) = calls
    assert command[command.index("-c") + 1] == str(start.TESTED)


def test_other_versions_are_a_last_resort_and_say_so(calls, monkeypatch, capsys):
    monkeypatch.setattr(start.subprocess, "call", lambda command, **_: "-c" in command)
    start.install("requirements.txt")
    assert "differ from the tested" in capsys.readouterr().err


def test_a_deep_folder_on_windows_is_refused_before_installing(calls, monkeypatch):
    monkeypatch.setattr(start, "VENV", start.VENV / ("a" * 125))
    monkeypatch.setattr(start, "paths_are_limited", lambda: True)
    with pytest.raises(SystemExit, match="too long for Windows"):
        start.install("requirements.txt")
    assert not calls


def test_streamlit_goes_no_deeper_than_start_allows_for():
    assert max(len(str(f)) for f in files("streamlit") if f.suffix != ".pyc") <= start.DEEPEST_FILE
