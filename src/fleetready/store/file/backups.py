"""Backing a workspace up, and bringing a backup back."""

import glob
import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from fleetready.domain.errors import FleetError, UnreadableError
from fleetready.domain.temporary import draft_of
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import paragraph
from fleetready.store.file.faults import journal_path
from fleetready.store.file.sql import quoted
from fleetready.store.file.workspace import Workspace, attached, copy_database

_MOMENT, _KEPT = "%Y%m%d-%H%M%S-%f", ".before-restore"


def back_up(workspace: Workspace, target: Path) -> None:
    """Copy the whole workspace to `target`, only reading it, and consistently even while others import."""
    if not workspace.access.edits_everything:
        raise FleetError(Message("A backup holds every farm, so it takes an editor of all farms."))
    if not workspace.path.exists():
        raise FleetError(Message("There is no workspace at {path} to back up.", path=workspace.path))
    if target.exists():
        raise FleetError(Message("{target} already exists. Choose another name.", target=target))
    if not target.parent.is_dir():
        raise FleetError(Message("There is no folder {parent}.", parent=target.parent))
    with workspace.reading(migrates=False) as db:
        try:
            copy_database(db, target)
        except OSError as error:
            raise FleetError(
                Message("Could not write {path}: {reason}.", path=target, reason=error.strerror or error)
            ) from error


def restore(workspace: Workspace, backup: Path) -> Path | None:
    """Replace the workspace with a backup, after checking that the whole backup can be read.

    Return the path of a saved copy of the old workspace, or None if there was nothing to save.
    """
    workspace.access.require_farm(None)
    if not backup.is_file():
        raise FleetError(Message("There is no file {backup}.", backup=backup))
    path = workspace.path
    kept = path.with_name(f"{path.name}.{datetime.now():{_MOMENT}}{_KEPT}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft_of(path) as checked:
            _read_whole(backup, checked)
            try:
                _replace_rows(workspace, checked, kept)
            except UnreadableError:
                _replace_file(path, checked, kept)
    except OSError as error:
        raise FleetError(
            Message("Could not restore {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from error
    return kept if kept.exists() else None


def before_last_restore(workspace: Workspace) -> tuple[Path, datetime] | None:
    """Return the copy of the workspace that the last restore saved, and when it did so, or None."""
    path = workspace.path
    for kept in sorted(path.parent.glob(f"{glob.escape(path.name)}.*{_KEPT}"), reverse=True):
        with suppress(ValueError):
            return kept, datetime.strptime(kept.stem.rpartition(".")[2], _MOMENT)
    return None


def _read_whole(backup: Path, target: Path) -> None:
    """Copy a backup to `target` row by row, in the current format, which proves that it can be read.

    The rows are read from a temporary copy, since opening the backup itself could migrate it.
    """
    copy = target.with_name("copy")
    try:
        shutil.copyfile(backup, copy)
        if journal_path(backup).exists():
            shutil.copyfile(journal_path(backup), journal_path(copy))
        with Workspace(copy).reading() as db:
            copy_database(db, target)
    except FleetError as refusal:
        reason = str(refusal.problem if isinstance(refusal, UnreadableError) else refusal)
        raise FleetError(
            paragraph(Message("Nothing was restored."), reason.replace(str(copy), str(backup)))
        ) from None


def _replace_rows(workspace: Workspace, source: Path, kept: Path) -> None:
    """Save the workspace to the file `kept`, then replace its rows with those of the file `source`.

    Both happen under the workspace's lock, so that an import lands either in `kept` or after the restore.
    """
    with workspace.holding() as db:
        if db.execute("FROM changes LIMIT 1").fetchall():
            copy_database(db, kept)
        with attached(db, source, "source", "READ_ONLY"), workspace.transaction(db):
            tables = db.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = 'source'")
            for (table,) in tables.fetchall():
                name = quoted(table)
                if table in ("sent_visits", "sends"):  # a restore must not forget what was sent
                    db.execute(f"INSERT INTO {name} FROM source.{name} ANTI JOIN {name} AS own USING (uid)")
                else:
                    db.execute(f"DELETE FROM {name}; INSERT INTO {name} FROM source.{name}")


def _replace_file(path: Path, source: Path, kept: Path) -> None:
    shutil.copyfile(path, kept)
    if journal_path(path).exists():
        journal_path(path).rename(journal_path(kept))
    source.replace(path)
