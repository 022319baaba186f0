"""The Backup settings: downloading a backup of the workspace, and restoring one."""

import shutil
from datetime import date
from typing import BinaryIO

import streamlit as st

from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import aside, heading, say
from fleetready.domain.errors import FleetError
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import moment
from fleetready.store.file.backups import back_up, before_last_restore, restore
from fleetready.store.file.workspace import Workspace

_REPLACES = Message(
    "This replaces everything in the workspace, for everyone. What it holds now is kept, and can be brought "
    "back here."
)


def back_up_and_restore(page: Page) -> None:
    workspace = page.workspace
    say(Message("A backup is one file with everything in the workspace."))
    if not workspace.access.edits_everything:
        aside(Message("A backup is of your own workspace, and takes an editor of all farms."))
        return
    if workspace.path.exists():
        download(
            Message("Download a backup"), f"fleetready {date.today()}.backup", lambda: _backup(workspace)
        )
    else:
        aside(Message("There is nothing to back up yet."))
    _offer_restore(workspace)


def _offer_restore(workspace: Workspace) -> None:
    heading(Message("Bring a backup back"))
    file = st.file_uploader(tr("A backup of FleetReady"), key=draft_key("restore"))
    if save_button(tr("Restore it"), "restore", doubt=_REPLACES, disabled=not file) and file:
        with saving(Message("The workspace is now as it was in {file}.", file=file.name)):
            _restore(workspace, file, file.name)
    if earlier := before_last_restore(workspace):
        path, when = earlier
        title = tr("Go back to before the restore of {moment}", moment=moment(when))
        if save_button(title, "before restore", path.name, doubt=_REPLACES, icon=":material/undo:"):
            with saving(Message("The workspace is as it was before that restore.")):
                restore(workspace, path)


def _backup(workspace: Workspace) -> bytes:
    with temporary_folder() as folder:
        back_up(workspace, path := folder / "backup")
        return path.read_bytes()


def _restore(workspace: Workspace, file: BinaryIO, name: str) -> None:
    with temporary_folder() as folder:
        with (path := folder / "backup").open("wb") as copy:
            file.seek(0)
            shutil.copyfileobj(file, copy)
        try:
            restore(workspace, path)
        except FleetError as refusal:
            raise FleetError(str(refusal).replace(str(path), name)) from None
