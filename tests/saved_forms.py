"""One log, saved in each format and nesting that programs export. A stop is (machine, start, end, part)."""

import gzip
import io
import json
import quopri
import zipfile
from datetime import UTC
from itertools import groupby
from xml.sax.saxutils import escape, quoteattr
from zoneinfo import ZoneInfo

import pandas as pd
import xlwt

NAMES = ["machine", "start", "end", "component"]
ZONE = "America/Sao_Paulo"


def rows(log):
    return [[machine, str(start), str(end), part] for machine, start, end, part in log]


def records(log, names=NAMES):
    return [{name: cell for name, cell in zip(NAMES, row, strict=True) if name in names} for row in rows(log)]


def by_machine(log, names=NAMES[1:]):
    return {machine: records(own, names) for machine, own in groupby(sorted(log), lambda stop: stop[0])}


def by_day(log):
    return {
        str(day): list(own) for day, own in groupby(sorted(log, key=lambda s: s[1]), lambda s: s[1].date())
    }


def frame(log):
    return pd.DataFrame(log, columns=NAMES)


def moments(log, write):
    def each(moment):
        return write(moment.replace(tzinfo=ZoneInfo(ZONE)))

    return [dict(zip(NAMES, (m, each(start), each(end), part), strict=True)) for m, start, end, part in log]


def csv_of(found):
    return pd.DataFrame(found).to_csv(index=False)


def xml(tag, inner, **attributes):
    if isinstance(inner, dict):
        inner = [xml(name, escape(text)) for name, text in inner.items()]
    written = "".join(f" {name}={quoteattr(text)}" for name, text in attributes.items())
    return f"<{tag}{written}>{''.join(inner)}</{tag}>\n"


def table(lines, cell=escape, head=NAMES):
    header = xml("tr", [xml("th", name) for name in head]) if head else ""
    return xml("table", [header, *(xml("tr", [xml("td", cell(text)) for text in line]) for line in lines)])


def pages(log, size):
    return [rows(log)[at : at + size] for at in range(0, len(log), size)]


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(text):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_LZMA) as archive:
            archive.writestr("log", text)

    return written(write)


def old_workbook(log):
    """Its second sheet goes on with no header, as where the first is full."""
    book = xlwt.Workbook()
    for name, lines in (("Log", [NAMES, *rows(log)[:-2]]), ("Log 2", rows(log)[-2:])):
        sheet = book.add_sheet(name)
        for row, line in enumerate(lines):
            for column, cell in enumerate(line):
                sheet.write(row, column, cell)
    return written(book.save)


def excel_xml(log):
    lines = [
        xml("Row", [xml("Cell", xml("Data", escape(text), **{"ss:Type": "String"})) for text in line])
        for line in (NAMES, *rows(log))
    ]
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return xml("Workbook", xml("Worksheet", xml("Table", lines)), **{"xmlns": space, "xmlns:ss": space})


def merged_machines(log):
    lines = [
        xml(
            "tr",
            [
                xml("td", escape(name), rowspan=str(len(own))) * (n == 0),
                *(xml("td", escape(t)) for t in stop.values()),
            ],
        )
        for name, own in by_machine(log).items()
        for n, stop in enumerate(own)
    ]
    return xml("table", [xml("tr", [xml("th", name) for name in NAMES]), *lines])


def web_archive(log):
    page = quopri.encodestring(f'<html><meta charset="utf-8">{table(rows(log))}</html>'.encode()).decode()
    return (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
        f"Content-Transfer-Encoding: quoted-printable\n\n{page}\n--b--\n"
    )


