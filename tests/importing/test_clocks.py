"""Times that name their own clock. In June, Berlin is 2 hours ahead of UTC, and São Paulo 3 behind."""

import zoneinfo
from datetime import UTC, date, datetime, time, timedelta

import pytest
from support import DATA, JUNE

from fleetready import Fleet, FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.units import zones
from fleetready.importing.entry import amend_record
from fleetready.importing.farm_clocks import set_time_zone
from fleetready.store.changes import list_changes
from fleetready.store.entries import settings
from fleetready.store.file.workspace import Workspace

UTC_LOG = DATA / "formats" / "utc_z.csv"
TWO_FARMS = "farm,machine,start,end\n" + "".join(
    f"{farm},P1,2024-06-03T12:00Z,2024-06-03T14:00Z\n" for farm in ("East", "West")
)


def starts(fleet):
    return [f"{start:%m-%d %H:%M}" for start in fleet.records().sort_values(["farm", "start"]).start]


def test_working_hours_are_those_of_the_farms_clock(fleet, workspace):
    fleet.set_time_zone("Europe/Berlin")
    settings.set_working_hours(workspace, dict.fromkeys(range(5), (time(8), time(17))))
    fleet.import_file(UTC_LOG)
    # The stop of Saturday night counts nothing, and that from 07:00 loses an hour.
    assert fleet.availability(**JUNE).down_hours.sum() == pytest.approx(17)


@pytest.mark.parametrize(
    ("zone", "minutes_left"),
    [("America/Sao_Paulo", None), ("Europe/Berlin", 30), ("Europe/Berlin", None), ("GMT+3", None)],
)
def test_a_stop_that_began_an_hour_ago_is_down_for_an_hour(fleet, load, zone, minutes_left):
    now = datetime.now(UTC)
    end = f"{now + timedelta(minutes=minutes_left):%Y-%m-%dT%H:%M:%SZ}" if minutes_left else ""
    fleet.set_time_zone(zone)
    load("machine,start,end\nP1,2024-06-03T08:00Z,2024-06-03T09:00Z\n")
    load(f"machine,start,end\nP1,{now - timedelta(hours=1):%Y-%m-%dT%H:%M:%SZ},{end}\n")
    (row,) = fleet.status().itertuples()
    assert (row.state, row.down_hours) == ("down", pytest.approx(1, abs=0.05))


def test_a_count_of_seconds_with_an_end_of_zero_is_still_down(fleet, load):
    began = int(datetime.now(UTC).timestamp()) - 7200
    load(f"machine,start_ms,end_ms\nP1,{began}000,0\nP2,{began}000,{began + 60}000\n", zone="Asia/Tokyo")
    assert dict(fleet.status()[["machine", "state"]].to_numpy()) == {"P1": "down", "P2": "ready"}


def test_a_program_that_gives_no_zone_is_warned_and_can_give_it_later(fleet):
    (report,) = fleet.import_file(UTC_LOG)
    assert "Which zone is it in?" in report.warnings[0] and starts(fleet)[0] == "05-31 22:30"
    fleet.set_time_zone("Europe/Berlin")
    assert starts(fleet)[0] == "06-01 00:30" and fleet.import_file(UTC_LOG)[0].already_stored == 6


def test_utc_on_a_farm_with_no_zone_is_asked_about(fleet):
    assert "--zone as-written" in set(fleet.inspect(UTC_LOG).options)
    (report,) = fleet.import_file(UTC_LOG, zone="berlin")
    assert starts(fleet)[0] == "06-01 00:30" and fleet.import_file(UTC_LOG)[0].already_stored == 6
    assert "was not used" in fleet.import_file(UTC_LOG, zone="Asia/Tokyo")[0].warnings[0]
    fleet.set_time_zone("America/Sao_Paulo")  # for all farms, as the answer was
    assert starts(fleet)[0] == "05-31 19:30" and report.import_id == 1


