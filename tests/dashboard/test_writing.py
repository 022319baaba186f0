"""What is pressed on a page is what is recorded. The grids are tried in a browser, in `test_editing.py`."""

import re
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
from support import WORKED_LOG
from tabs import Tab

from fleetready.store.changes import list_changes
from fleetready.store.file.backups import back_up

YES = "Yes, that is meant"
STALE = "this page was out of date"


def ago(hours):
    return (datetime.now() - timedelta(hours=hours)).replace(second=0, microsecond=0)


def history(workspace):
    return [change["description"] for change in list_changes(workspace) if not change["undone_at"]]


@pytest.fixture
def pivots(load):
    rows = (f"Pivot {number},Gearbox,{ago(300 + number)},2" for number in (1, 2, 3))
    load("\n".join(["machine,component,start,downtime_hours", *rows]))


def report(tab, machine, start=None, **more):
    tab.go("records").fill("Machine", machine)
    for label, value in ({"Stopped": start} if start else {}).items() | more.items():
        tab.fill(label, value)
    return tab


def test_each_visit_marked_done_is_the_one_that_was_shown(pivots, load, fleet):
    load("task,interval_days\nOil,100")
    tab, shown = Tab("service_plan"), []
    for _ in range(3):
        box = tab.control("Visit")
        shown.append(box.options[box.index].partition(",")[0])
        tab.press("Mark it done", twice=True)
        assert list(fleet.records().query("kind == 'planned'").machine) == shown
    assert sorted(shown) == ["Pivot 1", "Pivot 2", "Pivot 3"]
    assert "already in the log" in tab.press("Mark it done").text


def test_closing_a_second_breakdown_leaves_the_first_open(pivots, fleet, workspace):
    tab = report(Tab(), "Pivot 3", ago(114)).press("Report it")
    report(tab, "Pivot 3", **{"Component, if known": "Gearbox"}).press("Report it")
    assert "It is still down" in tab.press("Running again now", 1).text
    assert history(workspace)[0] == "Closed the gearbox repair on Pivot 3"
    now = fleet.status().set_index("machine").loc["Pivot 3"]
    assert (now.state, now.down_hours) == ("down", pytest.approx(114, abs=0.1))
    assert fleet.availability().down_hours.sum() == pytest.approx(114 + 6, abs=0.1)


def test_a_report_is_applied_once_and_can_be_undone_at_once(pivots, fleet):
    tab = report(Tab(), "Pivot 1").press("Report it", twice=True)
    assert len(fleet.records()) == 4 and "Reported: Pivot 1 is down" in tab.text
    assert "Undone: Reported a breakdown: Pivot 1" in tab.press("Undo this", twice=True).text
    assert len(fleet.records()) == 3


def test_a_breakdown_that_is_reported_already_is_asked_about(pivots, fleet):
    tab = report(Tab(), "Pivot 1", ago(0.5)).press("Report it")
    assert "already reported as down" in report(tab, "Pivot 1").press("Report it").text
    assert len(fleet.records()) == 4


def test_two_breakdowns_of_one_day_are_two_and_a_deleted_one_can_be_reported_again(pivots, fleet):
    tab, yesterday = Tab(), date.today() - timedelta(days=1)
    report(tab, "Pivot 1", yesterday, **{"What happened": "belt"}).press("Report it")
    report(tab, "Pivot 1", yesterday, **{"What happened": "hose"}).press("Report it").press(YES)
    assert list(fleet.records().note.dropna()) == ["belt", "hose"]
    tab.go("records", view="Find and correct").tick_record(0).press("Delete 1 record")
    assert "Deleted the record of Pivot 1" in tab.text
    report(tab, "Pivot 1", yesterday, **{"What happened": "hose"}).press("Report it").press(YES)
    assert list(fleet.records().note.dropna()) == ["belt", "hose"]


def test_a_repair_open_for_ten_days_has_240_hours_on_every_page(pivots, load, fleet):
    load(f"machine,component,start,end\nPivot 2,Motor,{ago(240)},")
    for frame in (fleet.status(), fleet.flags().query("component == 'Motor'")):
        assert frame.down_hours.max() == pytest.approx(240, abs=0.1)
    tab = Tab()
    assert "10 days so far" in tab.text and "246 h" in tab.text and "below the target" in tab.text
    assert "240 h" in tab.go("records").text
    assert "240 h" in tab.go("repair_times", machine="Pivot 2", component="Motor").text


