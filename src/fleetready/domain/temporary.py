"""Temporary folders and files that get deleted even if the process that made them is killed.

A process locks a file in each of its folders, and the system releases that lock when the process ends. The
next process to make a folder in the same place deletes the folders that are not locked.
"""

import os
import re
import shutil
import sys
import tempfile
import time
import uuid
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

_FOLDER = re.compile(r"\.?fleetready-[0-9a-f]{32}(\.new)?")
_EARLIER_DRAFT = re.compile(r"\..+\.[0-9a-f]{32}\.new(\..+)?")  # a file that earlier releases did not lock
_HELD = ".held"
_ABANDONED_SECONDS = 24 * 3600  # the age at which a leftover with no lock to test is deleted


class Folder:
    """A new temporary folder, which is deleted by `remove`, or else once this object is no longer used.

    It lies among the system's temporary files, or hidden `within` another folder.
    """

    def __init__(self, within: Path | None = None) -> None:
        name = f"fleetready-{uuid.uuid4().hex}"
        self.path = within / f".{name}.new" if within else Path(tempfile.gettempdir()) / name
        (clear_leftovers if within else clear_leftovers_once)(self.path.parent)
        # On Windows, a file that is moved out of the folder keeps the folder's permissions.
        self.path.mkdir(0o777 if within else 0o700)
        held = (self.path / _HELD).open("wb", buffering=0)
        self.remove = weakref.finalize(self, _remove, self.path, held)
        with suppress(OSError):  # some network drives have no locks
            _lock(held)
            held.write(b"!")  # shows that the lock was taken; an empty file may be about to be locked


@contextmanager
def temporary_folder(within: Path | None = None) -> Iterator[Path]:
    folder = Folder(within)
    try:
        yield folder.path
    finally:
        folder.remove()


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield a temporary path on the same disk as `path`, for writing the file that will replace it."""
    with temporary_folder(path.parent) as folder:
        yield folder / "draft"


def clear_leftovers(place: Path) -> None:
    """Delete the temporary folders and files that finished processes have left in the folder `place`."""
    with suppress(OSError):
        for name in os.listdir(place):
            with suppress(OSError):
                if _FOLDER.fullmatch(name) and _is_abandoned(place / name):
                    shutil.rmtree(place / name, ignore_errors=True)
                elif _EARLIER_DRAFT.fullmatch(name) and _is_old(place / name):
                    (place / name).unlink()


clear_leftovers_once = cache(clear_leftovers)


def _is_abandoned(folder: Path) -> bool:
    """Whether the process that made a temporary folder has ended. Raises `OSError` if it holds the lock."""
    if not (held := folder / _HELD).exists():
        return _is_old(folder)
    if sys.platform == "win32":
        held.unlink()
        return True
    with held.open("r+b") as file:
        _lock(file)
        return bool(file.read(1)) or _is_old(folder)


def _is_old(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _ABANDONED_SECONDS


def _lock(file: IO[bytes]) -> None:
    """Lock an open file, without waiting. On Windows, having the file open is already enough."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove(path: Path, held: IO[bytes]) -> None:
    held.close()
    shutil.rmtree(path, ignore_errors=True)
