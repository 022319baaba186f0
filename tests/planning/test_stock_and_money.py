"""The shelf, the stock as it moves, a year's cost and the budget, by hand and by simulation."""

from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats
from simulated_stock import budget_against_the_year, season_of_reordering

from fleetready import FleetError
from fleetready.analysis.forecast.risks import coming_risks
from fleetready.api.cache import open_study
from fleetready.api.stock_and_money import stock_rows
from fleetready.domain.data.selection import Selection
from fleetready.domain.installation.access import Access
from fleetready.domain.kinds import KINDS
from fleetready.importing.entry import save_rows
from fleetready.reporting.text.fleet import fleet_sentences
from fleetready.reporting.text.plans import money_sentences
from fleetready.store.file.workspace import Workspace

HEAD = "farm,machine,component,kind,replaced,start,downtime_hours,cost\n"


def notes(frame):
    return " ".join(frame.attrs["notes"])


def failures(days, component="Belt", machines=4, cost=100):
    return "".join(
        f"F,M{n % machines},{component},failure,,{day:%F} 08:00,0.01,{cost}\n" for n, day in enumerate(days)
    )


def test_the_holdings_years_cost_what_its_readme_says(holding, tmp_path):
    years = holding.costs().set_index("year")
    assert list(years.cost) == pytest.approx([117_627.73, 124_381.89, 137_862.84, 122_531.48])
    assert years.planned_cost[2025] == years.off_season_cost[2025] == pytest.approx(57_434.83)
    for by in ("machine", "component"):
        assert holding.costs(by, season="2025").cost.sum() == pytest.approx(137_862.84)
    holding.review(tmp_path / "review.html", season="2025")
    assert "137,863" in (tmp_path / "review.html").read_text(encoding="utf-8")


def test_the_holding_buys_a_shelf_and_budgets_the_rest(holding, tmp_path):
    parts = holding.spares(path=tmp_path / "list.xlsx")
    own = parts.set_index("component")
    assert own.to_buy["Gearbox"] > 35 and own.buy_now["Gearbox"] == own.keep["Gearbox"] - 1 < 10
    assert own.keep["VFD"] <= 2 and "VFD seldom fails, so it is a bet" in notes(parts)
    title, day, _, head, *rows, total = openpyxl.load_workbook(tmp_path / "list.xlsx").active.values
    assert title[0] == "Purchase list" and str(date.today().year) in day[0]
    assert head == ("Component", "Part number", "Quantity", "Price", "Total")
    assert ("Gearbox", None, own.buy_now["Gearbox"], 780, 780 * own.buy_now["Gearbox"]) in rows
    assert total[-1] == sum(row[-1] for row in rows) == holding.budget().set_index("item").cost["stock"]


def test_the_budget_does_not_repeat_a_campaign(holding):
    """Planned work cost 24,600 in each year, but for the rebuild."""
    budget = holding.budget().set_index("item")
    assert budget.cost["planned"] == pytest.approx(24_600, rel=0.02)
    assert budget.cost["total"] == pytest.approx(budget.cost[:3].sum())
    assert budget.low["failures"] < 92_800 < budget.high["failures"]  # the mean of the four years


def test_what_to_keep_is_the_quantile_over_the_lead_time_and_a_week_of_the_busiest_month(fleet, load):
    """A belt fails every fourth day of two years, and in July every day."""
    days = pd.date_range("2023-01-01", "2024-12-31")
    load(HEAD + failures(days[(days.day_of_year % 4 == 1) | (days.month == 7) | (days == days[-1])]))
    assert np.isnan(fleet.spares().keep[0]) and "lead time" in notes(fleet.spares())
    load("component,price,lead_days,on_hand\nBelt,10,13,5")
    part = fleet.spares().iloc[0]
    size = part.failures + 0.5
    assert part.keep == stats.nbinom.ppf(0.95, size, part.failures / (part.failures + 20))
    assert fleet.stock(ordered={"belt": 3}).order_now[0] == part.keep - 5 - 3


