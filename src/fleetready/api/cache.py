"""The in-memory cache of loaded workspaces, and of every figure computed from them.

Each entry is keyed by the workspace, the farms that the user may see, and a fingerprint of each table that it
depends on. So no user gets another's figures, and changing a target does not reload the records.
"""

import threading
import time
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from cachetools import LRUCache

from fleetready.analysis.proposals import accepted
from fleetready.analysis.stock import used_since_count
from fleetready.analysis.study import Study
from fleetready.analysis.texts.labels import LogTexts
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.api.kept_columns import kept_columns
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import is_unused
from fleetready.domain.data.selection import Selection
from fleetready.domain.text.messages import use_given_names
from fleetready.domain.units.measures import METRIC, use_units
from fleetready.domain.units.money import use_currency
from fleetready.domain.units.time import to_seconds
from fleetready.store.file.workspace import Workspace, revision_of
from fleetready.store.loading.contents import LOG_TABLES, fingerprints, load

Result = TypeVar("Result")

_MOST_BYTES = 900_000_000  # holds ten million records and their main figures, within a process of 2 GB
_LEAST_BYTES = 100_000  # counted for even the smallest entry, which bounds their number too
_BYTES_A_CELL = 8  # of a frame, near enough
_MOST_PARTS = 200  # a longer collection holds names or words, and no arrays
_CLOCK_SECONDS = 600  # "now" stands still this long, so that figures can be used again
_SETTINGS = {"settings", "targets"}
_STOP_TABLES = (*LOG_TABLES, *accepted.TABLES)


