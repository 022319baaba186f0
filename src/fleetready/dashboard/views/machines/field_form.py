"""The form for an irrigation machine's water supply, such as a pump, and the crop field that it waters."""

from datetime import date, datetime
from typing import Any

import streamlit as st

from fleetready.analysis.water.crops import crop_table
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.inputs import choose, number_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.subjects import Subject
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR, KINDS, LATEST_YEAR, Field
from fleetready.domain.kinds.water import IRRIGATION_FIELDS
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import quoted_list
from fleetready.domain.units.measures import as_stored, in_shown_unit, to_edit
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text.titles import CODE_TITLES, SOIL_TITLES

_PIXELS = 250


def edit_crop_field(page: Page, subject: Subject, place: int) -> None:
    """Show the form for a machine's water supply and the crop field that it waters.

    Only the changed values are saved, except that the dates of planting and harvest are saved together.
    """
    data = page.study.data
    (stored,) = plain_rows(data.machines.loc[[place]])
    stored = {name: value.date() if isinstance(value, datetime) else value for name, value in stored.items()}
    aside(Message("Fill in what you know. Each step shows more."))
    fields = [
        field for field in IRRIGATION_FIELDS if field.name != "fed_by" or not data.feeds.has_hidden(place)
    ]
    with st.form(key := f"{draft_key('field')} {subject}", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            given = {
                f.name: _ask(f, stored[f.name], f"{key} {f.name} {stored[f.name]}", data) for f in fields
            }
        if save_button(tr("Save"), "field", subject, in_form=True):
            with saving():
                changed = [field for field in fields if given[field.name] != stored[field.name]]
                if not changed:
                    raise FleetError(Message("Nothing was changed."))
                names = {field.name for field in changed}
                names |= {"planted", "harvested"} if names & {"planted", "harvested"} else set()
                row = {"farm": subject.farm, "machine": subject.machine} | {
                    name: given[name] for name in names
                }
                said = Message(
                    "Changed for {machine}: {fields}",
                    fields=quoted_list(f.label for f in changed),
                    machine=subject.machine,
                )
                save_rows(page.workspace, KINDS["machines"], {1: row}, said)


def _ask(field: Field, value: Any, key: str, data: FleetData) -> Any:
    label, hint = str(in_shown_unit(field.label, field.measure)), str(field.help) or None
    if field.measure:
        shown = to_edit(field.measure, value)
        typed = number_input(label, shown, key, 0, width=_PIXELS, help=hint)
        return value if typed == shown else as_stored(field.measure, typed)
    if field.type == "date":
        limits = date(EARLIEST_YEAR, 1, 1), date(LATEST_YEAR, 12, 31)
        return st.date_input(label, value, *limits, key=key, format="YYYY-MM-DD", help=hint, width=_PIXELS)
    if field.name == "fed_by":
        return st.text_input(label, value or "", key=key, help=hint, width=_PIXELS).strip() or None
    known = crop_table(data).crop if field.name == "crop" else SOIL_TITLES
    names = list(dict.fromkeys([None, value, *known]))
    titles = CODE_TITLES[field.name]
    return choose(
        label,
        names,
        key,
        lambda name: titles.get(name, name or Message("Not given")),
        index=names.index(value),
        width=_PIXELS,
    )
