"""Signing in, and the user's rights. Every page gets its workspace here, so none can skip the sign-in."""

import logging

import streamlit as st

from fleetready.dashboard.widgets.downloads import allow_downloads_while
from fleetready.dashboard.widgets.text import aside, lead, notice
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.installation.locations import is_loopback, workspace_path
from fleetready.domain.installation.sharing import (
    HOW_TO_SET_UP,
    TRUST_SETTING,
    read_sharing,
    settings_path,
    takes_sign_in,
)
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.store.file.workspace import Workspace


def own_workspace() -> Workspace:
    return Workspace(workspace_path(), _access())


def _access() -> Access:
    """Return the user's rights, or stop the page to ask for a sign-in or to refuse entry.

    The settings are read on every run, so taking someone off the list shuts them out at once.
    """
    path = settings_path()
    try:
        sharing = read_sharing(path) if path and takes_sign_in(path) else None
    except FleetError as fault:
        logging.getLogger("fleetready").error("%s", fault)
        raise FleetError(
            Message("The server's settings file has a fault, so no one can enter. Its log says which.")
        ) from None
    if path is None or sharing is None:
        # Started some other way than by `fleetready`, or with the settings gone: stay shut.
        if not is_loopback(st.get_option("server.address") or "localhost") or (
            st.secrets.load_if_toml_exists() and "auth" in st.secrets
        ):
            raise FleetError(
                paragraph(Message("This server is shared, but has no list of who may enter."), HOW_TO_SET_UP)
            )
        allow_downloads_while(lambda: True)
        return Access.owner()
    if not st.user.get("is_logged_in"):
        st.title("FleetReady", anchor=False)
        lead(Message("Sign in to see your farms."))
        st.button(tr("Sign in"), type="primary", on_click=st.login)
        st.stop()
    claims = st.user.to_dict()
    access = sharing.access_of(claims)
    if access is None:
        who = claims.get("email") or Message("This account")
        st.title("FleetReady", anchor=False)
        notice(
            Message("{who} is not on the list of who may enter. Ask the owner to add you.", who=who)
            if sharing.is_verified(claims)
            else Message(
                "The sign-in provider does not confirm that {who} is your address, so you cannot enter. "
                "Verify it with the provider, or ask the owner about the setting {trust_setting}.",
                who=who,
                trust_setting=TRUST_SETTING,
            ),
            "warning",
        )
        st.button(tr("Sign out"), on_click=st.logout)
        st.stop()
    allow_downloads_while(lambda: read_sharing(path).access_of(claims) == access)
    with st.sidebar:
        aside(
            Message("{person}, editor", person=access.person)
            if access.editor
            else Message("{person}, viewer", person=access.person)
        )
        st.button(tr("Sign out"), on_click=st.logout, type="tertiary", icon=":material/logout:")
    return access
