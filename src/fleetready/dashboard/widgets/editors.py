"""Editable grids for the workspace's tables, such as the register of machines or the parts list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.saving import draft_key, refuse_to_save, save_button, saving
from fleetready.dashboard.widgets.table_edits import TableEdits
from fleetready.dashboard.widgets.tables import show_table, text_width
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS, Field, Kind
from fleetready.domain.kinds.fields import MONEY_FIELDS
from fleetready.domain.text.messages import Message, Plural, tr, words
from fleetready.domain.text.names import UNSPECIFIED, natural_order
from fleetready.domain.text.phrases import exact, fixed
from fleetready.domain.typed.typed_numbers import as_typed, read_number
from fleetready.domain.units.ages import UNIT_TITLES, UNITS
from fleetready.domain.units.measures import as_stored, in_shown_unit, to_edit
from fleetready.domain.units.money import in_currency
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.cells import plain_rows
from fleetready.reporting.text.titles import CODE_TITLES
from fleetready.store.entries.settings import set_age_unit
from fleetready.store.file.workspace import Workspace
from fleetready.store.tables import Row

_MOST_ROWS_EDITED = 2000
_ICON_PIXELS = 40
_NUMBERS = ("number", "hours")
_TRANSLATED = ("farm", "component", "crop")
_PLACE = "#"  # a hidden column, by which a row is known after others have been added or deleted


@dataclass(frozen=True)
class _Draft:
    """An editable grid's first contents, kept since Streamlit drops edits if the contents change."""

    key: str
    rows: list[Row]
    shown: pd.DataFrame
    config: dict[str, Any]
    names: dict[Any, str]  # the stored name for each translated name of a farm, component or crop


def edit_table(
    workspace: Workspace,
    study: Study,
    kind: Kind,
    rows: pd.DataFrame | None = None,
    columns: Sequence[str] = (),
) -> None:
    """Show one of the workspace's tables as an editable grid, or read-only if the user may not change it.

    `rows` default to the table's stored rows. A given row that is not stored yet is saved only if edited.
    """
    rows = study.data.tables[kind.table] if rows is None else rows
    rows = _by_name(rows[[field.name for field in kind.fields if field.name in rows]], kind)
    fields = [kind[name] for name in columns or rows]
    access = workspace.access
    if not (access.editor and (access.farms is None or "farm" in kind)):
        show_table(rows, str(kind.label), [field.name for field in fields], leads=False)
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
    form = f"table {kind.name}"
    key = f"{draft_key(form)} {workspace.path} {study.selection.farm} {columns}"
    draft = st.session_state.get(form)
    if not (draft and draft.key == key and _is_typed_in(draft)):
        draft = st.session_state[form] = _new_draft(key, rows, fields)
    with st.container():
        edited = st.data_editor(
            draft.shown,
            column_config=draft.config,
            num_rows="dynamic",
            hide_index=True,
            key=key,
            placeholder="",
        )
        edits = TableEdits.between(kind, draft.rows, _typed(draft, edited, fields), plain_rows(rows))
        with st.container(horizontal=True, vertical_alignment="center"):
            is_asked = save_button(tr("Save the table"), form, doubt=edits.doubt, type="primary")
            if _is_typed_in(draft):
                with st.container(key="unsaved"):  # the page's script warns while this is there
                    aside(Message("Your changes are not saved yet."))
        if is_asked:
            with saving():
                edits.save(workspace, study.data)