def test_the_service_plans_replacements_are_demand_too(fleet, load):
    today = date.today()
    load(HEAD + failures(pd.date_range(end=today, periods=12, freq="30D"), machines=6))
    load("component,price,lead_days\nBelt,10,3\nFilter,5,3")
    before = fleet.spares().set_index("component")
    load(
        "task,component,replaces,interval_days,last_done\n"
        f"New filter,Filter,yes,62,{today - timedelta(days=60)}\n"
        f"Look at the belt,Belt,no,62,{today - timedelta(days=60)}"
    )
    after = fleet.spares().set_index("component")
    # Six machines each get a filter in 2 days and then every 62: on days 2, 64, 126, 188, 250 and 312.
    assert dict(after.planned) == {"Belt": 0, "Filter": 36}
    assert (
        after.stock["Filter"] == before.stock["Filter"] + 36 and after.stock["Belt"] == before.stock["Belt"]
    )
    assert after.buy_now["Filter"] == after.keep["Filter"] + 6
    assert fleet.spares(budget=100).set_index("component").to_buy["Filter"] == 20
    assert fleet.budget().set_index("item").cost["planned"] == 36 * 5


@pytest.fixture
def worn(fleet, load):
    """On each of 12 machines, a belt lasts about 60 days of the seasons, which run from April to October."""
    draws, rows = np.random.default_rng(1), []
    days = pd.date_range("2022-01-01", "2024-12-31")
    days = days[(days.month >= 4) & (days.month <= 10)]
    for machine in range(12):
        lives = np.cumsum(66 * draws.weibull(5, 30)).astype(int)
        rows += [
            f"F,M{machine},Belt,failure,,{day:%F} 08:00,2,50\n" for day in days[lives[lives < len(days)]]
        ]
    load(HEAD + "".join(rows))
    for year in (2022, 2023, 2024):
        fleet.add_season(str(year), f"{year}-04-01", f"{year}-10-31")


def test_planned_replacement_lowers_the_failures_of_a_part_that_wears_out(fleet, load, worn):
    before = fleet.spares().expected_failures[0]
    load(f"task,component,replaces,interval_hours,last_done\nNew belt,Belt,yes,720,{date.today()}")
    # Replaced at 30 days, 1.9% fail: (30 / 66)^5. That is 0.00065 a day, against 1 / 60.6.
    assert fleet.spares().expected_failures[0] == pytest.approx(0.04 * before, abs=0.04 * before)


def test_a_machine_is_no_safer_than_its_parts_and_a_winter_replacement_counts(load, workspace, worn):
    risks = coming_risks(open_study(workspace), 7)
    both = risks.machines.merge(risks.parts, on="machine")
    assert len(both) == 12 and (both.failure_chance_x >= both.failure_chance_y - 1e-12).all()
    riskiest = risks.parts.machine.iloc[0]
    load(HEAD + f"F,{riskiest},Belt,planned,yes,2024-12-05 08:00,2,50\n")
    after = coming_risks(open_study(workspace), 7)
    assert after.parts.set_index("machine").age_hours[riskiest] == 0
    chances = [each.machines.set_index("machine").failure_chance[riskiest] for each in (risks, after)]
    assert chances[1] < chances[0] / 2


def test_repairs_use_the_stock_and_deliveries_add_to_it(fleet, load, workspace):
    load(
        HEAD
        + failures(pd.to_datetime(["2025-05-01", "2025-06-01", "2025-06-02", "2025-06-20"]))
        + "G,M1,Belt,planned,yes,2025-06-21 08:00,1,\nG,M1,Belt,planned,no,2025-06-22 08:00,1,\n"
        + "G,M2,Belt,failure,no,2025-06-23 08:00,1,\n"
    )
    load("component,on_hand,counted_on,lead_days\nBelt,5,2025-06-01,3")

    def level(**moves):
        return tuple(fleet.stock(**moves).loc[0, ["on_hand", "used"]])

    assert level() == (2, 3)
    assert level(received={"belt": 4}, day="2025-06-10") == (6, 3)
    assert "later count" in notes(fleet.stock(received={"Belt": 9}, day="2025-05-10")) and level() == (6, 3)
    save_rows(
        workspace,
        KINDS["components"],
        {1: {"component": "Belt", "price": 7, "on_hand": 5, "counted_on": datetime(2025, 6, 1)}},
        "price",
    )
    of_one_farm = open_study(Workspace(workspace.path, Access("a", farms=frozenset("f"))))
    assert level() == (6, 3) and stock_rows(of_one_farm).on_hand[0] == 6
    assert level(count={"Belt": 1}, day="2025-06-15") == (-1, 2) and "Count them again" in notes(
        fleet.stock()
    )
    assert fleet.spares().on_hand[0] == 0 and level(count={"Belt": 8}) == (8, 0)


