"""How many of the services in the log were done on time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.timeline.meters import Readings
from fleetready.domain.arrays import Floats
from fleetready.domain.units.time import DAY, column_seconds
from fleetready.planning.service.assignments import assignments, work_done
from fleetready.planning.service.visits import calendar_days
from fleetready.planning.service.work_calendar import work_calendar

_LATE_FROM = 1.1 + 1e-9  # of the interval


@dataclass(frozen=True)
class Punctuality:
    """How many logged services had a known due date, and how many of those were done on time.

    A task's first service is not counted, since nothing says when it fell due.
    """

    services: int
    on_time: int


@cached_across_settings
def punctuality(study: Study) -> Punctuality:
    """Count the logged services that were done on time, judged by the tasks' current intervals.

    Of a task's intervals, such as in hours and in months, the one that ran out first counts.
    """
    pairs, _ = assignments(study)
    if pairs.empty:
        return Punctuality(0, 0)
    key = ["machine_index", "task"]
    first = pairs[key].assign(done_at=pairs.last_done)
    done = pd.concat([work_done(study.data, pairs), first]).dropna()
    done = done.assign(day=column_seconds(done.pop("done_at")) // DAY).drop_duplicates().sort_values("day")
    done = done.assign(before=done.groupby(key).day.shift()).dropna().merge(pairs)
    if done.empty:
        return Punctuality(0, 0)
    calendar = work_calendar(study.data, int(done.before.min()), int(study.now // DAY))
    farm, before, day = done.calendar.to_numpy(int), done.before.to_numpy(), done.day.to_numpy()
    worked = calendar.days_worked(farm, day) - calendar.days_worked(farm, before)
    by_meter = _run_until(study, done.machine_index, day) - _run_until(study, done.machine_index, before)
    run = np.where(np.isnan(by_meter), worked * done.usage, by_meter)
    used = np.fmax.reduce(
        [run / done.run_interval, worked / done.hour_days, (day - before) / calendar_days(done)]
    )
    return Punctuality(int(np.isfinite(used).sum()), int((used <= _LATE_FROM).sum()))


def _run_until(study: Study, machines: pd.Series, days: Floats) -> Floats:
    """Return how much each machine had run by its day in `days`, interpolated; NaN outside meter readings."""
    read, found = Readings.of(study.settled.whole_stops), np.full(len(days), np.nan)
    run = read.run
    for machine, rows in machines.groupby(machines).indices.items():
        own = slice(*np.searchsorted(read.machine, [machine, machine + 1]))
        if len(run[own]):
            found[rows] = np.interp(days[rows], read.moment[own] // DAY, run[own], np.nan, np.nan)
    return found
