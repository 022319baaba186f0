"""Which service tasks each machine has, when each was last done, and how far the meter has run since."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.working_time import hours_per_working_day
from fleetready.domain.arrays import Floats
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.text.names import name_key
from fleetready.domain.units.ages import UNITS, factor
from fleetready.domain.units.time import DAY, column_seconds

TASK_KEY = ["task", "model", "farm", "machine"]
_SCOPES = ("machine", "model", "farm")  # narrowest first


def tasks_in_force(data: FleetData) -> pd.DataFrame:
    """Return the service tasks with their current intervals: those the user accepted, else the manual's.

    The intervals are in the columns `hours_in_force` and `km_in_force`.
    """
    accepted = data.tables["accepted_intervals"].rename(
        columns={"interval_hours": "accepted_hours", "interval_km": "accepted_km"}
    )
    tasks = data.tables["tasks"].merge(accepted, how="left", on=TASK_KEY)
    return tasks.assign(
        hours_in_force=tasks.accepted_hours.fillna(tasks.interval_hours),
        km_in_force=tasks.accepted_km.fillna(
            np.fmin(tasks.interval_km, tasks.interval_miles * factor("miles", "km"))
        ),
        replaces=tasks.replaces.eq(True).fillna(False),
    )


def in_force(task: Mapping[str, Any], unit: str) -> float | None:
    """Return a service task's current interval in `unit`, such as hours or km, or None if it has none."""
    value: Any = task.get("hours_in_force" if unit == "hours" else "km_in_force")
    return None if pd.isna(value) else value * (1 if unit == "hours" else factor("km", unit))


