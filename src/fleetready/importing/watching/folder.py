"""Listing the data files in a watched folder, and judging whether each has been completely written."""

import csv
import hashlib
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.store.bookkeeping.arrivals import Arrival

# Lock files, downloads and saves under way, what file managers leave, and FleetReady's own files.
_NOT_DATA = re.compile(
    r"[.~].*|.*(~|\.(tmp|temp|part|partial|filepart|crdownload|download|lock|swp|bak|lnk|url|toml))"
    r"|desktop\.ini|thumbs\.db|icon\r|.*\.duckdb(\..*)?|[0-9a-f]{8}",
    re.IGNORECASE | re.DOTALL,
)
_PEEK_BYTES = 65536
_SHORTEST_MOMENT = 8  # characters


def list_data_files(folder: Path, workspace: Path, now: datetime) -> list[Arrival]:
    """Return the name, size and modification time of each data file in a watched folder and its subfolders.

    Symbolic links may lead anywhere, so they are not followed.
    """
    if error := error_of_reading(folder):
        raise FleetError(
            Message("The folder {path} cannot be read: {reason}.", path=folder, reason=error.strerror)
        )
    key, found = key_of(folder), []
    for path in _files(folder, workspace):
        with suppress(OSError, UnicodeError):  # it has just gone, or its name is no text
            name = path.relative_to(folder).as_posix()
            name.encode()
            found.append(Arrival(key, name, *size_and_time(path), now))
    return found


def error_of_reading(folder: Path) -> OSError | None:
    """Return the error that listing a folder raises, or None if the folder can be read."""
    try:
        os.listdir(folder)
    except OSError as error:
        return error
    return None


def key_of(folder: Path) -> str:
    """Return a hash of a folder's path, so that the workspace can identify it without storing the path."""
    return hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]


def _files(folder: Path, workspace: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "~", f"{workspace.name}."))]
        for path in (Path(parent, name) for name in files if not _NOT_DATA.fullmatch(name)):
            is_ours = path.parent == workspace.parent and path.name.startswith(workspace.name)
            if not (is_ours or path.is_symlink()) and path.is_file():
                yield path


def size_and_time(path: Path) -> tuple[int, datetime]:
    status = path.stat()
    return status.st_size, datetime.fromtimestamp(max(status.st_mtime, 86400))


def looks_unfinished(path: Path) -> bool:
    """Whether a file seems only partly written, such as a broken ZIP or a CSV whose last line is cut off."""
    with path.open("rb") as file:
        head = file.read(_PEEK_BYTES)
        file.seek(max(path.stat().st_size - _PEEK_BYTES, 0))
        tail = file.read()
    if head.startswith(b"PK"):
        return not zipfile.is_zipfile(path)
    if head.startswith(b"PAR1"):
        return not tail.endswith(b"PAR1")
    if head.startswith((b"\xd0\xcf", b"%PDF", b"\x89PNG", b"\xff\xd8", b"\x1f\x8b")):
        return False
    start, text = (part.replace(b"\0", b"").decode("latin-1") for part in (head, tail))
    if not (start := start.lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")):
        return True
    if closing := {"{": "}", "[": "]", "<": ">"}.get(start[0]):
        return not text.rstrip().endswith(closing)
    return not text.endswith(("\n", "\r")) and _last_line_is_cut(text.splitlines()[-20:])


def _last_line_is_cut(lines: list[str]) -> bool:
    """Whether the last of a CSV file's lines seems cut off.

    It is if it has fewer cells than every line before it, or ends in a shorter timestamp than they all do.
    """
    separator = max(",;\t|", key="".join(lines).count)
    try:
        *earlier, last = csv.reader(lines, delimiter=separator, strict=True)
    except csv.Error:
        return lines[-1].count('"') % 2 == 1
    if not (earlier := [row for row in earlier if row]):
        return True
    lengths = {len(row[-1]) for row in earlier if re.fullmatch(r"[\d\-./:TZ+ ]+", row[-1])}
    is_short = len(lengths) == 1 and min(lengths) >= _SHORTEST_MOMENT and 0 < len(last[-1]) < min(lengths)
    return is_short or len(last) < min(map(len, earlier))
