"""Writing tables as CSV and XLSX, with real numbers and dates, and text that is never run as a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from fleetready.domain.text.messages import Text
from fleetready.domain.text.names import guard_formula
from fleetready.reporting.tables.cells import for_display, plain_rows
from fleetready.reporting.tables.glossary import label, style

MAX_WORKBOOK_ROWS = 1_000_000
_NUMBER_FORMATS = {"percent": "0.00%", "chance": "0%", "count": "#,##0", "number": "#,##0.00"}
_WIDEST = 70


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, Any]], heading: Callable[[str], str] = str
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(guard_formula(heading(name)) for name in columns)
    writer.writerows(
        [guard_formula(row[name]) if isinstance(row[name], str) else row[name] for name in columns]
        for row in rows
    )
    return text.getvalue()


def csv_bytes(frame: Any) -> bytes:
    """Return a frame as CSV, with labels as headers. The byte-order mark makes Excel read it as UTF-8."""
    return csv_text(list(frame.columns), plain_rows(for_display(frame)), label).encode("utf-8-sig")


def xlsx_bytes(
    sheets: Mapping[str, Any],
    heading: Callable[[str], str] = label,
    comments: Mapping[str, Mapping[str, str]] | None = None,
    above: Sequence[Text] = (),
) -> bytes:
    """Return an XLSX file with one sheet for each frame in `sheets`, which maps titles to frames.

    `comments` are notes on header cells, by sheet and column. `above` are lines of text to write over each
    table, the first as its title.
    """
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        head = book.add_format({"bold": True, "bg_color": "#E3EEF3", "bottom": 1})
        formats = {
            name: book.add_format({"num_format": pattern}) for name, pattern in _NUMBER_FORMATS.items()
        }
        day, moment = (
            book.add_format({"num_format": pattern}) for pattern in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm")
        )
        large = book.add_format({"bold": True, "font_size": 14})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        for title, frame in sheets.items():
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip())
            rows = plain_rows(frame.head(MAX_WORKBOOK_ROWS))
            for number, line in enumerate(above):
                _write_text(sheet, number, 0, str(line), None if number else large)
            top = len(above) + bool(above)
            for place, name in enumerate(frame.columns):
                sheet.write_string(top, place, heading(name), head)
                if comment := (comments or {}).get(title, {}).get(name):
                    sheet.write_comment(top, place, comment)
                width = len(heading(name))
                for number, row in enumerate(rows, start=top + 1):
                    value = row[name]
                    if isinstance(value, str):
                        _write_text(sheet, number, place, value, wrapped if len(value) > _WIDEST else None)
                        width = max(width, len(value))
                    elif isinstance(value, date):
                        has_time = isinstance(value, datetime) and style(name) != "day"
                        sheet.write_datetime(number, place, value, moment if has_time else day)
                        width = max(width, 16)
                    elif value is not None:
                        sheet.write(number, place, value, formats.get(style(name)))
                sheet.set_column(place, place, min(max(width, 9), _WIDEST) + 2)
            sheet.freeze_panes(top + 1, 0)
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text, look)
