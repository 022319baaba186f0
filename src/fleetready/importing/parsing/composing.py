"""Making one column for each field, where a file spreads a field over several or mixes two in one."""

from dataclasses import replace
from typing import NamedTuple

from fleetready.importing.parsing.cells import is_blank
from fleetready.importing.recognition.dates import DATE_PARTS
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import Table, cell_columns, unique_headers
from fleetready.store.sql import literal


class _Split(NamedTuple):
    """SQL for the values of some fields, and the condition on which a row has them."""

    values: tuple[str, ...]
    where: str = "true"


def compose_columns(table: Table, mapping: ColumnMapping) -> tuple[Table, ColumnMapping]:
    """Return the table with one column for each field, and the mapping to match."""
    columns = mapping.columns
    if mapping.kind == "readings" and len(columns.get("value", ())) > 1:
        selects = [
            _Split((literal(header), cell), f"NOT {is_blank(cell)}")
            for header in columns["value"]
            for cell in [_cell(table, header)]
        ]
        return _with_columns(table, mapping, ("unit", "value"), selects)
    if mapping.kind == "tasks" and "last_done" in columns and "last_done_meter" not in columns:
        cell = _cell(table, columns["last_done"][0])
        is_meter = rf"regexp_full_match(trim({cell}), '\d{{1,3}}([ .,]?\d{{3}})?([.,]\d+)?\s*h?')"
        selects = [_Split((f"if({is_meter}, NULL, {cell})", f"if({is_meter}, {cell}, NULL)"))]
        return _with_columns(table, mapping, ("last_done", "last_done_meter"), selects)
    if mapping.kind == "log" and len(columns.get("start", ())) > 1:
        return _with_columns(table, mapping, ("start",), [_Split((_one_start(table, columns["start"]),))])
    return table, mapping


def _cell(table: Table, header: str) -> str:
    return f"c{table.headers.index(header)}"


def _one_start(table: Table, headers: tuple[str, ...]) -> str:
    """Return SQL that joins a year, a month and a day, or takes the first of two dates that is there."""
    cells = [_cell(table, header) for header in headers]
    if len(cells) == len(DATE_PARTS):
        year, month, day = (rf"regexp_replace(trim({cell}), '[.,]0+$', '')" for cell in cells)
        return f"concat_ws('-', if(len({year}) = 2, '20', '') || {year}, {month}, {day})"
    return f"coalesce({', '.join(f'if({is_blank(cell)}, NULL, {cell})' for cell in cells)})"


def _with_columns(
    table: Table, mapping: ColumnMapping, fields: tuple[str, ...], selects: list[_Split]
) -> tuple[Table, ColumnMapping]:
    """Add a column for each of some fields. Each of `selects` may make a new row of each old one."""
    table = table.rewrite() if table.rewrite else table
    place = (
        ""
        if table.first_line is None
        else f"NULL AS sheet, row_number() OVER () + {table.first_line - 1} AS line, NULL AS extra, "
    )
    added = cell_columns(len(table.headers) + len(fields))[-len(fields) :]
    rows = " UNION ALL ".join(
        f"SELECT *, {', '.join(map('{} AS {}'.format, values, added))} FROM source WHERE {where}"
        for values, where in selects
    )
    headers = unique_headers([*table.headers, *fields])
    query = f"WITH source AS (SELECT {place}* FROM ({table.query})) {rows}"
    columns = mapping.columns | {
        name: (header,) for name, header in zip(fields, headers[-len(fields) :], strict=True)
    }
    sample = [[*row, *[""] * len(fields)] for row in table.sample]
    return replace(table, headers=headers, sample=sample, query=query, first_line=None), replace(
        mapping, columns=columns
    )
