import numpy as np
import pytest
from in_memory import study_of
from simulated_logs import as_csv, renewals, steady_log
from support import WORKED_LOG, real

from fleetready import FleetError
from fleetready.analysis.forecast.risks import coming_risks
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.lives.repeats import repeats
from fleetready.api.cache import open_study


def study_with(machine, hour, machines, component=None):
    component = np.zeros(len(hour), int) if component is None else component
    records = [(*row, True, start, start + 1) for *row, start in zip(machine, component, hour, strict=True)]
    return study_of(records, machines, component.max() + 1, None, None)


def steady(rng, rates, days=730):
    machine = np.repeat(np.arange(len(rates)), rng.poisson(rates * days))
    return machine, rng.uniform(0, 24 * days, len(machine))


def test_chances_are_near_those_of_the_true_rates():
    rng = np.random.default_rng(1)
    rates = rng.gamma(1, 0.03, 300)
    risks = coming_risks(study_with(*steady(rng, rates), 300), 14)
    truth = 1 - np.exp(-14 * rates[risks.machines.machine.str[1:].astype(int)])
    assert np.abs(risks.machines.failure_chance - truth).mean() < 0.05
    bands = risks.back_test.bands.query("count >= 300")
    assert len(bands) >= 5 and (bands.said_chance - bands.failed_share).abs().max() < 0.06


def test_machines_that_are_all_alike_seldom_get_chances():
    rng = np.random.default_rng(2)
    found = [coming_risks(study_with(*steady(rng, np.full(25, 0.03), 365), 25), 14) for _ in range(20)]
    assert sum(risks.machines.failure_chance.notna().any() for risks in found) <= 2


def test_a_parts_age_enters_only_where_it_wears_out():
    rng = np.random.default_rng(3)
    study = study_with(*renewals(rng, 5, 40, sigma=0), 40)
    risks, law = coming_risks(study, 14), LifeStudy(study).fits("C0").best.law
    both = risks.parts.merge(risks.machines, on="machine", suffixes=("", "_of_machine"))
    assert (
        risks.back_test.skill > 0.15
        and both.age_hours.corr(both.failure_chance_of_machine, "spearman") > 0.85
    )
    expected = 1 - law.survival(both.age_hours + 14 * 24) / law.survival(both.age_hours)
    assert list(both.failure_chance) == pytest.approx(list(expected), abs=0.01)
    assert coming_risks(study_with(*renewals(rng, 1, 40), 40), 14).parts.empty


def test_a_short_log_gets_no_percentages(fleet):
    fleet.import_file(WORKED_LOG)
    found = fleet.risk()
    assert len(found) == 3 and found.failure_chance.isna().all() and "%" not in " ".join(found.attrs["notes"])
    with pytest.raises(FleetError, match="from 1 to 365"):
        fleet.risk(days=0)


def test_a_forecast_says_how_it_did_and_leaves_out_machines_that_have_left(fleet, load):
    load(steady_log(np.random.default_rng(4), 60, 2, 20))
    load("machine,retired\nM7,2022-12-31")
    found = fleet.risk(days=14)
    assert len(found) == 59 and found.failure_chance.is_monotonic_decreasing
    assert "of the machines given about" in " ".join(found.attrs["notes"])


def test_the_streetcars_forecast_has_skill(fleet, workspace):
    fleet.import_file(real("ttc_streetcar_2014.xlsx"), only={"Incident": "Mechanical"})
    assert coming_risks(open_study(workspace), 14).back_test.skill > 0.17  # the published baseline's


def test_repeat_repairs_by_hand(load, workspace):
    days = np.array([0, 0.2, 10, 60, 100, 199.5])  # the first two are one repair, and only it comes back
    load(as_csv("M", 24 * days, np.full(6, 1e-2), component="Pump"))
    (row,) = repeats(open_study(workspace), "component").itertuples()
    assert (row.repairs, row.repeats, row.comes_back) == (5, 1, False)
    assert row.expected_repeats == pytest.approx(4 * (1 - 0.85**4) + 1 - (1 - 0.5 / 200) ** 4, rel=0.01)


def test_only_the_part_that_comes_back_is_named():
    rng, false_alarms = np.random.default_rng(5), 0
    for _ in range(20):
        machine, hour = steady(rng, rng.lognormal(-3.5, 0.8, 30))
        component = rng.integers(0, 6, len(hour))
        hour = np.where(rng.random(len(hour)) < 0.5, hour % (24 * 180), hour)  # a busy half year for all
        again = (component == 0) & (rng.random(len(hour)) < 0.4)
        machine, component = np.append(machine, machine[again]), np.append(component, component[again])
        hour = np.append(hour, hour[again] + rng.uniform(48, 480, again.sum()))
        named = set(
            repeats(study_with(machine, hour, 30, component), "component").query("comes_back").component
        )
        assert "C0" in named
        false_alarms += len(named) > 1
    assert false_alarms <= 2
