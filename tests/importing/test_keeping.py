"""Nothing is lost, doubled or misread. The right values are counted by hand from the files."""

import io
import json
import zipfile

import duckdb
import openpyxl
import pytest
import xlsxwriter
import xlwt
from support import DATA, JUNE, real

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.importing.entry import amend_record
from fleetready.store.records import Search, find_records

KEEPING = DATA / "keeping"


def records(workspace):
    return find_records(workspace, Search(), 1000)[0].sort_values("id").reset_index(drop=True)


def totals(fleet):
    machines = fleet.availability()
    return len(machines), machines.failures.sum(), machines.down_hours.sum()


@pytest.mark.parametrize(
    ("names", "stored", "machines", "hours"),
    [
        ("job_numbers_2024.csv job_numbers_2025.csv", 4, 4, 17),
        ("project_number.csv", 6, 2, 0),
        ("distinct_alarms.csv", 5, 1, 4),
        ("moved_machine_1.csv moved_machine_2.csv", 3, 1, 22),
        ("merged_machine.ods", 3, 1, 6),
        ("leading_zeros.xlsx leading_zeros.csv", 3, 1, 6),
    ],
)
def test_each_job_is_stored_once(fleet, workspace, names, stored, machines, hours):
    reports = [fleet.import_file(KEEPING / name)[0] for name in names.split()]
    assert (reports[0].duplicates, reports[0].rejected) == (0, 0)
    assert len(records(workspace)) == stored and totals(fleet)[::2] == (machines, hours)
    again = fleet.import_file(KEEPING / names.split()[-1])[0]
    assert (again.added, again.updated, again.repeated) == (0, 0, 0)


def test_a_moved_machine_is_shown_before_it_is_stored(fleet, workspace):
    fleet.import_file(KEEPING / "moved_machine_1.csv")
    (report,) = fleet.import_file(KEEPING / "moved_machine_2.csv", dry_run=True)
    assert [correction.changes for correction in report.corrections] == [[("farm", "“North”", "“South”")]]
    assert list(records(workspace).farm) == ["North", "South"]


@pytest.mark.parametrize(("answer", "failures", "hours"), [("same", 2, 11), ("new", 3, 12)])
def test_a_corrected_start_is_asked_about_once(fleet, answer, failures, hours):
    fleet.import_file(KEEPING / "corrected_start_1.csv")
    with pytest.raises(FleetError, match=r"start from “3 Jun 2024 06:00” to “3 Jun 2024 07:00”"):
        fleet.import_file(KEEPING / "corrected_start_2.csv")
    fleet.import_file(KEEPING / "corrected_start_2.csv", similar=answer)
    assert fleet.import_file(KEEPING / "corrected_start_2.csv")[0].already_stored == 2
    assert totals(fleet) == (1, failures, hours)


def test_an_exact_repeat_is_reported_as_that(fleet):
    (report,) = fleet.import_file(DATA / "bad_rows.csv")
    assert (report.repeated, report.already_stored, report.duplicates) == (1, 0, 1)


def test_rows_that_differ_in_any_cell_are_distinct(load):
    header = "record_id,machine,kind,start,end,who\n"
    rows = ["failure,{},{},a", "breakdown,{},{},a", "failure,{},{},b", "failure,{},,c", "failure,{},{},a"]
    text = "\n".join("7,M," + row.format("2024-06-01 08:00", "2024-06-01 09:00") for row in rows)
    report = load(header + text)
    assert (report.added, report.repeated) == (4, 1)


def test_a_files_own_decimal_mark_beats_the_remembered_one(fleet, load, workspace):
    fleet.import_file(KEEPING / "decimal_comma_1.csv", decimal=",")
    load("machine;start;downtime_hours\nA;2024-06-20 08:00;2,250")
    fleet.import_file(KEEPING / "decimal_point_2.csv")
    assert list(records(workspace).downtime_hours) == [1.25, 2.25, 2.5, 1.25]


