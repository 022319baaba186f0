"""Finding, correcting and deleting records, and the records that are in doubt."""

import json
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.api.exports import RECORD_FORMATS, export_records, search_of
from fleetready.dashboard.shell.page import View, saving
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.widgets.display import download
from fleetready.dashboard.widgets.inputs import choose, moment_input
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, lead, say
from fleetready.domain.kinds import LOG, Field
from fleetready.domain.records import HOUR
from fleetready.domain.wording import count
from fleetready.importing.entry import amend_record
from fleetready.reporting.files.spreadsheets import MAX_WORKBOOK_ROWS
from fleetready.reporting.tables.glossary import filled_columns, plain_rows
from fleetready.store.records import FIELDS, Search, delete_records, find_records
from fleetready.store.workspace import Workspace

_MOST_SHOWN = 200
_MOST_DOUBTS_FETCHED = 20_000
_COLUMNS = "farm machine component kind start end unread_cells downtime_hours cause remedy cost note made_by"


def search_records(view: View) -> None:
    text = st.text_input(
        "Search", placeholder="A machine, a component, a word of a note", icon=":material/search:"
    )
    _record_list(view, replace(search_of(view.study), text=text))


def data_quality(view: View) -> None:
    findings = view.study.doubts
    link_to_spellings(view.study)
    if not findings:
        lead("No record in this selection looks doubtful.")
        return
    lead(" ".join(f"{finding.title}: {count(len(finding.ids), 'record')}." for finding in findings))
    place = choose(
        "Show", range(len(findings)), f"doubt {len(findings)}", lambda place: findings[place].title
    )
    say(findings[place].effect)
    _record_list(view, Search(ids=tuple(findings[place].ids[-_MOST_DOUBTS_FETCHED:].tolist())))


def _record_list(view: View, search: Search) -> None:
    records, total = view.study.keep(search, lambda: find_records(view.workspace, search, _MOST_SHOWN))
    if not total:
        say("No record matches.")
        return
    end = records.end.fillna(records.effective_end)
    downtime = (records.effective_end - records.start).dt.total_seconds() / HOUR
    shown = filled_columns(
        records.assign(
            end=end,
            downtime_hours=records.downtime_hours.fillna(downtime),
            unread_cells=records.unread_cells.map(_unread_text, na_action="ignore"),
        ),
        _COLUMNS,
    )
    # A selection is a list of row numbers, so it must not outlive the rows that it was made on.
    key = f"records {hash(tuple(records.id))} {hash(tuple(records.change_id))}"
    picked = show_grid(shown, on_select="rerun", selection_mode="multi-row", key=key).selection.rows
    listed = (
        f"The newest {len(records)} of {total:,} records."
        if total > len(records)
        else f"{count(total, 'record')}."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for ending in RECORD_FORMATS:
            if ending != "xlsx" or total <= MAX_WORKBOOK_ROWS:
                download(
                    "Parquet" if ending == "parquet" else ending.upper(),
                    f"records.{ending}",
                    partial(_exported, view.workspace, search, ending),
                    quiet=True,
                )
        aside(listed + (" Tick a row, then correct or delete it below." if view.can_edit else ""))
    if picked and view.can_edit:
        if len(picked) == 1:
            _correction_form(view, records.iloc[picked])
        if st.button(f"Delete {count(len(picked), 'record')}", icon=":material/delete:"):
            with saving(f"Deleted {count(len(picked), 'record')}. History has the way back."):
                delete_records(view.workspace, list(records.id.iloc[picked]))


def _unread_text(stored: str) -> str:
    return "; ".join(
        f"{LOG[name].label if name in LOG else name}: {text}" for name, text in json.loads(stored).items()
    )


def _correction_form(view: View, rows: pd.DataFrame) -> None:
    (record,) = plain_rows(rows)
    for name in ("start", "end"):
        if record[name] and record[f"{name}_is_date"]:
            record[name] = record[name].date()
    heading("Correct this record")
    with st.form(key := f"correct {record['id']} {record['change_id']}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = {
                name: _input(LOG[name], record[name], key)
                for name in FIELDS
                if name not in ("still_down", "unread_cells")
            }
        if st.form_submit_button("Save the correction", type="primary"):
            changed = {name: value for name, value in typed.items() if _differs(value, record[name])}
            with saving("The record is corrected. History has the way back."):
                amend_record(
                    view.workspace, record["id"], changed, f"Corrected a record of {record['machine']}"
                )


def _differs(typed: Any, stored: Any) -> bool:
    return typed != stored and not (stored is None and (typed == "" or typed is False))


def _input(field: Field, value: Any, key: str) -> Any:
    with st.container(width=298):
        if field.type == "date":
            return moment_input(field.label, f"{key} {field.name}", value)
        if field.type == "choice":
            return st.selectbox(field.label, ["failure", "planned"], int(value == "planned"))
        if field.type == "flag":
            return st.checkbox(field.label, bool(value))
        if field.type in ("number", "hours"):
            return st.number_input(field.label, value=value, format="%g")
        return st.text_input(field.label, value or "")


def _exported(workspace: Workspace, search: Search, ending: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="fleetready-") as folder:
        path = Path(folder) / f"records.{ending}"
        export_records(workspace, path, search)
        return path.read_bytes()
