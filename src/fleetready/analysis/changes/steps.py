"""Finds sudden changes in a component's failure rate, called steps, and the days on which they happened.

A component is judged against the other components of the same kinds of machine, and against the same months
of other years, as far as the log has either. So neither a busy July nor a hard year counts as a change.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetready.analysis.changes.comparing import Comparer
from fleetready.analysis.changes.estimates import Contrasts
from fleetready.analysis.changes.exposure import Known
from fleetready.domain.arrays import Bools, Floats, Ints, ratio, sum_by
from fleetready.domain.units.time import DAY, YEAR

_SHORTEST_SIDE = 0.1  # of the time, before a step and after it
_FEWEST_DAYS = 42
_ITS_KINDS = 0.1  # of a part's failures, for a kind of machine to count
_FEWEST_OTHERS = 30
_MONTHS_SEEN_TWICE = 0.6
_SURE = 1e4  # a reference with this many times the failures has no sampling error to speak of
_STEPS = 12  # of Newton's method
_LARGEST_LOG = 5.0
_BLOCKS = 12


@dataclass(frozen=True)
class RateChange:
    """A sudden change in a component's failure rate at the moment `since`, in seconds.

    `contrast` has the log of the ratio of the two rates, and its standard error. Only the `p_value` is
    corrected for having tried many candidate days.
    """

    since: float
    before: float
    after: float
    contrast: Contrasts
    p_value: float
    is_against_others: bool
    is_against_years: bool


def find_step(comparer: Comparer, part: int | None, known: Known = ()) -> RateChange | None:
    """Return the likeliest sudden change in a component's failure rate, or None if the log cannot tell."""
    exposure = comparer.exposure
    counts = exposure.counts(exposure.is_of(part))
    kinds = counts.sum(axis=1) >= _ITS_KINDS * counts.sum()
    seen, expected = counts[kinds].sum(axis=0), _expected(comparer, part, known)[kinds].sum(axis=0)
    others = exposure.counts(~exposure.is_of(part))[kinds].sum(axis=0)
    is_against_others = others.sum() >= max(_FEWEST_OTHERS, seen.sum() / 4)
    active = np.flatnonzero((expected > 0) & (seen + others > 0 if is_against_others else True))
    months = exposure.months[active]
    spans = [np.ptp(exposure.edges[active][months == month]) > YEAR / 2 for month in set(months)]
    is_against_years = bool(spans) and bool(np.mean(spans) >= _MONTHS_SEEN_TWICE)
    if not (is_against_others or is_against_years):
        return None
    if is_against_others:
        reference = _others_expected(comparer, part, known)[kinds].sum(axis=0)
    else:
        others = reference = _SURE * expected
    seen, total = seen[active], (seen + others)[active]
    offset = np.log(expected[active] / np.maximum(reference[active], 1e-9))
    stratum = np.unique(months, return_inverse=True)[1] * is_against_years
    passed = np.cumsum(total * special.expit(offset)) / (total @ special.expit(offset))
    opens, closes = exposure.edges[active], exposure.edges[active + 1]
    cuts = 1 + np.flatnonzero(
        (np.minimum(passed, 1 - passed)[:-1] >= _SHORTEST_SIDE)
        & (np.minimum(closes[:-1] - opens[0], closes[-1] - opens[1:]) >= _FEWEST_DAYS * DAY)
    )
    if not len(cuts):
        return None
    is_after = np.arange(len(active)) >= cuts[:, None]
    shares, _ = _fit(seen, total, offset, stratum, np.vstack([is_after, np.zeros(len(active), bool)]))
    likelihoods = (special.xlogy(seen, shares) + special.xlog1py(total - seen, -shares)).sum(axis=1)
    best = int(np.argmax(likelihoods[:-1]))
    luck = _overdispersion(seen, total, shares[best], stratum.max() + 2, comparer.burst(part))
    z = np.sqrt(max(2 * (likelihoods[best] - likelihoods[-1]), 0) / luck)
    # The middle of the days that fit lies nearer the truth than the one that fits best.
    middle = int(np.searchsorted(np.cumsum(special.softmax(likelihoods[:-1] / luck)), 0.5))
    after = is_after[middle]
    is_empty = np.where(after, not seen[after].any(), not seen[~after].any())
    half = 0.5 * np.nan_to_num(ratio(is_empty * expected[active], is_empty @ expected[active]))
    (fitted,), (log_ratio,) = _fit(seen + half, total + half, offset, stratum, after[None])
    error = np.sqrt(ratio(luck, _covariances(after[None], total * fitted * (1 - fitted), stratum)[0, 0]))
    p_value = _over_all_days(z, _covariances(is_after, total * shares[-1] * (1 - shares[-1]), stratum))
    # The part must itself have changed, and not only the others, nor only in the few months that came twice.
    sure = _SURE * expected[active]
    alone = _fit(seen, seen + sure, np.full(len(seen), -np.log(_SURE)), stratum, after[None])[1][0]
    plainly = _fit(seen, total, offset, 0 * stratum, after[None])[1][0] if is_against_others else alone
    if min(alone * log_ratio, plainly * log_ratio) < log_ratio**2 / 2:
        p_value = 1.0
    contrast = Contrasts(log_ratio, error, np.inf)  # type: ignore[arg-type]
    return RateChange(
        float(opens[cuts[middle]]),
        seen[~after].sum(),
        seen[after].sum(),
        contrast,
        p_value,
        is_against_others,
        is_against_years,
    )


