"""Laying tasks on each machine's calendar, grouped into visits that spare the season."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.history import hours_per_working_day
from fleetready.analysis.study import Study
from fleetready.analysis.windows import first_of_run
from fleetready.model import DAY, FleetData, Floats, column_seconds, is_constant, to_moments
from fleetready.planning.work_calendar import WorkCalendar, add_years, work_calendar
from fleetready.wording import count

TASK_KEY = ["task", "model", "farm", "machine"]
PLAN_DAYS = 365
SOON_DAYS = 14
# How much of its interval a task may give up: to join a visit, or to be done before the season.
_TO_JOIN, _TO_PULL, _TO_PULL_OUT_OF_SEASON = 0.2, 0.25, 0.5
_MOST_JOBS = 500_000


@dataclass(frozen=True)
class Plan:
    """`visits` has farm, machine, date, tasks, status and note; `jobs` has each task of each visit."""

    visits: pd.DataFrame
    jobs: pd.DataFrame
    notes: list[str]


def tasks_in_force(data: FleetData) -> pd.DataFrame:
    """Return the tasks with `hours_in_force`: the accepted interval, or else the manual's."""
    accepted = data.tables["accepted_intervals"].rename(columns={"interval_hours": "accepted_hours"})
    tasks = data.tables["tasks"].merge(accepted, how="left", on=TASK_KEY)
    return tasks.assign(
        hours_in_force=tasks.accepted_hours.fillna(tasks.interval_hours),
        replaces=tasks.replaces.eq(True).fillna(False),
    )


def service_plan(study: Study, days: int = PLAN_DAYS) -> Plan:
    return study.keep(("plan", days), lambda: _plan(study, days))


def done_records(
    plan: Plan, visit: int, day: date, stopped_hours: float | None, meter: float | None
) -> list[dict[str, Any]]:
    """Return the planned work to log for a visit: a record for each task, marked if it replaces the part."""
    jobs = plan.jobs[plan.jobs.visit == visit]
    hours = jobs.service_hours.sum() if stopped_hours is None else stopped_hours
    return [
        {
            "farm": job.farm,
            "machine": job.machine,
            "component": job.component if isinstance(job.component, str) else None,
        }
        | {"kind": "planned", "replaced": bool(job.replaces), "remedy": job.task}
        | {"start": day, "downtime_hours": hours or None, "meter": meter}
        for job in jobs.itertuples()
    ]


