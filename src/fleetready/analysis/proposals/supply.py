"""Proposes that "no water" rows are really stops of a supplying machine, such as a pump, and names it."""

from dataclasses import replace

import numpy as np

from fleetready.analysis.proposals.proposal import Proposal, Row
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.no_water import feeders_stops, rows_without_water, times_of
from fleetready.analysis.timeline.supply import Supply
from fleetready.domain.data.feeds import circles
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.fleet_data import FleetData
from fleetready.domain.data.irrigation_words import PUMP
from fleetready.domain.data.records import Stops

# This share of a machine's "no water" rows must overlap a candidate's stops. One named as a pump needs fewer.
_SHARE_FOR_A_PUMP, _SHARE_FOR_ANOTHER, _FEWEST_FOR_ANOTHER = 0.5, 0.8, 3
_MOST_ROWS_TRIED = 50


def propose_supply(study: Study) -> Proposal | None:
    settled = study.settled
    if not (len(rows_without_water(study.data)) and (study.data.may_irrigate)):
        return None
    names = study.data.machines
    feeders: list[Row] = [
        {"farm": names.farm[machine], "machine": names.machine[machine], "fed_by": names.machine[feeder]}
        for machine, feeder in _likely_feeders(study.data, settled.whole_stops).items()
    ]
    if study.data.terms("supply") is not None and not feeders:
        return None
    data = with_feeders(study.data, feeders)
    if not len(rows := feeders_stops(data, Supply(data, settled.whole_stops, settled.true_time))):
        return None
    return Proposal(
        "supply",
        Finding("feeders_stops", rows=len(rows), feeders=feeders),
        Finding("overlap_feeders", machines=len(np.unique(data.log.machine[rows]))),
        rows={"machines": feeders} if feeders else {},
    )


def with_feeders(data: FleetData, rows: list[Row]) -> FleetData:
    """Return the data with new supply links: `rows` give a farm, a machine and the machine it is `fed_by`."""
    places = {
        name: place for place, name in enumerate(zip(data.machines.farm, data.machines.machine, strict=True))
    }
    new = {places[row["farm"], row["machine"]]: places[row["farm"], row["fed_by"]] for row in rows}
    return replace(data, feeds=replace(data.feeds, of={**data.feeds.of, **new}))


def _likely_feeders(data: FleetData, stops: Stops) -> dict[int, int]:
    """Return the likely supplying machine, such as a pump, of each machine that the register gives none.

    It is the machine on the same farm that is usually stopped when the supplied one's records say "no water".
    """
    dry, farm, is_pump = rows_without_water(data), data.machines.farm_index.to_numpy(), data.is_named_as(PUMP)
    stops, found = stops.take(stops.has_length & ~np.isin(stops.id, data.without_water)), dict[int, int]()
    for machine in np.intersect1d(data.log.machine[dry], data.machines.index[data.machines.fed_by.isna()]):
        if machine in data.feeds.of:
            continue
        starts, ends = times_of(data.log, dry[data.log.machine[dry] == machine][-_MOST_ROWS_TRIED:])
        others = stops.take((farm[stops.machine] == farm[machine]) & (stops.machine != machine))
        counts = np.zeros(len(farm), int)
        for start, end in zip(starts, ends, strict=True):
            counts[np.unique(others.machine[(others.start < end) & (others.end > start)])] += 1
        needed = np.where(
            is_pump,
            _SHARE_FOR_A_PUMP * len(starts),
            max(_SHARE_FOR_ANOTHER * len(starts), _FEWEST_FOR_ANOTHER),
        )
        merit = np.where(counts >= needed, counts + is_pump / 2, 0)
        if merit.max() > 0 and np.count_nonzero(merit == merit.max()) == 1:
            found[int(machine)] = int(merit.argmax())
    in_circles = {machine for circle in circles({**data.feeds.of, **found}) for machine in circle}
    return {machine: feeder for machine, feeder in found.items() if machine not in in_circles}
