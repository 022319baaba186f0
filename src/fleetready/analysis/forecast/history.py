"""The days on which each machine failed, and the failure rates as they were known on any past day."""

import numpy as np

from fleetready.analysis.changes.cures import Cured
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.windows import on_axis
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.arrays import Bools, Floats, Ints, first_of_run, ratio, sum_by
from fleetready.domain.units.time import DAY

_PRIOR_FAILURES = 0.5  # of the whole fleet, so that no rate is zero
_LEAST_VARIANCE = 1e-3


class History:
    """The days on which each machine failed, from which the chances of its next failure are forecast.

    The log's days are numbered, leaving out those on which no farm is in season.

    A day with several failures counts once, so that a burst of alarms does not inflate a rate. Where the
    register gives types, each type on a farm counts here as a farm of its own. From the day of an improvement
    campaign on, the earlier failures of the sort that it made rarer (`cured`) count for less.
    """

    def __init__(self, timeline: Timeline, cured: Cured) -> None:
        data, stops, settled = timeline.data, timeline.stops, timeline.settled
        self.farm, farms = data.calendar_of_machine, np.arange(len(data.calendars))
        # A repair may end long after the last record was written.
        last = min(settled.stops.start.max() // DAY * DAY + DAY, settled.complete_span[1])
        midnights = np.arange(settled.complete_span[0], last, DAY)
        in_season = timeline.period.seasons.contains(on_axis(farms[:, None], midnights))
        in_season |= ~np.isin(farms, calendar_seasons(data).calendar)[:, None]
        is_used = in_season[sum_by(self.farm, timeline.has_data, len(farms)) > 0].any(axis=0)
        self._midnights, self._in_season = midnights[is_used], in_season[:, is_used]
        self.days, self.ends_at = len(self._midnights), last

        is_failure = timeline.is_failure & (stops.start < last)
        machine, day = stops.machine[is_failure], self.day_of(stops.start[is_failure])
        is_first = first_of_run(machine, day)
        by_day = np.argsort(day[is_first], kind="stable")
        self._machine, self._day = machine[is_first][by_day], day[is_first][by_day]
        self._left, since = (
            np.maximum.reduceat(each[is_failure], np.flatnonzero(is_first))[by_day] for each in cured
        )
        self._cured_on = np.searchsorted(self._midnights, since)

        seen = np.full(len(self.farm), self.days)
        firsts = first_of_run(stops.machine)
        seen[stops.machine[firsts]] = self.day_of(stops.start[firsts])
        farm_seen = np.full(len(data.farms), self.days)
        np.minimum.at(farm_seen, settled.farm_of_machine, seen)
        self._enters = np.maximum(self.day_of(timeline.in_service), farm_seen[settled.farm_of_machine])
        self._leaves = np.where(timeline.out_of_service < last, self.day_of(timeline.out_of_service), np.inf)
        # A machine that only a later record names could not have been given a chance.
        known_from = np.where(data.machines.registered, self._enters, seen + 1)
        self._known_from = np.where(timeline.has_data, known_from, np.inf)

    def day_of(self, moments: Floats) -> Ints:
        """Return the index of each moment's day, counting only the log's days in season.

        A moment outside the seasons gets the index of the next day in season.
        """
        return np.searchsorted(self._midnights, moments // DAY * DAY)

    def at_work(self, first: int, after: int) -> Bools:
        """Return a mask of the machines on record by day `first`, in service and in season until `after`."""
        in_season = np.all(self._in_season[:, first:after], axis=1)[self.farm]
        return (self._known_from <= first) & (self._enters <= first) & (self._leaves >= after) & in_season

    def failure_days(self, first: int, after: int) -> Floats:
        start, end = np.searchsorted(self._day, [first, after])
        return sum_by(self._machine[start:end], None, len(self.farm))

    def days_watched(self, before: int, half_life: float = np.inf) -> Floats:
        """Return how many days each machine was in service and in season, up to the day `before`.

        A day's weight halves for every `half_life` days that it lies further back.
        """
        weights = self._in_season[:, :before] * 0.5 ** ((before - np.arange(before)) / half_life)
        running = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
        first, after = (np.minimum(edge, before).astype(int) for edge in (self._enters, self._leaves))
        return (running[self.farm, after] - running[self.farm, first]).clip(0)

    def rates(self, before: int, half_life: float) -> tuple[Floats, Floats]:
        """Return the rate of days with a failure for each machine's farm and each machine, at day `before`.

        A farm's rate is shrunk towards the fleet's, and a machine's towards its farm's, as far as chance
        explains the difference.
        """
        end, is_known = np.searchsorted(self._day, before), self._known_from <= before
        weights = (0.5 ** ((before - np.arange(before)) / half_life))[self._day[:end]]
        weights = weights * np.where(self._cured_on[:end] <= before, self._left[:end], 1)
        counts = sum_by(self._machine[:end], weights, len(self.farm)) * is_known
        luck = float(weights @ weights)
        days = self.days_watched(before, half_life) * is_known
        farm_counts, farm_days = (sum_by(self.farm, each, len(self._in_season)) for each in (counts, days))
        fleet = (counts.sum() + _PRIOR_FAILURES) / max(days.sum(), 1)
        farm = (fleet * _proneness(farm_counts, fleet * farm_days, luck))[self.farm]
        return farm, farm * _proneness(counts, farm * days, luck)


def _proneness(counts: Floats, expected: Floats, luck: float) -> Floats:
    """Estimate each farm's or machine's failure rate as a multiple of the expected one.

    The multiples are taken to have a gamma distribution. Its variance is what the failure `counts` show
    beyond `luck`, the summed variance that chance alone would give those counts.
    """
    variance = np.fmax(ratio(np.square(counts - expected).sum() - luck, expected @ expected), _LEAST_VARIANCE)
    return (1 + variance * counts) / (1 + variance * expected)
