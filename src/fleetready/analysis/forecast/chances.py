"""Each machine's chance of failing, learnt window by window from the log, and tested on the way.

The chance is a logistic regression on a few rates. It starts as the rate of the last months alone. Each
window is forecast from the days before it, and only then does its outcome adjust the weights.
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

Surplus = Callable[[int], Floats]  # for the window from a day: each machine's hazard from its parts' ages

_USUAL, _SHORT, _LONG = 120, 15, 720  # half-lives, in days
_WINDOWS, _ENOUGH_TRIALS = (48, 156), 5000  # a small fleet is tested further back
_FEWEST_WINDOWS, _FEWEST_FAILURES = 3, 10
_FIRST_WEIGHTS = np.array([0.0, 1, 0.5, 0, 0, 0, 1])
_PRIOR_ERROR = 0.5  # of each weight
_KEPT = 0.9  # of what has been learnt, from one window to the next
_STEPS = 4  # of Newton's method, for each window
_LEAST_SHARE = 0.2  # of its hazard, that new parts can leave a machine
_BANDS = 10


@dataclass(frozen=True)
class BackTest:
    """How the forecasts did. `bands` has what was said and what happened, for each tenth of the chances.

    `skill` is 1 − Brier / the Brier of one chance for all: the share that failed in the window before.
    `order` is in standard errors: how much likelier the machines with higher chances were to fail.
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
        """Whether the forecasts beat one chance for all machines, and also ranked the machines correctly.

        In a small fleet, that single chance is so unsteady that beating it proves nothing by itself.
        """
        return not self.is_too_short and self.skill > 0 and self.order > Z


def forecast(history: History, days: int, surplus: Surplus) -> tuple[Floats, BackTest]:
    """Return each machine's chance of failing within some days of the log's end, and the back-test."""
    windows = int(np.clip(_ENOUGH_TRIALS / len(history.farm), *_WINDOWS))
    weights, learnt, trials = _FIRST_WEIGHTS, _Learnt(), []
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
    """Return the regression's inputs for each machine on the day `cut`.

    They are a constant, the usual log hazard, the term that turns it into log-odds, and the log ratios of
    four other hazards to it.
    """
    (farm, own), (_, short), (_, long) = (history.rates(cut, each) for each in (_USUAL, _SHORT, _LONG))
    aged = np.maximum(own + surplus(cut) / days, _LEAST_SHARE * own)
    hazard, *others = (np.clip(rate * days, 1e-6, 5) for rate in (own, farm, short, long, aged))
    moves = (np.log(other / hazard) for other in (np.expm1(hazard), *others))
    return np.column_stack([np.ones(len(own)), np.log(hazard), *moves])


class _Learnt:
    """What the earlier windows showed, kept as a normal distribution of the regression's weights."""

    def __init__(self) -> None:
        self._prior = np.eye(len(_FIRST_WEIGHTS)) / _PRIOR_ERROR**2
        self._precision, self._pull = np.zeros_like(self._prior), np.zeros(len(_FIRST_WEIGHTS))

    def add(self, signs: Floats, failed: Bools, farm: np.ndarray, weights: Floats) -> Floats:
        """Return the weights that fit this window and the earlier ones."""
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
