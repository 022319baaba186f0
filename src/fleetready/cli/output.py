"""Printing a command's results to stdout, and its notes and warnings to stderr."""

import json
import re
import sys
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from fleetready.cli.options import Format
from fleetready.reporting.files.spreadsheets import csv_text
from fleetready.reporting.tables.cells import format_column, in_units, plain_rows, without_unit_fields
from fleetready.reporting.tables.glossary import AGES, label, style

_LINE_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: object) -> str:
    return _CONTROL.sub(" ", str(text))


def print_note(message: object) -> None:
    print(printable(message), file=sys.stderr)


def print_paragraph(title: str, text: str) -> None:
    """Print a title with wrapped, indented text below it, for sentences too long for a table's column."""
    print(textwrap.fill(printable(title), _LINE_WIDTH))
    print(textwrap.indent(textwrap.fill(printable(text), _LINE_WIDTH), "  "))


def print_frame(frame: Any, output: Format, in_table: Sequence[str] = ()) -> None:
    """Print a data frame to stdout as a table, CSV or JSON, and the notes attached to it to stderr.

    `in_table` names the columns that a table shows, unless they are empty. CSV and JSON have every column.
    """
    for note in frame.attrs.get("notes", ()):
        print_note(note)
    if output is Format.table:
        frame = without_unit_fields(frame)
        shown = [
            name for name in in_table if frame.empty or frame[name].notna().any() or name == "availability"
        ]
        has_ages = "age_unit" in frame and bool(set(shown) & set(AGES))
        frame = in_units(frame[[*shown, *(["age_unit"] if has_ages else [])]] if in_table else frame)
    print_rows(list(frame.columns), plain_rows(frame), output)


def print_rows(columns: Sequence[str], rows: Sequence[Mapping[str, Any]], output: Format) -> None:
    if output is Format.json:
        plain = [{name: None if row[name] == "" else row[name] for name in columns} for row in rows]
        print(
            json.dumps(
                plain,
                ensure_ascii=False,
                default=lambda value: value.isoformat() if isinstance(value, date) else str(value),
            )
        )
    elif output is Format.csv:
        sys.stdout.write(csv_text(columns, rows))
    else:
        padded = []
        for name in columns:
            cells = [label(name), *map(printable, format_column(name, [row[name] for row in rows]))]
            width = max(map(len, cells))
            padded.append(
                [cell.ljust(width) if style(name) == "text" else cell.rjust(width) for cell in cells]
            )
        print("\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True)))
