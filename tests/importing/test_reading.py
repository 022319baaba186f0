"""Ordinary files give the clean result; ambiguous and bad ones get a message that names the cause."""

import io
import zipfile

import openpyxl
import pytest
from support import DATA, HEADER, WORKED_LOG, assert_worked_results, real

from fleetready import FleetError
from fleetready.importing.report import rejections_csv
from fleetready.store.records import Search, find_records

CASES = [
    "journal_ru.xlsx",
    "journal_uk_cp1251.csv",
    "split_date_and_time.xlsx",
    "monthly_sheets_duration_cells.xlsx",
    "us_export_minutes.csv",
    "cut_at_shift_change.csv",
    "bad_rows.csv",
]


def records(workspace):
    return find_records(workspace, Search(), 1000)[0].sort_values("id").reset_index(drop=True)


@pytest.fixture(params=["rewritten", "direct"])
def _both_readers(request, monkeypatch):
    """Large text files are read by DuckDB directly, and must give the same result."""
    if request.param == "direct":
        monkeypatch.setattr("fleetready.importing.layouts.tables._DIRECT_BYTES", 0)


@pytest.mark.parametrize("name", CASES)
def test_other_forms_of_the_worked_log(fleet, name):
    fleet.import_file(DATA / name)
    assert_worked_results(fleet)
    again = fleet.import_file(DATA / name)[0]
    assert (again.added, again.updated) == (0, 0)


@pytest.mark.usefixtures("_both_readers")
def test_each_bad_row_has_its_line_and_reason(fleet, write):
    (report,) = fleet.import_file(DATA / "bad_rows.csv")
    assert (report.added, report.duplicates, report.rejected) == (8, 1, 5)
    reasons = ["no start", "no machine", "before it starts", "future", "not a date"]
    for line, (words, rejection) in enumerate(zip(reasons, report.rejections, strict=True), start=6):
        assert rejection.line == line and words in rejection.reason
    mended = rejections_csv(report.rejections).replace(b"2024-06-31 10:00,", b"2024-06-30 10:00,")
    assert fleet.import_file(write(mended))[0].added == 1


@pytest.mark.usefixtures("_both_readers")
def test_lines_are_counted_through_blank_lines_and_cells_of_several_lines(load):
    report = load('Title\nmachine,start,note\nA,2024-06-01,"two\nlines"\n\n,2024-06-02,\nB,2024-06-03,x,y\n')
    assert report.added == 1 and [row.line for row in report.rejections] == [6, 7]


def test_cut_repairs_are_joined_even_across_files(fleet, load):
    header, *rows = (DATA / "cut_at_shift_change.csv").read_text().splitlines()
    assert load("\n".join([header, *rows[:15]])).joined == 7
    assert "Joined" in load("\n".join([header, *rows[15:]])).notes[-1]
    assert_worked_results(fleet)
    assert fleet.availability().failures.sum() == 6


def test_ambiguous_dates_are_asked_about_once(fleet, workspace, load):
    with pytest.raises(FleetError, match=r"--dayfirst or --monthfirst"):
        fleet.import_file(DATA / "ambiguous_dates.csv")
    assert not workspace.path.exists()
    fleet.import_file(DATA / "ambiguous_dates.csv", date_order="month")
    load("machine,component,start,downtime_hours\nP1,Valve,01/02/2024 08:00,2")
    assert list(records(workspace).start.dt.month) == [3, 11, 6, 1]


@pytest.mark.parametrize(
    "text",
    [
        "2024-06-13T14:05:00",
        "2024/6/13 14:05",
        "13.06.24 14.05",
        "13/06/2024, 14:05",
        "6/13/2024 2:05 PM",
        "6/13/24 2:05pm",
        "13 June 2024 14:05",
        ("June 13th, 2024 at 2:05 p.m."),
        "13-Jun-24 14:05",
        "Thu Jun 13 14:05:00 2024",
        "14:05 13.06.2024",
        "13 июня 2024 г. 14:05",
        "13 червня 2024 14:05",
        "13 de junio de 2024 14:05",
        ("13 de junho de 2024 às 14h05"),
        "13. Juni 2024 14:05 Uhr",
        ("2024-06-13 14:05:00.123+02:00"),
        "2024-06-13T14:05Z",
        "45456.586805556",
        "20240613T140500",
        ("Thu, 13 Jun 2024 14:05:00 GMT"),
        "2024-06-13 14:05:00 EDT",
        "13JUN2024 14:05",
        "6/13/2024 2:05\u202fPM",
    ],
)
def test_date_spellings(load, workspace, text):
    load(f"machine;start\nM;{text}")
    assert str(records(workspace).start[0]) == "2024-06-13 14:05:00"


