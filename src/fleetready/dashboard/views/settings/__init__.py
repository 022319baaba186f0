"""The target, the calendar, and what is known of machines and parts."""

import tempfile
from datetime import date
from pathlib import Path

import streamlit as st

from fleetready.api.setup import list_proposals
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.views.settings.calendar import edit_seasons, edit_time_zone, edit_working_hours
from fleetready.dashboard.views.settings.farms import ALL_FARMS, farm_choice
from fleetready.dashboard.views.settings.registers import edit_machines, edit_parts
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import choose, target_input
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.messages import Message, tr
from fleetready.domain.phrases import (
    labelled,
    listing,
    paragraph,
    round_percent,
    within_sentence,
)
from fleetready.importing.rereading import undo
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text.titles import CODE_TITLES, PROPOSAL_TITLES
from fleetready.store import settings
from fleetready.store.backups import back_up

_ALL_MODELS = Message("All models")


def show() -> None:
    page = open_page(["farm"])
    page.note_if_read_only()
    sections = {
        Message("Target"): _target,
        Message("Money"): _money,
        Message("Seasons"): edit_seasons,
        Message("Working hours"): edit_working_hours,
        Message("Time zone"): edit_time_zone,
        Message("Machines"): edit_machines,
        Message("Parts"): edit_parts,
        Message("From the log"): _from_the_log,
        Message("Backup"): _backup,
    }
    choose_section(sections)(page)


def _target(page: Page) -> None:
    say(
        Message(
            "The availability that each machine should reach. It sets the repair budgets and the allowed "
            "repair times. A model's own target wins over a farm's."
        )
    )
    data = page.study.data
    with st.form("target", width=340):
        chosen = target_input(data.target)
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
        if st.form_submit_button(tr("Save the target"), type="primary", disabled=not page.can_edit):
            whose = listing([farm or ALL_FARMS, model or _ALL_MODELS])
            with saving(
                Message("The target is {target} for: {whose}.", target=round_percent(chosen), whose=whose)
            ):
                settings.set_target(page.workspace, chosen, farm, model)
    for place, row in enumerate(plain_rows(data.tables["targets"])):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            is_asked = st.button(tr("Remove"), key=f"remove target {place}", disabled=not page.can_edit)
            say(labelled(paragraph(row["farm"], row["model"], separator=", "), round_percent(row["target"])))
        if is_asked:
            with saving(Message("The target is removed.")):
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
        value = st.number_input(
            tr("What an hour of downtime costs"),
            0.0,
            value=float(stored.get("hour_value", 0)) or None,
            step=10.0,
            format="%g",
        )
        if st.form_submit_button(tr("Save"), type="primary", disabled=not page.can_edit):
            with saving(Message("The currency and the value of an hour are saved.")):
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
            if st.button(
                tr("Take the answer back"),
                key=f"undo {name}",
                icon=":material/undo:",
                disabled=not page.can_edit,
            ):
                with saving(Message("The answer is taken back.")):
                    undo(page.workspace, row["import_id"])


def _backup(page: Page) -> None:
    workspace = page.workspace
    say(Message("One file with everything in the workspace. To bring it back, run: fleetready restore FILE"))

    def content() -> bytes:
        with tempfile.TemporaryDirectory(prefix="fleetready-") as folder:
            back_up(workspace, path := Path(folder) / "backup")
            return path.read_bytes()

    if not workspace.access.edits_everything:
        aside(Message("A backup is of your own workspace, and takes an editor of all farms."))
    elif workspace.path.exists():
        download(Message("Download a backup"), f"fleetready {date.today()}.backup", content)
    else:
        aside(Message("There is nothing to back up yet."))
