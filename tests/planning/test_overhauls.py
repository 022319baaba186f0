import math

import pandas as pd
import pytest
from support import DATA

from fleetready.planning.overhauls import check_reliability, check_shop, next_overhauls, overhaul_cycle


def test_all_160_published_cells():
    durations, intervals = (pd.read_csv(DATA / f"overhaul_{name}.csv") for name in ("duration", "interval"))
    assert len(durations) + len(intervals) == 160
    for row in durations.itertuples():
        found = overhaul_cycle(
            row.service_life_years, row.utilisation, row.shop_capacity_per_year
        ).overhaul_years
        assert found == pytest.approx(row.overhaul_years, abs=1e-6) and found == pytest.approx(
            row.printed_overhaul_years, abs=0.006
        )
    for row in intervals.itertuples():
        found = overhaul_cycle(
            row.service_life_years, row.utilisation, overhaul_years=row.overhaul_years
        ).interval_years
        assert found == pytest.approx(row.interval_years, abs=1e-6)


def test_both_whole_neighbours_fill_the_life():
    schedules = overhaul_cycle(10, 0.9, overhaul_years=0.4).schedules()
    assert schedules.to_numpy().ravel() == pytest.approx([2, 9.2 / 3, 0.92, 3, 8.8 / 4, 0.88])


@pytest.mark.parametrize("capacity", [1e-6, 1, 1e6, 1e14])
def test_any_shop_gives_a_finite_root(capacity):
    x = capacity * overhaul_cycle(20, 0.9, capacity).overhaul_years
    assert math.expm1(x) - x == pytest.approx(capacity * 2, rel=1e-6)


def test_the_checks_pass_and_fail(simulated):
    cycle = overhaul_cycle(5, 0.8, 10)  # a cycle of 1.089 years
    assert [check_shop(cycle, machines)[0] for machines in (10, 11)] == [True, False]
    assert check_reliability(cycle, simulated, "Control valve", 0.9)[0] is False
    assert (
        check_reliability(overhaul_cycle(5, 0.5, overhaul_years=0.02), simulated, "Control valve", 0.9)[0]
        is True
    )
    first = next_overhauls(overhaul_cycle(30, 0.96, overhaul_years=0.6), simulated).iloc[0]
    assert (first.earliest_overhaul - first.in_service).days == int(9.6 * 365.25)
