"""When each machine had no water, over all time, and which stopped supplying machine was to blame."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.true_time import TrueTime
from fleetready.analysis.timeline.windows import LATEST, Windows
from fleetready.domain.arrays import Bools, Floats
from fleetready.domain.data.feeds import ALL, Feed
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.records import Stops
from fleetready.domain.units.time import DAY, column_seconds

_OFF = {"machine": int, "start": float, "end": float}
_BLAME = _OFF | {"feeder": int, "share": float}
Culprits = dict[int, Bools]  # for each feeder, the moments at which the supply is off through its own stop


class Supply:
    """Works out when each machine has no water, from the stops of its supplying machines, such as pumps.

    Machines are rows of `data.machines`, and a supplying machine that the user may not see has a number below
    0. Times are local to the supplied machine's farm.
    """

    def __init__(self, data: FleetData, stops: Stops, true_time: TrueTime) -> None:
        self._data, self._stops, self._true_time, self.feeds = data, stops, true_time, data.feeds
        self._windows: dict[tuple[int, int, bool], Windows] = {}

    @property
    def off(self) -> pd.DataFrame:
        """A frame with the machine, start and end of each time that a machine's water supply is off."""
        return self._spans[0]

    @property
    def blame(self) -> pd.DataFrame:
        """A frame of the times when a machine has no water because a supplier, such as a pump, has failed.

        Each row has the machine, start and end, the failed `feeder`, and that feeder's `share` of the blame.
        """
        return self._spans[1]

    def stopped(self, machine: int, farm: int) -> Windows:
        """Return when a machine gives no water, being stopped or without water itself, in `farm`'s time."""
        edges = self._edges(machine, farm)
        return _where(edges, _any(self._culprits_at(machine, farm, edges), len(edges)))

    def any_stop(self, machine: int) -> Windows:
        """Return when any machine that supplies water to `machine`, directly or not, is stopped.

        Such a stop counts even if another supplier keeps the water on.
        """
        farm = self._farm(machine)
        spans = [self._own(each, farm).edges for each in self.feeds.upstream(self.feeds.of[machine])]
        return Windows.covering(*np.concatenate([np.zeros(0), *spans]).reshape(-1, 2).T)

    def stopped_now(self, now: Floats) -> set[int]:
        """Return the machines that are now stopped themselves, and not just without supply.

        `now` has each machine's local time.
        """
        stops = self._stops
        rows = np.flatnonzero(stops.end > now.min(initial=np.inf))
        machine = stops.machine[rows]
        is_on = (stops.start[rows] <= now[machine]) & (
            now[machine] < np.fmin(stops.end[rows], self._retired[machine])
        )
        hidden = (
            feeder
            for feeder, fed in self.feeds.fed.items()
            if feeder < 0 and self._own(feeder, self._farm(fed[0])).contains(now[fed[:1]])[0]
        )
        return {*machine[is_on].tolist(), *hidden}

    def waiting_for(self, machine: int, stopped: Collection[int]) -> list[int]:
        """Return those of the `stopped` machines, such as pumps, that are leaving `machine` without water."""
        if machine not in self.feeds.of:
            return []
        found = self._culprits(self.feeds.of[machine], lambda feeder: np.array([feeder in stopped]))
        return [feeder for feeder, is_to_blame in found.items() if is_to_blame[0]]

    def _culprits(self, feed: Feed, is_stopped: Callable[[int], Bools]) -> Culprits:
        """Return, for each water supplier in `feed` or upstream of it, when its stop cuts off the water.

        Machines that are alternatives to one another are to blame only when all of them are off.
        """
        if isinstance(feed, int):
            above = self._culprits(self.feeds.of[feed], is_stopped) if feed in self.feeds.of else {}
            return above | {feed: is_stopped(feed)}
        parts = [self._culprits(part, is_stopped) for part in feed.parts]
        is_off = feed.need == ALL or np.logical_and.reduce([_any(part) for part in parts])
        found: Culprits = {}
        for feeder, moments in (pair for part in parts for pair in part.items()):
            found[feeder] = found.get(feeder, False) | (moments & is_off)
        return found

    @cached_property
    def _spans(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        alike: dict[tuple[Feed, int], list[int]] = {}
        for machine, feed in self.feeds.of.items():
            alike.setdefault((feed, self._farm(machine)), []).append(machine)
        off, blame = [np.zeros((3, 0))], [np.zeros((5, 0))]
        for (feed, farm), machines in alike.items():
            edges = self._edges(feed, farm)
            culprits = self._culprits_at(feed, farm, edges)
            spans = _where(edges, _any(culprits, len(edges))).edges.reshape(-1, 2).T
            off.append(_for_each(machines, spans))
            blame += (_for_each(machines, spans) for spans in self._shares(culprits, farm, edges))
        return self._framed(off, _OFF), self._framed(blame, _BLAME)

    def _shares(self, culprits: Culprits, farm: int, edges: Floats) -> Iterator[Floats]:
        """Yield, for each supplying machine, the starts and ends of water outages that its failures caused.

        Each array also has rows for that machine's number and its share of the blame. Machines that are
        failed at once share it equally, and one stopped for planned work or by an outside cause gets none.
        """
        failed = {
            feeder: moments & self._own(feeder, farm, only_failures=True).contains(edges)
            for feeder, moments in culprits.items()
            if feeder >= 0
        }
        count = np.sum([np.zeros(len(edges)), *failed.values()], axis=0)
        for feeder, moments in failed.items():
            at = np.flatnonzero(moments)
            yield np.array([edges[at], edges[at + 1], np.full(len(at), feeder), 1 / count[at]])

    def _framed(self, blocks: list[Floats], columns: dict[str, type]) -> pd.DataFrame:
        """Join arrays of water outages into a frame, without the time before a machine moved to its farm."""
        found = pd.DataFrame(np.concatenate(blocks, axis=1).T, columns=list(columns)).astype(columns)
        if len(stays := self._data.stays):
            came = stays.groupby("machine_index").since.max().reindex(found.machine).to_numpy()
            found["start"] = np.fmax(found.start, came)
        return found[found.end > found.start]

    def _edges(self, feed: Feed, farm: int) -> Floats:
        """Return every moment at which a water supplier in `feed`, or upstream of it, stops or restarts."""
        owns = (self._own(each, farm, only) for each in self.feeds.upstream(feed) for only in (False, True))
        return np.unique(np.concatenate([np.zeros(0), *(own.edges for own in owns)]))

    def _culprits_at(self, feed: Feed, farm: int, moments: Floats) -> Culprits:
        return self._culprits(feed, lambda feeder: self._own(feeder, farm).contains(moments))

    def _own(self, machine: int, farm: int, only_failures: bool = False) -> Windows:
        if (key := (machine, farm, only_failures)) not in self._windows:
            if machine < 0:
                edges, zone = self.feeds.hidden_stops[-1 - machine]
            else:
                stops = self._stops.take(slice(*np.searchsorted(self._stops.machine, [machine, machine + 1])))
                is_counted = stops.has_length & (stops.failure | (not only_failures))
                ends = np.minimum(stops.end[is_counted], self._retired[machine])
                edges, zone = (
                    Windows.covering(stops.start[is_counted], ends).edges,
                    self._zones[self._farm(machine)],
                )
            self._windows[key] = Windows(self._true_time.on_clock_of(farm, edges, zone))
        return self._windows[key]

    def _farm(self, machine: int) -> int:
        return int(self._farms[machine])

    @cached_property
    def _farms(self) -> Floats:
        return self._data.machines.farm_index.to_numpy()

    @cached_property
    def _zones(self) -> list[str | None]:
        return [self._data.zone_of(farm) for farm in self._data.farms]

    @cached_property
    def _retired(self) -> Floats:
        return np.minimum(column_seconds(self._data.machines.retired, LATEST) + DAY, LATEST)


def _any(culprits: Culprits, size: int = 0) -> Bools:
    return np.logical_or.reduce(list(culprits.values())) if culprits else np.zeros(size, bool)


def _where(edges: Floats, holds: Bools) -> Windows:
    """Return when a condition is true, as intervals, given whether it `holds` from each time in `edges`."""
    return Windows(edges[np.diff(holds, prepend=False)])


def _for_each(machines: list[int], rows: Floats) -> Floats:
    return np.vstack([np.repeat(machines, rows.shape[1]), np.tile(rows, len(machines))])
