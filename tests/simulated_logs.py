"""Simulated logs with known truths, for tests and benchmarks of what is found in a log."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

FIRST = datetime(2021, 1, 1)


def as_csv(machines, start_hours, repair_hours, **more):
    start = FIRST + pd.to_timedelta(np.round(np.asarray(start_hours) * 60), unit="min")
    columns = {"machine": machines, "start": start, "downtime_hours": np.round(repair_hours, 2), **more}
    return pd.DataFrame(columns).sort_values("start").to_csv(index=False)


def steady_log(rng, machines, years, failures_a_year, by_day=False):
    """Machines that fail all year at steady rates that differ, and are all there throughout."""
    rates = failures_a_year * rng.lognormal(-0.125, 0.5, machines)
    machine = np.repeat(np.arange(machines), rng.poisson(rates * years))
    hour = rng.uniform(7, 17, len(machine)) if by_day else rng.uniform(0, 24, len(machine))
    start = 24 * rng.integers(0, int(365 * years), len(machine)) + hour
    return as_csv([f"M{each}" for each in machine], start, rng.lognormal(1, 1, len(machine)) + 0.1)


def any_steady_log(rng):
    machines, years = rng.choice([3, 6, 20, 100]), rng.choice([0.5, 1, 2, 3, 5])
    return steady_log(
        rng, machines, years, max(rng.choice([2, 6, 25]), 12 / (machines * years)), rng.random() < 0.5
    )


def every(days, first, last, machine="M1", farm="Hill"):
    """Rows of a failure of 2 h every so many days, under the header `farm,machine,start,downtime_hours`."""
    day, rows = datetime.fromisoformat(first), []
    while day <= datetime.fromisoformat(last):
        rows.append(f"{farm},{machine},{day:%Y-%m-%d} 08:00,2")
        day += timedelta(days=days)
    return rows


def renewals(rng, shape, machines=30, sigma=0.8, mean_life=2000, watched=17_520):
    """Return the machine and the hour of each failure of one part, whose rate is lognormal among machines."""
    scale = mean_life * rng.lognormal(0, sigma, (machines, 1)) ** (-1 / shape)
    hours = (scale * rng.weibull(shape, (machines, 600))).cumsum(axis=1) - 3 * mean_life
    is_seen = (hours > 0) & (hours < watched)
    return np.nonzero(is_seen)[0], hours[is_seen]
