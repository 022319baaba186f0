"""Turns logged records into stops, and decides how each repair ended."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.jobs import join_jobs
from fleetready.analysis.timeline.meters import Readings, with_falls_explained
from fleetready.analysis.timeline.same_stops import MergedLog, join_same_stops
from fleetready.analysis.timeline.stays import Stays
from fleetready.analysis.timeline.true_time import TrueTime
from fleetready.analysis.timeline.working_time import working_week
from fleetready.domain.arrays import Bools, Ints, first_of_run
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import (
    Ending,
    LoggedRecords,
    RecordColumns,
    Stops,
    is_unused,
    unused_column,
)
from fleetready.domain.kinds import LOG
from fleetready.domain.units.time import DAY, column_seconds, weekday

# How the pieces of one repair are put together; any other column comes from the first piece.
_JOINING = {
    "id": "last",  # the last piece is the one that the user closes
    "logged_end": "max",
    "may_be_open": "last",
    "replaced": "max",
    "work_start": "min",
    "meter": "min",
    **{
        field.name: "sum"
        for field in LOG.fields
        if field.adds_up and field.name in RecordColumns.__annotations__
    },
}


def settle_stops(data: FleetData, true_time: TrueTime) -> Stops:
    joined = merge_duplicate_breakdowns(data) if data.terms("same-stops") is not None else None
    log = joined.log if joined else _join_pieces(data.log, data.continuations)
    log = _start_with_the_working_day(log, data)
    log = _in_true_time(_spread_tallies(log), data, true_time)
    readings = Readings.of(log)
    had_meter_slip = np.zeros(len(log), dtype=bool)
    had_meter_slip[readings.rows[readings.is_slip]] = True
    if had_meter_slip.any():
        log = replace(log, meter=np.where(had_meter_slip, np.nan, log.meter))
    log = with_falls_explained(log, _fall_answers(data))
    held_open = data.held_open
    if joined:
        held_open = np.union1d(held_open, joined.counted_as.reindex(held_open).dropna())
    ending = _endings(log, held_open, len(data.machines))
    end = np.select([ending == Ending.KNOWN, ending == Ending.OPEN], [log.logged_end, np.inf], np.nan)
    shared = {field.name: getattr(log, field.name) for field in fields(RecordColumns)}
    sequel_of = unused_column(np.int64(0), len(log))
    if joined:
        sequel_of = joined.counted_as.reindex(log.id, fill_value=0).to_numpy()
    stops = Stops(**shared, end=end, ending=ending, had_meter_slip=had_meter_slip, sequel_of=sequel_of)
    jobs = data.terms("jobs")
    return join_jobs(stops, jobs["pause_hours"], jobs["pauses_are_down"]) if jobs else stops


def merge_duplicate_breakdowns(data: FleetData) -> MergedLog:
    """Return the log with each breakdown counted once, even if two uploaded logs both record it."""
    return join_same_stops(_join_pieces(data.log, data.continuations), data.is_unspecified)


def _in_true_time(log: LoggedRecords, data: FleetData, true_time: TrueTime) -> LoggedRecords:
    if not true_time.has_zones:
        return log
    farm = Stays.of(data, is_joined=True).farm_at(data.calendar_of_machine, log.machine, log.start)
    start, end = true_time.settle(farm, log.start, log.logged_end, log.ends_by_duration)
    return replace(log, start=start, logged_end=end)


def _fall_answers(data: FleetData) -> dict[tuple[int, float], str]:
    answers = data.tables["meter_falls"].merge(data.machines[["farm", "machine"]].reset_index())
    keys = zip(answers["index"], column_seconds(answers.day) // DAY, strict=True)
    return dict(zip(keys, answers.answer, strict=True))


def _endings(log: LoggedRecords, held_open: Ints, machines: int) -> Ints:
    """Return how each record's stop ended, as an `Ending`: known, still open, never closed and so on."""
    has_end = ~np.isnan(log.logged_end)
    rules = {
        Ending.KNOWN: log.logged_end > log.start,
        Ending.ZERO_LENGTH: has_end,
        Ending.NOT_LOGGED: ~log.may_be_open,
        Ending.OPEN: log.failure & (np.isin(log.id, held_open) | ~_ran_again(log, machines)),
    }
    return np.select(list(rules.values()), list(map(np.int8, rules)), np.int8(Ending.NEVER_CLOSED))


