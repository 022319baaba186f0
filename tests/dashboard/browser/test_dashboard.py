import io
import re
import subprocess

import icalendar
import openpyxl
import pytest
from browser_support import drop, fetch, go, import_all, pick, press, section, settle, unfold, visit
from playwright.sync_api import expect
from support import DATA, HEADER, WORKED_LOG, assert_worked_results, command, real, run

from fleetready.dashboard.shell.navigation import PAGES
from fleetready.store.file.workspace import LOCK_WAIT_SECONDS
from fleetready.store.records import Search, find_records

TITLES = [str(title) for pages in PAGES.values() for title, _ in pages.values()]
JUNE = "period=dates&from=2024-06-01&to=2024-06-30"
NO_KINDS = "None: a row is a breakdown unless I say otherwise"


def text(page):
    return page.get_by_test_id("stMain")


def test_from_first_launch_to_the_right_availability(fresh_server, page):
    visit(page, fresh_server)
    expect(text(page)).to_contain_text("Simulated data")
    press(page, "Upload your log")
    drop(page, DATA / "bad_rows.csv")
    assert b"Line 8: the repair ends" in fetch(page, "Rejected rows")
    press(page, "Import")
    expect(text(page)).to_contain_text("Imported bad_rows.csv")
    visit(page, f"{fresh_server}/machines?{JUNE}")
    expect(text(page)).to_contain_text("P1 (West) is the least available, at 92.9%")
    pick(page, "Farm", "East")
    go(page, "Readiness")
    expect(text(page)).to_contain_text("East was available 97.7%")  # 1398.5 / 1432
    assert "farm=East" in page.url and "from=2024-06-01" in page.url


@pytest.mark.parametrize("chosen", ["simulated", "own"])
def test_a_deep_link_on_a_fresh_server_and_then_every_page(fresh_server, page, chosen):
    visit(page, f"{fresh_server}/repair_times?workspace={chosen}")
    expect(text(page)).to_contain_text(
        "takes longer to repair" if chosen == "simulated" else "no breakdown log"
    )
    assert "not found" not in page.inner_text("body")
    for title in TITLES:
        go(page, title)
        assert not page.locator(".fr-notice.error").count()
    go(page, "Season review")
    if chosen == "simulated":
        assert fetch(page, "PDF").startswith(b"%PDF")


def test_questions_are_put_to_the_user_and_an_import_can_be_undone(server, page, write, workspace):
    visit(page, f"{server}/upload")
    drop(
        page,
        write(
            "machine,kind,start,Downtime\n<b>x</b> *y*,brakedown,03/04/2024 08:00,90\nB,PM,05/06/2024 "
            "08:00,30"
        ),
    )
    for answer in ("Month first", "Minutes"):
        page.get_by_text(answer, exact=True).click()
        settle(page)
    expect(text(page)).to_contain_text("0 breakdowns on 1 machine")
    pick(page, "brakedown", "Breakdown")
    import_all(page)
    go(page, "Machines")
    expect(text(page)).to_contain_text("<b>x</b> *y* is the least available")
    found = find_records(workspace, Search(), 9)[0]
    assert (list(found.start.dt.month), list(found.downtime_hours)) == ([5, 3], [0.5, 1.5])
    visit(page, f"{server}/upload?view=Earlier+imports")
    pick(page, "Take back", "1: file0.csv")
    expect(text(page)).to_contain_text("This removes the 2 rows")
    press(page, "Undo")
    expect(text(page)).to_contain_text("Undone: file0.csv")
    assert find_records(workspace, Search(), 9)[1] == 0


