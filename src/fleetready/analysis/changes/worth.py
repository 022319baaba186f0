"""The value of lost hours and of repairs, in money."""

import numpy as np

from fleetready.analysis.study import Study
from fleetready.analysis.water.losses import losses_by_failures
from fleetready.domain.arrays import Bools
from fleetready.domain.units.time import HOUR


def money_of(*sums: float) -> float:
    """Add the sums that are known; NaN if none is."""
    return np.nan if np.isnan(sums).all() else float(np.nansum(sums))


def worth_of_an_hour(study: Study, machines: Bools) -> float:
    """Return the crop loss per hour of these machines' downtime, else the set value of an hour, else NaN."""
    flat = study.data.settings.get("hour_value") or np.nan
    if not study.data.has_fields.any():
        return float(flat)
    losses = losses_by_failures(study)
    is_priced = machines & ~np.isnan(losses)
    hours = study.timeline.by_machine(study.timeline.down_seconds())[is_priced].sum() / HOUR
    return float(losses[is_priced].sum() / hours if hours > 0 else flat)
