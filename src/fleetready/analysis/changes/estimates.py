"""Estimates the ratio between each group of machines or repairs and the rest, in failure rate, life or cost.

Repair hours are treated like costs. Observations are compared only within a stratum, such as one component on
one type of machine. Machines differ by chance, so a ratio is less sure the more it rests on a few of them.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetready.domain.arrays import Floats, Ints, ratio, sum_by

_NONE_SEEN = 0.5  # stands in for no failures, whose logarithm is infinite
_LEAST_DOUBT, _DOUBT_SHARE = 0.08, 0.5  # how far one part's spread may lie from that of all parts
_SHAPES = (0.3, 6.0)
_STEPS = 5  # of Newton's method
_LEAST_VARIANCE = 0.01  # of a logarithm, so that a few equal values prove nothing


@dataclass(frozen=True)
class Contrasts:
    """The log ratio of a figure, such as failure rate, between each group (such as a farm) and the others.

    `error` is its standard error, and `freedom` the degrees of freedom.
    """

    log_ratio: Floats
    error: Floats
    freedom: Floats

    @property
    def p_values(self) -> Floats:
        return np.nan_to_num(2 * special.stdtr(self.freedom, -np.abs(self.log_ratio / self.error)), nan=1.0)

    def margins(self, p_value: float) -> Floats:
        """Return the half-width of each log ratio's confidence interval, at the level 1 - `p_value`.

        Each ratio compares one group, such as a farm, with the rest, as in failure rate.
        """
        return -special.stdtrit(self.freedom, p_value / 2) * self.error

    def of(self, group: int) -> "Contrasts":
        return Contrasts(self.log_ratio[group], self.error[group], self.freedom[group])


class Spread(NamedTuple):
    """How much machines' failure rates differ: `value` is the rates' variance over their squared mean.

    `variance` is the uncertainty of that estimate.
    """

    value: float
    variance: float


class Rows(NamedTuple):
    """The group, stratum and machine number of each observation, such as a repair, in a comparison.

    The groups, such as farms, are compared only within a stratum, such as a component. Numbers start at 0.
    """

    group: Ints
    stratum: Ints
    machine: Ints
    groups: int

    def table(self, values: Floats | None) -> Floats:
        """Return a table of the sums of `values`, or of counts if None, over observations such as repairs.

        It has a row for each stratum, such as a component, and a column for each group compared, such as a
        farm.
        """
        strata = int(self.stratum.max(initial=0)) + 1
        cells = self.stratum.astype(np.int64) * self.groups + self.group
        return sum_by(cells, values, strata * self.groups).reshape(strata, self.groups)

    def leverage(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the Fisher information on each group's log ratio, and its sensitivity to single machines.

        The ratio compares a group, such as a farm, with the rest, as in failure rate. The sensitivity is the
        variance that its log would have if machines differed with a variance of 1.
        """
        table = self.table(weights)
        shares = np.nan_to_num(ratio(table, table.sum(axis=1, keepdims=True)))
        information = (table * (1 - shares)).sum(axis=0)
        by_machine = self._replace(stratum=self.machine).table(weights)
        cells, where = pd.factorize(self.machine.astype(np.int64) * len(table) + self.stratum)
        machine, stratum = np.divmod(where, len(table))
        np.subtract.at(by_machine, machine, sum_by(cells, weights, len(where))[:, None] * shares[stratum])
        information[information < 1e-9] = np.nan
        return information, np.square(by_machine).sum(axis=0) / information**2


def spread_of(
    seen: Floats, expected: Floats, fitted: int, burst: float, prior: Spread | None = None
) -> Spread:
    """Estimate how much machines' failure rates differ beyond chance, by the method of moments.

    `fitted` is how many means were estimated. One component gives little evidence, so the result is shrunk
    towards the `prior` from all components.
    """
    seen, expected = seen[expected > 0], expected[expected > 0]
    left = max(len(seen) - fitted, 0) / max(len(seen), 1)
    value, information = prior.value if prior else 0.2, 0.0
    for _ in range(_STEPS if left else 0):
        weights = 1 / (burst + value * expected) ** 2
        information = float(left * (weights @ expected**2) / 2)
        surplus = (seen - expected) ** 2 / left - burst * expected
        value = max(float(weights @ surplus / (weights @ expected**2)), 0)
    if not prior:
        return Spread(value, 1 / max(information, 1))
    pull = 1 / ((_LEAST_DOUBT + _DOUBT_SHARE * prior.value) ** 2 + prior.variance)
    return Spread((information * value + pull * prior.value) / (information + pull), 1 / (information + pull))


