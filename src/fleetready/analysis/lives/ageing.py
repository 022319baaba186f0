"""How old each machine is at each of its records: by its hour meter, or else in up hours."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Floats, end_to_end, ratio


@dataclass(frozen=True)
class Ages:
    """`at_record` follows the stops; the rest follow the machines.

    `pace` is the hours of age that one up hour adds. `is_new` marks the machines that entered
    service inside the records.
    """

    at_record: Floats
    at_first: Floats
    at_last: Floats
    pace: Floats
    is_metered: Bools
    is_new: Bools
    outruns_clock: bool = False


def machine_ages(timeline: Timeline) -> Ages:
    stops, size = timeline.stops, len(timeline.enters)
    is_new = (timeline.in_service >= timeline.since) & ~timeline.data.machines.first_seen.to_numpy(bool)
    readings = Readings.of(stops)
    is_metered = np.bincount(readings.machine, minlength=size) >= 2
    if not is_metered.any():
        return Ages(timeline.ages, np.zeros(size), timeline.up_hours, np.ones(size), is_metered, is_new)

    is_used = is_metered[readings.machine]
    read, machine, is_first = readings.rows[is_used], readings.machine[is_used], readings.is_first[is_used]
    meter, running = readings.shown[is_used], readings.hours_run[is_used]
    firsts = np.flatnonzero(is_first)
    lasts = np.append(firsts[1:], len(read)) - 1
    metered = machine[firsts]
    first_up, last_up, first_age, last_age, first_meter = np.zeros((5, size))
    first_up[metered], last_up[metered] = timeline.ages[read[firsts]], timeline.ages[read[lasts]]
    first_age[metered], last_age[metered], first_meter[metered] = (
        running[firsts],
        running[lasts],
        meter[firsts],
    )
    pace = np.where(is_metered, np.nan_to_num(ratio(last_age - first_age, last_up - first_up), nan=1.0), 1.0)

    # Records without a reading take theirs from the neighbouring ones, by up hours.
    stretch = timeline.up_hours.max() + 1
    within = np.clip(timeline.ages, first_up[stops.machine], last_up[stops.machine])
    at_record = np.interp(
        end_to_end(stops.machine, within, stretch), end_to_end(machine, timeline.ages[read], stretch), running
    )
    at_record += (timeline.ages - within) * pace[stops.machine]
    at_record[read] = running
    at_record = np.where(is_metered[stops.machine], at_record, timeline.ages)
    at_first = first_age - np.where(is_new, first_meter, np.minimum(first_meter, first_up * pace))
    at_last = np.where(is_metered, last_age, timeline.up_hours)
    np.maximum.at(at_last, stops.machine, at_record)
    return Ages(
        at_record,
        np.where(is_metered, at_first, 0),
        at_last,
        pace,
        is_metered,
        is_new,
        bool(readings.outruns_clock.any()),
    )
