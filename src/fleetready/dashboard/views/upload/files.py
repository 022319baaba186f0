"""The Upload page: see how each file is read, correct it, and confirm."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from fleetready.api.cache import open_study
from fleetready.dashboard.shell.filters import OWN, switch_workspace
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import IMPORT_RESULTS
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.views.upload.mapping_form import settle_tables
from fleetready.dashboard.views.upload.questions import ask, ask_encoding, kind_words
from fleetready.dashboard.views.upload.reports import show_report
from fleetready.dashboard.views.upload.setting_up import set_up
from fleetready.dashboard.widgets.downloads import offer_sample_sheet
from fleetready.dashboard.widgets.inputs import for_this_reader
from fleetready.dashboard.widgets.links import go_to_top
from fleetready.dashboard.widgets.text import heading, lead, notice, refusal_text
from fleetready.domain.errors import AmbiguityError, FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.phrases import paragraph
from fleetready.importing.importer import import_tables
from fleetready.importing.layouts.tables import Source, lay_out
from fleetready.importing.parsing.word_fields import WordQuestion
from fleetready.importing.reading.encodings import ENCODINGS
from fleetready.importing.reading.files import read_file
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.tables import MappedTable
from fleetready.importing.report import ImportReport
from fleetready.importing.table import NO_ROWS
from fleetready.store.memory import Memory, recall
from fleetready.store.workspace import Workspace


@dataclass
class _Upload:
    """An uploaded file on disk, and the last preview of it.

    Its folder goes when the session lets go of it.
    """

    folder: tempfile.TemporaryDirectory[str]
    source: Source | FleetError
    encoding: str | None
    proposals: dict[str, ColumnMapping] = field(default_factory=dict)
    preview_of: str = ""
    preview: list[ImportReport] | FleetError = field(default_factory=list)


def upload_files(workspace: Workspace) -> None:
    state = st.session_state
    results = st.container()
    lead(Message("Drop your breakdown log as you keep it. Once you confirm, it goes into “My workspace”."))
    files = st.file_uploader(
        tr("A workbook, CSV, JSON, XML or Parquet, also zipped"),
        accept_multiple_files=True,
        key=f"files {state.get('uploads done', 0)}",
    )
    kept: dict[str, _Upload] = state.setdefault("uploads", {})
    for gone in set(kept) - {file.file_id for file in files}:
        kept.pop(gone).folder.cleanup()
    if not files:
        with results:
            _show_results(workspace, state.get(IMPORT_RESULTS, []))
        if not state.get(IMPORT_RESULTS):
            offer_sample_sheet()
        return
    state[IMPORT_RESULTS] = []
    memory, ready = recall(workspace), []
    for file in files:
        with st.container(border=True):
            heading(file.name)
            upload = kept[file.file_id] = _read(file, kept.get(file.file_id))
            if mapped := _prepare(workspace, upload, memory, file.file_id):
                ready.append((upload.source, mapped))
    if st.button(
        str(Plural("Import {count} file", "Import {count} files", len(ready)))
        if len(files) > 1
        else tr("Import"),
        type="primary",
        disabled=not ready,
    ):
        state[IMPORT_RESULTS] = [
            _import(workspace, source, mapped) for source, mapped in ready if isinstance(source, Source)
        ]
        state["uploads done"] = state.get("uploads done", 0) + 1
        switch_workspace(OWN)
        go_to_top()
        st.rerun()


def _read(file: Any, earlier: _Upload | None) -> _Upload:
    encoding = st.session_state.get(f"{file.file_id} encoding")
    if earlier and earlier.encoding == encoding:
        return earlier
    if earlier:
        earlier.folder.cleanup()
    folder = tempfile.TemporaryDirectory(prefix="fleetready-upload-")
    path = Path(folder.name) / "uploaded"
    try:
        with st.spinner(tr("Reading the file…")):
            with path.open("wb") as copy:
                file.seek(0)
                shutil.copyfileobj(file, copy)
            source = lay_out(file.name, read_file(path, Path(folder.name), encoding), Path(folder.name))
    except FleetError as refusal:
        return _Upload(folder, refusal, encoding)
    except OSError as error:
        return _Upload(
            folder,
            FleetError(Message("The file could not be kept for reading: {reason}.", reason=error.strerror)),
            encoding,
        )
    return _Upload(folder, source, encoding)


def _prepare(workspace: Workspace, upload: _Upload, memory: Memory, key: str) -> list[MappedTable]:
    """Show what was understood of one file, and ask what was not. Return its tables if it can be imported."""
    source = upload.source
    understood, questions, outcome = st.container(), st.container(), st.container()
    with questions:
        _offer_encodings(upload, key)
        if isinstance(source, FleetError):
            if not isinstance(source, AmbiguityError):
                notice(refusal_text(source), "error")
            return []
        if not any(table.sample for table in source.tables):
            notice(NO_ROWS, "error")
            return []
    if not (mapped := settle_tables(source, memory, upload.proposals, key, questions)):
        return []
    if upload.preview_of != (asked := repr(([mapping for _, mapping in mapped], workspace.revision()))):
        with understood:
            upload.preview, upload.preview_of = _run(workspace, source, mapped, memory, dry_run=True), asked
    with questions:
        _ask_about(upload.preview, key)
    if isinstance(upload.preview, FleetError):
        return []
    for report in upload.preview:
        with understood:
            lead(report.summary)
        with outcome:
            show_report(report, key, is_done=False)
    return mapped if any(report.kept for report in upload.preview) else []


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
            format_func=for_this_reader(lambda name: name.upper() if name else tr("As detected")),
            key=f"{key} encoding",
            width=240,
        )


def _ask_about(preview: list[ImportReport] | FleetError, key: str) -> None:
    if isinstance(preview, WordQuestion):
        ask(None, key)
        kind_words(preview.words, LOG, Message("Until then, the file cannot be imported."), key)
    elif isinstance(preview, AmbiguityError) or (
        isinstance(preview, OptionError) and preview.setting == "year"
    ):
        ask(preview, key)
    elif isinstance(preview, FleetError):
        ask(None, key)
        notice(refusal_text(preview), "error")
    else:
        ask(None, key)
        for report in preview:
            until_then = (
                Message("Until then, those rows are rejected.")
                if report.rejected
                else Message("Until then, those cells are only kept as text.")
            )
            kind_words(report.words, KINDS[report.kind], until_then, key)


def _run(
    workspace: Workspace, source: Source, mapped: list[MappedTable], memory: Memory, dry_run: bool
) -> list[ImportReport] | FleetError:
    bar = st.empty()
    try:
        return import_tables(workspace, source, mapped, memory, dry_run, bar.progress)
    except FleetError as refusal:
        return refusal
    finally:
        bar.empty()


def _import(
    workspace: Workspace, source: Source, mapped: list[MappedTable]
) -> tuple[str, list[ImportReport] | FleetError]:
    return source.name, _run(workspace, source, mapped, recall(workspace), dry_run=False)


def _show_results(workspace: Workspace, results: list[tuple[str, list[ImportReport] | FleetError]]) -> None:
    reports = [report for _, outcome in results if not isinstance(outcome, FleetError) for report in outcome]
    for name, outcome in results:
        if isinstance(outcome, FleetError):
            notice(Message("{name} was not imported: {reason}", name=name, reason=outcome.message), "error")
        else:
            summaries = (report.summary for report in outcome)
            notice(paragraph(Message("Imported {name}.", name=name), *summaries), "success")
    if any(report.kind == "log" for report in reports):
        set_up(workspace)
    for number, report in enumerate(reports):
        if len(results) > 1:
            heading(report.file)
        show_report(report, f"result {number}", is_done=True)
    if results:
        link("readiness", Message("See the fleet's readiness"), "arrow_forward")
        link_to_spellings(open_study(workspace))
