"""Hour-meter readings: which of them to believe, and the hours run across a change of meter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetready.domain.arrays import Bools, Floats, Ints, first_of_run
from fleetready.domain.records import RecordColumns
from fleetready.domain.units import HOUR

_PLAY_HOURS = 24  # a reading may be dated by its day alone


@dataclass(frozen=True)
class Readings:
    """The records of a log that have a reading, by machine and time. `rows` are their places in it."""

    rows: Ints
    machine: Ints
    moment: Floats
    shown: Floats

    @classmethod
    def of(cls, log: RecordColumns) -> "Readings":
        rows = np.flatnonzero(~np.isnan(log.meter))
        return cls(rows, log.machine[rows], log.start[rows], log.meter[rows])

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
    def outruns_clock(self) -> Bools:
        return self.rise > self._passed_hours + _PLAY_HOURS

    @property
    def is_slip(self) -> Bools:
        """The readings that are out of order and impossible, between two that agree with each other."""
        has_both = ~self.is_first & ~np.roll(self.is_first, -1)
        after = np.roll(self.rise, -1)
        across, passed = self.rise + after, self._passed_hours + np.roll(self._passed_hours, -1)
        is_wild = (self.outruns_clock & (after < 0)) | ((self.rise < 0) & np.roll(self.outruns_clock, -1))
        return has_both & is_wild & (across >= 0) & (across <= passed + _PLAY_HOURS)

    @property
    def hours_run(self) -> Floats:
        """A running total, whose differences on one machine are the hours that it ran.

        After a fall, a new meter has run from zero, unless it shows more hours than have passed.
        """
        from_zero = np.where(self.shown <= self._passed_hours + _PLAY_HOURS, self.shown, 0)
        return np.cumsum(np.where(self.rise >= 0, self.rise, from_zero))
