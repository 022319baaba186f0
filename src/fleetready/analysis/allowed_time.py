"""The repair time that a target allows, and the components that take longer."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.analysis.availability import ratio
from fleetready.model import Floats

# A repair of exactly the allowed time must not be flagged for a rounding error.
_TOLERANCE = 1 + 1e-9


def allowed_repair_hours(life_hours: ArrayLike, target: float, sharers: ArrayLike) -> Floats:
    """Return the longest mean repair that lets a machine reach its target availability.

    The downtime budget is split evenly among `sharers`, so a part that fails twice as often gets
    half the time.
    """
    return ratio(np.asarray(life_hours, dtype=float) * (1 - target) / target, sharers)


def needed_life_hours(repair_hours: ArrayLike, target: float, sharers: ArrayLike) -> Floats:
    """Return the life at which a repair of this length would be allowed."""
    return np.asarray(repair_hours, dtype=float) * np.asarray(sharers) * target / (1 - target)


def exceeds(hours: ArrayLike, allowed_hours: ArrayLike) -> np.ndarray:
    return np.asarray(hours) > np.asarray(allowed_hours) * _TOLERANCE


def judge(parts: pd.DataFrame, target: float) -> pd.DataFrame:
    """Add the verdict to each machine's components, and sort them by the hours over the allowance.

    `parts` has repairs, mean_repair_hours, life_hours, sharers, hands_on_hours, and
    `own_limit`: the allowed time that the manager has set, or NaN.
    """
    has_own = parts.own_limit.notna()
    allowed = parts.own_limit.where(has_own, allowed_repair_hours(parts.life_hours, target, parts.sharers))
    work_too_slow = exceeds(parts.hands_on_hours, allowed)
    needed = needed_life_hours(parts.hands_on_hours, target, parts.sharers)
    judged = parts.drop(columns=["own_limit", "sharers"]).assign(
        allowed_hours=allowed,
        excess_hours=parts.repairs * (parts.mean_repair_hours - allowed),
        flagged=exceeds(parts.mean_repair_hours, allowed) & (parts.repairs > 0),
        limit_is_own=has_own,
        work_too_slow=work_too_slow,
        needed_life_hours=np.where(work_too_slow & ~has_own, needed, np.nan),
    )
    first = [
        "farm",
        "machine",
        "component",
        "repairs",
        "mean_repair_hours",
        "allowed_hours",
        "excess_hours",
        "flagged",
    ]
    judged = judged[
        [*(name for name in first if name in judged), *(name for name in judged if name not in first)]
    ]
    return judged.take(np.argsort(-judged.excess_hours.to_numpy(), kind="stable")).reset_index(drop=True)
