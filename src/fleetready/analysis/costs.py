"""The total costs in the log, counting every kind of record, in season or out of it."""

from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.timeline.windows import Windows, on_axis
from fleetready.analysis.timeline.working_time import calendar_seasons
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY, to_day, to_seconds

_SUMS = ("cost", "failure_cost", "planned_cost", "outside_cost", "off_season_cost")
COST_COLUMNS = Columns(
    "year",
    "farm",
    "machine",
    "component",
    *_SUMS,
    "records",
    "without_cost",
    optional=("year", "farm", "machine", "component"),
)
By = Literal["year", "machine", "component"]
Span = tuple[float, float]


def cost_span(study: Study) -> Span:
    """Return the start and end, in seconds, of the time whose costs count for the selected period.

    A season that is alone in its calendar year gets that whole year. Any other also gets the time since the
    season before, up to a year in all.
    """
    selection = study.selection
    if not selection.season:
        first, last = selection.first_day, selection.last_day
        return to_seconds(first) if first else -np.inf, to_seconds(last) + DAY if last else np.inf
    seasons = calendar_seasons(study.data)
    seasons = seasons[np.isin(seasons.calendar, study.data.calendar_of_machine[study.scope.machines])]
    own = seasons[seasons.season == selection.season]
    if own.empty:
        return np.nan, np.nan
    start, end = own.start.min(), own.end.max()
    year = year_span(to_day(start).year)
    others = seasons[seasons.calendar.isin(own.calendar) & ((seasons.end <= start) | (seasons.start >= end))]
    if end <= year[1] and not ((others.end > year[0]) & (others.start < year[1])).any():
        return year
    # With several seasons in a year, or one across New Year, each has the time since the one before.
    return min(max([*others.end[others.end <= start], a_year_before(end)]), start), end


def year_span(year: int) -> Span:
    return to_seconds(date(year, 1, 1)), to_seconds(date(year + 1, 1, 1))


def a_year_before(moment: float) -> float:
    return to_seconds(pd.Timestamp(moment, unit="s") - pd.DateOffset(years=1))


@cached_across_settings
def costs(study: Study, by: By, span: Span | None = None) -> pd.DataFrame:
    """Return the summed costs by calendar year, or by machine or component with the costliest first."""
    data, stops = study.data, study.settled.stops
    since, until = span or cost_span(study)
    stops = stops.take(study.scope.machines[stops.machine] & (stops.start >= since) & (stops.start < until))
    seasons, calendar = calendar_seasons(data), data.calendar_of_machine[stops.machine]
    starts, ends = (on_axis(seasons.calendar, seasons[edge].to_numpy(float)) for edge in ("start", "end"))
    windows = Windows.covering(starts, ends)
    is_off = np.isin(calendar, seasons.calendar) & ~windows.contains(on_axis(calendar, stops.start))
    kinds = (np.ones(len(stops), bool), stops.failure, ~stops.failure & ~stops.outside, stops.outside, is_off)
    rows = pd.DataFrame({name: stops.cost * kind for name, kind in zip(_SUMS, kinds, strict=True)})
    key = {"machine": stops.machine, "component": stops.component}.get(by)
    groups = rows.assign(records=1, without_cost=np.isnan(stops.cost)).groupby(
        pd.to_datetime(stops.start, unit="s").year.to_numpy() if key is None else key
    )
    sums = groups.sum(min_count=1).round(6)
    if by == "year":
        return COST_COLUMNS.arrange(sums.reset_index(names="year"))
    names = (
        data.machines[["farm", "machine"]]
        if by == "machine"
        else pd.DataFrame({"component": data.components}, dtype="str")
    )
    return COST_COLUMNS.arrange(
        sums.join(names).sort_values("cost", ascending=False, kind="stable", ignore_index=True)
    )


def total_cost(study: Study, span: Span | None = None) -> pd.Series:
    """Return the selected machines' total cost within the time `span`, or else the selected period.

    Subtotals cover failures, planned work, outside causes and the off-season. A total is NaN where no record
    has a cost.
    """
    return costs(study, "year", span).drop(columns="year").sum(min_count=1)
