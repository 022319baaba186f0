"""Logs that are not one row for each repair. The results are counted by hand from the files."""

import pytest
from support import DATA

from fleetready import FleetError
from fleetready.domain.errors import OptionError
from fleetready.importing.parsing.kinds_of_row import WordQuestion
from fleetready.store.records import Search, find_records

SHAPES = DATA / "shapes"
P1 = {"P1": (3, 6)}


def results(fleet, **scope):
    found = fleet.availability(**scope).fillna({"down_hours": 0})
    return {row.machine: (row.failures, round(row.down_hours, 6)) for row in found.itertuples()}


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "plant_number.csv": {"EX-1": (3, 9), "RL-2": (2, 7)},
        "delay_and_workshop.csv": {"V1": (3, 30), "V2": (2, 10)},
        "kind_column_ru.csv": {"Насос 1": (2, 6), "Насос 2": (3, 5)},
        "sparse_start.csv": {"9001": (3, 0), "9002": (3, 0)},
        "year_missing.csv": {"M1": (3, 9), "M2": (2, 7)},
        "count_column.csv": {"P1": (5, 13), "P2": (1, 5)},
        "stop_and_release_rows.csv": {"T1": (2, 72), "T2": (1, 72)},
        "start_and_end_events.csv": {"N1": (2, 5), "N2": (1, 2)},
        "status_history.csv": {"P1": (1, 4)},
        "meter_readings.csv": {"EX-12": (0, 0)},
        "side_sheet.xlsx": {"M1": (4, 8), "M2": (4, 8)},
        "web_page.xls": P1,
        "spreadsheet_xml.xls": P1,
        "zipped.zip": P1,
    }.items(),
)
def test_a_shape_is_read_with_no_options_and_only_once(fleet, name, expected):
    fleet.import_file(SHAPES / name)
    assert results(fleet) == expected
    again = fleet.import_file(SHAPES / name)[0]
    assert (again.added, again.updated, results(fleet)) == (0, 0, expected)


def test_planned_work_among_grades_of_failure(fleet):
    fleet.import_file(SHAPES / "kind_column_ru.csv")
    assert fleet.availability().planned_hours.sum() == 48


def test_year_month_and_day_apart(fleet):
    fleet.import_file(SHAPES / "year_month_day.csv", kind_words={"other job": "ignore"})
    assert tuple(fleet.availability()[["failures", "down_hours"]].sum()) == (4, 5)


def test_a_missing_year_comes_from_the_neighbours_or_is_asked_for(fleet, load, workspace):
    assert "from the rows round them" in " ".join(fleet.import_file(SHAPES / "year_missing.csv")[0].notes)
    log = "Machine,Date,Hours down\nX,14 Mar,1\nX,20 Apr,2"
    with pytest.raises(OptionError, match="--year"):
        load(log)
    load(log, year=2023)
    assert set(find_records(workspace, Search(text="X"), 9)[0].start.astype(str)) == {
        "2023-03-14",
        "2023-04-20",
    }


def test_meter_readings_are_kept(fleet, workspace):
    fleet.import_file(SHAPES / "meter_readings.csv")
    assert find_records(workspace, Search(), 9)[0].meter.count() == 2


def test_cumulative_ages_become_lives(fleet):
    fleet.import_file(SHAPES / "cumulative_ages.csv")
    exponential = fleet.fit("cumulative_ages").query("law == 'exponential'").iloc[0]
    assert exponential.mean_hours == pytest.approx(900 / 8)


def test_sorted_lives_are_asked_about(load):
    rows = "".join(f"{unit},{hours},yes\n" for unit in "AB" for hours in (10, 20, 30, 40))
    with pytest.raises(FleetError, match="lives of single parts"):
        load("unit,hours,failed\n" + rows, kind="lives")


@pytest.mark.parametrize("name", ["status_history.csv", "start_and_end_events.csv"])
def test_events_are_paired_across_uploads_wherever_the_file_is_cut(fleet, tmp_path, write, name):
    header, *rows = (SHAPES / name).read_text().splitlines()
    fleet.import_file(SHAPES / name)
    for cut in range(2, len(rows)):
        in_parts = type(fleet)(tmp_path / f"{cut}.duckdb")
        for part in (rows[:cut], rows[cut:], rows):
            in_parts.import_file(write("\n".join([header, *part])))
        assert results(in_parts) == results(fleet)


def test_a_release_in_a_later_file_ends_the_stop(fleet, load):
    header = "Machine,Stopped,Released\n"
    load(header + "T1,2024-03-01 08:00,\nT1,,2024-03-01 10:00\nT1,2024-03-05 08:00,")
    load(header + "T1,,2024-03-05 11:00")
    assert results(fleet) == {"T1": (2, 5)}


