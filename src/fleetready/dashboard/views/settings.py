"""The sections of the Settings page."""

import calendar
import tempfile
from datetime import date, time
from pathlib import Path

import streamlit as st

from fleetready.dashboard.shell.page import View, saving
from fleetready.dashboard.widgets.display import download
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.inputs import choose, name_input
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, KINDS
from fleetready.domain.names import DEFAULT_FARM, clean_name, name_key
from fleetready.domain.wording import count, round_percent
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.glossary import plain_rows
from fleetready.store import settings
from fleetready.store.backups import back_up

_ALL_FARMS = "All farms"


def target(view: View) -> None:
    say(
        "The availability that each machine should reach. It sets the repair budgets and the allowed "
        "repair times."
    )
    with st.form("target", width=340):
        chosen = st.number_input(
            "Target availability (%)",
            1.0,
            99.9999,
            min(max(100 * view.study.target, 1.0), 99.9999),
            0.1,
            format="%g",
        )
        if st.form_submit_button("Save the target", type="primary", disabled=not view.can_edit):
            with saving(f"The target is {round_percent(chosen / 100)}."):
                settings.set_target(view.workspace, round(chosen / 100, 8))


def seasons(view: View) -> None:
    say(
        "Once a farm has seasons, only the time inside them counts. A farm's own season replaces the "
        "shared one of that name."
    )
    stored = view.study.data.tables["seasons"].sort_values("first_day")
    if len(stored):
        show_grid(stored.assign(farm=stored.farm.fillna(_ALL_FARMS)))
    heading("Add a season, or change its dates")
    limits = date(EARLIEST_YEAR, 1, 1), date(date.today().year + 10, 12, 31)
    with st.form("season"):
        with st.container(horizontal=True):
            name = st.text_input("Name", placeholder=f"such as {date.today().year}", width=200)
            first, last = (
                st.date_input(text, None, *limits, format="YYYY-MM-DD", width=150)
                for text in ("First day", "Last day")
            )
            farm = _farm_choice(view, "season farm")
        if st.form_submit_button("Save the season", type="primary", disabled=not view.can_edit):
            with saving(f"The season {name} is saved."):
                if not (first and last):
                    raise FleetError("A season needs a first day and a last day.")
                settings.add_season(view.workspace, name, first, last, farm)
    if len(stored) and view.can_edit:
        keys = [(row["season"], row["farm"]) for row in plain_rows(stored)]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose(
                "Remove a season",
                keys,
                "remove season",
                lambda key: f"{key[0]} ({key[1] or _ALL_FARMS})",
                index=None,
            )
            is_asked = st.button("Remove", disabled=chosen is None)
        if is_asked:
            with saving(f"The season {chosen[0]} is removed."):
                settings.remove_season(view.workspace, *chosen)


def working_hours(view: View) -> None:
    say(
        "Outside working hours a machine counts neither as up nor as down. With no day ticked, "
        "machines work round the clock."
    )
    farm = _farm_choice(view, "hours farm")
    stored = view.study.data.tables["working_hours"]
    own = stored[stored.farm == farm] if farm else stored[stored.farm.isna()]
    if farm and own.empty:
        aside("This farm has no hours of its own, and follows those of all farms.")
    minutes = {row.weekday: (row.from_minute, row.to_minute % 1440) for row in own.itertuples()}
    week = {}
    with st.form(f"hours {farm} {minutes}", width=420):
        for weekday, name in enumerate(calendar.day_abbr):
            start, end = (time(*divmod(minute, 60)) for minute in minutes.get(weekday, (480, 1020)))
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                is_worked = st.checkbox(name, weekday in minutes, width=70)
                times = [
                    st.time_input(f"{name} {text}", value, label_visibility="collapsed", width=105)
                    for text, value in (("from", start), ("to", end))
                ]
            if is_worked:
                week[weekday] = (times[0], times[1])
        if st.form_submit_button("Save the hours", type="primary", disabled=not view.can_edit):
            with saving("The working hours are saved."):
                settings.set_working_hours(view.workspace, week, farm)


def machines(view: View) -> None:
    say("A log names only the machines that failed. List the others too, or a farm looks worse than it is.")
    data, farm = view.study.data, view.study.selection.farm
    if view.can_edit:
        _add_machines(view)
    edit_table(view, KINDS["machines"], data.machines[data.machines.farm == farm] if farm else data.machines)


def _add_machines(view: View) -> None:
    data, farm = view.study.data, view.study.selection.farm
    with st.container(border=True):
        farm = farm or name_input("On which farm", data.farms or [DEFAULT_FARM], "add to", index=0)
        typed = st.text_area(
            "Machines to add, one on each line",
            key=f"machines to add {st.session_state.setdefault('machines added', 0)}",
            help="Leave it empty to confirm that the farm has no others.",
        )
        if st.button("Add them", disabled=not farm):
            known = list(data.machines.machine[data.machines.farm == farm])
            names = [*known, *filter(None, map(clean_name, typed.splitlines()))]
            added = len(set(map(name_key, names))) - len(known)
            with saving(f"{count(added, 'machine')} added; the farm now has a register."):
                rows = {number: {"farm": farm, "machine": name} for number, name in enumerate(names, start=1)}
                save_rows(view.workspace, KINDS["machines"], rows, f"Registered the machines of {farm}")
                st.session_state["machines added"] += 1


def parts(view: View) -> None:
    say(
        "What you know of each component. An allowed repair time here replaces the one computed from "
        "the target."
    )
    columns = "component part_number quantity allowed_hours hands_on_hours waiting_hours price"
    edit_table(view, KINDS["components"], parts_list(view), columns.split())


def backup(view: View) -> None:
    workspace = view.workspace
    say("One file with everything in the workspace. To bring it back, run: fleetready restore FILE")

    def content() -> bytes:
        with tempfile.TemporaryDirectory(prefix="fleetready-") as folder:
            back_up(workspace, path := Path(folder) / "backup")
            return path.read_bytes()

    if not workspace.access.edits_everything:
        aside("A backup is of your own workspace, and takes an editor of all farms.")
    elif workspace.path.exists():
        download("Download a backup", f"fleetready {date.today()}.backup", content)
    else:
        aside("There is nothing to back up yet.")


def _farm_choice(view: View, key: str) -> str | None:
    shared = [None] if view.workspace.access.farms is None else []
    return choose("For", [*shared, *view.study.data.farms], key, lambda farm: farm or _ALL_FARMS, width=220)
