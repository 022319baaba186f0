"""What the importer needs to know of a workspace before it reads a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.store.entries.settings import stored_zones
from fleetready.store.file.sql import Connection, dicts
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities
from fleetready.store.names.placing import place_records
from fleetready.store.sheets.sources import (
    KeptSheet,
    Layout,
    dropped_headers,
    has_grown_from,
    kept_sheets,
    layout_key,
    stored_layouts,
)

_MOST_UNDER_WAY = 50_000  # only the latest stops are fetched


@dataclass(frozen=True)
class Memory:
    """What the importer knows of a workspace before it reads a file, such as earlier column mappings.

    `layouts` says how each earlier set of headers was interpreted, `farms_of_machine` is by a machine's
    normalised name, and `dropped` are the headers of permanently deleted columns. `under_way` fetches the
    stored stops whose end may come in a file with a row for each change of a machine's status.
    """

    access: Access
    layouts: dict[str, Layout] = field(default_factory=dict)
    farms_of_machine: dict[str, dict[str, str]] = field(default_factory=dict)
    zones: Mapping[str | None, str] = field(default_factory=dict)
    dropped: frozenset[str] = frozenset()
    sheets: Sequence[KeptSheet] = ()
    under_way: Callable[[], list[dict[str, Any]]] = list

    def similar_layout(self, signature: str) -> Layout | None:
        """Return the latest user-confirmed interpretation of a log with headers like a new file's, or None.

        `signature` holds the new file's headers, which must extend or partly rename that log's.
        """
        prefix = layout_key(self.access, "")
        kindred = (
            layout
            for key, layout in reversed(self.layouts.items())
            if key.startswith(prefix) and has_grown_from(signature, key.removeprefix(prefix))
        )
        return next((each for each in kindred if each.mapping["kind"] == "log" and each.is_confirmed), None)


def recall(workspace: Workspace) -> Memory:
    if not workspace.path.exists():
        return Memory(workspace.access)
    with workspace.reading() as db:
        return recall_within(db, workspace.access, partial(_stops_under_way, workspace))


def recall_within(
    db: Connection, access: Access, under_way: Callable[[], list[dict[str, Any]]] = list
) -> Memory:
    """Return what the importer needs to know of a workspace, from a connection that is already open."""
    known = db.execute(
        """SELECT farm, name FROM machine_names WHERE id IN (SELECT machine_id FROM records)
           UNION SELECT farm, machine FROM machines UNION SELECT farm, machine FROM component_table"""
    ).fetchall()
    machines = Identities(db, "machine")
    farms: dict[str, dict[str, str]] = {}
    for farm, machine in [*known, *machines.stays]:
        # A machine that has moved is one machine, so its name alone leaves no doubt.
        stays = [stay.name for stay in machines.stays.get(machines.resolve((farm, machine)), ())]
        for own_farm, name in stays:
            if name_key(name) == name_key(machine) and access.sees(own_farm):
                farm = own_farm
        if access.sees(farm):
            farms.setdefault(name_key(machine), {})[name_key(farm)] = farm
    return Memory(
        access, stored_layouts(db), farms, stored_zones(db), dropped_headers(db), kept_sheets(db), under_way
    )


def _stops_under_way(workspace: Workspace) -> list[dict[str, Any]]:
    """Return the stored stops whose end may come in a file with a row for each change of a machine's status.

    Those are the stops stored as still down, even if closed since. Such files overlap, so the next one may
    begin in the middle of a stop that has ended. If the workspace imports such files, the latest ended stops
    are therefore returned too.
    """
    with workspace.reading() as db:
        has_events = any(layout.mapping.get("events") for layout in stored_layouts(db).values())
        wanted = 'still_down OR "end" IS NOT NULL' if has_events else "still_down"
        names = place_records(db, Identities(db, "machine"))
        stops = dicts(
            db,
            f"""SELECT machine_id, coalesce(c.name, '{UNSPECIFIED}') AS component, start,
                       start_is_date, "end", failure, outside, position, cause, still_down,
                       placed.id IN (SELECT record FROM source_rows) AS has_rows
                FROM placed LEFT JOIN component_names AS c ON c.id = component_id
                WHERE {wanted} ORDER BY still_down IS TRUE DESC, start DESC LIMIT {_MOST_UNDER_WAY}""",
        )
    for stop in stops:
        stop["farm"], stop["machine"] = names[stop.pop("machine_id")]
    return [stop for stop in stops if workspace.access.sees(stop["farm"])]
