"""Finding the log's records: those that match a search, that make up a figure, or that look wrong."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fleetready.analysis.changes.change import stops_of_finding
from fleetready.analysis.changes.scan import scan
from fleetready.api.exports import search_of
from fleetready.api.records import records_behind, search_of_stops
from fleetready.dashboard.shell.details import asked_subject
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.views.records.listing import show_records
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.text import aside, lead, say
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.text.changes import change_sentences
from fleetready.reporting.text.findings import DOUBT_TITLES, tell
from fleetready.reporting.text.fleet import caveat_sentences
from fleetready.reporting.text.titles import column_title, subject_name
from fleetready.store.records import Search
from fleetready.store.sheets.kept_cells import filter_choices

_MOST_VALUES = 500


def search_records(page: Page) -> None:
    study, failures_only = page.study, st.query_params.get("kind") == "failure"
    if finding := st.query_params.get("finding"):
        _records_of_finding(page, finding)
        return
    subject = asked_subject(page)
    if failures_only or any(subject):
        limits = [Message("failures") if failures_only else None, subject_name(subject)]
        with st.container(horizontal=True, vertical_alignment="center"):
            say(Message("Only these records: {limits}.", limits=paragraph(*limits, separator=", ")))
            link("records", Message("Show all"), "filter_alt_off", view="Find and correct")
        if (study.timeline.is_repair & ~study.timeline.starts_inside).any():
            aside(Message("A repair that began before the period and reaches into it is listed too."))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_input(
            tr("Search"),
            placeholder=tr("A machine, a component, a word in any cell"),
            icon=":material/search:",
            width=340,
        )
        cells = _choose_column_filter(page)
    # A text search in the store would miss components that were inferred from notes, so filter by name.
    named = [name for name in study.data.components if name_key(name) == name_key(text)]
    if named and not subject.component and study.data.log.is_from_text.any():
        subject, text = subject._replace(component=named[0]), ""
    search = (
        records_behind(study, subject, failures_only) if failures_only or any(subject) else search_of(study)
    )
    show_records(page, replace(search, text=text, cells=cells))


def _records_of_finding(page: Page, key: str) -> None:
    found = scan(page.study)
    change = next((each for each in found.changes if each.key == key), None)
    say(
        change_sentences.finding(found.study, change)
        if change
        else Message("That finding no longer stands out in this selection.")
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        link("what_changed", Message("What changed"), "manage_search")
        link("records", Message("Show all"), "filter_alt_off", view="Find and correct")
    if change:
        show_records(page, search_of_stops(found.study, stops_of_finding(found.study, change)))


def _choose_column_filter(page: Page) -> tuple[tuple[str, str], ...]:
    """Draw a filter on any uploaded column, and return ((header, value),), or () if nothing is chosen."""

    def choices(header: str | None) -> list[str]:
        key = ("kept cells", header, page.workspace.revision())
        return page.study.remember(key, lambda: filter_choices(page.workspace, header, _MOST_VALUES))

    if not (headers := choices(None)):
        return ()
    more: dict[str, Any] = {"index": None, "width": 220}
    header = choose(Message("Filter by a column"), headers, "kept column", column_title, **more)
    if header is None:
        return ()
    value = choose(
        Message("Its value"), choices(header), f"kept value {header}", accept_new_options=True, **more
    )
    return () if value is None else ((header, value),)


def data_quality(page: Page) -> None:
    doubts = page.study.doubts
    link_to_spellings(page.study)
    if not doubts:
        lead(Message("No record in this selection looks doubtful."))
        return
    lead(paragraph(*map(caveat_sentences.doubt_count, doubts)))
    place = choose(
        Message("Show"),
        range(len(doubts)),
        f"doubt {len(doubts)}",
        lambda place: DOUBT_TITLES[doubts[place].finding.code],
    )
    say(tell(doubts[place].finding))
    show_records(page, Search(ids=tuple(doubts[place].ids.tolist())))
