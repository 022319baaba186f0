"""Each farm's mean availability and rank, and the pooled totals of the selected machines."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.availability.machines import availability_interval, log_variance
from fleetready.analysis.confidence import LEVEL
from fleetready.domain.arrays import Floats, ratio
from fleetready.domain.data.findings import Finding, all_of
from fleetready.domain.frames import Columns

FARM_COLUMNS = Columns(
    *(
        "farm",
        "method",
        "machines",
        "arithmetic",
        "geometric",
        "pooled",
        "pooled_low",
        "pooled_high",
        "up_hours",
    ),
    *("down_hours", "budget_hours", "failures", "at_most", "ranked_by", "rank"),
    *("stops", "outside_hours", "cost"),
    "lacks_register",  # the farm is compared, though only the machines that its log names are known
    "note",  # a `Finding`
)

_SUMMED = ["failures", "stops", "outside_hours", "cost"]
_MUCH_FEWER = 0.8


def repair_budget_hours(up_hours: Floats, target: Floats) -> Floats:
    """Return the most hours of downtime that, with these `up_hours`, still meet the availability target."""
    return up_hours * (1 - target) / target


@dataclass(frozen=True)
class Totals:
    """The pooled availability, failures and cost of some machines. `variance` is that of log(down / up)."""

    machines: int
    failures: int
    watched_hours: float  # `up_hours`, plus the up hours of the machines with unknown availability
    up_hours: float
    down_hours: float
    availability: float
    low: float
    high: float
    variance: float
    mtbf_hours: float
    mttr_hours: float
    at_most: bool
    unknown_length: int
    stops: int
    mean_stop_hours: float
    cost: float

    @property
    def has_overlaps(self) -> bool:
        """Whether failures overlap so much, as alarms do, that distinct stops are at least a fifth fewer.

        The count of stops is then the figure to show.
        """
        return 0 < self.stops <= _MUCH_FEWER * self.failures

    def differs_from(self, other: "Totals", comparisons: int = 1) -> bool:
        """Whether this availability differs from `other`'s by more than chance explains, at the 90% level.

        The best and worst of a ranking are the widest of many `comparisons`, so they must differ by more.
        """
        if min(self.down_hours, other.down_hours, self.up_hours, other.up_hours) <= 0:
            usual = np.fmax(self.mttr_hours, other.mttr_hours)
            (low, high), (other_low, other_high) = (
                availability_interval(each.up_hours, each.down_hours, np.array(each.variance), usual)
                for each in (self, other)
            )
            return bool(low > other_high or other_low > high)
        gap = np.log(self.down_hours / self.up_hours) - np.log(other.down_hours / other.up_hours)
        return bool(abs(gap) > _width(comparisons) * np.sqrt(self.variance + other.variance))

    def is_worse_than(self, other: "Totals", comparisons: int = 1) -> bool:
        """Whether these machines are down, or fail, more than those of `other`, beyond what chance explains.

        The caller must already know that they rank below `other`.
        """
        share = ratio(self.watched_hours, self.watched_hours + other.watched_hours)
        # The square root of a count is nearly normal, even where the count is small.
        gap = np.sqrt(self.failures * (1 - share)) - np.sqrt((other.failures + 1) * share)
        return bool(2 * gap > _width(comparisons)) or self.differs_from(other, comparisons)


def _width(comparisons: int) -> float:
    return NormalDist().inv_cdf(1 - (1 - LEVEL) / 2 / comparisons)


def totals(machines: pd.DataFrame) -> Totals:
    rated = machines[machines.availability.notna()]
    up, down, repairs = rated.up_hours.sum(), rated.down_hours.sum(), rated.repairs.sum()
    variance = log_variance(repairs, down, rated.squared_hours.sum())
    low, high = availability_interval(up, down, variance, np.nan)
    return Totals(
        machines=int(machines.up_hours.notna().sum()),
        failures=int(machines.failures.sum()),
        watched_hours=float(machines.up_hours.sum()),
        up_hours=up,
        down_hours=down if len(rated) else np.nan,
        availability=float(ratio(up, up + down)),
        low=float(low),
        high=float(high),
        variance=float(variance),
        mtbf_hours=float(ratio(machines.up_hours.sum(), machines.failures.sum())),
        mttr_hours=float(ratio(down, (rated.failures - rated.unknown_length).sum())),
        at_most=bool(rated.at_most.any()),
        unknown_length=int(machines.unknown_length.sum()),
        stops=int(machines.stops.sum()),
        mean_stop_hours=float(ratio(down, (rated.down_hours / rated.mean_stop_hours).sum())),
        cost=float(machines.cost.sum(min_count=1)),
    )


def farm_availability(machines: pd.DataFrame, unregistered: set[str]) -> pd.DataFrame:
    """Return each farm's availability and rank, best first. Those with no availability come last."""
    is_zero = machines.availability == 0
    logarithm = np.log(machines.availability.mask(is_zero))
    by_farm = machines.assign(
        logarithm=logarithm, is_zero=is_zero, budget=repair_budget_hours(machines.up_hours, machines.target)
    ).groupby("farm", sort=False)
    sums = by_farm[["up_hours", "down_hours", "repairs", "squared_hours", *_SUMMED]].sum(min_count=1)
    arithmetic = by_farm.availability.mean()
    up, down = sums.up_hours.where(arithmetic.notna()), sums.down_hours
    low, high = availability_interval(up, down, log_variance(sums.repairs, down, sums.squared_hours), np.nan)
    farms = pd.DataFrame(
        {
            "method": by_farm.method.first(),
            "machines": by_farm.size(),
            "arithmetic": arithmetic,
            "geometric": np.exp(by_farm.logarithm.mean()).mask(by_farm.is_zero.any(), 0.0),
            "pooled": ratio(up, up + down),
            "pooled_low": low,
            "pooled_high": high,
            "up_hours": sums.up_hours,
            "down_hours": down,
            "budget_hours": by_farm.budget.sum().where(up.notna()),
            **sums[_SUMMED],
            "at_most": by_farm.at_most.any(),
        }
    )
    compared = arithmetic.notna()
    ranked_by = "arithmetic" if farms.machines[compared].nunique() <= 1 else "geometric"
    farms["ranked_by"] = pd.Series(ranked_by, farms.index, dtype="str").where(compared)
    farms["rank"] = farms[ranked_by].round(12).rank(ascending=False, method="min").astype("Int64")
    farms["lacks_register"] = compared & farms.index.isin(unregistered)
    first_notes, never_ran = by_farm.note.first(), machines[is_zero].groupby("farm").machine.agg(list)
    farms["note"] = [
        first_notes[farm.Index] if np.isnan(farm.arithmetic) else _caveats(farm, never_ran.get(farm.Index))
        for farm in farms.itertuples()
    ]
    return FARM_COLUMNS.arrange(farms.reset_index()).sort_values("rank", kind="stable", ignore_index=True)


def _caveats(farm: Any, never_ran: list[str] | None) -> Finding:
    caveats = {
        Finding("at_most"): farm.at_most,
        Finding("never_ran", machines=never_ran): never_ran,
        Finding("no_register"): farm.lacks_register,
    }
    return all_of([finding for finding, holds in caveats.items() if holds])


def means_disagree(farms: pd.DataFrame) -> bool:
    """Whether the arithmetic and geometric means would rank the farms in different orders."""
    ranks = farms[["arithmetic", "geometric"]].dropna().round(12).rank(method="min")
    return bool((ranks.arithmetic != ranks.geometric).any())
