"""The sections of a page, of which only the open one is computed."""

from collections.abc import Mapping
from typing import TypeVar

import streamlit as st

from fleetready.domain.text.messages import Message, tr

Section = TypeVar("Section")


def choose_section(sections: Mapping[Message, Section], folded: int = 0) -> Section:
    """Show the sections' titles as tabs, and return the open one.

    The choice lives in the address as `view`, by its English title, which is the same for every reader.
    The last `folded` titles stand behind one tab, "More", until one of them is open.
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
