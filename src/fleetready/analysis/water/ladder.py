"""Which one input would take the figures on water a step further."""

from collections.abc import Iterator

import pandas as pd

from fleetready.analysis.study import Study
from fleetready.analysis.water.crops import soil_water
from fleetready.analysis.water.fields import fields_of
from fleetready.analysis.water.plantings import capacities, sown
from fleetready.analysis.water.weather import weather_rows
from fleetready.domain.findings import Finding
from fleetready.domain.irrigation_words import IRRIGATOR, PUMP


def next_input(study: Study) -> Finding | None:
    """Return the first thing that some machines lack, and those `machines`, unless that is all of them."""
    data, in_view = study.data, study.timeline.has_data
    is_fed, feeds = (data.machines.index.isin(each) for each in (data.feeds.of, data.feeds.fed))
    if not (data.feeds.of or data.has_fields.any()) and data.is_named_as(PUMP).any():
        return Finding("feeders", machines=None)
    waters = data.has_fields | ((is_fed | (data.is_named_as(IRRIGATOR) & ~data.is_named_as(PUMP))) & ~feeds)
    machines, given, crops = data.machines[waters & in_view], sown(data), fields_of(study).crops
    ready = given.dropna(subset=["planted", "place"])
    farms = machines.farm[machines.index.isin(ready.machine)].unique()
    weather = {farm: weather_rows(data, farm) for farm in farms}
    lacking = {
        "hectares": machines.hectares.isna(),
        "capacity": capacities(machines).isna(),
        "crop": ~machines.index.isin(given.machine),
        "planted": machines.index.isin(given.machine[given.planted.isna() & given.place.notna()]),
        "weather": machines.farm.isin([farm for farm, rows in weather.items() if _has_nothing(rows)]),
        "latitude": machines.farm.isin([farm for farm, rows in weather.items() if _needs_latitude(rows)]),
        "price": machines.index.isin(crops.machine[crops.value.isna()]),
    }
    # What all of them lack comes before what only a few do.
    for wanted in (all, any):
        for code, lacks in lacking.items():
            if len(machines) and wanted(lacks):
                return Finding(code, machines=None if all(lacks) else machines[lacks])
    return None


def left_out(study: Study) -> Iterator[Finding]:
    """Yield what was given and could not be used."""
    data, in_view = study.data, study.timeline.has_data
    given, fields = sown(data), fields_of(study)
    if unknown := list(given.crop[given.place.isna() & in_view[given.machine.to_numpy(int)]].unique()):
        yield Finding("unknown_crops", names=unknown)
    machines = data.machines.take(fields.crops.machine.unique())
    soils = machines.soil[soil_water(machines.soil).isna() & machines.soil_water_mm.isna()]
    if unknown := list(soils.dropna().unique()):
        yield Finding("unknown_soils", names=unknown)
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
