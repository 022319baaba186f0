"""Machines that age by distance, meters that fall, and tasks by distance and by the calendar."""

import re
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from support import DATA, beside_real, run

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.planning.service.interval_changes import interval_changes
from fleetready.planning.service.punctuality import Punctuality, punctuality
from fleetready.planning.service.visits import service_plan
from fleetready.reporting.tables.cells import plain_rows
from fleetready.store.entries import settings

VEHICLES = DATA / "vehicles"
ODOMETER = (VEHICLES / "odometer.csv").read_text()


def notes(frame):
    return " ".join(frame.attrs["notes"])


def load_dated(fleet, write, name):
    """The files' last services are in 2026, which may lie ahead of the clock that runs the tests."""
    fleet.import_file(write((VEHICLES / name).read_text().replace("2026-", "2022-")))


def first_due(workspace, *now):
    jobs = service_plan(open_study(workspace, now=datetime(*now))).jobs.drop_duplicates(["machine", "task"])
    return {row.task: date(1970, 1, 1) + timedelta(row.due_day) for row in jobs.itertuples()}


def test_an_odometer_gives_lives_in_km_and_nothing_calls_them_hours(fleet):
    fleet.import_file(VEHICLES / "odometer.csv")
    curve = fleet.survival()
    assert (list(curve.age), set(curve.unit)) == ([6000, 7000, 8000], {"km"}) and curve.hours.isna().all()
    assert "half have failed by 7,000 km" in notes(curve)
    shown = run("survival")
    assert "Age (km)" in shown.stdout and not re.search(r"\d h\b|[Hh]ours", shown.stdout + shown.stderr)
    (row,) = fleet.availability().itertuples()
    assert (row.down_hours, row.unit) == (8, "km") and row.driven == pytest.approx(21_000, rel=0.002)


def test_lives_take_their_unit_from_their_cells_and_miles_convert(fleet, load):
    fleet.import_file(VEHICLES / "lives_in_km.csv")
    assert list(fleet.survival().age) == [12_000, 15_000, 18_000, 21_000]
    load("component,miles,failed\nTyre,10000,1")
    assert 16_093.44 in list(fleet.survival().age.round(2))
    fitted = fleet.fit()
    assert fitted.filter(regex="_hours$").isna().all(axis=None) and set(fitted.unit) == {"km"}
    assert fitted.set_index("law").mean_life["normal"] == pytest.approx((66_000 + 16_093.44) / 5)


def test_a_bare_odometer_is_asked_about_once(fleet, load):
    bare = ODOMETER.replace(" (km)", "")
    with pytest.raises(FleetError, match="kilometres or miles"):
        load(bare)
    load(bare, units={"meter": "miles"})
    load(bare.replace("Pickup", "Van"))
    assert set(fleet.survival().unit) == {"miles"} and fleet.survival().failures.sum() == 6


def test_hours_and_distance_are_never_pooled(fleet, load):
    load(ODOMETER)
    load(
        ODOMETER.replace("Pickup", "Tractor").replace("Odometer (km)", "Hour meter").replace("000\n", "00\n")
    )
    ages = fleet.survival().groupby("unit").age.agg(list).to_dict()
    assert ages == {"km": [6000, 7000, 8000], "hours": [600, 700, 800]}
    assert "do not mix" in notes(fleet.survival())


def test_readings_stored_as_hours_are_offered_the_correction(fleet, load):
    load(ODOMETER.replace("Odometer (km)", "meter").replace("000\n", "0000\n"))
    assert list(fleet.survival().hours) == [60_000, 70_000, 80_000]
    assert "as km, and not as hours" in fleet.setup().set_index("proposal").description["odometers"]
    fleet.setup("odometers", odometer_unit="miles")
    fleet.move_machine("Pickup", "Depot", "2024-06-01")
    assert set(fleet.survival().unit) == {"miles"} and "waiting" not in set(fleet.setup().state)


def test_stored_lives_can_be_given_their_unit(fleet, load, workspace):
    load("component,hours,failed\nTyre,100,1\nTyre,100,1\nTyre,200,1\nBelt,5,1")
    lives = plain_rows(open_study(workspace).data.tables["lives"].query("component == 'Tyre'"))
    settings.set_age_unit(workspace, "lives", lives, "km")
    assert fleet.survival().groupby(["component", "unit"]).failures.sum().to_dict() == {
        ("Belt", "hours"): 1,
        ("Tyre", "km"): 3,
    }


@pytest.mark.parametrize(
    ("answer", "lives"), [(None, {500: 3}), ("rolled-over", {500: 3}), ("changed", {200: 1, 500: 2})]
)
def test_a_meter_that_falls_is_asked_about_and_the_answer_stays(fleet, answer, lives):
    fleet.import_file(VEHICLES / "meter_rollover.csv")
    assert (
        "Did it roll over at 9,999, was it changed"
        in fleet.setup().set_index("proposal").description["meter-falls"]
    )
    assert "A meter fell" in notes(fleet.survival())
    fleet.setup("meter-falls", meters=answer and {"pump 2": answer})
    fleet.import_file(VEHICLES / "meter_rollover.csv")
    curve = fleet.survival()
    assert dict(zip(curve.hours, curve.failures, strict=True)) == lives and "A meter fell" not in notes(curve)


def test_a_mistyped_odometer_makes_no_long_life(fleet, load):
    load(ODOMETER.replace("63000", "36000"))
    assert (
        "Likeliest: a reading was mistyped" in fleet.setup().set_index("proposal").description["meter-falls"]
    )
    fleet.setup("all")
    assert fleet.survival().age.sum() == pytest.approx(21_000)


