"""Refusing an oversized sheet by scanning its bytes, which is much faster than parsing it."""

import re
from collections.abc import Iterator
from typing import IO

from fleetready.importing.reading.cell_details import column_number
from fleetready.importing.reading.limits import require_cells

_CHUNK_BYTES = 4 * 1024**2
_TAIL_BYTES = 50_000  # the end of a chunk, long enough to hold a filled cell as a rule
_ROWS_TRIED = 50  # in each chunk, if the cells have no addresses
_FILLED = rb'(\d+)"[^>/]*>'  # a cell's tag from its row number on, unless it is self-closing (empty)
_FILLED_CELL = re.compile(rb' r="[A-Z]{1,3}' + _FILLED)
_XLSX_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c[ />]")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell([^>]*)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d+)"')


def require_modest_xlsx(sheet: IO[bytes]) -> None:
    width = height = 0
    widest = b""
    for chunk in _whole_rows(sheet, b"row>"):
        if last := _FILLED_CELL.findall(chunk[-_TAIL_BYTES:]) or _FILLED_CELL.findall(chunk):
            height, at = max(height, *map(int, last)), 0
            while found := _beyond(widest).search(chunk, at):
                widest, at = found[1], found.end()
            width = max(width, column_number(widest))
        elif b"</" in chunk and b' r="A' not in chunk:
            rows = _XLSX_ROW_END.split(chunk)[:-1]
            height += len(rows)
            tried = (row[: row.rfind(b"</")] for row in rows[:: len(rows) // _ROWS_TRIED + 1] if b"</" in row)
            width = max([width, *(len(_XLSX_CELL.findall(row)) for row in tried)])
        require_cells(width, height)


def _beyond(column: bytes) -> re.Pattern[bytes]:
    """Return a regex for an XLSX file's filled cells to the right of `column`. Few match, so it is fast."""
    later = [
        column[:place] + b"[%c-Z]" % (letter + 1) + b"[A-Z]" * (len(column) - place - 1)
        for place, letter in enumerate(column)
        if letter < ord("Z")
    ]
    longer = b"[A-Z]{%d,}" % (len(column) + 1)
    return re.compile(b' r="(' + b"|".join([longer, *later]) + b")" + _FILLED)


def require_modest_ods(content: IO[bytes]) -> None:
    """Refuse an ODS file that has an oversized sheet.

    Rows and cells marked as repeated count that many times. Empty ones count only if a filled one follows.
    """
    width = height = 0
    for chunk in _whole_rows(content, b"</table:table-row>"):
        for row in chunk.split(b"<table:table-row")[1:]:
            height += _repeats(row[: row.find(b">")])
            if (end := row.rfind(b"value-type")) >= 0:
                filled = row[: row.find(b">", end) + 1]
                if b"columns-repeated" in filled or filled.count(b"table-cell") > width:
                    width = max(width, sum(map(_repeats, _ODS_CELL.findall(filled))))
                require_cells(width, height)
            if b"</table:table>" in row:
                width = height = 0


def _repeats(attributes: bytes) -> int:
    found = _ODS_REPEATS.search(attributes)
    return int(found[1][:12]) if found else 1


def _whole_rows(file: IO[bytes], row_end: bytes) -> Iterator[bytes]:
    """Yield a sheet's XML in chunks that each stop at the end of a row, unless a row outgrows a chunk."""
    rest = b""
    while chunk := file.read(_CHUNK_BYTES):
        text = rest + chunk
        cut = at + len(row_end) if (at := text.rfind(row_end)) >= 0 else len(text)
        yield text[:cut]
        rest = text[cut:]
    yield rest
