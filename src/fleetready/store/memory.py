"""What the importer needs to know of a workspace before it reads a file."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fleetready.domain.access import Access
from fleetready.domain.names import UNSPECIFIED, name_key
from fleetready.store.changes import Change
from fleetready.store.sql import dicts
from fleetready.store.tables import put_rows
from fleetready.store.workspace import Workspace

_MOST_UNDER_WAY = 50_000  # the latest


@dataclass(frozen=True)
class Memory:
    """Mappings as JSON by their headers' signature, and the farms of each machine by its name key.

    `under_way` reads the stops that a file of events may end. No other file needs them.
    """

    mappings: dict[str, str]
    farms_of_machine: dict[str, dict[str, str]]
    under_way: Callable[[], list[dict[str, Any]]]


def recall(workspace: Workspace) -> Memory:
    if not workspace.path.exists():
        return Memory({}, {}, list)
    with workspace.reading() as db:
        mappings = dict(db.execute("SELECT headers, mapping FROM mappings").fetchall())
        known = db.execute(
            """SELECT farm, name FROM machine_names UNION SELECT farm, machine FROM machines
               UNION SELECT farm, machine FROM component_table"""
        ).fetchall()
    farms: dict[str, dict[str, str]] = {}
    for farm, machine in known:
        if workspace.access.sees(farm):
            farms.setdefault(name_key(machine), {})[name_key(farm)] = farm
    prefix = _prefix(workspace.access)
    own = {
        headers.removeprefix(prefix): mapping
        for headers, mapping in mappings.items()
        if headers.startswith(prefix)
    }
    return Memory(own, farms, partial(_stops_under_way, workspace, mappings.values()))


def _stops_under_way(workspace: Workspace, mappings: Iterable[str]) -> list[dict[str, Any]]:
    """Return the records that were stored as still down, whether or not they have been closed since.

    Exports of statuses overlap, so the next one may begin in the middle of a stop that has ended. Where
    files of events are imported, the latest of the other stops are therefore among them too.
    """
    has_events = any(json.loads(mapping).get("events") for mapping in mappings)
    wanted = 'still_down OR "end" IS NOT NULL' if has_events else "still_down"
    with workspace.reading() as db:
        stops = dicts(
            db,
            f"""SELECT m.farm, m.name AS machine, coalesce(c.name, '{UNSPECIFIED}') AS component, start,
                       start_is_date, "end", failure, outside, position, cause, still_down
                FROM records JOIN machine_names AS m ON m.id = machine_id
                LEFT JOIN component_names AS c ON c.id = component_id
                WHERE {wanted} ORDER BY still_down IS TRUE DESC, start DESC LIMIT {_MOST_UNDER_WAY}""",
        )
    return [stop for stop in stops if workspace.access.sees(stop["farm"])]


def remember_mapping(change: Change, signature: str, mapping: str) -> None:
    """Keep a mapping. Someone limited to some farms keeps their own, which no one else's files follow."""
    headers = _prefix(change.access) + signature
    unlimited = Change(change.db, Access(change.access.person), change.id)
    put_rows(unlimited, "mappings", [{"headers": headers, "mapping": mapping}])


def _prefix(access: Access) -> str:
    return ":" if access.farms is None else f"{access.person}:"