def test_a_files_own_timestamps_beat_the_remembered_unit(load, workspace):
    header = "machine,start,end,Downtime\n"
    load(header + "M,2024-06-01 08:00,,2", units={"downtime_hours": "hours"})
    load(header + "M,2024-06-02 08:00,2024-06-02 09:30,90\nM,2024-06-03 08:00,,30")
    assert list(records(workspace).downtime_hours) == [2, 1.5, 0.5]


def test_a_files_own_dates_beat_the_remembered_order(load, workspace):
    load("machine,start\nM,24-05-31\nM,24-06-05\nM,24-06-12", date_order="year")
    load("machine,start\nM,13/07/2024")
    assert str(records(workspace).start[3].date()) == "2024-07-13"


def test_a_column_that_was_empty_last_time_is_read_but_one_left_out_is_not(load, workspace):
    header = "machine,start,end,cost,How it stands\n"
    load(header + "M,2024-06-01 08:00,2024-06-01 09:00,5,", columns={"cost": ""})
    load(header + "M,2024-06-02 08:00,,5,Closed")
    assert records(workspace).cost.isna().all() and not records(workspace).still_down[1]


def test_odd_costs_drop_no_breakdown_and_keep_their_text(fleet, load, workspace, tmp_path):
    (report,) = fleet.import_file(KEEPING / "odd_costs.csv")
    found = records(workspace)
    assert list(found.cost.fillna(-1)) == [1250, 25000, -40, -40, -1, 125000, 0, -1, -1]
    assert [json.loads(text)["cost"] for text in found.unread_cells.dropna()] == ["warranty", "1.2k", "TBD"]
    (finding,) = open_study(workspace).doubts
    assert list(finding.ids) == list(found.id[[4, 7, 8]]) and "“warranty” (line 6)" in report.warnings[0]
    fleet.export(tmp_path / "out.csv")
    assert fleet.import_file(tmp_path / "out.csv")[0].already_stored == 9
    load((KEEPING / "odd_costs.csv").read_text("utf-8").replace("TBD", "12"))
    amend_record(workspace, found.id[7], {"cost": 1200}, "typed")
    amend_record(workspace, found.id[4], {"note": "seen"}, "typed")
    assert list(records(workspace).unread_cells.dropna()) == ['{"cost":"warranty"}']


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("start_time", "Not Available"),
        ("end", "ask the fitter"),
        ("end", "9999-12-31"),
        ("end", "#N/A"),
        ("downtime_hours", "long"),
        ("meter", "-5"),
        ("work_start", "1900-01-01"),
        ("replaced", "partly"),
    ],
)
def test_no_optional_cell_drops_a_breakdown_or_leaves_it_open(fleet, load, workspace, header, cell):
    report = load(f"machine,start,{header}\nM,2024-06-01,{cell}", columns={header: header})
    load("machine,start,end\nN,2024-06-03 08:00,2024-06-03 09:00\nN,2024-06-04 08:00,2024-06-04 09:00")
    assert report.added == 1 and json.loads(records(workspace).unread_cells[0]) == {header: cell}
    assert totals(fleet) == (2, 3, 2)


def test_a_closed_job_with_no_end_is_of_unknown_length(fleet):
    fleet.import_file(KEEPING / "closed_without_end.csv")
    found = fleet.availability().set_index("machine").loc["P3"]
    assert (found.failures, found.down_hours, found.unknown_length) == (2, 3, 1)


@pytest.mark.parametrize(
    ("header", "closed", "still_open"),
    [
        ("Status del sistema", "MECE ORAS", "METR"),
        ("Situação", "Encerrada", "Em andamento"),
        ("Состояние", "Устранено", "Не устранено"),
        ("WO_STATE", "WORK FINISHED", "not completed"),
        ("Done?", "yes", "no"),
    ],
)
def test_a_status_closes_a_job_in_any_words_and_in_a_later_file(fleet, load, header, closed, still_open):
    first = f"machine,start,end,{header}\nA,2024-06-01 00:00,2024-06-01 01:00,{closed}\nB,2024-06-30 14:00,,"
    load(first + still_open)
    assert fleet.availability(**JUNE).down_hours.sum() == 11
    assert load(first + closed).updated == 1 and fleet.availability(**JUNE).down_hours.sum() == 1


