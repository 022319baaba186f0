"""The rows of a watched file that wait for an answer, while the others load."""

from dataclasses import replace

import pytest
from nightly import drop
from support import HEADER

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.importing.watching.waiting_rows import answer_rows, new_values, waiting_rows
from fleetready.store.changes import list_changes

FIRST = "".join(
    f"East,P{day},Tyre,failure,2024-06-{day:02} 08:00,2024-06-{day:02} 09:00\n" for day in (1, 2, 3, 4)
)
GEARBOX = "East,P9,Gearbox,failure,2024-06-05 08:00,2024-06-05 12:00\n"
LAST = "East,P6,Tyre,failure,2024-06-06 08:00,2024-06-06 09:00\n"
NEXT = "East,P7,Tyre,failure,2024-06-07 08:00,2024-06-07 09:00\n"
OVERLAPPING = "East,P9,Gearbox,failure,2024-06-05 10:00,2024-06-05 17:00\n"


def gearbox_hours(fleet):
    return sorted(fleet.records("P9").down_hours)


@pytest.fixture
def similar(load, folder, look, workspace):
    """A later export has a row that overlaps a stored repair of the same part. Return its record's id."""
    load(HEADER + GEARBOX)
    drop(folder, "stops.csv", HEADER + FIRST + OVERLAPPING + LAST)
    assert look() == {"stops.csv": ("stored", 5)}
    (row,) = waiting_rows(workspace)
    assert (row.why, str(row.detail)) == (
        "similar",
        "P9 (East), Gearbox, 5 Jun 2024 08:00 – 5 Jun 2024 12:00",
    )
    assert "line 6" in str(row.row)
    return row.record


@pytest.mark.parametrize(("answer", "hours"), [("same", [7]), ("new", [4, 7]), ("leave out", [4])])
def test_an_answer_holds_for_later_files_and_can_be_undone(
    similar, fleet, workspace, folder, look, answer, hours
):
    assert gearbox_hours(fleet) == [4]
    answer_rows(workspace, [similar], answer)
    change = list_changes(workspace)[0]["id"]
    assert (gearbox_hours(fleet), waiting_rows(workspace)) == (hours, [])
    with pytest.raises(FleetError, match="waits no longer"):
        answer_rows(workspace, [similar], answer)
    drop(folder, "stops.csv", HEADER + FIRST + OVERLAPPING + LAST + NEXT)
    assert look() == {"stops.csv": ("stored", 1)}
    assert (gearbox_hours(fleet), waiting_rows(workspace)) == (hours, [])
    fleet.undo(change)
    assert (gearbox_hours(fleet), [row.record for row in waiting_rows(workspace)]) == ([4], [similar])


def test_a_row_goes_on_waiting_through_later_files_and_rereadings(similar, fleet, workspace, folder, look):
    drop(folder, "stops.csv", HEADER + FIRST + OVERLAPPING + LAST + NEXT)
    assert look() == {"stops.csv": ("stored", 1)}
    fleet.meaning("component", "Tyre", "planned")
    fleet.set_time_zone("Europe/Berlin")
    (report,) = fleet.import_file(folder / "stops.csv")
    assert (report.added, report.waiting) == (0, 1)
    assert any("waits for an answer" in warning for warning in report.warnings)
    assert (gearbox_hours(fleet), [row.record for row in waiting_rows(workspace)]) == ([4], [similar])


@pytest.mark.parametrize(("answer", "hours"), [("same", [7]), ("new", [4, 7])])
def test_an_import_by_hand_can_answer(similar, fleet, workspace, folder, answer, hours):
    (report,) = fleet.import_file(folder / "stops.csv", similar=answer)
    assert (report.added, report.updated, report.waiting) == (answer == "new", answer == "same", 0)
    assert (gearbox_hours(fleet), waiting_rows(workspace)) == (hours, [])


def test_undoing_the_import_takes_its_waiting_rows_and_their_answers_along(similar, fleet, workspace, load):
    answer_rows(workspace, [similar], "leave out")
    fleet.undo(2)
    assert waiting_rows(workspace) == []
    again = HEADER + FIRST + NEXT + LAST
    assert (load(again).added, load(again).duplicates, len(fleet.records())) == (6, 6, 7)


