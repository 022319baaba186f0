"""The selected machines' stops, measured in the hours that the machines were required to work."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.scope import Scope
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.windows import (
    EARLIEST,
    LATEST,
    Windows,
    length_by_bin,
    on_axis,
    uncovered_from,
    union_pieces,
)
from fleetready.domain.arrays import Bools, Floats, Ints, blocks, sum_by
from fleetready.domain.data.records import Stops, is_unused
from fleetready.domain.units.time import DAY, HOUR, column_seconds


def _touching(stops: Stops, start: float | Floats, end: float | Floats) -> Stops:
    """Return the stops that begin between `start` and `end`, or begin earlier and last beyond `start`."""
    return stops.take((stops.start < end) & ((stops.start >= start) | (stops.end > start)))


class Timeline:
    """The selected machines' stops, measured on a clock that runs only while a machine is required to work.

    On that required-time clock, a stop's length is the working time that it cost, with nights and winters
    left out.

    Arrays by machine follow `data.machines`, and `now` is each machine's local time. `enters` and `leaves`
    are the times on the required-time clock, in seconds, between which each machine was required. `since` and
    `until` bound each machine's own period by the wall clock.

    Arrays by stop follow `stops`. `starts` and `ends` are on the required-time clock, and a stop of unknown
    length ends where it starts. `starts_inside` marks the stops that began within the period and their
    machine's years in service.
    """

    def __init__(self, settled: SettledLog, scope: Scope, now: float) -> None:
        self.settled, self.data, self.scope, self.period = settled, settled.data, scope, scope.period
        machines, farm, period = self.data.machines, self.data.calendar_of_machine, scope.period
        self.now = settled.true_time.on_each_farm(now)[farm]
        stays = settled.stays
        entered = column_seconds(machines.in_service, EARLIEST)
        left = column_seconds(machines.retired, LATEST) // DAY * DAY + DAY
        came, went = (
            np.clip(at, entered[stays.machine], left[stays.machine]) for at in (stays.since, stays.until)
        )
        self.in_service, self.out_of_service = stays.span(came, went, (entered, left))
        self.enters = period.worked(farm, self.in_service).astype(np.int64)
        self.leaves = period.worked(farm, self.out_of_service).astype(np.int64).clip(self.enters)
        # The clock of a machine with several stays is pieced together from those of their farms.
        self._stays = pieces = replace(stays, since=came, until=went).several()
        pieced = np.unique(pieces.machine)
        self.leaves[pieced] = self.clock(np.full(len(pieced), LATEST), pieced)
        opens, closes = period.seasons.bounds(len(self.data.calendars))
        opens, closes = pieces.span(opens[pieces.farm], closes[pieces.farm], (opens[farm], closes[farm]))
        self.since, self.until = np.maximum(opens, self.in_service), np.minimum(closes, self.out_of_service)

        stops = settled.stops.take(scope.machines[settled.stops.machine])
        if not scope.selection.is_all_time:
            stops = _touching(stops, opens[stops.machine], closes[stops.machine])
        self.stops = stops
        self.starts = self.clock(stops.start, stops.machine)
        self.ends = self.clock(np.fmax(stops.start, stops.end), stops.machine)
        self.starts_inside: Bools = (
            period.seasons.contains(on_axis(self._farm_at(stops.machine, stops.start), stops.start))
            & (stops.start >= self.in_service[stops.machine])
            & (stops.start < self.out_of_service[stops.machine])
        )
        rows, stay = pieces.beside(stops.machine)
        self.starts_inside[np.setdiff1d(rows, rows[pieces.holds(stay, stops.start[rows])])] = False

    def _farm_at(self, machine: Ints, moments: Floats) -> Ints:
        return self._stays.farm_at(self.data.calendar_of_machine, machine, moments)

    def clock(self, moments: Floats, machine: Ints) -> Ints:
        """Convert local times to seconds on a clock that runs only while each one's `machine` must work."""
        readings, worked, stays = np.empty(len(moments), np.int64), self.period.worked, self._stays
        for rows in blocks(len(moments)):
            own = machine[rows]
            elapsed = worked(self.data.calendar_of_machine[own], moments[rows])
            readings[rows] = elapsed.clip(self.enters[own], self.leaves[own])
        pieced, stay = stays.beside(machine)
        farm, since = stays.farm[stay], stays.since[stay]
        within = worked(farm, moments[pieced].clip(since, stays.until[stay])) - worked(farm, since)
        readings[pieced] = self.enters[machine[pieced]]
        np.add.at(readings, pieced, within.astype(np.int64))
        return readings

    def by_machine(self, weights: Floats | Ints | Bools) -> Floats:
        """Return the sum of `weights`, which has a value for each stop, for each machine."""
        return sum_by(self.stops.machine, weights, len(self.enters))

    def by_farm(self, per_machine: Floats | Bools) -> Floats:
        return sum_by(self.settled.farm_of_machine, per_machine, len(self.data.farms))

    @cached_property
    def is_failure(self) -> Bools:
        """For each stop, whether it counts as a failure in the period. One logged in pieces counts once."""
        return self.stops.failure & self.starts_inside & (self.stops.sequel_of == 0)

    @cached_property
    def is_repair(self) -> Bools:
        """For each stop, whether it is a repair of known length that counts in the selected period.

        It must start in the period or reach into its required hours. Every row of a repair that was logged as
        several rows is marked.
        """
        return self.stops.failure & self.stops.has_length & (self.starts_inside | (self.ends > self.starts))

    @cached_property
    def _first_of_job(self) -> Ints:
        """For each stop, the index of the first counted row of the same repair job, or else its own index."""
        stops, first = self.stops, np.arange(len(self.stops))
        rows = np.flatnonzero(self.is_repair & ((stops.sequel_of > 0) | np.isin(stops.id, stops.sequel_of)))
        job = np.where(stops.sequel_of[rows] > 0, stops.sequel_of[rows], stops.id[rows])
        first[rows] = pd.Series(rows).groupby(job).transform("min")
        return first

    @cached_property
    def begins_repair(self) -> Bools:
        """For each stop, whether it is the first, or only, log row of a repair that counts in the period."""
        if is_unused(self.stops.sequel_of):
            return self.is_repair
        return self.is_repair & (self._first_of_job == np.arange(len(self.stops)))

    def by_job(self, values: Floats | Ints) -> Floats | Ints:
        """Sum the stops' `values` over the rows of each repair job, and put the sum on its first row."""
        return values if is_unused(self.stops.sequel_of) else sum_by(self._first_of_job, values, len(values))

    def whole_repairs(self) -> tuple[Ints, Floats, Bools]:
        """Return each repair's first index among the stops, its hours with nights, and whether it is open."""
        hours, rows = np.zeros(len(self.stops)), np.flatnonzero(self.begins_repair)
        hours[self.is_repair] = self.whole_hours(self.is_repair)
        is_open = self.by_job(self.stops.is_open.astype(np.int8))[rows] > 0
        return rows, self.by_job(hours)[rows].astype(float), is_open

    def down_seconds(self) -> Ints:
        """Return the seconds of downtime that each failure adds to its machine, counting overlaps once."""
        return union_pieces(
            self.starts, np.where(self.stops.failure, self.ends, self.starts), self.stops.machine
        )

    def begins_stop(self) -> Bools:
        """Return a mask of the failures that began while their machine was not already down with another."""
        ends = np.where(self.stops.failure, self.ends, self.starts)
        return self.is_failure & (uncovered_from(self.starts, ends, self.stops.machine) == self.starts)

    def stopped_seconds(self) -> Ints:
        """Return the seconds of standstill that each stop of any kind adds, counting overlaps once."""
        return union_pieces(self.starts, self.ends, self.stops.machine)

    def outside_hours(self) -> Floats:
        """Return the hours that each machine lost to outside causes, such as a power cut or no water supply.

        Hours in which it was also under repair or planned work are left out.
        """
        without_supply = self.hours_of(self.only_starved)
        if not self.stops.outside.any():
            return without_supply
        own = union_pieces(
            self.starts, np.where(self.stops.outside, self.starts, self.ends), self.stops.machine
        )
        return self.by_machine(self.stopped_seconds() - own) / HOUR + without_supply

    def points(self, readings: Ints | Floats, machine: Ints) -> Floats:
        """Convert times, counted in each machine's required working seconds, to points on one shared axis.

        Each machine has its own stretch of the axis, so one sorted array can hold the time intervals of them
        all.
        """
        return on_axis(machine, (readings - self.enters[machine]).astype(float))

    def spans_as_points(self, spans: pd.DataFrame) -> tuple[Floats, Floats]:
        """Return the starts and ends of `spans`, a frame of machine and local start and end, on one axis.

        That axis counts only the seconds in which a machine must work, and gives each machine its own
        stretch.
        """
        machine = spans.machine.to_numpy(int)
        start, end = (self.clock(spans[name].to_numpy(float), machine) for name in ("start", "end"))
        return self.points(start, machine), self.points(end, machine)

    def hours_of(self, windows: Windows) -> Floats:
        """Return how many of each machine's required working hours lie within the time intervals `windows`.

        The intervals must be on the axis that all machines share, as `Timeline.points` gives it.
        """
        return np.diff(windows.elapsed(on_axis(np.arange(len(self.enters) + 1), 0.0))) / HOUR

    def covered_by(self, rows: Bools) -> Windows:
        machine = self.stops.machine[rows]
        return Windows.covering(
            self.points(self.starts[rows], machine), self.points(self.ends[rows], machine)
        )

    @cached_property
    def starved(self) -> Windows:
        """The working time in which each machine had no water, and was not under repair or planned work.

        The intervals lie on one axis, on which each machine's required working seconds have their own
        stretch.
        """
        off = self.settled.supply.off
        if not len(off := off[self.scope.machines[off.machine]]):
            return Windows(np.zeros(0))
        return Windows.covering(*self.spans_as_points(off)) - self.covered_by(~self.stops.outside)

    @cached_property
    def only_starved(self) -> Windows:
        """The required time that machines lost only through lack of water, with no stop logged for them."""
        return self.starved - self.covered_by(self.stops.outside) if len(self.starved.edges) else self.starved

    @cached_property
    def starved_hours(self) -> Floats:
        return self.hours_of(self.starved)

    def blamed(self, amount: Callable[[Floats, Floats], Floats], machines: Bools) -> Floats:
        """Return, for each water supplier, such as a pump, the loss that its failures caused to `machines`.

        `amount` gives the loss, such as hours or money, between starts and ends counted in required working
        time.
        """
        blame = self.settled.supply.blame
        blame = blame[machines[blame.machine]]
        return sum_by(
            blame.feeder, amount(*self.spans_as_points(blame)) * blame.share.to_numpy(), len(self.enters)
        )

    @cached_property
    def caused_hours(self) -> Floats:
        """For each supplying machine, the hours without supply that its failures caused to other machines.

        Only machines that supply no others are counted, such as pivots, and not a booster pump in between.
        """
        is_an_end = ~self.data.machines.index.isin(self.data.feeds.fed)
        return self.blamed(self.starved.length_within, is_an_end) / HOUR

    def _starved_before(self, readings: Ints, machine: Ints) -> Floats | float:
        """Return the seconds that each `machine` had lost only through lack of water, up to a given time.

        `readings` are those times, counted in required working seconds.
        """
        if not len((starved := self.only_starved).edges):
            return 0.0
        return starved.elapsed(self.points(readings, machine)) - starved.elapsed(on_axis(machine, 0.0))

    @cached_property
    def required_hours(self) -> Floats:
        return (self.leaves - self.enters) / HOUR

    @cached_property
    def up_hours(self) -> Floats:
        stopped = self.by_machine(self.stopped_seconds())
        return (self.leaves - self.enters - stopped) / HOUR - self.hours_of(self.only_starved)

    @cached_property
    def has_data(self) -> Bools:
        """For each machine, whether it is selected, had to work, and its farm has a record in the period."""
        records = self.by_farm(self.by_machine(self.starts_inside | (self.ends > self.starts)))
        if self.scope.selection.model:  # the farm's other machines show that it keeps a log
            first = (self.period.seasons & self.settled.activity).bounds(len(self.data.calendars))[0]
            records += sum_by(self.data.calendars.farm_index, ~np.isnan(first), len(records))
        records += self.by_farm(self.starved_hours)  # the supplying machine may be on another farm
        return self.scope.machines & (records > 0)[self.settled.farm_of_machine] & (self.leaves > self.enters)

    @property
    def in_use(self) -> Bools:
        """For each machine, whether it is selected, has figures for the period, and is still in service."""
        return self.has_data & (self.out_of_service > self.now)

    @cached_property
    def ages(self) -> Floats:
        """For each stop, how many hours its machine had run since the period began."""
        machine = self.stops.machine
        begins = uncovered_from(self.starts, self.ends, machine)
        stopped = np.maximum(self.ends - begins, 0)
        totals = self.by_machine(stopped)
        # In place, since each of these arrays is as long as the log.
        stopped -= np.cumsum(stopped)  # now the seconds stopped before each stop, negated
        ages = (np.cumsum(totals) - totals - self.enters)[machine]
        ages += stopped
        ages += begins
        ages -= self._starved_before(begins, machine)
        ages /= HOUR
        return ages

    def up_hours_until(self, moments: Floats) -> Floats:
        """Return the hours that each machine had run in the period, up to its own time in `moments`."""
        machine, readings = self.stops.machine, self.clock(moments, np.arange(len(moments)))
        stopped = union_pieces(self.starts, np.minimum(self.ends, readings[machine]), machine)
        starved = self._starved_before(readings, np.arange(len(moments)))
        return (readings - self.enters - self.by_machine(stopped) - starved) / HOUR

    def whole_hours(self, rows: Ints | Bools) -> Floats:
        """Return the full length in hours, nights included, of the stops that `rows` picks by index or mask.

        An unfinished repair runs to the end of the selected period.
        """
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        stops, hours = self.stops, np.empty(len(places))
        for block in blocks(len(places)):
            own = places[block]
            start, machine = stops.start[own], stops.machine[own]
            end = np.where(stops.is_open[own], np.fmax(self.until[machine], start), stops.end[own])
            hours[block] = self.settled.true_time.between(self._farm_at(machine, start), start, end) / HOUR
        return hours

    def series(self, edges: Floats, machines: Bools) -> pd.DataFrame:
        """Return the total up_hours and down_hours of the chosen `machines` in each time bin, such as a week.

        `edges` are the bins' boundaries, and must span the period.
        """
        farms, places = np.arange(len(self.data.calendars)), np.arange(len(machines))
        clocks = [
            (
                self.period.worked(farms[:, None], edges[None, :]),
                machines & ~np.isin(places, self._stays.machine),
            )
        ]
        for own in np.intersect1d(self._stays.machine, places[machines]):
            clocks.append((self.clock(edges, np.full(len(edges), own))[None, :].astype(float), places == own))

        def hours(ends: Ints, lengths: Ints, machine: Ints) -> Floats:
            found = np.zeros(len(edges) - 1)
            for readings, chosen in clocks:
                totals = np.zeros(readings.size)
                for block in blocks(len(ends)):
                    keep = chosen[machine[block]] & (lengths[block] > 0)
                    starts = (ends[block] - lengths[block])[keep]
                    totals[:-1] += length_by_bin(starts, ends[block][keep], readings.ravel())
                found += totals.reshape(readings.shape)[:, :-1].sum(axis=0) / HOUR
            return found

        fed, first, last = self.only_starved.spans()
        stopped = hours(self.ends, self.stopped_seconds(), self.stops.machine)
        stopped += hours(self.enters[fed] + last.astype(np.int64), (last - first).astype(np.int64), fed)
        return pd.DataFrame(
            {
                "up_hours": hours(self.leaves, self.leaves - self.enters, places) - stopped,
                "down_hours": hours(self.ends, self.down_seconds(), self.stops.machine),
            }
        )

    def names(self, machine: Ints, component: Ints | None = None) -> pd.DataFrame:
        """Return a frame of the farm, machine and, if given, component names for arrays of their indices."""
        named = {name: self.data.machines[name].array.take(machine) for name in ("farm", "machine")}
        if component is not None:
            named["component"] = pd.array(self.data.components, dtype="str").take(component)
        return pd.DataFrame(named, copy=False)
