"""Next season's spares: demand, the stock that covers it, and the best kit for a budget."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import nbinom

from fleetready.analysis.study import Study
from fleetready.domain import wording
from fleetready.domain.errors import FleetError
from fleetready.domain.names import UNSPECIFIED
from fleetready.domain.records import Floats
from fleetready.planning.inputs import require_not_negative, require_positive, require_share
from fleetready.planning.next_season import next_season

DEFAULT_SERVICE_LEVEL = 0.95
_MOST_STEPS = 2000  # of one component; past it, spares are bought in lots


@dataclass(frozen=True)
class Demand:
    """Negative binomial demand: Poisson failures whose rate is known only from those seen so far."""

    size: Floats
    chance: Floats

    @classmethod
    def of(cls, failures: ArrayLike, seen_hours: ArrayLike, coming_hours: ArrayLike) -> "Demand":
        return cls(
            np.asarray(failures, dtype=float) + 0.5, np.divide(seen_hours, np.add(seen_hours, coming_hours))
        )

    @property
    def expected(self) -> Floats:
        return self.size * (1 - self.chance) / self.chance

    def stock(self, service_level: float) -> Floats:
        return nbinom.ppf(service_level, self.size, self.chance)

    def covered(self, stock: ArrayLike) -> Floats:
        return nbinom.cdf(stock, self.size, self.chance)

    def used(self, stock: Floats) -> Floats:
        """Return how many of a stock will be used, on average."""
        return stock * nbinom.sf(stock - 1, self.size, self.chance) + self.expected * nbinom.cdf(
            stock - 2, self.size + 1, self.chance
        )


@dataclass(frozen=True)
class Kit:
    """`parts` has a row for each component; `curve` is availability against money, in the order of buying."""

    parts: pd.DataFrame
    curve: pd.DataFrame
    coming_hours: float
    basis: str
    service_level: float
    budget: float | None
    farms: int
    caveat: str | None

    @property
    def lacking(self) -> pd.DataFrame:
        """The parts to stock whose price or waiting time is not known."""
        parts = self.parts
        return parts[(parts.full_stock > 0) & (parts.price.isna() | parts.waiting_hours.isna())]


def plan_spares(
    study: Study,
    hours: float | None = None,
    service_level: float = DEFAULT_SERVICE_LEVEL,
    budget: float | None = None,
) -> Kit:
    require_positive("number of coming hours", hours)
    require_share("service level", service_level)
    require_not_negative("budget", budget)
    by_farm = study.keep("failures by farm", lambda: _failures_by_farm(study))
    farm_hours = study.machines.groupby("farm").up_hours.sum().reindex(by_farm.columns).to_numpy(float)
    seen_hours = float(study.machines.up_hours.sum())
    if not seen_hours > 0:
        raise FleetError("There are no working hours in this selection to learn the demand for spares from.")
    basis, caveat = "the hours given", None
    if hours is None:
        coming = next_season(study)
        hours, basis = coming.up_hours, coming.basis
    elif not study.is_observed:
        caveat = (
            "A component table does not say how long its machines were watched. The sum of its mean lives, "
            f"{wording.hours(seen_hours)}, stands in for that: if they ran half as long, demand is "
            "twice this."
        )
    if hours > 1e6 * seen_hours:
        raise FleetError(
            f"The number of coming hours, {hours:g}, is over a million times the hours on record."
        )

    names, failures = by_farm.index, by_farm.sum(axis=1).to_numpy()
    demand = Demand.of(failures, seen_hours, hours)
    facts = study.data.tables["components"].set_index("component").reindex(names)
    waiting = facts.waiting_hours.fillna(
        study.components.set_index("component").waiting_hours.reindex(names)
    ).to_numpy(float)
    price, full = facts.price.to_numpy(float), demand.stock(service_level)
    steps = _purchase_order(demand, full, price, _ranking_hours(study, names, waiting))
    stock = full if budget is None else _within_budget(steps, full, price, budget)
    steps = steps[~np.isnan(waiting[steps.part])]
    # Each farm's own store must allow for that farm's own, less certain, rate.
    separate = (
        Demand.of(by_farm.to_numpy(), farm_hours, farm_hours * hours / seen_hours)
        .stock(service_level)
        .sum(axis=1)
    )
    parts = pd.DataFrame(
        {
            "component": names,
            "part_number": facts.part_number.to_numpy(),
            "failures": failures.astype(int),
            "expected": demand.expected,
            "stock": stock.astype(int),
            "cover": demand.covered(stock),
            "price": price,
            "cost": stock * price,
            "waiting_hours": waiting,
            "saved_hours": demand.used(stock) * waiting,
            "full_stock": full.astype(int),
            "farm_stock": separate.astype(int),
        }
    ).sort_values(["saved_hours", "expected"], ascending=False, ignore_index=True)
    # Demand allows for half a failure more than was seen; the curve starts from what was seen.
    saved = np.append(0, np.cumsum(steps.saved * (failures / demand.size)[steps.part]))
    down = np.maximum(study.totals.down_hours * hours / seen_hours - saved, 0)
    curve = pd.DataFrame(
        {"cost": np.append(0, steps.cost.cumsum()), "availability": hours / np.maximum(hours + down, 1e-9)}
    )
    return Kit(parts, curve, hours, basis, service_level, budget, len(by_farm.columns), caveat)


def _failures_by_farm(study: Study) -> pd.DataFrame:
    """Return the failures of each named component (rows) on each farm that has up hours (columns)."""
    data, machines = study.data, study.machines
    if study.is_observed:
        seen, width = study.seen, len(data.farms)
        cells = (
            seen.log.component[seen.is_failure].astype(np.int64) * width
            + study.history.farm_of_machine[seen.log.machine[seen.is_failure]]
        )
        table = pd.DataFrame(
            np.bincount(cells, minlength=len(data.components) * width).reshape(len(data.components), width),
            data.components,
            data.farms,
        )
    else:
        table = study.flags.pivot_table("repairs", "component", "farm", aggfunc="sum", fill_value=0)
    names = dict.fromkeys([*table.index[table.sum(axis=1) > 0], *data.tables["components"].component])
    names.pop(UNSPECIFIED, None)
    farms = machines.farm[machines.up_hours > 0].unique()
    return table.reindex(index=pd.Index(list(names), dtype="str"), columns=farms, fill_value=0)


def _ranking_hours(study: Study, names: pd.Index, waiting: Floats) -> Floats:
    """Return what a spare counts as winning: its wait, else its mean repair, else the others' mean."""
    repair = study.components.set_index("component").mean_repair_hours.reindex(names).to_numpy(float)
    hours = pd.Series(np.where(np.isnan(waiting), repair, waiting))
    return hours.fillna(hours.mean()).fillna(1.0).to_numpy()


def _purchase_order(demand: Demand, full: Floats, price: Floats, waiting: Floats) -> pd.DataFrame:
    """Return the steps up to the full kit (part, units, cost, saved), most hours for the money first."""
    steps = [pd.DataFrame({"part": np.zeros(0, int), "units": 0.0, "cost": 0.0, "saved": 0.0})]
    for part in np.flatnonzero((price >= 0) & (waiting > 0) & (full > 0)):
        stocks = np.unique(np.linspace(0, full[part], int(min(full[part], _MOST_STEPS)) + 1).round())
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


def _within_budget(steps: pd.DataFrame, full: Floats, price: Floats, budget: float) -> Floats:
    """Buy down the list, passing over what no longer fits.

    Parts with no price keep their full stock.
    """
    stock = np.where(np.isnan(price), full, 0.0)
    for part, units in zip(steps.part.tolist(), steps.units.tolist(), strict=True):
        bought = min(units, (budget + 1e-9) // price[part]) if price[part] else units
        stock[part] += bought
        budget -= bought * price[part]
    return stock
