"""A sheet is kept, and its meaning can change. The logs are simulated, and the results counted by hand."""

import json
import shlex
from datetime import datetime, timedelta

import openpyxl
import pytest
from support import DATA
from typer.testing import CliRunner

from fleetready import Fleet, FleetError
from fleetready.api.cache import open_study
from fleetready.cli import app
from fleetready.importing.entry import amend_record
from fleetready.store.records import delete_records

MEANING = DATA / "meaning"
HEADER = "Machine,Tag,Reported,Stopped,Hours down,Reason,Fitter"
REASONS = ["belt", "hose", "mains off", "bearing"]


def jobs(first=0, last=40):
    """Five machines, a job every third day. The hours go 1, 2, 3, 4, so each four jobs have 10."""
    days = (datetime(2024, 3, 1, 8) + timedelta(days=3 * number) for number in range(first, last))
    return [
        [
            f"Pump {n % 5}",
            f"T-{n % 5 + 70}",
            f"{day - timedelta(days=1)}",
            f"{day}",
            f"{n % 4 + 1}",
            REASONS[n % 4],
            f"Fitter {n % 3}",
        ]
        for n, day in enumerate(days, start=first)
    ]


def sheet(rows, header=HEADER):
    return "\n".join([header, *map(",".join, rows)])


def totals(fleet):
    found = fleet.availability()
    return len(found), found.failures.sum(), round(found.down_hours.sum(), 6)


def command(*words):
    done = CliRunner().invoke(app, [*map(str, words), "--format", "json"])
    assert done.exit_code == 0, done.exception
    return json.loads(done.stdout)


@pytest.fixture
def stored(fleet, load):
    load(sheet(jobs()), columns={"machine": "Machine", "start": "Stopped"})
    assert totals(fleet) == (5, 40, 100)
    return fleet


@pytest.mark.parametrize(
    ("field", "header", "first"), [("start", "Reported", "2024-02-29 08:00:00"), ("machine", "Tag", "T-70")]
)
def test_another_column_replaces_the_first_choice_by_an_upload_or_with_no_file(
    stored, load, field, header, first
):
    before = stored.records()
    for change in (
        lambda: load(sheet(jobs()), columns={field: header}),
        lambda: stored.reread(1, columns={field: header})[0],
    ):
        report = change()
        after = stored.records()
        assert (report.added, report.updated, len(report.corrections)) == (0, 40, 40)
        assert list(after.record) == list(before.record) and str(after[field][0]) == first
        assert totals(stored) == (5, 40, 100)
        stored.undo(report.import_id)
        assert stored.records().equals(before)


@pytest.mark.parametrize("place", [0, 17, 39])
@pytest.mark.parametrize("edit", ["a week later", "machine and hours"])
def test_a_corrected_row_corrects_its_job(stored, load, place, edit):
    rows = jobs()
    if edit == "a week later":
        rows[place][3] = str(datetime.fromisoformat(rows[place][3]) + timedelta(weeks=1))
    else:
        rows[place][0], rows[place][4] = "Pump 9", "11"
    report = load(sheet(rows))
    assert (report.added, report.updated, report.gone) == (0, 1, 0)
    record = stored.records().iloc[place]
    assert [record.machine, str(record.start), record.down_hours] == [
        rows[place][0],
        rows[place][3],
        int(rows[place][4]),
    ]


@pytest.mark.parametrize("place", [0, 17, 39])
def test_a_deleted_row_is_told_of_and_goes_only_when_asked(stored, load, place):
    rows = jobs()
    gone = rows.pop(place)
    for answer, left in ((None, 40), ("keep", 40), ("delete", 39)):
        report = load(sheet(rows), gone=answer)
        assert (report.gone, len(stored.records())) == (1, left) and gone[3] in report.gone_rows[0]
    assert load(sheet(rows)).gone == 0
    stored.undo(report.import_id)
    assert totals(stored) == (5, 40, 100)


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        (jobs(20, 60), 60),
        (jobs(40, 60), 60),
        (jobs(10, 30), 40),
        (jobs(0, 1) + jobs(25, 50), 50),  # an old order that is still open comes with every export
        ([row for row in jobs() if row[0] == "Pump 1"], 40),
    ],
)
def test_an_export_of_another_period_or_of_one_machine_deletes_nothing(stored, load, rows, total):
    assert load(sheet(rows), gone="delete").gone == 0 and len(stored.records()) == total


