"""Documents, archives and code pages."""

import gzip
import io
import json
import random
import zipfile

import pytest
from support import DATA

from fleetready import FleetError
from fleetready.domain.errors import AmbiguityError
from fleetready.importing.reading import archives
from fleetready.store.records import Search, find_records

JOBS = [
    {"machine": {"id": "P1"}, "start": f"2024-06-0{day} 08:00", "downtime": {"hours": day}}
    for day in (1, 2, 3)
]
CSV = b"machine,start,downtime_hours\nP1,2024-06-01 08:00,1\nP1,2024-06-02 08:00,2\nP1,2024-06-03 08:00,3\n"
XML_JOBS = "".join(
    f'<job machine="P1"><start>{job["start"]}</start>'
    f"<downtime_hours>{job['downtime']['hours']}</downtime_hours></job>"
    for job in JOBS
)


def zipped(**files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(zipfile.ZipInfo(f"{name}.csv"), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


FORMS = {
    "json": json.dumps({"version": 1, "data": {"jobs": JOBS}}).encode(),
    "json lines": "\n".join(map(json.dumps, JOBS)).encode(),
    "xml": f'<?xml version="1.0"?><jobs>{XML_JOBS}</jobs>'.encode(),
    "gzip": gzip.compress(CSV, mtime=0),
    "zip": zipped(log=CSV),
    "web page": (DATA / "shapes" / "web_page.xls").read_bytes(),
    "spreadsheet xml": (DATA / "shapes" / "spreadsheet_xml.xls").read_bytes(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_format_is_told_by_its_content(fleet, load, form):
    load(FORMS[form])
    assert fleet.availability()[["machine", "failures", "down_hours"]].to_numpy().tolist() == [["P1", 3, 6]]


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_is_refused_or_accounted_for(load, workspace, form):
    rng, whole = random.Random(form), FORMS[form]
    stored, refusals = load(whole).added, 0
    for _ in range(14):
        damaged = bytearray(whole[: rng.choice([len(whole), len(whole), rng.randrange(1, len(whole))])])
        for _ in range(rng.randint(1, 4)):
            damaged[rng.randrange(len(damaged))] = rng.choice([0, 34, 60, 255, rng.randrange(256)])
        try:
            report = load(bytes(damaged), similar="new")
        except FleetError:
            refusals += 1
        else:
            stored += report.added * (report.kind == "log")
    assert refusals and find_records(workspace, Search(), 1)[1] == stored


def test_an_outside_entity_is_not_resolved(load, write):
    secret = write("P9")
    document = f'<?xml version="1.0"?><!DOCTYPE jobs [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    document += f"<jobs>{XML_JOBS}<job><machine>&e;</machine></job></jobs>"
    with pytest.raises(FleetError, match="entit"):
        load(document)


@pytest.mark.parametrize(
    "document",
    ['[{"a":' * 5000 + "1" + "}]" * 5000, '<?xml version="1.0"?>' + "<a>" * 5000 + "</a>" * 5000],
    ids=["json", "xml"],
)
def test_nesting_has_a_limit(load, document):
    with pytest.raises(FleetError, match="nest"):
        load(document)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(log=content)], ids=["gzip", "zip"])
def test_the_unpacked_size_has_a_limit(load, monkeypatch, pack):
    monkeypatch.setattr(archives, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(FleetError, match="limit"):
        load(pack(CSV * 50))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["送水ポンプ1", "圧縮機2"]),
        ("gbk", ["水泵一号", "压缩机2"]),
        ("cp950", ["抽水機一號", "壓縮機2"]),
        ("cp949", ["급수펌프1", "압축기2"]),
        ("cp1253", ["Αντλία 1", "Συμπιεστής 2"]),
        ("cp1251", ["Насос 1", "Компрессор 2"]),
        ("cp1252", ["Grúa 1", "Mähdrescher 2"]),
    ],
)
def test_a_code_page_under_english_headers_is_read_right_or_asked_about(fleet, load, encoding, names):
    log = f"machine,start,downtime_hours\n{names[0]},2024-06-01,1\n{names[1]},2024-06-02,2".encode(encoding)
    try:
        load(log)
    except AmbiguityError as question:
        assert encoding not in ("cp1251", "cp1252") and names[0][:2] in question.choices[encoding]
        load(log, encoding=encoding)
    assert set(fleet.availability().machine) == set(names)
