"""Joins the log rows of one repair job that was written as several rows, with pauses between them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Floats, Ints, first_of_run
from fleetready.domain.data.records import Ending, Stops
from fleetready.domain.units.time import HOUR


@dataclass(frozen=True)
class Gaps:
    """The time between successive failures of the same part, for failures logged with a time of day.

    The arrays are sorted by part and then start. `rows` are the failures' indices among the stops, and `part`
    numbers their machine, component and position. `hours` is the time since that part's earlier failures
    ended: below zero for an overlap, and infinity for its first failure.
    """

    rows: Ints
    part: Ints
    hours: Floats

    @classmethod
    def of(cls, stops: Stops) -> "Gaps":
        rows = np.flatnonzero(stops.failure & ~stops.start_is_date)
        rows = rows[np.lexsort((stops.position[rows], stops.component[rows]))]
        is_first = first_of_run(stops.component[rows], stops.position[rows], stops.machine[rows])
        part, start = np.cumsum(is_first) - 1, stops.start[rows]
        end = np.where(stops.ending[rows] == Ending.KNOWN, stops.end[rows], start)
        reach = pd.Series(end).groupby(part).cummax().to_numpy()
        return cls(rows, part, np.where(is_first, np.inf, (start - np.roll(reach, 1)) / HOUR))


def join_jobs(stops: Stops, longest_pause_hours: float, pauses_are_down: bool) -> Stops:
    """Treat a part's failures that are at most `longest_pause_hours` apart as one repair job.

    The job counts as one failure, on its first row of known length, or else on its first row.
    """
    gaps = Gaps.of(stops)
    rows, follows = gaps.rows, (gaps.hours <= longest_pause_hours) | (stops.sequel_of[gaps.rows] > 0)
    job, end, ending = np.cumsum(~follows) - 1, stops.end.copy(), stops.ending.copy()
    if pauses_are_down:
        earlier, later = rows[np.flatnonzero(follows) - 1], rows[follows]
        end[earlier] = np.fmax(end[earlier], stops.start[later])
        ending[earlier] = np.where(stops.is_open[earlier], Ending.OPEN, Ending.KNOWN)
    by_merit = np.lexsort((ending[rows] > Ending.OPEN, job))
    counted = rows[by_merit[first_of_run(job[by_merit])]][job]
    sequel_of = np.zeros(len(stops), stops.id.dtype)
    sequel_of[rows] = np.where(counted == rows, 0, stops.id[counted])
    return replace(stops, end=end, ending=ending, sequel_of=sequel_of)
