"""Reading the HTML and XML that many programs save under the name of a spreadsheet."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.importing.reading.limits import MAX_NESTING, require_columns
from fleetready.importing.reading.records import local_name, read_xml_records
from fleetready.importing.reading.sheets import Sheet, sheet_of_rows
from fleetready.importing.reading.workbooks import cell_text

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_MOST_ROWS_SPANNED = 1000


@dataclass
class _Grid:
    """The rows of one table. `spans` has the text and the first and last lines of cells merged downwards."""

    rows: list[list[str]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    spans: dict[int, tuple[str, int, int]] = field(default_factory=dict)

    def add_row(self) -> None:
        self.rows.append([])
        self._fill_spanned()

    def add_cell(self, text: str, columns: int, rows: int) -> None:
        if not self.rows:
            self.add_row()
        row, line = self.rows[-1], len(self.rows)
        require_columns(len(row) + columns)
        if rows > 1:
            self.spans[len(row)] = (text, line, line + min(rows, _MOST_ROWS_SPANNED) - 1)
        row += [text, *[""] * (columns - 1)]
        self._fill_spanned()

    def _fill_spanned(self) -> None:
        row, line = self.rows[-1], len(self.rows)
        while (span := self.spans.get(len(row))) and span[1] < line <= span[2]:
            self.merged.append((len(row), line, span[1]))
            row.append(span[0])

    def sheet(self, name: str) -> Sheet:
        return replace(sheet_of_rows(name, self.rows), merged=self.merged)


class _Tables(HTMLParser):
    """Collects every table's cells. It follows no link, and closes the cells that a page leaves open."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[_Grid] = []
        self._open: list[_Grid] = []
        self._cell: tuple[list[str], int, int] | None = None
        self._in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._in_code = tag in ("script", "style")
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            if len(self._open) >= MAX_NESTING:
                raise FleetError(
                    Message("Its tables are nested over {limit} deep, the limit.", limit=MAX_NESTING)
                )
            self._open.append(_Grid())
            self.grids.append(self._open[-1])
        elif tag == "tr" and self._open:
            self._open[-1].add_row()
        elif tag in ("td", "th") and self._open:
            self._cell = ([], _span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_code = False
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell and not self._in_code:
            self._cell[0].append(data)

    def close(self) -> None:
        super().close()
        if self._open:
            raise FleetError(
                Message("The page ends in the middle of a table, so rows may be missing. Save it again.")
            )

    def _end_cell(self) -> None:
        if self._cell:
            pieces, columns, rows = self._cell
            self._cell = None
            self._open[-1].add_cell(" ".join("".join(pieces).split()), columns, rows)


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and re.fullmatch(r"[0-9]{1,9}", text) else 1


def read_html(text: str) -> list[Sheet]:
    parser = _Tables()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # the parser's word for a declaration that it cannot read
        raise FleetError(Message("The web page is damaged and cannot be read.")) from None
    grids = [grid for grid in parser.grids if len(grid.rows) > 1]
    if not grids:
        raise FleetError(
            Message("It is a web page with no table in it. Open it in a spreadsheet and save it as XLSX.")
        )
    return [grid.sheet(str(number) if len(grids) > 1 else "") for number, grid in enumerate(grids, start=1)]


def read_xml(text: str) -> list[Sheet]:
    if "<!ENTITY" in text:
        raise FleetError(
            Message("The XML declares entities of its own, which are not read. Save it as XLSX or CSV.")
        )
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise FleetError(Message("The XML is damaged at line {line}.", line=error.position[0])) from None
    sheets = root.findall(f"{_SPREADSHEET}Worksheet")
    return [_worksheet(sheet, number) for number, sheet in enumerate(sheets, start=1)] or [
        read_xml_records(root)
    ]


def _worksheet(sheet: ElementTree.Element, number: int) -> Sheet:
    """Read a sheet of Excel 2003's XML. A cell may give its column, and a merge counts the further cells."""
    grid = _Grid()
    for row in sheet.iter(f"{_SPREADSHEET}Row"):
        grid.add_row()
        for cell in row.iterfind(f"{_SPREADSHEET}Cell"):
            about = {local_name(name): value for name, value in cell.attrib.items()}
            while len(grid.rows[-1]) < _span(about.get("Index")) - 1:
                grid.add_cell("", 1, 1)
            across, down = (
                _span(about[name]) + 1 if about.get(name, "0") != "0" else 1
                for name in ("MergeAcross", "MergeDown")
            )
            grid.add_cell(_value(cell.find(f"{_SPREADSHEET}Data")), across, down)
    return grid.sheet(sheet.get(f"{_SPREADSHEET}Name") or str(number))


def _value(data: ElementTree.Element | None) -> str:
    if data is None:
        return ""
    text, type_ = "".join(data.itertext()), data.get(f"{_SPREADSHEET}Type")
    with suppress(ValueError, OverflowError):
        if type_ == "Number":
            return cell_text(float(text))
        if type_ == "DateTime":
            written = datetime.fromisoformat(text)
            return cell_text(written.time() if written.year == 1899 else written)
    return text