def test_an_export_of_one_farm_deletes_nothing_of_the_other(fleet, load):
    rows = [["North" if number % 3 else "South", *row] for number, row in enumerate(jobs())]
    load(sheet(rows, f"Farm,{HEADER}"), columns={"machine": "Machine", "start": "Stopped"})
    assert load(sheet([row for row in rows if row[0] == "North"], f"Farm,{HEADER}"), gone="delete").gone == 0


def test_rows_that_are_left_out_later_leave_and_can_come_back(stored, load):
    assert load(sheet(jobs()), kind_words={"mains off": "ignore"}).removed == 10
    assert totals(stored) == (5, 30, 70)
    assert load(sheet(jobs(40, 44))).ignored == 1
    assert stored.meaning("reason", "Mains off", "outside") == 11 and totals(stored) == (5, 33, 77)
    assert stored.meaning("Reason", "mains off", "outside") == 0
    assert stored.meaning("Reason", "mains off", "default", dry_run=True) == 11
    assert (
        list(stored.records().record[:40]) == list(range(1, 41))
        and stored.availability().outside_hours.sum() == 33
    )


def test_a_value_or_a_column_that_is_not_there_is_refused(stored):
    for arguments, said in (
        (("Why", "belt", "planned"), "The columns are"),
        (("Reason", "bolt", "planned"), "“belt”"),
        (("Reason", "belt", "maybe"), "not one of"),
    ):
        with pytest.raises(FleetError, match=said):
            stored.meaning(*arguments)


def test_corrections_by_hand_survive_a_new_meaning(stored, workspace, load):
    amend_record(workspace, 1, {"downtime_hours": 9}, "corrected")
    amend_record(workspace, 3, {"kind": "planned"}, "corrected")
    amend_record(workspace, 7, {"cost": 70}, "corrected")
    delete_records(workspace, [2])
    stored.reread(1, columns={"machine": "Tag"})
    assert stored.meaning("Reason", "mains off", "ignore") == 9
    stored.meaning("Reason", "mains off", "outside")
    found = stored.records().set_index("record")
    assert (found.down_hours[1], found.kind[3], found.cost[7], found.kind[7]) == (9, "planned", 70, "outside")
    assert 2 not in found.index and set(found.machine) == {f"T-{number}" for number in range(70, 75)}
    rows = jobs()
    rows[0][4] = "6"  # the sheet itself changes the corrected cell
    load(sheet(rows))
    assert stored.records().down_hours[0] == 6


def test_a_sheet_that_gains_a_column_keeps_its_meaning_and_its_records(stored, load):
    stored.reread(1, confirm=True, kind_words={"mains off": "outside"})
    rows = [[*row, "Van 1"] for row in jobs(0, 41)]
    del rows[5]
    report = load(sheet(rows, f"{HEADER},Van"), gone="delete")
    assert (report.added, report.updated, report.gone, report.confirmed) == (1, 0, 1, False)
    assert totals(stored) == (5, 30, 69) and set(stored.records(cells=True)["cell:Van"]) == {"Van 1"}


@pytest.mark.parametrize(
    ("header", "cells"), [("Kind of work,Note", "Breakdown,{}"), ("Reason", "{}"), ("Job type", "{} repair")]
)
def test_a_rule_outranks_the_built_in_words_but_not_the_owner(fleet, load, workspace, header, cells):
    texts = ["dead grid", "dead grid", "dead grid", "hose", "scheduled"]
    rows = (f"A,2024-06-0{day} 08:00,2,{cells.format(text)}" for day, text in enumerate(texts, start=1))
    load("\n".join([f"Machine,Start,Hours down,{header}", *rows]))
    amend_record(workspace, 1, {"kind": "failure"}, "corrected")
    amend_record(workspace, 2, {"cost": 5}, "corrected")
    assert "changed 2 records" in fleet.setup(rules={"dead grid": "outside"}).attrs["notes"][0]
    assert "changed no record" in fleet.setup(rules={"flood": "outside"}).attrs["notes"][0]
    assert list(fleet.records().kind[:4]) == ["failure", "outside", "outside", "failure"]
    fleet.meaning(header.split(",")[-1], cells.format("dead grid").split(",")[-1], "planned")
    assert list(fleet.records().kind[:4]) == ["failure", "planned", "planned", "failure"]


