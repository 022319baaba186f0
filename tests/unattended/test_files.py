"""What becomes of each file in a watched folder."""

import io
import json
import multiprocessing
import sys
import tempfile
import threading
import time
import zipfile
from datetime import datetime, timedelta

import pandas as pd
import pytest
from nightly import COLUMNS, FIRST_DAY, OPTIONS, drop, export, simulated_stops
from support import HEADER

from fleetready import Fleet
from fleetready.domain.errors import FleetError
from fleetready.importing.watching import rounds
from fleetready.importing.watching.series import overdue_exports
from fleetready.store.bookkeeping.arrivals import Arrival, list_arrivals
from fleetready.store.changes import list_changes

ONE = "East,P1,Gearbox,2024-06-13 08:00,2024-06-13 10:00\n"
TWO = "East,P2,Tyre,2024-06-14 08:00,2024-06-14 11:00\n"
THREE = "West,P3,Motor,2024-06-15 08:00,2024-06-15 12:00\n"


@pytest.fixture
def confirmed(load):
    load(COLUMNS + ONE, **OPTIONS)


def test_a_new_layout_waits_and_every_version_of_it_follows_once_it_is_confirmed(fleet, folder, look, load):
    drop(folder, "stops.csv", COLUMNS + TWO, datetime(2024, 6, 15))
    assert look() == look() == {"stops.csv": ("waiting", 0)}
    drop(folder, "stops.csv", COLUMNS + THREE, datetime(2024, 6, 16))
    assert look() == {"stops.csv": ("waiting", 0)}
    assert fleet.records().empty
    load(COLUMNS + ONE, **OPTIONS)
    assert list(fleet.watch(folder).added) == [1, 1]
    assert list(fleet.records().machine) == ["P1", "P2", "P3"]
    assert look() == {"stops.csv": ("unchanged", 0)}
    assert not list(folder.parent.glob("*.waiting/[0-9a-f]*"))


def test_a_layout_that_was_imported_but_only_guessed_waits(folder, look, load):
    assert not load(COLUMNS + ONE).confirmed
    drop(folder, "stops.csv", COLUMNS + TWO)
    assert look() == {"stops.csv": ("waiting", 0)}


def test_a_file_is_one_change_which_stays_undone_though_the_file_is_saved_again_or_renamed(
    confirmed, fleet, folder, look
):
    path = drop(folder, "stops.csv", COLUMNS + TWO + THREE)
    before = path.read_bytes(), path.stat().st_mtime_ns
    (row,) = fleet.watch(folder).itertuples()
    assert (row.outcome, row.added) == ("stored", 2)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(folder.iterdir()) == [path]
    fleet.undo(row.import_id)
    assert look() == {"stops.csv": ("unchanged", 0)}
    drop(folder, "stops.csv", COLUMNS + TWO + THREE, datetime(2024, 7, 1))
    assert look() == {"stops.csv": ("unchanged", 0)}
    path.rename(folder / "old.csv")
    assert look() == {"old.csv": ("unchanged", 0)}
    assert list(fleet.records().machine) == ["P1"]


def test_a_file_with_nothing_new_makes_no_change(confirmed, workspace, folder, look):
    revision = workspace.revision()
    drop(folder, "copy.csv", COLUMNS + ONE)
    drop(folder, "quiet night.csv", COLUMNS)
    assert set(look().values()) == {("unchanged", 0)}
    assert (len(list_changes(workspace)), workspace.revision()) == (1, revision)


def test_a_night_with_no_row_of_the_wanted_kind_is_no_fault(folder, look, load):
    load(COLUMNS + ONE, only={"Fault": "Gearbox"}, **OPTIONS)
    drop(folder, "stops.csv", COLUMNS + TWO)
    assert look() == {"stops.csv": ("stored", 0)}


