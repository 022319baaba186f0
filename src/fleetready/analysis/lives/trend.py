"""Trends in machines' failures over time: the mean cumulative function, and tests for getting worse."""

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.confidence import Z
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Floats, Ints, first_of_run, ratio
from fleetready.domain.frames import Columns
from fleetready.domain.units.time import HOUR

MIN_FAILURES_FOR_A_TREND = 4
FALSE_DISCOVERY_RATE = 0.05
MEAN_CUMULATIVE_COLUMNS = Columns("hours", "mcf", "low", "high", "standard_error", "at_risk")
TREND_COLUMNS = Columns(
    *("farm", "machine", "failures", "crow_shape", "crow_scale_hours", "current_mtbf_hours", "laplace"),
    *("p_value", "getting_worse"),
)
_MOST_CELLS = 1_000_000  # of the grid of units by steps from which the error is computed
_FEWEST_STEPS = 100  # enough for a chart, however many units there are
_LARGEST_POWER = 30  # keeps the scale of an all but flat fit from overflowing


def mean_cumulative(unit: Ints, hours: Floats, enters: Floats, leaves: Floats) -> pd.DataFrame:
    """Return Nelson's mean cumulative function with its robust (Lawless-Nadeau) error and 90% band.

    Failure i befell unit `unit[i]` at `hours[i]`; each unit is watched from `enters` to `leaves`,
    both included. With very many failures and units, only evenly spaced steps are returned.
    """
    times, step, failures = np.unique(hours, return_inverse=True, return_counts=True)
    first, last = np.searchsorted(times, enters), np.searchsorted(times, leaves, side="right")
    at_risk = np.cumsum(
        np.bincount(first, minlength=len(times) + 1) - np.bincount(last, minlength=len(times) + 1)
    )[:-1]
    mcf = np.cumsum(failures / at_risk)
    shown = np.unique(
        np.linspace(len(times) - 1, 0, min(len(times), max(_FEWEST_STEPS, _MOST_CELLS // len(enters))))
        .round()
        .astype(int)
    )
    # Each unit's own weighted failures, less what an average unit had while it was watched.
    cells = unit.astype(np.int64) * len(shown) + np.searchsorted(shown, np.arange(len(times)))[step]
    own = (
        np.bincount(cells, 1 / at_risk[step], len(enters) * len(shown))
        .reshape(len(enters), len(shown))
        .cumsum(axis=1)
    )
    average = np.concatenate([[0], np.cumsum(failures / at_risk**2)])
    expected = average[np.clip(shown + 1, first[:, None], last[:, None])] - average[first][:, None]
    error = np.sqrt(np.square(own - expected).sum(axis=0))
    # One unit alone shows no spread between units, and a band of no width would be a false one.
    error[np.maximum.accumulate(at_risk)[shown] < 2] = np.nan
    factor = np.exp(Z * error / mcf[shown])
    curve = pd.DataFrame(
        {
            "hours": times[shown],
            "mcf": mcf[shown],
            "low": mcf[shown] / factor,
            "high": mcf[shown] * factor,
            "standard_error": error,
            "at_risk": at_risk[shown],
        }
    )
    return MEAN_CUMULATIVE_COLUMNS.arrange(curve)


def fleet_mean_cumulative(timeline: Timeline, components: list[int] | None) -> pd.DataFrame:
    """Return an average machine's cumulative failures by the hours it was needed since the period began."""
    rows = _failure_rows(timeline, components)
    if not len(rows):
        return MEAN_CUMULATIVE_COLUMNS.from_rows([]).astype(float)
    origin = timeline.period.worked(timeline.data.calendar_of_machine, -np.inf)
    watched, machine = timeline.has_data, timeline.stops.machine[rows]
    return mean_cumulative(
        (np.cumsum(watched) - 1)[machine],
        (timeline.starts[rows] - origin[machine]) / HOUR,
        (timeline.enters - origin)[watched] / HOUR,
        (timeline.leaves - origin)[watched] / HOUR,
    )


def trend_tests(unit: Ints, hours: Floats, watched_hours: Floats) -> pd.DataFrame:
    """Test each machine (`unit`) with enough failures for a trend: the Crow-AMSAA fit and the Laplace test.

    The result is indexed by unit. Failures are sorted by unit and time, and each unit is observed from 0 to
    its `watched_hours`. Failures that come in bursts would pass for a trend, so where the gaps vary more than
    exponential ones, the Laplace score is divided by their coefficient of variation (Lewis-Robinson).
    """
    keep = hours > 0
    unit, hours, size = unit[keep], hours[keep], len(watched_hours)
    share = hours / watched_hours[unit]
    n = np.bincount(unit, minlength=size)
    laplace = (ratio(np.bincount(unit, share, size), n) - 0.5) * np.sqrt(12 * n)
    # Neighbouring gaps differ by chance alone, whereas a trend also spreads them about their mean.
    gaps = np.where(first_of_run(unit), share, np.diff(share, prepend=0.0))
    jumps = np.where(first_of_run(unit), 0, np.diff(gaps, prepend=0.0))
    variation = np.sqrt(ratio(np.bincount(unit, jumps**2, size), 2 * (n - 1))) * (n + 1)
    shape = ratio(n, -np.bincount(unit, np.log(share), size))
    tests = pd.DataFrame(
        {
            "failures": n,
            "crow_shape": shape,
            "crow_scale_hours": watched_hours / np.maximum(n, 1) ** np.minimum(1 / shape, _LARGEST_POWER),
            "current_mtbf_hours": ratio(watched_hours, n * shape),
            "laplace": laplace,
            "p_value": special.ndtr(-laplace / np.fmax(variation, 1)),
        }
    )[n >= MIN_FAILURES_FOR_A_TREND]
    return tests.assign(getting_worse=discoveries(tests.p_value.to_numpy()))


def machine_trends(timeline: Timeline, components: list[int] | None) -> pd.DataFrame:
    rows = _failure_rows(timeline, components)
    tests = trend_tests(timeline.stops.machine[rows], timeline.ages[rows], timeline.up_hours)
    named = pd.concat([timeline.names(tests.index.to_numpy()), tests.reset_index(drop=True)], axis=1)
    return TREND_COLUMNS.arrange(named).sort_values("p_value", ignore_index=True)


def _failure_rows(timeline: Timeline, components: list[int] | None) -> Ints:
    chosen = timeline.is_failure & timeline.has_data[timeline.stops.machine]
    return np.flatnonzero(
        chosen if components is None else chosen & np.isin(timeline.stops.component, components)
    )


def discoveries(p_values: Floats) -> np.ndarray:
    """Mark the p-values that pass the Benjamini-Hochberg test at `FALSE_DISCOVERY_RATE`."""
    ordered = np.sort(p_values)
    passing = ordered[ordered <= FALSE_DISCOVERY_RATE * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)]
    return p_values <= passing.max(initial=-1)
