"""An import in a process of its own, which says when it begins to store."""

import multiprocessing
import sys
import tempfile
from contextlib import contextmanager

from fleetready.importing.importer import import_file
from fleetready.importing.recognition.mapping import ColumnMapping


def _import(workspace, path, scratch, pipe):
    tempfile.tempdir = str(scratch)  # a killed process cannot clear up after itself
    import_file(
        workspace, path, ColumnMapping(), progress=lambda share, step: share > 0.5 and pipe.send(step)
    )


@contextmanager
def storing(workspace, path, scratch):
    """Give the process once it has checked the file. Forking spares each one the loading of libraries."""
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    context.set_forkserver_preload(["fleetready.importing.importer"])
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_import, args=(workspace, path, scratch, theirs))
    process.start()
    try:
        theirs.close()
        ours.recv()
        yield process
    finally:
        process.kill()
        process.join()
        ours.close()
