"""Choosing columns by evidence. The small logs are simulated here; the others are read where they lie."""

import csv
import random
from datetime import datetime, timedelta

import openpyxl
import pytest
from layouts import LAYOUTS, RIGHT, answers
from support import real

from fleetready import FleetError
from fleetready.importing.layouts.tables import lay_out
from fleetready.importing.reading.files import read_file
from fleetready.importing.recognition.evidence.doubts import ColumnQuestion
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import propose

# Four of its durations are misspelt, as 12.0.25. They are kept as text and reported, not guessed.
UNREAD_HOURS = {"interventions_mixed_formats_fr.csv": 109.5}


def simulated(headers, *cells):
    """Return 40 repairs of 5 machines, 2 or 3 h long. Each cell is a format for some of their facts."""
    rng, rows = random.Random(1), []
    for number in range(40):
        start, hours = datetime(2024, 3, 1, 6) + timedelta(days=2 * number, hours=number % 9), 2 + number % 2
        facts = {
            "year": 1980 + number,
            "m": number % 5 + 1,
            "start": start,
            "end": start + timedelta(hours=hours),
            "hours": hours,
        }
        facts |= {
            "any": rng.randint(1, 3),
            "life": 4000 + 1000 * (number % 3),
            "kind": ("AX", "Cleaning")[number % 4 == 0],
        }
        rows.append(
            ",".join(cell.format(**facts, later=start + timedelta(days=rng.randint(1, 9))) for cell in cells)
        )
    return "\n".join([headers, *rows])


@pytest.mark.parametrize(
    "headers",
    [
        "Turbine_ID,faultStartTs,fault/end",
        "N° machine,Début de la panne,Fin de la panne",
        "Macchina,Inizio guasto,Fine guasto",
        "Nazwa maszyny,Początek awarii,Koniec awarii",
        "Makine Kodu,Arıza Başlangıç,Arıza Bitiş",
        "Nama Mesin,Waktu Mulai,Waktu Selesai",
        "EQNUM,Data de entrada,Data de saída",
        "equipment_id,start_time,end_time",
        "Plant #,Stop time,Start time",
    ],
)
def test_headers_are_read_by_their_words(fleet, load, headers):
    load(simulated(headers, "T{m}", "{start}", "{end}"))
    assert tuple(fleet.availability()[["failures", "down_hours"]].agg(["count", "sum"]).to_numpy().flat) == (
        5,
        5,
        40,
        100,
    )


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Machine,Date,Stop,Start", ["{start:%Y-%m-%d}", "{start:%H:%M}", "{end:%H:%M}"]),
        ("Machine,Date,Start time,Stop time", ["{start:%Y-%m-%d}", "{start:%H:%M}", "{end:%H:%M}"]),
        ("Equipo,Fecha,Tiempo de parada", ["{start:%Y-%m-%d}", "0{hours}:00"]),
        ("Equipo,Fecha,Hora inicio,Tiempo parada", ["{start:%Y-%m-%d}", "{start:%H:%M}", "0{hours}:00"]),
        ("Engin,Jour,Temps d'arrêt en heures,Heures totales", ["{start:%Y-%m-%d}", "{hours}", "{life}"]),
        ("Machine,Date completed,Downtime hours", ["{start:%Y-%m-%d}", "{hours}"]),
        ("Machine,P,Q,R,Hours down", ["{start.year}", "{start.month}", "{start.day}", "{hours}"]),
        ("Machine,Opened,Closed,Downtime (h)", ["{start}", "{later}", "{hours}"]),
        ("Machine,Date,Idle hours,Repair hours", ["{start:%Y-%m-%d}", "9", "{hours}"]),
        ("Machine,Date,Hours out,Engine hours", ["{start:%Y-%m-%d}", "{hours}", "{life}"]),
        ("Machine,Date,de_hrs,a_hrs", ["{start:%Y-%m-%d}", "{start:%H%M}Z", "{end:%H%M}Z"]),
        ("Machine,Date,Stop time,Duration (h)", ["{start:%Y-%m-%d}", "{start}", "{hours}"]),
        ("Machine,Shift team,Date,Delay hours,Downtime hours", ["Team {any}", "{start}", "9", "{hours}"]),
        ("Machine,Workshop location,Start,Due date,End", ["Shop {any}", "{start}", "{later}", "{end}"]),
        ("Machine,Giorno,Ore di fermo", ["lunedì {m} marzo {year}", "{hours}"]),
    ],
)
def test_decoys_are_not_taken(fleet, load, headers, cells):
    load(simulated(headers, "T{m}", *cells))
    found = fleet.availability()
    assert (len(found), found.down_hours.sum()) == (5, 100)


