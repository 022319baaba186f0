"""Converts the farms' wall clocks to true elapsed time, which differs when the clocks change.

Moments stay on the wall clock, so that days, seasons and working hours need no converting. The hour that is
skipped in spring takes no time. The hour that repeats in autumn takes two hours: its first 30 minutes stand
for the first time round, and its last 30 for the second.
"""

from datetime import datetime, timedelta

import numpy as np

from fleetready.analysis.timeline.windows import EARLIEST, LATEST, on_axis
from fleetready.domain.arrays import Bools, Floats, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.units.time import to_seconds
from fleetready.domain.units.zones import clock_changes, local_now


class TrueTime:
    """Converts the farms' local times to true elapsed time, allowing for daylight saving.

    With no time zone set, local and true time are equal. The method `of` converts local times that
    `on_axis` has shifted to give each farm a separate stretch of one time axis.
    """

    def __init__(self, data: FleetData) -> None:
        zones = [data.zone_of(farm) for farm in data.farms] if len(data.tables["zones"]) else []
        self._zones = [zones[farm] for farm in data.calendars.farm_index] if zones else []
        self._farms = len(data.calendars)
        knots = [
            np.zeros((2, 0)),
            *(_knots(zone) + on_axis(farm, 0.0) for farm, zone in enumerate(self._zones)),
        ]
        self._wall, self._true = np.concatenate(knots, axis=1)

    @property
    def has_zones(self) -> bool:
        return any(self._zones)

    def of(self, points: Floats) -> Floats:
        return np.round(np.interp(points, self._wall, self._true)) if self.has_zones else points

    def between(self, farm: Ints, start: Floats, end: Floats) -> Floats:
        """Return the real seconds from each start to its end, allowing for clock changes on its `farm`."""
        if not self.has_zones:
            return end - start
        passed = self.of(on_axis(farm, end)) - self.of(on_axis(farm, start))
        return np.where(np.isfinite(end), passed, end)

    def on_clock_of(self, farm: int, moments: Floats, zone: str | None) -> Floats:
        """Convert moments from the local time of `zone` to that of `farm`; unchanged if a zone is unknown."""
        own = self._zones[farm] if self._zones else None
        if not (own and zone) or own == zone:
            return moments
        (wall, true), (own_wall, own_true) = _knots(zone), _knots(own)
        return np.round(np.interp(np.interp(moments, wall, true), own_true, own_wall))

    def on_each_farm(self, now: float) -> Floats:
        """Return each farm's local time, in seconds, when this computer's clock shows `now`.

        There is a value for each calendar of seasons: first the farms, then each type of machine on a farm.
        """
        if not self.has_zones:
            return np.full(self._farms, now)
        moment = datetime(1970, 1, 1) + timedelta(seconds=now)
        return np.array([to_seconds(local_now(zone, moment)) for zone in self._zones])

    def settle(self, farm: Ints, start: Floats, end: Floats, by_duration: Bools) -> tuple[Floats, Floats]:
        """Return logged starts and ends adjusted for daylight saving, so each stop has its true length.

        A time in a repeated hour means its first occurrence, unless that puts an end before its start. An end
        marked `by_duration` is put the logged duration of true time after its start.
        """
        if not self.has_zones:
            return start, end
        origin = on_axis(farm, 0.0)
        begins, ends = self._in_pass(origin + start, False), self._in_pass(origin + end, end < start)
        later = np.interp(self.of(begins) + end - start, self._true, self._wall)
        return begins - origin, np.where(by_duration, np.round(2 * later) / 2, ends) - origin

    def _in_pass(self, points: Floats, is_second: Bools | bool) -> Floats:
        knot = (np.searchsorted(self._wall, points, side="right") - 1).clip(0, len(self._wall) - 2)
        first, length = self._wall[knot], np.diff(self._wall)[knot]
        comes_twice = np.diff(self._true)[knot] == 2 * length
        return np.where(comes_twice, first + (points - first + is_second * length) / 2, points)


def _knots(zone: str | None) -> Floats:
    """Return the points for interpolating from a time zone's local time (row 0) to true time (row 1)."""
    changes = clock_changes(zone) if zone else []
    first, last = (changes[0].before, changes[-1].after) if changes else (0, 0)
    knots = [(EARLIEST, EARLIEST - first)]
    for at, before, after in changes:
        early, late = at + min(before, after), at + max(before, after)
        knots += [(early, early - before), (late, late - after)]
    return np.array([*knots, (LATEST, LATEST - last)], float).T
