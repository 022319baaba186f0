"""Scanning a watched folder once: each new or changed file is imported, left waiting, or refused."""

import hashlib
import shutil
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path, PurePosixPath

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled
from fleetready.importing.report import ImportReport
from fleetready.importing.watching.folder import key_of, list_data_files, looks_unfinished, size_and_time
from fleetready.importing.watching.series import in_order, series_of
from fleetready.importing.watching.unattended import import_unattended
from fleetready.store.bookkeeping.arrivals import (
    Arrival,
    Outcome,
    arrivals_within,
    clear_copies,
    copy_of,
    keep_copy,
    list_arrivals,
    put_arrival,
)
from fleetready.store.file.schema import VERSIONED_TABLES
from fleetready.store.file.sql import Connection, one_row, scalar
from fleetready.store.file.workspace import Workspace

STILL_SECONDS = 2.0  # for which a file must not have changed
_TO_FINISH = timedelta(minutes=5)  # after this long, a file that looks cut short is read anyway
_MOST_REFUSED_BYTES = 20 * 1024**2  # a refused file up to this size is copied, so a page can show its fault
_BEING_WRITTEN = Message("It is still being written, or another program holds it.")
_OVERTAKEN = Message("A later file like it has been imported since, so it waits for you to decide.")


@dataclass(frozen=True)
class FileOutcome:
    """What one scan of a watched folder did with one file. `reason` says why it waits or was refused."""

    file: str
    outcome: Outcome
    reason: Text = ""
    reports: Sequence[ImportReport] = ()

    @property
    def remarks(self) -> list[Text]:
        """Messages on why a watched folder's file was not stored, or what to check, led by the file name."""
        reason = str(self.reason).removeprefix(str(labelled(PurePosixPath(self.file).name, "")))
        of_rows = (text for report in self.reports for text in (*report.faults, *report.warnings))
        return [labelled(self.file, text) for text in (reason, *of_rows) if text]


class _NothingNewError(Exception):
    """Raised to roll back an import that changes nothing, or that another process has made meanwhile."""


def look_once(
    workspace: Workspace, folder: Path, now: datetime, retries: bool = True
) -> Iterator[FileOutcome]:
    """Import a watched folder's new and changed files, the oldest first, and yield each file's outcome.

    With `retries`, the files that were left waiting or refused are tried again first.
    """
    files = in_order(list_data_files(folder, workspace.path, now))
    noted = list_arrivals(workspace)
    latest = {(each.folder, each.file): each for each in noted}
    new = [each for each in files if not _is_same_version(latest.get((each.folder, each.file)), each)]
    if ages := [time.time() - each.modified.timestamp() for each in new]:
        time.sleep(min(max(STILL_SECONDS - min(ages), 0), STILL_SECONDS))
    looking, renewed, told = _Looking(workspace, noted, files), {each.file for each in new}, set()
    for arrival in noted if retries else ():
        if arrival.is_open and arrival.folder == key_of(folder) and (look := looking.retry(arrival)):
            is_current = arrival.file not in renewed and arrival == latest[arrival.folder, arrival.file]
            if is_current or look.reports:
                told.add(arrival.file)
                yield look
    for arrival in files:
        if arrival.file in renewed:
            yield looking.take(folder / arrival.file, arrival, latest.get((arrival.folder, arrival.file)))
        elif arrival.file not in told:
            known = latest[arrival.folder, arrival.file]
            yield FileOutcome(arrival.file, known.outcome if known.is_open else Outcome.UNCHANGED)
    if new or retries:
        clear_copies(workspace)


def overtaken(arrival: Arrival, noted: Sequence[Arrival]) -> bool:
    """Whether a later file with the same name, dates aside, has been imported from the watched folder.

    Importing the older `arrival` could then undo the later file's corrections.
    """
    return any(
        each.id > arrival.id and each.outcome == Outcome.STORED and series_of(each) == series_of(arrival)
        for each in noted
    )


def _is_same_version(one: Arrival | None, other: Arrival) -> bool:
    return bool(one and (one.size, one.modified) == (other.size, other.modified))


