"""A short summary and the first rows of an imported log, for its owner to check at a glance."""

from datetime import timedelta
from typing import Any

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import hours, month, number, paragraph
from fleetready.importing.checking.rows import CheckedTable
from fleetready.store.file.sql import Connection, SqlFile, dicts, one_row

_sql = SqlFile(__file__)
_FIRST_ROWS, _ROWS_FOR_A_MEDIAN = 5, 1000


def summarise(db: Connection, checked: CheckedTable) -> Text:
    query = _sql("totals", rows=checked.relation, stride=checked.good // _ROWS_FOR_A_MEDIAN + 1)
    failures, others, refs, first, last, usual = one_row(db, query)
    if first is None:
        return ""
    names = {tuple(name_key(part or "") for part in checked.parsed.machines[ref]) for ref in refs}
    machines = Plural("{count} machine", "{count} machines", len(names))
    when = (
        month(first)
        if (first.year, first.month) == (last.year, last.month)
        else Message("{first} to {last}", first=month(first), last=month(last))
    )
    if checked.parsed.mapping.all_rows == "reading":
        return Plural(
            "{count} reading of the meter on {machines}, {when}.",
            "{count} readings of the meter on {machines}, {when}.",
            others,
            machines=machines,
            when=when,
        )
    return paragraph(
        Plural(
            "{count} repair on {machines}, {when}; a typical stop lasts {usual}.",
            "{count} repairs on {machines}, {when}; a typical stop lasts {usual}.",
            failures,
            machines=machines,
            when=when,
            usual=hours(usual)
            if usual >= 1
            else Message("{number} min", number=number(round(usual * 60, 1))),
        )
        if usual
        else Plural(
            "{count} repair on {machines}, {when}.",
            "{count} repairs on {machines}, {when}.",
            failures,
            machines=machines,
            when=when,
        ),
        Plural(
            "{count} more row is planned work or an outside stop.",
            "{count} more rows are planned work or outside stops.",
            others,
        )
        if others
        else None,
    )


def first_rows(db: Connection, checked: CheckedTable, first_id: int) -> list[dict[str, Any]]:
    """Return a log's first rows as they will be stored."""
    rows = dicts(db, _sql("first_rows", rows=checked.relation, most=_FIRST_ROWS, first_id=first_id))
    for row in rows:
        row["farm"], row["machine"] = checked.parsed.machines[row.pop("machine_ref")]
        row["component"] = checked.parsed.components[row.pop("component_ref")][1]
        row["down_hours"] = row["end"] and (row["end"] - row["start"]) / timedelta(hours=1)
    return rows
