"""What a log shows of itself. Expected values are by hand, or as the logs were simulated."""

import json
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from simulated_logs import any_steady_log, every
from support import DATA, real, run

from fleetready import Fleet, FleetError
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.proposals.waiting import pending_proposals
from fleetready.api.cache import open_study
from fleetready.api.setup import answer_by_name
from fleetready.domain.installation.access import Access
from fleetready.domain.kinds import KINDS
from fleetready.importing.entry import add_records, save_rows
from fleetready.reporting.text.fleet.caveat_sentences import caveats
from fleetready.reporting.text.fleet.fleet_sentences import readiness
from fleetready.reporting.text.fleet.headlines import headline_figures
from fleetready.store.entries.settings import list_seasons
from fleetready.store.file.workspace import Workspace

ADVICE = DATA / "advice"


def log(*rows):
    return "\n".join(["farm,machine,start,downtime_hours", *(row for some in rows for row in some)])


def waiting(fleet):
    found = fleet.setup()
    return list(found.proposal[found.state == "waiting"])


def test_an_ordinary_log_gives_its_seasons_and_its_parts(fleet, workspace):
    fleet.import_file(ADVICE / "pivot_repairs.csv")
    study = open_study(workspace)
    assert (
        "99.27%" in str(readiness(study))
        and "98.4%" in str(readiness(study))
        and "River" in str(readiness(study))
    )
    assert headline_figures(study)[0].verdict == ""
    assert waiting(fleet) == ["components", "seasons"]

    fleet.setup("all")
    records, seasons = fleet.records(), list_seasons(workspace)
    assert len(records) == 108 and [season["season"] for season in seasons] == [
        "2024",
        "2025",
        "2026",
        "2027",
    ]
    assert abs((seasons[0]["first_day"] - date(2024, 5, 10)).days) <= 2 and seasons[0]["last_day"] == date(
        2024, 9, 12
    )
    assert 0.97 < fleet.availability().set_index("machine").availability["River"] < 0.98
    gearbox = records[records.note.fillna(records.cause).str.contains("gear ?box")]
    assert list(gearbox.component.unique()) == ["Gearbox"] and (len(gearbox), gearbox.down_hours.sum()) == (
        17,
        202.5,
    )
    texts = records.note.fillna(records.cause)
    assert records.component[texts.str.contains("t[iy]re")].nunique() == 1
    assert set(records.kind[texts.str.contains("annual service")]) == {"planned"}
    assert set(records.kind[texts.str.contains("power outage")]) == {"outside"}
    assert len(fleet.survival("Gearbox")) and "Gearbox" in set(fleet.flags().component)
    assert headline_figures(open_study(workspace))[0].verdict == "good" and not waiting(fleet)


def test_one_old_order_does_not_stretch_the_period(fleet, workspace):
    fleet.import_file(ADVICE / "one_old_order.csv")
    (proposal,) = json.loads(run("setup", "--db", workspace.path, "--format", "json").stdout)
    assert (proposal["proposal"], proposal["state"]) == ("period", "waiting")
    assert "4 Mar 2024 to 10 Mar 2024" in proposal["description"]
    assert run("setup", "--db", workspace.path, "--accept", "period").returncode == 0
    assert open_study(workspace).totals.availability == pytest.approx(1 - 132 / (3 * 168))
    assert (
        len(json.loads(run("records", "--db", workspace.path, "--machine", "h1", "--format", "json").stdout))
        == 3
    )
    assert fleet.availability(first_day="2023-09-01", last_day="2023-09-30").failures.sum() == 1


def test_excavators_count_only_for_their_years_in_service(fleet, workspace):
    fleet.import_file(real("uwa_excavators.csv"))
    fleet.setup("service-dates")
    between = fleet.availability().set_index("machine").mtbf_hours
    assert list(between[["D", "B", "E"]]) == pytest.approx([32, 38, 57], rel=0.04)
    study = open_study(workspace)
    assert list(study.data.machines.machine[study.timeline.in_use]) == ["C"]
    assert not LifeStudy(study).ages.is_new.any()


@pytest.mark.parametrize("pauses_down", [False, True])
def test_a_paused_repair_is_one_job(fleet, pauses_down):
    fleet.import_file(ADVICE / "paused_repair.csv")
    before = fleet.availability().down_hours[0]
    fleet.setup("jobs", pauses_down=pauses_down)
    (machine,), (flag,) = fleet.availability().itertuples(), fleet.flags(include_all=True).itertuples()
    pauses = (20 + 30 + 15 + 40 + 25) / 60
    assert machine.down_hours == pytest.approx(before + pauses * pauses_down)
    assert (machine.failures, flag.repairs) == (3, 3) and machine.mttr_hours == pytest.approx(
        machine.down_hours / 3
    )
    assert fleet.fit("Alternator").empty and fleet.records().job.nunique() == 3


