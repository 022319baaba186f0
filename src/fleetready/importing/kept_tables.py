"""Rebuilding tables from the uploaded rows kept in the workspace, to parse them again without the file."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.importing.layouts.tables import Source
from fleetready.importing.table import SAMPLE_ROWS, SAMPLE_RUN, Origin, Table, cell_columns
from fleetready.importing.vocabulary import lexicon
from fleetready.store.changes import visible_changes
from fleetready.store.file.sql import Connection, dicts, literal
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities
from fleetready.store.names.placing import place_records
from fleetready.store.sheets.sources import KeptSheet, kept_sheets, rows_of


def header_indexes(headers: Sequence[str], kept: Sequence[str]) -> dict[str, int]:
    """Map `headers` to their indices in a stored sheet's headers, ignoring case, accents and punctuation."""
    places = {lexicon.compact(header): place for place, header in reversed(list(enumerate(kept)))}
    return {
        header: kept.index(header) if header in kept else places[lexicon.compact(header)]
        for header in headers
        if header in kept or lexicon.compact(header) in places
    }


def kept_table(db: Connection, sheets: Sequence[KeptSheet], only: Collection[int] = ()) -> Table:
    """Stack the stored rows of uploaded sheets with like headers into one table, under the latest headers.

    `only` limits the table to some row ids. Its query also gives each row's stored `id`, `record` and
    `is_shared`, with the prefix `kept_`.
    """
    latest, ids = sheets[-1], [sheet.id for sheet in sheets]
    forms: dict[tuple[str, ...], list[KeptSheet]] = {}
    for sheet in sheets:
        forms.setdefault(tuple(sheet.headers), []).append(sheet)
    columns = cell_columns(len(latest.headers))

    def under_latest_headers(headers: Sequence[str], own: list[KeptSheet]) -> str:
        places = header_indexes(latest.headers, headers)
        cells = (
            f"{f'cells[{places[header] + 1}]' if header in places else 'NULL::VARCHAR'} AS {column}"
            for header, column in zip(latest.headers, columns, strict=True)
        )
        return f"""SELECT list_position({ids}, sheet_id) - 1 AS origin, line, oddities ->> 'extra' AS extra,
                          oddities ->> 'merged' AS merged, {", ".join(cells)},
                          id AS kept_id, record AS kept_record, is_shared AS kept_is_shared
                   FROM {rows_of(own, only)}"""

    query = (
        f"FROM ({' UNION ALL '.join(under_latest_headers(*form) for form in forms.items())}) ORDER BY kept_id"
    )
    counted = db.execute(
        f"SELECT sheet_id, count(), count(oddities) FROM {rows_of(sheets, only)} GROUP BY ALL"
    ).fetchall()
    sizes = {id_: size for id_, size, _ in counted}
    stride = sum(sizes.values()) // (2 * SAMPLE_ROWS) + 1
    sample = db.execute(
        f"""SELECT origin, [{", ".join(columns)}] FROM ({query.removesuffix("ORDER BY kept_id")})
            WHERE (kept_id - (SELECT min(id) FROM {rows_of(sheets, only)})) // {SAMPLE_RUN} % {stride} = 0
            ORDER BY kept_id"""
    ).fetchall()
    return Table(
        latest.headers,
        [[cell or "" for cell in cells] for _, cells in sample],
        query,
        Message("Kept rows"),
        [Origin(sheet.file, sheet.sheet, sheet.title) for sheet in sheets],
        [origin for origin, _ in sample],
        separator=latest.reading.get("separator"),
        decimal=latest.reading.get("cells_decimal"),
        rows=sum(sizes.values()),
        rows_by_origin=[sizes.get(id_, 0) for id_ in ids],
        has_merged_cells=any(odd for *_, odd in counted),
        layout=latest.layout,
        noted=latest.reading,
    )


def sheets_of_import(db: Connection, import_id: int) -> list[KeptSheet]:
    """Return the stored sheets of one import, and any other uploaded versions of the same sheets."""
    sheets = kept_sheets(db)
    sources = {sheet.source for sheet in sheets if sheet.upload == import_id}
    return [sheet for sheet in sheets if sheet.source in sources]


def kept_source(workspace: Workspace, import_id: int, work: Path) -> Source:
    """Return a past import's stored rows as if they were a file's tables, written to the folder `work`."""
    access = workspace.access
    access.require_editor()
    with workspace.reading() as db:
        found = dicts(
            db,
            f"FROM changes WHERE id = {int(import_id)} AND action = 'import' AND {visible_changes(access)}",
        )
        if not found:
            raise FleetError(
                Message("There is no import number {number} in this workspace.", number=import_id)
            )
        if found[0]["undone_at"]:
            raise FleetError(Message("Change {change_id} has already been undone.", change_id=import_id))
        if not (sheets := sheets_of_import(db, import_id)):
            raise FleetError(
                Message(
                    "Import {number} was stored before FleetReady kept the rows of a file. Upload the file "
                    "again: its records keep their corrections, and nothing counts twice.",
                    number=import_id,
                )
            )
        if access.farms is not None:
            names = place_records(db, Identities(db, "machine"))
            own = f"SELECT DISTINCT machine_id FROM placed WHERE id IN (SELECT record FROM {rows_of(sheets)})"
            for (id_,) in db.execute(own).fetchall():
                access.require_farm(names[id_][0])
        tables = []
        for number, layout in enumerate(dict.fromkeys(sheet.layout for sheet in sheets)):
            table = kept_table(db, [sheet for sheet in sheets if sheet.layout == layout])
            path = literal(work / f"kept{number}.parquet")
            db.execute(f"COPY ({table.query}) TO {path}")
            if table.rows:
                tables.append(replace(table, query=f"FROM read_parquet({path}, hive_partitioning = false)"))
    return Source(found[0]["description"], tables, [])
