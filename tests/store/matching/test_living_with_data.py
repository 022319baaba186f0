from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from support import HEADER, JUNE, WORKED_LOG, assert_worked_results

from fleetready import Fleet, FleetError
from fleetready.analysis.quality.spellings import like_names
from fleetready.api.cache import open_study
from fleetready.importing.entry import add_records, amend_record
from fleetready.store.changes import list_changes
from fleetready.store.entries import settings
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.log_fields import FIELDS
from fleetready.store.records import Search, delete_records, find_records

FIRST = "F,M,A,failure,2024-06-01 08:00,2024-06-01 10:00\n"
OPEN = "F,M,B,failure,2024-06-02 08:00,\n"
CLOSED = "F,M,B,failure,2024-06-02 08:00,2024-06-02 13:00\n"


def counts(report):
    return report.added, report.updated, report.duplicates


def records(workspace, **search):
    return find_records(workspace, Search(**search), 100)[0].sort_values("id").reset_index(drop=True)


def down(fleet):
    return fleet.availability(**JUNE).down_hours.sum()


def test_a_growing_sheet_closes_repairs_and_never_counts_twice(fleet, load):
    assert counts(load(HEADER + FIRST + OPEN)) == (2, 0, 0)
    assert counts(
        load(HEADER + FIRST.lower() + CLOSED + "F,N,A,failure,2024-06-03 08:00,2024-06-03 09:00")
    ) == (1, 1, 1)
    assert counts(load(HEADER + FIRST + OPEN)) == (0, 0, 2)
    assert down(fleet) == 8


def test_an_open_row_and_its_closing_row_in_one_file_are_one_repair(load):
    assert counts(load(HEADER + OPEN + CLOSED)) == (1, 0, 1)


def test_an_id_carries_a_correction_within_its_farm(load, workspace):
    header = "record_id,farm,machine,start,downtime_hours\n"
    load(header + "7,F,M,2024-06-03 08:00,2")
    assert counts(load(header + "7,F,N,2024-06-03 08:00,5\n7,G,M,2024-06-09 08:00,1")) == (1, 1, 0)
    assert records(workspace)[["farm", "machine", "downtime_hours"]].to_numpy().tolist() == [
        ["F", "N", 5],
        ["G", "M", 1],
    ]
    assert counts(load(header + "8,F,N,2024-06-03 08:00,5")) == (1, 0, 0)


def test_with_bare_dates_jobs_of_one_day_stay_distinct(load, workspace):
    header = "machine,component,start,downtime_hours,who\n"
    week = "M,A,2024-06-01,2,Fitter\nM,A,2024-06-01,2,Driver\n"
    assert counts(load(header + week + "M,A,2024-06-02,,Fitter")) == (3, 0, 0)
    assert counts(load(header + week + "M,A,2024-06-02,4,Fitter")) == (0, 1, 2)
    assert counts(load(header + "M,A,2024-06-02,6,Fitter")) == (1, 0, 0)
    assert list(records(workspace).downtime_hours) == [2, 2, 4, 6]


def test_undo_takes_back_updates_and_works_in_any_order(fleet, load, workspace):
    first, second = load(HEADER + FIRST + OPEN), load(HEADER + CLOSED)
    third = load(HEADER + CLOSED.replace("13:00", "15:00"))
    fleet.undo(second.import_id)
    assert down(fleet) == 9
    fleet.undo(third.import_id)
    assert pd.isna(records(workspace).end[1])
    fleet.undo(first.import_id)
    assert records(workspace).empty
    for gone in (first.import_id, 99):
        with pytest.raises(FleetError):
            fleet.undo(gone)
    assert counts(load(HEADER + FIRST)) == (1, 0, 0)


