from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest
from support import HEADER, JUNE, WORKED_LOG, doubts, real

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.store.entries import settings


def only(fleet, **scope):
    (row,) = fleet.availability(**scope).itertuples()
    return row


def test_worked_log_gives_the_worked_values(fleet):
    fleet.import_file(WORKED_LOG)
    found = fleet.availability(**JUNE)
    assert list(zip(found.farm, found.machine, strict=True)) == [
        ("East", "P1"),
        ("East", "P2"),
        ("West", "P1"),
    ]
    assert list(found.availability) == pytest.approx([0.953212, 1, 0.929167], abs=1e-6)
    assert list(found.planned_hours) == [4, 4, 0]
    assert found.mtbf_hours[0] == 227.5 and np.isnan(found.mtbf_hours[1])
    assert (found.availability_low < found.availability).all() and (
        found.availability <= found.availability_high
    ).all()
    flags = fleet.flags(**JUNE)
    assert list(flags.component) == ["Pump", "Gearbox", "Valve"]
    assert list(flags.mean_repair_hours) == [48, 15, 4.75]
    assert list(flags.allowed_hours) == pytest.approx([6.827, 3.482, 3.482], abs=1e-3)
    assert len(fleet.flags(include_all=True, **JUNE)) == 4


def test_overlapping_stops_count_once(fleet, load):
    load(
        HEADER
        + "F,M,A,failure,2024-06-03 08:00,2024-06-03 15:00\nF,M,B,failure,2024-06-03 09:00,2024-06-03 16:00"
    )
    assert (only(fleet).down_hours, only(fleet).up_hours) == (8, 16)


def test_a_stop_across_months_is_shared(fleet, load):
    load(HEADER + "F,M,A,failure,2024-03-31 20:00,2024-04-01 04:00")
    march, april = (
        only(fleet, first_day="2024-03-01", last_day="2024-03-31"),
        only(fleet, first_day="2024-04-01", last_day="2024-04-30"),
    )
    assert (march.down_hours, march.failures, april.down_hours, april.failures) == (4, 1, 4, 0)


def test_mtbf_uses_the_whole_period(fleet, load):
    load("machine,start,downtime_hours\nM,2023-01-05 08:00,6\nM,2023-01-20 08:00,6")
    year = only(fleet, first_day="2023-01-01", last_day="2023-12-31")
    assert (year.mtbf_hours, year.mttr_hours) == (4374, 6)


def test_a_forgotten_repair_is_of_unknown_length(fleet, load, workspace):
    load("machine,start,downtime_hours\nM,2024-06-01 08:00,48\nM,2024-06-10 08:00,\nM,2024-06-20 08:00,96")
    row = only(fleet, **JUNE)
    assert (row.failures, row.mttr_hours, row.at_most) == (3, 72, True)
    assert doubts(workspace) == [("Never closed", 1)]


def test_planned_work_does_not_close_an_open_repair(fleet, load):
    load(HEADER + "F,M,A,failure,2024-06-01 00:00,\nF,M,B,planned,2024-06-05 08:00,2024-06-05 09:00")
    assert only(fleet, **JUNE).availability == 0
    farm = fleet.availability("farm", **JUNE).iloc[0]
    assert farm.geometric == 0 and "M never ran" in farm.note


def test_a_meter_advance_closes_an_open_repair(fleet, load):
    load(
        "machine,kind,start,downtime_hours,meter\nM,failure,2024-06-01 "
        "00:00,1,90\nM,failure,2024-06-02 00:00,,100\nM,planned,2024-06-05 08:00,1,150"
    )
    assert only(fleet, **JUNE).down_hours == 1


def test_mostly_unknown_lengths_withhold_availability(fleet, load):
    load("machine,start,downtime_hours\nM,2024-06-01 08:00,0\nM,2024-06-10 08:00,0\nM,2024-06-20 08:00,5")
    assert np.isnan(only(fleet).availability) and "Withheld" in only(fleet).note


