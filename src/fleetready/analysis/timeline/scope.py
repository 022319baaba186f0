"""Turns the user's selection into the machines and the period that figures are computed for."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.periods import Period, resolve_period
from fleetready.analysis.timeline.settled_log import SettledLog
from fleetready.analysis.timeline.working_time import season_names
from fleetready.domain.arrays import Bools
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.selection import Selection
from fleetready.domain.typed.inputs import find_name


@dataclass(frozen=True)
class Scope:
    """The selected machines and period. `machines` is a mask of the selected rows of `data.machines`."""

    data: FleetData
    selection: Selection
    machines: Bools
    period: Period

    def rows_of(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of `table` about machines of the selected farm and model; all, with no filter."""
        return table[_is_in_view(self.data, self.selection, table)]


def resolve_scope(settled: SettledLog, selection: Selection, now: float) -> Scope:
    machines = _is_in_view(settled.data, selection, settled.data.machines)
    if settled.is_joined:
        machines &= settled.data.latest_rows == np.arange(len(machines))
    stays = settled.stays
    farms = np.union1d(settled.data.calendar_of_machine[machines], stays.farm[machines[stays.machine]])
    period = resolve_period(settled, selection, farms, now)
    return Scope(settled.data, selection, machines, period)


def as_stored(selection: Selection, data: FleetData) -> Selection:
    """Return the selection with its farm, model and season spelled as stored. Raise an error if unknown."""
    return replace(
        selection,
        farm=selection.farm and find_name(selection.farm, data.all_farms, "farm"),
        model=selection.model and find_name(selection.model, data.models_and_types, "model"),
        season=selection.season and find_name(selection.season, season_names(data), "season"),
    )


def _is_in_view(data: FleetData, selection: Selection, rows: pd.DataFrame) -> Bools:
    machines = rows[["farm", "machine"]].merge(data.machines, how="left")
    is_in_view = np.ones(len(rows), dtype=bool)
    if selection.farm:
        is_in_view &= (machines.farm == selection.farm).to_numpy()
    if selection.model:
        is_in_view &= ((machines.model == selection.model) | (machines.type == selection.model)).to_numpy()
    return is_in_view
