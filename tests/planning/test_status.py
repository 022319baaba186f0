"""The fleet as it is now, the filter by model, and targets that differ."""

import json
from datetime import date, datetime

import pandas as pd
import pytest
from support import HEADER, JUNE, WORKED_LOG, run

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.api.records import records_behind
from fleetready.domain.data.selection import Selection
from fleetready.domain.data.subjects import Subject
from fleetready.importing.entry import add_records
from fleetready.planning.next_season import next_season
from fleetready.planning.status import fleet_status, weeks_with_stops
from fleetready.reporting.tables.cells import format_column, share_decimals
from fleetready.reporting.text.fleet import status_sentences as say
from fleetready.store.entries import settings
from fleetready.store.records import find_records

LOG = HEADER + (
    "F,A,Valve,failure,2024-06-01 08:00,2024-06-01 10:00\nF,A,Pump,failure,2024-06-19 06:00,\n"
    "F,B,Valve,failure,2024-06-10 08:00,2024-06-10 09:00\nF,C,Valve,failure,2024-06-18 08:00,2024-06-18 09:00"
)
MODELS = "farm,machine,model\nEast,P1,Big\nEast,P2,Small\nWest,P1,Small"


def status_on(workspace, *moment):
    return fleet_status(open_study(workspace, now=datetime(*moment)))


def test_each_machine_in_service_has_its_state(load, workspace):
    load(LOG)
    load("farm,machine,retired\nF,D,2024-06-05\nF,E,")
    load("task,interval_days,farm,machine,last_done\nOil,30,F,B,2024-05-10\nOil,30,F,C,2024-06-15")
    status = status_on(workspace, 2024, 6, 20, 12)
    rows = status.machines.set_index("machine")
    assert rows.state.to_dict() == {"A": "down", "B": "service-overdue", "C": "ready", "E": "ready"}
    assert list(rows.since[:3]) == [datetime(2024, 6, 19, 6), datetime(2024, 6, 9), datetime(2024, 6, 18, 9)]
    assert (rows.component["A"], rows.down_hours["A"], rows.next_service["C"]) == (
        "Pump",
        30,
        datetime(2024, 7, 15),
    )
    assert str(say.ready_now(status)) == "2 of 4 ready. 1 is down. 1 is overdue for service."
    assert str(say.freshness(status)) == "The last record is from 19 Jun 2024, 1 day ago."
    (weeks,) = weeks_with_stops(open_study(workspace), status.machines.index[:1].to_numpy(), status.now)
    assert list(weeks.nonzero()[0]) == [9, 11]  # 19 days ago, and now


def test_a_log_that_ended_months_ago_calls_nothing_ready(load, workspace):
    load(LOG)
    status = status_on(workspace, 2024, 12, 1)
    assert "cannot tell what is ready today" in str(say.ready_now(status)) and status.count("ready") == 0
    rows = json.loads(run("status", "--format", "json").stdout)
    assert [(row["state"], row["known"]) for row in rows] == [
        ("down", True),
        ("ready", False),
        ("ready", False),
    ]
    assert "Ready" not in run("status").stdout


def test_a_winter_is_no_silence_and_the_work_before_the_season_is_named(fleet, load, workspace):
    load(LOG)
    fleet.add_season("2024", "2024-06-01", "2024-06-25")
    fleet.add_season("2025", "2025-06-01", "2025-06-25")
    load("task,interval_days,farm,machine,last_done\nOil,300,F,B,2024-06-01\nOil,900,F,C,2024-06-01")
    status = status_on(workspace, 2025, 2, 1)
    assert not status.is_stale and list(status.machines.before_season.fillna("")) == ["", "Oil", ""]
    assert (
        str(say.coming_season(status)) == "Season 2025 starts on 1 Jun 2025. 2 machines need work before it."
    )


def test_a_model_has_its_own_figures(fleet, load, workspace, tmp_path):
    fleet.import_file(WORKED_LOG)
    load(MODELS)
    small = fleet.availability(model="small", **JUNE)
    assert (list(small.down_hours), list(small.up_hours)) == ([0, 51], [716, 669])  # as in the worked example
    assert set(fleet.flags(model="Big", include_all=True, **JUNE).farm) == {"East"}
    assert len(fleet.status(model="Big")) == 1
    coming = next_season(
        open_study(workspace, Selection(None, None, date(2024, 6, 1), date(2024, 6, 30), "Big"))
    )
    assert coming.up_hours == pytest.approx(8760 * 682.5 / 720)  # of its one machine
    assert fleet.export(tmp_path / "small.csv", model="Small") == len(fleet.records(model="Small")) == 3
    with pytest.raises(FleetError, match="There are: Big and Small"):
        fleet.availability(model="Huge")