def test_a_log_without_ends_has_counts_and_no_open_repairs(fleet, load):
    load("machine,start\nM,2024-06-01\nM,2024-06-10")
    row = only(fleet)
    assert row.failures == 2 and np.isnan(row.availability) and "no ends or durations" in row.note
    load(HEADER + "Other,X,A,failure,2024-06-01 00:00,2024-06-01 05:00")
    assert np.isnan(only(fleet, farm="My farm").availability)


@pytest.mark.parametrize(
    ("stop", "down", "failures"),
    [
        ("2024-06-07 15:00,2024-06-10 10:00,", 4, 1),  # 2 h on Friday and 2 h on Monday
        ("2024-06-08 10:00,2024-06-08 12:00,", 0, 1),  # a Saturday
        ("2024-06-05,,3", 3, 1),  # a bare date starts at 08:00
        ("2024-06-05,2024-06-07,", 18, 1),
    ],
)
def test_working_hours(fleet, load, workspace, stop, down, failures):
    load(f"machine,start,end,downtime_hours\nM,{stop}")
    settings.set_working_hours(workspace, dict.fromkeys(range(5), (time(8), time(17))))
    row = only(fleet, first_day="2024-06-03", last_day="2024-06-14")
    assert (row.down_hours, row.required_hours, row.failures) == (down, 90, failures)


def test_timestamps_win_and_the_disagreement_is_reported(fleet, load, workspace):
    load("machine,start,end,downtime_hours\nA,2024-06-03 08:00,2024-06-03 10:00,5\nB,2024-06-03,2024-06-03,5")
    assert list(fleet.availability().down_hours) == [2, 5]
    assert doubts(workspace) == [("End and duration disagree", 1)]


def test_a_farm_counts_only_in_the_years_and_seasons_of_its_records(fleet, load):
    load(
        "farm,machine,start,downtime_hours\nA,M,2022-12-01 00:00,1\nA,M,2023-06-10 "
        "00:00,1\nB,M,2024-06-10 00:00,1"
    )
    assert list(fleet.availability().required_hours / 24) == [31 + 365, 162]
    for year in (2023, 2024):
        fleet.add_season(str(year), f"{year}-06-01", f"{year}-06-30")
    fleet.add_season("2024", "2024-06-01", "2024-06-20", farm="b")
    assert list(fleet.availability().required_hours / 24) == [30, 20]
    farms = fleet.availability("farm", season="2024").set_index("farm")
    assert farms["rank"]["B"] == 1 and np.isnan(farms.arithmetic["A"]) and "No data" in farms.note["A"]


