"""The calendar and the tasks on the Service plan page."""

from datetime import date
from functools import partial

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.page import View, link, saving
from fleetready.dashboard.widgets.display import download, show_chart
from fleetready.dashboard.widgets.editors import edit_table
from fleetready.dashboard.widgets.inputs import HALF_PHONE, choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, heading, how_computed, lead, notice, say
from fleetready.domain.kinds import KINDS
from fleetready.domain.names import machine_name
from fleetready.domain.records import to_day
from fleetready.domain.wording import count, day, hours, listing, number, percent
from fleetready.importing.entry import add_records
from fleetready.planning.service.assignments import tasks_in_force
from fleetready.planning.service.interval_changes import proposals
from fleetready.planning.service.visits import Plan, done_records, service_plan
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.files.plan_files import PLAN_FORMATS, plan_bytes
from fleetready.reporting.tables.glossary import plain_rows
from fleetready.reporting.text import explanations, plan_sentences
from fleetready.store.settings import accept_interval

_MOST_OFFERED = 200
_FORMAT_TITLES = {"xlsx": "Plan as XLSX", "ics": "Calendar (iCalendar)"}


def calendar(view: View) -> None:
    study = view.study
    if study.data.tables["tasks"].empty:
        lead("There are no service tasks yet.")
        say("Type the manual's tasks and intervals under “Tasks”, or upload them as a file.")
        link("upload", "Upload a file", "upload_file")
        return
    plan, offers = service_plan(study), proposals(study)
    lead(plan_sentences.plan_summary(plan.visits))
    notes = list(plan.notes)
    if changes := int(offers.is_change.sum()):
        notes.append(
            f"The data suggest another interval for {count(changes, 'task')}: see “Changes to accept”."
        )
    if len(unmeasured := offers.to_measure.dropna().unique()):
        notes.append(
            f"Measure {listing(unmeasured)} at each visit: there are too few readings for an interval."
        )
    notice(notes)
    if plan.visits.empty:
        link("settings", "Add machines to the register", "add", view="Machines")
        return
    with st.container(horizontal=True):
        for ending in PLAN_FORMATS:
            download(
                _FORMAT_TITLES[ending],
                f"service plan.{ending}",
                partial(plan_bytes, plan.visits, ending, study.now, view.source),
            )
    show_chart(plan_charts.visit_timeline(plan.visits, pd.Timestamp(to_day(study.now))))
    show_table(plan.visits, "visits", "date status farm machine tasks note")
    if view.can_edit:
        _mark_done(view, plan)
    how_computed(explanations.PLAN)


def _mark_done(view: View, plan: Plan) -> None:
    heading("Mark a visit done")
    visits = plan.visits.drop_duplicates(["farm", "machine", "tasks"]).head(_MOST_OFFERED)
    names = {
        row.Index: f"{machine_name(row.farm, row.machine)}, {day(row.date)}: {row.tasks}"
        for row in visits.itertuples()
    }
    with st.form(f"done {view.workspace.revision()}"):
        visit = choose("Visit", list(names), "visit done", names.__getitem__, width="stretch")
        with st.container(horizontal=True):
            when = st.date_input("Done on", max_value=date.today(), format="YYYY-MM-DD", width=HALF_PHONE)
            stopped = st.number_input(
                "Hours stopped", 0.0, value=None, placeholder="As planned", width=HALF_PHONE
            )
            meter = st.number_input("Hour meter", 0.0, value=None, format="%g", width=HALF_PHONE)
        if st.form_submit_button("Mark it done", type="primary"):
            with saving(f"Recorded as planned work on {visits.machine[visit]}: {visits.tasks[visit]}."):
                add_records(
                    view.workspace,
                    done_records(plan, visit, when, stopped, meter),
                    f"Marked a visit to {visits.machine[visit]} done",
                )


def changes(view: View) -> None:
    view.note_if_read_only()
    offers = proposals(view.study)
    waiting = offers[offers.is_change.astype(bool)]
    lead(
        f"The data suggest another interval for {count(len(waiting), 'task')}."
        if len(waiting)
        else "The data call for no change of interval."
    )
    for place, offer in enumerate(plain_rows(waiting)):
        with st.container(border=True):
            old = (
                f"every {hours(offer['hours_in_force'])}"
                if offer["hours_in_force"]
                else "no interval in hours"
            )
            heading(f"{_title(offer)}: from {old} to every {hours(offer['new_hours'])}")
            gains = [
                f"{text} goes from {write(offer[name])} to {write(offer[f'new_{name}'])}."
                for name, text, write in (
                    ("availability", "Availability", percent),
                    ("cost_per_hour", "The cost of an hour", number),
                    ("distance", "The distance from the ideal", number),
                )
                if offer[name] is not None
            ]
            say(" ".join(gains) or offer["advice"])
            if st.button("Accept", key=f"accept {place}", type="primary", disabled=not view.can_edit):
                with saving(f"{offer['task']} is now due every {hours(offer['new_hours'])}."):
                    accept_interval(view.workspace, offer, offer["new_hours"])
    for offer in plain_rows(offers[~offers.is_change.astype(bool)]):
        say(
            f"{_title(offer)}. "
            + ("The interval in force agrees with the data." if offer["new_hours"] else offer["advice"])
        )
    tasks = tasks_in_force(view.study.data)
    for place, task in enumerate(plain_rows(tasks[tasks.accepted_hours.notna()])):
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = st.button("Back to the manual's", key=f"revert {place}", disabled=not view.can_edit)
            say(f"{_title(task)}: every {hours(task['accepted_hours'])}, as accepted.")
        if is_asked:
            with saving(f"{task['task']} follows the manual again."):
                accept_interval(view.workspace, task, None)
    aside(
        "A task is checked against the data if it names a parameter and its limit, or a component "
        "that it replaces."
    )


def _title(task: dict[str, str]) -> str:
    scope = [task[name] for name in ("model", "farm", "machine") if task[name]]
    return f"{task['task']} ({', '.join(scope)})" if scope else task["task"]


def tasks(view: View) -> None:
    say("Start from the manual. A task with no model, farm or machine is for every machine.")
    edit_table(view, KINDS["tasks"])
