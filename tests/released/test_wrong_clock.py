"""Commit f36d5d7 stored times in UTC as if they were the farm's. `utc-7.duckdb.gz` is such a workspace.

It had the zone Europe/Berlin, and was given `LOG` and `STATUSES`. The note of one record was then corrected.
"""

import gzip
from pathlib import Path

import pytest

LOG = """Machine,Start,End,Component,Cost
Tractor 1,2024-06-03T06:00:00Z,2024-06-03T07:00:00Z,Hose,"1.200,- €"
Tractor 1,2024-06-03T08:00:00Z,2024-06-03T09:00:00Z,Hose,"1.200,- €"
Baler 3,2024-06-12T22:30:00Z,,Knotter,
"""
STATUSES = """Vehicle,Timestamp,Status
Truck 4,2024-06-05T06:00:00Z,down
Truck 4,2024-06-05T09:00:00Z,running
Truck 4,2024-06-06T06:00:00Z,down
"""


@pytest.fixture(autouse=True)
def _released(workspace):
    workspace.path.write_bytes(gzip.decompress(Path(__file__).with_name("utc-7.duckdb.gz").read_bytes()))


def times(fleet, *machines):
    found = fleet.records().sort_values("record")
    return [
        (str(row.start)[5:16], str(row.end)[5:16]) for row in found.itertuples() if row.machine in machines
    ]


def test_a_log_that_comes_again_corrects_its_records(fleet, load):
    before = fleet.records()
    report = load(LOG.replace("Z,,", "Z,2024-06-13T01:00:00Z,"))  # its open repair has ended since
    assert (report.added, report.updated) == (0, 3)
    assert times(fleet, "Tractor 1", "Baler 3") == [
        ("06-03 08:00", "06-03 09:00"),
        ("06-03 10:00", "06-03 11:00"),
        ("06-13 00:30", "06-13 03:00"),
    ]
    assert fleet.records().cost.sum() == 2400 and list(fleet.records().note.dropna()) == ["Mended by hand"]
    fleet.undo(report.import_id)
    assert fleet.records().equals(before)
    load(LOG)
    assert load(LOG).already_stored == 3 and len(fleet.records()) == 5


def test_so_does_a_history_of_statuses(fleet, load):
    assert load(STATUSES + "Truck 4,2024-06-06T07:00:00Z,running\n").added == 0
    assert times(fleet, "Truck 4") == [("06-05 08:00", "06-05 11:00"), ("06-06 08:00", "06-06 09:00")]


def test_without_the_file_its_records_stay_as_they_are(fleet):
    before = fleet.records()
    fleet.set_time_zone("Asia/Tokyo")
    assert fleet.records().equals(before)


def test_an_older_copy_does_not_open_a_repair_again(fleet, load):
    load(LOG.replace("2024-06-03T07:00:00Z", ""))
    assert times(fleet, "Tractor 1")[0] == ("06-03 08:00", "06-03 09:00")
