"""Finds the log rows in which a machine stopped only because the machine that supplies its water did."""

import numpy as np

from fleetready.analysis.timeline.supply import Supply
from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import LoggedRecords
from fleetready.domain.units.time import DAY


def rows_without_water(data: FleetData) -> Ints:
    """Return the log indices of the failures and outside stops whose text says "no water" or the like."""
    if not len(data.without_water):
        return np.zeros(0, int)
    return np.flatnonzero((data.log.failure | data.log.outside) & np.isin(data.log.id, data.without_water))


def times_of(log: LoggedRecords, rows: Ints) -> tuple[Floats, Floats]:
    """Return the starts and ends of the given log rows. A date with no time covers that whole day."""
    start = log.start[rows]
    return start, np.fmax(log.logged_end[rows], start + np.where(log.start_is_date[rows], DAY, 1))


def feeders_stops(data: FleetData, supply: Supply) -> Ints:
    """Return the indices of the log's "no water" rows that overlap a stop of a supplying machine."""
    rows, found = rows_without_water(data), [np.zeros(0, int)]
    for machine in set(data.log.machine[rows].tolist()) & set(data.feeds.of):
        own = rows[data.log.machine[rows] == machine]
        found.append(own[supply.any_stop(machine).length_within(*times_of(data.log, own)) > 0])
    return np.concatenate(found)
