"""Where two scopes or two clocks meet. The expected values are counted by hand."""

from datetime import date

import pytest
from support import JUNE, doubts, said

from fleetready import FleetError
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection


def test_a_repair_without_hands_on_hours_had_the_others_mean_work(fleet, load):
    load("machine,start,downtime_hours,hands_on_hours\nM,2024-06-02 08:00,2,2\nM,2024-06-10 08:00,100,")
    flag = fleet.flags(**JUNE).iloc[0]
    assert (flag.hands_on_hours, flag.waiting_hours, flag.work_too_slow) == (2, 49, False)


@pytest.mark.parametrize("farm", [None, "A"])
def test_another_farms_season_changes_nothing(fleet, load, farm):
    load(
        "farm,machine,component,start,downtime_hours\n"
        "A,N,Gear,2024-05-31 12:00,\nA,M,Pump,2024-05-02 00:00,1\nA,M,Pump,2024-08-02 00:00,1\n"
        "B,M,Belt,2024-08-02 00:00,1"
    )
    load("component,allowed_hours\nGear,24")
    fleet.add_season("2024", "2024-05-01", "2024-09-30")
    fleet.add_season("2024", "2024-05-01", "2024-05-31", farm="A")
    flags = fleet.flags(include_all=True, season="2024", farm=farm).set_index("component")
    assert flags.mean_repair_hours["Gear"] == 12
    assert fleet.survival("Pump", season="2024", farm=farm).empty


def test_nothing_counts_after_a_machine_is_retired(fleet, load):
    load(
        "machine,component,start,downtime_hours\n"
        "M,Pump,2024-06-01 00:00,1\nM,Pump,2024-06-20 00:00,1\nN,Gear,2024-06-10 12:00,"
    )
    load("machine,retired\nM,2024-06-10\nN,2024-06-10")
    load("component,allowed_hours\nGear,24")
    assert fleet.survival("Pump", **JUNE).empty
    assert fleet.flags(include_all=True, **JUNE).set_index("component").mean_repair_hours["Gear"] == 12


def test_one_position_does_not_make_lives_of_times_between_failures(load, workspace):
    rows = "".join(f"M,Valve,,2024-06-{day:02} 08:00,1\n" for day in range(1, 28, 4))
    load(f"machine,component,position,start,downtime_hours\n{rows}N,Valve,tower 3,2024-06-05 08:00,1")
    load("component,quantity\nValve,10")
    assert LifeStudy(open_study(workspace)).lives("Valve").between_failures


def test_a_few_records_without_a_position_are_left_out_aloud(load, workspace):
    rows = [f"M,Valve,{place},2024-06-{day:02} 00:00,24" for place, day in (("1", 1), ("", 3), ("1", 6))]
    load("machine,component,position,start,downtime_hours\n" + "\n".join(rows))
    load("component,quantity\nValve,10")
    lives = LifeStudy(open_study(workspace)).lives("Valve")
    assert (
        list(lives.rows.hours[lives.rows.failed]) == [72]
        and "1 record with no position" in said(lives.notes)[0]
    )


def test_new_parts_that_never_failed_are_at_risk(fleet, load):
    load(
        "farm,machine,component,position,start,downtime_hours\n"
        "A,M,Valve,1,2024-06-11 00:00,1\nB,M,Valve,2,2023-06-11 00:00,1"
    )
    load("farm,machine,in_service\nA,M,2024-06-01")
    # Position 1 fails at 240 h. At risk with it: its replacement, and position 2, seen on another farm.
    assert list(fleet.survival("Valve", farm="A", **JUNE).at_risk) == [3]
    load("component,quantity\nValve,10")
    assert list(fleet.survival("Valve", **JUNE).at_risk) == [11]


def test_a_new_meter_that_rises_shows_that_the_machine_ran_again(fleet, load):
    load(
        "machine,kind,start,downtime_hours,meter\nM,failure,2024-06-02 08:00,,5000\n"
        "M,planned,2024-06-10 08:00,1,10\nM,planned,2024-06-25 08:00,1,200"
    )
    assert fleet.availability(**JUNE).down_hours[0] == 0


