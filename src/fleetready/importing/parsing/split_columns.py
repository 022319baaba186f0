"""Columns that hold two fields: a column for each measured unit, or dates mixed with meter readings."""

from dataclasses import replace
from typing import NamedTuple

from fleetready.importing.parsing.cells import is_blank
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import Table, cell_columns, unique_headers
from fleetready.store.sql import literal


class _Split(NamedTuple):
    """SQL for the values of two fields, and the condition on which a row has them."""

    first: str
    second: str
    where: str


def split_columns(table: Table, mapping: ColumnMapping) -> tuple[Table, ColumnMapping]:
    """Return the table with one column for each field, and the mapping to match."""
    columns = mapping.columns
    if mapping.kind == "readings" and len(columns.get("value", ())) > 1:
        selects = [
            _Split(literal(header), cell, f"NOT {is_blank(cell)}")
            for header in columns["value"]
            for cell in [_cell(table, header)]
        ]
        return _with_columns(table, mapping, ("unit", "value"), selects)
    if mapping.kind == "tasks" and "last_done" in columns and "last_done_meter" not in columns:
        cell = _cell(table, columns["last_done"][0])
        is_meter = rf"regexp_full_match(trim({cell}), '\d{{1,3}}([ .,]?\d{{3}})?([.,]\d+)?\s*h?')"
        selects = [_Split(f"if({is_meter}, NULL, {cell})", f"if({is_meter}, {cell}, NULL)", "true")]
        return _with_columns(table, mapping, ("last_done", "last_done_meter"), selects)
    return table, mapping


def _cell(table: Table, header: str) -> str:
    return f"c{table.headers.index(header)}"


def _with_columns(
    table: Table, mapping: ColumnMapping, fields: tuple[str, str], selects: list[_Split]
) -> tuple[Table, ColumnMapping]:
    """Add a column for each of two fields. Each of `selects` may make a new row of each old one."""
    table = table.rewrite() if table.rewrite else table
    place = (
        ""
        if table.first_line is None
        else f"NULL AS sheet, row_number() OVER () + {table.first_line - 1} AS line, NULL AS extra, "
    )
    first, second = cell_columns(len(table.headers) + 2)[-2:]
    rows = " UNION ALL ".join(
        f"SELECT *, {one} AS {first}, {other} AS {second} FROM source WHERE {where}"
        for one, other, where in selects
    )
    headers = unique_headers([*table.headers, *fields])
    query = f"WITH source AS (SELECT {place}* FROM ({table.query})) {rows}"
    columns = mapping.columns | {name: (header,) for name, header in zip(fields, headers[-2:], strict=True)}
    sample = [[*row, "", ""] for row in table.sample]
    return replace(table, headers=headers, sample=sample, query=query, first_line=None), replace(
        mapping, columns=columns
    )
