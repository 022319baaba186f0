"""A file's rows as one table of text, whatever its format."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.names import clean_name
from fleetready.domain.wording import listing
from fleetready.importing.reading.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_LINE_BYTES, MAX_ROWS
from fleetready.importing.report import REASON_HEADER
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import is_known_header
from fleetready.store.sql import literal

Line = tuple[int, list[str]]  # a line's number in its file or sheet, and its cells

HEADER_SEARCH_ROWS = 60
SAMPLE_ROWS = 1000
NO_VALUE = "#NO VALUE!"  # stands for a formula whose result the workbook does not hold


@dataclass
class Table:
    """Headers, a sample, and a query that gives every cell as text, in the columns c0, c1, and so on.

    Where `first_line` is set, the query reads the file itself and its rows are the lines from that
    one on; if it fails, or does not give `row_count` rows, `rewrite` gives a slower table that is
    sure to work. Otherwise the query also gives `sheet`, `line` and `extra` (cells past the headers).

    Of a workbook, `merged` has the cells that only repeat a merged one above them, by header: the sheet,
    their line and that one's line. `uncomputed` are the headers over formulas with no stored value.
    """

    headers: list[str]
    sample: list[list[str]]
    query: str
    description: str
    sheets: list[str] = field(default_factory=list)
    separator: str | None = None
    is_code_page: bool = False  # and so may have been misjudged
    decimal: str | None = None
    first_line: int | None = None
    row_count: int | None = None
    rewrite: Callable[[], "Table"] | None = None
    merged: dict[str, list[tuple[str, int, int]]] = field(default_factory=dict)
    uncomputed: list[str] = field(default_factory=list)
    _values: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def values(self, header: str) -> list[str]:
        """Return the sample's filled cells under a header."""
        if header not in self._values:
            column = self.headers.index(header)
            self._values[header] = [
                row[column].strip() for row in self.sample if not lexicon.is_empty(row[column])
            ]
        return self._values[header]

    @property
    def signature(self) -> str:
        return "|".join(sorted(lexicon.compact(header) for header in self.headers if header != REASON_HEADER))


def split_header(lines: Iterable[Line], wanted: Sequence[str]) -> tuple[int, list[str], Iterator[Line]]:
    """Find the header below any titles; return its last line's number, its names, and the lines after it.

    `wanted` are headers that the user has named. Two rows make one header where that is better
    understood, as with "Start" over "Date" and "Time".
    """
    filled = (line for line in lines if any(cell.strip() for cell in line[1]))
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    if not top:
        return 0, [], filled
    named = {lexicon.compact(name) for name in wanted}

    def score(cells: Sequence[str]) -> int:
        return len(
            {
                cell
                for cell in cells
                if cell.strip() and (lexicon.compact(cell) in named or is_known_header(cell))
            }
        )

    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in top]
    scores = [score(cells) for _, cells in top]
    wide = [index for index, width in enumerate(widths) if 2 * width > max(widths)]
    # Values such as "Pump" or "Failure" can look like headers, so a later row must be clearly better.
    first_wide = next((index for index in wide if not top[index][1][0].startswith("# ")), wide[0])
    best = max(range(len(top)), key=lambda index: scores[index])
    has_digits = any(cell.strip()[:1].isdigit() for cell in top[best][1])
    at = best if scores[best] >= 2 and not (has_digits and best > first_wide) else first_wide
    names = top[at][1]
    for upper in (at - 1, at):
        if 0 <= upper < len(top) - 1 and min(widths[upper], widths[upper + 1]) > 1:
            joined = _join_rows(top[upper][1], top[upper + 1][1])
            is_words = not any(letter.isdigit() for cell in top[upper + 1][1] for letter in cell)
            if is_words and score(joined) > scores[at]:
                at, names = upper + 1, joined
                break
    width = max(len(_trimmed(cells)) for cells in (names, *(cells for _, cells in top[at + 1 : at + 2])))
    require_columns(width)
    return top[at][0], unique_headers([*names, *[""] * width][:width]), chain(top[at + 1 :], filled)


def uncomputed_formulas(headers: Sequence[str]) -> str:
    return (
        f"The workbook holds formulas under {listing(f'“{header}”' for header in headers)}, but not their "
        "results. Open it in a spreadsheet and save it, so that they are computed."
    )


def require_columns(width: int) -> None:
    if width > MAX_COLUMNS:
        raise FleetError(f"It has {width:,} columns; the limit is {MAX_COLUMNS}.")


def require_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise FleetError(f"It has over {MAX_ROWS:,} rows, which is the limit. Split it by year.")


def unique_headers(cells: Sequence[str]) -> list[str]:
    names: list[str] = []
    for place, cell in enumerate(cells, start=1):
        name = clean_name(cell) or f"Column {place}"
        names.append(f"{name} (column {place})" if name in names else name)
    return names


def csv_query(path: Path, columns: Sequence[str], separator: str = ",", skip: int = 0) -> str:
    types = ", ".join(f"{name}: 'VARCHAR'" for name in columns)
    # A name with * or [ in it would be taken for a pattern.
    pattern = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
    return (
        f"FROM read_csv({literal(pattern)}, columns = {{{types}}}, delim = {literal(separator)}, "
        f"quote = '\"', escape = '\"', skip = {skip}, header = false, auto_detect = false, "
        "strict_mode = true, compression = 'none', hive_partitioning = false, "
        f"max_line_size = {2 * MAX_LINE_BYTES})"
    )


def cell_columns(width: int) -> list[str]:
    return [f"c{index}" for index in range(width)]


def write_table(
    headers: list[str], sheets: Iterable[tuple[str, Iterable[Line]]], target: Path, description: str
) -> Table:
    """Write lines to a regular file that DuckDB is sure to read, each with the place that it came from."""
    width, sample, names = len(headers), list[list[str]](), []
    with target.open("w", encoding="utf-8", newline="", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(["DuckDB learns the line ending from this first line"])
        for sheet, lines in sheets:
            names.append(sheet)
            for number, cells in lines:
                if max(map(len, cells)) > MAX_CELL_CHARACTERS:
                    raise FleetError(
                        f"Line {number} has a cell of over {MAX_CELL_CHARACTERS:,} characters, the limit."
                    )
                extra = " | ".join(_trimmed(cells[width:])) if len(cells) > width else ""
                row = cells if len(cells) == width else [*cells, *[""] * width][:width]
                writer.writerow([sheet, number, extra, *row])
                if len(sample) < SAMPLE_ROWS:
                    sample.append(row)
    query = csv_query(target, ["sheet", "line", "extra", *cell_columns(width)], skip=1)
    return Table(headers, sample, query, description, [name for name in names if name])


def _join_rows(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    joined, heading = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        heading = above.strip() or (heading if below.strip() else "")
        joined.append(heading if below.strip() == heading else f"{heading} {below.strip()}".strip())
    return joined


def _trimmed(cells: Sequence[str]) -> Sequence[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