def test_a_doubt_is_a_question_with_samples_and_rows_can_be_chosen(server, page, write, fleet):
    rows = (
        f"*P{n % 4}* :smile:,2024-06-{n + 1:02},{2 + n % 3},{'Own' if n % 4 else 'Hired'}" for n in range(20)
    )
    visit(page, f"{server}/upload")
    drop(page, write("Qq,Date,Hours down,Owner\n" + "\n".join(rows)))
    expect(page.get_by_role("combobox", name="is the machine")).to_have_value(
        re.compile(r"Qq: \*P0\* :smile:")
    )
    expect(text(page)).to_contain_text("This was a close call")
    expect(text(page)).to_contain_text("20 breakdowns on 4 machines, 59 h down.")
    pick(page, "other columns too", "Owner")
    pick(page, "Hired", "Leave these out")
    expect(text(page)).to_contain_text("15 breakdowns on 3 machines")
    import_all(page)
    assert fleet.availability().failures.sum() == 15


def test_a_correction_is_asked_about_and_shown_before_it_is_stored(fleet, server, page):
    fleet.import_file(DATA / "keeping" / "corrected_start_1.csv")
    visit(page, f"{server}/upload")
    drop(page, DATA / "keeping" / "corrected_start_2.csv")
    expect(page.get_by_role("button", name="Import").last).to_be_disabled()
    page.get_by_text("The same jobs").click()
    expect(text(page)).to_contain_text("Stored values that will be replaced")
    assert fleet.availability().down_hours.sum() == 12
    import_all(page)
    assert fleet.availability().down_hours.sum() == 11


def test_a_second_large_download_has_the_new_bytes(load, server, page):
    def log(cost):
        rows = (f"M{n},2024-06-01 08:00,1,{cost if n == 400 else 1},{'x' * 1000}" for n in range(1500))
        return "machine,start,downtime_hours,cost,note\n" + "\n".join(rows)

    load(log(cost=1))
    visit(page, f"{server}/records?view=Find+and+correct")
    first = fetch(page, "CSV")
    load(log(cost=7))  # the same length, and a change far from the start, the middle and the end
    second = fetch(page, "CSV")
    assert len(first) == len(second) > 1024**2 and b",7.0," in second and b",7.0," not in first


def test_a_breakdown_is_reported_closed_and_corrected(fleet, server, new_page, workspace):
    fleet.import_file(WORKED_LOG)
    phone = new_page(width=390)
    visit(phone, f"{server}/records")
    phone.get_by_label("What happened").fill("bang")
    press(phone, "Report it")
    expect(text(phone)).to_contain_text("it has no machine")
    expect(phone.get_by_label("What happened")).to_have_value("bang")
    pick(phone, "Machine", "P2")
    press(phone, "Report it")
    expect(text(phone)).to_contain_text("P2 (East): down since")
    press(phone, "Running again now")
    expect(text(phone)).to_contain_text("Nothing is down")
    assert_worked_results(fleet)
    page = new_page()
    visit(page, f"{server}/records?view=Find+and+correct")
    page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    page.get_by_label("Note", exact=True).fill("belt")
    press(page, "Save the correction")
    expect(text(page)).to_contain_text("Corrected the note in the record of P2 (East)")
    assert find_records(workspace, Search("belt"), 9)[0].end.notna().tolist() == [True]


def test_a_logged_machine_is_renamed_under_spellings_and_not_in_the_register(fleet, server, page):
    fleet.import_file(WORKED_LOG)
    visit(page, f"{server}/settings?view=Machines")
    page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52}, delay=200)
    page.get_by_role("button", name="Delete row").click()
    settle(page)
    press(page, "Save the table")
    expect(text(page)).to_contain_text("the log names “P1”")
    visit(page, f"{server}/records?view=Spellings")
    pick(page, "Read this spelling", "P1")
    pick(page, "As this one", "Another, not listed…")
    page.get_by_label("Its name").fill("Big pivot")
    page.keyboard.press("Enter")
    press(page, "Merge them")
    expect(text(page)).to_contain_text("is now read as")
    assert list(fleet.availability(farm="East").machine) == ["Big pivot", "P2"]