def test_times_that_only_claim_to_be_utc_stay_as_written_for_their_layout(fleet, load):
    fleet.set_time_zone("Europe/Berlin")
    number = fleet.import_file(UTC_LOG, zone="as-written")[0].import_id
    load("Machine,Start,End,Component\nPump 4,2024-07-01T08:00:00Z,2024-07-01T09:00:00Z,Seal\n")
    assert starts(fleet)[::6] == ["05-31 22:30", "07-01 08:00"]
    fleet.reread(number, zone="Europe/Berlin")
    assert starts(fleet)[::6] == ["06-01 00:30", "07-01 08:00"]


def test_each_farm_has_its_own_clock_and_the_records_follow_it(fleet, load, workspace):
    fleet.set_time_zone("Europe/Berlin", farm="East")
    load(TWO_FARMS, zone="America/Sao_Paulo")
    assert starts(fleet) == ["06-03 14:00", "06-03 09:00"]
    west = Workspace(workspace.path, Access("w", farms=frozenset({"west"})))
    assert set_time_zone(west, "UTC+5:30", "West") == 1
    change = list_changes(workspace)[0]["id"]
    load(TWO_FARMS.replace("06-03", "06-04"))
    assert starts(fleet) == ["06-03 14:00", "06-04 14:00", "06-03 17:30", "06-04 17:30"]
    fleet.undo(change)
    assert starts(fleet) == ["06-03 14:00", "06-04 14:00", "06-03 09:00", "06-04 09:00"]
    assert load(TWO_FARMS).already_stored == 2 and fleet.availability().down_hours.sum() == 8


def test_a_start_that_was_corrected_by_hand_outlasts_another_zone(fleet, load, workspace):
    load(TWO_FARMS, zone="Europe/Berlin")
    east = fleet.records().query("farm == 'East'").iloc[0]
    amend_record(workspace, int(east.record), {"start": datetime(2024, 6, 3, 6)}, "Corrected")
    for farm in ("East", "West"):
        fleet.set_time_zone("Europe/London", farm=farm)
    assert starts(fleet) == ["06-03 06:00", "06-03 13:00"]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2024-03-30T21:00Z", "2024-03-31T04:00Z", 7),  # the clocks go forward at 01:00 UTC
        ("2024-10-26T22:00Z", "2024-10-27T05:00Z", 7),  # and back
        ("2024-10-27T00:40Z", "2024-10-27T01:10Z", 0.5),  # 02:40 to the second 02:10
        ("2024-10-27T00:10Z", "2024-10-27T01:40Z", 1.5),
        ("2024-10-27T01:30Z", "2024-10-27T04:00Z", 2.5),  # from the second 02:30
    ],
)
@pytest.mark.parametrize("zone", ["Europe/Berlin", "as-written"])
def test_a_repair_across_a_change_of_the_clocks_has_its_true_length(fleet, load, start, end, hours, zone):
    load(f"machine,start,end\nP1,{start},{end}\n", zone=zone)
    assert fleet.availability().down_hours.sum() == pytest.approx(hours)


@pytest.mark.parametrize(
    ("zone", "cells", "expected"),
    [
        (
            "America/Sao_Paulo",
            ["2024-06-03T00:00:00Z", "2024-06-04T00:00:00Z"],
            ["06-03 00:00", "06-04 00:00"],
        ),
        (
            "Europe/Berlin",
            ["03.06.2024 08:00-10:00", "04.06.2024 07:00-11:30"],
            ["06-03 08:00", "06-04 07:00"],
        ),
        ("Asia/Shanghai", ["2024-06-03 08:00 CST"], ["06-03 08:00"]),
        ("America/New_York", ["2024-01-03 08:00 CST", "2024-06-03 08:00 PT"], ["01-03 09:00", "06-03 11:00"]),
        ("Europe/Berlin", ["03.06.2024 08:00 (МСК)", "04.06.2024 08:00"], ["06-03 07:00", "06-04 08:00"]),
        ("Europe/Berlin", ["2024-06-03 08:00 XYZT"], ["06-03 08:00"]),
        (None, ["2024-01-03T08:00+00:00", "2024-06-03T08:00+01:00"], ["01-03 08:00", "06-03 08:00"]),
    ],
    ids=["dates", "spans", "own name", "neighbours", "mixed", "unknown", "London"],
)
def test_only_a_moment_is_moved(fleet, load, zone, cells, expected):
    fleet.set_time_zone(zone)
    report = load("machine,start\n" + "".join(f"P1,{cell}\n" for cell in cells))
    assert starts(fleet) == expected
    assert any("XYZT" in warning for warning in report.warnings) == ("XYZT" in cells[0])


