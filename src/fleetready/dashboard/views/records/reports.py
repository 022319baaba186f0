"""The forms for reporting a breakdown and for closing an open repair."""

from datetime import date
from typing import Any

import streamlit as st

from fleetready.analysis.availability.repair_times import down_now
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.doubts import doubt_on_closing, doubt_on_report, unconfirmed_open_repairs
from fleetready.dashboard.widgets.inputs import moment_input, name_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.data.subjects import Subject, rows_about
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.names import DEFAULT_FARM, UNSPECIFIED, machine_name
from fleetready.domain.text.phrases import day, fixed, moment
from fleetready.domain.units.time import to_seconds
from fleetready.importing.entry import add_records, amend_record
from fleetready.planning.status import fleet_status
from fleetready.reporting.text.fleet import repair_sentences
from fleetready.reporting.text.titles import part_on_machine, repair_title
from fleetready.store.tables import Row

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
    in_service = fleet_status(page.study.whole).machines
    known = list(in_service.machine[in_service.farm == farm])
    return farm, name_input(Message("Machine"), known, f"{draft_key('report')} {farm}")


def report_breakdown(page: Page, farm: str, machine: str | None) -> None:
    key, now = draft_key("report"), page.now(farm)
    components = [name for name in page.study.data.components if name != UNSPECIFIED]
    note = st.text_input(tr("What happened"), key=f"{key} note")
    component = name_input(Message("Component, if known"), components, f"{key} part")
    start, end = moment_input(Message("Stopped"), f"{key} start", today=now.date()), None
    if start:
        end = moment_input(Message("Running again"), f"{key} end", today=now.date())
    aside(
        Message("Leave “Running again” empty if it is still down.")
        if start
        else Message("Leave the day and the time empty if it has only just stopped.")
    )
    subject = Subject(farm, machine or "", component or UNSPECIFIED)
    doubt = doubt_on_report(page.study.whole, subject, start or now, is_open=not end)
    still_down = _ask_if_still_down(page, subject, start or now, key)
    can_report = page.can_edit and farm
    if save_button(tr("Report it"), "report", doubt=doubt, type="primary", disabled=not can_report):
        row = {"farm": farm, "machine": machine, "component": component, "note": note, "kind": "failure"}
        row_times = {"start": start or now, "end": end, "still_down": not end}
        description = Message(
            "Reported a breakdown: {part}, {date}", part=part_on_machine(subject), date=day(start or now)
        )
        is_down = Message("Reported: {machine} is down.", machine=machine_name(farm, machine or ""))
        with saving(None if end else is_down):
            add_records(page.workspace, [row | row_times], description, still_down)


def _ask_if_still_down(page: Page, subject: Subject, start: date, key: str) -> list[Row]:
    """Ask whether each repair that an uploaded file left open on a machine is still going on.

    Return an `open_repairs` row for each that is. Without that row, a newly reported breakdown would be taken
    to end the repair.
    """
    return [
        {"farm": subject.farm, "machine": subject.machine, "start": since, "still_down": True}
        for since in unconfirmed_open_repairs(page.study, subject, to_seconds(start))
        if st.checkbox(
            tr("The repair that has been open since {start} is still going on", start=moment(since)),
            True,
            key=f"{key} {subject.farm} {subject.machine} {since}",
            help=tr("Otherwise its length counts as unknown."),
        )
    ]


def _open_repairs(page: Page) -> None:
    stops = down_now(page.study.timeline)
    if len(stops) and fleet_status(page.study).is_stale:  # the log cannot tell of the hours since it ended
        stops = stops.assign(down_hours=0)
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
    """Show the buttons that end the open repair `stop`, either now or at an earlier time."""
    now, is_locked = page.now(stop.farm), not page.can_edit
    with st.container(horizontal=True, width="content", gap="xsmall"):
        is_now = save_button(tr("Running again now"), "close", stop.id, type="primary", disabled=is_locked)
        with (
            st.popover(tr("Earlier"), disabled=is_locked, key=f"earlier {stop.id}"),
            st.form(f"at {stop.id}", border=False),
        ):
            earlier = moment_input(Message("Running again"), f"end {stop.id}", today=now.date())
            is_earlier = save_button(
                tr("Close the repair"),
                "close earlier",
                stop.id,
                doubt=doubt_on_closing(stop, earlier),
                in_form=True,
            )
    if is_now or is_earlier:
        description = Message("Closed {repair}", repair=repair_title(stop))
        is_one_of_several = (
            len(rows_about(down_now(page.study.whole.timeline), Subject(stop.farm, stop.machine))) > 1
        )
        still_down = Message("{change}. It is still down, since another repair is open.", change=description)
        with saving(still_down if is_one_of_several else None):
            if not (end := now if is_now else earlier):
                raise FleetError(Message("Give the day, the time, or both."))
            amend_record(page.workspace, stop.id, {"end": end}, description)