@pytest.mark.parametrize(
    ("dates", "options", "words"),
    [
        ("13/06/2024 06/14/2024", {}, "mixed"),
        ("24-05-31 24-06-05 24-06-12", {}, "--yearfirst"),
        ("05.31.2024 06.05.2024", {}, "month first"),
        ("5/31/2024 6/5/2024", {"date_order": "day"}, "cannot be read day first"),
    ],
)
def test_dates_that_would_be_misread_are_refused(load, dates, options, words):
    with pytest.raises(FleetError, match=words):
        load("machine,start\n" + "\n".join(f"M,{day}" for day in dates.split()), **options)


def test_a_repair_across_a_change_of_offset_has_its_true_length(fleet, load):
    load("machine,start,end\nM,2024-03-31T01:00+01:00,2024-03-31T04:00+02:00")
    assert fleet.availability().down_hours[0] == 2


def test_durations(load, workspace):
    spelled = {
        "26:30": 26.5,
        "1,5": 1.5,
        "1 d 2 h": 26,
        "1h30": 1.5,
        "2 ч 15 мин": 2.25,
        "90 min": 1.5,
        "PT45M": 0.75,
        "1 day, 2:00:00": 26,
        "2 horas y 30 minutos": 2.5,
        "1,5 Std.": 1.5,
        "3 h": 3,
    }
    report = load(
        "machine;start;Downtime (h)\n"
        + "\n".join(f"M{n};2024-06-01;{text}" for n, text in enumerate([*spelled, "soon", "-2", "1e99"]))
    )
    assert list(records(workspace).downtime_hours.dropna()) == list(spelled.values())
    assert (report.added, report.with_unread_cells) == (len(spelled) + 3, 3)


def test_a_unit_is_asked_for_and_remembered(load, workspace):
    with pytest.raises(FleetError, match="--unit downtime_hours"):
        load("machine,start,Downtime\nM,2024-06-01,90")
    load("machine,start,Downtime\nM,2024-06-01,90", units={"downtime_hours": "minutes"})
    load("machine,start,Downtime\nM,2024-06-02,30")
    assert list(records(workspace).downtime_hours) == [1.5, 0.5]


def test_thousands_follow_the_files_decimal_mark(load, workspace):
    with pytest.raises(FleetError, match="decimal"):
        load("machine;start;meter\nM;2024-06-01;1.250")
    load(
        "machine;start;downtime_hours;meter;cost\nM;2024-06-01;1,5;1.250;1 234,50 "
        "€\nM;2024-06-02;2;1.310;2.000,25"
    )
    assert records(workspace)[["meter", "cost"]].to_numpy().tolist() == [[1250, 1234.5], [1310, 2000.25]]


def test_an_unknown_kind_word_is_put_to_the_user(load):
    text = "machine,kind,start\nM,breakdown,2024-06-01\nM,Breakdown ,2024-06-02\nM,brakedown,2024-06-03"
    report = load(text)
    assert report.added == 2 and "did you mean “breakdown”" in report.rejections[0].reason
    assert load(text, kind_words={"Brakedown": "failure"}).added == 1
    assert load(text + "\nM,brakedown,2024-06-04").added == 1


def test_kind_phrases(load, workspace):
    words = {
        "Planned repair": False,
        "Unplanned maintenance": True,
        "No planificado": True,
        "Плановый ремонт": False,
        "Störung": True,
        "Preventiva": False,
    }
    load("machine,kind,start\n" + "\n".join(f"M{n},{word},2024-06-01" for n, word in enumerate(words)))
    assert list(records(workspace).failure) == list(words.values())


@pytest.mark.parametrize(
    "header",
    [
        "assetnum,worktype,targstartdate,reportdate,actfinish",
        "Equipment,Maintenance Type,Scheduled Date,Request Date,Close Date",
        "Workstation / Machine,Type,Due date,From Time,To Time",
        "Máquina,Tipo,Fecha prevista,Fecha de inicio,Fecha de fin",
        "Equipamento,Tipo de manutenção,Data prevista,Início,Término",
        "Maschine,Art,Termin,Störungsbeginn,Störungsende",
        "MACHINE_ID,Whatever,Planned start,StartDateTime,end-date",
    ],
)
def test_headers_of_other_languages_and_systems(fleet, load, header):
    load(
        f"{header}\n007,Corrective,2024-05-01 00:00,2024-06-03 08:00,2024-06-03 "
        "10:00\n007,PM,2024-05-01 00:00,2024-06-04 08:00,2024-06-04 11:00"
    )
    assert fleet.availability()[["machine", "down_hours", "planned_hours"]].to_numpy().tolist() == [
        ["007", 2, 3]
    ]


def test_a_machine_in_two_columns_or_in_none(fleet, load):
    load(
        "Machine type,Machine "
        "no,Date,From,To\nTractor,1,2024-06-01,08:00,09:00\nPump,1,2024-06-01,23:00,01:00"
    )
    load("start,downtime_hours\n2024-06-01 08:00,3", machine="Baler")
    assert fleet.availability().set_index("machine").down_hours.to_dict() == {
        "Baler": 3,
        "Pump 1": 2,
        "Tractor 1": 1,
    }


