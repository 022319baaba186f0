"""The sections of the Settings page in which the user edits the list of machines and the parts list."""

from collections.abc import Sequence

import streamlit as st

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.editors import edit_table, parts_list
from fleetready.dashboard.widgets.inputs import choose, name_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import heading, say
from fleetready.domain.kinds import KINDS
from fleetready.domain.kinds.water import IRRIGATION_FIELDS
from fleetready.domain.text.messages import Message, Plural, tr
from fleetready.domain.text.names import DEFAULT_FARM, clean_name, name_key, natural_order
from fleetready.importing.entry import save_rows


def edit_machines(page: Page) -> None:
    say(
        Message(
            "A log names only the machines that failed. List the others too, or a farm looks worse than it "
            "is."
        )
    )
    if page.can_edit:
        _add_machines(page)
    edit_register(page, [field.name for field in KINDS["machines"].fields if field not in IRRIGATION_FIELDS])
    _show_kept_columns(page)


def edit_register(page: Page, columns: Sequence[str]) -> None:
    """Show the register of machines as an editable grid.

    The column "fed by" is left out if a supplying machine, such as a pump, is on a farm hidden from the user.
    """
    data, farm = page.study.data, page.study.selection.farm
    machines = data.machines[~data.has_moved_on & ((data.machines.farm == farm) | (not farm))]
    machines = machines.assign(model=machines.model.mask(machines.model == machines.type))
    shown = [name for name in columns if name != "fed_by" or not data.feeds.hidden]
    edit_table(page.workspace, page.study, KINDS["machines"], machines, shown)


def _show_kept_columns(page: Page) -> None:
    """Show the columns of uploaded machine registers that match no known field, with a search and filter."""
    cells, farm = page.study.data.tables["register_cells"].dropna(subset="value"), page.study.selection.farm
    cells = cells[~cells.header.isin([field.name for field in KINDS["machines"].fields])]
    if (cells := cells[cells.farm == farm] if farm else cells).empty:
        return
    heading(Message("The other columns of your register"))
    rows = cells.pivot_table("value", ["farm", "machine"], "header", "last", sort=False)
    with st.container(horizontal=True):
        header = choose(Message("Filter by a column"), list(rows), "register column", index=None, width=220)
        values = sorted(rows[header].dropna().unique(), key=natural_order) if header else []
        if header and (
            value := choose(Message("Its value"), values, f"register {header}", index=None, width=220)
        ):
            rows = rows[rows[header] == value]
    # A header of the user's own must not be taken for one of our fields.
    show_table(rows.rename(columns=lambda name: name + "\N{WORD JOINER}").reset_index(), "register")


def _add_machines(page: Page) -> None:
    data, farm = page.study.data, page.study.selection.farm
    with st.container(border=True, key="draft machines"):
        farm = farm or name_input(Message("On which farm"), data.farms or [DEFAULT_FARM], "add to", index=0)
        typed = st.text_area(
            tr("Machines to add, one on each line"),
            key=draft_key("add machines"),
            help=tr("Leave it empty to confirm that the farm has no others."),
        )
        if save_button(tr("Add them"), "add machines", farm, type="primary", disabled=not farm):
            known = list(data.machines.machine[(data.machines.farm == farm) & ~data.has_moved_on])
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


def edit_parts(page: Page) -> None:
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
        "lead_days",
    ]
    edit_table(page.workspace, page.study, KINDS["components"], parts_list(page.study), columns)
