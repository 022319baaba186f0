"""The seasons and the weekly working hours that the user has set for each farm."""

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Floats
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.units.time import DAY, column_seconds


def for_each_calendar(data: FleetData, table: pd.DataFrame, overridden_by: list[str]) -> pd.DataFrame:
    """Repeat the rows of a table, such as the seasons, for each farm and type of machine that they apply to.

    The added column `calendar` numbers that farm or type, and `farm` and `farm_index` are added too. A row
    with no farm applies to every farm that has no row with the same values in the `overridden_by` columns.
    """
    if table.empty:
        return table.assign(farm_index=np.zeros(0, int), calendar=np.zeros(0, int))
    indices = data.calendars[["farm", "farm_index"]].reset_index(names="calendar")
    shared = indices.merge(table[table.farm.isna()].drop(columns="farm"), how="cross")
    own, key = indices.merge(table), ["calendar", *overridden_by]
    if own.empty:
        return shared
    return pd.concat([own, shared.merge(own[key], how="left_anti")], ignore_index=True)


def working_week(data: FleetData) -> pd.DataFrame:
    """Return the working hours of each farm and machine type on it, by weekday, from_minute and to_minute."""
    return for_each_calendar(data, data.tables["working_hours"], overridden_by=[])


def hours_per_working_day(data: FleetData) -> Floats:
    """Return the required hours of a working day for each machine."""
    week = working_week(data)
    by_farm = ((week.to_minute - week.from_minute) / 60).groupby(week.calendar).mean()
    return by_farm.reindex(data.machines.farm_index).fillna(24.0).to_numpy(float)


def calendar_seasons(data: FleetData) -> pd.DataFrame:
    """Return the seasons that apply to each farm, and to each type of machine on a farm, earliest first.

    The columns include calendar, farm, farm_index, season, type, start and end. A farm's season replaces a
    shared one of the same name. A type of machine that has seasons uses only those.
    """
    seasons = for_each_calendar(data, data.tables["seasons"], overridden_by=["season", "type"])
    is_its_type = seasons.type.to_numpy(object) == data.calendars.type.to_numpy(object)[seasons.calendar]
    seasons = seasons[
        is_its_type | (seasons.type.isna() & ~seasons.calendar.isin(seasons.calendar[is_its_type]))
    ]
    start, end = column_seconds(seasons.first_day), column_seconds(seasons.last_day) + DAY
    return seasons.assign(start=start, end=end).sort_values("start", kind="stable")


def season_names(data: FleetData, farm: str | None = None, begun_by: float = np.inf) -> list[str]:
    """Return the names of the seasons of one farm, or of all farms, in the order that they end."""
    seasons = data.tables["seasons"].sort_values(["last_day", "first_day"], ascending=[True, False])
    applies = seasons.farm.isna() | (seasons.farm == farm) | (farm is None)
    return list(seasons.season[applies & (column_seconds(seasons.first_day) <= begun_by)].unique())
