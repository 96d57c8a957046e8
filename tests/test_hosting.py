import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

from core import hosting as module
from core.cli.serve import _read_only
from core.errors import InputError
from core.hosting import BUNDLED, Hosting, MisnamedSetting, owner_key, read_secrets
from core.storage import library
from ui.shell import secrets_file

ROOT = Path(__file__).parents[1]
TENANT, OTHER = "aaaabbbb-0000-cccc-1111-dddd2222eeee", "bbbbcccc-1111-dddd-2222-eeee3333ffff"
ANA = {"email": "ana@city.example"}
VERIFIED = {"email_verified": True}
OKTA = ANA | {"iss": "https://city.okta.com", "sub": "00u1", "ver": 1, "amr": ["pwd"]}
GOOGLE = ANA | VERIFIED | {"iss": "https://accounts.google.com", "sub": "1076"}


def entra(tenant=TENANT, **claims):
    return claims | {
        "iss": f"https://login.microsoftonline.com/{tenant}/v2.0",
        "tid": tenant,
        "preferred_username": "ana@city.example",
        "ver": "2.0",
    }


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "Ana@City.example"}, True),
        ({"email": "guest@other.example"}, True),
        ({"email": "host@other.example"}, False),
        ({"email": "ana@notcity.example"}, False),
        ({"email": "ana@sub.city.example"}, False),
        ({"email": "city.example@other.example"}, False),
        (ANA | {"email_verified": "true"}, True),
        *((ANA | {"email_verified": no}, False) for no in (False, "false", None)),
        ({"email": "city.example"}, False),
        ({}, False),
    ],
)
def test_the_allow_list(claims, admitted):
    hosting = Hosting.of({"MODALSPLIT_ALLOW": "city.example, guest@other.example"})
    assert hosting.admits(VERIFIED | claims) == admitted


@pytest.mark.parametrize(
    ("allow", "claims", "admitted"),
    [
        ("*", entra(), True),
        ("", entra(), False),
        (TENANT.upper(), entra(), True),
        (TENANT, entra(OTHER, **ANA), False),
        ("city.example", entra(), False),
        ("city.example", entra(xms_edov=True), False),
        ("city.example", entra(OTHER, **ANA), False),
        ("city.example", entra(OTHER, **ANA, xms_edov=False), False),
        ("city.example", entra(**ANA, xms_edov=True), True),
        ("city.example", {"tid": "city.example"}, False),
        ("*", OKTA, True),
        ("city.example", OKTA, False),
        ("city.example", OKTA | VERIFIED, True),
        ("city.example", GOOGLE | {"hd": "city.example"}, True),
        ("city.example", GOOGLE, False),
        ("ana@city.example", GOOGLE, True),
    ],
)
def test_each_providers_tokens(allow, claims, admitted):
    assert Hosting.of({"MODALSPLIT_ALLOW": allow}).admits(claims) == admitted


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("word", "on"), [("true", True), ('"1"', True), ("false", False)])
def test_settings_in_the_secrets_work_as_written(tmp_path, encoding, word, on):
    file = tmp_path / "secrets.toml"
    text = f'MODALSPLIT_READ_ONLY = {word}\r\nMODALSPLIT_ALLOW = ["a.example", "B.example"]\r\n'
    file.write_bytes(text.encode(encoding))
    assert Hosting.of({}, read_secrets(file)) == Hosting(BUNDLED, on, ("a.example", "b.example"))
    assert Hosting.of({"MODALSPLIT_READ_ONLY": "True"}, read_secrets(file)).read_only
    assert _read_only(file) == on


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b'[auth]\nclient_secret = "hush\n', "line 2"),
        (b'client_secret = "hush', "its end"),
        (b'client_secret = "hush\xe9"', "UTF-8"),
        (b"MODALSPLIT_ALLOW = true", "should be text"),
    ],
)
def test_a_slip_in_the_secrets_is_named_and_no_value_is(tmp_path, data, why):
    (file := tmp_path / "secrets.toml").write_bytes(data)
    with pytest.raises(InputError, match=why) as fault:
        read_secrets(file)
    assert "hush" not in str(fault.value)
    assert _read_only(file)