def test_undo_restores_a_keyed_table(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("component,allowed_hours\nPump,72")
    fleet.undo(load("component,allowed_hours\nPUMP,200").import_id)
    assert fleet.flags(**JUNE).allowed_hours[0] == 72


def test_hand_corrections_survive_the_sheet_and_can_be_undone(fleet, load, workspace):
    imported = load(HEADER + FIRST + CLOSED)
    first, second = records(workspace).id
    amend_record(workspace, first, {"start": datetime(2024, 6, 1, 9)}, "corrected")
    delete_records(workspace, [second])
    assert counts(load(HEADER + FIRST + CLOSED)) == (0, 0, 2) and down(fleet) == 1
    fleet.undo(
        next(
            change["id"] for change in list_changes(workspace) if change["description"].startswith("Deleted")
        )
    )
    assert down(fleet) == 6
    with pytest.raises(FleetError, match="before it starts"):
        amend_record(workspace, first, {"end": datetime(2024, 5, 1, 9)}, "wrong")
    fleet.undo(imported.import_id)
    assert records(workspace).empty


def test_a_reported_breakdown_is_open_even_in_a_new_workspace(fleet, workspace):
    add_records(
        workspace, [{"machine": "M", "start": datetime(2024, 6, 30, 12), "still_down": True}], "reported"
    )
    assert down(fleet) == 12
    amend_record(workspace, records(workspace).id[0], {"end": datetime(2024, 6, 30, 15)}, "closed")
    assert down(fleet) == 3


def test_a_merge_is_remembered_and_can_be_undone(fleet, load, workspace):
    load(HEADER + FIRST + CLOSED.replace(",M,", ",M-1,"))
    settings.merge_names(workspace, "machine", "m-1", "M", "F")
    assert counts(load(HEADER + CLOSED + "F,M-1,A,failure,2024-06-09 08:00,2024-06-09 09:00")) == (1, 0, 1)
    assert fleet.availability()[["machine", "failures"]].to_numpy().tolist() == [["M", 3]]
    with pytest.raises(FleetError, match="already one"):
        settings.merge_names(workspace, "machine", "M", "M-1", "F")
    fleet.undo(2)
    assert list(fleet.availability().failures) == [1, 2]


def test_suggestions_keep_different_numbers_letters_and_farms_apart(load, workspace):
    rows = [
        "F,Pivot 1,Gearbox",
        "F,Pivot 1,Gearbox",
        "F,Pivot 2,Gaerbox",
        "F,pivot-01,Pump",
        "G,Pivot-2,Valve A",
    ]
    lines = (f"{row},2024-06-0{day}" for day, row in enumerate([*rows, "F,Pivot 2,Valve B"], start=1))
    load("farm,machine,component,start\n" + "\n".join(lines))
    found = {(pair.farm, pair.spelling, pair.name) for pair in like_names(open_study(workspace).scope)}
    assert found == {("F", "pivot-01", "Pivot 1"), (None, "Gaerbox", "Gearbox")}


@pytest.mark.parametrize("start", ["2024-06-01 08:00", "2024-06-01"])
def test_a_component_named_later_fills_the_blank(load, workspace, start):
    load(f"machine,start,downtime_hours\nM,{start},3")
    named = f"machine,component,start,downtime_hours\nM,Pump,{start},3\nM,Belt,{start},5"
    assert counts(load(named)) == (1, 1, 0)
    assert counts(load(f"machine,start,downtime_hours\nM,{start},3")) == (0, 0, 1)
    assert list(records(workspace).component) == ["Pump", "Belt"]


def test_a_bare_date_alone_does_not_make_an_unnamed_job_and_a_named_one_the_same(load):
    load("machine,start\nM,2024-06-01")
    assert counts(load("machine,component,start\nM,Pump,2024-06-01")) == (1, 0, 0)


def test_a_farm_that_is_named_later_moves_the_records_but_a_second_farm_is_warned_of(fleet, write):
    path = write("machine,start,downtime_hours\nM,2024-06-01 08:00,3\nN,2024-06-02 08:00,3")
    assert not fleet.import_file(path)[0].warnings and not fleet.import_file(path)[0].warnings
    assert counts(fleet.import_file(path, farm="Depot")[0]) == (0, 2, 0)
    assert list(fleet.records().farm) == ["Depot", "Depot"]
    assert "undo that import" in fleet.import_file(path, farm="Hill", dry_run=True)[0].warnings[0]
    path.write_text("machine,start,downtime_hours\nM,2024-07-01 08:00,3")
    assert not fleet.import_file(path)[0].warnings


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_an_export_reads_back_as_the_same_records(fleet, load, workspace, tmp_path, ending):
    fleet.import_file(WORKED_LOG)
    load(
        "farm,machine,component,start,downtime_hours,cost,note,meter,who\n"
        '=1+1,007,@x,2023-06-01,1.125,-5,"\'; DROP TABLE records; --",1250.5,a\n'
        '=1+1,007,@x,2023-06-01,1.125,-5,"\'; DROP TABLE records; --",1250.5,b\n'
        '=1+1,<r>x</r>,,2023-06-02 10:00:30,,,"two\nlines",,'
    )
    load("farm,machine,start\nNoEnds,M,2023-01-01")
    path, copy = tmp_path / f"out.{ending}", Workspace(tmp_path / "copy.duckdb")
    assert fleet.export(path) == 12
    assert Fleet(copy.path).import_file(path)[0].added == 12
    columns = [*FIELDS, "start_is_date", "logged_end"]
    pd.testing.assert_frame_equal(records(copy)[columns], records(workspace)[columns])
    assert fleet.import_file(path)[0].duplicates == 12
    if ending == "xlsx":
        cell = openpyxl.load_workbook(path).active["A10"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    if ending == "csv":
        assert "\n'=1+1,007,'@x" in path.read_text() and path.read_bytes().startswith(b"\xef\xbb\xbffarm,")


def test_search_takes_text_as_text(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    assert len(records(workspace, text="WEST valve")) == 1 and records(workspace, text="%' OR 1=1 --").empty
    assert_worked_results(fleet)
