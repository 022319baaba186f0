"""Fitting the laws of life by maximum likelihood, with right censoring and counts."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fleetready.analysis.availability.machines import LEVEL, Z
from fleetready.analysis.lives.laws import LAWS, LOG_ROOT_TWO_PI, Law, LawName
from fleetready.domain.errors import FleetError
from fleetready.domain.records import Bools, Floats
from fleetready.domain.wording import count

MIN_FAILURES = 3
MIN_FAILURES_FOR_A_CLAIM = 5
LAW_TITLES = {
    "exponential": "exponential",
    "weibull": "Weibull",
    "lognormal": "lognormal",
    "normal": "normal",
}

Ageing = Literal["wear-out", "early failure", "unclear"]
Range = tuple[Any, Any]


@dataclass(frozen=True)
class Fit:
    """A law, and how sure it is.

    `covariance` is that of the location and log(spread), from the observed information. Intervals
    are `width` standard errors each way.
    """

    law: Law
    covariance: Floats
    log_likelihood: float
    lives: float
    failures: float
    width: float

    @property
    def aicc(self) -> float:
        k = 1 if self.law.name == "exponential" else 2
        spare = self.lives - k - 1
        return 2 * k - 2 * self.log_likelihood + 2 * k * (k + 1) / spare if spare > 0 else np.nan

    def _around(self, value: Any, by_location: Any, by_log_spread: Any) -> Range:
        (a, b), (_, c) = self.covariance
        error = self.width * np.sqrt(
            by_location**2 * a + 2 * by_location * by_log_spread * b + by_log_spread**2 * c
        )
        return value - error, value + error

    def _hours_around(self, value: float, by_log_spread: float) -> Range:
        low, high = self._around(value, 1, by_log_spread)
        return float(self.law.from_axis(low)), float(self.law.from_axis(high))

    def location_range(self) -> Range:
        return self._around(self.law.location, 1, 0)

    def spread_range(self) -> Range:
        low, high = self._around(np.log(self.law.spread), 0, 1)
        return float(np.exp(low)), float(np.exp(high))

    def quantile_range(self, failed_share: float) -> Range:
        offset = self.law.spread * self.law.standard_quantile(failed_share)
        # Maximum likelihood understates the spread, by about twice the variance of its logarithm.
        bias = 2 * (self.covariance[0, 1] + offset * self.covariance[1, 1])
        bias = np.clip(bias, -self.law.spread / 2, self.law.spread / 2)
        return self._hours_around(self.law.location + offset + bias, offset)

    def mean_range(self) -> Range:
        return self._hours_around(*self.law.mean_on_axis())

    def survival_range(self, hours: ArrayLike) -> Range:
        z = self.law.standard(hours)
        low, high = self._around(z, 1 / self.law.spread, z)
        return np.exp(self.law.standard_log_survival(high)), np.exp(self.law.standard_log_survival(low))

    def plausible_laws(self, number: int) -> list[Law]:
        """Return laws evenly spaced round the edge of the region that the intervals are drawn from."""
        angles = np.linspace(0, 2 * np.pi, number, endpoint=False)
        values, vectors = np.linalg.eigh(self.covariance)
        steps = self.width * (vectors * np.sqrt(values.clip(0))) @ np.array([np.cos(angles), np.sin(angles)])
        return [Law(self.law.name, self.law.location + a, self.law.spread * np.exp(b)) for a, b in steps.T]


@dataclass(frozen=True)
class Fits:
    """The laws that could be fitted, best first by AICc, and the reason for each that could not."""

    ranked: list[Fit]
    refusals: dict[LawName, str]

    @property
    def best(self) -> Fit | None:
        return self.ranked[0] if self.ranked else None

    @property
    def weibull(self) -> Fit | None:
        return next((fit for fit in self.ranked if fit.law.name == "weibull"), None)

    @property
    def ageing(self) -> Ageing:
        """Claim a rising or falling failure rate only where the Weibull shape's whole interval does."""
        if not self.weibull or self.weibull.failures < MIN_FAILURES_FOR_A_CLAIM:
            return "unclear"
        low, high = self.weibull.spread_range()
        return "wear-out" if high < 1 else "early failure" if low > 1 else "unclear"

    @property
    def reasons(self) -> list[str]:
        """The refusals, each once; the Weibull's stands for the other laws of two parameters."""
        return list(
            dict.fromkeys(
                reason for name, reason in self.refusals.items() if name in LAWS[:2] or self.weibull
            )
        )

    def table(self) -> pd.DataFrame:
        """Return one row for each law, with null for the fields that it lacks."""
        ranged = ("shape", "scale", "mu", "sigma")
        rows: list[dict[str, Any]] = []
        for fit in self.ranked:
            law, location, spread = fit.law, fit.location_range(), fit.spread_range()
            if law.is_extreme_value:
                values = {"scale": tuple(law.from_axis([law.location, *location]))}
                if law.name == "weibull":
                    values["shape"] = (1 / law.spread, 1 / spread[1], 1 / spread[0])
            else:
                values = {"mu": (law.location, *location), "sigma": (law.spread, *spread)}
            row = {
                f"{name}{end}": value
                for name in values
                for end, value in zip(("", "_low", "_high"), values[name], strict=True)
            }
            row |= dict(
                zip(("mean_hours", "mean_low", "mean_high"), (law.mean_hours, *fit.mean_range()), strict=True)
            )
            row |= dict(
                zip(
                    ("b10_hours", "b10_low", "b10_high"),
                    (law.quantile(0.1), *fit.quantile_range(0.1)),
                    strict=True,
                )
            )
            rows.append(row | {"law": law.name, "aicc": fit.aicc, "best": fit is self.best})
        bounds = [f"{name}_{end}" for name in (*ranged, "mean", "b10") for end in ("low", "high")]
        return pd.DataFrame(
            rows, columns=["law", *ranged, "mean_hours", "b10_hours", "aicc", "best", *bounds]
        )


