"""Next year's budget, estimated from the log's past years, and tested against those years."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.changes.campaigns import SAME_WORK, all_campaigns
from fleetready.analysis.changes.cures import remaining_failure_shares
from fleetready.analysis.changes.exposure import exposure_of
from fleetready.analysis.costs import a_year_before
from fleetready.analysis.study import Study, cached
from fleetready.domain.arrays import Bools, Floats, ratio, sum_by
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.units.time import DAY
from fleetready.planning.next_season import next_season
from fleetready.planning.planned_parts import share_still_failing
from fleetready.planning.service.visits import PLAN_DAYS, service_plan
from fleetready.planning.spares import usual_kit

BUDGET_COLUMNS = Columns("item", "cost", "low", "high")
RANGE = 0.8
_MOST_YEARS, _FADING = 5, 0.7  # each year has this share of the weight of the one after it
_MOST_TESTED = 10  # years
_WHOLE_YEAR, _FULL_YEAR = (
    0.75,
    0.9,
)  # of a year's hours: for the log to learn from, and for a machine to show them
_LEAST_SHARE_OF_A_YEAR = 0.2
_YEARS_DIFFER, _WORTH_YEARS = 0.04, 2  # the prior scatter between years, and its weight in years
_SURE_FREEDOM = 8  # what the records within the years add to the years' own degrees of freedom
_SHORT_LOG = 0.25  # how far a whole year may lie from part of one, beyond chance
_WORK_ON_WHOLE_MACHINES = 31 * DAY


@dataclass(frozen=True)
class Budget:
    """Next year's expected costs. `items` has rows for failures, planned work, stock and the total.

    `years` is how many years it is based on. `tested` has a row for up to ten past years, but never the
    first: its `actual` cost, the `budget` that the earlier years gave, and the cost of the year `before`.
    """

    items: pd.DataFrame
    years: float
    tested: pd.DataFrame
    without_cost: int
    campaign_cost: float
    is_from_plan: bool


@dataclass(frozen=True)
class Past:
    """Past maintenance costs and their squares, summed by machine and year, with the latest year first.

    `sizes` is how much the machines worked in each year, where next year's work is 1.
    """

    costs: Floats
    squares: Floats
    sizes: Floats

    def before(self, year: int) -> "Past":
        return Past(
            self.costs[:, year + 1 :], self.squares[:, year + 1 :], self.sizes[year + 1 :] / self.sizes[year]
        )


def expect(past: Past) -> tuple[float, float, float]:
    """Forecast next year's cost from past years, returning its mean, variance and degrees of freedom.

    The variance adds each machine's own scatter between years to the scatter that all machines share.
    """
    costs, squares, sizes = (
        past.costs[:, :_MOST_YEARS],
        past.squares[:, :_MOST_YEARS],
        past.sizes[:_MOST_YEARS],
    )
    years = len(sizes)
    weights = _FADING ** np.arange(years) * sizes
    weights /= weights.sum()
    totals = costs.sum(axis=0) / sizes
    mean = float(weights @ totals)
    # Machines that cost the same every year, as services do, vary less than records that come by chance.
    luck = float(weights @ (squares.sum(axis=0) / sizes))
    drift = (_YEARS_DIFFER * mean) ** 2
    if years > 1:
        scaled = costs / sizes
        own = np.square(
            scaled - scaled.mean(axis=1, keepdims=True) - scaled.mean(axis=0) + scaled.mean()
        ).sum()
        luck = float(own / (years - 1) * len(costs) / (len(costs) - 1)) if len(costs) > 2 else luck
        beyond = (years - 1) * (totals.var(ddof=1) - luck)
        drift = max((beyond + _WORTH_YEARS * drift) / (years - 1 + _WORTH_YEARS), drift / 2)
    if sizes.max() < _WHOLE_YEAR:
        drift += (_SHORT_LOG * mean) ** 2
    return (
        mean,
        luck * (1 + weights**2 @ (1 / sizes)) + drift * (1 + weights @ weights),
        years - 1 + _SURE_FREEDOM,
    )


def with_range(mean: float, variance: float, freedom: float) -> tuple[float, float, float]:
    """Return a mean cost and the ends of its 80% range, found on the log scale since costs are skewed."""
    if not mean > 0:
        return mean, mean, mean
    spread = np.sqrt(np.log1p(variance / mean**2))
    margin, middle = special.stdtrit(freedom, (1 + RANGE) / 2) * spread, mean * np.exp(-(spread**2) / 2)
    return mean, min(float(middle * np.exp(-margin)), mean), max(float(middle * np.exp(margin)), mean)


def budget_if_any(study: Study) -> Budget | None:
    try:
        return plan_budget(study) if study.is_observed else None
    except FleetError:
        return None


@cached
def plan_budget(study: Study) -> Budget:
    """Return next year's budget for the machines still in use, from the years up to the period's end."""
    study = study.by_present_farm
    if not (
        study.has_data
        and np.isfinite(study.settled.stops.cost[study.scope.machines[study.settled.stops.machine]]).any()
    ):
        raise FleetError(Message("No record has a cost, so there is nothing to base a budget on."))
    whole = study.over()
    stops, (edges, sizes) = whole.timeline.stops, _years(study)
    year = len(sizes) - np.searchsorted(edges[::-1], stops.start, side="right")
    is_once, cost = _is_of_a_campaign(whole), np.nan_to_num(stops.cost)
    is_counted = (year >= 0) & (year < len(sizes)) & whole.timeline.has_data[stops.machine]

    def past(amounts: Floats) -> Past:
        cells, shape = (
            (stops.machine.astype(np.int64) * len(sizes) + year)[is_counted],
            (len(whole.data.machines), len(sizes)),
        )
        sums = (
            sum_by(cells, amounts[is_counted] ** power, shape[0] * shape[1]).reshape(shape)
            for power in (1, 2)
        )
        costs, squares = (each[whole.timeline.has_data] for each in sums)
        return Past(costs, squares, sizes)

    left = np.array([share_still_failing(whole, name) for name in whole.data.components])[stops.component]
    failures = expect(past(cost * stops.failure * remaining_failure_shares(whole).share * left))
    planned = expect(past(cost * ~(stops.failure | is_once)))
    by_plan = _cost_of_plan(whole)
    if is_from_plan := by_plan > planned[0]:
        planned = (by_plan, (2 * _YEARS_DIFFER * by_plan) ** 2, planned[2])
    stock = _stock_to_buy(whole)
    total = with_range(failures[0] + planned[0], failures[1] + planned[1], failures[2])
    items = [
        ("failures", *with_range(*failures)),
        ("planned", *with_range(*planned)),
        ("stock", *[stock] * 3),
        ("total", *np.add(total, stock)),
    ]
    is_learnt = is_counted & (year < _MOST_YEARS)
    return Budget(
        BUDGET_COLUMNS.from_rows(items),
        float(np.minimum(sizes[:_MOST_YEARS], 1).sum())
        if sizes.max() < _WHOLE_YEAR
        else min(len(sizes), _MOST_YEARS),
        _tested(past(cost * ~is_once)),
        int((is_learnt & stops.failure & np.isnan(stops.cost)).sum()),
        float(cost[is_learnt & is_once].sum()),
        is_from_plan,
    )


def _years(study: Study) -> tuple[Floats, Floats]:
    """Return the boundaries of the log's years, latest first, and their workloads if the coming year's is 1.

    Years are counted back from the selected period's end. Workload is machines' working hours, weighted by
    what each kind of machine costs, and by how many failures each month brings.
    """
    whole = study.over()
    exposure, timeline, period = exposure_of(whole), whole.timeline, whole.scope.period
    edges = [
        study.scope.period.end if study.scope.period.end < period.end else whole.settled.complete_span[1]
    ]
    while edges[-1] > period.start and len(edges) <= _MOST_TESTED + _MOST_YEARS:
        edges.append(a_year_before(edges[-1]))
    hours = np.array([exposure.during(exposure.seasonal, since, until) for until, since in pairwise(edges)]).T
    kinds = exposure.kinds
    spent = np.bincount(kinds, timeline.by_machine(np.nan_to_num(timeline.stops.cost)) * timeline.has_data)
    worth = np.nan_to_num(ratio(spent, np.bincount(kinds, hours.sum(axis=1))))[kinds]
    is_full = (
        hours >= _FULL_YEAR * pd.Series(hours.max(axis=1)).groupby(kinds).transform("max").to_numpy()[:, None]
    )
    a_year = np.nan_to_num(
        ratio(*(np.bincount(kinds, each.sum(axis=1)) for each in (hours * is_full, is_full)))
    )[kinds]
    if period.end - period.start < 365 * DAY:
        a_year = np.maximum(a_year, next_season(whole).machine_hours)
    in_use = whole.scope.machines & (timeline.out_of_service > whole.now) & ~whole.data.has_moved_on
    in_use &= (timeline.by_farm(timeline.has_data) > 0)[whole.settled.farm_of_machine]
    in_use = in_use if in_use.any() else timeline.has_data
    sizes = np.nan_to_num(ratio(worth @ hours, worth @ (a_year * in_use)))
    # A year counts if the log covers it, however few machines there were then.
    is_whole = hours.max(axis=0) >= _WHOLE_YEAR * hours.max()
    count = max(int(np.argmin(np.append(is_whole, False))), 1)
    if not sizes[0] >= _LEAST_SHARE_OF_A_YEAR:
        raise FleetError(Message("The log covers too little of a year to base a budget on."))
    return np.array(edges[: count + 1]), sizes[:count]


def _is_of_a_campaign(study: Study) -> Bools:
    stops, is_once = study.timeline.stops, np.zeros(len(study.timeline.stops), bool)
    for campaign in (each for each in all_campaigns(study) if each.measure == "failure-rate"):
        is_its = ~stops.failure & np.isin(study.data.latest_rows[stops.machine], campaign.machines)
        if campaign.component:
            is_its &= stops.component == pd.Index(study.data.components).get_indexer([campaign.component])[0]
        length = SAME_WORK if campaign.component else _WORK_ON_WHOLE_MACHINES
        is_once |= (
            is_its
            & (stops.start >= campaign.day - _WORK_ON_WHOLE_MACHINES)
            & (stops.start < campaign.day + length)
        )
    return is_once


def _cost_of_plan(study: Study) -> float:
    """Return the cost of a year's service plan. A task with no cost given costs the parts it replaces."""
    if study.data.tables["tasks"].empty:
        return 0.0
    jobs = service_plan(study).jobs
    jobs = jobs[jobs.day < study.now // DAY + PLAN_DAYS]
    parts = study.data.part_facts("price", jobs.component) * np.nan_to_num(
        study.data.part_facts("quantity", jobs.component), nan=1
    )
    return float(
        jobs.service_cost.astype(float)
        .fillna(pd.Series(parts, jobs.index).where(jobs.replaces.astype(bool)))
        .sum()
    )


def _stock_to_buy(study: Study) -> float:
    """Return the one-off cost of filling the stock of spares, without the parts that the year will use.

    Those are budgeted under failures and planned work. The stock is shared, so the cost is in no single
    farm's budget.
    """
    if study.selection.farm or not (kit := usual_kit(study)):
        return 0.0
    parts = kit.parts
    return float(((parts.buy_now - parts.planned_soon).clip(lower=0) * parts.price).sum())


def _tested(past: Past) -> pd.DataFrame:
    years, totals = range(min(len(past.sizes) - 1, _MOST_TESTED)), past.costs.sum(axis=0)
    rows = [(totals[year], expect(past.before(year))[0], totals[year + 1]) for year in years]
    return pd.DataFrame(rows, columns=["actual", "budget", "before"], dtype=float)
