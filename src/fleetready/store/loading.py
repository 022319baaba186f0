"""Reading a workspace into memory for the analyses, cut to the farms that the reader may see."""

import json
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.access import Access
from fleetready.domain.names import name_key
from fleetready.domain.records import FleetData, sum_by
from fleetready.store.identities import Identities, Name
from fleetready.store.log_columns import fetch_log
from fleetready.store.schema import TABLE_KEYS
from fleetready.store.sql import Connection, column_types, scalar, stage_rows
from fleetready.store.workspace import Workspace

# Most tables of a workspace are empty, and making their frames costs more than the query.
_EMPTY: dict[str, pd.DataFrame] = {}


def load(workspace: Workspace) -> FleetData:
    with workspace.reading() as db:
        access = workspace.access
        machine_names, component_names = Identities(db, "machine"), Identities(db, "component")
        tables = {
            name: _table(db, name, access, machine_names, component_names)
            for name in TABLE_KEYS
            if name != "mappings"
        }
        _unify_spellings(tables)
        sizes = dict(db.execute("SELECT machine_id, count() FROM records GROUP BY ALL").fetchall())
        logged = {id_: machine_names.resolve(machine_names.spellings[id_]) for id_ in sizes}
        logged = {id_: name for id_, name in logged.items() if access.sees(name[0])}
        machines = _machines(set(logged.values()), tables["machines"])
        index = {name: place for place, name in enumerate(zip(machines.farm, machines.machine, strict=True))}
        codes = {id_: index[name] for id_, name in logged.items()}
        stage_rows(db, "machine_codes", {"machine_id": "INTEGER", "machine": "INTEGER"}, codes.items())
        components = _stage_components(db, component_names, access)
        db.execute(
            """CREATE TEMP VIEW visible AS
               FROM records JOIN machine_codes USING (machine_id) JOIN component_codes USING (component_id)"""
        )
        tables["work_done"] = _work_done(db, tables["tasks"])
        per_machine = sum_by(np.fromiter(codes.values(), int), [sizes[id_] for id_ in codes], len(machines))
        fetched = fetch_log(db, np.cumsum(per_machine, dtype=np.int64))
        return FleetData(
            **fetched,
            machines=machines,
            farms=list(machines.farm.unique()),
            components=components,
            settings={row.name: json.loads(row.value) for row in tables.pop("settings").itertuples()},
            tables=tables,
        )


@lru_cache(maxsize=50_000)
def natural_order(name: str) -> tuple[Any, ...]:
    """Sort "Pivot 2" before "Pivot 10"."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return tuple((len(piece.lstrip("0")), piece) if odd % 2 else piece for odd, piece in enumerate(pieces))


def _table(
    db: Connection, name: str, access: Access, machines: Identities, components: Identities
) -> pd.DataFrame:
    if name in _EMPTY and not scalar(db, f"SELECT count() FROM {name}"):
        return _EMPTY[name].copy()
    table = db.execute(f"SELECT * EXCLUDE (id, change_id) FROM {name} ORDER BY rowid").df()
    texts = [
        column for column, type_ in column_types(db, name).items() if type_ == "VARCHAR" and column in table
    ]
    table = table.astype(dict.fromkeys(texts, "str"))
    if table.empty:
        return _EMPTY.setdefault(name, table).copy()
    if "farm" in table:
        shown = {farm: machines.farm(farm) for farm in table.farm.dropna().unique() if access.sees(farm)}
        table = table[table.farm.isna() | table.farm.isin(shown)]
        table["farm"] = table.farm.map(shown).astype("str")
    if "machine" in table:
        table["machine"] = pd.array(
            [
                machines.resolve((farm, machine))[1]
                if isinstance(farm, str) and isinstance(machine, str)
                else machine
                for farm, machine in zip(table.farm, table.machine, strict=True)
            ],
            dtype="str",
        )
    if "component" in table:
        shown = {part: components.resolve((None, part))[1] for part in table.component.dropna().unique()}
        table["component"] = table.component.map(shown).astype("str")
    return _combine_merged(table, name)


def _combine_merged(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Make one row of those that a merge of spellings has given the same key."""
    key = list(TABLE_KEYS[name])
    if "nth" in key or not table.duplicated(key).any():
        return table.reset_index(drop=True)
    combined = table.groupby(key, dropna=False, sort=False, as_index=False).last()
    if name == "component_table":
        means = ["mean_life_hours", "mean_repair_hours"]
        totals = table[means].mul(table.failures, axis=0).assign(failures=table.failures)
        totals = totals.groupby([table[column] for column in key], sort=False).sum().reset_index(drop=True)
        combined[means] = totals[means].div(totals.failures, axis=0).fillna(combined[means])
        combined["failures"] = totals.failures
    return combined[table.columns]


def _unify_spellings(tables: dict[str, pd.DataFrame]) -> None:
    """Show each model, parameter and the like in one spelling across all tables."""
    for column in ("model", "parameter", "group", "unit", "season", "assembly", "part", "task"):
        first: dict[str, str] = {}
        for table in tables.values():
            if column in table and len(table):
                shown = {
                    name: first.setdefault(name_key(name), name) for name in table[column].dropna().unique()
                }
                table[column] = table[column].map(shown).astype("str")


def _work_done(db: Connection, tasks: pd.DataFrame) -> pd.DataFrame:
    """Return when each machine (by `index`) last had planned work whose remedy is a task's name."""
    stage_rows(db, "task_names", {"task": "VARCHAR"}, ([name] for name in tasks.task.unique()))
    done = db.execute(
        f"""SELECT machine::BIGINT AS "index", task, max(start) AS done_at
            FROM visible JOIN task_names ON lower(remedy) = lower(task) WHERE NOT failure AND {len(tasks) > 0}
                GROUP BY ALL"""
    )
    return done.df().astype({"task": "str"})


def _machines(logged: set[Name], register: pd.DataFrame) -> pd.DataFrame:
    names = logged | set(zip(register.farm, register.machine, strict=True))
    order = {text: natural_order(text) for text in {text or "" for name in names for text in name}}
    rows = sorted(names, key=lambda name: (order[name[0] or ""], order[name[1]]))
    machines = pd.DataFrame(rows, columns=["farm", "machine"], dtype="str")
    machines = machines.merge(register, how="left", indicator="registered")
    return machines.assign(
        registered=machines.registered == "both", farm_index=pd.factorize(machines.farm)[0]
    )


def _stage_components(db: Connection, names: Identities, access: Access) -> list[str]:
    own_only = "" if access.farms is None else "SEMI JOIN machine_codes USING (machine_id)"
    ids = db.execute(f"SELECT DISTINCT component_id FROM records {own_only}")
    shown = {id_: names.resolve(names.spellings[id_])[1] for (id_,) in ids.fetchall()}
    places = {name: place for place, name in enumerate(sorted(set(shown.values()), key=natural_order))}
    codes = ((id_, places[name]) for id_, name in shown.items())
    stage_rows(db, "component_codes", {"component_id": "INTEGER", "component": "INTEGER"}, codes)
    return list(places)
