"""Turning a file's sheets into tables. Any reshaping needed before columns are recognised belongs here."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import quoted_list
from fleetready.importing.layouts.header_row import continued, split_header, title_above
from fleetready.importing.layouts.heading_columns import Part, with_heading_columns
from fleetready.importing.layouts.writing import csv_query, write_table
from fleetready.importing.reading.files import refusing_unreadable
from fleetready.importing.reading.sheets import NO_VALUE, Line, RawFile, Sheet, TextFormat
from fleetready.importing.table import SAMPLE_ROWS, SAMPLE_RUN, Origin, Table, cell_columns
from fleetready.importing.vocabulary import lexicon

# Below this, reading in Python costs less than trying DuckDB first and falling back.
_DIRECT_BYTES = 1024**2
_BARE_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Source:
    """An uploaded file's tables, which can be queried while the file and the temporary folder exist.

    `unread` are warnings about parts of the file that look like data but are not imported.
    """

    name: str
    tables: list[Table]
    notes: list[Text]
    unread: list[Text] = field(default_factory=list)


def lay_out(name: str, file: RawFile, work: Path, wanted: Sequence[str] = ()) -> Source:
    """Find the tables in a file and return them, rewritten as CSV in the folder `work` if need be.

    `wanted` are headers that the user has named, which help to find the header row.
    """
    notes = list(file.notes)
    with refusing_unreadable():
        if file.table:
            tables = [replace(file.table, origins=[Origin(name)])]
        elif file.text:
            tables = [_text_table(name, file, file.text, work, wanted)]
        else:
            tables = _workbook_tables(name, file, work, wanted, notes)
    if not tables:
        raise FleetError(Message("The file is empty."))
    return Source(name, tables, notes, list(file.unread))


def _text_table(name: str, file: RawFile, text: TextFormat, work: Path, wanted: Sequence[str]) -> Table:
    """Return a CSV or other delimited text file as a table.

    A large and regular file is left for DuckDB to read, which is ten times as fast as rewriting it.
    """
    (sheet,) = file.sheets

    def rewritten() -> Table:
        with _below_header(name, sheet, wanted) as (_, headers, body, origin):
            if not headers:
                raise FleetError(Message("The file is empty."))
            table = write_table(headers, [(origin, body)], work / "text.csv", file.description)
        return replace(table, separator=text.separator, is_code_page=text.is_code_page)

    if text.path.stat().st_size < _DIRECT_BYTES or not text.is_utf8:
        return rewritten()
    with _below_header(name, sheet, wanted) as (header_line, headers, body, origin):
        sample = [cells for _, cells in islice(body, SAMPLE_ROWS)]
    if not sample or any(len(cells) != len(headers) for cells in sample):
        return rewritten()
    return Table(
        headers,
        [*sample[:SAMPLE_RUN], *_runs_from_all_over(text, len(headers))],
        csv_query(text.path, cell_columns(len(headers)), text.separator, skip=header_line),
        file.description,
        [origin],
        separator=text.separator,
        first_line=header_line + 1,
        rows=text.line_count - header_line,
        may_have_long_cells=text.may_have_long_lines,
        rewrite=rewritten,
    )


@contextmanager
def _below_header(
    name: str, sheet: Sheet, wanted: Sequence[str]
) -> Iterator[tuple[int, list[str], Iterator[Line], Origin]]:
    """Yield a text file's header line number, its headers, the lines below them, and its name and title.

    The file is closed afterwards, so that Windows can delete it.
    """
    with closing(sheet.lines()) as lines, closing(sheet.lines()) as again:
        header_line, headers, body = split_header(lines, wanted)
        yield header_line, headers, body, Origin(name, title=title_above(again, header_line))


def _runs_from_all_over(text: TextFormat, width: int) -> Iterator[list[str]]:
    """Yield sample rows from evenly spaced places throughout a text file, without reading all of it."""
    runs, size = SAMPLE_ROWS // SAMPLE_RUN, text.path.stat().st_size
    run_bytes = min(SAMPLE_RUN * size // max(text.line_count, 1), size // (runs + 1))
    with text.path.open("rb") as file:
        for run in range(1, runs + 1):
            file.seek(size * run // runs - run_bytes)
            file.readline()  # the rest of a line that was begun
            lines = [file.readline().decode(errors="replace") for _ in range(SAMPLE_RUN)]
            with suppress(csv.Error):
                yield from (
                    cells for cells in csv.reader(lines, delimiter=text.separator) if len(cells) == width
                )


def _workbook_tables(
    name: str, file: RawFile, work: Path, wanted: Sequence[str], notes: list[Text]
) -> list[Table]:
    """Return one table for each group of a workbook's sheets that have the same headers.

    A sheet with no header may continue an earlier sheet's table.
    """
    groups: dict[tuple[bool, tuple[str, ...]], tuple[list[str], list[Part]]] = {}
    timed_headers = set()
    for sheet in file.sheets:
        earlier = [] if sheet.starts_with_header else list(groups.values())
        header_line, headers, body = continued(
            sheet.lines(), [(names, sheets[0][2]) for names, sheets in earlier]
        ) or split_header(sheet.lines(), wanted, sheet.starts_with_header)
        if key := tuple(map(lexicon.compact, headers)):
            title = " ".join(filter(None, (sheet.title, title_above(sheet.lines(), header_line))))
            own = (sheet, Origin(name, sheet.name, title), list(body))
            groups.setdefault((sheet.is_spare, key), (headers, []))[1].append(own)
            timed_headers |= {header for column, header in enumerate(key) if column in sheet.timed_columns}
    tables = []
    for number, ((is_spare, key), (own_headers, parts)) in enumerate(groups.items()):
        labels, sheets = with_heading_columns(own_headers, parts)
        headers = [*own_headers, *labels]
        if labels and not is_spare:
            notes.append(
                Message("The headings give {columns} to the rows under them.", columns=quoted_list(labels))
            )
        rows = [cells for *_, lines in sheets for _, cells in lines]
        _write_midnights(rows, [column for column, header in enumerate(key) if header in timed_headers])
        merged = {
            (sheet.name, line): cells
            for sheet, _, lines in sheets
            for line, cells in _merged_cells(headers, sheet, lines)
        }
        table = write_table(
            headers,
            [(origin, lines) for _, origin, lines in sheets],
            work / f"sheet{number}.csv",
            file.description,
            merged,
        )
        uncomputed = {
            column
            for cells in rows
            if NO_VALUE in cells
            for column, cell in enumerate(cells)
            if cell == NO_VALUE
        }
        tables.append(
            replace(
                table,
                uncomputed=[header for column, header in enumerate(headers) if column in uncomputed],
                is_spare=is_spare,
            )
        )
    return tables


def _write_midnights(rows: list[list[str]], timed_columns: list[int]) -> None:
    """Add 00:00:00 to bare dates in columns with times: a workbook cannot tell midnight from no time."""
    for column in timed_columns:
        for cells in rows:
            if _BARE_DATE.fullmatch(cells[column]):
                cells[column] += " 00:00:00"


def _merged_cells(headers: list[str], sheet: Sheet, lines: list[Line]) -> Iterator[tuple[int, str]]:
    """Yield the number of each sheet line that continues a merged cell from above, with JSON describing it.

    The JSON maps each such cell's header to the headers in which the line differs from the cell's first line.
    """
    cells_of, copies = dict(lines), dict[int, dict[str, list[str]]]()
    for column, line, first_line in sheet.merged:
        if column < len(headers) and line in cells_of and first_line in cells_of:
            rows = zip(headers, cells_of[line], cells_of[first_line], strict=False)
            copies.setdefault(line, {})[headers[column]] = [name for name, own, first in rows if own != first]
    return ((line, json.dumps(found)) for line, found in copies.items())
