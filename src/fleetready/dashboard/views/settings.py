"""The target, the calendar, and what is known of machines and parts."""

import tempfile
from datetime import date, time
from pathlib import Path

import streamlit as st

from fleetready.api.setup import list_proposals
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.inputs import choose, name_input, target_input
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, KINDS
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.names import DEFAULT_FARM, clean_name, name_key
from fleetready.domain.phrases import (
    labelled,
    listing,
    moment,
    paragraph,
    round_percent,
    weekday_name,
    within_sentence,
)
from fleetready.domain.zones import zone_names
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text.titles import CODE_TITLES, PROPOSAL_TITLES
from fleetready.store import settings
from fleetready.store.backups import back_up
from fleetready.store.changes import undo

_ALL_FARMS, _ALL_MODELS = Message("All farms"), Message("All models")
_USUAL_DAY_MINUTES = (8 * 60, 17 * 60)


def show() -> None:
    page = open_page(["farm"])
    page.note_if_read_only()
    sections = {
        Message("Target"): _target,
        Message("Money"): _money,
        Message("Seasons"): _seasons,
        Message("Working hours"): _working_hours,
        Message("Time zone"): _time_zone,
        Message("Machines"): _machines,
        Message("Parts"): _parts,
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
            _farm_choice(page, "target farm") if len(data.farms) > 1 or page.workspace.access.farms else None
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
            whose = listing([farm or _ALL_FARMS, model or _ALL_MODELS])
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


def _seasons(page: Page) -> None:
    say(
        Message(
            "Once a farm has seasons, only the time inside them counts. A farm's own season replaces the "
            "shared one of that name."
        )
    )
    stored = page.study.data.tables["seasons"].sort_values("first_day")
    if len(stored):
        show_grid(stored.assign(farm=stored.farm.fillna(str(_ALL_FARMS))))
    heading(Message("Add a season, or change its dates"))
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 10, 12, 31)
    with st.form("season"):
        with st.container(horizontal=True):
            name = st.text_input(
                tr("Name"), placeholder=tr("such as {year}", year=date.today().year), width=200
            )
            first, last = (
                st.date_input(str(text), None, *limits, format="YYYY-MM-DD", width=150)
                for text in (Message("First day"), Message("Last day"))
            )
            farm = _farm_choice(page, "season farm")
        if st.form_submit_button(tr("Save the season"), type="primary", disabled=not page.can_edit):
            with saving(Message("The season {name} is saved.", name=name)):
                if not (first and last):
                    raise FleetError(Message("A season needs a first day and a last day."))
                settings.add_season(page.workspace, name, first, last, farm)
    if len(stored) and page.can_edit:
        keys = [(row["season"], row["farm"]) for row in plain_rows(stored)]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose(
                Message("Remove a season"),
                keys,
                "remove season",
                lambda key: Message("{season} ({farm})", season=key[0], farm=key[1] or _ALL_FARMS),
                index=None,
            )
            is_asked = st.button(tr("Remove"), disabled=chosen is None)
        if is_asked:
            with saving(Message("The season {season} is removed.", season=chosen[0])):
                settings.remove_season(page.workspace, *chosen)


def _working_hours(page: Page) -> None:
    say(
        Message(
            "Outside working hours a machine counts neither as up nor as down. With no day ticked, "
            "machines work round the clock."
        )
    )
    farm = _farm_choice(page, "hours farm")
    stored = page.study.data.tables["working_hours"]
    own = stored[stored.farm == farm] if farm else stored[stored.farm.isna()]
    if farm and own.empty:
        aside(Message("This farm has no hours of its own, and follows those of all farms."))
    minutes = {row.weekday: (row.from_minute, row.to_minute % (24 * 60)) for row in own.itertuples()}
    week = {}
    with st.form(f"hours {farm} {minutes}", width=420):
        for weekday in range(7):
            name = str(weekday_name(weekday))
            start, end = (time(*divmod(minute, 60)) for minute in minutes.get(weekday, _USUAL_DAY_MINUTES))
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                is_worked = st.checkbox(name, weekday in minutes, width=70)
                times = [
                    st.time_input(text, value, label_visibility="collapsed", width=105)
                    for text, value in ((tr("{day} from", day=name), start), (tr("{day} to", day=name), end))
                ]
            if is_worked:
                week[weekday] = (times[0], times[1])
        if st.form_submit_button(tr("Save the hours"), type="primary", disabled=not page.can_edit):
            with saving(Message("The working hours are saved.")):
                settings.set_working_hours(page.workspace, week, farm)


