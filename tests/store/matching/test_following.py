"""However a sheet is edited, uploaded, read anew and undone, the records are those of a fresh import."""

import os
import random
from datetime import datetime, timedelta

import pytest

from fleetready import Fleet
from fleetready.importing.entry import amend_record
from fleetready.store.changes import list_changes, overwritten_warning
from fleetready.store.records import Search, find_records

HEADER = "Machine,Tag,Reported,Stopped,Hours down,Reason,Cost"
REASONS = ["belt", "hose", "mains off", "lunch", "greasing"]
FIRST_COLUMNS = {
    "machine": "Machine",
    "start": "Stopped",
    "kind": "Reason",
    "downtime_hours": "Hours down",
    "end": "",
}
OTHER_COLUMNS = [("machine", "Machine"), ("machine", "Tag"), ("start", "Stopped"), ("start", "Reported")]
COMPARED = ["machine", "start", "end", "kind", "down_hours", "cost", "cause"]


def new_row(rng, hour):
    machine, start = rng.randrange(4), datetime(2024, 3, 1) + timedelta(hours=hour)
    cells = [
        f"Pump {machine}",
        f"T-{machine}",
        start - timedelta(hours=3),
        start,
        rng.randint(1, 9),
        rng.choice(REASONS),
        rng.randint(1, 900),
    ]
    return list(map(str, cells))


def edited(rng, rows):
    """Return a sheet with rows added, changed, deleted and sorted. At most one goes from either end."""
    rows = sorted(map(list, rows), key=lambda row: row[3])
    last = (datetime.fromisoformat(rows[-1][3]) - datetime(2024, 3, 1)) // timedelta(hours=1)
    for place in sorted(rng.sample(range(0, len(rows), 2), rng.randint(0, 2)), reverse=True):
        del rows[place]
    for row in rng.sample(rows, rng.randint(0, 3)):
        for column in rng.sample([0, 3, 4, 5, 6], rng.randint(1, 2)):
            later = str(datetime.fromisoformat(row[3]) + timedelta(days=rng.choice([-7, 1, 7])))
            row[column] = later if column == 3 else new_row(rng, 0)[column]
    rows += [
        new_row(rng, rng.choice([rng.randrange(last), last + rng.randint(9, 99)]))
        for _ in range(rng.randint(0, 3))
    ]
    return rng.sample(rows, len(rows)) if rng.random() < 0.5 else rows


def records(fleet):
    return sorted(map(str, fleet.records()[COMPARED].to_numpy().tolist()))


@pytest.mark.parametrize("seed", range(int(os.environ.get("FLEETREADY_SEEDS", 5))))
def test_the_records_are_those_of_a_fresh_import_of_the_last_sheet(fleet, workspace, write, tmp_path, seed):
    rng = random.Random(seed)

    def upload(target, rows, **options):
        path = write("\n".join([HEADER, *map(",".join, rows)]))
        return target.import_file(path, gone="delete", similar="same", **options)[0].import_id

    # The model: what each change that still stands has said, by its number.
    rows = [new_row(rng, 50 * number + rng.randrange(9)) for number in range(1, 17)]
    sheets, columns, meanings = (
        {upload(fleet, rows, columns=FIRST_COLUMNS, kind_words={"*": "failure"}): rows},
        {},
        {},
    )
    for _ in range(8):
        number, step = (
            list_changes(workspace)[0]["id"] + 1,
            rng.choice(["upload", "upload", "meaning", "column", "undo", "undo"]),
        )
        if step == "upload":
            sheets[number] = edited(rng, sheets[max(sheets)])
            upload(fleet, sheets[number])
        elif step == "meaning":
            value, meaning = (
                rng.choice(sheets[max(sheets)])[5],
                rng.choice(["failure", "planned", "outside", "ignore"]),
            )
            if meaning != dict(meanings.values()).get(value):
                meanings[number] = value, meaning
                fleet.meaning("Reason", value, meaning)
        elif (
            step == "column"
            and (choice := rng.choice(OTHER_COLUMNS)) not in (FIRST_COLUMNS | dict(columns.values())).items()
        ):
            columns[number] = choice
            fleet.reread(1, columns=dict([choice]))
        elif step == "undo":
            # Any meaning can be undone out of turn. Of the uploads and the columns, it is the latest.
            choices = [(meanings, each) for each in meanings] + [
                (said, max(said)) for said in (sheets, columns) if said and max(said) > 1
            ]
            if choices:
                said, undone = rng.choice(choices)
                fleet.undo(undone)
                del said[undone]
    fresh = Fleet(tmp_path / "fresh.duckdb")
    words = {"*": "failure"} | dict(meanings.values())
    upload(fresh, sheets[max(sheets)], columns=FIRST_COLUMNS | dict(columns.values()), kind_words=words)
    assert records(fleet) == records(fresh)


