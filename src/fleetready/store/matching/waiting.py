"""Marking the rows of an automatic import that need a decision from the user, until one is made."""

from collections.abc import Collection
from enum import StrEnum
from typing import Any

from fleetready.store.changes import Change
from fleetready.store.file.sql import Connection, SqlFile, dicts

_sql = SqlFile(__file__)


class Why(StrEnum):
    """The reason why an automatically imported row is set aside for the user to decide on."""

    SIMILAR = "similar"  # it may be a stored record with a correction, so it has no record yet
    LEFT_OUT = "left out"  # it resembled a stored record, and the user chose to leave it out
    REJECTED = "rejected"
    GONE = "gone"  # it is missing from the latest copy of its sheet. Its record stays.


def mark(change: Change, why: Why, rows: str) -> None:
    """Mark imported rows as waiting for the user's decision, for the reason `why`.

    The query `rows` gives each row's `record` id, and the `other` stored record that it resembles, if any.
    """
    change.db.execute(_sql("new_marks", rows=rows, why=why, change=change.id))
    change.retire("waiting_rows", "SELECT id FROM new_marks")
    change.db.execute("INSERT INTO waiting_rows BY NAME FROM new_marks")


def unmark(change: Change, condition: str) -> None:
    change.retire("waiting_rows", f"SELECT id FROM waiting_rows WHERE {condition}")


def among(records: Collection[int]) -> str:
    """Return an SQL condition that is true where the column `record` holds one of these log record ids."""
    return f"record IN (SELECT unnest({[int(record) for record in records]}::BIGINT[]))"


def marked_rows(db: Connection, condition: str = "true") -> list[dict[str, Any]]:
    """Return the imported rows that still wait for the user's decision and meet the SQL `condition`.

    Each has its `record` id, `why` it waits, any `other` record that it resembles, its sheet, line and cells.
    """
    return dicts(db, _sql("marked_rows", condition=condition))


def take_place_of_other(change: Change, records: Collection[int]) -> None:
    """Link uploaded rows that awaited the user's decision to the stored log records that they resemble.

    The uploaded rows from which those records came are removed.
    """
    change.db.execute(_sql("find_successors", among=among(records), change=change.id))
    change.retire("source_rows", "SELECT id FROM successors UNION SELECT id FROM predecessors")
    change.db.execute("INSERT INTO source_rows FROM successors")
    unmark(change, f"why = '{Why.GONE}' AND record IN (SELECT record FROM successors)")
