"""Optional sign-in, through Streamlit's OpenID Connect support."""

import logging
from typing import Any

import streamlit as st

from core.hosting import verified_address

from ..parts import show
from ..parts.components import component
from . import session
from .visitor import hosting


def admitted() -> bool:
    """Whether this visitor may see the pages. If not, says why. A half-made set-up admits nobody."""
    server = hosting()
    if server.fault:
        show.error(f"This server admits nobody for now. Tell whoever runs it: {server.fault}")
        return False
    has_provider = st.secrets.load_if_toml_exists() and "auth" in st.secrets
    if not has_provider and not server.allow:
        return True
    if not (has_provider and server.allow):
        show.error(
            "Sign-in is only half set up: it needs both an [auth] section in the secrets and an "
            "allow-list. Tell whoever runs this server."
        )
        return False
    signed_in = bool(st.user.get("is_logged_in"))
    component("return_to")(key="return to", data={"signed_in": signed_in})
    if signed_in and (server.admits(st.user.to_dict()) or server.admits(claims := _all_claims())):
        return True
    st.title("Modal Split")
    if signed_in:
        show.error(_refusal(claims))
        st.button("Sign out", on_click=st.logout)
    else:
        st.button("Sign in", on_click=st.login, type="primary")
    return False


def _refusal(claims: dict[str, Any]) -> str:
    who = claims.get("email") or claims.get("preferred_username") or "This account"
    if verified_address(claims):
        return f"{who} is not allowed here. Ask whoever sent the link, or use another account."
    return (
        f"{who} is not allowed here, because the sign-in provider did not confirm its address. "
        "Sign out and in again. If that fails, tell whoever runs this server."
    )


def _all_claims() -> dict[str, Any]:
    """Okta leaves `email_verified` out of its token, and gives it to those who ask."""
    claims: dict[str, Any] = st.user.to_dict()
    if "email_verified" in claims or not (token := st.user.tokens.get("access")):
        return claims
    now = session.current()
    info = now.user_info = _user_info(token) if now.user_info is None else now.user_info
    if info.get("sub") != claims.get("sub") or not {"email", "email_verified"} <= set(info):
        return claims
    return claims | {name: info[name] for name in ("email", "email_verified")}


def _user_info(token: str) -> dict[str, Any]:
    import httpx

    try:
        provider = httpx.get(st.secrets["auth"]["server_metadata_url"]).raise_for_status().json()
        reply = httpx.get(
            provider["userinfo_endpoint"], headers={"Authorization": f"Bearer {token}"}
        )
        return dict(reply.raise_for_status().json())
    except (httpx.HTTPError, KeyError, TypeError, ValueError) as error:
        logging.getLogger(__name__).warning("The provider gave no user info: %r", error)
        return {}