def _ran_again(log: LoggedRecords, machines: int) -> Bools:
    """Return a mask of the records after which the machine worked, as a later failure or its meter shows."""
    last_failure = np.full(machines, -np.inf)
    np.maximum.at(last_failure, log.machine[log.failure], log.start[log.failure])
    is_since_last_failure = log.start >= last_failure[log.machine]
    readings = Readings.of(log)
    has_risen_since = (readings.rise > 0) & np.roll(is_since_last_failure[readings.rows], 1)
    return ~is_since_last_failure | np.isin(log.machine, readings.machine[has_risen_since])


def _join_pieces(log: LoggedRecords, continuations: Ints) -> LoggedRecords:
    """Merge each chain of log rows that continue one repair into a single record."""
    if not len(continuations):
        return log
    rows = np.flatnonzero(np.isin(log.id, continuations))
    later, earlier = (pd.Index(log.id[rows]).get_indexer(ids) for ids in continuations.T)
    first_piece = np.arange(len(rows))
    first_piece[later] = earlier
    # Each piece points at the one before it. Following the pointers until none moves reaches the first.
    while not np.array_equal(first_piece, first_piece[first_piece]):
        first_piece = first_piece[first_piece]
    keep = np.ones(len(log), dtype=bool)
    keep[rows[later]] = False
    joined = log.take(keep)
    # Where each first piece stands among the rows that are kept.
    places = np.searchsorted(np.flatnonzero(keep), rows[np.unique(first_piece)])
    for name, rule in _JOINING.items():
        if not is_unused(getattr(log, name)):
            pieces = pd.Series(getattr(log, name)[rows]).groupby(first_piece)
            # A last piece that has no end leaves the whole repair without one.
            whole = (
                pieces.sum(min_count=1) if rule == "sum" else pieces.agg(rule, skipna=name != "logged_end")
            )
            getattr(joined, name)[places] = whole
    return joined


def _start_with_the_working_day(log: LoggedRecords, data: FleetData) -> LoggedRecords:
    """Move dates that have no time of day from midnight to the start of that day's work."""
    week = working_week(data)
    if week.empty or not (log.start_is_date.any() or log.end_is_date.any()):
        return log
    begins = np.zeros((len(data.calendars), 7))
    usual = week.groupby("calendar").from_minute.min()
    begins[usual.index] = usual.to_numpy()[:, None] * 60.0
    begins[week.calendar, week.weekday] = week.from_minute * 60.0
    farm = Stays.of(data, is_joined=True).farm_at(data.calendar_of_machine, log.machine, log.start)
    shift = np.where(log.start_is_date, begins[farm, weekday(log.start)], 0)
    own_shift = np.where(log.end_is_date, begins[farm, weekday(np.nan_to_num(log.logged_end))], 0)
    keeps_length = log.has_duration | (log.logged_end == log.start)
    end = log.logged_end + np.where(keeps_length, shift, own_shift)
    log = replace(log, start=np.fmin(log.start + shift, np.maximum(end, log.start)), logged_end=end)
    return log.take(np.lexsort((log.start, log.machine)))


def _spread_tallies(log: LoggedRecords) -> LoggedRecords:
    """Split each log row that counts several failures into one row per failure, sharing its hours and cost.

    Rows of one machine and day that have a count or a shift, and a duration but no time of day, are put one
    after another.
    """
    if not log.is_tally.any():
        return log
    counts = np.maximum(log.failure_count, 1)
    rows = np.repeat(np.arange(len(log)), counts)
    log, counts, is_first = log.take(rows), counts[rows], first_of_run(rows)
    length = (log.logged_end - log.start) / counts
    is_one_of_a_day = log.is_tally & log.start_is_date & log.has_duration
    group = [log.machine, log.start, np.where(is_one_of_a_day, -1, rows)]
    before = pd.Series(np.nan_to_num(length)).groupby(group).cumsum().to_numpy() - np.nan_to_num(length)
    log = replace(
        log,
        start=log.start + before,
        logged_end=log.start + before + length,
        may_be_open=log.may_be_open & (counts == 1),
        meter=np.where(is_first, log.meter, np.nan),
        **{name: getattr(log, name) / counts for name, rule in _JOINING.items() if rule == "sum"},
    )
    return log.take(np.lexsort((log.start, log.machine)))
