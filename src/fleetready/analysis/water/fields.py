"""The crops that grew in a period, with their weather and the time that their machines were stopped."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached
from fleetready.analysis.timeline.periods import working_seconds
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.analysis.timeline.windows import Windows
from fleetready.analysis.water.balance import Balance
from fleetready.analysis.water.plantings import HELD, crop_coefficients, given_plantings, plantings
from fleetready.analysis.water.weather import weather_on, weather_rows
from fleetready.domain.arrays import Bools, Floats, Ints, ratio
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.kinds.water import LONGEST_CROP_DAYS
from fleetready.domain.units.time import DAY, to_day


@dataclass(frozen=True)
class IrrigatedCrops:
    """The irrigated crops of a period, with their daily weather and their irrigation machines' stops.

    `crops` has a row for each planting, and the arrays have a column for each, with a row for each of its
    days. `actual` has the days' own weather, and `usual` that of their time of year. `standstills` are the
    times when a machine was stopped or had no supply, and `stopped` is the share of each day that they took.
    `edges` are the days' bounds as `Timeline.points`.
    """

    crops: pd.DataFrame
    actual: Balance
    usual: Balance
    standstills: Windows
    edges: Floats
    stopped: Floats
    days_filled_in: int
    has_rain: bool
    without_weather: int  # crops that are left out, since some of their days have no weather

    def yield_lost(self, crops: Ints, deficit: Floats, balance: Balance | None = None) -> Floats:
        wanted = (balance or self.actual).wanted.sum(axis=0)[crops]
        return np.nan_to_num(ratio(self.crops.ky.to_numpy()[crops] * deficit, wanted)).clip(0, 1)

    def held(self, crops: Ints) -> Floats:
        """Return the mm of water that each crop's root zone can hold, its total available water (TAW).

        There are three rows: the likeliest value, the least and the most.
        """
        return self.crops[HELD].to_numpy(float)[crops].T

    def growing_on(self, days: Floats) -> Ints:
        """Return the indices of the crops in the ground on a day. `days` gives that day for each machine."""
        age = days[self.crops.machine.to_numpy(int)] - self.crops.first_day
        return np.flatnonzero((age >= 0) & (age < self.crops.days))


@cached
def irrigated_crops(study: Study) -> IrrigatedCrops:
    """Return the crops that the selected machines watered in the period, with their weather and stops.

    A crop is followed from planting to harvest, but only the stops within the period count.
    """
    timeline, data = study.timeline, study.data
    crops = _in_period(timeline)
    length = int(crops.days.max()) if len(crops) else 0
    days = crops.first_day.to_numpy(int) + np.minimum(
        np.arange(length + 1)[:, None], crops.days.to_numpy(int)
    )
    actual, usual, is_filled_in, has_rain = _weather(data, crops, days[:-1], study.now // DAY)
    kc = crop_coefficients(crops, length)
    is_known = ~(np.isnan(actual[0]) & (kc > 0)).any(axis=0)
    crops, days, kc = crops[is_known].reset_index(drop=True), days[:, is_known], kc[:, is_known]
    actual, usual = (np.nan_to_num(each[..., is_known]) for each in (actual, usual))
    machine = np.broadcast_to(crops.machine.to_numpy(int), days.shape).ravel()
    edges = timeline.points(timeline.clock(days.ravel() * float(DAY), machine), machine).reshape(days.shape)
    waters = data.has_fields | data.machines.index.isin([*crops.machine, *data.feeds.fed, *data.feeds.of])
    is_stopped = waters[timeline.stops.machine] & (timeline.ends > timeline.starts)
    standstills = timeline.covered_by(is_stopped) | timeline.starved
    balance = Balance(
        kc * actual[0],
        actual[1],
        _open_shares(data, data.calendar_of_machine[crops.machine.to_numpy(int)], days[:-1]),
        crops.capacity.to_numpy(float),
        crops.depletion_share.to_numpy(float),
    )
    is_past = is_filled_in[:, is_known] & (kc > 0) & (days[:-1] < study.now // DAY)
    return IrrigatedCrops(
        crops,
        balance,
        replace(balance, wanted=kc * usual[0], rain=usual[1]),
        standstills,
        edges,
        np.diff(standstills.elapsed(edges), axis=0) / DAY,
        len(np.unique(days[:-1][is_past])),
        has_rain,
        int(np.count_nonzero(~is_known)),
    )


def _in_period(timeline: Timeline) -> pd.DataFrame:
    period, years = timeline.period, range(0)
    if np.isfinite(period.start):
        years = range(to_day(period.start - LONGEST_CROP_DAYS * DAY).year, to_day(period.end).year + 2)
    crops = plantings(timeline.data, given_plantings(timeline.data), years)
    machine, first = crops.machine.to_numpy(int), crops.first_day.to_numpy(float) * DAY
    is_worked = timeline.clock(first + crops.days.to_numpy(float) * DAY, machine) > timeline.clock(
        first, machine
    )
    return crops[is_worked & timeline.has_data[machine]].reset_index(drop=True)


def _weather(
    data: FleetData, crops: pd.DataFrame, days: Ints, today: float
) -> tuple[Floats, Floats, Bools, bool]:
    """Return the actual and the usual weather on each day of each crop.

    Also return which days were missing and filled in, and whether every farm's weather gives rain.
    """
    actual, usual = np.full((2, 2, *days.shape), np.nan)
    is_filled_in, has_rain = np.zeros(days.shape, bool), True
    farms = data.machines.farm.take(crops.machine)
    farms = farms.where(farms.isin(data.tables["weather"].farm), "")
    for farm in farms.unique():
        own = (farms == farm).to_numpy()
        first = days[:, own].min()
        weather = weather_on(weather_rows(data, farm), np.arange(first, days[:, own].max() + 1), today)
        places = days[:, own] - first
        actual[..., own], usual[..., own] = weather.actual[:, places], weather.usual[:, places]
        is_filled_in[:, own], has_rain = weather.is_filled_in[places], has_rain and weather.has_rain
    return actual, usual, is_filled_in, has_rain


def _open_shares(data: FleetData, calendar: Ints, days: Ints) -> Floats:
    """Return the share of each of `days` that lies within a machine's weekly working hours."""
    if data.tables["working_hours"].empty or not days.size:
        return np.ones(days.shape)
    starts = days.ravel().astype(float) * DAY
    calendars = np.broadcast_to(calendar, days.shape).ravel()
    return working_seconds(data, calendars, starts, starts + DAY).reshape(days.shape) / DAY
