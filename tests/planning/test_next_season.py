from datetime import datetime

import pytest

from fleetready.api.cache import open_study
from fleetready.planning.next_season import next_season, yearly_age

NOW = datetime(2024, 12, 21)
LOG = "machine,component,start\nA,Pump,2024-06-01 08:00\nB,Pump,2024-08-11 08:00"  # never down
SEASON_HOURS = 153 * 24  # May to September


@pytest.mark.parametrize("years", [(2024, 2025), (2024,)])
@pytest.mark.parametrize(
    ("register", "machines"),
    [("B,,2024-09-30", 1), ("B,,2025-03-01", 1), ("C,2024-11-01,", 3), ("B,,2025-06-20", 1 + 51 / 153)],
)
def test_the_coming_hours_are_those_of_the_machines_then_in_service(
    fleet, load, workspace, years, register, machines
):
    load(LOG)
    load(f"machine,in_service,retired\n{register}")
    for year in years:
        fleet.add_season(str(year), f"{year}-05-01", f"{year}-09-30")
    coming = next_season(open_study(workspace, now=NOW))
    assert coming.up_hours == pytest.approx(machines * SEASON_HOURS, rel=0.002)
    assert coming.machine_hours == pytest.approx(SEASON_HOURS)


def test_a_year_has_all_its_seasons_and_no_retired_machine_shortens_it(fleet, load, workspace):
    load(LOG)
    load("machine,retired\nB,2024-08-20")
    assert yearly_age(open_study(workspace, now=NOW), "hours") == 365 * 24
    for year in (2023, 2024):
        fleet.add_season(f"Spring {year}", f"{year}-04-01", f"{year}-06-30")
        fleet.add_season(f"Autumn {year}", f"{year}-08-01", f"{year}-08-31")
    assert yearly_age(open_study(workspace, now=NOW), "hours") == (91 + 31) * 24


def test_hours_given_with_a_component_table_come_with_what_they_rest_on(fleet, load):
    load("machine,component,mean_life_hours,mean_repair_hours,failures\nM,A,1000,10,2\nM,B,500,10,2")
    assert "mean lives, 1,500 h" in " ".join(fleet.spares(hours=1000).attrs["notes"])


def test_a_season_within_another_is_neither_the_last_nor_the_one_before(fleet, load, workspace):
    load(f"{LOG}\nA,Pump,2023-06-01 08:00")
    for year in (2023, 2024):
        fleet.add_season(str(year), f"{year}-05-01", f"{year}-09-30")
    fleet.add_season("Harvest", "2024-08-01", "2024-08-31")
    study = open_study(workspace, now=NOW)
    assert (
        next_season(study).machine_hours == SEASON_HOURS and study.latest_season().selection.season == "2024"
    )
    assert [season.selection.season for season in study.comparison] == ["2024", "2023"]
