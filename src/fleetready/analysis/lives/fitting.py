"""Fits life distributions by maximum likelihood, with right censoring, counts and late entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fleetready.analysis.confidence import LEVEL, Z
from fleetready.analysis.lives.laws import LAW_TITLES, LAWS, Law, LawName
from fleetready.analysis.lives.likelihood import maximise
from fleetready.domain.arrays import Bools, Floats
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import distinct_texts

REACH = 2  # times the longest life seen; a fit says nothing sure of greater ages
MIN_FAILURES = 3  # one more than a distribution has parameters


FIT_COLUMNS = Columns(
    *("law", "shape", "scale", "mu", "sigma", "mean_hours", "b10_hours", "aicc", "best"),
    *("shape_low", "shape_high", "scale_low", "scale_high", "mu_low", "mu_high", "sigma_low", "sigma_high"),
    *("mean_low", "mean_high", "b10_low", "b10_high"),
    "beyond_data",  # the mean or the B10 life is an extrapolation
    "longest_hours",
)


Range = tuple[Any, Any]


@dataclass(frozen=True)
class Fit:
    """A fitted life distribution, with its uncertainty.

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
        """Return `number` distributions with parameters evenly spaced round the fit's confidence ellipse."""
        angles = np.linspace(0, 2 * np.pi, number, endpoint=False)
        values, vectors = np.linalg.eigh(self.covariance)
        steps = self.width * (vectors * np.sqrt(values.clip(0))) @ np.array([np.cos(angles), np.sin(angles)])
        return [Law(self.law.name, self.law.location + a, self.law.spread * np.exp(b)) for a, b in steps.T]


@dataclass(frozen=True)
class Fits:
    """The life distributions fitted to some lives, best first by AICc, and why any others could not be."""

    ranked: list[Fit]
    refusals: dict[LawName, Text]
    longest_hours: float

    def is_beyond_data(self, hours: Any) -> Any:
        return hours > REACH * self.longest_hours

    @property
    def best(self) -> Fit | None:
        return self.ranked[0] if self.ranked else None

    @property
    def weibull(self) -> Fit | None:
        return next((fit for fit in self.ranked if fit.law.name == "weibull"), None)

    @property
    def reasons(self) -> list[Text]:
        """The distinct reasons why life distributions could not be fitted.

        If the Weibull was not fitted, the lognormal's and the normal's reasons are left out.
        """
        return distinct_texts(
            reason
            for name, reason in self.refusals.items()
            if name in ("exponential", "weibull") or self.weibull
        )

    def table(self) -> pd.DataFrame:
        """Return each fitted distribution's parameters, mean and B10 life; null for parameters it lacks."""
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
            row["beyond_data"] = bool(self.is_beyond_data(max(row["mean_hours"], row["b10_hours"])))
            rows.append(
                row
                | {
                    "law": law.name,
                    "aicc": fit.aicc,
                    "best": fit is self.best,
                    "longest_hours": self.longest_hours,
                }
            )
        return FIT_COLUMNS.from_rows(rows)


def fit_laws(
    hours: Floats,
    failed: Bools,
    counts: Floats | None = None,
    entry: Floats | None = None,
    laws: Sequence[LawName] = LAWS,
) -> Fits:
    fits, refusals = [], {}
    for name in laws:
        try:
            fits.append(fit_law(name, hours, failed, counts, entry))
        except FleetError as refusal:
            refusals[name] = refusal.message
    return Fits(
        sorted(fits, key=lambda fit: np.nan_to_num(fit.aicc, nan=np.inf)), refusals, hours.max(initial=0)
    )


def fit_law(
    name: LawName, hours: Floats, failed: Bools, counts: Floats | None = None, entry: Floats | None = None
) -> Fit:
    """Fit one life distribution, such as the Weibull, to lives above zero.

    Raise `FleetError` if no estimate exists, or the failures are too few.
    """
    split = int(np.count_nonzero(failed))
    order = np.concatenate([np.flatnonzero(failed), np.flatnonzero(~failed)])
    hours = hours[order]
    weights = np.ones(len(hours)) if counts is None else counts[order]
    entry = np.zeros(len(hours)) if entry is None else entry[order]
    failures, lives = float(weights[:split].sum()), float(weights.sum())
    # The likelihood then grows without end as the spread shrinks to nothing.
    if name != "exponential" and split and hours[:split].min() >= hours.max() * (1 - 1e-9):
        raise FleetError(
            Message(
                "No {law_titles} estimate exists: every failure came at one age, and no part has "
                "outlived it.",
                law_titles=LAW_TITLES[name],
            )
        )
    if failures < MIN_FAILURES:
        raise FleetError(
            Plural(
                "Too few failures for a fit: {count} failure, and it takes {min_failures}.",
                "Too few failures for a fit: {count} failures, and it takes {min_failures}.",
                failures,
                min_failures=MIN_FAILURES,
            )
        )
    if name == "exponential":
        location = float(np.log(weights @ (hours - entry) / failures))
        covariance = np.array([[1 / failures, 0], [0, 0]])
        return Fit(Law(name, location, 1.0), covariance, -failures * (location + 1), lives, failures, Z)
    values, entered = (ages if name == "normal" else np.log(ages) for ages in (hours, entry[entry > 0]))
    location, spread, covariance, log_likelihood = maximise(
        name, values, weights, split, (entered, weights[entry > 0])
    )
    if name != "normal":
        log_likelihood -= float(weights[:split] @ values[:split])
    return Fit(
        Law(name, location, spread), covariance, log_likelihood, lives, failures, interval_width(failures)
    )


def interval_width(failures: float, level: float = LEVEL) -> float:
    """Return a confidence interval's half-width in standard errors, given the number of failures.

    It is exact for the mean of an uncensored normal sample, and was measured to work for the other cases.
    """
    return float(special.stdtrit(failures - 1, (1 + level) / 2)) * (failures / (failures - 1)) ** 0.5
