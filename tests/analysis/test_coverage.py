"""A 90% interval must hold the true value about nine times in ten, on simulated data of a known law.

With 400 trials the share has a standard error of 1.5 points, so the limits are three of them each way.
"""

from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from fleetready.analysis.lives.fitting import fit_laws

TRIALS = 400
FEWEST, MOST = 0.855, 0.945


@pytest.mark.parametrize("repair", [stats.expon(scale=10), stats.lognorm(1, scale=6)])
def test_the_interval_of_availability_covers(fleet, load, repair):
    rng, origin, mean_life, hours = np.random.default_rng(7), datetime(2023, 1, 1), 400, 365 * 24
    rows = []
    for machine in range(TRIALS):
        clock = 0.0
        while (start := clock + rng.exponential(mean_life)) < hours:
            clock = start + repair.rvs(random_state=rng)
            stopped, running = (origin + timedelta(hours=moment) for moment in (start, clock))
            rows.append(f"M{machine},{stopped:%Y-%m-%d %H:%M:%S},{running:%Y-%m-%d %H:%M:%S}")
    load("machine,start,end\n" + "\n".join(rows))
    found = fleet.availability(first_day="2023-01-01", last_day="2023-12-31")
    true = mean_life / (mean_life + repair.mean())
    assert len(found) == TRIALS
    assert FEWEST < ((found.availability_low < true) & (true < found.availability_high)).mean() < MOST


@pytest.mark.parametrize(
    ("name", "law"),
    [("weibull", stats.weibull_min(2.5, scale=1000)), ("lognormal", stats.lognorm(0.5, scale=800))],
)
def test_the_interval_of_b10_covers(name, law):
    rng, covered = np.random.default_rng(8), 0
    for _ in range(TRIALS):
        life, watched = law.rvs(40, random_state=rng), rng.uniform(300, 1800, 40)
        fit = fit_laws(np.minimum(life, watched), life < watched).table().set_index("law").loc[name]
        covered += fit.b10_low < law.ppf(0.1) < fit.b10_high
    assert FEWEST < covered / TRIALS < MOST
