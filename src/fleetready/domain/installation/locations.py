"""Where the product's own files and the user's workspace live."""

import ipaddress
import os
import shutil
import sys
from pathlib import Path

from platformdirs import user_data_path

WORKSPACE_VARIABLE = "FLEETREADY_DB"


def app_folder() -> Path:
    """Return the folder that holds `app.py`, `pages` and `data`.

    A source checkout is preferred, since an editable install holds a stale copy.
    """
    package = Path(__file__).resolve().parents[2]
    checkout = package.parents[1]
    if package.parent.name == "src" and (checkout / "app.py").is_file():
        return checkout
    return package / "bundled"


def workspace_path(given: str | Path | None = None) -> Path:
    """Return the workspace file: the one given, else `FLEETREADY_DB`, else one in the user's data folder."""
    chosen = given or os.environ.get(WORKSPACE_VARIABLE)
    if chosen:
        return Path(chosen).expanduser().resolve()
    return user_data_path("FleetReady", appauthor=False) / "workspace.duckdb"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def command(words: str) -> str:
    """Return the `fleetready` command line with the arguments in `words`, as typed on this computer.

    It starts differently under run.py, or where `fleetready` is not on the path.
    """
    if started_by := os.environ.get("FLEETREADY_COMMAND"):  # which run.py sets
        return f"{started_by} {words}"
    is_on_path = shutil.which("fleetready") is not None
    return f"fleetready {words}" if is_on_path else f"{_quoted(sys.executable)} -m fleetready {words}"


def _quoted(path: str) -> str:
    return f'"{path}"' if " " in path else path
