"""Reading XLSX, XLS and ODS."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.importing.reading.archives import PACKING_FAULTS
from fleetready.importing.reading.cell_details import Place, SheetDetails, read_details
from fleetready.importing.reading.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, require_columns
from fleetready.importing.reading.sheet_sizes import require_modest_ods, require_modest_xlsx
from fleetready.importing.reading.sheets import RawFile, Sheet, each_of, hidden_sheet

_DAMAGED = Message(
    "The workbook is damaged and cannot be opened. Open it in a spreadsheet and save it again."
)
_LOCKED = Message("The workbook is locked by a password. Save a copy without the password.")

_EXCEL_EPOCH = datetime(1899, 12, 31)


def read_workbook(path: Path) -> RawFile:
    if zipfile.is_zipfile(path):
        _require_modest_size(path)
    sheets, unread = [], list[Text]()
    for name, visible, rows, merged in _sheets(path):
        if not visible:
            unread += hidden_sheet(name, rows)
            continue
        copies = _fill_merged(rows, merged)
        timed = (
            column
            for row in rows
            for column, cell in enumerate(row)
            if isinstance(cell, datetime) and cell.time() != time()
        )
        lines = [(number, [cell_text(cell) for cell in row]) for number, row in enumerate(rows, start=1)]
        sheets.append(Sheet(name, partial(each_of, lines), copies, frozenset(timed)))
    return RawFile(Message("Workbook"), sheets, unread=unread)


def _sheets(path: Path) -> Iterator[tuple[str, bool, list[list[Any]], Any]]:
    import python_calamine as calamine

    try:
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            details = read_details(path)
            for about in book.sheets_metadata:
                if about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = book.get_sheet_by_name(about.name)
                    visible = about.visible == calamine.SheetVisibleEnum.Visible
                    rows = sheet.to_python(skip_empty_area=not visible)
                    own = details.get(about.name, SheetDetails())
                    _put_cells(rows, own.cells if visible else {})
                    yield about.name, visible, rows, sheet.merged_cell_ranges or own.merged
    except calamine.PasswordError:
        raise FleetError(_LOCKED) from None
    except (KeyboardInterrupt, GeneratorExit, FleetError):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        with path.open("rb") as file:
            is_locked = "EncryptedPackage".encode("utf-16-le") in file.read(1024**2)
        raise FleetError(_LOCKED if is_locked else _DAMAGED) from error


def _require_modest_size(path: Path) -> None:
    """Refuse a ZIP file that is no workbook, or that would take too much memory once unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist()):
                raise FleetError(
                    Message(
                        "It is a ZIP archive or a document, not a workbook. Unpack it, or save the table "
                        "as XLSX."
                    )
                )
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise FleetError(
                    Message(
                        "The workbook unpacks to over {limit} MB, the limit. Save it as CSV.",
                        limit=MAX_UNPACKED_BYTES // 1024**2,
                    )
                )
            for name in archive.namelist():
                if "worksheets/" in name or name == "content.xml":
                    with archive.open(name) as sheet:
                        (require_modest_ods if name == "content.xml" else require_modest_xlsx)(sheet)
    except PACKING_FAULTS:
        raise FleetError(_DAMAGED) from None


def _put_cells(rows: list[list[Any]], cells: dict[Place, Any]) -> None:
    """Overwrite a sheet's `rows` with `cells`, keyed by row and column, adding rows and columns as needed.

    They may be needed because calamine, the workbook reader, stops at the last value that it sees.
    """
    height = max((row + 1 for row, _ in cells), default=0)
    width = max([*(column + 1 for _, column in cells), *map(len, rows[:1]), 0])
    require_columns(width)
    if cells:
        rows += [[] for _ in range(min(height, MAX_SHEET_CELLS // width) - len(rows))]
        for row in rows:
            row += [""] * (width - len(row))
    for (number, column), value in cells.items():
        if number < len(rows):
            rows[number][column] = value


def _fill_merged(rows: list[list[Any]], merged: Any) -> list[tuple[int, int, int]]:
    """Copy the value of each vertically merged cell into the rows that it spans, except wholly empty rows.

    For each copy, return its column, its line and the line that it was copied from.
    """
    copies = [
        (left, top, below)
        for (top, left), (bottom, _) in merged
        if top < len(rows) and left < len(rows[top])
        for below in range(top + 1, min(bottom + 1, len(rows)))
        if any(cell != "" for cell in rows[below])
    ]
    for column, top, below in copies:
        rows[below][column] = rows[top][column]
    return [(column, below + 1, top + 1) for column, top, below in copies]


def cell_text(cell: Any) -> str:
    """Return a workbook's number, date or duration as text that can be understood in only one way."""
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text  # 1.125 is not 1,125
    if isinstance(cell, date) and cell.year == 1900:  # a duration of over a day in a cell formatted as a date
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _EXCEL_EPOCH
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_EPOCH, cell) - _EXCEL_EPOCH
    if isinstance(cell, timedelta):
        sign = "-" if cell < timedelta() else ""
        seconds = abs(round(cell.total_seconds()))
        return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, datetime) and cell.time() != time():
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)
