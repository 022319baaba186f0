"""Availability from a log: by machine, and over time."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.records import DAY, HOUR, Bools, Floats, to_moments

LEVEL = 0.90
Z = 1.6448536269514722  # the normal quantile that leaves 5% on each side

NO_DATA = "No data: the farm has no record in this period."
NO_DOWNTIME = "No availability: the log gives no ends or durations."
WITHHELD = "Withheld: over half of the farm's failures are of unknown length."
AT_MOST = "At most: some failures are of unknown length."


def ratio(above: ArrayLike, below: ArrayLike) -> Any:
    """Divide, with NaN where there is nothing to divide by."""
    below = np.asarray(below, dtype=float)
    return np.asarray(above, dtype=float) / np.where(below > 0, below, np.nan)


def log_variance(repairs: ArrayLike, down_hours: ArrayLike, squared_hours: ArrayLike) -> Floats:
    """Return the variance of log(down / up), from the number of repairs, their sum and their sum of squares.

    It is 1/n for the count plus cv²/n for the repairs' lengths. A sample of skewed repair times
    understates its own cv², the more so the smaller it is, so cv² is raised by 1.5·cv²/√n and
    steadied by one imagined exponential repair. The 1.5 was chosen by measuring coverage.
    """
    n = np.maximum(np.asarray(repairs, dtype=float), 1)
    spread = (
        np.nan_to_num(ratio(n * squared_hours, np.square(down_hours)) - 1).clip(0) * n / np.maximum(n - 1, 1)
    )
    spread = ((n - 1) * spread * (1 + 1.5 * spread / np.sqrt(n)) + 1) / n
    return (1 + spread) / n


def availability_interval(
    up_hours: ArrayLike, down_hours: ArrayLike, variance: Floats, usual_repair_hours: float
) -> tuple[Floats, Floats]:
    """Return the 90% interval of up / (up + down), given the variance of log(down / up).

    With no downtime, the lower end allows for the three failures that could have been missed by
    luck, each of `usual_repair_hours`.
    """
    up, down = np.asarray(up_hours, dtype=float), np.asarray(down_hours, dtype=float)
    half_width = Z * np.sqrt(variance)
    # The logarithm of a sum falls short of that of its mean by about half its variance.
    centre = np.minimum(variance / 2, half_width / 2)
    most = np.where(
        down > 0, down * np.exp(centre + half_width), -np.log((1 - LEVEL) / 2) * usual_repair_hours
    )
    return ratio(up, up + most), ratio(up, up + down * np.exp(centre - half_width))


def machine_availability(seen: Observation) -> pd.DataFrame:
    """Return one row for each selected machine, indexed by its place in `data.machines`."""
    farm = seen.history.farm_of_machine
    added = seen.down_seconds()
    up, down = seen.up_hours, seen.by_machine(added) / HOUR
    squares = seen.by_machine(np.square(added, dtype=float)) / HOUR**2
    failures = seen.by_machine(seen.is_failure)
    unknown = seen.by_machine(seen.is_failure & ~seen.has_length)
    repairs = seen.by_machine(seen.is_repair)

    is_timed = seen.history.farm_is_timed[farm]
    is_withheld = ~is_timed | (2 * seen.by_farm(unknown) > seen.by_farm(failures))[farm]
    usual_repair = float(ratio(down.sum(), repairs.sum()))
    low, high = availability_interval(up, down, log_variance(repairs, down, squares), usual_repair)
    # Multiplying by one of these empties a figure that cannot be given.
    share, timed, watched = (
        np.where(known & seen.has_data, 1, np.nan) for known in (~is_withheld, is_timed, True)
    )
    reason = np.select([~seen.has_data, ~is_timed, is_withheld, unknown > 0], [1, 2, 3, 4])
    figures = {
        **{name: seen.data.machines[name].array for name in ("farm", "machine", "model")},
        "method": "observed",
        "availability": ratio(up, up + down) * share,
        "availability_low": low * share,
        "availability_high": high * share,
        "up_hours": up * watched,
        "down_hours": down * timed,
        "planned_hours": np.round(seen.required_hours - up - down, 9).clip(0) * timed,
        "required_hours": seen.required_hours * watched,
        "failures": failures.astype(int),
        "unknown_length": unknown.astype(int),
        "repairs": repairs.astype(int),
        "mtbf_hours": ratio(up, failures),
        "mttr_hours": ratio(down, failures - unknown),
        "utilisation": ratio(up, seen.required_hours) * share,
        "at_most": (unknown > 0) & ~is_withheld,
        "squared_hours": squares,
        "note": pd.array(["", NO_DATA, NO_DOWNTIME, WITHHELD, AT_MOST], dtype="str").take(reason),
    }
    farm_has_data = (seen.by_farm(seen.has_data) > 0)[farm]
    return pd.DataFrame(figures)[seen.is_selected & (seen.has_data | ~farm_has_data)]


def availability_over_time(seen: Observation, machines: Bools, step: str | None = None) -> pd.DataFrame:
    """Return `start`, up and down hours and availability by "week", by "month", or by whichever suits."""
    period = seen.period
    if not machines.any():
        return pd.DataFrame({"start": to_moments([]), "up_hours": [], "down_hours": [], "availability": []})
    step = step or time_step(seen)
    first, last = to_moments([period.start, period.end - 1])
    starts = pd.period_range(first, last, freq={"week": "W", "month": "M"}[step]).start_time
    edges = np.append(starts.to_numpy("datetime64[s]").astype(float), period.end)
    series = seen.series(edges, machines)
    series.insert(0, "start", starts.where(starts > first, first))
    return series.assign(availability=ratio(series.up_hours, series.up_hours + series.down_hours))


def time_step(seen: Observation) -> str:
    return "month" if seen.period.end - seen.period.start > 400 * DAY else "week"