def test_lock_files_and_downloads_are_passed_over_and_a_bad_file_stops_no_other(confirmed, folder, look):
    for name in (
        "~$stops.xlsx",
        ".~lock.stops.csv#",
        "stops.csv.crdownload",
        "a.tmp",
        ".cache/b.csv",
        "Thumbs.db",
    ):
        drop(folder, name, COLUMNS + THREE)
    drop(folder, "a.pdf", b"%PDF-1.7 pages")
    drop(folder, "June/b.csv", COLUMNS + TWO)
    assert look() == {"a.pdf": ("refused", 0), "June/b.csv": ("stored", 1)}


@pytest.mark.skipif(sys.platform == "win32", reason="making a link takes special rights")
def test_a_link_to_a_file_elsewhere_is_not_followed(confirmed, folder, look, write):
    (folder / "link.csv").symlink_to(write(COLUMNS + TWO))
    assert look() == {}


def test_the_workspace_may_lie_in_the_watched_folder(confirmed, fleet, tmp_path):
    drop(tmp_path, "new.csv", "Truck,When\nT1,2024-06-20\n")
    for _ in range(2):
        assert dict(fleet.watch(tmp_path)[["file", "outcome"]].to_numpy()) == {
            "file0.csv": "unchanged",
            "new.csv": "waiting",
        }


def _zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("stops.csv", text)
    return content.getvalue()


_WHOLE = COLUMNS + ONE + TWO
_AS_JSON = json.dumps(pd.read_csv(io.StringIO(_WHOLE)).to_dict("records"))


@pytest.mark.parametrize(
    ("whole", "cut"), [(_WHOLE, 0), (_WHOLE, -4), (_WHOLE, -25), (_zipped(_WHOLE), -30), (_AS_JSON, -30)]
)
def test_a_half_written_file_waits_for_its_end(confirmed, fleet, folder, look, whole, cut):
    drop(folder, "stops.dat", whole[:cut], datetime.now() - timedelta(seconds=30))
    assert look() == {"stops.dat": ("waiting", 0)}
    drop(folder, "stops.dat", whole, datetime.now() - timedelta(seconds=10))
    assert look() == {"stops.dat": ("stored", 1)}
    assert list(fleet.records().down_hours) == [2, 3]


def test_a_fresh_file_needs_no_line_break_at_its_end(confirmed, folder, look):
    (folder / "stops.csv").write_text(COLUMNS + ONE + "East,P2,Tyre,2024-06-14 08:00,")
    assert look() == {"stops.csv": ("stored", 1)}


def test_a_file_that_grows_while_it_is_looked_at_waits(confirmed, folder, look, monkeypatch):
    path = drop(folder, "stops.csv", COLUMNS + TWO, datetime.now())
    monkeypatch.setattr(rounds.time, "sleep", lambda _: path.write_text(COLUMNS + TWO + THREE))
    assert look() == {"stops.csv": ("waiting", 0)}


def test_a_typed_machine_holds_for_its_senders_files_and_for_no_other(fleet, folder, look, tmp_path):
    def stop(day):
        return f"Stopped,Restarted\n2024-06-{day} 08:00,2024-06-{day} 10:00\n"

    options = {"columns": {"start": "Stopped", "end": "Restarted"}, "confirm": True, "farm": "East"}
    fleet.import_file(drop(tmp_path, "pivot3_2024-06-13.csv", stop(13)), machine="P3", **options)
    drop(folder, "pivot3_2024-06-14.csv", stop(14))
    drop(folder, "pivot4_2024-06-15.csv", stop(15))
    assert look() == {"pivot3_2024-06-14.csv": ("stored", 1), "pivot4_2024-06-15.csv": ("waiting", 0)}
    drop(folder, "West/pivot3_2024-06-16.csv", stop(16))
    drop(folder, "pivot3_2024-06-17.csv", stop(17))
    found = look()
    assert (found["West/pivot3_2024-06-16.csv"], found["pivot3_2024-06-17.csv"]) == (
        ("waiting", 0),
        ("stored", 1),
    )
    assert list(fleet.records().machine) == ["P3"] * 3


