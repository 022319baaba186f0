"""Each machine's hours at risk of failure, by period such as a week or a month, and its failures in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.changes.estimates import Spread, spread_of
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.texts.stockable import is_vague
from fleetready.domain.arrays import Bools, Floats, Ints, ratio, sum_by
from fleetready.domain.units.time import DAY, HOUR, YEAR, column_seconds

FEWEST_FAILURES = 12  # for a component to be tested on its own
_MOST_PARTS = 25
_FEWEST_OF_A_KIND = 3
_PERIODS = ((1.1, "W-MON"), (5, "SMS"), (11, "MS"), (33, "QS"), (np.inf, "YS"))  # by the years that a log has
_A_WEEK = 7


@dataclass(frozen=True, eq=False)
class Effect:
    """An effect already found, such as one farm's doubled failure rate, that later tests must adjust for.

    This keeps its consequences from being reported as new findings. It multiplies a `measure` by `factor`,
    for one component (`part`) or all: on some `machines` between two moments, or for some of the timeline's
    `stops`.
    """

    measure: str
    part: int | None
    factor: float
    machines: Bools | None = None
    stops: Bools | None = None
    since: float = -np.inf
    until: float = np.inf

    @property
    def is_of_all(self) -> bool:
        """Whether this detected effect, such as a doubled failure rate, covers all components and machines.

        The weighting of hours at risk by period (`Exposure.pace`) then already allows for it.
        """
        return self.part is None and self.machines is None and self.stops is None


Known = tuple[Effect, ...]


class Exposure:
    """Each machine's hours at risk of failure, and its failures, by period such as a week or a month.

    A grid has a row for each of `data.machines`, and a column for each period between two `edges`. The grid
    `up` has the up hours. `pace` weights them by how much machines of that type failed in that period, so
    that an hour of July counts for more than one of May. `rows` are the stops that count as failures.
    """

    def __init__(self, study: Study) -> None:
        self.timeline = timeline = study.timeline
        stops, has_data = timeline.stops, timeline.has_data
        self.rows = np.flatnonzero(timeline.is_failure & has_data[stops.machine])
        self.machine, self.start = stops.machine[self.rows], stops.start[self.rows]
        self.component = stops.component[self.rows]
        first, last = timeline.period.start, timeline.period.end
        step = next(step for years, step in _PERIODS if last - first <= years * YEAR)
        days = pd.date_range(*pd.to_datetime([first, last], unit="s"), freq=step, normalize=True)
        self.edges = np.unique(np.clip([first, *column_seconds(pd.Series(days)), last], first, last))
        self.months = pd.to_datetime((self.edges[:-1] + self.edges[1:]) / 2, unit="s").month.to_numpy()
        self.period = self.period_of(self.start)
        machines = np.arange(len(has_data))
        required = np.diff(
            [timeline.clock(np.full(len(machines), at), machines) for at in self.edges], axis=0
        ).T
        share_up = np.nan_to_num(ratio(timeline.up_hours, required.sum(axis=1) / HOUR)) * has_data
        self.up: Floats = required / HOUR * share_up[:, None]
        self.kinds = kinds_of(study.data.machines)
        self.seasonal, self.pace = self._weighed()

    def period_of(self, moments: Floats) -> Ints:
        return (np.searchsorted(self.edges, moments, side="right") - 1).clip(0, len(self.edges) - 2)

    def by_kind(self, grid: Floats) -> Floats:
        sums = np.zeros((self.kinds.max() + 1, grid.shape[1]))
        np.add.at(sums, self.kinds, grid)
        return sums

    def counts(self, failures: Bools) -> Floats:
        """Count failures by machine type and period. The mask `failures` picks from all the failures."""
        shape = (self.kinds.max() + 1, len(self.months))
        cells = self.kinds[self.machine[failures]] * shape[1] + self.period[failures]
        return sum_by(cells, None, shape[0] * shape[1]).reshape(shape)

    def _weighed(self) -> tuple[Floats, Floats]:
        """Return two grids of up hours by machine and period, with failure-prone times weighted more.

        The first weights by the month of the year, and the second also by each period's own failures.
        """
        seen, up = self.counts(np.ones(len(self.rows), bool)), self.by_kind(self.up)
        rate = np.nan_to_num(ratio(seen.sum(axis=1), up.sum(axis=1)))[:, None]
        months, burst = np.unique(self.months, return_inverse=True)[1], self.burst(None)
        by_month = (sum_by(months, each.sum(axis=0), 0) / burst for each in (seen, rate * up))
        usual = _beyond_luck(*by_month)[months]
        level = _beyond_luck(seen / burst, rate * up * usual / burst)
        return self.up * usual, self.up * usual * level[self.kinds]

    def between(self, grid: Floats, machine: Ints, since: Floats, until: Floats) -> Floats:
        """Sum `grid`, hours by machine and period, for each `machine` from its `since` to its `until`."""
        running = np.pad(grid.cumsum(axis=1), ((0, 0), (1, 0)))

        def before(moments: Floats) -> Floats:
            moments = moments.clip(self.edges[0], self.edges[-1])
            period = self.period_of(moments)
            opens, at, closes = (
                self.timeline.clock(each, machine)
                for each in (self.edges[period], moments, self.edges[period + 1])
            )
            passed = np.nan_to_num(ratio(at - opens, closes - opens))
            return running[machine, period] + passed * grid[machine, period]

        return (before(until) - before(since)).clip(0)

    def during(self, grid: Floats, since: float, until: float = np.inf) -> Floats:
        """Sum `grid`, hours by machine and period, for every machine from `since` to `until`."""
        size = len(grid)
        return self.between(grid, np.arange(size), np.full(size, since), np.full(size, until))

    def with_effects(self, grid: Floats, effects: Sequence[Effect]) -> Floats:
        """Multiply `grid`, hours by machine and period, by each detected failure-rate factor that applies."""
        for effect in effects:
            within = np.diff(self.edges.clip(effect.since, effect.until)) / np.diff(self.edges)
            chosen = 1.0 if effect.machines is None else effect.machines[:, None]
            grid = grid * (1 + (effect.factor - 1) * within * chosen)
        return grid

    def is_of(self, part: int | None) -> Bools:
        return np.ones(len(self.rows), bool) if part is None else self.component == part

    def by_machine(self, failures: Bools) -> Floats:
        return sum_by(self.machine[failures], None, len(self.kinds))

    def rates(self, part: int | None, hours: Floats) -> Floats:
        """Return, for each machine, a component's failures per hour, pooled over machines of the same type.

        `hours` has each machine's hours at risk.
        """
        seen = np.bincount(self.kinds, self.by_machine(self.is_of(part)))
        return np.nan_to_num(ratio(seen, np.bincount(self.kinds, hours)))[self.kinds]

    @cached_property
    def parts(self) -> list[int]:
        """The indices of the components that fail often enough for statistical tests, most failures first.

        Components with vague names are left out.
        """
        counts, names = np.bincount(self.component), self.timeline.data.components
        often = (int(part) for part in np.argsort(-counts, kind="stable") if counts[part] >= FEWEST_FAILURES)
        return [part for part in often if not is_vague(names[part])][:_MOST_PARTS]

    @property
    def parts_or_all(self) -> list[int | None]:
        """The components that fail often enough for statistical tests, else `[None]` to pool them all."""
        return [*self.parts] or [None]

    def burst(self, part: int | None) -> float:
        """Return the typical size of a cluster of one component's failures; 1 if they come singly.

        A cluster is the failures on one machine in a day, or on one farm in an hour.
        """
        own, farm = self.is_of(part), self.timeline.settled.farm_of_machine
        day, machine = (self.start[own] - self.edges[0]) // DAY, self.machine[own].astype(np.int64)
        found = [1.0]
        for cells in (machine * 10**6 + day, farm[machine] * 10.0**9 + self.start[own] // HOUR / 24):
            counts = pd.Series(np.round(cells * 24)).value_counts()
            a_week_on = counts.reindex(counts.index + 24 * _A_WEEK, fill_value=0)  # coincidences by chance
            found.append((counts @ counts - counts.to_numpy() @ a_week_on.to_numpy()) / max(len(day), 1))
        return float(max(found))

    @cached_property
    def spread(self) -> Spread:
        """How much failure rates differ between machines of the same type, estimated over all components."""
        hours, parts = self.pace.sum(axis=1), self.parts_or_all
        seen = np.concatenate([self.by_machine(self.is_of(part)) for part in parts])
        expected = [self.rates(part, hours) * hours for part in parts]
        fitted = sum(len(np.unique(self.kinds[each > 0])) for each in expected)
        found = spread_of(seen, np.concatenate(expected), fitted, 1.0)
        # A machine that is bad for one part tends to be so for the others, and counts only once.
        return found._replace(
            variance=found.variance + 2 * found.value**2 / max(int((hours > 0).sum()) - 1, 1)
        )


def _beyond_luck(seen: Floats, expected: Floats) -> Floats:
    """Return the ratios of observed to expected failures, shrunk towards 1 as far as chance explains them."""
    surplus = np.square(seen - expected).sum() - expected.sum()
    variance = np.fmax(ratio(surplus, np.square(expected).sum()), 0)
    return (1 + variance * seen) / (1 + variance * expected)


@cached_across_settings
def exposure_of(study: Study) -> Exposure:
    return Exposure(study)


def kinds_of(machines: pd.DataFrame, by_model: bool = True) -> Ints:
    """Return a group number for each machine: grouped by type, else model, else its name's first word.

    A word that is used on only one of several farms is ignored, as it more likely names that farm.
    """

    def shared(names: pd.Series) -> pd.Series:
        return names.where(names.groupby(names).transform("size") >= _FEWEST_OF_A_KIND)

    word = machines.machine.str.lower().str.extract(r"^([^\W\d_]{2,})", expand=False)
    farms = machines.farm.groupby(word).transform("nunique")
    word = word.where((farms > 1) | (machines.farm.nunique() == 1))
    model = shared(machines.model.where(pd.Series(by_model, machines.index)))
    return pd.factorize(machines.type.fillna(model).fillna(shared(word)), use_na_sentinel=False)[0]
