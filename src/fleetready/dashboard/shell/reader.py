"""Choosing the dashboard's language: the one in the URL, or else the browser's."""

import json
from pathlib import Path

import streamlit as st

from fleetready.dashboard.widgets.links import run_javascript
from fleetready.domain.text.languages import LANGUAGE_NAMES, code_and_region, first_spoken, language_for
from fleetready.domain.text.messages import Message, language, tr, use_given_names, use_language

# Streamlit has no translations, so a browser script replaces its built-in labels with these.
STREAMLITS_WORDS = {
    "Upload": Message("Choose files"),
    "1GB per file": Message("Up to 1 GB a file"),
    "No results": Message("No results"),
    "Select all": Message("Select all"),
    "No options to select": Message("Nothing to choose"),
    "Search": Message("Search"),
    "Show/hide columns": Message("Show or hide columns"),
    "Fullscreen": Message("Full screen"),
    "Close fullscreen": Message("Leave full screen"),
    "Add row": Message("Add a row"),
    "Delete row(s)": Message("Delete the rows"),
    "Clear selection": Message("Clear the selection"),
    "Sort ascending": Message("Smallest first"),
    "Sort descending": Message("Largest first"),
    "Autosize": Message("Fit the width"),
    "Pin column": Message("Pin the column"),
    "Unpin column": Message("Unpin the column"),
    "Hide column": Message("Hide the column"),
    "Copy column name": Message("Copy the column's name"),
    "Print": Message("Print"),
    "Record screen": Message("Record the screen"),
    "System": Message("As the device"),
    "Light": Message("Light"),
    "Dark": Message("Dark"),
    "Stop": Message("Stop loading"),
}
_SCRIPT = Path(__file__).with_name("reader.js").read_text(encoding="utf-8")


def set_language() -> None:
    """Set the page's language from the URL, or else the user's last choice, or else the browser's setting.

    The last choice is remembered because the sidebar's links do not carry the language.
    """
    if asked := st.query_params.get("lang") or st.session_state.get("language asked"):
        code, region = first_spoken([asked]), code_and_region(asked)[1]
        st.session_state["language asked"] = asked = f"{code}-{region}" if region else code
        if st.query_params.get("lang") != asked:
            st.query_params["lang"] = asked
    accepted = st.context.headers.get("Accept-Language", "").split(",")
    use_language(language_for([asked, st.context.locale, *accepted]))
    use_given_names()


def offer_languages() -> None:
    """Draw the language selector, and translate Streamlit's own labels.

    Choosing a language reloads the page, since controls remember their choices by their titles.
    """
    code = language().code
    with st.sidebar:
        chosen = st.selectbox(
            tr("Language"),
            list(LANGUAGE_NAMES),
            list(LANGUAGE_NAMES).index(code) if code in LANGUAGE_NAMES else 0,
            format_func=LANGUAGE_NAMES.__getitem__,
            key=f"language {code}",
            label_visibility="collapsed",
        )
    own_words = {english: str(own) for english, own in STREAMLITS_WORDS.items() if code != "en"}
    with st.container(key="scripts-language"):
        run_javascript(f"({_SCRIPT})(...{json.dumps([code, chosen, own_words])})")
