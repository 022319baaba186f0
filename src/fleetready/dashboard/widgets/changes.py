"""The list of imports and other changes, each with its way back."""

from typing import Any

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.page import saving
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import notice, say
from fleetready.domain.wording import count
from fleetready.store.changes import list_changes, undo
from fleetready.store.workspace import Workspace

_MOST_OFFERED = 200


def change_list(workspace: Workspace, imports_only: bool = False) -> None:
    changes = [
        change for change in list_changes(workspace) if change["action"] == "import" or not imports_only
    ]
    if not changes:
        say("Nothing has been imported yet." if imports_only else "Nothing has been changed yet.")
        return
    table = pd.DataFrame(changes).assign(
        change=lambda rows: rows.id, undone=lambda rows: rows.undone_at.notna()
    )
    show_table(
        table, "changes", "change made_at description made_by added updated duplicates rejected undone"
    )
    standing = {
        change["id"]: change["description"] for change in changes[:_MOST_OFFERED] if not change["undone_at"]
    }
    if standing and workspace.access.editor:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose(
                "Take back",
                list(standing),
                "undo",
                lambda change: f"{change}: {standing[change]}",
                index=None,
                placeholder="Choose one",
            )
            is_asked = st.button("Undo", icon=":material/undo:", disabled=chosen is None)
        if chosen is not None:
            notice(_effect(next(change for change in changes if change["id"] == chosen)), "warning")
        if is_asked:
            with saving(f"Undone: {standing[chosen]}."):
                undo(workspace, chosen)


def _effect(change: dict[str, Any]) -> str:
    if change["action"] != "import":
        return "What this change wrote goes back to how it was. An undo cannot itself be undone."
    return (
        f"This removes the {count(change['added'], 'row')} that the import added, with any corrections of "
        f"them, even if a later file repeated them. It puts back the {change['updated']:,} that it updated. "
        "To get them again, upload the file again."
    )
