"""Small pieces of DuckDB handling that every query shares."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

Connection = duckdb.DuckDBPyConnection

# Past this DuckDB spills to disk, which keeps the whole process within 2 GB.
MEMORY_LIMIT = "900MB"


@contextmanager
def scratch_database() -> Iterator[Connection]:
    """Open a private database that downloads nothing. Workspaces are attached to one when needed."""
    with tempfile.TemporaryDirectory(prefix="fleetready-") as spill:
        config: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "memory_limit": MEMORY_LIMIT,
            "temp_directory": spill,
        }
        with duckdb.connect(config=config) as db:
            db.execute("SET enable_progress_bar = false")
            yield db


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

    They travel as one JSON text: bound parameters are slow, and make DuckDB import pandas.
    """
    text = json.dumps([dict(zip(types, row, strict=True)) for row in rows], default=str)
    db.execute(
        f"CREATE OR REPLACE TEMP TABLE {name} AS "
        f"SELECT unnest(from_json_strict({literal(text)}, {literal(json.dumps([dict(types)]))}), "
        "max_depth := 2)"
    )
