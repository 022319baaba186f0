"""Opening a workspace file, with locking, transactions, format checks and clear errors on disk faults."""

import os
import random
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb

from fleetready.domain.errors import FleetError, UnreadableError
from fleetready.domain.installation.access import Access
from fleetready.domain.temporary import clear_leftovers_once, draft_of
from fleetready.domain.text.messages import Message
from fleetready.store.file import schema
from fleetready.store.file.faults import explain, is_locked, journal_path
from fleetready.store.file.sql import Connection, literal, scalar, scratch_database
from fleetready.store.file.submissions import STALE, StaleError, submission_to

LOCK_WAIT_SECONDS = 300.0
# New files are written in this version of DuckDB's storage, so that an upgrade of DuckDB alone never
# makes one that an older installation cannot open.
STORAGE_VERSION = "v2.0.0"

# DuckDB's file lock keeps other processes out, but not other threads of this one.
_thread_locks: dict[Path, threading.RLock] = {}
_revisions: dict[Path, tuple[object, str]] = {}


@dataclass(frozen=True)
class Workspace:
    """A workspace file's path and one user's access rights. The file is open only during an operation."""

    path: Path
    access: Access = field(default_factory=Access.owner)

    @contextmanager
    def reading(self, db: Connection | None = None, migrates: bool = True) -> Iterator[Connection]:
        """Open the workspace for queries. A workspace that does not exist yet reads as an empty one.

        With `migrates=False`, an older format is not upgraded, and the file need not be writable.
        """
        with self._session(db) as db:
            if self.path.exists() and not migrates:
                self._attach(db, write=False)
            elif self.path.exists():
                self._open(db, write=False)
            else:
                db.execute("ATTACH ':memory:' AS stored; USE stored")
                schema.create(db)
            yield db

    @contextmanager
    def writing(self, db: Connection | None = None) -> Iterator[Connection]:
        """Open the workspace for one transaction: either all of its writes are stored, or none."""
        with self.holding(db) as db, self.transaction(db):
            yield db

    @contextmanager
    def transaction(self, db: Connection) -> Iterator[None]:
        """Run one transaction on a connection that already has the workspace locked for writing.

        If a dashboard page is saving, it is told the workspace's new revision, so that its next write is not
        refused as out of date.
        """
        with _transaction(db):
            yield
        if submission := submission_to(self.path):
            submission.revision = revision_of(db)

    @contextmanager
    def noting(self) -> Iterator[Connection]:
        """Open a transaction for bookkeeping that is not fleet data, such as which messages were sent.

        Even a viewer may do this. The revision stays as it is, so no open page goes out of date.
        """
        as_editor = replace(self, access=replace(self.access, editor=True))
        with as_editor.holding() as db, _transaction(db, revision_of(db)):
            yield db

    @contextmanager
    def trying(self, db: Connection | None = None) -> Iterator[Connection]:
        """Open an in-memory copy of the workspace, to try a change in. The file itself is only read."""
        self.access.require_editor()
        with self.reading(db) as db:
            db.execute("ATTACH ':memory:' AS trial; COPY FROM DATABASE stored TO trial; USE trial")
            with _transaction(db):
                yield db

    @contextmanager
    def holding(self, db: Connection | None = None) -> Iterator[Connection]:
        """Open and lock the workspace for writing, creating the file if need be. No transaction begins."""
        self.access.require_editor()
        _require_place_for_journal(self.path)
        with self._session(db) as db:
            if not self.path.exists():
                self._create(db)
            self._open(db, write=True)
            if (submission := submission_to(self.path)) and submission.revision != revision_of(db):
                raise StaleError(STALE)
            yield db

    def revision(self) -> str:
        """Return a token that changes whenever the fleet's data does. An unchanged file is not opened."""
        if not self.path.exists():
            return "empty"
        stamp = _file_stamp(self.path)
        known = _revisions.get(self.path)
        if stamp is None or known is None or known[0] != stamp:
            with self.reading() as db:
                known = _revisions[self.path] = (stamp, revision_of(db))
        return known[1]

    @contextmanager
    def _session(self, db: Connection | None) -> Iterator[Connection]:
        clear_leftovers_once(self.path.parent)
        with _thread_locks.setdefault(self.path, threading.RLock()), ExitStack() as stack:
            try:
                db = db or stack.enter_context(scratch_database())
                stack.callback(_detach, db)
                yield db
            except (duckdb.ProgrammingError, duckdb.DataError):
                raise  # a bug in our code, not a problem with the file
            except (OSError, duckdb.Error) as error:
                raise explain(error, self.path) from error

    def _create(self, db: Connection) -> None:
        """Create the workspace file under a temporary name first, so that no one ever opens half of it."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with draft_of(self.path) as draft:
            write_empty_workspace(db, draft)
            self._set_aside_orphan_journal()
            try:
                os.link(draft, self.path)  # unlike a rename, this cannot replace another process's new file
            except OSError:
                if not self.path.exists():
                    draft.rename(self.path)

    def _set_aside_orphan_journal(self) -> None:
        """Rename a journal left over from a deleted workspace, since it would keep a new one from opening."""
        journal = journal_path(self.path)
        if journal.exists() and not self.path.exists():
            journal.rename(journal.with_name(f"{journal.name}.{uuid.uuid4().hex[:8]}.leftover"))

    def _open(self, db: Connection, write: bool) -> None:
        version = self._attach(db, write)
        if version < schema.format_version():
            _detach(db)
            version = self._attach(db, write=True)
            if version < schema.format_version():
                copy_database(db, self.path.with_name(f"{self.path.name}.format-{version}.backup"))
                with _transaction(db):
                    schema.migrate(db, version)

    def _attach(self, db: Connection, write: bool) -> int:
        """Attach the workspace file to `db`, waiting while it is locked, and return its format version."""
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        # A first look without write access, so that a file that is not ours is never touched.
        for mode in ("READ_ONLY", "READ_WRITE")[: 1 + write]:
            _detach(db)
            while True:
                try:
                    attach(db, self.path, "stored", mode)
                    db.execute("USE stored")
                    break
                except duckdb.IOException as error:
                    if not is_locked(error, self.path) or time.monotonic() > deadline:
                        raise
                    time.sleep(random.uniform(0.01, 0.1))
            try:
                version: int = scalar(db, "SELECT format_version FROM workspace")
            except (duckdb.CatalogException, duckdb.BinderException, IndexError):
                raise UnreadableError(
                    Message("{path} is a database, but not a FleetReady workspace.", path=self.path)
                ) from None
            if version > schema.format_version():
                raise UnreadableError(
                    Message(
                        "{path} was saved by a newer version of FleetReady (format {version}; this one "
                        "reads up to {format_version}). Upgrade FleetReady to open it.",
                        path=self.path,
                        version=version,
                        format_version=schema.format_version(),
                    )
                )
        return version


def write_empty_workspace(db: Connection, path: Path) -> None:
    with attached(db, path, "stored"):
        db.execute("USE stored")
        with _transaction(db, "empty"):
            schema.create(db)
        db.execute("CHECKPOINT; USE memory")


def revision_of(db: Connection) -> str:
    return scalar(db, "SELECT revision FROM workspace")


def attach(db: Connection, path: Path, alias: str, mode: str = "READ_WRITE") -> None:
    options = ["TYPE duckdb", mode]
    if not path.exists():
        options.append(f"STORAGE_VERSION '{STORAGE_VERSION}'")
    db.execute(f"ATTACH {literal(path)} AS {alias} ({', '.join(options)})")


@contextmanager
def attached(db: Connection, path: Path, alias: str, mode: str = "READ_WRITE") -> Iterator[None]:
    """Attach a database file for a `with` block, and always detach it, so Windows can move or delete it."""
    attach(db, path, alias, mode)
    try:
        yield
    finally:
        with suppress(duckdb.Error):
            db.execute(f"{'USE memory; ' * (alias == 'stored')}DETACH {alias}")


def _require_place_for_journal(path: Path) -> None:
    """Refuse a path with `?` in a folder's name: DuckDB would put its journal in a nonexistent folder."""
    if journal_path(path).parent != path.parent:
        raise FleetError(
            Message(
                "Nothing can be saved in {parent}, because DuckDB cannot write under a folder with a "
                "question mark in its name. Rename the folder. Nothing was changed.",
                parent=path.parent,
            )
        )


