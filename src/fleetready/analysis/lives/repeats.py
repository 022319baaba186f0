"""Repeat repairs: a part that fails again within 30 days more often than its own rate would have it."""

from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.lives.trend import discoveries
from fleetready.analysis.proposals.waiting import still_there
from fleetready.analysis.study import Study, steady
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Floats, Ints, end_to_end, first_of_run, ratio
from fleetready.domain.frames import Columns
from fleetready.domain.names import UNSPECIFIED
from fleetready.domain.units import DAY, HOUR

REPEAT_DAYS = 30
REPEAT_COLUMNS = Columns(
    *("farm", "machine", "component", "machine_index", "repairs", "repeats", "expected_repeats"),
    "comes_back",  # more often than chance would have it
    optional=("farm", "machine", "component", "machine_index"),
)

_FEWEST_REPEATS, _CLEARLY_MORE = 3, 1.1
_AS_IF_EVEN = 20  # failures, spread evenly, that steady the share of a few others


@steady
def repeats(study: Study, by: Literal["component", "machine"], with_retired: bool = True) -> pd.DataFrame:
    """Return each component's or machine's repairs that another followed, largest excess first."""
    timeline, key = study.timeline, "component" if by == "component" else "machine_index"
    repairs = study.remember("repeat repairs", lambda: _repairs(timeline), is_steady=True)
    if not with_retired:
        repairs = repairs[still_there(study)[repairs.machine_index]]
    sums = repairs.groupby(key, as_index=False)[
        ["repairs", "repeats", "by_time", "by_others", "variance"]
    ].sum()
    sums["expected_repeats"] = np.maximum(sums.pop("by_time"), sums.pop("by_others"))
    if by == "component":
        sums["component"] = pd.array(study.data.components, dtype="str").take(sums.component.to_numpy())
        sums = sums[sums.component != UNSPECIFIED]
    else:
        sums = sums.join(timeline.names(sums.machine_index.to_numpy()))
    tested = sums[sums.repairs > _FEWEST_REPEATS]
    # The binomial law with the count's mean and variance.
    chance = (1 - tested.variance / tested.expected_repeats).fillna(0).clip(1e-6, 1 - 1e-6)
    trials = np.maximum(tested.expected_repeats / chance, tested.repeats)
    by_luck = special.betainc(tested.repeats, trials - tested.repeats + 1, chance).where(
        tested.repeats > 0, 1
    )
    is_clear = (sums.repeats >= _FEWEST_REPEATS) & (sums.repeats >= _CLEARLY_MORE * sums.expected_repeats)
    sums["comes_back"] = is_clear & sums.index.isin(tested.index[discoveries(by_luck.to_numpy())])
    ranked = sums.assign(excess=sums.repeats - sums.expected_repeats).sort_values(
        ["comes_back", "excess"], ascending=False
    )
    return REPEAT_COLUMNS.arrange(ranked.drop(columns=["excess", "variance"])[ranked.repeats > 0])


def _repairs(timeline: Timeline) -> pd.DataFrame:
    """Return each repair of a part, whether another followed it, and the chance of that.

    The chance is that of the part's other repairs, were they scattered at random over its machine's time:
    evenly, `by_time`, or as the other machines' failures are, `by_others`, so that a busy month is no repeat.
    In a log that names no components, a machine counts as one part.
    """
    stops = timeline.stops
    is_named = ~timeline.data.is_unspecified[stops.component] & timeline.is_failure
    rows = np.flatnonzero(is_named if is_named.any() else timeline.is_failure)
    rows = rows[np.lexsort((stops.position[rows], stops.component[rows], stops.machine[rows]))]
    part: Ints = np.cumsum(first_of_run(stops.machine[rows], stops.component[rows], stops.position[rows]))
    start, end = stops.start[rows], np.fmax(stops.start[rows], stops.end[rows])

    # Records that overlap, or fall on the day that the last one ended, are one repair.
    end = pd.Series(end).groupby(part).cummax().to_numpy()
    is_first = first_of_run(part) | (np.floor(start / DAY) > np.floor(np.roll(end, 1) / DAY))
    rows, part, start, end = rows[is_first], part[is_first], start[is_first], end[np.roll(is_first, -1)]
    machine, until = stops.machine[rows], end + REPEAT_DAYS * DAY
    window = (timeline.clock(until, machine) - timeline.clock(end, machine)) / HOUR
    share = np.nan_to_num(ratio(window, timeline.up_hours[machine])).clip(0, 1)
    within, in_all = (
        _failures_of_others(timeline, machine, *time)
        for time in (
            (end, np.minimum(until, timeline.until[machine])),
            (timeline.since[machine], timeline.until[machine]),
        )
    )
    others_share = (within.clip(0) + _AS_IF_EVEN * share) / (in_all + _AS_IF_EVEN)
    no_repeat, none_by_others = (
        (1 - each) ** (np.bincount(part)[part] - 1) for each in (share, others_share)
    )
    return pd.DataFrame(
        {
            "machine_index": machine,
            "component": stops.component[rows],
            "repairs": 1,
            "repeats": (np.diff(part, append=-1) == 0) & (np.roll(start, -1) <= until),
            "by_time": 1 - no_repeat,
            "by_others": 1 - none_by_others,
            # The gaps of a part add up to its time, so their count scatters less than independent ones would.
            "variance": no_repeat * (1 - no_repeat) - special.xlogy(no_repeat, no_repeat) ** 2,
        }
    )


def _failures_of_others(timeline: Timeline, machine: Ints, after: Floats, until: Floats) -> Ints:
    stops, origin = timeline.stops, timeline.period.start
    stretch = timeline.period.end - origin + 1
    starts = stops.start[timeline.is_failure] - origin
    own = end_to_end(stops.machine[timeline.is_failure], starts, stretch)
    edges = np.clip([after - origin, until - origin], 0, stretch - 1)
    before = np.searchsorted(np.sort(starts), edges) - np.searchsorted(
        own, end_to_end(machine, edges, stretch)
    )
    return before[1] - before[0]
