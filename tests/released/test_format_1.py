"""A workspace that commit 2fb4c11 wrote opens whole. The expected values are what that release showed."""

import errno
import gzip
from pathlib import Path

import duckdb
import pytest

from fleetready import Fleet
from fleetready.store.changes import list_changes
from fleetready.store.file import schema
from fleetready.store.file import workspace as workspaces
from fleetready.store.file.backups import back_up, restore
from fleetready.store.file.sql import column_list, column_types


@pytest.fixture
def original(workspace, tmp_path):
    content = gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes())
    for path in (workspace.path, tmp_path / "original.duckdb"):
        path.write_bytes(content)
    with duckdb.connect(tmp_path / "original.duckdb", read_only=True) as db:
        yield db


def test_every_stored_value_outlives_the_migrations(original, workspace):
    with workspace.reading() as db:
        assert db.execute("SELECT format_version FROM workspace").fetchone() == (schema.format_version(),)
        for table in {name for (name,) in original.execute("SHOW TABLES").fetchall()} - {"workspace"}:
            # The ids of keyed tables are made from their other columns, and a migration may make them anew.
            derived = ["id"] if table.removesuffix("_history") in schema.TABLE_KEYS else []
            columns = column_list([name for name in column_types(original, table) if name not in derived])
            query = f"SELECT {columns} FROM {table} ORDER BY ALL"
            assert db.execute(query).fetchall() == original.execute(query).fetchall(), table
    assert workspace.path.with_name("fleet.duckdb.format-1.backup").exists()


@pytest.mark.usefixtures("original")
def test_its_figures_and_its_history_stand(fleet, workspace, tmp_path):
    hill = fleet.availability(season="2024", farm="Hill")
    assert hill[["machine", "up_hours", "down_hours"]].to_numpy().tolist() == [
        ["T1", 572, 13],
        ["T2", 573, 4],
    ]
    changes = list_changes(workspace)
    assert len(changes) == 24 and [change["id"] for change in changes if change["undone_at"]] == [23]
    assert fleet.export(tmp_path / "all.csv") == 485
    assert fleet.import_file(tmp_path / "all.csv")[0].already_stored == 485
    fleet.undo(24)  # the deletion of a record
    assert fleet.export(tmp_path / "all.csv") == 486


def test_it_is_backed_up_without_being_written_to(tmp_path, monkeypatch):
    """Root may write anywhere, so the read-only disk is played by refusing to open it for writing."""
    content = gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes())
    (disk := tmp_path / "disk").mkdir()
    (old := disk / "old.duckdb").write_bytes(content)

    def attach(db, path, alias, mode="READ_WRITE", attach=workspaces.attach):
        if mode != "READ_ONLY" and path.is_relative_to(disk):
            raise OSError(errno.EROFS, "Read-only file system")
        attach(db, path, alias, mode)

    monkeypatch.setattr(workspaces, "attach", attach)
    back_up(workspaces.Workspace(old), tmp_path / "backup")
    assert list(disk.iterdir()) == [old] and old.read_bytes() == content
    (tmp_path / "plain.duckdb").write_bytes(content)
    restore(workspaces.Workspace(tmp_path / "restored.duckdb"), tmp_path / "backup")
    restored = Fleet(tmp_path / "restored.duckdb")
    assert len(restored.records()) and restored.records().equals(Fleet(tmp_path / "plain.duckdb").records())
