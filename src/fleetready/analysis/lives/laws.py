"""The exponential, Weibull, lognormal and normal life distributions, each as a location and a spread."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetready.domain.arrays import Floats
from fleetready.domain.text.messages import Message

LawName = Literal["exponential", "weibull", "lognormal", "normal"]
LAWS: tuple[LawName, ...] = ("exponential", "weibull", "lognormal", "normal")
LAW_TITLES = {
    "exponential": Message("exponential"),
    "weibull": Message("Weibull"),
    "lognormal": Message("lognormal"),
    "normal": Message("normal"),
}
LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_LARGEST_EXPONENT = 700  # exp(710) overflows a float


@dataclass(frozen=True)
class Law:
    """A distribution of part lives: exponential, Weibull, lognormal or normal.

    A Weibull's `location` is log(scale) and its `spread` is 1 / shape. For the last two, they are mu and
    sigma.
    """

    name: LawName
    location: float
    spread: float

    @classmethod
    def weibull(cls, shape: float, scale: float) -> "Law":
        return cls("weibull", float(np.log(scale)), 1 / shape)

    @property
    def is_extreme_value(self) -> bool:
        return self.name in ("exponential", "weibull")

    def to_axis(self, hours: ArrayLike) -> Any:
        """Return the logarithm of ages in hours, or the ages as given if the life distribution is normal."""
        return np.asarray(hours, dtype=float) if self.name == "normal" else np.log(np.maximum(hours, 1e-300))

    def from_axis(self, values: ArrayLike) -> Any:
        return (
            np.maximum(values, 0) if self.name == "normal" else np.exp(np.minimum(values, _LARGEST_EXPONENT))
        )

    def standard(self, hours: ArrayLike) -> Floats:
        return (self.to_axis(hours) - self.location) / self.spread

    def standard_log_survival(self, z: ArrayLike) -> Floats:
        return (
            -np.exp(np.minimum(z, _LARGEST_EXPONENT))
            if self.is_extreme_value
            else special.log_ndtr(np.negative(z))
        )

    def standard_quantile(self, failed_share: ArrayLike) -> Any:
        return (
            np.log(-np.log1p(np.negative(failed_share)))
            if self.is_extreme_value
            else special.ndtri(failed_share)
        )

    def log_survival(self, hours: ArrayLike) -> Floats:
        return self.standard_log_survival(self.standard(hours))

    def survival(self, hours: ArrayLike) -> Floats:
        return np.exp(self.log_survival(hours))

    def failure_rate(self, hours: Floats) -> Floats:
        """Return the hazard rate, in failures per hour, at these ages, which must be above zero."""
        z = self.standard(hours)
        logarithm = z if self.is_extreme_value else -z * z / 2 - LOG_ROOT_TWO_PI - special.log_ndtr(-z)
        return (
            np.exp(np.minimum(logarithm, _LARGEST_EXPONENT))
            / self.spread
            / (1 if self.name == "normal" else hours)
        )

    def quantile(self, failed_share: ArrayLike) -> Any:
        """Return the age by which a share of the parts has failed; B10 life is `quantile(0.1)`."""
        return self.from_axis(self.location + self.spread * self.standard_quantile(failed_share))

    def mean_on_axis(self) -> tuple[float, float]:
        """Return log(mean life), or a normal distribution's mean itself, and its derivative by log(spread).

        The spread is sigma, or 1 / shape for a Weibull.
        """
        if self.is_extreme_value:
            return self.location + special.gammaln(1 + self.spread), self.spread * special.digamma(
                1 + self.spread
            )
        square = self.spread**2 if self.name == "lognormal" else 0.0
        return self.location + square / 2, square

    @property
    def mean_hours(self) -> float:
        return float(self.from_axis(self.mean_on_axis()[0]))
