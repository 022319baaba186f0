"""Reading a workspace into memory for the analyses, limited to the farms that the user may see."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fleetready.domain.arrays import sum_by
from fleetready.domain.data.fleet_data import FLEET_COLUMNS, STAY_COLUMNS, FleetData
from fleetready.domain.installation.access import Access
from fleetready.domain.text.names import name_key, natural_order
from fleetready.domain.units.time import to_seconds
from fleetready.store.entries.feeding import load_feeds, private_headers
from fleetready.store.entries.stock import load_stock_moves
from fleetready.store.file.schema import MOVING_TABLES, TABLE_KEYS
from fleetready.store.file.sql import Connection, one_row, stage_rows
from fleetready.store.loading.log_loading import fetch_log
from fleetready.store.names.identities import Identities, Name
from fleetready.store.names.placing import place_records
from fleetready.store.sheets.sources import is_confirmed

# A change to any other table leaves the records in memory as they are.
LOG_TABLES = (
    "records",
    "machine_names",
    "component_names",
    "merges",
    "machines",
    "moves",
    "text_rules",
    "sheets",
)
# Only the sheets of logs matter to the records: they say which source each record is from.
_LOG_SHEETS = "sheets ANTI JOIN mappings ON layout = mappings.headers AND (mapping ->> 'kind') <> 'log'"

_LOADED_TABLES = [name for name in TABLE_KEYS if name not in ("mappings", "meanings", "moves")]


def fingerprints(db: Connection) -> dict[str, object]:
    """Return, for each workspace table that the analyses load, a value that changes whenever its rows do."""
    return {
        name: one_row(
            db, f"SELECT count(), sum(hash(*COLUMNS(*))) FROM {_LOG_SHEETS if name == 'sheets' else name}"
        )
        for name in dict.fromkeys([*LOG_TABLES, *_LOADED_TABLES, "mappings", "dropped_columns"])
    }


def load(db: Connection, access: Access, with_log_of: FleetData | None = None) -> FleetData:
    """Load the open workspace into memory, limited to the farms that the user (`access`) may see.

    `with_log_of` is an earlier result whose records are reused, as the log has not changed since.
    """
    machine_names, component_names = Identities(db, "machine"), Identities(db, "component")
    tables = {name: _table(db, name, access, machine_names, component_names) for name in _LOADED_TABLES}
    tables["stock_moves"] = load_stock_moves(db, component_names)
    if private := private_headers(db, access):
        cells = tables["register_cells"]
        tables["register_cells"] = cells[~cells.header.map(name_key).isin(private)]
    models = _logged_models(db, access, machine_names)
    _unify_spellings([*tables.values(), models])
    settings = {row.name: json.loads(row.value) for row in tables.pop("settings").itertuples()}
    placed = place_records(db, machine_names)
    seen = [id_ for id_, (farm, _) in placed.items() if access.sees(farm)]
    own = (
        "records"
        if access.farms is None
        else f"(FROM placed WHERE machine_id IN (SELECT unnest({seen}::INTEGER[])))"
    )
    confirmed = is_confirmed(db, own)
    if with_log_of:
        names = set(zip(with_log_of.machines.farm, with_log_of.machines.machine, strict=True))
        machines = _machines(names, tables["machines"], models)
        return replace(
            with_log_of,
            machines=machines,
            settings=settings,
            tables=_with_own_targets(tables, machines, access),
            is_confirmed=confirmed,
        )

    sizes = dict(db.execute("SELECT machine_id, count() FROM placed GROUP BY ALL").fetchall())
    logged = {id_: machine_names.latest(placed[id_], access) for id_ in sizes if access.sees(placed[id_][0])}
    stays = [
        stay
        for name, own in machine_names.stays.items()
        for stay in own
        if stay.name == name and access.sees(name[0])
    ]
    machines = _machines({*logged.values(), *(stay.name for stay in stays)}, tables["machines"], models)
    index = {name: place for place, name in enumerate(zip(machines.farm, machines.machine, strict=True))}
    codes = {id_: index[name] for id_, name in logged.items()}
    stage_rows(db, "machine_codes", {"machine_id": "INTEGER", "machine": "INTEGER"}, codes.items())
    components = _stage_components(db, component_names, access)
    by_machine = sum_by(np.fromiter(codes.values(), int), [sizes[id_] for id_ in codes], len(machines))
    return FleetData(
        **fetch_log(db, by_machine.astype(np.int64)),
        machines=machines,
        farms=list(machines.farm.unique()),
        components=components,
        stays=STAY_COLUMNS.from_rows(
            {
                "machine_index": index[stay.name],
                "latest_index": index[machine_names.latest(stay.name, access)],
                "since": to_seconds(stay.since) if stay.since > date.min else -np.inf,
                "until": to_seconds(stay.until) if stay.until < date.max else np.inf,
            }
            for stay in stays
        ).astype({"machine_index": int, "latest_index": int, "since": float, "until": float}),
        settings=settings,
        tables=_with_own_targets(tables, machines, access),
        is_confirmed=confirmed,
        feeds=load_feeds(db, access, index),
        meter_headers=[
            header
            for (mapping,) in db.execute("SELECT mapping FROM mappings").fetchall()
            for header in json.loads(mapping)["columns"].get("meter", ())
        ],
    )


def _with_own_targets(
    tables: dict[str, pd.DataFrame], machines: pd.DataFrame, access: Access
) -> dict[str, pd.DataFrame]:
    """Return `tables` without the availability targets of machine models that the user may not see.

    Such a target would reveal which models the other farms have.
    """
    targets = tables["targets"]
    is_own = targets.farm.notna() | targets.model.isin(machines.model.dropna())
    return tables if access.farms is None else tables | {"targets": targets[is_own].reset_index(drop=True)}


def _table(
    db: Connection, name: str, access: Access, machines: Identities, components: Identities
) -> pd.DataFrame:
    result = db.execute(f"SELECT * EXCLUDE (id, change_id) FROM {name} ORDER BY rowid")
    texts = [column[0] for column in result.description if str(column[1]) == "VARCHAR"]
    table = result.df().astype(dict.fromkeys(texts, "str"))
    if table.empty:
        return table
    if name in MOVING_TABLES and machines.stays:
        for row in table.dropna(subset=["farm", "machine"]).itertuples():
            table.loc[row.Index, ["farm", "machine"]] = machines.latest((row.farm, row.machine), access)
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
        if name == "components":  # of two merged rows, the one with the surviving name wins
            table = table.sort_values("component", key=lambda own: own.map(shown) == own, kind="stable")
        table["component"] = table.component.map(shown).astype("str")
    return _combine_merged(table, name)


def _combine_merged(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Combine the rows of a table that share a key because the user has merged two spellings of a name."""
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


