"""The read-only example workspaces, built from the `data` folder and kept apart from the user's own."""

import hashlib
import json
import tempfile
import threading
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from fleetready.domain.installation.access import Access
from fleetready.domain.installation.locations import app_folder
from fleetready.domain.temporary import Folder, draft_of
from fleetready.domain.text.messages import ENGLISH, Message, speaking
from fleetready.importing.importer import import_file
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.store.changes import changing
from fleetready.store.file import schema
from fleetready.store.file.workspace import Workspace
from fleetready.store.tables import put_rows


@dataclass(frozen=True)
class Example:
    """An example workspace's title and settings. `now` fixes its clock, so that it looks the same any day."""

    title: Message
    about: Message
    target: float
    season_years: tuple[int, ...] = ()
    now: datetime | None = None
    hour_value: float | None = None
    currency: str | None = None
    season_days: tuple[tuple[int, int], tuple[int, int]] = ((4, 15), (9, 30))


EXAMPLES = {
    "holding": Example(
        Message("Example: simulated holding"),
        Message("Simulated data: nine pumps and the 36 pivots that they feed, as seen on 30 July 2026."),
        0.975,
        season_years=(2023, 2024, 2025, 2026, 2027),
        now=datetime(2026, 7, 30, 18),
        currency="USD",
        season_days=((5, 1), (9, 30)),
    ),
    "simulated": Example(
        Message("Example: simulated log"),
        Message(
            "Simulated data: three irrigation seasons of eight centre pivots, as seen on 28 September 2025."
        ),
        0.98,
        season_years=(2023, 2024, 2025, 2026),
        now=datetime(2025, 9, 28, 18),
        hour_value=12,
        currency="EUR",
    ),
    "small_farm": Example(
        Message("Example: simulated sheet"),
        Message("Simulated data: one small farm's untidy sheet, just as it was uploaded."),
        0.98,
        now=datetime(2025, 10, 20, 18),
    ),
    "fregat": Example(
        Message("Example: Fregat study"),
        Message("Published data: a field study of Fregat centre pivots in the Rostov region, 2013 to 2015."),
        0.999,
    ),
}
FIRST_EXAMPLE = "holding"  # where a new user starts
SAMPLE_SHEET = app_folder() / "data" / "small_farm" / "simulated_repairs.csv"

_lock = threading.Lock()


def example_workspace(name: str) -> Workspace:
    """Return a read-only example workspace, building it first if no up-to-date copy is cached on disk."""
    path = _example_path(name)
    with _lock:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft_of(path) as draft, speaking(ENGLISH):
                _build(name, Workspace(draft, Access("FleetReady")))
                draft.replace(path)
    return Workspace(path, Access("FleetReady", editor=False))


@cache
def _example_path(name: str) -> Path:
    sources = [*_files(name), Path(schema.__file__).with_name("schema.sql")]
    recipe = repr(
        (
            EXAMPLES[name].target,
            EXAMPLES[name].season_years,
            EXAMPLES[name].hour_value,
            EXAMPLES[name].currency,
            EXAMPLES[name].season_days,
            schema.MIGRATIONS,
            [path.read_bytes() for path in sources],
        )
    )
    folder = user_cache_path("FleetReady", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # a service may have no home to write to
        folder = _folder_for_now().path
    return folder / f"{name}-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}.duckdb"


_folder_for_now = cache(Folder)


def _files(name: str) -> list[Path]:
    return sorted((app_folder() / "data" / name).glob("*.csv"))


def _build(name: str, workspace: Workspace) -> None:
    example = EXAMPLES[name]
    for path in _files(name):
        import_file(workspace, path, ColumnMapping(confirmed=True))
    seasons = [
        {
            "season": str(year),
            "farm": None,
            "first_day": date(year, *example.season_days[0]),
            "last_day": date(year, *example.season_days[1]),
        }
        for year in example.season_years
    ]
    given = {"target": example.target, "currency": example.currency, "hour_value": example.hour_value}
    with changing(workspace, Message("Set up the example")) as change:  # as one change, which is quicker
        put_rows(change, "seasons", seasons)
        put_rows(
            change,
            "settings",
            [{"name": name, "value": json.dumps(value)} for name, value in given.items() if value],
        )
