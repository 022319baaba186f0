"""The forms on a machine's page for entering a meter reading and for moving the machine to another farm."""

from datetime import date

import streamlit as st

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.doubts import doubt_on_reading
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose, moment_input, name_input, number_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import aside, say
from fleetready.domain.data.subjects import Subject
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import exact
from fleetready.domain.units.ages import UNIT_TITLES, UNITS
from fleetready.importing.entry import add_records
from fleetready.store.entries.moves import move_machine


def enter_reading(page: Page, subject: Subject, place: int) -> None:
    known = page.study.data.machines.meter_unit.fillna("hours")[place]
    aside(Message("Leave the day empty for a reading taken now."))
    with st.form(key := f"{draft_key('reading')} {subject}", border=False):
        with st.container(horizontal=True):
            shown = number_input(Message("Meter"), None, key, 0)
            unit = choose(
                Message("Meter counts"),
                UNITS,
                f"{key} unit",
                UNIT_TITLES.__getitem__,
                index=UNITS.index(known),
                width=HALF_PHONE,
            )
        when = moment_input(Message("Read on"), key, today=page.now(subject.farm).date())
        doubt = doubt_on_reading(page.study, subject, shown, when or page.now(subject.farm), unit)
        if save_button(tr("Save the reading"), "reading", subject, doubt=doubt, in_form=True):
            with saving():
                if shown is None:
                    raise FleetError(Message("Give what the meter shows."))
                row: dict[str, object] = {
                    "farm": subject.farm,
                    "machine": subject.machine,
                    "kind": "planned",
                    "still_down": False,
                }
                row |= {"start": when or page.now(subject.farm), "meter": shown, "meter_unit": unit}
                add_records(
                    page.workspace,
                    [row],
                    Message(
                        "Read the meter of {machine}: {value}",
                        machine=subject.machine,
                        value=exact(shown, 12),
                    ),
                )


def move_to_another_farm(page: Page, subject: Subject) -> None:
    others, today = (
        [farm for farm in page.study.data.farms if farm != subject.farm],
        page.now(subject.farm).date(),
    )
    say(Message("It keeps its history and its parts' ages, and each farm answers for its own time."))
    with st.container(key=(key := f"draft {draft_key('move')} {subject}"), width=420):
        farm = name_input(Message("To which farm"), others, f"{key} farm")
        first_day = st.date_input(
            tr("First day there"), today, date(EARLIEST_YEAR, 1, 1), today, format="YYYY-MM-DD"
        )
        name = st.text_input(tr("Its name there"), subject.machine)
        if save_button(tr("Move it"), "move", subject, type="primary"):
            with saving():
                move_machine(
                    page.workspace, (subject.farm, subject.machine or ""), farm or "", first_day, name
                )
