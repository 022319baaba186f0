"""Writes to the keyed tables: registers, parts lists, seasons, settings and the like."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fleetready.store.changes import Change
from fleetready.store.schema import TABLE_KEYS
from fleetready.store.sql import column_types, one_row, quoted, stage_rows

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Counts:
    """What became of the rows offered: each was added, updated, already stored or repeated.

    `superseded` are those of the repeated rows that another row replaces without being the same. `joined`
    are those of the added rows that continue another, and count as one repair with it.
    """

    added: int = 0
    updated: int = 0
    already_stored: int = 0
    repeated: int = 0
    superseded: int = 0
    joined: int = 0


def key_expression(table: str, given: Mapping[str, str]) -> str:
    parts = (
        f"coalesce({quoted(name)}::VARCHAR, '')" if name in given else "''" for name in TABLE_KEYS[table]
    )
    return f"lower(concat_ws(chr(31), {', '.join(parts)}))"


def merge_rows(change: Change, table: str, incoming: str, overwrite: bool = False) -> Counts:
    """Add the rows of the relation `incoming`, or update the stored rows with the same keys.

    An empty cell leaves the stored value alone, unless `overwrite` is set.
    """
    db = change.db
    given = column_types(db, incoming)
    _require_farms(change, incoming)
    fields = [name for name in column_types(db, table) if name not in ("id", "change_id")]

    def merged(name: str) -> str:
        new, old = f"new.{quoted(name)}", f"old.{quoted(name)}"
        if name not in given:
            return old
        if name in TABLE_KEYS[table]:
            return f"coalesce({old}, {new})"
        return new if overwrite else f"coalesce({new}, {old})"

    changed = " OR ".join(f"{merged(name)} IS DISTINCT FROM old.{quoted(name)}" for name in fields)
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE merged AS
            SELECT new.id, {", ".join(f"{merged(name)} AS {quoted(name)}" for name in fields)},
                   old.id IS NULL AS is_new, {changed} AS is_changed
            FROM (SELECT *, {key_expression(table, given)} AS id FROM {incoming}
                  QUALIFY row_number() OVER (PARTITION BY id ORDER BY row DESC) = 1) AS new
            LEFT JOIN {table} AS old ON old.id = new.id ORDER BY new.row"""
    )
    values = ", ".join(f"lower({quoted(name)}::VARCHAR)" for name in given if name != "row")
    added, updated, keys, offered, distinct = one_row(
        db,
        f"""SELECT count() FILTER (is_new), count() FILTER (is_changed AND NOT is_new), count(),
                   (SELECT count() FROM {incoming}),
                   (SELECT count() FROM (SELECT DISTINCT {values} FROM {incoming}))
            FROM merged""",
    )
    if change.id is not None:
        change.retire(table, "SELECT id FROM merged WHERE is_changed")
        db.execute(
            f"""INSERT INTO {table} BY NAME SELECT * EXCLUDE (is_new, is_changed), {change.id} AS change_id
                FROM merged WHERE is_changed"""
        )
    return Counts(added, updated, keys - added - updated, offered - keys, distinct - keys)


def put_rows(change: Change, table: str, rows: Sequence[Row]) -> None:
    """Store rows that are already checked, as they are."""
    if rows:
        merge_rows(change, table, _stage(change, table, rows), overwrite=True)


def remove_rows(change: Change, table: str, keys: Sequence[Row]) -> None:
    if keys:
        staged = _stage(change, table, keys)
        _require_farms(change, staged)
        change.retire(table, f"SELECT {key_expression(table, column_types(change.db, staged))} FROM {staged}")


def _stage(change: Change, table: str, rows: Sequence[Row]) -> str:
    types = {name: type_ for name, type_ in column_types(change.db, table).items() if name in rows[0]}
    values = ([index, *(row[name] for name in types)] for index, row in enumerate(rows))
    stage_rows(change.db, "given_rows", {"row": "BIGINT", **types}, values)
    return "given_rows"


def _require_farms(change: Change, incoming: str) -> None:
    if change.access.farms is not None:
        farm = "farm" if "farm" in column_types(change.db, incoming) else "NULL"
        for (name,) in change.db.execute(f"SELECT DISTINCT {farm} FROM {incoming}").fetchall():
            change.access.require_farm(name)
