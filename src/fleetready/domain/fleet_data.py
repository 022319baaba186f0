"""A workspace's contents in memory: what the store hands to the analyses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fleetready.domain.arrays import Floats, Ints
from fleetready.domain.frames import Columns
from fleetready.domain.kinds import KINDS
from fleetready.domain.records import LoggedRecords

DEFAULT_TARGET = 0.98
FLEET_COLUMNS = Columns(
    "farm",
    "machine",
    *(field.name for field in KINDS["machines"].fields if field.name not in ("farm", "machine")),
    "registered",
    "farm_index",
)
PLANNED_WORK_COLUMNS = Columns("machine_index", "remedy", "done_at")


@dataclass(frozen=True)
class FleetData:
    """Everything one person may see of a workspace, with merged spellings resolved.

    `machines` has a row for each machine of the log or the register, sorted by farm and name. A record names
    its machine, component, position and cause by their places in the lists here. `tables` holds the other
    stored tables by name, and `planned_work` says when each machine last had each planned remedy.

    `continuations` pairs a record's id with that of the record that it continues. `disagreements` are the ids
    whose end and duration differ, and `with_unread_cells` those with a cell that was kept as text.
    """

    log: LoggedRecords
    machines: pd.DataFrame
    farms: list[str]
    components: list[str]
    positions: list[str]
    causes: list[str]
    continuations: Ints
    disagreements: Ints
    with_unread_cells: Ints
    planned_work: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]

    @property
    def target(self) -> float:
        return float(self.settings.get("target", DEFAULT_TARGET))

    def part_facts(self, field: str, components: Any) -> Floats:
        """Return a number from the parts list for each of the named components; NaN where it has none."""
        parts = self.tables["components"]
        return np.append(parts[field].to_numpy(float), np.nan)[
            pd.Index(parts.component).get_indexer(components)
        ]

    @property
    def all_farms(self) -> list[str]:
        """The farms of the log and the register, and then those that only another table names."""
        named = (self.tables[name].farm.dropna().unique() for name in ("component_table", "lives"))
        return list(dict.fromkeys([*self.farms, *(farm for farms in named for farm in farms)]))