def test_someone_with_one_farm_neither_sees_nor_answers(similar, workspace):
    limited = replace(workspace, access=Access("ana", farms=frozenset({"east"})))
    assert waiting_rows(limited) == []
    with pytest.raises(FleetError, match="editor of all farms"):
        answer_rows(limited, [similar], "new")


@pytest.mark.parametrize(("answer", "hours"), [("keep", [4]), ("delete", [])])
def test_a_row_that_is_gone_keeps_its_record_until_its_owner_decides(
    fleet, workspace, folder, look, answer, hours
):
    for rows in (FIRST + GEARBOX + LAST, FIRST + LAST, FIRST + LAST + NEXT):
        drop(folder, "sheet.csv", HEADER + rows)
        look()
    (row,) = waiting_rows(workspace)
    assert (row.why, gearbox_hours(fleet)) == ("gone", [4])
    answer_rows(workspace, [row.record], answer)
    drop(folder, "sheet.csv", HEADER + FIRST + LAST + NEXT + NEXT.replace("-07", "-20"))
    look()
    assert (list(fleet.records().query("machine == 'P9'").down_hours), waiting_rows(workspace)) == (hours, [])


def test_a_row_that_comes_back_waits_no_longer(workspace, folder, look):
    counts = []
    for rows in (FIRST + GEARBOX + LAST, FIRST + LAST, FIRST + GEARBOX + LAST):
        drop(folder, "sheet.csv", HEADER + rows)
        look()
        counts.append(len(waiting_rows(workspace)))
    assert counts == [0, 1, 0]


def test_a_rejected_row_waits_with_its_reason_until_it_is_mended(fleet, workspace, folder, look):
    drop(folder, "sheet.csv", HEADER + FIRST + GEARBOX.replace("06-05 08", "06-45 08") + LAST)
    assert look() == {"sheet.csv": ("stored", 5)}
    (row,) = waiting_rows(workspace)
    assert row.why == "rejected"
    assert "2024-06-45" in row.detail
    drop(folder, "sheet.csv", HEADER + FIRST + GEARBOX + LAST)
    assert look() == {"sheet.csv": ("stored", 1)}
    assert (gearbox_hours(fleet), waiting_rows(workspace)) == ([4], [])


def test_a_rejected_row_outlasts_the_exports_that_had_it_until_it_is_left_out(workspace, folder, look):
    bad, rows = GEARBOX.replace("06-05 08", "06-45 08"), FIRST.splitlines(keepends=True)
    for text in (rows[0] + bad + rows[1] + rows[2], rows[1] + rows[2] + rows[3]):
        drop(folder, "last days.csv", HEADER + text)
        look()
    (row,) = waiting_rows(workspace)
    answer_rows(workspace, [row.record], "leave out")
    assert waiting_rows(workspace) == []


def test_a_word_that_is_not_understood_waits_for_its_meaning(fleet, workspace, folder, look, load):
    load(HEADER + FIRST)
    drop(folder, "stops.csv", HEADER + GEARBOX.replace("failure", "zork"))
    assert look() == {"stops.csv": ("waiting", 0)}
    assert (len(waiting_rows(workspace)), new_values(workspace)) == (1, [("kind", "zork")])
    fleet.meaning("kind", "zork", "failure")
    assert (gearbox_hours(fleet), waiting_rows(workspace), new_values(workspace)) == ([4], [], [])


def test_a_doubtful_meter_is_set_aside_and_not_guessed(fleet, folder, look, tmp_path):
    rows = "".join(
        f"P1,2024-06-{day:02},{meter}\n" for day, meter in ((1, 1000), (5, 1040), (9, 1080), (13, 11200))
    )
    drop(folder, "stops.csv", "machine,start,meter\n" + rows)
    assert look() == {"stops.csv": ("stored", 4)}
    for _ in range(2):
        fleet.export(tmp_path / "out.csv")
        assert ",1120.0," not in (tmp_path / "out.csv").read_text(encoding="utf-8")
        assert ",1080.0," in (tmp_path / "out.csv").read_text(encoding="utf-8")
        fleet.reread(1)
