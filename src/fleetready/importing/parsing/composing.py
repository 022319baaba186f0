"""Making one column for each field, where a file spreads a field over several or mixes two in one."""

from dataclasses import replace
from typing import NamedTuple

from fleetready.importing.parsing.cells import Cells, is_blank
from fleetready.importing.recognition.log.dates import DATE_PARTS
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import cell_columns, unique_headers
from fleetready.store.file.sql import ROW, literal


class _Split(NamedTuple):
    """SQL for the columns to add to an uploaded table, and the SQL condition for the rows that get them."""

    values: tuple[str, ...]
    where: str = "true"


def compose_columns(cells: Cells, mapping: ColumnMapping) -> ColumnMapping:
    """Join or split columns so that each field has one, and return the column mapping updated to match.

    For example, columns of year, month and day become one of dates.
    """
    columns = mapping.columns
    if mapping.kind == "readings" and len(columns.get("value", ())) > 1:
        selects = [
            _Split((literal(header), cell), f"NOT {is_blank(cell)}")
            for header in columns["value"]
            for cell in [cells.column(header)]
        ]
        return _with_columns(cells, mapping, ("unit", "value"), selects)
    if mapping.kind == "tasks" and "last_done" in columns and "last_done_meter" not in columns:
        cell = cells.column(columns["last_done"][0])
        is_meter = rf"regexp_full_match(trim({cell}), '\d{{1,3}}([ .,]?\d{{3}})?([.,]\d+)?\s*h?')"
        selects = [_Split((f"if({is_meter}, NULL, {cell})", f"if({is_meter}, {cell}, NULL)"))]
        return _with_columns(cells, mapping, ("last_done", "last_done_meter"), selects)
    if mapping.kind == "log" and len(columns.get("start", ())) > 1:
        return _with_columns(cells, mapping, ("start",), [_Split((_one_start(cells, columns["start"]),))])
    if mapping.kind == "weather" and len(parts := columns.get("date", ())) > 1:
        year, day = (f"try_cast({cells.column(header)} AS INTEGER)" for header in (parts[0], parts[-1]))
        by_number = f"try((make_date({year}, 1, 1) + {day} - 1)::VARCHAR)"
        date = _one_start(cells, parts) if len(parts) == len(DATE_PARTS) else by_number
        return _with_columns(cells, mapping, ("date",), [_Split((date,))])
    return mapping


def _one_start(cells: Cells, headers: tuple[str, ...]) -> str:
    """Return SQL for one date from several columns: a year, month and day, or the first date filled in."""
    columns = [cells.column(header) for header in headers]
    if len(columns) == len(DATE_PARTS):
        year, month, day = (rf"regexp_replace(trim({cell}), '[.,]0+$', '')" for cell in columns)
        return f"concat_ws('-', if(len({year}) = 2, '20', '') || {year}, {month}, {day})"
    return f"coalesce({', '.join(f'if({is_blank(cell)}, NULL, {cell})' for cell in columns)})"


def _with_columns(
    cells: Cells, mapping: ColumnMapping, fields: tuple[str, ...], selects: list[_Split]
) -> ColumnMapping:
    """Add a computed column to an uploaded table for each of `fields`; return the updated column mapping.

    Each of `selects` has SQL for the new values, and gives one copy of the rows that meet its condition.
    """
    table = cells.table
    place = (
        ""
        if table.first_line is None
        else f"0 AS origin, {ROW} + {table.first_line} AS line, NULL AS extra, "
    )
    added = cell_columns(len(table.headers) + len(fields))[-len(fields) :]
    cells.rework(
        " UNION ALL ".join(
            f"SELECT {place}*, {', '.join(map('{} AS {}'.format, values, added))} "
            f"FROM {cells.name} WHERE {where}"
            for values, where in selects
        )
    )
    headers = unique_headers([*table.headers, *fields])
    new = tuple(headers[-len(fields) :])
    sample = [[*row, *[""] * len(fields)] for row in table.sample]
    cells.table = replace(table, headers=headers, sample=sample, first_line=None, added=(*table.added, *new))
    return replace(
        mapping, columns=mapping.columns | {name: (header,) for name, header in zip(fields, new, strict=True)}
    )
