"""Finding, correcting and deleting records, and the records that are in doubt."""

import tempfile
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from fleetready.dashboard.display import choose, download, show_grid
from fleetready.dashboard.frame import View, saving
from fleetready.dashboard.text import aside, heading, lead, say
from fleetready.exports import RECORD_FORMATS, export_records, search_of
from fleetready.importing.entry import amend_record
from fleetready.kinds import EARLIEST_YEAR, LOG, Field
from fleetready.reporting.columns import plain_rows
from fleetready.reporting.spreadsheets import MAX_WORKBOOK_ROWS
from fleetready.store.records import FIELDS, Search, delete_records, find_records
from fleetready.store.workspace import Workspace
from fleetready.wording import count

_MOST_SHOWN = 200
_MOST_DOUBTS_FETCHED = 20_000
_COLUMNS = [
    "farm",
    "machine",
    "component",
    "kind",
    "start",
    "end",
    "downtime_hours",
    "cause",
    "remedy",
    "cost",
    "note",
    "made_by",
]


def search_records(view: View) -> None:
    text = st.text_input(
        "Search", placeholder="A machine, a component, a word of a note", icon=":material/search:"
    )
    _record_list(view, replace(search_of(view.study), text=text))


def data_quality(view: View) -> None:
    findings = view.study.doubts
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
    shown = records.assign(end=records.end.fillna(records.effective_end))[_COLUMNS].dropna(axis=1, how="all")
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
                    ending.upper(),
                    f"records.{ending}",
                    partial(_exported, view.workspace, search, ending),
                    quiet=True,
                )
        aside(listed + (" Tick a row to correct or delete it." if view.can_edit else ""))
    if picked and view.can_edit:
        if len(picked) == 1:
            _correction_form(view, records.iloc[picked])
        if st.button(f"Delete {count(len(picked), 'record')}", icon=":material/delete:"):
            with saving(f"Deleted {count(len(picked), 'record')}. History has the way back."):
                delete_records(view.workspace, list(records.id.iloc[picked]))


def _correction_form(view: View, rows: pd.DataFrame) -> None:
    (record,) = plain_rows(rows)
    heading("Correct this record")
    with st.form(f"correct {record['id']} {record['change_id']}"):
        with st.container(horizontal=True):
            typed = {name: _input(LOG[name], record[name]) for name in FIELDS if name != "still_down"}
        if st.form_submit_button("Save the correction", type="primary"):
            changed = {name: value for name, value in typed.items() if _differs(value, record[name])}
            with saving("The record is corrected. History has the way back."):
                amend_record(
                    view.workspace, record["id"], changed, f"Corrected a record of {record['machine']}"
                )


def _differs(typed: Any, stored: Any) -> bool:
    if isinstance(typed, datetime) and stored:  # the input has no seconds
        return typed.replace(second=0) != stored.replace(second=0)
    return typed != stored and not (stored is None and (typed == "" or typed is False))


def _input(field: Field, value: Any) -> Any:
    with st.container(width=230):
        if field.type == "date":
            limits = datetime(EARLIEST_YEAR, 1, 1), datetime(date.today().year + 1, 1, 1)
            return st.datetime_input(
                field.label,
                value,
                min(limits[0], value or limits[0]),
                max(limits[1], value or limits[1]),
                format="YYYY-MM-DD",
            )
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
