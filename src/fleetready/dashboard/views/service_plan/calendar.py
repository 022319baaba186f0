"""The visits ahead, and marking one done."""

from functools import partial

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, how_computed, lead, notice, say
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.names import machine_name
from fleetready.domain.phrases import day, listing
from fleetready.domain.units import to_day
from fleetready.importing.entry import add_records
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.planning.service.punctuality import punctuality
from fleetready.planning.service.visits import Plan, done_records, service_plan
from fleetready.reporting.charts import service_charts
from fleetready.reporting.files.plan_files import PLAN_FORMATS, plan_bytes
from fleetready.reporting.text import explanations, plan_sentences
from fleetready.reporting.text.findings import tell

_MOST_OFFERED = 200
_FORMAT_TITLES = {"xlsx": Message("Plan as XLSX"), "ics": Message("Calendar (iCalendar)")}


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
        return
    with st.container(horizontal=True):
        for ending in PLAN_FORMATS:
            download(
                _FORMAT_TITLES[ending],
                f"service plan.{ending}",
                partial(plan_bytes, plan.visits, ending, study.now, page.source),
            )
    show_table(plan.visits, "visits", ["date", "status", "farm", "machine", "tasks", "note"])
    if page.can_edit:
        _mark_done(page, plan)
    how_computed(explanations.PLAN)


def _mark_done(page: Page, plan: Plan) -> None:
    heading(Message("Mark a visit done"))
    visits = plan.visits.drop_duplicates(["farm", "machine", "tasks"]).head(_MOST_OFFERED)
    names = {
        row.Index: Message(
            "{machine}, {date}: {tasks}",
            machine=machine_name(row.farm, row.machine),
            date=day(row.date),
            tasks=row.tasks,
        )
        for row in visits.itertuples()
    }
    with st.form(f"done {page.workspace.revision()}"):
        visit = choose(Message("Visit"), list(names), "visit done", names.__getitem__, width="stretch")
        with st.container(horizontal=True):
            when = st.date_input(
                tr("Done on"),
                page.now(page.study.selection.farm).date(),
                max_value=page.now(page.study.selection.farm).date(),
                format="YYYY-MM-DD",
                width=HALF_PHONE,
            )
            stopped = st.number_input(
                tr("Hours stopped"), 0.0, value=None, placeholder=tr("As planned"), width=HALF_PHONE
            )
            meter = st.number_input(tr("Meter"), 0.0, value=None, format="%g", width=HALF_PHONE)
        if st.form_submit_button(tr("Mark it done"), type="primary"):
            with saving(
                Message(
                    "Recorded as planned work on {machine}: {tasks}.",
                    machine=visits.machine[visit],
                    tasks=visits.tasks[visit],
                )
            ):
                add_records(
                    page.workspace,
                    done_records(plan, visit, when, stopped, meter),
                    Message("Marked a visit to {machine} done", machine=visits.machine[visit]),
                )
