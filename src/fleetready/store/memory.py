"""What the importer needs to know of a workspace before it reads a file."""

from dataclasses import dataclass

from fleetready.domain.access import Access
from fleetready.domain.names import name_key
from fleetready.store.changes import Change
from fleetready.store.tables import put_rows
from fleetready.store.workspace import Workspace


@dataclass(frozen=True)
class Memory:
    """Mappings as JSON by their headers' signature, and the farms of each machine by its name key."""

    mappings: dict[str, str]
    farms_of_machine: dict[str, dict[str, str]]


def recall(workspace: Workspace) -> Memory:
    if not workspace.path.exists():
        return Memory({}, {})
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
    return Memory(own, farms)


def remember_mapping(change: Change, signature: str, mapping: str) -> None:
    """Keep a mapping. Someone limited to some farms keeps their own, which no one else's files follow."""
    headers = _prefix(change.access) + signature
    unlimited = Change(change.db, Access(change.access.person), change.id)
    put_rows(unlimited, "mappings", [{"headers": headers, "mapping": mapping}])


def _prefix(access: Access) -> str:
    return ":" if access.farms is None else f"{access.person}:"
