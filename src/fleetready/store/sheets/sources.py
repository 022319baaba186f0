"""Storing the uploaded sheets, and what the user has said that each layout (set of headers) means."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import name_key
from fleetready.store.changes import Change
from fleetready.store.file.sql import ROW, Connection, SqlFile, column_types, dicts, scalar, stage_rows
from fleetready.store.tables import put_rows, remove_rows

_sql = SqlFile(__file__)
ORIGIN_COLUMNS = {"(file)": "file", "(sheet)": "sheet", "(title)": "title"}  # each with its stored column
_KINDRED_SHARE = 0.75  # of a layout's headers must remain, for new headers to count as a variant of it

Meanings = dict[str, dict[str, str]]  # by header, and then by the name key of a value


@dataclass(frozen=True)
class KeptSheet:
    """One sheet of an uploaded file, as kept in the workspace. `format_8.sql` explains the attributes."""

    id: int
    upload: int
    source: int
    layout: str
    file: str
    sheet: str
    title: str
    headers: list[str]
    reading: dict[str, Any]

    @property
    def is_read(self) -> bool:
        """Whether the sheet's rows are parsed and imported, and not only kept as raw cells."""
        return bool(self.reading.get("is_read"))


@dataclass(frozen=True)
class Layout:
    """How files with one set of headers are interpreted: each column's field, and what cell values mean."""

    mapping: dict[str, Any]
    meanings: Meanings = field(default_factory=dict)

    @property
    def is_confirmed(self) -> bool:
        """Whether the user has confirmed how files with one set of headers are interpreted.

        An interpretation stored by an earlier release counts as confirmed.
        """
        return bool(self.mapping.get("confirmed", True))


def layout_key(access: Access, signature: str) -> str:
    """Return the key under which the interpretation of a set of headers, `signature`, is stored.

    A user limited to some farms gets separate keys, so that their choices affect no one else's files.
    """
    return f"{'' if access.farms is None else access.person}:{signature}"


def may_use(access: Access, layout: str) -> bool:
    return access.farms is None or layout.startswith(layout_key(access, ""))


def has_grown_from(signature: str, earlier: str) -> bool:
    """Whether the headers in `signature` may be those in `earlier` with columns added, or a few renamed."""
    now, before = set(signature.split("|")), set(earlier.split("|"))
    return len(now) >= len(before) and len(now & before) >= _KINDRED_SHARE * len(before)


def stored_layouts(db: Connection) -> dict[str, Layout]:
    layouts = {
        key: Layout(json.loads(text))
        for key, text in db.execute("SELECT headers, mapping FROM mappings ORDER BY change_id").fetchall()
    }
    for row in dicts(db, "FROM meanings ORDER BY rowid"):
        if row["layout"] in layouts:
            layouts[row["layout"]].meanings.setdefault(row["header"], {})[row["value"]] = row["meaning"]
    return layouts


def remember_layout(change: Change, key: str, layout: Layout) -> None:
    unlimited = replace(change, access=Access(change.access.person))
    put_rows(unlimited, "mappings", [{"headers": key, "mapping": json.dumps(layout.mapping, sort_keys=True)}])
    rows = [
        {"layout": key, "header": header, "value": value, "meaning": meaning}
        for header, values in layout.meanings.items()
        for value, meaning in values.items()
    ]
    said = {(name_key(row["header"]), row["value"]) for row in rows}
    withdrawn = [
        row
        for row in dicts(change.db, "SELECT layout, header, value FROM meanings")
        if row["layout"] == key and (name_key(row["header"]), row["value"]) not in said
    ]
    remove_rows(unlimited, "meanings", withdrawn)
    put_rows(unlimited, "meanings", rows)


def dropped_headers(db: Connection) -> frozenset[str]:
    """Return the normalised headers of the uploaded columns that the user has permanently deleted."""
    return frozenset(header for (header,) in db.execute("FROM dropped_columns").fetchall())