def test_a_task_in_km_is_dated_by_the_machines_pace(fleet, write, load, workspace):
    load_dated(fleet, write, "task_in_km.csv")
    load("machine,model\nPickup,Ute")
    assert fleet.plan().empty and "lacks two readings" in notes(fleet.plan())
    load(
        ODOMETER.replace("2022", "2018")
        .replace("2023", "2019")
        .replace("2024", "2020")
        .replace("2025", "2021")
    )
    # 21,000 km took 1,096 days, so 10,000 take 521.
    assert first_due(workspace, 2022, 12, 20) == {"Oil change": date(2022, 12, 1) + timedelta(521)}


def test_tasks_go_by_calendar_months_and_weeks(fleet, write, load, workspace):
    load("machine,model\nPivot 3,A")
    load_dated(fleet, write, "tasks_in_months.csv")
    assert first_due(workspace, 2022, 12, 20) == {
        "Fortnight": date(2022, 12, 29),
        "Half-year check": date(2023, 2, 28),
        "Three-year": date(2025, 3, 1),
    }


@pytest.mark.parametrize(
    ("columns", "days"),
    [
        ("Interval,Interval (months)\n10000 km,12", 365),
        ("Every (miles),Interval (years)\n1000,2", 83),  # 1,609 km at 19.16 a day
        ("Интервал (км),Interval (weeks)\n10000,3", 21),
    ],
)
def test_whichever_interval_comes_first_applies(load, workspace, columns, days):
    load(ODOMETER)
    headers, cells = columns.split("\n")
    load(f"Task,Last done,{headers}\nOil,2025-02-01,{cells}")
    assert first_due(workspace, 2025, 2, 2) == {"Oil": date(2025, 2, 1) + timedelta(days)}


def test_a_service_is_late_past_a_tenth_of_its_interval(fleet, load, workspace):
    services = [("01-01", 0), ("02-01", 10_900), ("03-01", 22_000), ("04-01", 30_000), ("11-01", 31_000)]
    load(
        "machine,kind,remedy,start,km\n" + "".join(f"T,planned,Oil,2024-{day},{km}\n" for day, km in services)
    )
    load("task,interval_km,interval_months\nOil,10000,6")
    assert punctuality(open_study(workspace)) == Punctuality(4, 2)  # late by 1,100 km, and by a month
    assert "50% of 4 services were done on time" in notes(fleet.plan())


def test_a_simulated_truck_fleet_gives_its_law_back_and_gets_its_plan_in_km(fleet, load, workspace):
    shape, scale, random, rows = 3.0, 60_000, np.random.default_rng(5), []
    for truck in range(30):
        daily, km = random.uniform(200, 500), 0.0
        while (km := km + scale * random.weibull(shape)) < 1400 * daily:
            start = datetime(2020, 1, 1) + timedelta(km / daily)
            rows.append(f"T{truck},Clutch,failure,{start:%Y-%m-%d %H:%M},8,{km:.0f}")
        rows.append(f"T{truck},,planned,2023-11-01 08:00,1,{1400 * daily:.0f}")
    load("\n".join(["Truck,Component,Kind,Start,Downtime (h),Odometer (km)", *rows]))
    weibull = fleet.fit("Clutch").set_index("law").loc["weibull"]
    assert weibull.shape_low < shape < weibull.shape_high and weibull.scale_low < scale < weibull.scale_high
    assert (weibull.unit, weibull.ageing) == ("km", "wear-out")

    # The cheapest age of the true law, by a search over a grid.
    ages = np.arange(100.0, 2 * scale, 100)
    alive = np.exp(-((ages / scale) ** shape))
    cheapest = ages[np.argmin((400 * alive + 2000 * (1 - alive)) / np.cumsum(alive))]
    (found,) = fleet.interval(
        component="Clutch", service_cost=400, repair_cost=2000, service_hours=2, repair_hours=8
    ).itertuples()
    assert found.interval == pytest.approx(cheapest, rel=0.1) and np.isnan(found.interval_hours)
    assert " km;" in found.advice and 0.998 < found.availability < 1  # about 3 h in 2,000
    assert "km of running" in notes(fleet.spares())
    driven = fleet.availability().driven.sum()
    assert fleet.spares(distance=driven).expected[0] == pytest.approx(len(rows) - 30 + 0.5)

    load("task,interval_km,component,replaces,service_cost,repair_cost\nNew clutch,80000,Clutch,yes,400,2000")
    (offer,) = plain_rows(interval_changes(open_study(workspace)))
    assert (offer["age_unit"], offer["hours_in_force"]) == ("km", 80_000)
    settings.accept_interval(workspace, offer, offer["new_hours"], "km")
    visits = fleet.plan(days=730).query("machine == 'T0'").date
    first_daily = np.random.default_rng(5).uniform(200, 500)
    assert (visits.iloc[-1] - visits.iloc[-2]).days == pytest.approx(offer["new_hours"] / first_daily, abs=2)


def test_a_city_fleet_with_dots_for_thousands_is_offered_its_odometers(fleet):
    (report,) = fleet.import_file(beside_real("layouts", "city_fleet_work_orders_en.csv"))
    assert "123.048 is read as 123048" in " ".join(report.notes)
    fleet.setup("odometers", odometer_unit="miles")
    first = fleet.availability().set_index("machine").loc["40649"]
    assert first.unit == "miles" and first.driven > 154_857 - 146_937  # its first and last readings
    assert set(fleet.survival().unit) == {"miles"} and not fleet.survival().hours.notna().any()
