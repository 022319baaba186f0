"""Counting an amount once where its cell is merged across several rows."""

from fleetready.domain.kinds import Kind
from fleetready.domain.text.messages import Plural
from fleetready.importing.parsing.cells import Cells
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.store.file.sql import literal, scalar


def count_merged_cells_once(cells: Cells, kind: Kind, mapping: ColumnMapping) -> None:
    """Keep an amount, such as a cost, only on the first row of a cell that is merged across rows.

    Names and dates stay on every row. A downtime stays on the rows that start together, since overlapping
    repairs count once anyway. Rows that start at other times lose it, but do not count as unfinished.
    """
    for name, (header, *_) in mapping.columns.items() if cells.table.has_merged_cells else ():
        if not (kind[name].adds_up or name == "downtime_hours"):
            continue
        differing = f"(merged::JSON::MAP(VARCHAR, VARCHAR[]))[{literal(header)}]"
        blank, is_surplus = "'0'" if kind[name].required else "NULL", f"{differing} IS NOT NULL"
        if name == "downtime_hours":
            starts = [literal(h) for field in ("start", "start_time") for h in mapping.columns.get(field, ())]
            is_surplus = f"list_has_any({differing}, [{', '.join(starts)}])"
            blank = "NULL" if {"end", "end_time"} & set(mapping.columns) else "'0'"
        if emptied := scalar(cells.db, f"SELECT count() FROM {cells.name} WHERE {is_surplus}"):
            column = cells.column(header)
            cells.rework(
                f"SELECT * REPLACE (if({is_surplus}, {blank}, {column}) AS {column}) FROM {cells.name}"
            )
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