@pytest.mark.parametrize(
    ("headers", "cells", "first"),
    [
        ("A,B,C", ["T{m}", "{start}", "{end}"], {"machine": ("A",)}),
        ("Machine,Date,Qwerty", ["T{m}", "{start}", "{end}"], {"end": ("Qwerty",)}),
        ("Machine,Date,Duration (h)", ["T{m}", "{start}", "{life}"], {"downtime_hours": ()}),
        ("Location,Machine,Date", ["Site {any}", "Pivot {m}", "{start}"], {"farm": ("Location",)}),
        (
            "Station name,Resource name,Date",
            ["S{any}", "Unit {m}", "{start}"],
            {"machine": ("Station name", "Resource name")},
        ),
    ],
)
def test_a_close_choice_is_a_question_and_nothing_is_stored(load, workspace, headers, cells, first):
    with pytest.raises(ColumnQuestion) as asked:
        load(simulated(headers, *cells))
    assert asked.value.readings[0] == first and not workspace.path.exists()


def test_a_column_that_looks_like_kinds_is_not_passed_over(fleet, load):
    log = simulated("Machine,Start,End,Category", "T{m}", "{start}", "{end}", "{kind}")
    with pytest.raises(FleetError, match="“AX” \\(30 rows\\)"):
        load(log)
    load(log, kind_words={"*": "failure"})
    assert fleet.availability().failures.sum() == 30


def test_an_answer_on_a_status_does_not_make_it_the_kind(load):
    log = simulated("Machine,Start,End,Work type,Status", "T{m}", "{start}", "{end}", "Breakdown", "Closed")
    assert "kind=Work type" in load(log, kind_words={"Closed": "closed"}).columns


@pytest.mark.parametrize("name", RIGHT)
def test_a_layout_of_a_real_log_needs_no_mapping(fleet, name):
    right = RIGHT[name]
    (report,) = fleet.import_file(LAYOUTS / name, kind_words=answers(name))
    found = fleet.availability()
    assert len(found) == right["machines"]
    assert right["failure_rows"] - report.joined <= found.failures.sum() <= right["failure_rows"]
    assert found.down_hours.sum() + UNREAD_HOURS.get(name, 0) == pytest.approx(
        right["down_hours"] or 0, abs=0.01
    )


@pytest.mark.skipif(not RIGHT, reason="there are no layouts beside FLEETREADY_REAL_DATA")
def test_with_letters_for_headers_nothing_loads_and_most_proposals_are_right(fleet, tmp_path):
    good = []
    for name, right in RIGHT.items():
        tables = lay_out(name, read_file(LAYOUTS / name, tmp_path, None), tmp_path).tables
        table = next(table for table in tables if set(right["columns"]["machine"]) <= set(table.headers))
        letters = {
            header: "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[place % 26] * (place // 26 + 1)
            for place, header in enumerate(table.headers)
        }
        path = tmp_path / "letters.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([letters.values(), *table.sample])
        with pytest.raises(ColumnQuestion):
            fleet.import_file(path)
        (lettered,) = lay_out(name, read_file(path, tmp_path, None), tmp_path).tables
        proposed = propose(lettered, name, ColumnMapping()).columns
        rights = {
            field: [*right["columns"][field], *right.get("also_right", {}).get(field, [])]
            for field in ("machine", "start")
        }
        if all(set(proposed[field]) <= set(map(letters.get, headers)) for field, headers in rights.items()):
            good.append(name)
    assert len(good) >= 9, good


def test_the_first_answer_on_the_lanl_log_is_right(fleet):
    with pytest.raises(ColumnQuestion) as asked:
        fleet.import_file(real("lanl_failures.csv"))
    fleet.import_file(real("lanl_failures.csv"), columns=asked.value.readings[0])
    farms = fleet.availability("farm", first_day="2004-01-01", last_day="2004-12-31").set_index("farm")
    counted_by_the_minute = [0.9987667, 0.9764867, 0.9997272]
    assert list(farms.arithmetic[["2", "14", "18"]]) == pytest.approx(counted_by_the_minute, abs=1e-7)


@pytest.mark.parametrize(
    ("header", "failure", "planned"), [("Preventive", "FALSE", "TRUE"), ("Breakdown?", "yes", "no")]
)
def test_a_yes_or_no_can_be_the_kind(fleet, load, header, failure, planned):
    load(f"Machine,Date,Hours down,{header}\nA,2024-06-01,2,{failure}\nA,2024-06-02,5,{planned}")
    assert fleet.availability()[["down_hours", "planned_hours"]].to_numpy().tolist() == [[2, 5]]


def test_a_night_shift_may_count_on_past_midnight(fleet, load):
    load("Machine,Date,From,To\nA,2024-06-01,23:30,24:30\nA,2024-06-03,24:15,25:00\nA,2024-06-05,24:30,02:00")
    assert fleet.availability().down_hours.sum() == 1 + 0.75 + 1.5


@pytest.mark.parametrize(("header", "cell"), [("Type", "U{any}"), ("Event type", "Sort {any}")])
def test_unknown_codes_of_events_are_asked_about(load, header, cell):
    with pytest.raises(FleetError, match=f"Under “{header}”, these words are not understood"):
        load(simulated(f"Machine,Start,End,{header}", "T{m}", "{start}", "{end}", cell))


def test_plain_numbers_under_time_are_a_duration(fleet, load):
    load(
        simulated("Equipo,Fecha,Tiempo", "T{m}", "{start:%Y-%m-%d}", "{hours}"),
        units={"downtime_hours": "hours"},
    )
    assert fleet.availability().down_hours.sum() == 100


