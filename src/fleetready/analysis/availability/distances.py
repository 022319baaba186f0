"""How far the machines with odometers drove, and their failures and costs by distance."""

from dataclasses import dataclass

import pandas as pd

from fleetready.analysis.timeline.ages import Ages
from fleetready.domain.arrays import ratio
from fleetready.domain.units.ages import factor


@dataclass(frozen=True)
class Distance:
    """The distance per up hour, distance between failures and cost per km or mile of a fleet with odometers.

    They come from the machines that have at least two meter readings in the period.
    """

    unit: str
    per_up_hour: float
    between_failures: float
    cost_per_unit: float


def with_distances(machines: pd.DataFrame, ages: Ages) -> pd.DataFrame:
    """Add each machine's distance driven, and its failures and cost by distance; NaN for hour meters.

    A machine is assumed to drive, in all its up hours, at the mean speed that its meter readings show.
    """
    unit = pd.Series(ages.unit[machines.index], machines.index, dtype="str").where(
        lambda units: units != "hours"
    )
    driven = (machines.up_hours * ages.pace[machines.index]).where(unit.notna())
    return machines.assign(
        age_unit=unit,
        driven=driven,
        between_failures=ratio(driven, machines.failures),
        cost_per_unit=ratio(machines.cost, driven),
    )


def fleet_distance(machines: pd.DataFrame, register: pd.DataFrame) -> Distance | None:
    """Return the fleet's figures per km or mile, or None unless every machine that failed has an odometer.

    Hours and distances are never pooled.
    """
    known = machines[machines.driven > 0]
    units = register.meter_unit[machines.index[machines.failures > 0]]
    if known.empty or not units.isin(["km", "miles"]).all():
        return None
    unit = known.age_unit.mode()[0]
    driven = known.driven * known.age_unit.map(lambda own: factor(own, unit)).astype(float)
    return Distance(
        unit,
        float(driven.sum() / known.up_hours.sum()),
        float(ratio(driven.sum(), known.failures.sum())),
        float(ratio(known.cost.sum(), driven[known.cost.notna()].sum())),
    )
