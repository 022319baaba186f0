"""Merging two spellings of a machine or a component."""

import streamlit as st

from fleetready.analysis.quality.spellings import Likeness, like_names
from fleetready.analysis.study import Study, cached
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.inputs import choose, name_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, say
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.names import DEFAULT_FARM, farm_name
from fleetready.domain.text.phrases import fixed
from fleetready.store.entries.settings import merge_names


def merge_spellings(page: Page) -> None:
    heading(Message("Names that look alike"))
    if not (suggestions := _suggestions(page.study)):
        say(Message("No two names look alike."))
    for pair in suggestions:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            is_asked = save_button(
                tr("Merge"), "like names", pair.farm, pair.spelling, pair.name, disabled=not page.can_edit
            )
            say(_suggestion(pair))
        if is_asked:
            _merge(page, pair.farm, pair.spelling, pair.name)
    _merge_any(page)
    if len(merged := page.study.data.tables["merges"]):
        show_table(
            merged.drop(columns="what").dropna(axis=1, how="all"),
            "merges",
            title=Message("Merged so far"),
            leads=False,
        )


def link_to_spellings(study: Study) -> None:
    if pairs := _suggestions(study):
        link(
            "records",
            Plural(
                "Spellings: {count} name may be misspelt",
                "Spellings: {count} names may be misspelt",
                len(pairs),
            ),
            "spellcheck",
            view="Spellings",
        )


@cached
def _suggestions(study: Study) -> list[Likeness]:
    return like_names(study.scope)


def _suggestion(pair: Likeness) -> Text:
    if pair.farm is None or pair.farm == DEFAULT_FARM:
        return Plural(
            "“{spelling}” ({count} record) into “{name}” ({name_records})",
            "“{spelling}” ({count} records) into “{name}” ({name_records})",
            pair.spelling_records,
            spelling=pair.spelling,
            name=pair.name,
            name_records=fixed(pair.name_records),
        )
    return Plural(
        "“{spelling}” ({count} record) into “{name}” ({name_records}), on {farm}",
        "“{spelling}” ({count} records) into “{name}” ({name_records}), on {farm}",
        pair.spelling_records,
        spelling=pair.spelling,
        name=pair.name,
        name_records=fixed(pair.name_records),
        farm=farm_name(pair.farm),
    )


def _merge_any(page: Page) -> None:
    data, farm = page.study.data, page.study.selection.farm
    heading(Message("Merge any two, or rename one"))
    with st.container(border=True):
        with st.container(horizontal=True):
            what = choose(
                Message("Names of"),
                ["machine", "component"],
                "merge what",
                lambda what: Message("Machines") if what == "machine" else Message("Components"),
            )
            if what == "machine" and not farm and data.farms:
                farm = (
                    data.farms[0]
                    if len(data.farms) == 1
                    else choose(Message("On the farm"), data.farms, "merge farm")
                )
        farm = farm if what == "machine" else None
        key = f"{draft_key('merge')} {what} {farm}"
        names = (
            data.components
            if what == "component"
            else list(data.machines.machine[data.machines.farm == farm])
        )
        with st.container(horizontal=True):
            spelling = choose(Message("Read this spelling"), names, f"{key} from", index=None)
            name = name_input(Message("As this one"), names, f"{key} into")
        if (
            save_button(tr("Merge them"), "merge", disabled=not (page.can_edit and spelling and name))
            and name
        ):
            _merge(page, farm, spelling, name)


def _merge(page: Page, farm: str | None, spelling: str, name: str) -> None:
    with saving(
        Message(
            "“{spelling}” is now read as “{name}”, also in later files.",
            spelling=spelling,
            name=name,
        )
    ):
        merge_names(page.workspace, "machine" if farm else "component", spelling, name, farm)