@pytest.mark.parametrize("slip", [0, 50_500])
def test_a_mistyped_reading_is_set_aside_and_listed(fleet, load, workspace, slip):
    load(
        "machine,component,start,downtime_hours,meter\nM,Pump,2024-06-01 08:00,1,5000\n"
        f"M,Belt,2024-06-05 08:00,1,{slip}\nM,Pump,2024-06-11 08:00,1,5100"
    )
    assert list(fleet.survival("Pump").hours) == [100]
    assert [title for title, _ in doubts(workspace)] == ["Meter mistyped"]


def test_a_meter_that_outruns_the_clock_is_reported(fleet, load, workspace):
    load("machine,start,downtime_hours,meter\nM,2024-06-01 08:00,1,1500\nM,2024-06-11 08:00,1,16000")
    assert "in the time that has passed" in " ".join(fleet.survival().attrs["notes"])
    assert [title for title, _ in doubts(workspace)] == ["Meter outruns the clock"]


def test_periods_share_the_study_of_all_time_but_not_their_own_figures(fleet, load, workspace):
    load("machine,start,downtime_hours\nM,2023-06-01 08:00,1\nM,2024-06-01 08:00,2")
    for year in (2023, 2024):
        fleet.add_season(str(year), f"{year}-06-01", f"{year}-06-30")
    whole, season = open_study(workspace), open_study(workspace, Selection(season="2023"))
    dates = open_study(workspace, Selection(first_day=date(2024, 1, 1)))
    assert season.over().machines is dates.over().machines is whole.machines
    assert dates.over(season="2023").machines is season.machines
    assert [study.totals.down_hours for study in (whole, season, dates)] == [3, 1, 2]


def test_a_new_machines_first_failure_counts_where_positions_have_no_component(fleet, load):
    load("machine,position,start,downtime_hours\nM,left,2024-06-11 00:00,1")
    load("machine,in_service\nM,2024-06-01")
    curve = fleet.survival(**JUNE)
    assert (list(curve.hours), list(curve.at_risk)) == ([240], [2])


def test_machines_are_listed_by_their_numbers_with_or_without_a_leading_zero(fleet, load):
    load("machine,start\n" + "".join(f"Pivot {number},2024-06-03\n" for number in ("10", "09", "2", "1")))
    assert list(fleet.status().machine) == ["Pivot 1", "Pivot 2", "Pivot 09", "Pivot 10"]


def test_what_to_give_a_row_to_is_understood_or_refused(fleet, load):
    load("machine,component,start,downtime_hours,cost\nM,Belt,2024-06-03 08:00,2,70\n")
    assert fleet.costs("Year").equals(fleet.costs("year"))
    with pytest.raises(FleetError, match="no answer “machines”"):
        fleet.trend(by="machines")


def test_an_option_that_a_call_cannot_use_is_named(fleet, load):
    load("machine,component,start,downtime_hours\nM,Belt,2024-06-03 08:00,2\n")
    for found, option in (
        (fleet.setup(still_down=["M"]), "still_down"),
        (fleet.overhaul(10, 0.9, capacity=5, labour=(100, 50)), "labour"),
        (fleet.interval(weibull=(2, 1000), level=0.9, upper_limit=3, farm="East"), "upper_limit and farm"),
        (fleet.availability("month", method="component-table"), "method"),
        (fleet.stock(day="2024-06-03"), "day"),
    ):
        assert f"This had no effect here: {option}." in found.attrs["notes"]
    assert not any("no effect" in note for note in fleet.overhaul(10, 0.9, labour=(100, 50)).attrs["notes"])


def test_a_mistyped_proposal_stores_no_rule_either(fleet, load, workspace):
    load("machine,start,note\nM,2024-06-03,leak\n")
    before = workspace.revision()
    with pytest.raises(FleetError, match="no proposal “nonsense”"):
        fleet.setup("nonsense", rules={"leak": "planned"})
    assert workspace.revision() == before
