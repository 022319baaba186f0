"""Hour-meter and odometer readings: their unit, which are mistyped, and what to do when one goes down."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Bools, Floats, Ints, first_of_run, ratio
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import LoggedRecords, RecordColumns
from fleetready.domain.units.ages import UNITS, factor
from fleetready.domain.units.time import DAY, HOUR

_MARGIN_HOURS = 24  # a reading may be dated by its day alone
_TOP_PACE = np.array([1.0, 130.0, 80.0])  # what a meter in each of `UNITS` can gain in an hour
_BUSIER = 3  # a machine may plausibly run this many times as much as usual
FALL_ANSWERS = ("rolled-over", "changed", "mistyped")


@dataclass(frozen=True)
class Readings:
    """A log's meter readings, sorted by machine and time. `rows` are their records' indices in the log."""

    rows: Ints
    machine: Ints
    moment: Floats
    shown: Floats
    unit: Ints
    carry: Floats

    @classmethod
    def of(cls, log: RecordColumns) -> "Readings":
        rows = np.flatnonzero(~np.isnan(log.meter))
        return cls(
            rows,
            log.machine[rows],
            log.start[rows],
            log.meter[rows],
            log.meter_unit[rows].clip(0),
            log.meter_carry[rows],
        )

    @cached_property
    def is_first(self) -> Bools:
        return first_of_run(self.machine)

    @cached_property
    def rise(self) -> Floats:
        """For each meter reading, the increase since the same machine's previous one; 0 for its first."""
        return np.where(self.is_first, 0, np.diff(self.shown, prepend=0.0))

    @cached_property
    def _passed_hours(self) -> Floats:
        return np.where(self.is_first, 0, np.diff(self.moment, prepend=0.0) / HOUR)

    @property
    def top_pace(self) -> Floats:
        return _TOP_PACE[self.unit]

    def most_in(self, seconds: Floats | float) -> Floats:
        """Return the most that each meter can physically gain in this many seconds, plus a day's margin."""
        return self.top_pace * (seconds / HOUR + _MARGIN_HOURS)

    @property
    def outruns_clock(self) -> Bools:
        return self.rise > self.most_in(self._passed_hours * HOUR)

    @property
    def is_unexplained_fall(self) -> Bools:
        return (self.rise < 0) & np.isnan(self.carry)

    @cached_property
    def likely_most(self) -> Floats:
        """For each meter reading, the most that the meter plausibly gained, given the machine's usual use."""
        rises = self.rise >= 0
        run, passed = (
            np.bincount(self.machine, each * rises)[self.machine] for each in (self.rise, self._passed_hours)
        )
        return np.fmin(_BUSIER * ratio(run, passed), self.top_pace) * (self._passed_hours + _MARGIN_HOURS)

    @property
    def rolls_over_at(self) -> Floats:
        """The value at which each meter would roll over: the next power of ten above its previous reading."""
        return 10 ** np.ceil(np.log10(np.abs(self.shown - self.rise) + 1))

    @property
    def from_zero(self) -> Floats:
        """For each meter reading, how much the machine ran since the last one if its meter was replaced.

        That is the whole reading, or 0 if so much is implausible.
        """
        most = np.where(self.unit == 0, self._passed_hours + _MARGIN_HOURS, self.likely_most)
        return np.where(self.shown <= most, self.shown, 0)

    @property
    def is_slip(self) -> Bools:
        """For each meter reading, whether it looks mistyped: impossible, between two readings that agree."""
        has_both = ~self.is_first & ~np.roll(self.is_first, -1)
        after = np.roll(self.rise, -1)
        across, passed = self.rise + after, self._passed_hours + np.roll(self._passed_hours, -1)
        is_wild = (self.outruns_clock & (after < 0)) | ((self.rise < 0) & np.roll(self.outruns_clock, -1))
        return has_both & is_wild & (across >= 0) & (across <= self.top_pace * (passed + _MARGIN_HOURS))

    @property
    def run(self) -> Floats:
        """For each meter reading, a running total of use, whose differences are how much the machine ran.

        Where a meter went down and no one has said why, it is assumed to have been replaced.
        """
        across = np.where(np.isnan(self.carry), self.from_zero, self.carry)
        return np.cumsum(np.where(self.rise >= 0, self.rise, across))


def with_meter_units(data: FleetData) -> FleetData:
    """Return the fleet's data with each machine's `meter_unit` decided, and its readings converted to it.

    The uploaded list of machines decides, else most of the machine's readings, else a suggestion that the
    user accepted. Hour-meter readings of a machine that counts distance are dropped, if it also has readings
    in km or miles.
    """
    log, machines = data.log, data.machines
    rows = np.flatnonzero(~np.isnan(log.meter))
    machine, stated = log.machine[rows], log.meter_unit[rows]
    counts = np.column_stack(
        [np.bincount(machine[stated == code], minlength=len(machines)) for code in range(len(UNITS))]
    )
    commonest = np.where(counts[:, 1:].any(axis=1), counts.argmax(axis=1), 0)
    units = machines.meter_unit.fillna(pd.Series(np.array(UNITS)[commonest]).where(commonest > 0))
    units = units.fillna(machines[["farm", "machine"]].merge(data.tables["odometers"], how="left").meter_unit)
    if units.isna().all() and not counts[:, 1:].any():
        return data
    own = pd.Index(UNITS).get_indexer(units.fillna("hours"))
    factors = np.array([[factor(source, target) for target in UNITS] for source in UNITS])
    # If no reading's unit converts to the machine's, the readings are taken to be in the machine's unit.
    has_its_kind = (counts @ np.isfinite(factors))[np.arange(len(own)), own] > 0
    meter = log.meter.copy()
    meter[rows] *= np.where((stated < 0) | ~has_its_kind[machine], 1, factors[stated, own[machine]])
    log = replace(log, meter=meter, meter_unit=own.astype(np.int8)[log.machine])
    return replace(data, log=log, machines=machines.assign(meter_unit=units.astype("str")))


def with_falls_explained(log: LoggedRecords, answers: Mapping[tuple[int, float], str]) -> LoggedRecords:
    """Return the log with the user's explanation applied to each meter reading that went down.

    `answers` maps (machine, day) to "rolled-over", "changed" or "mistyped". A mistyped reading is dropped.
    """
    if not answers:
        return log
    read, meter, carry = Readings.of(log), log.meter.copy(), np.full(len(log), np.nan)
    by_answer = {"rolled-over": read.rolls_over_at + read.rise, "changed": read.from_zero}
    for place in np.flatnonzero(read.rise < 0):
        answer = answers.get((read.machine[place], read.moment[place] // DAY))
        if answer in by_answer:
            carry[read.rows[place]] = by_answer[answer][place]
        elif answer:
            meter[read.rows[_mistyped(read, int(place))]] = np.nan
    return replace(log, meter=meter, meter_carry=carry)


def _mistyped(read: Readings, fall: int) -> int:
    """Return the index of the mistyped meter reading: the one at `fall`, or the higher one before it.

    The one before is blamed if the next reading stays below it, and earlier readings agree with the lower
    one.
    """
    has_next = fall + 1 < len(read.shown) and not read.is_first[fall + 1]
    recovers = has_next and read.shown[fall + 1] >= read.shown[fall - 1]
    agrees = has_next if read.is_first[fall - 1] else read.shown[fall - 2] <= read.shown[fall]
    return fall - 1 if agrees and not recovers else fall