def test_times_in_utc_wait_for_the_farms_zone(fleet, folder, look):
    drop(folder, "stops.csv", HEADER + "East,P1,Gearbox,failure,2024-06-13T08:00Z,2024-06-13T10:00Z\n")
    assert look() == {"stops.csv": ("waiting", 0)}
    fleet.set_time_zone("Europe/Berlin")
    assert look() == {"stops.csv": ("stored", 1)}
    assert fleet.records().start[0] == datetime(2024, 6, 13, 10)


def test_weather_comes_in_too(fleet, folder, look):
    days = "date,eto_mm,rain_mm\n2024-06-13,5,0\n"
    drop(folder, "weather 1.csv", days, datetime(2024, 6, 14))
    drop(folder, "weather 2.csv", days + "2024-06-14,6,0\n", datetime(2024, 6, 15))
    drop(folder, "weather 3.csv", days, datetime(2024, 6, 16))
    assert list(look().values()) == [("stored", 1), ("stored", 1), ("unchanged", 0)]


def test_a_folder_that_is_not_there_is_named(fleet, tmp_path):
    with pytest.raises(FleetError, match=r"nowhere cannot be read"):
        fleet.watch(tmp_path / "nowhere")


@pytest.mark.parametrize(("a_day", "days", "name"), [(1, 3, "stops.csv"), (3, 1, "{}.csv"), (4, 7, "{}.csv")])
def test_nightly_exports_give_the_records_of_one_import(fleet, folder, tmp_path, a_day, days, name):
    nights, stops, whole = (
        14,
        simulated_stops(14, a_day, machines=3, seed=days),
        Fleet(tmp_path / "whole.duckdb"),
    )
    whole.import_file(drop(tmp_path, "whole.csv", export(stops, nights, nights)), **OPTIONS)
    fleet.import_file(drop(tmp_path, "first.csv", export(stops, 2, 2)), **OPTIONS)
    for night in range(3, nights + 1):
        now = FIRST_DAY + timedelta(night)
        drop(folder, name.format(now.date()), export(stops, night, days), now)
        assert not fleet.watch(folder).waiting_rows.any()
    columns = ["farm", "machine", "component", "start", "end"]
    found, wanted = (
        each.records()[columns].sort_values(columns, ignore_index=True) for each in (fleet, whole)
    )
    assert len(wanted) == len(stops) > 10
    pd.testing.assert_frame_equal(found, wanted)


def test_nightly_exports_of_statuses_give_the_stops_that_they_tell_of(fleet, folder, tmp_path):
    stops = simulated_stops(10, a_day=3, machines=3, seed=5)
    events = sorted(
        (moment, machine, status)
        for _, machine, _, start, end in stops
        for moment, status in ((start, "Fault"), (end, "Running"))
    )

    def statuses(night):
        now = FIRST_DAY + timedelta(night)
        own = (each for each in events if now - timedelta(3) < each[0] <= now)
        return "Time,Pivot,Status\n" + "".join(
            f"{when:%F %H:%M},{name},{status}\n" for when, name, status in own
        )

    fleet.import_file(drop(tmp_path, "first.csv", statuses(3)), confirm=True)
    for night in range(4, 15):
        drop(folder, "statuses.csv", statuses(night), FIRST_DAY + timedelta(night))
        assert not fleet.watch(folder).waiting_rows.any()
    found = fleet.records().sort_values("start")
    assert list(zip(found.machine, found.start, found.end, strict=True)) == [
        (each[1], *each[3:]) for each in stops
    ]


def _watch_until_told(path, folder, scratch, pipe, step):
    """Stop at a step of the import, say so, and wait to be killed."""
    tempfile.tempdir = str(scratch)
    original = getattr(rounds, step)

    def pause(*arguments):
        found = original(*arguments)
        pipe.send(step)
        time.sleep(120)
        return found

    setattr(rounds, step, pause)
    Fleet(path).watch(folder)


