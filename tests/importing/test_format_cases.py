"""Small files that were once misread. Each one's right result, worked out by hand, is in `right.json`."""

import json

import pytest
from support import DATA

FOLDER = DATA / "formats"
RIGHT = json.loads((FOLDER / "right.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_gives_its_right_result(call, fleet, workspace, name):
    right = RIGHT[name]
    for before in right["before"]:
        assert call(*before)[0] == 0
    code, _, told = call("import", FOLDER / name)
    assert code == right.get("refused", 0), told
    assert right.get("message_lacks", "Traceback") not in told
    if code:
        assert not workspace.path.exists()
        return
    found, first = fleet.availability(), fleet.records().sort_values("start").iloc[0]
    assert (len(found), found.failures.sum()) == (right["machines"], right["failures"])
    assert found.down_hours.sum() == pytest.approx(right["down_hours"])
    assert all(f"row {line}:" in told.lower() for line in right.get("rejected_lines", ()))
    assert all(text in first.note for text in right.get("first_note_holds", ()))
    given = {
        "first_start": first.start.isoformat(),
        "cost": found.cost.sum(),
        "machine_names": sorted(found.machine),
    }
    assert all(given[key] == right[key] for key in given.keys() & right.keys()), given


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("header_only.csv", "no rows"),
        ("damaged_lzma.zip", "archive is damaged"),
        ("sheet2003_formulas_without_values.xml", "not their results"),
        ("sheet2003_hidden_sheet.xml", "with 3 rows, was not read"),
        ("hidden_sort_key.html", "6 texts in the cells are hidden"),
        ("footnote.html", "2 texts in the cells"),
        ("grouped_by_key_alone.json", "The rows stand under “Tractor 1”"),
        ("odata_dates.json", "No time zone is set"),
    ],
)
def test_what_is_not_read_or_not_known_is_told(call, name, words):
    assert words in call("import", FOLDER / name)[2]


def test_every_note_of_a_stop_is_kept(fleet):
    fleet.import_file(FOLDER / "repeated_children.xml")
    assert sum(len(note.split(", ")) for note in fleet.records().note) == 10


def test_an_export_keeps_the_kinds_that_were_read_from_the_notes(call, tmp_path):
    def totals(*db):
        rows = json.loads(call("availability", "--format", "json", *db)[1])
        return [
            sum(row[name] for row in rows)
            for name in ("failures", "down_hours", "planned_hours", "outside_hours")
        ]

    other = ("--db", tmp_path / "other.duckdb")
    call("import", DATA / "advice" / "pivot_repairs.csv")
    call("setup", "--accept", "all")
    call("export", "--out", tmp_path / "export.csv")
    call("import", tmp_path / "export.csv", *other)
    assert totals() == totals(*other) == pytest.approx([98, 859, 16.5, 23])


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (["1.200,- €", "€ 45,-", "12,50", "3.000,--", "7,– EUR"], [1200, 45, 12.5, 3000, 7]),
        (["CHF 1'200.-", "Fr. 45.–", "12.50", "-30.-"], [1200, 45, 12.5, -30]),
        (["1 200,- Kč", "1.200,-", "kr 45:-"], [1200, 1200, 45]),
        (["Rs. 1,200/-", "KSh 450/=", "S/. 12.50", "R 1 200.00", "Bs. 7"], [1200, 450, 12.5, 1200, 7]),
        (["1.200,00-", "(45,50)", "45,50"], [-1200, -45.5, 45.5]),
    ],
)
def test_a_dash_for_the_cents_is_no_minus(fleet, load, cells, amounts):
    load("machine;start;cost\n" + "".join(f"P{n};2024-06-03;{cell}\n" for n, cell in enumerate(cells)))
    assert list(fleet.records().sort_values("machine").cost) == amounts
