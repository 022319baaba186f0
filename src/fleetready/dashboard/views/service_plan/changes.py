"""The service intervals that the data suggest, with buttons to accept them or go back to the manual's."""

import streamlit as st

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.text import aside, heading, lead, say
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.phrases import hours, number, paragraph, percent
from fleetready.domain.units.ages import UNIT_SIGNS, age, factor
from fleetready.domain.units.money import money
from fleetready.planning.service.assignments import TASK_KEY, tasks_in_force
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.reporting.tables.cells import plain_rows
from fleetready.store.entries.settings import accept_interval

_GAINS = (
    ("availability", percent, Message("Availability goes from {old} to {new}.")),
    ("cost_per_unit", money, Message("The cost per {unit} goes from {old} to {new}.")),
    ("distance", number, Message("The distance from the ideal goes from {old} to {new}.")),
)


def show_suggested_intervals(page: Page) -> None:
    if page.study.data.tables["tasks"].empty:
        lead(Message("There are no service tasks yet."))
        say(
            Message(
                "Type them under “Tasks”. This page then shows the intervals that your data would change."
            )
        )
        return
    page.note_if_read_only()
    offers = interval_changes(page.study)
    waiting = offers[offers.is_change.astype(bool)]
    lead(
        Plural(
            "The data suggest another interval for {count} task.",
            "The data suggest another interval for {count} tasks.",
            len(waiting),
        )
        if len(waiting)
        else Message("The data call for no change of interval.")
    )
    for offer in plain_rows(waiting):
        with st.container(border=True):
            title, unit = _title(offer), offer["age_unit"]
            new = age(offer["new_hours"], unit)
            if offer["hours_in_force"]:
                heading(
                    Message(
                        "{task}: from every {old} to every {new}",
                        task=title,
                        old=age(offer["hours_in_force"], unit),
                        new=new,
                    )
                )
            else:
                heading(Message("{task}: from no such interval to every {new}", task=title, new=new))
            gains = [
                sentence.filled(
                    old=write(offer[name]), new=write(offer[f"new_{name}"]), unit=UNIT_SIGNS[unit]
                )
                for name, write, sentence in _GAINS
                if offer[name] is not None
            ]
            say(paragraph(*gains) if gains else offer["advice"])
            if save_button(tr("Accept"), "accept", *_key(offer), type="primary", disabled=not page.can_edit):
                with saving(
                    Message(
                        "{task} is now due every {new_hours}.",
                        task=offer["task"],
                        new_hours=new,
                    )
                ):
                    accept_interval(page.workspace, offer, offer["new_hours"], unit)
    for offer in plain_rows(offers[~offers.is_change.astype(bool)]):
        say(
            paragraph(
                Message("{task}.", task=_title(offer)),
                Message("The interval in force agrees with the data.")
                if offer["new_hours"]
                else offer["advice"],
            )
        )
    show_accepted(page)
    aside(
        Message(
            "A task is checked against the data if it names a parameter and its limit, or a component "
            "that it replaces."
        )
    )


def show_accepted(page: Page) -> None:
    """List the service tasks for which the user accepted a suggested interval in place of the manual's.

    Each has a button to go back to the manual's interval.
    """
    tasks = tasks_in_force(page.study.data)
    unit = page.study.distance.unit if page.study.distance else "km"
    for task in plain_rows(tasks[tasks.accepted_hours.notna() | tasks.accepted_km.notna()]):
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = save_button(
                tr("Back to the manual's"), "revert", *_key(task), disabled=not page.can_edit
            )
            say(
                Message(
                    "{task}: every {accepted_hours}, as accepted, until you type another interval.",
                    task=_title(task),
                    accepted_hours=hours(task["accepted_hours"])
                    if task["accepted_hours"]
                    else age(task["accepted_km"] * factor("km", unit), unit),
                )
            )
        if is_asked:
            with saving(Message("{task} follows the manual again.", task=task["task"])):
                accept_interval(page.workspace, task, None)


def _key(task: dict[str, str]) -> list[str]:
    return [task[name] for name in TASK_KEY]


def _title(task: dict[str, str]) -> Text:
    scope = [task[name] for name in ("model", "farm", "machine") if task[name]]
    return (
        Message("{task} ({machines})", task=task["task"], machines=", ".join(scope))
        if scope
        else task["task"]
    )
