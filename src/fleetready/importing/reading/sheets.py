"""The classes for an opened file: lines of text cells, with no notion yet of which line is the header."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fleetready.domain.text.messages import Plural, Text
from fleetready.importing.reading.limits import require_cells
from fleetready.importing.table import Table

Line = tuple[int, list[str]]  # a line's number in its file or sheet, and its cells

HEADER_SEARCH_ROWS = 60

NO_VALUE = "#NO VALUE!"  # stands for a formula whose result the workbook does not hold


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or all of a text file, whose `lines` can be iterated more than once.

    `merged` lists each cell that only repeats a merged cell above it, as its column, its line and that cell's
    line. `timed_columns` are the columns in which the workbook holds a time of day. `title` is text from
    outside the table, such as a caption. A sheet that `is_spare` is imported only on request. For a table of
    a web page, `headings` has the labelled values above it, such as "Farm: North", which apply to all its
    rows.
    """

    name: str
    lines: Callable[[], Generator[Line, None, None]]
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    timed_columns: frozenset[int] = frozenset()
    starts_with_header: bool = False
    title: str = ""
    is_spare: bool = False
    headings: dict[str, str] | None = None


@dataclass(frozen=True)
class TextFormat:
    """How a CSV or similar text file is written: its separator, its length and its type of encoding.

    If `is_utf8`, DuckDB can read the file directly. `is_code_page` marks an encoding such as cp1251, which
    may have been guessed wrongly.
    """

    path: Path
    separator: str
    line_count: int
    is_utf8: bool
    is_code_page: bool
    may_have_long_lines: bool  # longer than a cell may be


@dataclass(frozen=True)
class RawFile:
    """A file that has been opened as sheets of text. A Parquet file has a ready `table` in place of sheets.

    `text` is set for a CSV or similar file. `unread` has messages about content that looks like data but was
    left out, such as a hidden sheet.
    """

    description: Text
    sheets: list[Sheet] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    text: TextFormat | None = None
    table: Table | None = None
    unread: list[Text] = field(default_factory=list)


def without_empty_end(cells: Sequence[str]) -> Sequence[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def each_of(lines: list[Line]) -> Generator[Line, None, None]:
    yield from lines


def hidden_sheet(name: str, rows: Iterable[Sequence[object]]) -> Iterator[Text]:
    if filled := sum(any(cell != "" for cell in row) for row in rows):
        yield Plural(
            "The hidden sheet “{name}”, with {count} row, was not read.",
            "The hidden sheet “{name}”, with {count} rows, was not read.",
            filled,
            name=name,
        )


def sheet_of_lines(name: str, lines: list[Line]) -> Sheet:
    width = max((len(cells) for _, cells in lines), default=0)
    require_cells(width, len(lines))
    padded = [
        (number, [cell.replace("\0", "") for cell in cells] + [""] * (width - len(cells)))
        for number, cells in lines
    ]
    return Sheet(name, partial(each_of, padded))
