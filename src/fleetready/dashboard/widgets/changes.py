"""The history of imports and other writes to the workspace, with a control to undo one."""

from typing import Any

import pandas as pd
import streamlit as st

from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import notice, say
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.phrases import fixed, labelled, paragraph
from fleetready.importing.rereading import undo
from fleetready.store.changes import list_changes, overwritten_warning
from fleetready.store.entries.moves import undo_move_warning
from fleetready.store.file.workspace import Workspace

_MOST_OFFERED = 200


def change_list(workspace: Workspace, imports_only: bool = False) -> None:
    changes = [change for change in list_changes(workspace) if change["action"] != "edit" or not imports_only]
    if not changes:
        say(
            Message("Nothing has been imported yet.")
            if imports_only
            else Message("Nothing has been changed yet.")
        )
        return
    table = pd.DataFrame(changes).assign(
        change=lambda rows: rows.id, undone=lambda rows: rows.undone_at.notna()
    )
    show_table(
        table,
        "changes",
        [
            "change",
            "made_at",
            "description",
            "made_by",
            "added",
            "updated",
            "duplicates",
            "rejected",
            "undone",
        ],
    )
    standing = {
        change["id"]: change["description"] for change in changes[:_MOST_OFFERED] if not change["undone_at"]
    }
    if standing and workspace.access.editor:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = choose(
                Message("Take back"),
                list(standing),
                draft_key("take back"),
                lambda change: labelled(str(change), standing[change]),
                index=None,
            )
            is_asked = save_button(
                tr("Undo"), "take back", chosen, icon=":material/undo:", disabled=chosen is None
            )
        if chosen is not None:
            effect = _effect(next(change for change in changes if change["id"] == chosen))
            notice(
                paragraph(
                    effect, overwritten_warning(workspace, chosen), undo_move_warning(workspace, chosen)
                ),
                "warning",
            )
        if is_asked:
            with saving(Message("Undone: {change}.", change=standing[chosen])):
                undo(workspace, chosen)


def _effect(change: dict[str, Any]) -> Text:
    if change["action"] != "import":
        return Message("What this change wrote goes back to how it was. An undo cannot itself be undone.")
    return Plural(
        "This removes the {count} row that the import added, with any corrections of it, unless a later file "
        "changed it. It puts back the {updated} that it updated, and any that it deleted.",
        "This removes the {count} rows that the import added, with any corrections of them, unless a later "
        "file changed them. It puts back the {updated} that it updated, and any that it deleted.",
        change["added"],
        updated=fixed(change["updated"]),
    )
