"""Finds doubtful records, which make the figures less reliable."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.timeline.meters import Readings
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Ints
from fleetready.domain.data.findings import Finding
from fleetready.domain.data.records import Ending
from fleetready.domain.units.time import HOUR

# A repair this many times the median is improbably long. One under a week never is, and one over 60 days
# always is.
_TIMES_THE_MEDIAN = 50
_NEVER_LONG_HOURS, _ALWAYS_LONG_HOURS = 7 * 24, 60 * 24


@dataclass(frozen=True)
class Doubt:
    """One kind of doubtful record, and the ids of the records."""

    finding: Finding
    ids: Ints


def find_doubts(timeline: Timeline) -> list[Doubt]:
    stops, data, is_failure = timeline.stops, timeline.data, timeline.is_failure
    repairs = np.flatnonzero(timeline.is_repair)
    lengths = timeline.whole_hours(repairs)
    usual = np.median(lengths) if len(lengths) else 0
    long = np.clip(_TIMES_THE_MEDIAN * usual, _NEVER_LONG_HOURS, _ALWAYS_LONG_HOURS)
    readings = Readings.of(stops)
    disagree = np.flatnonzero(np.isin(stops.id, data.disagreements))
    # Across a change of clocks, an end and a duration should disagree.
    wall = np.nan_to_num(stops.end[disagree] - stops.start[disagree]) / HOUR
    doubtful = {
        Finding("never_closed"): is_failure & (stops.ending == Ending.NEVER_CLOSED),
        Finding("end_not_logged"): is_failure & (stops.ending == Ending.NOT_LOGGED),
        Finding("zero_length"): is_failure & (stops.ending == Ending.ZERO_LENGTH),
        Finding("improbably_long", days=long / 24): repairs[lengths > long],
        Finding("end_disagrees"): disagree[wall == np.nan_to_num(timeline.whole_hours(disagree))],
        Finding("unread_cells"): np.isin(stops.id, data.with_unread_cells),
        Finding("outside_required_time"): stops.failure
        & ~timeline.starts_inside
        & (timeline.ends == timeline.starts),
        Finding("meter_mistyped"): stops.had_meter_slip,
        Finding("meter_goes_back"): readings.rows[readings.is_unexplained_fall],
        Finding("meter_outruns_clock"): readings.rows[readings.outruns_clock],
    }
    return [
        Doubt(finding, ids) for finding, rows in doubtful.items() if len(ids := pd.unique(stops.id[rows]))
    ]
