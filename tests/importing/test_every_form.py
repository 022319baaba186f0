"""A random log gives the same records in every format and nesting, and nothing is left out in silence."""

import json
import random
from datetime import datetime, timedelta

import pytest
from saved_forms import FORMS, ZONE, by_machine, records, rows, table, xml

from fleetready import FleetError


def random_log(seed):
    """Nine stops. One machine has only one, which XML cannot show to be a list."""
    rng = random.Random(seed)
    machines = rng.sample(["Tractor 1", "Mähdrescher 2", "Насос 3", "R&D <7>", "Pivot 12"], 3)
    starts = [
        datetime(2024, 2, 1) + timedelta(hours=40 * n, minutes=rng.randrange(600))
        for n in rng.sample(range(150), 9)
    ]
    return [
        (
            machine,
            start,
            start + timedelta(minutes=rng.randint(5, 900)),
            rng.choice(["Hose", "Belt, V", "Clutch"]),
        )
        for machine, start in zip([*machines, *rng.choices(machines[1:], k=6)], starts, strict=True)
    ]


LOG = random_log(0)


def stored(fleet):
    return sorted(
        fleet.records()[["machine", "start", "end", "component"]].itertuples(index=False, name=None)
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_random_log_gives_the_same_records(fleet, load, form):
    fleet.set_time_zone(ZONE)
    log = random_log(form)
    report = load(FORMS[form](log))
    assert (report.added, report.rejected, stored(fleet)) == (9, 0, sorted(log))


def test_the_other_lists_are_named_and_can_be_read_instead(fleet, load):
    tree = json.dumps(
        {"stops": records(LOG[:6]), "waiting": records(LOG[6:], ["machine", "start"]), "tags": [{"a": 1}]}
    )
    report = load(tree)
    assert report.added == 6 and "“waiting”, with 3 rows" in report.warnings[0]
    assert any("“tags”, with 1 row" in note for note in report.notes)
    fleet.reread(report.import_id, sheets=["stops", "waiting"])
    assert len(fleet.records()) == 9


@pytest.mark.parametrize(
    ("content", "added", "words"),
    [
        (json.dumps([*records(LOG), "Pump 2 on 3 June"]), 9, "1 entry of a list"),
        (
            json.dumps({"current": records(LOG, ["machine", "start"])[0], "stops": records(LOG[1:])}),
            8,
            "“current”, with 1 row",
        ),
        (
            json.dumps([{"machine": "A1", "stops": records(LOG[1:], ["start", "end"])}, records(LOG)[0]]),
            8,
            "with 1 row",
        ),
        (table(rows(LOG)).replace("<tr><td>", '<tr style="display: none"><td>', 2), 7, "with 2 rows"),
        (table(rows(LOG[:6])) + xml("div", table(rows(LOG[6:])), hidden=""), 6, "with 3 rows"),
        (
            table(rows(LOG[:6])) + "".join(xml("p", " ".join(row[1:])) for row in rows(LOG[6:])),
            6,
            "3 lines with a date",
        ),
        (table(rows(LOG[:8])) + "<p>Also</p>" + table([rows(LOG)[8][1:]], head=None), 8, "with 1 row"),
    ],
    ids=[
        "text",
        "lone record",
        "flat among groups",
        "hidden rows",
        "hidden table",
        "paragraphs",
        "other columns",
    ],
)
def test_what_looks_like_data_and_is_not_read_is_warned_of(load, content, added, words):
    report = load(content)
    assert report.added == added and words in " ".join(report.warnings)


def test_a_groups_total_counts_once_and_its_farm_for_every_row(fleet, load):
    machines = [{"machine": name, "total_cost": 100, "stops": own} for name, own in by_machine(LOG).items()]
    load(
        json.dumps({"farm": "North", "count": 3, "machines": machines}),
        columns={"cost": "machines.total_cost"},
    )
    assert (fleet.records().cost.sum(), set(fleet.records().farm)) == (300, {"North"})


def test_a_key_that_comes_twice_loses_no_rows(fleet, load):
    first, second = (json.dumps(records(part)) for part in (LOG[:4], LOG[4:]))
    load(f'{{"stops": {first}, "stops": {second}}}')
    assert stored(fleet) == sorted(LOG)


def test_two_amounts_in_one_stop_are_not_run_together(fleet, load):
    stops = [xml("stop", [xml("cost", "12"), xml("cost", "300")], **stop) for stop in records(LOG)]
    assert load(xml("log", stops)).with_unread_cells == 9 and fleet.records().cost.isna().all()


@pytest.mark.parametrize(
    "form", [lambda stop: xml("log", xml("stop", stop)), lambda stop: json.dumps({"stop": stop})]
)
def test_a_file_of_one_stop_has_the_headers_of_a_longer_one(fleet, load, form):
    assert load(form(records(LOG)[0])).confirmed and stored(fleet) == LOG[:1]


def test_tables_under_their_machines_names_offer_those(fleet, load):
    page = "".join(
        xml("h3", name.replace("<", "&lt;")) + table([stop.values() for stop in own], head=own[0])
        for name, own in by_machine(LOG).items()
    )
    with pytest.raises(FleetError, match=r"machine=\(title\)"):
        load(page)
    load(page, columns={"machine": "(title)"})
    assert stored(fleet) == sorted(LOG)


@pytest.mark.parametrize("cut", [-9, -30, -60])
def test_a_page_that_is_cut_short_is_refused(load, cut):
    with pytest.raises(FleetError, match="middle of a table"):
        load(table(rows(LOG))[:cut])


def test_a_note_that_holds_a_table_leaves_its_file_what_it_is(fleet, load):
    note = "<table><tr><td>Seal</td></tr></table>"
    load(f"machine,start,note\nP1,2024-06-03,{note}\n")
    load(xml("log", xml("stop", xml("note", f"<![CDATA[{note}]]>"), machine="P2", start="2024-06-04")))
    assert list(fleet.records().note) == [note, note]
