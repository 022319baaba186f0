"""The balance against the paper's example, against published checks, and against a plain loop."""

from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
from support import real

from fleetready.analysis.water.balance import crop_use
from fleetready.analysis.water.fields import irrigated_crops
from fleetready.analysis.water.losses import water_by_machine
from fleetready.analysis.water.one_field import peak
from fleetready.analysis.water.weather import hargreaves
from fleetready.api.cache import open_study
from fleetready.planning.queue import repair_queue
from fleetready.store.entries import settings

REGISTER = "machine,crop,planted,soil_water_mm,capacity_mm_day,hectares,yield_t_ha,price_per_t,fed_by\n"
DRY = "month,eto_mm,rain_mm\n" + "".join(f"{month},7,0\n" for month in range(1, 13))
WANTED = 7 * np.concatenate(
    [[0.3] * 30, np.linspace(0.3, 1.2, 41)[1:], [1.2] * 50, np.linspace(1.2, 0.35, 31)[1:]]
)


def stops(*rows):
    return "machine,start,downtime_hours\n" + "".join(
        f"{name},{start} 00:00,{hours}\n" for name, start, hours in rows
    )


def days_from(start, count):
    first = (date.fromisoformat(start) - date(2024, 5, 1)).days
    return dict.fromkeys(range(first, first + count), 1)


def plain_deficit(lost, capacity=8, held=100, share=lambda day: 1):
    """Maize planted on 1 May, one day after another."""

    def used(lost):
        depletion = total = 0
        for day, wanted in enumerate(WANTED):
            depletion -= min(capacity * (share(day) - lost.get(day, 0)), max(0, depletion - 0.55 * held / 2))
            use = min(min(1, (held - depletion) / (0.45 * held)) * wanted, held - depletion)
            depletion, total = depletion + use, total + use
        return total

    return used({}) - used(lost)


def notes(frame):
    return " ".join(frame.attrs["notes"])


def test_example_37_of_the_paper():
    depletion = [55.0]
    for _ in range(10):
        depletion.append(depletion[-1] + crop_use(depletion[-1], 6, 160, 64))
    assert depletion[1:] == pytest.approx(
        [61, 67, 72.8, 78.3, 83.4, 88.2, 92.6, 96.9, 100.8, 104.5], abs=0.05
    )


def test_hargreaves_agrees_with_example_20_of_the_paper():
    assert hargreaves(14.8, 26.6, 45.72, 196) == pytest.approx(5.0, abs=0.05)


@pytest.mark.parametrize(
    ("capacity", "start", "deficit", "share"),
    [
        (8, "2024-07-15", 32.383, 0.04729),
        (9, "2024-07-15", 9.740, 0.01422),
        (12, "2024-07-15", 5.421, 0.00792),
        (8, "2024-05-10", 0, 0),
        (8, "2024-09-15", 0, 0),
    ],
)
def test_five_days_without_water_for_maize(fleet, load, capacity, start, deficit, share):
    for text in (REGISTER + f"P,maize,2024-05-01,100,{capacity},50,12,200,", DRY, stops(("P", start, 120))):
        load(text)
    (row,) = fleet.water().itertuples()
    assert row.deficit_mm == pytest.approx(deficit, abs=5e-4)
    assert [row.yield_loss, row.yield_loss_low, row.yield_loss_high] == pytest.approx([share] * 3, abs=5e-6)
    assert row.loss == pytest.approx(share * 50 * 12 * 200, abs=1) and row.not_applied_m3 == pytest.approx(
        2500 * capacity
    )


def test_a_week_without_water_for_cotton_in_arizona(fleet, load):
    fleet.import_file(real("maricopa_weather.csv"))
    load(REGISTER + "P,cotton,2018-04-18,150,10,,,,")
    load(stops(("P", "2018-07-20", 168)))
    (row,) = fleet.water().itertuples()
    assert (round(row.deficit_mm, 3), round(row.yield_loss, 5)) == (19.450, 0.01477)


