"""The `fleetready` command line. Commands import what they need as they run, so that `--help` is fast."""

import gc
import io
import os
import signal
import sys
import threading

from fleetready.cli import (
    analyses,
    changes,
    data,
    importing,
    plans,
    serving,
    setup,
    stock_and_money,
    unattended,
    water,
)
from fleetready.cli.options import app
from fleetready.domain.errors import FleetError

__all__ = [
    "analyses",
    "app",
    "changes",
    "data",
    "importing",
    "main",
    "plans",
    "serving",
    "setup",
    "stock_and_money",
    "unattended",
    "water",
]


_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000  # at Python's 700, the collector slows the loading of libraries


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    arguments = sys.argv[1:]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--help", "-h", "--version")):
        arguments = ["serve", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would choke on Cyrillic
            stream.reconfigure(encoding="utf-8", errors="replace")
    if threading.current_thread() is threading.main_thread():
        # By default a process that is asked to end does so at once, and leaves its temporary files.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(arguments, prog_name="fleetready")
    except FleetError as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        gc.freeze()  # spares the collector a last walk through every object as the process ends