def test_times_of_day_in_columns_of_their_own_move_together(fleet, load):
    load("Machine,Date,Start time (UTC),End time (UTC)\nP1,2024-06-03,23:00,01:30\n", zone="Europe/Berlin")
    assert starts(fleet) == ["06-04 01:00"] and fleet.availability().down_hours.sum() == 2.5


@pytest.mark.parametrize(
    ("typed", "hours"), [("GMT+3", 3), ("utc -03:30", -3.5), ("+5:45", 5.75), ("Etc/GMT+3", -3), ("utc", 0)]
)
def test_an_offset_is_so_far_ahead_of_utc(typed, hours):
    assert zones.offset_at(zones.find_zone(typed), 0) == 3600 * hours


def test_an_offset_that_no_place_has_is_refused(workspace):
    with pytest.raises(FleetError, match="not one time zone"):
        Fleet(workspace.path).set_time_zone("GMT+30")


def test_the_systems_zone_data_are_not_used(tmp_path):
    (tmp_path / "Pacific").mkdir()
    (tmp_path / "Pacific" / "Fiji").write_bytes(b"out of date")
    zoneinfo.reset_tzpath([str(tmp_path)])
    try:
        assert zones.rules_of("Pacific/Fiji").utcoffset(
            datetime.combine(date(2024, 6, 1), time())
        ) == timedelta(hours=12)
    finally:
        zoneinfo.reset_tzpath()


def test_moments_follow_the_zone_after_their_export_has_come_back(fleet, load, tmp_path):
    log = "machine,start,end,cost,component\n" + "".join(
        f"P1,2024-06-0{day}T12:00Z,2024-06-0{day}T14:00Z,{day}0,Seal\n" for day in (3, 4, 5)
    )
    load(log, zone="America/Sao_Paulo")
    fleet.export(export := tmp_path / "export.csv")
    for zone, hour in (("Europe/Berlin", 14), ("Asia/Tokyo", 21)):
        assert fleet.import_file(export)[0].already_stored == 3
        fleet.set_time_zone(zone)
        assert load(log).already_stored == 3 and fleet.import_file(export)[0].already_stored == 3
        assert starts(fleet) == [f"06-0{day} {hour}:00" for day in (3, 4, 5)]
        fleet.export(export)


@pytest.mark.parametrize(
    ("header", "zone", "start"),
    [
        ("timezone", "UTC", "14:00"),
        ("Time zone", "America/Sao_Paulo", "17:00"),
        ("tz", "E. South America Standard Time", "17:00"),
        ("utc_offset", "-03:00", "17:00"),
        ("Часовой пояс", "МСК", "11:00"),
        ("Zone", "UTC", "14:00"),
        ("Zone", "Orchard", "12:00"),
        ("timezone", "", "12:00"),
    ],
)
def test_a_zone_may_have_a_column_of_its_own(fleet, load, header, zone, start):
    fleet.set_time_zone("Europe/Berlin")
    load(f"machine,start,end,{header}\nP1,2024-06-03 12:00,2024-06-03 14:00,{zone}\n")
    assert starts(fleet) == [f"06-03 {start}"] and fleet.availability().down_hours.sum() == 2


def test_each_time_has_the_zone_beside_it(fleet, load):
    report = load(
        """[{"machine": "P1", "start": {"dateTime": "2024-06-03T12:00:00", "timeZone": "UTC"},
             "end": {"dateTime": "2024-06-03T12:00:00", "timeZone": "America/Sao_Paulo"}}]""",
        zone="Europe/Berlin",
    )
    assert starts(fleet) == ["06-03 14:00"] and fleet.availability().down_hours.sum() == 3
    assert not any("not used" in note for note in report.notes)


def test_an_offset_that_may_be_minutes_is_warned_of(fleet, load):
    report = load("machine,start,tz_offset\nP1,2024-06-03 12:00,-300\n", zone="Europe/Berlin")
    assert starts(fleet) == ["06-03 12:00"] and "-300" in report.warnings[0]
