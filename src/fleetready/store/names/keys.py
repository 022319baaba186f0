"""Deciding whether two rows of a table have the same key, ignoring differences in how names are written."""

import json
from collections.abc import Collection, Sequence
from typing import Any

from fleetready.domain.text.names import name_key
from fleetready.store.file.schema import MOVING_TABLES, TABLE_KEYS
from fleetready.store.file.sql import Connection, column_list, column_types, dicts, quoted, stage_rows
from fleetready.store.names.identities import Identities

_SEPARATOR = "chr(31)"  # the ASCII unit separator, which no name holds


def stored_id(table: str, given: Collection[str]) -> str:
    """Return SQL for the `id` of a new row, which its later versions keep. It is never used to match rows."""
    return f"lower({_joined({name: quoted(name) for name in given}, TABLE_KEYS[table])})"


def with_keys(db: Connection, table: str, relation: str, view: str, follow_merges: bool) -> None:
    """Make a `view` of `relation` with an added column `row_key`, built from the key fields of `table`.

    With `follow_merges`, a machine or component is keyed by its displayed name after any merging of names,
    which is the only name that a page knows. A file's rows keep their own names, since a merge can be undone.
    """
    types = column_types(db, relation)
    stored_types = column_types(db, table)
    given = [name for name in TABLE_KEYS[table] if name in types]
    names = [name for name in given if stored_types[name] == "VARCHAR"]
    spellings = dicts(db, f"SELECT DISTINCT {column_list(names) or 'NULL AS nothing'} FROM {relation}")
    shown = (
        _as_shown(db, table, spellings)
        if follow_merges and {"machine", "component"} & set(names)
        else spellings
    )
    keys = (
        [
            *(spelled[name] for name in names),
            json.dumps({name: key for name in names if (key := name_key(own[name] or ""))}),
        ]
        for spelled, own in zip(spellings, shown, strict=True)
    )
    stage_rows(db, f"{view}_names", dict.fromkeys([*names, "names_key"], "VARCHAR"), keys)
    same_spelling = [f"source.{name} IS NOT DISTINCT FROM keys.{name}" for name in map(quoted, names)]
    others = [name for name in TABLE_KEYS[table] if stored_types[name] != "VARCHAR"]
    values = {name: f"source.{quoted(name)}" for name in given}
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW {view} AS
            SELECT source.*, names_key || {_joined(values, others)} AS row_key
            FROM {relation} AS source JOIN {view}_names AS keys ON {" AND ".join(same_spelling) or "true"}"""
    )


def _joined(values: dict[str, str], names: Sequence[str]) -> str:
    parts = [f"coalesce({values[name]}::VARCHAR, '')" if name in values else "''" for name in names]
    return f"concat_ws({_SEPARATOR}, {', '.join(parts) or 'NULL'})"


def _as_shown(db: Connection, table: str, spellings: list[dict[str, Any]]) -> list[dict[str, Any]]:
    machines, components = Identities(db, "machine"), Identities(db, "component")
    shown = [dict(row) for row in spellings]
    for row in shown:
        if row.get("farm") and row.get("machine"):
            find = machines.latest if table in MOVING_TABLES else machines.resolve
            row["farm"], row["machine"] = find((row["farm"], row["machine"]))
        if row.get("component"):
            row["component"] = components.resolve((None, row["component"]))[1]
    return shown