@dataclass(frozen=True)
class _WorkspaceCache:
    """The cache's entries for one workspace, one set of visible farms, and one version of the stored data."""

    path: Path
    farms: frozenset[str] | None
    tables: frozenset[tuple[str, object]] = frozenset()

    def resting_on(self, names: Collection[str]) -> "_WorkspaceCache":
        return replace(self, tables=frozenset(table for table in self.tables if table[0] in names))

    def find(self, key: Hashable) -> Any:
        """Return the value cached under `key`, marking it as the most recently used, or None."""
        with _lock:
            return _entries.get((self, key), (None,))[0]

    def remember(self, key: Hashable, compute: Callable[[], Result], shared: object = None) -> Result:
        """Return the value cached under `key`, computing and caching it if need be.

        Arrays that are also in `shared` do not count towards its size, since another entry counts them.
        """
        with _lock:
            if (self, key) in _entries:
                return cast(Result, _entries[self, key][0])
        value = compute()
        counted = {id(part) for part in _arrays(shared)}
        size = sum(_bytes(part) for part in _arrays(value) if id(part) not in counted)
        # Looking the records up marks them as just used. Dropping them for room would free nothing.
        self.settled_log()
        with _lock:
            _entries[self, key] = (value, min(max(size, _LEAST_BYTES), _MOST_BYTES // 2))
        return value

    def settled_log(self) -> SettledLog | None:
        """Return the cached log that is ready for analysis, or None if it or its source data was evicted."""
        data, stops = self.resting_on(LOG_TABLES).find("data"), self.resting_on(_STOP_TABLES).find("stops")
        return None if data is None or stops is None else self.find("settled log")

    def drop_outdated(self) -> None:
        with _lock:
            for held, key in list(_entries):
                if (held.path, held.farms) == (self.path, self.farms) and not held.tables <= self.tables:
                    del _entries[held, key]


_entries: LRUCache[tuple[_WorkspaceCache, Hashable], tuple[Any, int]] = LRUCache(
    _MOST_BYTES, getsizeof=lambda entry: entry[1]
)
_lock = threading.Lock()
_loading_locks: dict[Path, threading.Lock] = {}  # so that ten people who arrive at once load a workspace once


def open_study(
    workspace: Workspace,
    selection: Selection | None = None,
    method: str | None = None,
    target: float | None = None,
    now: datetime | None = None,
    behind: timedelta = timedelta(),
) -> Study:
    """Return a `Study`: the selected machines and period of a workspace, loaded for analysis.

    Its clock is `now`, or else the present time less `behind`. This also sets the current thread's currency
    and units, and the translations of names that FleetReady itself gave.
    """
    with _loading_locks.setdefault(workspace.path, threading.Lock()):
        held, settled = _open(workspace)
    use_currency(settled.data.settings.get("currency", ""))
    use_units(settled.data.settings.get("units", METRIC))
    use_given_names(settled.data.given_names)
    held = held.resting_on({name for name, _ in held.tables} - _SETTINGS)  # a study adds those to its keys
    now = now or held.remember(("now", time.time() // _CLOCK_SECONDS), _next_second) - behind
    cache = partial(held.remember, shared=settled)
    return Study(settled, selection or Selection(), to_seconds(now), cache, method, target)


def _next_second() -> datetime:
    """Return the time one second from now, so that a breakdown reported in this second lies in the past."""
    return datetime.now() + timedelta(seconds=1)


def _open(workspace: Workspace) -> tuple[_WorkspaceCache, SettledLog]:
    """Return the workspace's cache and its log ready for analysis, loading only what has changed.

    If nothing has been written since the last call, the file is not even opened.
    """
    of_any_revision = _WorkspaceCache(workspace.path, workspace.access.farms)
    held = of_any_revision.find(("cache of revision", workspace.revision()))
    if held and (settled := held.settled_log()):
        return held, settled
    with workspace.reading() as db:
        held = replace(of_any_revision, tables=frozenset(fingerprints(db).items()))
        held.drop_outdated()
        data = load(db, workspace.access, with_log_of=held.resting_on(LOG_TABLES).find("data"))
        of_any_revision.remember(("cache of revision", revision_of(db)), lambda: held)
    held.resting_on(LOG_TABLES).remember("data", lambda: data)
    if workspace.access.farms is not None and len(data.tables["stock_moves"]):
        data = replace(data, used_by_all=used_since_count(_of_all_farms(workspace)))
    data = replace(_with_hidden_stops(workspace, data), kept_columns=partial(kept_columns, workspace))
    texts = held.resting_on(LOG_TABLES).remember("texts", lambda: LogTexts(data), shared=data)
    earlier = held.resting_on(_STOP_TABLES).remember(
        "stops", lambda: accepted.settle(data, texts), shared=data
    )
    return held, held.remember(
        "settled log", lambda: accepted.with_tables_of(earlier, data), shared=(data.log, earlier)
    )


def _of_all_farms(workspace: Workspace) -> SettledLog:
    return _open(replace(workspace, access=replace(workspace.access, farms=None)))[1]


def _with_hidden_stops(workspace: Workspace, data: FleetData) -> FleetData:
    """Return `data` with the stop times of supplying machines, such as pumps, that the user may not see.

    Nothing else about those machines is revealed.
    """
    if not data.feeds.hidden:
        return data
    whole = _of_all_farms(workspace)
    machines = whole.data.machines.reset_index().set_index(["farm", "machine"]).loc[list(data.feeds.hidden)]
    stops = [
        (whole.supply.stopped(int(row["index"]), row["farm_index"]).edges, whole.data.zone_of(farm))
        for (farm, _), row in machines.iterrows()
    ]
    return replace(data, feeds=replace(data.feeds, hidden_stops=stops))


def _arrays(value: object) -> Iterator[Any]:
    """Yield the arrays and frames within a value, which take nearly all of its memory."""
    if isinstance(value, np.ndarray | pd.DataFrame):
        yield value
    elif isinstance(value, list | tuple | dict):
        if len(value) <= _MOST_PARTS:
            for part in value.values() if isinstance(value, dict) else value:
                yield from _arrays(part)
    elif hasattr(value, "__dict__") and not callable(value) and not isinstance(value, Enum):
        yield from _arrays(vars(value))


def _bytes(part: Any) -> int:
    if isinstance(part, pd.DataFrame):
        return int(part.size) * _BYTES_A_CELL
    return 0 if is_unused(part) else int(part.nbytes)
