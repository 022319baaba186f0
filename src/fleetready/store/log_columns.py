"""Fetching the records as sorted NumPy columns."""

from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.records import Ints, Log, constant
from fleetready.store.matching.merging import continuations
from fleetready.store.records import DISAGREES, EFFECTIVE_END
from fleetready.store.sql import Connection, column_types, dicts

_BLOCK_ROWS = 1_500_000
_MACHINES_APART = 2.0**34  # in seconds: more than any two dates are

# Each column of the log: its SQL, the stored column that it needs, and its value where that is unused.
_COLUMNS: dict[str, tuple[str, str, Any]] = {
    "id": ("id", "id", np.int64(0)),
    "machine": ("machine", "id", np.int32(0)),
    "component": ("component", "id", np.int32(0)),
    "position": ("coalesce(positions.code, 0)", "position", np.int32(0)),
    "cause": ("coalesce(causes.code, 0)", "cause", np.int32(0)),
    "failure": ("failure", "id", np.False_),
    "replaced": ("coalesce(replaced, false)", "replaced", np.False_),
    "may_be_open": ("coalesce(still_down, {any_ends})", "id", np.False_),
    "start_is_date": ("coalesce(start_is_date, false)", "id", np.False_),
    "end_is_date": ("coalesce(end_is_date, false)", "id", np.False_),
    "has_duration": ("downtime_hours IS NOT NULL", "downtime_hours", np.False_),
    "start": ("epoch(start)", "id", np.float64(0)),
    "end": (f"coalesce(epoch({EFFECTIVE_END}), 'nan')", "id", np.float64(0)),
    "work_start": ("coalesce(epoch(work_start), 'nan')", "work_start", np.float64("nan")),
    "hands_on_hours": ("coalesce(hands_on_hours, 'nan')", "hands_on_hours", np.float64("nan")),
    "meter": ("coalesce(meter, 'nan')", "meter", np.float64("nan")),
    "cost": ("coalesce(cost, 'nan')", "cost", np.float64("nan")),
}  # fmt: skip


def fetch_log(db: Connection, rows_through_machine: Ints) -> dict[str, Any]:
    """Return the fields of `FleetData` that come from the view `visible`, given its running row counts."""
    counted = dict.fromkeys([*(source for _, source, _ in _COLUMNS.values()), "end"])
    (used,) = dicts(
        db, "SELECT " + ", ".join(f'count("{name}") AS "{name}"' for name in counted) + " FROM records"
    )
    positions, causes = (_stage_texts(db, name, used[name]) for name in ("position", "cause"))
    log, abutting = _log(db, used, rows_through_machine)
    db.register("abutting", pd.DataFrame({"id": abutting}))
    db.execute("CREATE TEMP TABLE pieces AS FROM visible SEMI JOIN abutting USING (id)")
    links = db.execute(continuations("pieces", list(column_types(db, "records")))).fetchnumpy()
    disagreeing = f"SELECT id FROM visible WHERE {DISAGREES if used['downtime_hours'] else 'false'}"
    unread = "SELECT id FROM visible WHERE unread_cells IS NOT NULL"
    return {
        "log": log,
        "positions": positions,
        "causes": causes,
        "continuations": np.column_stack([links["later"], links["earlier"]]),
        "disagreements": np.asarray(db.execute(disagreeing).fetchnumpy()["id"]),
        "with_unread_cells": np.asarray(db.execute(unread).fetchnumpy()["id"]),
    }


def _stage_texts(db: Connection, column: str, used: int) -> list[str]:
    """Number the texts of a column from 1, alike but for letter case; 0 is the empty one."""
    db.execute(
        f"""CREATE TEMP TABLE {column}s AS
            SELECT {column} AS text, dense_rank() OVER (ORDER BY lower({column}))::INTEGER AS code
            FROM (SELECT DISTINCT {column} FROM visible
                WHERE {f"{column} IS NOT NULL" if used else "false"})"""
    )
    texts = db.execute(f"SELECT min(text) FROM {column}s GROUP BY code ORDER BY code").fetchall()
    return ["", *(text for (text,) in texts)]


def _log(db: Connection, used: dict[str, int], rows_through_machine: Ints) -> tuple[Log, Ints]:
    """Fetch in blocks of whole machines, so that sorting needs little memory.

    Also return the ids of the few records that end when another on the machine starts, or start so.
    """
    size = int(rows_through_machine[-1]) if len(rows_through_machine) else 0
    wanted = {name: sql for name, (sql, source, _) in _COLUMNS.items() if used[source]}
    columns: dict[str, Any] = {
        name: np.empty(size, blank.dtype) if name in wanted else constant(blank, size)
        for name, (_, _, blank) in _COLUMNS.items()
    }
    select = ", ".join(f'{sql} AS "{name}"' for name, sql in wanted.items())
    select = select.format(any_ends=bool(used["end"] or used["downtime_hours"]))
    joins = " ".join(
        f"LEFT JOIN {name}s ON {name}s.text = {name}" for name in ("position", "cause") if used[name]
    )
    abutting, done, first = [np.zeros(0, np.int64)], 0, 0
    while done < size:
        last = int(np.searchsorted(rows_through_machine, min(done + _BLOCK_ROWS, size)))
        block: dict[str, Any] = db.execute(
            f"SELECT {select} FROM visible {joins} WHERE machine BETWEEN {first} AND {last}"
        ).fetchnumpy()
        rows = slice(done, int(rows_through_machine[last]))
        order = _in_order(block["machine"] - first, block["start"], block["id"])
        for name, values in block.items():
            np.take(values, order, out=columns[name][rows], mode="clip")
        apart = (columns["machine"][rows] - first) * _MACHINES_APART
        starts, ends = apart + columns["start"][rows], apart + columns["end"][rows]
        following = np.searchsorted(starts, ends).clip(max=len(starts) - 1)
        touches = (starts[following] == ends) & (following > np.arange(len(starts)))
        same_start = np.cumsum(np.diff(starts, prepend=-np.inf) > 0)
        abutting.append(
            columns["id"][rows][touches | np.isin(same_start, same_start[following[touches]], kind="table")]
        )
        done, first = rows.stop, last + 1
    return Log(**columns), np.concatenate(abutting)


def _in_order(machine: Ints, start: Any, ids: Ints) -> Ints:
    """Return the rows by machine, start and id.

    Stable sorts are quick on a log, which is mostly in order of time.
    """
    order = np.argsort(ids, kind="stable")
    order = order[np.argsort(start[order], kind="stable")]
    return order[np.argsort(machine[order].astype(np.min_scalar_type(machine.max())), kind="stable")]
