"""Proposes when machines entered and left service, from long gaps before or after their records."""

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Floats, Ints, first_of_run, whole_blocks
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import DAY, to_moments

_FEWEST_DAYS = 10  # with a record. Several records on one day say no more of a machine's rate than one.
_SILENT_DAYS, _SILENT_GAPS = 180, 10
_EARLY_QUANTILE = 0.05
_FALSE_ALARMS = 0.02  # the chance that any machine of a steady fleet is silent for so long
_TIMES_ITS_LONGEST_GAP = 1.5  # failures come in bursts, which its own gaps show


def propose_service_dates(study: Study) -> Proposal | None:
    """Propose in-service and retirement dates for machines with a long gap before or after their records.

    Gaps are measured in required time, so a winter does not count.
    """
    study = study.joined
    timeline, machines, stops = study.timeline, study.data.machines, study.timeline.stops
    if not timeline.starts_inside.any():
        return None
    paces = [_paces(timeline, block) for block in whole_blocks(stops.machine)]
    index, gaps, first, last, longest = (np.concatenate(column) for column in zip(*paces, strict=True))
    is_busy = gaps + 1 >= _FEWEST_DAYS

    def is_too_long(silence: Ints, calendar_silence: Floats) -> Bools:
        by_chance = ((last - first) / np.maximum(last - first + silence, 1)) ** gaps
        return (
            is_busy
            & (calendar_silence >= _SILENT_DAYS * DAY)
            & (silence * gaps >= _SILENT_GAPS * (last - first))
            & (silence > _TIMES_ITS_LONGEST_GAP * longest)
            & (by_chance * 2 * is_busy.sum() < _FALSE_ALARMS)
        )

    own = np.flatnonzero(first_of_run(stops.machine))
    place = np.searchsorted(stops.machine[own], index)
    began = stops.start[own][place]
    ended = np.maximum.reduceat(np.fmax(stops.start, stops.end), own)[place]  # infinite for an open repair
    found = machines.iloc[index]
    # A row with no dates says that the user has taken them out.
    stored = found[["farm", "machine"]].merge(study.data.tables["service_dates"], how="left", indicator="is")
    is_free = ~((stored["is"] == "both") & stored.in_service.isna() & stored.retired.isna()).to_numpy()
    came = (
        is_too_long(first - timeline.enters[index], began - timeline.since[index])
        & found.in_service.isna()
        & is_free
    )
    left = (
        is_too_long(timeline.leaves[index] - last, timeline.until[index] - ended)
        & found.retired.isna()
        & is_free
    )
    came &= _others_failed_before(study, index, began)
    dates = found[["farm", "machine"]].assign(
        in_service=pd.Series(to_moments(began // DAY * DAY), found.index).where(came),
        retired=pd.Series(to_moments(np.where(left, ended, 0) // DAY * DAY), found.index).where(left),
    )[came | left]
    if dates.empty:
        return None
    kept = dates.fillna(stored.set_axis(found.index)[["in_service", "retired"]])
    table = kept.astype(object).where(kept.notna(), None).to_dict("records")
    evidence = Finding("long_silences", days=_SILENT_DAYS, gaps=_SILENT_GAPS)
    return Proposal(
        "service-dates", Finding("service_dates", dates=dates), evidence, rows={"service_dates": table}
    )


def _paces(timeline: Timeline, block: slice) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Return, for each machine, its index and how far apart its days with a log record are.

    The five arrays are the index, the number of gaps, the first and the last record's time, and the longest
    gap. Times count only the seconds in which the machine was required to work.
    """
    stops = timeline.stops.take(block)
    rows = timeline.starts_inside[block] & first_of_run(stops.machine, (stops.start // DAY).astype(np.int32))
    machine, clock = stops.machine[rows], timeline.starts[block][rows]
    is_first = first_of_run(machine)
    firsts = np.flatnonzero(is_first)
    gaps = np.diff(firsts, append=len(machine)) - 1
    longest = np.maximum.reduceat(np.where(is_first, 0, np.diff(clock, prepend=0)), firsts)
    return machine[firsts], gaps, clock[firsts], clock[firsts + gaps], longest


def _others_failed_before(study: Study, machines: Ints, began: Floats) -> Bools:
    """Return a mask of the `machines` whose farm was keeping records long before their own first record.

    For the others, a late first record shows only when the log began, and not when the machine entered
    service.
    """
    stops, farm = study.timeline.stops, study.settled.farm_of_machine
    farms = farm[stops.machine]
    under_way = pd.concat(
        pd.Series(stops.start[block]).groupby(farms[block]).quantile(_EARLY_QUANTILE, interpolation="higher")
        for block in whole_blocks(farms)
    )
    return began - _SILENT_DAYS * DAY > under_way[farm[machines]].to_numpy()
