import os
import random
import signal
import subprocess
import sys
import time
from datetime import datetime, timedelta

import pytest
from killable import storing
from support import HEADER, WORKED_LOG, assert_worked_results, command, run

from fleetready import Fleet, FleetError
from fleetready.store.changes import changing, list_changes
from fleetready.store.file import backups
from fleetready.store.file.faults import journal_path
from fleetready.store.file.sql import one_row
from fleetready.store.file.workspace import Workspace

ROWS, MACHINES = 30_000, 300
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX limits and signals")


@pytest.fixture
def shared_duckdb():
    """These tests are about the file itself, so each creates and opens its own."""


@pytest.fixture
def large(write):
    starts = (datetime(2023, 1, 1) + timedelta(minutes=7 * n) for n in range(ROWS))
    rows = (
        f"F,M{n % MACHINES},A,failure,{start},{start + timedelta(hours=1)}\n"
        for n, start in enumerate(starts)
    )
    return write(HEADER + "".join(rows))


def contents(workspace):
    with workspace.reading() as db:
        return one_row(
            db,
            "SELECT (SELECT count() FROM records), (SELECT count() FROM changes), count() FROM machine_names",
        )


BEFORE, AFTER = (8, 1, 3), (8 + ROWS, 2, 3 + MACHINES)


@posix
def test_an_import_killed_at_any_moment_is_whole_or_absent(fleet, workspace, large, tmp_path):
    fleet.import_file(WORKED_LOG)
    clean, rng, outcomes = workspace.path.read_bytes(), random.Random(8), []
    with storing(workspace, large, tmp_path) as process:
        began = time.monotonic()
        process.join()
    whole = time.monotonic() - began
    assert contents(workspace) == AFTER
    for _ in range(50):
        for file in (workspace.path, journal_path(workspace.path)):
            file.unlink(missing_ok=True)
        workspace.path.write_bytes(clean)
        with storing(workspace, large, tmp_path):
            time.sleep(whole * rng.uniform(0, 1.05))
        outcomes.append(contents(workspace))
    assert set(outcomes) <= {BEFORE, AFTER} and BEFORE in outcomes
    fleet.import_file(large)
    assert contents(workspace)[0] == AFTER[0]


@posix
@pytest.mark.parametrize("most_bytes", [10_000, 1_500_000])
def test_a_full_disk_gives_a_message_and_leaves_the_workspace_whole(fleet, workspace, large, most_bytes):
    import resource

    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    fleet.import_file(WORKED_LOG)
    done = run("import", large, preexec_fn=fill_the_disk)
    assert done.returncode == 1 and "disk is full" in done.stderr and "Traceback" not in done.stderr
    assert contents(workspace) == BEFORE


@pytest.mark.skipif(sys.platform != "linux", reason="drops root's privileges the Linux way")
def test_a_read_only_folder_gives_a_message_and_can_still_be_read(tmp_path, large):
    workspace = Workspace(tmp_path / "shut" / "fleet.duckdb")
    Fleet(workspace.path).import_file(WORKED_LOG)
    workspace.path.parent.chmod(0o555)
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

    def attempt(*words):
        return subprocess.run(
            [*as_user, *command(*words, "--db", workspace.path)], capture_output=True, text=True
        )

    done = attempt("import", large)
    assert done.returncode == 1 and "read-only" in done.stderr and "Traceback" not in done.stderr
    assert attempt("availability").returncode == 0 and contents(workspace) == BEFORE


def test_a_backup_restores_over_a_damaged_workspace_which_is_kept(fleet, workspace, tmp_path):
    fleet.import_file(WORKED_LOG)
    assert run("backup", tmp_path / "b").returncode == 0
    workspace.path.write_bytes(b"ruined")
    kept = backups.restore(workspace, tmp_path / "b")
    assert kept.read_bytes() == b"ruined"
    assert_worked_results(fleet)
    fleet.undo(1)
    assert run("restore", tmp_path / "b").returncode == 0
    assert_worked_results(fleet)


def test_a_bad_backup_changes_nothing(fleet, workspace, tmp_path):
    fleet.import_file(WORKED_LOG)
    with pytest.raises(FleetError, match="Nothing was restored"):
        backups.restore(workspace, WORKED_LOG)
    with pytest.raises(FleetError, match="already exists"):
        backups.back_up(workspace, workspace.path)
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.duckdb"] and contents(workspace) == BEFORE


def test_a_restore_waits_for_a_writer_and_keeps_what_it_wrote(fleet, workspace, tmp_path):
    fleet.import_file(WORKED_LOG)
    backups.back_up(workspace, tmp_path / "b")
    with changing(workspace, "Under way"):
        restoring = subprocess.Popen(command("restore", tmp_path / "b"), stdout=subprocess.DEVNULL)
        while not list(tmp_path.glob(".*.new")):  # it has begun to read the backup
            assert restoring.poll() is None
            time.sleep(0.005)
    assert restoring.wait() == 0 and contents(workspace) == BEFORE
    (kept,) = tmp_path.glob("*.before-restore")
    assert list_changes(Workspace(kept))[0]["description"] == "Under way"