def test_stops_share_the_loss_and_a_feeder_answers_for_its_part(fleet, load):
    load(REGISTER + "P,Corn,2021-05-01,100,8,50,12,200,Pump\nPump,,,,,,,,")  # the date holds for every year
    load(DRY)
    load(stops(("P", "2024-05-10", 48), ("Pump", "2024-07-15", 72), ("P", "2024-08-10", 96)))
    may, july, august = days_from("2024-05-10", 2), days_from("2024-07-15", 3), days_from("2024-08-10", 4)
    whole = plain_deficit(may | july | august)
    gains = np.array([whole - plain_deficit(rest) for rest in (july | august, may | august, may | july)])
    parts = fleet.water("stop").sort_values("start")
    assert list(parts.deficit_mm) == pytest.approx(whole * gains / gains.sum(), abs=1e-6) and gains[1] > 1
    assert list(parts.no_supply) == [False, True, False] and list(parts.waiting_for.dropna()) == ["Pump"]
    found = fleet.water().set_index("machine")
    assert found.loss["P"] == pytest.approx(parts.loss.sum()) and found.caused_loss["Pump"] == pytest.approx(
        parts.loss.iloc[1]
    )


def test_the_range_runs_over_soils_and_roots(fleet, load):
    load("machine,crop,planted,capacity_mm_day,soil\nA,maize,2024-05-01,8,\nB,maize,2024-05-01,8,Loam\n")
    load(DRY)
    load(stops(("A", "2024-07-15", 240), ("B", "2024-07-15", 240)))
    found = fleet.water()[["yield_loss_high", "yield_loss_low"]].to_numpy() * WANTED.sum() / 1.25
    ends = [plain_deficit(days_from("2024-07-15", 10), held=held) for held in (75, 140 * 1.7, 130, 130 * 1.7)]
    assert list(found.ravel()) == pytest.approx(ends)


def test_only_working_hours_give_water(fleet, load, workspace):
    for text in (REGISTER + "P,maize,2024-05-01,100,20,,,,", DRY, stops(("P", "2024-07-15", 120))):
        load(text)
    settings.set_working_hours(workspace, dict.fromkeys(range(6), (time(6), time(18))), None)
    lost = dict.fromkeys(days_from("2024-07-15", 5), 0.5)  # Monday to Friday; 1 May is a Wednesday
    assert fleet.water().deficit_mm.item() == pytest.approx(
        plain_deficit(lost, 20, share=lambda day: (day % 7 != 4) / 2)
    )


def test_a_year_has_its_own_planting_and_a_crop_can_be_added(fleet, load):
    for text in (
        REGISTER + "P,maize,2024-05-01,100,8,,,,",
        DRY,
        stops(*(("P", f"{y}-07-15", 120) for y in (2023, 2024))),
    ):
        load(text)
    assert load("Machine,Crop,Planted,Harvested\nP,Quinoa,2023-07-01,2023-07-31\n").kind == "plantings"
    in_2023 = {"first_day": "2023-01-01", "last_day": "2023-12-31"}
    assert "No loss is given for “Quinoa”" in notes(
        fleet.water(**in_2023)
    ) and fleet.water().deficit_mm.item() == pytest.approx(32.383, abs=1e-3)
    fields = "initial_days,development_days,middle_days,late_days,kc_first,kc_middle,kc_last"
    assert (
        load(
            f"crop,{fields},least_roots_m,most_roots_m,depletion_share,ky\nquinoa,10,10,10,30,1,1,1,1,1,0.55,2\n"
        ).kind
        == "crops"
    )
    (row,) = fleet.water(**in_2023).itertuples()
    assert row.deficit_mm > 1 and row.yield_loss == pytest.approx(2 * row.deficit_mm / (30 * 7))


def test_missing_days_take_the_mean_of_their_time_of_year(fleet, load):
    days = pd.date_range("2023-01-01", "2024-12-31").difference(pd.date_range("2024-07-10", "2024-08-08"))
    load("date,eto_mm,rain_mm\n" + "".join(f"{day:%F},7,0\n" for day in days))
    load(REGISTER + "P,maize,2024-05-01,100,8,,,,")
    load(stops(("P", "2024-07-15", 120)))
    assert fleet.water().deficit_mm.item() == pytest.approx(32.383, abs=1e-3) and "lacks 30 days" in notes(
        fleet.water()
    )


