"""Merging two spellings of a machine or a component."""

import streamlit as st

from fleetready.analysis.spellings import like_names, name_counts
from fleetready.dashboard.display import choose, show_table
from fleetready.dashboard.frame import View, saving
from fleetready.dashboard.text import heading, say
from fleetready.store.identities import What
from fleetready.store.settings import merge_names


def merge_spellings(view: View) -> None:
    data = view.study.data
    what: What = choose("Merge two spellings of a", ["component", "machine"], "merge what")
    farms = [view.study.selection.farm] if view.study.selection.farm else data.farms
    farm = choose("On the farm", farms, "merge farm") if what == "machine" and farms else None
    counts = view.study.keep(
        ("spellings", what, farm), lambda: name_counts(data, farm) if farm or what == "component" else {}
    )

    def merge(spelling: str, name: str) -> None:
        with saving(f"“{spelling}” is now read as “{name}”, also in later files. History has the way back."):
            merge_names(view.workspace, what, spelling, name, farm)

    heading("Suggestions")
    suggestions = like_names(counts)
    if not suggestions:
        say("No two names look alike.")
    for number, (spelling, name) in enumerate(suggestions):
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = st.button("Merge", key=f"merge {number}", disabled=not view.can_edit)
            say(f"“{spelling}” ({counts[spelling]:,} of the records) into “{name}” ({counts[name]:,})")
        if is_asked:
            merge(spelling, name)
    heading("Any two")
    with st.form("merge"):
        first = st.selectbox("Read this spelling", list(counts), index=None)
        second = st.selectbox("As this one", list(counts), index=None)
        if st.form_submit_button("Merge them", disabled=not view.can_edit) and first and second:
            merge(first, second)
    if len(merged := data.tables["merges"]):
        show_table(
            merged.rename(columns={"spelling": "Spelling", "name": "Read as"})
            .drop(columns="what")
            .dropna(axis=1, how="all"),
            "merges",
            title="Merged so far",
        )
