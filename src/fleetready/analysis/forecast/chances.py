"""Forecasts each machine's chance of failing in the coming days, and back-tests the forecast on the log.

The chance is a logistic regression on a few failure rates. It starts as the rate of the last months alone.
The log is cut into windows of days. Each is forecast from the days before it, and only then does its outcome
adjust the weights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from fleetready.analysis.confidence import Z
from fleetready.analysis.forecast.history import History
from fleetready.domain.arrays import Bools, Floats, ratio
from fleetready.domain.frames import Columns

BAND_COLUMNS = Columns("said_chance", "failed_share", "count")

Surplus = Callable[[int], Floats]  # given a first day, each machine's extra hazard from its parts' ages

_USUAL, _SHORT, _LONG = 120, 15, 720  # half-lives, in days
_WINDOWS, _ENOUGH_TRIALS = (48, 156), 5000  # a small fleet is tested further back
_FEWEST_WINDOWS, _FEWEST_FAILURES = 3, 10
_FIRST_WEIGHTS = np.array([0.0, 1, 0.5, 0, 0, 0, 1])
_PRIOR_ERROR = 0.5  # of each weight
_KEPT = 0.9  # the share of what has been learnt that carries over to the next window
_STEPS = 4  # of Newton's method, for each window
_LEAST_SHARE = 0.2  # new parts can lower a machine's hazard to this share, and no further
_BANDS = 10


@dataclass(frozen=True)
class BackTest:
    """How well the failure forecast would have done on past stretches of the log.

    `bands` compares the forecast chance with the share that failed, for each tenth of the range of chances.
    `skill` is 1 − the Brier score / that of a baseline, which gives every machine the share that failed in
    the stretch before. `order` says, in standard errors, how much more often the machines with higher chances
    failed.
    """

    windows: int
    failures: int
    skill: float
    order: float
    bands: pd.DataFrame

    @property
    def is_too_short(self) -> bool:
        return self.windows < _FEWEST_WINDOWS or self.failures < _FEWEST_FAILURES

    @property
    def has_skill(self) -> bool:
        """Whether the forecasts beat giving all machines the same chance, and also ranked them correctly.

        In a small fleet, that single chance is so unsteady that beating it proves nothing by itself.
        """
        return not self.is_too_short and self.skill > 0 and self.order > Z


def forecast(history: History, days: int, surplus: Surplus) -> tuple[Floats, BackTest]:
    """Return each machine's chance of failing within `days` of the log's end, and a back-test of that."""
    windows = int(np.clip(_ENOUGH_TRIALS / len(history.farm), *_WINDOWS))
    weights, learnt, trials = _FIRST_WEIGHTS, _LearntWeights(), []
    for cut in range(history.days - days, days - 1, -max(days, 7))[:windows][::-1]:
        if not (rows := history.at_work(cut, cut + days)).any():
            continue
        signs, failed = (
            _signs(history, cut, days, surplus)[rows],
            history.failure_days(cut, cut + days)[rows] > 0,
        )
        plain = np.mean(history.failure_days(cut - days, cut)[rows] > 0)
        trials.append(
            pd.DataFrame({"cut": cut, "said": expit(signs @ weights), "failed": failed, "plain": plain})
        )
        weights = learnt.add(signs, failed, history.farm[rows], weights)
    return expit(_signs(history, history.days, days, surplus) @ weights), _judged(trials)


def _signs(history: History, cut: int, days: int, surplus: Surplus) -> Floats:
    """Return the inputs of the failure forecast's logistic regression for each machine, on the day `cut`.

    They are a constant, the log of the machine's usual hazard, a term that turns that log into log-odds, and
    log(other hazard / usual hazard) for four others: the farm's, the short-term, the long-term, and one that
    allows for the parts' ages.
    """
    (farm, own), (_, short), (_, long) = (history.rates(cut, each) for each in (_USUAL, _SHORT, _LONG))
    aged = np.maximum(own + surplus(cut) / days, _LEAST_SHARE * own)
    hazard, *others = (np.clip(rate * days, 1e-6, 5) for rate in (own, farm, short, long, aged))
    moves = (np.log(other / hazard) for other in (np.expm1(hazard), *others))
    return np.column_stack([np.ones(len(own)), np.log(hazard), *moves])


class _LearntWeights:
    """The failure forecast's regression weights as learnt so far, kept as a normal distribution."""

    def __init__(self) -> None:
        self._prior = np.eye(len(_FIRST_WEIGHTS)) / _PRIOR_ERROR**2
        self._precision, self._pull = np.zeros_like(self._prior), np.zeros(len(_FIRST_WEIGHTS))

    def add(self, signs: Floats, failed: Bools, farm: np.ndarray, weights: Floats) -> Floats:
        """Return the failure forecast's weights, updated by which machines `failed` in one more period."""
        chance = expit(signs @ weights)
        # One event can stop a whole farm, so a window counts for less the more its farms' totals surprise.
        error, luck = np.bincount(farm, failed - chance), np.bincount(farm, chance * (1 - chance))
        worth = 1 / np.fmax(ratio(error**2, luck), 1)[farm]
        for _ in range(_STEPS):
            chance = expit(signs @ weights)
            curvature = (signs.T * (worth * chance * (1 - chance))) @ signs
            precision = _KEPT * self._precision + curvature
            pull = _KEPT * self._pull + curvature @ weights + signs.T @ (worth * (failed - chance))
            weights = np.linalg.solve(precision + self._prior, pull + self._prior @ _FIRST_WEIGHTS)
        self._precision, self._pull = precision, pull
        return weights


def _judged(windows: list[pd.DataFrame]) -> BackTest:
    if not windows:
        return BackTest(0, 0, np.nan, np.nan, BAND_COLUMNS.from_rows([]))
    trials = pd.concat(windows)
    brier, plain_brier = (np.mean((trials[name] - trials.failed) ** 2) for name in ("said", "plain"))
    means = trials.groupby("cut")[["said", "failed"]].transform("mean")
    above = trials.said - means.said
    order = ratio(above @ trials.failed, np.sqrt(above**2 @ (means.failed * (1 - means.failed))))
    bands = trials.groupby((trials.said * _BANDS).round()).agg(
        said_chance=("said", "mean"), failed_share=("failed", "mean"), count=("said", "size")
    )
    skill = 1 - ratio(brier, plain_brier)
    return BackTest(
        len(windows), int(trials.failed.sum()), float(skill), float(order), bands.reset_index(drop=True)
    )
