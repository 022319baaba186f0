import itertools

import numpy as np
import pytest
from scipy.stats import nbinom
from support import JUNE, WORKED_LOG, said

from fleetready.planning.actions.what_if import what_if
from fleetready.planning.next_season import next_season
from fleetready.planning.spares import Demand, plan_spares


def test_the_stock_by_hand(fleet):
    fleet.import_file(WORKED_LOG)
    valve = fleet.spares(hours=2067.5, **JUNE).set_index("component").loc["Valve"]
    # 3 failures in 2,067.5 up hours: r = 3.5 and p = 1/2, whose terms follow from P(0) = p^r.
    terms = np.cumprod([0.5**3.5, *((k + 2.5) / k / 2 for k in range(1, 30))])
    assert valve.expected == pytest.approx(3.5) and valve.stock == np.argmax(terms.cumsum() >= 0.95) == 9
    assert np.isnan(valve.cost) and np.isnan(valve.saved_hours)
    assert "No price is known" in " ".join(fleet.spares(budget=10, **JUNE).attrs["notes"])


def test_the_kit_covers_next_seasons_demand():
    rng = np.random.default_rng(5)
    for mean in (0.5, 2, 10, 60):
        stock = Demand.of(rng.poisson(mean, 20_000), 1000, 1000).stock(0.95)
        assert (rng.poisson(mean, 20_000) <= stock).mean() >= 0.94


def test_a_budget_buys_what_wins_most_hours(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("component,price,waiting_hours\nValve,10,3\nGearbox,20,12\nPump,40,30")
    kit = fleet.spares(hours=2067.5, budget=150, **JUNE)

    def won(stocks):
        parts = zip(stocks, kit.failures, kit.waiting_hours, strict=True)
        return sum(
            wait * nbinom.sf(range(stock), failures + 0.5, 0.5).sum() for stock, failures, wait in parts
        )

    best = max(
        won(stocks) for stocks in itertools.product(range(9), repeat=3) if np.dot(stocks, kit.price) <= 150
    )
    assert kit.cost.sum() <= 150 and kit.saved_hours.sum() == pytest.approx(won(kit.stock)) == pytest.approx(
        best
    )


def test_the_coming_hours_are_the_next_seasons(simulated):
    coming = next_season(simulated)
    utilisation = simulated.machines.up_hours.sum() / simulated.machines.required_hours.sum()
    assert said([coming.basis]) == ["season 2026"] and coming.up_hours == pytest.approx(
        8 * 169 * 24 * utilisation
    )
    kit = plan_spares(simulated)
    assert (kit.parts.farm_stock > kit.parts.stock).all() and kit.curve.availability.is_monotonic_increasing
    assert kit.curve.availability[0] == pytest.approx(simulated.totals.availability)


def test_what_if_by_hand(fregat):
    machines, _ = what_if(fregat, "Control valve", 0.5, 2)
    # B-3: 14 control valves at 77.6 h, of which 7.2 h is work; 6,645.4 h down and 8,284 h of lives in all.
    down = 6645.4 - 14 * 77.6 + 7 * (7.2 + 70.4 / 2)
    assert machines.set_index("machine").new_availability["B-3"] == pytest.approx(8284 / (8284 + down))
    unchanged, farms = what_if(fregat, "Control valve", 0, 1)
    assert list(unchanged.new_availability) == pytest.approx(list(unchanged.availability))
    assert list(farms.new_availability) == pytest.approx(list(farms.availability))


def test_a_budget_binds_every_part_with_a_price(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("component,price,waiting_hours\nValve,45,12\nGearbox,60,")
    kit = fleet.spares(hours=2067.5, budget=300, **JUNE)
    assert 255 < kit.cost.sum() <= 300 and kit.set_index("component").stock["Pump"] == 5
    assert "Outside the budget, for want of a price: 5 spares" in " ".join(kit.attrs["notes"])


def test_stock_on_hand_and_a_lead_time_give_what_to_buy_and_when_to_reorder(fleet, load):
    fleet.import_file(WORKED_LOG)
    load("component,price,on hand,lead_days\nValve,10,4,30\nPump,40,99,")
    kit = fleet.spares(hours=2067.5, **JUNE)
    valve, pump = (kit.set_index("component").loc[name] for name in ("Valve", "Pump"))
    assert (valve.stock, valve.to_buy, valve.cost, pump.to_buy, pump.cost) == (9, 5, 50, 0, 0)
    # Thirty days bring as many up hours as June did, and so the demand of the stock by hand.
    assert valve.reorder_at == 9 and np.isnan(pump.reorder_at)
    assert "× Valve" in " ".join(kit.attrs["notes"])
    assert fleet.spares(hours=2067.5, budget=20, **JUNE).set_index("component").stock["Valve"] == 6


@pytest.mark.parametrize("header", ["Lead time (days)", "lead time days"])
def test_a_lead_time_in_days_is_read_under_its_usual_headers(fleet, load, header):
    fleet.import_file(WORKED_LOG)
    load(f"component,In stock,{header}\nValve,4,30")
    assert fleet.spares(**JUNE).set_index("component").loc["Valve"].lead_days == 30


def test_nothing_is_stocked_for_what_is_no_part_or_for_a_machine_that_has_left(fleet, load):
    names = [
        "Pump",
        "Other",
        "Misc.",
        "Maintenance",
        "Operator error",
        "Power outage",
        "Прочее",
        "Hydraulic system",
    ]
    rows = [
        f"A,{name},2024-0{month}-{day:02} 08:00,2" for month in (1, 5) for day, name in enumerate(names, 1)
    ]
    load("\n".join(["machine,component,start,downtime_hours", *rows, "Old,Auger,2024-01-05 08:00,2"]))
    load("machine,retired\nOld,2024-02-01")
    assert list(fleet.spares().component) == ["Pump"]
    load("component,price\nHydraulic system,900")
    assert set(fleet.spares().component) == {"Pump", "Hydraulic system"}


def test_a_part_of_a_system_is_stocked_but_not_the_system(fleet, load):
    names = ["System board", "System software", "System", "Brake system", "Система охлаждения"]
    names += ["System crash", "System down", "System reboot"]
    rows = [f"A,{name},2024-01-{day:02} 08:00,2" for day, name in enumerate(names, 1)]
    load("\n".join(["machine,component,start,downtime_hours", *rows]))
    assert list(fleet.spares().component) == ["System board"]


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_the_stock_is_scipys_quantile(level):
    size, chance = np.array(list(itertools.product([0.5, 1, 3.5, 80, 1e5], [1e-3, 0.1, 0.45, 0.99, 1]))).T
    assert list(Demand(size, chance).stock(level)) == list(nbinom.ppf(level, size, chance))
