"""What the records mean, whatever the period: which are one repair, which are open, which have no length."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.windows import Windows, on_axis
from fleetready.domain.records import DAY, Bools, FleetData, Floats, Ints, Log, is_constant

_BUSY_DAYS = 30
_THURSDAY = 3  # the weekday of 1 January 1970


@dataclass(frozen=True)
class History:
    """A workspace's data and its repairs.

    In `log`, an open repair ends at infinity, and one of unknown length at NaN. `meter_slips` are
    the ids of the records whose reading was set aside.
    """

    data: FleetData
    log: Log
    meter_slips: Ints

    @cached_property
    def farm_of_machine(self) -> Ints:
        return self.data.machines.farm_index.to_numpy(np.int32)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The first record's midnight, and the midnight after the last timestamp."""
        if not len(self.log):
            return np.nan, np.nan
        raw = self.data.log
        last = max(raw.start.max(), np.nanmax(raw.end, initial=-np.inf))
        return raw.start.min() // DAY * DAY, last // DAY * DAY + DAY

    @cached_property
    def activity(self) -> Windows:
        """The days on which each farm has a record."""
        log, (origin, end) = self.log, self.span
        if not len(log):
            return Windows(np.zeros(0))
        days = int((end - origin) / DAY) + 3
        first = ((log.start - origin) / DAY).astype(np.int32)
        after = np.ceil((np.where(np.isfinite(log.end), log.end, log.start) - origin) / DAY).astype(np.int32)
        row, cells = self.farm_of_machine[log.machine] * days, len(self.data.farms) * days
        steps = np.bincount(row + first, minlength=cells)
        steps -= np.bincount(row + np.clip(after, first + 1, days - 1), minlength=cells)
        farm, day = np.divmod(np.flatnonzero(np.diff(np.cumsum(steps) > 0, prepend=False)), days)
        return Windows(on_axis(farm, origin + day * DAY))

    @cached_property
    def longest_silence_days(self) -> float:
        """The longest time with no record on any farm; 0 for a log too thin for silence to mean anything."""
        days = np.flatnonzero(np.bincount(((self.log.start - self.span[0]) / DAY).astype(np.int32)))
        return float(np.diff(days).max()) if len(days) >= _BUSY_DAYS else 0.0

    @cached_property
    def farm_is_timed(self) -> Bools:
        """Whether each farm's log tells of any downtime at all."""
        timed = self.data.log.machine[~np.isnan(self.data.log.end)]
        machines = np.concatenate([timed, self.log.machine[np.isinf(self.log.end)]])
        has_any = np.bincount(machines, minlength=len(self.farm_of_machine)) > 0
        return np.bincount(self.farm_of_machine, has_any, len(self.data.farms)) > 0


def read_history(data: FleetData) -> History:
    log = _start_with_the_working_day(_join_pieces(data.log, data.continuations), data)
    readings = Readings.of(log)
    if len(slips := readings.rows[readings.is_slip]):
        log = replace(log, meter=log.meter.copy())
        log.meter[slips] = np.nan
    end = np.where(log.end > log.start, log.end, np.nan)
    end[_open_repairs(log, len(data.machines))] = np.inf
    return History(data, replace(log, end=end), log.id[slips])


def working_week(data: FleetData) -> pd.DataFrame:
    """Return farm_index, weekday, from_minute and to_minute for each farm that has working hours."""
    return for_each_farm(data, data.tables["working_hours"], overridden_by=[])


def for_each_farm(data: FleetData, table: pd.DataFrame, overridden_by: list[str]) -> pd.DataFrame:
    """Return a table's rows under each farm that they apply to, with its `farm_index`.

    A row of no farm applies to all but those with a row of their own that is alike in `overridden_by`.
    """
    farms = pd.array(data.farms, dtype="str")
    if table.empty:
        return table.assign(farm_index=np.zeros(0, int))
    indices = pd.DataFrame({"farm": farms, "farm_index": range(len(farms))})
    shared = indices.merge(table[table.farm.isna()].drop(columns="farm"), how="cross")
    own, key = indices.merge(table), ["farm", *overridden_by]
    if own.empty:
        return shared
    return pd.concat([own, shared.merge(own[key], how="left_anti")], ignore_index=True)