def _plan(study: Study, days: int) -> Plan:
    today = int(study.now // DAY)
    pairs, notes = _assignments(study)
    rounds = []
    if len(pairs):
        calendar = work_calendar(
            study.data, int(np.fmin(pairs.done_day.min(), np.fmin(pairs.read_day.min(), today))), today
        )
        rounds = _schedule(pairs, calendar, today, today + days, notes)
        if calendar.repeats_seasons:
            notes.append("Past the last declared season, its dates are taken to repeat each year.")
    jobs = (
        pd.concat(rounds)
        if rounds
        else pd.DataFrame({name: np.zeros(0, int) for name in ("pair", "round", "day", "due_day", "pulled")})
    )
    jobs = jobs.join(
        pairs[["index", "farm", "machine", "task", "component", "replaces", "service_hours", "is_recorded"]],
        on="pair",
    )
    jobs = jobs.sort_values(["day", "index", "round", "pair"], ignore_index=True)
    jobs["visit"] = np.cumsum(first_of_run(jobs["index"].to_numpy(), jobs["round"].to_numpy())) - 1
    grouped = jobs.assign(
        listed=jobs.task.astype(object) + "; ", unknown=(jobs["round"] == 0) & ~jobs.is_recorded.astype(bool)
    ).groupby("visit")
    visits = grouped.agg(
        farm=("farm", "first"),
        machine=("machine", "first"),
        day=("day", "first"),
        due_day=("due_day", "min"),
        pulled=("pulled", "any"),
        unknown=("unknown", "any"),
        tasks=("listed", "sum"),
    )
    visits = visits.assign(
        date=to_moments(visits.day * DAY),
        due=to_moments(visits.due_day * DAY),
        tasks=visits.tasks.astype("str").str.removesuffix("; "),
        status=np.select(
            [visits.day < today, visits.day <= today + SOON_DAYS], ["Overdue", "Due"], "Planned"
        ),
        note=np.select(
            [visits.unknown, visits.pulled], ["No record of the last time", "Pulled ahead of the season"], ""
        ),
    )
    return Plan(visits[["farm", "machine", "date", "tasks", "status", "due", "note"]], jobs, notes)


def _assignments(study: Study) -> tuple[pd.DataFrame, list[str]]:
    """Return each task of each machine in service, sorted by machine, with when it was last done."""
    data, tasks = study.data, tasks_in_force(study.data)
    machines = data.machines.reset_index()
    machines = machines[
        ~(column_seconds(machines.retired) + DAY <= study.now)
        & ((machines.farm == study.selection.farm) | (study.selection.farm is None))
    ]
    pairs = machines.merge(tasks, how="cross", suffixes=("", "_asked"))
    scopes = [pairs[f"{name}_asked"] for name in ("machine", "model", "farm")]
    applies = np.logical_and.reduce(
        [
            asked.isna() | (asked == pairs[name])
            for asked, name in zip(scopes, ("machine", "model", "farm"), strict=True)
        ]
    )
    # A task given for one machine overrides the task of that name for its model, or for all.
    pairs = pairs.assign(breadth=4 * scopes[0].isna() + 2 * scopes[1].isna() + scopes[2].isna())[applies]
    pairs = pairs.sort_values(["index", "breadth"], kind="stable").drop_duplicates(["index", "task"])
    notes = []
    if study.selection.farm is None and (idle := len(set(tasks.task) - set(pairs.task))):
        notes.append(
            f"No machine in service matches {count(idle, 'task')}: check the models and names in the "
            "register."
        )
    pairs = pairs.merge(data.tables["work_done"], how="left", on=["index", "task"])
    if pairs.empty:
        return pairs.assign(is_recorded=False), notes
    done = np.fmax(column_seconds(pairs.last_done), column_seconds(pairs.done_at))
    pairs = pairs.assign(done_day=np.fmax(done, _last_renewals(study, pairs)) // DAY).join(
        _meters(study), on="index"
    )
    by_meter = (
        pairs.done_day.isna()
        & pairs.last_done_meter.notna()
        & pairs.meter.notna()
        & pairs.hours_in_force.notna()
    )
    all_day = hours_per_working_day(data)[pairs["index"]]
    pairs["usage"] = pairs.hours_per_day.fillna(pairs.pace * all_day).fillna(pd.Series(all_day))
    if guessed := pairs["index"][
        pairs.hours_per_day.isna() & pairs.pace.isna() & pairs.hours_in_force.notna()
    ].nunique():
        notes.append(
            f"Hours a day are not known for {count(guessed, 'machine')}, so all working hours count "
            "as use. Set them in the register."
        )
    hours_left = (pairs.hours_in_force - (pairs.meter - pairs.last_done_meter).clip(lower=0)).where(by_meter)
    return pairs.assign(hours_left=hours_left, is_recorded=pairs.done_day.notna() | by_meter), notes


def _last_renewals(study: Study, pairs: pd.DataFrame) -> Floats:
    """A repair puts in a new part too, so it restarts a task that replaces the machine's only such part."""
    log, data = study.history.log, study.data
    code = pd.Index(data.components).get_indexer(pairs.component)
    code[
        ~pairs.replaces.to_numpy(bool) | (data.part_facts("quantity", pairs.component).astype(float) > 1)
    ] = -1
    rows = np.flatnonzero(
        np.isin(log.component, np.unique(code))
        & (log.failure | log.replaced)
        & (log.position == 0)
        & ~np.isinf(log.end)
    )
    latest = (
        pd.Series(np.fmax(log.start[rows], log.end[rows]))
        .groupby([log.machine[rows], log.component[rows]])
        .max()
    )
    return latest.reindex(pd.MultiIndex.from_arrays([pairs["index"], code])).to_numpy(float)


def _meters(study: Study) -> pd.DataFrame:
    """Return each metered machine's last reading, its day, and the meter's hours per up hour."""
    log = study.history.log
    rows = np.zeros(0, int) if is_constant(log.meter) else np.flatnonzero(~np.isnan(log.meter))
    meters = (
        pd.DataFrame({"meter": log.meter[rows], "read_day": log.start[rows] // DAY, "pace": np.nan})
        .groupby(log.machine[rows])
        .last()
    )
    if len(rows):
        ages = study.over().life.ages
        meters["pace"] = np.where(ages.is_metered & (ages.pace > 0), ages.pace, np.nan)[meters.index]
    return meters


def _schedule(
    pairs: pd.DataFrame, calendar: WorkCalendar, today: int, last_day: int, notes: list[str]
) -> list[pd.DataFrame]:
    """Give every machine its next visit, again and again.

    Each task is listed at least once, however far off.
    """
    farm = pairs.farm_index.to_numpy(int)
    work_days = (pairs.hours_in_force / pairs.usage).to_numpy(float).clip(1)
    interval_days = pairs.interval_days.to_numpy(float)
    firsts = np.flatnonzero(is_first := first_of_run(pairs["index"].to_numpy()))
    machine = np.cumsum(is_first) - 1

    def next_due(done: Floats) -> Floats:
        by_use = np.where(np.isnan(work_days), np.inf, calendar.after(farm, done, np.nan_to_num(work_days)))
        # "Every 365 days" means every year, leap or not.
        yearly = add_years(done, np.nan_to_num(interval_days).clip(0, 1e6) // 365)
        return np.fmin(
            by_use, np.where(interval_days % 365 == 0, yearly, done + np.floor(interval_days).clip(1))
        )

    def given_up(day: Floats, due: Floats) -> Floats:
        used = (calendar.days_worked(farm, due) - calendar.days_worked(farm, day)) / work_days
        return np.fmax(used, (due - day) / interval_days)

    due = np.where(pairs.done_day.notna(), next_due(pairs.done_day.fillna(today).to_numpy()), today)
    if pairs.hours_left.notna().any():
        by_meter = calendar.after(
            farm,
            pairs.read_day.fillna(today).to_numpy(),
            (pairs.hours_left / pairs.usage).fillna(0).to_numpy(),
        )
        due = np.where(pairs.hours_left.notna(), by_meter, due)
    due[due > calendar.first_day + calendar.worked.shape[1]] = np.inf
    rounds: list[pd.DataFrame] = []
    previous, listed = np.full(len(pairs), today - 1.0), 0
    while (is_waiting := np.isfinite(due)).any():
        if listed > _MOST_JOBS:
            notes.append(f"The plan is cut short at {listed:,} jobs. Choose one farm to see all of it.")
            break
        known = np.where(is_waiting, due, today)
        place = calendar.place(known)
        eve, season_end = calendar.season_start[farm, place] - 1.0, calendar.season_end[farm, place]
        outlasts_season = ~(given_up(eve, season_end - 1.0) >= 1)
        limit = np.where(outlasts_season, _TO_PULL_OUT_OF_SEASON, _TO_PULL)
        is_pulled = is_waiting & (eve > previous) & (given_up(eve, known) <= limit)
        day = np.minimum.reduceat(np.where(is_pulled, eve, due), firsts)[machine]
        done = np.where(np.isfinite(day), np.maximum(day, today), today)
        joins = is_waiting & ((is_pulled & (eve == day)) | (given_up(done, known) <= _TO_JOIN))
        rows = np.flatnonzero(joins)
        rounds.append(
            pd.DataFrame(
                {
                    "pair": rows,
                    "round": len(rounds),
                    "day": day[rows],
                    "due_day": due[rows],
                    "pulled": (is_pulled & (eve == day))[rows],
                }
            )
        )
        following = next_due(done)
        due = np.where(joins, np.where(following <= last_day, following, np.inf), due)
        previous, listed = np.where(joins, done, previous), listed + len(rows)
    return rounds
