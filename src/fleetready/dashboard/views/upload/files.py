"""The Upload page: see how each file is read, correct it, and confirm."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from fleetready.api.cache import open_study
from fleetready.dashboard.shell.page import IMPORT_RESULTS, link, switch_to_own
from fleetready.dashboard.views.records.spellings import link_to_spellings
from fleetready.dashboard.views.upload.mapping_form import ask, chosen_mapping, kind_words, show_corrections
from fleetready.dashboard.widgets.display import download
from fleetready.dashboard.widgets.text import aside, heading, notice, refusal_text, tiles
from fleetready.domain.errors import AmbiguityError, FleetError, OptionError
from fleetready.domain.kinds import KINDS
from fleetready.domain.wording import count
from fleetready.importing.importer import import_tables
from fleetready.importing.layouts.table import Table
from fleetready.importing.reading.encodings import ENCODINGS
from fleetready.importing.reading.files import Source, read_file
from fleetready.importing.recognition.mapping import Mapping
from fleetready.importing.report import ImportReport, rejections_csv
from fleetready.reporting.text.fleet_sentences import Figure
from fleetready.store.memory import Memory, recall
from fleetready.store.workspace import Workspace

Plans = list[tuple[Table, Mapping]]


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
    state = st.session_state
    results = st.container()
    files = st.file_uploader(
        "CSV, TSV, XLSX, XLS, ODS or Parquet",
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
            if plans := _prepare(workspace, upload, memory, file.file_id):
                ready.append((upload.source, plans))
    if st.button(
        f"Import {count(len(ready), 'file')}" if len(files) > 1 else "Import",
        type="primary",
        disabled=not ready,
    ):
        state[IMPORT_RESULTS] = [
            _import(workspace, source, plans) for source, plans in ready if isinstance(source, Source)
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
        with st.spinner("Reading the file…"):
            with path.open("wb") as copy:
                file.seek(0)
                shutil.copyfileobj(file, copy)
            source = read_file(path, Path(folder.name), encoding)
    except FleetError as refusal:
        return _Upload(folder, refusal, encoding)
    except OSError as error:
        return _Upload(
            folder, FleetError(f"The file could not be kept for reading: {error.strerror}."), encoding
        )
    return _Upload(folder, Source(file.name, source.tables, source.notes), encoding)


def _prepare(workspace: Workspace, upload: _Upload, memory: Memory, key: str) -> Plans:
    """Show the mapping and the preview of one file; return its plans if it can be imported."""
    source = upload.source
    if isinstance(source, FleetError):
        notice(refusal_text(source), "error")
        may_be_misread = isinstance(source, OptionError) and source.setting == "encoding"
    else:
        may_be_misread = source.tables[0].is_code_page
    if upload.encoding or may_be_misread:
        st.selectbox(
            "Encoding, if letters look wrong",
            [None, *ENCODINGS],
            format_func=lambda name: name.upper() if name else "As detected",
            key=f"{key} encoding",
            width=240,
        )
    if isinstance(source, FleetError):
        return []
    tables = [table for table in source.tables if table.sample]
    if not tables:
        notice("It has headers, but no rows under them.", "error")
    mappings = [
        chosen_mapping(table, source.name, memory, key, number, len(tables) > 1)
        for number, table in enumerate(tables)
    ]
    plans = [(table, mapping) for table, mapping in zip(tables, mappings, strict=True) if mapping]
    if not plans:
        return []
    if upload.preview_of != (asked := repr((mappings, workspace.revision()))):
        upload.preview, upload.preview_of = _run(workspace, source, plans, memory, dry_run=True), asked
    ask(upload.preview if isinstance(upload.preview, AmbiguityError) else None, key)
    if isinstance(upload.preview, FleetError):
        if not isinstance(upload.preview, AmbiguityError):
            notice(refusal_text(upload.preview), "error")
        return []
    for report in upload.preview:
        kind_words(report, key)
        _show_report(report, key, is_done=False)
    return plans if any(report.kept for report in upload.preview) else []


def _run(
    workspace: Workspace, source: Source, plans: Plans, memory: Memory, dry_run: bool
) -> list[ImportReport] | FleetError:
    bar = st.empty()
    try:
        return import_tables(workspace, source, plans, memory, dry_run, bar.progress)
    except FleetError as refusal:
        return refusal
    finally:
        bar.empty()


def _import(
    workspace: Workspace, source: Source, plans: Plans
) -> tuple[str, list[ImportReport] | FleetError]:
    return source.name, _run(workspace, source, plans, recall(workspace), dry_run=False)


def _show_results(workspace: Workspace, results: list[tuple[str, list[ImportReport] | FleetError]]) -> None:
    for number, (name, outcome) in enumerate(results):
        if isinstance(outcome, FleetError):
            notice(f"{name} was not imported: {outcome}", "error")
            continue
        notice(f"Imported {name}.", "success")
        for report in outcome:
            _show_report(report, f"result {number}", is_done=True)
    if results:
        link("readiness", "See the fleet's readiness", "arrow_forward")
        link_to_spellings(open_study(workspace))


def _show_report(report: ImportReport, key: str, is_done: bool) -> None:
    label = KINDS[report.kind].label
    skipped = {
        "already there": report.already_stored,
        "repeated in the file": report.repeated,
        "left out": report.ignored,
        "no records": report.passed_over,
    }
    tiles(
        Figure("Added" if is_done else "To add", f"{report.added:,}", label),
        Figure("Updated" if is_done else "To update", f"{report.updated:,}", "closed or corrected"),
        Figure(
            "Skipped",
            f"{sum(skipped.values()):,}",
            ", ".join(f"{rows:,} {why}" for why, rows in skipped.items() if rows),
        ),
        Figure(
            "Rejected",
            f"{report.rejected:,}",
            ("see why below" if report.rejected else ""),
            "bad" if report.rejected else "",
        ),
    )
    if not is_done:
        aside(" ".join(note for note in report.notes if note not in report.warnings))
    notice(report.warnings, "warning")
    if report.corrections:
        heading(
            "Stored values that were replaced" if is_done else "Stored values that this file will replace"
        )
        show_corrections(dict(enumerate(report.corrections, start=1)))
    if report.rejections:
        heading("Why rows are rejected")
        notice(report.faults, "warning")
        name = f"{Path(report.file).stem} rejected.csv"
        download(
            "Rejected rows, to mend and upload again",
            name,
            lambda: rejections_csv(report.rejections, report.separator),
            key=f"{key} {report.kind}",
        )
