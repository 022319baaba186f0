"""The period asked for, and the time in it that each farm was expected to work."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.stop_log import History, for_each_farm, weekday, working_week
from fleetready.analysis.timeline.windows import EARLIEST, LATEST, Windows, on_axis
from fleetready.domain.errors import FleetError
from fleetready.domain.names import name_key
from fleetready.domain.records import DAY, FleetData, Floats, Ints, column_seconds, to_day, to_seconds
from fleetready.domain.wording import day, listing


@dataclass(frozen=True)
class Selection:
    """Which farm and period to look at. Days are whole, and both are included; None means no limit."""

    farm: str | None = None
    season: str | None = None
    first_day: date | None = None
    last_day: date | None = None

    @property
    def is_all_time(self) -> bool:
        return not (self.season or self.first_day or self.last_day)


@dataclass(frozen=True)
class Period:
    """A selection in time.

    `seasons` is when a failure counts, and `working` is the part of it within working hours.
    `start` and `end` bound both, in seconds, and are NaN where there is no period.
    """

    label: str
    start: float
    end: float
    seasons: Windows
    working: Windows


def find_name(wanted: str, known: list[str], noun: str) -> str:
    """Return the stored spelling of a name, or refuse with those that there are."""
    for name in known:
        if name_key(name) == name_key(wanted):
            return name
    others = f"There are: {listing(known, 12)}." if known else "There are none yet."
    raise FleetError(f"There is no {noun} “{wanted}”. {others}")


def farm_seasons(data: FleetData) -> pd.DataFrame:
    """Return farm, farm_index, season, start and end. A farm's own season replaces a shared namesake."""
    seasons = for_each_farm(data, data.tables["seasons"], overridden_by=["season"])
    start, end = column_seconds(seasons.first_day), column_seconds(seasons.last_day) + DAY
    return seasons.assign(start=start, end=end).sort_values("start", kind="stable")


def season_names(data: FleetData, farm: str | None = None, begun_by: float = np.inf) -> list[str]:
    """Return the seasons of one farm or of any, in the order that they end."""
    seasons = data.tables["seasons"].sort_values(["last_day", "first_day"], ascending=[True, False])
    applies = seasons.farm.isna() | (seasons.farm == farm) | (farm is None)
    return list(seasons.season[applies & (column_seconds(seasons.first_day) <= begun_by)].unique())


def resolve_period(history: History, selection: Selection, now: float) -> Period:
    data = history.data
    seasons = farm_seasons(data)
    farms = np.array(
        [index for index, name in enumerate(data.farms) if selection.farm in (None, name)], dtype=int
    )
    seasons = seasons[seasons.farm_index.isin(farms)]
    all_year = np.setdiff1d(farms, seasons.farm_index)
    first, last = history.span
    if selection.season:
        spans = [_spans(seasons[seasons.season == selection.season])]
    elif selection.is_all_time:
        spans = [
            _with_records(history, *_spans(seasons)),
            _with_records(history, *_years(all_year, first, last)),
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
    end = np.minimum(end, now)
    farm, start, end = (part[end > start] for part in (farm, start, end))
    windows = Windows.covering(on_axis(farm, start), on_axis(farm, end))
    if not len(farm):
        return Period(_label(selection, np.nan, np.nan, False), np.nan, np.nan, windows, windows)
    first, last = start.min(), end.max()
    working = _within_working_hours(windows, data, farms, first, last)
    return Period(_label(selection, first, last, not seasons.empty), first, last, windows, working)


def working_seconds(data: FleetData, farms: Ints, starts: Floats, ends: Floats) -> Floats:
    """Return the working time between each start and end on its farm, seasons aside."""
    always = Windows.covering(on_axis(farms, starts), on_axis(farms, ends))
    working = _within_working_hours(always, data, np.unique(farms), starts.min(), ends.max())
    return working.elapsed(on_axis(farms, ends)) - working.elapsed(on_axis(farms, starts))


_Spans = tuple[Ints, Floats, Floats]  # a farm, a start and an end each


def _spans(seasons: pd.DataFrame) -> _Spans:
    return seasons.farm_index.to_numpy(int), seasons.start.to_numpy(float), seasons.end.to_numpy(float)


def _years(farms: Ints, first: float, last: float) -> _Spans:
    years = range(to_day(first).year, to_day(last).year + 2) if first < last else range(0)
    edges = np.clip([to_seconds(date(year, 1, 1)) for year in years], first, last)
    return np.repeat(farms, len(edges[1:])), np.tile(edges[:-1], len(farms)), np.tile(edges[1:], len(farms))


def _with_records(history: History, farm: Ints, start: Floats, end: Floats) -> _Spans:
    has_record = history.activity.elapsed(on_axis(farm, end)) > history.activity.elapsed(on_axis(farm, start))
    return farm[has_record], start[has_record], end[has_record]


def _within_working_hours(
    windows: Windows, data: FleetData, farms: Ints, first: float, last: float
) -> Windows:
    week = working_week(data)
    if week.empty:
        return windows
    midnights = np.arange(first // DAY - 1, last // DAY + 1) * DAY
    shifts = week[week.farm_index.isin(farms)].merge(
        pd.DataFrame({"weekday": weekday(midnights), "day": midnights})
    )
    always = np.setdiff1d(farms, week.farm_index)
    starts = [
        on_axis(shifts.farm_index, (shifts.day + 60.0 * shifts.from_minute).to_numpy()),
        on_axis(always, EARLIEST),
    ]
    ends = [
        on_axis(shifts.farm_index, (shifts.day + 60.0 * shifts.to_minute).to_numpy()),
        on_axis(always, LATEST),
    ]
    return windows & Windows.covering(np.concatenate(starts), np.concatenate(ends))


def _label(selection: Selection, first: float, last: float, has_seasons: bool) -> str:
    if np.isnan(first):
        asked = " to ".join(day(limit) for limit in (selection.first_day, selection.last_day) if limit)
        return f"Season {selection.season}" if selection.season else asked or "No records"
    dates = f"{day(to_day(first))} to {day(to_day(last - 1))}"
    if selection.season:
        return f"Season {selection.season}, {dates}"
    return f"{dates}, seasons only" if has_seasons else dates
