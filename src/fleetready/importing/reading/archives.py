"""Unpacking a table that was zipped or gzipped."""

import gzip
import lzma
import sys
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import fixed
from fleetready.importing.reading.limits import MAX_ARCHIVE_BYTES

_CHUNK_BYTES = 1024**2
PACKING_FAULTS: tuple[type[Exception], ...] = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    ValueError,
    NotImplementedError,
    RuntimeError,
    OSError,
)
if sys.version_info >= (3, 14):  # from then on a ZIP file may also use Zstandard
    from compression.zstd import ZstdError

    PACKING_FAULTS += (ZstdError,)


def is_archive(path: Path, head: bytes) -> bool:
    """Whether the file is a ZIP or gzip archive. Office documents are ZIP files too, but do not count."""
    if head.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path):
        with suppress(*PACKING_FAULTS), zipfile.ZipFile(path) as archive:
            return not any(
                name.startswith(("xl/", "word/", "ppt/")) or name == "content.xml"
                for name in archive.namelist()
            )
    return head.startswith(b"\x1f\x8b")


def unpack(path: Path, target: Path) -> Path:
    """Write the archive's one file to `target`. No name from inside the archive is used as a path."""
    try:
        if not zipfile.is_zipfile(path):
            with gzip.open(path) as packed:
                return _copy(cast(IO[bytes], packed), target)
        with zipfile.ZipFile(path) as archive:
            files = [
                entry for entry in archive.infolist() if not entry.is_dir() and not _is_litter(entry.filename)
            ]
            if len(files) != 1:
                raise FleetError(
                    Plural(
                        "The archive holds {count} file, and only an archive of one can be read. Unpack it, "
                        "and import its files.",
                        "The archive holds {count} files, and only an archive of one can be read. Unpack it, "
                        "and import its files.",
                        len(files),
                    )
                )
            if files[0].flag_bits & 1:
                raise FleetError(Message("The archive is locked by a password. Unpack it first."))
            with archive.open(files[0]) as member:
                return _copy(member, target)
    except PACKING_FAULTS as error:
        raise FleetError(
            Message("The archive is damaged, or could not be unpacked: {reason}", reason=str(error))
        ) from None


def _is_litter(name: str) -> bool:
    return name.startswith("__MACOSX/") or name.rpartition("/")[2] in (".DS_Store", "Thumbs.db")


def _copy(packed: IO[bytes], target: Path) -> Path:
    """Unpack a stream to `target`, refusing it once it passes the size limit. A stated size may be false."""
    with target.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            if file.tell() + len(chunk) > MAX_ARCHIVE_BYTES:
                raise FleetError(
                    Message(
                        "It unpacks to over {limit} MB, the limit. Unpack it yourself.",
                        limit=fixed(MAX_ARCHIVE_BYTES // 1024**2),
                    )
                )
            file.write(chunk)
    return target
