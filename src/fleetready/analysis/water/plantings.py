"""The crop that each irrigation machine waters in each year, with the inputs of its water balance."""

import numpy as np
import pandas as pd

from fleetready.analysis.water.crops import (
    HEAVY_SOIL_MM,
    LIGHT_SOIL_MM,
    STAGES,
    crop_places,
    crop_table,
    soil_water,
)
from fleetready.domain.arrays import Floats
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.kinds.water import PLANTING_FIELDS
from fleetready.domain.units.time import DAY, column_seconds

HELD = ["held", "least_held", "most_held"]  # TAW in mm: the likeliest, and the ends of its range
_PLANTING = [field.name for field in PLANTING_FIELDS]
_SPRING_MONTH = 4


def capacities(machines: pd.DataFrame) -> pd.Series:
    """Return the mm of water a day that each machine can apply: as registered, else its flow over its area.

    A capacity, flow or area of zero counts as unknown.
    """
    capacity, flow, area = (
        machines[name].replace(0, np.nan) for name in ("capacity_mm_day", "flow_m3_h", "hectares")
    )
    return capacity.fillna(2.4 * flow / area)


def given_plantings(data: FleetData) -> pd.DataFrame:
    """Return every planting that the user has given, joined to its crop's figures from the crop table.

    `machine` is a row of `data.machines`, and `place` a row of the crop table. A crop in the register counts
    as a planting, and its yield and price fill the gaps in that machine's other plantings of the same crop.
    """
    machines = data.machines.reset_index(names="place")
    registered = machines.dropna(subset="crop")[["place", *_PLANTING]].assign(is_standing=True)
    listed = data.tables["plantings"].merge(machines[["farm", "machine", "place"]])
    rows = pd.concat([listed[["place", *_PLANTING]].assign(is_standing=False), registered], ignore_index=True)
    table = crop_table(data)
    rows = rows.rename(columns={"place": "machine"}).assign(place=crop_places(table, rows.crop))
    for name in ("yield_t_ha", "price_per_t"):
        rows[name] = rows[name].fillna(rows.groupby(["machine", "place"])[name].transform("last"))
    return _from_spring(rows.join(table.drop(columns="crop"), on=rows.place.fillna(-1).astype(int)), data)


def _from_spring(rows: pd.DataFrame, data: FleetData) -> pd.DataFrame:
    """Move the planting date of a one-stage crop, such as alfalfa, to spring, when it regrows each year."""
    latitude = data.settings.get("latitude", data.tables["weather"].latitude.median())
    spring = pd.Timestamp(2000, _SPRING_MONTH + 6 * (latitude < 0), 1)
    is_in_spring = (rows.planted.dt.month - spring.month).abs() <= 2
    is_moved = (rows[STAGES].sum(axis=1) == rows.middle_days) & rows.harvested.isna() & ~is_in_spring
    moved = rows.planted.map(lambda day: spring if pd.isna(day) else spring.replace(year=day.year))
    return rows.assign(planted=rows.planted.mask(is_moved, moved)) if is_moved.any() else rows


def plantings(data: FleetData, given: pd.DataFrame, years: range) -> pd.DataFrame:
    """Return each machine's plantings in each of `years`, with the inputs of their water balance.

    A year with no planting among those `given` takes the register's, or else those of the nearest year. A
    planting with no date, an unknown crop or no watering capacity is left out. `first_day` is counted from
    1970. A crop has `length` days, and `days` of them before the next is planted.
    """
    rows = given.dropna(subset="planted").assign(own_year=lambda rows: rows.planted.dt.year)
    rows = rows.merge(pd.DataFrame({"year": years}), how="cross")
    apart = rows.year - rows.own_year
    rank = np.select([(apart == 0) & ~rows.is_standing, rows.is_standing], [-2, -1], (apart - 0.25).abs())
    rows = rows[rank == pd.Series(rank).groupby([rows.machine, rows.year]).transform("min")]
    months = (12 * (rows.year - 1970) + rows.planted.dt.month - 1).to_numpy(int).astype("datetime64[M]")
    length = (column_seconds(rows.harvested) - column_seconds(rows.planted)) // DAY
    rows = rows.assign(
        first_day=months.astype("datetime64[D]").astype(int) + rows.planted.dt.day.to_numpy(int) - 1,
        length=np.where(length > 0, length, rows[STAGES].sum(axis=1).round()).astype(int),
    ).sort_values(["machine", "first_day"], ignore_index=True)
    until_next = rows.groupby("machine").first_day.shift(-1) - rows.first_day
    own = data.machines.take(rows.machine).reset_index(drop=True)
    soil = soil_water(own.soil)
    least, most = soil.fillna(LIGHT_SOIL_MM), soil.fillna(HEAVY_SOIL_MM)
    rows = rows.assign(
        days=np.fmin(rows.length, until_next).astype(int),
        capacity=capacities(own),
        hectares=own.hectares,
        value=own.hectares.where(own.hectares > 0) * rows.yield_t_ha * rows.price_per_t,
        held=own.soil_water_mm.fillna((least + most) * (rows.least_roots_m + rows.most_roots_m) / 4),
        least_held=own.soil_water_mm.fillna(least * rows.least_roots_m),
        most_held=own.soil_water_mm.fillna(most * rows.most_roots_m),
    )
    return rows[rows.days > 0].dropna(subset=["place", "capacity"]).reset_index(drop=True)


def stage_ends(rows: pd.DataFrame) -> Floats:
    """Return the days from planting to the end of each of four growth stages, scaled to any harvest date."""
    ends = rows[STAGES].to_numpy(float).cumsum(axis=1)
    return np.round(ends * rows.length.to_numpy(float)[:, None] / ends[:, -1:])


def crop_coefficients(rows: pd.DataFrame, days: int) -> Floats:
    """Return each planting's crop coefficient (Kc) by day, one column each. It is 0 once the crop ends."""
    day, (initial, developed, middle, late) = np.arange(1, days + 1)[:, None], stage_ends(rows).T
    first, peak, last = rows[["kc_first", "kc_middle", "kc_last"]].to_numpy(float).T
    risen = ((day - initial) / np.maximum(developed - initial, 1)).clip(0, 1)
    fallen = ((day - middle) / np.maximum(late - middle, 1)).clip(0, 1)
    return (first + (peak - first) * risen + (last - peak) * fallen) * (day <= rows.days.to_numpy())
