"""A workspace's log as the times that machines stood still, with facts that hold for any selected period."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.texts.labels import LogTexts
from fleetready.analysis.timeline.settling import merge_duplicate_breakdowns
from fleetready.analysis.timeline.stays import Stays
from fleetready.analysis.timeline.supply import Supply
from fleetready.analysis.timeline.true_time import TrueTime
from fleetready.analysis.timeline.windows import Windows, on_axis
from fleetready.domain.arrays import Bools, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import Stops
from fleetready.domain.units.time import DAY

_BUSY_DAYS = 30  # a log with records on fewer days is too thin for a silence to mean anything


@dataclass(frozen=True)
class SettledLog:
    """A workspace's data, with its log records turned into stops that are ready for analysis.

    `data` has the suggested settings that the user accepted, and `stored` has not. For a machine that changed
    farms, `stops` puts each stop under the farm of the time, and `whole_stops` puts all under the latest
    farm. With `is_joined`, `stops` is the same as `whole_stops`.
    """

    data: FleetData
    stops: Stops
    stored: FleetData
    texts: LogTexts
    whole_stops: Stops
    true_time: TrueTime
    is_joined: bool = False

    def with_settings_of(self, other: FleetData) -> "SettledLog":
        if other.settings_key == self.data.settings_key:
            return self
        data, stored = (
            replace(each, settings=other.settings, tables=each.tables | {"targets": other.tables["targets"]})
            for each in (self.data, self.stored)
        )
        changed = copy(self)  # keeps what is computed already
        vars(changed).update(data=data, stored=stored)
        return changed

    def joined(self) -> "SettledLog":
        """Return a copy of the log with all stops of a machine that changed farms put under its latest farm.

        The periods in which each farm counts as keeping records do not change.
        """
        joined = copy(self)
        of_farms = {"activity": self.activity, "farm_is_timed": self.farm_is_timed}
        vars(joined).update(of_farms, stops=self.whole_stops, is_joined=True)
        return joined

    @property
    def stays(self) -> Stays:
        return Stays.of(self.data, self.is_joined)

    @cached_property
    def farm_of_machine(self) -> Ints:
        return self.data.machines.farm_index.to_numpy(np.int32)

    @cached_property
    def counted_as(self) -> pd.Series:
        """Maps a record's id to the id counted instead, where two kinds of file record the same breakdown."""
        is_accepted = self.data.terms("same-stops") is not None
        return (
            merge_duplicate_breakdowns(self.data).counted_as
            if is_accepted
            else pd.Series([], pd.Index([], int), int)
        )

    @cached_property
    def supply(self) -> Supply:
        return Supply(self.data, self.whole_stops, self.true_time)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The log's start and end in seconds, widened to whole days."""
        log = self.data.log
        if not len(log):
            return np.nan, np.nan
        last = max(log.start.max(), np.nanmax(log.logged_end, initial=-np.inf))
        return log.start.min() // DAY * DAY, last // DAY * DAY + DAY

    @property
    def complete_span(self) -> tuple[float, float]:
        """The start and end, in seconds, of the time in which the log is taken to be complete."""
        (first, last), (since, until) = self.span, self.data.complete
        return max(first, since), min(last, until)

    @cached_property
    def activity(self) -> Windows:
        """The days on which each farm has a record in the log, given once for each of its machine types."""
        stops, (origin, end) = self.stops, self.span
        if not len(stops):
            return Windows(np.zeros(0))
        # A grid of farms by days, with spare days at the end of each row so that no stop reaches the next.
        days = int((end - origin) / DAY) + 3
        first = ((stops.start - origin) / DAY).astype(np.int32)
        after = np.ceil((np.where(np.isfinite(stops.end), stops.end, stops.start) - origin) / DAY).astype(
            np.int32
        )
        row, cells = self.farm_of_machine[stops.machine] * days, len(self.data.farms) * days
        begun = np.bincount(row + first, minlength=cells)
        ended = np.bincount(row + np.clip(after, first + 1, days - 1), minlength=cells)
        is_active = (np.cumsum(begun - ended) > 0).reshape(-1, days)[self.data.calendars.farm_index].ravel()
        farm, day = np.divmod(np.flatnonzero(np.diff(is_active, prepend=False)), days)
        return Windows(on_axis(farm, origin + day * DAY))

    @cached_property
    def longest_silence_days(self) -> float:
        """The longest gap, in days, with no record on any farm; 0 if the log has too few days to judge."""
        days = np.flatnonzero(np.bincount(((self.stops.start - self.span[0]) / DAY).astype(np.int32)))
        return float(np.diff(days).max()) if len(days) >= _BUSY_DAYS else 0.0

    @cached_property
    def farm_is_timed(self) -> Bools:
        """For each farm, whether its log gives any downtime at all: an end, a duration or an open repair."""
        log, stops = self.data.log, self.whole_stops
        machines = np.concatenate([log.machine[~np.isnan(log.logged_end)], stops.machine[stops.is_open]])
        has_any = np.bincount(machines, minlength=len(self.farm_of_machine)) > 0
        return np.bincount(self.farm_of_machine, has_any[self.data.latest_rows], len(self.data.farms)) > 0
