"""Writing output files atomically, so that a failure never leaves half a file."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.temporary import draft_of
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import listing


def file_format(path: Path, formats: Collection[str]) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in formats:
        raise FleetError(
            Message(
                "{file}: the file's name must end in {endings}.",
                file=path.name,
                endings=listing(("." + name for name in formats), 9, "or"),
            )
        )
    return ending


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` only once the writing is complete."""
    try:
        with draft_of(path) as draft:
            yield draft
            draft.replace(path)
    except OSError as error:
        raise FleetError(
            Message("Could not write {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from error


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
