"""Editing a keyed table on a page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.saving import saving
from fleetready.dashboard.widgets.tables import show_table, text_width
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.ages import UNIT_TITLES, UNITS
from fleetready.domain.errors import FleetError
from fleetready.domain.fleet_data import FleetData
from fleetready.domain.kinds import KINDS, Field, Kind
from fleetready.domain.kinds.fields import MONEY_FIELDS
from fleetready.domain.messages import Message, Plural, tr, words
from fleetready.domain.money import in_currency
from fleetready.domain.phrases import fixed
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.cells import plain_rows
from fleetready.store.settings import set_age_unit
from fleetready.store.workspace import Workspace

_MOST_ROWS_EDITED = 2000
_ICON_PIXELS = 40


def edit_table(
    workspace: Workspace,
    study: Study,
    kind: Kind,
    rows: pd.DataFrame | None = None,
    columns: Sequence[str] = (),
) -> None:
    """Show a table to edit, or only to read where the person may not change it.

    `rows` default to the stored ones; a row that is not stored yet is saved once it is changed.
    """
    rows = study.data.tables[kind.table] if rows is None else rows
    fields = [field for field in kind.fields if field.name in rows and (not columns or field.name in columns)]
    rows = rows[[field.name for field in fields]].reset_index(drop=True)
    access = workspace.access
    if not (access.editor and (access.farms is None or "farm" in kind)):
        show_table(rows, str(kind.label), list(rows.columns), leads=False)
        return
    if len(rows) > _MOST_ROWS_EDITED:
        aside(
            Plural(
                "The first {shown} of {count} row. Choose one farm, or upload a file, to change the others.",
                "The first {shown} of {count} rows. Choose one farm, or upload a file, to change the others.",
                len(rows),
                shown=fixed(_MOST_ROWS_EDITED),
            )
        )
        rows = rows.head(_MOST_ROWS_EDITED)
    key = f"editor {kind.name} {workspace.revision()} {study.selection.farm}"
    with st.container():
        names = {
            name: {each: words(each) for each in rows[name].dropna()}
            for name in ("farm", "component")
            if name in rows
        }
        shown = rows.replace(names)
        config = {field.name: _column(field, shown[field.name]) for field in fields}
        edited = st.data_editor(
            shown,
            column_config=config,
            num_rows="dynamic",
            hide_index=True,
            key=f"{key} grid",
            placeholder="",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = st.button(tr("Save the table"), key=f"{key} save", type="primary")
            if any(st.session_state[f"{key} grid"].values()):
                with st.container(key="unsaved"):  # the page's script warns while this is there
                    aside(Message("Your changes are not saved yet."))
        if is_asked:
            with saving(Message("{table}: saved.", table=kind.label)):
                stored = {name: {title: each for each, title in own.items()} for name, own in names.items()}
                before, after = plain_rows(rows), plain_rows(edited.replace(stored))
                kept = {_key(kind, row) for row in after}
                removed = [
                    {name: row.get(name) for name in kind.key}
                    for row in before
                    if _key(kind, row) not in kept
                ]
                _require_not_logged(study.data, kind, removed)
                changed = {number: row for number, row in enumerate(after, start=1) if row not in before}
                save_rows(
                    workspace, kind, changed, Message("Edited the table “{table}”", table=kind.label), removed
                )


def set_part_fact(workspace: Workspace, field: str, values: Mapping[str, float]) -> None:
    kind = KINDS["components"]
    rows = {
        number: {"component": name, field: value}
        for number, (name, value) in enumerate(values.items(), start=1)
    }
    save_rows(workspace, kind, rows, Message("Set a component's {field}", field=kind[field].noun))


def offer_age_unit(workspace: Workspace, table: str, rows: pd.DataFrame) -> None:
    """Offer to correct stored lives or readings that name no unit, and so count as hours."""
    if not (workspace.access.edits_everything and len(rows) and rows.age_unit.isna().all()):
        return
    with st.popover(tr("These ages are not in hours")):
        unit = choose(Message("They count"), ["km", "miles"], f"unit of {table}", UNIT_TITLES.__getitem__)
        if st.button(tr("Save"), key=f"save unit of {table}"):
            with saving(Message("The unit is saved.")):
                set_age_unit(workspace, table, plain_rows(rows), unit)


def parts_list(study: Study) -> pd.DataFrame:
    """Return the parts list, with a row for every component that the workspace knows."""
    data = study.data
    names = dict.fromkeys(
        [*data.tables["components"].component, *data.components, *data.tables["component_table"].component]
    )
    return pd.DataFrame({"component": pd.array(list(names), dtype="str")}).merge(
        data.tables["components"], how="left"
    )


def _require_not_logged(data: FleetData, kind: Kind, removed: list[dict[str, Any]]) -> None:
    """The log would keep the old name, so a row renamed here would become a second machine or part."""
    logged: set[tuple[Any, ...]] = set()
    if kind.name == "machines":
        machines = data.machines[np.bincount(data.log.machine, minlength=len(data.machines)) > 0]
        logged = set(zip(machines.farm, machines.machine, strict=True))
    elif kind.name == "components":
        logged = {(name,) for name in data.components}
    for key in (_key(kind, row) for row in removed):
        if key in logged:
            raise FleetError(
                Message(
                    "Nothing was saved: the log names “{name}”, so it cannot be renamed or removed here. "
                    "Rename it under Records › Spellings.",
                    name=key[-1],
                )
            )


def _key(kind: Kind, row: Mapping[str, Any]) -> tuple[Any, ...]:
    return tuple(row.get(name) for name in kind.key)


def _column(field: Field, values: pd.Series) -> Any:
    config, title = (
        st.column_config,
        str(in_currency(field.label) if field.name in MONEY_FIELDS else field.label),
    )
    options: dict[str, Any] = {"help": str(field.help) or None}
    if field.type == "date":
        return config.DateColumn(title, format="YYYY-MM-DD", **options)
    if field.words == "age_units":
        return config.SelectboxColumn(
            title, options=UNITS, format_func=lambda unit: str(UNIT_TITLES[str(unit)]), **options
        )
    if field.type == "flag":
        return config.CheckboxColumn(title, **options)
    if field.type in ("number", "hours"):
        return config.NumberColumn(title, **options)
    return config.TextColumn(title, width=text_width(values, title) + _ICON_PIXELS, **options)
