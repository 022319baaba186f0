"""Marking the rows of an unattended import that need the user's answer, until someone gives it."""

from collections.abc import Collection
from enum import StrEnum
from typing import Any

from fleetready.store.changes import Change
from fleetready.store.file.sql import Connection, SqlFile, dicts

_sql = SqlFile(__file__)


class Why(StrEnum):
    """Why a row is marked in `waiting_rows`."""

    SIMILAR = "similar"  # it may be a stored record with a correction, so it has no record yet
    LEFT_OUT = "left out"  # it was similar, and its owner wants no record of it
    REJECTED = "rejected"
    GONE = "gone"  # from the latest copy of its sheet. Its record stays.


def mark(change: Change, why: Why, rows: str) -> None:
    """Mark each `record` of the query `rows` as waiting, with any `other` record that it resembles."""
    change.db.execute(_sql("new_marks", rows=rows, why=why, change=change.id))
    change.retire("waiting_rows", "SELECT id FROM new_marks")
    change.db.execute("INSERT INTO waiting_rows BY NAME FROM new_marks")


def unmark(change: Change, condition: str) -> None:
    change.retire("waiting_rows", f"SELECT id FROM waiting_rows WHERE {condition}")


def among(records: Collection[int]) -> str:
    """Return an SQL condition that is true where the column `record` is one of `records`."""
    return f"record IN (SELECT unnest({[int(record) for record in records]}::BIGINT[]))"


def marked_rows(db: Connection, condition: str = "true") -> list[dict[str, Any]]:
    """Return the rows that still wait: each one's `record`, `why`, `other` record, sheet, line and cells."""
    return dicts(db, _sql("marked_rows", condition=condition))


def take_place_of_other(change: Change, records: Collection[int]) -> None:
    """Attach waiting rows to the stored records that they resemble, replacing those records' old rows."""
    change.db.execute(_sql("find_successors", among=among(records), change=change.id))
    change.retire("source_rows", "SELECT id FROM successors UNION SELECT id FROM predecessors")
    change.db.execute("INSERT INTO source_rows FROM successors")
    unmark(change, f"why = '{Why.GONE}' AND record IN (SELECT record FROM successors)")
