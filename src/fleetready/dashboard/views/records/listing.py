"""The table of the log's records, in which the user can download, correct and delete them."""

import json
from collections.abc import Collection
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.api.exports import RECORD_FORMATS, export_records
from fleetready.api.records import as_analysed
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.inputs import in_current_language, moment_input, number_input
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG, Field
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import day, labelled, listing, paragraph
from fleetready.domain.units.ages import UNITS
from fleetready.importing.entry import amend_record
from fleetready.importing.report import place_of
from fleetready.reporting.files.spreadsheets import MAX_WORKBOOK_ROWS
from fleetready.reporting.tables.cells import filled_columns, plain_rows
from fleetready.reporting.text.titles import part_on_machine
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.log_fields import FIELDS
from fleetready.store.records import Search, delete_records, find_records
from fleetready.store.sheets.kept_cells import rows_of_record

_KINDS = ["failure", "planned", "outside"]
_MOST_SHOWN = 200
_COLUMNS = [
    *(
        "farm",
        "machine",
        "start",
        "downtime_hours",
        "component",
        "position",
        "note",
        "cause",
        "remedy",
        "kind",
    ),
    *("end", "meter", "meter_unit", "cost", "unread_cells", "made_by"),
]


def show_records(page: Page, search: Search, without: Collection[str] = ()) -> None:
    """Show the log's records that match `search`, to download, correct or delete.

    `without` names the columns to leave out.
    """
    records, total = page.study.remember(
        (hash(search), page.workspace.revision()), lambda: find_records(page.workspace, search, _MOST_SHOWN)
    )
    if not total:
        say(Message("No record matches."))
        return
    records = as_analysed(records, page.study)
    is_named = (records.component != UNSPECIFIED).any()
    end = records.end.fillna(records.logged_end)
    shown = filled_columns(
        records.assign(
            end=end,
            component=records.component if is_named else None,
            downtime_hours=records.downtime_hours.fillna(records.down_hours),
            unread_cells=records.unread_cells.map(_unread_text, na_action="ignore"),
        ),
        [
            name
            for name in _COLUMNS
            if name not in without and (name != "farm" or len(page.study.data.farms) > 1)
        ],
    )
    picked = _pick_rows(shown, records)
    listed = (
        Plural(
            "The newest {shown} of {count} record.",
            "The newest {shown} of {count} records.",
            total,
            shown=len(records),
        )
        if total > len(records)
        else Plural("{count} record.", "{count} records.", total)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for ending in RECORD_FORMATS:
            if ending != "xlsx" or total <= MAX_WORKBOOK_ROWS:
                download(
                    "Parquet" if ending == "parquet" else ending.upper(),
                    f"records.{ending}",
                    partial(_exported, page.workspace, search, ending),
                    quiet=True,
                )
        aside(
            paragraph(
                listed,
                Message("Tick a row to see where it came from, or to correct or delete it.")
                if page.can_edit
                else Message("Tick a row to see where it came from."),
            )
        )
    if len(picked) == 1:
        _show_origin(page, int(records.id.iloc[picked[0]]))
    if picked and page.can_edit:
        if len(picked) == 1:
            _correction_form(page, records.iloc[picked])
        chosen = records.iloc[picked]
        title = Plural("Delete {count} record", "Delete {count} records", len(chosen))
        if save_button(title, "record", "delete", *chosen.id, icon=":material/delete:"):
            with saving():
                description = Message(
                    "Deleted {records}", records=listing(map(_record_title, chosen.itertuples()), 3)
                )
                delete_records(page.workspace, list(chosen.id), description)


def _pick_rows(shown: pd.DataFrame, records: pd.DataFrame) -> list[int]:
    """Show the grid of records, and return the positions of the ticked rows.

    Streamlit remembers ticks by row number, so a changed list gets a new grid with the same records ticked.
    """
    state, draft = st.session_state, draft_key("record")
    key = f"{draft} {hash(tuple(records.id))} {hash(tuple(records.change_id))}"
    last_key, default, ids = state.get("picked records", ("", [], []))
    if key != last_key:
        is_kept = last_key.startswith(f"{draft} ") and last_key in state
        default = [place for place, id_ in enumerate(records.id) if is_kept and id_ in ids]
    picked = show_grid(
        shown,
        on_select="rerun",
        selection_mode="multi-row",
        selection_default={"selection": {"rows": default}},
        key=key,
    ).selection.rows
    state["picked records"] = (key, default, list(records.id.iloc[picked]))
    return list(picked)


def _record_title(record: Any) -> Text:
    return Message("the record of {part}, {date}", part=part_on_machine(record), date=day(record.start))


def _show_origin(page: Page, record: int) -> None:
    heading(Message("The row that it came from"))
    rows = rows_of_record(page.workspace, record)
    for sheet, line, cells in rows:
        say(paragraph(sheet.file, place_of(sheet.sheet, line), sheet.title, separator=" · "))
        show_grid(pd.DataFrame({tr("Column"): list(cells), tr("Cell"): list(cells.values())}, dtype="str"))
    if not rows:
        aside(
            Message(
                "It was typed in, or imported before rows were kept. Uploading its sheet again adds its row."
            )
        )


def _unread_text(stored: str) -> str:
    return "; ".join(
        str(labelled(LOG[name].label if name in LOG else name, text))
        for name, text in json.loads(stored).items()
    )


def _correction_form(page: Page, rows: pd.DataFrame) -> None:
    (record,) = plain_rows(rows)
    for name in ("start", "end"):
        if record[name] and record[f"{name}_is_date"]:
            record[name] = record[name].date()
    heading(Message("Correct this record"))
    with st.form(key := f"{draft_key('record')} {record['id']}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = {
                name: _input(LOG[name], record[name], key)
                for name in FIELDS
                if name not in ("still_down", "unread_cells")
            }
        if save_button(tr("Save the correction"), "record", record["id"], in_form=True, type="primary"):
            changed = {name: value for name, value in typed.items() if _differs(value, record[name])}
            description = Message(
                "Corrected the {fields} in {record}",
                fields=listing(LOG[name].noun for name in changed),
                record=_record_title(rows.iloc[0]),
            )
            with saving():
                if record["from_text"] and changed.keys() & {"component", "position"}:
                    changed |= _typed_component_and_position(typed)
                if changed:
                    amend_record(page.workspace, record["id"], changed, description)


def _typed_component_and_position(typed: dict[str, Any]) -> dict[str, Any]:
    """Return the component and position typed in a record's correction form. Refuse an empty component.

    They are stored together: once a record has a stored component, no position is inferred from its text.
    """
    if not typed["component"].strip():
        raise FleetError(
            Message("With no component, the text would give it one again. Type another, such as “Other”.")
        )
    return {"component": typed["component"], "position": typed["position"]}


def _differs(typed: Any, stored: Any) -> bool:
    return typed != stored and not (stored is None and (typed == "" or typed is False))


def _input(field: Field, value: Any, key: str) -> Any:
    title = str(field.label)
    with st.container(width=298):
        if field.type == "date":
            return moment_input(title, f"{key} {field.name}", value)
        if field.type == "choice":
            options = _KINDS if field.name == "kind" else list(UNITS)
            return st.selectbox(
                title,
                options,
                value and options.index(value),
                in_current_language(MEANING_TITLES.__getitem__),
            )
        if field.type == "flag":
            return st.checkbox(title, bool(value))
        if field.type in ("number", "hours"):
            return number_input(title, value, f"{key} {field.name}", width=298)
        return st.text_input(title, value or "")


def _exported(workspace: Workspace, search: Search, ending: str) -> bytes:
    with temporary_folder() as folder:
        path = folder / f"records.{ending}"
        export_records(workspace, path, search)
        return path.read_bytes()