def test_the_narrowest_target_applies_and_can_be_taken_back(fleet, load, workspace):
    fleet.import_file(WORKED_LOG)
    load(MODELS)
    fleet.set_target(0.9, farm="east")
    assert list(fleet.availability(**JUNE).target) == [0.9, 0.9, 0.98]
    fleet.set_target(0.8, model="Small")
    fleet.set_target(0.5, farm="West", model="Small")
    assert list(fleet.availability(**JUNE).target) == [0.9, 0.8, 0.5]
    budgets = fleet.availability("farm", **JUNE).set_index("farm").budget_hours
    assert dict(budgets) == pytest.approx({"East": 682.5 / 9 + 716 / 4, "West": 669})
    assert fleet.flags(**JUNE).empty and not fleet.flags(target=0.98, **JUNE).empty
    settings.remove_target(workspace, "West", "Small")
    assert list(fleet.availability(**JUNE).target) == [0.9, 0.8, 0.8]


def test_the_records_behind_a_repair_include_each_of_its_rows(load, workspace):
    load(
        HEADER + "F,A,Pump,failure,2024-05-31 08:00,2024-06-01 00:00\n"
        "F,A,Pump,failure,2024-06-01 00:00,2024-06-01 09:00\n"
        "F,A,Pump,planned,2024-06-03 08:00,2024-06-03 09:00\nF,A,Pump,failure,2024-07-03 08:00,2024-07-03 "
        "09:00\nF,B,Pump,failure,2024-06-03 08:00,2024-06-03 09:00"
    )
    study = open_study(workspace, Selection(first_day=date(2024, 6, 1), last_day=date(2024, 6, 30)))
    counts = [
        find_records(workspace, records_behind(study, subject, failures_only))[1]
        for subject, failures_only in (
            (Subject("F", "A"), True),
            (Subject("F", "A"), False),
            (Subject(component="X"), True),
        )
    ]
    assert counts == [2, 3, 0]


def test_a_column_has_one_precision():
    assert format_column("down_hours", [1234.56, 33.5, 4.0, None]) == ["1,234.6", "33.5", "4.0", "–"]
    assert format_column("availability", [0.95, 0.96, 0.9996, 1.0]) == ["95.0%", "96.0%", "99.9%", "100.0%"]
    assert format_column("availability", [0.9991, 0.9996]) == ["99.910%", "99.960%"]
    assert share_decimals(pd.DataFrame({"availability": [0.95598, 0.97, 0.9999], "target": 0.99})) == 1
    assert share_decimals(pd.DataFrame({"availability": [0.95598], "target": 0.995})) == 2


@pytest.mark.parametrize("header", ["Equipment type", "Модель", "Tipo de equipo"])
def test_a_log_gives_the_models_and_a_register_wins(fleet, load, header):
    machines = {"T-1": "Tractor", "T-2": "tractor", "P-1": "Pivot", "P-2": "Pivot"}
    rows = [
        f"{name},{model},2024-06-{day:02},{day}" for day in range(1, 6) for name, model in machines.items()
    ]
    load("\n".join([f"Machine,{header},Date,Downtime hours", *rows]))
    assert list(fleet.availability(model="tractor").machine) == ["T-1", "T-2"]
    load("machine,model\nT-2,Loader")
    assert list(fleet.status().model.str.lower()) == ["pivot", "pivot", "tractor", "loader"]


def test_a_breakdown_of_this_very_second_counts_and_shows_its_note(fleet, load, workspace):
    load(LOG)
    row = {"farm": "F", "machine": "B", "start": datetime.now().replace(microsecond=0), "note": "bang"}
    add_records(workspace, [row | {"still_down": True}], "Reported")
    assert fleet.availability().failures.sum() == 5
    status = fleet_status(open_study(workspace))
    assert str(say.machine_now(status.machines.iloc[1], status)[0]).startswith("bang, since")