def test_each_step_names_the_next_input(fleet, load):
    steps = [
        (stops(("Pump", "2024-07-15", 120), ("Pivot", "2024-07-01", 1)), "which pump feeds"),
        ("machine,fed_by\nPivot,Pump", "Give the area"),
        ("machine,hectares\nPivot,50", "capacity or flow"),
        ("machine,flow_m3_h\nPivot,166.67", "Give the crop"),
        ("machine,crop\nPivot,maize", "day that the crop was planted"),
        ("machine,planted\nPivot,2024-05-01", "Upload daily weather"),
        ("month,tmin_c,tmax_c\n" + "".join(f"{month},18,34\n" for month in range(1, 13)), "latitude"),
    ]
    for text, words in steps:
        load(text, kind="machines" if text.startswith("machine,") and "start" not in text else None)
        assert words in notes(fleet.water()) and fleet.water().yield_loss.isna().all()
    fleet.set_site(latitude=33)
    assert "yield and price" in notes(fleet.water()) and fleet.water().yield_loss.max() > 0


def test_another_day_is_priced_and_ranks_the_repairs(load, workspace):
    load(
        REGISTER
        + "Pump,,,,,,,,\nA,maize,2024-05-01,100,8,10,12,200,Pump\nB,maize,2024-05-01,100,8,10,12,200,Pump\n"
        "Late,maize,2024-07-10,100,12,90,12,200,\n"
    )
    load(DRY)
    load(
        "machine,start,end\nA,2024-05-02 00:00,2024-05-02 01:00\nLate,2024-07-14 00:00,\nPump,2024-07-15 "
        "00:00,\n"
    )
    study = open_study(workspace, now=datetime(2024, 7, 18))
    queue = repair_queue(study)
    deficit = plain_deficit(days_from("2024-07-15", 4)) - plain_deficit(days_from("2024-07-15", 3))
    assert list(queue.machine) == ["Pump", "Late"] and set(queue.ranked_by) == {"money"}
    assert list(queue.loss_per_day) == pytest.approx([1.25 * deficit / WANTED.sum() * 20 * 12 * 200, 0])
    # With capacity to spare, the soil is refilled to RAW / 2 and lasts until RAW.
    crops = irrigated_crops(study).crops
    assert peak(irrigated_crops(study), crops.index[crops.capacity == 12][-1]).days == pytest.approx(
        27.5 / 8.4
    )


def test_the_loss_to_the_crop_ranks_the_actions(fleet, load):
    def rows(machine, part, first, hours):
        return "".join(
            f"{machine},{part},{date.fromisoformat(first) + timedelta(days=9 * n)} 00:00,{hours}\n"
            for n in range(3)
        )

    load(
        "machine,component,start,downtime_hours\n"
        + rows("A", "Tyre", "2024-05-02", 150)
        + rows("B", "Gearbox", "2024-07-15", 70)
    )
    assert fleet.actions().component.dropna().iloc[0] == "Tyre"
    load(REGISTER + "A,maize,2024-05-01,100,8,50,12,200,\nB,maize,2024-05-01,100,8,50,12,200,\n")
    load(DRY)
    first = fleet.actions().dropna(subset="component").iloc[0]
    assert first.component == "Gearbox" and first.saved_cost == pytest.approx(fleet.water().loss.max() / 2)


def test_a_first_seasons_weather_goes_on_like_its_last_days(load, workspace):
    load("date,eto_mm\n" + "".join(f"{day:%F},7\n" for day in pd.date_range("2024-05-01", "2024-07-24")))
    load(REGISTER + "P,maize,2024-05-01,100,8,,,,")
    load(stops(("P", "2024-07-15", 120)))
    then, later = (water_by_machine(open_study(workspace, now=datetime(2024, m, 25))) for m in (7, 11))
    assert then.deficit_mm.item() == pytest.approx(32.383, abs=1e-3) and later.deficit_mm.isna().all()


def test_figures_that_are_hard_to_believe_are_named(fleet, load):
    load(REGISTER + "A,maize,2024-05-01,100,8,50,12000,200,\nB,maize,2024-05-01,100,0.9,50,12,200,\n")
    load("machine,crop,planted\nZ,maize,2024-05-01")
    load(DRY)
    load(stops(("A", "2024-07-15", 120)))
    said = notes(fleet.water(first_day="2024-07-01", last_day="2024-07-31"))
    assert all(
        words in said
        for words in ("units for A:", "capacity of B:", "plantings for Z,", "before these dates")
    )
