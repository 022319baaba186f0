"""Scratch folders for files that a reader is still answering questions on."""

import shutil
import tempfile
import weakref
from pathlib import Path


class SessionFolder:
    """A folder that is deleted by `remove`, or else when the reader's session ends."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="fleetready-upload-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
