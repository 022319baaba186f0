"""Maximises the likelihood of censored lives under a Weibull, lognormal or normal distribution."""

import numpy as np
from scipy import special

from fleetready.analysis.lives.laws import LAW_TITLES, LOG_ROOT_TWO_PI, LawName
from fleetready.domain.arrays import Floats
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message

_MOST_STEPS, _MOST_HALVINGS = 200, 60  # far more than a concave problem takes
_CONVERGED = 1e-13  # the gain in log-likelihood that a step promises, for each failure
_FLATTEST = 1e-3  # with late entry, a normal law may widen for ever
_ROUNDING = 1e-12  # a step may lower the log-likelihood by this share, which is rounding error
_EXTREME_VALUE_DEVIATION = 1.28  # π/√6: the slope that fits data of unit variance
_LARGEST_FIRST_EXPONENT, _LARGEST_EXPONENT = 30, 600  # so that sums of exponentials do not overflow


def maximise(
    name: LawName, values: Floats, weights: Floats, split: int, late: tuple[Floats, Floats]
) -> tuple[float, float, Floats, float]:
    """Fit a life distribution's location and spread to censored lives, by Newton's method.

    Return the location, the spread, the covariance of location and log(spread), and the log-likelihood. The
    first `split` of the `values` are failures. The log-likelihood is concave in a = location / spread and
    b = 1 / spread, so halving any step that does not raise it reaches the one maximum. `late` has the values
    and weights of the ages at which parts were first observed. Such late entry can spoil the concavity, and
    there the step ignores its curvature.
    """
    total, failures = weights.sum(), float(weights[:split].sum())
    centre = float(weights @ values / total)
    y = values - centre
    unit = float(np.sqrt(weights @ (y * y) / total))
    y /= unit
    family = _ExtremeValue if name == "weibull" else _Normal
    terms, unwatched = family(y, weights, split), family((late[0] - centre) / unit, late[1], 0)

    def evaluate(a: float, b: float, with_entry: bool = True) -> tuple[float, ...]:
        sums = np.array(terms(a, b))
        if with_entry and len(late[0]):
            sums -= unwatched(a, b)
        value, slope, slope_y, curve, curve_y, curve_yy = sums.tolist()
        return (
            value + failures * np.log(b),
            -slope,
            slope_y + failures / b,
            curve,
            -curve_y,
            curve_yy + failures / b**2,
        )

    a, b = terms.start()
    state = evaluate(a, b)
    for _ in range(_MOST_STEPS):
        value, by_a, by_b, aa, ab, bb = state
        is_concave = aa > 0 and aa * bb > ab * ab
        if not is_concave:
            aa, ab, bb = evaluate(a, b, with_entry=False)[3:]
        determinant = aa * bb - ab * ab
        if not (determinant > 0 and b > _FLATTEST):
            break
        step_a, step_b = (bb * by_a - ab * by_b) / determinant, (aa * by_b - ab * by_a) / determinant
        if is_concave and step_a * by_a + step_b * by_b < _CONVERGED * failures:
            a, b = a + step_a, b + step_b
            # From (a, b) to (location, log spread), on the scale of the data.
            jacobian = np.array([[unit / b, -unit * a / b**2], [0, -1 / b]])
            covariance = jacobian @ (np.array([[bb, -ab], [-ab, aa]]) / determinant) @ jacobian.T
            return centre + unit * a / b, unit / b, covariance, float(value - failures * np.log(unit))
        for _ in range(_MOST_HALVINGS):
            if b + step_b > 0 and (state := evaluate(a + step_a, b + step_b))[0] >= value - _ROUNDING * abs(
                value
            ):
                break
            step_a, step_b = step_a / 2, step_b / 2
        else:
            break
        a, b = a + step_a, b + step_b
    raise FleetError(
        Message("No {law_titles} estimate could be found for these lives.", law_titles=LAW_TITLES[name])
    )


class _Terms:
    """A life distribution's log-likelihood and its derivatives in z = b·y − a, y being a standardised life.

    Called with a and b, it returns six sums over the lives: the log-likelihood; its slope in z, plain and
    times y; and its curvature in z, negated, plain and times y and y².
    """

    def __init__(self, y: Floats, weights: Floats, split: int) -> None:
        self.y, self.weights, self.split = y, weights, split
        self.moments = np.array([weights, weights * y, weights * y * y])
        self.failed = self.moments[:, :split].sum(axis=1)


class _ExtremeValue(_Terms):
    def start(self) -> tuple[float, float]:
        b = min(_EXTREME_VALUE_DEVIATION, _LARGEST_FIRST_EXPONENT / max(self.y.max(), 1e-9))
        return float(np.log(self.weights @ np.exp(b * self.y) / self.failed[0])), b

    def __call__(self, a: float, b: float) -> tuple[float, ...]:
        z = b * self.y - a
        plain, by_y, by_yy = (self.moments @ np.exp(np.minimum(z, _LARGEST_EXPONENT))).tolist()
        failures, failed_y, _ = self.failed.tolist()
        return b * failed_y - a * failures - plain, failures - plain, failed_y - by_y, plain, by_y, by_yy


class _Normal(_Terms):
    def start(self) -> tuple[float, float]:
        return 0.0, 1.0

    def __call__(self, a: float, b: float) -> tuple[float, ...]:
        n, sum_y, sum_yy = self.failed.tolist()
        running = self.moments[:, self.split :]
        z = b * self.y[self.split :] - a
        log_survival = special.log_ndtr(-z)
        rate = np.exp(-z * z / 2 - LOG_ROOT_TWO_PI - log_survival)
        value = (
            running[0] @ log_survival
            - (b * b * sum_yy - 2 * a * b * sum_y + a * a * n) / 2
            - n * LOG_ROOT_TWO_PI
        )
        slopes = np.array([a * n - b * sum_y, a * sum_y - b * sum_yy]) - running[:2] @ rate
        return value, *slopes, *(self.failed + running @ (rate * (rate - z)).clip(0, 1))
