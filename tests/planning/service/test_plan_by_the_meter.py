"""Due dates from hour-meter readings and from the machine's years in service, all counted by hand."""

from datetime import datetime

import pytest

from fleetready.api.cache import open_study
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.planning.service.visits import service_plan

NOW = datetime(2024, 12, 21, 9)


def dates(workspace, machine="M"):
    visits = service_plan(open_study(workspace, now=NOW)).visits
    return [str(moment.date()) for moment in visits.date[visits.machine == machine]]


@pytest.mark.parametrize(
    ("records", "last_done", "due"),
    [
        # 300 h since the logged service: 50 h, or 10 days, too many.
        (
            ["failure,,2024-01-01,100", "planned,Swap,2024-12-01,1000", "planned,,2024-12-20,1300"],
            "",
            "12-10",
        ),
        # A new meter has run 400 h since: 150 h too many.
        (["planned,,2024-10-01,5000", "planned,,2024-12-20,400"], "5000", "11-20"),
        # The reading is later than the repair: 50 h are used, and 40 days left.
        (["failure,,2024-01-01,1000", "planned,,2024-11-20,2800"], "2750", "12-30"),
        # The repair is later than the reading: 100 h are used, and 30 days left.
        (["failure,,2024-11-01,2700", "planned,,2024-11-25,2800"], "2000", "12-25"),
        # Done 100 h after the last reading: 350 h, or 70 days, from that reading.
        (["planned,,2024-10-20,1000"], "1100", "12-29"),
        # Ten unread days at 5 h, then 100 h by the meter: 20 days are left.
        (["planned,,2024-11-11,500", "planned,,2024-12-05,600"], "2024-11-01", "12-25"),
    ],
)
def test_a_task_of_250_hours_follows_the_meter(load, workspace, records, last_done, due):
    load("machine,hours_per_day\nM,5")
    rows = (f"M,{'Belt' if 'failure' in record else 'Other'},1,{record}" for record in records)
    load("machine,component,downtime_hours,kind,remedy,start,meter\n" + "\n".join(rows))
    load(f"task,interval_hours,component,replaces,last_done\nSwap,250,Belt,yes,{last_done}")
    assert dates(workspace)[0] == f"2024-{due}"


def test_no_visit_falls_outside_the_years_in_service(load, workspace):
    load("machine,in_service,retired\nOld,2020-01-01,2025-04-30\nNew,2025-06-01,")
    load("task,interval_days,machine,last_done\nOil,90,Old,2024-12-01\nOil,90,New,")
    assert dates(workspace, "Old") == ["2025-03-01"]
    assert dates(workspace, "New") == ["2025-08-30", "2025-11-28"]


def test_an_interval_from_up_hours_is_proposed_in_running_hours(fleet, load, workspace):
    days = ("2023-03-01", "2023-06-04", "2023-09-17", "2023-12-16", "2024-04-04", "2024-07-13", "2024-10-21")
    load("machine,component,start,downtime_hours\n" + "\n".join(f"M,Belt,{day} 08:00,1" for day in days))
    load("task,interval_hours,component,replaces\nSwap,700,Belt,yes")
    up_hours = fleet.interval(component="Belt").interval_hours[0]
    assert 85 * 24 < up_hours < 100 * 24
    load("machine,hours_per_day\nM,8")
    offer = interval_changes(open_study(workspace, now=NOW)).iloc[0]
    assert offer.new_hours == up_hours / 3 // 10 * 10 and not offer.is_change
