"""A sheet that grows, is corrected and is sorted anew each week leaves each job stored exactly once."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest

from fleetready import FleetError
from fleetready.importing.entry import add_records, amend_record
from fleetready.store.records import Search, find_records

HOUR = timedelta(hours=1)


@dataclass
class Job:
    number: int
    machine: str
    component: str
    start: datetime
    hours: int | None
    cost: int | None = None


def grow(rng, jobs, monday):
    for hour in sorted(rng.sample(range(7 * 24), rng.randint(3, 6))):
        machine, component = f"M{rng.randint(1, 4)}", rng.choice(["Pump", "Belt", "Tyre"])
        jobs.append(
            Job(len(jobs) + 1, machine, component, monday + hour * HOUR, rng.choice([None, 2, 3, 30]))
        )


def correct(rng, jobs, farms):
    """Mend a few of the jobs that were uploaded before, as a sheet's keeper would."""
    for job in jobs:
        job.hours = job.hours or rng.choice([None, 4])
    for job in rng.sample(jobs, min(len(jobs) // 3, 3)):
        match rng.choice(["cost", "length", "hour", "day", "component", "machine"]):
            case "cost":
                job.cost = rng.randint(1, 500)
            case "length":
                job.hours = rng.randint(1, 9)
            case "hour":
                job.start += HOUR
            case "day":
                job.start += 24 * HOUR
            case "component":
                job.component = "Hose"
            case "machine":
                job.machine = rng.choice([name for name in farms if farms[name] == farms[job.machine]])


def sheet(rng, jobs, farms, ids, is_timed):
    lines = []
    for place, job in enumerate(rng.sample(jobs, len(jobs)), start=1):
        number = {"none": "", "job": job.number, "row": place, "project": 700 + job.number // 8}[ids]
        start = job.start if is_timed else job.start.date()
        cells = (number, farms[job.machine], job.machine, job.component, start, job.hours, job.cost)
        lines.append(",".join(str(cell or "") for cell in (*cells, f"job {job.number}")))
    return "Job no,farm,machine,component,start,downtime_hours,cost,Fitter's log\n" + "\n".join(lines)


@pytest.mark.parametrize("is_timed", [True, False])
@pytest.mark.parametrize("ids", ["none", "job", "row", "project"])
def test_each_job_is_found_exactly_once(load, workspace, ids, is_timed):
    rng, jobs = random.Random(f"{ids} {is_timed} 0"), []
    farms = {"M1": "North", "M2": "North", "M3": "South", "M4": "South"}
    for week in range(6):
        if week == 3:
            farms["M1"] = "South"
        else:
            correct(rng, jobs, farms)
        grow(rng, jobs, datetime(2024, 5, 6) + timedelta(weeks=week))
        text = sheet(rng, jobs, farms, ids, is_timed)
        try:
            report = load(text)
        except FleetError as question:
            assert "--similar" in str(question)
            report = load(text, similar="same")
        stored = find_records(workspace, Search(), 1000)[0]
        assert report.kept == len(stored) == len(jobs)
        assert Counter(
            zip(stored.farm, stored.machine, stored.component, stored.start.dt.date, strict=True)
        ) == Counter((farms[job.machine], job.machine, job.component, job.start.date()) for job in jobs)
        assert stored.downtime_hours.sum() == sum(job.hours or 0 for job in jobs)
        assert stored.cost.sum() == sum(job.cost or 0 for job in jobs)


@pytest.mark.parametrize("is_timed", [True, False])
def test_sheets_of_separate_months_whose_numbers_start_again_are_all_kept(load, workspace, is_timed):
    rng, farms, total = random.Random(is_timed), dict.fromkeys(("M1", "M2", "M3", "M4"), "North"), 0
    for month in range(1, 5):
        jobs = []
        for week in range(3):
            grow(rng, jobs, datetime(2024, month, 1) + timedelta(weeks=week))
        total += len(jobs)
        assert load(sheet(rng, jobs, farms, "job", is_timed)).added == len(jobs)
    assert find_records(workspace, Search(), 1)[1] == total


HEADER = "farm,machine,component,start,end\n"
ROW = "Pump,2024-06-01 08:00,2024-06-01 10:00"


@pytest.mark.parametrize(
    ("stored", "later"),
    [
        (f"North,Reel,{ROW}", f"South,Reel,{ROW}"),
        (f"North,7,{ROW}", f"North,007,{ROW}"),
        (f"North,Reel,{ROW}", "North,Reel,Pump,2024-06-01,2024-06-01"),
    ],
)
def test_a_lone_lookalike_is_asked_about(load, stored, later):
    load(HEADER + stored)
    with pytest.raises(FleetError, match="--similar"):
        load(HEADER + later)


def test_a_power_cut_on_two_farms_is_no_moved_machine(load):
    for farm in ("North", "South"):
        assert load(f"{HEADER}{farm},Pivot 1,{ROW}\n{farm},Pivot 2,{ROW}").added == 2


def test_a_breakdown_reported_by_hand_and_then_in_the_sheet_is_asked_about(load, workspace):
    reported = {"farm": "North", "machine": "Reel", "start": datetime(2024, 6, 1, 8, 7), "still_down": True}
    add_records(workspace, [reported], "reported")
    with pytest.raises(FleetError, match="--similar"):
        load(f"{HEADER}North,Reel,{ROW}")
    assert load(f"{HEADER}North,Reel,{ROW}", similar="same").updated == 1


def test_a_correction_by_hand_outlasts_a_change_of_another_cell(load, workspace):
    load(f"{HEADER}North,Reel,{ROW}")
    amend_record(workspace, 1, {"start": datetime(2024, 6, 1, 9)}, "corrected")
    for updated in (1, 0):
        assert load(f"{HEADER.strip()},cost\nNorth,Reel,{ROW},50").updated == updated
    found = find_records(workspace, Search(), 9)[0]
    assert (list(found.start.dt.hour), list(found.cost)) == ([9], [50])
