"""Reading Excel 2003's XML format, which many programs export with a file name such as .xls."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from xml.etree.ElementTree import Element

from fleetready.importing.reading.cell_details import as_formatted, attributes_of
from fleetready.importing.reading.grids import Grid
from fleetready.importing.reading.sheets import NO_VALUE, RawFile, Sheet, hidden_sheet
from fleetready.importing.reading.workbooks import cell_text

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
WORKSHEET = f"{_SPREADSHEET}Worksheet"


def read_excel_xml(root: Element) -> RawFile:
    formats = {
        attributes_of(style).get("ID", ""): attributes_of(found).get("Format", "")
        for style in root.iterfind("{*}Styles/{*}Style")
        for found in style.iterfind("{*}NumberFormat")
    }
    file = RawFile("XML")
    for number, element in enumerate(root.iterfind(WORKSHEET), start=1):
        sheet = _sheet(element, attributes_of(element).get("Name") or str(number), formats)
        if "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", ""):
            file.unread.extend(hidden_sheet(sheet.name, (cells for _, cells in sheet.lines())))
        else:
            file.sheets.append(sheet)
    return file


def _sheet(element: Element, name: str, formats: dict[str, str]) -> Sheet:
    """Return a worksheet element of Excel 2003's XML as a `Sheet`.

    A row or a cell may state its own index. `Span`, `MergeAcross` and `MergeDown` count the additional rows
    or cells, not the first one.
    """
    grid, line, timed = Grid(), 0, set()
    for row in element.iter(f"{_SPREADSHEET}Row"):
        line = max(_count(row, "Index"), line + 1)
        grid.add_row(line)
        line += _count(row, "Span")
        for cell in row.iterfind(f"{_SPREADSHEET}Cell"):
            value, columns = _value(cell, formats), _count(cell, "MergeAcross") + 1
            grid.add_cell(cell_text(value), columns, _count(cell, "MergeDown") + 1, _count(cell, "Index") - 1)
            if isinstance(value, datetime) and value.time() != time():
                timed.add(len(grid.lines[-1][1]) - columns)
    return replace(grid.sheet(name), timed_columns=frozenset(timed))


def _count(element: Element, name: str) -> int:
    text = element.get(_SPREADSHEET + name) or element.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _value(cell: Element, formats: dict[str, str]) -> object:
    data, about = cell.find(f"{_SPREADSHEET}Data"), attributes_of(cell)
    text, type_ = ("", None) if data is None else ("".join(data.itertext()), attributes_of(data).get("Type"))
    if "Formula" in about and not text and type_ != "String":
        return NO_VALUE
    with suppress(ValueError, OverflowError):
        if type_ == "Number":
            return as_formatted(float(text), formats.get(about.get("StyleID", ""), "")) or float(text)
        if type_ == "DateTime":
            written = datetime.fromisoformat(text)
            return text if written.tzinfo else written.time() if written.year == 1899 else written
    return text