def test_an_export_keeps_what_was_read_from_the_texts(fleet, tmp_path):
    fleet.import_file(DATA / "advice" / "pivot_repairs.csv")
    fleet.setup("components")
    fleet.export(path := tmp_path / "out.csv")
    (other := Fleet(tmp_path / "other.duckdb")).import_file(path)
    columns = ["machine", "kind", "component", "down_hours"]
    assert other.records()[columns].equals(fleet.records()[columns]) and totals(other) == totals(fleet)
    assert set(other.records().kind) == {"failure", "planned", "outside"}
    assert fleet.import_file(path)[0].already_stored == 108


def test_a_register_with_a_date_is_no_log_and_its_columns_filter_the_records(fleet, load):
    (report,) = fleet.import_file(DATA / "register.csv")
    assert (report.kind, report.added) == ("machines", 45)
    load("farm,machine,start\nNorth,Pivot 1,2024-06-01\nNorth,Pivot 3,2024-06-02")
    assert list(fleet.records(where={"soil": "clay"}).machine) == ["Pivot 3"]
    assert list(fleet.records(search="sand", cells=True)["cell:Hectares"]) == ["50"]


def test_a_register_that_was_taken_for_a_log_can_be_put_right_and_back(fleet, workspace):
    fleet.import_file(DATA / "register.csv", kind="log", columns={"start": "Planted"})
    assert len(fleet.records()) == 36
    (report,) = fleet.reread(1, kind="machines")
    assert report.added == 45 and fleet.records().empty and len(open_study(workspace).data.machines) == 45
    fleet.undo(report.import_id)
    assert len(fleet.records()) == len(open_study(workspace).data.machines) == 36


def test_a_sheet_that_was_left_out_can_be_read_later_and_is_remembered(fleet):
    path, sheets = MEANING / "sheet_per_trade.xlsx", ["Mechanical", "Electrical", "Hydraulic"]
    fleet.import_file(path)
    assert totals(fleet) == (3, 10, 31)
    fleet.reread(1, sheets=sheets, confirm=True)
    assert totals(fleet) == (3, 14, 39) and fleet.import_file(path)[0].already_stored == 14
    fleet.reread(1, sheets=sheets[1])
    assert totals(fleet) == (3, 4, 8)


def test_a_record_shows_its_file_sheet_and_title(fleet):
    with pytest.raises(FleetError, match=r"\(1\) “\(sheet\)”"):
        fleet.import_file(MEANING / "card_per_vehicle.xlsx")
    fleet.import_file(MEANING / "card_per_vehicle.xlsx", columns={"machine": "(sheet)"})
    first = fleet.records(cells=True).iloc[0]
    assert list(first[["cell:(file)", "cell:(sheet)", "cell:(title)", "cell:Job no."]]) == [
        "card_per_vehicle.xlsx",
        "Pickup 1",
        "Repair card: Pickup 1",
        "J-11",
    ]
    fleet.reread(1, columns={"machine": "(title)"})
    assert totals(fleet) == (3, 9, 35) and fleet.records().machine[0] == "Repair card: Pickup 1"


def test_a_merged_amount_still_counts_once_when_it_is_read_again(fleet):
    fleet.import_file(DATA / "keeping" / "merged_cost.xlsx")
    assert fleet.reread(1, farm="Hill")[0].updated == 3 and fleet.records().cost.sum() == 900


@pytest.mark.parametrize(("answer", "hours"), [("unknown", 15), ("swapped", 15.5), ("overnight", 38.5)])
def test_an_end_just_before_its_start_is_queried(fleet, answer, hours):
    (report,) = fleet.import_file(MEANING / "swapped_times.csv")
    assert "“14:00–13:30” (line 5)" in report.queries["times"] and totals(fleet) == (3, 11, 15)
    fleet.reread(1, queries={"times": answer})
    assert totals(fleet) == (3, 11, hours)


def test_a_meter_ten_times_too_high_is_queried(fleet):
    (report,) = fleet.import_file(MEANING / "odometer_typo.csv")
    assert "“560000” (line 7)" in report.queries["meter"] and fleet.survival("Tyre").age.max() <= 3000
    assert fleet.reread(1, queries={"meter": "unknown"})[0].with_unread_cells == 1
    fleet.reread(1, queries={"meter": "right"})
    assert fleet.survival("Tyre").age.max() > 500_000


