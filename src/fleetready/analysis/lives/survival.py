"""Survival curves that assume no distribution: Kaplan-Meier, and the log-rank test."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetready.analysis.confidence import Z
from fleetready.domain.arrays import Bools, Floats, sum_by
from fleetready.domain.frames import Columns

CURVE_COLUMNS = Columns("hours", "survival", "low", "high", "at_risk", "failures", "censored")


class Sample(NamedTuple):
    """Part lives for survival analysis, as arrays: lengths above zero, whether each failed, and counts.

    Each part was observed from the age `entry`, which is 0 if it was seen from new.
    """

    hours: Floats
    failed: Bools
    counts: Floats
    entry: Floats

    def at_risk(self, ages: Floats) -> Floats:
        """Return how many parts were still working and under observation at each age."""
        return _at_or_above(self.hours, self.counts, ages) - _not_yet_watched(self.entry, self.counts, ages)


def _at_or_above(values: Floats, counts: Floats, ages: Floats) -> Floats:
    order = np.argsort(values)
    return np.append(np.cumsum(counts[order][::-1])[::-1], 0)[np.searchsorted(values[order], ages)]


def _not_yet_watched(entry: Floats, counts: Floats, ages: Floats) -> Floats:
    return _at_or_above(entry[entry > 0], counts[entry > 0], ages)


def kaplan_meier(
    hours: Floats, failed: Bools, counts: Floats | None = None, entry: Floats | None = None
) -> pd.DataFrame:
    """Return the Kaplan-Meier curve: the share surviving each distinct age, with its pointwise 90% band.

    At equal times, failures come before censorings. The band is Greenwood's, on the log-log scale,
    and is empty where the curve has fallen to 0.
    """
    counts = np.ones(len(hours)) if counts is None else counts
    times, step = np.unique(hours, return_inverse=True)
    leaving, failures = (sum_by(step, lives, len(times)) for lives in (counts, counts * failed))
    at_risk = np.cumsum(leaving[::-1])[::-1]
    if entry is not None:
        at_risk = at_risk - _not_yet_watched(entry, counts, times)
    left = at_risk - failures
    survival = np.cumprod(left / at_risk)
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.log(survival)
        spread = np.exp(-Z * np.sqrt(np.cumsum(failures / (at_risk * left))) / logarithm)
        spread[survival == 1] = 1
        low, high = np.exp(logarithm * spread), np.exp(logarithm / spread)
    columns = {"hours": times, "survival": survival, "low": low, "high": high}
    return CURVE_COLUMNS.arrange(
        pd.DataFrame(columns | {"at_risk": at_risk, "failures": failures, "censored": leaving - failures})
    )


def time_when(curve: pd.DataFrame, survival: float) -> float:
    """Return the age at which a survival curve first falls to `survival`; NaN if it never does."""
    reached = curve.hours[curve.survival <= survival + 1e-12]
    return float(reached.iloc[0]) if len(reached) else np.nan


def log_rank(samples: Sequence[Sample]) -> float:
    """Return the log-rank p-value for all samples of lives having one survival curve; NaN if untestable."""
    from scipy.special import chdtrc

    times = np.unique(np.concatenate([sample.hours[sample.failed] for sample in samples]))
    at_risk, failures = np.zeros((2, len(samples), len(times)))
    for group, sample in enumerate(samples):
        curve = kaplan_meier(*sample)
        at_risk[group] = sample.at_risk(times)
        events = curve[curve.failures > 0]
        failures[group, np.searchsorted(times, events.hours)] = events.failures
    total, failing = at_risk.sum(axis=0), failures.sum(axis=0)
    share = at_risk / total
    surplus = (failures - share * failing).sum(axis=1)
    weight = failing * (total - failing) / np.maximum(total - 1, 1)
    covariance = np.diag(share @ weight) - (share * weight) @ share.T
    freedom = np.linalg.matrix_rank(covariance, tol=1e-9 * max(np.trace(covariance), 1))
    if not freedom:
        return np.nan
    return float(chdtrc(freedom, surplus @ np.linalg.pinv(covariance, rcond=1e-9) @ surplus))