def test_an_undated_number_in_the_parts_list_is_of_the_day_of_its_upload(fleet, load):
    load(HEAD + failures(pd.date_range("2025-05-01", periods=3)))
    load("component,on_hand\nBelt,5")
    assert fleet.stock().on_hand[0] == 5 and fleet.stock().counted_on[0] == date.today()
    assert fleet.stock(count={"Belt": 4}, day="2025-05-01").on_hand[0] == 2


@pytest.mark.parametrize(
    ("moves", "said"),
    [
        ({"count": {"Belt": 1, "Blet": 2}}, "no component “Blet”"),
        ({"count": {"Belt": 1, "belt": 2}}, "named twice"),
        ({"received": {"Belt": -1}}, "whole number"),
        ({"ordered": {"Belt": 1.5}}, "whole number"),
        ({"count": {"Belt": 1}, "day": date.today() + timedelta(days=2)}, "still to come"),
    ],
)
def test_a_wrong_move_stores_nothing(fleet, load, moves, said):
    load(HEAD + failures(pd.date_range("2025-05-01", periods=3)))
    with pytest.raises(FleetError, match=said):
        fleet.stock(**moves)
    assert fleet.stock().empty


def test_a_season_in_progress_is_set_against_the_same_days(fleet, load, workspace):
    load(
        HEAD
        + failures(pd.date_range("2024-05-01", "2024-09-30", freq="3D"))
        + failures(pd.date_range("2025-05-01", "2025-06-30", freq="3D"), cost=200)
    )
    for year in (2024, 2025):
        fleet.add_season(str(year), f"{year}-05-01", f"{year}-09-30")
    study = open_study(workspace, Selection(season="2025"), now=datetime(2025, 6, 30, 20))
    assert [each.totals.failures for each in study.comparison] == [21, 21]
    assert "to 30 Jun 2024" in str(fleet_sentences.change(study))
    assert (
        "come to 4,200" in (said := str(money_sentences.year_cost(study))) and "earlier came to 2,100" in said
    )


def test_a_season_across_new_year_has_the_twelve_months_that_end_with_it(fleet, load):
    load(HEAD + failures(pd.date_range("2023-01-15", periods=36, freq="MS")))
    fleet.add_season("24/25", "2024-10-01", "2025-03-31")
    sums = fleet.costs(season="24/25").sum()
    assert (sums.cost, sums.off_season_cost) == (1200, 600)


def test_a_log_with_no_costs_or_a_few_weeks_gets_no_budget(fleet, load):
    load(HEAD + failures(pd.date_range("2025-05-01", periods=20), cost=""))
    with pytest.raises(FleetError, match="No record has a cost"):
        fleet.budget()
    load(HEAD + failures(pd.date_range("2025-05-21", periods=5)))
    with pytest.raises(FleetError, match="too little of a year"):
        fleet.budget()