@pytest.mark.parametrize("step", ["_changes_anything", "put_arrival", "import_unattended"])
def test_a_kill_before_or_after_the_commit_loses_and_doubles_nothing(
    confirmed, fleet, workspace, folder, look, tmp_path, step
):
    drop(folder, "stops.csv", COLUMNS + TWO + THREE)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_watch_until_told, args=(workspace.path, folder, tmp_path, theirs, step))
    process.start()
    theirs.close()
    ours.recv()
    process.kill()
    process.join()
    ours.close()
    assert look() == {"stops.csv": ("unchanged", 0) if step == "import_unattended" else ("stored", 2)}
    assert list(fleet.records().machine) == ["P1", "P2", "P3"]
    assert (len(list_changes(workspace)), len(list_arrivals(workspace))) == (2, 1)


def test_figures_can_be_read_and_changed_while_a_file_is_being_read(
    confirmed, fleet, folder, look, monkeypatch
):
    from fleetready.importing import importer

    check, seen = importer.check_rows, []

    def use_the_workspace():
        fleet.set_target(0.9)
        seen.append(len(fleet.records()))

    def check_and_let_another_work(*arguments):
        (other := threading.Thread(target=use_the_workspace)).start()
        other.join(60)
        return check(*arguments)

    monkeypatch.setattr(importer, "check_rows", check_and_let_another_work)
    drop(folder, "stops.csv", COLUMNS + TWO)
    assert (look(), seen) == ({"stops.csv": ("stored", 1)}, [1])


def test_a_second_watcher_does_not_bring_back_an_older_file(confirmed, fleet, workspace, folder):
    drop(folder, "2024-06-15.csv", COLUMNS + ONE + TWO)
    drop(folder, "2024-06-16.csv", COLUMNS + ONE + TWO.replace("11:00", "12:00"))
    drop(folder, "2024-06-14.csv", COLUMNS + ONE)
    slow = rounds.look_once(workspace, folder, datetime.now())
    next(slow)
    fleet.watch(folder)
    assert [each.outcome for each in slow] == ["unchanged", "unchanged"]
    assert list(fleet.records().down_hours) == [2, 4]


def _arrivals(name, days):
    moments = [datetime(2024, 7, day, 2) for day in days]
    return [Arrival("f", name.format(each), 1, each, each) for each in moments]


@pytest.mark.parametrize(
    ("name", "days", "today", "is_silent"),
    [
        ("stops.csv", [1, 2, 3, 4], 5, False),
        ("stops.csv", [1, 2, 3, 4], 6, True),
        ("stops_{:%d.%m.%Y}.csv", [1, 2, 3, 4], 6, True),
        ("export {0.day}.csv", [1, 2, 3, 4], 6, True),
        ("stops.csv", [1, 2], 6, False),
        ("stops.csv", [1, 8, 15], 25, False),
        ("stops.csv", [1, 2, 3, 4, 5, 8, 9, 10, 11, 12], 15, False),  # it rests at weekends
        ("stops.csv", [1, 2, 3, 4, 5, 8, 9, 10, 11, 12], 16, True),
        ("stops.csv", [1, 2, 3, 4], 30, False),
    ],
)
def test_a_daily_sender_that_has_fallen_silent_is_news(name, days, today, is_silent):
    others = _arrivals("weather.csv", range(1, today + 1))
    found = list(overdue_exports([*_arrivals(name, days), *others], datetime(2024, 7, today, 6)))
    assert [each.since.day for each in found] == days[-1:] * is_silent


def test_one_silent_pivot_is_not_hidden_by_its_neighbour():
    both = [*_arrivals("pivot3_{:%Y%m%d}.csv", range(1, 5)), *_arrivals("pivot4_{:%Y%m%d}.csv", range(1, 8))]
    assert [each.file for each in overdue_exports(both, datetime(2024, 7, 7, 6))] == ["pivot3_20240704.csv"]


def test_the_command_gives_the_contracts_fields(confirmed, call, folder):
    drop(folder, "stops.csv", COLUMNS + TWO)
    code, out, _ = call("watch", folder, "--once", "--format", "json")
    assert code == 0
    assert json.loads(out)[0].items() >= {"file": "stops.csv", "outcome": "stored", "added": 1}.items()
    assert "Nothing new" in call("watch", folder, "--once")[1]
    assert call("watch", folder / "nowhere", "--once")[0] == 1
