"""Whether a log is recent enough to tell how things stand now."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.windows import LATEST, Windows
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.units.time import DAY, column_seconds

_STALE_DAYS, _FRESH_DAYS = 60, 14
_USUAL_GAPS = 6  # a silence this many times the usual gap comes by chance once in 400
_OUT_OF_SEASON_DAYS = 300  # after a longer off-season, a season must have passed without being declared


@dataclass(frozen=True)
class Silence:
    """How long a log has had no new record since its `last` one, and its usual gap between records.

    All are in seconds. Off-season days are left out only if every machine has seasons and one was recent.
    """

    last: float
    length: float
    usual_gap: float

    @property
    def is_stale(self) -> bool:
        """Whether the log has been quiet for too long, compared with its usual gap between records."""
        return bool(self.length > np.clip(_USUAL_GAPS * self.usual_gap, _FRESH_DAYS * DAY, _STALE_DAYS * DAY))


def silence_of(settled: SettledLog, farms: Ints, now: float) -> Silence:
    stops, seasons = settled.whole_stops, calendar_seasons(settled.data)
    is_theirs = np.isin(settled.farm_of_machine, farms)[stops.machine]
    if not is_theirs.any():
        return Silence(-np.inf, np.inf, 0)
    first = stops.start.min(where=is_theirs, initial=np.inf)
    moments = np.fmax(stops.start, np.where(stops.end <= now, stops.end, np.nan))
    last = min(moments.max(where=is_theirs, initial=-np.inf), now)
    calendars = np.unique(settled.data.calendar_of_machine[np.isin(settled.farm_of_machine, farms)])
    seasons, watched, length = seasons[seasons.calendar.isin(calendars)], last - first, now - last
    ended = seasons.end[seasons.start <= now].max()
    if np.isin(calendars, seasons.calendar).all() and now - ended < _OUT_OF_SEASON_DAYS * DAY:
        in_season = Windows.covering(seasons.start.to_numpy(float), seasons.end.to_numpy(float))
        watched, length = np.diff(in_season.elapsed(np.array([first, last, now])))
    return Silence(last, length, watched / is_theirs.sum())


def down_since(settled: SettledLog, now: float) -> Floats:
    """Return the start of each farm's oldest open repair; infinity if it has no machine down now.

    A log whose last record is long past says nothing of today, so then only repairs confirmed as open count.
    """
    data, stops = settled.data, settled.whole_stops
    rows = np.flatnonzero(stops.is_open)
    rows = rows[column_seconds(data.machines.retired, LATEST)[stops.machine[rows]] + DAY > now]
    farms = settled.farm_of_machine[stops.machine[rows]]
    is_down = np.isin(stops.id[rows], data.held_open)
    if not is_down.all():
        views = (np.unique(farms), np.arange(len(data.farms)))
        is_down |= any(silence_of(settled, view, now).length <= _STALE_DAYS * DAY for view in views)
    since = np.full(len(data.farms), np.inf)
    np.minimum.at(since, farms[is_down], stops.start[rows[is_down]])
    return since