NEAR_MISSES = {
    "MODALSPLIT_READONLY": "READ_ONLY",
    "MODAL_SPLIT_READ_ONLY": "READ_ONLY",
    "modalsplit_read_only": "READ_ONLY",
    "ModalSplit-Read-Only": "READ_ONLY",
    "MODALSPLIT__READ_ONLY": "READ_ONLY",
    "MODALSPILT_READ_ONLY": "READ_ONLY",
    "MODE_SPLIT_RAED_ONLY": "READ_ONLY",
    "MODELSPLIT_ALLOW": "ALLOW",
    "MODALSPLIT_ALOW": "ALLOW",
    "MODELSPILT_ALOW": "ALLOW",
    "MODALSPLIT_ALLOWED_DOMAINS": "ALLOW",
    "MODALSPLIT_STUDY": "STUDIES",
    "MODALSPLI_STUDIES": "STUDIES",
    "MODALSPLITS_WORK_SPACE": "WORKSPACE",
    "MODALSPLIT_QOUTA": "QUOTA",
    "MODALSPLIT_QUOTA_MB": "QUOTA",
}


@pytest.mark.parametrize(("wrong", "right"), NEAR_MISSES.items())
def test_a_near_miss_is_named_beside_the_right_name(wrong, right):
    for sources in [({wrong: "hush"}, {}), ({}, {wrong: "hush"})]:
        with pytest.raises(MisnamedSetting, match=f"{wrong} .*'MODALSPLIT_{right}'") as fault:
            Hosting.of(*sources)
        assert "hush" not in str(fault.value)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("MODALSPLIT_READONLY = true", "Did you mean 'MODALSPLIT_READ_ONLY'"),
        ("read_only = true", "read_only is not a setting. Did you mean 'MODALSPLIT_READ_ONLY'"),
        ('Alow = ["hush"]', "Alow is not a setting. Did you mean 'MODALSPLIT_ALLOW'"),
        ('[auth]\nMODALSPLIT_ALLOW = "hush"', r"under \[auth\].* as MODALSPLIT_ALLOW"),
        ("[auth.city]\nreadonly = true", r"under \[auth\].* as MODALSPLIT_READ_ONLY"),
        ("[other]\nMODAL_SPLIT_QUOTA = 5", r"under \[other\].* as MODALSPLIT_QUOTA"),
        ("[modalsplit]\nread_only = true", r"under \[modalsplit\].* as MODALSPLIT_READ_ONLY"),
        ('[Modal-Split]\nlocked = "hush"', "Modal-Split is not a setting.* MODALSPLIT_READ_ONLY"),
        ('MODALSPLIT_LOCKED = "hush"', "MODALSPLIT_LOCKED is not a setting.* MODALSPLIT_READ_ONLY"),
    ],
)
def test_a_setting_that_the_secrets_would_hide_is_refused(tmp_path, text, why):
    (file := tmp_path / "secrets.toml").write_text(text)
    for read in (lambda: read_secrets(file), lambda: Hosting.of({}, tomllib.loads(text))):
        with pytest.raises(MisnamedSetting, match=why) as fault:
            read()
        assert "hush" not in str(fault.value)


def test_a_near_miss_in_a_folder_of_mounted_secrets_is_refused(tmp_path):
    (secret := tmp_path / "MODALSPLIT_READONLY").mkdir()
    (secret / "value").write_text("1")
    with pytest.raises(MisnamedSetting, match="Did you mean 'MODALSPLIT_READ_ONLY'"):
        secrets_file._read(tmp_path)


def test_other_programs_names_are_left_alone():
    injected = "PORT SERVICE_HOST SERVICE_PORT SERVICE_PORT_HTTP PORT_8501_TCP PORT_8501_TCP_ADDR"
    services = ["MODALSPLIT", "MODAL_SPLIT", "MODALSPLIT_READONLY", "MODALSPLIT_STUDIES"]
    names = [f"{service}_{ending}" for service in services for ending in injected.split()]
    names += [f"MODALSPLIT_{ending}" for ending in ("BROWSER", "VERSION", "HOME", "URL", "IMAGE")]
    names += ["MODALSPLIT", "WORKSPACE", "READ_ONLY", "GITHUB_WORKSPACE", "MODAL_WORKSPACE", "_"]
    secrets = {
        "workspace_id": "1",
        "auth": {"client_id": "1", "workspace": {"client_id": "1"}},
        "connections": {"warehouse": {"read_only": True}},
    }
    assert Hosting.of(dict.fromkeys(names, "1"), secrets) == Hosting()


