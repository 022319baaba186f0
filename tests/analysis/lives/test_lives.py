import numpy as np
import pytest
from support import JUNE, said

from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection

# Hours from 1 June: A fails at 100-110 and 310-320; B is down 200-220; A is greased at 250 and replaced at
# 500.
LOG = """machine,component,kind,replaced,start,downtime_hours
M,A,failure,,2024-06-05 04:00,10
M,B,failure,,2024-06-09 08:00,20
M,A,planned,no,2024-06-11 10:00,1
M,A,failure,,2024-06-13 22:00,10
M,A,planned,yes,2024-06-21 20:00,2
"""


def lives(workspace, component, new_at_start=False):
    selection = Selection(
        first_day=np.datetime64(JUNE["first_day"]).item(), last_day=np.datetime64(JUNE["last_day"]).item()
    )
    return LifeStudy(open_study(workspace, selection)).lives(component, new_at_start)


def spells(found):
    return sorted(zip(found.rows.hours.round(6), found.rows.failed, strict=True))


def test_lives_are_up_hours_between_renewals(load, workspace):
    load(LOG)
    found = lives(workspace, "A")
    assert spells(found) == [(179, True), (180, False), (218, False)]
    assert any("1 spell" in note for note in said(found.notes)) and any(
        "assumed to have one" in note for note in said(found.notes)
    )


def test_new_parts_count_from_the_start_even_if_they_never_fail(load, workspace):
    load(LOG)
    load("machine,in_service\nN,2024-06-21")
    assert (240, False) in spells(lives(workspace, "A")) and (100, True) not in spells(lives(workspace, "A"))
    assert (100, True) in spells(lives(workspace, "A", new_at_start=True))


def test_time_out_of_season_does_not_age_a_part(fleet, load, workspace):
    load("machine,component,start,downtime_hours\nM,A,2023-06-29 00:00,24\nM,A,2024-06-03 00:00,24")
    for year in (2023, 2024):
        fleet.add_season(str(year), f"{year}-06-01", f"{year}-06-30")
    assert spells(LifeStudy(open_study(workspace)).lives("A")) == [(72, True), (648, False)]


def test_positions_are_separate_parts(load, workspace):
    load(
        "machine,component,position,start,downtime_hours\nM,A,left,2024-06-01 "
        "00:00,1\nM,A,right,2024-06-02 00:00,1\nM,A,Left,2024-06-03 00:00,1"
    )
    load("component,quantity\nA,2")
    found = lives(workspace, "A")
    assert [hours for hours, failed in spells(found) if failed] == [46] and not found.between_failures


def test_several_parts_without_positions_are_times_between_failures(load, workspace):
    load(LOG)
    load("component,quantity\nA,7")
    assert lives(workspace, "A").between_failures


def test_the_meter_gives_the_age_and_survives_a_reset(load, workspace):
    rows = [("A", 1, 1000), ("A", 8, 1060), ("B", 12, 1100), ("A", 20, 30), ("B", 25, 55)]
    load(
        "machine,component,start,downtime_hours,meter\n"
        + "\n".join(f"M,{part},2024-06-{day:02} 08:00,1,{meter}" for part, day, meter in rows)
    )
    assert spells(lives(workspace, "A")) == [(25, False), (60, True), (70, True)]


def test_pareto_hours_add_up_and_open_repairs_are_censored(load, workspace):
    from fleetready.analysis.lives.repair_lengths import repairs_done

    load(
        "machine,component,start,downtime_hours\nM,A,2024-06-01 00:00,10\nM,B,2024-06-01 "
        "05:00,30\nN,A,2024-06-02 04:00,"
    )
    study = open_study(workspace)
    assert study.pareto("component").set_index("component").down_hours.to_dict() == {"A": 30, "B": 25}
    assert list(repairs_done(study).done) == pytest.approx([1 / 3, 1 / 3, 1])
