"""Finding and showing records by the cells of their uploaded rows. Whoever sees a record sees its cells."""

from collections.abc import Iterator, Sequence
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import quoted_list
from fleetready.store.entries.feeding import private_headers
from fleetready.store.file.sql import Connection, dicts, literal, one_row, stage_rows
from fleetready.store.file.workspace import Workspace
from fleetready.store.names.identities import Identities
from fleetready.store.names.placing import place_records
from fleetready.store.sheets.sources import (
    ORIGIN_COLUMNS,
    KeptSheet,
    dropped_headers,
    kept_sheets,
    may_use,
    rows_of,
    stored_layouts,
)

_SEEN_RECORDS = "SELECT id FROM placed SEMI JOIN seen_machines USING (machine_id)"


class KeptCells:
    """Queries on the cells of the uploaded files, limited to what one user may see.

    Creating it makes the temporary SQL tables `seen_machines`, of the machines that the user may see, and
    `registered`, of their cells in the uploaded list of machines.
    """

    def __init__(self, db: Connection, access: Access) -> None:
        self._db, self._access, self._dropped = db, access, dropped_headers(db)
        self._forms: dict[tuple[str, tuple[str, ...]], list[KeptSheet]] = {}
        for sheet in kept_sheets(db):
            self._forms.setdefault((sheet.layout, tuple(sheet.headers)), []).append(sheet)
        machines = Identities(db, "machine")
        seen = {id_: name for id_, name in place_records(db, machines).items() if access.sees(name[0])}
        stage_rows(db, "seen_machines", {"machine_id": "INTEGER"}, ([id_] for id_ in seen))
        self.register: dict[object, dict[str, str]] = {}
        private = private_headers(db, access)
        for row in dicts(db, "FROM register_cells WHERE value IS NOT NULL ORDER BY rowid"):
            name = machines.latest((row["farm"], row["machine"]), access)
            if access.sees(name[0]) and name_key(row["header"]) not in private:
                self.register.setdefault(name, {})[row["header"]] = row["value"]
        rows = (
            (id_, *cell)
            for id_, name in (seen.items() if self.register else ())
            for cell in self.register.get(machines.latest(name, access), {}).items()
        )
        stage_rows(db, "registered", {"machine_id": "INTEGER", "header": "VARCHAR", "value": "VARCHAR"}, rows)

    def _columns(self, sheets: Sequence[KeptSheet], with_origins: bool = True) -> dict[str, str]:
        """Return an SQL expression, by header, for each column of these sheets, which share their headers."""
        own = {
            header: f"cells[{place}]"
            for place, header in enumerate(sheets[0].headers, start=1)
            if name_key(header) not in self._dropped
        }
        origins = {
            header: f"(SELECT {name} FROM sheets WHERE sheets.id = sheet_id)"
            for header, name in ORIGIN_COLUMNS.items()
            if with_origins and any(getattr(sheet, name) for sheet in sheets)
        }
        return {header: f"nullif(trim({sql}), '')" for header, sql in (own | origins | own).items()}

    def forms(self, header: str | None) -> Iterator[tuple[list[KeptSheet], dict[str, str]]]:
        """Yield each group of uploaded sheets that share their headers, with SQL for each column.

        With a `header`, only that column is given, and groups that lack it are skipped.
        """
        for sheets in self._forms.values():
            columns = self._columns(sheets)
            if header is not None:
                columns = {name: sql for name, sql in columns.items() if name_key(name) == name_key(header)}
            if columns:
                yield sheets, columns

    def cells(self, header: str | None = None) -> str:
        """Return a subquery of the uploaded cells under `header`, or under all headers.

        Its columns are `record`, `header`, `value` and `age`, which is lowest for the latest upload and
        highest for the machine register. It covers all records, so it must be joined with those that the user
        may see.
        """
        wanted = name_key(header or "")
        selects = [
            f"SELECT record, {literal(name)} AS header, {sql} AS value, -sheet_id AS age "
            f"FROM {rows_of(sheets)}"
            for sheets, columns in self.forms(header)
            for name, sql in columns.items()
        ]
        names = {
            name
            for cells in self.register.values()
            for name in cells
            if header is None or name_key(name) == wanted
        }
        listed = ", ".join(map(literal, names)) or "NULL"
        selects.append(
            f"SELECT id AS record, header, value, 0 AS age FROM placed JOIN registered USING (machine_id) "
            f"WHERE header IN ({listed})"
        )
        return f"({' UNION ALL '.join(selects)})"

    def with_value(self, header: str, value: str) -> str:
        """Return SQL that is true for a record whose uploaded row has `value` in the column `header`.

        Its machine's row in the uploaded list of machines counts too.
        """
        if name_key(header) not in map(name_key, headers := self.headers()):
            raise no_such_column(header, headers)
        is_equal = f"lower(coalesce(value, '')) = lower({literal(value.strip().replace(chr(0), ''))})"
        return f"id IN (SELECT record FROM {self.cells(header)} WHERE {is_equal})"

    def with_word(self, word: str) -> str:
        """Return SQL that is true for a record with `word` in its uploaded row, or in its machine's details.

        A machine's details are its row in the uploaded list of machines.
        """
        wanted = f"lower({literal(word)})"
        return f"""(id IN (SELECT record FROM source_rows
                           WHERE contains(lower(packed), {wanted}))
                    OR machine_id IN (SELECT machine_id FROM registered
                                      WHERE contains(lower(value), {wanted})))"""

    def headers(self) -> list[str]:
        """Return the uploaded files' headers, for the records and machines that the user may see."""
        shown = self._db.execute(
            f"SELECT DISTINCT sheet_id FROM source_rows WHERE record IN ({_SEEN_RECORDS})"
        ).fetchall()
        ids = {id_ for (id_,) in shown}
        of_logs = (
            header
            for sheets in self._forms.values()
            if (own := [sheet for sheet in sheets if sheet.id in ids])
            for header in self._columns(own)
        )
        found = [*of_logs, *(header for cells in self.register.values() for header in cells)]
        return _each_once(found)

    def values(self, header: str, most: int) -> list[str]:
        """Return the `most` commonest values of an uploaded column, among the records the user may see."""
        query = f"""SELECT min(value) FROM {self.cells(header)}
                    WHERE value IS NOT NULL AND record IN ({_SEEN_RECORDS})
                    GROUP BY lower(value) ORDER BY count() DESC, 1 LIMIT {int(most)}"""
        return [value for (value,) in self._db.execute(query).fetchall()]

    def rows_of_record(self, record: int) -> Iterator[tuple[KeptSheet, int, dict[str, str]]]:
        """Yield the uploaded rows of a record that the user may see, each as (sheet, line, cells)."""
        sheets = {sheet.id: sheet for own in self._forms.values() for sheet in own}
        query = f"""SELECT sheet_id, line, unpacked(packed) AS cells FROM source_rows
                    WHERE record = {int(record)} AND record IN ({_SEEN_RECORDS}) ORDER BY id"""
        for row in dicts(self._db, query):
            sheet = sheets[row["sheet_id"]]
            cells = zip(sheet.headers, row["cells"], strict=True)
            yield (
                sheet,
                row["line"],
                {name: text or "" for name, text in cells if name_key(name) not in self._dropped},
            )

    def summary(self) -> list[dict[str, Any]]:
        """Return each uploaded column's `header`, the `field` it fills, and its count of filled `rows`."""
        layouts, found = stored_layouts(self._db), dict[str, dict[str, Any]]()
        for (layout, _), sheets in self._forms.items():
            columns = self._columns(sheets, with_origins=False)
            visible = "true" if may_use(self._access, layout) else f"record IN ({_SEEN_RECORDS})"
            counts = ", ".join(["count()", *(f"count({sql})" for sql in columns.values())])
            total, *filled = one_row(self._db, f"SELECT {counts} FROM {rows_of(sheets)} WHERE {visible}")
            is_read = layout in layouts and any(sheet.is_read for sheet in sheets)
            mapped = layouts[layout].mapping["columns"] if is_read else {}
            for header, rows in zip(columns, filled, strict=True) if total else ():
                entry = found.setdefault(name_key(header), {"header": header, "field": None, "rows": 0})
                fields = (
                    name for name, headers in mapped.items() if name_key(header) in map(name_key, headers)
                )
                entry |= {"field": next(fields, entry["field"]), "rows": entry["rows"] + rows}
        return list(found.values())


def _each_once(headers: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    for header in headers:
        first.setdefault(name_key(header), header)
    return list(first.values())


def no_such_column(header: str, known: Sequence[str]) -> FleetError:
    if not known:
        return FleetError(Message("No rows are kept yet. They are kept from the next upload on."))
    return FleetError(
        Message(
            "No column “{header}” is kept. The columns are {headers}.",
            header=header,
            headers=quoted_list(known, 30),
        )
    )


def list_columns(workspace: Workspace) -> list[dict[str, Any]]:
    with workspace.reading() as db:
        return KeptCells(db, workspace.access).summary()


def filter_choices(workspace: Workspace, header: str | None, most: int) -> list[str]:
    """Return the headers that records can be filtered by, or with a `header`, its commonest values."""
    with workspace.reading() as db:
        kept = KeptCells(db, workspace.access)
        return kept.values(header, most) if header else kept.headers()


def rows_of_record(workspace: Workspace, record: int) -> list[tuple[KeptSheet, int, dict[str, str]]]:
    with workspace.reading() as db:
        return list(KeptCells(db, workspace.access).rows_of_record(record))
