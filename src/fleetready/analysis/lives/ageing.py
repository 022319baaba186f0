"""How old each machine is at each of its records: by its hour meter, or else in up hours."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.availability.machines import ratio
from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.records import Bools, Floats


@dataclass(frozen=True)
class Ages:
    """`at_record` follows the log; the rest follow the machines.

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


def machine_ages(seen: Observation) -> Ages:
    log, size = seen.log, len(seen.enters)
    is_new = seen.in_service >= seen.since
    readings = Readings.of(log)
    is_metered = np.bincount(readings.machine, minlength=size) >= 2
    if not is_metered.any():
        return Ages(seen.ages, np.zeros(size), seen.up_hours, np.ones(size), is_metered, is_new)

    kept = is_metered[readings.machine]
    read, machine, is_first = readings.rows[kept], readings.machine[kept], readings.is_first[kept]
    meter, running = readings.shown[kept], readings.hours_run[kept]
    firsts = np.flatnonzero(is_first)
    lasts = np.append(firsts[1:], len(read)) - 1
    metered = machine[firsts]
    first_up, last_up, first_age, last_age, first_meter = np.zeros((5, size))
    first_up[metered], last_up[metered] = seen.ages[read[firsts]], seen.ages[read[lasts]]
    first_age[metered], last_age[metered], first_meter[metered] = (
        running[firsts],
        running[lasts],
        meter[firsts],
    )
    pace = np.where(is_metered, np.nan_to_num(ratio(last_age - first_age, last_up - first_up), nan=1.0), 1.0)

    # Records without a reading take theirs from the neighbouring ones, by up hours.
    apart = seen.up_hours.max() + 1
    within = np.clip(seen.ages, first_up[log.machine], last_up[log.machine])
    at_record = np.interp(log.machine * apart + within, machine * apart + seen.ages[read], running)
    at_record += (seen.ages - within) * pace[log.machine]
    at_record[read] = running
    at_record = np.where(is_metered[log.machine], at_record, seen.ages)
    at_first = first_age - np.where(is_new, first_meter, np.minimum(first_meter, first_up * pace))
    at_last = np.where(is_metered, last_age, seen.up_hours)
    np.maximum.at(at_last, log.machine, at_record)
    return Ages(
        at_record,
        np.where(is_metered, at_first, 0),
        at_last,
        pace,
        is_metered,
        is_new,
        bool(readings.outruns_clock.any()),
    )
