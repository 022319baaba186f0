"""The Settings page: target availability, seasons and working hours, machines, parts, messages and more."""

import streamlit as st

from fleetready.api.setup import list_proposals
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.views.settings.backups import back_up_and_restore
from fleetready.dashboard.views.settings.calendar import edit_seasons, edit_time_zone, edit_working_hours
from fleetready.dashboard.views.settings.farms import farm_choice
from fleetready.dashboard.views.settings.messages import show_messages
from fleetready.dashboard.views.settings.registers import edit_machines, edit_parts
from fleetready.dashboard.views.settings.water import edit_water
from fleetready.dashboard.widgets.inputs import choose, number_input, target_input
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import (
    in_quotes,
    labelled,
    listing,
    paragraph,
    round_percent,
    within_sentence,
)
from fleetready.importing.rereading import undo
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text.titles import CODE_TITLES, PROPOSAL_TITLES
from fleetready.store.entries import settings

_ALL_MODELS = Message("All models")


def show() -> None:
    page = open_page(["farm"])
    page.note_if_read_only()
    data = page.study.data
    sections = {
        Message("Target"): _target,
        Message("Seasons"): edit_seasons,
        Message("Machines"): edit_machines,
        Message("Parts"): edit_parts,
        Message("Money"): _money,
        Message("Messages"): show_messages,
        **({Message("Water"): edit_water} if data.may_irrigate else {}),
    }
    seldom = {
        Message("Working hours"): edit_working_hours,
        Message("Time zone"): edit_time_zone,
        Message("From the log"): _from_the_log,
        Message("Backup"): back_up_and_restore,
    }
    choose_section(sections | seldom, folded=len(seldom))(page)


def _target(page: Page) -> None:
    say(
        Message(
            "The availability that each machine should reach. It sets the repair budgets and the allowed "
            "repair times. A model's own target wins over a farm's."
        )
    )
    data = page.study.data
    with st.form("target", width=340):
        chosen = target_input(data.target, "target")
        farm = (
            farm_choice(page, "target farm") if len(data.farms) > 1 or page.workspace.access.farms else None
        )
        model = (
            choose(
                Message("Model"),
                [None, *data.models],
                "target model",
                lambda name: name or _ALL_MODELS,
                width=220,
            )
            if data.models
            else None
        )
        if save_button(
            tr("Save the target"), "target", in_form=True, type="primary", disabled=not page.can_edit
        ):
            with saving():
                settings.set_target(page.workspace, chosen, farm, model)
    for row in plain_rows(data.tables["targets"]):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            is_asked = save_button(
                tr("Remove"), "remove target", row["farm"], row["model"], disabled=not page.can_edit
            )
            say(labelled(paragraph(row["farm"], row["model"], separator=", "), round_percent(row["target"])))
        if is_asked:
            with saving():
                settings.remove_target(page.workspace, row["farm"], row["model"])


def _money(page: Page) -> None:
    say(
        Message(
            "Every sum shows this currency. With a value set on an hour of downtime, actions are also given "
            "in money."
        )
    )
    stored = page.study.data.settings
    with st.form("money", width=340):
        currency = st.text_input(
            tr("Currency"), stored.get("currency", ""), placeholder=tr("such as EUR or $")
        )
        value = number_input(
            Message("What an hour of downtime costs"), stored.get("hour_value"), "hour value", 0, width=340
        )
        if save_button(tr("Save"), "money", in_form=True, type="primary", disabled=not page.can_edit):
            with saving():
                settings.set_money(page.workspace, currency, value or 0)


def _from_the_log(page: Page) -> None:
    found = list_proposals(page.workspace, page.study) if page.workspace.access.farms is None else None
    if found is None or found.empty:
        say(
            Message("The log suggests nothing.") if found is not None else Message("This concerns all farms.")
        )
        return
    for row in plain_rows(found):
        name, state = row["proposal"], row["state"]
        with st.container(border=True, gap="xsmall"):
            heading(labelled(PROPOSAL_TITLES[name], CODE_TITLES["state"][state]))
            say(paragraph(row["description"], row["effect"]))
            if state == "waiting":
                link("readiness", Message("Answer it on Readiness"), "lightbulb")
                continue
            together = found.proposal[(found.import_id == row["import_id"]).fillna(False)]
            if len(together) > 1:
                titles = listing((within_sentence(PROPOSAL_TITLES[each]) for each in together), len(together))
                aside(
                    Message(
                        "These were answered together, and are taken back together: {proposals}.",
                        proposals=titles,
                    )
                )
            if save_button(
                tr("Take the answer back"),
                "answer",
                name,
                icon=":material/undo:",
                disabled=not page.can_edit,
            ):
                with saving(
                    Message(
                        "The answer on {proposal} is taken back.", proposal=in_quotes(PROPOSAL_TITLES[name])
                    )
                ):
                    undo(page.workspace, row["import_id"])