PARTS = [{"name": "Bolt", "price": 12}, {"name": "Nut", "price": 300}]
COMMENTS = [{"date": "2024-01-02 10:00", "text": "Seen"}, {"date": "2024-01-03 10:00", "text": "Done"}]
TREES = {
    "list": records,
    "wrapped": lambda log: {"exported": "2024-12-01", "status": "ok", "data": {"items": records(log)}},
    "beside a longer list": lambda log: {"users": [{"id": n} for n in range(99)], "stops": records(log)},
    "in pages": lambda log: [{"page": n, "results": records(log[n : n + 4])} for n in range(0, len(log), 4)],
    "lists of lists": lambda log: [records(log[:3]), records(log[3:])],
    "open and closed": lambda log: {"recent": records(log[:3]), "older": records(log[3:])},
    "with parts": lambda log: [stop | {"parts": PARTS} for stop in records(log)],
    "with comments": lambda log: [stop | {"comments": COMMENTS} for stop in records(log)],
    "grouped": lambda log: [{"machine": name, "stops": own} for name, own in by_machine(log).items()],
    "grouped, with dates and tags": lambda log: {
        "assets": [
            {"name": name, "purchased": "2019-03-01", "tags": ["a", "b"], "history": {"events": own}}
            for name, own in by_machine(log).items()
        ]
    },
    "grouped, beside readings": lambda log: [
        {"machine": name, "readings": [{"date": "2024-01-02", "hours": n} for n in range(30)], "stops": own}
        for name, own in by_machine(log).items()
    ],
    "grouped twice": lambda log: {
        "regions": [{"machines": [{"id": name, "stops": own}]} for name, own in by_machine(log).items()]
    },
    "grouped by day": lambda log: [{"day": day, "stops": records(own)} for day, own in by_day(log).items()],
    "keyed by machine": by_machine,
    "keyed, and named again": lambda log: {"data": by_machine(log, NAMES)},
    "keyed groups": lambda log: {name: {"model": "X", "stops": own} for name, own in by_machine(log).items()},
    "keyed by day": lambda log: {day: records(own) for day, own in by_day(log).items()},
    "keyed by id": lambda log: {"stops": {f"-Nx{n}": stop for n, stop in enumerate(records(log))}},
    "keyed twice": lambda log: {
        name: {f"id{n}": stop for n, stop in enumerate(own)} for name, own in by_machine(log).items()
    },
    "arrays": lambda log: [NAMES, *rows(log)],
    "arrays under a title": lambda log: {"range": "A1", "values": [["Log"], [], NAMES, *rows(log)]},
    "columns and rows": lambda log: {"columns": [{"name": name} for name in NAMES], "rows": rows(log)},
    "wrapped cells": lambda log: {
        "schema": {"fields": [{"name": name, "type": "STRING"} for name in NAMES]},
        "rows": [{"f": [{"v": cell} for cell in row]} for row in rows(log)],
    },
    "columns": lambda log: frame(rows(log)).to_dict("list"),
    "named values": lambda log: [
        {"fields": [{"name": name, "value": text} for name, text in stop.items()]} for stop in records(log)
    ],
    "seconds": lambda log: moments(log, lambda moment: int(moment.timestamp())),
    "milliseconds": lambda log: moments(log, lambda moment: 1000 * int(moment.timestamp())),
    "odata": lambda log: {"d": moments(log, lambda moment: f"/Date({moment.timestamp():.0f}000-0300)/")},
}
CLOCKS = {
    "z": lambda moment: f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}.000Z",
    "offset": lambda moment: moment.astimezone(ZoneInfo("Asia/Kolkata")).isoformat(),
    "postgres": lambda moment: f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}+00",
    "java": lambda moment: f"{moment.astimezone(ZoneInfo('Europe/Berlin')):%a %b %d %H:%M:%S %Z %Y}",
    "zoned": lambda moment: f"{moment.astimezone(ZoneInfo('Asia/Tokyo')).isoformat()}[Asia/Tokyo]",
    "zone's name": lambda moment: f"{moment.astimezone(ZoneInfo('Europe/Kyiv')):%d.%m.%Y %H:%M} Europe/Kyiv",
    "script": lambda moment: f"{moment:%a %b %d %Y %H:%M:%S GMT%z} (Brasilia Standard Time)",
    "mail": lambda moment: f"{moment.astimezone(UTC):%a, %d %b %Y %H:%M:%S} GMT",
    "american": lambda moment: f"{moment.astimezone(ZoneInfo('America/Denver')):%b %d, %Y %I:%M %p %Z}",
    "compact": lambda moment: f"{moment.astimezone(UTC):%Y%m%dT%H%M%SZ}",
    "gmt+3": lambda moment: f"{moment.astimezone(ZoneInfo('Europe/Moscow')):%Y-%m-%d %H:%M} GMT+3",
}
FORMS = {
    **{
        f"json {name}": lambda log, tree=tree: json.dumps(tree(log), indent=1) for name, tree in TREES.items()
    },
    **{f"csv {name}": lambda log, write=write: csv_of(moments(log, write)) for name, write in CLOCKS.items()},
    **{
        f"pandas {orient}": lambda log, orient=orient: frame(rows(log)).to_json(orient=orient)
        for orient in ("columns", "index", "split", "table")
    },
    "json lines": lambda log: "\n".join(map(json.dumps, records(log))),
    "json lines of arrays": lambda log: "\n".join(map(json.dumps, [NAMES, *rows(log)])),
    "json in a row": lambda log: "\n".join(json.dumps(stop, indent=2) for stop in records(log)),
    "csv": lambda log: csv_of(records(log)),
    "csv with utc in its header": lambda log: csv_of(
        moments(log, lambda moment: f"{moment.astimezone(UTC):%Y-%m-%d %H:%M}")
    ).replace("start,end", "Start (UTC),End (UTC)", 1),
    "gzip": lambda log: gzip.compress(json.dumps(by_machine(log)).encode()),
    "zip": lambda log: zipped(table(rows(log))),
    "xlsx": lambda log: written(lambda file: frame(log).to_excel(file, index=False)),
    "ods": lambda log: written(lambda file: frame(log).to_excel(file, index=False, engine="odf")),
    "xls": old_workbook,
    "parquet": lambda log: written(frame(log).to_parquet),
    "parquet in a zone": lambda log: written(pd.DataFrame(moments(log, lambda moment: moment)).to_parquet),
    "parquet grouped": lambda log: written(pd.DataFrame(TREES["grouped"](log)).to_parquet),
    "excel xml": excel_xml,
    "xml": lambda log: xml(
        "log", [xml("about", "", made="2024-12-01"), *(xml("stop", s) for s in records(log))]
    ),
    "xml attributes": lambda log: xml(
        "log", [xml("row", "", **stop) for stop in records(log)], xmlns="urn:x"
    ),
    "xml numbered": lambda log: xml("log", [xml(f"row{n}", stop) for n, stop in enumerate(records(log))]),
    "xml of two tags": lambda log: xml(
        "log", [xml("job" if n else "call", stop) for n, stop in enumerate(records(log))]
    ),
    "xml grouped": lambda log: xml(
        "fleet",
        [
            xml("vehicle", [xml("name", escape(name)), xml("stops", [xml("stop", stop) for stop in own])])
            for name, own in by_machine(log).items()
        ],
    ),
    "xml groups at several depths": lambda log: xml(
        "report",
        xml(
            "group", [xml("stop", records(log)[0]), xml("group", [xml("stop", s) for s in records(log)[1:]])]
        ),
    ),
    "xml with parts": lambda log: xml(
        "log",
        [
            xml("stop", [xml("item", "", code="A"), xml("item", "", code="B")], **stop)
            for stop in records(log)
        ],
    ),
    "xml fields": lambda log: xml(
        "db",
        [xml("row", [xml("col", "", name=n, value=t) for n, t in stop.items()]) for stop in records(log)],
    ),
    "xml cells": lambda log: xml(
        "data", [xml("row", [xml("cell", escape(text)) for text in row]) for row in (NAMES, *rows(log))]
    ),
    "html": lambda log: "Breakdowns, this year<br>" + table(rows(log)),
    "html left open": lambda log: (
        table(rows(log)).replace("</td>", "").replace("</tr>", "").replace("<t", "<T")
    ),
    "html hidden by a class": lambda log: (
        "<style>td .k { display: none } @media print { td { display: none } }</style>"
        + table(rows(log), lambda text: f'<span class="k">7</span>{escape(text)}<i hidden>9</i><!-- 8 -->')
    ),
    "html with footnotes": lambda log: table(
        rows(log), lambda text: f"<s>1</s>{escape(text)}<sup><a>[2]</a></sup>"
    ),
    "html of boxes": lambda log: table(rows(log), lambda text: f"<input value={quoteattr(text)}>"),
    "html of tables in cells": lambda log: table(rows(log), lambda text: table([["", text]], head=None)),
    "html in a frame": lambda log: table([["Menu", "Home"], ["About", "@"]], head=None).replace(
        "@", table(rows(log))
    ),
    "html in pages": lambda log: "<p>Next page</p>".join(table(page) for page in pages(log, 4)),
    "html in pages with one header": lambda log: "<p>Next page</p>".join(
        table(page, head=None if n else NAMES) for n, page in enumerate(pages(log, 4))
    ),
    "html with its header apart": lambda log: table([]) + table(rows(log), head=None),
    "html with a table a row": lambda log: table([]) + "".join(table([row], head=None) for row in rows(log)),
    "html with merged cells": merged_machines,
    "html in one file": web_archive,
}