def _time_zone(page: Page) -> None:
    say(
        Message(
            "With a time zone, “now” is the farm's own, and a repair across a change to or from summer time"
            " has its true length. With none, this computer's clock counts."
        )
    )
    farm = _farm_choice(page, "zone farm")
    names, own = [None, *zone_names()], page.study.data.zone_of(farm)
    with st.form(f"zone {farm} {own}", width=420):
        zone = choose(
            Message("Time zone"),
            names,
            f"zone of {farm}",
            lambda name: name or Message("None"),
            index=names.index(own),
        )
        if st.form_submit_button(tr("Save"), type="primary", disabled=not page.can_edit):
            with saving(Message("The time zone is saved.")):
                settings.set_time_zone(page.workspace, zone, farm)
    aside(Message("The time there is {now}.", now=moment(page.now(farm))))


def _machines(page: Page) -> None:
    say(
        Message(
            "A log names only the machines that failed. List the others too, or a farm looks worse than it "
            "is."
        )
    )
    data, farm = page.study.data, page.study.selection.farm
    if page.can_edit:
        _add_machines(page)
    machines = data.machines[~data.has_moved_on]
    edit_table(
        page.workspace, page.study, KINDS["machines"], machines[machines.farm == farm] if farm else machines
    )


def _add_machines(page: Page) -> None:
    data, farm = page.study.data, page.study.selection.farm
    with st.container(border=True, key="draft machines"):
        farm = farm or name_input(Message("On which farm"), data.farms or [DEFAULT_FARM], "add to", index=0)
        typed = st.text_area(
            tr("Machines to add, one on each line"),
            key=f"machines to add {st.session_state.setdefault('machines added', 0)}",
            help=tr("Leave it empty to confirm that the farm has no others."),
        )
        if st.button(tr("Add them"), type="primary", disabled=not farm):
            known = list(data.machines.machine[data.machines.farm == farm])
            names = [*known, *filter(None, map(clean_name, typed.splitlines()))]
            added = len(set(map(name_key, names))) - len(known)
            with saving(
                Plural(
                    "{count} machine added; the farm now has a register.",
                    "{count} machines added; the farm now has a register.",
                    added,
                )
            ):
                rows = {number: {"farm": farm, "machine": name} for number, name in enumerate(names, start=1)}
                save_rows(
                    page.workspace,
                    KINDS["machines"],
                    rows,
                    Message("Registered the machines of {farm}", farm=farm),
                )
                st.session_state["machines added"] += 1


def _parts(page: Page) -> None:
    say(
        Message(
            "What you know of each component. An allowed repair time here replaces the one computed from "
            "the target."
        )
    )
    columns = [
        "component",
        "part_number",
        "quantity",
        "allowed_hours",
        "hands_on_hours",
        "waiting_hours",
        "price",
        "on_hand",
        "lead_days",
    ]
    edit_table(page.workspace, page.study, KINDS["components"], parts_list(page.study), columns)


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


def _farm_choice(page: Page, key: str) -> str | None:
    shared = [None] if page.workspace.access.farms is None else []
    return choose(
        Message("For"), [*shared, *page.study.data.farms], key, lambda farm: farm or _ALL_FARMS, width=220
    )
