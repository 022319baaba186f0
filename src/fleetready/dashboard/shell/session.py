"""Who is at the screen. Every page gets its workspace from here, so none can skip the sign-in."""

import logging
from collections.abc import Callable

import streamlit as st

from fleetready.dashboard.widgets.text import aside, lead, notice
from fleetready.domain.access import Access
from fleetready.domain.errors import FleetError
from fleetready.domain.locations import is_loopback, workspace_path
from fleetready.domain.sharing import HOW_TO_SET_UP, TRUST_SETTING, read_sharing, settings_path
from fleetready.store.workspace import Workspace

_RIGHTS = "rights of this run"


def own_workspace() -> Workspace:
    return Workspace(workspace_path(), _access())


def guarded(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """Return `make`, refusing once the person at the screen no longer has the rights of this run.

    A download's bytes are made when it is clicked, with no run of the page, and so no sign-in check.
    """
    path = settings_path()
    if path is None:
        return make
    claims, rights = st.user.to_dict(), st.session_state.get(_RIGHTS)

    def make_if_still_allowed() -> bytes:
        if rights is None or read_sharing(path).access_of(claims) != rights:
            raise FleetError("Your rights have changed. Reload the page.")
        return make()

    return make_if_still_allowed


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
    claims = st.user.to_dict()
    access = sharing.access_of(claims)
    if access is None:
        who = claims.get("email") or "This account"
        st.title("FleetReady", anchor=False)
        notice(
            f"{who} is not on the list of who may enter. Ask the owner to add you."
            if sharing.is_verified(claims)
            else f"The sign-in provider does not confirm that {who} is your address, so you cannot enter. "
            f"Verify it with the provider, or ask the owner about the setting {TRUST_SETTING}.",
            "warning",
        )
        st.button("Sign out", on_click=st.logout)
        st.stop()
    st.session_state[_RIGHTS] = access
    with st.sidebar:
        aside(f"{access.person}, {'editor' if access.editor else 'viewer'}")
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")
    return access
