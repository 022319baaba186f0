"""The calendar of coming service visits, and the form that marks one as done."""

from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from fleetready.api.calendars import gone_visits, plan_calendar
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.doubts import doubt_on_reading
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose, number_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, how_computed, lead, notice, say
from fleetready.domain.data.subjects import Subject
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.names import machine_name
from fleetready.domain.text.phrases import day, listing
from fleetready.domain.units.time import to_day
from fleetready.importing.entry import add_records
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.planning.service.punctuality import punctuality
from fleetready.planning.service.visits import Plan, done_records, service_plan
from fleetready.reporting.charts import service_charts
from fleetready.reporting.files.plan_files import plan_workbook
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.plans import plan_sentences
from fleetready.store.bookkeeping.sent_visits import sent_visits

_MOST_OFFERED = 200


def show_calendar(page: Page) -> None:
    study = page.study
    if study.data.tables["tasks"].empty:
        lead(Message("There are no service tasks yet."))
        say(
            Message(
                "With the manual's tasks and intervals, this page shows which machine is due for what, and "
                "when. Type them under “Tasks”, or upload them as a file."
            )
        )
        link("upload", Message("Upload a file"), "upload_file")
        _offer_to_cancel(page)
        return
    plan, offers = service_plan(study), interval_changes(study)
    lead(plan_sentences.plan_summary(plan.visits))
    if len(plan.visits):
        show_chart(service_charts.visit_timeline(plan.visits, pd.Timestamp(to_day(study.now))))
    say(plan_sentences.done_on_time(punctuality(study)))
    notes = list(map(tell, plan.notes))
    if changes := int(offers.is_change.sum()):
        notes.append(
            Plural(
                "The data suggest another interval for {count} task: see “Changes to accept”.",
                "The data suggest another interval for {count} tasks: see “Changes to accept”.",
                changes,
            )
        )
    if len(unmeasured := offers.to_measure.dropna().unique()):
        notes.append(
            Message(
                "Measure {parameters} at each visit: there are too few readings for an interval.",
                parameters=listing(unmeasured),
            )
        )
    notice(notes)
    if plan.visits.empty:
        link("settings", Message("Add machines to the register"), "add", view="Machines")
        _offer_to_cancel(page)
        return
    with st.container(horizontal=True):
        download(
            Message("Plan as XLSX"), "service plan.xlsx", partial(plan_workbook, plan.visits, page.source)
        )
        _offer_calendar(page, Message("Calendar (iCalendar)"))
    show_table(plan.visits, "visits", ["date", "status", "farm", "machine", "tasks", "note"])
    if page.can_edit:
        _mark_done(page, plan)
    how_computed(explanations.PLAN)


class _Visit(NamedTuple):
    farm: str
    machine: str
    date: pd.Timestamp
    tasks: str

    @property
    def title(self) -> Text:
        machine = machine_name(self.farm, self.machine)
        return Message("{machine}, {date}: {tasks}", machine=machine, date=day(self.date), tasks=self.tasks)


def _mark_done(page: Page, plan: Plan) -> None:
    heading(Message("Mark a visit done"))
    visits = plan.visits.drop_duplicates(["farm", "machine", "tasks"]).head(_MOST_OFFERED)
    places = {_Visit(*cells): place for place, *cells in visits[list(_Visit._fields)].itertuples()}
    today, key = page.now(page.study.selection.farm).date(), draft_key("visit")
    with st.form(key):
        visit = _choose_visit(list(places), f"{key} {page.workspace.path} {page.study.selection}")
        with st.container(horizontal=True):
            when = st.date_input(tr("Done on"), today, max_value=today, format="YYYY-MM-DD", width=HALF_PHONE)
            stopped = number_input(
                Message("Hours stopped"), None, f"{key} stopped", 0, placeholder=tr("As planned")
            )
            meter = number_input(Message("Meter"), None, f"{key} meter", 0)
        doubt = (
            doubt_on_reading(page.study, Subject(visit.farm, visit.machine), meter, when) if visit else None
        )
        if save_button(tr("Mark it done"), "visit", doubt=doubt, in_form=True, type="primary"):
            with saving():
                if not visit:
                    raise FleetError(
                        Message("The visit that was chosen is no longer waiting. Choose another.")
                    )
                description = Message(
                    "Recorded the service of {machine} on {date}: {tasks}",
                    machine=machine_name(visit.farm, visit.machine),
                    date=day(when),
                    tasks=visit.tasks,
                )
                add_records(
                    page.workspace, done_records(plan, places[visit], when, stopped, meter), description
                )


def _choose_visit(visits: list[_Visit], form: str) -> _Visit | None:
    """Draw a select box of coming service visits, and return the chosen one.

    If the list changes, a new box is drawn, set to the visit chosen before, or empty if that visit is gone.
    """
    state, key = st.session_state, f"{form} {hash(tuple(visits))}"
    last_key, index = state.get("visit box", ("", 0))
    if not (last_key.startswith(form) and last_key in state):
        index = 0
    elif last_key != key:
        index = visits.index(state[last_key]) if state[last_key] in visits else None
    state["visit box"] = (key, index)
    return choose(Message("Visit"), visits, key, lambda visit: visit.title, index=index, width="stretch")


def _offer_calendar(page: Page, title: Text) -> None:
    download(
        title, "service plan.ics", partial(plan_calendar, page.workspace, page.study, source=page.source)
    )


def _offer_to_cancel(page: Page) -> None:
    if gone_visits(page.workspace, page.study, sent_visits(page.workspace)):
        _offer_calendar(page, Message("Calendar that cancels the earlier visits"))