def _unify_spellings(tables: list[pd.DataFrame]) -> None:
    """Give each model, crop, task and similar name one spelling across all `tables`, in place."""
    for column in (
        "model",
        "type",
        "crop",
        "parameter",
        "group",
        "unit",
        "season",
        "assembly",
        "part",
        "task",
    ):
        first: dict[str, str] = {}
        for table in tables:
            if column in table and len(table):
                shown = {
                    name: first.setdefault(name_key(name), name) for name in table[column].dropna().unique()
                }
                table[column] = table[column].map(shown).astype("str")


def _logged_models(db: Connection, access: Access, names: Identities) -> pd.DataFrame:
    """Return a frame of each visible machine and the model that its records give most often."""
    found = db.execute(
        "SELECT machine_id, model FROM records WHERE model IS NOT NULL GROUP BY ALL ORDER BY count(), model"
    )
    models = {names.latest(names.spellings[id_], access): model for id_, model in found.fetchall()}
    rows = [(*name, model) for name, model in models.items() if access.sees(name[0])]
    return pd.DataFrame(rows, columns=["farm", "machine", "model"], dtype="str")


def _machines(logged: set[Name], register: pd.DataFrame, logged_models: pd.DataFrame) -> pd.DataFrame:
    """Return the frame of all machines in the log or the register, sorted by farm and name.

    A machine with no model gets its type as its model, so that it is compared only with similar ones.
    """
    names = logged | set(zip(register.farm, register.machine, strict=True))
    order = {text: natural_order(text) for text in {text or "" for name in names for text in name}}
    rows = sorted(names, key=lambda name: (order[name[0] or ""], order[name[1]]))
    machines = pd.DataFrame(rows, columns=["farm", "machine"], dtype="str")
    machines = machines.merge(register, how="left", indicator="registered")
    logged_model = machines[["farm", "machine"]].merge(logged_models, how="left").model
    return FLEET_COLUMNS.arrange(
        machines.assign(
            model=machines.model.fillna(logged_model).fillna(machines.type),
            registered=machines.registered == "both",
            first_seen=False,
            farm_index=pd.factorize(machines.farm)[0],
        )
    )


def _stage_components(db: Connection, names: Identities, access: Access) -> list[str]:
    own_only = "" if access.farms is None else "SEMI JOIN machine_codes USING (machine_id)"
    ids = db.execute(f"SELECT DISTINCT component_id FROM placed {own_only}")
    shown = {id_: names.resolve(names.spellings[id_])[1] for (id_,) in ids.fetchall()}
    places = {name: place for place, name in enumerate(sorted(set(shown.values()), key=natural_order))}
    codes = ((id_, places[name]) for id_, name in shown.items())
    stage_rows(db, "component_codes", {"component_id": "INTEGER", "component": "INTEGER"}, codes)
    return list(places)
