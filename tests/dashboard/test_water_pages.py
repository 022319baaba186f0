"""Filling in a field on the pages, in either system of units."""

from datetime import date, datetime, timedelta

import pytest
from tabs import Tab

from fleetready.api.cache import open_study

PIVOT = {"machine": "Pivot 1", "on": "My farm"}


@pytest.fixture
def stored(load, workspace):
    began = f"{datetime.now() - timedelta(hours=5):%F %H:%M}"
    day = date.today() - timedelta(days=3)
    load(f"machine,start,end\nPivot 1,{day} 08:00,{day} 09:00\nPump 2,{began},\n")
    return lambda: open_study(workspace).data.machines.set_index("machine").loc["Pivot 1"]


def test_a_feeder_set_on_a_machines_page_shows_on_readiness(stored):
    tab = Tab("machines", **PIVOT).fill("Fed by", "Pump 9").fill("Area (ha)", "50").press("Save")
    assert "does not name a machine" in tab.text and not stored().hectares > 0
    tab.fill("Fed by", "pump 2").press("Save", twice=True)
    text = tab.go("readiness").text
    assert "It stops 1 machine, 50 ha." in text and "Pivot 1 No water: Pump 2 is down" in text
    assert "Who feeds whom" in text and "capacity or flow" in text


def test_acres_are_stored_as_hectares_and_a_stale_page_takes_nothing_back(stored, fleet):
    fleet.set_site(units="us")
    first, stale = Tab("machines", **PIVOT), Tab("machines", **PIVOT)
    first.fill("Area (acres)", "130").fill("Fed by", "Pump 2").press("Save")
    stale.fill("Flow (gal/min)", "800").press("Save")
    assert not stored().flow_m3_h > 0  # the page was out of date, and now shows the other's change
    stale.press("Save")
    assert list(stored()[["hectares", "flow_m3_h"]]) == pytest.approx([52.609, 181.70], abs=0.01)
    assert "130 acres" in first.go("readiness").text and fleet.water().hectares.max() == stored().hectares
    fields = first.go("season_review", view="Water").app.dataframe[0].value
    assert fields.filter(like="hectares").iloc[0].item() == pytest.approx(130)


def test_a_fleet_of_trucks_sees_none_of_it(load):
    load(
        "machine,component,start,downtime_hours\nTruck 1,Water pump,2024-06-01 08:00,3\nTruck "
        "2,Tyre,2024-07-09 08:00,2"
    )
    tab = Tab()
    for page, query in (
        ("readiness", {}),
        ("season_review", {}),
        ("settings", {}),
        ("machines", {"machine": "Truck 1"}),
    ):
        tab.go(page, **query)
        labels = [
            *(option for pills in tab.app.pills for option in pills.options),
            *(each.label for each in tab.app.text_input),
        ]
        assert not {"Water", "Fed by"} & set(labels) and "crop" not in tab.text and "feeds" not in tab.text
