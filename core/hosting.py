"""How a server is set up, and whom it admits. Every replica reads the same settings, so all agree."""

import codecs
import os
import re
import tempfile
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from pathlib import Path
from secrets import token_hex
from typing import Any

from .errors import InputError, listed

BUNDLED = Path(__file__).resolve().parents[1] / "data" / "studies"
LOOPBACK = ("localhost", "127.0.0.1", "::1")
QUOTA_MB = 200
SETTINGS = _STUDIES, _READ_ONLY, _ALLOW, _WORKSPACE, _QUOTA = (
    "MODALSPLIT_STUDIES",
    "MODALSPLIT_READ_ONLY",
    "MODALSPLIT_ALLOW",
    "MODALSPLIT_WORKSPACE",
    "MODALSPLIT_QUOTA",
)
_GOOGLE = ("https://accounts.google.com", "accounts.google.com")
_TENANT = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_KEY = re.compile(rb"[0-9a-f]{64}")
_PREFIX = "modalsplit"
_BARE = {name.replace("_", "").lower().removeprefix(_PREFIX): name for name in SETTINGS}
# What Kubernetes sets for every service, such as one called modalsplit-studies.
_INJECTED = re.compile(r".*_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT(_\d+_\w+)?)")
# Where a bare `read_only` can only be meant for us. Other sections may be another app's.
_OUR_SECTIONS = (None, "auth", "server", "hosting", "settings")


class MisnamedSetting(InputError):
    """A setting under a wrong name or section. To ignore it could leave the server open."""


@dataclass(frozen=True)
class Hosting:
    studies: Path = BUNDLED
    read_only: bool = False
    allow: tuple[str, ...] = ()  # addresses, domains and Entra tenants; * for anyone who signs in
    workspace: Path | None = None  # where visitors' work is saved, as stated
    quota: float | None = None  # megabytes for each of them, as stated
    fault: str | None = None  # why the settings are unknown, and so nobody is admitted

    @classmethod
    def of(
        cls, environment: Mapping[str, str], secrets: Mapping[str, Any] | None = None
    ) -> "Hosting":
        """The settings in the secrets, or else in the environment. Either can set read-only.

        Raises `MisnamedSetting` for a name in either that nearly is a setting's.
        """
        if slip := _misnamed_variable(tuple(environment)):
            raise MisnamedSetting(slip)
        check_secret_names(secrets or {}, "the secrets")
        sources = (secrets or {}, environment)
        studies, allow, workspace, quota = (
            next((source[name] for source in sources if source.get(name)), "")
            for name in (_STUDIES, _ALLOW, _WORKSPACE, _QUOTA)
        )
        allowed = " ".join(allow) if isinstance(allow, list) else allow
        if quota and not re.fullmatch(r"\d*\.?\d+", str(quota)):
            raise InputError(f"{_QUOTA} should be a number of megabytes, such as {QUOTA_MB}.")
        return cls(
            Path(studies or BUNDLED),
            any(
                str(source.get(_READ_ONLY, "")).strip().lower() not in ("", "0", "false", "no")
                for source in sources
            ),
            tuple(allowed.lower().replace(",", " ").split()),
            Path(workspace) if workspace else None,
            float(quota) if quota else None,
        )

    def saves_to(self, address: str | None) -> tuple[Path, float | None] | None:
        """The folder and each visitor's megabytes, for a server that listens on this address."""
        if self.read_only or not (self.workspace or address in LOOPBACK):
            return None
        if self.workspace:
            return self.workspace, self.quota or QUOTA_MB
        from platformdirs import user_data_path

        return user_data_path("Modal Split", appauthor=False), self.quota

    def admits(self, claims: Mapping[str, Any]) -> bool:
        """By a signed-in visitor's claims. A domain does not cover its subdomains."""
        names = {"*"}
        if _TENANT.fullmatch(tenant := str(claims.get("tid")).lower()):
            names.add(tenant)
        if address := verified_address(claims):
            names.add(address)
            domain = address.rpartition("@")[2]
            # A personal Google account keeps a work address after its owner has left the job.
            if claims.get("iss") not in _GOOGLE or claims.get("hd") or domain == "gmail.com":
                names |= {domain, f"@{domain}"}
        return not names.isdisjoint(self.allow)


def verified_address(claims: Mapping[str, Any]) -> str | None:
    """The address, if the provider vouches for it. Entra's word for that is `xms_edov`.

    Microsoft says never to admit by `preferred_username` or `upn`, however like addresses they look.
    """
    address = str(claims.get("email") or "").strip()
    said = [str(claims[name]).lower() for name in ("email_verified", "xms_edov") if name in claims]
    vouched = bool(said) and all(word in ("true", "1") for word in said)
    return address.lower() if vouched and "@" in address else None


def owner_key(folder: Path, create: bool = False) -> str | None:
    """The key to the work saved in this folder: 64 hex digits, in a file only its owner can read.

    `create` makes one if it is absent or invalid. None if there is none, or if the file cannot be
    read or written.
    """
    file = folder / "key"
    with suppress(OSError):
        if create and not _stored_key(file):
            _store_new_key(file)
        return _stored_key(file)
    return None


