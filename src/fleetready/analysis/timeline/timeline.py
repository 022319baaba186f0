"""The records of a selection, laid on a clock that runs only in required time."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.periods import Selection, resolve_period
from fleetready.analysis.timeline.stop_log import History
from fleetready.analysis.timeline.windows import (
    EARLIEST,
    LATEST,
    length_by_bin,
    on_axis,
    uncovered_from,
    union_pieces,
)
from fleetready.domain.records import DAY, HOUR, Bools, Floats, Ints, Log, column_seconds, sum_by

_ALL = slice(None)
_BLOCK_ROWS = 1_000_000  # bounds the memory of a sum over all records


def _touching(log: Log, start: float | Floats, end: float | Floats) -> Log:
    """Return the records that start within a time, or reach into it."""
    return log.take((log.start < end) & ((log.start >= start) | (log.end > start)))


class Observation:
    """Arrays by machine follow `data.machines`; arrays by record follow `log`.

    `enters` and `leaves` are the clock's readings, in seconds, between which each machine was
    required; `starts` and `ends` are those of each record, cut to its machine's. `since` and `until`
    bound each machine's own period by the wall clock, which no other farm's seasons can stretch.
    """

    def __init__(self, history: History, selection: Selection, now: float) -> None:
        self.history, self.data, self.selection, self.now = history, history.data, selection, now
        self.period = period = resolve_period(history, selection, now)
        machines, farm = self.data.machines, history.farm_of_machine
        self.is_selected: Bools = (machines.farm == selection.farm).to_numpy() | (selection.farm is None)
        self.in_service = column_seconds(machines.in_service, EARLIEST)
        self.out_of_service = column_seconds(machines.retired, LATEST) // DAY * DAY + DAY
        self.enters = period.working.elapsed(on_axis(farm, self.in_service)).astype(np.int64)
        self.leaves = (
            period.working.elapsed(on_axis(farm, self.out_of_service)).astype(np.int64).clip(self.enters)
        )

        opens, closes = (bound[farm] for bound in period.seasons.bounds(len(self.data.farms)))
        self.since, self.until = np.maximum(opens, self.in_service), np.minimum(closes, self.out_of_service)
        self._has_service_dates = bool(machines.in_service.notna().any() or machines.retired.notna().any())

        log = history.log
        if selection.farm:
            log = log.take(self.is_selected[log.machine])
        if not selection.is_all_time:
            log = _touching(log, period.start, period.end)
            if ((opens != period.start) | (closes != period.end))[self.is_selected].any():
                log = _touching(log, opens[log.machine], closes[log.machine])
        self.log = log
        self._bounds = np.searchsorted(log.machine, np.arange(len(machines) + 1, dtype=log.machine.dtype))
        self.has_length: Bools = ~np.isnan(log.end)
        origins = self._by_record(on_axis(farm, 0.0))
        points = log.start + origins
        self.starts = self._read_clock(points)
        self.starts_inside: Bools = period.seasons.contains(points)
        if self._has_service_dates:
            self.starts_inside &= log.start >= self._by_record(self.in_service)
            self.starts_inside &= log.start < self._by_record(self.out_of_service)
        np.fmax(log.start, log.end, out=points)
        self.ends = self._read_clock(np.add(np.minimum(points, LATEST, out=points), origins, out=points))

    def clock(self, moments: Floats, rows: Ints) -> Ints:
        """Return the clock's reading at a moment of each of some records."""
        return self._read_clock(on_axis(self.history.farm_of_machine[self.log.machine[rows]], moments), rows)

    def _read_clock(self, points: Floats, rows: Ints | slice = _ALL) -> Ints:
        readings = self.period.working.elapsed(points).astype(np.int64)
        if self._has_service_dates:
            np.maximum(readings, self._by_record(self.enters)[rows], out=readings)
            np.minimum(readings, self._by_record(self.leaves)[rows], out=readings)
        return readings

    def _by_record(self, per_machine: Floats | Ints) -> Any:
        return np.repeat(per_machine, np.diff(self._bounds))

    def by_machine(self, weights: Floats | Ints | Bools) -> Floats:
        """Return the sum of a value of the records for each machine."""
        sums = np.zeros(len(self.enters))
        if len(machines := np.flatnonzero(np.diff(self._bounds))):
            sums[machines] = np.add.reduceat(
                weights, self._bounds[machines], dtype=np.result_type(weights, np.int32)
            )
        return sums

    def by_farm(self, per_machine: Floats | Bools) -> Floats:
        return sum_by(self.history.farm_of_machine, per_machine, len(self.data.farms))

    @cached_property
    def is_failure(self) -> Bools:
        """The records that count as the period's failures."""
        return self.log.failure & self.starts_inside

    @cached_property
    def is_repair(self) -> Bools:
        """The failures of known length that start in, or reach into, required time."""
        return self.log.failure & self.has_length & (self.starts_inside | (self.ends > self.starts))

    def down_seconds(self) -> Ints:
        """Return what each record adds to the union of its machine's failures."""
        return union_pieces(self.starts, np.where(self.log.failure, self.ends, self.starts), self.log.machine)

    def stopped_seconds(self) -> Ints:
        """Return what each record adds to the union of all its machine's records."""
        return union_pieces(self.starts, self.ends, self.log.machine)

    @cached_property
    def required_hours(self) -> Floats:
        return (self.leaves - self.enters) / HOUR

    @cached_property
    def up_hours(self) -> Floats:
        return (self.leaves - self.enters - self.by_machine(self.stopped_seconds())) / HOUR

    @cached_property
    def has_data(self) -> Bools:
        """The machines that were required, on a farm with a record in the period."""
        records = self.by_farm(self.by_machine(self.starts_inside | (self.ends > self.starts)))
        return (records > 0)[self.history.farm_of_machine] & (self.leaves > self.enters)

    @property
    def in_use(self) -> Bools:
        """The machines with data that are not retired by now."""
        return self.has_data & (self.out_of_service > self.now)

    @cached_property
    def ages(self) -> Floats:
        """Each record's machine's up hours so far.

        They stand still during a stop, so its start and end share them.
        """
        machine = self.log.machine
        begins = uncovered_from(self.starts, self.ends, machine)
        added = np.maximum(self.ends - begins, 0)
        totals = self.by_machine(added)
        begins += added
        begins -= np.cumsum(added, out=added)
        return (begins + (np.cumsum(totals) - totals - self.enters)[machine]) / HOUR

    @cached_property
    def by_component(self) -> tuple[Ints, Ints]:
        """The rows in order of component, machine and start; and where each component's rows begin."""
        components = len(self.data.components)
        codes = self.log.component.astype(np.min_scalar_type(components))  # short keys sort in linear time
        order = np.argsort(codes, kind="stable").astype(np.int32)
        return order, np.concatenate([[0], np.cumsum(np.bincount(codes, minlength=components))])

    def whole_hours(self, rows: Ints | Bools) -> Floats:
        """Return the records' uncut lengths by the wall clock; an open repair's, up to the period's end."""
        start, end = self.log.start[rows], self.log.end[rows]
        if (is_open := np.isinf(end)).any():
            end[is_open] = np.fmax(self.until[self.log.machine[rows][is_open]], start[is_open])
        end -= start
        return end / HOUR

    def series(self, edges: Floats, machines: Bools) -> pd.DataFrame:
        """Return some machines' up_hours and down_hours between each two `edges`, which span the period."""
        farms = np.arange(len(self.data.farms))
        readings = self.period.working.elapsed(on_axis(farms[:, None], edges[None, :])).ravel()
        is_chosen = machines[self.log.machine]

        def hours(ends: Ints, lengths: Ints, chosen: Bools) -> Floats:
            totals = np.zeros(len(readings))
            for first in range(0, len(ends), _BLOCK_ROWS):
                block = slice(first, first + _BLOCK_ROWS)
                keep = chosen[block] & (lengths[block] > 0)
                totals[:-1] += length_by_bin(
                    (ends[block] - lengths[block])[keep], ends[block][keep], readings
                )
            return totals.reshape(len(farms), -1)[:, :-1].sum(axis=0) / HOUR

        stopped = hours(self.ends, self.stopped_seconds(), is_chosen)
        return pd.DataFrame(
            {
                "up_hours": hours(self.leaves, self.leaves - self.enters, machines) - stopped,
                "down_hours": hours(self.ends, self.down_seconds(), is_chosen),
            }
        )

    def names(self, machine: Ints, component: Ints | None = None) -> pd.DataFrame:
        """Return the farm and machine, and the component if given, that the indices stand for."""
        named = {name: self.data.machines[name].array.take(machine) for name in ("farm", "machine")}
        if component is not None:
            named["component"] = pd.array(self.data.components, dtype="str").take(component)
        return pd.DataFrame(named, copy=False)
