"""Turning a DuckDB or system error into a message that says why a workspace file could not be used.

DuckDB's own messages are in English, but it passes on the operating system's in the local language. So no
check depends on the system's text alone, and an unrecognised error is never reported as a damaged file.
"""

import errno
import os
import shutil
from pathlib import Path

import duckdb

from fleetready.domain.errors import FleetError, UnreadableError
from fleetready.domain.installation.locations import command
from fleetready.domain.text.messages import Message

_LOCKED = ("set lock", "already open in")
_FULL = ("no space left", "file too large", "not enough space", "quota exceeded")
_FORBIDDEN = ("permission denied", "read-only file system", "access is denied", "operation not permitted")
_NEWER = ("newer version of duckdb", "unsupported storage version")
_FOREIGN_JOURNAL = ("wal does not match", "wal checkpoint iteration")
_DAMAGED = (
    "not a valid duckdb database",
    "corrupt database file",
    "could not read enough bytes",
    "serialization error",
)
_NEARLY_FULL_BYTES = 1024**2
_ON_WINDOWS = os.name == "nt"


def journal_path(path: Path) -> Path:
    """Return the path of a file's DuckDB journal. DuckDB puts ".wal" before any `?`, as in a web address."""
    name, mark, rest = str(path).partition("?")
    return Path(f"{name}.wal{mark}{rest}")


def is_locked(error: Exception, path: Path) -> bool:
    """Whether the error means that another program holds the file.

    On Windows only DuckDB's "cannot open file" is the same in every language, so that is what is checked.
    """
    is_refused = _ON_WINDOWS and _mentions(error, ("cannot open file",)) and not _mentions(error, _FORBIDDEN)
    return _mentions(error, _LOCKED) or (is_refused and path.is_file() and os.access(path, os.W_OK))


def explain(error: Exception, path: Path) -> FleetError:
    detail = str(error).splitlines()[0]
    if _mentions(error, _NEWER):
        return UnreadableError(
            Message(
                "{path} was saved by a newer version of DuckDB than this FleetReady has. Upgrade "
                "FleetReady to open it. The file was left untouched.",
                path=path,
            )
        )
    if _mentions(error, _FOREIGN_JOURNAL):
        return UnreadableError(
            Message(
                "{journal} is left over from another copy of the workspace, and keeps {file} from opening. "
                "Move it to another folder and try again. Both files were left untouched.",
                journal=journal_path(path),
                file=path.name,
            )
        )
    if _mentions(error, _DAMAGED) or isinstance(error, duckdb.SerializationException):
        return UnreadableError(
            Message("{path} is damaged, or is not a FleetReady workspace.", path=path),
            Message(
                "It was left untouched. Bring back a backup with `{command}`. ({detail})",
                command=command(f'restore FILE --db "{path}"'),
                detail=detail,
            ),
        )
    if is_locked(error, path):
        return FleetError(Message("Another program is holding {path}. Close it and try again.", path=path))
    if _is_full(error, path):
        return FleetError(
            Message("The disk is full. {path} was left as it was: free some space and try again.", path=path)
        )
    if _is_forbidden(error, path):
        return FleetError(
            Message("{path} or its folder is read-only or closed to you. Nothing was changed.", path=path)
        )
    return FleetError(
        Message("Could not use {path}, and nothing was changed: {detail}", path=path, detail=detail)
    )


def _is_full(error: Exception, path: Path) -> bool:
    if _mentions(error, _FULL) or getattr(error, "errno", None) == errno.ENOSPC:
        return True
    try:
        return shutil.disk_usage(path.parent).free < _NEARLY_FULL_BYTES
    except OSError:
        return False


def _is_forbidden(error: Exception, path: Path) -> bool:
    is_read_only = os.path.isfile(path) and not os.access(path, os.W_OK)
    return _mentions(error, _FORBIDDEN) or isinstance(error, PermissionError) or is_read_only


def _mentions(error: Exception, phrases: tuple[str, ...]) -> bool:
    return any(phrase in str(error).lower() for phrase in phrases)
