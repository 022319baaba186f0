"""The "Upload files" tab, where the user checks and corrects how each file is interpreted, and imports it."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from fleetready.api.cache import open_study
from fleetready.api.previews import Draft, Preview
from fleetready.dashboard.shell.filters import OWN, switch_workspace
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import IMPORT_RESULTS
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.views.upload.answers import Answers
from fleetready.dashboard.views.upload.confirming import ReadyFile, confirm_interpretation
from fleetready.dashboard.views.upload.questions import ask_encoding
from fleetready.dashboard.views.upload.reports import show_preview, show_report
from fleetready.dashboard.views.upload.setting_up import set_up
from fleetready.dashboard.widgets.downloads import offer_sample_sheet
from fleetready.dashboard.widgets.inputs import in_current_language
from fleetready.dashboard.widgets.links import go_to_top
from fleetready.dashboard.widgets.saving import draft_key, save_button, saving
from fleetready.dashboard.widgets.text import heading, lead, notice, refusal_text
from fleetready.domain.errors import AmbiguityError, FleetError, OptionError
from fleetready.domain.temporary import Folder
from fleetready.domain.text.messages import Message, Plural, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.importing.importer import without_dropped
from fleetready.importing.layouts.tables import Source, lay_out
from fleetready.importing.reading.encodings import ENCODINGS
from fleetready.importing.reading.files import read_file
from fleetready.store.file.submissions import StaleError
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.memory import Memory, recall


@dataclass
class _Upload:
    """An uploaded file, copied to a temporary folder, and the user's answers about how to interpret it.

    The folder is removed when the session ends.
    """

    folder: Folder
    source: Source | FleetError
    encoding: str | None
    answers: Answers


def upload_files(workspace: Workspace) -> None:
    state = st.session_state
    results = st.container()
    lead(Message("Drop your breakdown log as you keep it. Once you confirm, it goes into “My workspace”."))
    files = st.file_uploader(
        tr("A workbook, CSV, web page, JSON, XML or Parquet, also zipped"),
        accept_multiple_files=True,
        key=draft_key("import"),
    )
    ready = prepare_files(workspace, files)
    if not files:
        with results:
            _show_results(workspace, state.get(IMPORT_RESULTS, []))
        if not state.get(IMPORT_RESULTS):
            offer_sample_sheet()
        return
    state[IMPORT_RESULTS] = []
    if len(files) > 1:
        title = str(Plural("Import {count} file", "Import {count} files", len(ready)))
    else:
        title = (
            tr("Import")
            if all(ready_file.is_confirmed for _, ready_file in ready)
            else tr("Confirm and import")
        )
    is_routine = len(ready) == len(files) and all(ready_file.is_routine for _, ready_file in ready)
    if save_button(title, "import", presses_itself=is_routine, type="primary", disabled=not ready):
        imported = state[IMPORT_RESULTS]
        switch_workspace(OWN)
        go_to_top()
        with saving(""):  # no message, since the import's results are shown
            imported.extend([import_ready_file(draft, ready_file) for draft, ready_file in ready])


def prepare_files(workspace: Workspace, files: Sequence[Any]) -> list[tuple[Draft, ReadyFile]]:
    """Show how each uploaded file is interpreted, with its questions. Return the files ready to import."""
    kept: dict[str, _Upload] = st.session_state.setdefault("uploads", {})
    for gone in set(kept) - {file.file_id for file in files}:
        kept.pop(gone).folder.remove()
    if not files:
        return []
    memory, ready = recall(workspace), []
    for file in files:
        with st.container(border=True):
            heading(file.name)
            upload = kept[file.file_id] = _read(file, kept.get(file.file_id), memory)
            _offer_encodings(upload, file.file_id)
            if isinstance(upload.source, Source):
                draft = Draft(workspace, upload.source, memory)
                if ready_file := _prepare(draft, upload.answers):
                    ready.append((draft, ready_file))
            elif not isinstance(upload.source, AmbiguityError):
                notice(refusal_text(upload.source), "error")
    return ready


def _read(file: Any, earlier: _Upload | None, memory: Memory) -> _Upload:
    encoding, answers = st.session_state.get(f"{file.file_id} encoding"), Answers(file.file_id)
    if earlier and earlier.encoding == encoding:
        return earlier
    if earlier:
        earlier.folder.remove()
    folder = Folder()
    path = folder.path / "uploaded"
    try:
        with st.spinner(tr("Reading the file…")):
            with path.open("wb") as copy:
                file.seek(0)
                shutil.copyfileobj(file, copy)
            source = lay_out(file.name, read_file(path, folder.path, encoding), folder.path)
    except FleetError as refusal:
        return _Upload(folder, refusal, encoding, answers)
    except OSError as error:
        reason = Message("The file could not be kept for reading: {reason}.", reason=error.strerror)
        return _Upload(folder, FleetError(reason), encoding, answers)
    return _Upload(folder, without_dropped(source, memory), encoding, answers)


def _prepare(draft: Draft, answers: Answers) -> ReadyFile | None:
    """Show one uploaded file's questions and a preview of its import. Return the file if ready, or None."""
    if (ready_file := confirm_interpretation(draft, answers)) is None:
        return None
    heading(Message("What would be stored"))
    show_preview(ready_file.preview, answers.key)
    return ready_file if any(report.kept or report.removed for report in ready_file.preview.reports) else None


def _offer_encodings(upload: _Upload, key: str) -> None:
    source, state = upload.source, st.session_state
    if isinstance(source, AmbiguityError):
        state[f"{key} encoding question"] = source
    if question := state.get(f"{key} encoding question"):
        ask_encoding(question, f"{key} encoding")
        return
    if isinstance(source, FleetError):
        may_be_misread = isinstance(source, OptionError) and source.setting == "encoding"
    else:
        may_be_misread = source.tables[0].is_code_page
    if upload.encoding or may_be_misread:
        st.selectbox(
            tr("Encoding, if letters look wrong"),
            [None, *ENCODINGS],
            format_func=in_current_language(lambda name: name.upper() if name else tr("As detected")),
            key=f"{key} encoding",
            width=240,
        )


def import_ready_file(draft: Draft, ready_file: ReadyFile) -> tuple[str, Preview | FleetError]:
    """Import one uploaded file, and return its name with either the result or the error that refused it.

    The stored interpretations of headers are loaded again, since an earlier file of the same upload may have
    changed them.
    """
    try:
        reports = replace(draft, memory=recall(draft.workspace)).store(ready_file.mapped)
    except StaleError:
        raise
    except FleetError as refusal:
        return draft.source.name, refusal
    return draft.source.name, replace(ready_file.preview, reports=reports)


def _show_results(workspace: Workspace, results: list[tuple[str, Preview | FleetError]]) -> None:
    reports = [report for _, outcome in results if isinstance(outcome, Preview) for report in outcome.reports]
    for name, outcome in results:
        if isinstance(outcome, FleetError):
            notice(Message("{name} was not imported: {reason}", name=name, reason=outcome.message), "error")
        else:
            notice(paragraph(Message("Imported {name}.", name=name), outcome.sentence), "success")
    if any(report.kind == "log" for report in reports):
        set_up(workspace)
    for number, report in enumerate(reports):
        if len(results) > 1:
            heading(report.file)
        show_report(report, f"result {number}", is_done=True)
    if results:
        link("readiness", Message("See the fleet's readiness"), "arrow_forward")
        link("upload", Message("Undo it, or change how it is read"), "history", view="Earlier imports")
        link_to_spellings(open_study(workspace))
