import gc
import itertools
import sys

import pytest
from hypothesis import HealthCheck, settings

from fleetready import Fleet
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, example_workspace
from fleetready.cli import main
from fleetready.store.file.workspace import Workspace

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the commands do
pytest.register_assert_rewrite("support")
pytest_plugins = ["shared_duckdb"]


@pytest.fixture(autouse=True)
def _no_real_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEETREADY_DB", str(tmp_path / "fleet.duckdb"))


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "fleet.duckdb")


@pytest.fixture
def fleet(workspace):
    return Fleet(workspace.path)


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a new file."""
    numbers = itertools.count()

    def save(content, ending=".csv"):
        path = tmp_path / f"file{next(numbers)}{ending}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def load(fleet, write):
    """Import text into `fleet`, and return the report."""
    return lambda content, **options: fleet.import_file(write(content), **options)[0]


@pytest.fixture(scope="session")
def simulated():
    return open_study(example_workspace("simulated"), now=EXAMPLES["simulated"].now)


@pytest.fixture(scope="session")
def fregat():
    return open_study(example_workspace("fregat"))


@pytest.fixture(scope="session")
def holding(tmp_path_factory):
    """The simulated holding with five planted effects that lies beside the public data. Do not change it."""
    from support import beside_real

    fleet = Fleet(tmp_path_factory.mktemp("holding") / "holding.duckdb")
    for name in ("register", "log", "parts"):
        fleet.import_file(beside_real("holding", f"{name}.csv"))
    fleet.setup(accept="all")
    return fleet


@pytest.fixture
def call(monkeypatch, capsys):
    """Run a command in this process; return its exit code, stdout and stderr."""

    def run_here(*arguments):
        monkeypatch.setattr(sys, "argv", ["fleetready", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run_here