def test_a_zero_means_what_the_owner_says(fleet, load):
    load("machine,start,downtime_hours\nA,2024-06-01,0\nA,2024-06-02,0\nA,2024-06-03,\nA,2024-06-04,2")
    for zero, failures in (("no-stop", 2), ("unknown", 4)):
        fleet.reread(1, zero=zero)
        assert totals(fleet) == (1, failures, 2)


def test_a_guess_is_noted_on_the_figures_until_it_is_confirmed(fleet, load, write):
    def is_noted():
        return any("not confirmed" in note for note in fleet.availability().attrs["notes"])

    assert load("machine,start,who\nA,2024-01-01,x").confirmed and not is_noted()
    assert (
        not load(sheet(jobs()), columns={"machine": "Machine", "start": "Stopped"}).confirmed and is_noted()
    )
    assert fleet.reread(2, confirm=True)[0].confirmed and not is_noted()
    assert load(sheet(jobs(40, 44))).confirmed
    every = {"machine": "Unit", "start": "Day", "downtime_hours": "Hours down"}
    assert load("Unit,Day,Hours down\nB,2024-01-01,2", columns=every).confirmed


@pytest.mark.parametrize(
    "name",
    ["card_per_vehicle.xlsx", "cancelled.csv", "days_out.csv", "milliseconds.csv", "monthly_zero_down.csv"],
)
def test_the_first_answers_of_inspect_give_the_right_result(fleet, workspace, name):
    asked = command("inspect", MEANING / name)
    assert not workspace.path.exists()
    options = [word for row in asked if row["rank"] == 1 for word in shlex.split(row["options"])]
    assert command("import", MEANING / name, *options)[0]["confirmed"]
    right = json.loads((MEANING / "right.json").read_text())[name]
    assert totals(fleet) == (right["machines"], right["failures"], right["down_hours"])


def test_the_commands_list_values_and_change_them():
    path = MEANING / "reasons.csv"
    values = {row["value"]: row for row in command("inspect", path, "--values", "reason")}
    assert values["lunch"] == {"value": "lunch", "rows": 2, "hours": 2, "meaning": "failure"}
    assert values["no power"]["meaning"] == "outside"
    command("import", path)
    assert command("meaning", "Reason", "lunch", "ignore")[0]["records"] == 2
    assert command("reread", 1, "--word", "tea break=ignore", "--confirm")[0]["removed"] == 2
    assert {"header": "Stopped", "field": "start", "rows": 17} in command("columns")
    assert len(command("records", "--cells", "--where", "Reason=washing")) == 2


def test_a_dropped_column_is_in_no_byte_of_the_workspace_and_does_not_come_back(
    fleet, load, workspace, write
):
    rows = [[*row[:-1], f"Zebedee{number % 3}"] for number, row in enumerate(jobs())]
    rows.append([*rows[0][:-1], "Zebedee7"])  # a second job, which only the name tells from the first
    load(sheet(rows), columns={"machine": "Fitter", "start": "Stopped"})
    with pytest.raises(FleetError, match="read as the machine"):
        fleet.columns(drop="Fitter")
    fleet.reread(1, columns={"machine": "Machine", "note": "Fitter"})
    rows[3][-1] = "Zebedee8"
    load(sheet(rows))
    assert b"Zebedee" in workspace.path.read_bytes()
    assert "Fitter" not in list(fleet.columns(drop="fitter").header)
    assert load(sheet(rows)).already_stored == 41
    fleet.undo(3)
    assert b"Zebedee" not in workspace.path.read_bytes() and fleet.records(search="zebedee").empty
    assert len(fleet.records()) == 41 and "cell:Fitter" not in fleet.records(cells=True)


def test_an_unread_sheet_is_kept_once(fleet, write, load):
    book = openpyxl.Workbook()
    for row in [HEADER.split(","), *jobs()]:
        book.active.append(row)
    staff = book.create_sheet("Staff")
    for row in (["Person", "Phone"], ["One", "555"], ["Two", "556"]):
        staff.append(row)
    book.save(path := write(b"", ".xlsx"))
    for _ in range(2):
        fleet.import_file(path, columns={"machine": "Machine", "start": "Stopped"})
    assert fleet.columns().set_index("header").rows[["Phone", "Tag"]].tolist() == [2, 40]
    # Its rows are numbered within the import's transaction, where DuckDB counts from a huge number.
    assert load("machine,start\nA,2024-01-01").added == 1 and fleet.records().record.max() == 43
