"""Scratch copies of the examples, to try changes in. The 30 last used stay until the server stops."""

import secrets
import shutil
import threading
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from cachetools import LRUCache

from fleetready.api.examples import EXAMPLES, Example, example_workspace
from fleetready.domain.installation.access import Access
from fleetready.domain.temporary import Folder
from fleetready.store.file.workspace import Workspace

_MOST_COPIES = 30


@dataclass(frozen=True)
class Scratch:
    """An editable copy of an example workspace, in a temporary folder that is removed with the copy.

    Its clock runs on from the example's date. `behind` is how far that lags the real time.
    """

    example: Example
    workspace: Workspace
    behind: timedelta
    folder: Folder


_copies: LRUCache[str, Scratch] = LRUCache(_MOST_COPIES)
_lock = threading.Lock()


def make_scratch(example_name: str) -> str:
    """Make an editable copy of an example workspace, and return the copy's name, which no one can guess."""
    example, folder = EXAMPLES[example_name], Folder()
    path = Path(shutil.copyfile(example_workspace(example_name).path, folder.path / "scratch.duckdb"))
    behind = datetime.now() - example.now if example.now else timedelta()
    name = f"scratch-{secrets.token_hex(8)}"
    with _lock:
        if len(_copies) >= _MOST_COPIES:
            _copies.popitem()[1].folder.remove()
        _copies[name] = Scratch(example, Workspace(path, Access("FleetReady")), behind, folder)
    return name


def find_scratch(name: str) -> Scratch | None:
    with _lock:
        return _copies.get(name)
