"""The limits on an uploaded file's size, and the checks of them."""

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import fixed

MAX_TEXT_BYTES = 8 * 1024**3
MAX_ROWS = 50_000_000
MAX_COLUMNS = 500
MAX_CELL_CHARACTERS = 32_767
MAX_LINE_BYTES = 1024**2
MAX_UNPACKED_BYTES = 600 * 1024**2
MAX_ARCHIVE_BYTES = 2048 * 1024**2
MAX_DOCUMENT_BYTES = 200 * 1024**2  # of HTML, XML or JSON, which is held in memory whole
MAX_NESTING = 32
MAX_SHEET_CELLS = 25_000_000


def require_columns(width: int) -> None:
    if width > MAX_COLUMNS:
        raise FleetError(
            Message(
                "It has {width} columns; the limit is {max_columns}.",
                width=fixed(width),
                max_columns=MAX_COLUMNS,
            )
        )


def require_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise FleetError(
            Message(
                "It has over {max_rows} rows, which is the limit. Split it by year.", max_rows=fixed(MAX_ROWS)
            )
        )


def require_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise FleetError(Message("Its parts are nested over {limit} deep, the limit.", limit=MAX_NESTING))


def require_cells(width: int, height: int) -> None:
    """Refuse a sheet with too many columns or cells. Empty cells count, since they take memory too."""
    if width > MAX_COLUMNS or width * height > MAX_SHEET_CELLS:
        raise FleetError(
            Message(
                "A sheet is too large: the limits are {max_columns} columns and {max_sheet_cells} "
                "cells. Delete stray cells far from the table, or save it as CSV.",
                max_columns=MAX_COLUMNS,
                max_sheet_cells=fixed(MAX_SHEET_CELLS),
            )
        )
