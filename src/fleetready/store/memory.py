"""What the importer needs to know of a workspace before it reads a file."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fleetready.domain.access import Access
from fleetready.domain.names import UNSPECIFIED, name_key
from fleetready.store.changes import Change
from fleetready.store.identities import Identities
from fleetready.store.placing import place_records
from fleetready.store.settings import stored_zones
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
    zones: Mapping[str | None, str] = field(default_factory=dict)


def recall(workspace: Workspace) -> Memory:
    if not workspace.path.exists():
        return Memory({}, {}, list)
    with workspace.reading() as db:
        mappings = dict(db.execute("SELECT headers, mapping FROM mappings").fetchall())
        known = db.execute(
            """SELECT farm, name FROM machine_names UNION SELECT farm, machine FROM machines
               UNION SELECT farm, machine FROM component_table"""
        ).fetchall()
        machines, zones = Identities(db, "machine"), stored_zones(db)
    farms: dict[str, dict[str, str]] = {}
    for farm, machine in [*known, *machines.stays]:
        # A machine that has moved is one machine, so its name alone leaves no doubt.
        stays = [stay.name for stay in machines.stays.get(machines.resolve((farm, machine)), ())]
        for own_farm, name in stays:
            if name_key(name) == name_key(machine) and workspace.access.sees(own_farm):
                farm = own_farm
        if workspace.access.sees(farm):
            farms.setdefault(name_key(machine), {})[name_key(farm)] = farm
    prefix = _prefix(workspace.access)
    own = {
        headers.removeprefix(prefix): mapping
        for headers, mapping in mappings.items()
        if headers.startswith(prefix)
    }
    return Memory(own, farms, partial(_stops_under_way, workspace, mappings.values()), zones)


def _stops_under_way(workspace: Workspace, mappings: Iterable[str]) -> list[dict[str, Any]]:
    """Return the records that were stored as still down, whether or not they have been closed since.

    Exports of statuses overlap, so the next one may begin in the middle of a stop that has ended. Where
    files of events are imported, the latest of the other stops are therefore among them too.
    """
    has_events = any(json.loads(mapping).get("events") for mapping in mappings)
    wanted = 'still_down OR "end" IS NOT NULL' if has_events else "still_down"
    with workspace.reading() as db:
        names = place_records(db, Identities(db, "machine"))
        stops = dicts(
            db,
            f"""SELECT machine_id, coalesce(c.name, '{UNSPECIFIED}') AS component, start,
                       start_is_date, "end", failure, outside, position, cause, still_down
                FROM placed LEFT JOIN component_names AS c ON c.id = component_id
                WHERE {wanted} ORDER BY still_down IS TRUE DESC, start DESC LIMIT {_MOST_UNDER_WAY}""",
        )
    for stop in stops:
        stop["farm"], stop["machine"] = names[stop.pop("machine_id")]
    return [stop for stop in stops if workspace.access.sees(stop["farm"])]


def remember_mapping(change: Change, signature: str, mapping: str) -> None:
    """Keep a mapping. Someone limited to some farms keeps their own, which no one else's files follow."""
    headers = _prefix(change.access) + signature
    unlimited = Change(change.db, Access(change.access.person), change.id)
    put_rows(unlimited, "mappings", [{"headers": headers, "mapping": mapping}])


def _prefix(access: Access) -> str:
    return ":" if access.farms is None else f"{access.person}:"
