"""Finds parts that fail again within 30 days of a repair more often than their failure rate predicts."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from fleetready.analysis.lives.trend import discoveries
from fleetready.analysis.proposals.waiting import machines_in_service
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.analysis.timeline.timeline import Timeline
from fleetready.domain.arrays import Bools, Floats, Ints, end_to_end, first_of_run, ratio, whole_blocks
from fleetready.domain.frames import Columns
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.units.time import DAY, HOUR

REPEAT_DAYS = 30
REPEAT_COLUMNS = Columns(
    *("farm", "machine", "component", "machine_index", "repairs", "repeats", "expected_repeats"),
    "comes_back",  # more often than chance would have it
    optional=("farm", "machine", "component", "machine_index"),
)

_FEWEST_REPEATS, _CLEARLY_MORE = 3, 1.1
_AS_IF_EVEN = 20  # a prior of so many evenly spread failures, for when the other machines have few


@cached_across_settings
def repeats(study: Study, by: Literal["component", "machine"], with_retired: bool = True) -> pd.DataFrame:
    """Return the actual and expected repairs redone within 30 days, by component or machine, worst first.

    Components or machines with no such repair are left out.
    """
    timeline, key = study.timeline, "component" if by == "component" else "machine_index"
    repairs = _repairs_by_component(study)
    if not with_retired:
        repairs = repairs[machines_in_service(study)[repairs.machine_index]]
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
    # The binomial distribution with the count's mean and variance.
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


@cached_across_settings
def _repairs_by_component(study: Study) -> pd.DataFrame:
    """Return the repairs, and the actual and expected repeats within 30 days, by machine and component.

    In a log that names no components, a machine counts as one part.
    """
    timeline, stops = study.timeline, study.timeline.stops
    is_named = ~timeline.data.is_unspecified[stops.component] & timeline.is_failure
    is_counted = is_named if is_named.any() else timeline.is_failure
    all_starts = stops.start[timeline.is_failure]
    all_starts.sort()
    return pd.concat(
        _repairs(timeline, block, is_counted[block], all_starts)
        .groupby(["machine_index", "component"], as_index=False)
        .sum()
        for block in whole_blocks(stops.machine)
    )


def _repairs(timeline: Timeline, block: slice, is_counted: Bools, all_starts: Floats) -> pd.DataFrame:
    """Return each repair of a part, whether another followed within 30 days, and the chance of that.

    The chance assumes that the part's other repairs fall at random over its machine's time. `by_time` spreads
    them evenly, and `by_others` like the other machines' failures, so that a busy month explains its repeats.
    """
    stops, rows = timeline.stops, block.start + np.flatnonzero(is_counted)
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
    of_others = partial(_failures_of_others, timeline, block, all_starts)
    within = of_others(machine, end, np.minimum(until, timeline.until[machine]))
    machines, place = np.unique(machine, return_inverse=True)
    in_all = of_others(machines, timeline.since[machines], timeline.until[machines])[place]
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


def _failures_of_others(
    timeline: Timeline, block: slice, all_starts: Floats, machine: Ints, after: Floats, until: Floats
) -> Ints:
    """Count, for each `machine`, the other machines' failures between its `after` and `until`."""
    stops, origin, is_failure = timeline.stops, timeline.period.start, timeline.is_failure[block]
    stretch = timeline.period.end - origin + 1
    own = end_to_end(stops.machine[block][is_failure], stops.start[block][is_failure] - origin, stretch)
    edges = np.clip([after, until], origin, timeline.period.end)
    order = np.argsort(after)  # a search through millions is several times as fast in order
    before = -np.searchsorted(own, end_to_end(machine, edges - origin, stretch))
    before[:, order] += np.searchsorted(all_starts, edges[:, order])
    return before[1] - before[0]