def kept_sheets(db: Connection) -> list[KeptSheet]:
    """Return every uploaded sheet that is kept in the workspace, the oldest first."""
    rows = dicts(db, "SELECT * EXCLUDE (change_id) FROM sheets ORDER BY id")
    return [KeptSheet(**row | {"reading": json.loads(row["reading"])}) for row in rows]


def put_sheets(change: Change, sheets: Sequence[KeptSheet]) -> None:
    rows = [
        asdict(sheet) | {"change_id": change.id, "reading": json.dumps(sheet.reading, sort_keys=True)}
        for sheet in sheets
    ]
    types = column_types(change.db, "sheets")
    columns = {name: type_.replace("VARCHAR[]", "JSON") for name, type_ in types.items()}
    stage_rows(change.db, "given_sheets", columns, ([row[name] for name in types] for row in rows))
    change.retire("sheets", "SELECT id FROM given_sheets")
    change.db.execute("INSERT INTO sheets FROM given_sheets")


def next_sheet_id(db: Connection) -> int:
    return scalar(db, "SELECT coalesce(greatest(max(id), max(source)), 0) + 1 FROM sheets")


def packed(cells: Sequence[str]) -> str:
    """Return SQL that joins cells into one NUL-separated text, the form in which uploaded rows are kept."""
    return f"concat({', chr(0), '.join(cells)})"


def rows_of(sheets: Collection[KeptSheet], only: Collection[int] = ()) -> str:
    """Return a subquery of these sheets' uploaded rows, each with a list `cells`. `only` picks row ids."""
    ids = ", ".join(str(sheet.id) for sheet in sheets) or "NULL"
    picked = f"id IN (SELECT unnest({list(only)}))" if only else "true"
    return f"(SELECT *, unpacked(packed) AS cells FROM source_rows WHERE sheet_id IN ({ids}) AND {picked})"


def is_confirmed(db: Connection, records: str) -> bool:
    """Whether the user has confirmed the interpretation of every file that the `records` came from.

    `records` is a table or subquery.
    """
    guessed = {key for key, layout in stored_layouts(db).items() if not layout.is_confirmed}
    sheets = [sheet for sheet in kept_sheets(db) if sheet.layout in guessed] if guessed else []
    return not sheets or not scalar(
        db, f"SELECT EXISTS (FROM {rows_of(sheets)} WHERE record IN (SELECT id FROM {records}))"
    )


def keep_register_cells(change: Change, machines: str, cells: str, headers: Mapping[str, str]) -> None:
    """Store each cell of an uploaded machine register, by machine and header.

    `machines` and `cells` are tables of the parsed and the raw rows. `headers` maps each column of `cells` to
    its header in the file.
    """
    listed = ", ".join(headers)
    rows = change.db.execute(
        f"""SELECT farm, machine, [{listed}]
            FROM {machines} JOIN (SELECT {ROW} AS row, * FROM {cells}) USING (row) ORDER BY row"""
    ).fetchall()
    put_rows(
        change,
        "register_cells",
        [
            {"farm": farm, "machine": machine, "header": header, "value": (text or "").strip() or None}
            for farm, machine, texts in rows
            for header, text in zip(headers.values(), texts, strict=True)
        ],
    )


def distinguishing_mark(dropped: str, others: Sequence[str]) -> str:
    """Return SQL for the value that replaces an uploaded cell when the user deletes its column.

    That is NULL, or a number if only that cell told two rows apart. `others` are the row's other cells.
    """
    among = f"PARTITION BY {', '.join(others) or 'NULL'} ORDER BY {dropped}"
    return f"nullif(dense_rank() OVER ({among}), 1)::VARCHAR"


def layouts_affected_by_undo(change: Change) -> set[str]:
    """Return keys for the sets of headers whose uploads may need parsing again once `change` is undone.

    There are none if it is the last change, and no earlier undo has had to parse rows again.
    """
    return {
        layout for (layout,) in change.db.execute(_sql("layouts_resting_on", change=change.id)).fetchall()
    }
