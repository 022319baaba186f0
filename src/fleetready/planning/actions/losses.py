"""What the actions rest on: the finished repairs of the machines that are still there."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.waiting import still_there
from fleetready.analysis.study import Study
from fleetready.domain.arrays import ratio
from fleetready.domain.findings import Finding
from fleetready.domain.units import HOUR
from fleetready.planning.next_season import next_season

Measure = Literal["down_hours", "cost", "failures"]

A_HABIT = 3  # repairs; fewer may be bad luck
MOST_OF_A_KIND = 2
_ABOUT_AS_LONG = 0.9


@dataclass(frozen=True)
class Action:
    """A step and its evidence. Its savings are of the whole period, and `cost` is that of repairs alone.

    `machines` are the indices of those that it concerns. Of two actions on one `subject`, the one that wins
    more is kept.
    """

    step: Finding
    evidence: Finding
    machines: list[int] = field(default_factory=list)
    hours: float = np.nan
    cost: float = np.nan
    failures: float = np.nan
    subject: tuple[Any, ...] = ()
    component: str | None = None


class Losses:
    """`measure` is what the log can tell: hours, else costs, else counts.

    A period that is longer than the `coming` season or year has its savings scaled down to that, by `scale`.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.machines = (
            study.machines[still_there(study)[study.machines.index]] if study.is_observed else study.machines
        )
        self.flags = study.flags[
            study.flags.machine_index.isin(self.machines.index) & (study.flags.still_open == 0)
        ]
        rows = self._logged() if study.is_observed else self._tabled()
        has_hours = study.totals.down_hours > 0 and rows.down_hours.sum() > 0
        self.measure: Measure = "down_hours" if has_hours else "cost" if rows.cost.sum() > 0 else "failures"
        self.rows = rows if has_hours else rows.assign(down_hours=np.nan)
        self.coming = next_season(study)
        scale = float(ratio(self.coming.machine_hours, self.machines.up_hours.mean()))
        self.scale = scale if 0 < scale < _ABOUT_AS_LONG else 1.0

    def _logged(self) -> pd.DataFrame:
        timeline, data = self.study.timeline, self.study.data
        stops = timeline.stops
        columns = {
            "machine_index": stops.machine,
            "component": pd.Categorical.from_codes(stops.component, data.components),
            "cause": pd.Categorical.from_codes(stops.cause, data.causes),
            "failures": timeline.is_failure,
            "down_hours": timeline.by_job(timeline.down_seconds()) / HOUR,
            "cost": np.where(timeline.starts_inside, stops.cost, np.nan),
        }
        is_counted = (timeline.is_failure | timeline.is_repair) & ~stops.is_open
        return pd.DataFrame(columns)[
            is_counted & data.machines.index.isin(self.machines.index)[stops.machine]
        ]

    def _tabled(self) -> pd.DataFrame:
        flags = self.flags[self.flags.repairs > 0]
        return flags[["machine_index", "component", "down_hours"]].assign(
            cause="", failures=flags.repairs, cost=np.nan
        )

    def habits(self, *keys: str) -> pd.DataFrame:
        """Return the sums of each group that failed often enough to be a habit, largest first.

        Where one repair is over half of a sum, `usual_down_hours` and `usual_cost` count it as one of the
        others.
        """
        rows, amounts = self.rows, ["down_hours", "cost"]
        by = [rows[key] for key in keys]
        sums = rows[["failures", *amounts]].groupby(by, observed=True).sum(min_count=1)
        largest = (
            rows[amounts]
            .div(rows.failures.clip(lower=1).astype(float), axis=0)
            .groupby(by, observed=True)
            .max()
        )
        others = (sums[amounts] - largest).mul(sums.failures / (sums.failures - 1).clip(lower=1), axis=0)
        usual = sums[amounts].mask(2 * largest > sums[amounts], others)
        sums = sums.join(largest.add_prefix("largest_")).join(usual.add_prefix("usual_"))
        sums = sums.assign(usual_failures=sums.failures, share=sums[self.measure] / rows[self.measure].sum())
        return sums[sums.failures >= A_HABIT].sort_values(
            f"usual_{self.measure}", ascending=False, kind="stable"
        )

    def toll(self, name: Finding, habit: Any) -> Finding:
        return Finding("toll", name=name, habit=habit, measure=self.measure)

    def machines_with(self, key: str, value: str) -> list[int]:
        return list(self.rows.machine_index[self.rows[key] == value].unique())


def share_of(habit: Any, share: float) -> dict[str, Any]:
    """Return an action's savings, if it does away with a share of a group's failures."""
    cost = share * habit.usual_cost
    return {
        "hours": share * habit.usual_down_hours,
        "cost": cost if cost > 0 else np.nan,
        "failures": share * habit.failures,
    }