def test_one_part_gets_one_name_once_that_is_accepted(fleet, load):
    names = ["Micro switch"] * 3 + [
        "Microswitch",
        "Tyre",
        "Tyre",
        "Tire",
        "Contactor",
        "Bearing",
        "Gearing",
        "Gearbox",
        "Valve 1",
        "Valve 2",
    ]
    load(
        HEAD
        + "".join(f"F,M1,{name},failure,,2025-05-{day + 1:02} 08:00,1,\n" for day, name in enumerate(names))
    )
    load('component,price\nTires,400\n"Contactor, 25 A",60\nGearbox seal,9')
    assert "Microswitch" in list(fleet.spares().component)
    fleet.setup(accept="part-names")
    parts = fleet.spares().set_index("component")
    assert set(parts.index) == {*names, "Gearbox seal"} - {"Microswitch", "Tire"}
    assert (parts.failures["Micro switch"], parts.failures["Tyre"]) == (4, 3)
    assert (parts.price["Tyre"], parts.price["Contactor"]) == (400, 60)
    assert fleet.setup().set_index("proposal").state["part-names"] == "accepted"


def test_the_shelf_meets_its_service_level_with_far_less_money_than_the_kit():
    sums = pd.concat(map(season_of_reordering, range(12))).sum()
    assert sums.july_covered >= 0.95 * sums.july_weeks and sums.served >= 0.95 * sums.repairs
    assert sums.kept < sums.kit / 2


def test_a_small_run_of_budgets_holds_most_years_and_beats_last_years_cost():
    found = pd.DataFrame(budget_against_the_year(seed, 0.05) for seed in range(30)).mean()
    assert 0.65 < found.within < 0.95 and found.error < found.plain_error


def test_stock_under_two_names_adds_up_when_they_are_merged(fleet, load):
    load(HEAD + failures(pd.date_range("2025-05-01", periods=3), "Tyre"))
    load("component,price,lead_days,on_hand\nTyre,100,7,4\nTire,120,10,3")
    fleet.stock(count={"Tire": 2})
    fleet.setup(accept="part-names")
    assert tuple(fleet.spares().loc[0, ["on_hand", "price", "lead_days"]]) == (6, 100, 7)
    assert list(fleet.stock(count={"Tyre": 5}).on_hand) == [5]


def test_an_order_counts_until_it_is_delivered_or_cancelled_and_a_refund_takes_no_part(fleet, load):
    today = date.today()
    load(HEAD + failures(pd.date_range(end=today - timedelta(days=1), periods=30, freq="10D")))
    load("component,price,lead_days\nBelt,10,10")
    kit = fleet.spares().to_buy[0]
    assert "overdue" in notes(fleet.stock(ordered={"Belt": 5}, day=today - timedelta(days=18)))
    assert fleet.spares().to_buy[0] == kit - 5 and fleet.stock(ordered={"Belt": 0}).on_order[0] == 0
    fleet.stock(ordered={"Belt": 3})
    load(HEAD + failures([today - timedelta(days=2)], cost=-100))
    found = fleet.stock(received={"Belt": 3}, day=today - timedelta(days=3))
    assert (found.on_order[0], found.on_hand[0]) == (0, 2)


def test_the_budget_counts_machines_that_have_just_come(fleet, load):
    load(HEAD + failures(pd.date_range("2023-01-01", "2024-12-31", freq="5D")))
    load("farm,machine,model\n" + "".join(f"F,M{n},Truck\n" for n in range(4)))
    before = fleet.budget().cost[0]
    load("farm,machine,model,in_service\n" + "".join(f"F,M{n},Truck,2025-06-01\n" for n in range(4, 8)))
    assert before == pytest.approx(7300, rel=0.03) and fleet.budget().cost[0] == pytest.approx(2 * before)


@pytest.mark.parametrize(("bad_year", "expected"), [(2024, 10), (2023, 6.25)])
def test_the_shelf_follows_a_last_year_that_was_worse_and_never_one_that_was_better(
    fleet, load, bad_year, expected
):
    """A belt fails every second day of the bad year, and every eighth of the other. So 20 days bring 10
    failures at the bad year's rate, and 6.25 at that of both years.
    """
    days = pd.date_range("2023-01-01", "2024-12-31")
    is_due = days.day_of_year % np.where(days.year == bad_year, 2, 8) == 1
    load(HEAD + failures(days[is_due | (days == days[-1])]))
    load("component,price,lead_days\nBelt,10,13")
    assert 0 <= fleet.spares().keep[0] - stats.poisson.ppf(0.95, expected) <= 2
