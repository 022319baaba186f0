"""Availability by week or by month."""

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, ratio
from fleetready.domain.frames import Columns
from fleetready.domain.units import DAY, to_moments

_MOST_DAYS_BY_WEEK = 400  # a year and a little; more weeks than that crowd a chart
SERIES_COLUMNS = Columns("start", "up_hours", "down_hours", "availability")


def availability_over_time(timeline: Timeline, machines: Bools, step: str | None = None) -> pd.DataFrame:
    """Return `start`, up and down hours and availability by "week", by "month", or by whichever suits."""
    period = timeline.period
    if not machines.any():
        return SERIES_COLUMNS.from_rows([]).astype(float)
    step = step or time_step(timeline)
    first, last = to_moments([period.start, period.end - 1])
    starts = pd.period_range(first, last, freq={"week": "W", "month": "M"}[step]).start_time
    edges = np.append(starts.to_numpy("datetime64[s]").astype(float), period.end)
    series = timeline.series(edges, machines)
    series.insert(0, "start", starts.where(starts > first, first))
    return SERIES_COLUMNS.arrange(
        series.assign(availability=ratio(series.up_hours, series.up_hours + series.down_hours))
    )


def time_step(timeline: Timeline) -> str:
    return "month" if timeline.period.end - timeline.period.start > _MOST_DAYS_BY_WEEK * DAY else "week"
