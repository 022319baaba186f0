"""Conversions between dates and the form that the statistics use: seconds since 1970 in local time."""

from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Floats, Ints

HOUR = 3600.0
DAY = 86400.0
DAYS_IN_YEAR = 365.25
YEAR = DAYS_IN_YEAR * DAY
_WEEKDAY_OF_1_JANUARY_1970 = 3


def to_seconds(moment: date | datetime) -> float:
    """Return a wall-clock moment as seconds since 1970."""
    return float(np.datetime64(moment, "s").astype(np.int64))


def column_seconds(column: pd.Series, missing: float = np.nan) -> Floats:
    seconds = column.to_numpy("datetime64[s]").astype(np.float64)
    return np.where(column.isna(), missing, seconds)


def to_moments(seconds: Any) -> Any:
    return pd.to_datetime(np.where(np.isfinite(seconds), seconds, np.nan), unit="s")


def to_datetime(seconds: float) -> datetime:
    return np.datetime64(int(seconds), "s").astype(datetime)


def to_day(seconds: float) -> date:
    return to_datetime(seconds).date()


def weekday(seconds: Floats) -> Ints:
    """Return the day of the week of each moment; Monday is 0."""
    return (seconds // DAY + _WEEKDAY_OF_1_JANUARY_1970).astype(np.int64) % 7
