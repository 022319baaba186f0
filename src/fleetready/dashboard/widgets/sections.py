"""The sections of a page, of which only the open one is computed."""

from collections.abc import Mapping
from typing import TypeVar

import streamlit as st

from fleetready.domain.text.messages import Message, tr

Section = TypeVar("Section")


def choose_section(sections: Mapping[Message, Section]) -> Section:
    """Show the sections' titles as tabs, and return the open one.

    The choice lives in the address as `view`, by its English title, which is the same for every reader.
    """
    titles = {title.english: title for title in sections}
    first, asked = next(iter(titles)), st.query_params.get("view", "")
    key = f"view {first}"
    st.session_state[key] = chosen = asked if asked in titles else first
    with st.container(key="sections"):
        st.pills(
            tr("View"),
            list(titles),
            format_func={name: str(title) for name, title in titles.items()}.__getitem__,
            key=key,
            on_change=lambda: st.query_params.update(view=st.session_state[key]),
            required=True,
            label_visibility="collapsed",
            wrap=True,
        )
    return sections[titles[chosen]]
