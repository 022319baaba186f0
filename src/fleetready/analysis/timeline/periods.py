"""Works out the selected period, and the time within it that each farm was expected to work."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.analysis.timeline.freshness import down_since
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.true_time import TrueTime
from fleetready.analysis.timeline.windows import EARLIEST, LATEST, Windows, on_axis
from fleetready.analysis.timeline.working_time import calendar_seasons, working_week
from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.selection import Selection
from fleetready.domain.units.time import DAY, to_day, to_seconds, weekday


@dataclass(frozen=True)
class Period:
    """The selected period, with the seasons and working hours of each farm within it.

    `seasons` is when a failure counts, and `working` is the part of that within working hours, corrected for
    clock changes. `start` and `end` bound both, in seconds, and are NaN where there is no period.
    `has_seasons` says that a selected farm has declared seasons. `silent_farms` have no record in a year or a
    season that counts only because of the dates that were asked for.
    """

    start: float
    end: float
    seasons: Windows
    working: Windows
    has_seasons: bool
    true_time: TrueTime
    silent_farms: tuple[int, ...] = ()

    def worked(self, farm: ArrayLike, moments: ArrayLike) -> Floats:
        """Return, for each moment, a running total of the period's working seconds up to that moment.

        `farm` has each moment's index in `FleetData.calendars`. The difference of two totals is the working
        time between.
        """
        return self.working.elapsed(self.true_time.of(on_axis(farm, moments)))


def resolve_period(settled: SettledLog, selection: Selection, farms: Ints, now: float) -> Period:
    """Return the `Period` that the user's selection covers, up to now, with its seasons and working hours.

    `farms` are indices in `FleetData.calendars`. With no dates and no season, the period is each season, or
    else each year, in which a farm has a record or a machine down. Asking for exactly that period's dates
    gives the same. With other dates, seasons and years with no record count too.
    """
    farm_of = settled.data.calendars.farm_index.to_numpy()
    down = down_since(settled, now)[farm_of]
    asked = _period(settled, selection, farms, now, down)
    if not (selection.first_day or selection.last_day):
        return asked
    usual = _period(settled, selection.over(), farms, now, down)
    if np.isnan(usual.start + asked.start):
        return asked
    first, last = to_day(usual.start), to_day(usual.end - 1)
    if (selection.first_day or first, selection.last_day or last) == (first, last):
        return usual
    # Find the farms for which the dates count time that the period of all records leaves out.
    every = np.arange(len(farm_of))
    bounds = (on_axis(every, usual.start), on_axis(every, usual.end))
    counted, shared = (
        np.diff([windows.elapsed(edge) for edge in bounds], axis=0)[0]
        for windows in (asked.seasons, asked.seasons & usual.seasons)
    )
    return replace(asked, silent_farms=tuple(np.unique(farm_of[(counted > shared) & (shared > 0)]).tolist()))


def _period(settled: SettledLog, selection: Selection, farms: Ints, now: float, down: Floats) -> Period:
    """Work out the time span that the user selected, with each farm's seasons and working hours in it.

    Unless dates are given, the span is limited to the dates between which the log is taken to be complete.
    """
    data = settled.data
    declared = calendar_seasons(data)
    seasons = declared[declared.calendar.isin(farms)]
    all_year = np.setdiff1d(farms, seasons.calendar)
    first, last = settled.complete_span
    if np.isfinite(down).any():
        last = max(last, settled.true_time.on_each_farm(now).max())
    if selection.season:
        # Machines that work all year count through the season of another type on their farm.
        typed = declared[(declared.season == selection.season) & declared.type.notna()]
        beside = data.calendars.take(all_year)[["farm_index"]].reset_index(names="calendar")
        beside = beside.merge(typed[["farm_index", "start", "end"]])
        spans = [_spans(seasons[seasons.season == selection.season]), _spans(beside)]
    elif selection.is_all_time:
        spans = [
            _with_records(settled, down, *_spans(seasons)),
            _with_records(settled, down, *_years(all_year, first, last)),
        ]
    else:
        first = to_seconds(selection.first_day) if selection.first_day else first
        last = to_seconds(selection.last_day) + DAY if selection.last_day else last
        spans = [
            _spans(seasons),
            (all_year, np.full(len(all_year), EARLIEST), np.full(len(all_year), LATEST)),
        ]
        spans = [(farm, np.maximum(start, first), np.minimum(end, last)) for farm, start, end in spans]
    farm, start, end = (np.concatenate(part) for part in zip(*spans, strict=True))
    if not (selection.first_day or selection.last_day):
        start, end = np.maximum(start, data.complete[0]), np.minimum(end, data.complete[1])
    end = np.minimum(end, settled.true_time.on_each_farm(now)[farm])
    farm, start, end = (part[end > start] for part in (farm, start, end))
    windows = Windows.covering(on_axis(farm, start), on_axis(farm, end))
    if not len(farm):
        return Period(np.nan, np.nan, windows, windows, not seasons.empty, settled.true_time)
    first, last = start.min(), end.max()
    working = _within_working_hours(windows, data, farms, first, last)
    working = Windows(settled.true_time.of(working.edges))
    return Period(first, last, windows, working, not seasons.empty, settled.true_time)


def working_seconds(data: FleetData, farms: Ints, starts: Floats, ends: Floats) -> Floats:
    """Return the seconds of each farm's weekly working hours between a start and an end, ignoring seasons."""
    always = Windows.covering(on_axis(farms, starts), on_axis(farms, ends))
    working = _within_working_hours(always, data, np.unique(farms), starts.min(), ends.max())
    return working.elapsed(on_axis(farms, ends)) - working.elapsed(on_axis(farms, starts))


_Spans = tuple[Ints, Floats, Floats]  # a farm, a start and an end each


def _spans(seasons: pd.DataFrame) -> _Spans:
    return seasons.calendar.to_numpy(int), seasons.start.to_numpy(float), seasons.end.to_numpy(float)


def _years(farms: Ints, first: float, last: float) -> _Spans:
    years = range(to_day(first).year, to_day(last).year + 2) if first < last else range(0)
    edges = np.clip([to_seconds(date(year, 1, 1)) for year in years], first, last)
    return np.repeat(farms, len(edges[1:])), np.tile(edges[:-1], len(farms)), np.tile(edges[1:], len(farms))


def _with_records(settled: SettledLog, down: Floats, farm: Ints, start: Floats, end: Floats) -> _Spans:
    has_record = settled.activity.elapsed(on_axis(farm, end)) > settled.activity.elapsed(on_axis(farm, start))
    has_record |= down[farm] < end
    return farm[has_record], start[has_record], end[has_record]


def _within_working_hours(
    windows: Windows, data: FleetData, farms: Ints, first: float, last: float
) -> Windows:
    week = working_week(data)
    if week.empty:
        return windows
    midnights = np.arange(first // DAY - 1, last // DAY + 1) * DAY
    shifts = week[week.calendar.isin(farms)].merge(
        pd.DataFrame({"weekday": weekday(midnights), "day": midnights})
    )
    always = np.setdiff1d(farms, week.calendar)
    starts = [
        on_axis(shifts.calendar, (shifts.day + 60.0 * shifts.from_minute).to_numpy()),
        on_axis(always, EARLIEST),
    ]
    ends = [
        on_axis(shifts.calendar, (shifts.day + 60.0 * shifts.to_minute).to_numpy()),
        on_axis(always, LATEST),
    ]
    return windows & Windows.covering(np.concatenate(starts), np.concatenate(ends))
