"""Sums the downtime, costs and failures of the machines still in use, as the basis for suggested actions."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from fleetready.analysis.changes.cures import remaining_failure_shares, successful_campaigns
from fleetready.analysis.proposals.waiting import machines_in_service
from fleetready.analysis.study import Study
from fleetready.analysis.water.losses import losses_by_failures
from fleetready.domain.arrays import ratio, whole_blocks
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import HOUR
from fleetready.planning.next_season import next_season

Measure = Literal["down_hours", "cost", "failures"]

FEWEST_TO_RECUR = 3  # repairs; fewer may be bad luck
AIMED_AT = 0.5  # of the failures of a part or a machine; no log tells how many a cure would remove
MOST_OF_A_KIND = 2
_ABOUT_AS_LONG = 0.9
_AMOUNTS = ["down_hours", "cost"]
_LARGEST = [f"largest_{amount}" for amount in _AMOUNTS]


@dataclass(frozen=True)
class Action:
    """One piece of advice (`step`) with its `evidence`, and the hours, cost and failures that it would save.

    Savings are for the whole period, and `cost` covers repairs alone. `machines` are the indices of the
    machines concerned. Only one action is kept for each `subject`. `starved` is the hours saved on the
    machines that these supply (as a pump does a pivot), and `crop` the crop value saved. `outlay` is the cost
    of what must be bought, where that is known.
    """

    step: Finding
    evidence: Finding
    machines: list[int] = field(default_factory=list)
    hours: float = np.nan
    cost: float = np.nan
    failures: float = np.nan
    subject: tuple[Any, ...] = ()
    component: str | None = None
    starved: float = 0.0
    crop: float = np.nan
    outlay: float = np.nan


class Losses:
    """The downtime, costs and failures of the selected machines, summed to find and value suggested actions.

    Only finished repairs of machines still in use count. `measure` is the best that the log offers: hours,
    else costs, else counts. `rows` has the sums for each machine, component and cause, with the largest
    single repair. If the period is longer than the `coming` season or year, `scale` reduces the savings to
    that length.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.machines = (
            study.machines[machines_in_service(study)[study.machines.index]]
            if study.is_observed
            else study.machines
        )
        self.flags = study.flags[
            study.flags.machine_index.isin(self.machines.index) & (study.flags.still_open == 0)
        ]
        rows = self._logged() if study.is_observed else self._tabled()
        has_hours = study.totals.down_hours > 0 and rows.down_hours.sum() > 0
        self.measure: Measure = "down_hours" if has_hours else "cost" if rows.cost.sum() > 0 else "failures"
        self.rows = rows if has_hours else rows.assign(down_hours=np.nan, largest_down_hours=np.nan)
        self.coming = next_season(study)
        scale = float(ratio(self.coming.machine_hours, self.machines.up_hours.mean()))
        self.scale = scale if 0 < scale < _ABOUT_AS_LONG else 1.0

    def _logged(self) -> pd.DataFrame:
        timeline, data = self.study.timeline, self.study.data
        is_there = data.machines.index.isin(self.machines.index)
        seconds = timeline.by_job(timeline.down_seconds())

        def repairs(block: slice) -> pd.DataFrame:
            stops, is_failure = timeline.stops.take(block), timeline.is_failure[block]
            columns = {
                "machine_index": stops.machine,
                "component": pd.Categorical.from_codes(stops.component, data.components),
                "cause": pd.Categorical.from_codes(stops.cause, data.causes),
                "failures": is_failure,
                "down_hours": seconds[block] / HOUR,
                "cost": np.where(timeline.starts_inside[block], stops.cost, np.nan),
            }
            is_counted = (is_failure | timeline.is_repair[block]) & ~stops.is_open & is_there[stops.machine]
            return pd.DataFrame(columns)[is_counted]

        return pd.concat(
            (_summed(repairs(block)) for block in whole_blocks(timeline.stops.machine)), ignore_index=True
        )

    def _tabled(self) -> pd.DataFrame:
        flags = self.flags[self.flags.repairs > 0]
        rows = flags[["machine_index", "component", "down_hours"]]
        return _summed(rows.assign(cause="", failures=flags.repairs, cost=np.nan))

    def recurring(self, *keys: str) -> pd.DataFrame:
        """Sum the losses by `keys`, such as "component", where there are `FEWEST_TO_RECUR` failures or more.

        The largest come first. Where one repair is over half of a sum, `usual_down_hours` and `usual_cost`
        replace it with the mean of the others.
        """
        groups = self.rows.groupby(list(keys), observed=True)
        sums = groups[["failures", *_AMOUNTS]].sum(min_count=1)
        largest = groups[_LARGEST].max().set_axis(_AMOUNTS, axis=1)
        others = (sums[_AMOUNTS] - largest).mul(sums.failures / (sums.failures - 1).clip(lower=1), axis=0)
        usual = sums[_AMOUNTS].mask(2 * largest > sums[_AMOUNTS], others)
        sums = sums.join(largest.add_prefix("largest_")).join(usual.add_prefix("usual_"))
        sums = sums.assign(
            usual_failures=sums.failures, share=sums[self.measure] / self.rows[self.measure].sum()
        )
        return sums[sums.failures >= FEWEST_TO_RECUR].sort_values(
            f"usual_{self.measure}", ascending=False, kind="stable"
        )

    @cached_property
    def crop_losses(self) -> pd.Series:
        """The money that each machine's failures cost the crops, where that is known."""
        if not (self.study.is_observed and self.study.data.has_fields.any()):
            return pd.Series(np.nan, self.machines.index)
        return pd.Series(losses_by_failures(self.study)).reindex(self.machines.index)

    @property
    def has_prices(self) -> bool:
        return bool(self.crop_losses.sum() > 0)

    def less_cured(self, action: Action) -> Action:
        """Return a suggested action with its savings cut by what past improvements have already achieved."""
        if not successful_campaigns(self.study):
            return action
        timeline, components = self.study.timeline, self.study.data.components
        is_its = timeline.is_failure & np.isin(timeline.stops.machine, action.machines)
        if action.component in components:
            is_its &= timeline.stops.component == components.index(action.component)
        left = float(remaining_failure_shares(self.study).share[is_its].mean()) if is_its.any() else 1
        return replace(
            action, hours=left * action.hours, cost=left * action.cost, failures=left * action.failures
        )

    def with_indirect_savings(self, action: Action) -> Action:
        """Return a suggested action with its indirect savings: crops, and downtime of dependent machines.

        These go in `starved` (hours) and `crop` (money). A machine's saved hour is worth what an hour of its
        downtime has cost the crops so far. If its crop has no price, any flat value of an hour is used.
        """
        rows = self.rows[self.rows.machine_index.isin(action.machines)]
        rows = rows[rows.component == action.component] if action.component else rows
        if not (self.study.is_observed and action.hours > 0 and (total := rows.down_hours.sum()) > 0):
            return action
        own = rows.groupby("machine_index").down_hours.sum()
        shares = (action.hours * own / total / self.machines.down_hours.reindex(own.index)).fillna(0)
        crop = shares * self.crop_losses.reindex(own.index)
        flat = (
            action.hours * own[crop.isna()].sum() / total * (self.study.data.settings.get("hour_value") or 0)
        )
        return replace(
            action,
            starved=(shares * self.machines.caused_hours.reindex(own.index)).sum(),
            crop=crop.sum(min_count=1) + flat if self.has_prices else np.nan,
        )

    def total_loss(self, name: Finding, habit: Any) -> Finding:
        return Finding("total_loss", name=name, habit=habit, measure=self.measure)

    def machines_with(self, key: str, value: str) -> list[int]:
        return list(self.rows.machine_index[self.rows[key] == value].unique())


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum failures, downtime and cost by machine, component and cause, with each one's largest repair.

    A row that stands for several failures counts as that many equal repairs.
    """
    each = rows[_AMOUNTS].div(rows.failures.clip(lower=1).astype(float), axis=0).set_axis(_LARGEST, axis=1)
    groups = rows.join(each).groupby(["machine_index", "component", "cause"], observed=True, sort=False)
    sums = groups[["failures", *_AMOUNTS]].sum(min_count=1)
    return pd.concat([sums, groups[_LARGEST].max()], axis=1).reset_index()


def share_of(habit: Any, share: float) -> dict[str, Any]:
    """Return the hours, cost and failures saved by preventing a `share` of a recurring failure (`habit`)."""
    cost = share * habit.usual_cost
    return {
        "hours": share * habit.usual_down_hours,
        "cost": cost if cost > 0 else np.nan,
        "failures": share * habit.failures,
    }
