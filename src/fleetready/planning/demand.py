"""Predicts the demand for spares: how many failures to expect in a given number of working hours."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fleetready.domain.arrays import Floats

_PRIOR_FAILURES = 0.5  # Jeffreys' prior: a part that has not failed yet still may


@dataclass(frozen=True)
class Demand:
    """The demand for spares, as a negative binomial: Poisson failures at a rate estimated from past ones."""

    size: Floats
    chance: Floats

    @classmethod
    def of(cls, failures: ArrayLike, logged_hours: ArrayLike, coming_hours: ArrayLike) -> "Demand":
        return cls(
            np.asarray(failures, dtype=float) + _PRIOR_FAILURES,
            np.divide(logged_hours, np.add(logged_hours, coming_hours)),
        )

    @property
    def expected(self) -> Floats:
        return self.size * (1 - self.chance) / self.chance

    def stock(self, service_level: float) -> Floats:
        stock = np.ceil(special.nbdtrik(service_level, self.size, self.chance))  # may be one off, by rounding
        stock = stock - (self.covered(stock - 1) >= service_level)
        return np.where(self.covered(0) >= service_level, 0, stock + (self.covered(stock) < service_level))

    def covered(self, stock: ArrayLike) -> Floats:
        """Return the chance that `stock` spares are enough, without `scipy.stats`, which is slow to load."""
        return np.where(np.less(stock, 0), 0.0, special.betainc(self.size, np.add(stock, 1), self.chance))

    def used(self, stock: Floats) -> Floats:
        """Return the expected number of spares used, out of `stock` spares held."""
        return stock * (1 - self.covered(stock - 1)) + self.expected * replace(
            self, size=self.size + 1
        ).covered(stock - 2)
