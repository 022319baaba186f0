"""Download buttons, whose files are generated only when the user clicks."""

import sys
from collections.abc import Callable
from contextvars import copy_context

import streamlit as st
from streamlit.runtime import memory_media_file_storage

from fleetready.api.examples import SAMPLE_SHEET
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text

# Streamlit identifies a file of over 1 MiB by a hash of three samples of it. A second export with one
# figure corrected could get the same hash, and the first would be served. So make it hash whole files.
vars(memory_media_file_storage)["_PARTIAL_HASH_THRESHOLD"] = sys.maxsize


_IS_STILL_ALLOWED = "is still allowed"


def allow_downloads_while(is_still_allowed: Callable[[], bool]) -> None:
    """Set the permission check that runs before each download, since downloads skip the page's sign-in."""
    st.session_state[_IS_STILL_ALLOWED] = is_still_allowed


def download(
    text: Text, file_name: str, make: Callable[[], bytes], quiet: bool = False, key: str = ""
) -> None:
    is_still_allowed, reader = (
        st.session_state[_IS_STILL_ALLOWED],
        copy_context(),
    )  # the context holds the user's language and currency

    def make_if_still_allowed() -> bytes:
        if not is_still_allowed():
            raise FleetError(Message("Your rights have changed. Reload the page."))
        return make()

    st.download_button(
        str(text),
        lambda: reader.copy().run(make_if_still_allowed),
        file_name,
        key=f"download {key or file_name}",
        on_click="ignore",
        icon=":material/download:",
        type="tertiary" if quiet else "secondary",
    )


def offer_sample_sheet() -> None:
    aside(Message("No log at hand? Download a small farm's simulated sheet, and drop it above."))
    download(Message("Simulated sheet"), SAMPLE_SHEET.name, SAMPLE_SHEET.read_bytes, quiet=True)
