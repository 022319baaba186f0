"""Random logs saved in random forms read back the same, and damaged files never get half in."""

import csv
import io
import random
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt
from support import DATA, WORKED_LOG

from fleetready import FleetError
from fleetready.store.changes import list_changes
from fleetready.store.records import Search, find_records

LANGUAGES = [
    (["Farm", "Machine", "Component", "Kind", "Start", "End", (
"Downtime "
    "(h)"
)], ["planned", "Breakdown"], ["North", "007"], "cp1252"),
    (["Хозяйство", "Машина", "Узел", "Вид работ", "Начало", "Окончание", (
"Простой, "
    "ч"
)], ["ТО", "Отказ"], ["Восток", "Фрегат"], "cp1251"),
    (["Betrieb", "Maschine", "Bauteil", "Art", "Beginn", "Ende", (
"Dauer "
    "(Std)"
)], ["Wartung", "Störung"], ["Süd", "Häcksler"], "cp1252"),
    (["Finca", "Máquina", "Pieza", "Tipo", "Inicio", "Fin", (
"Duración "
    "(horas)"
)], ["Preventivo", "Avería"], ["Cañada", "Pivote"], "cp1252"),
]  # fmt: skip
DATE_FORMS = [
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%Y %I:%M %p",
    "%d %b %Y %H:%M",
    "%Y-%m-%dT%H:%M:%S",
]


def random_log(rng):
    headers, kinds, names, code_page = rng.choice(LANGUAGES)
    starts = [
        datetime(2024, 5, 23, 9),
        *(datetime(2024, 6, 1) + timedelta(minutes=15 * n) for n in rng.sample(range(9000), 12)),
    ]
    rows = [
        (
            rng.choice(names),
            f"{rng.choice(names)} {rng.randint(1, 3)}",
            rng.choice(names),
            rng.random() < 0.7,
            start,
            rng.randint(1, 200) / 4,
        )
        for start in starts
    ]
    has_end = rng.random() < 0.5
    case = rng.choice([str, str.upper, str.lower])
    table = [
        [*row[:3], case(kinds[row[3]]), row[4], row[4] + timedelta(hours=row[5]) if has_end else row[5]]
        for row in rows
    ]
    return rows, [case(header) for header in [*headers[:5], headers[6 - has_end]]], table, code_page


def save(rng, form, headers, table, code_page):
    file = io.BytesIO()
    if form in ("parquet", "ods"):
        frame = pd.DataFrame(table, columns=headers)
        frame.to_parquet(file) if form == "parquet" else frame.to_excel(file, engine="odf", index=False)
        return file.getvalue()
    lines = [
        *([["Log for 2024"], []] if rng.random() < 0.5 else []),
        headers,
        *table,
        ["Total", *[""] * 4, "99"],
    ]
    lines.insert(-3, [])
    if form == "xlsx":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save(file)
    elif form == "xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
        sheet = book.add_sheet("Log")
        for row, line in enumerate(lines):
            for column, cell in enumerate(line):
                sheet.write(row, column, cell, *([dated] if isinstance(cell, datetime) else []))
        book.save(file)
    else:
        text, dates, mark = io.StringIO(), rng.choice(DATE_FORMS), rng.choice(".,")
        writer = csv.writer(text, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n"]))
        for line in lines:
            writer.writerow(
                cell.strftime(dates) if isinstance(cell, datetime) else str(cell).replace(".", mark)
                for cell in line
            )
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", code_page]))
    return file.getvalue()


@pytest.mark.parametrize(
    ("seed", "form"), list(enumerate(["csv"] * 20 + ["xlsx", "xls", "ods", "parquet"] * 2))
)
def test_a_random_log_in_a_random_form_reads_back(load, workspace, seed, form):
    rng = random.Random(seed)
    rows, headers, table, code_page = random_log(rng)
    assert load(save(rng, form, headers, table, code_page)).rejected == 0
    found = find_records(workspace, Search(), 100)[0].sort_values("id")
    found["hours"] = (found.logged_end - found.start) / timedelta(hours=1)
    assert (
        list(
            found[["farm", "machine", "component", "failure", "start", "hours"]].itertuples(
                index=False, name=None
            )
        )
        == rows
    )


@pytest.mark.parametrize("form", ["csv", "xlsx", "xls", "ods", "parquet", "journal_uk_cp1251.csv"])
def test_a_damaged_file_is_refused_or_accounted_for(fleet, load, workspace, form):
    rng = random.Random(form)
    whole = (DATA / form).read_bytes() if "." in form else save(rng, form, *random_log(rng)[1:])
    fleet.import_file(WORKED_LOG)
    stored, imports, refusals = 8, 1, 0
    for _ in range(14):
        damaged = bytearray(whole[: rng.choice([len(whole), len(whole), rng.randrange(len(whole))])] or b" ")
        for _ in range(rng.randint(1, 6)):
            damaged[rng.randrange(len(damaged))] = rng.choice([0, 34, 255, rng.randrange(256)])
        try:
            report = load(bytes(damaged))
        except FleetError:
            refusals += 1
        else:
            stored, imports = stored + report.added * (report.kind == "log"), imports + bool(report.import_id)
    assert refusals and (find_records(workspace, Search(), 1)[1], len(list_changes(workspace))) == (
        stored,
        imports,
    )
