from datetime import date, datetime, time

import icalendar
import pytest
from support import said

from fleetready import FleetError
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.api.cache import open_study
from fleetready.api.calendars import plan_calendar
from fleetready.importing.entry import add_records
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.planning.service.visits import done_records, service_plan
from fleetready.reporting.tables.cells import plain_rows
from fleetready.store.entries import settings

NOW = datetime(2024, 1, 1, 9)


@pytest.fixture
def visits(workspace, load):
    load("farm,machine,model,hours_per_day\nF,M,X,10")

    def planned(now=NOW):
        found = service_plan(open_study(workspace, now=now)).visits
        return [(str(row.date.date()), row.tasks) for row in found.itertuples()]

    return planned


def test_a_yearly_task_done_early_is_next_due_a_year_after_it_was_done(load, workspace, visits):
    load("task,interval_days,last_done\nInspect,365,2022-10-01")
    now = datetime(2023, 9, 29, 18)
    assert visits(now)[0] == ("2023-10-01", "Inspect")
    add_records(
        workspace,
        done_records(service_plan(open_study(workspace, now=now)), 0, date(2023, 9, 29), None, None),
        "done",
    )
    assert visits(now) == [("2024-09-29", "Inspect")]


def test_close_intervals_share_a_visit_never_later_than_the_earliest(load, visits):
    load("task,interval_hours,last_done\nOil,1000,2024-01-01\nFilter,1100,2024-01-01\nBelt,2500,2024-01-01")
    assert visits()[:3] == [
        ("2024-04-10", "Oil; Filter"),
        ("2024-07-19", "Oil; Filter; Belt"),
        ("2024-10-27", "Oil; Filter"),
    ]


def test_hours_pass_only_on_working_days_in_season(fleet, load, workspace, visits):
    fleet.add_season("2024", "2024-06-03", "2024-09-30")
    settings.set_working_hours(workspace, dict.fromkeys(range(5), (time(8), time(18))))
    load("task,interval_hours,last_done\nOil,100,2024-01-01")
    assert [day for day, _ in visits()[:2]] == ["2024-06-14", "2024-06-28"]


def test_a_task_is_pulled_ahead_of_the_season_only_where_little_is_lost(fleet, load, visits):
    fleet.add_season("2024", "2024-05-01", "2024-09-30")
    load("task,interval_days,last_done\nYearly,365,2023-07-01\nOften,200,2023-12-31")
    assert visits()[0] == ("2024-04-30", "Yearly; Often")
    load("task,interval_days,last_done\nOften,100,2023-12-31")
    assert (
        visits()[:2] == [("2024-04-09", "Often"), ("2024-04-30", "Yearly")]
        and ("2024-07-18", "Often") in visits()
    )


def test_last_done_may_be_a_meter_reading_and_overdue_is_marked(load, workspace, visits):
    load("farm,machine,start,downtime_hours,meter\nF,M,2023-12-30 08:00,1,12400")
    load("task,interval_hours,interval_days,last_done\nOil,500,,12100\nOld,,30,2023-01-01")
    assert visits()[:2] == [("2023-01-31", "Old"), ("2024-01-19", "Oil")]
    assert list(service_plan(open_study(workspace, now=NOW)).visits.status[:2]) == ["Overdue", "Planned"]


def test_a_visit_renews_only_the_part_that_its_task_replaces(load, workspace, visits):
    load("farm,machine,component,start,downtime_hours\nF,M,A,2023-12-01 08:00,1\nF,M,B,2023-12-02 08:00,1")
    load(
        "task,interval_days,component,replaces,last_done\nSwap,30,A,yes,2023-12-01\nGrease,30,B,no,2023-12-01"
    )
    add_records(
        workspace,
        done_records(service_plan(open_study(workspace, now=NOW)), 0, date(2023, 12, 31), 2, None),
        "done",
    )
    life = LifeStudy(open_study(workspace, now=NOW))
    assert (len(life.lives("A").rows), len(life.lives("B").rows)) == (2, 1)


