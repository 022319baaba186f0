"""When each machine that has moved between farms was on each of them."""

from dataclasses import dataclass, replace

import numpy as np

from fleetready.domain.arrays import Bools, Floats, Ints
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import Stops


@dataclass(frozen=True)
class Stays:
    """The periods that each moved machine spent on each farm, as arrays sorted by machine and time.

    `machine` indexes the workspace's list of machines. `farm` indexes its `calendars`: the farms, and the
    machine types on a farm, that can have separate seasons.
    """

    machine: Ints
    farm: Ints
    since: Floats
    until: Floats

    @classmethod
    def of(cls, data: FleetData, is_joined: bool) -> "Stays":
        """Return the periods that each moved machine spent on each farm, from a workspace's data.

        Such a machine has an index for each farm. With `is_joined`, all its periods go under the latest.
        """
        key = "latest_index" if is_joined else "machine_index"
        rows = data.stays.sort_values([key, "since"])
        farm = data.calendar_of_machine[rows.machine_index.to_numpy()]
        return cls(rows[key].to_numpy(), farm, rows.since.to_numpy(), rows.until.to_numpy())

    def several(self) -> "Stays":
        """Return the periods that machines spent on farms, only for machines with two or more of them."""
        keep = np.bincount(self.machine)[self.machine] > 1
        return Stays(self.machine[keep], self.farm[keep], self.since[keep], self.until[keep])

    def beside(self, machine: Ints) -> tuple[Ints, Ints]:
        """Match each machine in `machine` with each period that it spent on a farm, like an SQL join.

        Return the indices into `machine`, and the indices of the matching periods. Only machines that have
        moved have any.
        """
        rows = np.flatnonzero(np.isin(machine, self.machine)) if len(self.machine) else np.zeros(0, int)
        first = np.searchsorted(self.machine, machine[rows])
        counts = np.searchsorted(self.machine, machine[rows], side="right") - first
        return np.repeat(rows, counts), np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(
            counts.sum()
        )

    def holds(self, stay: Ints, moments: Floats) -> Bools:
        return (self.since[stay] <= moments) & (moments < self.until[stay])

    def farm_at(self, usual: Ints, machine: Ints, moments: Floats) -> Ints:
        """Return the farm that `machine[i]` was on at `moments[i]`; from `usual` if it has never moved."""
        farm, (rows, stay) = usual[machine], self.beside(machine)
        is_then = self.holds(stay, moments[rows])
        farm[rows[is_then]] = self.farm[stay[is_then]]
        return farm

    def span(self, starts: Floats, ends: Floats, usual: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """Return each machine's earliest start and latest end, over all the farms that it has been on.

        `starts` and `ends` have a value for each period that a moved machine spent on one farm. A machine
        that has never moved gets its start and end from `usual`.
        """
        first, last = usual[0].copy(), usual[1].copy()
        first[self.machine] = last[self.machine] = np.nan
        np.fmin.at(first, self.machine, starts)
        np.fmax.at(last, self.machine, ends)
        return first, last


def by_farm_of_the_time(stops: Stops, data: FleetData) -> Stops:
    """Return the stops, each assigned to the farm that its machine was on when the stop began.

    This matters for machines that have moved. A stop that lasts into the machine's time on another farm is
    repeated there. On that farm it is like a repair that began before the period: its hours count, and it is
    no new failure.
    """
    if data.stays.empty:
        return stops
    stays = Stays.of(data, is_joined=True)
    own_row = data.stays.sort_values(["latest_index", "since"]).machine_index.to_numpy()
    rows, stay = stays.beside(stops.machine)
    is_then = stays.holds(stay, stops.start[rows])
    machine = stops.machine.copy()
    machine[rows[is_then]] = own_row[stay[is_then]]
    reaches = (stops.start[rows] < stays.since[stay]) & (stops.end[rows] > stays.since[stay])
    reaches &= own_row[stay] != machine[rows]
    again, other_row = np.unique([rows[reaches], own_row[stay[reaches]]], axis=1)
    rows, machine = np.append(np.arange(len(stops)), again), np.append(machine, other_row).astype(np.int32)
    order = np.lexsort((stops.start[rows], machine))
    return replace(stops.take(rows[order]), machine=machine[order])
