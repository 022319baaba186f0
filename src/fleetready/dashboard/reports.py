"""Reporting a breakdown and closing a repair, in a few taps."""

from datetime import datetime
from typing import Any

import streamlit as st

from fleetready.analysis.repair_times import down_now
from fleetready.dashboard.frame import View, saving
from fleetready.dashboard.text import heading, say
from fleetready.errors import FleetError
from fleetready.importing.entry import add_records, amend_record
from fleetready.names import DEFAULT_FARM, UNSPECIFIED, machine_name
from fleetready.reporting import sentences
from fleetready.wording import day, hours

_MOST_OPEN_SHOWN = 25


def report_and_close(view: View) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _open_repairs(view)
    with right:
        _report_breakdown(view)


def _report_breakdown(view: View) -> None:
    data, chosen_farm = view.study.data, view.study.selection.farm
    heading("Report a breakdown")
    farms = [chosen_farm] if chosen_farm else data.farms or [DEFAULT_FARM]
    farm = (
        farms[0]
        if len(farms) == 1 and data.farms
        else st.selectbox("On which farm", farms, accept_new_options=True, width=340)
    )
    with st.form("breakdown", clear_on_submit=True):
        more: dict[str, Any] = {
            "index": None,
            "accept_new_options": True,
            "placeholder": "Choose, or type a new one",
        }
        machine = st.selectbox("Machine", list(data.machines.machine[data.machines.farm == farm]), **more)
        component = st.selectbox(
            "Component, if known", [name for name in data.components if name != UNSPECIFIED], **more
        )
        start = st.datetime_input("Stopped at (leave empty for now)", None, format="YYYY-MM-DD")
        note = st.text_input("What happened")
        if st.form_submit_button("Report it", type="primary", disabled=not view.can_edit):
            row = {
                "farm": farm,
                "machine": machine,
                "component": component,
                "start": start or _now(),
                "note": note,
                "still_down": True,
            }
            with saving(f"Reported: {machine_name(farm, machine or '')} is down."):
                if not add_records(view.workspace, [row], f"Reported a breakdown of {machine}").added:
                    raise FleetError("That breakdown is already in the log.")


def _open_repairs(view: View) -> None:
    stops = down_now(view.study.seen)
    heading("Open repairs")
    if stops.empty:
        say("Nothing is down.")
    for stop in stops.head(_MOST_OPEN_SHOWN).itertuples():
        with st.container(border=True):
            say(
                f"{sentences.flag_title(stop)}: down since {day(stop.start)} {stop.start:%H:%M}, "
                f"{hours(stop.down_hours)}."
            )
            with st.container(horizontal=True):
                end = (
                    _now()
                    if st.button("Running again now", key=f"close {stop.id}", disabled=not view.can_edit)
                    else None
                )
                with (
                    st.popover("Earlier", disabled=not view.can_edit),
                    st.form(f"close at {stop.id}", border=False),
                ):
                    moment = st.datetime_input("Running again at", format="YYYY-MM-DD")
                    end = moment if st.form_submit_button("Close the repair") else end
            if end:
                with saving(f"Closed: {sentences.flag_title(stop)}."):
                    amend_record(view.workspace, stop.id, {"end": end}, f"Closed a repair of {stop.machine}")
    if len(stops) > _MOST_OPEN_SHOWN:
        say(
            f"{len(stops) - _MOST_OPEN_SHOWN:,} more are open. Choose one farm, or find them among "
            "the records."
        )


def _now() -> datetime:
    return datetime.now().replace(microsecond=0)
