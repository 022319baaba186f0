import json

import numpy as np
import pytest
from simulated_logs import as_csv
from support import DATA, real, run, said

from fleetready import FleetError
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.peers import compare_with_peers
from fleetready.api.cache import open_study
from fleetready.planning.actions.ranking import actions
from fleetready.planning.actions.replacements import failures_avoided
from fleetready.planning.spares import plan_spares
from fleetready.reporting.review.content import build_review

ADVICE = DATA / "advice"


def fleet_log(failures, hours=2.0, **more):
    """Machine n fails `failures[n]` times, evenly over 300 days."""
    machines = np.repeat([f"M{n}" for n in range(len(failures))], failures)
    start = np.concatenate([np.linspace(n, 7190 - n, count) for n, count in enumerate(failures)])
    return as_csv(machines, start, np.broadcast_to(hours, len(start)), **more)


def test_the_example_leads_with_the_spare_that_the_kit_has(simulated):
    found, kit = actions(simulated), plan_spares(simulated).parts.iloc[0]
    assert found.saved_hours.is_monotonic_decreasing
    assert {action.split()[0] for action in said(found.action)} == {
        "Keep",
        "Shorten",
        "Replace",
        "Seek",
        "Inspect",
    }
    assert said(found.action)[0].startswith(f"Keep {kit.component} in stock, to save about")
    assert found.saved_hours[0] == pytest.approx(kit.saved_hours, rel=0.03)
    assert found.saved_cost[0] == pytest.approx(12 * found.saved_hours[0])


def test_the_review_and_the_command_give_one_list_and_one_stock(fleet, workspace):
    fleet.import_file(ADVICE / "pivot_repairs.csv")
    fleet.setup("all")
    review = build_review(open_study(workspace).latest_season(), advises_from_all=True)
    sections = {str(section.title): section for section in review.sections}
    printed = json.loads(run("actions", "--db", workspace.path, "--format", "json").stdout)
    assert [(row["action"], row["evidence"]) for row in printed] == sections[
        "All actions, with their evidence"
    ].listed()
    assert "Gearbox on River" in str(printed) and "$" in printed[0]["action"]
    assert sorted(sections["Spares to buy"].tables[0].frame.expected) == sorted(fleet.spares().expected)


def test_a_machine_that_fails_far_more_than_its_like_is_named_though_the_target_is_met(fleet, load):
    load(fleet_log([8, 8, 8, 32]))
    first = fleet.actions().iloc[0]
    assert fleet.availability().availability.min() > 0.98
    assert first.action.startswith("Inspect M3") and "stopped 32 times" in first.evidence
    assert (first.saved_hours, first.saved_failures) == pytest.approx((48, 24), rel=0.01) and np.isnan(
        first.saved_cost
    )
    fleet.set_money(currency="eur", hour_value=50)
    assert "48 h of downtime and €2,400" in fleet.actions().action[0]
    load("machine,model\nM0,Pivot\nM1,Pivot\nM2,Pivot\nM3,Tractor")
    assert "M3" not in " ".join(fleet.actions().action)


def test_no_one_is_sent_to_a_machine_that_has_left(fleet, load):
    load(fleet_log([8, 8, 8, 32]))
    load("machine,retired\nM3,2021-12-31")
    assert "M3" not in " ".join(fleet.actions().action + fleet.actions().evidence)


def test_no_habit_is_built_on_one_repair(fleet, load):
    load(fleet_log([5, 5], [400, 2, 2, 2, 2, *[6] * 5], component=["Axle"] * 5 + ["Belt"] * 5))
    found = fleet.actions()
    assert "Belt" in found.action[0] and found.saved_hours.max() == 15
    assert found.saved_hours[1] == 5 and "One repair took 400 h" in found.evidence[1]


@pytest.mark.parametrize(("cost", "gain"), [({"cost": "£100"}, "£600"), ({}, "6 repairs")])
def test_without_hours_actions_are_in_costs_or_else_counts(fleet, load, cost, gain):
    load(fleet_log([6, 6], 0, component="Pump", **cost).replace("downtime_hours", "x"))
    found = fleet.actions()
    assert found.action[0].endswith(f"half as many failures would save about {gain}.")
    assert found.saved_hours.isna().all() and found.action[1].startswith("Write down when each repair ends")


def test_the_excavators_get_actions_in_money(fleet):
    fleet.import_file(real("uwa_excavators.csv"), columns={"component": "MajorSystem", "kind": ""})
    found = fleet.actions()
    assert found.saved_cost[0] > 50_000 and "Bucket" in found.action[0]


