"""Starved and caused hours, against a case counted by hand and against counting hour by hour."""

import random
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest
from support import DATA

from fleetready import Fleet, FleetError
from fleetready.api.cache import open_study
from fleetready.api.records import list_records
from fleetready.domain.installation.access import Access
from fleetready.domain.kinds import KINDS
from fleetready.importing.entry import amend_record, save_rows
from fleetready.importing.rereading import undo
from fleetready.planning.queue import repair_queue
from fleetready.planning.status import fleet_status
from fleetready.reporting.text.fleet import status_sentences
from fleetready.store.entries import settings

JULY = {"first_day": "2024-07-01", "last_day": "2024-07-31"}
FIGURES = ["failures", "down_hours", "starved_hours", "up_hours", "caused_hours"]
LOG = "machine,component,start,end,note\n"
PUMP_STOP = "Pump 1,Seal,2024-07-10 00:00,2024-07-12 00:00,\n"


def by_machine(frame, *columns):
    return {row[0]: list(row[1:]) for row in frame[["machine", *columns]].to_numpy()}


def ago(hours):
    return f"{datetime.now() - timedelta(hours=hours):%Y-%m-%d %H:%M}"


def test_the_worked_case(fleet):
    for name in ("log", "register"):
        fleet.import_file(DATA / "supply" / f"{name}.csv")
    fleet.setup("supply")
    assert by_machine(fleet.availability(**JULY), *FIGURES) == {
        "Pump 1": [1, 48, 0, 696, 96],
        "Pump 2": [1, 36, 0, 708, 6],
        "Booster": [0, 0, 48, 696, 0],
        "Pivot A": [1, 6, 42, 696, 0],
        "Pivot B": [0, 0, 48, 696, 0],
        "Pivot C": [0, 0, 12, 732, 0],
    }
    water = fleet.water(**JULY).set_index("machine").not_applied_m3.dropna()
    assert dict(water) == pytest.approx({"Pivot A": 8000, "Pivot B": 4800, "Pivot C": 1600})
    pivot = fleet.availability(**JULY).set_index("machine").loc["Pivot A"]
    assert (pivot.availability, pivot.utilisation) == pytest.approx((696 / 702, 696 / 744))


@pytest.mark.parametrize("seed", range(8))
def test_random_chains_agree_with_a_count_of_hours(fleet, load, workspace, seed):
    draw, size, hours = random.Random(seed), 9, range(14 * 24)
    feeds = {
        n: (draw.choice(["and", "or"]), draw.sample(range(n), draw.randint(1, min(n, 3))))
        for n in range(2, size)
        if draw.random() < 0.9
    }
    stops = [
        (n, draw.choice(["failure", "failure", "planned", "outside"]), start, start + draw.randint(1, 60))
        for n in range(size)
        for start in draw.sample(range(260), 3)
    ]

    def at(hour):
        return datetime(2024, 7, 1) + timedelta(hours=hour)

    load(
        "farm,machine,kind,start,end\n"
        + "".join(f"F{n % 2},M{n},{k},{at(a)},{at(b)}\n" for n, k, a, b in stops)
    )
    texts = {n: f" {need} ".join(f"M{each}" for each in named) for n, (need, named) in feeds.items()}
    load("farm,machine,fed_by\n" + "".join(f"F{n % 2},M{n},{texts.get(n, '')}\n" for n in range(size)))
    if seed % 2:
        settings.set_working_hours(workspace, dict.fromkeys(range(5), (time(6), time(20))), None)
        hours = [hour for hour in hours if at(hour).weekday() < 5 and 6 <= at(hour).hour < 20]

    def kinds(n, hour):
        return {kind for each, kind, start, end in stops if each == n and start <= hour < end}

    def is_off(n, hour):
        need, named = feeds.get(n, ("and", []))
        return (any if need == "and" else all)(kinds(each, hour) or is_off(each, hour) for each in named)

    def failed_above(n, hour):
        named = feeds[n][1] if is_off(n, hour) else []
        own = {each for each in named if "failure" in kinds(each, hour)}
        return own.union(*(failed_above(each, hour) for each in named))

    expected = {f"M{n}": [0, 0, 0] for n in range(size)}
    for n, hour in ((n, hour) for n in range(size) for hour in hours):
        expected[f"M{n}"][2] += not (kinds(n, hour) or is_off(n, hour))
        if is_off(n, hour) and kinds(n, hour) <= {"outside"}:
            expected[f"M{n}"][0] += 1
            for feeder in (
                blamed := failed_above(n, hour) if all(n not in own for _, own in feeds.values()) else ()
            ):
                expected[f"M{feeder}"][1] += 1 / len(blamed)
    period = {"first_day": "2024-07-01", "last_day": "2024-07-14"}
    for farm in (None, "F0"):  # a feeder answers for the machines out of view too
        found = by_machine(
            fleet.availability(farm=farm, **period), "starved_hours", "caused_hours", "up_hours"
        )
        assert found == {name: pytest.approx(expected[name]) for name in found} and len(found) >= 5
    assert fleet.availability("month", **period).up_hours.item() == sum(each[2] for each in expected.values())


