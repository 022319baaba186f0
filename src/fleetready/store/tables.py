"""Adding, updating and removing rows by key, in tables such as the register, parts list and seasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.store.changes import Change
from fleetready.store.file.schema import MOVING_TABLES, TABLE_KEYS
from fleetready.store.file.sql import SqlFile, column_types, dicts, one_row, quoted, scalar, stage_rows
from fleetready.store.names.identities import Identities
from fleetready.store.names.keys import stored_id, with_keys

_sql = SqlFile(__file__)
Row = Mapping[str, Any]
MOVED_ON = Message("{machine} has moved to a farm that you may not change. Nothing was changed.")


@dataclass(frozen=True)
class Counts:
    """How many incoming rows were added, updated, already stored, or repeated within the same input.

    `superseded` counts the repeated rows that a different row replaces. `joined` counts the added rows that
    continue another, and form one repair with it. Rows `waiting` for the user's answer are in no other count.
    """

    added: int = 0
    updated: int = 0
    already_stored: int = 0
    repeated: int = 0
    superseded: int = 0
    joined: int = 0
    waiting: int = 0


def merge_rows(
    change: Change, table: str, incoming: str, overwrite: bool = False, spared: str = "false"
) -> Counts:
    """Add the rows of the SQL relation `incoming` to `table`, updating stored rows with the same keys.

    An empty cell leaves the stored value alone, unless `overwrite` is set, as for rows edited on a page.
    A stored row, `old`, that meets the condition `spared` stays as it is.
    """
    db, key = change.db, TABLE_KEYS[table]
    _require_farms(change, table, incoming)
    with_keys(db, table, incoming, "offered_rows", follow_merges=overwrite)
    if "nth" in key:
        db.execute(_sql("number_like_rows"))
        with_keys(db, table, incoming := "numbered", "offered_rows", follow_merges=overwrite)
    with_keys(db, table, table, "stored_rows", follow_merges=overwrite)
    given = column_types(db, incoming)

    def merged(name: str) -> str:
        new, old = f"new.{quoted(name)}", f"old.{quoted(name)}"
        if name not in given:
            return old
        if name in key:
            return f"coalesce({old}, {new})"
        return new if overwrite else f"coalesce({new}, {old})"

    values = {
        quoted(name): merged(name) for name in column_types(db, table) if name not in ("id", "change_id")
    }
    db.execute(
        _sql(
            "merge",
            values=", ".join(f"{value} AS {name}" for name, value in values.items()),
            is_changed=" OR ".join(f"{value} IS DISTINCT FROM old.{name}" for name, value in values.items()),
            spared=spared,
            new_id=stored_id(table, given),
        )
    )
    others = [f"lower({quoted(name)}::VARCHAR)" for name in given if name not in ("row", *key)]
    added, updated, keys, offered, distinct = one_row(
        db, _sql("count", other_values=", ".join(others) or "NULL")
    )
    change.retire(table, "SELECT id FROM merged WHERE is_changed")
    db.execute(_sql("write", table=table, change=change.id))
    return Counts(added, updated, keys - added - updated, offered - keys, distinct - keys)


def rows_with_a_taken_key(change: Change, table: str, incoming: str) -> list[int]:
    """Return the numbers of `incoming` rows whose unique key is in SQL `table` or on another new row."""
    if "nth" in TABLE_KEYS[table]:
        return []
    with_keys(change.db, table, incoming, "offered_rows", follow_merges=True)
    with_keys(change.db, table, table, "stored_rows", follow_merges=True)
    return [row for (row,) in change.db.execute(_sql("with_a_taken_key")).fetchall()]


def stored_row(change: Change, table: str, key: Row) -> Row | None:
    """Return the row of SQL `table` with this unique key, however the names in it are spelled, or None."""
    with_keys(change.db, table, _stage(change, table, [key]), "offered_rows", follow_merges=True)
    with_keys(change.db, table, table, "stored_rows", follow_merges=True)
    found = (
        "SELECT * EXCLUDE (id, change_id, row_key) FROM stored_rows SEMI JOIN offered_rows USING (row_key)"
    )
    return next(iter(dicts(change.db, found)), None)


def put_rows(change: Change, table: str, rows: Sequence[Row]) -> None:
    """Add validated rows to `table`, overwriting any stored rows with the same key."""
    if rows:
        merge_rows(change, table, _stage(change, table, rows), overwrite=True)


def remove_rows(change: Change, table: str, keys: Sequence[Row]) -> int:
    """Remove the rows of SQL `table` with these unique keys, in any spelling of a name. Return how many."""
    if not keys:
        return 0
    staged = _stage(change, table, keys)
    _require_farms(change, table, staged)
    with_keys(change.db, table, staged, "offered_rows", follow_merges=True)
    with_keys(change.db, table, table, "stored_rows", follow_merges=True)
    removed = "SELECT id FROM stored_rows SEMI JOIN offered_rows USING (row_key)"
    found: int = scalar(change.db, f"SELECT count() FROM ({removed})")
    change.retire(table, removed)
    return found


def _stage(change: Change, table: str, rows: Sequence[Row]) -> str:
    types = {name: type_ for name, type_ in column_types(change.db, table).items() if name in rows[0]}
    values = ([index, *(row[name] for name in types)] for index, row in enumerate(rows))
    stage_rows(change.db, "given_rows", {"row": "BIGINT", **types}, values)
    return "given_rows"


def _require_farms(change: Change, table: str, incoming: str) -> None:
    if change.access.farms is not None:
        farm = "farm" if "farm" in column_types(change.db, incoming) else "NULL"
        for (name,) in change.db.execute(f"SELECT DISTINCT {farm} FROM {incoming}").fetchall():
            change.access.require_farm(name)
        if table in MOVING_TABLES and {"farm", "machine"} <= set(column_types(change.db, incoming)):
            machines = Identities(change.db, "machine")
            named = change.db.execute(f"SELECT farm, machine FROM {incoming} WHERE machine IS NOT NULL")
            for spelled in named.fetchall():
                if not change.access.sees(machines.latest(spelled)[0]):
                    raise FleetError(MOVED_ON.filled(machine=spelled[1]))
