"""Nothing is left behind by a refusal or a kill, and nothing that is in use is cleared away."""

import io
import os
import subprocess
import sys
import time
import zipfile

import pytest
from support import WORKED_LOG, command, run

from fleetready.domain.temporary import clear_leftovers, draft_of

HOLD = """
import sys
from pathlib import Path
from fleetready.domain.temporary import draft_of, temporary_folder
with temporary_folder() as folder, draft_of(Path(sys.argv[1])) as draft:
    for file in (folder / "rows", draft):
        file.write_text("private")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def test_the_next_command_clears_up_after_a_kill_but_not_before(tmp_path, scratch, workspace):
    def left():
        return len([*scratch.iterdir(), *tmp_path.glob(".*.new")])

    holding = [sys.executable, "-c", HOLD, str(workspace.path)]
    with subprocess.Popen(holding, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert run("import", WORKED_LOG).returncode == 0 and left() == 2
        process.kill()
    assert left() == 2 and run("history").returncode == 0 and left() == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no way to ask a process to end")
def test_a_command_that_is_asked_to_end_clears_up_itself(tmp_path, scratch):
    os.mkfifo(endless := tmp_path / "log.csv")
    with subprocess.Popen(command("import", endless)) as process, endless.open("wb"):
        assert list(scratch.iterdir())
        process.terminate()
        assert process.wait() == 143 and not list(scratch.iterdir())


def test_a_refusal_leaves_nothing_and_no_file_open(tmp_path, scratch, write):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        writer.writestr("log.csv", ("a," * 599 + "a\n") * 100)
    done = run("import", path := write(archive.getvalue(), ".zip"))
    assert done.stderr.strip() == f"{path.name}: It has 600 columns; the limit is 500."
    assert set(tmp_path.iterdir()) == {scratch, path} and not list(scratch.iterdir())


def test_only_our_own_old_drafts_are_cleared(tmp_path):
    names = [f".w.duckdb.{'a' * 32}.new", f".w.duckdb.{'b' * 32}.new", "fleetready-main", ".notes.new"]
    for name in names:
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - 90_000 * (name != names[1]),) * 2)
    with draft_of(tmp_path / "w.duckdb") as draft:
        clear_leftovers(tmp_path)
        assert draft.parent.exists()
    assert {path.name for path in tmp_path.iterdir()} == set(names[1:])
