"""Recovering the details of cells that calamine, the fast workbook reader, leaves out.

Calamine gives an empty cell for an error and for a formula with no result, drops the zeros of a format such
as 000, turns a long duration into a day of 1900, and knows no merged cells in ODS. So each file is scanned a
second time, for just these details.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

from fleetready.importing.reading.sheets import NO_VALUE

Place = tuple[int, int]  # a row and a column, from 0

_CLOCK_FORMAT_IDS = {"18", "19", "20", "21", "45", "47"}  # built into Excel: h:mm and its like
_CLOCK_FORMAT = re.compile(r"[hms:.0 ]*h[hms:.0 ]*(am/pm)?(;@)?|[m]+:ss[.0]*(;@)?", re.IGNORECASE)
# A cell shown as a time of day may hold a whole timestamp. Those begin in 1950, long after any duration.
_LONGEST_DURATION_DAYS = 10_000
_FORMULA_OR_ERROR = re.compile(rb't="e"|<(?:\w+:)?f[ >/]')
_ODS_DETAILS = re.compile(rb"rows-spanned|table:formula|<text:p>0\d")


@dataclass
class SheetDetails:
    """The cell values and merged ranges that calamine, the fast workbook reader, missed in one sheet.

    `cells` replace the values that calamine gave. `merged` has each merged range's first and last cell.
    """

    cells: dict[Place, str | timedelta] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def read_details(path: Path) -> dict[str, SheetDetails]:
    """Return the cell values and merged ranges that the calamine workbook reader misses, by sheet name."""
    if not zipfile.is_zipfile(path):
        return _xls(path)
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist())
        return (
            _ods(archive) if "content.xml" in names else _xlsx(archive) if "xl/workbook.xml" in names else {}
        )


def as_formatted(value: float, number_format: str) -> str | timedelta | None:
    """Return a cell's number as a zero-padded code or a duration, if its number format means that.

    7 in the format 000 gives "007", and 1.5 in a format such as h:mm gives a day and a half.
    Other formats give None, and so does a time of under a day or of many years.
    """
    if re.fullmatch("00+", number_format) and value >= 0 and value.is_integer():
        return f"{value:0{len(number_format)}.0f}"
    if _CLOCK_FORMAT.fullmatch(number_format) and 1 <= value < _LONGEST_DURATION_DAYS:
        return timedelta(days=value)
    return None


def _is_special(number_format: str) -> bool:
    return as_formatted(1.0, number_format) is not None


def tag_of(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def attributes_of(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _contains(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    """Whether the file `name` in a ZIP archive contains a pattern. This is far cheaper than parsing it."""
    previous = b""
    with archive.open(name) as file:
        while chunk := file.read(4 * 1024**2):
            if pattern.search(previous + chunk):
                return True
            previous = chunk[-100:]
    return False


def _xlsx(archive: zipfile.ZipFile) -> dict[str, SheetDetails]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    formats = _xlsx_formats(archive)
    wanted = re.compile(
        b"|".join([_FORMULA_OR_ERROR.pattern, *(f' s="{style}"'.encode() for style in formats)])
    )
    # Some libraries write 0 for every result, and ask the spreadsheet to compute them on opening.
    is_stale = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))
    details = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        part = parts.get(attributes_of(sheet).get("id"))
        if part in archive.namelist() and _contains(archive, part, wanted):
            details[sheet.get("name", "")] = _xlsx_sheet(archive, part, formats, is_stale)
    return details


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return an XLSX file's number formats for zero-padded codes and times of day, by cell style index."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict.fromkeys(_CLOCK_FORMAT_IDS, "h:mm")
    codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in styles.iterfind("{*}numFmts/*")}
    used = (codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {str(number): code for number, code in enumerate(used) if _is_special(code)}


def _xlsx_sheet(archive: zipfile.ZipFile, part: str, formats: dict[str, str], is_stale: bool) -> SheetDetails:
    details, results = SheetDetails(), dict[Place, str]()
    for place, cell in _xlsx_cells(archive, part):
        children = {tag_of(child): child.text or "" for child in cell}
        kind, value = cell.get("t", "n"), children.get("v", "")
        if kind == "e":
            details.cells[place] = value or "#ERROR!"
        elif "f" in children and not value and kind not in ("str", "inlineStr"):
            details.cells[place] = NO_VALUE
        elif kind == "n" and value and (code := formats.get(cell.get("s", ""))):
            formatted = as_formatted(float(value), code)
            details.cells.update({} if formatted is None else {place: formatted})
        if "f" in children:
            results[place] = value
    if is_stale and set(results.values()) == {"0"}:
        details.cells |= dict.fromkeys(results, NO_VALUE)
    return details


def _xlsx_cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[Place, ElementTree.Element]]:
    row = -1
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if tag_of(element) == "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = column_number(letters.encode()) - 1 if letters else column + 1
                    yield (row, column), cell
                element.clear()


def column_number(letters: bytes) -> int:
    """Return the number of a spreadsheet column from its letters: 1 for A, and 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _ods(archive: zipfile.ZipFile) -> dict[str, SheetDetails]:
    sheets: dict[str, SheetDetails] = {}
    if not _contains(archive, "content.xml", _ODS_DETAILS):
        return sheets
    details, row = SheetDetails(), 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if tag_of(element) == "table-row":
                rows = int(attributes_of(element).get("number-rows-repeated", 1))
                _ods_row(element, range(row, row + rows), details)
                row += rows
                element.clear()
            elif tag_of(element) == "table":
                sheets[attributes_of(element).get("name", "")] = details
                details, row = SheetDetails(), 0
    return sheets


def _ods_row(element: ElementTree.Element, rows: range, details: SheetDetails) -> None:
    column = 0
    for cell in element:
        about, shown = attributes_of(cell), "".join(cell.itertext()).strip()
        columns = range(column, column + int(about.get("number-columns-repeated", 1)))
        if (height := int(about.get("number-rows-spanned", 1))) > 1:
            details.merged.append(((rows[0], column), (rows[0] + height - 1, column)))
        text = None
        if "formula" in about and re.fullmatch(r"#\S+|Err:\d+", shown):
            text = shown if shown.startswith("#") else "#ERROR!"
        elif "formula" in about and "value-type" not in about and not len(cell):
            text = NO_VALUE
        elif about.get("value-type") == "float" and re.fullmatch(r"0\d+", shown):
            text = shown
        if text:
            details.cells |= {(row, place): text for row in rows[:1000] for place in columns[:1000]}
        column = columns.stop


def _xls(path: Path) -> dict[str, SheetDetails]:
    import xlrd

    sheets = {}
    with xlrd.open_workbook(str(path), formatting_info=True, logfile=io.StringIO(), ragged_rows=True) as book:
        codes = [getattr(book.format_map.get(style.format_key), "format_str", None) for style in book.xf_list]
        formats = {number: code for number, code in enumerate(codes) if code and _is_special(code)}
        for sheet in book.sheets():
            details = sheets[sheet.name] = SheetDetails()
            for row, cells in enumerate(sheet.get_rows()):
                for column, cell in enumerate(cells):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        details.cells[row, column] = xlrd.error_text_from_code.get(cell.value, "#ERROR!")
                    elif cell.xf_index in formats and isinstance(cell.value, float):
                        formatted = as_formatted(cell.value, formats[cell.xf_index])
                        details.cells.update({} if formatted is None else {(row, column): formatted})
    return sheets