def test_an_open_work_order_in_a_log_without_ends_is_no_open_repair(fleet, load):
    load("machine,start,Job State\nA,2024-06-01,Completed\nB,2024-06-02,In progress")
    assert fleet.availability().availability.isna().all()


def test_the_words_of_any_column_can_be_answered(fleet):
    path = KEEPING / "own_words_for_failed.csv"
    assert fleet.import_file(path)[0].rejected == 10
    (report,) = fleet.import_file(path, kind_words={"Fix": "yes", "Stop": "no"})
    assert (report.added, report.warnings, fleet.survival().failures.sum()) == (10, [], 8)


@pytest.mark.parametrize(
    "answer",
    [
        {"kind_words": {"Fix": "planned"}},
        {"kind_words": {"failure": "yes"}},
        {"units": {"downtime_hours": "days"}},
        {"date_order": "day"},
        {"decimal": ","},
        {"farm": "Other"},
        {"machine": "Other"},
        {"parameter": "play"},
        {"similar": "same"},
    ],
)
def test_an_answer_that_was_not_used_is_reported(load, answer):
    report = load("farm,machine,kind,start,end\nF,M,failure,2024-06-01 08:00,2024-06-01 09:00", **answer)
    assert report.added == 1 and ["was not used" in warning for warning in report.warnings] == [True]


def test_month_first_holds_for_dotted_dates_too(load, workspace):
    load("machine,start\nM,03.04.2024", date_order="month")
    assert records(workspace).start[0].month == 3


def test_a_table_row_that_a_later_one_replaces_is_reported(load):
    report = load("component,price\nPump,5\npump,5\nPump,6")
    assert (report.added, report.repeated) == (1, 2) and "other values: 1 row" in report.warnings[0]


def test_an_error_cell_is_named_and_opens_no_repair(fleet):
    (report,) = fleet.import_file(KEEPING / "error_cells.xlsx")
    assert report.added == 4 and fleet.availability(**JUNE).down_hours[0] == 2
    assert any("“End”" in text and "“#REF!” (sheet “Sheet”, row 3)" in text for text in report.warnings)


def test_formulas_with_no_result_are_refused(fleet, load, workspace):
    with pytest.raises(FleetError, match="Open it in a spreadsheet and save it"):
        fleet.import_file(KEEPING / "formulas_without_values.xlsx")
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:  # it stores 0 for each result
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["machine", "start", "downtime_hours"])
        sheet.write_row(1, 0, ["M", "2024-06-01", "=1+1"])
    with pytest.raises(FleetError, match="under “downtime_hours”"):
        load(file.getvalue())
    assert not workspace.path.exists()


def workbook(rows, *merged):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file)
    return file.getvalue()


def test_a_total_needs_no_result(load):
    rows = [["machine", "start", "downtime_hours"], ["M", "2024-06-01", 2], ["Total", None, "=SUM(C2)"]]
    assert load(workbook(rows)).added == 1


def test_a_merged_amount_counts_once(fleet, load, workspace):
    fleet.import_file(KEEPING / "merged_cost.xlsx")
    assert records(workspace).cost.sum() == 900 and totals(fleet) == (1, 3, 6)
    rows = [
        ["machine", "start", "downtime_hours"],
        ["N", "2024-06-02 08:00", 5],
        [None, "2024-06-03 08:00"],
        [],
    ]
    assert load(workbook(rows, "A2:A4", "C2:C4")).rows == 2 and totals(fleet) == (2, 5, 11)


