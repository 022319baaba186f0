"""Compares each machine with its peers: the others of its model or, with no model, of its farm or fleet."""

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.confidence import Z
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.domain.arrays import ratio
from fleetready.domain.frames import Columns

PEER_COLUMNS = Columns(
    *("farm", "machine", "model", "stops", "cost", "cost_per_hour"),
    "like",  # "model", "farm" or "fleet"
    *("like_stops", "like_cost_per_hour"),  # the peers' stops in as many up hours, and cost per hour
    *("first_cost_per_hour", "last_cost_per_hour"),  # in the two halves of its time
    *("fails_more", "costs_more"),
)

_FAR_MORE, _RISING = 1.5, 1.25
_FEWEST_ON_A_FARM, _FEWEST_STOPS = 3, 4
_LEAST_PEER_SHARE = 0.02  # of a machine's cost; peers that cost less must have unrecorded costs
_FALSE_ALARMS = 0.05  # in the whole fleet


@cached_across_settings
def compare_with_peers(study: Study) -> pd.DataFrame:
    """Compare each machine's stops and costs with those of its peers, such as the others of its model.

    The frame has a row for each machine that worked, under its index among the selected machines.
    """
    machines = study.machines[study.machines.up_hours > 0]
    on_farm = machines.model.isna().groupby(machines.farm).transform("sum")
    like = pd.Series(
        np.select(
            [machines.model.notna(), (on_farm >= _FEWEST_ON_A_FARM) & (machines.farm.nunique() > 1)],
            ["model", "farm"],
            "fleet",
        ),
        machines.index,
    )
    own = (
        machines[["up_hours", "stops", "cost"]]
        .assign(costed_hours=machines.up_hours.where(machines.cost.notna()))
        .fillna(0)
    )
    by_model, by_farm = (
        own.groupby(machines.model.fillna("")),
        own.groupby([machines.model.fillna(""), machines.farm]),
    )
    others = by_model.transform("sum").mask(like == "farm", by_farm.transform("sum")) - own

    # By luck alone, the stops of a machine and its peers would be shared in proportion to their up hours.
    like_stops = ratio(others.stops * own.up_hours, others.up_hours.round(6))
    by_luck = special.bdtrc(
        own.stops - 1, (own.stops + others.stops).astype(int), own.up_hours / (own.up_hours + others.up_hours)
    )
    found = machines[["farm", "machine", "model", "stops", "cost", "cost_per_hour"]].assign(
        like=like,
        like_stops=like_stops,
        like_cost_per_hour=ratio(others.cost, others.costed_hours.round(6)),
        fails_more=(own.stops >= np.maximum(_FAR_MORE * like_stops, _FEWEST_STOPS))
        & (by_luck * len(own) < _FALSE_ALARMS),
    )
    return PEER_COLUMNS.arrange(_with_cost_trend(found, study))


def _with_cost_trend(found: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Add each machine's cost per hour in each half of its up hours, and whether it is high and rising.

    The standard error of a sum of costs is taken as the root of their summed squares, so one costly repair is
    not a trend.
    """
    if found.cost.isna().all():
        return found.assign(first_cost_per_hour=np.nan, last_cost_per_hour=np.nan, costs_more=False)
    timeline, rows = study.timeline, found.index
    cost = np.nan_to_num(timeline.stops.cost) * timeline.starts_inside
    is_late = timeline.ages > timeline.up_hours[timeline.stops.machine] / 2
    hours, error = timeline.up_hours[rows], np.sqrt(timeline.by_machine(cost**2))[rows]
    first, last = (timeline.by_machine(cost * half)[rows] for half in (~is_late, is_late))
    usual = found.like_cost_per_hour * hours
    is_high = (usual > 0) & (found.cost > np.maximum(_FAR_MORE * usual, usual + Z * error))
    return found.assign(
        first_cost_per_hour=2 * first / hours,
        last_cost_per_hour=2 * last / hours,
        costs_more=is_high
        & (usual > _LEAST_PEER_SHARE * found.cost)
        & (last > np.maximum(_RISING * first, first + error)),
    )
