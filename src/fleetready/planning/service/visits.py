"""Schedules each machine's service tasks, grouped into visits and moved ahead of the season if possible."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached_across_settings
from fleetready.domain.arrays import Floats, Ints, first_of_run
from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY, DAYS_IN_YEAR, column_seconds, to_moments
from fleetready.planning.service.assignments import assignments
from fleetready.planning.service.work_calendar import WorkCalendar, add_months, work_calendar

PLAN_DAYS = 365
SOON_DAYS = 14
# How much of its interval a task may give up: to join a visit, or to be done before the season.
_TO_JOIN, _TO_PULL, _TO_PULL_OUT_OF_SEASON = 0.2, 0.25, 0.5
_DAYS_BEFORE_A_READING = 730  # how far back a meter can put a task that is overdue
_MOST_JOBS = 500_000


VISIT_COLUMNS = Columns("farm", "machine", "date", "tasks", "status", "due", "note")


class Status(StrEnum):
    """Whether a service visit is overdue, due or planned. The values are the codes of `fleetready plan`."""

    OVERDUE = "Overdue"
    DUE = "Due"
    PLANNED = "Planned"


@dataclass(frozen=True)
class Plan:
    """A service plan. `visits` has a row for each visit to a machine, and `jobs` for each task of a visit."""

    visits: pd.DataFrame
    jobs: pd.DataFrame
    notes: list[Finding]


def done_records(
    plan: Plan, visit: int, day: date, stopped_hours: float | None, meter: float | None
) -> list[dict[str, Any]]:
    """Return the log records for a finished service visit: one per task, marked if it replaced the part."""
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


@cached_across_settings
def service_plan(study: Study, days: int = PLAN_DAYS) -> Plan:
    today = int(study.now // DAY)
    pairs, notes = assignments(study)
    rounds = []
    if len(pairs):
        earliest = np.nanmin([pairs.done_day.min(), pairs.read_day.min() - _DAYS_BEFORE_A_READING, today])
        calendar = work_calendar(study.data, int(earliest), today)
        rounds = _schedule(pairs, calendar, today, today + days, notes)
        if calendar.repeats_seasons:
            notes.append(Finding("seasons_repeat"))
    jobs = (
        pd.concat(rounds)
        if rounds
        else pd.DataFrame({name: np.zeros(0, int) for name in ("pair", "round", "day", "due_day", "pulled")})
    )
    jobs = jobs.join(
        pairs[
            [
                "machine_index",
                "farm",
                "machine",
                "task",
                "component",
                "replaces",
                "service_hours",
                "service_cost",
                "is_recorded",
            ]
        ],
        on="pair",
    )
    jobs = jobs.sort_values(["day", "machine_index", "round", "pair"], ignore_index=True)
    jobs["visit"] = np.cumsum(first_of_run(jobs["machine_index"].to_numpy(), jobs["round"].to_numpy())) - 1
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
            [visits.day < today, visits.day <= today + SOON_DAYS],
            [Status.OVERDUE, Status.DUE],
            Status.PLANNED,
        ),
        note=np.select(
            [visits.unknown, visits.pulled],
            np.array([Finding("last_time_unknown"), Finding("pulled_ahead")]),
            np.array(NO_FINDING),
        ),
    )
    return Plan(VISIT_COLUMNS.pick(visits, *VISIT_COLUMNS.names), jobs, notes)


def _schedule(
    pairs: pd.DataFrame, calendar: WorkCalendar, today: int, last_day: int, notes: list[Finding]
) -> list[pd.DataFrame]:
    """Schedule the service tasks in rounds, each of which gives every machine its next visit.

    A task's first visit is listed even if it falls after `last_day`.
    """
    farm = pairs.calendar.to_numpy(int)
    work_days = (pairs.run_interval / pairs.usage).to_numpy(float).clip(1)
    fewest_work_days = np.fmin(work_days, pairs.hour_days.to_numpy(float).clip(1))
    interval_days = calendar_days(pairs)
    firsts = np.flatnonzero(is_first := first_of_run(pairs["machine_index"].to_numpy()))
    machine = np.cumsum(is_first) - 1

    last_in_service = pairs.last_day.to_numpy(float)

    def next_due(done: Floats) -> Floats:
        return np.fmin(
            _after_work(calendar, farm, done, work_days), _due_without_meter(pairs, calendar, done)
        )

    def given_up(day: Floats, due: Floats) -> Floats:
        used = (calendar.days_worked(farm, due) - calendar.days_worked(farm, day)) / fewest_work_days
        return np.fmax(used, (due - day) / interval_days)

    due = _first_due(pairs, work_days, calendar, today)
    due[(due > calendar.first_day + calendar.worked.shape[1]) | (due > last_in_service)] = np.inf

    rounds: list[pd.DataFrame] = []
    previous, listed = np.full(len(pairs), today - 1.0), 0
    while (is_waiting := np.isfinite(due)).any():
        if listed > _MOST_JOBS:
            notes.append(Finding("plan_cut_short", jobs=listed))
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
        due = np.where(
            joins, np.where(following <= np.minimum(last_day, last_in_service), following, np.inf), due
        )
        previous, listed = np.where(joins, done, previous), listed + len(rows)
    return rounds


def _first_due(pairs: pd.DataFrame, work_days: Floats, calendar: WorkCalendar, today: int) -> Floats:
    """Return the day each service task is next due, from when it was last done and the meter since then."""
    farm, usage = pairs.calendar.to_numpy(int), pairs.usage.to_numpy(float)
    interval, done, read = (pairs[name].to_numpy(float) for name in ("run_interval", "done_day", "read_day"))

    def after(days: Floats, working_days: Floats) -> Floats:
        return _after_work(calendar, farm, days, working_days)

    first_read = pairs.next_read_day.to_numpy(float)
    unread_days = calendar.days_worked(farm, np.nan_to_num(first_read)) - calendar.days_worked(
        farm, np.nan_to_num(done)
    )
    days_left = (interval - pairs.run_since_read.to_numpy(float)) / usage - unread_days
    by_date = np.where(read > done, after(read, days_left), after(done, work_days))

    run = pairs.run_since_meter.to_numpy(float)
    by_meter = np.minimum(after(read, (interval - run) / usage), after(np.full(len(run), today), work_days))
    # A task's own date and reading tell of one service, and then the reading is the surer guide.
    is_one_service = column_seconds(pairs.last_done) // DAY == done
    follows_meter = ~np.isnan(run) & (is_one_service | ~(by_date >= by_meter))
    done = np.where(follows_meter & ~is_one_service, np.minimum(after(read, -run / usage), today), done)

    by_days = _due_without_meter(pairs, calendar, done)
    return np.where(pairs.is_recorded, np.fmin(np.where(follows_meter, by_meter, by_date), by_days), today)


def _after_work(calendar: WorkCalendar, farm: Ints, days: Floats, working_days: Floats) -> Floats:
    """Return the day on which `working_days` have passed since each of `days`; NaN if either is unknown."""
    found = calendar.after(farm, np.nan_to_num(days), np.nan_to_num(working_days))
    return np.where(np.isnan(days + working_days), np.nan, found)


def _due_without_meter(pairs: pd.DataFrame, calendar: WorkCalendar, done: Floats) -> Floats:
    """Return the day each service task next falls due, leaving aside intervals that a meter tracks.

    That leaves intervals in days or months, and in hours on a machine whose meter counts distance.
    """
    days, months, hour_days = (
        pairs[name].to_numpy(float) for name in ("interval_days", "interval_months", "hour_days")
    )
    is_yearly = days % 365 == 0  # 365 days mean every year, leap or not
    by_months = add_months(done, np.fmin(months, np.where(is_yearly, 12 * days / 365, np.nan)))
    by_days = np.where(is_yearly, np.nan, done + np.floor(days).clip(1))
    return np.fmin.reduce(
        [by_months, by_days, _after_work(calendar, pairs.calendar.to_numpy(int), done, hour_days.clip(1))]
    )


def calendar_days(pairs: pd.DataFrame) -> Floats:
    """Return each service task's calendar interval in days, with months converted approximately."""
    return np.fmin(pairs.interval_days, pairs.interval_months * DAYS_IN_YEAR / 12).to_numpy(float)
