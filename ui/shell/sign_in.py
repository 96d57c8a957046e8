"""Optional sign-in, through Streamlit's OpenID Connect support."""

import streamlit as st

from ..parts import show
from ..parts.components import component
from .state import hosting


def admitted() -> bool:
    """Whether this visitor may see the pages. If not, says why. A half-made set-up admits nobody."""
    has_provider, allow = st.secrets.load_if_toml_exists() and "auth" in st.secrets, hosting().allow
    if not has_provider and not allow:
        return True
    if not (has_provider and allow):
        show.error(
            "Sign-in is only half set up: it needs both an [auth] section in the secrets and an "
            "allow-list. Tell whoever runs this server."
        )
        return False
    signed_in = bool(st.user.get("is_logged_in"))
    component("return_to")(key="return to", data={"signed_in": signed_in})
    if signed_in and hosting().admits(st.user.to_dict()):
        return True
    st.title("Modal Split")
    if signed_in:
        show.error(
            f"{st.user.get('email') or 'This account'} is not allowed here. Ask whoever sent the "
            "link, or use another account."
        )
        st.button("Sign out", on_click=st.logout)
    else:
        st.button("Sign in", on_click=st.login, type="primary")
    return False
