"""Whether a part wears out: the Weibull shape, judged with a gamma frailty for each machine.

Machines that fail at different steady rates look, pooled, like parts that fail early. So each machine
has a factor on its failure rate, drawn from a gamma distribution of mean 1 whose variance is fitted too.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import optimize, special

from fleetready.analysis.lives.fitting import Fit, Fits, fit_laws, interval_width
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.survival import Sample
from fleetready.domain.arrays import Floats, Ints, sum_by

Verdict = Literal["wear-out", "early", "none", "unknown"]

MIN_FAILURES_FOR_A_CLAIM = 5  # with fewer, the interval of the shape is not to be trusted
CLAIM_LEVEL = 0.95  # stricter than other intervals, since a log has many parts and each gets its chance
_ENOUGH_TO_DENY_WEAR, _STEADY_SHAPES = 10, (0.5, 2.0)
_ONE_JOB_HOURS, _ONE_JOB_SHARE = 24, 0.01  # of the mean life; whichever is less
_LEAST_VARIANCE, _FIRST_VARIANCE, _MOST_VARIANCE = 1e-4, 0.3, 50.0
_MACHINES_DIFFER = 1.35  # the gain in log-likelihood that a variance of zero gives once in twenty
_STEP = 1e-5  # of the differences from which the curvature is taken
_LARGEST_EXPONENT = 200


@dataclass(frozen=True)
class Wear:
    """The verdict on whether a component wears out, fails early or fails at a steady rate.

    `shape` is the Weibull fit for an average machine, and `basis` is the fit that service plans use.
    """

    verdict: Verdict
    shape: Fit | None = None
    basis: Fit | None = None

    @property
    def shape_range(self) -> tuple[float, float]:
        return _shape_range(self.shape) if self.shape else (np.nan, np.nan)


def _shape_range(fit: Fit) -> tuple[float, float]:
    with np.errstate(over="ignore"):
        low, high = replace(fit, width=interval_width(fit.failures, CLAIM_LEVEL)).spread_range()
    return 1 / high, 1 / low if low else np.inf


def judge_wear(sample: Sample, machine: Ints, fits: Fits) -> Wear:
    """Judge whether a component wears out (Weibull shape above 1) or fails early (below 1).

    Either verdict needs the shape's whole confidence interval to lie on that side of 1.
    """
    pooled = fits.weibull
    if not pooled or pooled.failures < MIN_FAILURES_FOR_A_CLAIM:
        return Wear("unknown")
    shape = _with_frailty(sample, machine, pooled) if machine.max() > machine.min() else pooled
    if shape is None:
        return Wear("unknown")
    low, high = _shape_range(shape)
    if low > 1:
        machines_differ = shape.log_likelihood - pooled.log_likelihood > _MACHINES_DIFFER
        return Wear("wear-out", shape, shape if machines_differ else fits.best)
    if high < 1:
        return Wear("early", shape, shape)
    if pooled.failures >= _ENOUGH_TO_DENY_WEAR and _STEADY_SHAPES[0] < low and high < _STEADY_SHAPES[1]:
        return Wear("none", shape, next(fit for fit in fits.ranked if fit.law.name == "exponential"))
    return Wear("unknown", shape)


def is_early_beyond_one_job(sample: Sample, machine: Ints) -> bool:
    """Whether parts still fail early without the shortest lives, which may be one repair logged twice."""
    hours, failed, counts, entry = sample
    shortest = min(_ONE_JOB_HOURS, _ONE_JOB_SHARE * float(counts @ (hours - entry)) / float(counts @ failed))
    keep = hours > shortest
    longer = Sample(hours[keep], failed[keep], counts[keep], np.maximum(entry[keep], shortest))
    shape = judge_wear(longer, machine[keep], fit_laws(*longer, laws=["exponential", "weibull"])).shape
    return shape is not None and shape.spread_range()[0] > 1


def _with_frailty(sample: Sample, machine: Ints, pooled: Fit) -> Fit | None:
    """Fit a Weibull in which each machine has its own factor on the failure rate; None if that fails.

    The factors are integrated out of the likelihood, and the search starts from the `pooled` fit.
    """
    likelihood, start = _Likelihood(sample, machine, pooled.law), np.array([0, 0, _FIRST_VARIANCE])
    bounds = [(-50, 50), (-6, 6), (_LEAST_VARIANCE, _MOST_VARIANCE)]
    best = optimize.minimize(
        likelihood, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12, "gtol": 1e-7}
    )
    free = 3 if 2 * _LEAST_VARIANCE < best.x[2] < _MOST_VARIANCE else 2
    slopes = [likelihood(best.x + step)[1] - best.jac for step in _STEP * np.eye(3)[:free]]
    curvature = np.array(slopes)[:, :free] * pooled.failures / _STEP
    curvature = (curvature + curvature.T) / 2
    if not (np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature).min() > 0):
        return None
    location, spread = pooled.law.location, pooled.law.spread
    units = np.array([spread, 1])
    on_hours = pooled.failures * np.log(spread) + sample.counts[sample.failed] @ np.log(
        sample.hours[sample.failed]
    )
    return replace(
        pooled,
        law=Law("weibull", location + spread * best.x[0], spread * np.exp(best.x[1])),
        covariance=np.linalg.inv(curvature)[:2, :2] * np.outer(units, units),
        log_likelihood=float(-best.fun * pooled.failures - on_hours),
    )


class _Likelihood:
    """The negative log-likelihood per failure, and its gradient, of a Weibull with a frailty per machine.

    A frailty is a factor on the failure rate. A call takes log(scale), log(1 / shape) and the frailty's
    variance. The first two are standardised by the fit to all machines pooled, to condition the search well.
    """

    def __init__(self, sample: Sample, machine: Ints, pooled: Law) -> None:
        hours, failed, counts, entry = sample
        machine, is_late = np.unique(machine, return_inverse=True)[1], entry > 0
        self.failures = np.bincount(machine, counts * failed)
        self.mean_failure = np.average(pooled.standard(hours[failed]), weights=counts[failed])
        # The hazard before a late entry was not watched, and is taken off.
        self.ages = pooled.standard(np.append(hours, entry[is_late]))
        self.weights, self.machine = np.append(counts, -counts[is_late]), np.append(machine, machine[is_late])

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        (location, log_spread, variance), failures = point, self.failures
        spread, total, size = np.exp(log_spread), failures.sum(), 1 / variance
        z, mean_z = (self.ages - location) / spread, (self.mean_failure - location) / spread
        hazards = self.weights * np.exp(np.minimum(z, _LARGEST_EXPONENT))
        hazard, by_z = (sum_by(self.machine, each, len(failures)) for each in (hazards, hazards * z))
        hazard = hazard.clip(0)
        factor, logarithm = (size + failures) / (size + hazard), np.log1p(variance * hazard)
        value = total * (mean_z - log_spread + np.log(variance)) + np.sum(
            special.gammaln(size + failures) - special.gammaln(size) - (size + failures) * logarithm
        )
        by_size = special.digamma(size + failures) - special.digamma(size) - logarithm
        slopes = [
            (factor @ hazard - total) / spread,
            factor @ by_z - total * (mean_z + 1),
            size * (total - factor @ hazard) - size**2 * by_size.sum(),
        ]
        return -value / total, -np.array(slopes) / total
