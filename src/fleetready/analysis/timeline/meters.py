"""Meter readings: their unit, which of them to believe, and how far a machine ran when its meter fell."""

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

_PLAY_HOURS = 24  # a reading may be dated by its day alone
_TOP_PACE = np.array([1.0, 130.0, 80.0])  # what a meter in each of `UNITS` can gain in an hour
_BUSIER = 3  # times its usual pace, a machine may still have run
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
        """What the meter has gained since the machine's reading before; 0 at its first."""
        return np.where(self.is_first, 0, np.diff(self.shown, prepend=0.0))

    @cached_property
    def _passed_hours(self) -> Floats:
        return np.where(self.is_first, 0, np.diff(self.moment, prepend=0.0) / HOUR)

    @property
    def top_pace(self) -> Floats:
        return _TOP_PACE[self.unit]

    def most_in(self, seconds: Floats | float) -> Floats:
        """Return the most that each meter can physically gain in this many seconds, plus a day's margin."""
        return self.top_pace * (seconds / HOUR + _PLAY_HOURS)

    @property
    def outruns_clock(self) -> Bools:
        return self.rise > self.most_in(self._passed_hours * HOUR)

    @property
    def is_unexplained_fall(self) -> Bools:
        return (self.rise < 0) & np.isnan(self.carry)

    @cached_property
    def likely_most(self) -> Floats:
        """The most that each machine plausibly ran since its previous reading, judged by its usual pace."""
        rises = self.rise >= 0
        run, passed = (
            np.bincount(self.machine, each * rises)[self.machine] for each in (self.rise, self._passed_hours)
        )
        return np.fmin(_BUSIER * ratio(run, passed), self.top_pace) * (self._passed_hours + _PLAY_HOURS)

    @property
    def rolls_over_at(self) -> Floats:
        """The value at which each meter would roll over: the next power of ten above its previous reading."""
        return 10 ** np.ceil(np.log10(np.abs(self.shown - self.rise) + 1))

    @property
    def from_zero(self) -> Floats:
        """What each machine ran if its meter was replaced: the whole reading, or 0 if that is implausible."""
        most = np.where(self.unit == 0, self._passed_hours + _PLAY_HOURS, self.likely_most)
        return np.where(self.shown <= most, self.shown, 0)

    @property
    def is_slip(self) -> Bools:
        """Which readings look mistyped: out of order and impossible, between two that agree."""
        has_both = ~self.is_first & ~np.roll(self.is_first, -1)
        after = np.roll(self.rise, -1)
        across, passed = self.rise + after, self._passed_hours + np.roll(self._passed_hours, -1)
        is_wild = (self.outruns_clock & (after < 0)) | ((self.rise < 0) & np.roll(self.outruns_clock, -1))
        return has_both & is_wild & (across >= 0) & (across <= self.top_pace * (passed + _PLAY_HOURS))

    @property
    def run(self) -> Floats:
        """A running total of use. The difference between two of a machine's values is what it ran.

        A fall that no one has explained is taken for a new meter.
        """
        across = np.where(np.isnan(self.carry), self.from_zero, self.carry)
        return np.cumsum(np.where(self.rise >= 0, self.rise, across))


def with_meter_units(data: FleetData) -> FleetData:
    """Give each machine that counts distance its `meter_unit`, and put its readings into that unit.

    The register decides, else most of the machine's readings, else an accepted proposal. A truck's readings
    of its hour meter are set aside.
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
    # Where no reading names the machine's kind of unit, the user's word corrects them all.
    has_its_kind = (counts @ np.isfinite(factors))[np.arange(len(own)), own] > 0
    meter = log.meter.copy()
    meter[rows] *= np.where((stated < 0) | ~has_its_kind[machine], 1, factors[stated, own[machine]])
    log = replace(log, meter=meter, meter_unit=own.astype(np.int8)[log.machine])
    return replace(data, log=log, machines=machines.assign(meter_unit=units.astype("str")))


def with_falls_explained(log: LoggedRecords, answers: Mapping[tuple[int, float], str]) -> LoggedRecords:
    """Apply the user's explanations of falling meters, keyed by machine and day. Drop mistyped readings."""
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
    """Return the index of the mistyped reading at a fall: the lower one, or the one before it.

    The one before is blamed if the next reading stays below it, and earlier readings agree with the fall.
    """
    has_next = fall + 1 < len(read.shown) and not read.is_first[fall + 1]
    recovers = has_next and read.shown[fall + 1] >= read.shown[fall - 1]
    agrees = has_next if read.is_first[fall - 1] else read.shown[fall - 2] <= read.shown[fall]
    return fall - 1 if agrees and not recovers else fall
