"""Listing, renaming, merging and splitting the components found in the log's notes, causes and remedies."""

import streamlit as st

from fleetready.analysis.proposals.groups import groups, left_over
from fleetready.api.setup import add_rule
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.inputs import choose, name_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_grid, show_table
from fleetready.dashboard.widgets.text import aside, heading, lead, say
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.text.messages import Message, Plural, Text, deferred, tr
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.tables.cells import filled_columns
from fleetready.store.entries.answers import remove_rule
from fleetready.store.entries.settings import merge_names

_MEANINGS = {
    "component": Message("A component"),
    "planned": Message("Planned work"),
    "outside": Message("An outside stop"),
    "failure": Message("A failure"),
    "nothing": Message("No component"),
}


def show_components(page: Page) -> None:
    study = page.study
    if len(study.data.texts) == 1:
        say(Message("No record has a note, a cause or a remedy from which a component could be read."))
        if page.workspace.access.edits_everything and len(study.data.log):
            _add_word(page, [])
            _rules(page)
        return
    found, words = groups(study), left_over(study)
    if len(found):
        lead(Plural("The texts name {count} component.", "The texts name {count} components.", len(found)))
        show_table(filled_columns(found), "components from text")
    else:
        say(Message("No component has been read from the texts yet."))
        link("settings", Message("See what the log suggests"), "lightbulb", view="From the log")
    if len(words):
        heading(Message("The commonest words of the failures that have no component"))
        show_grid(words)
    if page.workspace.access.edits_everything:
        left, right = st.columns(2, gap="medium")
        with left:
            _add_word(page, list(words.word))
        with right:
            _rename(page, list(found.component))
        _rules(page)


def _add_word(page: Page, common: list[str]) -> None:
    heading(Message("Add a word, or split a group"))
    key = draft_key("rule")
    with st.container(border=True):
        words = st.text_input(
            tr("Records whose text has"),
            key=f"{key} words",
            placeholder=tr("such as {word}", word=common[0]) if common else tr("a word, or a few"),
            width=340,
        )
        meaning = choose(Message("Count as"), list(_MEANINGS), f"{key} meaning", _MEANINGS.__getitem__)
        component = UNSPECIFIED if meaning == "nothing" else None
        if meaning == "component":
            component = name_input(Message("Component"), _named(page), f"{key} component")
        aside(Message("Your words win over the catalogue's, also in other forms and in later uploads."))
        if save_button(tr("Add the rule"), "rule", disabled=not words):
            effect: list[Text] = []
            with saving(deferred(lambda: paragraph(*effect))()):
                effect.append(
                    add_rule(page.workspace, words, component, meaning if meaning in MEANING_TITLES else None)
                )


def _rename(page: Page, names: list[str]) -> None:
    heading(Message("Rename a group, or merge two"))
    key = draft_key("group")
    with st.container(border=True):
        old = choose(Message("Group"), names, f"{key} old", index=None)
        new = name_input(Message("Becomes"), [name for name in _named(page) if name != old], f"{key} new")
        aside(Message("To correct a single record, use Find and correct. It then stays as you set it."))
        if save_button(tr("Rename or merge"), "group", disabled=not (old and new)) and new:
            with saving(Message("“{old}” is now “{new}”.", old=old, new=new)):
                merge_names(page.workspace, "component", old, new)


def _rules(page: Page) -> None:
    rules = page.study.data.tables["text_rules"]
    if rules.empty:
        return
    show_table(filled_columns(rules), "rules", title=Message("The rules"), leads=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = choose(
            Message("Remove a rule"),
            list(rules.words),
            draft_key("remove rule"),
            index=None,
        )
        is_asked = save_button(tr("Remove"), "remove rule", words, disabled=words is None)
    if is_asked:
        with saving(Message("The rule for “{words}” is removed.", words=words)):
            remove_rule(page.workspace, words)


def _named(page: Page) -> list[str]:
    return [name for name in page.study.data.components if name != UNSPECIFIED]
