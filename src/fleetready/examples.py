"""The example workspaces: read-only, and built from the `data` folder apart from the user's own."""

import atexit
import shutil
import tempfile
import threading
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from fleetready.access import Access
from fleetready.importing.importer import import_file
from fleetready.importing.mapping import Mapping
from fleetready.locations import app_folder
from fleetready.store.settings import add_season, set_target, set_value
from fleetready.store.workspace import Workspace


@dataclass(frozen=True)
class Example:
    """`now` stops the example's clock, so that it reads the same on any day."""

    title: str
    about: str
    target: float
    season_years: tuple[int, ...] = ()
    now: datetime | None = None
    hour_value: float | None = None


EXAMPLES = {
    "simulated": Example(
        "Example: simulated log",
        "Simulated data: three irrigation seasons of eight centre pivots, as seen on 28 September 2025.",
        0.98,
        season_years=(2023, 2024, 2025, 2026),
        now=datetime(2025, 9, 28, 18),
        hour_value=12,
    ),
    "fregat": Example(
        "Example: Fregat study",
        "Published data: a field study of Fregat centre pivots in the Rostov region, 2013 to 2015.",
        0.999,
    ),
}
SEASON_DAYS = ((4, 15), (9, 30))

_built: dict[str, Workspace] = {}
_lock = threading.Lock()


def example_workspace(name: str) -> Workspace:
    with _lock:
        if name not in _built or not _built[name].path.exists():
            folder = tempfile.mkdtemp(prefix="fleetready-example-")
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            build_example(name, Workspace(Path(folder) / "example.duckdb", Access("FleetReady")))
            _built[name] = Workspace(Path(folder) / "example.duckdb", Access("FleetReady", editor=False))
        return _built[name]


def build_example(name: str, workspace: Workspace) -> None:
    example = EXAMPLES[name]
    for path in sorted((app_folder() / "data" / name).glob("*.csv")):
        import_file(workspace, path, Mapping())
    for year in example.season_years:
        add_season(workspace, str(year), date(year, *SEASON_DAYS[0]), date(year, *SEASON_DAYS[1]))
    set_target(workspace, example.target)
    if example.hour_value:
        set_value(workspace, "hour_value", example.hour_value, "Set the value of a working hour")
