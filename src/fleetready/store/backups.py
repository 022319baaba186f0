"""Backing a workspace up, and bringing a backup back."""

import shutil
import uuid
from datetime import datetime
from pathlib import Path

from fleetready.errors import FleetError
from fleetready.store.workspace import Workspace, copy_database, journal_path, remove_database


def back_up(workspace: Workspace, target: Path) -> None:
    """Write a complete workspace file, consistent even while others import."""
    if not workspace.access.edits_everything:
        raise FleetError("A backup holds every farm, so it takes an editor of all farms.")
    if not workspace.path.exists():
        raise FleetError(f"There is no workspace at {workspace.path} to back up.")
    if target.exists():
        raise FleetError(f"{target} already exists. Choose another name.")
    if not target.parent.is_dir():
        raise FleetError(f"There is no folder {target.parent}.")
    with workspace.reading() as db:
        copy_database(db, target)


def restore(workspace: Workspace, backup: Path) -> Path | None:
    """Put a backup in the workspace's place, once all of it has been read.

    Return where the old file is kept.
    """
    workspace.access.require_farm(None)
    if not backup.is_file():
        raise FleetError(f"There is no file {backup}.")
    path = workspace.path
    copy, checked = (path.with_name(f".{path.name}.{uuid.uuid4().hex}.new") for _ in range(2))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # The backup itself is never opened, since opening may migrate it.
        shutil.copyfile(backup, copy)
        if journal_path(backup).exists():
            shutil.copyfile(journal_path(backup), journal_path(copy))
        try:
            with Workspace(copy).reading() as db:
                copy_database(db, checked)
        except FleetError as refusal:
            raise FleetError(f"Nothing was restored. {refusal}".replace(str(copy), str(backup))) from None
        if not path.exists():
            journal_path(path).unlink(missing_ok=True)
            checked.rename(path)
            return None
        kept = path.with_name(f"{path.name}.{datetime.now():%Y%m%d-%H%M%S-%f}.before-restore")
        _wait_for_writers(workspace)
        shutil.copyfile(path, kept)
        if journal_path(path).exists():
            journal_path(path).rename(journal_path(kept))
        checked.replace(path)
        return kept
    except OSError as error:
        raise FleetError(f"Could not restore {path}: {error.strerror or error}.") from error
    finally:
        for draft in (copy, checked, *path.parent.glob(f"{copy.name}.format-*")):
            if draft.exists():
                remove_database(draft)


def _wait_for_writers(workspace: Workspace) -> None:
    try:
        with workspace.reading():
            return
    except FleetError as refusal:
        if "Another program" in str(refusal):  # a damaged file is what a restore is for
            raise
