"""Recording each change to a workspace, listing the changes, and undoing them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled, listing
from fleetready.store.file.schema import VERSIONED_TABLES
from fleetready.store.file.sql import Connection, SqlFile, column_types, dicts, literal, scalar
from fleetready.store.file.submissions import submission_to
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities
from fleetready.store.names.placing import require_visible_stays

_sql = SqlFile(__file__)
Action = Literal["import", "meaning", "edit"]


@dataclass(frozen=True)
class Change:
    """One undoable write to the workspace, in progress: its connection, its user's rights and its id."""

    db: Connection
    access: Access
    id: int

    def retire(self, table: str, ids: str) -> None:
        """Move the rows whose ids the query `ids` gives out of `table` and into its history table."""
        self.db.execute(
            f"""INSERT INTO {table}_history BY NAME
                SELECT *, {self.id} AS replaced_by FROM {table}
                WHERE id IN ({ids}) AND change_id <> {self.id};
                DELETE FROM {table} WHERE id IN ({ids})"""
        )

    def record_counts(self, **counts: int) -> None:
        assignments = ", ".join(f"{name} = {int(value)}" for name, value in counts.items())
        self.db.execute(f"UPDATE changes SET {assignments} WHERE id = {self.id}")


@contextmanager
def changing(
    workspace: Workspace,
    description: Text,
    action: Action = "edit",
    db: Connection | None = None,
    dry_run: bool = False,
) -> Iterator[Change]:
    """Yield a `Change` whose writes form one transaction, can be undone, and carry the user's name.

    A `dry_run` makes the change in a copy of the workspace, which is then thrown away.
    """
    with workspace.trying(db) if dry_run else workspace.writing(db) as db:
        change_id = scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM changes")
        db.execute(
            f"""INSERT INTO changes (id, made_at, made_by, action, description) VALUES
                ({change_id}, {_now()}, {literal(workspace.access.person)}, '{action}',
                    {literal(str(description))})"""
        )
        yield Change(db, workspace.access, change_id)
    if not dry_run and (submission := submission_to(workspace.path)):
        submission.changes[change_id] = description


def list_changes(workspace: Workspace) -> list[dict[str, Any]]:
    """Return the workspace's imports and edits, newest first.

    A user limited to some farms sees only the changes that they made.
    """
    with workspace.reading() as db:
        return dicts(db, f"FROM changes WHERE {visible_changes(workspace.access)} ORDER BY id DESC")


@contextmanager
def undoing(workspace: Workspace, change_id: int) -> Iterator[tuple[Change, dict[str, Any]]]:
    """Check that an import or edit may be undone, and yield it in a transaction with its stored details."""
    access = workspace.access
    missing = FleetError(
        Message("There is no import or change number {change_id} in this workspace.", change_id=change_id)
    )
    if not workspace.path.exists():
        raise missing
    with workspace.writing() as db:
        found = dicts(db, f"FROM changes WHERE id = {int(change_id)} AND {visible_changes(access)}")
        if not found:
            raise missing
        if found[0]["undone_at"]:
            raise FleetError(Message("Change {change_id} has already been undone.", change_id=change_id))
        if access.farms is not None:
            for farm in _farms_touched(db, change_id):
                access.require_farm(farm)
            written = f"(FROM records WHERE change_id = {int(change_id)})"
            require_visible_stays(db, Identities(db, "machine"), access, written)
        yield Change(db, access, int(change_id)), found[0]


def overwritten_warning(workspace: Workspace, change_id: int) -> Text | None:
    """Return a warning that undoing an edit (not an import) keeps values that later changes wrote, if any."""
    if not workspace.path.exists():
        return None
    later = " UNION ".join(
        f"SELECT replaced_by FROM {table}_history WHERE change_id = {int(change_id)}"
        for table in VERSIONED_TABLES
    )
    with workspace.reading() as db:
        found = dicts(
            db,
            f"""FROM changes WHERE id IN ({later}) AND undone_at IS NULL
                AND {visible_changes(workspace.access)}
                AND {int(change_id)} IN (SELECT id FROM changes WHERE action <> 'import') ORDER BY id""",
        )
    if not found:
        return None
    return Message(
        "What was changed again since stays as it is, until you undo that too: {changes}.",
        changes=listing(labelled(str(change["id"]), change["description"]) for change in found),
    )


def take_back(change: Change) -> None:
    """Undo an import or edit, even if others followed: remove what it wrote and restore what it replaced.

    Rows that a later change wrote again keep that later version. The exception is a record that this change
    added and that no other upload has, which is deleted together with any manual corrections.
    """
    db = change.db
    db.execute(_sql("hand_layouts_on", change=change.id))
    db.execute(_sql("drop_orphans", change=change.id))
    for table in VERSIONED_TABLES:
        db.execute(_sql("undo_in_table", table=table, change=change.id))
    for what in ("machine", "component"):
        db.execute(
            f"""DELETE FROM {what}_names WHERE id NOT IN
                (SELECT {what}_id FROM records UNION SELECT {what}_id FROM records_history)"""
        )
    db.execute(
        f"UPDATE changes SET undone_at = {_now()}, undone_by = {literal(change.access.person)} "
        f"WHERE id = {change.id}"
    )


def _farms_touched(db: Connection, change_id: int) -> list[str]:
    queries = []
    for table in VERSIONED_TABLES:
        rows = (
            f"(FROM {table} WHERE change_id = {change_id} UNION ALL BY NAME "
            f"FROM {table}_history WHERE {change_id} IN (change_id, replaced_by))"
        )
        if table == "records":
            queries.append(f"SELECT farm FROM machine_names WHERE id IN (SELECT machine_id FROM {rows})")
        elif "farm" in column_types(db, table):
            queries.append(f"SELECT farm FROM {rows}")
    return [farm for (farm,) in db.execute(" UNION ".join(queries)).fetchall()]


def visible_changes(access: Access) -> str:
    """Return an SQL condition that is true for the workspace's imports and edits that the user may see."""
    return "true" if access.farms is None else f"made_by = {literal(access.person)}"


def _now() -> str:
    return f"TIMESTAMP '{datetime.now():%Y-%m-%d %H:%M:%S}'"
