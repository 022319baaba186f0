"""A controller's export and the mechanic's sheet, which tell of the same breakdowns. Worked by hand."""

import pytest
from support import JUNE

from fleetready.api.cache import open_study
from fleetready.api.records import records_behind
from fleetready.domain.data.subjects import Subject
from fleetready.importing.entry import amend_record
from fleetready.planning.status import open_repairs

CONTROLLER, SHEET = "machine,start,end\n", "machine,component,start,end,cause,cost\n"


def rows(text):
    return "".join(f"{line}\n" for line in text.replace("@", "2024-06-").split(";"))


@pytest.fixture
def joined(fleet, load):
    """Import both, accept the proposal if there is one, and return failures, hours down and cost."""

    def figures(timed, written, is_reversed=False):
        files = [CONTROLLER + rows(timed), SHEET + rows(written)]
        for text in files[::-1] if is_reversed else files:
            load(text)
        if "same-stops" in set(fleet.setup().proposal):
            fleet.setup(accept="same-stops")
        found = fleet.availability(**JUNE)
        return found.failures.sum(), round(found.down_hours.sum(), 2), fleet.costs(**JUNE).cost.sum()

    return figures


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("timed", "written", "wanted"),
    [
        ("P1,@13 08:07,@13 11:37", "P1,Gearbox,@13 08:00,@13 12:00,Wear,500", (1, 3.5, 500)),
        ("P1,@13 08:07,@13 11:37", "P1,Gearbox,@13,,Wear,500", (1, 3.5, 500)),
        ("P1,@13 22:07,@15 01:37", "P1,Gearbox,@14,,Wear,500", (1, 27.5, 500)),
        # Two timed stops on the day: the bare date could be either, or neither.
        ("P1,@13 08:07,@13 09:07;P1,@13 14:07,@13 16:07", "P1,Gearbox,@13,,Wear,500", (3, 3, 500)),
        ("P1,@12 23:07,@13 01:07;P1,@13 14:07,@13 15:07", "P1,Gearbox,@13,,Wear,500", (2, 3, 500)),
        # The controller saw the machine start and stop again within one repair.
        (
            "P1,@13 08:07,@13 09:07;P1,@13 09:37,@13 11:37",
            "P1,Gearbox,@13 08:00,@13 12:00,Wear,500",
            (1, 3, 500),
        ),
        ("P1,@13 08:07,@13 11:37", "P1,Gearbox,@13,,Wear,500;P1,Tyre,@13,,Cut,80", (2, 3.5, 580)),
        ("P1,@13 08:07,", "P1,Gearbox,@13 09:00,@13 12:07,Wear,500", (1, 4, 500)),
        # Neither has times to the minute, so a short job does not cut the stop short.
        ("P1,@13 05:00,@14 06:00", "P1,Tyre,@13 09:00,@13 09:30,Cut,80", (1, 25, 80)),
        # The controller never closed it, but the machine ran again.
        ("P1,@13 08:07,;P1,@15 08:07,@15 09:07", "P1,Gearbox,@13 09:00,@13 12:07,Wear,500", (2, 5, 500)),
        ("P1,@13 08:07,@13 09:07", "P1,Gearbox,@13 09:07,@13 12:07,Wear,500", (2, 4, 500)),
        ("P1,@13 08:07,@13 09:07", "P2,Gearbox,@13 08:00,@13 12:00,Wear,500", (2, 5, 500)),
    ],
)
def test_figures(joined, timed, written, wanted, is_reversed):
    assert joined(timed, written, is_reversed) == wanted


def test_the_part_and_its_records_are_the_mechanics(joined, fleet, workspace):
    joined("P1,@13 08:07,@13 11:37", "P1,Gearbox,@13,,Wear,500")
    (flag,) = fleet.flags(include_all=True, **JUNE).itertuples()
    assert flag.component == "Gearbox"
    records = fleet.records()
    assert set(records.job) == {records.record[1]}
    behind = records_behind(open_study(workspace), Subject("My farm", "P1", "Gearbox"))
    assert sorted(behind.ids) == list(records.record)


def test_it_is_only_proposed_and_holds_for_later_files_until_one_is_undone(fleet, load):
    load(CONTROLLER + rows("P1,@13 08:07,@13 11:37"))
    sheet = load(SHEET + rows("P1,Gearbox,@13 08:00,@13 12:00,Wear,500;P1,Tyre,@20,,Cut,80"))
    assert fleet.availability(**JUNE).failures[0] == 3
    assert "1 breakdown is in two" in fleet.setup().set_index("proposal").evidence["same-stops"]
    fleet.setup(accept="same-stops")
    load(CONTROLLER + rows("P1,@13 08:07,@13 11:37;P1,@20 10:01,@20 11:01"))
    load(SHEET + rows("P1,Gearbox,@13 08:00,@13 12:00,Wear,500;P1,Tyre,@20,,Cut,80"))
    assert tuple(fleet.availability(**JUNE)[["failures", "down_hours"]].iloc[0]) == (2, 4.5)
    fleet.undo(sheet.import_id)
    assert tuple(fleet.availability(**JUNE)[["failures", "down_hours"]].iloc[0]) == (2, 4.5)


def test_two_layouts_that_name_the_same_part_raise_no_question_and_its_cost_counts_once(fleet, load):
    load("machine,component,start,end,cost\n" + rows("P1,Gearbox,@13 08:07,@13 11:37,450"))
    load(SHEET + rows("P1,Gearbox,@13 08:00,@13 12:00,Wear,500"))
    fleet.setup(accept="same-stops")
    assert tuple(fleet.availability(**JUNE)[["failures", "down_hours"]].iloc[0]) == (1, 3.5)
    assert fleet.costs(**JUNE).cost.sum() == 500


def test_rows_of_one_layout_are_never_joined(fleet, load):
    load(SHEET + rows("P1,Gearbox,@13 08:00,@13 12:00,Wear,500;P1,Tyre,@13 09:00,@13 10:00,Cut,80"))
    assert "same-stops" not in set(fleet.setup().proposal)


def test_a_machine_that_the_controller_has_down_is_down_for_the_mechanics_part(joined, fleet):
    joined("P1,@12 08:07,@12 09:07;P1,@13 08:07,", "P1,Gearbox,@13,,Wear,500")
    (row,) = fleet.status().itertuples()
    assert (row.state, row.component, str(row.since)) == ("down", "Gearbox", "2024-06-13 08:07:00")


@pytest.mark.parametrize("minute", ["00", "07"])
@pytest.mark.parametrize("end", ["", "@13 09:30"])
def test_a_stop_that_the_controller_still_has_open_outlasts_a_short_job_and_can_be_closed(
    joined, fleet, workspace, minute, end
):
    joined(f"P1,@13 05:{minute},;P2,@13 20:{minute},@13 21:{minute}", f"P1,Tyre,@13 09:00,{end},Cut,80")
    assert list(fleet.status().sort_values("machine").state) == ["down", "ready"]
    (repair,) = open_repairs(open_study(workspace)).itertuples()
    assert (repair.component, str(repair.start)) == ("Tyre", f"2024-06-13 05:{minute}:00")
    amend_record(workspace, repair.id, {"end": f"2024-06-14 06:{minute}"}, "Back at work")
    found = fleet.availability(**JUNE).set_index("machine").loc["P1"]
    assert (found.failures, found.down_hours, found.cost) == (1, 25, 80)