def test_a_breakdown_before_the_last_repair_is_asked_about_and_then_shown_as_said(pivots, fleet):
    tab = report(Tab(), "Pivot 1", ago(400)).press("Report it")
    assert "ran again after a repair" in tab.text and len(fleet.records()) == 3
    assert "Pivot 1 is down" in tab.press(YES).text
    assert "2 of 3 ready. 1 is down." in tab.go("readiness").text
    report(tab, "Pivot 2", ago(400)).fill("Running again", ago(395), nth=-1).press("Report it")
    assert "is down." not in tab.text and list(fleet.status().state) == ["down", "ready", "ready"]


def test_a_stale_page_says_so_writes_nothing_and_keeps_what_was_typed(pivots, fleet):
    report(Tab(), "Pivot 3", ago(9)).press("Report it")
    closing, typing = Tab(), report(Tab(), "Pivot 1", **{"What happened": "bang"})
    Tab("records").fill("Running again", ago(4)).press("Close the repair")
    assert STALE in closing.press("Running again now").text
    assert STALE in typing.press("Report it").text
    assert list(fleet.records().down_hours) == pytest.approx([2, 2, 2, 5], abs=0.02)
    typing.press("Report it")
    assert list(fleet.records().note.dropna()) == ["bang"]


def test_a_correction_outlasts_a_change_elsewhere_and_the_history_names_it(pivots, fleet, workspace):
    tab = Tab("records", view="Find and correct").tick_record(0).fill("Cost", "12,50")
    report(Tab(), "Pivot 3").press("Report it")
    assert STALE in tab.press("Save the correction").text
    tab.press("Save the correction")
    assert fleet.records().dropna(subset="cost")[["machine", "cost"]].to_numpy().tolist() == [
        ["Pivot 1", 12.5]
    ]
    assert history(workspace)[0].startswith("Corrected the cost in the record of Gearbox on Pivot 1")


@pytest.mark.parametrize("typed", ["1,250", "ten", "-3"])
def test_a_number_that_cannot_be_read_saves_nothing(pivots, workspace, typed):
    tab = Tab("settings", view="Money").fill("What an hour of downtime costs", typed).press("Save")
    assert "Nothing was saved" in tab.text and len(history(workspace)) == 1


def test_hours_past_midnight_and_overlapping_seasons_are_asked_about(pivots, workspace):
    tab = Tab("settings", view="Working hours").fill("Mon", True)
    tab.fill("Mon from", time(6)).fill("Mon to", time(5)).press("Save the hours").press("Save the hours")
    assert "which is 23 h. Is that meant?" in tab.text and len(history(workspace)) == 1
    tab.press(YES)
    assert history(workspace)[0] == "Set the working hours of all farms: Mon 06:00–05:00"
    tab.go("settings", view="Seasons")
    for name, first, last in (("A", 4, 8), ("B", 7, 10)):
        tab.fill("Name", name).fill("First day", date(2024, first, 1)).fill("Last day", date(2024, last, 1))
        tab.press("Save the season")
    assert "This overlaps the season A" in tab.text and len(history(workspace)) == 3
    tab.press(YES)
    assert history(workspace)[0] == "Set the season B: 1 Jul 2024 to 1 Oct 2024"


def test_the_dates_of_all_records_give_its_figures(load):
    load(
        "farm,machine,start,downtime_hours\nEast,A,2022-03-01 08:00,90\nEast,A,2024-10-01 08:00,90\n"
        "West,B,2023-05-01 08:00,500"
    )
    tab = Tab("farms")
    first, last = re.search(r"log: (.*?) to (.*?)\.", tab.text).groups()
    assert (first, last) == ("1 Mar 2022", "5 Oct 2024")
    whole = tab.app.dataframe[0].value
    tab.go("farms", period="dates", **{"from": "2022-03-01", "to": "2024-10-05"})
    assert tab.app.dataframe[0].value.equals(whole)
    tab.go("farms", period="dates", **{"from": "2022-02-01", "to": "2024-10-05"})
    assert "no record from East and West" in tab.text