@pytest.mark.parametrize(
    ("fed_by", "starved"),
    [
        ("Pump 1 and Pump 2", 72),
        ("pump 1, pump 2", 72),
        ("Pump 1 & 2", 72),
        ("Pump 1 или Pump 2", 12),
        ("Well and (Pump 1 or Pump 2)", 12),
        ("Pump 2 (My farm)", 36),
    ],
)
def test_ways_to_name_feeders(fleet, load, fed_by, starved):
    load(LOG + PUMP_STOP + "Pump 2,Seal,2024-07-11 12:00,2024-07-13 00:00,\n")
    assert not load(f'machine,fed_by\nWell,\nPivot,"{fed_by}"\n').warnings
    assert by_machine(fleet.availability(**JULY), "starved_hours")["Pivot"] == [starved]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,Pump 7,30\n", "“Pump 7”, which does not name a machine"),
        ("A,B,30\nB,C,\nC,A,\n", "circle"),
        ("A,A,30\n", "circle"),
        ("A,Pump 1 and D or E,30\nE,,\n", "Add brackets"),
    ],
)
def test_a_bad_feeder_is_named_and_nothing_else_is_lost(fleet, load, rows, words):
    load(LOG + PUMP_STOP)
    report = load(f"machine,fed_by,hectares\n{rows}D,Pump 1,20\n")
    assert words in report.warnings[0] and not report.rejected
    water = by_machine(fleet.water(**JULY), "hectares", "stopped_hours")
    assert water["A"] == [30, 0] and water["D"] == [20, 48]


def test_a_circle_that_is_typed_in_saves_nothing(load, workspace):
    load("machine,fed_by\nPump,\nPivot,Pump\n")
    row = {"farm": "My farm", "machine": "Pump", "fed_by": "Pivot", "hectares": 3}
    with pytest.raises(FleetError, match=r"Nothing was saved.*Pump.*Pivot"):
        save_rows(workspace, KINDS["machines"], {1: row}, "typed")
    assert open_study(workspace).data.machines.hectares.isna().all()


def test_rows_of_no_water_become_the_feeders_stop_and_point_to_it(fleet, load, workspace):
    rows = [
        "Pivot 1,Pump,2024-07-10 03:00,2024-07-12 00:00,No water at the pivot",
        "Pivot 2,Pump,2024-07-10 03:00,2024-07-11 00:00,нет давления",
        "Pivot 1,Pump,2024-07-20 00:00,2024-07-20 05:00,no water",  # the pump was running
        "Pivot 3,Engine,2024-07-10 03:00,2024-07-10 05:00,low pressure of oil",
    ]
    load(LOG + PUMP_STOP + "\n".join(rows))
    (proposal,) = fleet.setup().query("proposal == 'supply'").itertuples()
    assert (
        "2 rows" in proposal.description and "Pivot 1 by Pump 1 and Pivot 2 by Pump 1" in proposal.description
    )
    change = fleet.setup("supply").import_id.max()
    found = by_machine(fleet.availability(**JULY), "failures", "starved_hours")
    assert found == {"Pivot 1": [1, 48], "Pivot 2": [0, 48], "Pivot 3": [1, 0], "Pump 1": [1, 0]}
    load(LOG + "Pump 1,Seal,2024-07-20 00:00,2024-07-20 06:00,\n")  # a later upload explains the third
    assert fleet.availability(**JULY).failures.sum() == 3
    amend_record(workspace, 2, {"kind": "planned"}, "by hand")
    amend_record(workspace, 2, {"kind": "failure"}, "by hand")
    assert fleet.availability(**JULY).failures.sum() == 4
    undo(workspace, int(change))
    assert fleet.availability(**JULY)[["failures", "starved_hours"]].sum().tolist() == [6, 0]


@pytest.fixture
def broken(fleet, load):
    load(
        "farm,machine,fed_by,hectares\nHill,Secret pump,,\nVale,Pump 2,,\nVale,Pump 3,,\n"
        "Vale,A,Secret pump,10\nVale,B,Secret pump,10\nVale,C,Secret pump,10\n"
        "Vale,D,Pump 2,50\nVale,E,Pump 2 or Pump 3,90\nVale,F,,40\n"
    )
    load(
        f"farm,machine,start,end\nVale,F,{ago(90)},{ago(80)}\nVale,F,{ago(9)},\nVale,Pump 2,{ago(5)},\n"
        f"Hill,Secret pump,{ago(7)},\nVale,C,{ago(2)},\n"
    )
    return fleet


