"""The "Watched folder" tab: files imported automatically, and the files and rows that await an answer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from pathlib import PurePosixPath

import pandas as pd
import streamlit as st

from fleetready.api.messages.contents import files_needing_attention, lost_folders, silent_since
from fleetready.dashboard.views.upload.files import import_ready_file, prepare_files
from fleetready.dashboard.views.upload.setting_up import set_up
from fleetready.dashboard.views.upload.value_tables import MEANINGS
from fleetready.dashboard.widgets.saving import save_button, saving
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, heading, lead, notice, say
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import read_automation
from fleetready.domain.installation.sharing import settings_path
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.phrases import moment, paragraph
from fleetready.importing.rereading import set_meaning
from fleetready.importing.watching.rounds import overtaken
from fleetready.importing.watching.series import overdue_exports, series_of
from fleetready.importing.watching.waiting_rows import WaitingRow, answer_rows, new_values, waiting_rows
from fleetready.store.bookkeeping.arrivals import Arrival, Outcome, copy_of, list_arrivals, settle_arrivals
from fleetready.store.changes import list_changes
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.waiting import Why

_OPENED = "opened arrival"
_MOST_ROWS, _MOST_VALUES, _MOST_SENDERS, _MOST_LISTED = 15, 8, 15, 30
_WHY: dict[Why, tuple[Text, Message]] = {
    Why.SIMILAR: (
        Message("Rows that look like stored records"),
        Message("It may be a correction of {detail}."),
    ),
    Why.REJECTED: (
        Message("Rows that could not be read"),
        Message("It is not counted, because {detail}. Mend it in the file, and it comes in by itself."),
    ),
    Why.GONE: (
        Message("Rows that are gone from the sheet"),
        Message("Its record counts until you say otherwise."),
    ),
}


class _KeptFile(BytesIO):
    """The stored copy of a watched folder's file that awaits the user's review, wrapped as an upload."""

    def __init__(self, workspace: Workspace, arrival: Arrival) -> None:
        super().__init__(copy_of(workspace, arrival).read_bytes())
        self.name, self.file_id = PurePosixPath(arrival.file).name, f"arrival {arrival.id} {arrival.digest}"


def what_waits(workspace: Workspace) -> Text | None:
    files, rows = len(files_needing_attention(list_arrivals(workspace))), len(waiting_rows(workspace))
    if not (files or rows):
        return None
    return paragraph(
        Plural("{count} file waits for your answer.", "{count} files wait for your answer.", files)
        if files
        else None,
        Plural("{count} row waits for your answer.", "{count} rows wait for your answer.", rows)
        if rows
        else None,
    )


def watched_folder(workspace: Workspace) -> None:
    if not workspace.access.edits_everything:
        say(Message("This concerns all farms."))
        return
    with suppress(FleetError):  # the Settings page reports a faulty settings file, to those allowed to see
        notice(lost_folders(read_automation(settings_path(workspace.path))), "warning")
    if not (arrivals := list_arrivals(workspace)):
        lead(Message("No file has come from a watched folder yet."))
        say(
            Message(
                "FleetReady can import what controllers and other programs save in a folder each night. The "
                "owner names the folder in the settings file, as docs/unattended.md shows."
            )
        )
        return
    lead(what_waits(workspace) or Message("No file or row waits for an answer."))
    notice(
        (silent_since(each.file, each.since) for each in overdue_exports(arrivals, datetime.now())), "warning"
    )
    senders: dict[object, list[Arrival]] = {}
    for arrival in files_needing_attention(arrivals):
        senders.setdefault((series_of(arrival), arrival.outcome), []).append(arrival)
    for own in sorted(senders.values(), key=lambda own: own[0].outcome != Outcome.WAITING)[:_MOST_SENDERS]:
        _show_files(workspace, own, overtaken(own[0], arrivals))
    rows = waiting_rows(workspace)
    for why in _WHY:
        _show_rows(workspace, why, [row for row in rows if row.why == why])
    _show_new_values(workspace)
    if any(each.outcome == Outcome.STORED for each in arrivals):
        set_up(workspace)
    _show_latest(workspace, arrivals)


def _show_latest(workspace: Workspace, arrivals: Sequence[Arrival]) -> None:
    heading(Message("The latest files"))
    undone = {change["id"] for change in list_changes(workspace) if change["undone_at"]}
    latest = [
        {
            "file": each.file,
            "outcome": "undone" if each.import_id in undone else str(each.outcome),
            "added": 0 if each.import_id in undone else each.added,
            "saved": each.modified,
        }
        for each in arrivals[: -_MOST_LISTED - 1 : -1]
    ]
    show_table(pd.DataFrame(latest), "watched files", leads=False)


def _show_files(workspace: Workspace, own: Sequence[Arrival], is_overtaken: bool) -> None:
    """Show the oldest of a watched folder's like-named files not yet imported, to be reviewed or skipped.

    The later files are imported in order once the oldest is stored.
    """
    first, state = own[0], st.session_state
    with st.container(border=True, gap="xsmall"):
        heading(first.file)
        aside(
            paragraph(
                Message("It was saved on {when}.", when=moment(first.modified)),
                Message("It could not be read.") if first.outcome == Outcome.REFUSED else None,
                Plural("{count} more file like it waits.", "{count} more files like it wait.", len(own) - 1)
                if own[1:]
                else None,
                Message("A later file like it has been imported since.") if is_overtaken else None,
            )
        )
        with st.container(horizontal=True):
            if state.get(_OPENED) != first.id and copy_of(workspace, first).exists():
                label = tr("See why") if first.outcome == Outcome.REFUSED else tr("See how it is read")
                st.button(label, key=f"open {first.id}", on_click=state.update, args=({_OPENED: first.id},))
            skipped = own if first.outcome == Outcome.REFUSED else own[:1]
            if save_button(tr("Skip it"), "skip file", first.id):
                with saving(Message("Skipped {name}. It is read again if it changes.", name=first.file)):
                    settle_arrivals(workspace, [replace(each, outcome=Outcome.SKIPPED) for each in skipped])
    if state.get(_OPENED) == first.id and copy_of(workspace, first).exists():
        _confirm(workspace, first, has_followers=len(own) > 1)


def _confirm(workspace: Workspace, arrival: Arrival, has_followers: bool) -> None:
    ready = prepare_files(workspace, [_KeptFile(workspace, arrival)])
    if ready and save_button(tr("Confirm and import"), "import file", arrival.id, type="primary"):
        follow = (
            Message("The files like it follow at the next look into the folder.") if has_followers else None
        )
        with saving(paragraph(Message("Imported {name}.", name=arrival.file), follow)):
            if isinstance(outcome := import_ready_file(*ready[0])[1], FleetError):
                raise outcome
            added, change = sum(report.added for report in outcome.reports), outcome.reports[0].import_id
            settle_arrivals(
                workspace, [replace(arrival, outcome=Outcome.STORED, import_id=change, added=added)]
            )


def _show_rows(workspace: Workspace, why: Why, rows: Sequence[WaitingRow]) -> None:
    if not rows:
        return
    title, about = _WHY[why]
    heading(title)
    for row in rows[:_MOST_ROWS]:
        with st.container(border=True, gap="xxsmall"):
            say(row.row)
            aside(about.filled(detail=row.detail) if row.detail or why == Why.GONE else None)
            _offer_answers(workspace, [row])
    if len(rows) > 1:
        aside(Message("The first {shown} are listed.", shown=_MOST_ROWS) if len(rows) > _MOST_ROWS else None)
        with st.expander(str(Plural("Answer for {count} row", "Answer for all {count} rows", len(rows)))):
            _offer_answers(workspace, rows)


def _offer_answers(workspace: Workspace, rows: Sequence[WaitingRow]) -> None:
    records, chosen = [row.record for row in rows], None
    with st.container(horizontal=True, gap="xsmall"):
        for answer, title in rows[0].answers.items():
            if save_button(title, "waiting rows", answer, records[0], len(records)):
                chosen = answer
    if chosen:
        with saving():
            answer_rows(workspace, records, chosen)


def _show_new_values(workspace: Workspace) -> None:
    if values := new_values(workspace):
        heading(Message("Values that are new"))
        aside(
            Message("No one has said yet what these count as. Your answer holds for past and future files.")
        )
    for header, value in values[:_MOST_VALUES]:
        chosen = None
        with st.container(border=True, gap="xxsmall"):
            say(Message("“{word}” under “{header}”", word=value, header=header))
            with st.container(horizontal=True, gap="xsmall"):
                for meaning, title in MEANINGS.items():
                    if save_button(title, "new value", header, value, meaning):
                        chosen = meaning
        if chosen:
            with saving():
                set_meaning(workspace, header, value, chosen)