def test_the_register_adds_machines_and_cuts_their_time(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("farm,machine,in_service,retired\neast,P3,2024-06-21,\nWest,p1,,2024-06-29\nWest,Old,,2020-01-01")
    found = fleet.availability(**JUNE).set_index(["farm", "machine"])
    assert (found.up_hours["East", "P3"], found.availability["East", "P3"]) == (240, 1)
    assert (found.required_hours["West", "P1"], found.down_hours["West", "P1"]) == (29 * 24, 27)
    assert len(found) == 4


def test_required_time_never_runs_past_now(fleet, load):
    start = date.today() - timedelta(days=2)
    load(f"machine,start,downtime_hours\nM,{start} 00:00,1")
    row = only(fleet, first_day=start, last_day=start + timedelta(days=400))
    assert row.required_hours == pytest.approx(
        (datetime.now() - datetime.combine(start, time())).total_seconds() / 3600, abs=0.2
    )


def test_an_own_limit_is_judged_on_whole_repairs(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("component,allowed_hours\npump,72\nValve,5")
    flags = fleet.flags(**JUNE).set_index("component")
    assert list(flags.index) == ["Pump", "Gearbox"]
    assert (flags.mean_repair_hours["Pump"], flags.excess_hours["Pump"]) == (96, 24)


def test_waiting_and_the_life_that_slow_work_would_need(fleet, load):
    load(
        "machine,component,start,end,work_start,hands_on_hours\n"
        "M,A,2024-06-03 00:00,2024-06-04 06:00,2024-06-04 04:00,\nM,B,2024-06-10 00:00,2024-06-11 06:00,,20"
    )
    flags = fleet.flags(**JUNE).set_index("component")
    assert flags.waiting_hours.to_dict() == pytest.approx({"A": 28, "B": 10})
    assert flags.needed_life_hours["B"] == pytest.approx(20 * 2 * 0.98 / 0.02) and np.isnan(
        flags.needed_life_hours["A"]
    )


@pytest.mark.parametrize(
    ("scope", "words"),
    [
        ({"farm": "North"}, "East and West"),
        ({"season": "2024"}, "no season"),
        ({"first_day": "2024-07-01", "last_day": "2024-06-01"}, "before it starts"),
    ],
)
def test_a_wrong_selection_is_refused(fleet, scope, words):
    fleet.import_file(WORKED_LOG)
    with pytest.raises(FleetError, match=words):
        fleet.availability(**scope)


def test_lanl_2004_matches_a_count_by_the_minute(fleet):
    columns = {"farm": "System", "machine": "nodenumz", "start": "Prob Started", "end": "Prob Fixed"}
    assert fleet.import_file(real("lanl_failures.csv"), columns=columns)[0].rejected == 126
    farms = fleet.availability("farm", first_day="2004-01-01", last_day="2004-12-31").set_index("farm")
    expected = {
        "2": (49, 530.8167, 0.9987667, 0.9987654),
        "14": (58, 11979.35, 0.9764867, 0.9708454),
        "18": (964, 2310.1667, 0.9997272, 0.9997265),
    }
    for farm, figures in expected.items():
        assert list(farms.loc[farm, ["machines", "down_hours", "arithmetic", "geometric"]]) == pytest.approx(
            figures, rel=1e-7
        )
    assert farms.machines.sum() == 3576 and np.isnan(farms.arithmetic["16"])


def test_the_interval_by_hand(fleet, load):
    """Repairs of 1, 2, 3 and 10 hours have c² = 1.0417. Raised for skew, that is 1.8555, and averaged with
    one exponential repair 1.6416. So v = 0.6604, and the 16 hours times exp(v/2 ± 1.6449·√v) run from 5.848
    to 84.73.
    """
    rows = (f"P1,2024-06-{day} 08:00,{hours}\n" for day, hours in ((10, 1), (14, 2), (18, 3), (22, 10)))
    load("machine,start,downtime_hours\n" + "".join(rows))
    (found,) = fleet.availability(first_day="2024-06-01", last_day="2024-06-30").itertuples()
    assert found.availability_low == pytest.approx(704 / (704 + 84.73), abs=1e-5)
    assert found.availability_high == pytest.approx(704 / (704 + 5.848), abs=1e-5)


def test_a_machine_that_never_stopped_may_have_missed_three_usual_repairs(fleet, load):
    """No failure is seen one time in twenty where -ln 0.05 = 2.996 are due. A repair takes 4 hours here."""
    load("machine,start,downtime_hours\nP1,2024-06-10 08:00,2\nP1,2024-06-20 08:00,6")
    load("machine,model\nP2,A")
    found = fleet.availability(**JUNE).set_index("machine").loc["P2"]
    assert found.availability_low == pytest.approx(720 / (720 + 2.996 * 4), abs=1e-5)
    assert found.availability_high == 1


def test_the_fleets_mean_repair_leaves_out_repairs_of_unknown_length(load, workspace):
    rows = "P1,2024-06-03 08:00,\nP1,2024-06-10 08:00,2024-06-10 10:00\nP1,2024-06-20 08:00,2024-06-20 14:00"
    load(f"machine,start,end\n{rows}")
    found = open_study(workspace).totals
    assert (found.failures, found.unknown_length, found.mttr_hours) == (3, 1, (2 + 6) / 2)


def test_the_widest_of_many_gaps_must_be_wider_to_count(load, workspace):
    """Two standard errors pass 1.645, the limit for one comparison, and not 2.576, the limit for ten."""
    load("machine,start,downtime_hours\nP1,2024-06-10 08:00,2")
    better = replace(open_study(workspace).totals, variance=0.125)
    worse = replace(better, down_hours=better.down_hours * np.e)
    assert worse.differs_from(better) and not worse.differs_from(better, comparisons=10)