def test_a_row_for_each_shift_counts_only_the_stops(fleet, load):
    down = {(3, "Day", "A"): 2, (3, "Night", "A"): 3, (7, "Day", "B"): 1.5}
    rows = (
        f"2024-05-{day:02},{shift},{machine},{down.get((day, shift, machine), 0)}"
        for day in range(1, 11)
        for shift in ("Day", "Night")
        for machine in "AB"
    )
    assert load("Date,Shift,Machine,Downtime hours\n" + "\n".join(rows)).ignored == 37
    assert results(fleet) == {"A": (2, 5), "B": (1, 1.5)}


def test_only_the_rows_with_given_values_are_kept(fleet, load):
    log = (
        "machine,start,downtime_hours,Owner\nA,2024-06-01,1,Own\nB,2024-06-02,2,Hired\nC,2024-06-03,4,leased"
    )
    with pytest.raises(FleetError, match="No row has “Lent”"):
        load(log, only={"Owner": "Lent"})
    assert load(log, only={"owner": ["own", "Leased"]}).ignored == 1
    assert results(fleet) == {"A": (1, 1), "C": (1, 4)}


def test_an_outside_stop_is_neither_up_nor_down(fleet, load, tmp_path):
    load(
        "Machine,Reason,Start,End\nP,Gearbox,2024-06-01 08:00,2024-06-01 12:00\n"
        "P,Power cut,2024-06-01 10:00,2024-06-01 16:00\nP,Rain,2024-06-02 00:00,2024-06-02 10:00"
    )
    fleet.export(tmp_path / "log.csv")
    again = type(fleet)(tmp_path / "again.duckdb")
    again.import_file(tmp_path / "log.csv")
    for each in (fleet, again):
        (row,) = each.availability(first_day="2024-06-01", last_day="2024-06-02").itertuples()
        assert (row.failures, row.down_hours, row.outside_hours, row.planned_hours, row.up_hours) == (
            1,
            4,
            14,
            0,
            30,
        )


def test_the_summary_counts_what_is_stored(load):
    rows = ["A,2024-05-01 08:00,2024-05-01 12:00"] * 2 + ["B,2024-07-01 08:00,2024-07-01 12:00"]
    report = load("machine,start,end\n" + "\n".join(rows))
    assert report.summary == "2 repairs on 2 machines, May 2024 to July 2024; a typical stop lasts 4 h."
    assert (report.first_rows[0]["machine"], report.first_rows[0]["down_hours"]) == ("A", 4)


def test_an_empty_status_changes_nothing(fleet, load):
    statuses = {"06:00": "Running", "07:00": "", "08:00": "Fault", "11:00": "Running"}
    load("Pivot,Timestamp,Status\n" + "\n".join(f"P,2024-06-01 {at},{word}" for at, word in statuses.items()))
    assert results(fleet) == {"P": (1, 3)}


@pytest.mark.parametrize(
    ("header", "stopped", "running"),
    [
        ("Status", "Alignment fault", "Running wet"),
        ("State", "Active", "Cleared"),
        ("Action", "Tagged out", "Released"),
        ("Running", "0", "1"),
    ],
)
def test_a_history_in_other_words_is_read_or_asked_about(fleet, load, header, stopped, running):
    rows = (
        f"P,2024-06-0{day} {at},{word}"
        for day in (1, 2, 3)
        for at, word in (("08:00", stopped), ("10:00", running))
    )
    log = f"Pivot,Time,{header}\n" + "\n".join(rows)
    try:
        load(log)
    except WordQuestion:
        load(log, kind_words={stopped: "failure"})
    assert results(fleet) == {"P": (3, 6)}


def test_an_export_that_begins_in_the_middle_of_a_stored_stop_adds_nothing(fleet, load):
    statuses = {
        "06:00": "Running",
        "08:00": "Fault",
        "09:00": "Fault",
        "11:00": "Running",
        "14:00": "Fault",
        "15:00": "Running",
    }
    rows = [f"P,2024-06-01 {at},{word}" for at, word in statuses.items()]
    for part in (rows[:4], rows[2:]):
        load("\n".join(["Pivot,Timestamp,Status", *part]))
    assert results(fleet) == {"P": (2, 4)}


@pytest.mark.parametrize("header", ["Number of failures", "failure_count"])
def test_a_count_that_is_filled_in_only_where_it_is_more_than_one(fleet, load, header):
    rows = "".join(f"T{day % 2},2024-06-{day:02} 08:00,2,{3 if day == 5 else ''}\n" for day in range(1, 13))
    load(f"Machine,Start,Hours down,{header}\n{rows}")
    assert fleet.availability().failures.sum() == 11 + 3


def test_a_repair_in_two_rows_is_one_in_the_summary_of_a_second_import_too(load):
    log = "machine,start,end\nM,2024-06-01 08:00,2024-06-01 14:00\nM,2024-06-01 14:00,2024-06-01 20:00\n"
    first, again = load(log), load(log + "M,2024-06-09 08:00,2024-06-09 14:00")
    assert (first.summary[:11], first.joined) == ("1 repair on", 1)
    assert (again.summary[:12], again.joined) == ("2 repairs on", 0)
