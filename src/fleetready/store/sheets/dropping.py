"""Permanently deleting an uploaded column from the workspace, such as one of names or phone numbers."""

import json
import shutil
from collections.abc import Sequence
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS
from fleetready.domain.temporary import draft_of
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key
from fleetready.store.file.sql import Connection, SqlFile, dicts, literal
from fleetready.store.file.workspace import Workspace, copy_database
from fleetready.store.sheets.kept_cells import KeptCells, no_such_column
from fleetready.store.sheets.sources import distinguishing_mark, kept_sheets, packed, stored_layouts

_sql = SqlFile(__file__)
# A record can do without these fields, so a column that fills one of them may still be dropped.
_DISPENSABLE = ("note", "cause", "remedy", "record_id", "position", "shift", "model")
DROPPED = Message(
    "“{header}” is dropped for good, and will not be kept again. Earlier backups still have it."
)


def drop_column(workspace: Workspace, header: str) -> None:
    """Permanently delete an uploaded column's cells, from the history too, and omit it from later uploads.

    The workspace file is then rewritten, since it would still hold the old cells in its free space.
    """
    workspace.access.require_farm(None)
    if not workspace.path.exists():
        raise no_such_column(header, [])
    key = name_key(header)
    with workspace.holding() as db:
        columns = {name_key(row["header"]): row for row in KeptCells(db, workspace.access).summary()}
        if key not in columns and not _places(db, key):
            raise no_such_column(header, [row["header"] for row in columns.values()])
        _require_dispensable(db, header)
        with workspace.transaction(db):
            db.execute("CREATE OR REPLACE TEMP TABLE dropped_cells (record BIGINT, text VARCHAR)")
            for (place, width), sheets in _places(db, key).items():
                _blank_cells(db, sheets, place, width)
            _forget_meanings(db, key)
            _scrub_records(db)
            said = Message("A meaning under “{header}”, which was dropped", header=header)
            db.execute(_sql("scrub_descriptions", header=literal(header), said=literal(str(said))))
            db.execute(f"INSERT INTO dropped_columns SELECT {literal(key)} EXCEPT FROM dropped_columns")
        _write_anew(workspace, db)


def _places(db: Connection, key: str) -> dict[tuple[int, int], list[int]]:
    """Return the ids of the uploaded sheets with the header `key`, by (header's position, column count)."""
    places: dict[tuple[int, int], list[int]] = {}
    for sheet in kept_sheets(db):
        for place, header in enumerate(sheet.headers, start=1):
            if name_key(header) == key:
                places.setdefault((place, len(sheet.headers)), []).append(sheet.id)
    return places


def _require_dispensable(db: Connection, header: str) -> None:
    key = name_key(header)
    for layout in stored_layouts(db).values():
        mapping = layout.mapping
        for name, headers in mapping["columns"].items():
            if key in map(name_key, headers) and not (mapping["kind"] == "log" and name in _DISPENSABLE):
                raise FleetError(
                    Message(
                        "“{header}” is read as the {field}. Choose another column for that, or none, "
                        "before you drop it.",
                        header=header,
                        field=KINDS[mapping["kind"]][name].noun,
                    )
                )
        if key in map(name_key, [*layout.meanings, *mapping.get("only", ())]):
            raise FleetError(
                Message(
                    "“{header}” says which rows are breakdowns. Take those meanings back before you drop it.",
                    header=header,
                )
            )


def _blank_cells(db: Connection, sheets: Sequence[int], place: int, width: int) -> None:
    others = [f"cells[{other}]" for other in range(1, width + 1) if other != place]
    for table, mark in (
        ("source_rows", distinguishing_mark(f"cells[{place}]", others)),
        ("source_rows_history", "NULL"),
    ):
        cells = packed([*others[: place - 1], mark, *others[place - 1 :]])
        db.execute(_sql("blank_cells", table=table, sheets=list(sheets), place=place, packed=cells))


def _forget_meanings(db: Connection, key: str) -> None:
    """Delete an uploaded column from the stored interpretations of files, and from the machine register."""
    for twin in ("", "_history"):
        for table in ("meanings", "register_cells"):
            for (header,) in db.execute(f"SELECT DISTINCT header FROM {table}{twin}").fetchall():
                if name_key(header) == key:
                    db.execute(f"DELETE FROM {table}{twin} WHERE header = {literal(header)}")
        for table, column in (("mappings", "mapping"), ("sheets", "reading")):
            for row in dicts(db, f"SELECT DISTINCT {column} AS text FROM {table}{twin}"):
                if (without := _without(stored := json.loads(row["text"]), key)) != stored:
                    text = literal(json.dumps(without, sort_keys=True))
                    db.execute(
                        f"UPDATE {table}{twin} SET {column} = {text} WHERE {column} = {literal(row['text'])}"
                    )


def _without(stored: dict[str, Any], key: str) -> dict[str, Any]:
    kept = dict(stored)
    if "columns" in stored:
        kept["columns"] = {
            name: own for name, own in stored["columns"].items() if key not in map(name_key, own)
        }
    if "only" in stored:
        kept["only"] = {header: own for header, own in stored["only"].items() if name_key(header) != key}
    return kept


def _scrub_records(db: Connection) -> None:
    """Erase the values that came from a deleted column, in all current and past versions of the records."""
    for table in ("records", "records_history"):
        for field in (*_DISPENSABLE, "kind_word"):
            db.execute(_sql("scrub_field", table=table, field=field))
        db.execute(_sql("scrub_unread", table=table))
    for what in ("machine", "component"):
        db.execute(_sql("scrub_names", what=what))


def _write_anew(workspace: Workspace, db: Connection) -> None:
    path = workspace.path
    with draft_of(path) as draft:
        db.execute("CHECKPOINT stored")
        copy_database(db, draft)
        shutil.copymode(path, draft)
        try:
            draft.replace(path)
        except PermissionError:  # Windows replaces no file that is open
            db.execute("USE memory; DETACH stored")
            draft.replace(path)