def _expected(comparer: Comparer, part: int | None, known: Known) -> Floats:
    """Return a component's expected failures by kind of machine and period, if its rate never changed.

    Effects on the rate that were found earlier (`known`) are allowed for. Each machine keeps its own rate, so
    that the arrival of better or worse machines is not taken for a sudden change.
    """
    exposure = comparer.exposure
    grid = comparer.grid(exposure.up, part, known)
    rates = np.nan_to_num(ratio(exposure.by_machine(exposure.is_of(part)), grid.sum(axis=1)))
    return exposure.by_kind(grid * rates[:, None])


def _others_expected(comparer: Comparer, part: int | None, known: Known) -> Floats:
    of_all = tuple(each for each in known if each.part is None)
    found = _expected(comparer, None, of_all) - _expected(comparer, part, of_all)
    for other in {each.part for each in known} - {None, part}:
        found += _expected(comparer, other, known) - _expected(comparer, other, of_all)
    return found


def _fit(
    seen: Floats, total: Floats, offset: Floats, stratum: Ints, is_after: Bools
) -> tuple[Floats, Floats]:
    """Fit a logistic regression of a component's share of failures, for each candidate day of change.

    Each row of `is_after` marks the periods after one candidate day. Each `stratum` (a month of the year, or
    else all time) has an intercept. Return the fitted share in each period, and the change in log odds.
    """
    member = stratum[:, None] == np.arange(stratum.max() + 1)
    start = np.log((seen @ member + 0.1) / ((total * special.expit(offset)) @ member))
    levels, step = np.tile(start, (len(is_after), 1)), np.zeros(len(is_after))
    for _ in range(_STEPS):
        shares = special.expit(offset + levels[:, stratum] + step[:, None] * is_after)
        surplus, weight = seen - total * shares, total * shares * (1 - shares)
        pull, firmness, linked = surplus @ member, weight @ member + 1e-9, (weight * is_after) @ member
        slope = (surplus * is_after).sum(axis=1) - (linked * pull / firmness).sum(axis=1)
        moved = (slope / ((linked - linked**2 / firmness).sum(axis=1) + 1e-6)).clip(-1, 1)
        moved = (step + moved).clip(-_LARGEST_LOG, _LARGEST_LOG) - step
        step += moved
        levels += ((pull - linked * moved[:, None]) / firmness).clip(-1, 1)
    return special.expit(offset + levels[:, stratum] + step[:, None] * is_after).clip(1e-300, 1 - 1e-12), step


def _overdispersion(seen: Floats, total: Floats, shares: Floats, fitted: int, burst: float) -> float:
    """Return how many times more the failures per period vary about their fitted values than chance explains.

    Real rates also wander from quarter to quarter, so the counts are also summed over longer blocks.
    """
    surplus, weight = seen - total * shares, total * shares * (1 - shares)
    block = (np.cumsum(weight) / weight.sum() * (_BLOCKS - 1e-6)).astype(int)
    found = [burst]
    for sums, weights, taken in (
        (surplus, weight, fitted),
        (sum_by(block, surplus, 0), sum_by(block, weight, 0), 2),
    ):
        if (freedom := np.count_nonzero(weights > 0.1) - taken) > 0:
            squares = (sums[weights > 0.1] ** 2 / weights[weights > 0.1]).sum()
            found.append(squares / (freedom + np.sqrt(2 * freedom)))  # less what chance often adds
    return float(max(found))


def _covariances(is_after: Bools, weight: Floats, stratum: Ints) -> Floats:
    """Return the covariances of the excess failures after each candidate day of a change in failure rate.

    They are conditional on the total failures in each `stratum`: a month of the year, or else all time.
    """
    member = stratum[:, None] == np.arange(stratum.max() + 1)
    after = (is_after * weight) @ member
    return (is_after * weight) @ is_after.T - (after / (weight @ member + 1e-12)) @ after.T


def _over_all_days(z: float, covariances: Floats) -> float:
    """Return the p-value of the score `z` of a change in failure rate, corrected for the many days tried.

    The correction is Hunter and Worsley's bound.
    """
    deviations = np.sqrt(np.diag(covariances).clip(0))
    alike = np.nan_to_num(ratio(np.diag(covariances, 1), deviations[1:] * deviations[:-1]), nan=1.0)
    beyond = (
        special.ndtr(-z)
        + 2 * special.owens_t(z, np.sqrt((1 - alike.clip(0, 1)) / (1 + alike.clip(0, 1)))).sum()
    )
    return float(min(2 * beyond, 1))
