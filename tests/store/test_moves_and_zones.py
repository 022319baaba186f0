"""Machines that move between farms, and farms with time zones."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from support import DATA, run

from fleetready import FleetError
from fleetready.analysis.availability.repair_times import machine_stops
from fleetready.api.cache import open_study
from fleetready.domain.installation.access import Access
from fleetready.domain.kinds import KINDS
from fleetready.importing.entry import add_records, save_rows
from fleetready.store.entries import moves
from fleetready.store.records import Search, delete_records, find_records

JUNE = {"first_day": "2024-06-01", "last_day": "2024-06-30"}
HEADER = "farm,machine,component,start,end,km\n"
LOG = HEADER + (
    "North,T,Belt,2024-06-02 08:00,2024-06-02 10:00,1000\n"
    "North,T,Hose,2024-06-10 20:00,2024-06-11 03:00,2000\n"
    "North,T,Belt,2024-06-20 08:00,2024-06-20 13:00,4000\n"
    "South,T,Belt,2024-06-28 08:00,2024-06-28 09:00,4500\n"
    "South,U,Belt,2024-06-03 08:00,2024-06-03 09:00,\n"
)


@pytest.fixture
def moved(fleet, load):
    load(LOG)
    fleet.move_machine("t", "south", "2024-06-11", farm="North")
    return fleet


def limited(workspace, farm):
    return replace(workspace, access=Access("Editor", farms=frozenset([farm])))


def test_each_farm_answers_for_its_own_time(moved):
    found = moved.availability(**JUNE).set_index(["farm", "machine"])[
        ["required_hours", "down_hours", "failures"]
    ]
    assert list(found.loc["North", "T"]) == [240, 2 + 4, 2]
    assert list(found.loc["South", "T"]) == [480, 3 + 5 + 1, 2]
    assert list(moved.records(farm="South").start.dt.day) == [20, 28, 3]
    assert list(moved.status().farm) == ["South", "South"]


def test_parts_keep_their_ages_across_a_move(moved):
    assert list(moved.survival("Belt", farm="South").query("unit == 'km'").age) == [500, 3000]


def test_spares_and_actions_count_a_moved_machines_whole_history(moved):
    assert moved.spares().set_index("component").failures.to_dict() == {"Belt": 4, "Hose": 1}
    assert "Belt accounts for 4 failures and 9 h" in " ".join(moved.actions().evidence).replace("\xa0", " ")


def test_undoing_a_move_says_which_records_it_leaves_behind(moved, workspace):
    assert moves.undo_move_warning(workspace, 1) is None
    assert moves.undo_move_warning(limited(workspace, "north"), 2) is None
    moved.move_machine("U", "East", "2024-06-11", farm="South")
    assert moves.undo_move_warning(workspace, 3) is None
    assert "Some records name T on South" in run("undo", "2").stderr


def test_a_bare_meter_reading_is_no_stop_on_the_timeline(load, workspace):
    load("machine,start,kind,km\nT,2024-06-01 08:00,failure,10\nT,2024-06-09 08:00,planned,900")
    load("machine,component,start,kind,km\nT,Oil,2024-06-12 08:00,planned,990")
    assert list(machine_stops(open_study(workspace).timeline, 0).start.dt.day) == [1, 12]


def test_tasks_and_the_register_follow_the_machine(moved, load):
    load("farm,machine,model\nNorth,T,Ute")
    load("task,farm,machine,interval_days,last_done\nWash,North,T,4000,2024-06-01")
    assert list(moved.availability().query("machine == 'T'").model) == ["Ute", "Ute"]
    assert list(moved.plan(days=3600).farm) == ["South"]


def test_a_move_can_be_undone_and_an_upload_adds_nothing_twice(moved, load):
    report = load(LOG.replace("North,T,Belt,2024-06-20", "South,T,Belt,2024-06-20"))
    assert (report.added, report.already_stored) == (0, 5)
    report = load(LOG)
    assert "1 row names a farm on which its machine was not" in " ".join(report.warnings)
    assert load("machine,start\nT,2024-06-29").added == 1
    moved.undo(2)
    assert list(moved.availability(**JUNE).required_hours) == [720] * 3


def test_rights_follow_the_farm_of_each_record(moved, workspace, write):
    north, south = limited(workspace, "north"), limited(workspace, "south")
    assert list(find_records(north, Search())[0].start.dt.day) == [10, 2]
    assert list(find_records(south, Search())[0].start.dt.day) == [28, 20, 3]
    assert (open_study(north).data.farms, len(open_study(north).data.log)) == (["North"], 2)
    assert (open_study(south).data.farms, len(open_study(south).data.log)) == (["South"], 3)
    later = find_records(south, Search())[0].id[1]
    with pytest.raises(FleetError, match="no longer there"):
        delete_records(north, [later])
    row = {"farm": "North", "machine": "T", "start": datetime(2024, 6, 25)}
    with pytest.raises(FleetError, match="was on a farm that you may not change") as refusal:
        add_records(north, [row], "Added")
    assert "South" not in str(refusal.value)
    with pytest.raises(FleetError, match="may not change"):
        moves.move_machine(north, ("North", "T"), "North", date(2024, 6, 29))
    with pytest.raises(FleetError, match="has moved"):
        save_rows(north, KINDS["machines"], {1: {"farm": "North", "machine": "T", "model": "X"}}, "Saved")
    delete_records(south, [later])


def test_a_namesake_is_never_merged_by_a_move(fleet, load):
    load(LOG.replace("South,U", "South,T"))
    with pytest.raises(FleetError, match="new name"):
        fleet.move_machine("T", "South", "2024-06-11", farm="North")
    with pytest.raises(FleetError, match="not in the future"):
        fleet.move_machine("T", "East", date.today() + timedelta(2), farm="North")
    done = run("move", "T", "--farm", "North", "--to", "South", "--on", "2024-06-11", "--name", "T2")
    assert done.returncode == 0, done.stderr
    assert list(fleet.availability(farm="South").failures) == [2, 1]


def test_a_repair_across_a_change_of_clocks_has_its_true_length(fleet):
    file = DATA / "vehicles" / "summer_time.csv"
    assert fleet.import_file(file)[0].rejected == 1
    assert list(fleet.records().down_hours) == [8]
    assert run("zone", "berlin").returncode == 0
    assert fleet.import_file(file)[0].rejected == 0
    assert list(fleet.records().down_hours) == [7, 0.5]
    assert fleet.availability().set_index("machine").down_hours.to_dict() == {"Spring": 7, "Autumn": 0.5}
    assert list(fleet.availability(first_day="2024-10-27", last_day="2024-10-27").required_hours) == [25, 25]


@pytest.mark.parametrize(
    "cells",
    [
        "start,downtime_hours\nM,2024-03-30 22:00,7",
        "start,end\nM,2024-03-30 22:00+01:00,2024-03-31 06:00+02:00",
    ],
)
def test_a_length_that_is_true_already_is_not_corrected_again(fleet, load, cells):
    fleet.set_time_zone("Europe/Berlin")
    load("machine," + cells)
    assert list(fleet.availability().down_hours) == list(fleet.records().down_hours) == [7]


def test_now_is_the_farms_own(fleet, load):
    fleet.set_time_zone("Pacific/Kiritimati", farm="East")  # 14 hours ahead of UTC
    fleet.set_time_zone("Pacific/Pago_Pago", farm="West")  # 11 hours behind
    utc = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    rows = [("East", 14 - 2), ("West", -11 - 3), ("West", 0)]
    report = load(
        "farm,machine,start,still_down\n"
        + "".join(f"{farm},M,{utc + timedelta(hours=hours)},yes\n" for farm, hours in rows)
    )
    assert report.rejected == 1
    assert list(fleet.status().down_hours) == pytest.approx([2, 3], abs=0.2)
    with pytest.raises(FleetError, match="Europe/Berlin"):
        fleet.set_time_zone("Mars")
