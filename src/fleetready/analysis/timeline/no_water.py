"""The rows on a fed machine that only tell of its feeder's stop."""

import numpy as np

from fleetready.analysis.timeline.supply import Supply
from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import LoggedRecords
from fleetready.domain.units.time import DAY


def rows_without_water(data: FleetData) -> Ints:
    """Return the rows of the log that are no planned work, and speak of no water or no pressure."""
    if not len(data.without_water):
        return np.zeros(0, int)
    return np.flatnonzero((data.log.failure | data.log.outside) & np.isin(data.log.id, data.without_water))


def times_of(log: LoggedRecords, rows: Ints) -> tuple[Floats, Floats]:
    """Return when some rows may have begun and ended. A bare date may mean any time of that day."""
    start = log.start[rows]
    return start, np.fmax(log.logged_end[rows], start + np.where(log.start_is_date[rows], DAY, 1))


def feeders_stops(data: FleetData, supply: Supply) -> Ints:
    """Return the `rows_without_water` that overlap a stop of a feeder."""
    rows, found = rows_without_water(data), [np.zeros(0, int)]
    for machine in set(data.log.machine[rows].tolist()) & set(data.feeds.of):
        own = rows[data.log.machine[rows] == machine]
        found.append(own[supply.any_stop(machine).length_within(*times_of(data.log, own)) > 0])
    return np.concatenate(found)
