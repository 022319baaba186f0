"""The outcome of each file found in a watched folder: imported, waiting, unchanged, refused or skipped.

Undo leaves these outcomes alone, so a file whose import was undone is not imported again.
"""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from fleetready.domain.temporary import draft_of
from fleetready.store.file.sql import Connection, column_types, dicts, scalar, stage_rows
from fleetready.store.file.workspace import Workspace


class Outcome(StrEnum):
    STORED = "stored"
    WAITING = "waiting"
    UNCHANGED = "unchanged"
    REFUSED = "refused"
    SKIPPED = "skipped"  # by its owner, while it waited or was refused


@dataclass(frozen=True)
class Arrival:
    """One version of a file that was found in a watched folder, and the outcome of importing it.

    `folder` is a hash of the folder's path, and `file` a path within the folder. `modified` is the file's
    modification time, and `seen` is when it was first found. `id` is 0 until the arrival is stored.
    """

    folder: str
    file: str
    size: int
    modified: datetime
    seen: datetime
    digest: str = ""
    outcome: Outcome = Outcome.WAITING
    import_id: int | None = None
    added: int = 0
    id: int = 0

    @property
    def is_open(self) -> bool:
        return self.outcome in (Outcome.WAITING, Outcome.REFUSED)


def list_arrivals(workspace: Workspace) -> list[Arrival]:
    """Return every file version found in the watched folders, the oldest first.

    A user limited to some farms gets an empty list, since a file may hold the data of any farm.
    """
    if workspace.access.farms is not None or not workspace.path.exists():
        return []
    with workspace.reading() as db:
        return arrivals_within(db)


def arrivals_within(db: Connection) -> list[Arrival]:
    rows = dicts(db, "FROM arrivals ORDER BY id")
    return [replace(Arrival(**row), outcome=Outcome(row["outcome"])) for row in rows]


def put_arrival(db: Connection, arrival: Arrival) -> Arrival:
    arrival = replace(arrival, id=arrival.id or scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM arrivals"))
    types = column_types(db, "arrivals")
    stage_rows(db, "arrived", types, [[asdict(arrival)[name] for name in types]])
    db.execute(f"DELETE FROM arrivals WHERE id = {arrival.id}; INSERT INTO arrivals FROM arrived")
    return arrival


def settle_arrivals(workspace: Workspace, arrivals: Sequence[Arrival]) -> None:
    """Store the new outcomes of waiting watched-folder files that a user has imported or skipped."""
    workspace.access.require_farm(None)
    with workspace.writing() as db:
        for arrival in arrivals:
            put_arrival(db, arrival)
    clear_copies(workspace)


def copy_of(workspace: Workspace, arrival: Arrival) -> Path:
    """Return the path of a waiting file's saved copy, kept since a later export may overwrite the file."""
    return _copies(workspace) / arrival.digest


def keep_copy(workspace: Workspace, arrival: Arrival, path: Path) -> None:
    if not (target := copy_of(workspace, arrival)).exists():
        target.parent.mkdir(exist_ok=True)
        with draft_of(target) as draft:
            shutil.copyfile(path, draft)
            draft.replace(target)


def clear_copies(workspace: Workspace) -> None:
    """Delete the saved copies of watched-folder files, except of those still refused or awaiting the user."""
    if not any(_copies(workspace).glob("[0-9a-f]*")):
        return
    with workspace.reading() as db:  # the lock keeps others from adding a copy meanwhile
        needed = {arrival.digest for arrival in arrivals_within(db) if arrival.is_open}
        for path in _copies(workspace).glob("[0-9a-f]*"):
            if path.name not in needed:
                with suppress(OSError):  # Windows refuses while another process reads it
                    path.unlink()


def _copies(workspace: Workspace) -> Path:
    return workspace.path.with_name(f"{workspace.path.name}.waiting")