def test_a_second_sheet_on_the_same_machines_and_time_is_left_out(fleet, write):
    book = openpyxl.Workbook()
    for title, log in (
        ("Failures", simulated("Machine,Start,End", "T{m}", "{start}", "{end}")),
        ("Orders", simulated("Asset,Date,Duration (h)", "T{m}", "{later}", "1")),
    ):
        sheet = book.create_sheet(title)
        for line in log.splitlines()[: 20 if title == "Orders" else None]:
            sheet.append(line.split(","))
    book.save(path := write(b"", ".xlsx"))
    assert "same machines and time" in " ".join(fleet.import_file(path)[0].notes)
    assert fleet.availability().failures.sum() == 40


@pytest.mark.parametrize("header", ["ID", "Gizmo ID", "Name"])
def test_the_only_id_that_comes_back_on_other_days_is_the_machine(fleet, load, header):
    load(simulated(f"{header},Start,Downtime (h)", "00{m}", "{start}", "{hours}"))
    assert list(fleet.availability().failures) == [8] * 5


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Batch ID,Start", ("B{m}", "{start}")),
        ("Gizmo ID,Widget ID,Start", ("G{m}", "W{any}", "{start}")),
    ],
)
def test_an_id_of_something_else_or_one_of_two_is_asked_about(load, headers, cells):
    with pytest.raises(FleetError, match="machine"):
        load(simulated(headers, *cells))


def test_an_mttr_on_each_repair_is_offered_as_its_downtime(load):
    with pytest.raises(ColumnQuestion) as question:
        load(simulated("Machine,Date,MTTR hours", "T{m}", "{start}", "{hours}"))
    assert question.value.readings[0] == {"downtime_hours": ("MTTR hours",)}


def test_a_grade_of_failure_is_no_count_of_failures(fleet, load):
    load(simulated("Machine,Start,Downtime (h),Failure gravitas", "T{m}", "{start}", "{hours}", "{any}"))
    assert fleet.availability().failures.sum() == 40


def test_numbered_machines_at_several_sites_are_not_taken_for_the_same_in_silence(load):
    with pytest.raises(ColumnQuestion) as question:
        load(simulated("Park,Turbine,Start", "Park {any}", "T-3{m}", "{start}"))
    assert question.value.readings[0] == {"farm": ("Park",)}


def test_a_misspelt_name_does_not_split_the_machine_that_a_plate_names(fleet, load):
    log = simulated("Vehicle,Plate,Start", "Truck", "AB-10{m}", "{start}").replace("Truck", "Truk", 1)
    load(log)
    assert list(fleet.availability().failures) == [8] * 5


@pytest.mark.parametrize(
    ("headers", "cells", "offered"),
    [
        ("Aircraft ID,Aircraft type,Start", ("A{m}", "Jet{any}", "{start}"), ("Aircraft ID",)),
        ("Equipamento,Prefixo,Data", ("JD 61{hours}0", "90{m}{hours}", "{start}"), ("Prefixo",)),
    ],
)
def test_a_type_or_model_is_not_taken_into_the_machines_name_in_silence(load, headers, cells, offered):
    with pytest.raises(ColumnQuestion) as question:
        load(simulated(headers, *cells))
    assert {"machine": offered} in question.value.readings


def test_a_longer_sheet_of_trips_is_not_the_log(fleet, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Journeys"
    for sheet, days in ((book.active, 28), (book.create_sheet("Repairs"), 9)):
        for row in [("Truck", "Date"), *((f"T{day % 3}", f"2024-03-{day + 1:02}") for day in range(days))]:
            sheet.append([*row, "Route"] if sheet.title == "Journeys" else row)
    book.save(tmp_path / "fleet.xlsx")
    assert sum(report.added for report in fleet.import_file(tmp_path / "fleet.xlsx")) == 9


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *((f"Downtime {form}", "downtime_hours") for form in ("(hh:mm)", "HH:MM:SS", "[h]:mm", "(mm:ss)")),
        ("Duración (hh:mm)", "downtime_hours"),  # HH alone is man-hours in Spanish
        ("Простой (чч:мм)", "downtime_hours"),
        ("Start time (hh:mm:ss)", "start_time"),
        ("Tempo parado (hh:mm:ss)", "downtime_hours"),
    ],
)
def test_a_clocks_format_in_a_header_does_not_change_its_meaning(load, header, field):
    rows = "".join(f"P {day % 3},2024-06-{day},0{day % 4}:{day + 20}:00\n" for day in range(13, 29))
    assert load(f"Machine,Date,{header}\n{rows}").columns.endswith(f"; {field}={header}")


def test_a_misspelt_header_with_a_clocks_format_is_asked_about(load):
    rows = "".join(f"P {day % 3},2024-06-{day},0{day % 4}:{day + 20}\n" for day in range(13, 29))
    with pytest.raises(FleetError, match="Which column says how long"):
        load(f"Machine,Date,Downtme (hh:mm)\n{rows}")
