"""Editing a keyed table on a page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.page import View, saving
from fleetready.dashboard.widgets.tables import show_table, text_width
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS, Field, Kind
from fleetready.domain.records import FleetData
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.glossary import plain_rows

_MOST_ROWS_EDITED = 2000
_ICON_PIXELS = 40


def edit_table(view: View, kind: Kind, rows: pd.DataFrame | None = None, columns: Sequence[str] = ()) -> None:
    """Show a table to edit, or only to read where the person may not change it.

    `rows` default to the stored ones; a row that is not stored yet is saved once it is changed.
    """
    rows = view.study.data.tables[kind.table] if rows is None else rows
    fields = [field for field in kind.fields if field.name in rows and (not columns or field.name in columns)]
    rows = rows[[field.name for field in fields]].reset_index(drop=True)
    access = view.workspace.access
    if not (access.editor and (access.farms is None or "farm" in kind)):
        show_table(rows, kind.label, " ".join(rows.columns))
        return
    if len(rows) > _MOST_ROWS_EDITED:
        aside(
            f"The first {_MOST_ROWS_EDITED:,} of {len(rows):,} rows. Choose one farm, or upload a "
            "file, to change the others."
        )
        rows = rows.head(_MOST_ROWS_EDITED)
    key = f"editor {kind.name} {view.workspace.revision()} {view.study.selection.farm}"
    with st.form(key, border=False):
        config = {field.name: _column(field, rows[field.name]) for field in fields}
        edited = st.data_editor(
            rows, column_config=config, num_rows="dynamic", hide_index=True, key=f"{key} grid", placeholder=""
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = st.form_submit_button("Save the table", type="primary")
            aside("Save before you leave, or the changes are lost.")
        if is_asked:
            with saving(f"{kind.label}: saved."):
                before, after = plain_rows(rows), plain_rows(edited)
                kept = {_key(kind, row) for row in after}
                removed = [
                    {name: row.get(name) for name in kind.key}
                    for row in before
                    if _key(kind, row) not in kept
                ]
                _require_not_logged(view.study.data, kind, removed)
                changed = {number: row for number, row in enumerate(after, start=1) if row not in before}
                save_rows(view.workspace, kind, changed, f"Edited the table “{kind.label}”", removed)


def set_part_fact(view: View, field: str, values: Mapping[str, float]) -> None:
    kind = KINDS["components"]
    rows = {
        number: {"component": name, field: value}
        for number, (name, value) in enumerate(values.items(), start=1)
    }
    save_rows(view.workspace, kind, rows, f"Set a component's {kind[field].noun}")


def parts_list(view: View) -> pd.DataFrame:
    """Return the parts list, with a row for every component that the workspace knows."""
    data = view.study.data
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
                f"Nothing was saved: the log names “{key[-1]}”, so it cannot be renamed or removed here. "
                "Rename it under Records › Spellings."
            )


def _key(kind: Kind, row: Mapping[str, Any]) -> tuple[Any, ...]:
    return tuple(row.get(name) for name in kind.key)


def _column(field: Field, values: pd.Series) -> Any:
    config = st.column_config
    options: dict[str, Any] = {"help": field.help or None}
    if field.type == "date":
        return config.DateColumn(field.label, format="YYYY-MM-DD", **options)
    if field.type == "flag":
        return config.CheckboxColumn(field.label, **options)
    if field.type in ("number", "hours"):
        return config.NumberColumn(field.label, **options)
    return config.TextColumn(field.label, width=text_width(values, field.label) + _ICON_PIXELS, **options)
