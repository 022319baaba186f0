"""Merging two spellings of a machine or a component."""

import streamlit as st

from fleetready.analysis.quality.spellings import Likeness, like_names
from fleetready.analysis.study import Study
from fleetready.dashboard.shell.page import View, link, saving
from fleetready.dashboard.widgets.inputs import choose, name_input
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, say
from fleetready.domain.names import DEFAULT_FARM, farm_name
from fleetready.domain.wording import count
from fleetready.store.settings import merge_names


def merge_spellings(view: View) -> None:
    heading("Names that look alike")
    if not (suggestions := _suggestions(view.study)):
        say("No two names look alike.")
    for number, pair in enumerate(suggestions):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            is_asked = st.button("Merge", key=f"merge {number}", disabled=not view.can_edit)
            place = "" if pair.farm in (None, DEFAULT_FARM) else f", on {farm_name(pair.farm or '')}"
            say(
                f"“{pair.spelling}” ({count(pair.spelling_records, 'record')}) into “{pair.name}” "
                f"({pair.name_records:,}){place}"
            )
        if is_asked:
            _merge(view, pair.farm, pair.spelling, pair.name)
    _merge_any(view)
    if len(merged := view.study.data.tables["merges"]):
        labels = {"spelling": "Spelling", "name": "Read as"}
        show_table(
            merged.rename(columns=labels).drop(columns="what").dropna(axis=1, how="all"),
            "merges",
            title="Merged so far",
        )


def link_to_spellings(study: Study) -> None:
    if pairs := _suggestions(study):
        link(
            "records",
            f"Spellings: {count(len(pairs), 'name')} may be misspelt",
            "spellcheck",
            view="Spellings",
        )


def _suggestions(study: Study) -> list[Likeness]:
    return study.keep("like names", lambda: like_names(study.data, study.selection.farm))


def _merge_any(view: View) -> None:
    data, farm = view.study.data, view.study.selection.farm
    heading("Merge any two, or rename one")
    with st.container(border=True):
        with st.container(horizontal=True):
            what = choose(
                "Names of", ["machine", "component"], "merge what", lambda name: f"{name.capitalize()}s"
            )
            if what == "machine" and not farm and data.farms:
                farm = (
                    data.farms[0] if len(data.farms) == 1 else choose("On the farm", data.farms, "merge farm")
                )
        farm = farm if what == "machine" else None
        names = (
            data.components
            if what == "component"
            else list(data.machines.machine[data.machines.farm == farm])
        )
        with st.container(horizontal=True):
            spelling = choose("Read this spelling", names, "merge from", index=None, placeholder="Choose one")
            name = name_input("As this one", names, "merge into")
        if st.button("Merge them", disabled=not (view.can_edit and spelling and name)) and name:
            _merge(view, farm, spelling, name)


def _merge(view: View, farm: str | None, spelling: str, name: str) -> None:
    with saving(f"“{spelling}” is now read as “{name}”, also in later files. History has the way back."):
        merge_names(view.workspace, "machine" if farm else "component", spelling, name, farm)
