"""The sections of a page, of which only the open one is computed."""

from collections.abc import Mapping
from typing import TypeVar

import streamlit as st

from fleetready.domain.messages import Message, tr

Section = TypeVar("Section")


def choose_section(sections: Mapping[Message, Section]) -> Section:
    """Show the sections' titles as tabs, and return the open one.

    The choice lives in the address as `view`, by its English title, which is the same for every reader.
    """
    titles = {title.english: title for title in sections}
    first = next(iter(titles))
    key = f"view {first}"
    if st.session_state.get(key) not in titles:
        asked = st.query_params.get("view")
        st.session_state[key] = asked if asked in titles else first
    words = {name: str(title) for name, title in titles.items()}
    chosen = (
        st.pills(
            tr("View"),
            list(titles),
            format_func=words.__getitem__,
            key=key,
            required=True,
            label_visibility="collapsed",
            wrap=True,
        )
        or first
    )
    if chosen == first:
        st.query_params.pop("view", None)
    elif st.query_params.get("view") != chosen:
        st.query_params["view"] = chosen
    return sections[titles[chosen]]
