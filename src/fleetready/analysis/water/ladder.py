"""Finds which missing input the crop-loss figures need next, and the inputs that could not be used."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.water.crops import soil_water
from fleetready.analysis.water.fields import irrigated_crops
from fleetready.analysis.water.plantings import capacities, given_plantings
from fleetready.analysis.water.weather import weather_rows
from fleetready.domain.arrays import ratio
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.irrigation_words import IRRIGATOR, PUMP
from fleetready.domain.units.time import DAY

_MOST_MM_A_DAY, _MOST_TONNES, _MOST_HELD_MM = 60, 250, 600
_LEAST_SHARE_MET = 0.6  # of a crop's water demand, that its machine should meet when it never stops


class Lack(NamedTuple):
    """A missing input to the crop-loss figures, such as "hectares", and the machines that lack it.

    `machines` is None if all of them lack it.
    """

    what: str
    machines: pd.DataFrame | None = None


def next_input(study: Study) -> Lack | None:
    data, in_view = study.data, study.timeline.has_data
    is_fed, feeds = (data.machines.index.isin(each) for each in (data.feeds.of, data.feeds.fed))
    feeders = Lack("feeders") if not data.feeds.of and data.is_named_as(PUMP).any() else None
    if feeders and not data.has_fields.any():
        return feeders
    waters = data.has_fields | ((is_fed | (data.is_named_as(IRRIGATOR) & ~data.is_named_as(PUMP))) & ~feeds)
    machines, given, crops = (
        data.machines[waters & in_view],
        given_plantings(data),
        irrigated_crops(study).crops,
    )
    ready = given.dropna(subset=["planted", "place"])
    farms = machines.farm[machines.index.isin(ready.machine)].unique()
    weather = {farm: weather_rows(data, farm) for farm in farms}
    lacking = {
        "hectares": ~(machines.hectares > 0),
        "capacity": capacities(machines).isna(),
        "crop": ~machines.index.isin(given.machine),
        "planted": machines.index.isin(given.machine[given.planted.isna() & given.place.notna()]),
        "weather": machines.farm.isin([farm for farm, rows in weather.items() if _has_nothing(rows)]),
        "latitude": machines.farm.isin([farm for farm, rows in weather.items() if _needs_latitude(rows)]),
        "price": machines.index.isin(crops.machine[crops.value.isna()]),
    }
    # What all of them lack comes before what only a few do.
    for wanted in (all, any):
        for what, lacks in lacking.items():
            if len(machines) and wanted(lacks):
                return Lack(what, None if all(lacks) else machines[lacks])
    return feeders


def input_warnings(study: Study) -> Iterator[Finding]:
    """Yield a warning for each irrigation input, such as a crop or soil, that is unusable or implausible."""
    data, in_view = study.data, study.timeline.has_data
    given, fields = given_plantings(data), irrigated_crops(study)
    if unknown := list(given.crop[given.place.isna() & in_view[given.machine.to_numpy(int)]].unique()):
        yield Finding("unknown_crops", names=unknown)
    machines = data.machines.take(fields.crops.machine.unique())
    soils = machines.soil[soil_water(machines.soil).isna() & machines.soil_water_mm.isna()]
    if unknown := list(soils.dropna().unique()):
        yield Finding("unknown_soils", names=unknown)
    named = data.tables["plantings"][["farm", "machine"]].merge(
        data.machines[["farm", "machine", "registered"]], how="left"
    )
    if len(strangers := named[named.registered.isna()].drop_duplicates()):
        yield Finding("unknown_machines", machines=strangers)
    crops, every = fields.crops, np.arange(len(fields.crops))
    is_odd = (
        (crops.capacity > _MOST_MM_A_DAY) | (crops.yield_t_ha > _MOST_TONNES) | (crops.held > _MOST_HELD_MM)
    )
    met = ratio(
        fields.actual.use(every, fields.held(every)[0], lambda _: 0.0), fields.actual.wanted.sum(axis=0)
    )
    if is_odd.any():
        yield Finding("unlikely", machines=data.machines.take(crops.machine[is_odd].unique()))
    if len(weak := crops.machine[met < _LEAST_SHARE_MET].unique()):
        yield Finding("too_weak", machines=data.machines.take(weak))
    if study.selection.first_day and (crops.first_day * DAY < study.scope.period.start).any():
        yield Finding("earlier_stops")
    if fields.days_filled_in:
        yield Finding("days_filled_in", days=fields.days_filled_in)
    if len(fields.crops) and not fields.has_rain:
        yield Finding("no_rain")
    has_eto = (
        data.tables["weather"][["eto_mm", "latitude"]].notna().any(axis=None) or "latitude" in data.settings
    )
    if fields.without_weather and len(data.tables["weather"]) and has_eto:
        yield Finding("short_weather", crops=fields.without_weather)


def _has_nothing(weather: pd.DataFrame) -> bool:
    return bool((weather.eto_mm.isna() & (weather.tmin_c + weather.tmax_c).isna()).all())


def _needs_latitude(weather: pd.DataFrame) -> bool:
    return not _has_nothing(weather) and bool(weather[["eto_mm", "latitude"]].isna().all(axis=None))
