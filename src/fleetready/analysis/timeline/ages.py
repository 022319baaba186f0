"""How old each machine is at each of its records: by its meter, or else by the hours that it has run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Floats, end_to_end, ratio
from fleetready.domain.units.ages import UNITS, factor
from fleetready.domain.units.time import column_seconds

_DELIVERY_HOURS = 100  # a new machine may be delivered with this many hours on its meter
_BUSIER_AT_FIRST = 2  # a new machine may run up to this many times as much as it does later


@dataclass(frozen=True)
class Ages:
    """How far machines have run, in hours or distance, at each stop and when first and last observed.

    `at_record` has a value for each stop, and the other arrays for each machine. Ages are in each machine's
    `unit`, and `pace` is the age that one hour of running adds. `is_new` marks the machines that entered
    service during the records, with a meter near zero if they have one.
    """

    at_record: Floats
    at_first: Floats
    at_last: Floats
    pace: Floats
    is_metered: Bools
    is_new: Bools
    unit: NDArray[np.str_]
    outruns_clock: bool = False
    has_unexplained_falls: bool = False

    def pace_in(self, unit: str) -> Floats:
        """Return each machine's run per working hour in `unit`, such as km; NaN if that does not convert."""
        return self.pace * np.select(
            [self.unit == own for own in UNITS], [factor(own, unit) for own in UNITS]
        )


def machine_ages(timeline: Timeline) -> Ages:
    stops, size = timeline.stops, len(timeline.enters)
    machines = timeline.data.machines
    is_new = (column_seconds(machines.in_service) >= timeline.since) & ~machines.first_seen.to_numpy(bool)
    readings = Readings.of(stops)
    is_metered = np.bincount(readings.machine, minlength=size) >= 2
    top_pace = np.ones(size)
    top_pace[readings.machine] = readings.top_pace
    is_new &= ~_came_used(timeline, readings, top_pace)
    # With fewer than two readings, even a truck can only age in up hours.
    unit = np.where(is_metered, machines.meter_unit.fillna("hours").to_numpy(str), "hours")
    if not is_metered.any():
        return Ages(timeline.ages, np.zeros(size), timeline.up_hours, np.ones(size), is_metered, is_new, unit)

    is_used = is_metered[readings.machine]
    read, machine, is_first = readings.rows[is_used], readings.machine[is_used], readings.is_first[is_used]
    meter, running = readings.shown[is_used], readings.run[is_used]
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

    is_new &= ~_came_used(timeline, readings, pace)

    # A record with no meter reading gets an age interpolated from its neighbours, by up hours.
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
        unit,
        bool(readings.outruns_clock.any()),
        bool(readings.is_unexplained_fall.any()),
    )


def _came_used(timeline: Timeline, readings: Readings, pace: Floats) -> Bools:
    """Return a mask of second-hand machines, whose first meter reading is too high for a new one."""
    rows, machine = readings.rows[readings.is_first], readings.machine[readings.is_first]
    most = _BUSIER_AT_FIRST * pace[machine] * timeline.ages[rows] + _DELIVERY_HOURS * np.maximum(
        pace[machine], 1
    )
    return np.isin(np.arange(len(pace)), machine[timeline.stops.meter[rows] > most])


@dataclass(frozen=True)
class EarlierHistory:
    """The log's history before the selected period, which gives the ages of the parts already fitted.

    Those parts are observed from the period's start, or from the machine's first meter reading in the period.
    `reached` is each machine's age at that moment, counted over all time, and `resumes` is the same age
    counted within the period. `reached` is NaN for a machine that has enough meter readings over all time but
    not within the period.
    """

    timeline: Timeline
    ages: Ages
    reached: Floats
    resumes: Floats


def before_period(timeline: Timeline, ages: Ages, whole: Timeline, whole_ages: Ages) -> EarlierHistory:
    reached = np.where(whole_ages.is_metered, np.nan, whole.up_hours_until(np.nan_to_num(timeline.since)))
    resumes, readings = np.zeros(len(reached)), Readings.of(timeline.stops)
    rows = readings.rows[readings.is_first & ages.is_metered[readings.machine]]
    machine, read = timeline.stops.machine[rows], Readings.of(whole.stops).rows
    resumes[machine] = ages.at_record[rows]
    reached[machine] = whole_ages.at_record[
        read[pd.Index(whole.stops.id[read]).get_indexer(timeline.stops.id[rows])]
    ]
    return EarlierHistory(whole, whole_ages, reached, resumes)
