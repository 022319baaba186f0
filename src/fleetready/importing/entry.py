"""Rows typed on a page. They pass the same checks as the rows of a file."""

import json
import tempfile
from collections import abc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import LOG, Kind
from fleetready.importing.importer import Part, check_tables
from fleetready.importing.layouts.table import write_table
from fleetready.importing.recognition.mapping import Mapping
from fleetready.store.changes import Change, changing
from fleetready.store.matching.corrections import EVERY_CASE, NEW
from fleetready.store.matching.merging import merge_log
from fleetready.store.memory import recall
from fleetready.store.records import replace_record, stored_record
from fleetready.store.sql import scratch_database
from fleetready.store.tables import Counts, Row, merge_rows, remove_rows
from fleetready.store.workspace import Workspace

NumberedRows = abc.Mapping[int, Row]


def add_records(workspace: Workspace, rows: Sequence[Row], description: str) -> Counts:
    with _entering(workspace, LOG, dict(enumerate(rows, start=1)), description) as (change, part):
        return merge_log(change, part.log_rows, {EVERY_CASE: NEW}).counts


def amend_record(workspace: Workspace, record: int, changes: Row, description: str) -> None:
    """Change some fields of a record.

    Of an end and a duration, the one that is not changed follows the other.
    """
    row = stored_record(workspace, record)
    if "end" in changes and "downtime_hours" not in changes:
        row["downtime_hours"] = None
    if "downtime_hours" in changes and "end" not in changes and changes["downtime_hours"] is not None:
        row["end"] = None
    unread = json.loads(row["unread_cells"] or "{}")
    unread = {name: text for name, text in unread.items() if name.removesuffix("_time") not in changes}
    row["unread_cells"] = json.dumps(unread, ensure_ascii=False, separators=(",", ":")) if unread else None
    with _entering(workspace, LOG, {1: row | dict(changes)}, description) as (change, part):
        replace_record(change, record, part.log_rows)


def save_rows(
    workspace: Workspace, kind: Kind, rows: NumberedRows, description: str, removed: Sequence[Row] = ()
) -> None:
    """Store rows of a keyed table, empty cells included, after taking out those with the keys in `removed`.

    Rows come by their numbers on the page, which a refusal names.
    """
    if rows:
        with _entering(workspace, kind, rows, description) as (change, part):
            remove_rows(change, kind.table, removed)
            merge_rows(change, kind.table, part.checked.relation, overwrite=True)
    elif removed:
        with changing(workspace, description) as change:
            remove_rows(change, kind.table, removed)


@contextmanager
def _entering(
    workspace: Workspace, kind: Kind, rows: NumberedRows, description: str
) -> Iterator[tuple[Change, Part]]:
    workspace.access.require_editor()
    names = [field.name for field in kind.fields if field.name in next(iter(rows.values()))]
    lines = [(number, [_text(row[name]) for name in names]) for number, row in rows.items()]
    mapping = Mapping(kind.name, {name: (name,) for name in names}, units=dict.fromkeys(names, "hours"))
    with tempfile.TemporaryDirectory(prefix="fleetready-") as work, scratch_database() as db:
        table = replace(write_table(names, [("", lines)], Path(work) / "rows.csv", "Typed in"), decimal=".")
        (part,) = check_tables(db, [(table, mapping)], recall(workspace), is_typed=True)
        if faults := part.checked.rejections[:5]:
            reasons = ((f"row {fault.line}: " if kind is not LOG else "") + fault.reason for fault in faults)
            raise FleetError(f"Nothing was saved: {'; '.join(reasons)}.")
        with changing(workspace, description, db=db) as change:
            yield change, part


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).replace("\0", "")
