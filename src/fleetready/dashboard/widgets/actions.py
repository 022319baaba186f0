"""The one list of actions, on any page."""

from typing import Any

import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import detail
from fleetready.dashboard.widgets.text import aside, cards, heading
from fleetready.domain.messages import Message, Plural
from fleetready.domain.subjects import Subject
from fleetready.planning.actions.ranking import actions
from fleetready.reporting.text import advice_sentences
from fleetready.reporting.text.findings import tell

_FIRST = 3


def show_actions(study: Study, machine: int | None = None) -> None:
    """Show the first actions, with the others one click away; for a machine, those that concern it."""
    rows = [row for row in actions(study).itertuples() if machine is None or machine in row.machine_indices]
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
    aside(advice_sentences.action_basis(study))


def _address(study: Study, action: Any, on_page_of: int | None) -> str:
    if isinstance(action.component, str):
        return detail(Subject(component=action.component))
    if len(action.machine_indices) == 1 and on_page_of is None:
        machines = study.data.machines if study.is_observed else study.machines
        return detail(Subject.of(machines.loc[action.machine_indices[0]]))
    return ""
