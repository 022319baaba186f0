"""Compares groups of machines or repairs by failure rate, part life, repair hours or cost."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetready.analysis.changes.columns import Grouping
from fleetready.analysis.changes.estimates import (
    Contrasts,
    Rows,
    amount_contrasts,
    life_contrasts,
    rate_contrasts,
)
from fleetready.analysis.changes.exposure import Effect, Known, exposure_of, kinds_of
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.arrays import Floats, Ints, ratio, sum_by
from fleetready.domain.units.time import HOUR

RATE, HOURS, COST, LIFE = MEASURES = ("failure-rate", "repair-hours", "cost", "life-after")
PER_HOURS = 1000  # failure rates are given per this many up hours
_ENOUGH_FOR_MONTHS, _PLAIN_TO_SEE = 100, 3  # repairs, and the F ratio from which months or years count
_MANY_FARMS, _MOSTLY = 6, 0.85
_LEAST_SHARE_OF_A_LIFE = 1e-3


@dataclass(frozen=True)
class Groups:
    """The result of comparing groups of machines or repairs, as arrays with a value for each group.

    `count` is a group's failures, or its repairs that were measured, and `value` is its unadjusted figure.
    `total` is its sum of the measure: failures, hours or money. `units` is its number of machines for a rate,
    and otherwise of repairs. `contrasts` compares it with the other groups.
    """

    count: Floats
    value: Floats
    total: Floats
    units: Floats
    contrasts: Contrasts


class Amounts(NamedTuple):
    """The hours or costs (`values`) of repairs, with each one's row among the stops and its stratum.

    A stratum is a set of like repairs, such as those of one component. `logs` are the values' logarithms,
    with any clear effect of the month or the year taken out.
    """

    rows: Ints
    values: Floats
    logs: Floats
    stratum: Ints
    burst: float


class Comparer:
    """Compares groups of machines or repairs by failure rate, part life, hours or cost, with caching."""

    def __init__(self, study: Study) -> None:
        self.study, self.timeline, self.exposure = study, study.timeline, exposure_of(study)
        self._kept: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def groups(self, by: Grouping, measure: str, part: int | None, known: Known = ()) -> Groups:
        """Compare each group of machines or repairs in `by` with the rest, on a measure such as cost.

        It adjusts for the `known` effects, found earlier. `part` is a component's index, or None for all.
        """
        alike = (RATE, LIFE) if measure in (RATE, LIFE) else (measure,)
        known = tuple(each for each in _about(part, known) if each.measure in alike and not each.is_of_all)
        compare = {RATE: self._by_rate, LIFE: self._by_life}.get(measure, self._by_amount)
        found: Groups = self._once((by, measure, part, known), lambda: compare(by, measure, part, known))
        return found

    def _kinds(self, by: Grouping) -> Ints:
        if by.read_as == "type":
            return np.zeros_like(self.exposure.kinds)
        return (
            kinds_of(self.study.data.machines, by_model=False)
            if by.read_as == "model"
            else self.exposure.kinds
        )

    def _units(self, by: Grouping) -> Ints:
        """Return each machine's sampling unit: itself, or its farm if the groups compared are whole farms."""
        farm, machines = self.timeline.settled.farm_of_machine, np.arange(len(self.exposure.kinds))
        if by.describes == "repair" or by.read_as == "farm":
            return machines
        sizes = pd.crosstab(farm[by.codes >= 0], by.codes[by.codes >= 0]).to_numpy()
        is_of_farms = len(sizes) >= _MANY_FARMS and sizes.max(axis=1).sum() >= _MOSTLY * sizes.sum()
        return farm if is_of_farms else machines

    def burst(self, part: int | None) -> float:
        return float(self._once(("burst", part), lambda: self.exposure.burst(part)))

    def grid(self, base: Floats, part: int | None, known: Known) -> Floats:
        """Multiply `base` (hours per machine and period) by the failure-rate factors already found."""
        known = _about(part, known)
        grid = self.exposure.with_effects(base, [each for each in known if each.measure == RATE])
        for effect in known:
            if effect.measure == LIFE and part is not None:
                grid = grid * self._once((effect, part), partial(self._on_grid, effect, part))
        return grid

    def _on_grid(self, effect: Effect, part: int) -> Floats:
        """Convert a factor on some parts' lives to a factor on the failure rate, by machine and period."""
        lives, edges = self.lives(part), self.exposure.edges
        assert effect.stops is not None
        places, marked = np.zeros((2, *self.exposure.up.shape))
        for period in range(len(edges) - 1):
            low, high = edges[period : period + 2]
            share = (lives.ended.to_numpy().clip(low, high) - lives.began.to_numpy().clip(low, high)) / (
                high - low
            )
            places[:, period] = sum_by(lives.machine_index, share, len(places))
            marked[:, period] = sum_by(lives.machine_index, share * effect.stops[lives.row], len(places))
        # A part fitted before the log began is as likely to have the effect as those fitted later.
        unknown = (1 - places).clip(0)
        share = (marked + unknown * marked.sum() / max(places.sum(), 1e-9)) / (places + unknown)
        return 1 + (1 / effect.factor - 1) * share

    def _by_rate(self, by: Grouping, measure: str, part: int | None, known: Known) -> Groups:
        exposure, size = self.exposure, len(by.names)
        machines = np.flatnonzero((by.codes >= 0) & (exposure.up.sum(axis=1) > 0))
        seen, kinds = exposure.by_machine(exposure.is_of(part))[machines], self._kinds(by)[machines]
        hours = self.grid(
            exposure.pace, part, tuple(each for each in known if each.part in (None, part))
        ).sum(axis=1)
        if part is None:
            for own in {each.part for each in known} - {None}:
                share = np.nan_to_num(ratio(exposure.rates(own, hours), exposure.rates(None, hours)))
                changed = self.grid(exposure.pace, own, known).sum(axis=1)
                changed *= np.nan_to_num(ratio(exposure.rates(own, changed), exposure.rates(own, hours)))
                hours = hours + share * (changed - hours)
        has_part = np.bincount(kinds, seen)[kinds] > 0  # a pump has no tyres
        machines, seen, kinds = machines[has_part], seen[has_part], kinds[has_part]
        rows = Rows(
            by.codes[machines], kinds, self._once(("units", by), lambda: self._units(by))[machines], size
        )
        count, up = (sum_by(rows.group, each, size) for each in (seen, exposure.up.sum(axis=1)[machines]))
        contrasts = rate_contrasts(rows, seen, hours[machines], self.burst(part), exposure.spread)
        return Groups(count, PER_HOURS * ratio(count, up), count, sum_by(rows.group, None, size), contrasts)

    def lives(self, part: int) -> pd.DataFrame:
        """Return a component's lives that began at a logged stop, with their up hours and the stop's row."""

        def find() -> pd.DataFrame:
            stops, exposure = self.timeline.stops, self.exposure
            lives = LifeStudy(self.study).lives(self.study.data.components[part]).rows
            lives = lives[(lives.record >= 0) & np.isfinite(lives.began)]
            # A row that stands for several failures has one id, and its last failure begins the life.
            row_of = pd.Series(np.arange(len(stops)), stops.id)[stops.component == part]
            row_of = row_of[~row_of.index.duplicated(keep="last")]
            lives = lives.assign(
                row=row_of[lives.record].to_numpy(), ended=lives.ended.fillna(exposure.edges[-1])
            )
            return lives.assign(up=self._over(exposure.up, lives))

        found: pd.DataFrame = self._once(("lives", part), find)
        return found

    def _over(self, grid: Floats, lives: pd.DataFrame) -> Floats:
        machine, began, ended = (lives[name].to_numpy() for name in ("machine_index", "began", "ended"))
        return self.exposure.between(grid, machine.astype(int), began, ended)

    def _lengths(self, part: int, known: Known) -> dict[str, Any]:
        """Return a component's lives as arrays, adjusted for busy periods and for effects already found."""
        lives = self.lives(part)
        grid = self.exposure.with_effects(
            self.exposure.pace, [each for each in known if each.measure == RATE]
        )
        length = self._over(grid, lives)
        for effect in known:
            if effect.stops is not None:
                length = length / np.where(effect.stops[lives.row], effect.factor, 1)
        is_life = length > 0
        shortest = _LEAST_SHARE_OF_A_LIFE * np.median(length[is_life]) if is_life.any() else 0
        found = lives[["row", "machine_index", "failed", "up"]].assign(
            part=part, length=length.clip(shortest)
        )
        return {name: column.to_numpy()[is_life] for name, column in found.items()}

    def _by_life(self, by: Grouping, measure: str, part: int | None, known: Known) -> Groups:
        size, pieces = len(by.names), []
        for own in self.exposure.parts or np.unique(self.exposure.component)[:1] if part is None else [part]:
            effects = _about(own, known)
            pieces.append(self._once(("lengths", own, effects), partial(self._lengths, own, effects)))
        lives = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        group = by.of_stops(self.study)[lives["row"]]
        lives, group = {name: column[group >= 0] for name, column in lives.items()}, group[group >= 0]
        machine, failed, kinds = (
            lives["machine_index"].astype(int),
            lives["failed"].astype(float),
            self._kinds(by),
        )
        rows = Rows(group, pd.factorize(lives["part"] * len(kinds) + kinds[machine])[0], machine, size)
        count, failures = sum_by(group, None, size), sum_by(group, failed, size)
        contrasts = life_contrasts(rows, failed, lives["length"], self.exposure.spread)
        return Groups(count, ratio(sum_by(group, lives["up"], size), failures), failures, count, contrasts)

    def mean_failure(self, part: int | None) -> tuple[float, float]:
        """Return the mean working hours lost and the mean cost of a component's repairs, where known."""
        timeline, exposure = self.timeline, self.exposure
        rows = exposure.rows[exposure.is_of(part)]
        seconds = self._once("seconds down", lambda: timeline.by_job(timeline.down_seconds()))
        is_timed = timeline.stops.has_length[rows] & ~timeline.stops.is_open[rows]
        costs = self.amounts(COST)
        is_its = (timeline.stops.component[costs.rows] == part) | (part is None)
        return (
            float(ratio(seconds[rows[is_timed]].sum() / HOUR, is_timed.sum())),
            float(ratio(costs.values[is_its].sum(), is_its.sum())),
        )

    def share_in_working_time(self) -> float:
        """Return the share of repair hours that falls in working time, and so counts as downtime."""
        values = self.amounts(HOURS).values
        return float(np.fmin(ratio(self.mean_failure(None)[0] * len(values), values.sum()), 1))

    def amounts(self, measure: str, by_year: bool = True) -> Amounts:
        found: Amounts = self._once((measure, "by year" * by_year), lambda: self._amounts(measure, by_year))
        return found

    def _amounts(self, measure: str, by_year: bool) -> Amounts:
        """Collect the repairs' known hours or costs, stratified by component, or else by cause."""
        timeline, stops = self.timeline, self.timeline.stops
        if measure == HOURS:
            rows, values, is_open = timeline.whole_repairs()
            values[is_open | ~timeline.starts_inside[rows]] = np.nan
        else:
            rows = np.flatnonzero(timeline.is_failure)
            values = np.asarray(timeline.by_job(np.nan_to_num(stops.cost)), float)[rows]
        rows, values = rows[values > 0], values[values > 0]
        component = stops.component[rows].astype(np.int64)
        job = np.where(self.study.data.is_unspecified[component], -1 - stops.cause[rows], component)
        stratum, logs = pd.factorize(job)[0], pd.Series(np.log(values))
        starts = pd.to_datetime(stops.start[rows], unit="s")
        for time in (starts.month, starts.year)[: 1 + by_year] if len(rows) >= _ENOUGH_FOR_MONTHS else ():
            rest = logs - logs.groupby(stratum).transform("mean")
            usual = rest.groupby(time).transform("mean")
            if usual @ usual > _PLAIN_TO_SEE * rest.var() * max(time.nunique() - 1, 1):
                logs -= usual
        # Machines that stop together are often mended together.
        rest = logs - logs.groupby(stratum).transform("mean")
        events = rest.groupby(
            [timeline.settled.farm_of_machine[stops.machine[rows]], stops.start[rows] // HOUR]
        ).sum()
        return Amounts(
            rows, values, logs.to_numpy(), stratum, float(np.fmax(ratio(events @ events, rest @ rest), 1))
        )

    def _by_amount(self, by: Grouping, measure: str, part: int | None, known: Known) -> Groups:
        amounts, stops, size = self.amounts(measure), self.timeline.stops, len(by.names)
        own = self._once(
            (measure, part),
            lambda: np.flatnonzero((stops.component[amounts.rows] == part) | (part is None)),
        )
        codes = self._once(by, lambda: by.of_stops(self.study))
        own = own[codes[amounts.rows[own]] >= 0]
        places, logs, kinds = amounts.rows[own], amounts.logs[own], self._kinds(by)
        for effect in known:
            assert effect.stops is not None
            is_its = effect.stops[places] & ((stops.component[places] == effect.part) | (effect.part is None))
            logs = logs - np.log(effect.factor) * is_its
        group, machine = codes[places], stops.machine[places]
        units = self._once(("units", by), lambda: self._units(by))[machine]
        rows = Rows(group, pd.factorize(amounts.stratum[own] * len(kinds) + kinds[machine])[0], units, size)
        count, values = sum_by(group, None, size), amounts.values[own]
        typical = np.exp(ratio(sum_by(group, np.log(values), size), count))
        contrasts = amount_contrasts(rows, logs, amounts.burst)
        return Groups(count, typical, sum_by(group, values, size), count, contrasts)


def _about(part: int | None, known: Known) -> Known:
    return tuple(each for each in known if part is None or each.part in (None, part))
