"""Running the stages of a file's import. The workspace is locked only while the rows are stored."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb

from fleetready.domain.errors import FleetError
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import quoted_list
from fleetready.importing.checking.rows import CheckedTable, check_rows
from fleetready.importing.layouts.tables import Source, lay_out
from fleetready.importing.parsing.tables import parse_tables, require_answers
from fleetready.importing.reading.files import read_file
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.tables import MappedTable, recognise_tables
from fleetready.importing.report import ImportReport
from fleetready.importing.storing import BeforeCommit, store_tables
from fleetready.importing.table import NO_ROWS, Table
from fleetready.store.file.sql import Connection, scratch_database
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.memory import Memory, recall

Progress = Callable[[float, str], object]


def import_file(
    workspace: Workspace,
    path: Path,
    options: ColumnMapping,
    encoding: str | None = None,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> list[ImportReport]:
    """Import a file whole or not at all. Return a report for each kind of table in it, such as a log."""
    with opened_file(path, options, encoding) as source:
        memory = recall(workspace)
        source = without_dropped(source, memory)
        mapped = recognise_tables(source, options, memory)
        return import_tables(workspace, source, mapped, memory, dry_run, progress, answers=options)


@contextmanager
def opened_file(path: Path, options: ColumnMapping, encoding: str | None = None) -> Iterator[Source]:
    """Open a file and yield its tables. A `FleetError` raised meanwhile gets the file's name as a prefix."""
    with temporary_folder() as work, naming(path.name):
        file = read_file(path, work, encoding)
        source = lay_out(path.name, file, work, options.headers)
        if encoding and not file.text:
            source.notes.append(
                Message("The encoding {encoding} was not used: only text files have one.", encoding=encoding)
            )
        yield source


def without_dropped(source: Source, memory: Memory) -> Source:
    """Return a file's tables with the columns that the user chose never to store blanked in the sample rows.

    Columns are recognised from the sample rows, so nothing is then guessed from those columns' values.
    """
    tables = [_emptied(table, memory.dropped) for table in source.tables]
    notes = list(source.notes)
    if names := dict.fromkeys(header for table in tables for header in table.dropped):
        notes.append(
            Message("Not kept, because it was dropped for good: {columns}.", columns=quoted_list(names))
        )
    return Source(source.name, tables, notes, list(source.unread))


def _emptied(table: Table, dropped: Collection[str]) -> Table:
    places = [place for place, header in enumerate(table.headers) if name_key(header) in dropped]
    if not places:
        return table
    sample = [["" if place in places else cell for place, cell in enumerate(row)] for row in table.sample]
    return replace(table, sample=sample, dropped=[table.headers[place] for place in places])


def import_tables(
    workspace: Workspace,
    source: Source,
    mapped: Sequence[MappedTable],
    memory: Memory,
    dry_run: bool = False,
    progress: Progress | None = None,
    answers: ColumnMapping | None = None,
    look: BeforeCommit | None = None,
) -> list[ImportReport]:
    """Parse, check and store tables whose columns are already recognised, and return the reports."""
    with scratch_database() as db:
        checked = _parse_and_check(workspace, db, mapped, memory, progress, bool(look))
        return store_tables(workspace, db, source, checked, memory, dry_run, answers, look)


def _parse_and_check(
    workspace: Workspace,
    db: Connection,
    mapped: Sequence[MappedTable],
    memory: Memory,
    progress: Progress | None,
    is_preview: bool,
) -> list[CheckedTable]:
    workspace.access.require_editor()
    with_rows = [(table, mapping) for table, mapping in mapped if table.sample]
    if not with_rows:
        raise FleetError(NO_ROWS)
    tell = progress or (lambda share, step: None)
    try:
        tell(0.1, tr("Reading the rows"))
        parsed = parse_tables(db, with_rows, memory)
        require_answers(parsed, is_preview)
        tell(0.4, tr("Checking the rows"))
        checked = [check_rows(table, memory) for table in parsed]
    except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
        detail = str(error).splitlines()[0]
        raise FleetError(
            Message(
                "It could not be read to its end: it is damaged, or the disk is full. ({detail})",
                detail=detail,
            )
        ) from None
    tell(0.7, tr("Comparing with the stored records"))
    return checked


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except FleetError as error:
        error.name_file(file)
        raise
