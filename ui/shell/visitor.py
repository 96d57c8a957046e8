"""Who the visitor is, how this server is set up, and so where her work is saved."""

import os
import re
import secrets

import streamlit as st

from core.errors import InputError
from core.hosting import Hosting, owner_key
from core.storage.workspace import Workspace, sweep_daily

from . import secrets_file

COOKIE, KEY = "modalsplit_visitor", "key"  # the second is the launcher's, in the address


def hosting() -> Hosting:
    try:
        return Hosting.of(os.environ, secrets_file.current())
    except InputError as fault:
        return Hosting(read_only=True, fault=str(fault))


def token() -> str:
    """What her browser is known by: its cookie, or else a new token for that cookie."""
    if "token" not in st.session_state:
        take_token(st.context.cookies.get(COOKIE))
    return str(st.session_state.setdefault("token", secrets.token_hex(32)))


def take_token(offered: object) -> None:
    if isinstance(offered, str) and re.fullmatch(r"[0-9a-f]{64}", offered):
        st.session_state["token"] = offered


def workspace() -> Workspace | None:
    """Her folder on this server. None if it stores nothing."""
    if (place := hosting().saves_to(st.get_option("server.address"))) is None:
        return None
    signed_in = st.user.get("is_logged_in") and st.user.get("sub")
    owner = f"user {st.user.get('iss')} {signed_in}" if signed_in else f"token {token()}"
    return Workspace.of(place[0], owner, place[1])


def arrive(key: str | None) -> None:
    """Begin a visit. The launcher's key becomes her token, and takes over her cookie's studies."""
    if (before := workspace()) is None:
        return
    sweep_daily(before.root)
    if key and secrets.compare_digest(key.encode(), (owner_key(before.root) or "").encode()):
        take_token(key)
        st.session_state["has key"] = True
        if (own := workspace()) and own != before:
            own.adopt(before)


def has_key() -> bool:
    """Whether this visit began with the launcher's key, which then replaces her cookie."""
    return bool(st.session_state.get("has key"))
