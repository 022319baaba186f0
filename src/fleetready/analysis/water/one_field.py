"""One crop field's soil water day by day, and how long its machine could be stopped at peak demand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.water.fields import IrrigatedCrops
from fleetready.domain.arrays import ratio
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import DAY, to_moments

DEPLETION_COLUMNS = Columns("date", "with_stops", "without_stops", "stopped_hours")


@dataclass(frozen=True)
class Peak:
    """The day on which a crop usually needs most water, and how many days its soil can then go unwatered."""

    day: pd.Timestamp
    wanted_mm: float
    days: float
    fewest_days: float
    most_days: float


def depletion(fields: IrrigatedCrops, crop: int) -> pd.DataFrame:
    """Return the mm of water that a crop's root zone lacks each night, with and without the stops."""
    row, crops = fields.crops.loc[crop], np.array([crop, crop])
    days = fields.actual.days(crops, fields.held(crops)[0], lambda day: fields.stopped[day, crops] * [1, 0])
    nights = np.array([day.depletion for day in days])[: row.days]
    dates = to_moments((row.first_day + np.arange(row.days)) * float(DAY))
    return DEPLETION_COLUMNS.from_rows(
        zip(dates, *nights.T, 24 * fields.stopped[: row.days, crop], strict=True)
    )


def peak(fields: IrrigatedCrops, crop: int) -> Peak:
    """Return a crop's day of peak demand, and how many days its soil could then go without watering.

    It assumes no rain at the peak, and usual weather and no stops before it.
    """
    row, crops = fields.crops.loc[crop], np.array([crop])
    held, wanted = fields.held(crops), fields.usual.wanted[:, crop]
    day = int(np.flatnonzero(np.isclose(wanted, wanted.max())).mean())
    watered = [each.watered for each in fields.usual.days(crops, held, lambda _: 0.0)][day]
    ready = row.depletion_share * held
    days = np.nan_to_num(ratio(ready - np.maximum(watered, ready / 2), wanted.max())).clip(0).ravel()
    return Peak(
        pd.Timestamp((row.first_day + day) * DAY, unit="s"), wanted.max(), days[0], days.min(), days.max()
    )