class _Looking:
    """The importer of a watched folder's files during one scan. It records each file's outcome as it goes."""

    def __init__(self, workspace: Workspace, noted: Sequence[Arrival], files: Sequence[Arrival]) -> None:
        self._workspace, self._files = workspace, files
        self._noted = {each.id: each for each in noted}

    def retry(self, arrival: Arrival) -> FileOutcome | None:
        if not (kept := copy_of(self._workspace, arrival)).exists():
            return None
        if overtaken(arrival, list(self._noted.values())):
            return FileOutcome(arrival.file, arrival.outcome, _OVERTAKEN)
        with temporary_folder() as work:
            try:
                copy = Path(shutil.copyfile(kept, work / PurePosixPath(arrival.file).name))
            except OSError:  # another process has just dealt with it
                return None
            return self._import(copy, arrival)

    def take(self, path: Path, arrival: Arrival, before: Arrival | None) -> FileOutcome:
        """Import a new or changed watched file, unless it is still being written, and return the outcome.

        A copy is read, so that the user's file is held only for a moment and cannot change meanwhile.
        """
        with temporary_folder() as work:
            try:
                copy = Path(shutil.copyfile(path, work / path.name))
                is_still = size_and_time(path) == (arrival.size, arrival.modified)
                is_fresh = abs(arrival.seen - arrival.modified) < _TO_FINISH
                if not is_still or (is_fresh and looks_unfinished(copy)):
                    return FileOutcome(arrival.file, Outcome.WAITING, _BEING_WRITTEN)
            except OSError:
                return FileOutcome(arrival.file, Outcome.WAITING, _BEING_WRITTEN)
            with copy.open("rb") as file:
                arrival = replace(arrival, digest=hashlib.file_digest(file, "sha256").hexdigest())
            if before and before.digest == arrival.digest and before.is_open:
                return self._import(copy, replace(arrival, id=before.id, seen=before.seen))
            if self._is_dealt_with(arrival, before):
                return self._note(arrival, Outcome.UNCHANGED)
            return self._import(copy, arrival)

    def _is_dealt_with(self, arrival: Arrival, before: Arrival | None) -> bool:
        """Whether a watched file was handled before, and has only been saved again, renamed or moved.

        Importing it again could bring back what the user has undone.
        """
        if before:
            return before.digest == arrival.digest
        there = {(each.folder, each.file) for each in self._files}
        return any(
            each.digest == arrival.digest and not each.is_open and (each.folder, each.file) not in there
            for each in self._noted.values()
        )

    def _import(self, copy: Path, arrival: Arrival) -> FileOutcome:
        def note_with_the_change(db: Connection) -> None:
            change, added = one_row(db, "SELECT id, added FROM changes ORDER BY id DESC LIMIT 1")
            is_trial = scalar(db, "SELECT current_database()") != "stored"
            if is_trial or _is_done_elsewhere(db, arrival) or not _changes_anything(db, change):
                raise _NothingNewError
            stored.append(
                put_arrival(db, replace(arrival, outcome=Outcome.STORED, import_id=change, added=added))
            )

        stored: list[Arrival] = []
        others = [*self._noted.values(), *self._files]
        try:
            reports = import_unattended(self._workspace, copy, arrival, others, note_with_the_change)
        except _NothingNewError:
            reports = []
        except OptionError as question:
            return self._note(arrival, Outcome.WAITING, question.message, copy)
        except FleetError as refusal:
            is_small = arrival.size <= _MOST_REFUSED_BYTES
            return self._note(arrival, Outcome.REFUSED, refusal.message, copy if is_small else None)
        if not reports:
            return self._note(arrival, Outcome.UNCHANGED)
        self._noted[stored[0].id] = stored[0]
        only_waits = not any(each.added or each.updated for each in reports) and any(
            each.waiting or each.rejected for each in reports
        )
        return FileOutcome(arrival.file, Outcome.WAITING if only_waits else Outcome.STORED, reports=reports)

    def _note(
        self, arrival: Arrival, outcome: Outcome, reason: Text = "", copy: Path | None = None
    ) -> FileOutcome:
        arrival = replace(arrival, outcome=outcome)
        if arrival != self._noted.get(arrival.id):
            with self._workspace.noting() as db:
                if not _is_done_elsewhere(db, arrival):
                    if copy:
                        keep_copy(self._workspace, arrival, copy)
                    arrival = put_arrival(db, arrival)
                    self._noted[arrival.id] = arrival
        return FileOutcome(arrival.file, outcome, reason)


def _is_done_elsewhere(db: Connection, arrival: Arrival) -> bool:
    """Whether another process or a user has dealt with a watched file since this scan found it."""
    own = [each for each in arrivals_within(db) if (each.folder, each.file) == (arrival.folder, arrival.file)]
    if arrival.id:
        return not any(each.id == arrival.id and each.is_open for each in own)
    return bool(own) and _is_same_version(own[-1], arrival)


def _changes_anything(db: Connection, change: int) -> bool:
    """Whether an import added rows to a log, or changed any stored value.

    The raw rows of tables other than logs are saved anew on every import, so they do not count.
    """
    tables = [name for name in VERSIONED_TABLES if name not in ("sheets", "source_rows", "mappings")]
    rows = f"""FROM source_rows WHERE change_id = {change} AND sheet_id IN (
        SELECT sheets.id FROM sheets JOIN mappings ON mappings.headers = layout
        WHERE mapping ->> 'kind' = 'log')"""
    found = [
        rows,
        *(f"FROM {name} WHERE change_id = {change}" for name in tables),
        *(f"FROM {name}_history WHERE replaced_by = {change}" for name in tables),
    ]
    return bool(scalar(db, f"SELECT {' OR '.join(f'EXISTS ({each})' for each in found)}"))
