"""The secrets files. Streamlit takes one that it cannot read for none, which would open the server."""

from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError
from streamlit.runtime.secrets import Secrets

from core.errors import InputError
from core.hosting import SETTINGS, check_secret_names, read_secrets

_in_use: set[Path] = set()


def current() -> dict[str, Any]:
    """As the files are now, the later over the earlier."""
    files = st.get_option("secrets.files")
    return {name: value for file in files for name, value in _read(Path(file)).items()}


def _read(path: Path) -> dict[str, Any]:
    try:  # Streamlit also takes a folder of mounted secrets
        secrets = st.secrets._parse_directory(str(path))[0] if path.is_dir() else read_secrets(path)
    except (OSError, UnicodeError, StreamlitSecretNotFoundError):
        raise InputError(
            f"The secrets in {path.name} cannot be read. Check their folder and its permissions."
        ) from None
    if path.is_dir():  # or Streamlit would copy a wrong name into the environment, to stay
        check_secret_names(secrets, f"the secrets folder {path.name}")
    if secrets:
        _in_use.add(path)
    elif path in _in_use:
        raise InputError(
            f"The secrets file {path.name} has been emptied or removed. Put it back, or restart "
            "the server to do without it."
        )
    return dict(secrets)


def share_with_streamlit() -> None:
    """Its sign-in routes read the files for themselves, and would trip on a byte-order mark."""
    Secrets._parse_file_path = _for_streamlit  # type: ignore[method-assign, assignment]


def _for_streamlit(_: Secrets, path: str) -> tuple[dict[str, Any], bool]:
    try:
        secrets = _read(Path(path))
    except InputError as fault:
        raise StreamlitSecretNotFoundError("{fault}", fault=str(fault)) from None
    # It would copy our settings into the environment, over those from the command line.
    return {name: value for name, value in secrets.items() if name not in SETTINGS}, bool(secrets)
