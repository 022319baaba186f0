"""The list of recommended actions, such as what to mend or buy first, which several pages show."""

from typing import Any

import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import address, detail_address
from fleetready.dashboard.widgets.text import aside, cards, heading
from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import Message, Plural
from fleetready.planning.actions.ranking import actions
from fleetready.reporting.html import fragment
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet import advice_sentences

_FIRST = 3
_SCAN_EVIDENCE = ("found", "campaign_paid")  # kinds of evidence that come from the "What changed" search
_QUICKLY_SCANNED = 10_000  # records; searching a longer log for causes would slow the page down


def show_actions(study: Study, can_edit: bool, machine: int | None = None) -> None:
    """Show the top recommended actions as cards, and the rest in a collapsed box.

    If `machine` (a machine's index) is given, only the actions that concern that machine are shown.
    """
    with_scan = len(study.data.log) <= _QUICKLY_SCANNED
    rows = actions(study, with_scan).itertuples()
    rows = [row for row in rows if machine is None or machine in row.machine_indices]
    if not (said := [(tell(row.action), tell(row.evidence)) for row in rows]):
        return
    heading(
        Message("What to do")
        if machine is None
        else Message("What to do, with the figures of the whole fleet")
    )
    addresses = [_address(study, row, machine) for row in rows]
    cards(said[:_FIRST], addresses)
    if rest := said[_FIRST:]:
        with st.expander(str(Plural("{count} more action", "{count} more actions", len(rest)))):
            cards(rest, addresses[_FIRST:])
    aside(advice_sentences.action_basis(study, with_scan))
    links = [
        (
            Message("Search this large log for causes, and for sharper advice"),
            address("what_changed"),
            not with_scan,
        ),
        (Message("Mark an action as done"), address("what_changed", view="Record a campaign"), can_edit),
    ]
    if study.is_observed and (links_shown := [(text, to) for text, to, is_shown in links if is_shown]):
        st.html(fragment("links", "fr-links", links_shown))


def show_actions_from_findings(study: Study) -> None:
    rows = [row for row in actions(study).itertuples() if row.evidence.code in _SCAN_EVIDENCE]
    if rows:
        heading(Message("What to do"))
        cards((tell(row.action), tell(row.evidence) if row.evidence.code != "found" else "") for row in rows)


def _address(study: Study, action: Any, on_page_of: int | None) -> str:
    if action.evidence.code in _SCAN_EVIDENCE:
        return address("what_changed")
    if isinstance(action.component, str):
        return detail_address(Subject(component=action.component))
    if len(action.machine_indices) == 1 and on_page_of is None:
        machines = study.data.machines if study.is_observed else study.machines
        return detail_address(Subject.of(machines.loc[action.machine_indices[0]]))
    return ""