@pytest.mark.parametrize(
    ("costs", "is_named"),
    [(np.linspace(100, 700, 20), True), (np.full(20, 400), False), ([100] * 19 + [9000], False)],
)
def test_a_machine_is_pointed_out_where_its_costs_are_high_and_rising(
    fleet, load, workspace, costs, is_named
):
    load(fleet_log([20, 20, 20], cost=[*[100] * 40, *np.round(costs)]))
    machines = fleet.availability()
    assert machines.cost[0] == 2000 and machines.cost_per_hour[0] == pytest.approx(2000 / (7200 - 40))
    assert list(compare_with_peers(open_study(workspace)).costs_more) == [False, False, is_named]
    assert any("a replacement of M2" in action for action in fleet.actions().action) == is_named


def test_the_first_file_with_a_currency_sets_it_and_another_is_warned_of(fleet, load, workspace):
    first = load("machine,start,cost\nM,2024-01-01,R$ 120")
    second = load("machine,start,Cost (EUR)\nM,2024-02-01,50")
    assert open_study(workspace).data.settings["currency"] == "BRL"
    assert "not converted" in " ".join(second.warnings) and "not converted" not in " ".join(first.warnings)
    assert "Cost (R$)" in run("availability", "--db", workspace.path).stdout
    fleet.set_money(currency="")
    assert "currency" not in open_study(workspace).data.settings
    with pytest.raises(FleetError, match="no currency"):
        fleet.set_money(currency="Australian dollars")


def test_failures_avoided_agree_with_a_simulation():
    rng = np.random.default_rng(3)
    lives = 1000 * rng.weibull(3, (200_000, 10))
    old = lives[lives[:, 0] > 900] - np.eye(10)[0] * 900
    expected = (old.cumsum(axis=1) < 2500).sum(axis=1).mean() - (lives.cumsum(axis=1) < 2500).sum(
        axis=1
    ).mean()
    assert failures_avoided(Law.weibull(3, 1000), np.array([900.0, 0]), 2500) == pytest.approx(
        [expected, 0], abs=0.01
    )


def daily(header, cell, hours=2):
    rows = (
        f"Furnace {n % 3},{cell(n)},2025-{n % 12 + 1:02}-{n % 27 + 1:02} 08:00,{hours}\n" for n in range(60)
    )
    return f"machine,{header},start,downtime_hours\n" + "".join(rows)


@pytest.mark.parametrize("columns", [{}, {"component": "Part"}])
def test_a_yes_or_no_is_no_part(fleet, load, columns):
    load(daily("Part", lambda n: "TRUE" if n % 5 == 0 else "FALSE"), columns=columns)
    assert "FALSE" not in str([*fleet.actions().action, *fleet.actions().evidence, *fleet.spares().component])


def test_a_furnaces_hopper_is_no_grain_tank(fleet, load):
    load(daily("note", lambda n: ["hopper jam", "auger jam", "feeder chain broken", "hopper blocked"][n % 4]))
    fleet.setup("components")
    assert "Hopper" in set(fleet.records().component) and "Grain" not in str(list(fleet.actions().action))


def test_a_kind_of_cause_is_no_thing_to_look_into(fleet, load):
    load(daily("cause", lambda n: ["Mechanical", "Maintenance", "Mechanical", "Worn bearing"][n % 4]))
    assert [each for each in fleet.actions().action if "Look into" in each] == [
        "Look into the failures logged as “Worn bearing”: half as many would save about 15 h of downtime."
    ]


def test_no_one_is_asked_to_mend_in_seconds(fleet, load):
    load(daily("component", lambda n: "Belt"))
    fleet.set_target(0.99999)
    assert fleet.flags().allowed_hours.max() < 0.01 and "Shorten" not in str(list(fleet.actions().action))


def test_one_machine_or_one_name_gets_one_action(fleet, load):
    costs = [*[100] * 20, *[0.5] * 20, *[900] * 20]
    load(fleet_log([10, 10, 40], cost=costs, component=["Bearing", *["Other"] * 3] * 15, cause="Bearing"))
    actions_ = list(fleet.actions().action)
    assert sum("M2" in each for each in actions_) == sum("Bearing" in each for each in actions_) == 1


def test_no_rise_starts_from_next_to_nothing(fleet, load):
    load(fleet_log([20, 20, 20], cost=[*[100] * 40, *[0.5] * 10, *[900] * 10]))
    (evidence,) = fleet.actions().query("action.str.contains('M2')").evidence
    assert evidence.endswith("Nearly all of its costs came in the second half of the period.")
