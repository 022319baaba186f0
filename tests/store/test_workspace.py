import functools
import operator
import os
import struct

import duckdb
import pytest
from support import WORKED_LOG, assert_worked_results

from fleetready import Fleet, FleetError
from fleetready.store.changes import changing, list_changes
from fleetready.store.file import backups, faults, schema
from fleetready.store.file.sql import scalar
from fleetready.store.file.workspace import Workspace


@pytest.fixture
def shared_duckdb():
    """These tests are about the file itself, so each creates and opens its own."""


def test_a_newer_format_is_refused_untouched(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    with duckdb.connect(workspace.path) as db:
        db.execute("UPDATE workspace SET format_version = 999")
    before = workspace.path.read_bytes()
    with pytest.raises(FleetError, match="newer version"):
        fleet.import_file(WORKED_LOG)
    assert workspace.path.read_bytes() == before


def test_an_older_format_is_backed_up_and_migrated(fleet, workspace, monkeypatch):
    fleet.import_file(WORKED_LOG)
    old = schema.format_version()
    monkeypatch.setattr(
        schema, "MIGRATIONS", [*schema.MIGRATIONS, "CREATE TABLE later AS SELECT count() FROM records"]
    )
    assert_worked_results(fleet)
    with workspace.reading() as db:
        assert (scalar(db, "FROM later"), scalar(db, "SELECT format_version FROM workspace")) == (8, old + 1)
    with duckdb.connect(f"{workspace.path}.format-{old}.backup", read_only=True) as db:
        assert (
            scalar(db, "SELECT count() FROM records"),
            scalar(db, "SELECT format_version FROM workspace"),
        ) == (8, old)


def test_a_failed_change_leaves_nothing(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    with pytest.raises(RuntimeError), changing(workspace, "doomed") as change:
        change.retire("records", "SELECT id FROM records")
        raise RuntimeError
    assert_worked_results(fleet)
    assert len(list_changes(workspace)) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda _: b"machine,start\n",
        lambda whole: whole[:20_000],
        lambda whole: whole[:12_300] + bytes(len(whole) - 12_300),
    ],
)
def test_a_damaged_workspace_is_reported_and_never_overwritten(fleet, workspace, damage):
    fleet.import_file(WORKED_LOG)
    damaged = damage(workspace.path.read_bytes())
    workspace.path.write_bytes(damaged)
    for attempt in (fleet.availability, lambda: fleet.import_file(WORKED_LOG), lambda: fleet.set_target(0.9)):
        with pytest.raises(FleetError, match="damaged"):
            attempt()
    assert workspace.path.read_bytes() == damaged


def test_another_programs_database_is_left_alone(fleet, workspace):
    with duckdb.connect(workspace.path) as db:
        db.execute("CREATE TABLE theirs (x INTEGER)")
    with pytest.raises(FleetError, match="not a FleetReady workspace"):
        fleet.set_target(0.9)


def test_a_leftover_journal_is_named_and_not_called_damage(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    journal = workspace.path.with_name("fleet.duckdb.wal")
    with duckdb.connect(workspace.path) as db:
        db.execute("PRAGMA disable_checkpoint_on_shutdown; UPDATE workspace SET revision = 'x'")
    leftover = journal.read_bytes()  # Windows lets no one read it while it is open
    with duckdb.connect(workspace.path) as db:
        db.execute("CHECKPOINT")
    journal.write_bytes(leftover)
    with pytest.raises(FleetError, match=r"fleet\.duckdb\.wal is left over") as refusal:
        fleet.availability()
    assert "damaged" not in str(refusal.value) and "restore" not in str(refusal.value)
    workspace.path.unlink()
    fleet.import_file(WORKED_LOG)
    assert_worked_results(fleet)
    assert [path.read_bytes() for path in journal.parent.glob("*.leftover")] == [leftover]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no ? in a name")
def test_a_question_mark_in_a_folder_stops_writes_with_the_reason_but_not_reading(fleet, workspace, tmp_path):
    fleet.import_file(WORKED_LOG)
    (folder := tmp_path / "which one?").mkdir()
    moved = Fleet(workspace.path.rename(folder / "fleet.duckdb"))
    with pytest.raises(FleetError, match=r"question mark.*Rename the folder"):
        moved.set_target(0.9)
    assert_worked_results(moved)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no ? in a name")
def test_a_question_mark_in_the_file_name_does_no_harm(tmp_path):
    fleet, workspace = Fleet(tmp_path / "fleet?.duckdb"), Workspace(tmp_path / "fleet?.duckdb")
    fleet.import_file(WORKED_LOG)
    backups.back_up(workspace, backup := workspace.path.with_name("backup"))
    fleet.undo(1)
    assert fleet.availability().empty
    backups.restore(workspace, backup)
    assert_worked_results(fleet)


def test_a_file_of_a_newer_duckdb_asks_for_an_upgrade(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    content = bytearray(workspace.path.read_bytes())
    content[12:20] = struct.pack("<Q", 1200)  # the storage version; then DuckDB's checksum of that header
    words = (word * 0xBF58476D1CE4E5B9 % 2**64 for (word,) in struct.iter_unpack("<Q", content[8:4096]))
    content[:8] = struct.pack("<Q", functools.reduce(operator.xor, words, 5381))
    workspace.path.write_bytes(content)
    with pytest.raises(FleetError, match=r"newer version of DuckDB.*Upgrade"):
        fleet.availability()


def test_new_files_are_written_in_the_pinned_storage_version(fleet, workspace, monkeypatch):
    monkeypatch.setattr("fleetready.store.file.workspace.STORAGE_VERSION", "v1.5.0")
    fleet.import_file(WORKED_LOG)
    with workspace.reading() as db:
        tags = scalar(db, "SELECT tags FROM duckdb_databases() WHERE database_name = 'stored'")
    assert tags["storage_version"] == "v1.5.0+"


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ('Cannot open file "w": Der Prozess kann nicht auf die Datei zugreifen.', "Another program"),
        ('Could not write file "w": Устройство не готово.', "Could not use"),
    ],
)
def test_a_system_message_in_another_language_is_not_taken_for_damage(write, monkeypatch, message, words):
    monkeypatch.setattr(faults, "_ON_WINDOWS", True)
    assert str(faults.explain(duckdb.IOException(f"IO Error: {message}"), write(b"x"))).startswith(words)
