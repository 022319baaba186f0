"""Reading a workspace into memory for the analyses, cut to the farms that the reader may see."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetready.access import Access
from fleetready.model import FleetData, Log, constant, sum_by
from fleetready.names import name_key
from fleetready.store.identities import Identities, Name
from fleetready.store.matching import continuations
from fleetready.store.records import DISAGREES, EFFECTIVE_END
from fleetready.store.schema import TABLE_KEYS
from fleetready.store.sql import Connection, column_types, dicts, stage_rows
from fleetready.store.workspace import Workspace

_BLOCK_ROWS = 1_000_000

# Each column of the log: its SQL, the stored column that it needs, and its value where that is unused.
_COLUMNS: dict[str, tuple[str, str, Any]] = {
    "id": ("id", "id", np.int64(0)),
    "machine": ("machine", "id", np.int32(0)),
    "component": ("component", "id", np.int32(0)),
    "position": ("coalesce(positions.code, 0)", "position", np.int32(0)),
    "cause": ("coalesce(causes.code, 0)", "cause", np.int32(0)),
    "failure": ("failure", "id", np.False_),
    "replaced": ("coalesce(replaced, false)", "replaced", np.False_),
    "may_be_open": ("coalesce(still_down, {any_ends})", "id", np.False_),
    "start_is_date": ("coalesce(start_is_date, false)", "id", np.False_),
    "end_is_date": ("coalesce(end_is_date, false)", "id", np.False_),
    "has_duration": ("downtime_hours IS NOT NULL", "downtime_hours", np.False_),
    "start": ("epoch(start)", "id", np.float64(0)),
    "end": (f"coalesce(epoch({EFFECTIVE_END}), 'nan')", "id", np.float64(0)),
    "work_start": ("coalesce(epoch(work_start), 'nan')", "work_start", np.float64("nan")),
    "hands_on_hours": ("coalesce(hands_on_hours, 'nan')", "hands_on_hours", np.float64("nan")),
    "meter": ("coalesce(meter, 'nan')", "meter", np.float64("nan")),
    "cost": ("coalesce(cost, 'nan')", "cost", np.float64("nan")),
}  # fmt: skip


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
        components = _stage_components(db, component_names)
        db.execute(
            """CREATE TEMP VIEW visible AS
               FROM records JOIN machine_codes USING (machine_id) JOIN component_codes USING (component_id)"""
        )
        tables["work_done"] = _work_done(db, tables["tasks"])
        counted = (
            "id",
            "position",
            "cause",
            "replaced",
            "work_start",
            "hands_on_hours",
            "meter",
            "cost",
            "end",
            "downtime_hours",
        )
        used = dicts(
            db, "SELECT " + ", ".join(f'count("{name}") AS "{name}"' for name in counted) + " FROM records"
        )[0]
        positions, causes = (_stage_texts(db, name, used[name]) for name in ("position", "cause"))
        per_machine = sum_by(np.fromiter(codes.values(), int), [sizes[id_] for id_ in codes], len(machines))
        columns = [name for name in column_types(db, "records") if used.get(name, 1)]
        links = db.execute(continuations("visible", columns)).fetchnumpy()
        disagreeing = f"SELECT id FROM visible WHERE {DISAGREES if used['downtime_hours'] else 'false'}"
        return FleetData(
            log=_log(db, used, np.cumsum(per_machine, dtype=np.int64)),
            machines=machines,
            farms=list(machines.farm.unique()),
            components=components,
            positions=positions,
            causes=causes,
            continuations=np.column_stack([links["later"], links["earlier"]]),
            disagreements=np.asarray(db.execute(disagreeing).fetchnumpy()["id"]),
            settings={row.name: json.loads(row.value) for row in tables.pop("settings").itertuples()},
            tables=tables,
        )


def natural_order(name: str) -> tuple[Any, ...]:
    """Sort "Pivot 2" before "Pivot 10"."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return tuple((len(piece.lstrip("0")), piece) if odd % 2 else piece for odd, piece in enumerate(pieces))


def _table(
    db: Connection, name: str, access: Access, machines: Identities, components: Identities
) -> pd.DataFrame:
    table = db.execute(f"SELECT * EXCLUDE (id, change_id) FROM {name} ORDER BY rowid").df()
    texts = [
        column for column, type_ in column_types(db, name).items() if type_ == "VARCHAR" and column in table
    ]
    table = table.astype(dict.fromkeys(texts, "str"))
    if table.empty:
        return table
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


def _stage_components(db: Connection, names: Identities) -> list[str]:
    ids = db.execute("SELECT DISTINCT component_id FROM records SEMI JOIN machine_codes USING (machine_id)")
    shown = {id_: names.resolve(names.spellings[id_])[1] for (id_,) in ids.fetchall()}
    places = {name: place for place, name in enumerate(sorted(set(shown.values()), key=natural_order))}
    codes = ((id_, places[name]) for id_, name in shown.items())
    stage_rows(db, "component_codes", {"component_id": "INTEGER", "component": "INTEGER"}, codes)
    return list(places)


def _stage_texts(db: Connection, column: str, used: int) -> list[str]:
    """Number the texts of a column from 1, alike but for letter case; 0 is the empty one."""
    db.execute(
        f"""CREATE TEMP TABLE {column}s AS
            SELECT {column} AS text, dense_rank() OVER (ORDER BY lower({column}))::INTEGER AS code
            FROM (SELECT DISTINCT {column} FROM visible
                WHERE {f"{column} IS NOT NULL" if used else "false"})"""
    )
    texts = db.execute(f"SELECT min(text) FROM {column}s GROUP BY code ORDER BY code").fetchall()
    return ["", *(text for (text,) in texts)]


def _log(db: Connection, used: dict[str, int], rows_through_machine: NDArray[np.int64]) -> Log:
    """Fetch the records in blocks of whole machines, so that sorting needs little memory."""
    size = int(rows_through_machine[-1]) if len(rows_through_machine) else 0
    wanted = {name: sql for name, (sql, source, _) in _COLUMNS.items() if used[source]}
    columns: dict[str, Any] = {
        name: np.empty(size, blank.dtype) if name in wanted else constant(blank, size)
        for name, (_, _, blank) in _COLUMNS.items()
    }
    select = ", ".join(f'{sql} AS "{name}"' for name, sql in wanted.items())
    select = select.format(any_ends=bool(used["end"] or used["downtime_hours"]))
    joins = " ".join(
        f"LEFT JOIN {name}s ON {name}s.text = {name}" for name in ("position", "cause") if used[name]
    )
    done = first = 0
    while done < size:
        last = int(np.searchsorted(rows_through_machine, min(done + _BLOCK_ROWS, size)))
        block = db.execute(
            f"""SELECT {select} FROM visible {joins}
                WHERE machine BETWEEN {first} AND {last} ORDER BY machine, visible.start, id"""
        ).fetchnumpy()
        for name, values in block.items():
            columns[name][done : rows_through_machine[last]] = values
        done, first = int(rows_through_machine[last]), last + 1
    return Log(**columns)
