"""Writing a sheet's rows to a temporary CSV file, and building the SQL with which DuckDB reads it."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import fixed
from fleetready.importing.reading.limits import MAX_CELL_CHARACTERS, MAX_LINE_BYTES
from fleetready.importing.reading.sheets import Line, without_empty_end
from fleetready.importing.table import SAMPLE_ROWS, SAMPLE_RUN, Origin, Table, cell_columns
from fleetready.store.file.sql import literal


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


def write_table(
    headers: list[str],
    sheets: Iterable[tuple[Origin, Iterable[Line]]],
    target: Path,
    description: Text,
    merged: Mapping[tuple[str, int], str] | None = None,
) -> Table:
    """Write uploaded sheets to one CSV file that DuckDB is sure to read, and return a description of it.

    `merged` maps (sheet, line) to JSON that says which of the line's cells repeat a merged cell above.
    """
    width, sample, origins, sizes = len(headers), list[tuple[list[str], int]](), list[Origin](), list[int]()
    rows, stride = 0, 1
    with target.open("w", encoding="utf-8", newline="", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(["first line"])  # DuckDB learns the line ending from it
        for place, (origin, lines) in enumerate(sheets):
            origins.append(origin)
            for number, cells in lines:
                if max(map(len, cells)) > MAX_CELL_CHARACTERS:
                    raise FleetError(
                        Message(
                            "Line {number} has a cell of over {max_cell_characters} characters, the limit.",
                            number=number,
                            max_cell_characters=fixed(MAX_CELL_CHARACTERS),
                        )
                    )
                extra = " | ".join(without_empty_end(cells[width:])) if len(cells) > width else ""
                row = cells if len(cells) == width else [*cells, *[""] * width][:width]
                writer.writerow(
                    [place, number, extra, merged.get((origin.sheet, number)) if merged else "", *row]
                )
                if rows // SAMPLE_RUN % stride == 0:
                    sample.append((row, place))
                rows += 1
                if len(sample) == 2 * SAMPLE_ROWS:  # keep every other run, and from here on half as many
                    sample = [row for at, row in enumerate(sample) if at // SAMPLE_RUN % 2 == 0]
                    stride *= 2
            sizes.append(rows - sum(sizes))
    return Table(
        headers,
        [row for row, _ in sample],
        csv_query(target, ["origin", "line", "extra", "merged", *cell_columns(width)], skip=1),
        description,
        origins,
        [place for _, place in sample],
        rows=rows,
        rows_by_origin=sizes,
        has_merged_cells=bool(merged),
    )