def _stored_key(file: Path) -> str | None:
    """None if absent or invalid. An unreadable file raises, so that it is never replaced."""
    try:
        key = _KEY.fullmatch(file.read_bytes().strip())
    except FileNotFoundError:
        return None
    return key[0].decode() if key else None


def _store_new_key(file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(".part", ".key.", file.parent)  # with mode 0600
    scratch = Path(name)
    try:
        with os.fdopen(handle, "wb") as stream:
            stream.write(token_hex(32).encode())
            stream.flush()
            os.fsync(handle)
        try:
            os.link(scratch, file)  # unlike a rename, it spares a key that another server just made
        except OSError:  # the name is taken, or the disk has no hard links
            if not _stored_key(file):
                scratch.replace(file)
    finally:
        scratch.unlink(missing_ok=True)


def read_secrets(path: Path) -> dict[str, Any]:
    """Empty if there is no such file. A fault is shown to visitors, so it quotes no value."""
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # PowerShell's default
        secrets = tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        if isinstance(error, FileNotFoundError | NotADirectoryError) and not path.is_symlink():
            return {}
        slip = f"{error.strerror}. Check the file and its permissions."
    except UnicodeDecodeError:
        slip = "It is not UTF-8 text. Save it as UTF-8."
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"\(at (line \d+), column \d+\)$", str(error))
        slip = (
            f"There is a slip at {line[1] if line else 'its end'}. Look for a missing quote, a "
            "repeated name, or a backslash between double quotes."
        )
    else:
        check_secret_names(secrets, f"the secrets file {path.name}")
        if not (slip := next(_not_text(secrets), "")):
            return secrets
    raise InputError(f"The secrets file {path.name} cannot be read. {slip}")


def _not_text(secrets: Mapping[str, Any]) -> Iterator[str]:
    """A message for each setting that should be text and is not."""
    for name in (_STUDIES, _ALLOW, _WORKSPACE):
        value = secrets.get(name, "")
        items = value if name == _ALLOW and isinstance(value, list) else [value]
        if not all(isinstance(item, str) for item in items):
            yield f"{name} should be text. Put it in quotes."


def check_secret_names(secrets: Mapping[str, Any], where: str) -> None:
    """Raise `MisnamedSetting` if a setting in these secrets is misspelt or under a section."""
    if slip := next(_misnamed_secrets(secrets), ""):
        raise MisnamedSetting(f"In {where}, {slip}")


def _misnamed_secrets(table: Mapping[str, Any], section: str | None = None) -> Iterator[str]:
    """A message for each name that is meant as a setting but would be ignored."""
    bare_is_ours = section is None or section.lower() in _OUR_SECTIONS or _is_prefixed(section)
    for name, value in table.items():
        if section is None and name in SETTINGS:
            continue
        meant = _setting_like(name)
        if isinstance(value, Mapping):
            yield from _misnamed_secrets(value, section or name)
        elif bare_is_ours:
            meant = meant or _setting_like_bare(name)
        if meant and section:
            yield f"{name} is under [{section}]. Put it at the top of the file, as {meant}."
        elif meant:
            yield f"{name} is not a setting. Did you mean '{meant}'?"
        elif _is_prefixed(name):
            yield f"{name} is not a setting. The top of the file takes {listed(SETTINGS)}."


@lru_cache(maxsize=8)  # asked several times on each move of a slider
def _misnamed_variable(names: tuple[str, ...]) -> str | None:
    """A message for the first of these environment variables that nearly is a setting."""
    for name in names:
        if (
            name not in SETTINGS
            and not _INJECTED.fullmatch(name)
            and (meant := _setting_like(name))
        ):
            return f"The environment variable {name} is not a setting. Did you mean '{meant}'?"
    return None


@lru_cache(maxsize=256)
def _setting_like(name: str) -> str | None:
    """The setting that a name resembles, both in its prefix and in what follows."""
    rest = _after_prefix(name) or ""
    bare = max(_BARE, key=lambda bare: (rest.startswith(bare), _likeness(rest, bare)))
    return _BARE[bare] if rest.startswith(bare) or _likeness(rest, bare) >= 0.65 else None


@lru_cache(maxsize=256)
def _setting_like_bare(name: str) -> str | None:
    """The setting that a name without the prefix spells, give or take a letter."""
    letters = _letters(name)
    for bare, setting in _BARE.items():
        if abs(len(letters) - len(bare)) <= 1 and _likeness(letters, bare) >= 0.8:
            return setting
    return None


def _is_prefixed(name: str) -> bool:
    return _after_prefix(name) is not None


@lru_cache(maxsize=256)
def _after_prefix(name: str) -> str | None:
    """The letters after MODALSPLIT, which may have two wrong. None if the name starts otherwise."""
    letters = _letters(name)
    lengths = range(len(_PREFIX) - 2, len(_PREFIX) + 3)
    cut = max(lengths, key=lambda length: _likeness(letters[:length], _PREFIX))
    return letters[cut:] if _likeness(letters[:cut], _PREFIX) >= 0.8 else None


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _likeness(one: str, other: str) -> float:
    """The share of the two words' letters that match, from 0 to 1."""
    return SequenceMatcher(None, one, other).ratio()
