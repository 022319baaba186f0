"""Reporting a breakdown and closing a repair, in a few taps."""

from typing import Any

import streamlit as st

from fleetready.analysis.availability.repair_times import down_now
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.inputs import moment_input, name_input
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message, tr
from fleetready.domain.names import DEFAULT_FARM, UNSPECIFIED, machine_name
from fleetready.domain.phrases import fixed
from fleetready.importing.entry import add_records, amend_record
from fleetready.reporting.text import repair_sentences
from fleetready.reporting.text.titles import part_on_machine

_MOST_OPEN_SHOWN = 25


def report_and_close(page: Page) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _open_repairs(page)
    with right:
        heading(Message("Report a breakdown"))
        with st.container(border=True, key="draft report"):
            report_breakdown(page, *_choose_machine(page))


def _choose_machine(page: Page) -> tuple[str, str | None]:
    data = page.study.data
    farm = page.study.selection.farm or next(iter(data.farms), DEFAULT_FARM)
    if len(data.farms) != 1 and not page.study.selection.farm:
        farm = name_input(Message("On which farm"), data.farms or [farm], "report farm", index=0) or ""
    known = list(data.machines.machine[(data.machines.farm == farm) & ~data.has_moved_on])
    return farm, name_input(Message("Machine"), known, f"{report_key()} {farm}")


def report_key() -> str:
    """New keys empty the controls once a report is saved; after a refusal, what was typed stays."""
    return f"report {st.session_state.setdefault('reports saved', 0)}"


def report_breakdown(page: Page, farm: str, machine: str | None) -> None:
    key, components = report_key(), [name for name in page.study.data.components if name != UNSPECIFIED]
    note = st.text_input(tr("What happened"), key=f"{key} note")
    component = name_input(Message("Component, if known"), components, f"{key} part")
    start = moment_input(Message("Stopped"), f"{key} start", today=page.now(farm).date())
    aside(Message("Leave the day and the time empty if it has only just stopped."))
    if st.button(tr("Report it"), type="primary", disabled=not (page.can_edit and farm)):
        row = {"farm": farm, "machine": machine, "component": component, "note": note}
        with saving(Message("Reported: {machine} is down.", machine=machine_name(farm, machine or ""))):
            rows = [row | {"start": start or page.now(farm), "still_down": True, "kind": "failure"}]
            if not add_records(
                page.workspace, rows, Message("Reported a breakdown of {machine}", machine=machine)
            ).added:
                raise FleetError(Message("That breakdown is already in the log."))
            st.session_state["reports saved"] += 1


def _open_repairs(page: Page) -> None:
    stops = down_now(page.study.timeline)
    heading(Message("Open repairs"))
    if stops.empty:
        say(Message("Nothing is down."))
    for stop in stops.head(_MOST_OPEN_SHOWN).itertuples():
        with st.container(border=True):
            say(repair_sentences.down_since(stop))
            close_repair(page, stop)
    if (more := len(stops) - _MOST_OPEN_SHOWN) > 0:
        say(
            Message(
                "{more} more are open. Choose one farm, or find them among the records.", more=fixed(more)
            )
        )


def close_repair(page: Page, stop: Any) -> None:
    """Offer to close one of the rows of `down_now`."""
    with st.container(horizontal=True, width="content"):
        is_now = st.button(
            tr("Running again now"), key=f"close {stop.id}", type="primary", disabled=not page.can_edit
        )
        with (
            st.popover(tr("It ran again earlier"), disabled=not page.can_edit),
            st.form(f"at {stop.id}", border=False),
        ):
            earlier = moment_input(
                Message("Running again"), f"end {stop.id}", today=page.now(stop.farm).date()
            )
            is_earlier = st.form_submit_button(tr("Close the repair"))
    if is_now or is_earlier:
        with saving(Message("Closed: {part}.", part=part_on_machine(stop))):
            if not (end := page.now(stop.farm) if is_now else earlier):
                raise FleetError(Message("Give the day, the time, or both."))
            amend_record(
                page.workspace,
                stop.id,
                {"end": end},
                Message("Closed a repair of {machine}", machine=stop.machine),
            )
