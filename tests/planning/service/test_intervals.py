import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import real, said

from fleetready import FleetError
from fleetready.analysis.lives.laws import Law
from fleetready.planning.service.drift import Limit, fit_drift
from fleetready.planning.service.policy import Policy, Terms

COSTS = {"service_cost": 100, "repair_cost": 500}
ALL = {**COSTS, "service_hours": 2, "repair_hours": 60, "hour_value": 20}


def test_the_published_cost_cases(fleet):
    flat, worn = (fleet.interval(weibull=(shape, 1000), **COSTS).iloc[0] for shape in (1, 2.5))
    assert (
        np.isnan(flat.interval_hours)
        and flat.cost_per_hour == pytest.approx(0.5)
        and "Run to failure" in flat.advice
    )
    assert (worn.interval_hours, worn.cost_per_hour) == pytest.approx((493.05, 0.34620), rel=2e-5)


def test_a_simulated_policy_agrees_with_the_formulas():
    lives = 1000 * np.random.default_rng(1).weibull(2.5, 400_000)
    for age in (200, 600, 1500):
        worked, failed = np.minimum(lives, age).sum(), lives < age
        figures = Policy(Law.weibull(2.5, 1000), Terms(**ALL)).at(age)
        assert figures["availability"] == pytest.approx(
            worked / (worked + np.where(failed, 60, 2).sum()), abs=2e-4
        )
        assert figures["cost_per_hour"] == pytest.approx(np.where(failed, 500, 100).sum() / worked, rel=4e-3)


@pytest.mark.parametrize(
    "law", [Law.weibull(2.5, 1000), Law("lognormal", 7, 0.3), Law("normal", 1000, 300), Law.weibull(40, 1e6)]
)
def test_each_optimum_is_worse_on_both_sides_or_on_its_constraint(law):
    policy = Policy(law, Terms(**ALL))
    ages = {name: policy.best(name)[1] for name in ("reliability", "cost", "ideal-point")}
    assert policy.at(ages["reliability"])["reliability"] == pytest.approx(0.9)
    for criterion, figure in (("cost", "cost_per_hour"), ("ideal-point", "distance")):
        assert all(
            policy.at(ages[criterion] * side)[figure] > policy.at(ages[criterion])[figure]
            for side in (0.999, 1.001)
        )
    # The shorter interval that is best for availability costs more, so limits between the two bind.
    between = policy.at(
        (Policy(law, Terms(**ALL, max_cost=1e9)).best("max-availability")[1] + ages["cost"]) / 2
    )
    bound = Policy(law, Terms(**ALL, max_cost=between["cost_per_hour"], target=between["availability"]))
    for criterion, figure in (("max-availability", "cost_per_hour"), ("min-cost", "availability")):
        assert bound.at(bound.best(criterion)[1])[figure] == pytest.approx(between[figure], rel=1e-7)


def test_a_constraint_that_cannot_be_met_is_said_so(fleet):
    found = fleet.interval(
        weibull=(2.5, 1000), criterion="all", **ALL, max_cost=0.1, target=0.9999
    ).set_index("criterion")
    for name in ("max-availability", "min-cost"):
        assert np.isnan(found.interval_hours[name]) and "cannot be met" in found.advice[name]


def test_few_lives_leave_the_manuals_interval_and_many_give_a_range(fleet, load):
    lives = 1000 * np.random.default_rng(2).weibull(3, 80)
    load(
        "component,hours,failed\nFew,500,1\nFew,700,1\nFew,900,1\n"
        + "\n".join(f"Many,{life:.0f},1" for life in lives)
    )
    assert "manual's interval stays" in fleet.interval(component="few", **COSTS).advice[0]
    found = fleet.interval(component="many", **COSTS, today_hours=900).iloc[0]
    assert (
        found.interval_low
        < fleet.interval(weibull=(3, 1000), **COSTS).interval_hours[0]
        < found.interval_high
    )
    assert found.saved_cost > 0


WIDE = "hours,A,B,C\n0,1,1,1\n100,2,3,4\n200,3,5,\n300,4,7,10"  # slopes 0.01, 0.02 and 0.03 from 1


def test_wide_readings_by_hand_and_mirrored(fleet, load, write):
    report = load(WIDE)
    assert (report.kind, report.added) == ("readings", 11)
    load(
        "parameter,unit,hours,value\n"
        + "\n".join(f"down,{unit},{t},{-1 - unit * t / 100}" for unit in (1, 2, 3) for t in (0, 100))
    )
    expected = 9 / (0.02 + norm.ppf(0.9) * 0.01)
    assert fleet.interval(parameter="file0", upper_limit=10).interval_hours[0] == pytest.approx(expected)
    assert fleet.interval(parameter="down", lower_limit=-10).interval_hours[0] == pytest.approx(expected)
    with pytest.raises(FleetError, match=r"upper limit.*already passed"):
        fleet.interval(parameter="file0", upper_limit=0.5)


def test_groups_are_fitted_apart_and_single_readings_are_refused(fleet, load):
    rows = (
        f"p,{group},{unit},{t},{pace * unit * t}"
        for group, pace in (("dry", 1), ("wet", 2))
        for unit in (4, 5, 6)
        for t in (0, 10)
    )
    load("parameter,group,unit,hours,value\n" + "\n".join(rows) + "\nonce,,a,5,1\nonce,,b,6,2")
    dry, wet = fleet.interval(parameter="p", upper_limit=1000).interval_hours
    assert dry == pytest.approx(2 * wet)
    with pytest.raises(FleetError, match="Too few readings"):
        fleet.interval(parameter="once", upper_limit=9)


def test_a_curved_path_is_offered_where_a_line_fits_badly():
    readings = pd.DataFrame(
        [
            (unit, t, np.exp(t * rate))
            for unit, rate in enumerate((0.009, 0.01, 0.011))
            for t in range(0, 400, 50)
        ],
        columns=["unit", "hours", "value"],
    )
    assert "exponential form" in said(fit_drift(readings, Limit(100, True)).warnings())[-1]
    units = fit_drift(readings, Limit(100, True), "exponential").unit_table()
    assert list(units.remaining_hours) == pytest.approx(
        [np.log(100) / rate - 350 for rate in (0.011, 0.01, 0.009)]
    )


def test_the_laser_data(fleet):
    fleet.import_file(real("gaaslaser.csv"))
    found = fleet.interval(parameter="increase", upper_limit=10, level=0.9)
    assert found.interval_hours[0] == pytest.approx(3782.26, abs=0.01) and "p = 0.041" in " ".join(
        found.attrs["notes"]
    )
    drift = fit_drift(
        pd.read_csv(real("gaaslaser.csv")).rename(columns={"increase": "value"}), Limit(10, True)
    )
    assert (drift.coefficients[:, 1].mean(), drift.survival(4000.0)) == pytest.approx(
        (0.0020432, 0.83451), rel=3e-5
    )