def test_from_readings_to_a_calendar(server, page, write):
    visit(page, f"{server}/upload")
    tasks = "task,interval_hours,parameter,upper_limit\nAdjust,1000,play,10"
    drop(
        page,
        write("parameter,hours,A,B,C\nplay,0,1,1,1\nplay,100,2,3,4"),
        write(tasks),
        write("farm,machine,hours_per_day\nF,M,10"),
    )
    import_all(page, "Import 3 files")
    go(page, "Service plan")
    section(page, "Find an interval")
    expect(text(page)).to_contain_text("Service every 274 h")  # 9 / (0.02 + 1.2816 × 0.01)
    section(page, "Changes to accept")
    press(page, "Accept")
    expect(text(page)).to_contain_text("is now due every")
    section(page, "Calendar")
    first, second = icalendar.Calendar.from_ical(fetch(page, "Calendar (iCalendar)")).events[:2]
    assert (first["summary"], (second.start - first.start).days) == ("M (F): Adjust", 27)
    press(page, "Mark it done")
    expect(text(page)).to_contain_text("Nothing is due")


def test_models_are_compared_from_the_template(server, page, write):
    visit(page, f"{server}/compare_models?workspace=own")
    book = openpyxl.load_workbook(io.BytesIO(fetch(page, "Template workbook")))
    for model, labour in (("Old", 3), ("New", 1)):
        book["Operations"].append([model, 50, "Grease", "lubrication", 100, "hours", labour, 1])
        book["Fluids and tools"].append([model, 4])
    book.save(path := write(b"", ".xlsx"))
    go(page, "Upload")
    drop(page, path)
    import_all(page)
    go(page, "Compare models")
    expect(text(page)).to_contain_text("It takes 50% less servicing labour")


@pytest.mark.parametrize(
    ("name", "corrections", "records"),  # the distinct rows that name a machine, counted with pandas
    [
        ("lanl_failures.csv", {}, 23_588),
        ("mta_elevator_outages.csv", {"End": "first_missed", "are breakdowns": NO_KINDS}, 4359),
        ("uwa_excavators.csv", {"Component": "MajorSystem", "are breakdowns": NO_KINDS}, 5448),
        ("ttc_streetcar_2014.xlsx", {}, 10_176),
    ],
)
def test_real_logs_load_with_only_the_mapping_corrected(server, page, workspace, name, corrections, records):
    visit(page, f"{server}/upload")
    drop(page, real(name))
    if corrections:
        unfold(page, "More columns and settings")
    for label, header in corrections.items():
        pick(page, label, header)
    if name.startswith("mta"):  # its times are in UTC
        pick(page, "Time zone", "America/New_York")
    press(page, "Import")
    expect(text(page)).to_contain_text(f"Imported {name}")
    assert find_records(workspace, Search(), 1)[1] == records
    go(page, "Readiness")
    expect(text(page)).to_contain_text("Failures")


def test_ten_readers_while_two_processes_import(fleet, server, new_page, write, workspace):
    fleet.import_file(WORKED_LOG)
    pages = [new_page() for _ in range(10)]
    for page in pages:
        visit(page, f"{server}/records?view=Find+and+correct")
    files = [
        write(
            HEADER + "".join(f"F{k},M{n},A,failure,2024-06-02 08:00,2024-06-02 09:00\n" for n in range(200))
        )
        for k in range(12)
    ]
    with (
        subprocess.Popen(command("import", *files[:6]), stdout=subprocess.DEVNULL) as first,
        subprocess.Popen(command("import", *files[6:]), stdout=subprocess.DEVNULL) as second,
    ):
        # Each search reads the file, and after each import the whole workspace too, so it may queue long.
        for word, found in {"East": "6 records.", "West": "2 records.", "Pump": "1 record."}.items():
            for page in pages:
                page.get_by_role("textbox", name="Search").fill(word)
                page.keyboard.press("Enter")
            for page in pages:
                expect(text(page)).to_contain_text(found, timeout=1000 * LOCK_WAIT_SECONDS)
    assert (first.returncode, second.returncode) == (0, 0)
    assert find_records(workspace, Search(), 1)[1] == 8 + 2400
    visit(pages[0], server)
    expect(text(pages[0])).to_contain_text("among 2,403 machines")
    assert run("availability").returncode == 0
