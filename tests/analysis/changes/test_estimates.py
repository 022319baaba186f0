"""The ratios of groups, against hand calculations and plain counting."""

import numpy as np
import pytest
from scipy import stats

from fleetready.analysis.changes.estimates import (
    Rows,
    Spread,
    amount_contrasts,
    life_contrasts,
    rate_contrasts,
)
from fleetready.analysis.changes.steps import _over_all_days

ALIKE = Spread(0.0, 1e-6)


def rows(group, stratum=None, machine=None):
    group = np.array(group)
    stratum = np.zeros_like(group) if stratum is None else np.array(stratum)
    return Rows(
        group, stratum, np.arange(len(group)) if machine is None else np.array(machine), group.max() + 1
    )


def test_rates_are_compared_within_strata_as_mantel_and_haenszel_do():
    # By hand: (30·300/400 + 4·100/400) / (30·100/400 + 1·300/400) = 23.5 / 8.25. The plain ratio is 34/31.
    found = rate_contrasts(
        rows([0, 1, 0, 1], [0, 0, 1, 1]),
        np.array([30.0, 30, 4, 1]),
        np.array([100.0, 300, 300, 100]),
        1,
        ALIKE,
    )
    assert np.exp(found.log_ratio) == pytest.approx([23.5 / 8.25, 8.25 / 23.5])


def test_a_few_failures_in_a_small_group_are_no_surer_than_an_exact_test_makes_them():
    failures, hours = np.array([6.0, *[1] * 100]), np.ones(101)
    found = rate_contrasts(rows([0, *[1] * 100]), failures, hours, 1, ALIKE)
    assert found.p_values[0] >= stats.binom.sf(5, 106, 1 / 101)


def test_one_bad_machine_does_not_condemn_its_group():
    spread_out, on_one = np.array([15.0] * 6 + [5] * 6), np.array([65.0] + [5] * 11)
    p_values = [
        rate_contrasts(rows([0] * 6 + [1] * 6), each, np.ones(12), 1, Spread(0.1, 0.05)).p_values[0]
        for each in (spread_out, on_one)
    ]
    assert p_values[0] < 0.001 and p_values[1] > 0.01  # the scan would take only the first


def test_amounts_are_compared_part_for_part():
    # The second group takes twice as long on either part, though it mostly gets the quick one.
    hours = np.array([10, 40, 20, 20, 40, 1, 1, 4, 2, 2.0])
    found = amount_contrasts(rows([0, 0, 0, 0, 1, 0, 1, 1, 1, 1], [0] * 5 + [1] * 5), np.log(hours))
    assert np.exp(found.log_ratio) == pytest.approx([0.5, 2])


def test_with_one_part_and_a_machine_for_each_repair_it_is_students_test():
    logs = np.random.default_rng(1).normal(size=40) + np.repeat([0.8, 0], 20)
    found, peer = amount_contrasts(rows([0] * 20 + [1] * 20), logs), stats.ttest_ind(logs[:20], logs[20:])
    assert found.log_ratio[0] / found.error[0] == pytest.approx(peer.statistic, rel=0.05)


@pytest.mark.parametrize("shape", [0.8, 1, 3])
def test_the_ratio_of_lives_is_one_of_lengths_and_not_of_hazards(shape):
    draws = np.random.default_rng(2)
    group = np.arange(6000) % 2
    lives, watched = draws.weibull(shape, 6000) * np.where(group, 0.7, 1), draws.uniform(0, 2, 6000)
    found = life_contrasts(rows(group), (lives < watched) * 1.0, np.minimum(lives, watched), ALIKE)
    assert np.exp(found.log_ratio[1]) == pytest.approx(0.7, rel=0.07)


def test_the_search_over_days_is_paid_for():
    """The bound lies above the simulated chance of so high a score anywhere, and not far above."""
    cuts = np.arange(4, 37)
    is_after = (np.arange(40) >= cuts[:, None]) * 1.0
    centred = is_after - is_after.mean(axis=1, keepdims=True)
    scores = np.random.default_rng(3).normal(size=(40_000, 40)) @ centred.T / np.linalg.norm(centred, axis=1)
    simulated = np.mean(np.abs(scores).max(axis=1) > 3)
    assert simulated < _over_all_days(3, centred @ centred.T) < 1.6 * simulated
