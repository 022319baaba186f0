"""The Upload page, answered as a log's owner would: only with the controls that it shows unasked."""

import json

import pytest
from support import DATA
from tabs import Tab

from fleetready.store.changes import list_changes

MEANING = DATA / "meaning"
RIGHT = json.loads((MEANING / "right.json").read_text())
RUNNING = "Running, no stop"
# For each file, the controls that its owner would change: a part of the label, and the answer.
ANSWERS = {
    "reasons.csv": {
        "lunch": "Outside stop",
        "tea break": "Leave these out",
        "washing": "Planned work",
        "mains off": "Outside stop",
    },
    "inspections.csv": {"Passed": "Leave these out"},
    "statuses.csv": {"Generating": RUNNING, "Idle": RUNNING, "Ready": RUNNING},
    "telemetry_states.csv": {"Manoeuvre": RUNNING, "Transport": RUNNING, "Breakdown repair": "Breakdown"},
    "sheet_per_trade.xlsx": {"Which sheets": ["Mechanical", "Electrical", "Hydraulic"]},
}
# AppTest chooses by an option's value, and not by its words.
STORED = {
    "Breakdown": "failure",
    "Planned work": "planned",
    "Outside stop": "outside",
    RUNNING: "running",
    "Leave these out": "ignore",
    "Tag": "--map machine=Tag",
    "Delete": "--gone delete",
}
LOG = "Machine,Tag,Stopped,Hours down,Reason\n" + "".join(
    f"Pump {day % 3},T-{day % 3},2024-06-{day:02} 08:00,2,{'hose' if day % 4 else 'lunch'}\n"
    for day in range(1, 13)
)


class Upload(Tab):
    def __init__(self, view="Upload files"):
        super().__init__("upload", view=view)

    def drop(self, name, content):
        self.app.file_uploader[0].set_value((name, content, "text/csv")).run()
        return self

    def control(self, label):
        controls = (*self.app.selectbox, *self.app.radio, *self.app.pills)
        return next(
            each for each in controls if label in each.label.replace("\\", "").replace("\N{WORD JOINER}", "")
        )

    def answer(self, label, answer):
        control = self.control(label)
        if isinstance(answer, list):
            return control.set_value(answer).run()
        return control.set_value(STORED[answer]).run()


def totals(fleet):
    found = fleet.availability()
    return {
        "machines": len(found),
        "failures": found.failures.sum(),
        "down_hours": round(found.down_hours.sum(), 6),
    }


@pytest.mark.parametrize("name", RIGHT)
def test_the_page_asks_all_that_a_log_needs(fleet, name):
    page, right = Upload().drop(name, (MEANING / name).read_bytes()), RIGHT[name]
    for label, answer in ANSWERS.get(name, {}).items():
        page.answer(label, answer)
    assert (
        f"{right['failures']} breakdowns on {right['machines']} machines, {right['down_hours']} h down"
        in page.text
    )
    page.press("Confirm and import")
    assert totals(fleet) == {key: right[key] for key in ("machines", "failures", "down_hours")}
    assert not any("not confirmed" in note for note in fleet.availability().attrs["notes"])


def test_a_picked_column_replaces_the_guess_and_the_next_file_needs_no_click(fleet, workspace):
    page = Upload().drop("june.csv", LOG.encode())
    page.answer("is the machine", "Tag")
    page.answer("lunch", "Leave these out")
    assert not workspace.path.exists()
    page.press("Confirm and import")
    assert set(fleet.records().machine) == {"T-0", "T-1", "T-2"} and totals(fleet)["failures"] == 9
    assert "Imported july.csv" in Upload().drop("july.csv", LOG.replace("-06-", "-07-").encode()).text
    assert totals(fleet)["failures"] == 18
    new_reason = LOG.replace("-06-", "-08-").replace("lunch", "siesta")
    assert (
        "siesta" in Upload().drop("august.csv", new_reason.encode()).text
        and len(list_changes(workspace)) == 2
    )


def test_a_gone_row_is_shown_and_deleted_only_at_the_owners_word(fleet, load):
    load(LOG, confirm=True, columns={"machine": "Machine"})
    lines = LOG.splitlines()
    page = Upload().drop("copy.csv", "\n".join([*lines[:5], *lines[6:]]).encode())
    assert "line 6: Pump 2, T-2, 2024-06-05 08:00" in page.text and len(fleet.records()) == 12
    page.answer("is gone from", "Delete")
    page.press("Import")
    assert 5 not in list(fleet.records().start.dt.day) and len(fleet.records()) == 11


def test_an_earlier_import_is_read_anew_with_its_effect_shown_first(fleet, load):
    load(LOG, columns={"machine": "Machine"})
    page = Upload("Earlier imports")
    page.control("to read anew").set_value(1).run()
    page.answer("lunch", "Outside stop")
    assert "9 breakdowns on 3 machines, 18 h down" in page.text and "Until now: 12 breakdowns" in page.text
    assert totals(fleet)["failures"] == 12
    page.press("Apply the change")
    assert totals(fleet)["failures"] == 9
    fleet.undo(2)
    assert totals(fleet)["failures"] == 12


def test_the_preview_has_services_apart_and_no_time_that_the_sheet_lacks(fleet):
    rows = [
        f"Pump {day % 3},2024-06-{day:02}{' 09:30' * (day % 2)},2,"
        f"{'seal leaking' if day % 4 else 'annual service'}"
        for day in range(1, 21)
    ]
    page = Upload().drop("log.csv", "\n".join(["Machine,Date,Hours down,Note", *rows]).encode())
    assert "15 breakdowns on 3 machines, 30 h down. 5 rows are planned work." in page.text
    first = page.app.dataframe[0].value
    assert list(first.Start[:2]) == ["1 Jun 2024 09:30", "2 Jun 2024"] and list(first.End[:2].isna()) == [
        False,
        True,
    ]
    page.press("Confirm and import")
    assert totals(fleet) == {"machines": 3, "failures": 15, "down_hours": 30}


def test_the_preview_says_why_its_hours_are_not_the_sheets_sum():
    rows = "A,2024-06-01,,2\nA,2024-06-01,,3\nB,2024-06-02,2024-06-02 20:00,"
    page = Upload().drop("log.csv", f"machine,start,end,downtime_hours\n{rows}".encode())
    assert "3 breakdowns on 2 machines, 23 h down" in page.text
    assert "add up to 25 h" in page.text and "those of one day overlap" in page.text
    assert "1 breakdown has a time for its end but none for its start" in page.text
