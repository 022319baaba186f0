"""Blank files to fill in, one for each kind of file that can be imported."""

from collections.abc import Iterable

import pandas as pd

from fleetready.domain.kinds import Field, Kind
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import tagged
from fleetready.domain.text.phrases import paragraph
from fleetready.reporting.files.spreadsheets import csv_text, xlsx_bytes


def template_fields(kind: Kind) -> list[Field]:
    return [
        field
        for field in kind.fields
        if field.type != "time"
        and field.name not in ("still_down", "unread_cells", "failure_count", "shift", "machine_age")
    ]


def template_csv(kind: Kind) -> bytes:
    return csv_text([tagged(field.name, field.label) for field in template_fields(kind)], []).encode(
        "utf-8-sig"
    )


def _comment(field: Field) -> str:
    name = (
        Message("{field} (required).", field=field.label)
        if field.required
        else Message("{field}.", field=field.label)
    )
    return str(paragraph(name, field.help))


def template_workbook(kinds: Iterable[Kind]) -> bytes:
    """Return a blank XLSX file with a sheet for each kind of file, and a comment explaining each header."""
    fields = {str(kind.label): template_fields(kind) for kind in kinds}
    sheets = {
        title: pd.DataFrame(columns=[tagged(field.name, field.label) for field in own])
        for title, own in fields.items()
    }
    comments = {title: {tagged(f.name, f.label): _comment(f) for f in own} for title, own in fields.items()}
    return xlsx_bytes(sheets, heading=str, comments=comments)
