"""Availability by week or by month."""

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, ratio
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY, column_seconds, to_moments

_MOST_DAYS_BY_WEEK = 400  # a year and a little; more weeks than that crowd a chart
_LEAST_SHARE_OF_A_MONTH = 0.25
MONTH_COLUMNS = Columns("month", "availability", "up_hours", "down_hours", "failures")
SERIES_COLUMNS = Columns("start", "up_hours", "down_hours", "availability")


def availability_over_time(timeline: Timeline, machines: Bools, step: str | None = None) -> pd.DataFrame:
    """Return the `start`, up hours, down hours and availability of the chosen `machines` for each `step`.

    `step` is "week" or "month". By default it is whichever suits the period's length.
    """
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


def by_month(timeline: Timeline, series: pd.DataFrame, machines: pd.Index) -> pd.DataFrame:
    """Add to a monthly `series` of availability each month's name, such as 2024-07, and count of failures.

    Only failures of the given `machines` are counted.
    """
    if series.empty:
        return MONTH_COLUMNS.from_rows([])
    starts = timeline.stops.start[timeline.is_failure & np.isin(timeline.stops.machine, machines)]
    month = np.searchsorted(column_seconds(series.start), starts, side="right") - 1
    months = series.assign(
        month=series.start.dt.strftime("%Y-%m"), failures=np.bincount(month.clip(0), minlength=len(series))
    )
    return MONTH_COLUMNS.pick(months, *MONTH_COLUMNS.names)[
        months.availability.notna() | (months.failures > 0)
    ]


def worst_month(months: pd.DataFrame, availability: float, target: float) -> pd.Series | None:
    """Return the month of lowest availability, if it misses the target while the whole period meets it.

    Otherwise return None. The few days at either end of a log do not count as a month.
    """
    hours = months.up_hours + months.down_hours
    missed = months[(months.availability < target) & (hours >= _LEAST_SHARE_OF_A_MONTH * hours.max())]
    return missed.loc[missed.availability.idxmin()] if len(missed) and availability >= target else None