def fit_laws(hours: Floats, failed: Bools, counts: Floats | None = None) -> Fits:
    fits, refusals = [], {}
    for name in LAWS:
        try:
            fits.append(fit_law(name, hours, failed, counts))
        except FleetError as refusal:
            refusals[name] = str(refusal)
    return Fits(sorted(fits, key=lambda fit: np.nan_to_num(fit.aicc, nan=np.inf)), refusals)


def fit_law(name: LawName, hours: Floats, failed: Bools, counts: Floats | None = None) -> Fit:
    """Fit one law to lives above zero. Refuse where no estimate exists, or the failures are too few."""
    split = int(np.count_nonzero(failed))
    order = np.concatenate([np.flatnonzero(failed), np.flatnonzero(~failed)])
    hours = hours[order]
    weights = np.ones(len(hours)) if counts is None else counts[order]
    failures, lives = float(weights[:split].sum()), float(weights.sum())
    # The likelihood then grows without end as the spread shrinks to nothing.
    if name != "exponential" and split and hours[:split].min() >= hours.max() * (1 - 1e-9):
        raise FleetError(
            f"No {LAW_TITLES[name]} estimate exists: every failure came at one age, and no part has "
            "outlived it."
        )
    if failures < MIN_FAILURES:
        raise FleetError(
            f"Too few failures for a fit: {count(failures, 'failure')}, and it takes {MIN_FAILURES}."
        )
    if name == "exponential":
        location = float(np.log(weights @ hours / failures))
        covariance = np.array([[1 / failures, 0], [0, 0]])
        return Fit(Law(name, location, 1.0), covariance, -failures * (location + 1), lives, failures, Z)
    values = hours if name == "normal" else np.log(hours)
    location, spread, covariance, log_likelihood = _maximise(name, values, weights, split)
    if name != "normal":
        log_likelihood -= float(weights[:split] @ values[:split])
    # Exact for the mean of an uncensored normal sample, and measured to serve the other cases.
    width = float(special.stdtrit(failures - 1, (1 + LEVEL) / 2)) * (failures / (failures - 1)) ** 0.5
    return Fit(Law(name, location, spread), covariance, log_likelihood, lives, failures, width)


def _maximise(
    name: LawName, values: Floats, weights: Floats, split: int
) -> tuple[float, float, Floats, float]:
    """Maximise over z = b·y − a by Newton's method. The first `split` values are the failures.

    The log-likelihood is concave in a and b, so halving any step that does not raise it is sure to
    reach the one maximum.
    """
    total, failures = weights.sum(), float(weights[:split].sum())
    centre = float(weights @ values / total)
    y = values - centre
    unit = float(np.sqrt(weights @ (y * y) / total))
    y /= unit
    terms = _ExtremeValue(y, weights, split) if name == "weibull" else _Normal(y, weights, split)

    def evaluate(a: float, b: float) -> tuple[float, float, float, float, float, float]:
        value, slope, slope_y, curve, curve_y, curve_yy = terms(a, b)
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
    for _ in range(200):
        value, by_a, by_b, aa, ab, bb = state
        determinant = aa * bb - ab * ab
        if not determinant > 0:
            break
        step_a, step_b = (bb * by_a - ab * by_b) / determinant, (aa * by_b - ab * by_a) / determinant
        if step_a * by_a + step_b * by_b < 1e-13 * failures:
            a, b = a + step_a, b + step_b
            # From (a, b) to (location, log spread), on the scale of the data.
            jacobian = np.array([[unit / b, -unit * a / b**2], [0, -1 / b]])
            covariance = jacobian @ (np.array([[bb, -ab], [-ab, aa]]) / determinant) @ jacobian.T
            return centre + unit * a / b, unit / b, covariance, float(value - failures * np.log(unit))
        for _ in range(60):
            if b + step_b > 0 and (state := evaluate(a + step_a, b + step_b))[0] >= value - 1e-12 * abs(
                value
            ):
                break
            step_a, step_b = step_a / 2, step_b / 2
        a, b = a + step_a, b + step_b
    raise FleetError(f"No {LAW_TITLES[name]} estimate could be found for these lives.")


class _Terms:
    """A law's log-likelihood in z.

    It comes with its weighted first derivative (times 1 and y) and negated second (times 1, y and y²).
    """

    def __init__(self, y: Floats, weights: Floats, split: int) -> None:
        self.y, self.weights, self.split = y, weights, split
        self.moments = np.array([weights, weights * y, weights * y * y])
        self.failed = self.moments[:, :split].sum(axis=1)


class _ExtremeValue(_Terms):
    def start(self) -> tuple[float, float]:
        b = min(1.28, 30 / max(self.y.max(), 1e-9))
        return float(np.log(self.weights @ np.exp(b * self.y) / self.failed[0])), b

    def __call__(self, a: float, b: float) -> tuple[float, ...]:
        z = b * self.y
        z -= a
        plain, by_y, by_yy = (self.moments @ np.exp(np.minimum(z, 600, out=z), out=z)).tolist()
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
