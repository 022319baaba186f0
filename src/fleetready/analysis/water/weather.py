"""A farm's daily weather, with each missing day filled in by the usual weather for that time of year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Bools, Floats, Ints, ratio, sum_by
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.units.time import DAY, column_seconds

_DAYS_EITHER_SIDE = 7  # the usual weather of a date is the mean over this many days either side
_DAYS_OF_YEAR, _RECENT_DAYS = 366, 14


@dataclass(frozen=True)
class Weather:
    """Daily weather in mm, in two rows: reference evapotranspiration (ETo) and rain. NaN means unknown."""

    actual: Floats
    usual: Floats
    is_filled_in: Bools
    has_rain: bool


def hargreaves(tmin: Floats, tmax: Floats, latitude: Floats, day_of_year: Floats) -> Floats:
    """Return reference evapotranspiration (ETo), in mm a day, from daily temperatures and the latitude.

    It follows equations 21 to 25 and 52 of FAO Paper 56.
    """
    turn, place = 2 * np.pi * day_of_year / 365, np.radians(latitude)
    nearness, declination = 1 + 0.033 * np.cos(turn), 0.409 * np.sin(turn - 1.39)
    sunset = np.arccos(np.clip(-np.tan(place) * np.tan(declination), -1, 1))
    height = sunset * np.sin(place) * np.sin(declination) + np.cos(place) * np.cos(declination) * np.sin(
        sunset
    )
    radiation_mm = 0.408 * 24 * 60 / np.pi * 0.0820 * nearness * height
    return (0.0023 * ((tmin + tmax) / 2 + 17.8) * np.sqrt(tmax - tmin) * radiation_mm).clip(0)


def weather_rows(data: FleetData, farm: str) -> pd.DataFrame:
    """Return a farm's uploaded weather, or else that shared by all farms, with a `latitude` if known."""
    rows = data.tables["weather"]
    rows = rows[rows.farm == farm] if (rows.farm == farm).any() else rows[rows.farm.isna()]
    return rows.assign(latitude=rows.latitude.fillna(data.settings.get("latitude", rows.latitude.median())))


def weather_on(rows: pd.DataFrame, days: Ints, today: float) -> Weather:
    """Return the weather of consecutive days, counted from 1970. Missing days get the usual weather.

    Monthly means, if given, are the usual weather. If the daily weather runs up to about `today`, later days
    with no usual weather get the mean of its last two weeks.
    """
    daily, monthly = rows.dropna(subset="date"), rows[rows.date.isna()]
    logged = (column_seconds(daily.date) // DAY).astype(int)
    given = _depths(daily, _day_of_year(logged).astype(float) + 1)
    means = np.full((2, 12), np.nan)
    means[:, monthly.month.to_numpy(int) - 1] = _depths(monthly, 30.4 * monthly.month.to_numpy(float) - 15)
    usual = means[:, days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12]
    usual = np.where(
        np.isnan(usual), [_by_time_of_year(logged, row)[_day_of_year(days)] for row in given], usual
    )
    if len(logged) and logged.max() >= today - _RECENT_DAYS:
        lately = pd.DataFrame(given[:, logged > logged.max() - _RECENT_DAYS]).mean(axis=1).to_numpy()[:, None]
        usual = np.where(np.isnan(usual) & (days > logged.max()), lately, usual)
    has_rain = bool(rows.rain_mm.notna().any())
    usual[1] = np.nan_to_num(usual[1])
    actual, is_wanted = np.full_like(usual, np.nan), np.isin(logged, days)
    actual[:, logged[is_wanted] - days[0]] = given[:, is_wanted]
    is_missing = np.isnan(actual[: 1 + daily.rain_mm.notna().any()]).any(axis=0)
    return Weather(np.where(np.isnan(actual), usual, actual), usual, is_missing & bool(len(daily)), has_rain)


def _depths(rows: pd.DataFrame, day_of_year: Floats) -> Floats:
    eto, rain, tmin, tmax, latitude = (
        rows[["eto_mm", "rain_mm", "tmin_c", "tmax_c", "latitude"]].to_numpy(float).T
    )
    return np.array(
        [np.where(np.isnan(eto), hargreaves(tmin, np.maximum(tmin, tmax), latitude, day_of_year), eto), rain]
    )


def _day_of_year(days: Ints) -> Ints:
    dates = days.astype("datetime64[D]")
    return (dates - dates.astype("datetime64[Y]")).astype(int)


def _by_time_of_year(days: Ints, values: Floats) -> Floats:
    is_given = ~np.isnan(values)
    sums, counts = (
        sum_by(_day_of_year(days[is_given]), each, _DAYS_OF_YEAR) for each in (values[is_given], None)
    )
    near = np.add.outer(np.arange(_DAYS_OF_YEAR), np.arange(-_DAYS_EITHER_SIDE, _DAYS_EITHER_SIDE + 1))
    return ratio(sums[near % _DAYS_OF_YEAR].sum(axis=1), counts[near % _DAYS_OF_YEAR].sum(axis=1))
