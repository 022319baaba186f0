"""Which days each farm works, in the past and in the years ahead. Days are counted from 1970."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.analysis.timeline.working_time import calendar_seasons, working_week
from fleetready.domain.arrays import Floats, Ints, end_to_end
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.units.time import DAY, DAYS_IN_YEAR, weekday

YEARS_AHEAD = 12
_MOST_MONTHS = 12_000
_DAYS_TO_THE_NEXT_SEASON = 200  # seasons that end sooner than this leave part of a year's plan to a repeat


@dataclass(frozen=True)
class WorkCalendar:
    """The working days of each farm, as arrays of farms by days from `first_day`.

    `worked` counts the working days up to and including each day. `season_start` and `season_end`
    bound the season that a day lies in, and are -1 outside seasons.
    """

    first_day: int
    worked: Ints
    season_start: Ints
    season_end: Ints
    repeats_seasons: bool

    def place(self, days: Floats | Ints) -> Ints:
        return np.clip(np.asarray(days) - self.first_day, 0, self.worked.shape[1] - 1).astype(int)

    def days_worked(self, farm: Ints, days: Floats | Ints) -> Ints:
        return self.worked[farm, self.place(days)]

    def after(self, farm: Ints, days: Floats, working_days: Floats) -> Floats:
        """Return the day on which each farm has worked `working_days` more days since each of `days`.

        `working_days` is rounded down. Beyond the calendar's end, the result is infinity.
        """
        width = self.worked.shape[1]
        wanted = self.days_worked(farm, days) + np.floor(np.clip(working_days + 1e-9, -width, width))
        stretch = 4 * width  # longer than any number of days that is wanted
        worked = end_to_end(np.arange(len(self.worked))[:, None], self.worked, stretch).ravel()
        place = np.searchsorted(worked, end_to_end(farm, np.maximum(wanted, 0), stretch)) - farm * width
        return np.where(place < width, place + self.first_day, np.inf)


def work_calendar(data: FleetData, first_day: int, today: int) -> WorkCalendar:
    """Build each farm's calendar of working days, repeating its last declared seasons every year."""
    days = np.arange(first_day, today + YEARS_AHEAD * 366)
    works = np.ones((len(data.calendars), len(days)), dtype=bool)
    starts, ends = np.full((2, *works.shape), -1, dtype=np.int32)
    seasons = calendar_seasons(data)
    latest = seasons.groupby("calendar").end.transform("max")
    last_year = seasons[seasons.start >= latest - 366 * DAY]
    years = range(1, max(int((days[-1] - latest.min() / DAY) / 365), 0) + 2) if len(seasons) else ()
    repeated = [
        last_year.assign(
            start=add_months(last_year.start / DAY, 12 * n) * DAY,
            end=add_months(last_year.end / DAY, 12 * n) * DAY,
        )
        for n in years
    ]
    works[seasons.calendar.to_numpy(int)] = False
    for season in pd.concat([seasons, *repeated]).itertuples():
        start, end = int(season.start // DAY), int(season.end // DAY)
        within = season.calendar, slice(max(start - first_day, 0), max(end - first_day, 0))
        works[within], starts[within], ends[within] = True, start, end
    week = working_week(data)
    weekdays = np.ones((len(data.calendars), 7), dtype=bool)
    weekdays[week.calendar.to_numpy(int)] = False
    weekdays[week.calendar.to_numpy(int), week.weekday.to_numpy(int)] = True
    worked = np.cumsum(
        works & weekdays.take(weekday(days.astype(float) * DAY), axis=1), axis=1, dtype=np.int64
    )
    return WorkCalendar(
        first_day,
        worked,
        starts,
        ends,
        bool(len(seasons)) and latest.min() < (today + _DAYS_TO_THE_NEXT_SEASON) * DAY,
    )


def add_months(days: ArrayLike, months: ArrayLike) -> Floats:
    """Add `months` to `days` (counted from 1970), stopping at a shorter month's end; NaN if either is NaN."""
    is_known = np.isfinite(np.add(days, months))
    part, whole = np.modf(np.where(is_known, months, 0).clip(0, _MOST_MONTHS))
    dates = np.where(is_known, days, 0).astype(np.int64).astype("datetime64[D]")
    month = dates.astype("datetime64[M]")
    later = month + whole.astype(np.int64).astype("timedelta64[M]")
    last_day = (later + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    same_day = np.minimum(later.astype("datetime64[D]") + (dates - month), last_day)
    return np.where(is_known, same_day.astype(float) + np.ceil(part * DAYS_IN_YEAR / 12), np.nan)