def rate_contrasts(rows: Rows, failures: Floats, exposure: Floats, burst: float, prior: Spread) -> Contrasts:
    """Return the Mantel-Haenszel log ratio of the failure rate in each group, such as a farm, to the rest's.

    `burst` is how many failures tend to come at once.
    """
    seen, exposed = rows.table(failures), rows.table(exposure)
    all_seen, all_exposed = seen.sum(axis=1, keepdims=True), exposed.sum(axis=1, keepdims=True)
    shares = np.nan_to_num(ratio(exposed, all_exposed))
    expected = exposure * np.nan_to_num(ratio(all_seen, all_exposed))[rows.stratum, 0]
    information, by_machines = rows.leverage(expected)
    share = ratio((all_seen * shares**2 * (1 - shares)).sum(axis=0), information)
    above, below = (seen * (1 - shares)).sum(axis=0), ((all_seen - seen) * shares).sum(axis=0)
    above = np.where(above > 1e-9, above, np.minimum(_NONE_SEEN * (1 - share), below))
    below = np.where(below > 1e-9, below, np.minimum(_NONE_SEEN * share, above))
    log_ratio = np.log(ratio(above, below)) + 0 * information

    fitted = expected * np.nan_to_num(ratio(seen.sum(axis=0), rows.table(expected).sum(axis=0)))[rows.group]
    kinds = int(exposed.any(axis=0).sum())
    spread = spread_of(
        sum_by(rows.machine, failures, 0), sum_by(rows.machine, fitted, 0), kinds, burst, prior
    )
    variance = burst * ratio(information, above * below) + spread.value * by_machines
    freedom = 2 * variance**2 / np.maximum(spread.variance * by_machines**2, 1e-12)
    return Contrasts(log_ratio, np.sqrt(variance * _for_small_groups(log_ratio, share)), freedom.clip(1))


def _for_small_groups(log_ratio: Floats, share: Floats) -> Floats:
    """Return the factor that inflates the variance of a log ratio of failure rates, where failures are few.

    It matches a likelihood-ratio test's caution: six failures where one was expected look surer on the scale
    of logarithms than they are.
    """
    seen = special.expit(special.logit(share) + log_ratio)
    deviance = 2 * (special.rel_entr(seen, share) + special.rel_entr(1 - seen, 1 - share))
    return np.fmax(ratio(log_ratio**2 * seen * (1 - seen), np.where(deviance > 1e-9, deviance, 0)), 1)


def life_contrasts(rows: Rows, failed: Floats, lives: Floats, prior: Spread) -> Contrasts:
    """Return the log ratio of part lives in each group, such as a farm, to those in the other groups.

    One Weibull shape is assumed for all. Lives must be above zero.
    """
    logs = np.log(lives)
    logs -= (sum_by(rows.stratum, logs, 0) / sum_by(rows.stratum, None, 0).clip(1))[rows.stratum]
    seen, shape = rows.table(failed), 1.0
    for _ in range(_STEPS if (seen > 1).any() else 0):
        powers = np.exp(shape * logs)
        total = rows.table(powers)
        mean, square = (np.nan_to_num(ratio(rows.table(powers * logs**order), total)) for order in (1, 2))
        slope = failed.sum() / shape + failed @ logs - (seen * mean).sum()
        bend = failed.sum() / shape**2 + (seen * (square - mean**2)).sum()
        shape = float(np.clip(shape + slope / bend, max(shape / 2, _SHAPES[0]), _SHAPES[1]))
    # Each scale that is fitted takes one failure's worth of scatter away.
    shape *= max(1 - np.count_nonzero(seen) / max(failed.sum(), 1), 0.5)
    hazards = rate_contrasts(rows, failed, np.exp(shape * logs), 1.0, prior)
    freedom = np.minimum(hazards.freedom, max(failed.sum(), 1))
    return Contrasts(-hazards.log_ratio / shape, hazards.error / shape, freedom)


def amount_contrasts(rows: Rows, logs: Floats, burst: float = 1.0) -> Contrasts:
    """Return the log ratio of each group's geometric mean repair hours or cost to that of the other groups.

    A group is a set of repairs, such as one farm's.
    """
    counts, sums = rows.table(None), rows.table(logs)
    information, by_machines = rows.leverage(np.ones(len(logs)))
    shares = np.nan_to_num(ratio(counts, counts.sum(axis=1, keepdims=True)))
    log_ratio = (sums - shares * sums.sum(axis=1, keepdims=True)).sum(axis=0) / information

    residuals = logs - ratio(sums, counts)[rows.stratum, rows.group]
    left = (counts - 1).clip(0).sum(axis=0)
    squares = sum_by(rows.group, residuals**2, rows.groups)
    # Each side's own scatter counts where it is the larger, and most for the smaller side.
    pooled = np.maximum(ratio(squares.sum(), left.sum()), _LEAST_VARIANCE)
    own, others = ratio(squares, left), ratio(squares.sum() - squares, left.sum() - left)
    share = counts.sum(axis=0) / max(len(logs), 1)
    scatter = np.fmax(pooled, (1 - share) * own + share * others)
    sizes, totals = np.bincount(rows.machine), np.bincount(rows.machine, residuals)
    machines, pairs = np.count_nonzero(sizes), max(sizes @ (sizes - 1), 1)
    spare = max(machines - np.count_nonzero(counts.any(axis=0)), 1)
    between = np.clip((totals @ totals * machines / spare - squares.sum()) / pairs, 0, pooled)
    variance = burst * scatter / information + between * (by_machines - 1 / information).clip(0)
    # With few machines, the variance between them is uncertain. That lowers the degrees of freedom, as far as
    # the ratio depends on single machines.
    doubt = (between + scatter * len(logs) / max(sizes @ sizes, 1)) * (by_machines - 1 / information).clip(0)
    freedom = 1 / (1 / max(left.sum(), 1) + np.square(np.minimum(doubt / variance, 1)) / spare)
    found = Contrasts(log_ratio, np.sqrt(variance), freedom.clip(1))
    return found if left.sum() else replace(found, error=np.full(rows.groups, np.nan))
