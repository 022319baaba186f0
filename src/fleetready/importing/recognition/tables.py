"""Choosing which of a file's tables to import, and by which mapping."""

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.domain.phrases import paragraph, quoted_list
from fleetready.importing.layouts.tables import Source
from fleetready.importing.recognition.mapping import ColumnMapping, propose, require_complete
from fleetready.importing.table import Table
from fleetready.store.memory import Memory

MappedTable = tuple[Table, ColumnMapping]


def recognise_tables(source: Source, options: ColumnMapping, memory: Memory) -> list[MappedTable]:
    """Return each table that has a complete mapping. The source's notes tell of the others.

    If there is none, the refusal is that of the largest table.
    """
    mapped, refusals = [], []
    for table in source.tables:
        try:
            mapping = propose(table, source.name, options, memory.mappings.get(table.signature))
            require_complete(table, mapping)
            mapped.append((table, mapping))
        except FleetError as refusal:
            refusals.append((len(table.sample), refusal))
            because = refusal.message if len(table.headers) > 1 and table.sample else None
            source.notes.append(
                paragraph(
                    Message("The sheet {sheets} was left out.", sheets=quoted_list(table.sheets)), because
                )
            )
    if not mapped:
        raise max(refusals, key=lambda pair: pair[0])[1]
    return mapped