@pytest.mark.parametrize("still_down", [(), ["r2"]])
def test_a_repair_left_open_is_asked_about(fleet, load, still_down):
    fleet.import_file(ADVICE / "open_repair.csv")
    assert fleet.availability().down_hours.sum() == 7 + 640  # a file of long ago says nothing of today
    fleet.setup("open-repairs", still_down=still_down)
    assert "open-repairs" not in waiting(fleet)
    load("machine,start,end\nR2,2024-02-25 08:00,2024-02-25 09:00")
    until_now = (datetime.now() - datetime(2024, 2, 2, 8)) / timedelta(hours=1)
    hours = 7 + (until_now if still_down else 1)
    assert fleet.availability().down_hours.sum() == pytest.approx(hours, abs=0.1)


def test_a_breakdown_reported_by_hand_is_not_asked_about(fleet, load, workspace):
    load(log(every(5, "2024-01-01", "2024-03-01")))
    add_records(
        workspace, [{"farm": "Hill", "machine": "M2", "start": date(2024, 1, 5), "still_down": True}], ""
    )
    assert "open-repairs" not in waiting(fleet)


def test_each_farm_gets_its_own_season_and_one_may_run_across_new_year(fleet, load, workspace):
    years = range(2021, 2024)
    north = [row for year in years for row in every(2, f"{year}-05-01", f"{year}-08-31", farm="North")]
    south = [row for year in years for row in every(2, f"{year}-11-01", f"{year + 1}-02-27", farm="South")]
    load(log(north, south, every(4, "2021-01-01", "2023-12-31", farm="Depot")))
    fleet.setup("seasons")
    found = {
        (row["farm"], row["season"]): (row["first_day"], row["last_day"]) for row in list_seasons(workspace)
    }
    assert len(found) == 8
    assert found["North", "2024"] == (date(2024, 5, 1), date(2024, 8, 31))
    assert found["South", "2021/22"] == (date(2021, 11, 1), date(2022, 2, 27))


def test_a_half_logged_season_does_not_count_whole_and_later_years_get_seasons(fleet, load, workspace):
    summers = [row for year in (2020, 2021) for row in every(2, f"{year}-05-01", f"{year}-08-31")]
    load(log(summers, every(2, "2022-05-01", "2022-06-10")))
    assert waiting(fleet) == ["seasons", "period"]
    fleet.setup("all")
    assert fleet.availability(season="2022").required_hours[0] == 41 * 24
    load(log(every(2, "2022-06-12", "2022-08-31"), every(2, "2024-05-01", "2024-08-31")))
    assert fleet.availability(season="2022").required_hours[0] == 123 * 24
    fleet.setup("seasons")
    assert [row["season"] for row in list_seasons(workspace)][-2:] == ["2024", "2025"]


def test_a_proposed_retirement_lapses_with_a_later_record_and_yields_to_the_register(fleet, load, workspace):
    def retired():
        return list(open_study(workspace).data.machines.retired.notna())

    load(log(every(5, "2021-01-01", "2021-06-30"), every(5, "2021-01-01", "2023-12-31", "M2")))
    fleet.setup("service-dates")
    assert retired() == [True, False] and open_study(workspace).farms.lacks_register.all()
    later = load(log(every(1, "2023-12-01", "2023-12-01")))
    assert retired() == [False, False]
    fleet.undo(later.import_id)
    row = {"farm": "Hill", "machine": "M1", "in_service": None, "retired": None}
    save_rows(workspace, KINDS["machines"], {1: row}, "")
    assert retired() == [False, False] and not waiting(fleet)


def test_answered_warnings_go_away(fleet, load, workspace):
    load(log(every(3, "2021-01-01", "2021-05-01"), every(3, "2021-09-01", "2021-12-31")))
    assert len(caveats(open_study(workspace))) == 2  # a long silence, and no register
    fleet.setup(decline="seasons", all_machines=True)
    assert caveats(open_study(workspace)) == []


def test_only_an_editor_of_all_farms_answers(fleet, workspace):
    fleet.import_file(ADVICE / "one_old_order.csv")
    limited = Workspace(workspace.path, Access("someone", farms=frozenset(["my farm"])))
    with pytest.raises(FleetError, match="editor of all farms"):
        answer_by_name(limited, open_study(limited), ["all"], [], False, [], {}, None)
    assert waiting(fleet) == ["period"]


def test_a_log_with_nothing_to_find_seldom_gets_a_proposal(tmp_path, write, simulated):
    rng, found = np.random.default_rng(10), []
    for number in range(40):
        fleet = Fleet(tmp_path / f"{number}.duckdb")
        fleet.import_file(write(any_steady_log(rng)))
        found.append(len(pending_proposals(open_study(Workspace(tmp_path / f"{number}.duckdb")))) > 0)
    assert sum(found) <= 2 and not pending_proposals(simulated)