def _by_name(rows: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Return a table's rows sorted by their key columns, so that a saved row does not jump to the end."""
    names = rows[[name for name in kind.key if name in rows]].astype("str").fillna("").to_numpy()
    order = sorted(range(len(rows)), key=lambda place: [natural_order(name) for name in names[place]])
    return rows.take(order).reset_index(drop=True)


def _is_typed_in(draft: _Draft) -> bool:
    return any(st.session_state.get(draft.key, {}).values())


def _new_draft(key: str, rows: pd.DataFrame, fields: Sequence[Field]) -> _Draft:
    """Return the initial contents and column settings of an editable grid that shows `rows`.

    Numbers become text, since Streamlit's number cells drop a decimal comma.
    """
    plain, shown, names = plain_rows(rows), rows[[field.name for field in fields]].copy(), dict[Any, str]()
    for field in fields:
        if field.type in _NUMBERS:
            shown[field.name] = pd.array(
                [as_typed(to_edit(field.measure, row[field.name])) or None for row in plain], dtype="str"
            )
        elif field.name in _TRANSLATED:
            titles = CODE_TITLES.get(field.name, {})
            own = {each: words(titles.get(each, each)) for each in rows[field.name].dropna()}
            shown[field.name] = shown[field.name].replace(own)
            names |= {title: each for each, title in own.items()}
    config = {field.name: _column(field, shown[field.name]) for field in fields}
    return _Draft(
        key,
        list(plain),
        shown.assign(**{_PLACE: rows.index}),
        config | {_PLACE: {"hidden": True, "disabled": True}},
        names,
    )


def _typed(draft: _Draft, edited: pd.DataFrame, fields: Sequence[Field]) -> list[tuple[int | None, Row]]:
    """Return (original index, changed cells) for each row of an edited grid; a new row's index is None."""
    before, found = plain_rows(draft.shown), list[tuple[int | None, Row]]()
    for number, row in enumerate(plain_rows(edited), start=1):
        place, cells = None if row[_PLACE] is None else int(row[_PLACE]), {}
        for field in fields:
            value = None if row[field.name] == "" else row[field.name]
            if value == (None if place is None else before[place][field.name]):
                continue
            if field.type in _NUMBERS:
                try:
                    value = read_number(
                        value, Message("{field} in row {line}", field=field.label, line=number)
                    )
                except FleetError as fault:
                    refuse_to_save(fault.message)
                    continue
                value = as_stored(field.measure, value)
            cells[field.name] = draft.names.get(value, value) if field.name in _TRANSLATED else value
        found.append((place, cells))
    return found


def set_component_field(workspace: Workspace, component: str, field: str, value: float) -> None:
    kind = KINDS["components"]
    description = Message(
        "Set the {field} of {component} to {value}",
        field=kind[field].noun,
        component=component,
        value=exact(value),
    )
    save_rows(workspace, kind, {1: {"component": component, field: value}}, description)


def offer_age_unit(workspace: Workspace, table: str, rows: pd.DataFrame) -> None:
    """Let the user say that uploaded lives or wear readings with no unit are in km or miles, not hours."""
    if not (workspace.access.edits_everything and len(rows) and rows.age_unit.isna().all()):
        return
    with st.popover(tr("These ages are not in hours")):
        unit = choose(Message("They count"), ["km", "miles"], f"unit of {table}", UNIT_TITLES.__getitem__)
        if save_button(tr("Save"), "age unit", table):
            with saving():
                set_age_unit(workspace, table, plain_rows(rows), unit)


def parts_list(study: Study) -> pd.DataFrame:
    """Return the parts list, with a row for every component that the workspace knows."""
    data = study.data
    names = dict.fromkeys(
        [*data.tables["components"].component, *data.components, *data.tables["component_table"].component]
    )
    names.pop(UNSPECIFIED, None)
    return pd.DataFrame({"component": pd.array(list(names), dtype="str")}).merge(
        data.tables["components"], how="left"
    )


def _column(field: Field, values: pd.Series) -> Any:
    config, title = (
        st.column_config,
        str(
            in_currency(field.label)
            if field.name in MONEY_FIELDS
            else in_shown_unit(field.label, field.measure)
        ),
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
    if field.type in _NUMBERS:
        return config.TextColumn(title, alignment="right", **options)
    return config.TextColumn(title, width=text_width(values, title) + _ICON_PIXELS, **options)
