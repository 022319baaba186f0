"""Where the hours go: by component and by cause, and the share of repairs done within a time."""

from typing import Literal

import numpy as np
import pandas as pd

from fleetready.analysis.availability.machines import ratio
from fleetready.analysis.lives.survival import kaplan_meier
from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.records import HOUR


def pareto(seen: Observation, by: Literal["component", "cause"]) -> pd.DataFrame:
    """Return failures, hours lost and cost under each name, most hours first.

    An hour with two repairs under way goes to the one that began first, so the hours add up to the
    machines' downtime.
    """
    log = seen.log
    names = seen.data.components if by == "component" else ["Not given", *seen.data.causes[1:]]
    codes = log.component if by == "component" else log.cause

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(codes, values, len(names))

    has_cost = seen.starts_inside & ~np.isnan(log.cost)
    table = pd.DataFrame(
        {
            by: pd.array(names, dtype="str"),
            "failures": total(seen.is_failure).astype(int),
            "down_hours": total(seen.down_seconds()) / HOUR,
            "mean_repair_hours": ratio(
                total(np.where(seen.is_repair, seen.ends - seen.starts, 0)) / HOUR, total(seen.is_repair)
            ),
            "cost": np.where(total(has_cost) > 0, total(np.where(has_cost, log.cost, 0)), np.nan),
        }
    )
    return with_shares(table[(table.failures > 0) | (table.down_hours > 0) | table.cost.notna()])


def with_shares(table: pd.DataFrame) -> pd.DataFrame:
    """Sort by hours lost, or by failures where no hours are known, and add the shares."""
    table = table.sort_values(["down_hours", "failures"], ascending=False, ignore_index=True)
    size = table.down_hours if table.down_hours.sum() > 0 else table.failures
    return table.assign(share=ratio(size, size.sum()), running_share=ratio(size.cumsum(), size.sum()))


def repairs_done(seen: Observation) -> pd.DataFrame:
    """Return V(t): the share of repairs finished within each time, with open repairs censored."""
    rows = np.flatnonzero(seen.is_repair)
    curve = kaplan_meier(seen.whole_hours(rows), np.isfinite(seen.log.end[rows]))
    return curve.assign(done=1 - curve.survival, done_low=1 - curve.high, done_high=1 - curve.low)