def test_new_data_propose_an_interval_that_changes_the_plan_once_accepted(load, workspace, visits):
    load("task,interval_hours,last_done,parameter,upper_limit\nAdjust,1000,2024-01-01,play,10")
    assert interval_changes(open_study(workspace, now=NOW)).to_measure[0] == "play"
    load("parameter,hours,A,B,C\nplay,0,1,1,1\nplay,100,2,3,4")
    (offer,) = plain_rows(interval_changes(open_study(workspace, now=NOW)))
    assert (offer["hours_in_force"], offer["new_hours"], offer["is_change"], visits()[0][0]) == (
        1000,
        270,
        True,
        "2024-04-10",
    )
    settings.accept_interval(workspace, offer, offer["new_hours"])
    assert (
        visits()[0][0] == "2024-01-28" and not interval_changes(open_study(workspace, now=NOW)).is_change[0]
    )


def test_a_task_for_no_known_machine_is_reported(load, workspace, visits):
    load("task,interval_days,model\nOil,30,Y")
    assert visits() == [] and "No machine" in said(service_plan(open_study(workspace, now=NOW)).notes)[0]


def test_the_calendar_keeps_text_as_text(load, workspace, visits):
    load('task,interval_days,last_done\n"Масло, =1+1; END:VEVENT \\ <b>",365,2023-06-01')
    study = open_study(workspace, now=NOW)
    (event,) = icalendar.Calendar.from_ical(plan_calendar(workspace, study)).events
    assert (event["summary"], event.start) == ("M (F): Масло, =1+1; END:VEVENT \\ <b>", date(2024, 6, 1))


def test_a_visit_that_moves_keeps_its_calendar_identity(load, workspace, visits):
    def events():
        study = open_study(workspace, now=NOW)
        calendar = icalendar.Calendar.from_ical(plan_calendar(workspace, study))
        return {str(event["uid"]): event.start for event in calendar.events}

    load("task,interval_days,last_done\nInspect,150,2023-12-01")
    before = events()
    load("task,interval_days,last_done\nInspect,150,2023-12-11")
    after = events()
    assert len(before) == 2 and [(after[uid] - before[uid]).days for uid in before] == [10, 10]


def test_an_empty_plan_writes_no_calendar(load, workspace, visits):
    load("task,interval_days,model\nInspect,90,Another model")
    study = open_study(workspace, now=NOW)
    with pytest.raises(FleetError, match="No visit is planned"):
        plan_calendar(workspace, study)


def test_a_calendar_cancels_the_visits_that_are_gone_and_no_others(fleet, load, workspace, tmp_path):
    def events(**options):
        fleet.plan(path := tmp_path / "plan.ics", **options)
        return {str(event["uid"]): event for event in icalendar.Calendar.from_ical(path.read_bytes()).events}

    def cancelled(found):
        return {uid for uid, event in found.items() if event["status"] == "CANCELLED"}

    load("farm,machine,start\nEast,A,2024-06-03\nWest,B,2024-06-03")
    imports = [load(f"machine,task,interval_days\n{name},Oil,80").import_id for name in "AB"]
    revision, first = workspace.revision(), events()
    of_a = {uid for uid, event in first.items() if event["location"] == "East"}
    assert (len(first), len(of_a), workspace.revision()) == (10, 5, revision)  # days 0, 80, 160, 240 and 320
    assert not cancelled(events(farm="West")) and not cancelled(events(days=30))
    fleet.undo(imports[0])
    assert not cancelled(events(farm="West"))
    second = events()
    assert cancelled(second) == cancelled(events()) == of_a and second.keys() == first.keys()
    assert all(second[uid]["sequence"] > first[uid]["sequence"] for uid in first)
    fleet.undo(imports[1])
    assert cancelled(last := events()) == set(first)
    load("task,interval_days\nOil,80")
    assert not cancelled(back := events()) and all(
        back[uid]["sequence"] > last[uid]["sequence"] for uid in first
    )