def test_a_backup_is_restored_on_the_page_and_that_can_be_taken_back(fleet, workspace, load, tmp_path):
    fleet.import_file(WORKED_LOG)
    back_up(workspace, backup := tmp_path / "copy.backup")
    before = len(fleet.records())
    load("machine,start\nNew,2024-07-01")
    tab = Tab("settings", view="Backup")
    for content, said, records in (
        (b"rubbish", "x.backup is damaged", 1),
        (backup.read_bytes(), "now as it was", 0),
    ):
        tab.app.file_uploader[0].set_value(("x.backup", content, "application/octet-stream"))
        tab.run().press("Restore it").press(YES)
        assert said in tab.text and len(fleet.records()) == before + records
    tab.press(next(each.label for each in tab.app.button if "Go back" in each.label)).press(YES)
    assert len(fleet.records()) == before + 1


def test_percentages_are_answered_in_percent_and_a_met_target_is_no_must(load):
    assert "give 1 to 99.9999" in Tab("overhauls").fill("Required utilisation (%)", "120").text
    load(
        "model,component,mean_life_hours,mean_repair_hours\nM,A,100,1.5\nM,B,1000,0.1",
        kind="model-components",
    )
    tab = Tab("compare_models", view="Design check")
    assert "That meets 98%" in tab.text and "must" not in tab.text
    assert "must be repaired faster" in tab.fill("Target availability (%)", "99,5").text


def test_a_visit_that_was_marked_elsewhere_does_not_pass_to_the_next_machine(pivots, load, fleet):
    load("task,interval_days\nOil,100")
    late = Tab("service_plan").fill("Hours stopped", "3")
    Tab("service_plan").press("Mark it done")
    assert STALE in late.press("Mark it done").text
    assert "no longer waiting" in late.press("Mark it done").text
    assert list(fleet.records().query("kind == 'planned'").machine) == ["Pivot 1"]


def test_a_meter_that_cannot_be_or_that_ends_a_repair_is_asked_about(load, fleet):
    load(f"machine,start,end,meter\nT1,{ago(90)},{ago(80)},\nT2,{ago(48)},,650")
    tab = Tab("machines", machine="T2")
    for typed, said in (("6550", "hardly show 6,550"), ("65", "hardly show 65"), ("655", "ran again")):
        assert said in tab.fill("Meter", typed).press("Save the reading").text
    assert len(fleet.records()) == 2
    assert "Read the meter of T2: 650." in tab.fill("Meter", "650").press("Save the reading").text
    assert "With no time" in tab.fill("Running again", date.today()).press("Close the repair").text
    assert list(fleet.status().state) == ["ready", "down"]


@pytest.mark.parametrize(("is_ticked", "hours"), [(True, 6 + 114), (False, 6)])
def test_a_report_asks_whether_the_files_open_repair_goes_on(pivots, load, fleet, is_ticked, hours):
    load(f"machine,component,start,end\nPivot 2,Motor,{ago(114)},")
    tab = report(Tab(), "Pivot 2")
    tab.fill(tab.app.checkbox[0].label, is_ticked).press("Report it")
    assert fleet.availability().down_hours.sum() == pytest.approx(hours, abs=0.1)
    tab.press("Undo this")
    assert fleet.availability().down_hours.sum() == pytest.approx(6 + 114, abs=0.1)


def test_a_delivery_is_recorded_once_and_readiness_stops_asking_for_the_order(fleet, load):
    days = pd.date_range(end=date.today() - timedelta(days=1), periods=40, freq="5D")
    load("machine,component,start,downtime_hours\n" + "".join(f"M1,Belt,{day:%F} 08:00,1\n" for day in days))
    load("component,on_hand,lead_days\nBelt,1,8")
    assert "Order now" in Tab().text
    tab, stale = Tab("spares"), Tab("spares")
    for each in (tab, stale):
        each.fill("What happened", "received").fill("Component", "Belt").fill("How many", "20")
    tab.press("Record it", twice=True)
    stale.press("Record it")
    assert fleet.stock().on_hand[0] == 21 and "Order now" not in Tab().text


def test_a_season_of_no_hours_is_refused_and_not_replaced():
    assert (
        "above zero; it is 0" in Tab("service_plan", view="Find an interval").fill("Hours a season", "0").text
    )