def test_rows_follow_their_sheet_in_every_block(fleet, load, monkeypatch):
    monkeypatch.setattr("fleetready.store.matching.following._BLOCK_ROWS", 4)

    def sheet(hours):
        rows = (
            f"P{day},2024-06-{day:02} 08:00,{hours if day % 4 < 2 else 1},job {day}" for day in range(1, 14)
        )
        return "\n".join(["machine,start,downtime_hours,note", *rows])

    load(sheet(2))
    assert load(sheet(3)).updated == 7
    assert fleet.availability().down_hours.sum() == 7 * 3 + 6


JOBS = "Machine,Reported,Stopped,Hours down,Reason\n" + "".join(
    f"Pump {day},2024-06-{day + 1:02} 08:00,2024-06-{day:02} 08:00,2,{'belt' if day % 4 else 'mains off'}\n"
    for day in range(1, 9)
)


@pytest.fixture
def jobs(load, workspace):
    load(JOBS, columns=FIRST_COLUMNS, kind_words={"belt": "failure", "mains off": "outside"})
    return dict(find_records(workspace, Search())[0][["machine", "id"]].to_numpy())


def test_a_meaning_undone_before_a_later_one_loses_no_record(fleet, workspace, jobs):
    amend_record(workspace, jobs["Pump 4"], {"note": "storm"}, "Edited")
    before = records(fleet)
    fleet.meaning("Reason", "mains off", "ignore")
    fleet.meaning("Reason", "mains off", "failure")
    assert "4: " in str(overwritten_warning(workspace, 3)) and overwritten_warning(workspace, 4) is None
    fleet.undo(3)
    assert list(fleet.records().kind) == ["failure"] * 8
    fleet.undo(4)
    assert records(fleet) == before and list(fleet.records().note.dropna()) == ["storm"]


@pytest.mark.parametrize(
    ("typed", "start", "hours"),
    [
        ({"downtime_hours": 8}, "2024-06-02 08:00", 8),
        ({"start": datetime(2024, 5, 30, 9)}, "2024-05-30 09:00", 2),
    ],
)
def test_a_duration_counts_from_the_start_whichever_was_corrected(
    fleet, workspace, jobs, typed, start, hours
):
    def first():
        return fleet.records().set_index("machine").loc["Pump 1"]

    amend_record(workspace, jobs["Pump 1"], typed, "Edited")
    assert first().down_hours == hours
    fleet.reread(1, columns={"start": "Reported"})
    assert (f"{first().start:%Y-%m-%d %H:%M}", first().down_hours) == (start, hours)


def test_a_dropped_value_leaves_the_history_of_changes(fleet, workspace, load):
    load("machine,start,Mechanic\nA,2024-06-01,Zed Quux\nB,2024-06-02,Other")
    fleet.meaning("Mechanic", "Zed Quux", "ignore")
    fleet.undo(2)
    fleet.columns(drop="Mechanic")
    assert b"Quux" not in workspace.path.read_bytes()


def test_undoing_a_layouts_first_upload_leaves_its_answers_to_the_next(fleet, load):
    head = "Gizmo,When,Sort\n"
    answers = {"columns": {"machine": "Gizmo", "start": "When", "kind": "Sort"}}
    words = {"ZQ": "failure", "XW": "planned"}
    first = load(f"{head}A,2024-06-01 08:00,ZQ\nA,2024-06-02 08:00,XW", **answers, kind_words=words)
    load(f"{head}B,2024-06-11 08:00,ZQ\nB,2024-06-12 08:00,XW")
    fleet.undo(first.import_id)
    load(f"{head}C,2024-06-21 08:00,XW\nC,2024-06-22 08:00,ZQ")
    stored = fleet.records().sort_values("start")
    assert list(stored.machine) == list("BBCC")
    assert list(stored.kind) == ["failure", "planned", "planned", "failure"]
