"""The tabs that divide a page into sections. Only the open section is computed."""

from collections.abc import Mapping
from typing import TypeVar

import streamlit as st

from fleetready.domain.text.messages import Message, tr

Section = TypeVar("Section")


def choose_section(sections: Mapping[Message, Section], folded: int = 0) -> Section:
    """Show the keys of `sections` as tabs, and return the value that belongs to the open tab.

    The URL parameter `view` holds the open tab's English title, so that links work in every language. The
    last `folded` tabs are hidden behind one tab, "More", until one of them is open.
    """
    titles = {title.english: title for title in sections}
    first, asked = next(iter(titles)), st.query_params.get("view", "")
    key = f"view {first}"
    chosen = asked if asked in titles else first
    offered = {name: str(title) for name, title in titles.items()}
    if folded and chosen not in (hidden := list(titles)[-folded:]):
        offered = {name: offered[name] for name in list(titles)[:-folded]} | {hidden[0]: tr("More")}
        key = f"{key} folded"
    st.session_state[key] = chosen
    with st.container(key="sections"):
        st.pills(
            tr("View"),
            list(offered),
            format_func=offered.__getitem__,
            key=key,
            on_change=lambda: st.query_params.update(view=st.session_state[key]),
            required=True,
            label_visibility="collapsed",
            wrap=True,
        )
    return sections[titles[chosen]]
