"""The value of lost hours and of repairs, in money."""

import numpy as np

from fleetready.analysis.study import Study
from fleetready.analysis.water.losses import losses_by_failures
from fleetready.domain.arrays import Bools
from fleetready.domain.units.time import HOUR


def money_of(*sums: float) -> float:
    """Return the total of the sums of money that are not NaN, or NaN if all are."""
    return np.nan if np.isnan(sums).all() else float(np.nansum(sums))


def worth_of_an_hour(study: Study, machines: Bools) -> float:
    """Return what an hour of these machines' downtime costs, judging by their past crop losses.

    Where that is not known, return the user's flat value of an hour, or NaN if none is set.
    """
    flat = study.data.settings.get("hour_value") or np.nan
    if not study.data.has_fields.any():
        return float(flat)
    losses = losses_by_failures(study)
    is_priced = machines & ~np.isnan(losses)
    hours = study.timeline.by_machine(study.timeline.down_seconds())[is_priced].sum() / HOUR
    return float(losses[is_priced].sum() / hours if hours > 0 else flat)
