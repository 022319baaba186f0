"""Set-up that tests in one process share: running DuckDB engines, and an empty workspace to copy.

Starting an engine and creating the tables would take a sixth of the whole suite's time. The commands and
servers that tests start do both for themselves, and so does a file of tests that overrides `shared_duckdb`.
"""

import shutil
from contextlib import contextmanager
from types import SimpleNamespace

import duckdb
import pytest

from fleetready.store.file import sql, workspace

_idle = []


@contextmanager
def _connect(config):
    """Give a new connection to an idle engine. Temporary tables and macros go with the connection."""
    try:
        engine = _idle.pop()
        engine.execute(f"SET temp_directory = {sql.literal(config['temp_directory'])}")
    except IndexError:
        engine = duckdb.connect(config=config | {"threads": 1})  # the other cores have tests of their own
    try:
        with engine.cursor() as db:
            yield db
    finally:
        if _is_as_new(engine):
            _idle.append(engine)
        else:
            engine.close()


def _is_as_new(engine):
    try:
        engine.execute("RESET temp_directory")  # refused once anything has spilled to disk
        databases = engine.execute("SHOW DATABASES").fetchall()
        return databases == [("memory",)] and not sql.scalar(engine, "SELECT count() FROM duckdb_tables()")
    except duckdb.Error:
        return False


@pytest.fixture(scope="session")
def _empty_workspace(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "empty.duckdb"
    with sql.scratch_database() as db:
        workspace.write_empty_workspace(db, path)
    return path


@pytest.fixture(autouse=True)
def shared_duckdb(monkeypatch, _empty_workspace):
    monkeypatch.setattr(sql, "duckdb", SimpleNamespace(connect=_connect))
    monkeypatch.setattr(
        workspace, "write_empty_workspace", lambda _, path: shutil.copyfile(_empty_workspace, path)
    )
