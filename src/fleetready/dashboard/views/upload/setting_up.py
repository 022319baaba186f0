"""The form shown after an import, to accept suggested settings and set the working hours and the target."""

from datetime import time

import streamlit as st

from fleetready.analysis.proposals.waiting import pending_proposals
from fleetready.api.cache import open_study
from fleetready.api.setup import store_answer
from fleetready.dashboard.shell.navigation import page_named
from fleetready.dashboard.widgets.doubts import doubt_on_hours
from fleetready.dashboard.widgets.inputs import choose, target_input
from fleetready.dashboard.widgets.proposals import tick_proposals
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.text import aside, heading
from fleetready.domain.text.messages import Message, tr
from fleetready.store.entries import settings
from fleetready.store.file.workspace import Workspace

_WEEKS = {
    0: Message("Round the clock"),
    5: Message("Monday to Friday"),
    6: Message("Monday to Saturday"),
    7: Message("Part of every day"),
}


def set_up(workspace: Workspace) -> None:
    """Show the settings that an imported log suggests, such as seasons, with a button to accept them.

    Until a target availability is set, also ask for that target and the working hours.
    """
    with st.spinner(tr("Looking at what the log shows…")):
        study = open_study(workspace)
        found = pending_proposals(study)
    is_first = "target" not in study.data.settings
    if not (workspace.access.edits_everything and len(study.data.log) and (found or is_first)):
        return
    with st.container(border=True):
        heading(Message("What your log suggests") if found else Message("Two things that a log cannot tell"))
        answer = tick_proposals(found, "after import")
        week, target = {}, None
        if is_first:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                if study.data.tables["working_hours"].empty:
                    week = _working_week()
                target = target_input(study.target, "first target", width=170)
        button = tr("Accept, and see readiness") if found else tr("Save, and see readiness")
        if save_button(button, "set up", doubt=doubt_on_hours(week), type="primary", icon=":material/check:"):
            with saving(then=page_named("readiness")):
                store_answer(workspace, study, answer)
                if week:
                    settings.set_working_hours(workspace, week)
                if target:
                    settings.set_target(workspace, target)
        if found:
            aside(Message("What you untick is declined, and is not suggested again."))


def _working_week() -> dict[int, tuple[time, time]]:
    days = choose(Message("Machines are needed"), list(_WEEKS), "working days", _WEEKS.__getitem__, width=210)
    if not days:
        return {}
    start, end = (
        st.time_input(text, time(hour), width=105) for text, hour in ((tr("From"), 7), (tr("To"), 19))
    )
    return dict.fromkeys(range(days), (start, end))
