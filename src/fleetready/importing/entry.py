"""Saving the rows that a user types into the dashboard, which pass the same checks as uploaded rows."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from fleetready.domain.data.feeds import tell_of_feed
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG, Kind
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import paragraph
from fleetready.importing.checking.rows import CheckedTable, check_rows
from fleetready.importing.layouts.writing import write_table
from fleetready.importing.parsing.tables import parse_tables
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import Origin
from fleetready.store.changes import Change, changing
from fleetready.store.entries.answers import clear_inferred_service_dates
from fleetready.store.entries.feeding import check_feeds
from fleetready.store.entries.tasks import accepted_intervals, follow_edited_tasks
from fleetready.store.file.sql import scratch_database
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.following import MergeReason
from fleetready.store.matching.merging import clear_links, merge_log
from fleetready.store.records import replace_record, stored_record
from fleetready.store.sheets.memory import recall
from fleetready.store.tables import Counts, Row, merge_rows, put_rows, remove_rows, rows_with_a_taken_key

_MOST_FAULTS = 5
NumberedRows = Mapping[int, Row]


def add_records(
    workspace: Workspace, rows: Sequence[Row], description: Text, still_down: Sequence[Row] = ()
) -> Counts:
    """Add rows that a user typed to the log, and return how many were added, updated or already stored.

    `still_down` are earlier unfinished repairs that the user confirms are still going on.
    """
    with _entering(workspace, LOG, dict(enumerate(rows, start=1)), description) as (change, checked):
        clear_links(change.db)
        counts = merge_log(change, checked.log_rows, {}, occasion=MergeReason(is_typed=True)).counts
        if not counts.added:
            raise FleetError(Message("Nothing was saved: that is already in the log."))
        put_rows(change, "open_repairs", still_down)
    return counts


def amend_record(workspace: Workspace, record: int, changes: Row, description: Text) -> None:
    """Change some fields of a record in the log.

    If only the end or the duration is changed, the other follows. A new start keeps any stated duration.
    """
    row = stored_record(workspace, record)
    if "end" in changes and "downtime_hours" not in changes:
        row["downtime_hours"] = None
    is_moved = "start" in changes or "downtime_hours" in changes
    if is_moved and "end" not in changes and (row | dict(changes))["downtime_hours"] is not None:
        row["end"] = None
    unread = json.loads(row["unread_cells"] or "{}")
    unread = {name: text for name, text in unread.items() if name.removesuffix("_time") not in changes}
    row["unread_cells"] = json.dumps(unread, ensure_ascii=False, separators=(",", ":")) if unread else None
    with _entering(workspace, LOG, {1: row | dict(changes)}, description) as (change, checked):
        replace_record(change, record, checked.log_rows, changes.keys())


def save_rows(
    workspace: Workspace,
    kind: Kind,
    rows: NumberedRows,
    description: Text,
    removed: Sequence[Row] = (),
    earlier: NumberedRows | None = None,
) -> None:
    """Save the user's edits to a table such as the machines or tasks. An empty cell clears its value.

    `rows` are keyed by their numbers on the page, which errors quote, and `removed` are the rows to delete
    first. `earlier` has each edited row as it was. If it is given, a new or renamed row may not overwrite
    another.
    """
    edits = {number: (old, rows[number]) for number, old in (earlier or {}).items()}
    renamed = renamed_rows(kind, rows, earlier or {})
    gone = [key_of(kind, row) for row in (*removed, *renamed.values())]
    if not rows:
        if gone:
            with changing(workspace, description) as change:
                _remove(change, kind, gone)
        return
    with _entering(workspace, kind, rows, description) as (change, checked):
        accepted = accepted_intervals(change, edits.values()) if kind.name == "tasks" else []
        _remove(change, kind, gone)
        if earlier is not None:
            _require_own_names(change, checked, rows, rows.keys() - (edits.keys() - renamed.keys()))
        merge_rows(change, kind.table, checked.relation, overwrite=True)
        if kind.name == "machines":
            clear_inferred_service_dates(change, [row for row in rows.values() if "in_service" in row])
            if fault := next((each for each in check_feeds(change) if each.code != "feeds_nothing"), None):
                raise FleetError(paragraph(Message("Nothing was saved."), tell_of_feed(fault)))
        if kind.name == "tasks":
            follow_edited_tasks(change, edits.values(), accepted)


def key_of(kind: Kind, row: Row) -> Row:
    return {name: row.get(name) for name in kind.key}


def renamed_rows(kind: Kind, rows: NumberedRows, earlier: NumberedRows) -> NumberedRows:
    """Return the `earlier` version of each row in which the user edited an identifying field, like a name."""
    return {number: old for number, old in earlier.items() if key_of(kind, old) != key_of(kind, rows[number])}


def _remove(change: Change, kind: Kind, keys: Sequence[Row]) -> None:
    remove_rows(change, kind.table, keys)
    if kind.name == "tasks":
        remove_rows(change, "accepted_intervals", keys)


def _require_own_names(
    change: Change, checked: CheckedTable, rows: NumberedRows, new: Collection[int]
) -> None:
    kind, numbers = checked.parsed.kind, list(rows)
    for place in rows_with_a_taken_key(change, kind.table, checked.relation):
        if (number := numbers[place]) in new:
            raise FleetError(
                Message(
                    "Nothing was saved: row {line} is “{name}”, and so is another. Give it a name of its "
                    "own, or change the other row.",
                    line=number,
                    name=row_name(kind, rows[number]),
                )
            )


def row_name(kind: Kind, row: Row) -> Text:
    return paragraph(*(_text(value) for value in key_of(kind, row).values()), separator=", ")


@contextmanager
def _entering(
    workspace: Workspace, kind: Kind, rows: NumberedRows, description: Text
) -> Iterator[tuple[Change, CheckedTable]]:
    workspace.access.require_editor()
    names = [field.name for field in kind.fields if field.name in next(iter(rows.values()))]
    lines = [(number, [_text(row[name]) for name in names]) for number, row in rows.items()]
    units = {name: "hours" for name in names if kind[name].type == "hours"}
    mapping = ColumnMapping(kind.name, {name: (name,) for name in names}, units=units)
    with temporary_folder() as work, scratch_database() as db:
        table = replace(
            write_table(names, [(Origin(), lines)], work / "rows.csv", Message("Typed in")), decimal="."
        )
        memory = recall(workspace)
        (parsed,) = parse_tables(db, [(table, mapping)], memory, is_typed=True)
        checked = check_rows(parsed, memory)
        if faults := checked.rejections[:_MOST_FAULTS]:
            reasons = (
                fault.reason
                if kind is LOG
                else Message("row {line}: {reason}", line=fault.line, reason=fault.reason)
                for fault in faults
            )
            raise FleetError(
                Message("Nothing was saved: {reasons}.", reasons=paragraph(*reasons, separator="; "))
            )
        with changing(workspace, description, db=db) as change:
            yield change, checked


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value).replace("\0", "")
