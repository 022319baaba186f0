"""Counting an amount once where its cell is merged across several rows."""

from fleetready.domain.kinds import Kind
from fleetready.domain.messages import Plural
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.store.sql import scalar, stage_rows


def count_merged_cells_once(cells: Cells, kind: Kind, mapping: ColumnMapping) -> None:
    """Leave a merged amount on its first row only. A name or a date rightly belongs to every row.

    A downtime stays with the rows that start together, since overlapping repairs count once anyway.
    Rows that start at other times get no length from it, and are not left open either.
    """
    for name, (header, *_) in mapping.columns.items():
        copies = cells.table.merged.get(header)
        if not copies or not (kind[name].adds_up or name == "downtime_hours"):
            continue
        stage_rows(cells.db, "copies", {"sheet": "VARCHAR", "line": "BIGINT", "first_line": "BIGINT"}, copies)
        blank, is_surplus = "'0'" if kind[name].required else "NULL", "true"
        if name == "downtime_hours":
            starts = [
                cells.column(h) for field in ("start", "start_time") for h in mapping.columns.get(field, ())
            ]
            is_surplus = " OR ".join(f"own.{start} IS DISTINCT FROM first.{start}" for start in starts)
            blank = "NULL" if {"end", "end_time"} & set(mapping.columns) else "'0'"
        emptied = scalar(
            cells.db,
            f"""UPDATE {cells.name} AS own SET {cells.column(header)} = {blank}
                FROM copies JOIN {cells.name} AS first
                  ON first.sheet = copies.sheet AND first.line::BIGINT = copies.first_line
                WHERE own.sheet = copies.sheet AND own.line::BIGINT = copies.line AND ({is_surplus})""",
        )
        if emptied:
            cells.notes.append(
                Plural(
                    "A cell under “{header}” that is merged across rows counts once, on its first row, "
                    "and not on the {count} row below.",
                    "A cell under “{header}” that is merged across rows counts once, on its first row, "
                    "and not on the {count} rows below.",
                    emptied,
                    header=header,
                )
            )
