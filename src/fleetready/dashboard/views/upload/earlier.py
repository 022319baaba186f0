"""Reinterpreting an earlier import without its file, and permanently deleting an uploaded column."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from fleetready.api.previews import Draft
from fleetready.dashboard.views.upload.answers import Answers
from fleetready.dashboard.views.upload.confirming import confirm_interpretation
from fleetready.dashboard.views.upload.questions import show_lines
from fleetready.dashboard.widgets.changes import change_list
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, heading, lead, notice, say
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import KINDS
from fleetready.domain.temporary import Folder
from fleetready.domain.text.messages import Message, Text, tr
from fleetready.domain.text.phrases import labelled
from fleetready.importing.importer import without_dropped
from fleetready.importing.kept_tables import kept_source
from fleetready.store.changes import list_changes
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.dropping import DROPPED, drop_column
from fleetready.store.sheets.kept_cells import list_columns
from fleetready.store.sheets.memory import recall

_STATE = "rereading"
_MOST_OFFERED = 200


@dataclass
class _Rereading:
    """The session's state while the user changes how an earlier import is interpreted.

    `about` is (import id, workspace revision). `before` sums up what the import gave before any new answer.
    """

    about: tuple[int, str]
    folder: Folder
    draft: Draft
    answers: Answers
    before: Text = ""


def earlier_imports(workspace: Workspace) -> None:
    change_list(workspace, imports_only=True)
    imports = {
        change["id"]: change["description"]
        for change in list_changes(workspace)
        if change["action"] == "import" and not change["undone_at"]
    }
    if not imports:
        return
    heading(Message("Change how a file is read"))
    say(
        Message(
            "Its rows are kept, so you need no file. Your corrections by hand stay, and the change can be "
            "undone."
        )
    )
    chosen = choose(
        Message("Import to read anew"),
        list(imports)[:_MOST_OFFERED],
        draft_key("reread"),
        lambda number: labelled(str(number), imports[number]),
        index=None,
    )
    if chosen is not None:
        with st.container(border=True):
            try:
                _reread(_opened(workspace, chosen))
            except FleetError as refusal:
                notice(refusal.message, "error")


def _opened(workspace: Workspace, import_id: int) -> _Rereading:
    """Return the session's state for reinterpreting an import, loaded anew if the workspace has changed.

    Answers already given about that import are kept.
    """
    about, earlier = (import_id, workspace.revision()), st.session_state.get(_STATE)
    if earlier and earlier.about == about:
        return earlier
    folder, memory = Folder(), recall(workspace)
    source = without_dropped(kept_source(workspace, import_id, folder.path), memory)
    answers = Answers(f"reread {import_id}")
    if earlier:
        earlier.folder.remove()
        answers.given = earlier.answers.given if earlier.about[0] == import_id else {}
    st.session_state[_STATE] = _Rereading(about, folder, Draft(workspace, source, memory, import_id), answers)
    return st.session_state[_STATE]


def _reread(state: _Rereading) -> None:
    draft, answers = state.draft, state.answers
    if (reading := confirm_interpretation(draft, answers)) is None:
        return
    preview, has_answers = reading.preview, bool(answers.given)
    state.before = state.before if has_answers else preview.sentence
    heading(Message("What would be stored"))
    lead(preview.sentence)
    notice(preview.figures.remarks if preview.figures else None)
    aside(Message("Until now: {figures}", figures=state.before) if has_answers and state.before else None)
    for report in preview.reports:
        notice(report.left_out)
        notice([*report.warnings, *report.faults], "warning")
        show_lines(dict(enumerate(report.corrections, start=1)))
    title = tr("Apply the change") if has_answers else tr("Confirm it as it is")
    is_pointless = reading.is_confirmed and not has_answers
    if save_button(title, "reread", draft.import_id, type="primary", disabled=is_pointless):
        with saving(
            Message(
                "{file} is now read as shown. {figures}", file=draft.source.name, figures=preview.sentence
            )
        ):
            draft.store(reading.mapped)
            st.session_state.pop(_STATE).folder.remove()


def kept_columns(workspace: Workspace) -> None:
    if not (columns := list_columns(workspace)):
        say(Message("No rows are kept yet. They are kept from the next upload on."))
        return
    say(
        Message(
            "Every column of your files is kept, so that you can search by it and change your mind about it."
        )
    )
    labels = {field.name: str(field.label) for kind in reversed(KINDS.values()) for field in kind.fields}
    show_grid(pd.DataFrame(columns).assign(field=lambda rows: rows.field.map(labels).astype("str")))
    if not workspace.access.edits_everything:
        return
    heading(Message("Drop a column for good"))
    say(
        Message(
            "For a column of names or phone numbers. It leaves every row and the history, and later uploads "
            "do not bring it back."
        )
    )
    header = choose(
        Message("Column to drop"),
        [row["header"] for row in columns],
        draft_key("drop"),
        index=None,
    )
    if header is not None:
        notice(Message("Dropping “{header}” cannot be undone.", header=header), "warning")
        if save_button(tr("Drop it for good"), "drop", header, icon=":material/delete_forever:"):
            with saving(DROPPED.filled(header=header)):
                drop_column(workspace, header)
