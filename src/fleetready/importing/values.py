"""Each distinct value in a log's column, with its row count, hours down and meaning, such as planned work."""

from collections.abc import Sequence
from dataclasses import dataclass

from fleetready.domain.text.names import name_key
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.parsing.tables import parse_tables
from fleetready.importing.parsing.word_fields import word_in
from fleetready.importing.recognition.mapping import IGNORE, ColumnMapping
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.store.file.sql import SqlFile, scratch_database
from fleetready.store.sheets.memory import Memory

_sql = SqlFile(__file__)
MIXED = "mixed"  # other columns give the rows of one value different meanings
_MOST_VALUES = 5000


@dataclass(frozen=True)
class Value:
    """One distinct value in a log's column, with its number of rows and their hours down.

    `meaning` is the kind of stop that the rows count as, such as failure or planned work, or None if the
    value is not understood. `reads_like` is the kind that the built-in dictionary alone would give.
    """

    text: str
    rows: int
    hours: float | None
    meaning: str | None
    reads_like: str | None

    @property
    def is_plain(self) -> bool:
        """Whether the built-in dictionary is sure what kind of stop a cell's text means, such as a failure.

        A weak word, such as "check", is not enough.
        """
        return self.reads_like is not None and lexicon.is_plainly("work", self.text, [self.reads_like])


def count_values(
    table: Table, mapping: ColumnMapping, memory: Memory, headers: Sequence[str]
) -> dict[str, list[Value]]:
    """Return the distinct values under each of a log's `headers`, those with the most hours down first.

    Rows with no start are not counted.
    """
    with scratch_database() as db:
        (parsed,) = parse_tables(db, [(table.with_origins(headers), mapping)], memory)
        for farm in {farm for farm, _ in parsed.machines}:
            memory.access.require_farm(farm)
        cells, kind = parsed.cells, "kind" if "kind" in parsed.cells.values else "NULL"
        db.execute(
            _sql(
                "judge",
                parsed=cells.query(),
                hours=_hours(cells, is_history=parsed.events == "statuses"),
                meaning=kind if "kind" in mapping.columns else f"coalesce({kind}, 'failure')",
            )
        )
        return {header: _values(cells, mapping, header) for header in headers}


def _hours(cells: Cells, is_history: bool) -> str:
    end = '"end", end_is_date' if "end" in cells.values else "NULL::TIMESTAMP, false"
    downtime = "downtime_hours" if "downtime_hours" in cells.values else "NULL::DOUBLE"
    until = f"try(logged_end(start, start_is_date, {end}, {downtime}))"
    if is_history:
        until = "lead(start) OVER (PARTITION BY lower(farm), lower(machine) ORDER BY start, row)"
    return f"if({until} >= start, epoch({until} - start) / 3600, NULL)"


def _values(cells: Cells, mapping: ColumnMapping, header: str) -> list[Value]:
    found = cells.db.execute(_sql("count", column=cells.column(header), most=_MOST_VALUES)).fetchall()
    said, values = mapping.meanings.get(header, {}), dict[str, Value]()
    for text, rows, hours, meanings in found:
        word = word_in(text)
        # A row that another column leaves out says nothing of what this value means.
        counted = [meaning for meaning in meanings if meaning != IGNORE] or meanings
        meaning = counted[0] if len(counted) == 1 else MIXED
        if None in counted:
            meaning = None if mapping.columns.get("kind") == (header,) else MIXED
        if alike := values.get(key := name_key(word)):
            word, rows, hours = (
                alike.text,
                rows + alike.rows,
                hours if alike.hours is None else alike.hours + (hours or 0),
            )
        values[key] = Value(
            word, rows, hours, said.get(key, meaning), lexicon.understand_work(header, word) if word else None
        )
    return sorted(values.values(), key=lambda value: (-(value.hours or 0), -value.rows))
