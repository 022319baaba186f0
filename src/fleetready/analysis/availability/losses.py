"""Failures, downtime and cost, broken down by component, by system and by cause."""

from typing import Literal

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Ints, ratio
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import HOUR

Grouping = Literal["component", "system", "cause"]
LOSS_COLUMNS = Columns(
    *(
        "component",
        "system",
        "cause",
        "failures",
        "down_hours",
        "mean_repair_hours",
        "cost",
        "share",
        "running_share",
    ),
    optional=("component", "system", "cause"),  # it has one of these; one that is not known is empty
)


def pareto(timeline: Timeline, by: Grouping) -> pd.DataFrame:
    """Return failures, hours lost and cost for each component, system or cause, most hours first.

    An hour with two repairs under way goes to the one that began first, so the hours add up to the
    machines' downtime.
    """
    stops = timeline.stops
    names, codes = _groups(timeline, by)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(codes, values, len(names))

    has_cost = timeline.starts_inside & ~np.isnan(stops.cost)
    table = pd.DataFrame(
        {
            by: pd.array(names, dtype="str"),
            "failures": total(timeline.is_failure).astype(int),
            "down_hours": total(timeline.down_seconds()) / HOUR,
            "mean_repair_hours": ratio(
                total(np.where(timeline.is_repair, timeline.ends - timeline.starts, 0)) / HOUR,
                total(timeline.begins_repair),
            ),
            "cost": np.where(total(has_cost) > 0, total(np.where(has_cost, stops.cost, 0)), np.nan),
        }
    )
    return with_shares(table[(table.failures > 0) | (table.down_hours > 0) | table.cost.notna()])


def _groups(timeline: Timeline, by: Grouping) -> tuple[list[str], Ints]:
    data, stops = timeline.data, timeline.stops
    if by == "system":
        of_component, names = pd.factorize(
            pd.Series([data.systems.get(name, "") for name in data.components])
        )
        return list(names), of_component[stops.component]
    return (data.components, stops.component) if by == "component" else (data.causes, stops.cause)


def with_shares(table: pd.DataFrame) -> pd.DataFrame:
    """Sort a table of losses by hours lost, and add each row's share of the total and the running share.

    Where no hours are known, the numbers of failures are used.
    """
    table = table.sort_values(["down_hours", "failures"], ascending=False, ignore_index=True)
    size = table.down_hours if table.down_hours.sum() > 0 else table.failures
    return LOSS_COLUMNS.arrange(
        table.assign(share=ratio(size, size.sum()), running_share=ratio(size.cumsum(), size.sum()))
    )


def part_costs(timeline: Timeline, machine: int) -> pd.Series:
    """Return what each component's failures cost on one machine; NaN where no record gives a cost."""
    stops = timeline.stops
    rows = np.flatnonzero(stops.failure & timeline.starts_inside & (stops.machine == machine))
    names = np.array(timeline.data.components, object)[stops.component[rows]]
    return pd.Series(stops.cost[rows]).groupby(names).sum(min_count=1)
