"""Small DuckDB helpers that all queries share."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from string import Template
from typing import Any

import duckdb

from fleetready.domain.temporary import temporary_folder

Connection = duckdb.DuckDBPyConnection

# Past this DuckDB spills to disk, which keeps the whole process within 2 GB.
MEMORY_LIMIT = "900MB"
# A row's place in a scratch table. In a table made by the open transaction, rowids start at this number.
ROW = "(rowid % 36028797018960000)"


@contextmanager
def scratch_database() -> Iterator[Connection]:
    """Open a temporary in-memory database that downloads no extensions. Workspaces are attached to it."""
    with temporary_folder() as spill:
        config: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "memory_limit": MEMORY_LIMIT,
            "temp_directory": str(spill / "spill"),
        }
        with duckdb.connect(config=config) as db:
            db.execute("SET enable_progress_bar = false")
            db.execute(Path(__file__).with_name("macros.sql").read_text(encoding="utf-8"))
            yield db


@cache
def _statements(file: Path) -> dict[str, str]:
    _, *parts = re.split(r"^-- name: (\w+)$", file.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[0::2], parts[1::2], strict=True))


class SqlFile:
    """The `.sql` file beside a module, whose statements each follow a line `-- name: ...`."""

    def __init__(self, module_file: str | Path) -> None:
        self._file = Path(module_file).with_suffix(".sql")

    def __call__(self, name: str, /, **values: object) -> str:
        """Return the named SQL statement with each `$value` filled in. Quote users' text with `literal`."""
        return Template(_statements(self._file)[name]).substitute(values)


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def column_list(names: Iterable[str], alias: str = "") -> str:
    return ", ".join(f"{alias}.{quoted(name)}" if alias else quoted(name) for name in names)


def one_row(db: Connection, query: str) -> tuple[Any, ...]:
    return db.execute(query).fetchall()[0]


def scalar(db: Connection, query: str) -> Any:
    return one_row(db, query)[0]


def dicts(db: Connection, query: str) -> list[dict[str, Any]]:
    result = db.execute(query)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def column_types(db: Connection, relation: str) -> dict[str, str]:
    return {column[0]: str(column[1]) for column in db.execute(f"FROM {relation} LIMIT 0").description}


def stage_rows(db: Connection, name: str, types: Mapping[str, str], rows: Iterable[Iterable[Any]]) -> None:
    """Make a temporary table of Python rows.

    Each column travels as one JSON text. Bound parameters would make DuckDB load pandas, which takes a fifth
    of the time of an import.
    """
    columns = list(zip(*rows, strict=True)) or [()] * len(types)
    lists = (
        f"unnest(from_json_strict({literal(json.dumps(values, default=str))}, '[\"{type_}\"]')) "
        f"AS {quoted(column)}"
        for (column, type_), values in zip(types.items(), columns, strict=True)
    )
    db.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {', '.join(lists)}")