def test_an_empty_farm_among_named_ones_is_not_guessed(load):
    assert "no farm" in load("farm,machine,start\nEast,P1,2024-06-01\n,P1,2024-06-02").rejections[0].reason


def test_a_header_of_two_rows(fleet, load):
    load("Machine,Start,,End,\n,Date,Time,Date,Time\nM,03.06.2024,08:00,04.06.2024,10:00")
    assert fleet.availability().down_hours[0] == 26


def packed(entries):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return file.getvalue()


def far_cell():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(file)
    return file.getvalue()


BAD_FILES = {
    "empty": b"",
    "no rows": HEADER,
    "PDF": b"%PDF-1.7 ...",
    "neither text": bytes(range(256)) * 9,
    "damaged": (DATA / "journal_ru.xlsx").read_bytes()[:3000],
    "password": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le"),
    "not a workbook": packed({"word/document.xml": "x"}),
    "too large": far_cell(),
    "summary": "Farm,Machine,Failures,Downtime (h),Availability\nEast,P1,3,33.5,95%",
    "No column": "name,colour\nAnn,red",
    "columns; the limit": ",".join(f"c{n}" for n in range(600)),
    "characters, the limit": "machine,start,note\nM,2024-06-01," + "x" * 40_000,
    "1 MB long": b"x" * 3_000_000,
    "quotation mark": 'machine,start,note\nM,2024-06-01,"oops\nM,2024-06-02,fine\n',
    "Line 3 is not valid": "machine,start\nМашина один,2024-06-01\n".encode() + b"\xff,2024-06-02",
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_bad_file_gets_its_reason_and_changes_nothing(load, workspace, words):
    with pytest.raises(FleetError, match=words):
        load(BAD_FILES[words])
    assert not workspace.path.exists()


def test_a_dry_run_stores_nothing(fleet, workspace):
    (report,) = fleet.import_file(WORKED_LOG, dry_run=True)
    assert (report.added, report.import_id, workspace.path.exists()) == (8, None, False)


def test_the_excavator_log_gives_counts_and_curves_but_no_availability(fleet):
    (report,) = fleet.import_file(
        real("uwa_excavators.csv"), columns={"component": "MajorSystem", "kind": ""}
    )
    assert (report.rejected, report.with_unread_cells) == (0, 1)  # one row's cells are shifted by one
    machines = fleet.availability()
    assert machines.failures.sum() == 5485 - 37  # 37 rows repeat another in every cell
    assert machines.availability.isna().all() and "no ends or durations" in machines.note[0]
    assert len(fleet.survival("Engine")) > 20


SPLIT = """machine,start,Wait,Work,Seen,Found
M,2024-06-03 08:00,3,2,No pressure,Split hose
M,2024-06-09 08:00,1,1,,
"""


def test_two_columns_of_text_are_joined(fleet, load):
    load(SPLIT, columns={"note": "Seen+Found", "downtime_hours": "Work"})
    assert list(fleet.records().sort_values("start").note.fillna("-")) == ["No pressure; Split hose", "-"]


@pytest.mark.parametrize("field", ["downtime_hours", "cost", "meter", "end", "kind"])
def test_two_columns_are_refused_for_a_field_that_would_take_only_the_first(load, workspace, field):
    with pytest.raises(FleetError, match="“Wait” and “Work” cannot be joined"):
        load(SPLIT, columns={field: "Wait+Work"})
    assert records(workspace).empty


def test_a_fraction_of_a_day_that_can_be_no_time_on_a_clock_is_read_as_one(fleet, load):
    times = {"0.75": "18:00", "0.5": "12:00", "0.375": "09:00", "0.25": "00:25"}
    rows = "".join(f"M,2024-06-0{day},{cell}\n" for day, cell in enumerate(times, 1))
    load("machine,start,Time\n" + rows, columns={"start_time": "Time"})
    assert list(fleet.records().sort_values("start").start.dt.strftime("%H:%M")) == list(times.values())


@pytest.mark.parametrize(
    ("written", "minutes"),
    [
        *((form, [150, 90, 120]) for form in ("hh:mm:ss", "H:MM:SS", "[h]:mm:ss", "hh:mm", "чч:мм:сс")),
        *((form, [150, 90, 120]) for form in ("h:min:sec", "uu:mm:ss")),
        *((form, [150, 1.5, 120]) for form in ("m:s", "mins:secs", "[mm]:ss", "min:seg", "хв:сс")),
        *((form, [150, 1.5, 120]) for form in ("mm:ss", "m:ss", "мм:сс", "lostMM:SS")),
    ],
)
def test_a_header_of_minutes_and_seconds_changes_only_a_duration_in_two_parts(
    load, workspace, written, minutes
):
    rows = "M,2024-06-01 08:00,02:30:00\nM,2024-06-02 08:00,01:30\nM,2024-06-03 08:00,2 h"
    load(f"machine,start,Downtime ({written})\n{rows}", columns={"downtime_hours": f"Downtime ({written})"})
    assert list(records(workspace).downtime_hours * 60) == pytest.approx(minutes)
