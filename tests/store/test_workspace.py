import duckdb
import pytest
from support import WORKED_LOG, assert_worked_results

from fleetready import FleetError
from fleetready.store import schema
from fleetready.store.changes import changing, list_changes
from fleetready.store.sql import scalar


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