def hours_per_working_day(data: FleetData) -> Floats:
    """Return the required hours of a working day for each machine."""
    week = working_week(data)
    by_farm = ((week.to_minute - week.from_minute) / 60).groupby(week.farm_index).mean()
    return by_farm.reindex(data.machines.farm_index).fillna(24.0).to_numpy(float)


def weekday(seconds: Floats) -> Ints:
    return (seconds // DAY + _THURSDAY).astype(np.int64) % 7


def _join_pieces(log: Log, continuations: Ints) -> Log:
    """Make one record of each chain of rows that continue one another."""
    if not len(continuations):
        return log
    rows = np.flatnonzero(np.isin(log.id, continuations))
    later, earlier = (pd.Index(log.id[rows]).get_indexer(ids) for ids in continuations.T)
    head = np.arange(len(rows))
    head[later] = earlier
    while not np.array_equal(head, head[head]):
        head = head[head]
    keep = np.ones(len(log), dtype=bool)
    keep[rows[later]] = False
    joined = log.take(keep)
    heads = rows[np.unique(head)]
    places = heads - np.searchsorted(np.sort(rows[later]), heads)
    rules = {
        "end": "max",
        "may_be_open": "last",
        "replaced": "max",
        "work_start": "min",
        "meter": "min",
        "hands_on_hours": "sum",
        "cost": "sum",
    }
    for name, rule in rules.items():
        if not is_constant(getattr(log, name)):
            pieces = pd.Series(getattr(log, name)[rows]).groupby(head)
            # A last piece that is still open leaves the whole repair open.
            whole = pieces.sum(min_count=1) if rule == "sum" else pieces.agg(rule, skipna=name != "end")
            getattr(joined, name)[places] = whole
    # The last piece gives the repair its id, since that is the one that gets closed.
    joined.id[places] = pd.Series(log.id[rows]).groupby(head).last()
    return joined


def _start_with_the_working_day(log: Log, data: FleetData) -> Log:
    """Move bare dates from midnight to the start of that day's work."""
    week = working_week(data)
    if week.empty or not (log.start_is_date.any() or log.end_is_date.any()):
        return log
    begins = np.zeros((len(data.farms), 7))
    usual = week.groupby("farm_index").from_minute.min()
    begins[usual.index] = usual.to_numpy()[:, None] * 60.0
    begins[week.farm_index, week.weekday] = week.from_minute * 60.0
    farm = data.machines.farm_index.to_numpy()[log.machine]
    shift = np.where(log.start_is_date, begins[farm, weekday(log.start)], 0)
    own_shift = np.where(log.end_is_date, begins[farm, weekday(np.nan_to_num(log.end))], 0)
    keeps_length = log.has_duration | (log.end == log.start)
    end = log.end + np.where(keeps_length, shift, own_shift)
    log = replace(log, start=np.fmin(log.start + shift, end), end=end)
    return log.take(np.lexsort((log.start, log.machine)))


def _open_repairs(log: Log, machines: int) -> Bools:
    """A failure with no end is open, unless a later failure or the meter shows that the machine ran again."""
    is_open = log.failure & log.may_be_open & np.isnan(log.end)
    if not is_open.any():
        return is_open
    last_failure = np.full(machines, -np.inf)
    np.maximum.at(last_failure, log.machine[log.failure], log.start[log.failure])
    since = log.start >= last_failure[log.machine]
    readings = Readings.of(log)
    advanced = readings.machine[(readings.rise > 0) & np.roll(since[readings.rows], 1)]
    return is_open & since & ~np.isin(log.machine, advanced)
