"""How many spares to keep in stock: enough to last until a delivery, in the busiest month."""

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.availability.over_time import availability_over_time
from fleetready.analysis.changes.cures import remaining_failure_shares
from fleetready.analysis.study import Study, cached
from fleetready.domain.arrays import Floats, ratio, sum_by
from fleetready.domain.units.time import YEAR, column_seconds
from fleetready.planning.demand import Demand

DAYS_TO_NOTICE = 7  # the shelf is looked at once a week
_LEAST_SHARE_OF_A_MONTH = 0.3  # of the hours of the fullest one
_BY_LUCK = 0.05


def to_keep(
    study: Study, names: pd.Index, failures: Floats, logged_hours: float, hours: Floats, level: float
) -> Floats:
    """Return how many spares of each component cover `hours` of work at its busiest month's failure rate.

    `level` is the required chance of not running out.
    """
    paces = np.append(_paces(study), 1)[pd.Index(study.data.components).get_indexer(names)]
    demand = Demand.of(failures, logged_hours, np.nan_to_num(hours * paces) + 1e-9)
    return np.where(np.isnan(hours), np.nan, demand.stock(level))


@cached
def _paces(study: Study) -> Floats:
    """Return each component's failure rate in its busiest month, as a multiple of its usual rate.

    A component follows the fleet's pattern of months, unless its own differs by more than chance. The
    multiple is raised if its last year was clearly worse than the years before.
    """
    size = len(study.data.components)
    if not (study.is_observed and study.timeline.is_failure.any()):
        return np.ones(size)
    stops, rows = study.timeline.stops, study.timeline.is_failure
    series = availability_over_time(study.timeline, study.timeline.has_data, "month")
    hours = sum_by(series.start.dt.month, series.up_hours.fillna(0), 13)
    weights = np.where(rows, remaining_failure_shares(study).share, 0)
    months = (stops.start.astype("datetime64[s]").astype("datetime64[M]").view(int) % 12).astype(np.int8) + 1
    seen = sum_by(stops.component * np.int32(13) + months, weights, size * 13).reshape(size, 13)
    is_month = hours >= _LEAST_SHARE_OF_A_MONTH * hours.max()
    totals, shares = seen.sum(axis=1, keepdims=True), seen.sum(axis=0) / seen.sum()
    usual = np.nan_to_num(ratio(shares, hours / hours.sum()))
    expected = totals * shares
    spread = np.fmax(ratio(((seen - expected) ** 2 - expected).sum(axis=1), (expected**2).sum(axis=1)), 0)[
        :, None
    ]
    own = usual * (1 + spread * seen) / (1 + spread * expected)
    peak = own[:, is_month].max(axis=1).clip(1)

    since = study.scope.period.end - YEAR
    is_late = (series.start >= pd.Timestamp(since, unit="s").normalize().replace(day=1)).to_numpy()
    weighed = series.up_hours.fillna(0).to_numpy() * usual[series.start.dt.month]
    share = weighed[is_late].sum() / max(weighed.sum(), 1e-9)
    is_recent = stops.start >= column_seconds(series.start[is_late]).min(initial=np.inf)
    late = sum_by(stops.component[is_recent], weights[is_recent], size)
    is_worse = (share < 1) & (
        special.bdtrc(np.round(late) - 1, np.round(totals[:, 0]).astype(int), min(share, 1)) < _BY_LUCK
    )
    return peak * np.where(is_worse, ratio(late, totals[:, 0] * share), 1.0)
