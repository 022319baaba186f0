"""Opening a file in the format that its content shows, whatever its name."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.importing.reading.archives import is_archive, unpack
from fleetready.importing.reading.limits import require_columns, require_rows
from fleetready.importing.reading.sheets import RawFile
from fleetready.importing.reading.text_files import read_text
from fleetready.importing.reading.workbooks import read_workbook
from fleetready.importing.table import SAMPLE_ROWS, SAMPLE_RUN, Table, unique_headers
from fleetready.store.file.sql import Connection, column_types, literal, quoted, scalar, scratch_database

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REFUSED = {
    b"%PDF": Message("It is a PDF, which holds pages and not records. Ask for the same data as XLSX or CSV."),
    b"\x89PNG": Message("It is a picture, not a table."),
    b"\xff\xd8\xff": Message("It is a picture, not a table."),
}


def read_file(path: Path, work: Path, encoding: str | None = None) -> RawFile:
    """Open a file of any supported format as sheets. `work` is an empty folder for temporary copies."""
    with refusing_unreadable():
        with path.open("rb") as file:
            head = file.read(8)
        if is_archive(path, head):
            path = unpack(path, work / "unpacked")
            with path.open("rb") as file:
                head = file.read(8)
            if is_archive(path, head):
                raise FleetError(Message("It is an archive within an archive. Unpack it first."))
        for start, refusal in _REFUSED.items():
            if head.startswith(start):
                raise FleetError(refusal)
        if head.startswith(_WORKBOOKS):
            return read_workbook(path)
        if head.startswith(b"PAR1"):
            return _read_parquet(path, work)
        return read_text(path, encoding)


def _read_parquet(path: Path, work: Path) -> RawFile:
    if set(str(path)) & set("*?["):  # DuckDB would take the name for a pattern
        path = Path(shutil.copyfile(path, work / "table.parquet"))
    relation = f"read_parquet({literal(path)}, hive_partitioning = false)"
    try:
        with scratch_database() as db:
            types = column_types(db, relation)
            require_columns(len(types))
            require_rows(rows := scalar(db, f"SELECT count() FROM {relation}"))
            if any(re.search(r"STRUCT\(.*\)\[]|^MAP", type_) for type_ in types.values()):
                return _read_nested(db, relation, work / "nested.json")
            cells = [
                f"{_as_text(quoted(name), type_)} AS c{place}"
                for place, (name, type_) in enumerate(types.items())
            ]
            query = f"SELECT {', '.join(cells)} FROM {relation}"
            sample = [
                [cell or "" for cell in row]
                for row in db.execute(
                    f"{query} WHERE file_row_number // {SAMPLE_RUN} % {rows // SAMPLE_ROWS + 1} = 0"
                ).fetchall()
            ]
    except (duckdb.Error, UnicodeError):
        raise FleetError(Message("The Parquet file is damaged and cannot be read.")) from None
    table = Table(unique_headers(list(types)), sample, query, "Parquet", decimal=".", first_line=1, rows=rows)
    return RawFile("Parquet", table=table)


def _read_nested(db: Connection, relation: str, copy: Path) -> RawFile:
    """Read a Parquet file with nested columns as JSON, since a list in a column may hold the stops."""
    db.execute(f"SET TimeZone = 'UTC'; COPY (FROM {relation}) TO {literal(copy)} (FORMAT json)")
    return replace(read_text(copy, "utf-8"), description="Parquet")


def _as_text(column: str, type_: str) -> str:
    if type_ in ("DOUBLE", "FLOAT"):
        return rf"regexp_replace({column}::VARCHAR, '\.0$', '')"
    if type_ == "TIMESTAMP WITH TIME ZONE":
        return f"timezone('UTC', {column})::VARCHAR || 'Z'"
    return f"replace({column}, chr(0), '')" if type_ == "VARCHAR" else f"{column}::VARCHAR"


@contextmanager
def refusing_unreadable() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FleetError(Message("It cannot be read: {reason}.", reason=error.strerror or error)) from error
