"""Plans next season's spare parts: the demand, the stock that covers it, and the best buys for a budget."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.availability.distances import Distance
from fleetready.analysis.availability.farms import totals
from fleetready.analysis.changes.cures import remaining_failure_shares, successful_campaigns
from fleetready.analysis.changes.verdicts import Verdict
from fleetready.analysis.stock import stock_levels
from fleetready.analysis.study import Study, cached
from fleetready.analysis.texts.stockable import stockable
from fleetready.domain.arrays import Floats, ratio
from fleetready.domain.data.findings import NO_FINDING, Finding
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import exact
from fleetready.domain.typed.inputs import require_not_negative, require_positive, require_share
from fleetready.domain.units.time import DAY
from fleetready.planning.demand import Demand
from fleetready.planning.next_season import next_season
from fleetready.planning.planned_parts import planned_replacements, share_still_failing
from fleetready.planning.shelf import DAYS_TO_NOTICE, to_keep

KIT_COLUMNS = Columns(
    *("component", "part_number", "failures", "expected", "stock", "cover", "price", "cost", "waiting_hours"),
    *("saved_hours", "full_stock", "farm_stock"),
    *("on_hand", "to_buy", "lead_days", "reorder_at"),  # `cost` and `saved_hours` are of what is to buy
    *("planned", "expected_failures"),  # which add up to `expected`
    *("keep", "planned_soon", "on_order", "buy_now", "cost_now"),  # where parts can be ordered in the season
)
DEFAULT_SERVICE_LEVEL = 0.95
_FURTHEST_EXTRAPOLATION = 1e6
_SELDOM = 3  # failures in a season
_FAR_AHEAD = 4  # times the hours on record
_MOST_STEPS = 2000  # of one component; past it, spares are bought in lots


@dataclass(frozen=True)
class Kit:
    """The plan of which spare parts to stock and buy for the coming working hours.

    `parts` has a row for each component. `curve` is availability against money spent, in the order of buying.
    """

    parts: pd.DataFrame
    curve: pd.DataFrame
    coming_hours: float
    basis: Finding
    service_level: float
    budget: float | None
    farms: int
    caveat: Finding
    no_parts: list[str]
    distance: Distance | None
    cures: list[Verdict]
    to_recount: list[str]  # components of which more were used than were in stock
    overdue: list[str]  # components whose order has not arrived in time
    is_for_one_farm: bool  # one farm is selected, but the stock on hand is that of all farms

    @property
    def bets(self) -> pd.DataFrame:
        """The costly parts that seldom fail, and so are a gamble to stock, costliest first."""
        parts = self.parts
        is_bet = (parts.failures > 0) & (parts.expected < _SELDOM) & (parts.price >= parts.price.median())
        return parts[is_bet & (parts.lead_days > 0) & parts.keep.notna()].sort_values(
            "price", ascending=False
        )

    @property
    def lacking(self) -> pd.DataFrame:
        """The components that need buying, but whose price or waiting time is not known."""
        parts = self.parts
        return parts[
            (parts.full_stock > parts.on_hand.fillna(0)) & (parts.price.isna() | parts.waiting_hours.isna())
        ]


@cached
def plan_spares(
    study: Study,
    hours: float | None = None,
    service_level: float = DEFAULT_SERVICE_LEVEL,
    budget: float | None = None,
) -> Kit:
    require_positive(Message("number of coming hours"), hours)
    require_share(Message("service level"), service_level)
    require_not_negative(Message("budget"), budget)
    study = study.by_present_farm
    machines, failed = _machines_to_learn_from(study), _failures_by_farm(study)
    by_farm = _failures_by_farm(study, less_cured=True).loc[stockable(study.data, failed.index)]
    farm_hours = machines.groupby("farm").up_hours.sum().reindex(by_farm.columns).to_numpy(float)
    logged_hours = float(machines.up_hours.sum())
    if not logged_hours > 0:
        raise FleetError(
            Message("There are no working hours in this selection to learn the demand for spares from.")
        )
    basis, caveat, coming = Finding("hours_given"), NO_FINDING, next_season(study)
    if hours is None:
        hours, basis = coming.up_hours, coming.basis
        if hours > _FAR_AHEAD * logged_hours:
            caveat = Finding("short_record", times=hours / logged_hours)
    elif not study.is_observed:
        caveat = Finding("table_hours_assumed", hours_logged=logged_hours)
    if hours > _FURTHEST_EXTRAPOLATION * logged_hours:
        raise FleetError(
            Message(
                "The number of coming hours, {hours}, is over a million times the hours on record.",
                hours=exact(hours),
            )
        )

    names, planned = by_farm.index, planned_replacements(study)
    left = [share_still_failing(study, name) if name in set(planned.component) else 1 for name in names]
    by_farm = by_farm.mul(np.array(left, float), axis=0)
    failures = by_farm.sum(axis=1).to_numpy()
    demand = Demand.of(failures, logged_hours, hours)
    in_season = (
        planned.parts[planned.is_of_season].groupby(planned.component).sum().reindex(names, fill_value=0)
    )
    replaced = np.ceil(in_season.to_numpy(float) * np.nan_to_num(ratio(hours, coming.up_hours)) - 1e-9)
    facts = study.data.tables["components"].set_index("component").reindex(names)
    waiting = facts.waiting_hours.fillna(
        study.components.set_index("component").waiting_hours.reindex(names)
    ).to_numpy(float)
    price, full = facts.price.to_numpy(float), demand.stock(service_level)
    levels = stock_levels(study.settled).reindex(names).astype({"on_hand": float, "on_order": float})
    on_hand = levels.on_hand.fillna(0).to_numpy().clip(0) + levels.on_order.fillna(0).to_numpy()
    # The plan's parts are sure to be needed, so they come first, from the shelf and from the budget.
    for_the_plan = (replaced - on_hand).clip(0)
    spare = (on_hand - replaced).clip(0)
    held = np.minimum(spare, full)
    steps = _purchase_order(demand, held, full, price, _ranking_hours(study, names, waiting))
    stock, short = full, np.zeros(len(names))
    if budget is not None:
        first = pd.DataFrame({"part": range(len(names)), "units": for_the_plan})[price >= 0]
        bought = _within_budget(first, 0 * held, for_the_plan, price, budget)
        stock, short = (
            _within_budget(steps, held, full, price, budget - np.nansum(bought * price)),
            for_the_plan - bought,
        )
    to_buy = stock - held + for_the_plan - short
    # The parts list's wait for a part that is not in stock is a lead time too.
    lead_days = facts.lead_days.fillna(facts.waiting_hours / 24).to_numpy(float)
    until_delivery = Demand.of(failures, logged_hours, lead_days * coming.up_hours / coming.days)
    bridged = lead_days + DAYS_TO_NOTICE
    daily_hours = coming.up_hours / coming.days if study.is_observed else np.nan
    keep = to_keep(study, names, failures, logged_hours, bridged * daily_hours, service_level)
    is_soon = planned.day < study.now // DAY + planned.component.map(pd.Series(bridged, names)).astype(float)
    soon = (
        planned.parts[is_soon].groupby(planned.component).sum().reindex(names, fill_value=0).to_numpy(float)
    )
    buy_now = (keep + soon - on_hand).clip(0)
    steps = steps[~np.isnan(waiting[steps.part])]
    # Each farm's own store must allow for that farm's own, less certain, rate.
    separate = (
        Demand.of(by_farm.to_numpy(), farm_hours, farm_hours * hours / logged_hours)
        .stock(service_level)
        .sum(axis=1)
    )
    parts = pd.DataFrame(
        {
            "component": names,
            "part_number": facts.part_number.to_numpy(),
            "failures": failed.sum(axis=1)[names].to_numpy(int),
            "expected": demand.expected + replaced,
            "stock": (stock + replaced - short).astype(int),
            "cover": demand.covered(np.maximum(stock, spare)),
            "price": price,
            "cost": to_buy * price,
            "waiting_hours": waiting,
            "saved_hours": (demand.used(stock) - demand.used(held)) * waiting,
            "full_stock": (full + replaced).astype(int),
            "farm_stock": (separate + replaced).astype(int),
            "on_hand": levels.on_hand.clip(lower=0).to_numpy(),
            "to_buy": to_buy.astype(int),
            "planned": replaced.astype(int),
            "expected_failures": demand.expected,
            "keep": keep,
            "planned_soon": soon.astype(int),
            "on_order": levels.on_order.to_numpy(),
            "buy_now": buy_now,
            "cost_now": buy_now * price,
            "lead_days": lead_days,
            "reorder_at": until_delivery.stock(service_level),
        }
    ).sort_values(["saved_hours", "expected"], ascending=False, ignore_index=True)
    # Demand allows for half a failure more than was seen; the curve starts from what was seen.
    saved = np.append(0, np.cumsum(steps.saved * (failures / demand.size)[steps.part]))
    down = np.maximum(totals(machines).down_hours * hours / logged_hours - saved, 0)
    curve = pd.DataFrame(
        {"cost": np.append(0, steps.cost.cumsum()), "availability": hours / np.maximum(hours + down, 1e-9)}
    )
    no_parts = list(failed.sum(axis=1).drop(names).sort_values(ascending=False, kind="stable").index)
    return Kit(
        KIT_COLUMNS.arrange(parts),
        curve,
        hours,
        basis,
        service_level,
        budget,
        len(by_farm.columns),
        caveat,
        no_parts,
        study.distance,
        successful_campaigns(study),
        list(levels.index[levels.on_hand < 0]),
        list(levels.index[levels.ordered_at.astype(float) + bridged * DAY < study.now]),
        bool(study.selection.farm) and levels.on_hand.notna().any(),
    )


def usual_kit(study: Study) -> Kit | None:
    """Return the spares plan for the default chance of not running out, or None if no machine has worked."""
    return plan_spares(study) if study.has_data and study.machines.up_hours.sum() > 0 else None


def hours_to_drive(study: Study, distance: float) -> float:
    """Return the up hours in which the machines drive a distance, in the unit of their odometers."""
    require_positive(Message("coming distance"), distance)
    if not study.distance:
        raise FleetError(
            Message("A distance takes machines that all have odometers. Choose such a model, or give hours.")
        )
    return distance / study.distance.per_up_hour


def _machines_to_learn_from(study: Study) -> pd.DataFrame:
    """Return the machines whose failures predict demand for spares: those in use, or of a model in use."""
    machines = study.machines
    if not (study.is_observed and study.timeline.in_use.any()):
        return machines
    in_use = study.timeline.in_use[machines.index]
    return machines[in_use | machines.model.isin(machines.model[in_use].dropna())]


@cached
def _failures_by_farm(study: Study, less_cured: bool = False) -> pd.DataFrame:
    """Return the failures of each named component (rows) on each farm that has up hours (columns).

    With `less_cured`, failures before a successful improvement campaign are reduced by the share it cured.
    """
    data, machines = study.data, _machines_to_learn_from(study)
    if study.is_observed:
        timeline, width = study.timeline, len(data.farms)
        stops = timeline.stops
        rows = timeline.is_failure & data.machines.index.isin(machines.index)[stops.machine]
        cells = (
            stops.component[rows].astype(np.int64) * width
            + study.settled.farm_of_machine[stops.machine[rows]]
        )
        shares = remaining_failure_shares(study).share[rows] if less_cured else None
        table = pd.DataFrame(
            np.bincount(cells, shares, minlength=len(data.components) * width).reshape(
                len(data.components), width
            ),
            data.components,
            data.farms,
        )
    else:
        table = study.flags.pivot_table("repairs", "component", "farm", aggfunc="sum", fill_value=0)
    tasks = data.tables["tasks"]
    listed = (
        data.tables["components"].component,
        data.tables["stock_moves"].component,
        tasks.component[tasks.replaces.eq(True).fillna(False)].dropna(),
    )
    names = dict.fromkeys([*table.index[table.sum(axis=1) > 0], *pd.concat(listed)])
    names.pop(UNSPECIFIED, None)
    farms = machines.farm[machines.up_hours > 0].unique()
    return table.reindex(index=pd.Index(list(names), dtype="str"), columns=farms, fill_value=0)


def _ranking_hours(study: Study, names: pd.Index, waiting: Floats) -> Floats:
    """Return the downtime that one spare of each component saves, for ranking purchases.

    It is the component's waiting time, else its mean repair time, else the other components' average.
    """
    repair = study.components.set_index("component").mean_repair_hours.reindex(names).to_numpy(float)
    hours = pd.Series(np.where(np.isnan(waiting), repair, waiting))
    return hours.fillna(hours.mean()).fillna(1.0).to_numpy()


def _purchase_order(
    demand: Demand, held: Floats, full: Floats, price: Floats, waiting: Floats
) -> pd.DataFrame:
    """Return the purchases of spares that raise the stock from `held` to `full`, best value first.

    Each row has the component (`part`), `units`, `cost` and hours `saved`.
    """
    steps = [pd.DataFrame({"part": np.zeros(0, int), "units": 0.0, "cost": 0.0, "saved": 0.0})]
    for part in np.flatnonzero((price >= 0) & (waiting > 0) & (full > held)):
        stocks = np.unique(
            np.linspace(held[part], full[part], int(min(full[part] - held[part], _MOST_STEPS)) + 1).round()
        )
        used = Demand(demand.size[part], demand.chance).used(stocks)
        units = np.diff(stocks)
        steps.append(
            pd.DataFrame(
                {
                    "part": part,
                    "units": units,
                    "cost": units * price[part],
                    "saved": np.diff(used) * waiting[part],
                }
            )
        )
    order = pd.concat(steps, ignore_index=True)
    return order.iloc[np.argsort(order.cost / order.saved.clip(lower=1e-300), kind="stable")]


def _within_budget(steps: pd.DataFrame, held: Floats, full: Floats, price: Floats, budget: float) -> Floats:
    """Return the stock of spares after making the purchases in `steps` in order, as far as `budget` allows.

    A purchase that costs too much is cut down or skipped. Components with no price get their `full` stock.
    """
    stock = np.where(np.isnan(price), full, held)
    for part, units in zip(steps.part.tolist(), steps.units.tolist(), strict=True):
        bought = min(units, (budget + 1e-9) // price[part]) if price[part] else units
        stock[part] += bought
        budget -= bought * price[part]
    return stock
