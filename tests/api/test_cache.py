from datetime import time

from support import JUNE, WORKED_LOG

from fleetready.api import cache
from fleetready.api.cache import open_study
from fleetready.api.fleet import Fleet
from fleetready.store.entries import settings
from fleetready.store.file import backups


def test_a_change_reloads_only_what_rests_on_its_table(fleet, load, workspace):
    fleet.import_file(WORKED_LOG)
    first = open_study(workspace)
    fleet.set_target(0.5)
    fleet.add_season("June", **JUNE)
    load("component,price\nValve,4")
    second = open_study(workspace)
    assert second.settled.stops is first.settled.stops and second.data.log is first.data.log
    assert (second.target, len(second.data.tables["seasons"])) == (0.5, 1)
    assert first.flags.flagged.any() and not second.flags.flagged.any()

    settings.set_working_hours(workspace, {0: (time(8), time(17))})
    third = open_study(workspace)
    assert third.data.log is first.data.log and third.settled.stops is not first.settled.stops

    load("farm,machine,start\nEast,P9,2024-06-02")
    assert len(open_study(workspace).data.log) == len(first.data.log) + 1


def test_a_restored_workspace_with_the_same_numbers_of_rows_is_read_anew(
    fleet, load, workspace, write, tmp_path
):
    load("machine,start,downtime_hours\nM,2024-06-01 08:00,1")
    assert open_study(workspace).totals.down_hours == 1
    Fleet(tmp_path / "other").import_file(write("machine,start,downtime_hours\nM,2024-06-01 08:00,2"))
    backups.restore(workspace, tmp_path / "other")
    assert open_study(workspace).totals.down_hours == 2


def test_the_cache_is_bounded_and_what_it_drops_is_computed_again(fleet, workspace, monkeypatch):
    room = 5
    small = type(cache._entries)(room * cache._LEAST_BYTES, cache._entries.getsizeof)
    monkeypatch.setattr(cache, "_entries", small)
    fleet.import_file(WORKED_LOG)
    for target in (0.9, 0.95, 0.99):
        assert fleet.flags(target=target, include_all=True, **JUNE).down_hours.sum() == 90.5
    assert len(small) == room