def test_status_and_queue_follow_the_chains(broken):
    status = by_machine(broken.status().fillna({"waiting_for": ""}), "state", "waiting_for")
    assert [status[name] for name in "ADE"] == [
        ["no-supply", "Secret pump"],
        ["no-supply", "Pump 2"],
        ["ready", ""],
    ]
    assert status["C"][0] == "down"
    queue = broken.queue().fillna({"hectares_stopped": 0})
    assert queue[["rank", "machine", "machines_stopped", "hectares_stopped"]].to_numpy().tolist() == [
        [1, "Pump 2", 1, 50],
        [2, "F", 1, 40],
        [3, "Secret pump", 2, 20],  # C would still be down
        [4, "C", 0, 0],
    ]
    assert set(queue.ranked_by) == {"hectares"}


def test_a_reader_learns_only_that_the_supply_is_off(broken, workspace):
    theirs = replace(workspace, access=Access("vale@example.test", True, frozenset({"vale"})))
    study = open_study(theirs)
    status = fleet_status(study)
    row = next(status.machines.query("machine == 'A'").itertuples())
    assert row.state == "no-supply" and list(map(str, status_sentences.machine_now(row, status))) == [
        "The supply is off"
    ]
    assert study.machines.query("machine == 'A'").starved_hours.item() == pytest.approx(7, abs=0.3)
    shown = (
        status.machines,
        repair_queue(study),
        study.data.tables["register_cells"],
        list_records(theirs, study, None, "", None, True),
    )
    assert not any("Secret" in frame.to_csv() or "Hill" in frame.to_csv() for frame in shown)
    with pytest.raises(FleetError, match="none of your farms"):
        save_rows(
            theirs, KINDS["machines"], {1: {"farm": "Vale", "machine": "F", "fed_by": "Secret pump"}}, "typed"
        )


def test_a_season_that_meets_the_target_names_the_month_that_does_not(fleet, load):
    load("machine,start,downtime_hours\nA,2024-05-02 00:00,1\nA,2024-07-31 00:00,40\n")
    fleet.add_season("2024", "2024-05-01", "2024-09-30")
    months = fleet.availability("month", season="2024")
    assert list(months.month) == [f"2024-0{n}" for n in range(5, 10)]
    assert list(months.down_hours) == [1, 0, 24, 16, 0] and list(months.failures) == [1, 0, 1, 0, 0]
    assert "The worst month missed the target: July 2024, with 96.8%." in months.attrs["notes"]


def test_each_type_has_its_own_seasons_figure_and_curve(fleet, load, workspace):
    load("Machine,Type\nP,Pump\nT,Tractor\n")
    days = [date(2024, 6, 1) + timedelta(days=3 * n) for n in range(8)]
    rows = [f"P,Bearing,{day} 00:00,1" for day in days] + [
        f"T,Bearing,2024-0{n}-01 00:00,2" for n in (3, 6, 9)
    ]
    load("machine,component,start,downtime_hours\n" + "\n".join(rows))
    fleet.add_season("2024", "2024-06-01", "2024-06-30")
    fleet.add_season("2024", "2024-03-01", "2024-10-31", machine_type="tractor")
    found = Fleet(workspace.path).availability(season="2024")
    assert by_machine(found, "required_hours", "failures") == {"P": [720, 8], "T": [245 * 24, 3]}
    assert "By type: Pump: 98.9%; Tractor: 99.90%." in found.attrs["notes"]
    curve = fleet.survival("Bearing")
    assert list(curve.hours) == [71] and "for the type Pump alone" in " ".join(curve.attrs["notes"])
    assert fleet.survival("Bearing", model="Tractor").failures.sum() == 2
    with pytest.raises(FleetError, match="no type of machine"):
        fleet.add_season("2024", "2024-03-01", "2024-10-31", machine_type="Truck")


def test_machines_that_work_all_year_count_in_another_types_season(fleet, load):
    load("machine,type\nPump 1,Pump\nPivot,Pivot\nT,Tractor\n")
    load(LOG + PUMP_STOP)
    fleet.add_season("Irrigation", "2024-07-01", "2024-07-31", machine_type="Pivot")
    fleet.add_season("Harvest", "2024-09-01", "2024-09-30", machine_type="Tractor")
    found = fleet.availability(season="Irrigation")
    assert by_machine(found, "up_hours") == {"Pivot": [744], "Pump 1": [696]}
    assert "This season leaves out every machine of the type Tractor." in found.attrs["notes"]


def test_a_register_that_drops_or_renames_a_feeder_is_warned(load):
    load("machine,fed_by\nRiver pump,\nA,River pump\n")
    assert "that of A stays" in load("machine,fed_by\nA,\nB,River pump\n").warnings[0]
    assert "Is it River pump?" in load("machine,fed_by\nC,Rivr pump\n").warnings[0]
    (warning,) = load("machine,fed_by\nCreek pump,\nA,Creek pump\nB,Creek pump\n").warnings
    assert "River pump now feeds nothing" in warning