@pytest.mark.parametrize(
    ("name", "hours"),
    [("durations_1904.xlsx", [2.5, 26.5, 50]), ("durations_over_60_days.xlsx", [2.5, 1428, 1452, 1680])],
)
def test_long_durations_in_cells_of_time(fleet, workspace, name, hours):
    fleet.import_file(KEEPING / name)
    assert list(records(workspace).downtime_hours) == hours


def test_the_old_excel_format_keeps_errors_zeros_and_long_durations(load, workspace):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    for column, header in enumerate(["machine", "start", "downtime_hours", "cost"]):
        sheet.write(0, column, header)
    sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    sheet.write(1, 1, "2024-06-01 08:00")
    sheet.write(1, 2, 60.5, xlwt.easyxf(num_format_str="h:mm"))
    sheet.row(1).set_cell_error(3, "#REF!")
    book.save(file)
    load(file.getvalue())
    assert list(records(workspace).loc[0, ["machine", "downtime_hours", "unread_cells"]]) == [
        "007",
        1452,
        '{"cost":"#REF!"}',
    ]


def test_an_open_document_keeps_errors_and_zeros(load, workspace):
    changes = {
        '"string" table:number-rows-spanned="3" table:number-columns-spanned="1"><text:p>P1<': (
            '"float" office:value="7" table:number-rows-spanned="3"><text:p>007<'
        ),
        "><text:p>2024-06-03 10:00<": ' table:formula="of:=#REF!" office:string-value=""><text:p>#REF!<',
    }
    with (
        zipfile.ZipFile(KEEPING / "merged_machine.ods") as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes.items():
                text = text.replace(before, after)
            new.writestr(name, text)
    load(file.getvalue())
    found = records(workspace)
    assert set(found.machine) == {"007"} and list(found.unread_cells.dropna()) == ['{"end":"#REF!"}']


@pytest.mark.parametrize(
    ("name", "columns", "rows", "rejected"),
    [  # the counts are those of the files' own descriptions
        ("lanl_failures.csv", {"farm": "System", "machine": "nodenumz"}, 23_739, 126),
        ("mta_elevator_outages.csv", {"end": "first_missed", "kind": ""}, 4359, 0),
        ("uwa_excavators.csv", {"component": "MajorSystem", "kind": ""}, 5485, 0),
        ("ttc_streetcar_2014.xlsx", {}, 11_027, 840),
    ],
)
def test_every_row_of_a_real_log_is_accounted_for(fleet, workspace, name, columns, rows, rejected):
    (report,) = fleet.import_file(real(name), columns=columns)
    assert (report.rows, report.rejected, report.already_stored) == (rows, rejected, 0)
    assert find_records(workspace, Search(), 1)[1] + report.repeated + rejected == rows


def test_a_machine_goes_by_its_commonest_spelling(fleet, load):
    def log(*names, day):
        return "machine,start" + "".join(f"\n{name},2024-06-{day + n:02}" for n, name in enumerate(names))

    load(log("p03", "P03", "P03", "t1", day=1))
    assert list(fleet.availability().machine.sort_values()) == ["P03", "t1"]
    load(log("p03", "T1", "T1", day=11))
    assert list(fleet.availability().machine.sort_values()) == ["P03", "T1"]


def test_kept_cells_stay_in_their_columns_whatever_they_hold(fleet, tmp_path):
    cells = "'A' AS machine, '2024-06-01' AS start, "
    cells += "'a' || chr(0) || 'b' AS x, '' AS y, 'c' || chr(31) || 'd' AS z"
    duckdb.sql(f"COPY (SELECT {cells}) TO '{tmp_path / 'log.parquet'}'")
    assert [fleet.import_file(tmp_path / "log.parquet")[0].added for _ in range(2)] == [1, 0]
    assert fleet.records(cells=True)[["cell:x", "cell:z"]].to_numpy().tolist() == [["ab", "c\x1fd"]]