def assignments(study: Study) -> tuple[pd.DataFrame, list[Finding]]:
    """Return a row for each service task of each machine not retired, sorted by machine; and any warnings.

    A task with only a distance interval is left out where the daily distance is unknown.
    Beside the machine's and the task's own columns, a row has these, NaN where unknown. Days count from 1970.

    - `run_interval`: the task's interval in the unit of the machine's meter.
    - `usage`: the meter's run on a working day.
    - `hour_days`: the working days that an interval in hours takes on a machine whose meter counts distance.
    - `done_day`: when the task was last done. `last_day`: the machine's last day in service.
    - `read_day`: the day of the machine's last meter reading.
    - `next_read_day`: the day of the first meter reading since `done_day`.
    - `run_since_read`: the run from that reading to the last.
    - `run_since_meter`: the run from the task's `last_done_meter` to the last reading.
    """
    data, tasks, notes = study.data, tasks_in_force(study.data), []
    pairs = _pairs(study, tasks)
    if study.selection.is_whole_fleet and (idle := sorted(set(tasks.task) - set(pairs.task))):
        notes.append(Finding("tasks_without_machines", tasks=idle))
    if pairs.empty:
        return pairs.assign(is_recorded=False), notes
    entering = column_seconds(pairs.in_service)
    done = np.fmax.reduce(
        [
            column_seconds(pairs.last_done),
            column_seconds(pairs.done_at),
            _last_renewals(study, pairs),
            np.where(entering > study.now, entering, np.nan),
        ]
    )
    pairs = pairs.assign(done_day=done // DAY, last_day=column_seconds(pairs.retired, np.inf) / DAY)
    unit = pairs.meter_unit.fillna("hours")
    is_driven = unit != "hours"
    distance = pairs.km_in_force * unit.map({own: factor("km", own) for own in UNITS}).astype(float)
    pairs = _with_meters(study, pairs.assign(run_interval=distance.where(is_driven, pairs.hours_in_force)))
    all_day = pd.Series(hours_per_working_day(data)[pairs["machine_index"]])
    daily_hours = pairs.hours_per_day.fillna((pairs.pace * all_day).mask(is_driven))
    daily_distance = (pairs.pace * all_day).where(is_driven)
    if guessed := pairs["machine_index"][daily_hours.isna() & pairs.hours_in_force.notna()].nunique():
        notes.append(Finding("daily_hours_unknown", machines=guessed))
    is_undated = pairs.km_in_force.notna() & daily_distance.isna()
    if undated := pairs["machine_index"][is_undated].nunique():
        notes.append(Finding("pace_unknown", machines=undated))
    pairs = pairs.assign(
        usage=daily_distance.where(is_driven, daily_hours.fillna(all_day)),
        hour_days=(pairs.hours_in_force / daily_hours.fillna(all_day)).where(is_driven),
        is_recorded=pairs.done_day.notna() | pairs.run_since_meter.notna(),
    )
    has_another = pairs[["hours_in_force", "interval_days", "interval_months"]].notna().any(axis=1)
    return pairs[has_another | ~is_undated].reset_index(drop=True), notes


def _pairs(study: Study, tasks: pd.DataFrame) -> pd.DataFrame:
    """Pair each machine with the service tasks that apply to it, and when the log last shows each done.

    A task given for one machine overrides the task of that name for its model, or for all.
    """
    machines = study.data.machines.reset_index(names="machine_index")
    machines["calendar"] = study.data.calendar_of_machine
    is_gone = (column_seconds(machines.retired) + DAY <= study.now) | study.data.has_moved_on
    machines = machines[~is_gone & study.scope.machines]
    pairs = machines.merge(tasks, how="cross", suffixes=("", "_asked"))
    applies, breadth = True, 0
    for name in _SCOPES:
        asked = pairs[f"{name}_asked"]
        applies, breadth = applies & (asked.isna() | (asked == pairs[name])), 2 * breadth + asked.isna()
    pairs = pairs.assign(breadth=breadth)[applies].sort_values(["machine_index", "breadth"], kind="stable")
    key = ["machine_index", "task"]
    pairs = pairs.drop_duplicates(key)
    return pairs.merge(
        work_done(study.data, pairs).groupby(key, as_index=False).done_at.max(), how="left", on=key
    )


def work_done(data: FleetData, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return when the log shows each service task done, for the pairs of machine and task in `pairs`.

    A task is done by planned work whose remedy names it. A remedy that has a task's former name counts for
    the renamed task.
    """
    renamings = data.tables["merges"].query("what == 'task'")
    later_name = dict(zip(renamings.spelling.map(name_key), renamings.name.map(name_key), strict=True))
    tasks = pairs[["machine_index", "task"]].assign(key=pairs.task.map(name_key).astype("str"))
    work, found = data.planned_work.assign(key=data.planned_work.remedy.map(name_key).astype("str")), []
    for _ in range(len(later_name) + 1):
        work = work[["machine_index", "key", "done_at"]].merge(tasks, how="left")
        found.append(work.dropna(subset="task"))
        work = work[work.task.isna()].assign(key=lambda rows: rows.key.map(later_name).astype("str"))
        work = work.dropna(subset="key")
    return pd.concat(found)[["machine_index", "task", "done_at"]]


def _last_renewals(study: Study, pairs: pd.DataFrame) -> Floats:
    """Return when each replacement task's part was last renewed, by a repair or by planned work.

    A repair puts in a new part too, so it restarts the task, but only if the machine has just one such part.
    """
    stops, data = study.settled.whole_stops, study.data
    is_one_of_several = data.part_facts("quantity", pairs.component) > 1
    code = pd.Index(data.components).get_indexer(pairs.component)
    code[~pairs.replaces.to_numpy(bool) | is_one_of_several] = -1
    is_renewal = (stops.failure | stops.replaced) & (stops.position == 0) & ~stops.is_open
    rows = np.flatnonzero(np.isin(stops.component, np.unique(code)) & is_renewal)
    moments = pd.Series(np.fmax(stops.start[rows], stops.end[rows]))
    latest = moments.groupby([stops.machine[rows], stops.component[rows]]).max()
    return latest.reindex(pd.MultiIndex.from_arrays([pairs["machine_index"], code])).to_numpy(float)


def _with_meters(study: Study, pairs: pd.DataFrame) -> pd.DataFrame:
    """Add meter readings to each machine's service tasks, and `pace`: what the meter gains in an up hour."""
    read = Readings.of(study.settled.whole_stops)
    readings = pd.DataFrame(
        {
            "machine_index": read.machine.astype(int),
            "day": read.moment // DAY,
            "shown": read.shown,
            "run": read.run,
            "top_pace": read.top_pace,
        }
    )
    last = (
        readings.groupby("machine_index")
        .last()
        .assign(highest=readings.groupby("machine_index").shown.max(), pace=np.nan)
    )
    if len(readings):
        ages = LifeStudy(study.over()).ages
        last["pace"] = np.where(ages.is_metered & (ages.pace > 0), ages.pace, np.nan)[last.index]
    last = last.reindex(pairs["machine_index"]).set_index(pairs.index)

    asked = pairs[["machine_index", "done_day"]].dropna().sort_values("done_day")
    following = pd.merge_asof(
        asked,
        readings.sort_values("day", kind="stable"),
        left_on="done_day",
        right_on="day",
        by="machine_index",
        direction="forward",
    ).set_index(asked.index)

    # A reading that this meter cannot have reached by now was taken on the meter before it.
    is_of_old_meter = pairs.last_done_meter > last.shown + 24 * last.top_pace * (
        study.now / DAY - last.day + 1
    )
    on_both = last.shown + (last.highest - pairs.last_done_meter).clip(lower=0)
    since_meter = (last.shown - pairs.last_done_meter).mask(is_of_old_meter, on_both)
    return pairs.assign(
        pace=last.pace,
        read_day=last.day,
        next_read_day=following.day,
        run_since_read=last.run - following.run,
        run_since_meter=since_meter.where(pairs.run_interval.notna()),
    )
