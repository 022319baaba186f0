"""A workspace's contents in memory: what the store hands to the analyses."""

from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

HOUR = 3600.0
DAY = 86400.0
DEFAULT_TARGET = 0.98


def to_seconds(moment: date | datetime) -> float:
    """Return a wall-clock moment as seconds since 1970, the unit of every time in a `Log`."""
    return float(np.datetime64(moment, "s").astype(np.int64))


def column_seconds(column: pd.Series, missing: float = np.nan) -> Floats:
    seconds = column.to_numpy("datetime64[s]").astype(np.float64)
    return np.where(column.isna(), missing, seconds)


def to_moments(seconds: Any) -> Any:
    return pd.to_datetime(np.where(np.isfinite(seconds), seconds, np.nan), unit="s")


def to_day(seconds: float) -> date:
    return np.datetime64(int(seconds), "s").astype(datetime).date()


def constant(value: Any, size: int) -> NDArray[Any]:
    """Return a column of one value that takes no memory, for a field that the log does not use."""
    return np.broadcast_to(value, size)


def sum_by(codes: Any, values: Any, size: int) -> Floats:
    """Return the sum of the values under each code from 0 to `size` - 1."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def is_constant(column: NDArray[Any]) -> bool:
    return column.strides == (0,)


@dataclass(frozen=True)
class Log:
    """Records as columns, sorted by machine and then start. NaN stands for not given.

    `machine`, `component`, `position` and `cause` index the lists of `FleetData`. `may_be_open`
    marks a missing end that can mean "still down".
    """

    id: Ints
    machine: Ints
    component: Ints
    position: Ints
    cause: Ints
    failure: Bools
    replaced: Bools
    may_be_open: Bools
    start_is_date: Bools
    end_is_date: Bools
    has_duration: Bools
    start: Floats
    end: Floats
    work_start: Floats
    hands_on_hours: Floats
    meter: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.id)

    def take(self, rows: Bools | Ints) -> "Log":
        """Return the given rows; a mask that keeps them all copies nothing."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return Log(
            **{
                name: constant(column[:1], len(rows)) if is_constant(column) else column[rows]
                for name, column in columns.items()
            }
        )


@dataclass(frozen=True)
class FleetData:
    """Everything one person may see of a workspace, with merged spellings resolved.

    `machines` has one row for each machine of the log or the register, sorted by farm and name:
    farm, machine, model, in_service, retired, hours_per_day, registered and farm_index.
    `continuations` pairs each record id with the id that it continues, and `disagreements` lists
    the ids whose end and duration differ, as `with_unread_cells` does those with a cell kept as text.
    `tables` holds the stored tables by name.
    """

    log: Log
    machines: pd.DataFrame
    farms: list[str]
    components: list[str]
    positions: list[str]
    causes: list[str]
    continuations: Ints
    disagreements: Ints
    with_unread_cells: Ints
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]

    @property
    def target(self) -> float:
        return float(self.settings.get("target", DEFAULT_TARGET))

    def part_facts(self, field: str, components: Any) -> Floats:
        """Return a number from the parts list for each of the named components; NaN where it has none."""
        parts = self.tables["components"]
        return np.append(parts[field].to_numpy(float), np.nan)[
            pd.Index(parts.component).get_indexer(components)
        ]
