"""The repair time that an availability target allows, and the components whose repairs take longer."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.domain.arrays import Floats, ratio
from fleetready.domain.frames import Columns

# A repair of exactly the allowed time must not be flagged for a rounding error.
_TOLERANCE = 1 + 1e-9
# One row for each component of each machine.
FLAG_COLUMNS = Columns(
    *(
        "farm",
        "machine",
        "component",
        "repairs",
        "mean_repair_hours",
        "allowed_hours",
        "excess_hours",
        "flagged",
    ),
    *("machine_index", "down_hours", "hands_on_hours", "waiting_hours", "life_hours", "availability"),
    *("limit_is_own", "work_too_slow", "needed_life_hours"),
    "still_open",  # how many of the repairs have not ended
    optional=("availability",),  # only a component table gives one for a component
)


def allowed_repair_hours(life_hours: ArrayLike, target: ArrayLike, sharers: ArrayLike) -> Floats:
    """Return the longest mean repair that lets a machine reach its target availability.

    The downtime budget is split evenly among `sharers` parts, so a part that fails twice as often gets half
    the time.
    """
    target = np.asarray(target)
    return ratio(np.asarray(life_hours, dtype=float) * (1 - target) / target, sharers)


def needed_life_hours(repair_hours: ArrayLike, target: ArrayLike, sharers: ArrayLike) -> Floats:
    """Return the mean life that a part needs to meet the availability target with repairs of this length."""
    target = np.asarray(target)
    return np.asarray(repair_hours, dtype=float) * np.asarray(sharers) * target / (1 - target)


def exceeds(hours: ArrayLike, allowed_hours: ArrayLike) -> np.ndarray:
    return np.asarray(hours) > np.asarray(allowed_hours) * _TOLERANCE


def with_allowed_hours(parts: pd.DataFrame, target: ArrayLike) -> pd.DataFrame:
    """Return `parts` with each component's allowed repair time and whether it is exceeded, worst first.

    `parts` has repairs, mean_repair_hours, life_hours and hands_on_hours. It also has `sharers`, the number
    of parts that share the allowed downtime, and `own_limit`, the allowed time that the manager has set, or
    NaN. The result is sorted by excess hours.
    """
    own_limit, life, sharers, repairs, mean, work = (
        parts[name].to_numpy(float)
        for name in ("own_limit", "life_hours", "sharers", "repairs", "mean_repair_hours", "hands_on_hours")
    )
    has_own = ~np.isnan(own_limit)
    allowed = np.where(has_own, own_limit, allowed_repair_hours(life, target, sharers))
    work_too_slow = exceeds(work, allowed)
    judged = parts.drop(columns=["own_limit", "sharers"]).assign(
        allowed_hours=allowed,
        excess_hours=repairs * (mean - allowed),
        flagged=exceeds(mean, allowed) & (repairs > 0),
        limit_is_own=has_own,
        work_too_slow=work_too_slow,
        needed_life_hours=np.where(
            work_too_slow & ~has_own, needed_life_hours(work, target, sharers), np.nan
        ),
    )
    return judged.sort_values("excess_hours", ascending=False, kind="stable", ignore_index=True)
