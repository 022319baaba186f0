import numpy as np
import pandas as pd
import pytest
from support import real

from fleetready.analysis.lives.trend import mean_cumulative, trend_tests


def test_a_machine_that_joins_late_is_at_risk_only_from_then():
    curve = mean_cumulative(
        np.array([0, 1]), np.array([100.0, 300]), np.array([0.0, 200]), np.array([400.0, 400])
    )
    assert list(curve.mcf) == [1, 1.5]


def test_the_register_says_when_a_machine_joined(fleet, load):
    load("machine,start,downtime_hours\nA,2024-06-05 04:00,1\nB,2024-06-13 12:00,1")
    load("machine,in_service\nB,2024-06-09")
    curve = fleet.trend(first_day="2024-06-01", last_day="2024-06-17")
    assert curve[["hours", "mcf"]].to_numpy().tolist() == [[100, 1], [300, 1.5]]


def test_valve_seats_match_r_survival():
    rows = pd.read_csv(real("valveseat.csv"))
    ends, events = rows[rows.event == "end"].set_index("engine").days, rows[rows.event != "end"]
    curve = mean_cumulative(
        ends.index.get_indexer(events.engine),
        events.days.to_numpy(float),
        np.zeros(len(ends)),
        ends.to_numpy(float),
    ).set_index("hours")
    assert list(curve.mcf[[377, 586, 653]]) == pytest.approx([0.659, 1.014, 1.543], abs=5e-4)
    assert curve.standard_error[653] == pytest.approx(0.312, abs=5e-4)


def test_laplace_and_crow_by_hand():
    found = trend_tests(np.zeros(4, dtype=int), np.array([50.0, 70, 90, 95]), np.array([100.0])).iloc[0]
    assert found.laplace == pytest.approx((76.25 - 50) / (100 * (1 / 48) ** 0.5))
    assert found.crow_shape == pytest.approx(4 / np.log(100**4 / (50 * 70 * 90 * 95)))


def test_among_thousands_the_few_that_worsen_are_found_without_a_flood_of_false_alarms():
    rng = np.random.default_rng(2)
    shapes = np.where(np.arange(3000) < 30, 4.0, 1.0)
    hours = np.sort(rng.random((3000, 30)) ** (1 / shapes[:, None])) * 1000
    marked = trend_tests(np.repeat(np.arange(3000), 30), hours.ravel(), np.full(3000, 1000.0)).getting_worse
    assert marked[:30].sum() >= 15 and marked[30:].sum() <= 3


def test_failures_in_bursts_do_not_pass_for_a_trend():
    """Laplace's score is 0.26·√60 = 2.014. Neighbouring gaps differ by 0.59, 0, 0.35 and 0.35 of the time,
    so they vary 6·√(0.5931/8) = 1.634 times as much as exponential ones. That leaves 1.233, and p = 0.109.
    """
    found = trend_tests(np.zeros(5, dtype=int), np.array([60.0, 61, 62, 98, 99]), np.array([100.0])).iloc[0]
    assert found.p_value == pytest.approx(0.109, abs=5e-4) and not found.getting_worse
