"""The one list of actions, on any page."""

import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.text import aside, cards, heading
from fleetready.domain.messages import Message, Plural
from fleetready.planning.actions.ranking import actions
from fleetready.reporting.text import advice_sentences
from fleetready.reporting.text.findings import tell

_FIRST = 3


def show_actions(study: Study, machine: int | None = None) -> None:
    """Show the first actions, with the others one click away; for a machine, those that concern it."""
    rows = [row for row in actions(study).itertuples() if machine is None or machine in row.machine_indices]
    if not (said := [(tell(row.action), tell(row.evidence)) for row in rows]):
        return
    heading(Message("What to do"))
    cards(said[:_FIRST])
    if rest := said[_FIRST:]:
        with st.expander(str(Plural("{count} more action", "{count} more actions", len(rest)))):
            cards(rest)
    aside(advice_sentences.action_basis(study))
