"""Improvement campaigns (one improvement made to several machines), recorded by users or found in the log."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.texts.stockable import stockable
from fleetready.domain.arrays import Ints
from fleetready.domain.units.time import DAY, column_seconds

_FEWEST_MACHINES = 3
_LONGEST_PAUSE, _LONGEST_CAMPAIGN = 21 * DAY, 92 * DAY
SAME_WORK = 92 * DAY  # campaigns on the same machines that lie so near cannot be told apart


@dataclass(frozen=True, eq=False)
class Campaign:
    """An improvement made to several `machines` (rows of `data.machines`), such as a new make of filter.

    `measure` is what it should improve, such as the failure rate. `day` is a timestamp in seconds. A campaign
    with no `component` is about whole machines. One found in the log, and not recorded by a user, has no
    `name`, and its `cost` is that of its records. `action` is the code of the suggested action that it
    carried out.
    """

    name: str | None
    day: float
    component: str | None
    machines: Ints
    cost: float = np.nan
    measure: str = "failure-rate"
    action: str | None = None


@cached_across_settings
def recorded(study: Study) -> list[Campaign]:
    """Return the improvement campaigns that users recorded, earliest first, on machines this user may see."""
    data = study.data
    rows = data.tables["campaigns"].merge(data.machines[["farm", "machine"]].reset_index())
    rows = rows.assign(day=column_seconds(rows.day), index=data.latest_rows[rows["index"].to_numpy(int)])
    keys = ["day", "campaign", "component", "measure", "action"]
    return [
        Campaign(
            name,
            day,
            component or None,
            np.unique(own["index"]),
            own.cost.sum(min_count=1),
            measure,
            action or None,
        )
        for (day, name, component, measure, action), own in rows.fillna(
            {"component": "", "action": ""}
        ).groupby(keys)
    ]


@cached_across_settings
def shown_by_log(study: Study) -> list[Campaign]:
    """Find improvement campaigns that nobody recorded, from the planned work in the log.

    Such a campaign is planned work on one component of several machines within weeks. Work that those
    machines get again and again is routine, and is not a campaign.
    """
    data, stops = study.data, study.settled.whole_stops
    rows = np.flatnonzero(~stops.failure & ~stops.outside & ~data.is_unspecified[stops.component])
    rows = rows[stops.replaced[rows]] if stops.replaced[rows].any() else rows
    columns = ("machine", "component", "start", "cost")
    planned = pd.DataFrame({name: getattr(stops, name)[rows] for name in columns}).sort_values("start")
    parts = set(stockable(data, (data.components[part] for part in planned.component.unique())))
    found = []
    for part, own in planned.groupby("component"):
        if (name := data.components[part]) not in parts:
            continue
        for _, work in own.groupby((own.start.diff() > _LONGEST_PAUSE).cumsum()):
            machines, day = np.unique(work.machine), work.start.min() // DAY * DAY
            again = np.intersect1d(machines, own.machine.drop(work.index))
            is_recorded = any(
                each.component in (name, None)
                and abs(each.day - day) <= SAME_WORK
                and 2 * np.isin(machines, each.machines).sum() > len(machines)
                for each in recorded(study)
            )
            is_one = len(machines) >= _FEWEST_MACHINES and np.ptp(work.start) <= _LONGEST_CAMPAIGN
            if is_one and 2 * len(again) < len(machines) and not is_recorded:
                found.append(Campaign(None, day, name, machines, work.cost.sum(min_count=1)))
    return sorted(found, key=lambda each: each.day)


def all_campaigns(study: Study) -> list[Campaign]:
    """Return all improvement campaigns, recorded or found in the log, for the whole fleet over all time."""
    whole = study.whole.joined
    return [*recorded(whole), *shown_by_log(whole)]


def in_view(study: Study, campaigns: list[Campaign]) -> list[Campaign]:
    """Return the improvement campaigns that include at least one of the selected machines."""
    seen = study.data.latest_rows[study.scope.machines]
    return [each for each in campaigns if np.isin(each.machines, seen).any()]