def copy_database(db: Connection, target: Path) -> None:
    """Copy the attached workspace row by row, which also proves that all of it can be read."""
    _require_place_for_journal(target)
    with draft_of(target) as draft:
        with attached(db, draft, "duplicate"):
            db.execute("COPY FROM DATABASE stored TO duplicate; CHECKPOINT duplicate")
        draft.replace(target)


@contextmanager
def _transaction(db: Connection, revision: str | None = None) -> Iterator[None]:
    """Commit all writes in the `with` block, or roll them back on an error.

    The workspace's revision, a token that shows when its data changed, is set to `revision` or a new value.
    """
    db.execute("BEGIN")
    try:
        yield
        db.execute(f"UPDATE workspace SET revision = '{revision or uuid.uuid4().hex}'; COMMIT")
    except BaseException:
        with suppress(duckdb.Error):
            db.execute("ROLLBACK")
        raise


def _detach(db: Connection) -> None:
    # What was committed is safe in the journal even if folding it into the file fails here.
    with suppress(duckdb.Error):
        db.execute("USE memory; DETACH DATABASE IF EXISTS stored")


def _file_stamp(path: Path) -> object:
    """Return a value that changes whenever the file does, or None if a recent write makes that unsure."""
    status = path.stat()
    coarsest_file_clock = 2.0
    if journal_path(path).exists() or time.time() - status.st_mtime < coarsest_file_clock:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
