"""Who is at the screen. Every page gets its workspace from here, so none can skip the sign-in."""

import logging

import streamlit as st

from fleetready.access import Access
from fleetready.dashboard.text import aside, lead, notice
from fleetready.errors import FleetError
from fleetready.locations import is_loopback, workspace_path
from fleetready.sharing import HOW_TO_SET_UP, read_sharing, settings_path
from fleetready.store.workspace import Workspace


def own_workspace() -> Workspace:
    return Workspace(workspace_path(), _access())


def _access() -> Access:
    """The settings are read on every run, so taking someone off the list shuts them out at once."""
    path = settings_path()
    if path is None:
        # Started some other way than by `fleetready`, or with the settings gone: stay shut.
        if not is_loopback(st.get_option("server.address") or "localhost") or (
            st.secrets.load_if_toml_exists() and "auth" in st.secrets
        ):
            raise FleetError(f"This server is shared, but has no list of who may enter. {HOW_TO_SET_UP}")
        return Access.owner()
    try:
        sharing = read_sharing(path)
    except FleetError as fault:
        logging.getLogger("fleetready").error("%s", fault)
        raise FleetError(
            "The server's settings file has a fault, so no one can enter. Its log says which."
        ) from None
    if not st.user.get("is_logged_in"):
        st.title("FleetReady", anchor=False)
        lead("Sign in to see your farms.")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()
    email = st.user.get("email")
    access = sharing.access_of(email, st.user.get("email_verified"))
    if access is None:
        st.title("FleetReady", anchor=False)
        notice(
            f"{email or 'This account'} is not on the list of who may enter. Ask the owner to add you.",
            "warning",
        )
        st.button("Sign out", on_click=st.logout)
        st.stop()
    with st.sidebar:
        aside(f"{access.person}, {'editor' if access.editor else 'viewer'}")
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")
    return access