def test_names_are_compared_once_but_a_new_one_is_noticed(monkeypatch):
    environment = {f"VARIABLE_{number}": "1" for number in range(500)}
    secrets = {"auth": {"client_id": "1"}}
    Hosting.of(environment, secrets)
    with monkeypatch.context() as patch:
        patch.setattr(module, "SequenceMatcher", refuse)
        assert Hosting.of(environment, secrets) == Hosting()
    with pytest.raises(MisnamedSetting):
        Hosting.of(environment | {"MODALSPLIT_READONLY": "1"}, secrets)


def test_only_an_absent_secrets_file_counts_as_none(tmp_path):
    assert read_secrets(tmp_path / "secrets.toml") == {}
    with pytest.raises(InputError, match="cannot be read"):
        read_secrets(tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="Not a Git checkout")
@pytest.mark.parametrize("folder", [".", ".streamlit", "deploy"])
def test_git_ignores_the_secrets(folder):
    subprocess.run(["git", "check-ignore", "-q", f"{folder}/secrets.toml"], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    "kind", [KeyError, MemoryError, type("PanicException", (BaseException,), {})]
)
def test_whatever_a_published_study_raises_is_its_own_fault(tmp_path, monkeypatch, caplog, kind):
    def fail(*_):
        raise kind("12 Elm Street")

    path = shutil.copy(BUNDLED / "captive_corridor.toml", tmp_path / "odd.toml")
    monkeypatch.setattr(library, "load_study", fail)
    monkeypatch.setattr(library, "parse_definition", fail)
    with pytest.raises(InputError, match=r"odd\.toml cannot be opened") as fault:
        library.open_published("odd", tmp_path)
    assert "Elm" not in str(fault.value) and "Elm" in caplog.text
    assert library.study_title(path) == "odd (cannot be opened)"


def test_a_study_that_has_just_been_removed_still_has_a_title(tmp_path):
    assert library.study_title(tmp_path / "gone.toml") == "gone (cannot be opened)"


def refuse(*_):
    raise PermissionError


def test_the_owners_key_is_made_only_when_asked_for_and_then_kept(tmp_path):
    folder = tmp_path / "new" / "work"
    assert owner_key(folder) is None and not folder.exists()
    key = owner_key(folder, create=True)
    assert re.fullmatch("[0-9a-f]{64}", key)
    assert owner_key(folder) == owner_key(folder, create=True) == key
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"key": key}
    assert os.name == "nt" or (folder / "key").stat().st_mode & 0o777 == 0o600
    assert owner_key(tmp_path, create=True) != key


@pytest.mark.parametrize("data", [b"", b"a" * 63, b"a" * 65, b"A" * 64, b"\xff" * 64])
def test_an_invalid_key_is_none_until_it_is_replaced(tmp_path, data):
    (file := tmp_path / "key").write_bytes(data)
    assert owner_key(tmp_path) is None and file.read_bytes() == data
    assert owner_key(tmp_path, create=True) == file.read_text()
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o600


def test_a_key_that_cannot_be_read_is_not_replaced(tmp_path, monkeypatch):
    (tmp_path / "key").write_text("a" * 64 + "\n")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", refuse)
        assert owner_key(tmp_path, create=True) is None
    assert owner_key(tmp_path) == "a" * 64


def test_two_servers_that_start_together_agree_on_the_key(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: (tmp_path / "key").write_text("b" * 64))
    assert owner_key(tmp_path, create=True) == "b" * 64


def test_a_disk_without_hard_links_gets_a_key_too(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", refuse)
    assert owner_key(tmp_path, create=True) == (tmp_path / "key").read_text()
