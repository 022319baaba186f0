"""A workspace that commit f36d5d7 wrote opens whole. The expected values are what that release showed."""

import gzip
from pathlib import Path

import duckdb
import pytest
from support import DATA

from fleetready import FleetError
from fleetready.store.changes import list_changes
from fleetready.store.file.sql import column_list, column_types

SHEET = DATA / "advice" / "pivot_repairs.csv"
CONTENT = gzip.decompress(Path(__file__).with_name("format-7.duckdb.gz").read_bytes())


@pytest.fixture(autouse=True)
def _released(workspace):
    workspace.path.write_bytes(CONTENT)


def test_every_stored_value_outlives_the_migration(workspace, tmp_path):
    (tmp_path / "original.duckdb").write_bytes(CONTENT)
    with duckdb.connect(tmp_path / "original.duckdb", read_only=True) as original, workspace.reading() as db:
        for table in {name for (name,) in original.execute("SHOW TABLES").fetchall()} - {"workspace"}:
            query = f"SELECT {column_list(column_types(original, table))} FROM {table} ORDER BY ALL"
            assert db.execute(query).fetchall() == original.execute(query).fetchall(), table


def test_its_records_gain_their_cells_and_keep_their_ids_figures_and_corrections(fleet, workspace):
    before = fleet.records()
    assert (len(before), len(list_changes(workspace))) == (117, 15)
    found = fleet.availability(season="2024")
    assert found.set_index("machine").loc["River", ["failures", "down_hours"]].tolist() == [5, 20.25]
    assert not any("not confirmed" in note for note in found.attrs["notes"])
    with pytest.raises(FleetError, match="Upload the file again"):
        fleet.reread(1)
    (report,) = fleet.import_file(SHEET, farm="Plains")
    assert (report.added, report.updated, report.confirmed) == (0, 0, True)
    assert fleet.records().equals(before) and fleet.records(cells=True)["cell:(file)"].count() == 107
    fleet.reread(report.import_id, columns={"cost": ""})
    unchanged = [name for name in before if name != "cost"]
    assert fleet.records()[unchanged].equals(before[unchanged])
    fleet.undo(report.import_id + 1)
    fleet.undo(report.import_id)
    assert fleet.records().equals(before)


def test_another_column_on_its_next_upload_doubles_nothing(fleet):
    assert fleet.import_file(SHEET, farm="Plains", columns={"machine": "(file)"})[0].added == 0
    assert len(fleet.records()) == 117
