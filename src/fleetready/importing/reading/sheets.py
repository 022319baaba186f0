"""A file as it is written: lines of text cells, with no notion yet of which line is the header."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message, Text
from fleetready.domain.phrases import fixed
from fleetready.importing.reading.limits import MAX_SHEET_CELLS
from fleetready.importing.table import Table

Line = tuple[int, list[str]]  # a line's number in its file or sheet, and its cells

HEADER_SEARCH_ROWS = 60

NO_VALUE = "#NO VALUE!"  # stands for a formula whose result the workbook does not hold


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or all of a text file, whose `lines` can be gone through more than once.

    `merged` has each cell that only repeats a merged one above it: its column, its line and that one's line.
    `timed_columns` are those in which the workbook holds a time of day.
    """

    name: str
    lines: Callable[[], Iterable[Line]]
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    timed_columns: frozenset[int] = frozenset()
    starts_with_header: bool = False


@dataclass(frozen=True)
class TextFormat:
    """`is_utf8` says that DuckDB can read the file itself. A code page may have been misjudged."""

    path: Path
    separator: str
    line_count: int
    is_utf8: bool
    is_code_page: bool
    may_have_long_lines: bool  # longer than a cell may be


@dataclass(frozen=True)
class RawFile:
    """`text` is set for a text file. A Parquet file has a ready `table` in place of sheets."""

    description: Text
    sheets: list[Sheet] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    text: TextFormat | None = None
    table: Table | None = None


def without_empty_end(cells: Sequence[str]) -> Sequence[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def sheet_of_rows(name: str, rows: list[list[str]], starts_with_header: bool = False) -> Sheet:
    width = max(map(len, rows), default=0)
    if width * len(rows) > MAX_SHEET_CELLS:
        raise FleetError(
            Message(
                "It has over {max_sheet_cells} cells, the limit. Save it as CSV.",
                max_sheet_cells=fixed(MAX_SHEET_CELLS),
            )
        )
    lines = [
        (number, [cell.replace("\0", "") for cell in row] + [""] * (width - len(row)))
        for number, row in enumerate(rows, start=1)
    ]
    return Sheet(name, lines.copy, starts_with_header=starts_with_header)
