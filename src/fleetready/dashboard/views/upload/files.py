"""The Upload page: see how each file is read, correct it, and confirm."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from fleetready.api.cache import open_study
from fleetready.dashboard.shell.filters import switch_to_own
from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import IMPORT_RESULTS
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.views.upload.mapping_form import chosen_mapping
from fleetready.dashboard.views.upload.questions import ask, kind_words, show_corrections
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.text import aside, heading, lead, notice, refusal_text, tiles
from fleetready.domain.errors import AmbiguityError, FleetError, OptionError
from fleetready.domain.kinds import KINDS
from fleetready.domain.messages import Message, Plural, tr
from fleetready.domain.phrases import fixed, paragraph
from fleetready.importing.importer import import_tables
from fleetready.importing.layouts.tables import Source, lay_out
from fleetready.importing.reading.encodings import ENCODINGS
from fleetready.importing.reading.files import read_file
from fleetready.importing.recognition.tables import MappedTable
from fleetready.importing.report import ImportReport, rejections_csv
from fleetready.reporting.text.fleet_sentences import Figure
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
    preview_of: str = ""
    preview: list[ImportReport] | FleetError = field(default_factory=list)


def upload_files(workspace: Workspace) -> None:
    lead(Message("Drop your breakdown log as you keep it. Nothing is stored until you confirm."))
    state = st.session_state
    results = st.container()
    files = st.file_uploader(
        tr("CSV, TSV, XLSX, XLS, ODS or Parquet"),
        accept_multiple_files=True,
        key=f"files {state.get('uploads done', 0)}",
    )
    kept: dict[str, _Upload] = state.setdefault("uploads", {})
    for gone in set(kept) - {file.file_id for file in files}:
        kept.pop(gone).folder.cleanup()
    if not files:
        with results:
            _show_results(workspace, state.get(IMPORT_RESULTS, []))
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
        switch_to_own()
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
    """Show the mapping and the preview of one file; return its mapped if it can be imported."""
    source = upload.source
    if isinstance(source, FleetError):
        notice(refusal_text(source), "error")
        may_be_misread = isinstance(source, OptionError) and source.setting == "encoding"
    else:
        may_be_misread = source.tables[0].is_code_page
    if upload.encoding or may_be_misread:
        st.selectbox(
            tr("Encoding, if letters look wrong"),
            [None, *ENCODINGS],
            format_func=lambda name: name.upper() if name else tr("As detected"),
            key=f"{key} encoding",
            width=240,
        )
    if isinstance(source, FleetError):
        return []
    tables = [table for table in source.tables if table.sample]
    if not tables:
        notice(Message("It has headers, but no rows under them."), "error")
    mappings = [
        chosen_mapping(table, source.name, memory, key, number, len(tables) > 1)
        for number, table in enumerate(tables)
    ]
    mapped = [(table, mapping) for table, mapping in zip(tables, mappings, strict=True) if mapping]
    if not mapped:
        return []
    if upload.preview_of != (asked := repr((mappings, workspace.revision()))):
        upload.preview, upload.preview_of = _run(workspace, source, mapped, memory, dry_run=True), asked
    ask(upload.preview if isinstance(upload.preview, AmbiguityError) else None, key)
    if isinstance(upload.preview, FleetError):
        if not isinstance(upload.preview, AmbiguityError):
            notice(refusal_text(upload.preview), "error")
        return []
    for report in upload.preview:
        kind_words(report, key)
        _show_report(report, key, is_done=False)
    return mapped if any(report.kept for report in upload.preview) else []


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
    for number, (name, outcome) in enumerate(results):
        if isinstance(outcome, FleetError):
            notice(Message("{name} was not imported: {reason}", name=name, reason=outcome.message), "error")
            continue
        notice(Message("Imported {name}.", name=name), "success")
        for report in outcome:
            _show_report(report, f"result {number}", is_done=True)
    if results:
        link("readiness", Message("See the fleet's readiness"), "arrow_forward")
        link_to_spellings(open_study(workspace))


def _show_report(report: ImportReport, key: str, is_done: bool) -> None:
    label = KINDS[report.kind].label
    skipped = [
        Plural("{count} already there", "{count} already there", report.already_stored),
        Plural("{count} repeated in the file", "{count} repeated in the file", report.repeated),
        Plural("{count} left out", "{count} left out", report.ignored),
        Plural("{count} that is no record", "{count} that are no records", report.passed_over),
    ]
    tiles(
        Figure(Message("Added") if is_done else Message("To add"), fixed(report.added), label),
        Figure(
            Message("Updated") if is_done else Message("To update"),
            fixed(report.updated),
            Message("closed or corrected"),
        ),
        Figure(
            Message("Skipped"),
            fixed(sum(rows.count for rows in skipped)),
            paragraph(*(rows for rows in skipped if rows.count), separator=", "),
        ),
        Figure(
            Message("Rejected"),
            fixed(report.rejected),
            (Message("see why below") if report.rejected else ""),
            "bad" if report.rejected else "",
        ),
    )
    if not is_done:
        aside(" ".join(note for note in report.notes if note not in report.warnings))
    notice(report.warnings, "warning")
    if report.corrections:
        heading(
            Message("Stored values that were replaced")
            if is_done
            else Message("Stored values that this file will replace")
        )
        show_corrections(dict(enumerate(report.corrections, start=1)))
    if report.rejections:
        heading(Message("Why rows are rejected"))
        notice(report.faults, "warning")
        name = f"{Path(report.file).stem} rejected.csv"
        download(
            Message("Rejected rows, to mend and upload again"),
            name,
            lambda: rejections_csv(report.rejections, report.separator),
            key=f"{key} {report.kind}",
        )
