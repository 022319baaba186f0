"""Reporting a breakdown and closing a repair, in a few taps."""

from datetime import datetime

import streamlit as st

from fleetready.analysis.availability.repair_times import down_now
from fleetready.dashboard.shell.page import View, saving
from fleetready.dashboard.widgets.inputs import moment_input, name_input
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.names import DEFAULT_FARM, UNSPECIFIED, machine_name
from fleetready.importing.entry import add_records, amend_record
from fleetready.reporting.text import fleet_sentences

_MOST_OPEN_SHOWN = 25


def report_and_close(view: View) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _open_repairs(view)
    with right:
        _report_breakdown(view)


def _report_breakdown(view: View) -> None:
    data = view.study.data
    heading("Report a breakdown")
    # New keys empty the controls once a report is saved; after a refusal, what was typed stays.
    key = f"report {st.session_state.setdefault('reports saved', 0)}"
    with st.container(border=True):
        farm = view.study.selection.farm or next(iter(data.farms), DEFAULT_FARM)
        if len(data.farms) != 1 and not view.study.selection.farm:
            farm = name_input("On which farm", data.farms or [farm], "report farm", index=0) or ""
        machine = name_input(
            "Machine", list(data.machines.machine[data.machines.farm == farm]), f"{key} {farm}"
        )
        components = [name for name in data.components if name != UNSPECIFIED]
        component = name_input("Component, if known", components, f"{key} part")
        start = moment_input("Stopped", f"{key} start")
        aside("Leave both empty if it has only just stopped.")
        note = st.text_input("What happened", key=f"{key} note")
        if st.button("Report it", type="primary", disabled=not (view.can_edit and farm)):
            row = {"farm": farm, "machine": machine, "component": component, "note": note}
            with saving(f"Reported: {machine_name(farm, machine or '')} is down."):
                rows = [row | {"start": start or _now(), "still_down": True}]
                if not add_records(view.workspace, rows, f"Reported a breakdown of {machine}").added:
                    raise FleetError("That breakdown is already in the log.")
                st.session_state["reports saved"] += 1


def _open_repairs(view: View) -> None:
    stops = down_now(view.study.seen)
    heading("Open repairs")
    if stops.empty:
        say("Nothing is down.")
    for stop in stops.head(_MOST_OPEN_SHOWN).itertuples():
        with st.container(border=True):
            say(fleet_sentences.down_since(stop))
            with st.container(horizontal=True):
                is_now = st.button("Running again now", key=f"close {stop.id}", disabled=not view.can_edit)
                with (
                    st.popover("Earlier", disabled=not view.can_edit),
                    st.form(f"at {stop.id}", border=False),
                ):
                    earlier = moment_input("Running again", f"end {stop.id}")
                    is_earlier = st.form_submit_button("Close the repair")
            if is_now or is_earlier:
                with saving(f"Closed: {fleet_sentences.flag_title(stop)}."):
                    if not (end := _now() if is_now else earlier):
                        raise FleetError("Give the day, the time, or both.")
                    amend_record(view.workspace, stop.id, {"end": end}, f"Closed a repair of {stop.machine}")
    if (more := len(stops) - _MOST_OPEN_SHOWN) > 0:
        say(f"{more:,} more are open. Choose one farm, or find them among the records.")


def _now() -> datetime:
    return datetime.now().replace(microsecond=0)
